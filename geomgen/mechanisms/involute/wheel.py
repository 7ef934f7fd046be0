"""A finished involute gear: its flanks with their modifications, its blank, figures and checks."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from geomgen.bodies.blank import disc
from geomgen.bodies.body import Body
from geomgen.design.part_tables import PartTable
from geomgen.design.remedies import Refusal, auto, less, more_teeth, rounded, shifts
from geomgen.design.solution import Figure, mm
from geomgen.geometry.arrays import Array, lerp
from geomgen.geometry.involute import unwound
from geomgen.geometry.outline import PolarCurve
from geomgen.geometry.patches import Cylinder, Role, Sphere
from geomgen.geometry.teeth import Strip, Teeth
from geomgen.geometry.tolerances import THINNEST
from geomgen.mechanisms import bores
from geomgen.mechanisms.involute.cutting import Cut
from geomgen.mechanisms.involute.measuring import measurements
from geomgen.mechanisms.involute.tips import Tip
from geomgen.mechanisms.involute.tolerancing import flank_figures, limit_figures, thickness_checks
from geomgen.report import Check
from geomgen.standards.splines import spline_sizes

_THIN_TIP = 0.2  # modules; a thinner one chips when it is hardened
USUAL_TIP = 0.25  # modules, to which a tip narrows at the end of a face whose width is left to geomgen
_RIM = 3.5  # modules behind a ring's roots, from which ISO 6336-3 sees no weakening
_RELIEF_HEIGHT = 0.5  # modules
_MOST_TURNS = 10


@dataclass(frozen=True)
class Crown:
    """`drop(z)` is taken off each flank along its normal. Its curvature may jump at `breaks`."""

    drop: Callable[[Array], Array]
    breaks: tuple[float, ...] = ()


@dataclass(frozen=True)
class Finish:
    """A gear's own keys, other than those of its involutes."""

    face_width: float
    herringbone: bool = False
    crowning: float = 0.0
    tip_relief: float = 0.0
    tip_relief_height: float | None = None
    bore: float = 0.0
    keyway: bool = False
    outer_diameter: float | None = None
    span_teeth: int | None = None
    pin_diameter: float | None = None
    barrel: Crown | None = None  # in place of `crowning`, with the tips on a sphere
    # What the part's table does to the rating, in mm.
    web_diameter: float = 0.0  # the rim ends here, if not at the bore
    tip_chamfer: float = 0.0
    gap: float = 0.0  # between the helices of a herringbone

    def with_table(self, table: PartTable | None) -> "Finish":
        if table is None:
            return self
        # A web that is left to geomgen keeps a rim that does not weaken the teeth.
        holes = [(table.web_diameters or [0.0])[-1], table.bore or 0.0]
        holes += [spline_sizes(table.spline).hub.root_diameter] if table.spline else []
        return replace(self, web_diameter=max(holes), tip_chamfer=table.tip_chamfer, gap=table.herringbone_gap)

    @property
    def modified(self) -> bool:
        """This tells whether the flanks are crowned or relieved."""
        return bool(self.crowning or self.tip_relief or self.barrel)

    @property
    def helix_width(self) -> float:
        return self.face_width / 2 if self.herringbone else self.face_width

    def drop(self, z: Array) -> Array:
        if self.barrel:
            return self.barrel.drop(z)
        from_middle = np.abs(z) - self.face_width / 4 if self.herringbone else z
        return self.crowning * (2 * from_middle / self.helix_width) ** 2


