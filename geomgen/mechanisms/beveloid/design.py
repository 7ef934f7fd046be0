"""A pair of beveloids: its keys, and the cones, shifts and widths that they come to."""

import math
from dataclasses import replace
from functools import partial
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from geomgen.analysis.spatial.mounting import Member, Mounting
from geomgen.design.keys import Angle, Auto, Backlash, Both, Each, Length, Size, ToothCount, about
from geomgen.design.manufacturing import Manufacturing
from geomgen.design.remedies import Ladder, Refusal, auto, less, more, rounded
from geomgen.design.solution import Figure, Solution, degrees, mm, side_by_side
from geomgen.geometry.arrays import Array
from geomgen.geometry.meridian import Segment
from geomgen.geometry.numerics import try_newton
from geomgen.geometry.tolerances import THINNEST
from geomgen.mechanisms.beveloid.mesh import Mesh, TipSweep, filled_share
from geomgen.mechanisms.beveloid.wheel import Wheel
from geomgen.mechanisms.bores import Bore, bore
from geomgen.mechanisms.gearing.design import Gearing
from geomgen.mechanisms.involute import keys
from geomgen.mechanisms.involute.pairing import blaming, contact_ratio_check, named
from geomgen.mechanisms.involute.tilted_toothing import SIDES, TiltedToothing
from geomgen.mechanisms.involute.toothing import Toothing
from geomgen.mechanisms.involute.wheel import USUAL_TIP
from geomgen.report import Verdict

_PARTS = ("pinion", "wheel")
_STEEPEST = 45.0  # degrees, for a cone and for a helix
_LEAST_PRESSURE_ANGLE = 4.0  # degrees, in the transverse section
_WIDTHS = 4, 10  # modules: the least and the greatest face that is chosen
_MET_BY = {"shaft_angle": "cone_angle", "offset": "helix_angle", "center_distance": "shift"}
_Tilt = Annotated[Angle, Field(ge=-_STEEPEST, le=_STEEPEST)]


