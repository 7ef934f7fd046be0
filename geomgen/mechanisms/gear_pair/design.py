"""Two involute gears in mesh."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from geomgen.design.keys import Allowance, Auto, Both, Each, HelixAngle, Herringbone, Size, ToothCount, about
from geomgen.design.remedies import Refusal, auto, less, rounded
from geomgen.design.results import Adjustment, Results
from geomgen.design.solution import Figure, Solution, degrees, side_by_side
from geomgen.geometry.arrays import motion
from geomgen.geometry.numerics import boundary
from geomgen.mechanisms.gear_pair.duty import MOST_SKEW, RatedPair, drives_steadily, part_torques, transmission
from geomgen.mechanisms.gear_pair.misalignment import needed_backlash, wheel_frame
from geomgen.mechanisms.involute.backlash import require_play, with_distance_tolerance
from geomgen.mechanisms.involute.keys import (
    Bores,
    Crownings,
    DistanceTolerance,
    Keyways,
    PinDiameters,
    ReliefHeights,
    Shift,
    SpanCounts,
    TipDiameters,
    TipReliefs,
    finish_of,
)
from geomgen.mechanisms.involute.manufacturing import manufacturing
from geomgen.mechanisms.involute.mesh import Mesh, shift_sum_for, tight_distance
from geomgen.mechanisms.involute.pairing import Running, blaming, external_cuts, internal_cuts, named
from geomgen.mechanisms.involute.rating import Rating
from geomgen.mechanisms.involute.ring_shift import blame_ring_sign, ring_sign_checks
from geomgen.mechanisms.involute.toothing import Toothing
from geomgen.mechanisms.involute.wheel import Wheel
from geomgen.report import Check, Placement

if TYPE_CHECKING:
    from geomgen.mechanisms.gear_pair.loads import GearLoads

_PARTS = ("pinion", "wheel")
# Shifts quoted to four places may press the flanks this far (modules) into each other at a given centre distance.
_SHIFT_ROUNDING = 2e-4
_PINION_SHIFTS = [step / 10 for step in range(-10, 16)]  # to try where the default shares of the shift sum fail

_Shifts = tuple[float | None, float | None]  # of the pinion and the wheel; None is left to geomgen


class GearPair(RatedPair):
    """A pinion and a wheel or ring on parallel axes. Lists run pinion, wheel; one value stands for both."""

    kind: ClassVar[str] = "gear-pair"
    _main_keys: ClassVar = (
        "module",
        "teeth",
        "face_width",
        "helix_angle",
        "center_distance",
        "torque",
        "speed",
        "material",
    )
    _members = _toleranced = _own_racks = _PARTS

    teeth: Annotated[Each[ToothCount], about("numbers of teeth", [20, 50])]
    face_width: Annotated[Both[Size], about("face width", 20.0)]
    helix_angle: HelixAngle = 0.0
    herringbone: Herringbone = False
    internal: Annotated[bool, about("the wheel is a ring gear, with internal teeth", True)] = False
    shift: Annotated[
        Both[Auto[Shift]], about("profile shift coefficient; by default it meets center_distance, or is 0", [0.3, 0.0])
    ] = (
        None,
        None,
    )
    center_distance: Annotated[Auto[Size], about("centre distance; by default it follows from the shifts", 71.0)] = None
    center_distance_tolerance: DistanceTolerance = None
    backlash: Annotated[
        Auto[Allowance],
        about(
            "circular backlash in the normal section, half off each gear; by default 0, or what misalignment needs",
            0.1,
        ),
    ] = None
    tip_diameter: TipDiameters = (None, None)
    crowning: Crownings = (0.0, 0.0)
    tip_relief: TipReliefs = (0.0, 0.0)
    tip_relief_height: ReliefHeights = (None, None)
    bore: Bores = (0.0, 0.0)
    keyway: Keyways = (False, False)
    span_teeth: SpanCounts = (None, None)
    pin_diameter: PinDiameters = (None, None)

    def _solve(self) -> Solution:
        running, backlash, shift_checks = self._meshed()
        mesh, gears = running.mesh, (running.pinion, running.wheel)
        rating = self._rated(running)
        own_keys = [gear.worked_out() for gear in gears]
        worked_out: dict[str, Any] = {key: [keys[key] for keys in own_keys] for key in own_keys[0]}
        worked_out |= {"shift": [mesh.pinion.shift, mesh.wheel.shift], "center_distance": mesh.center_distance}
        worked_out["backlash"] = backlash
        loads, limit = cache(lambda: self._loads(running)), math.degrees(_greatest_skew(running))
        figures, checks = self._under_load(running, rating, loads)

        def placements(turn: float, misalignment: float = self.misalignment) -> tuple[Placement, ...]:
            return (
                Placement("pinion", "pinion", motion(turn)),
                Placement("wheel", "wheel", wheel_frame(running, turn, math.radians(misalignment))),
            )

        adjustment = (
            Adjustment("misalignment", "deg", -limit, limit, self.misalignment, placements) if limit > 1e-6 else None
        )
        return Solution(
            parts={name: gear.body() for name, gear in zip(_PARTS, gears, strict=True)},
            motion=placements,
            figures={"ratio": Figure(self.teeth[1] / self.teeth[0])}
            | side_by_side(pinion=gears[0].figures(), wheel=gears[1].figures())
            | running.figures()
            | ({"greatest_misalignment": degrees(math.radians(limit))} if self.misalignment else {})
            | figures,
            checks=named("pinion", gears[0].checks())
            + named("wheel", gears[1].checks())
            + running.checks(needed_backlash(running, math.radians(self.misalignment)))
            + shift_checks
            + checks,
            worked_out=self._rack_keys() | worked_out | gears[1].ring_keys() | self._duty_keys(),
            manufacturing=lambda: {
                name: manufacturing(gear, running) for name, gear in zip(_PARTS, gears, strict=True)
            },
            results=self._results(running, loads, adjustment),
            verdict=self._verdict(running, rating),
            torques=part_torques(rating),
            transmission=lambda: transmission(running, rating),
        )

    def _rating(self) -> Rating | None:
        """Return the report's rating, without the cost of the loaded contact or the parts. It needs a torque."""
        return self._rated(self._meshed()[0])

    def _results(self, running: Running, loads: Callable[[], "GearLoads"], adjustment: Adjustment | None) -> Results:
        if not drives_steadily(running):
            return Results(adjustment=adjustment)
        return Results(
            load_case=lambda: loads().load_case(),
            plots=lambda: loads().plots(),
            contact_paths=lambda: loads().contact_paths(),
            adjustment=adjustment,
            fe_setup=lambda: self._fe_setup(running),
        )

    def _meshed(self) -> tuple[Running, float, tuple[Check, ...]]:
        """Return the gears in mesh, their backlash in mm, and any checks on their shifts."""
        try:
            running, backlash = self._turning_freely(self.shift)
        except Refusal as refusal:
            if "shift" in refusal.ladders and (found := self._with_other_shifts()):
                message = f"the shift sum is shared so that the pair builds. With the default shares, {refusal.cause}"
                return *found, (Check("shifts", True, message),)

            def ring_shift_from(trial: float | None) -> float:
                return self._turning_freely((self.shift[0], trial))[0].mesh.wheel.shift

            ring_shift = self.shift[1] if self.internal else None
            raise blame_ring_sign(refusal, key="shift", given=ring_shift, solve=ring_shift_from) from None
        return running, backlash, ring_sign_checks(running.mesh)

    def _with_other_shifts(self) -> tuple[Running, float] | None:
        """Return where a centre distance leaves both shifts free, return the nearest pair that builds and runs
        smoothly.
        """
        if self.center_distance is None or self.shift != (None, None):
            return None
        default, _ = self._shifts(*self._unshifted_gears(0.0), given=self.shift)
        for pinion_shift in sorted(_PINION_SHIFTS, key=lambda shift: abs(shift - default)):
            with suppress(Refusal):
                running, backlash = self._turning_freely((pinion_shift, None))
                if running.total_contact_ratio >= 1:
                    return running, backlash
        return None

    def _turning_freely(self, shifts: _Shifts) -> tuple[Running, float]:
        """Return the gears and their backlash in mm, which by default is none, or what the misalignment needs."""
        backlash, skew = self.backlash or 0.0, math.radians(self.misalignment)
        running = self._running(backlash, shifts)
        needed, present = needed_backlash(running, skew), max(running.mesh.normal_backlash, 0.0)
        if needed <= present:
            return running, backlash
        # A solid at mid-tolerance stays there until its share of the backlash is more.
        solids = [(gear.tolerances.solid, gear.thinning) for gear in (running.mesh.pinion, running.mesh.wheel)]
        enough = backlash + (needed - present) / math.cos(math.radians(self.pressure_angle))
        enough += sum(max(0.0, thinning - backlash / 2) for solid, thinning in solids if solid == "mid-tolerance")
        if self.backlash is None and all(solid != "as measured" for solid, _ in solids):
            backlash = rounded(1.1 * enough, 2, math.ceil)
            return self._running(backlash, shifts), backlash
        limit = math.degrees(_greatest_skew(running))
        raise Refusal(
            f"the teeth jam at a misalignment of {self.misalignment:.4g}°, which needs {enough:.4f} mm of backlash; "
            f"with this much the limit is {limit:.4g}°",
            backlash=[rounded(1.01 * enough, 2, math.ceil), None],
            misalignment=[math.copysign(rounded(limit, 2, math.floor), skew) + 0.0, *less(limit)],
        )

    def _running(self, backlash: float, shifts: _Shifts) -> Running:
        """Return the two finished gears in mesh, with that backlash in mm."""
        mesh = self._mesh(backlash, shifts)
        if self.internal:
            # One value for both is the pinion's alone.
            if (self.bore[1] and self.bore[1] != self.bore[0]) or self.keyway == (False, True):
                raise Refusal("a ring gear has no bore", bore=[0.0], keyway=[False])
            cuts = internal_cuts(mesh, self.tip_diameter, self._shaper_keys())
        else:
            self._refuse_ring_keys()
            cuts = external_cuts(mesh, self.tip_diameter)
        gears = []
        for member, (cut, tip) in enumerate(cuts):
            with blaming(member, _PARTS[member]):
                gears.append(Wheel(cut, tip, finish_of(self, _PARTS[member])))
        return Running(mesh, *gears)

    def _unshifted_gears(self, backlash: float) -> tuple[Toothing, Toothing]:
        if self.internal and self.teeth[1] <= self.teeth[0]:
            raise Refusal(
                "a ring needs more teeth than its pinion",
                teeth=[self.teeth[::-1], (self.teeth[0], 2 * self.teeth[0] + 10)],
            )
        helix = math.radians(self.helix_angle)
        racks = self._racks(ring="wheel" if self.internal else None)
        pinion = Toothing(self.module, self.teeth[0], racks[0], helix_angle=helix, thinning=backlash / 2)
        wheel = replace(
            pinion,
            teeth=self.teeth[1],
            rack=racks[1],
            helix_angle=helix if self.internal else -helix,
            internal=self.internal,
        )
        return pinion, wheel

    def _mesh(self, backlash: float, shifts: _Shifts) -> Mesh:
        """Return the shifted involutes at their centre distance, or refuse them if they jam there."""
        pinion, wheel = self._unshifted_gears(backlash)
        pinion_shift, wheel_shift = self._shifts(pinion, wheel, given=shifts)
        with blaming(0, "pinion"):
            pinion = self._with_tolerances("pinion", replace(pinion, shift=pinion_shift))
        with blaming(1, "wheel"):
            wheel = self._with_tolerances("wheel", replace(wheel, shift=wheel_shift))
        tight = tight_distance(pinion, wheel)
        mesh = Mesh(pinion, wheel, self.center_distance or tight)
        if mesh.normal_backlash < -_SHIFT_ROUNDING * self.module:
            require_play(mesh)
            raise Refusal(
                f"the teeth would jam there; these shifts give a centre distance of {tight:.4f} mm",
                center_distance=[rounded(tight, 6, math.floor if self.internal else math.ceil), None],
                shift=auto,
            )
        if mesh.normal_backlash < -1e-9 * self.module:
            # Within rounding, the wheel's shift gives way, so that the flanks only touch.
            wheel = replace(wheel, shift=wheel.shift + wheel.outwards * _shift_for_play(mesh))
        return with_distance_tolerance(Mesh(pinion, wheel, mesh.center_distance), self.center_distance_tolerance)

    def _shifts(self, pinion: Toothing, wheel: Toothing, given: _Shifts) -> tuple[float, float]:
        """Return the pinion's shift and the wheel's. Free ones meet the centre distance, or are 0 without one."""
        pinion_shift, wheel_shift = given
        if self.center_distance is None:
            return pinion_shift or 0.0, wheel_shift or 0.0
        total = round(shift_sum_for(pinion, wheel, self.center_distance), 13) + 0.0
        if pinion_shift is None and wheel_shift is None:
            # A gear that shrinks risks undercut, so the loss goes mostly to the one that can bear it.
            share = 0.5 if total > 0 else pinion.teeth / (pinion.teeth + wheel.teeth)
            pinion_shift = max(0.0, -total) if self.internal else share * total
        if pinion_shift is None:
            pinion_shift = wheel.outwards * (total - (wheel_shift or 0.0))
        if wheel_shift is None:
            wheel_shift = total - wheel.outwards * pinion_shift
        return pinion_shift, wheel_shift


def _greatest_skew(running: Running) -> float:
    def turns(skew: float) -> bool:
        return needed_backlash(running, skew) <= running.mesh.normal_backlash

    most = math.radians(MOST_SKEW)
    return most if turns(most) else boundary(turns, 0.0, most, 26)


def _shift_for_play(mesh: Mesh) -> float:
    """Return the shift that would take up a mesh's backlash."""
    return mesh.normal_backlash / (2 * mesh.pinion.module * math.sin(mesh.pinion.rack.pressure_angle))
