"""Values to try in place of one that failed validation, as near as may be to what was typed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from geomgen.design.paths import put, value_at
from geomgen.design.remedies import as_written, less, more
from geomgen.design.spelling import nearest
from geomgen.design.units import AmbiguousComma
from geomgen.standards.materials import UnknownMaterial

_LIMITS = {"greater_than": "gt", "greater_than_equal": "ge", "less_than": "lt", "less_than_equal": "le"}
_STEP_AS_PAIR = {"diameter": 0, "length": 1}
_FAR = 10  # a value so many times beyond its limit says nothing of what was meant
_RUNGS = 5
_VALUE = "value"  # the key under which a value is held, so that a dotted path can reach into it


def values_near(faults: Sequence[ErrorDetails], field: FieldInfo, value: Any, *, from_limit: bool) -> Iterator[Any]:
    """Yield values to try for one key: what was likely meant, then the example, then the default.

    In a list, the faulty entries are mended first and the others kept. With `from_limit`, a number that is a little
    out of its range is followed by values from the limit inwards.
    """
    given, example = {_VALUE: as_written(value)}, {_VALUE: as_written(examples(field)[0])}
    # A misspelt key of an inner table is also a missing one.
    unknown = [details for details in faults if details["type"] == "extra_forbidden"]
    mends: dict[str, Iterable[dict[str, Any]]] = {}
    for details in [details for details in faults if not unknown or details["type"] != "missing"]:
        if (path := _path(details, given)) in mends:
            continue
        entry = value_at(given, path)
        if details in unknown:
            meant = nearest(path.rpartition(".")[2], _inner_keys(field.annotation))
            mends[path] = [({f"{path.rpartition('.')[0]}.{meant}": entry} if meant else {}) | {path: None}]
        else:
            entries = [*_meant(details, entry, example[_VALUE]), *(_from_limit(details, entry) if from_limit else ())]
            mends[path] = [{path: each} for each in (*entries, *_example_entry(example, path))]
    for changes in zip(*mends.values(), strict=False):
        mended = deepcopy(given)
        for path, entry in (item for change in changes for item in change.items()):
            put(mended, path, entry)
        yield mended.get(_VALUE)
    first, *others = examples(field)
    yield from (first, *(() if field.is_required() else (field.default,)), *others)


def examples(field: FieldInfo) -> list[Any]:
    """Return the key's example, and other sizes of it for a design that is larger or smaller than the example's."""
    example = (field.examples or [None])[0]
    if not _is_number(example):
        return [example]
    return [type(example)(example * factor) for factor in (1, 2, 0.5, 4, 0.25, 10, 0.1)]


def _path(details: ErrorDetails, given: Mapping[str, Any]) -> str:
    """Return the dotted path of the entry at fault. Pydantic's own also has steps that were not typed."""
    path = _VALUE
    for step in details["loc"][1:]:
        inner = value_at(given, path)
        index = _STEP_AS_PAIR.get(step, step) if isinstance(step, str) else step
        if isinstance(inner, list) and isinstance(index, int) and index < len(inner):
            path += f".{index + 1}"
        elif isinstance(inner, Mapping) and isinstance(step, str):
            path += f".{step}"
    return path


def _meant(details: ErrorDetails, value: Any, example: Any) -> Iterator[Any]:
    """Yield what a slip of the hand, or a mistaken type, may stand for."""
    fault, context = details["type"], details.get("ctx", {})
    if fault == "literal_error" and isinstance(value, str):
        choices = str(context["expected"]).replace(" or ", ", ").replace("'", "").split(", ")
        yield from filter(None, [nearest(value, choices)])
    elif fault == "int_from_float" and isinstance(value, float):
        yield round(value)
    elif fault.startswith("greater_than") and _is_number(value) and value < 0 <= context[_LIMITS[fault]]:
        yield -value
    elif isinstance(error := context.get("error"), UnknownMaterial):
        yield from error.nearest
    elif isinstance(error, AmbiguousComma) and isinstance(value, str):
        yield from error.readings(value)
    elif isinstance(value, list) and (fault in ("int_type", "float_type") or str(error).startswith("it must be one ")):
        yield from sorted(set(filter(_is_number, value[:2])), reverse=True)
    elif _is_number(value) and str(error).startswith("it must be a list of two"):
        yield from ([value, other] for other in (*(example or ())[1:], "auto", value))


def _from_limit(details: ErrorDetails, value: Any) -> list[Any]:
    """Return the limit that a number has passed, and values further inside its range."""
    value = value if _is_number(value) else details["input"]  # text with a unit has been converted there
    if details["type"] not in _LIMITS or not _is_number(value):
        return []
    limit = details["ctx"][_LIMITS[details["type"]]]
    if not limit or not 1 / _FAR <= value / limit <= _FAR:
        return []
    shrinks = details["type"].startswith("less") == (limit > 0)
    values = [limit, *(less if shrinks else more)(limit)[:_RUNGS]]
    return list(dict.fromkeys(round(each) if isinstance(value, int) and abs(each) >= 1 else each for each in values))


def _example_entry(example: Mapping[str, Any], path: str) -> list[Any]:
    """Return what the example has in an entry's place, or else in that place of its first entry."""
    _, *steps = path.split(".")
    places = (path, ".".join([_VALUE, "1", *steps[1:]])) if steps else ()
    return [entry for place in places if (entry := value_at(example, place)) is not None][:1]


def _inner_keys(annotation: Any) -> list[str]:
    """Return the keys of the tables in a list."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return list(annotation.model_fields)
    return [key for argument in get_args(annotation) for key in _inner_keys(argument)]


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