class Wheel:
    """Making one raises Refusal unless it is a sound solid."""

    def __init__(self, cut: Cut, tip: Tip, finish: Finish) -> None:
        self.cut, self.toothing, self.tip, self.finish = cut, cut.toothing, tip, finish
        toothing, m = self.toothing, self.toothing.module
        self.flank_height = toothing.outwards * (tip.radius - cut.form_radius)
        self._require_flank()
        self.relief_height = relief_height(finish, m, self.flank_height)
        self.teeth = self._teeth(tip.radius)
        self._require_thickness()
        if toothing.internal:
            self.bore = bores.Bore(0.0, None)
            self.outer_diameter: float | None = bores.rim_diameter(
                finish.outer_diameter, toothing.root_radius, _RIM * m, THINNEST * m
            )
        else:
            self.bore = bores.bore(finish.bore, finish.keyway, toothing.root_radius, THINNEST * m)
            self.outer_diameter = None
        unmodified = sorted((cut.form_radius, tip.radius - toothing.outwards * self.relief_height))
        self.measured = measurements(
            toothing,
            (unmodified[0], unmodified[1]),
            tip.radius,
            finish.helix_width,
            span_teeth=toothing.tolerances.span_teeth or finish.span_teeth,
            pin_diameter=toothing.tolerances.pin_diameter or finish.pin_diameter,
        )
        self._flank_figures = flank_figures(toothing, finish.helix_width - finish.herringbone * finish.gap / 2)

    @property
    def working_tip_radius(self) -> float:
        """The involute ends at this radius, below any chamfer on the tip."""
        if not self.finish.tip_chamfer:
            return self.tip.radius
        toothing = self.toothing
        # An involute's length from its base circle is its roll length squared, over the base diameter.
        squared = (
            toothing.roll(self.tip.radius) ** 2 - 2 * toothing.outwards * toothing.base_radius * self.finish.tip_chamfer
        )
        return toothing.radius_at(math.sqrt(max(squared, 0.0)))

    def body(self) -> Body:
        if self.outer_diameter:
            return Body(disc(self.teeth, self.outer_diameter / 2), (self.teeth,))
        return self.bore.through(self.teeth)

    @property
    def tip_thickness(self) -> float:
        """This is the tip's thickness in the normal section, where it is least along the face."""
        toothing = self.toothing
        z = np.linspace(-0.5, 0.5, 41) * self.finish.face_width
        radius, angle = self.teeth.strips[0 if toothing.internal else -1].at(
            np.full(1, not toothing.internal, float), z
        )
        if toothing.internal:
            angle = math.pi / toothing.teeth - angle
        return float(np.min(2 * radius * angle / np.hypot(1, toothing.twist * radius)))

    def figures(self) -> dict[str, Figure]:
        toothing, shaper = self.toothing, self.cut.shaper
        figures = {
            "reference_diameter": mm(2 * toothing.radius),
            "base_diameter": mm(2 * toothing.base_radius),
            "tip_diameter": mm(2 * self.tip.radius),
            "root_diameter": mm(2 * toothing.root_radius),
            "form_diameter": mm(2 * self.cut.form_radius),
            "tip_shortening": mm(toothing.outwards * (toothing.full_tip_radius - self.tip.radius) + 0.0),
            "shift": Figure(float(toothing.shift)),
            "tooth_thickness": mm(toothing.thickness),
            "tip_thickness": mm(self.tip_thickness),
        }
        if toothing.helix_angle:
            figures["lead"] = mm(2 * math.pi / abs(toothing.twist))
            hand = "right" if toothing.helix_angle > 0 else "left"
            figures["hand"] = Figure(f"{hand} above z = 0" if self.finish.herringbone else hand)
        if shaper:
            figures["outer_diameter"] = mm(self.outer_diameter)
            figures["shaper_teeth"] = Figure(shaper.teeth)
            figures["shaper_tip_diameter"] = mm(2 * shaper.outer_radius)
        if self.cut.notch:
            figures |= {"grinding_step_depth": mm(self.cut.notch[0]), "grinding_step_radius": mm(self.cut.notch[1])}
        figures |= self.bore.figures() | self.measured.figures(toothing.internal)
        return figures | limit_figures(toothing, self.measured) | self._flank_figures

    def checks(self) -> tuple[Check, ...]:
        pointed = pointed_tip_check(self.tip_thickness, self.toothing.module)
        return self.cut.check, pointed, self.tip.check, *thickness_checks(self.toothing)

    def worked_out(self) -> dict[str, float | None]:
        return {
            "tip_diameter": 2 * self.tip.radius,
            "tip_relief_height": self.relief_height or self.finish.tip_relief_height,
            "span_teeth": self.measured.span_teeth,
            "pin_diameter": self.measured.pin_diameter,
        }

    def ring_keys(self) -> dict[str, float | None]:
        """Return the worked-out keys that only a ring has."""
        if (shaper := self.cut.shaper) is None:
            return {}
        return {
            "outer_diameter": self.outer_diameter,
            "shaper_teeth": shaper.teeth,
            "shaper_shift": self.cut.shaper_shift,
            "shaper_tip_radius": round(shaper.corner_radius / self.toothing.module, 12),
        }

    def _teeth(self, tip: float) -> Teeth:
        """Return the teeth with their tips at the radius `tip`."""
        toothing, finish = self.toothing, self.finish
        base, internal = toothing.base_radius, toothing.internal
        # Turning a helicoid about its axis moves all of it equally far along its normals.
        turn_per_drop = toothing.outwards / (base * math.cos(toothing.base_helix_angle))
        form_roll, tip_roll = toothing.roll(self.cut.form_radius), toothing.roll(tip)
        relief_roll = toothing.roll(tip - toothing.outwards * self.relief_height)

        def roll_at(t: Array, z: Array) -> Array:
            end = toothing.roll(np.sqrt(tip**2 - z**2)) if finish.barrel else tip_roll
            return lerp(form_roll, end, 1 - t if internal else t)

        def relief(t: Array, z: Array) -> Array:
            past = (
                np.maximum(0, (roll_at(t, z) - relief_roll) / (tip_roll - relief_roll)) if finish.tip_relief else 0 * t
            )
            return finish.drop(z) + finish.tip_relief * past**2

        def flank(t: Array, z: Array) -> tuple[Array, Array]:
            roll = roll_at(t, z)
            radius = np.sqrt(roll**2 + base**2)  # np.hypot takes many times as long
            return radius, toothing.base_half_angle - unwound(roll, base) - turn_per_drop * relief(t, z)

        def fillet(curve: PolarCurve, t: Array, z: Array) -> tuple[Array, Array]:
            radius, angle = curve.at(t)
            return radius, angle - turn_per_drop * finish.drop(z)

        start = (relief_roll - form_roll) / (tip_roll - form_roll)
        breaks = (1 - start if internal else start,) if 1e-6 < start < 1 - 1e-6 else ()
        fillets = [Strip(Role.FILLET, partial(fillet, curve)) for curve in self.cut.pieces or [self.cut.fillet]]
        strips = (*fillets, Strip(Role.FLANK, flank, breaks=breaks, relief=relief))
        lands = (Cylinder(toothing.root_radius), Sphere(tip) if finish.barrel else Cylinder(tip))
        inner, outer = lands[:: toothing.outwards]
        return Teeth(
            toothing.teeth, strips[:: toothing.outwards], finish.face_width, inner, outer, internal, toothing.twist,
            finish.herringbone, finish.barrel.breaks if finish.barrel else (),
        )  # fmt: skip

    def _require_flank(self) -> None:
        toothing, finish, m = self.toothing, self.finish, self.toothing.module
        if self.flank_height < THINNEST * m:
            raise Refusal(
                f"no involute is left between the fillet, which ends at Ø{2 * self.cut.form_radius:.6g}, and the tip "
                f"at Ø{2 * self.tip.radius:.6g}",
                protuberance=less,
                grinding_dedendum=auto,
                tip_diameter=auto,
                shift=shifts(toothing.shift, 1 if toothing.shift <= 0 else -1),
                teeth=more_teeth,
            )
        if finish.barrel and finish.face_width**2 / 4 > self.tip.radius**2 - (self.cut.form_radius + THINNEST * m) ** 2:
            raise Refusal("the sphere of the tips cuts the flanks away at the ends of the teeth", face_width=less)
        if finish.face_width < THINNEST * m:
            raise Refusal("the face is too narrow for a solid", face_width=[rounded(10 * m, 2)])
        if finish.herringbone and not toothing.helix_angle:
            raise Refusal("herringbone teeth need a helix angle", helix_angle=[30.0], herringbone=[False])
        if abs(toothing.twist) * finish.face_width > 2 * math.pi * _MOST_TURNS:
            raise Refusal(f"the teeth wind round more than {_MOST_TURNS} times", face_width=less, helix_angle=less)

    def _require_thickness(self) -> None:
        toothing, m = self.toothing, self.toothing.module
        if self.teeth.thinnest() >= THINNEST * m:
            return
        pointed = self.tip_thickness < THINNEST * m
        steps = [step * m for step in (0, 0.2, 0.4, 0.6, 0.8, 1, 1.5, 2, 3)]
        shorter = (max if toothing.internal else min)(self.tip.radius, toothing.full_tip_radius)
        raise Refusal(
            "the teeth come to a point below their tips" if pointed else "the teeth are cut through at the root",
            crowning=less,
            tip_relief=less,
            backlash=less,
            protuberance=[] if pointed else less,
            shift=shifts(toothing.shift, -1 if pointed and not toothing.internal else 1),
            tip_diameter=[*(rounded(2 * shorter - toothing.outwards * step, 6) for step in steps), None],
            teeth=more_teeth,
            pressure_angle=[20.0],
        )


def relief_height(finish: Finish, module: float, flank_height: float) -> float:
    """Return how far below the tip any relief starts, in mm, on a flank of that height."""
    given = finish.tip_relief_height
    if not finish.tip_relief:
        return 0.0
    if given is None:
        return min(_RELIEF_HEIGHT * module, flank_height / 2)
    if not THINNEST * module / 2 <= given <= flank_height:
        raise Refusal(
            f"the relief must start on the involute, which is {flank_height:.4g} mm high",
            tip_relief_height=[rounded(flank_height / 3, 2), None],
        )
    return given


def pointed_tip_check(thickness: float, module: float) -> Check:
    message = f"the tip is {thickness:.4f} mm thick, {thickness / module:.3f} modules; {_THIN_TIP} is the least advised"
    return Check("pointed_tip", thickness / module >= _THIN_TIP, message)
