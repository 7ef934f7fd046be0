"""A bevel pair's keys, and the two gears that they come to."""

import math
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from geomgen.analysis.spatial.mounting import Member, Mounting
from geomgen.design.keys import Allowance, Angle, Auto, Both, Count, Each, Length, Modules, Number, Size, about
from geomgen.design.remedies import Refusal, auto, less, more_teeth, rounded, shifts
from geomgen.design.solution import Figure, Solution, degrees, mm, side_by_side
from geomgen.design.tooth_keys import CornerRadius, Depth, RackKeys
from geomgen.generation.crown_gear import CrownGear, Crowning, Trace
from geomgen.geometry.arrays import lerp, motion, tilt
from geomgen.geometry.bevel_cones import Cones, pitch_angles
from geomgen.geometry.tolerances import THINNEST
from geomgen.mechanisms.bevel.action import contact_ratios
from geomgen.mechanisms.bevel.gear import BevelGear
from geomgen.mechanisms.bevel.teeth import greatest_corner, tooth_checks, whole_teeth, with_corners
from geomgen.mechanisms.bores import bore
from geomgen.mechanisms.gearing.design import Gearing
from geomgen.mechanisms.involute.keys import Bores, Crownings, Keyways
from geomgen.mechanisms.involute.pairing import blaming, contact_ratio_check, named
from geomgen.report import Check, Verdict
from geomgen.standards.bevel_proportions import Proportions, proportions

_PARTS = ("pinion", "wheel")
_WIDEST, _USUAL_WIDTH = 0.6, 1 / 3  # of the cone distance
_USUAL_CORNER = 0.3  # modules
_CROWN = math.radians(90.001)  # a pitch angle up to this passes for a crown gear's, whose shaft angle is seldom round
_Share = Annotated[Number, Field(ge=0, le=1)]
_Shift = Annotated[Modules, Field(ge=-1.5, le=1.5)]


