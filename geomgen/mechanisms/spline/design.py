"""An involute spline joint, from its designation."""

from typing import Annotated, ClassVar

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import Allowance, Auto, Both, Rotation, Size, Torque, about
from geomgen.design.manufacturing import Manufacturing
from geomgen.design.part_tables import Designation
from geomgen.design.remedies import Refusal, rounded
from geomgen.design.solution import Figure, Solution, degrees, mm, side_by_side
from geomgen.geometry.arrays import motion
from geomgen.mechanisms.base import Design
from geomgen.mechanisms.endurance import ApplicationFactor, load_remarks, require_torque
from geomgen.mechanisms.involute.measuring import pin_size
from geomgen.mechanisms.involute.pairing import blaming
from geomgen.mechanisms.involute.splines import spline_toothing, spline_wheel
from geomgen.mechanisms.involute.wheel import Finish, Wheel
from geomgen.mechanisms.joints import hub_wall_verdict, shaft_verdict, spline_pressure, spline_verdict
from geomgen.mechanisms.overload import overload_checks
from geomgen.report import Check, Placement, Verdict
from geomgen.standards.splines import SplineSizes, spline_sizes

_PARTS = ("shaft", "hub")
_EXAMPLE = "DIN 5480 30x2x14x9H/8f"
_DIAMETERS = ("tip_diameter", "root_diameter", "form_diameter")


class Spline(Design):
    """An involute spline of DIN 5480 or ISO 4156. Its parts are `shaft` and `hub`, and lists run in that order."""

    kind: ClassVar[str] = "spline"
    _noun: ClassVar[str] = "splined joint"
    _members = _PARTS
    _main_keys: ClassVar = ("designation", "face_width", "bore", "outer_diameter", "torque", "material")
    _key_groups: ClassVar = {"teeth": "designation"}

    designation: Annotated[
        Designation,
        about("designation by DIN 5480 or ISO 4156, as on the drawing, with or without tolerance classes", _EXAMPLE),
    ]
    face_width: Annotated[Both[Size], about("length of the teeth", 25.0)]
    bore: Annotated[
        Allowance, Fits("bore", ("shaft",)), about("diameter of a bore through the shaft; 0 for none", 10.0)
    ] = 0.0
    outer_diameter: Annotated[
        Auto[Size],
        Fits("shaft", ("hub",)),
        about("outer diameter of the hub; by default 1.5 times the spline's diameter", 50.0),
    ] = None
    pin_diameter: Annotated[
        Both[Auto[Size]], about("diameter of the measuring pins; chosen by default", [4.0, 3.5])
    ] = (None, None)
    torque: Annotated[Auto[Torque], about("greatest torque; with a material, it gives a verdict", 200.0)] = None
    application_factor: ApplicationFactor = 1.0
    rotation: Rotation = 0.0

    def _solve(self) -> Solution:
        require_torque(self.torque, self.application_factor)
        sizes = spline_sizes(self.designation, min(self.face_width))
        wheels = [self._wheel(sizes, hub) for hub in (False, True)]
        shared = {
            "designation": Figure(sizes.name),
            "module": mm(sizes.module),
            "teeth": Figure(sizes.teeth),
            "pressure_angle": degrees(sizes.pressure_angle),
            "shift": Figure(sizes.shift),
            "reference_diameter": mm(sizes.module * sizes.teeth),
            "base_diameter": mm(2 * wheels[0].toothing.base_radius),
        }
        own = {name: _figures(sizes, wheel) for name, wheel in zip(_PARTS, wheels, strict=True)}
        least_play = sizes.hub.effective_width - sizes.shaft.effective_width
        most_play = sizes.hub.actual_widths[1] - sizes.shaft.actual_widths[0]
        plays = {"least_backlash": mm(least_play), "most_backlash": mm(most_play)}
        pressure = spline_pressure(torque=self._torque, sizes=sizes, length=min(self.face_width))
        return Solution(
            parts={name: wheel.body() for name, wheel in zip(_PARTS, wheels, strict=True)},
            motion=lambda turn: tuple(Placement(name, name, motion(turn)) for name in _PARTS),
            figures=shared
            | side_by_side(**own)
            | plays
            | ({"flank_pressure": Figure(pressure, "MPa")} if pressure else {}),
            checks=(_fit(sizes), *overload_checks(contact_stress=pressure)),
            verdict=self._verdict(sizes),
            torques={name: self._torque for name in _PARTS if self.torque and self._part_table(name)},
            worked_out={
                "outer_diameter": wheels[1].outer_diameter,
                "pin_diameter": [wheel.measured.pin_diameter for wheel in wheels],
            },
            manufacturing=lambda: {
                name: _manufacturing(sizes, wheel, shared | own[name])
                for name, wheel in zip(_PARTS, wheels, strict=True)
            },
        )

    def _verdict(self, sizes: SplineSizes) -> Verdict:
        length = min(self.face_width)
        verdict = Verdict(f"Involute spline {sizes.name}, {length:g} mm long", ("tip_diameter", "root_diameter"))
        if not (torque := self._torque):
            return verdict
        shaft, hub = (self._properties(name) for name in _PARTS)
        core, outer = sizes.shaft.root_diameter, self._outer_diameter(sizes)
        return (
            verdict
            | load_remarks(self.application_factor)
            | spline_verdict("shaft", shaft, torque=torque, sizes=sizes, length=length)
            | shaft_verdict("shaft", shaft, torque=torque, diameter=core, bore=self.bore, place="core")
            | spline_verdict("hub", hub, torque=torque, sizes=sizes, length=length)
            | hub_wall_verdict("hub", hub, torque=torque, sizes=sizes, length=length, outer_diameter=outer)
        )

    @property
    def _torque(self) -> float:
        return self.application_factor * (self.torque or 0.0)

    def _outer_diameter(self, sizes: SplineSizes) -> float:
        return self.outer_diameter or rounded(1.5 * sizes.nominal_diameter, 2)

    def _wheel(self, sizes: SplineSizes, hub: bool) -> Wheel:
        finish = Finish(
            self.face_width[hub],
            bore=self.bore,
            outer_diameter=self._outer_diameter(sizes),
            pin_diameter=self.pin_diameter[hub],
        )
        with blaming(hub, _PARTS[hub]):
            try:
                return spline_wheel(sizes, finish, hub=hub)
            except Refusal as refusal:
                raise Refusal(refusal.cause, **refusal.ladders, designation=[_EXAMPLE]) from None


