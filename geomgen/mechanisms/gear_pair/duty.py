"""A gear pair's duty: the keys that only a pair has, and what its rating and its loaded contact come to."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, ClassVar

from pydantic import AfterValidator, Field

from geomgen.analysis.iso6336_load import Shaft, ShaftLayout
from geomgen.design.fe_setup import FeSetup, RootStress
from geomgen.design.keys import Allowance, Angle, Auto, Both, Size, about
from geomgen.design.remedies import Refusal, rounded
from geomgen.design.solution import Figure
from geomgen.design.transmission import Port, Transmission, forces_at_pitch_point
from geomgen.geometry.arrays import motion
from geomgen.mechanisms.involute.mesh_duty import Deviations, MeshDuty
from geomgen.mechanisms.involute.pairing import Running
from geomgen.mechanisms.involute.rated_mesh import RatedMesh
from geomgen.mechanisms.involute.rating import Rating
from geomgen.mechanisms.involute.rating_keys import MeanStressFactor, RatedDesign, power_figures
from geomgen.mechanisms.involute.remarks import NO_TORQUE, remarks
from geomgen.mechanisms.involute.toothing import teeth_kind
from geomgen.mechanisms.involute.worst_position import worst_cases
from geomgen.mechanisms.overload import overload_checks
from geomgen.report import Check, Verdict

if TYPE_CHECKING:
    from geomgen.mechanisms.gear_pair.loads import GearLoads

MOST_SKEW = 1.0  # degrees
_LEAST_CONTACT_RATIO = 0.5  # below it the tips do most of the driving, and no loaded contact is worked out
_STAND_IN_LOAD = 50.0  # N for each mm of face and of module
_GREATEST_DEVIATION = 0.5  # mm


def _deviation(value: float) -> float:
    if value > _GREATEST_DEVIATION:
        raise ValueError('it must be 500 µm at most; a bare number is mm, so write "8 µm" or 0.008')
    return value


Deviation = Both[Auto[Annotated[Allowance, AfterValidator(_deviation)]]]


class RatedPair(RatedDesign):
    """These are the keys of a pair's duty. Lists run pinion, wheel."""

    _gear_names: ClassVar[tuple[str, ...]] = ("pinion", "wheel")

    misalignment: Annotated[
        Angle,
        Field(ge=-MOST_SKEW, le=MOST_SKEW),
        about(
            "skew of the wheel's axis about the line of centres; K_Hβ adds it to the manufacturing errors", "0.5 mrad"
        ),
    ] = 0.0
    mean_stress_factor: Annotated[
        Both[MeanStressFactor],
        about("mean stress factor Y_M; give 0.7 for an idler, whose teeth are bent both ways", [1.0, 0.7]),
    ] = (1.0, 1.0)
    pinion_offset: Annotated[Allowance, about("distance of the pinion from the middle of its bearing span", 10.0)] = 0.0
    bearing_span: Annotated[Auto[Size], about("distance between the bearings of the pinion's shaft", 100.0)] = None
    shaft_diameter: Annotated[Auto[Size], about("diameter of the pinion's shaft", 30.0)] = None
    shaft_layout: Annotated[ShaftLayout, about("layout of the pinion's shaft in figure 13 of ISO 6336-1", "b")] = "a"
    shaft_stiffened: Annotated[
        Auto[bool],
        about(
            "the pinion stiffens its shaft; by default if d₁ is 1.15 shaft diameters or more; false if it is keyed",
            False,
        ),
    ] = None
    base_pitch_deviation: Annotated[
        Deviation, about("base pitch deviation f_pb; by default that of the accuracy class", "8 µm")
    ] = (None, None)
    profile_form_deviation: Annotated[
        Deviation, about("profile form deviation f_fα; by default that of the accuracy class", "6 µm")
    ] = (None, None)
    helix_slope_deviation: Annotated[
        Deviation, about("helix slope deviation f_Hβ; by default that of the accuracy class", "9 µm")
    ] = (None, None)

    def _mesh_duty(self) -> MeshDuty | None:
        """Return the duty, which holds for gears of any size, or None if there is no torque."""
        conditions, torque, shaft = self._conditions(), self._input_torque(), self._shaft()
        if torque is None:
            return None
        given = zip(self.base_pitch_deviation, self.profile_form_deviation, self.helix_slope_deviation, strict=True)
        pinion, wheel = (
            self._member(name, mean_stress_factor=factor, deviations=Deviations(*map(_micrometres, deviations)))
            for name, factor, deviations in zip(self._gear_names, self.mean_stress_factor, given, strict=True)
        )
        return MeshDuty(
            torque=torque,
            speed=self._speed,
            members=(pinion, wheel),
            conditions=conditions,
            shaft=shaft,
            misalignment=math.radians(self.misalignment),
        )

    def _shaft(self) -> Shaft | None:
        """Return the pinion's shaft, unless the pinion stands midway between its bearings."""
        offset, span, overhung = self.pinion_offset, self.bearing_span, self.shaft_layout == "c"
        if not offset:
            if overhung:
                raise Refusal("an overhung pinion needs its offset", shaft_layout=["a"], pinion_offset=[])
            return None
        if span is None or self.shaft_diameter is None:
            raise Refusal("an offset needs both bearing_span and shaft_diameter", pinion_offset=[0.0])
        if offset > span / 2 and not overhung:
            raise Refusal(
                "the pinion stands outside its bearings", shaft_layout=["c"], pinion_offset=[rounded(span / 4, 2)]
            )
        return Shaft(span, offset, self.shaft_diameter, self.shaft_layout, self.shaft_stiffened)

    def _rated(self, running: Running) -> Rating | None:
        duty = self._mesh_duty()
        return Rating(RatedMesh.of(running), duty) if duty else None

    def _torque(self, running: Running) -> float:
        """Return the torque in N·m for the loaded contact: the nominal one, or else a stand-in."""
        face_width = min(running.pinion.finish.face_width, running.wheel.finish.face_width)
        force = _STAND_IN_LOAD * self.module * face_width
        return self._input_torque() or rounded(force * running.mesh.pinion.radius / 1000, 1)

    def _fe_setup(self, running: Running) -> FeSetup:
        mesh, torque = replace(RatedMesh.of(running), as_solid=True), self._torque(running)
        stresses = (
            RootStress(part, stress, "ISO 6336-3, load at the outer point of single contact")
            for member, part in enumerate(self._gear_names)
            if (stress := mesh.nominal_root_stress(member, torque))
        )
        loads, gears = self._loads(running), {"pinion": running.pinion, "wheel": running.wheel}
        period = math.tau / running.mesh.pinion.teeth
        worst = worst_cases(gears, lambda turn: replace(loads, turn=turn).load_case(), period)
        contacts = (("pinion", "wheel"),)
        return FeSetup(root_stresses=tuple(stresses), contacts=contacts, line_contact=True, worst_case=worst)

    def _loads(self, running: Running) -> "GearLoads":
        from geomgen.mechanisms.gear_pair.contact import LoadedPair
        from geomgen.mechanisms.gear_pair.loads import GearLoads

        torque = self._torque(running)
        name = f"{'' if self._input_torque() else 'a stand-in torque of '}{torque:g} N·m"
        materials = self._properties("pinion").elastic, self._properties("wheel").elastic
        pair = LoadedPair(running, math.radians(self.misalignment), materials)
        return GearLoads(pair, torque, math.radians(self.rotation), name)

    def _under_load(
        self, running: Running, rating: Rating | None, loads: Callable[[], "GearLoads"]
    ) -> tuple[dict[str, Figure], tuple[Check, ...]]:
        """Return the figures and the checks of the rating and of the loaded contact."""
        if rating is None:
            return {}, ()
        figures, pressures = rating.figures(), rating.contact_stresses
        if rating.duty.conditions.rates_friction:
            figures |= rating.friction_figures() | power_figures(rating.torque, self._speed, rating.efficiency)
        if drives_steadily(running):
            figures |= loads().figures()
            checks = loads().checks()
            # The loaded contact knows the misalignment and the crown exactly, which the rating does not.
            pressures.append(figures["max_contact_pressure"].value)
        else:
            checks = (Check("edge_contact", False, "the tips do most of the driving, so no loaded contact is given"),)
        overloads = overload_checks(contact_stress=pressures, root_stress=rating.root_stresses)
        return figures, (rating.check(), *checks, *overloads)

    def _verdict(self, running: Running, rating: Rating | None) -> Verdict:
        pinion, wheel = running.mesh.pinion, running.mesh.wheel
        kind = "internal " * wheel.internal + teeth_kind(pinion.helix_angle, running.pinion.finish.herringbone)
        head = Verdict(
            title=f"{kind.capitalize()} gear pair, {pinion.teeth} and {wheel.teeth} teeth, module {pinion.module:.6g}",
            sizes=("ratio", "center_distance", "tip_diameter", "total_contact_ratio"),
        )
        if rating is None:
            return head | NO_TORQUE
        given = rating.duty.conditions
        centred = given.works_out_factors and given.face_load_factor is None and rating.duty.shaft is None
        own = Verdict(
            sizes=("efficiency",) if given.rates_friction else (),
            safeties=tuple(rating.safeties()),
            assumed=("a pinion midway between its bearings",) if centred else (),
        )
        return head | remarks([rating], self._speed) | own


