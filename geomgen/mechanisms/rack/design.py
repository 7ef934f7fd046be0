"""A rack and its pinion."""

import math
from dataclasses import replace
from typing import Annotated, Any, ClassVar

import numpy as np

from geomgen.analysis.spatial.mounting import Member, Mounting
from geomgen.bodies.blank import Bar
from geomgen.bodies.body import Body
from geomgen.design.fit_keys import Fits
from geomgen.design.keys import (
    Allowance,
    Auto,
    Backlash,
    Both,
    Each,
    Force,
    HelixAngle,
    LinearSpeed,
    Size,
    ToothCount,
    about,
)
from geomgen.design.manufacturing import Manufacturing
from geomgen.design.remedies import Refusal, auto, less, rounded
from geomgen.design.solution import Figure, Solution, degrees, mm, side_by_side
from geomgen.design.tooth_keys import HobKeys, MeasuredKeys, SpanCount
from geomgen.geometry.arrays import motion
from geomgen.geometry.meridian import Segment
from geomgen.geometry.patches import Role
from geomgen.geometry.tolerances import THINNEST
from geomgen.mechanisms.gearing.design import Gearing
from geomgen.mechanisms.involute import keys
from geomgen.mechanisms.involute.backlash import require_backlash, with_distance_tolerance
from geomgen.mechanisms.involute.manufacturing import manufacturing
from geomgen.mechanisms.involute.own_racks import beside, require_tools
from geomgen.mechanisms.involute.pairing import blaming
from geomgen.mechanisms.involute.toothing import Toothing, teeth_kind
from geomgen.mechanisms.mounting_holes import HoleKeys, Room
from geomgen.mechanisms.power import nominal_torque
from geomgen.mechanisms.rack.mesh import RackMesh
from geomgen.mechanisms.rack.running import PARTS, RunningRack
from geomgen.report import Check, Verdict

_BODY = 3.5  # modules under the roots, from which ISO 6336-3 sees no weakening of a ring
_PINION_ONLY = (*HobKeys.model_fields, *MeasuredKeys.model_fields, "span_teeth", "accuracy_class")


