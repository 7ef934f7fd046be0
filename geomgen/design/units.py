"""Numbers as designs give them: bare, or as text with a unit."""

import math
import re
from functools import cache
from typing import Any

KILOWATTS = math.pi / 30_000  # of 1 N·m at 1 rpm

# Only a number and a plain unit reach pint, which would otherwise evaluate whole expressions.
_QUANTITY = re.compile(r"([-+]?[.,]?\d(?:[\d.,]|[ '](?=\d{3}\b))*(?:[eE][-+]?\d+)?)\s*(.*)")
_UNIT = re.compile(r"[^\W\d]{1,20}(?:\^2)?(?:[*/][^\W\d]{1,20}(?:\^2)?)?")
_PART = r"(\d+(?:[.,]\d+)?)\s*"
_SEXAGESIMAL = re.compile(rf"""([-+]?)(?:{_PART}[°º])?\s*(?:{_PART}['′’])?\s*(?:{_PART}(?:"|″|”|''))?""")
_FRACTION = re.compile(r"(?:(\d{1,6})[ -])?(\d{1,6})/([1-9]\d{0,5})(?!\d)")
_FIT = re.compile(r"(?:mm )?(?!m[23]|mm)[A-Za-z]{1,2}\d{1,2}(?:/[a-z]{1,2}\d{1,2})?")
# pint would read these as radians a minute.
_PER_MINUTE = re.compile(r"(?i)(?: 1| ?(?:r|rev|u|об))?/(?:min|мин)$| ?min(?:\^?-1|⁻¹)$")
# An oil's ISO grade is its viscosity in mm²/s at 40 °C.
_VISCOSITY_GRADE = re.compile(r"(?i)^(?:ISO[ -]?)?VG[ -]?(?=\d+$)")
_NAMES = {
    "mm": "a length",
    "degree": "an angle",
    "N": "a force",
    "N*m": "a torque",
    "MPa": "a stress",
    "mm/N": "a compliance",
    "kW": "a power",
    "rpm": "a speed of rotation",
    "mm/s": "a speed",
    "hour": "a time",
    "mm^2/s": "a kinematic viscosity",
    "": "a plain number",
}
_PINT_NAMES = {"°": "degree", "N·m": "N*m", "h": "hour", "mm²/s": "mm^2/s"}
# In lower case. Other units go to pint as they are written.
_SPELLINGS = {
    "mm": "mm", "cm": "cm", "in": "inch", "inch": "inch", '"': "inch", "″": "inch", "mil": "thou", "mils": "thou",
    "deg": "degree", "rad": "radian", "mrad": "mrad", "n": "N", "kn": "kN", "nm": "N*m", "knm": "kN*m",
    "mpa": "MPa", "gpa": "GPa", "lb": "lbf", "lbf": "lbf", "ft": "ft",
    "мм": "mm", "мкм": "um", "м": "m", "град": "degree", "рад": "radian", "мрад": "mrad", "н": "N", "кн": "kN",
    "нм": "N*m", "мпа": "MPa", "гпа": "GPa",
    "kw": "kW", "w": "W", "hp": "hp", "ps": "metric_horsepower", "квт": "kW", "вт": "W", "rpm": "rpm",
    "h": "hour", "hr": "hour", "hrs": "hour", "hours": "hour", "ч": "hour", "cst": "cSt", "сст": "cSt",
}  # fmt: skip
# Loading pint takes half a second, so the commonest conversions do without it.
_USUAL_FACTORS = {
    ("mrad", "degree"): math.degrees(1e-3), ("radian", "degree"): math.degrees(1),
    ("inch", "mm"): 25.4, ("um", "mm"): 1e-3, ("µm", "mm"): 1e-3, ("m", "mm"): 1e3,
    ("kN", "N"): 1e3, ("kN*m", "N*m"): 1e3, ("GPa", "MPa"): 1e3,
}  # fmt: skip


