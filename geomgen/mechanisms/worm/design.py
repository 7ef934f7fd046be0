"""A worm drive's keys, and the worm, the hob and the wheel that they come to."""

import math
from dataclasses import replace
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from geomgen.analysis.spatial.mounting import Member, Mounting
from geomgen.design.fit_keys import Fits
from geomgen.design.keys import Allowance, Angle, Auto, Both, Count, Length, Modules, Size, about, upper_case
from geomgen.design.remedies import Ladder, Refusal, auto, less, more, more_teeth, rounded, shifts
from geomgen.design.solution import Solution
from geomgen.design.tooth_keys import Depth
from geomgen.errors import GeometryError
from geomgen.generation.sweeps import GenerationError
from geomgen.generation.worm_hob import Hob
from geomgen.generation.worm_wheel import Contact, Rim, Wheel
from geomgen.geometry.arrays import frame, motion
from geomgen.geometry.thread_forms import Form, WormFlank
from geomgen.geometry.thread_roots import Groove, RoundRoot
from geomgen.geometry.threads import Thread
from geomgen.geometry.tolerances import THINNEST
from geomgen.mechanisms.bores import Bore, bore
from geomgen.mechanisms.gearing.design import Gearing
from geomgen.mechanisms.involute.pairing import blaming
from geomgen.mechanisms.worm.dimensions import Drive, wheel_tip_check
from geomgen.mechanisms.worm.efficiency import Sliding
from geomgen.report import Verdict

_PARTS = ("worm", "wheel")
_MOST_SHIFT = 2
_MOST_OVERLAP = 0.003  # modules; less than this gets a warning
_MOST_PITCHES = 1000  # along a worm
# Where a key is left to the solver, it takes the first of these that fits.
_ROOT_RADII = (0.3, 0.25, 0.2, 0.15, 0.1, 0.05)  # modules
_RIM_HEIGHTS = (0.5, 0.4, 0.3, 0.2, 0.1, 0.0)  # modules above the bottom of the throat
_WIDEST_FACE = 0.85  # of the hob's tip diameter; past it the teeth are too small a part of what is generated
_FACE_SHARES = (1.0, 0.85, 0.7, 0.55, 0.4)  # of the usual face width
_STEEPER = [22.5, 25.0, 30.0]


