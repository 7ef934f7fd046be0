"""Keys and options as people spell them: in any letter case, with hyphens, spaces or underscores."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, Literal, get_args, get_origin

from geomgen.design.units import number
from geomgen.errors import DesignError

INCH_PITCH = "diametral_pitch"
_SIZES = {"module", INCH_PITCH}
# For each of these keys, another that may be given in its place, or beside it if the two agree.
STAND_INS = {"pitch": "lead", "screw_length": "stroke"}
_PAIRS = STAND_INS | {"torque": "power"}  # unlike the others, a design may give neither of these
_TWINS = _PAIRS | {stand_in: key for key, stand_in in _PAIRS.items()}
_IN_TABLE = re.compile(r"parts\.(\w+)(?:\.(\w+))?")
STAGE_PART = re.compile(r"stage_?(\d{1,3})_(\w+)")
IN_STAGE = re.compile(r"stages?[._]?(\d{1,6})\.(.+)")


def key_name(text: str) -> str:
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", "_", text.strip())
    return re.sub(r"[\s_-]+", "_", words).lower()


def option(value: Any, choices: Iterable[str]) -> Any:
    """Return the choice that is meant, or else the value as it is."""
    if not isinstance(value, str):
        return value
    return next((choice for choice in choices if key_name(choice) == key_name(value[:100])), value)


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """Return the choice that a word is a misspelling or a part of, if there is one."""
    choices = list(choices)
    word = word.strip().lower()
    close = get_close_matches(word, choices, 1, 0.7) or [choice for choice in choices if word and word in choice]
    return close[0] if close else None


def choices_in(annotation: Any) -> Iterator[str]:
    for argument in get_args(annotation):
        if get_origin(annotation) is not Literal:
            yield from choices_in(argument)
        elif isinstance(argument, str):
            yield argument


def is_auto(value: object) -> bool:
    """Return whether a value leaves its key to be worked out."""
    return value is None or (isinstance(value, str) and value.strip().lower() == "auto")


def displaced(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> list[str]:
    """Return those of a design's keys that changes take the place of.

    A module and a diametral pitch replace each other. So do a key and its stand-in, unless the keys hold both.
    """
    stated = {key for key, value in changes.items() if not is_auto(value)}
    sizes = _SIZES if _SIZES & stated else set()
    twins = {_TWINS[key] for key in stated & _TWINS.keys() if is_auto(keys.get(key))}
    return [key for key in keys if key in sizes | twins and key not in changes]


def changed(keys: Mapping[str, Any], changes: Mapping[str, Any], respell: bool = True) -> dict[str, Any]:
    """Return the keys with the changes made. None removes a key that is there."""
    changes = {key_name(key) if respell else key: value for key, value in changes.items()}
    gone = displaced(keys, changes)
    result = {key: value for key, value in keys.items() if key not in gone}
    for key, value in changes.items():
        # A key such as parts.wheel.end_chamfer reaches into a part's table.
        if (path := _IN_TABLE.fullmatch(key)) and isinstance(tables := result.get("parts", {}), Mapping):
            tables = {key_name(str(name)): table for name, table in tables.items()}
            table = tables.get(path[1])
            own = {key_name(str(name)): each for name, each in table.items()} if isinstance(table, Mapping) else {}
            result["parts"] = _with_key(tables, path[1], _with_key(own, path[2], value) if path[2] else value)
        elif (path := IN_STAGE.fullmatch(key)) and isinstance(stages := result.get("stages"), list | tuple):
            # A key such as stages.2.module reaches into a train's stage.
            stage = changed(stage_table(stages, number := int(path[1]), path[2]), {path[2]: value})
            result["stages"] = [*stages[: number - 1], stage, *stages[number:]]
        else:
            result = _with_key(result, key, value)
    return result


def _with_key(table: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    if value is None and key in table:
        return {name: each for name, each in table.items() if name != key}
    return table | {key: value}


def stage_table(stages: Sequence[Any], number: int, key: str) -> dict[str, Any]:
    """Return the keys of a train's stage, counted from 1. `key` is the one that is asked for."""
    if not 1 <= number <= len(stages) or not isinstance(stage := stages[number - 1], Mapping):
        path = f"stages.{number}.{key}"
        raise DesignError(f"{path}: the stages are counted from 1 to {len(stages)}.", path)
    return {key_name(str(name)): each for name, each in stage.items()}


def with_module(keys: dict[str, Any]) -> dict[str, Any]:
    """Return the keys with any diametral pitch, in teeth per inch, turned into the module."""
    if INCH_PITCH not in keys:
        return keys
    if "module" in keys:
        message = f"{INCH_PITCH}: module is given too. Give only one of them."
        raise DesignError(message, INCH_PITCH, [{INCH_PITCH: None}, {"module": None}])
    try:
        pitch = number(keys[INCH_PITCH])
        if not (isinstance(pitch, int | float) and 0.127 <= pitch <= 508):
            raise ValueError("it must be a number of teeth per inch, from 0.127 to 508")
    except ValueError as error:
        raise DesignError(f"{INCH_PITCH} = {keys[INCH_PITCH]!s:.40}: {error}.", INCH_PITCH) from None
    return {key: value for key, value in keys.items() if key != INCH_PITCH} | {"module": 25.4 / pitch}
