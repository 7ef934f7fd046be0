"""A conical drive's keys, and the wheel and pinion that they come to."""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import (
    Allowance,
    Angle,
    Auto,
    Backlash,
    Both,
    Count,
    Each,
    Modules,
    Rotation,
    Size,
    Torque,
    about,
)
from geomgen.design.remedies import Refusal, less, more, more_teeth, rounded, shifts
from geomgen.design.results import Adjustment, Results
from geomgen.design.solution import Solution
from geomgen.design.tooth_keys import Depth
from geomgen.design.transmission import Port, Transmission, forces_at_pitch_point
from geomgen.geometry.arrays import motion
from geomgen.geometry.tolerances import THINNEST
from geomgen.mechanisms.base import Design
from geomgen.mechanisms.bores import Bore, bore
from geomgen.mechanisms.conical import limits
from geomgen.mechanisms.conical.cone import PitchCone
from geomgen.mechanisms.conical.contact import Mesh
from geomgen.mechanisms.conical.cutter import Cutter
from geomgen.mechanisms.conical.dimensions import Drive
from geomgen.mechanisms.conical.pinion import Pinion
from geomgen.mechanisms.conical.results import Performance
from geomgen.mechanisms.conical.verdict import rated
from geomgen.mechanisms.conical.wheel import Wheel
from geomgen.mechanisms.endurance import ApplicationFactor, require_torque
from geomgen.mechanisms.involute.cutting import rack_cut
from geomgen.mechanisms.involute.pairing import blaming
from geomgen.mechanisms.involute.toothing import Toothing, basic_rack
from geomgen.report import Placement, Verdict

_SMALLEST_MODULE, _LARGEST_MODULE = 0.05, 200
# Contact keeps this share of the pitch point's roll from the base circle, where the involute's curvature is infinite.
_LEAST_ROLL = 0.1