class RackAndPinion(HoleKeys, Gearing, keys.HobbedGears):
    """A spur or helical pinion on a rack. Lists run pinion, rack; one value stands for both."""

    kind: ClassVar[str] = "rack"
    _noun: ClassVar[str] = "rack and pinion"
    _main_keys: ClassVar = ("module", "teeth", "face_width", "helix_angle", "torque", "material")
    _key_groups: ClassVar = {"rack": "pitch_height joint_gap", "loads": "linear_speed"}
    _members = _toleranced = _own_racks = PARTS

    teeth: Annotated[Each[ToothCount], about("numbers of teeth; the rack is that many pitches long", [20, 40])]
    face_width: Annotated[Both[Size], about("face width", 20.0)]
    helix_angle: HelixAngle = 0.0
    shift: Annotated[
        Auto[keys.Shift],
        about("profile shift coefficient of the pinion; by default it meets mounting_distance, or is 0", 0.3),
    ] = None
    pitch_height: Annotated[
        Auto[Size], about("height of the rack's reference line above its back; by default the bar is square", 18.0)
    ] = None
    mounting_distance: Annotated[
        Auto[Size],
        about("distance from the pinion's axis to the rack's back; by default it follows from the shift", 38.5),
    ] = None
    mounting_distance_tolerance: keys.DistanceTolerance = None
    backlash: Backlash = 0.0
    joint_gap: Annotated[Allowance, about("gap between two joined racks; half of it comes off each end", 0.2)] = 0.0
    tip_diameter: Annotated[
        Auto[Size],
        about("tip diameter of the pinion; by default the full one, shortened where it would interfere", 43.8),
    ] = None
    crowning: keys.Crownings = (0.0, 0.0)
    tip_relief: keys.TipReliefs = (0.0, 0.0)
    tip_relief_height: keys.ReliefHeights = (None, None)
    bore: Annotated[Allowance, Fits("bore", ("pinion",)), about("bore diameter of the pinion; 0 for none", 16.0)] = 0.0
    keyway: Annotated[bool, about("a DIN 6885 keyway in the pinion's bore", True)] = False
    span_teeth: Annotated[
        Auto[SpanCount], about("number of the pinion's teeth that the span is measured over; chosen by default", 3)
    ] = None
    pin_diameter: keys.PinDiameters = (None, None)
    force: Annotated[Auto[Force], about("force along the rack, before friction; it replaces the torque", 2000.0)] = None
    linear_speed: Annotated[
        Auto[LinearSpeed], about("speed of the rack; it replaces the pinion's speed", "60 m/min")
    ] = None

    def _solve(self) -> Solution:
        mesh = self._mesh()
        finishes = tuple(keys.finish_of(self, name) for name in PARTS)
        running = RunningRack(mesh, self.teeth[1], self.tip_diameter, finishes)
        pinion, rack, radius = running.pinion, running.rack, mesh.pinion.radius
        room = self._room(running)
        drilling = self._drilling(room)
        half = room.width / 2
        top = Segment((rack.addendum, -half), (rack.addendum, half), Role.TIP)
        bar = Bar([(room.back, -half), top, (room.back, half)], room.length, cuts=drilling.cuts)
        # The pinion's first tooth points at the rack a quarter of a turn before it stands on +X.
        offset = math.remainder(radius * math.pi / 2 + room.whole_length / 2, rack.pitch)
        members = (
            Member(name="pinion", body=pinion.body(), frame=np.eye(4)),
            Member(
                name="rack",
                body=Body(bar, (rack.spaces(),)),
                frame=motion(x=offset, y=-mesh.reference_depth),
                rate=radius,
            ),
        )
        stroke = max(room.length - 2 * running.contact_reach, 0.0)
        sizes = {
            "rack_length": mm(room.length),
            "rack_height": mm(mesh.pitch_height + rack.addendum),
            "pitch_height": mm(mesh.pitch_height),
            "transverse_pitch": mm(rack.pitch),
        } | drilling.figures
        mounting = Mounting(members=members, pitch_point=np.array([0.0, -radius, 0.0]), module=self.module)
        torque, speed = self._duty(mounting)
        duty = {"pinion_torque": Figure(torque, "N·m")} if self.force else {}
        duty |= {"pinion_speed": Figure(speed, "rpm")} if self.linear_speed else {}
        return self._in_mesh(
            mounting,
            figures=side_by_side(pinion=pinion.figures(), rack=running.rack_figures)
            | running.figures()
            | {"stroke": mm(stroke)}
            | sizes
            | duty,
            checks=(
                *running.checks(),
                _body_check(room.height, self.module),
                *_travel_checks(offset + radius * math.radians(self.rotation), stroke),
            ),
            worked_out=self._rack_keys() | drilling.worked_out | _worked_out(running),
            headline=Verdict(
                title=f"{teeth_kind(self.helix_angle, herringbone=False).capitalize()} rack and pinion, "
                f"{self.teeth[1]} and {self.teeth[0]} teeth, module {self.module:.6g}",
                sizes=("travel_per_turn", "mounting_distance", "rack_length", "total_contact_ratio"),
            ),
            manufacturing=lambda: _manufacturing(running, sizes),
            ideal=not any(finish.modified for finish in finishes),
        )

    def _duty(self, mounting: Mounting) -> tuple[float | None, float | None]:
        if self.force and (self.torque or self.power):
            raise Refusal("give a force, or else a torque or a power", force=auto, torque=auto, power=auto)
        if self.linear_speed and self.speed:
            raise Refusal("give the rack's speed or the pinion's, not both", linear_speed=auto, speed=auto)
        radius = mounting.members[1].rate
        speed = 60 * self.linear_speed / (math.tau * radius) if self.linear_speed else self.speed
        return (self.force * radius / 1000 if self.force else nominal_torque(self.torque, self.power, speed)), speed

    def _mesh(self) -> RackMesh:
        """Return the pinion at its mounting distance, or refuse it if it jams there."""
        if idle := [f"parts.rack.{key}" for key in _PINION_ONLY if key in self.parts.get("rack", {})]:
            raise Refusal("only the pinion takes this key", **dict.fromkeys(idle, auto))
        require_tools(dict(self), [self.parts.get("pinion", {})])
        hobbed, milled = self._own_rack("pinion", internal=False), self._own_rack("rack", internal=True)
        helix, m = math.radians(self.helix_angle), self.module
        pinion = Toothing(m, self.teeth[0], beside(hobbed, milled), helix_angle=helix, thinning=self.backlash / 2)
        with blaming(1, "rack"):
            rack = self._with_tolerances("rack", replace(pinion, rack=beside(milled, hobbed)))
        # By default the bar is square, unless that would weaken the teeth.
        least = rounded(m * (milled.dedendum + _BODY), 2, math.ceil)
        height = self.pitch_height or max(self.face_width[1] - m * milled.addendum, least)
        with blaming(0, "pinion"):
            pinion = self._with_tolerances("pinion", replace(pinion, shift=self._shift(pinion.radius + height)))
        tight = pinion.radius + m * pinion.shift + height
        mesh = RackMesh(pinion, rack, self.mounting_distance or tight, pitch_height=height)
        require_backlash(mesh, tight)
        return with_distance_tolerance(mesh, self.mounting_distance_tolerance)

    def _shift(self, unshifted: float) -> float:
        """Return the pinion's shift. A free one meets the mounting distance, or is 0 without one."""
        if self.shift is not None or self.mounting_distance is None:
            return self.shift or 0.0
        if abs(shift := round((self.mounting_distance - unshifted) / self.module, 12) + 0.0) > 3:
            raise Refusal(
                f"no shift brings the pinion there; unshifted it stands {unshifted:.6g} mm from the rack's back",
                mounting_distance=[rounded(unshifted, 6), None],
            )
        return shift

    def _room(self, running: RunningRack) -> Room:
        rack, height, m = running.rack, running.mesh.pitch_height, self.module
        if height - rack.dedendum < 10 * THINNEST * m:
            raise Refusal(
                f"the tooth spaces, which reach {rack.dedendum:.4g} mm below the reference line, cut the rack through",
                pitch_height=[rounded(rack.dedendum + _BODY * m, 2, math.ceil), None],
                mounting_distance=auto,
            )
        if rack.finish.face_width < THINNEST * m:
            raise Refusal("the rack is too narrow for a solid", face_width=[rounded(10 * m, 2)])
        if self.joint_gap > rack.pitch / 4:
            raise Refusal("the ends would reach into the last teeth", joint_gap=less(rack.pitch / 4))
        whole = rack.count * rack.pitch
        return Room(
            length=whole - self.joint_gap,
            whole_length=whole,
            width=rack.finish.face_width,
            back=-height,
            height=height - rack.dedendum,
        )


