"""Two Novikov gears in mesh."""

import math
from dataclasses import replace
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import (
    Allowance,
    Angle,
    Auto,
    Both,
    Each,
    Herringbone,
    Length,
    Module,
    Modules,
    Rotation,
    Size,
    Stress,
    ToothCount,
    Torque,
    about,
)
from geomgen.design.material_keys import Unstated
from geomgen.design.properties import Properties
from geomgen.design.remedies import Refusal, auto, less, more, rounded
from geomgen.design.solution import Solution
from geomgen.geometry.arrays import Array
from geomgen.geometry.numerics import root
from geomgen.mechanisms.endurance import ApplicationFactor, require_torque
from geomgen.mechanisms.involute.pairing import blaming
from geomgen.mechanisms.novikov import checks, figures, results
from geomgen.mechanisms.novikov.arc_rack import ArcRack
from geomgen.mechanisms.novikov.drive import PARTS, Drive
from geomgen.mechanisms.novikov.keys import ArcRackDesign
from geomgen.mechanisms.novikov.manufacturing import manufacturing
from geomgen.mechanisms.novikov.pair import WHOLE, Pair
from geomgen.mechanisms.novikov.rating import (
    BENDING_STRESS,
    CLEARANCE,
    CONTACT_STRESS,
    HELIX_RANGE,
    Allowed,
    Family,
    forms_for,
)
from geomgen.mechanisms.novikov.verdict import allowed_stresses, judged_checks, rated
from geomgen.mechanisms.novikov.wheel import Cutting, Wheel
from geomgen.report import Verdict

_LEAST_HELIX, _MOST_HELIX = 2.0, 45.0
_MOST_OVERLAP = 4  # that a torque may ask for; a wider face would not share its load evenly
_SHIFT_ROUNDING = 2e-4  # modules, by which shifts quoted to four places may disagree with the backlash
_HELIX_ROUNDING = math.radians(0.006)

Shift = Annotated[Modules, Field(ge=0, le=10)]
AllowedStress = Annotated[Stress, Field(ge=1, le=10_000)]
Helix = Annotated[Angle, Field(ge=-_MOST_HELIX, le=_MOST_HELIX)]


