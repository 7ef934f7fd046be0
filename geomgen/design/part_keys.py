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

    accuracy_class: Annotated[
        Auto[AccuracyClass], about("accuracy class of the flanks by ISO 1328-1:2013, from 1 to 11", 6)
    ] = None
    thickness_tolerance: Annotated[
        Auto[ThicknessSeries],
        about("limits of tooth thickness by DIN 3967: a tolerance from 21 to 30, and a series from a to h", "25cd"),
    ] = None
    thickness_allowances: Annotated[
        Auto[Deviations],
        about("allowances of tooth thickness as [upper, lower], in place of thickness_tolerance", [-0.07, -0.11]),
    ] = None
    thinning: Annotated[
        Auto[Allowance], about("thickness taken off each tooth of the solid, on top of its share of the backlash", 0.05)
    ] = None
    keyway_fit: Annotated[Auto[KeywayClass], about("ISO 286 class of the width of each keyway", "P9")] = None
    tip_fit: Annotated[
        Auto[TipClass], about("ISO 286 class of the tip diameter; a ring takes it in capitals", "h9")
    ] = None
    solid_size: Annotated[
        Auto[SolidSize], about("where the solid lies within its tolerances; by default at the nominal sizes", "nominal")
    ] = None


class PartKeys(AccuracyKeys, MaterialKeys):
    """A design and a part table both have all of these keys."""