def drives_steadily(running: Running) -> bool:
    return running.total_contact_ratio >= _LEAST_CONTACT_RATIO


def part_torques(rating: Rating | None) -> dict[str, float]:
    """Return the greatest torque in N·m that each gear passes to its shaft."""
    if rating is None:
        return {}
    torque, mesh = rating.torque * rating.duty.conditions.peak, rating.mesh.mesh
    return {"pinion": torque, "wheel": torque * mesh.wheel.teeth / mesh.pinion.teeth}


def transmission(running: Running, rating: Rating | None) -> Transmission:
    mesh = running.mesh
    return Transmission(
        input=Port("pinion", 1.0, side=1),
        output=Port("wheel", -mesh.wheel.outwards * mesh.pinion.teeth / mesh.wheel.teeth, side=-1),
        efficiency=rating.efficiency if rating and rating.duty.conditions.rates_friction else None,
        backlash=mesh.transverse_backlash / mesh.wheel.base_radius,
        forces=lambda torque: forces_at_pitch_point(
            "pinion",
            "wheel",
            frame=motion(),
            radius=mesh.pitch_radii[0],
            pressure_angle=mesh.working_angle,
            twist=0.0 if running.pinion.finish.herringbone else running.pinion.teeth.twist,
            torque=torque,
        ),
    )


def _micrometres(length: float | None) -> float | None:
    return None if length is None else 1000 * length
