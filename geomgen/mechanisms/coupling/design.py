"""A gear coupling: its parts, its loads, and the search for its best crown."""

import math
from dataclasses import asdict, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import Field

from geomgen.design.keys import Auto, Compliance, Number, Power, Speed, Torque, about
from geomgen.design.material_keys import LeastSafety, MaterialKeys
from geomgen.design.part_keys import PartKeys
from geomgen.design.properties import Properties, inherited
from geomgen.design.remedies import Ladder, Refusal, auto, less, more, rounded
from geomgen.design.solution import Solution
from geomgen.geometry.tolerances import THINNEST
from geomgen.mechanisms import endurance
from geomgen.mechanisms.coupling import crowns
from geomgen.mechanisms.coupling.assembly import Assembly, sized
from geomgen.mechanisms.coupling.duty import Duty, Rating
from geomgen.mechanisms.coupling.keys import CouplingKeys, WholeKeys
from geomgen.mechanisms.coupling.rings import Rings
from geomgen.mechanisms.coupling.strength import Strength
from geomgen.mechanisms.power import nominal_torque
from geomgen.report import Check, Verdict

if TYPE_CHECKING:
    from geomgen.mechanisms.coupling.optimum import Optimum

_SOUND_END = 0.22  # modules of tip thickness that an optimal crown leaves at the ends of the teeth
_STAND_IN_LOAD = 16.0  # N on each tooth for each mm of face and of module, as on the paper's marine coupling
_FORMS_OF_KEYS = {"rigid": "flex-rigid", "spacer": "spacer"}  # by the first word of a key
_LOAD_KEYS = (
    "pair_compliance",
    "friction",
    "elastic_modulus",
    "poisson_ratio",
    "bolt_yield_strength",
    "least_wear_safety",
)
_BORE_KEYS = {"bore", "bore_shape", "bore_flat", "keyway", "keyways", "key_width", "key_depth", "spline"}  # of a table
_TITLES = {
    "teeth": "Gear coupling's hub and sleeve",
    "double": "Double gear coupling",
    "flex-rigid": "Flex-rigid gear coupling",
    "spacer": "Gear coupling with a spacer",
}
_MAIN_SIZES = (
    "overall_length",
    "flange_diameter",
    "shaft_gap",
    "face_width",
    "greatest_misalignment",
    "greatest_offset",
)