def _body_check(height: float, module: float) -> Check:
    message = f"rack: it is {height:.4g} mm thick under the roots, {height / module:.2f} modules"
    return Check("rack_body", height >= 2 * module, f"{message}; 2 is the least advised")


def _travel_checks(travel: float, stroke: float) -> tuple[Check, ...]:
    """Warn of a rotation at which some of the teeth that should touch have left the rack."""
    if abs(travel) <= stroke / 2:
        return ()
    message = f"the pinion stands {abs(travel):.4g} mm from the rack's middle, but has all its contact only within"
    return (Check("travel", False, f"{message} {stroke / 2:.4g} mm"),)


def _worked_out(running: RunningRack) -> dict[str, Any]:
    mesh, rack, pinion = running.mesh, running.rack, running.pinion.worked_out()
    return pinion | {
        "tip_relief_height": [pinion["tip_relief_height"], rack.relief_height or rack.finish.tip_relief_height],
        "pin_diameter": [pinion["pin_diameter"], rack.pin_diameter],
        "shift": mesh.pinion.shift,
        "pitch_height": mesh.pitch_height,
        "mounting_distance": mesh.center_distance,
    }


def _manufacturing(running: RunningRack, sizes: dict[str, Figure]) -> dict[str, Manufacturing]:
    rack, toothing, finish = running.rack, running.rack.toothing, running.rack.finish
    mounting = {key: figure for key, figure in running.figures().items() if key.startswith("mounting_distance")}
    pinion = manufacturing(running.pinion)
    table = {
        "teeth": Figure(rack.count),
        "toothing": Figure("rack"),
        "normal_module": mm(toothing.module),
        "normal_pressure_angle": degrees(toothing.rack.pressure_angle),
        "helix_angle": degrees(abs(toothing.helix_angle)),
        "addendum": mm(rack.addendum),
        "dedendum": mm(rack.dedendum),
        "root_radius": mm(toothing.module * toothing.rack.root_radius),
        "face_width": mm(finish.face_width),
    }
    if finish.tip_relief:
        table |= {"tip_relief": mm(finish.tip_relief), "tip_relief_height": mm(rack.relief_height)}
    half = finish.face_width / 2
    return {
        "pinion": pinion.with_rows(mounting | {"active_root_diameter": mm(running.active_root_diameter)}),
        "rack": Manufacturing(
            table | running.rack_figures | sizes | {"mate_teeth": Figure(running.mesh.pinion.teeth)} | mounting,
            crown=finish.drop if finish.crowning else None,
            notes=("At mid-face both ends lie equally far from the middle of a tooth space, so that racks join.",),
            reference=Segment((0.0, -half), (0.0, half)),
        ),
    }
