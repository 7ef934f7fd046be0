"""The keys that say what a part is made of, and how much safety it is to have (docs/materials.md)."""

import re
from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from geomgen.design.keys import Auto, Length, Number, Stress, Suggestions, Unit, about, upper_case
from geomgen.design.units import number
from geomgen.standards.hardness import vickers
from geomgen.standards.materials import GRADES, Quality, find_grade

_HARDNESS = re.compile(r"\s*(?:(HV|HBW?|HRC)\s*)?([\d.,]+)\s*(HV|HBW?|HRC)?\s*", re.IGNORECASE)
_SOFTEST, _HARDEST = 70, 1300  # HV; no Rockwell number is as high as the softest
_SMOOTHEST, _ROUGHEST = 1e-5, 0.2  # mm


def _grade_name(value: object) -> str:
    # A material number, such as 1.7225, is a number in TOML.
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("it must be one name; a part of another material names it in its own table, [parts.NAME]")
    return find_grade(str(value)).name


def _hardness(value: object) -> object:
    if isinstance(value, str):
        match = _HARDNESS.fullmatch(value[:100])
        if match is None or (match[1] and match[3]):
            raise ValueError('it must be one number of HV, or text such as "300 HBW" or "60 HRC"')
        value = vickers(float(str(number(match[2]))), (match[1] or match[3] or "HV").upper())
    if isinstance(value, int | float) and not _SOFTEST <= value <= _HARDEST:
        raise ValueError(
            f'it must be from {_SOFTEST} to {_HARDEST} HV; a bare number is HV, so write "60 HRC" for that'
        )
    return value


def _roughness(value: float) -> float:
    if not _SMOOTHEST <= value <= _ROUGHEST:
        raise ValueError('it must be from 0.01 to 200 µm; a bare number is mm, so write "6 µm" or 0.006')
    return value


class Unstated(float):
    """This is the default of a key whose value, unless it is stated, comes from the material."""


def is_unstated(value: object) -> bool:
    """Return whether a value, or both of a pair, is still such a default."""
    return isinstance(value[0] if isinstance(value, tuple) and value else value, Unstated)


MaterialName = Annotated[str, BeforeValidator(_grade_name), Suggestions(tuple(GRADES))]
Hardness = Annotated[float, Unit("HV"), BeforeValidator(_hardness)]
Roughness = Annotated[Length, AfterValidator(_roughness)]
Strength = Annotated[Stress, Field(ge=0.1, le=1e4)]
LeastSafety = Annotated[Number, Field(ge=0.1, le=100)]


class MaterialKeys(BaseModel):
    """A figure that is stated wins over that of the named material."""

    model_config = ConfigDict(defer_build=True)

    material: Annotated[
        Auto[MaterialName],
        about(
            "name of a class or a grade of material (docs/materials.md); with a load, it asks for a verdict",
            "case-hardened",
        ),
    ] = None
    material_quality: Annotated[
        Auto[Annotated[Quality, BeforeValidator(upper_case)]],
        about("quality grade of the material after ISO 6336-5; by default MQ", "MQ"),
    ] = None
    hardness: Annotated[
        Auto[Hardness],
        about('surface hardness; "300 HBW" and "60 HRC" are understood too. By default it is the material\'s', 700.0),
    ] = None
    contact_limit: Annotated[
        Auto[Strength], about("endurance limit of the flanks, σ_Hlim; by default the material's", 1500.0)
    ] = None
    bending_limit: Annotated[
        Auto[Strength], about("endurance limit of the roots, σ_Flim; by default the material's", 430.0)
    ] = None
    yield_strength: Annotated[
        Auto[Strength], about("yield strength of the core; by default the material's at the part's diameter", 700.0)
    ] = None
    tensile_strength: Annotated[
        Auto[Strength], about("tensile strength of the core; by default the material's", 1000.0)
    ] = None
    key_yield_strength: Annotated[
        Auto[Strength], about("yield strength of the parallel keys; by default 430, for cold-drawn C45", 430.0)
    ] = None
    elastic_modulus: Annotated[
        Stress, Field(ge=1), about("Young's modulus; unless it is stated, a named material brings its own", 206000.0)
    ] = Unstated(206_000.0)
    poisson_ratio: Annotated[
        Number, Field(ge=0, lt=0.5), about("Poisson's ratio; unless it is stated, a named material brings its own", 0.3)
    ] = Unstated(0.3)
    density: Annotated[
        Auto[Annotated[float, Field(gt=0, le=1e5), Unit("kg/m³")]],
        about("density; by default the material's, or 7850", 7850.0),
    ] = None
    flank_roughness: Annotated[Auto[Roughness], about('roughness Rz of the flanks; by default "3 µm"', "4 µm")] = None
    root_roughness: Annotated[Auto[Roughness], about('roughness Rz of the roots; by default "10 µm"', "16 µm")] = None
    least_contact_safety: Annotated[
        Auto[LeastSafety],
        about("safety factor wanted against pitting of the flanks; by default 1, or 1.4 for a plastic", 1.1),
    ] = None
    least_root_safety: Annotated[
        Auto[LeastSafety],
        about("safety factor wanted against breaking at the roots; by default 1.4, or 2 for a plastic", 1.5),
    ] = None
    least_static_safety: Annotated[
        Auto[LeastSafety],
        about("safety factor wanted against yielding; by default 1.2, or 1 for the pressure on keys and splines", 1.5),
    ] = None