class Coupling(CouplingKeys):
    """A gear coupling. Its parts are `hub`, with barrel teeth, `sleeve`, and those that its `form` adds.

    Lists run hub, sleeve.
    """

    kind: ClassVar[str] = "coupling"

    torque: Annotated[
        Auto[Torque], about("nominal torque; with it, the report gives the loads on the teeth", 1000.0)
    ] = None
    power: Annotated[Auto[Power], about("power; with the speed, it takes the place of the torque", 150.0)] = None
    speed: Annotated[
        Auto[Speed],
        about("speed of the shafts; it gives the sliding speed, and the check of a spacer's whirling", 1500.0),
    ] = None
    application_factor: Annotated[
        endurance.ApplicationFactor,
        about("service factor K_A; every load and stress is that of the torque times this factor", 1.5),
    ] = 1.0
    pair_compliance: Annotated[
        Auto[Compliance],
        about("deflection of one pair of teeth over its force, with the axes in line; by default it is solved", 1e-5),
    ] = None
    friction: Annotated[
        Number,
        Field(ge=0, le=1),
        about("coefficient of friction between the teeth; it gives the loads on the shafts", 0.05),
    ] = 0.1
    least_wear_safety: Annotated[
        Auto[LeastSafety],
        about("safety factor wanted against wear by Dudley's rule; without it, wear does not count", 1.0),
    ] = None

    def _solve(self) -> Solution:
        self._refuse_keys_of_other_forms()
        endurance.require_torque(self._torque, self.application_factor)
        try:
            rings, lengths = sized(self)
            best = self._optimum(rings) if self.crown == "optimal" else None
            assembly = Assembly(rings, lengths, best.crown if best else None)
        except Refusal as refusal:
            raise self._blaming_the_tilt(refusal) from None
        rating = Rating(assembly, self._duty(), best)
        solution = Solution(
            parts=assembly.parts,
            motion=assembly.placements,
            figures=assembly.figures() | rating.figures(),
            checks=assembly.checks() + self._unused_keys(rings) + rating.checks(),
            manufacturing=assembly.manufacturing,
            results=rating.results(),
            worked_out=self._rack_keys() | assembly.worked_out(),
            verdict=self._headline(),
            transmission=assembly.transmission,
        )
        return self._with_verdict(solution, rating) if self._torque else solution

    @property
    def _torque(self) -> float | None:
        """This is the torque that the parts are loaded with, in N·m."""
        nominal = nominal_torque(self.torque, self.power, self.speed)
        return nominal * self.application_factor if nominal else None

    def _headline(self) -> Verdict:
        return Verdict(f"{_TITLES[self.form]}, {self.teeth} teeth, module {self.module:g}", _MAIN_SIZES)

    def _with_verdict(self, solution: Solution, rating: Rating) -> Solution:
        if whole := rating.assembly.whole:
            own_bores = [name for name in whole.hubs() if _BORE_KEYS & self.parts.get(name, {}).keys()]
        else:
            own_bores = list(solution.parts)
        parts = {name: self._properties(name) for name in solution.parts}
        strength = Strength(rating=rating, parts=parts, least_wear_safety=self.least_wear_safety, own_bores=own_bores)
        return replace(
            solution,
            figures={**solution.figures, **strength.figures()},
            verdict=solution.verdict | endurance.load_remarks(self.application_factor) | strength.verdict,
            torques=dict.fromkeys(own_bores, rating.duty.torque),
        )

    def _properties(self, name: str) -> Properties:
        """A second hub or sleeve is of the first one's material, unless its own table names another."""
        own, first = self.parts.get(name, {}), self.parts.get(name.removeprefix("second_"), {})
        shared = {key: value for key, value in first.items() if key in MaterialKeys.model_fields}
        return Properties.of(dict(self), inherited(shared, own))

    def _duty(self) -> Duty:
        return Duty(
            torque=self._torque or self._some_torque(),
            stand_in=not self._torque,
            speed=self.speed,
            friction=self.friction,
            materials=lambda part: self._properties(part).elastic,
            pair_compliance=self.pair_compliance if self._torque else None,
            bolt_yield_strength=self.bolt_yield_strength,
        )

    def _refuse_keys_of_other_forms(self) -> None:
        for key in (key for key in WholeKeys.model_fields if getattr(self, key) is not None):
            only = "double" if key == "spigot" else _FORMS_OF_KEYS.get(key.split("_")[0])
            if not self._whole or only not in (None, self.form):
                raise Refusal(
                    f'the form "{self.form}" has no use for this key', **{key: [None]}, form=[only or "double"]
                )
        if self.offset and self._meshes == 1:
            cause = f'the teeth cannot take an offset in the form "{self.form}": that needs two meshes'
            raise Refusal(cause, offset=[0.0], form=["double"])

    def _blaming_the_tilt(self, refusal: Refusal) -> Refusal:
        """Where less misalignment would help, so would whatever else sets the tilt."""
        if "misalignment" not in refusal.ladders or not (self.offset or self.rated_tilt is not None):
            return refusal
        cause = refusal.cause
        if self.offset and "tilt" not in cause:
            cause = f"at the tilt that an offset of {self.offset:g} mm needs, {cause}"
        ladders: dict[str, Ladder] = {"offset": less, "rated_tilt": lambda value: [*auto(value), *less(value)]}
        ladders |= refusal.ladders
        if self.offset:
            ladders.setdefault("shaft_gap", more)
        return Refusal(cause, **ladders)

    def _optimum(self, rings: Rings) -> "Optimum":
        if not self._torque:
            raise Refusal(
                "the optimal crown is found for a torque, and none is given",
                torque=[self._some_torque()],
                crown=["circular"],
            )
        # The search sees only the teeth, with all else filled in or left out. A report's design, which has its
        # worked-out values filled in, then comes to the same crown again.
        keys = {key: value for key, value in self if key not in WholeKeys.model_fields | PartKeys.model_fields}
        keys["parts"] = {name: asdict(self._properties(name).elastic) for name in ("hub", "sleeve")}
        keys |= {"torque": self._torque, "power": None, "application_factor": 1.0, "least_wear_safety": None}
        keys |= {
            "form": "teeth",
            "pilot": "tips" if rings.piloted else "flanks",
            "outer_diameter": rings.outer_diameter,
        }
        keys |= {"sleeve_width": rings.sleeve_width, "bore": rings.bore, "keyway": False, "entry_chamfer": None}
        keys |= {"misalignment": 0.0, "offset": 0.0, "axial_displacement": 0.0, "rated_tilt": None, "speed": None}
        keys |= {"backlash": None, "rotation": 0.0, "friction": 0.0, "crown_radius": None}
        any_shaper: dict[str, Any] = dict.fromkeys(("shaper_teeth", "shaper_shift", "shaper_tip_radius"))
        try:
            return _best_crown(Coupling(**keys | any_shaper), rings.rated)
        except Refusal as refusal:
            if "shaper_teeth" not in refusal.ladders:
                raise
            return _best_crown(Coupling(**keys), rings.rated)

    def _some_torque(self) -> float:
        """Return an ordinary torque for a coupling of this size."""
        arms = self.module * self.teeth**2 * math.cos(math.radians(self.pressure_angle)) / 2000
        return rounded(_STAND_IN_LOAD * self.module * self.face_width * arms, 1)

    def _unused_keys(self, rings: Rings) -> tuple[Check, ...]:
        checks = [
            Check(key, False, f"it is not used by the crown '{self.crown}'")
            for key, crown in (("crown_radius", "circular"), ("hob_path_radius", "hobbed"))
            if getattr(self, key) and self.crown != crown
        ]
        if self.pilot_clearance and not rings.piloted:
            checks.append(Check("pilot_clearance", False, 'it is not used unless pilot = "tips"'))
        if not rings.keyway:
            unused = [key for key in ("key_length", "keyways") if getattr(self, key)]
            checks += [Check(key, False, "it is not used without a keyway") for key in unused]
        if not self._torque:
            unused = [key for key in _LOAD_KEYS if getattr(self, key) != type(self).model_fields[key].default]
            checks += [Check(key, False, "the report has no loads to use it for: give a torque") for key in unused]
        return tuple(checks)


