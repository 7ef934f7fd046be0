"""A face gear drive's keys, and the shaper, the wheel and the pinion that they come to."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from geomgen.analysis.spatial.mounting import Member, Mounting
from geomgen.design.fit_keys import Fits
from geomgen.design.keys import Allowance, Auto, Backlash, Each, Modules, Size, ToothCount, about
from geomgen.design.manufacturing import Manufacturing
from geomgen.design.remedies import Refusal, auto, less, more, more_teeth, rounded, shifts
from geomgen.design.solution import Figure, Solution, degrees, mm, side_by_side
from geomgen.design.tooth_keys import Depth
from geomgen.generation.face_shaper import FaceShaper
from geomgen.geometry.arrays import frame, motion
from geomgen.geometry.involute import inv
from geomgen.geometry.meridian import Segment
from geomgen.geometry.numerics import boundary
from geomgen.geometry.tolerances import THINNEST
from geomgen.mechanisms.bores import bore
from geomgen.mechanisms.face_gear.wheel import RUN_OUT, FaceWheel, face_shaper
from geomgen.mechanisms.gearing.design import Gearing
from geomgen.mechanisms.involute import keys
from geomgen.mechanisms.involute.cutting import rack_cut
from geomgen.mechanisms.involute.manufacturing import manufacturing
from geomgen.mechanisms.involute.pairing import blaming, contact_ratio_check, named
from geomgen.mechanisms.involute.tips import choose_tip
from geomgen.mechanisms.involute.toothing import Toothing
from geomgen.mechanisms.involute.wheel import USUAL_TIP, Wheel
from geomgen.report import Verdict

_PARTS = ("pinion", "wheel")
_LEAST_RATIO = 1.5  # of the wheel's teeth to the shaper's
# In modules:
_CORNERS = 0.05, 0.2  # the least corner of a shaper, and the usual one
_LEAST_CLEARANCE = 0.1
_RIM = 4.0
_OVERHANG = 0.5  # of the pinion, at each end of the contact


class FaceGear(Gearing, keys.BasicRackDesign):
    """A spur `pinion` and a face gear, the `wheel`, whose axes meet at a right angle. Lists run pinion, wheel."""

    kind: ClassVar[str] = "face-gear"
    _noun: ClassVar[str] = "face-gear pair"
    _main_keys: ClassVar = ("module", "teeth", "shaper_teeth", "inner_diameter", "outer_diameter", "torque", "material")
    _key_groups: ClassVar = {
        "teeth": "inner_diameter outer_diameter",
        "flank modifications": "contact_diameter",
        "bores and rims": "rim_thickness",
    }
    _members, _toleranced = _PARTS, ("pinion",)

    teeth: Annotated[Each[ToothCount], about("numbers of teeth", [24, 100])]
    shaper_teeth: Annotated[
        Auto[ToothCount],
        about("number of teeth of the wheel's shaper; by default the pinion's; 1 to 3 more localise the contact", 26),
    ] = None
    shaper_addendum: Annotated[
        Auto[Depth], about("addendum of the shaper; by default the basic rack's dedendum", 1.25)
    ] = None
    shaper_tip_radius: Annotated[
        Auto[Annotated[Modules, Field(ge=_CORNERS[0], le=2)]],
        about("tip radius of the shaper, from 0.05; by default 0.2, or the largest that fits", 0.2),
    ] = None
    shift: Annotated[
        Modules,
        Field(ge=-1, le=1),
        about(
            "profile shift coefficient of the shaper and the pinion; positive lowers the wheel's tips and roots", 0.2
        ),
    ] = 0.0
    inner_diameter: Annotated[
        Auto[Size], about("inner diameter of the wheel's teeth; by default where undercut starts", 192.0)
    ] = None
    outer_diameter: Annotated[
        Auto[Size],
        Fits("shaft", ("wheel",)),
        about("outer diameter of the wheel; by default where its tips are 0.25 modules wide", 220.0),
    ] = None
    contact_diameter: Annotated[
        Auto[Size],
        about(
            "diameter on the wheel at which a larger shaper puts the contact; by default about the reference one", 197.0
        ),
    ] = None
    face_width: Annotated[
        Auto[Size], about("face width of the pinion; by default half a module past the contact at each end", 20.0)
    ] = None
    rim_thickness: Annotated[
        Auto[Size], about("thickness of the wheel under its roots; by default 4 modules", 10.0)
    ] = None
    backlash: Backlash = 0.0
    crowning: Annotated[
        Allowance, about("lengthwise crowning of the pinion; it is the drop at each end of a flank", 0.01)
    ] = 0.0
    tip_relief: Annotated[Allowance, about("tip relief of the pinion; it is the drop at the tip of a flank", 0.015)] = (
        0.0
    )
    tip_relief_height: Annotated[
        Auto[Size], about("how far below the tip the relief starts; by default half a module", 1.0)
    ] = None
    bore: keys.Bores = (0.0, 0.0)
    keyway: keys.Keyways = (False, False)

    def _solve(self) -> Solution:
        m, rack = self.module, self._rack()
        toothing = Toothing(m, self.teeth[0], rack, shift=self.shift, thinning=self.backlash / 2)
        # The shaper's teeth are thicker than the pinion's by the whole backlash.
        cutter = replace(toothing, teeth=self.shaper_teeth or self.teeth[0], thinning=-toothing.thinning)
        shaper, top = self._shaper(cutter), m * (self.addendum - self.shift)
        inner, outer = self._radii(shaper, top)
        contact = self._contact_radius(shaper, max(inner, shaper.undercut_radius), outer)
        angle = math.acos(shaper.least_radius / contact) if contact else rack.pressure_angle
        toothing, height = _inside_shaper(toothing, cutter, angle)
        with blaming(0, "pinion"):
            cut = rack_cut(self._with_limits("pinion", toothing))
        wheel = FaceWheel(shaper, cut, height, inner, outer, top, self._rim())
        wheel.require_sound()
        width, middle = self._pinion_face(wheel, contact)
        with blaming(0, "pinion"):
            finish = replace(keys.finish_of(self, "pinion"), face_width=width, outer_diameter=None)
            pinion = Wheel(cut, choose_tip(cut.toothing, None, []), finish)
        with blaming(1, "wheel"):
            hole = bore(self.bore[1], self.keyway[1], wheel.inner, THINNEST * m)

        # The pinion's +Z points outwards, and a space of it stands over the wheel's first tooth.
        stand = frame(np.array([middle, 0, height]), np.array([1.0, 0, 0]), np.array([0, 0, -1.0]))
        members = (
            Member(name="pinion", body=pinion.body(), frame=stand @ motion(math.pi / self.teeth[0])),
            Member(name="wheel", body=wheel.body(hole), frame=np.eye(4), rate=self.teeth[0] / self.teeth[1]),
        )
        own = {
            "reference_diameter": mm(m * self.teeth[1]),
            "face_width": mm(round(outer - inner, 9)),
            "tip_thickness": mm(wheel.tip_thickness),
            "mounting_distance": mm(height - wheel.back),
        } | hole.figures()
        on_pinion = pinion.figures() | {"face_width": mm(width), "mounting_distance": mm(middle + width / 2)}
        clearances = [height - pinion.tip.radius - wheel.root, height - toothing.root_radius - top]
        overlap = wheel.contact_ratio(pinion.working_tip_radius, angle) if contact else None
        checks = named("pinion", pinion.checks()) + named("wheel", wheel.checks())
        return self._in_mesh(
            Mounting(members=members, pitch_point=np.array([contact or (inner + outer) / 2, 0, 0]), module=m),
            figures={"ratio": Figure(self.teeth[1] / self.teeth[0])}
            | side_by_side(pinion=on_pinion, wheel=own)
            | wheel.figures()
            | ({} if overlap is None else {"contact_ratio": Figure(overlap)})
            | {
                "tip_clearance": Figure(clearances, "mm", _PARTS),
                "normal_backlash": mm(self.backlash * math.cos(rack.pressure_angle)),
            },
            checks=checks if overlap is None else (*checks, contact_ratio_check(overlap)),
            worked_out=self._rack_keys()
            | {
                "shaper_teeth": shaper.teeth,
                "shaper_addendum": round(shaper.addendum / m, 12),
                "shaper_tip_radius": round(shaper.corner_radius / m, 12),
                "inner_diameter": 2 * wheel.inner,
                "outer_diameter": 2 * wheel.outer,
                "contact_diameter": contact and 2 * contact,
                "face_width": width,
                "rim_thickness": wheel.rim,
                "tip_relief_height": pinion.worked_out()["tip_relief_height"],
            },
            headline=Verdict(
                title=f"Face gear drive, {self.teeth[0]} and {self.teeth[1]} teeth, module {m:.6g}",
                sizes=("ratio", "inner_diameter", "outer_diameter", "contact_ratio"),
            ),
            manufacturing=lambda: _manufacturing(pinion, wheel, cutter, own),
        )

    def _shaper(self, cutter: Toothing) -> FaceShaper:
        """Return the shaper that has these involutes, with any addendum and corner that were left open."""
        rack, teeth = cutter.rack, cutter.teeth
        if teeth < self.teeth[0]:
            cause = f"a pinion of {self.teeth[0]} teeth would jam in what a smaller shaper cuts"
            raise Refusal(cause, shaper_teeth=[self.teeth[0] + 1])
        if self.teeth[1] < _LEAST_RATIO * teeth:
            raise Refusal(
                f"the wheel needs at least {_LEAST_RATIO:g} times the shaper's {teeth} teeth",
                shaper_teeth=auto,
                teeth=[(self.teeth[0], 4 * teeth)],
            )

        def sound(addendum: float, corner: float) -> bool:
            return face_shaper(cutter, self.teeth[1], addendum, corner).is_sound(cutter.full_tip_radius)

        # A slim shaper is shortened, at the cost of the clearance under the pinion's tips.
        usual, least = rack.dedendum, rack.addendum + min(_LEAST_CLEARANCE, rack.clearance)
        addendum = self.shaper_addendum or _greatest(lambda each: sound(each, 2 * _CORNERS[0]), least, usual)
        if addendum <= rack.addendum or not sound(addendum, _CORNERS[0]):
            raise Refusal(
                f"a shaper with an addendum of {addendum:g} modules comes to a point, or leaves the pinion no room",
                shaper_addendum=auto,
                shift=shifts(self.shift, -1),
                pressure_angle=less,
                shaper_teeth=more_teeth(teeth),
            )
        wanted = self.shaper_tip_radius or _CORNERS[1]
        corner = _greatest(lambda each: sound(addendum, each), _CORNERS[0], wanted)
        if self.shaper_tip_radius and corner < wanted:
            raise Refusal(f"the shaper's tip holds {corner:g} modules at most", shaper_tip_radius=[corner, None])
        return face_shaper(cutter, self.teeth[1], addendum, corner)

    def _radii(self, shaper: FaceShaper, top: float) -> tuple[float, float]:
        """Return the radii of the teeth's ends. Those left open are the limits, rounded to the safe side."""
        m, limits = self.module, shaper.land_limits(USUAL_TIP * self.module, top)
        step = 10.0 ** math.floor(math.log10(m)) / 10
        if limits is None and not (self.inner_diameter and self.outer_diameter):
            raise Refusal(
                f"the wheel's tips are nowhere {USUAL_TIP} modules wide",
                pressure_angle=less,
                backlash=less,
                addendum=less,
                shift=shifts(self.shift, 1),
            )
        low, high = limits or (0.0, 0.0)
        inner = (self.inner_diameter or round(math.ceil(2 * low / step) * step, 9)) / 2
        outer = (self.outer_diameter or round(math.floor(2 * high / step) * step, 9)) / 2
        if outer - max(inner, shaper.undercut_radius) < m / 2:
            raise Refusal(
                f"there is no face between Ø{2 * inner:.6g} and Ø{2 * outer:.6g} that is free of undercut, which "
                f"starts inside Ø{2 * shaper.undercut_radius:.6g}",
                outer_diameter=auto,
                inner_diameter=auto,
                teeth=[(self.teeth[0], 4 * shaper.teeth)],
            )
        return inner, outer

    def _contact_radius(self, shaper: FaceShaper, inner: float, outer: float) -> float | None:
        """Return the radius to which a larger shaper confines the contact. It must lie between the two given."""
        if shaper.teeth == self.teeth[0]:
            if self.contact_diameter:
                cause = "with a shaper of the pinion's size, the contact covers the whole face"
                raise Refusal(cause, contact_diameter=auto, shaper_teeth=[self.teeth[0] + 2])
            return None
        if self.contact_diameter is None:
            quarter = (outer - inner) / 4
            return round(min(max(self.module * self.teeth[1] / 2, inner + quarter), outer - quarter), 9)
        if not 2 * inner < self.contact_diameter < 2 * outer:
            cause = f"it must lie on the whole flanks, between Ø{2 * inner:.6g} and Ø{2 * outer:.6g}"
            raise Refusal(cause, contact_diameter=[rounded(inner + outer, 4), None])
        return self.contact_diameter / 2

    def _rim(self) -> float:
        rim = self.rim_thickness or rounded(_RIM * self.module, 2, math.ceil)
        if rim < (RUN_OUT + 10 * THINNEST) * self.module:
            cause = f"it leaves no floor inside the teeth, where the shaper runs out {RUN_OUT} modules below the roots"
            raise Refusal(cause, rim_thickness=[*more(rim), None])
        return rim

    def _pinion_face(self, wheel: FaceWheel, contact: float | None) -> tuple[float, float]:
        """Return the pinion's width, and the distance of its middle from the wheel's axis."""
        # Teeth meet up to so far beside the plane of the axes, where the wheel's inner edge has curved inwards.
        nearest = math.sqrt(max(wheel.inner**2 - wheel.shaper.end_roll**2, 0))
        whole = rounded(wheel.outer - nearest + 2 * _OVERHANG * self.module, 2, math.ceil)
        width, middle = self.face_width or whole, (nearest + wheel.outer) / 2
        if width < whole and contact:
            # A narrow pinion stands as near to the localised contact as the wheel's face allows.
            spare = (whole - width) / 2
            middle = min(max(contact, middle - spare), middle + spare)
        if middle - width / 2 < 0:
            raise Refusal("the pinion would reach across the wheel's axis", face_width=[whole, None])
        return width, round(middle + width / 2, 2 - math.floor(math.log10(self.module))) - width / 2


