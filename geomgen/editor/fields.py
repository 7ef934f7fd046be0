"""One key of the form: what its boxes show, and the change that typing in them makes."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from geomgen.design.files import typed_value
from geomgen.design.files.toml_text import toml_value
from geomgen.design.remedies import Changes, rounded
from geomgen.design.schema import Key, with_unit
from geomgen.design.spelling import is_auto, option
from geomgen.design.units import number
from geomgen.errors import DesignError

_DIGITS = 6  # of a value that was worked out


@dataclass(frozen=True)
class Field:
    """A key at its dotted path, with its value in the file and the one that was worked out. Either may be None."""

    path: str
    key: Key
    stated: Any = None
    worked_out: Any = None
    # The whole entry, where the file gives it in a short form such as [diameter, length].
    short_entry: Mapping[str, Any] | None = None

    @property
    def comment(self) -> str:
        """A line that is added to the file ends with this."""
        return with_unit(self.key)

    @property
    def _box_shape(self) -> str | None:
        return self.key.item if self.key.shape == "pair" else self.key.shape

    def as_data(self) -> dict[str, Any]:
        key = self.key
        shape = self._box_shape
        choices = [as_text(choice) for choice in ((True, False) if shape == "flag" else key.choices)]
        members = zip(*map(self._members, (self.stated, self.worked_out, key.default, key.example)), strict=True)
        boxes = [self._box(choices, *values) for values in members]
        return {
            "path": self.path,
            "name": key.name,
            "help": key.description,
            "unit": key.unit,
            "shape": "choice" if shape == "flag" else shape,
            "choices": choices,
            "labels": key.labels if len(boxes) > 1 else [],
            "low": key.low,
            "high": key.high,
            "main": key.main,
            "stated": self.stated is not None,
            "boxes": boxes,
        }

    def changes(self, texts: Sequence[str]) -> Changes:
        """Return the change that the texts of its boxes ask for. Empty boxes leave the key out."""
        defaults = self._members(self.key.default)
        if len(texts) != len(defaults):
            raise DesignError(f"{self.path}: it takes {len(defaults)} values, and not {len(texts)}.", self.path)
        values = [self._value(text.strip()) for text in texts]
        value: Any = values[0]
        if len(values) > 1 and any(each is not None for each in values):
            value = [default if each is None else each for each, default in zip(values, defaults, strict=True)]
        if self.short_entry is None:
            return {self.path: value}
        entry = {name: each for name, each in {**self.short_entry, self.key.name: value}.items() if each is not None}
        still_short = entry.keys() == self.short_entry.keys()
        return {self.path.rpartition(".")[0]: list(entry.values()) if still_short else entry}

    def _members(self, value: Any) -> list[Any]:
        """Return the value of each box. In a pair, one value stands for both."""
        if self.key.shape != "pair":
            return [value]
        return list(value) if isinstance(value, list | tuple) and len(value) == 2 else [value, value]

    def _box(self, choices: list[str], stated: Any, worked_out: Any, default: Any, example: Any) -> dict[str, str]:
        if is_auto(stated):
            text = ""
        else:
            text = option(as_text(stated), choices) if self.key.shape != "text" else as_text(stated)
        if worked_out is not None and worked_out != default:
            return {"text": text, "hint": _short_text(worked_out), "source": "worked out"}
        if default not in (None, [], {}):
            return {"text": text, "hint": _short_text(default), "source": "default"}
        if example is not None and (self.key.required or self.key.shape in ("list", "table")):
            return {"text": text, "hint": f"e.g. {as_text(example)}", "source": "example"}
        return {"text": text, "hint": "", "source": ""}

    def _value(self, text: str) -> Any:
        # A name stays text, even one such as 1.7225.
        is_name = self.key.shape == "file" or (self.key.shape == "text" and bool(self.key.choices))
        if is_name and not text.startswith(("[", '"')):
            return text or None
        value = typed_value(text) if text else None
        if isinstance(value, str) and self._box_shape in ("number", "count"):
            # A bare number such as 2,5 or .5 is written as TOML has it. Any other text is for its key to read.
            with suppress(ValueError):
                value = typed_value(str(number(value)).removesuffix(".0"))
        try:
            json.dumps(value, allow_nan=False)
        except (ValueError, TypeError):
            return text  # NaN or a date cannot travel to the page, and its key refuses it as text too
        return value


def as_text(value: Any) -> str:
    """Return a value as it is typed in a box."""
    return value if isinstance(value, str) else toml_value(value)


def _short_text(value: Any) -> str:
    if isinstance(value, list | tuple) and value and isinstance(value[0], list | tuple):
        return f"{len(value)} rows"
    return as_text(rounded(value, _DIGITS) if isinstance(value, float) else value)
