"""The keys that may stand in a part's table, or at the top of a design for all its parts (docs/materials.md).

None of them sends a part through the finishing. `properties.py` says what they come to for one part.
"""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict

from geomgen.design.fit_keys import LATIN, KeywayClass, TipClass
from geomgen.design.keys import Allowance, Auto, Count, Deviations, about
from geomgen.design.material_keys import MaterialKeys
from geomgen.design.spelling import option
from geomgen.standards.din3967 import thickness_series
from geomgen.standards.iso1328 import CLASSES

# These keys concern involute teeth alone.
TOOTH_TOLERANCES = ("accuracy_class", "thickness_tolerance", "thickness_allowances", "thinning")


def _checked_class(grade: int) -> int:
    if grade not in CLASSES:
        raise ValueError(f"ISO 1328-1 has the classes {CLASSES[0]}, the finest, to {CLASSES[-1]}")
    return grade


def _series(value: object) -> str:
    number, letters = thickness_series(str(value).translate(LATIN))
    return f"{number}{letters}"


def _solid_size(value: object) -> object:
    return option(value, ("nominal", "mid-tolerance"))


AccuracyClass = Annotated[Count, AfterValidator(_checked_class)]
ThicknessSeries = Annotated[str, BeforeValidator(_series)]
SolidSize = Annotated[Literal["nominal", "mid-tolerance"], BeforeValidator(_solid_size)]


class AccuracyKeys(BaseModel):
    """These keys say how closely a part is made (docs/tolerances.md)."""

    model_config = ConfigDict(defer_build=True)

    accuracy_class: Annotated[Auto[AccuracyClass], about("of the flanks, ISO 1328-1", 6)] = None
    thickness_tolerance: Annotated[Auto[ThicknessSeries], about("of the teeth, DIN 3967", "25cd")] = None
    thickness_allowances: Annotated[Auto[Deviations], about("or [upper, lower] outright", [-0.07, -0.11])] = None
    thinning: Annotated[Auto[Allowance], about("off each tooth in the normal section", 0.05)] = None
    keyway_fit: Annotated[Auto[KeywayClass], about("of the keyways' width, ISO 286", "P9")] = None
    tip_fit: Annotated[Auto[TipClass], about("of the teeth's tip diameter, ISO 286", "h9")] = None
    solid_size: Annotated[Auto[SolidSize], about("of toleranced sizes: nominal or mid-tolerance", "nominal")] = None


class PartKeys(AccuracyKeys, MaterialKeys):
    """A design and a part table both have all of these keys."""