class Beveloid(Gearing, keys.BasicRackDesign):
    """Two conical involute gears, on parallel, intersecting or crossed axes. Lists run pinion, wheel."""

    kind: ClassVar[str] = "beveloid"
    _noun: ClassVar[str] = "beveloid pair"
    _main_keys: ClassVar = (
        "module",
        "teeth",
        "cone_angle",
        "helix_angle",
        "shaft_angle",
        "face_width",
        "torque",
        "material",
    )
    _key_groups: ClassVar = {"teeth": "cone_angle"}
    _members = _PARTS

    teeth: Annotated[Each[ToothCount], about("numbers of teeth", [24, 35])]
    cone_angle: Annotated[
        Each[Auto[_Tilt]],
        about('tilt of the generating rack, up to 45°; the wheel\'s may be "auto", to meet shaft_angle', [5.0, 5.0]),
    ]
    helix_angle: Annotated[
        Each[Auto[_Tilt]],
        about("helix angle in the rack's plane; positive is right-handed; the wheel's may be \"auto\"", [15.0, "auto"]),
    ] = (0.0, None)
    shaft_angle: Annotated[
        Auto[Annotated[Angle, Field(ge=0, le=90)]],
        about("angle between the axes; by default it follows from the cone and helix angles", 10.0),
    ] = None
    offset: Annotated[
        Auto[Annotated[Length, Field(ge=-1e6, le=1e6)]],
        about("shortest distance between crossed axes; by default it follows from the angles, or is 0", 0.0),
    ] = None
    center_distance: Annotated[
        Auto[Size], about("centre distance of parallel axes; by default it follows from the shifts", 90.0)
    ] = None
    shift: Annotated[
        Both[Auto[keys.Shift]],
        about(
            'profile shift coefficient at mid-face, square to the axis; "auto" avoids undercut and pointed tips',
            [0.2, -0.2],
        ),
    ] = (0.0, 0.0)
    face_width: Annotated[
        Both[Auto[Size]], about("face width along the axis; by default it avoids undercut and pointed tips", 15.0)
    ] = (None, None)
    backlash: Backlash = 0.0
    crowning: keys.Crownings = (0.0, 0.0)
    tip_relief: keys.TipReliefs = (0.0, 0.0)
    bore: keys.Bores = (0.0, 0.0)
    keyway: keys.Keyways = (False, False)

    def _solve(self) -> Solution:
        mesh, widths = self._meshed()
        gears, clearances = self._gears(mesh, widths)
        bores = [self._bore(member, gear) for member, gear in enumerate(gears)]
        own = [gear.figures() | hole.figures() for gear, hole in zip(gears, bores, strict=True)]
        members = (
            Member(name="pinion", body=bores[0].through(gears[0].teeth), frame=np.eye(4)),
            Member(name="wheel", body=bores[1].through(gears[1].teeth), frame=mesh.wheel_frame, rate=mesh.rate),
        )
        axes = {"shaft_angle": degrees(mesh.shaft_angle)}
        axes["offset" if mesh.shaft_angle else "center_distance"] = mm(round(mesh.offset, 9) + 0.0)
        checks = named("pinion", gears[0].checks()) + named("wheel", gears[1].checks())
        contact = {}
        if mesh.shaft_angle:
            contact["contact_ratio"] = Figure(min(mesh.contact_ratio(gears, side) for side in SIDES))
            checks += (contact_ratio_check(contact["contact_ratio"].value),)
        wheel_cone = math.degrees(mesh.wheel.cone_angle) * (-1 if mesh.opposed != (self._pinion_cone < 0) else 1)
        wheel_helix = math.degrees(mesh.wheel.straight.helix_angle)
        return self._in_mesh(
            Mounting(members=members, pitch_point=mesh.pitch_point, module=self.module),
            figures={"ratio": Figure(self.teeth[1] / self.teeth[0])}
            | axes
            | contact
            | side_by_side(pinion=own[0], wheel=own[1])
            | {
                "working_pressure_angle": degrees(mesh.working_angle),
                "working_diameter": Figure([2 * radius for radius in mesh.pitch_radii], "mm", _PARTS),
                "tip_clearance": Figure(clearances, "mm", _PARTS),
                "normal_backlash": mm(self.backlash * math.cos(math.radians(self.pressure_angle))),
                "backlash_per_axial_shift": Figure(mesh.axial_rates, "mm/mm", _PARTS),
            },
            checks=checks,
            worked_out=self._rack_keys()
            | {
                "cone_angle": [self._pinion_cone, round(wheel_cone, 12) + 0.0],
                "helix_angle": [self.helix_angle[0], round(wheel_helix, 12) + 0.0],
                "shift": [gear.toothing.straight.shift for gear in gears],
                "face_width": widths,
            },
            headline=Verdict(
                title=f"Beveloid pair, {self.teeth[0]} and {self.teeth[1]} teeth, module {self.module:.6g}",
                sizes=("ratio", *axes, "face_width", "large_end_tip_diameter", "contact_ratio"),
            ),
            ideal=bool(contact) and not any((*self.crowning, *self.tip_relief)),
            manufacturing=lambda: {
                name: _manufacturing(gears[member], own[member] | axes, self.teeth[1 - member])
                for member, name in enumerate(_PARTS)
            },
        )

    @property
    def _pinion_cone(self) -> float:
        return self.cone_angle[0] or 0.0

    def _meshed(self) -> tuple[Mesh, list[float]]:
        """Return the pair with every angle and shift that was left open, and the face widths."""
        for key, example in (("cone_angle", 5.0), ("helix_angle", 0.0)):
            if getattr(self, key)[0] is None:
                cause = 'only the wheel\'s may be "auto"'
                raise Refusal(cause, **{key: [(example, getattr(self, key)[1])]})
        if self.cone_angle[1] is None and self.shaft_angle is None:
            raise Refusal('a cone angle of "auto" needs the shaft_angle', cone_angle=[], shaft_angle=[10.0, 0.0])
        angles = self._first_angles()
        shifts, widths = self._proportions(angles)
        mesh = self._aligned(angles, shifts)
        distance, idle = ("offset", "center_distance") if mesh.shaft_angle else ("center_distance", "offset")
        if getattr(self, idle):
            raise Refusal("parallel axes have a center_distance, and all others an offset", **{idle: auto})
        for key, found in (("shaft_angle", math.degrees(mesh.shaft_angle)), (distance, mesh.offset)):
            if getattr(self, key) is not None and abs(found - getattr(self, key)) > 1e-4:
                free = _MET_BY[key]
                ladders: dict[str, Ladder] = {key: [None], free: [(getattr(self, free)[0], None)]}
                raise Refusal(f"these cones, helices and shifts give {found:.4f}", **ladders)
        return mesh, widths

    def _first_angles(self) -> Array:
        """Return the wheel's cone and helix angle, in degrees, about as they are with no shifts.

        The cone angle is negative where the two large ends point opposite ways.
        """
        cone, helix, shaft_angle = self.cone_angle[1], self.helix_angle[1], self.shaft_angle
        if cone is not None:
            cone *= -1 if self._pinion_cone < 0 else 1
            shaft_angle = abs(abs(self._pinion_cone) + cone)
        assert shaft_angle is not None
        if helix is None:
            skew = (self.offset or 0.0) * shaft_angle / (self.module * sum(self.teeth) / 2)
            helix = skew - (self.helix_angle[0] or 0.0)
        if cone is None:
            skew = helix + (self.helix_angle[0] or 0.0)
            cone = math.sqrt(max(shaft_angle**2 - skew**2, shaft_angle**2 / 25)) - abs(self._pinion_cone)
        return np.clip([cone, helix], -_STEEPEST, _STEEPEST)

    def _aligned(self, angles: Array, shifts: list[float]) -> Mesh:
        """Return the pair whose open angles meet the shaft angle and the offset, if any do."""
        mesh = partial(self._mesh, shifts=shifts)
        free = np.array([self.cone_angle[1] is None, self.helix_angle[1] is None])
        if not mesh(angles).shaft_angle:
            return self._at_distance(angles, shifts)
        if not free.any():
            return mesh(angles)

        def misses(values: Array) -> Array:
            angles[free] = values
            trial = mesh(angles)
            off = math.degrees(trial.shaft_angle) - (self.shaft_angle or 0.0), trial.offset - (self.offset or 0.0)
            return np.asarray(np.array(off)[free])

        bounds = -_STEEPEST, _STEEPEST
        found, _ = try_newton(
            misses, angles[free], system=True, tolerance=1e-9, difference=1e-5, bounds=bounds, max_step=5, iterations=25
        )
        if not np.abs(misses(found)).max() < 1e-7:
            raise Refusal(
                f"no wheel with a cone and a helix of up to {_STEEPEST:g}° meshes with this pinion on such axes",
                offset=less,
                shaft_angle=lambda value: [*less(value)[:4], *more(value)],
                helix_angle=[(self.helix_angle[0], None), (0.0, None)],
            )
        return mesh(angles)

    def _at_distance(self, angles: Array, shifts: list[float]) -> Mesh:
        """Return the pair on parallel axes. If the wheel's shift is open, it meets any centre distance."""
        if (wanted := self.center_distance) is None or self.shift[1] is not None:
            return self._mesh(angles, shifts)
        mesh = self._mesh(angles, [shifts[0], 0.0])
        gears, reference = (mesh.pinion, mesh.wheel), mesh.pinion.straight.radius + mesh.wheel.straight.radius
        radii = [gear.straight.radius * wanted / reference for gear in gears]
        # The wheel's teeth must fill what the pinion's leave of a pitch, and they widen evenly with its shift.
        lack = 1 - filled_share(gears, radii)
        shift = lack / (filled_share((gears[0], self._mesh(angles, [0.0, 1.0]).wheel), radii) + lack - 1)
        if abs(shift) > 3 or max(each.base_radius for each in gears[0].flanks.values()) >= radii[0]:
            cause = f"no shift brings these gears there; unshifted they stand {reference:.6g} mm apart"
            raise Refusal(cause, center_distance=[rounded(reference, 6), None])
        return self._mesh(angles, [shifts[0], round(shift, 11) + 0.0])

    def _mesh(self, angles: Array, shifts: list[float]) -> Mesh:
        cones, helices = (self._pinion_cone, float(angles[0])), (self.helix_angle[0] or 0.0, float(angles[1]))
        rack, gears = self._rack(), []
        if rack.root_radius < 0.05:
            raise Refusal("the cutter's corner must be 0.05 modules or more", root_radius=[0.1], dedendum=less)
        for member, name in enumerate(_PARTS):
            helix, thinning = math.radians(helices[member]), self.backlash / 2
            straight = Toothing(self.module, self.teeth[member], rack, helix, shifts[member], thinning)
            gears.append(TiltedToothing(straight, math.radians(abs(cones[member]))))
            angle = min(math.degrees(flank.transverse_angle) for flank in gears[-1].flanks.values())
            with blaming(member, name):
                if angle < _LEAST_PRESSURE_ANGLE:
                    cause = f"one flank has a transverse pressure angle of only {angle:.3g}°"
                    raise Refusal(cause, helix_angle=less, cone_angle=less, pressure_angle=more)
        return Mesh(gears[0], gears[1], opposed=cones[1] < 0)

    def _proportions(self, angles: Array) -> tuple[list[float], list[float]]:
        """Return the shifts and the face widths. Those left open keep the face off undercut and thin tips."""
        mesh, m = self._mesh(angles, [0.0, 0.0]), self.module
        gears, limits, widest = (mesh.pinion, mesh.wheel), [], _WIDTHS[1] * m
        for gear, shift, width in zip(gears, self.shift, self.face_width, strict=True):
            low, high = gear.least_shift, gear.greatest_shift(USUAL_TIP * m, self.addendum * m)
            high = low if high is None else high
            limits.append((low, high))
            if gear.cone_angle and width is None:
                room = high - low if shift is None else 2 * min(high - shift, shift - low)
                widest = min(widest, 0.98 * room * m / math.tan(gear.cone_angle))
        widths = [width or rounded(max(widest, _WIDTHS[0] * m), 2, math.floor) for width in self.face_width]
        shifts = []
        for gear, shift, width, (low, high) in zip(gears, self.shift, widths, limits, strict=True):
            half = gear.shift_at(width / 2)
            low, high = math.ceil(200 * (low + half)) / 200, math.floor(200 * (high - half)) / 200
            shifts.append(min(max(0.0, low), high) if shift is None else shift)
        if min(widths) < THINNEST * m:
            raise Refusal("the face is too narrow for a solid", face_width=[(None, None)])
        return shifts, widths

    def _gears(self, mesh: Mesh, widths: list[float]) -> tuple[list[Wheel], list[float]]:
        """Return both gears, with their tips shortened where they must be, and the clearance at each one's tips."""
        gears = []
        for member, toothing in enumerate((mesh.pinion, mesh.wheel)):
            addendum = self.module * self.addendum
            gears.append(Wheel(toothing, widths[member], addendum, self.crowning[member], self.tip_relief[member]))
        frames, rates, clearances = (np.eye(4), mesh.wheel_frame), (mesh.rate, 1 / mesh.rate), []

        def sweep(member: int) -> TipSweep:
            placed = frames[member], frames[1 - member]
            return TipSweep(gears[member], gears[1 - member], placed, rates[member], mesh.pitch_point)

        # The clearance comes first, since it needs no walls and may save a tip from being pointed.
        for fitted in (TipSweep.addendum_for_clearance, TipSweep.addendum_for_fillets):
            for member in (0, 1):
                with blaming(1 - member, _PARTS[1 - member]):
                    if (addendum := fitted(sweep(member))) != gears[member].addendum:
                        gears[member] = replace(gears[member], addendum=addendum)
        for member, gear in enumerate(gears):
            with blaming(member, _PARTS[member]):
                gear.teeth  # noqa: B018
            clearances.append(sweep(member).clearance(gear.addendum))
        return gears, clearances

    def _bore(self, member: int, gear: Wheel) -> Bore:
        root_radius = gear.toothing.radius_at(-gear.dedendum, -gear.face_width / 2)
        with blaming(member, _PARTS[member]):
            return bore(self.bore[member], self.keyway[member], root_radius, THINNEST * self.module)


def _manufacturing(gear: Wheel, figures: dict[str, Figure], mate_teeth: int) -> Manufacturing:
    toothing, straight, half = gear.toothing, gear.toothing.straight, gear.face_width / 2
    table = {
        "teeth": Figure(straight.teeth),
        "toothing": Figure("conical involute"),
        "normal_module": mm(straight.module),
        "normal_pressure_angle": degrees(straight.rack.pressure_angle),
        "rack_addendum": Figure(straight.rack.addendum, "modules"),
        "rack_dedendum": Figure(straight.rack.dedendum, "modules"),
        "rack_root_radius": Figure(straight.rack.root_radius, "modules"),
        "thinning_for_backlash": mm(straight.thinning),
        "mate_teeth": Figure(mate_teeth),
    }
    table |= {"tip_relief": mm(gear.tip_relief)} if gear.tip_relief else {}
    table |= {key: figure for key, figure in figures.items() if not key.endswith("_z")}
    return Manufacturing(
        table,
        gear.teeth,
        crown=gear.drop if gear.crowning else None,
        turned=True,
        reference=Segment((toothing.radius_at(0.0, -half), -half), (toothing.radius_at(0.0, half), half)),
        notes=("The shift and the unmarked diameters hold in the middle of the face.",),
    )