class Bevel(Gearing):
    """A straight, Zerol or spiral bevel `pinion` and `wheel`, on axes that meet. Lists run pinion, wheel."""

    kind: ClassVar[str] = "bevel"
    _noun: ClassVar[str] = "bevel pair"
    _main_keys: ClassVar = (
        "module",
        "teeth",
        "face_width",
        "shaft_angle",
        "spiral_angle",
        "torque",
        "speed",
        "material",
    )
    _key_groups: ClassVar = {
        "teeth": "spiral_angle",
        "tooth proportions": "proportions taper shift thickness_shift addendum dedendum root_radius",
        "flank modifications": "contact_along_face contact_up_profile",
        "cutting tools": "cutter_radius",
        "bores and rims": "hub_diameter",
    }
    _members: ClassVar[tuple[str, ...]] = _PARTS
    _own_racks: ClassVar[tuple[str, ...]] = _PARTS

    module: Annotated[Length, Field(ge=0.05, le=200), about("outer transverse module, at the heel", 3.0)]
    teeth: Annotated[Each[Annotated[Count, Field(ge=5, le=1000)]], about("numbers of teeth; at least 5 each", [20, 40])]
    face_width: Annotated[Size, about("face width, along the pitch cone", 20.0)]
    shaft_angle: Annotated[Angle, Field(ge=5, le=175), about("angle between the axes, from 5°", 60.0)] = 90.0
    pressure_angle: Annotated[
        Angle, Field(ge=10, le=35), about("pressure angle of the blades, in the normal section", 22.5)
    ] = 20.0
    spiral_angle: Annotated[
        Angle,
        Field(ge=-60, le=60),
        about("spiral angle at mid-face; positive is a right-hand pinion and a left-hand wheel", 35.0),
    ] = 0.0
    cutter_radius: Annotated[
        Auto[Size],
        about(
            "radius of the face mill; by default about the mean cone distance; with no spiral angle it gives Zerol",
            57.15,
        ),
    ] = None
    proportions: Annotated[
        Literal["gleason", "standard", "iso"],
        about("system of tooth proportions, which sets the default depths and shift", "iso"),
    ] = "gleason"
    taper: Annotated[
        Literal["standard", "uniform"],
        about(
            "taper of the tooth depth; standard runs the root cone to the apex, and uniform keeps the depth",
            "uniform",
        ),
    ] = "standard"
    shift: Annotated[
        Auto[_Shift],
        about("addendum added to the pinion and taken off the wheel; by default that of the proportions", 0.3),
    ] = None
    thickness_shift: Annotated[
        _Shift, about("thickness added to each pinion flank and taken off each wheel flank, to balance the roots", 0.03)
    ] = 0.0
    addendum: Annotated[Auto[Depth], about("addendum before the shift; by default that of the proportions", 1.0)] = None
    dedendum: Annotated[Auto[Depth], about("dedendum before the shift; by default that of the proportions", 1.25)] = (
        None
    )
    root_radius: Annotated[
        Auto[CornerRadius], about("corner radius of the blades; by default 0.3, or the largest that fits", 0.12)
    ] = None
    backlash: Annotated[Allowance, about("circular backlash in the normal section, at the heel", 0.1)] = 0.0
    crowning: Annotated[
        Crownings, about("lengthwise crowning; it is the drop at the toe and at the heel", [0.01, 0.0])
    ] = (0.0, 0.0)
    profile_crowning: Annotated[
        Both[Allowance],
        about("profile crowning; it is the drop at the top and bottom of the working flank", [0.01, 0.0]),
    ] = (0.0, 0.0)
    contact_along_face: Annotated[
        _Share, about("where crowned teeth touch along the face; 0 is the toe, and 1 the heel", 0.4)
    ] = 0.5
    contact_up_profile: Annotated[
        _Share, about("where crowned teeth touch on the pinion's working flank; 0 is its bottom, and 1 the tip", 0.55)
    ] = 0.5
    mounting_distance: Annotated[
        Both[Auto[Size]],
        about("distance from the apex to the flat back face; by default a round size, with no hub", [80.0, 50.0]),
    ] = (
        None,
        None,
    )
    hub_diameter: Annotated[
        Both[Auto[Size]],
        about(
            "diameter of the hub that a longer mounting_distance adds; by default that of the back cone's end",
            [40.0, 60.0],
        ),
    ] = (None, None)
    bore: Bores = (0.0, 0.0)
    keyway: Keyways = (False, False)

    def _solve(self) -> Solution:
        self._refuse_idle_keys()
        angles = self._pitch_angles()
        heel = self.module * self.teeth[0] / (2 * math.sin(angles[0]))
        if self.face_width > _WIDEST * heel:
            raise Refusal(
                f"the face is too wide for a cone distance of {heel:.5g} mm",
                face_width=[rounded(min(_USUAL_WIDTH * heel, 10 * self.module), 2, math.floor), *less(heel / 4)],
            )
        middle, depths = heel - self.face_width / 2, self._depths(angles)
        trace = self._trace(middle)
        # The system's module, and the cone distance at which it holds.
        distance = middle if depths.at_mid_face else heel
        module = self.module * (middle / heel * math.cos(trace.angle) if depths.at_mid_face else 1)
        lines = [depths.lines(member, module, distance, self.taper == "standard") for member in (0, 1)]
        cones = [
            Cones(teeth=teeth, pitch_angle=angle, toe=heel - self.face_width, heel=heel, face=face, root=root)
            for teeth, angle, (face, root) in zip(self.teeth, angles, lines, strict=True)
        ]
        # What the shifts add to each flank of the pinion, as an angle on the crown gear.
        added = depths.shift * math.tan(math.radians(self.pressure_angle)) + self.thickness_shift
        added *= module / math.cos(trace.angle) / distance
        sharp = self._crown_gears(cones, trace, added)
        fitting = min(self._fitting_corner(member, sharp[member], cones[1 - member], module) for member in (0, 1))
        corner = fitting if self.root_radius is None else self.root_radius
        return self._pair([self._gear(member, sharp[member], corner, module) for member in (0, 1)], depths, corner)

    def _refuse_idle_keys(self) -> None:
        if self.contact_along_face != 0.5 and not any(self.crowning):
            raise Refusal("only crowning places the contact along the face", contact_along_face=[0.5])
        if self.contact_up_profile != 0.5 and not any(self.profile_crowning):
            raise Refusal("only profile_crowning places the contact on the profile", contact_up_profile=[0.5])
        keys = RackKeys.model_fields.keys() - {"root_radius"}
        if idle := [f"parts.{name}.{key}" for name, table in self.parts.items() for key in table if key in keys]:
            raise Refusal("of its tool, a bevel gear has only root_radius to itself", **dict.fromkeys(idle, auto))

    def _pitch_angles(self) -> tuple[float, float]:
        angles = pitch_angles(self.teeth, math.radians(self.shaft_angle))
        if max(angles) > _CROWN:
            crown = math.degrees(math.acos(-min(self.teeth) / max(self.teeth)))
            raise Refusal(
                f"the {_PARTS[angles[1] > angles[0]]} would be an internal gear, with a pitch angle of "
                f"{math.degrees(max(angles)):.5g}°, and no crown gear can roll in one. It is itself a crown gear at a "
                f"shaft angle of {crown:.7g}°",
                shaft_angle=[rounded(crown, 7), float(math.floor(crown)), 90.0],
            )
        return angles

    def _depths(self, angles: tuple[float, float]) -> Proportions:
        depths = proportions(self.proportions, self.teeth, angles, spiral=bool(self.spiral_angle))
        addendum = self.addendum or depths.addendum
        dedendum = self.dedendum or round(addendum + depths.dedendum - depths.addendum, 12)
        shift = depths.shift if self.shift is None else self.shift
        if dedendum < addendum + THINNEST:
            raise Refusal(
                f"a dedendum of {dedendum:g} leaves no clearance for an addendum of {addendum:g}",
                dedendum=lambda value: [round(addendum + 0.25, 3), *auto(value)],
            )
        if abs(shift) > addendum - 0.05:
            raise Refusal(
                f"the shift leaves the {_PARTS[shift > 0]} no addendum",
                shift=shifts(shift, -1 if shift > 0 else 1)[1::2],
                addendum=auto,
            )
        return replace(depths, addendum=addendum, dedendum=dedendum, shift=shift)

    def _trace(self, middle: float) -> Trace:
        """Return the pinion's trace. A cutter about as large as the mean cone distance keeps the spaces' taper mild."""
        radius = self.cutter_radius or (rounded(middle, 2) if self.spiral_angle else math.inf)
        return Trace(middle, math.radians(self.spiral_angle), (-1 if self.spiral_angle < 0 else 1) / radius)

    def _crown_gears(self, cones: list[Cones], trace: Trace, added: float) -> list[CrownGear]:
        """Return the crown gears of pinion and wheel, with sharp blades. They are two sides of one surface."""
        angle, toe, heel = math.radians(self.pressure_angle), cones[0].toe, cones[0].heel
        at = toe + self.contact_along_face * self.face_width
        if np.abs(trace.sine(np.linspace(toe, heel, 17))).max() >= 0.99:
            raise Refusal(
                "the cutter is too small to reach across the face", cutter_radius=[rounded(trace.distance, 2)]
            )
        thinned = self.backlash / float(trace.cosine(heel)) / heel / 2
        plain = [
            CrownGear(
                cones=own,
                trace=Trace(trace.distance, way * trace.angle, way * trace.curvature),
                pressure_angle=angle,
                thickness=math.pi / own.teeth + (2 * way * added - thinned) / math.sin(own.pitch_angle),
                crowning=Crowning(distance=at, height=0.0),
            )
            for own, way in zip(cones, (1, -1), strict=True)
        ]
        # The teeth work between the heights on the blade that cut the two tips.
        top, foot = (float(each.cutting_height(np.array(at), np.array(each.cones.face.height(at)))) for each in plain)
        height = float(lerp(-foot, top, np.array(self.contact_up_profile)))
        half_length = self.face_width / 2 / math.cos(trace.angle)
        half_edge = (top + foot) / 2 / math.cos(angle)
        crownings = [
            Crowning(
                distance=at,
                height=way * height,
                lengthwise=2 * lengthwise / math.cos(angle) / half_length**2,
                profile=2 * profile / half_edge**2,
            )
            for way, lengthwise, profile in zip((1, -1), self.crowning, self.profile_crowning, strict=True)
        ]
        return [replace(each, crowning=crowning) for each, crowning in zip(plain, crownings, strict=True)]

    def _fitting_corner(self, member: int, sharp: CrownGear, mate: Cones, module: float) -> float:
        """Return the usual corner radius in modules, or the greatest that the blades and the clearance hold."""
        cones = sharp.cones
        with blaming(member, _PARTS[member]):
            near_axis = cones.on(cones.root, cones.toe)[0] < 0.25 * cones.corner(cones.toe, 0)[0]
            if near_axis or mate.face.height(cones.toe) < THINNEST * self.module:
                raise Refusal(
                    "the spaces would be too deep for the toe", teeth=more_teeth, face_width=less, taper=["standard"]
                )
            clearance = -max(cones.root.height(end) + mate.face.height(end) for end in (cones.toe, cones.heel))
            greatest = min(greatest_corner(sharp, module), clearance / (1 - math.sin(sharp.pressure_angle)))
        return rounded(min(_USUAL_CORNER, greatest / module), 2, math.floor)

    def _gear(self, member: int, sharp: CrownGear, corner: float, module: float) -> BevelGear:
        cones, own = sharp.cones, self.parts.get(_PARTS[member], {}).get("root_radius")
        with blaming(member, _PARTS[member]):
            teeth = whole_teeth(with_corners(sharp, corner if own is None else own, module), 1 - 2 * member)
            root_radius = cones.on(cones.root, cones.toe)[0]
            hole = bore(self.bore[member], self.keyway[member], root_radius, 5 * THINNEST * self.module)
            return BevelGear.turned(teeth, hole, self.mounting_distance[member], self.hub_diameter[member])

    def _pair(self, gears: list[BevelGear], depths: Proportions, corner: float) -> Solution:
        cones, trace = gears[0].teeth.cones, gears[0].teeth.crown_gear.trace
        normal_module = self.module * cones.middle / cones.heel * math.cos(trace.angle)
        form = "spiral" if self.spiral_angle else "Zerol" if trace.curvature else "straight"
        of_pair = {
            "tooth_form": Figure(form),
            "module": mm(self.module),
            "mean_normal_module": mm(normal_module),
            "pressure_angle": Figure(self.pressure_angle, "deg"),
            "shaft_angle": Figure(self.shaft_angle, "deg"),
            "cone_distance": mm(cones.heel),
            "mean_cone_distance": mm(cones.middle),
            "face_width": mm(self.face_width),
            "backlash": mm(self.backlash),
        }
        if trace.curvature:
            ends = {"inner_": cones.toe, "mean_": cones.middle, "outer_": cones.heel}
            hand = math.copysign(1, trace.curvature)
            of_pair |= {f"{name}spiral_angle": degrees(math.asin(hand * trace.sine(at))) for name, at in ends.items()}
        # The wheel's first space faces the pinion's first tooth, on the line of the pitch cones in the XZ plane.
        wheel_frame = tilt(math.radians(self.shaft_angle)) @ motion(math.pi + math.pi / self.teeth[1])
        radius, z = cones.corner(cones.middle, 0)
        members = (
            Member(name="pinion", body=gears[0].body(), frame=np.eye(4)),
            Member(name="wheel", body=gears[1].body(), frame=wheel_frame, rate=-self.teeth[0] / self.teeth[1]),
        )
        ratios = contact_ratios(gears[0].teeth, gears[1].teeth)
        title = f"{form.capitalize()} bevel pair, {self.teeth[0]} and {self.teeth[1]} teeth, at {self.shaft_angle:g}°"
        return self._in_mesh(
            Mounting(members=members, pitch_point=np.array([radius, 0, z]), module=normal_module),
            figures={"ratio": Figure(self.teeth[1] / self.teeth[0])}
            | of_pair
            | ratios
            | side_by_side(pinion=gears[0].figures(), wheel=gears[1].figures()),
            checks=(
                *named("pinion", tooth_checks(gears[0].teeth)),
                *named("wheel", tooth_checks(gears[1].teeth)),
                self._face_check(cones.heel),
                contact_ratio_check(ratios["contact_ratio"].value),
            ),
            worked_out={
                "cutter_radius": round(1 / abs(trace.curvature), 9) if trace.curvature else None,
                "shift": depths.shift,
                "addendum": depths.addendum,
                "dedendum": depths.dedendum,
                "root_radius": corner,
                "mounting_distance": [gear.mounting_distance for gear in gears],
            },
            headline=Verdict(title, ("module", "ratio", "cone_distance", "tip_diameter", "mounting_distance")),
            manufacturing=lambda: {
                name: gear.manufacturing(of_pair | {"mate_teeth": Figure(mate)} | self._crowning_figures(member))
                for member, (name, gear, mate) in enumerate(zip(_PARTS, gears, self.teeth[::-1], strict=True))
            },
            ideal=not any((*self.crowning, *self.profile_crowning)),
            shaft_sides=(1, 1),
        )

    def _crowning_figures(self, member: int) -> dict[str, Figure]:
        drops = {"crowning": self.crowning[member], "profile_crowning": self.profile_crowning[member]}
        figures = {key: mm(drop) for key, drop in drops.items() if drop}
        if any(self.crowning):
            figures["contact_from_toe"] = mm(self.contact_along_face * self.face_width)
        return figures

    def _face_check(self, heel: float) -> Check:
        share = self.face_width / heel
        wide = share > _USUAL_WIDTH * (1 + 1e-9)
        advice = "; past a third, the small teeth at the toe add little, and are hard to cut" if wide else ""
        return Check("face_width", not wide, f"the face is {share:.2f} of the cone distance{advice}")
