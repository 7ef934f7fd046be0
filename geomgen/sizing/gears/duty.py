"""The keys that the duties of gear pairs, planetary sets and trains share, and the rating of a candidate stage."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import Field, model_validator

from geomgen.analysis.iso6336_load import shaft_misalignment
from geomgen.design.keys import Angle, Count, Hours, Length, Number, Power, Size, Speed, Torque, Unit, about
from geomgen.design.material_keys import MaterialName
from geomgen.design.part_keys import PartKeys
from geomgen.design.remedies import rounded
from geomgen.design.spelling import changed, key_name
from geomgen.loading import design_class
from geomgen.mechanisms.base import without_advice
from geomgen.mechanisms.involute.rating import Rating
from geomgen.mechanisms.involute.toothing import Rack
from geomgen.mechanisms.power import nominal_torque
from geomgen.report import Check
from geomgen.sizing.duty import USUAL_SAFETIES, Candidate, Column, Duty, DutyError, Keys, Safety, require_one_load
from geomgen.sizing.gears.lightest import Family, Loads, Trial, best_first
from geomgen.sizing.gears.shafts import SHAFT_SHEAR
from geomgen.standards.iso1328 import flank_tolerances
from geomgen.standards.series import modules, preferred_numbers

if TYPE_CHECKING:
    from geomgen.model import Model

_FINEST_MODULE = 0.5  # ISO 1328-1 has no tolerances below it, so the load factors would be guesses
_NARROWEST = 6.0  # modules
# Whole millimetres near R20, over the range of ISO 1328-1.
_WIDTHS = sorted({round(width) for width in preferred_numbers(4, 1120)})
_GEOMETRY = (
    "teeth", "sun", "planet", "ring", "face_width", "shift", "bore", "keyway", "tip_diameter", "center_distance",
    "internal", "herringbone", "outer_diameter", "carrier", "addendum", "parts", "diametral_pitch", "least", "kind",
    "misalignment", "neighbour_gap",
)  # fmt: skip

Percent = Annotated[float, Field(ge=0, le=50), Unit("%")]
LAST_COLUMNS = (
    Column("face_width", "face", "g", "mm"),
    Column("outer_diameter", "outside", ".1f", "mm"),
    Column("contact_safety", "S_H", ".2f"),
    Column("root_safety", "S_F", ".2f"),
    Column("safety", "safety", ".2f"),
    Column("mass", "mass", ".3g", "kg"),
)
COMMENTS = {
    "module": "normal module, mm; a standard one",
    "backlash": "mm, in the normal section; a rule of thumb",
    "crowning": "mm; it covers the helix tolerances and the twist under load",
}


class Place(NamedTuple):
    """In a train, a stage is in one piece with its neighbours of the kinds `before` and `after` it."""

    before: str | None = None
    after: str | None = None
    modules: tuple[float, float] = (0.0, math.inf)  # the search is kept from the first of these to under the second


ALONE = Place()


class GearLoad(Duty):
    """These are the keys of one stage or of a whole train. The torque and the speed are those of the input."""

    built_rows: ClassVar = 1

    _main_keys: ClassVar = ("ratio", "torque", "speed", "life", "material")
    _key_groups: ClassVar = {"teeth": "ratio tolerance"}

    torque: Annotated[Torque | None, about("torque on the input; or give the power", 500.0)] = None
    power: Annotated[Power | None, about("power at the input; it takes the place of the torque", 15.0)] = None
    speed: Annotated[Speed, about("speed of the input", 1450.0)]
    life: Annotated[Hours, about("running time that the gears must last", 20000.0)] = 20_000.0
    application_factor: Annotated[
        Number, Field(ge=1, le=100), about("factor K_A of ISO 6336, for shocks from the machines", 1.25)
    ] = 1.0
    material: Annotated[MaterialName, about("material of the gears, as a class or a grade", "18CrNiMo7-6")] = "16MnCr5"
    accuracy_class: Annotated[Count, Field(ge=1, le=11), about("accuracy class of the flanks, by ISO 1328-1", 6)] = 6
    safety: Annotated[
        Safety | None,
        about("safety wanted everywhere; by default 1.2 on flanks, and 1.5 in roots, keys and shafts", 1.5),
    ] = None
    contact_safety: Annotated[
        Safety | None, about("safety S_H wanted on the flanks, where it is to differ from the general one", 1.2)
    ] = None
    root_safety: Annotated[
        Safety | None, about("safety S_F wanted in the roots, where it is to differ from the general one", 1.5)
    ] = None
    tolerance: Annotated[Percent, about("amount by which the ratio may be off", 1.0)] = 1.0
    module: Annotated[
        Annotated[Length, Field(ge=_FINEST_MODULE, le=70)] | None,
        about("normal module; by default any standard one", 2.0),
    ] = None
    pressure_angle: Annotated[Angle, Field(ge=15, le=25), about("pressure angle of the basic rack", 20.0)] = 20.0
    helix_angle: Annotated[Angle, Field(ge=-30, le=30), about("helix angle; 0 gives spur gears", 15.0)] = 0.0
    min_teeth: Annotated[Count, Field(ge=8, le=300), about("least number of teeth on any gear", 17)] = 17
    max_outer_diameter: Annotated[Size | None, about("limit on the diameter of the largest part", 300.0)] = None
    max_face_width: Annotated[Size | None, about("limit on the face width of any gear", 40.0)] = None
    settings: Annotated[
        dict[str, Any],
        about(
            "further keys for the design, such as those of the rating, the rack or a material", {"oil_viscosity": 320}
        ),
    ] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _require_one_load(self) -> Self:
        require_one_load(self.torque, self.power)
        return self

    @model_validator(mode="after")
    def _refuse_sized_settings(self) -> Self:
        for written, value in self.settings.items():
            key = key_name(written)
            if key.startswith("parts."):
                free = key.rpartition(".")[2] in PartKeys.model_fields and "least" not in key
            elif key in type(self).model_fields:
                others = {"settings": {other: each for other, each in self.settings.items() if other != written}}
                raise DutyError("settings", None, f"{key} has an option of its own", [{key: value}], moved=others)
            else:
                free = not any(f"_{word}_" in f"_{key}_" for word in _GEOMETRY)
            if not free:
                cause = f"{key} is the selection's to choose; it can be changed in the design that is written"
                raise DutyError("settings", None, cause)
        return self

    def figures(self, candidate: Candidate, model: Model) -> Keys:
        weakest = model.report.verdict.weakest
        assert weakest is not None
        return candidate.figures | {"safety": weakest.factor}

    @property
    def input_torque(self) -> float:
        return nominal_torque(self.torque, self.power, self.speed) or 0.0

    @cached_property
    def wanted(self) -> dict[str, float]:
        """These are the least safeties, by the middle word of their keys."""
        own = {"contact": self.contact_safety, "root": self.root_safety}
        return {place: own.get(place) or self.safety or usual for place, usual in USUAL_SAFETIES.items()}

    def summary(self) -> str:
        load = f"{self.torque:g} N·m" if self.torque else f"{self.power:g} kW"
        return f"{load} at {self.speed:g} rpm, with safeties of {self.wanted['contact']:g} on the flanks and " + (
            f"{self.wanted['root']:g} in the roots"
        )


class GearDuty(GearLoad):
    """This is the duty of one stage."""

    # The keys of some design of this kind. It answers for the materials and the load, whatever the size.
    any_design: ClassVar[Keys]

    @abstractmethod
    def families(self, place: Place = ALONE) -> Iterator[Family]:
        """Yield every set of tooth counts at every module that is to be considered."""

    def candidates(self) -> Iterator[Candidate]:
        self.require_limits()
        return (candidate for _, candidate in best_first(self.families()))

    def require_limits(self) -> None:
        """Raise DutyError unless the endurance limits of every gear's material are known."""
        for name in self.prototype._gear_names:
            own = self.prototype._properties(name)
            if not (own.contact_limit and own.bending_limit):
                cause = f"the {name}'s {own.name} has no tabled limits, so contact_limit and bending_limit must be set"
                raise DutyError("material", self.material, cause)

    @cached_property
    def peak_torque(self) -> float:
        """Keys and shafts are rated under this torque on the input."""
        return float(self.input_torque * self.prototype._conditions().peak)

    @cached_property
    def prototype(self) -> Any:
        """This is a design with the duty's load and materials, but of any size."""
        return self.design(self.keys_for(self.any_design))

    @cached_property
    def rack(self) -> Rack:
        rack: Rack = self.prototype._rack()
        return rack

    def modules(self, place: Place, second_choice: bool = False) -> list[float]:
        offered = [self.module] if self.module else modules(_FINEST_MODULE, second_choice=second_choice)
        return [module for module in offered if place.modules[0] <= module < place.modules[1]]

    def widths(self, module: float, widest: float) -> list[float]:
        """Return the face widths for a module, up to `widest` mm and the duty's own limit, which is one of them."""
        limit = self.max_face_width or math.inf
        least = max(_NARROWEST * module, _WIDTHS[0])
        return [width for width in sorted({*_WIDTHS, limit}) if least <= width <= min(widest, limit, _WIDTHS[-1])]

    def crowning(
        self, module: float, diameters: Sequence[float], width: float, torque: float, meshes: int = 1
    ) -> float:
        """Return a mesh's crowning in mm: half its misalignment, with the pinion under this torque in each mesh."""
        slopes = (flank_tolerances(self.accuracy_class, module=module, diameter=d, face_width=width) for d in diameters)
        line_load = 2000 * self.application_factor * torque / (diameters[0] * width)
        twist = shaft_misalignment(
            line_load, helix_width=width, diameter=diameters[0], herringbone=False, shaft=None, meshes=meshes
        )
        misalignment = math.hypot(*(each.helix_slope for each in slopes)) + twist
        # Gears that are far too weak would otherwise lose their tips, and their rating would tell nothing.
        return math.ceil(min(misalignment / 2, 30 * module)) / 1000

    def keys_for(self, gears: Keys) -> Keys:
        """Return a design's keys: those of its gears, then the duty's, and the user's settings over both."""
        keys = {key: value for key, value in gears.items() if key != "parts"}
        keys |= {"helix_angle": self.helix_angle} if self.helix_angle else {}
        keys |= {"pressure_angle": self.pressure_angle, "backlash": rounded(0.04 + 0.03 * gears["module"], 2)}
        keys |= {"torque": self.torque} if self.torque else {"power": self.power}
        keys |= {
            key: getattr(self, key) for key in ("speed", "life", "application_factor", "material", "accuracy_class")
        }
        keys |= {f"least_{place}_safety": least for place, least in self.wanted.items()}
        return changed(keys | {"parts": gears.get("parts", {})}, self.settings)

    def design(self, keys: Keys) -> Any:
        with without_advice():
            return design_class(self.kind)(**keys)

    def judge(self, ratings: Sequence[Rating], checks: Sequence[Check], keys: Keys, figures: Keys) -> Trial:
        """Return what a design's meshes come to. `figures` holds the `safety` of its keys and shafts."""
        flanks = [factor for rating in ratings for factor in rating.contact_safeties]
        roots = [factor for rating in ratings for factor in rating.root_safeties]
        flank, root = (min((factor for factor in each if factor), default=math.inf) for each in (flanks, roots))
        capacity = Loads((flank / self.wanted["contact"]) ** 2, root / self.wanted["root"])
        candidate = None
        if min(capacity) >= 1 and all(check.ok for check in checks):
            safeties = {"contact_safety": flank, "root_safety": root, "safety": min(flank, root, figures["safety"])}
            candidate = Candidate(keys, figures | {key: float(each) for key, each in safeties.items()}, COMMENTS)
        # Helical teeth gain more than their width, until they overlap by a whole pitch.
        growth = 1.6 if 0 < ratings[0].mesh.overlap_ratio < 1 else 1.0
        return Trial(capacity, max(rating.load.factors.dynamic for rating in ratings), growth, candidate)

    def notes(self) -> Sequence[str]:
        materials = dict.fromkeys(self.prototype._properties(name).name or "" for name in self.prototype._gear_names)
        return (
            f"Rated after ISO 6336 for {self.life:g} hours, with K_A {self.application_factor:g}, "
            f"in {' and '.join(materials)} of accuracy class {self.accuracy_class}.",
            f"Keys and shafts have a safety of {self.wanted['static']:g}, and shafts that are not given "
            f"{SHAFT_SHEAR:g} MPa of shear at most.",
            "Not checked: scuffing, heat, bearings, and the bending and fatigue of shafts.",
        )
