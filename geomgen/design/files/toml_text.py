"""Keys, values and comments as a TOML file spells them."""

import json
import re
from collections.abc import Mapping
from itertools import starmap
from typing import Any

_COMMENT_COLUMN = 34


def assignment(key: str, value: Any, comment: str = "") -> str:
    """Return a key's line in a design file."""
    line = f"{toml_key(key)} = {toml_value(value)}"
    return f"{line:<{_COMMENT_COLUMN}} # {comment_text(comment)}" if comment else line


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: Any) -> str:
    """Return a value in full, where `remedies.shown` would shorten it."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, Mapping):
        return f"{{ {', '.join(starmap(assignment, value.items()))} }}"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    # JSON's escapes are TOML's too, but TOML also forbids a bare DEL.
    return '"auto"' if value is None else json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", r"\u007f")


def comment_text(text: str) -> str:
    """Return text that stays inside one comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
