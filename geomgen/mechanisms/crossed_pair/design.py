"""Two helical gears on crossed axes."""

import math
from dataclasses import replace
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from geomgen.analysis.spatial.mounting import Member, Mounting
from geomgen.design.keys import Angle, Auto, Backlash, Both, Each, Size, ToothCount, about
from geomgen.design.manufacturing import Manufacturing
from geomgen.design.remedies import Refusal, rounded
from geomgen.design.solution import Figure, Solution, mm, side_by_side
from geomgen.mechanisms.crossed_pair.mesh import CrossedMesh
from geomgen.mechanisms.crossed_pair.running import PARTS, CrossedGears
from geomgen.mechanisms.gearing.design import Gearing
from geomgen.mechanisms.involute import keys
from geomgen.mechanisms.involute.backlash import require_backlash, with_distance_tolerance
from geomgen.mechanisms.involute.manufacturing import manufacturing
from geomgen.mechanisms.involute.pairing import blaming, named
from geomgen.mechanisms.involute.toothing import Toothing
from geomgen.report import Verdict

_LEAST_SHAFT_ANGLE = 1.0  # degrees
_LEAST_WORKING_ANGLE = math.radians(3)


class CrossedPair(Gearing, keys.HobbedGears):
    """Two helical gears whose axes cross. Lists run pinion, wheel; one value stands for both."""

    kind: ClassVar[str] = "crossed-pair"
    _noun: ClassVar[str] = "crossed helical pair"
    _main_keys: ClassVar = ("module", "teeth", "face_width", "helix_angle", "torque", "speed", "material")
    _members = _toleranced = _own_racks = PARTS

    teeth: Annotated[Each[ToothCount], about("numbers of teeth", [20, 40])]
    face_width: Annotated[Both[Size], about("face width", 20.0)]
    helix_angle: Annotated[
        Both[Annotated[Angle, Field(ge=-75, le=75)]],
        about("helix angle; positive is right-handed, and the two add up to the shaft angle", [50.0, 40.0]),
    ] = (45.0, 45.0)
    shaft_angle: Annotated[
        Auto[Annotated[Angle, Field(ge=_LEAST_SHAFT_ANGLE, le=160)]],
        about("angle between the axes; by default the sum of the helix angles", 90.0),
    ] = None
    shift: Annotated[
        Both[Auto[keys.Shift]],
        about("profile shift coefficient; by default it meets center_distance, or is 0", [0.3, 0.0]),
    ] = (None, None)
    center_distance: Annotated[Auto[Size], about("centre distance; by default it follows from the shifts", 85.0)] = None
    center_distance_tolerance: keys.DistanceTolerance = None
    backlash: Backlash = 0.0
    tip_diameter: keys.TipDiameters = (None, None)
    crowning: keys.Crownings = (0.0, 0.0)
    tip_relief: keys.TipReliefs = (0.0, 0.0)
    tip_relief_height: keys.ReliefHeights = (None, None)
    bore: keys.Bores = (0.0, 0.0)
    keyway: keys.Keyways = (False, False)
    span_teeth: keys.SpanCounts = (None, None)
    pin_diameter: keys.PinDiameters = (None, None)

    def _solve(self) -> Solution:
        mesh = self._mesh()
        pair = CrossedGears(mesh, self.tip_diameter, [keys.finish_of(self, name) for name in PARTS])
        pinion, wheel = pair.gears
        own_keys = pinion.worked_out(), wheel.worked_out()
        worked_out: dict[str, Any] = {key: [each[key] for each in own_keys] for key in own_keys[0]}
        worked_out |= {"shift": [gear.shift for gear in mesh.gears], "center_distance": mesh.center_distance}
        ratio, pitch_radius = self.teeth[1] / self.teeth[0], mesh.pitch_radii[0]
        members = (
            Member(name="pinion", body=pinion.body(), frame=np.eye(4)),
            Member(name="wheel", body=wheel.body(), frame=mesh.wheel_frame(0.0), rate=-1 / ratio),
        )
        between = (pitch_radius + mesh.center_distance - mesh.pitch_radii[1]) / 2
        return self._in_mesh(
            Mounting(members=members, pitch_point=np.array([between, 0.0, 0.0]), module=self.module),
            figures={"ratio": Figure(ratio)}
            | side_by_side(pinion=pinion.figures(), wheel=wheel.figures())
            | pair.figures(),
            checks=named("pinion", pinion.checks()) + named("wheel", wheel.checks()) + pair.checks(),
            worked_out=self._rack_keys() | worked_out,
            headline=Verdict(
                title=f"Crossed helical pair, {self.teeth[0]} and {self.teeth[1]} teeth, module {self.module:.6g}",
                sizes=("ratio", "shaft_angle", "center_distance", "tip_diameter", "contact_ratio"),
            ),
            manufacturing=lambda: {name: _manufacturing(pair, member) for member, name in enumerate(PARTS)},
            ideal=not (pinion.finish.modified or wheel.finish.modified),
        )

    def _mesh(self) -> CrossedMesh:
        """Return the shifted involutes at their centre distance, or refuse them if they jam there."""
        unshifted = self._unshifted()
        gears = []
        for member, (gear, shift) in enumerate(zip(unshifted.gears, self._shifts(unshifted), strict=True)):
            with blaming(member, PARTS[member]):
                gears.append(self._with_tolerances(PARTS[member], replace(gear, shift=shift)))
        tight = replace(unshifted, pinion=gears[0], wheel=gears[1]).tight()
        mesh = replace(tight, center_distance=self.center_distance or tight.center_distance)
        require_backlash(mesh, tight.center_distance)
        return with_distance_tolerance(mesh, self.center_distance_tolerance)

    def _unshifted(self) -> CrossedMesh:
        total = sum(self.helix_angle)
        if abs(total) < _LEAST_SHAFT_ANGLE:
            raise Refusal(
                f"their sum is the shaft angle, which must be {_LEAST_SHAFT_ANGLE:g}° or more; for parallel axes there "
                'is kind = "gear-pair"',
                helix_angle=[(self.helix_angle[0], -self.helix_angle[1]), (45.0, 45.0)],
            )
        pinion, wheel = (
            Toothing(self.module, teeth, rack, helix_angle=math.radians(helix), thinning=self.backlash / 2)
            for teeth, rack, helix in zip(self.teeth, self._racks(ring=None), self.helix_angle, strict=True)
        )
        angle = math.radians(math.copysign(self.shaft_angle or total, total))
        mesh = CrossedMesh(pinion, wheel, pinion.radius + wheel.radius, shaft_angle=angle)
        if mesh.working_angle < _LEAST_WORKING_ANGLE or not math.isclose(sum(mesh.working_helix_angles), angle):
            extra = (math.degrees(angle) - total) / 2
            raise Refusal(
                f"teeth whose helix angles add up to {abs(total):g}° cannot mesh at this angle",
                shaft_angle=[None],
                helix_angle=[tuple(round(helix + extra, 6) for helix in self.helix_angle)],
            )
        return mesh.tight()

    def _shifts(self, unshifted: CrossedMesh) -> tuple[float, float]:
        """Return the pinion's shift and the wheel's. Free ones meet the centre distance, or are 0 without one."""
        pinion, wheel = self.shift
        if self.center_distance is None or (pinion is not None and wheel is not None):
            return pinion or 0.0, wheel or 0.0
        play = (self.center_distance - unshifted.center_distance) * unshifted.backlash_rate
        total = round(play / (2 * self.module * math.sin(math.radians(self.pressure_angle))), 11) + 0.0
        if abs(total) > 10:
            raise Refusal(
                f"no shift brings these gears there; unshifted they stand {unshifted.center_distance:.6g} mm apart",
                center_distance=[rounded(unshifted.center_distance, 6), None],
            )
        if pinion is None:
            # A gear that shrinks risks undercut, so the loss goes mostly to the one that can bear it.
            share = 0.5 if total > 0 else self.teeth[0] / sum(self.teeth)
            pinion = share * total if wheel is None else total - wheel
        return pinion, total - pinion if wheel is None else wheel


def _manufacturing(pair: CrossedGears, member: int) -> Manufacturing:
    own, figures = manufacturing(pair.gears[member]), pair.figures()
    mate = {"mate_teeth": Figure(pair.mesh.gears[1 - member].teeth)}
    mate |= {key: figure for key, figure in figures.items() if key.startswith(("shaft_angle", "center_distance"))}
    return own.with_rows(mate | {"active_root_diameter": mm(pair.active_root_diameters[member])})