class Novikov(ArcRackDesign):
    """Circular-arc helical gears with two lines of action. Lists run pinion, wheel; one value stands for both."""

    kind: ClassVar[str] = "novikov"
    _noun: ClassVar[str] = "Novikov pair"
    _main_keys: ClassVar = ("module", "teeth", "helix_angle", "face_width", "center_distance", "torque", "material")
    _key_groups: ClassVar = {"teeth": "tangential_shift clearance", "material": "allowable_* roughness"}

    module: Module
    teeth: Annotated[Each[ToothCount], about("numbers of teeth", [13, 47])]
    helix_angle: Annotated[
        Auto[Helix],
        about("helix angle of the pinion, from 2° to 45°; positive is right-handed; optimised by default", 20.0),
    ] = None
    center_distance: Annotated[Auto[Size], about("centre distance; it sets the helix angle", 125.0)] = None
    face_width: Annotated[Both[Auto[Size]], about("face width; by default a whole number of axial pitches", 40.0)] = (
        None,
        None,
    )
    herringbone: Herringbone = False
    backlash: Annotated[
        Auto[Allowance],
        about(
            "backlash in the normal section; by default the least that the rack can cut, 0 for the default rack", 0.1
        ),
    ] = None
    tangential_shift: Annotated[
        Both[Auto[Shift]],
        about("distance between the tool's two positions, which thins the teeth; optimised by default", [0.07, "auto"]),
    ] = (
        None,
        None,
    )
    clearance: Annotated[
        Modules, Field(ge=0, le=1), about("radial clearance between each tip and its mate's root", 0.2)
    ] = CLEARANCE
    tip_diameter: Annotated[
        Both[Auto[Size]], about("tip diameter; by default it follows from the clearance", [59.5, "auto"])
    ] = (None, None)
    bore: Annotated[Both[Allowance], Fits("bore", PARTS), about("bore diameter; 0 for none", [16.0, 30.0])] = (0.0, 0.0)
    keyway: Annotated[Both[bool], about("a DIN 6885 keyway in the bore", True)] = (False, False)
    torque: Annotated[
        Auto[Torque], about("torque on the pinion, for the stresses and checks; by default the rated torque", 20.0)
    ] = None
    application_factor: ApplicationFactor = 1.0
    allowable_contact_stress: Annotated[
        AllowedStress, about("allowable peak Hertzian pressure; a material replaces the default", 900.0)
    ] = Unstated(CONTACT_STRESS)
    allowable_bending_stress: Annotated[
        Both[AllowedStress], about("allowable root stress; a material replaces the default", 390.0)
    ] = (
        Unstated(BENDING_STRESS),
        Unstated(BENDING_STRESS),
    )
    roughness: Annotated[
        Length, Field(ge=0, le=0.1), about("roughness Rq of each flank, for the check of the oil film", 0.0008)
    ] = 0.0004
    rotation: Rotation = 0.0

    def _solve(self) -> Solution:
        require_torque(self.torque, self.application_factor)
        drive = self._drive()
        allowed, parts = drive.rating.allowed, self._parts()
        judged = judged_checks(allowed, parts, self.module, self.application_factor) if self.torque else []
        verdict, safeties = rated(drive, parts, self.application_factor) if self.torque else (Verdict(), {})
        torque = self.application_factor * (self.torque or 0.0)
        return Solution(
            parts={name: gear.body() for name, gear in zip(PARTS, drive.gears, strict=True)},
            motion=drive.placements,
            figures=figures.figures(drive) | safeties,
            checks=checks.checks(drive, self.roughness, judged),
            worked_out=self._rack_keys()
            | {
                "helix_angle": round(math.degrees(drive.gears[0].cutting.helix), 12),
                "center_distance": drive.center_distance,
                "face_width": [gear.face_width for gear in drive.gears],
                "backlash": drive.family.backlash * self.module if self.backlash is None else self.backlash,
                "tangential_shift": [gear.cutting.shift for gear in drive.gears],
                "allowable_contact_stress": allowed.contact,
                "allowable_bending_stress": allowed.bending,
                "tip_diameter": [2 * gear.tip_radius for gear in drive.gears],
            },
            results=results.results(drive, math.radians(self.rotation)),
            manufacturing=lambda: {name: manufacturing(drive, member) for member, name in enumerate(PARTS)},
            verdict=self._headline() | verdict,
            torques={"pinion": torque, "wheel": torque * self.teeth[1] / self.teeth[0]} if torque else {},
            transmission=drive.transmission,
        )

    def _headline(self) -> Verdict:
        title = f"Novikov gear pair, {self.teeth[0]} and {self.teeth[1]} teeth, module {self.module:g}"
        return Verdict(title, ("center_distance", "helix_angle", "tip_diameter", "face_width", "rated_torque"))

    def _drive(self) -> Drive:
        rack = self._rack()
        helix = self._given_helix(rack)
        self._require_parts(rack, helix)
        if helix is None:
            helix = self._best_helix(rack)
        backlash, total, first = self._shifts(self._pair(rack, helix))
        family = self._family(rack, backlash, helix)
        rating = family.rating(self._teeth(), helix)
        tips = self._tips(rating.pair)
        addenda = np.array(tips)[:, None] / self.module - rating.pair.radii
        rating = replace(rating, total_shift=np.array([total]), addenda=addenda, pinion_shift=first)
        one_pitch = 2 * self._halves * (rating.force * rating.pair.lever).item() * self.module**3 / 1000
        pitches = min(_MOST_OVERLAP, max(1, math.ceil((self.torque or 0) / one_pitch - WHOLE)))
        shifts = rating.shifts[:, 0].tolist()
        return Drive(family, rating, self._gears(rack, helix, shifts, tips, pitches), self.torque)

    def _require_parts(self, rack: ArcRack, helix: float | None) -> None:
        """Refuse the faults that no choice left to the optimiser could mend, found before any tooth is rated."""
        if helix is None:
            self._whole_overlap_angles()
            for member, count in enumerate(self.teeth):
                with blaming(member, PARTS[member]):
                    Cutting(rack, self.module, count, HELIX_RANGE[1], 0.0).outline()
            return
        pair = self._pair(rack, helix)
        _, total, first = self._shifts(pair)
        self._gears(rack, helix, [0.0, 0.0] if first is None else [first, total - first], self._tips(pair), 1)

    def _gears(
        self, rack: ArcRack, helix: float, shifts: list[float], tips: list[float], pitches: int
    ) -> tuple[Wheel, Wheel]:
        pitch = math.pi * self.module / math.sin(helix)
        width = self._given_width or self._halves * pitches * pitch
        if (overlap := width / (self._halves * pitch)) < 1 - WHOLE:
            raise self._short_face(f"it is {math.floor(overlap * 1e4) / 1e4:g}", self._halves * pitch)
        hand, gears = math.copysign(1, self.helix_angle or 1), []
        for member, way in enumerate((hand, -hand)):
            cutting = Cutting(rack, self.module, self.teeth[member], way * helix, shifts[member])
            with blaming(member, PARTS[member]):
                own = self.face_width[member] or width, self.herringbone, self.bore[member], self.keyway[member]
                gears.append(Wheel(cutting, tips[member], *own))
        return gears[0], gears[1]

    def _given_helix(self, rack: ArcRack) -> float | None:
        given = None if self.helix_angle is None else math.radians(abs(self.helix_angle))
        if given is not None and given < math.radians(_LEAST_HELIX):
            raise self._short_face(f"a helix angle under {_LEAST_HELIX:g}° gives next to none", None)
        if self.center_distance is None:
            return given

        def distance(helix: float) -> float:
            return self.module * self._pair(rack, helix).center_distance.item()

        wanted, ends = self.center_distance, (math.radians(_LEAST_HELIX), math.radians(_MOST_HELIX))
        if given is not None and abs(distance(given) - wanted) < 1e-9 * wanted:
            return given
        usual = distance(given or math.radians(20))
        if not distance(ends[0]) <= wanted <= distance(ends[1]):
            raise Refusal(
                f"helix angles from {_LEAST_HELIX:g}° to {_MOST_HELIX:g}° put these gears {distance(ends[0]):.6g} to "
                f"{distance(ends[1]):.6g} mm apart",
                center_distance=[rounded(usual, 3), rounded(usual, 7), None],
                module=[rounded(self.module * wanted / usual, digits) for digits in (2, 3)],
            )
        helix = root(lambda angle: distance(angle) - wanted, *ends)
        if given is not None and abs(helix - given) > _HELIX_ROUNDING:
            raise Refusal(
                f"this centre distance needs a helix angle of {math.degrees(helix):.4f}°; the one given puts the gears "
                f"{usual:.4f} mm apart",
                helix_angle=[math.copysign(round(math.degrees(helix), 3), self.helix_angle or 1)],
                center_distance=[None],
            )
        return helix

    def _best_helix(self, rack: ArcRack) -> float:
        backlash = self._shifts(self._pair(rack, sum(HELIX_RANGE) / 2), provisional=True)[0]
        family = self._family(rack, backlash, None)
        angles = self._whole_overlap_angles()
        if len(angles) < 2:
            return angles[0] if angles else float(family.best_helix(self._teeth()).item())
        return angles[int(family.capacity(np.repeat(self._teeth(), len(angles), axis=1), np.array(angles)).argmax())]

    def _whole_overlap_angles(self) -> list[float]:
        """Return the helix angles to choose from for a given face width."""
        if not self._given_width:
            return []
        step = math.pi * self.module * self._halves / self._given_width
        if step > math.sin(math.radians(_MOST_HELIX)):
            least = self._given_width * step / math.sin(HELIX_RANGE[1])
            raise self._short_face(f"no helix angle up to {_MOST_HELIX:g}° gives that", least)
        fewest = math.ceil(math.sin(HELIX_RANGE[0]) / step)
        most = max(fewest, math.floor(math.sin(HELIX_RANGE[1]) / step))
        return [math.asin(count * step) for count in sorted({round(n) for n in np.linspace(fewest, most, 200)})]

    def _short_face(self, fault: str, least_width: float | None) -> Refusal:
        sine = math.pi * self.module * self._halves / (self._given_width or math.inf)
        angles = [rounded(math.degrees(math.asin(sine)), 4, math.ceil)] if 0 < sine < 1 else []
        widths = [rounded(least_width, 4, math.ceil)] if least_width else []
        helices = [math.copysign(angle, self.helix_angle or 1) for angle in (*angles, 20.0)]
        ladders = {"face_width": [(width, width) for width in widths], "helix_angle": helices}
        return Refusal(
            "Novikov teeth pass the motion on along their face, so the axial overlap"
            f"{' of each half' * self.herringbone} must be at least 1, and {fault}",
            **(ladders if widths else {"helix_angle": helices}),
        )

    def _shifts(self, pair: Pair, provisional: bool = False) -> tuple[float, float, float | None]:
        """Return the backlash, the sum of the shifts, and the pinion's where a key settles it."""
        m, (first, second) = self.module, self.tangential_shift
        tight = pair.tight_shifts(pair.rack.contact_angle).item()
        backlash = max(0.0, -tight) if self.backlash is None else self.backlash / m
        slack = math.inf if provisional else _SHIFT_ROUNDING
        if first is not None and second is not None:
            play = first + second - tight
            if play < -slack or (self.backlash is not None and abs(play - backlash) > slack):
                raise Refusal(
                    f"the shifts must add up to {tight:.4f} plus the backlash in modules, not {first + second:.4f}",
                    tangential_shift=auto,
                    backlash=auto,
                )
            total = max(first + second, tight)
            return total - tight if self.backlash is None else backlash, total, first
        if tight + backlash < -slack:
            raise Refusal(
                f"this rack's own teeth leave a backlash of {-tight * m:.4g} mm, and shifts can only add to it",
                backlash=[rounded(-tight * m, 3, math.ceil), None],
            )
        total = max(0.0, tight + backlash)
        if backlash > 1:
            raise Refusal("it would take over a module off the teeth", backlash=less(m), foot_center_offset=[0.0])
        if max(first or 0, second or 0) > total + slack:
            raise Refusal(
                f"the two shifts share {total:.4f} at this backlash, and neither can be negative",
                tangential_shift=auto,
                backlash=[rounded((max(first or 0, second or 0) - tight) * m, 2, math.ceil)],
            )
        pinion = first if second is None else total - second
        return backlash, total, None if pinion is None else min(max(pinion, 0.0), total)

    def _tips(self, pair: Pair) -> list[float]:
        """Return the radii of both tips, in mm, by equation (51)."""
        m, rack, tips = self.module, pair.rack, []
        for member, given in enumerate(self.tip_diameter):
            reach = (pair.center_distance - pair.radii[1 - member]).item() + rack.dedendum
            tips.append(m * (reach - self.clearance) if given is None else given / 2)
            addendum = tips[-1] / m - pair.radii[member].item()
            with blaming(member, PARTS[member]):
                if tips[-1] > m * reach + 1e-9:
                    raise Refusal(f"the tip would strike the mate's root from Ø{2 * m * reach:.6g}", tip_diameter=auto)
                if addendum < rack.head_v(math.pi / 2) and (gap := rack.least_gap(addendum)) < -2e-5:
                    raise Refusal(
                        f"the arcs cannot mate: the head would cut {-gap * m:.3g} mm into the mate's root fillet",
                        tip_diameter=auto,
                        clearance=lambda value: more(value or 0.05),
                        root_radius=less,
                    )
        return tips

    def _family(self, rack: ArcRack, backlash: float, helix: float | None) -> Family:
        materials = (self._properties(name).elastic for name in PARTS)
        forms = [forms_for(rack, (z, z), backlash, own, helix) for z, own in zip(self.teeth, materials, strict=True)]
        return Family(rack, forms, self._allowed(), backlash, self.clearance)

    def _allowed(self) -> Allowed:
        stated = self.allowable_contact_stress, self.allowable_bending_stress
        return allowed_stresses(self._parts(), self.module, self.application_factor, *stated)

    def _parts(self) -> dict[str, Properties]:
        return {name: self._properties(name) for name in PARTS}

    def _pair(self, rack: ArcRack, helix: float) -> Pair:
        return Pair(rack, self._teeth(), np.array([helix]))

    def _teeth(self) -> Array:
        return np.array(self.teeth, dtype=float)[:, None]

    @property
    def _halves(self) -> int:
        return 2 if self.herringbone else 1

    @property
    def _given_width(self) -> float | None:
        """This is the face width that both gears share."""
        return min(filter(None, self.face_width), default=None)
