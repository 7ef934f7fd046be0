"""Types for design keys."""

import re
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, GetCoreSchemaHandler
from pydantic_core import core_schema

from geomgen.design.spelling import is_auto
from geomgen.design.units import AmbiguousComma, number, number_in

T = TypeVar("T")


@dataclass(frozen=True)
class Unit:
    """In a key's `Annotated`, this names the unit of a bare number, and lets text give the number with a unit."""

    symbol: str

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        return core_schema.no_info_before_validator_function(
            lambda value: number_in(value, self.symbol), handler(source)
        )


@dataclass(frozen=True)
class Labels:
    """In a key's `Annotated`, this names the members of a pair, or the columns of a list's rows."""

    names: tuple[str, ...]


@dataclass(frozen=True)
class Suggestions:
    """In a key's `Annotated`, this lists usual values of a text."""

    names: tuple[str, ...]


@dataclass(frozen=True)
class FileName:
    """In a key's `Annotated`, this says that the name of a file may stand for the key's rows."""


Number = Annotated[float, BeforeValidator(number)]
Count = Annotated[int, BeforeValidator(number)]
Length = Annotated[float, Unit("mm")]
Angle = Annotated[float, Unit("°")]
Modules = Annotated[float, Unit("modules")]  # a length as a multiple of the module

_LONGEST = 1e6  # mm
Size = Annotated[float, Field(ge=0.001, le=_LONGEST), Unit("mm")]
Allowance = Annotated[float, Field(ge=0, le=_LONGEST), Unit("mm")]

Force = Annotated[float, Field(gt=0, le=1e12), Unit("N")]
Torque = Annotated[float, Field(gt=0, le=1e12), Unit("N·m")]
Stress = Annotated[float, Field(gt=0, le=1e8), Unit("MPa")]
Compliance = Annotated[float, Field(gt=0, le=1e3), Unit("mm/N")]
Power = Annotated[float, Field(gt=0, le=1e7), Unit("kW")]
Speed = Annotated[float, Field(gt=0, le=1e7), Unit("rpm")]
LinearSpeed = Annotated[float, Field(gt=0, le=1e6), Unit("mm/s")]
OilTemperature = Annotated[float, Field(ge=-20, le=150), Unit("°C")]
Hours = Annotated[float, Field(gt=0, le=1e8), Unit("h")]
Viscosity = Annotated[float, Field(gt=0, le=1e6), Unit("mm²/s")]


def upper_case(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _auto(value: object) -> object:
    return None if is_auto(value) else value


def _two(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("it must be a list of two: the pinion's, then its mate's")
    return value


def _both(value: object) -> object:
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?[1-9]\d*,\d+\s*", value):
        raise AmbiguousComma(
            "its comma is ambiguous: write a decimal point, or two values as [pinion, wheel]", pair=True
        )
    return _two(value) if isinstance(value, list | tuple) else (value, value)


def _two_limits(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("it must be a list of two, [upper, lower]")
    return value


def _upper_first(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] < limits[1]:
        raise ValueError("it must be [upper, lower], and an allowance that takes material off is negative")
    return limits


_Deviation = Annotated[Length, Field(ge=-_LONGEST, le=_LONGEST)]
Deviations = Annotated[
    tuple[_Deviation, _Deviation],
    BeforeValidator(_two_limits),
    AfterValidator(_upper_first),
    Labels(("upper", "lower")),
]
# Worked out by the solver when left out. TOML has no null, so "auto" stands for it.
Auto = Annotated[T | None, BeforeValidator(_auto)]
# One value for each member of a pair.
Each = Annotated[tuple[T, T], BeforeValidator(_two)]
# The same, where one value may stand for both.
Both = Annotated[tuple[T, T], BeforeValidator(_both)]


def about(description: str, example: Any) -> Any:
    """Return a key's description, and the value that `geomgen new` and messages offer for it.

    The description serves `geomgen new`, the editor and the manual. It is a plain phrase that names what the key is,
    in lower case and without a full stop. It leaves out the unit, which comes from the key's type, and need not list
    the choices. Any remark, such as what happens by default, follows a semicolon.
    """
    return Field(description=description, examples=[example])


Module = Annotated[Length, Field(ge=0.05, le=200), about("normal module", 2.0)]
ToothCount = Annotated[Count, Field(ge=3, le=5000)]
HelixAngle = Annotated[
    Angle, Field(ge=-75, le=75), about("helix angle of the gear, the pinion or the sun; positive is right-handed", 15.0)
]
Herringbone = Annotated[bool, about("herringbone teeth: two opposite helices that meet at mid-face", True)]
Backlash = Annotated[
    Allowance, about("circular backlash in the normal section; half of it comes off each mate's teeth", 0.1)
]
Rotation = Annotated[
    Angle,
    Field(ge=-1e6, le=1e6),
    about("angle by which the first part is turned in the assembly; the other parts follow", 5.0),
]