def _inside_shaper(pinion: Toothing, shaper: Toothing, angle: float) -> tuple[Toothing, float]:
    """Return the pinion that meshes inside the shaper, as in a ring, at a pressure angle, and the z of its axis."""
    nominal = pinion.rack.pressure_angle
    less_shift = (shaper.teeth - pinion.teeth) * (inv(angle) - inv(nominal)) / (2 * math.tan(nominal))
    height = shaper.radius - (shaper.base_radius - pinion.base_radius) / math.cos(angle)
    return replace(pinion, shift=round(shaper.shift - less_shift, 12) + 0.0), height


def _greatest(holds: Callable[[float], bool], least: float, most: float) -> float:
    """Return the greatest size up to `most` that holds, in hundredths, or else the least."""
    return most if holds(most) else max(math.floor(100 * boundary(holds, least, most, steps=12)) / 100, round(least, 9))


def _manufacturing(
    pinion: Wheel, wheel: FaceWheel, shaper: Toothing, own: dict[str, Figure]
) -> dict[str, Manufacturing]:
    mates = {"shaft_angle": degrees(math.pi / 2), "mate_teeth": Figure(wheel.shaper.gear_teeth)}
    table = {
        "teeth": Figure(wheel.shaper.gear_teeth),
        "toothing": Figure("face gear, for a spur pinion"),
        "module": mm(shaper.module),
        "pressure_angle": degrees(shaper.rack.pressure_angle),
        "thinning_for_backlash": mm(-shaper.thinning),
        **own,
        **wheel.figures(),
        "shaper_shift": Figure(shaper.shift),
        "shaper_tooth_thickness": mm(shaper.thickness),
        "shaper_axis_to_back_face": mm(shaper.radius - wheel.back),
    }
    return {
        "pinion": manufacturing(pinion).with_rows(mates),
        "wheel": Manufacturing(
            table | mates | {"mate_teeth": Figure(pinion.toothing.teeth)},
            turned=True,
            reference=Segment((wheel.inner, 0.0), (wheel.outer, 0.0)),
            mounting=(wheel.pinion_height, wheel.back),
        ),
    }