class Conical(Design):
    """A barrel-toothed `pinion` that stays in mesh as it travels along a conical `wheel`. Lists run pinion, wheel."""

    kind: ClassVar[str] = "conical"
    _noun: ClassVar[str] = "conical pair"
    _main_keys: ClassVar = (
        "cone_radius",
        "cone_angle",
        "helix_angle",
        "teeth",
        "crown_radius",
        "pinion_width",
        "travel",
        "torque",
    )
    _key_groups: ClassVar = {
        "wheel": "cone_* helix_angle travel ends",
        "pinion": "crown_radius pinion_width",
        "assembly": "position",
    }

    cone_radius: Annotated[Size, about("radius of the wheel's pitch cone at its large end", 140.0)]
    cone_angle: Annotated[Angle, Field(ge=1, le=80), about("half angle of the wheel's pitch cone", 30.0)]
    helix_angle: Annotated[
        Angle,
        Field(ge=-80, le=80),
        about("helix angle of the wheel's teeth at the large end; positive is right-handed", 60.0),
    ]
    teeth: Annotated[Each[Annotated[Count, Field(ge=6, le=1000)]], about("numbers of teeth", [15, 20])]
    crown_radius: Annotated[
        Size,
        about(
            "radius of the pinion's barrel, from the start of its involute to the axis that it is revolved about", 25.0
        ),
    ]
    pinion_width: Annotated[Size, about("length of the pinion along its axis", 16.0)]
    travel: Annotated[Size, about("distance that the pinion travels along the cone, from the large end", 100.0)]
    pressure_angle: Annotated[Angle, Field(ge=10, le=35), about("pressure angle in the normal section", 20.0)] = 20.0
    shift: Annotated[
        Modules, Field(ge=-1, le=1), about("profile shift of the pinion; the wheel gets the opposite", 0.15)
    ] = 0.0
    addendum: Annotated[Depth, about("addendum of the basic rack", 1.0)] = 1.0
    dedendum: Annotated[
        Auto[Depth], about("dedendum of the basic rack; by default 0.25 more than the addendum", 1.25)
    ] = None
    root_radius: Annotated[
        Auto[Annotated[Modules, Field(ge=0.05, le=2)]], about("root radius of the basic rack; by default 0.38", 0.3)
    ] = None
    backlash: Backlash = 0.0
    ends: Annotated[
        Auto[Literal["flat", "conical"]],
        about(
            "shape of the wheel's two ends; by default flat, unless only back cones leave room for the travel",
            "conical",
        ),
    ] = None
    bore: Annotated[
        Both[Auto[Allowance]],
        Fits("bore", ("pinion", "wheel")),
        about("diameters of the bores; by default 0.4 of the least root diameter, and 0 gives none", [30.0, 50.0]),
    ] = (None, None)
    keyway: Annotated[Both[bool], about("keyways to DIN 6885 in the bores", True)] = (False, False)
    rotation: Annotated[Rotation, about("angle by which the wheel is turned in the assembly", 5.0)] = 0.0
    position: Annotated[
        Allowance, about("distance of the pinion from the large end of its travel, in the assembly", 50.0)
    ] = 0.0
    torque: Annotated[
        Auto[Torque], about("torque on the pinion; with it, the report gives forces and contact pressures", 100.0)
    ] = None
    application_factor: ApplicationFactor = 1.0

    def _solve(self) -> Solution:
        if self.position > self.travel:
            raise Refusal(f"it is past the end of the travel, {self.travel:g} mm", position=[self.travel])
        require_torque(self.torque, self.application_factor)
        cone = self._cone()
        pinion = self._pinion(cone)
        wheel = self._wheel(cone, pinion)
        least_radius = wheel.core()[2]
        bores = self._bore(0, "pinion", pinion.toothing.root_radius), self._bore(1, "wheel", least_radius)
        mesh = Mesh(wheel, pinion, self.travel)
        depths = limits.require_clearance(mesh)
        parts = {name: self._properties(name) for name in ("pinion", "wheel")}
        material = parts["pinion"].elastic.with_mate(parts["wheel"].elastic)
        performance = Performance(mesh, material, self.torque, math.radians(self.rotation), self.position)
        drive = Drive(wheel, mesh, bores, depths)
        verdict, safeties = rated(performance, parts, self.application_factor) if self.torque else (Verdict(), {})
        placed, rack = partial(_placements, cone), pinion.toothing.rack
        return Solution(
            parts={
                "wheel": bores[1].through(wheel),
                "pinion": bores[0].through(pinion.teeth()),
            },
            motion=lambda turn: placed(turn, self.position),
            figures=drive.figures() | performance.figures() | safeties,
            checks=drive.checks() + performance.checks(),
            worked_out={
                "dedendum": rack.dedendum,
                "root_radius": rack.root_radius,
                "ends": "conical" if wheel.sections.lean else "flat",
                "bore": [hole.diameter for hole in bores],
            },
            results=Results(
                performance.load_case,
                performance.plots,
                performance.contact_paths,
                Adjustment("position", "mm", 0.0, self.travel, self.position, placed),
            ),
            manufacturing=drive.manufacturing,
            verdict=self._headline() | verdict,
            torques=self._torques(),
            transmission=lambda: self._transmission(cone),
        )

    def _transmission(self, cone: PitchCone) -> Transmission:
        helix, alpha = float(cone.helix_at(self.position)), math.radians(self.pressure_angle)
        facing = cone.pitch_frame(cone.spin_at(0.0, helix), helix) @ motion(math.pi, x=cone.pinion_radius)
        return Transmission(
            input=Port("pinion", -self.teeth[1] / self.teeth[0], side=1),
            output=Port("wheel", 1.0, side=-1),
            backlash=self.backlash / cone.base_radius,
            forces=lambda torque: forces_at_pitch_point(
                "pinion",
                "wheel",
                frame=facing,
                radius=cone.pinion_radius,
                pressure_angle=alpha,
                twist=0.0,
                torque=torque,
            ),
        )

    def _headline(self) -> Verdict:
        teeth = f"{self.teeth[0]} and {self.teeth[1]} teeth"
        title = f"Conical drive, {teeth}, cone of {self.cone_angle:g}°, travel {self.travel:g} mm"
        return Verdict(title, ("module", "ratio", "tip_diameter", "contact_ratio", "greatest_contact_pressure"))

    def _torques(self) -> dict[str, float]:
        if not self.torque:
            return {}
        torque = self.application_factor * self.torque
        return {"pinion": torque, "wheel": torque * self.teeth[1] / self.teeth[0]}

    def _cone(self) -> PitchCone:
        angle, helix = math.radians(self.cone_angle), math.radians(abs(self.helix_angle))
        cone = PitchCone(self.cone_radius, angle, helix, -1 if self.helix_angle < 0 else 1, *self.teeth[::-1])
        if not _SMALLEST_MODULE <= cone.module <= _LARGEST_MODULE:
            raise Refusal(
                f"it gives a module of {cone.module:.4g} mm, outside {_SMALLEST_MODULE} to {_LARGEST_MODULE} mm",
                cone_radius=[rounded(self.cone_radius * module / cone.module) for module in (1, 3, 7)],
            )
        return cone

    def _pinion(self, cone: PitchCone) -> Pinion:
        rack = basic_rack(
            math.radians(self.pressure_angle),
            self.addendum,
            self.dedendum or round(self.addendum + 0.25, 12),
            self.root_radius or 0.38,
            exact=self.root_radius is not None,
        )
        if rack.root_radius < 0.05:
            raise Refusal("the cutter's tip is too narrow to round", dedendum=less, addendum=less, pressure_angle=less)
        toothing = Toothing(cone.module, self.teeth[0], rack, shift=self.shift, thinning=self.backlash / 2)
        with blaming(0, "pinion"):
            pinion = Pinion(rack_cut(toothing), self.crown_radius, self.pinion_width)
        limits.require_teeth(pinion)
        return pinion

    def _wheel(self, cone: PitchCone, pinion: Pinion) -> Wheel:
        toothing, m = pinion.toothing, cone.module
        pitch_roll = math.tan(toothing.transverse_angle)
        spare_roll = pitch_roll - max(pinion.form_roll, _LEAST_ROLL * pitch_roll)
        room = spare_roll * toothing.base_radius * math.sin(toothing.transverse_angle)
        addendum = min(m * (self.addendum - self.shift), room)
        if min(addendum, m * (self.addendum + self.shift)) < 0.1 * m:
            refusal = Refusal(
                "the flanks would barely reach the pitch point",
                shift=[*shifts(self.shift, 1 if self.shift <= 0 else -1)[1::2]],
                teeth=more_teeth,
                addendum=more,
                pressure_angle=[20.0],
            )
            refusal.member = 0
            raise refusal
        cutter = Cutter(cone, replace(toothing, thinning=-toothing.thinning), addendum)
        leans = {"flat": (0.0,), "conical": (cone.angle,), None: (0.0, cone.angle)}[self.ends]
        wheel = limits.make_wheel(cutter, leans, self.travel, pinion.tip_roll)
        if wheel.tip_thickness() < THINNEST * m:
            raise Refusal(
                "the wheel's teeth come to a point below their tip cone",
                backlash=less,
                shift=shifts(self.shift, 1)[1::2],
                addendum=less,
                pressure_angle=[20.0],
            )
        return wheel

    def _bore(self, member: int, part: str, root_radius: float) -> Bore:
        given = self.bore[member]
        with blaming(member, part):
            diameter = rounded(0.8 * root_radius, 2) if given is None else given
            return bore(diameter, self.keyway[member], root_radius, THINNEST * self._cone().module)


def _placements(cone: PitchCone, turn: float, position: float) -> tuple[Placement, ...]:
    """Place both parts. The pinion rides on the line of the cone that lies in the XZ plane."""
    helix = float(cone.helix_at(position))
    pinion = motion(turn) @ cone.pinion_frame(cone.spin_at(turn, helix), helix)
    return Placement("wheel", "wheel", motion(turn)), Placement("pinion", "pinion", pinion)
