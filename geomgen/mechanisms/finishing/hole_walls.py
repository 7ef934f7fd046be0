"""How near a table's holes come to each other, to a kind's own holes and pins, and to the edges of the part."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geomgen.bodies.cuts import Holes, Pins
from geomgen.geometry.arrays import Array
from geomgen.mechanisms.finishing.bore import FinishedBore
from geomgen.mechanisms.finishing.outline import Outline
from geomgen.report import Check

Pattern = Holes | Pins

_THIN_WALL = 0.2  # of a hole's diameter
_ANGLES_TRIED = 24


def plain_radii(outline: Outline, bore: FinishedBore) -> tuple[float, float]:
    """Return the radii between which the part has neither bore nor teeth."""
    widest = max(segment.start[0] for segment in outline.segments)
    return (outline.root, widest) if outline.hollow else (bore.reach, outline.root if outline.toothed else widest)


def clash(drilled: Sequence[Holes], others: Sequence[Pattern]) -> str:
    """Return the cause for a refusal if holes cut through the side of other holes or of pins, or else an empty text."""
    for holes in drilled:
        for other in _at_level_of(holes, others):
            gaps = _gaps(holes, other)
            # A hole may lie wholly within a larger one or under a pin, but it cannot take a pin's whole foot away.
            nested = -2 * (min(holes.radius, other.radius) if isinstance(other, Holes) else holes.radius)
            if ((gaps < 0) & (gaps > nested)).any():
                what = "the foot of the pins" if isinstance(other, Pins) else "the holes or grooves"
                return f"{_named(holes)} cut into {what} of Ø{2 * other.radius:.4g} on Ø{2 * other.circle_radius:.4g}"
    return ""


def clearest_angle(drilled: Sequence[Holes], others: Sequence[Pattern]) -> float:
    """Return the angle in degrees, within one pitch, at which the cuts of one circle stand furthest from the others."""
    pairs = [(holes, other) for holes in drilled for other in _at_level_of(holes, others)]
    angles = np.linspace(0, 360 / drilled[0].count, _ANGLES_TRIED, endpoint=False).round(2).tolist()
    return float(max(angles, key=lambda angle: min(_gaps(*pair, math.radians(angle)).min() for pair in pairs)))


def wall_checks(
    outline: Outline, bore: FinishedBore, drilled: Sequence[Holes], of_the_kind: Sequence[Pattern]
) -> Iterator[Check]:
    """Warn of a table's holes that leave a thin wall, or that a pin covers."""
    inner, outer = plain_radii(outline, bore)
    inside = "the teeth" if outline.hollow else "the bore"
    outside = "the teeth" if outline.toothed and not outline.hollow else "the outside"
    for holes in drilled:
        name = _named(holes)
        walls = [(outer - holes.circle_radius - holes.radius, outside)]
        walls += [(holes.circle_radius - holes.radius - inner, inside)] if inner else []
        for other in _at_level_of(holes, [*drilled, *of_the_kind]):
            gaps = _gaps(holes, other)
            if isinstance(other, Holes):
                walls += [(float(gap), "the next hole or groove") for gap in gaps.flat]
            elif gaps.min() < 0:
                yield Check("covered_holes", False, f"{name} end at the foot of a pin; another angle would clear it")
        # A negative wall is none: the hole meets itself or its counterbore, or ends behind the teeth.
        wall, beside = min((each for each in walls if each[0] > 0), default=(math.inf, ""))
        if wall < _THIN_WALL * 2 * holes.radius:
            yield Check("thin_wall", False, f"{name} leave a wall of only {wall:.2g} mm to {beside}")


def _named(holes: Holes) -> str:
    return f"the holes of Ø{2 * holes.radius:g} on Ø{2 * holes.circle_radius:g}"


def _at_level_of(holes: Holes, others: Sequence[Pattern]) -> list[Pattern]:
    return [each for each in others if each.bottom <= holes.top and each.top >= holes.bottom]


def _gaps(holes: Holes, other: Pattern, angle: float | None = None) -> Array:
    """Return the (holes, others) gaps in mm, seen along the axis. `angle` takes the place of the holes' own."""
    own = _centres(holes, holes.angle if angle is None else angle)
    return np.asarray(np.abs(own[:, None] - _centres(other, other.angle)) - holes.radius - other.radius)


def _centres(pattern: Pattern, angle: float) -> Array:
    """Return the (count,) centres as x + iy."""
    return np.asarray(
        pattern.circle_radius * np.exp(1j * (angle + math.tau * np.arange(pattern.count) / pattern.count))
    )
