"""The variants of a sweep, from `--vary` lists and ranges and from a table."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any

from geomgen.design.files import read_records, typed_value
from geomgen.design.spelling import IN_STAGE, INCH_PITCH, key_name, stage_table
from geomgen.design.synonyms import guess_key
from geomgen.design.units import number
from geomgen.errors import DesignError
from geomgen.loading import beside, design_class, with_changes
from geomgen.mechanisms.base import Design

MOST_ROWS = 100_000
_ENTRY = re.compile(r"([\w.]+)\[([01])\]")
_BOUND = re.compile(r"\s*([-+]?[\d.,]+(?:[eE][-+]?\d{1,3})?)\s*(\D*?)\s*")


@dataclass(frozen=True)
class Variant:
    name: str
    changes: Mapping[str, Any]  # `teeth[0]` stands for one entry of a list

    def applied(self, keys: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
        """Return the design's keys, which hold its `kind`, with this variant's changes."""
        keys = with_changes(keys, {key: value for key, value in self.changes.items() if "[" not in key})
        for key, value in self.changes.items():
            if entry := _ENTRY.fullmatch(key):
                whole = _value(keys, defaults, entry[1])
                pair = list(whole) if isinstance(whole, list | tuple) and len(whole) == 2 else [whole, whole]
                pair[int(entry[2])] = value
                keys = with_changes(keys, {entry[1]: pair})
        return keys


def _value(keys: Mapping[str, Any], defaults: Mapping[str, Any], key: str) -> Any:
    """Return a key's present value. That of a train's stage has the default of the stage's kind."""
    if path := IN_STAGE.fullmatch(key):
        stage = stage_table(keys["stages"], int(path[1]), path[2])
        field = design_class(stage.get("kind")).model_fields.get(path[2])
        return stage.get(path[2], None if field is None or field.is_required() else field.default)
    return keys.get(key, defaults.get(key))


def variants(kind: type[Design], varied: Sequence[str], table: Path | None) -> list[Variant]:
    """Return every row of the table with every combination of the varied values."""
    keys = [*kind.model_fields, *([INCH_PITCH] if "module" in kind.model_fields else [])]
    if not varied and table is None:
        required = next(key for key, field in kind.model_fields.items() if field.is_required())
        key = "stages.1.module" if "stages" in keys else "module" if "module" in keys else required
        raise DesignError(f"--vary: there is nothing to sweep. --vary {key}=2,2.5,3 or --table FILE would work.")
    rows = [beside(table, row) for row in read_records(table, [*keys, "name"], MOST_ROWS)] if table else [{}]
    axes: dict[str, list[Any]] = {}
    for text in varied:
        key, values = _axis(text, keys)
        if key in axes or any(key in row for row in rows):
            raise DesignError(f"--vary {text}: {key} is varied twice. Giving it once would work.", key)
        axes[key] = values
    if (count := len(rows) * math.prod(map(len, axes.values()))) > MOST_ROWS:
        raise _too_many(f"{count:,}")
    return [
        Variant(
            row.get("name", ""), {k: v for k, v in row.items() if k != "name"} | dict(zip(axes, values, strict=True))
        )
        for row in rows
        for values in product(*axes.values())
    ]


def _axis(text: str, keys: Sequence[str]) -> tuple[str, list[Any]]:
    key, _, values = text.partition("=")
    key = key_name(key)
    stem = entry[1] if (entry := _ENTRY.fullmatch(key)) else key
    if stem not in keys and not stem.startswith("parts.") and not ("stages" in keys and IN_STAGE.fullmatch(stem)):
        raise DesignError(f"--vary {text}: the design has no key {stem}; {guess_key(stem, keys)}.", stem)
    found: list[Any] = []
    try:
        for item in _items(values):
            found += _range(item) if ":" in item and not stem.endswith("_table") else [typed_value(item)]
            if len(found) > MOST_ROWS:
                raise _too_many(f"over {MOST_ROWS:,}")
    except DesignError:
        raise
    except ValueError as error:
        raise DesignError(f"--vary {text}: {error}. {key}=2,2.5,3 or {key}=2:3:0.5 would work.", stem) from None
    return key, found


def _items(values: str) -> Iterator[str]:
    """Split at commas outside brackets and quotes, or at semicolons where decimal commas need them."""
    mark = ";" if ";" in re.sub(r"\[[^\]]*\]", "", values) else ","
    depth, start = 0, 0
    for place, character in enumerate(values.rstrip(mark + " ") + mark):
        depth += (character == "[") - (character == "]")
        if character == mark and not depth:
            if not (item := values[start:place].strip()):
                raise ValueError("a value is missing")
            yield item
            start = place + 1
    if depth:
        raise ValueError("a bracket is not closed")


def _range(text: str) -> list[Any]:
    """Return the values of FIRST:LAST[:STEP], the last included. Decimals keep 0.1 + 0.2 from missing 0.3."""
    bounds = [match for part in text.split(":") if (match := _BOUND.fullmatch(part))]
    if len(bounds) != text.count(":") + 1 or len(bounds) > 3:
        raise ValueError("a range is FIRST:LAST or FIRST:LAST:STEP, of finite numbers")
    if len(units := {bound[2] for bound in bounds} - {""}) > 1:
        raise ValueError("a range has one unit")
    first, last, *given = (Decimal(repr(number(bound[1]))) for bound in bounds)
    step = given[0] if given else Decimal(1)
    if not (step and all(value.is_finite() for value in (first, last, step))):
        raise ValueError("a range needs finite ends, and a step that is not 0")
    if (count := int(abs((last - first) / step)) + 1) > MOST_ROWS:
        raise _too_many(f"{count:.3g}" if count < 1e300 else "countless")
    values = (float(first + index * abs(step).copy_sign(last - first)) for index in range(count))
    plain = [int(value) if value.is_integer() else value for value in values]
    return [f"{value} {unit}" for unit in units for value in plain] or plain


def _too_many(count: str) -> DesignError:
    return DesignError(f"--vary: {count} variants pass the limit of {MOST_ROWS:,}. Larger steps would work.")