@lru_cache(maxsize=8)
def _best_crown(design: Coupling, tilt: float) -> "Optimum":
    """Return the optimal crown up to a tilt, on teeth without backlash.

    It is kept, since the search for a refusal's remedy solves a design many times.
    """
    from geomgen.mechanisms.coupling.optimum import optimum

    rings = Rings(design, tilt)
    barrel = rings.barrel()
    hub, sleeve_tip = barrel.toothing, rings.sleeve_tip(barrel, tilt)
    sharp_hub, sleeve = rings.cut(barrel, sleeve_tip, 0.0)
    # No crown that keeps the contact within the face needs more backlash than this circle.
    flattest = crowns.circular(hub, design.face_width / 2 / max(tilt, 1e-9))
    backlash = rings.ample_backlash(replace(barrel, crown=flattest).needed_backlash(tilt, sleeve_tip.radius))
    thinned, end = replace(hub, thinning=backlash / 2), math.sqrt(barrel.tip_radius**2 - design.face_width**2 / 4)
    half_angle = min(thinned.half_angle(end), thinned.half_angle(barrel.form_radius) / 2)
    most_drop = hub.base_radius * (half_angle - _SOUND_END * design.module / (2 * end))
    return optimum(design._duty().engagement(sharp_hub, sleeve), tilt, max(most_drop, THINNEST * design.module))
