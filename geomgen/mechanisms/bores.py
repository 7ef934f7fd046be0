"""The hole through a wheel, with its keyway, or the rim round a ring."""

import math
from dataclasses import dataclass

from geomgen.bodies.blank import disc
from geomgen.bodies.body import Body
from geomgen.bodies.cuts import Keyway
from geomgen.bodies.features import Feature
from geomgen.design.fit_keys import FittedSize
from geomgen.design.remedies import Refusal, auto, less, rounded
from geomgen.design.solution import Figure, mm
from geomgen.standards.keys import METRIC_RANGE, metric_key

_SMALLEST_BORE = 0.01


@dataclass(frozen=True)
class Bore:
    diameter: float  # 0 in a solid part
    keyway: tuple[float, float] | None  # width, and depth beyond the bore
    fit: str = ""  # its class of ISO 286, which tells two bores of one size apart
    keyways: int = 1  # evenly spaced

    @property
    def reach(self) -> float:
        """The greatest radius of the hole."""
        width, depth = self.keyway or (0, 0)
        return math.hypot(self.diameter / 2 + depth, width / 2)

    def cuts(self, bottom: float, top: float) -> tuple[Keyway, ...]:
        """Return its keyway, if it has one, between two levels of z."""
        if self.keyway is None:
            return ()
        width, depth = self.keyway
        return (Keyway(width=width, floor=self.diameter / 2 + depth, bottom=bottom, top=top, count=self.keyways),)

    def through(self, teeth: Feature) -> Body:
        """Return the plain disc with these external teeth and this bore."""
        zone = teeth.footprint()
        return Body(disc(teeth, self.diameter / 2, self.cuts(zone[0].start[1], zone[-1].end[1])), (teeth,))

    def figures(self) -> dict[str, Figure]:
        return {"keyway_width": mm(self.keyway[0]), "keyway_depth": mm(self.keyway[1])} if self.keyway else {}


def bore(
    diameter: float, keyed: bool, root_radius: float, least_wall: float, under: str = "the teeth, whose roots are"
) -> Bore:
    """Return a hole that leaves a wall under the teeth, or `under` whatever else stands at that radius."""
    if 0 < diameter < _SMALLEST_BORE:
        raise Refusal(f"a bore must be 0, for none, or at least {_SMALLEST_BORE} mm", bore=[0.0])
    keyway = None
    if keyed:
        if (key := metric_key(diameter)) is None:
            least, most = METRIC_RANGE
            cause = f"DIN 6885 has keyways for bores from {least} to {most} mm, not {diameter:g} mm"
            usual = float(min(max(round(root_radius), least), most))
            if not diameter:
                raise Refusal(cause, keyway=[False], bore=[usual])
            nearest = [float(least)] if diameter < least else less(min(most / 0.9, 1.8 * root_radius))
            raise Refusal(cause, bore=[*nearest, usual], keyway=[False])
        keyway = key.width, key.hub_depth
    hole = Bore(diameter, keyway, diameter.designation if isinstance(diameter, FittedSize) else "")
    if hole.reach > root_radius - least_wall:
        raise Refusal(
            f"the {'keyway' if keyed else 'bore'} reaches Ø{2 * hole.reach:.6g} and leaves no wall under {under} "
            f"at Ø{2 * root_radius:.6g}",
            bore=less(min(diameter, 1.8 * root_radius)),
            keyway=[False],
        )
    return hole


def rim_diameter(given: float | None, root_radius: float, wall: float, least_wall: float) -> float:
    """Return a ring's outer diameter: the one given, or a round one that leaves `wall` behind the teeth."""
    if given is None:
        return rounded(2 * (root_radius + wall), 3, math.ceil)
    if given / 2 < root_radius + least_wall:
        raise Refusal(
            f"it leaves no rim behind the teeth, whose roots are at Ø{2 * root_radius:.6g}",
            outer_diameter=lambda value: [rim_diameter(None, root_radius, wall, least_wall), *auto(value)],
        )
    return given