class Worm(Gearing):
    """A cylindrical `worm`, and the throated `wheel` that a hob of its form generates. Lists run worm, wheel."""

    kind: ClassVar[str] = "worm"
    _noun: ClassVar[str] = "worm drive"
    _main_keys: ClassVar = ("module", "starts", "teeth", "worm_diameter", "form", "torque", "speed", "material")
    _key_groups: ClassVar = {"teeth": "starts worm_* form hand", "cutting tools": "hob_oversize grinding_diameter"}
    _members: ClassVar[tuple[str, ...]] = _PARTS

    module: Annotated[
        Length, Field(ge=0.05, le=200), about("axial module of the worm, which is the wheel's transverse module", 3.0)
    ]
    starts: Annotated[Count, Field(ge=1, le=20), about("number of threads on the worm, up to 20", 2)] = 1
    teeth: Annotated[Count, Field(ge=6, le=1000), about("number of teeth of the wheel", 30)]
    worm_diameter: Annotated[
        Auto[Size],
        about("reference diameter of the worm; by default 10 modules, or 2.5 for each start if that is more", 44.0),
    ] = None
    form: Annotated[Form, BeforeValidator(upper_case), about("flank form of the worm and the hob", "ZI")] = "ZA"
    hand: Annotated[Literal["right", "left"], about("hand of both parts", "left")] = "right"
    pressure_angle: Annotated[
        Angle,
        Field(ge=10, le=35),
        about("pressure angle in the normal section; in forms ZN and ZK it is the tool's", 20.0),
    ] = 20.0
    shift: Annotated[
        Auto[Annotated[Modules, Field(ge=-_MOST_SHIFT, le=_MOST_SHIFT)]],
        about("profile shift coefficient of the wheel; by default it meets center_distance, or is 0", 0.25),
    ] = None
    center_distance: Annotated[
        Auto[Size], about("centre distance; it sets the shift or, if worm_diameter is left out, that diameter", 63.0)
    ] = None
    face_width: Annotated[
        Auto[Size], about("face width of the wheel; by default it suits the worm's diameter", 22.0)
    ] = None
    outer_diameter: Annotated[
        Auto[Size], about("outer diameter of the wheel; by default the throat diameter plus one module", 99.0)
    ] = None
    worm_length: Annotated[
        Auto[Size], about("length of the worm's thread; by default that of the contact plus one pitch", 60.0)
    ] = None
    addendum: Annotated[Depth, about("addendum of both parts", 1.0)] = 1.0
    dedendum: Annotated[Auto[Depth], about("dedendum of both parts; by default the addendum plus 0.25", 1.2)] = None
    root_radius: Annotated[
        Auto[Annotated[Modules, Field(ge=0.05, le=2)]],
        about("radius of the worm's root and the hob's tip, in the axial section; by default 0.3, or less to fit", 0.2),
    ] = None
    backlash: Annotated[Allowance, about("backlash normal to the reference helix; it all comes off the worm", 0.1)] = (
        0.0
    )
    hob_oversize: Annotated[
        Allowance,
        about("how much the hob's diameter exceeds the worm's, to keep the contact off the ends of the teeth", 1.5),
    ] = 0.0
    grinding_diameter: Annotated[
        Auto[Size],
        about(
            "diameter of the disc that grinds form ZK, at the worm's reference cylinder; by default 60 modules", 200.0
        ),
    ] = None
    bore: Annotated[Both[Allowance], Fits("bore", _PARTS), about("bore diameter; 0 for none", [0.0, 30.0])] = (0.0, 0.0)
    keyway: Annotated[Both[bool], about("a DIN 6885 keyway in the bore", [False, True])] = (False, False)

    def _solve(self) -> Solution:
        m, (diameter, shift) = self.module, self._diameter_and_shift()
        flank = self._flank(diameter / 2)
        if self.teeth / 2 + shift < self._dedendum + 0.25:
            raise Refusal("the wheel has next to no core", teeth=more_teeth, shift=auto, center_distance=auto)
        distance = flank.radius + m * (self.teeth / 2 + shift)
        thread, hob = self._thread_and_hob(flank, distance)
        full_throat = flank.radius - self.addendum * m
        wheel, contact = self._wheel(hob, flank, distance, throat=max(full_throat, thread.form_radius))
        length = self.worm_length or rounded(contact.length + flank.pitch, 2, math.ceil)
        if not m <= length <= _MOST_PITCHES * flank.pitch:
            raise Refusal(f"a worm must be from one module to {_MOST_PITCHES} pitches long", worm_length=auto)
        thread = replace(thread, length=length)
        bores = self._bore(0, thread.inner_radius), self._bore(1, wheel.root_radius)
        drive = Drive(
            flank=flank,
            thread=thread,
            wheel=wheel,
            bores=bores,
            shift=shift,
            backlash=self.backlash,
            contact=contact,
            cut_back=wheel.rim.throat_radius - full_throat,
        )
        # A large shift takes the pitch point off the flanks.
        pitch_radius = float(np.clip(flank.radius + shift * m, *thread.flank_radii))
        sliding = Sliding(flank, pitch_radius, self.speed, self.friction)
        # The worm's ridge on its +X points at the wheel, which is turned to offer it a space.
        beside = frame(np.array([distance, 0.0, 0.0]), np.array([0.0, 1.0, 0.0]), np.array([-1.0, 0.0, 0.0]))
        rate = -thread.hand * self.starts / self.teeth
        members = (
            Member(name="worm", body=bores[0].through(thread), frame=beside),
            Member(name="wheel", body=drive.wheel_body(), frame=motion(math.pi / self.teeth), rate=rate),
        )
        title = f"Worm drive, form {self.form}, {self.starts}-start worm and {self.teeth} teeth, module {m:g}"
        sizes = ("ratio", "center_distance", "lead_angle", "tip_diameter", "efficiency", "self_locking")
        solution = self._in_mesh(
            Mounting(members=members, pitch_point=np.array([m * self.teeth / 2, 0.0, 0.0]), module=flank.normal_module),
            figures=drive.figures() | sliding.figures(),
            checks=(*drive.checks(), sliding.check()),
            worked_out={
                "worm_diameter": diameter,
                "shift": shift,
                "center_distance": distance,
                "face_width": wheel.rim.width,
                "outer_diameter": 2 * wheel.rim.outer_radius,
                "worm_length": length,
                "dedendum": self._dedendum,
                "root_radius": round(hob.corner.radius / m, 12),
                "grinding_diameter": 2 * flank.disc_radius if self.form == "ZK" else None,
            },
            headline=Verdict(title, sizes, assumed=sliding.assumed()),
            manufacturing=drive.manufacturing,
            usual_friction=sliding.friction,
            ideal=drive.conjugate,
        )
        if self.hob_oversize and not self._has_errors:
            self._require_play(solution.figures["mounted_backlash"].value)
        return solution

    def _require_play(self, play: float) -> None:
        """Refuse a wheel that jams, as it may where a larger hob's profile is not quite the worm's."""
        if play < -_MOST_OVERLAP * self.module:
            raise Refusal(
                f"in form {self.form} a larger hob leaves a wheel that overlaps the worm by {-play:.2g} mm",
                hob_oversize=[rounded(self.hob_oversize / 3, 1), 0.0],
                backlash=[rounded(self.backlash - 1.3 * play, 2, math.ceil)],
                form=["ZI"],
            )

    @property
    def _dedendum(self) -> float:
        return self.dedendum or round(self.addendum + 0.25, 12)

    def _diameter_and_shift(self) -> tuple[float, float]:
        m, distance = self.module, self.center_distance
        if distance and not self.worm_diameter:
            shift = self.shift or 0.0
            return round(2 * distance - m * (self.teeth + 2 * shift), 9), shift
        # Our default keeps the lead angle under 22°.
        diameter = self.worm_diameter or round(m * max(10, 2.5 * self.starts), 9)
        if not distance:
            return diameter, self.shift or 0.0
        needed = round((distance - diameter / 2) / m - self.teeth / 2, 12) + 0.0
        if abs(needed) > _MOST_SHIFT or (self.shift is not None and abs(needed - self.shift) * m > 1e-6):
            raise Refusal(f"it takes a shift of {needed:.6g}", center_distance=auto, shift=auto, worm_diameter=auto)
        return diameter, needed if self.shift is None else self.shift

    def _flank(self, radius: float) -> WormFlank:
        m = self.module
        if self.grinding_diameter and self.form != "ZK":
            raise Refusal("only form ZK depends on it", grinding_diameter=auto, form=["ZK"])
        if round(self._dedendum - self.addendum, 9) < 0.05:
            raise Refusal("the roots need 0.05 modules of clearance or more", dedendum=auto, addendum=less)
        if radius < (self._dedendum + 0.25) * m:
            raise Refusal("the worm has next to no core", worm_diameter=[None, rounded(8 * m)], center_distance=auto)
        disc = self.grinding_diameter or rounded(60 * m, 2)
        if disc < 8 * m * self._dedendum:
            raise Refusal("the grinding wheel is too small for the groove", grinding_diameter=auto)
        return WormFlank(
            form=self.form,
            module=m,
            starts=self.starts,
            radius=radius,
            pressure_angle=math.radians(self.pressure_angle),
            depth=self._dedendum * m,
            disc_radius=disc / 2,
        )

    def _thread_and_hob(self, flank: WormFlank, distance: float) -> tuple[Thread, Hob]:
        """Return the worm's thread, whose length is still to be set, and the hob."""
        m, radius, hand = self.module, flank.radius + self.hob_oversize / 2, 1 if self.hand == "right" else -1
        lead_angle = math.asin(self.starts * flank.normal_module / (2 * radius))
        tool = replace(flank, radius=radius, module=flank.normal_module / math.cos(lead_angle))
        tool = tool if self.hob_oversize else flank
        gentler: dict[str, Ladder] = {
            "pressure_angle": _STEEPER,
            "worm_diameter": more(2 * flank.radius),
            "form": ["ZA"],
        }
        try:
            sharp, tool_width = flank.half_width, tool.half_width
        except GeometryError as error:
            raise Refusal(str(error), **gentler, grinding_diameter=less(2 * flank.disc_radius)) from None
        thinning = self.backlash / math.cos(flank.lead_angle)
        thread = Thread(
            pitch=flank.pitch,
            starts=self.starts,
            hand=hand,
            half_width=lambda radius: sharp(radius) - thinning / 2,
            inner_radius=flank.radius - flank.depth,
            outer_radius=flank.radius + self.addendum * m,
            length=flank.pitch,
        )
        if thread.thickness(thread.outer_radius) < THINNEST * m:
            raise Refusal("the worm's thread comes to a point", backlash=less, addendum=less, pressure_angle=less)
        root, corner = self._roundings(
            Groove(lambda height: (flank.pitch - thread.thickness(thread.inner_radius + height)) / 2, thread.depth),
            Groove(lambda depth: float(tool_width(np.asarray(radius + tool.depth - depth))), thread.depth),
        )
        thread = thread.rounded(root.radius)
        least = radius - tool.depth
        if self.form == "ZI":
            least = max(least, tool.base_radius + 0.01 * m)
            # The involute ends on its base cylinder, so the root's rounding must reach past that.
            if thread.form_radius < (lowest := flank.base_radius + 0.05 * m):
                filled = thread.rounded(thread.fillet_reaching(lowest)) if lowest < flank.radius - m / 2 else None
                if filled is None or filled.inner_radius != thread.inner_radius:
                    raise Refusal(f"the involute ends far above the root, at Ø{2 * flank.base_radius:.5g}", **gentler)
                thread = filled
        return thread, Hob(
            flank=tool,
            hand=hand,
            corner=corner,
            least_radius=least,
            distance=distance + self.hob_oversize / 2,
            swivel=hand * (tool.lead_angle - flank.lead_angle),
            teeth=self.teeth,
        )

    def _roundings(self, *grooves: Groove) -> list[RoundRoot]:
        """Return arcs of one radius that stay within the clearance, and leave a land at the bottom of each groove."""
        m, clearance = self.module, (self._dedendum - self.addendum) * self.module
        for size in [self.root_radius] if self.root_radius else _ROOT_RADII:
            if all(size * m <= groove.radius_reaching(clearance) for groove in grooves):
                arcs = [groove.rounded(size * m) for groove in grooves]
                if all(arc.half_land >= THINNEST * m / 2 for arc in arcs):
                    return arcs
        raise Refusal(
            "the rounding of the roots does not fit in their clearance and width",
            root_radius=auto,
            worm_diameter=more,
            pressure_angle=less,
            dedendum=[None, round(self.addendum + 0.1, 3)],
            addendum=less,
        )

    def _wheel(self, hob: Hob, flank: WormFlank, distance: float, *, throat: float) -> tuple[Wheel, Contact]:
        m, least = self.module, distance - throat
        outer = self.outer_diameter / 2 if self.outer_diameter else least + _RIM_HEIGHTS[0] * m
        if not least - 1e-9 <= outer <= least + 0.75 * throat:
            limits = f"from that of the throat, {2 * least:.6g}, to {2 * least + 1.5 * throat:.6g} mm"
            raise Refusal(f"the wheel's outer diameter must be {limits}", outer_diameter=auto)
        # The usual face is the chord of the worm's reference circle that its tip circle cuts off a tangent.
        usual = 2 * math.sqrt((flank.radius + m) ** 2 - flank.radius**2)
        widths = [self.face_width] if self.face_width else [rounded(share * usual, 2) for share in _FACE_SHARES]
        remedies: dict[str, Ladder] = {
            "face_width": less,
            "pressure_angle": _STEEPER,
            "teeth": more_teeth,
            "shift": [0.0, 0.25, 0.5],
        }
        if widths[0] < THINNEST * m:
            raise Refusal("the wheel is too narrow to make", face_width=auto)
        for width in widths:
            rim = Rim(distance=distance, throat_radius=throat, outer_radius=outer, width=width)
            try:
                wheel = Wheel.cut(hob, rim, m * self.teeth / 2)
                break
            except GenerationError as error:
                cause = str(error)
        else:
            raise Refusal(cause, **remedies, hob_oversize=less, worm_diameter=more, center_distance=auto)
        if rim.width > _WIDEST_FACE * 2 * hob.tip_radius:
            cause = "the face is nearly as wide as the hob, and reaches far past the ends of the teeth"
            raise Refusal(f"{cause}; steps in [parts.wheel] make a wide hub", face_width=auto)
        for height in () if self.outer_diameter else _RIM_HEIGHTS[1:]:
            if not wheel_tip_check(wheel).ok:
                wheel = replace(wheel, rim=replace(rim, outer_radius=least + height * m))
        if wheel.thicknesses.min() < THINNEST * m:
            pointed = wheel.tip_thickness < THINNEST * m
            raise Refusal(
                "the wheel's teeth come to a point" if pointed else "the hob cuts through the wheel's teeth",
                outer_diameter=auto,
                **remedies | {"shift": shifts(self.shift or 0, -1 if pointed else 1)},
                addendum=less,
                center_distance=auto,
            )
        try:
            return wheel, wheel.contact(self.addendum * m)
        except GenerationError as error:
            raise Refusal(str(error), **remedies, addendum=more, center_distance=auto) from None

    def _bore(self, member: int, root_radius: float) -> Bore:
        with blaming(member, _PARTS[member]):
            return bore(self.bore[member], self.keyway[member], root_radius, THINNEST * self.module)