def _figures(sizes: SplineSizes, wheel: Wheel) -> dict[str, Figure]:
    hub = wheel.toothing.internal
    member, of_wheel = sizes.hub if hub else sizes.shaft, wheel.figures()
    width, gauge = ("space_width", "between_pins") if hub else ("tooth_thickness", "over_pins")
    figures = {"tolerance_class": Figure(member.grade or "nominal")} | {key: of_wheel[key] for key in _DIAMETERS}
    figures |= {width: mm(member.width)} | {key: of_wheel[key] for key in ("pin_diameter", gauge) if key in of_wheel}
    if member.grade:
        figures[f"effective_{width}"] = mm(member.effective_width)
        for limit, actual in zip(("least", "greatest"), member.actual_widths, strict=True):
            figures[f"{limit}_{width}"] = mm(actual)
            if pin := wheel.measured.pin_diameter:
                figures[f"{gauge}_{limit}"] = mm(pin_size(spline_toothing(sizes, hub, actual), pin))
    return figures | ({"outer_diameter": mm(wheel.outer_diameter)} if hub else {})


def _manufacturing(sizes: SplineSizes, wheel: Wheel, table: dict[str, Figure]) -> Manufacturing:
    hub = wheel.toothing.internal
    notes = ["The spline is centred on its flanks."]
    if (sizes.hub if hub else sizes.shaft).grade:
        notes.append(f"The effective size is that of a full {'plug' if hub else 'ring'} gauge, which must pass.")
    return Manufacturing(table | {"designation": Figure(sizes.designation(hub))}, wheel.teeth, notes=tuple(notes))


def _fit(sizes: SplineSizes) -> Check:
    play = sizes.hub.width - sizes.shaft.width
    if play < -1e-9:
        return Check("fit", False, f"the teeth are {-play:.4f} mm thicker than their spaces, so the solids overlap")
    return Check("fit", True, f"the solids have {play:z.4f} mm of backlash")