class AmbiguousComma(ValueError):
    """A comma may be a decimal one. Or else it sets off thousands, or, in a key that takes a `pair`, its two values."""

    def __init__(self, message: str, *, pair: bool = False) -> None:
        super().__init__(message)
        self._pair = pair

    def readings(self, typed: str) -> list[Any]:
        """Return the two values that the text may stand for, the decimal one last. A unit stays with its number."""
        before, _, after = typed.strip().partition(",")
        if not after.isdecimal() or not re.fullmatch(r"[-+]?\d+", before):
            return [before + after, f"{before}.{after}"]
        return [[int(before), int(after)] if self._pair else int(before + after), float(f"{before}.{after}")]


def number(value: object, unit: str = "") -> object:
    """Return text as a number in `unit`. Anything else is left for the key's own type to judge."""
    if isinstance(value, bool):
        raise ValueError(f"it must be {_NAMES[unit]}, not true or false")
    if not isinstance(value, str):
        return value
    text = " ".join(value[:200].replace("−", "-").split())
    if unit == "degree" and (angle := _SEXAGESIMAL.fullmatch(text)) and any(angle.groups()[1:]):
        degrees = sum(_decimal(part) / 60**place for place, part in enumerate(angle.groups()[1:]) if part)
        return -degrees if angle[1] == "-" else degrees
    if unit == "rpm":
        text = _PER_MINUTE.sub(" rpm", text)
    if unit == "mm^2/s":
        text = _VISCOSITY_GRADE.sub("", text)
    if fraction := _FRACTION.match(text):
        text = f"{int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])}{text[fraction.end() :]}"
    match = _QUANTITY.fullmatch(text)
    if match and unit == "mm" and _FIT.fullmatch(match[2]):
        raise ValueError("this size takes no class of ISO 286; give the length alone")
    given = _unit(match[2]) if match else ""
    if match is None or (given and not (unit and _UNIT.fullmatch(given))):
        raise ValueError(f"it must be {_NAMES[unit]}" + (", bare or with a unit" if unit else ""))
    return _decimal(match[1]) if given in ("", unit) else _converted(_decimal(match[1]), given, unit)


def number_in(value: object, symbol: str) -> object:
    """Return `number` for a unit as people write it. One that is never converted, such as °C, may only be repeated."""
    if (unit := _PINT_NAMES.get(symbol, symbol)) in _NAMES:
        return number(value, unit)
    return number(value.strip().removesuffix(symbol) if isinstance(value, str) else value)


def _decimal(text: str) -> float:
    """Read a number with a decimal point or comma, and thousands set off by the other one, by spaces or by
    apostrophes.
    """
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise AmbiguousComma(
            f"its comma is ambiguous, since it may mean {text.replace(',', '.')} or {text.replace(',', '')}; "
            "write one of those"
        )
    text = re.sub("[ ']", "", text)
    for thousands, point in (",.", ".,"):
        grouped = rf"[-+]?\d{{1,3}}(?:[{thousands}]\d{{3}})+[{point}]\d*|[-+]?\d{{1,3}}(?:[{thousands}]\d{{3}}){{2,}}"
        if re.fullmatch(grouped, text):
            text = text.replace(thousands, "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError("it must be one number; a list goes in [ ]") from None


def _unit(text: str) -> str:
    words = re.split(r"([*/])", re.sub(r" ?[·⋅•*.×-] ?| ", "*", text.rstrip(".").replace(" / ", "/")))
    return re.sub(
        r"[²2](?=/|$)", "^2", "".join(_SPELLINGS.get(word.lower(), word) for word in words).replace("^2", "2")
    )


def _converted(size: float, given: str, unit: str) -> float:
    if factor := _USUAL_FACTORS.get((given, unit)):
        return float(f"{size * factor:.15g}")
    import pint

    registry = _registry()
    try:
        quantity = registry.Quantity(size, given)
        # pint takes angles for plain numbers, so dimensions alone would let "5 percent" through.
        fits = quantity.to_root_units().units == registry.Quantity(1, unit).to_root_units().units
    except (pint.PintError, ValueError):
        raise ValueError(f"'{given}' is not a known unit") from None
    if not fits:
        raise ValueError(f"it must be {_NAMES[unit]}, and '{given}' is not a unit of one")
    return float(f"{quantity.to(unit).magnitude:.15g}")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
