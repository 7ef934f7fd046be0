"""Design files: TOML or JSON, as strictly or as loosely as people write them."""

import json
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geomgen.design.files.text import decoded, read_bytes
from geomgen.design.files.toml_text import toml_key, toml_value
from geomgen.design.spelling import key_name
from geomgen.errors import DesignError

_MEGABYTES = 10  # a report with its placements and tables must fit
_MOST_LINES = 10_000  # of TOML, whose parser is slow
_LONGEST_TOML = 500_000
_DEEPEST = 16
_ASSIGNMENT = re.compile(r"""\s*("[^"]*"|'[^']*'|[^\W\d][\w -]*?)\s*=(.*)""")
_QUOTES = "\"'“”„«»‘’"  # noqa: RUF001


@dataclass(frozen=True)
class KeyFile:
    path: Path
    keys: dict[str, Any]
    text: str

    def place(self, key: str | None) -> str:
        """Return the file, and the line where a key stands."""
        table, _, key = (key or "").rpartition(".")
        in_table, stage = not table, 0
        for number, line in enumerate(self.text.split("\n"), 1):
            if header := re.match(r"\s*\[+([\w. -]+)\]+\s*(#|$)", line):
                stage += key_name(header[1]) == "stages"
                in_table = re.sub(r"^stages\b", f"stages.{stage}", key_name(header[1])) == table
            names = re.findall(r"""(?:^|[{,])\s*["']?([\w -]{1,60})["']?\s*[=:]""", line.partition("#")[0])
            if any(key_name(name) == key for name in names) and in_table:
                return f"{self.path}, line {number}"
        return str(self.path)


def read_keys(path: Path) -> KeyFile:
    return parsed_keys(path, decoded(path, design_bytes(path)))


def design_bytes(path: Path) -> bytes:
    return read_bytes(path, _MEGABYTES)


def is_json(path: Path, text: str) -> bool:
    """TOML and JSON are told apart by the content."""
    return text.lstrip().startswith("{") or path.suffix.lower() == ".json"


def parsed_keys(path: Path, text: str) -> KeyFile:
    """Return the keys in the text of a file."""
    as_json = is_json(path, text)
    if not as_json and (len(text) > _LONGEST_TOML or text.count("\n") > _MOST_LINES):
        raise DesignError(f"{path}: it is over the limit of {_MOST_LINES:,} lines or {_LONGEST_TOML:,} characters.")
    too_deep = DesignError(f"{path}: its lists and tables are nested past the limit of {_DEEPEST} levels.")
    try:
        keys = json.loads(text, object_pairs_hook=_named) if as_json else _named(_toml(text).items())
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        found = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip()[:80] if found else ""
        hint = '"module": 2.5' if as_json else 'module = 2.5 or module = "2.5 mm"'
        raise DesignError(
            f"{path}: it is not valid {'JSON' if as_json else 'TOML'}: {error}{line and ': '}{line}. "
            f"A line such as {hint} would work."
        ) from None
    if not isinstance(keys, dict):
        raise DesignError(f'{path}: it must hold keys, as in {{"kind": "gear", "module": 2}}.')
    if _deeper_than(keys, _DEEPEST):
        raise too_deep
    return KeyFile(path, keys, text)


def typed_value(text: str) -> Any:
    """Return a value as typed on a command line or in a cell: TOML, or else text, so units and options need no
    quotes.
    """
    text = text.strip()
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        if text.startswith("[") and text.endswith("]"):
            return [_unquoted(item.strip()) for item in text[1:-1].split(";" if ";" in text else ",")]
        return _unquoted(text)
    return text if _deeper_than(value, _DEEPEST) or not isinstance(value, int | float | str | list | dict) else value


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] in _QUOTES and text[-1] in _QUOTES else text


def _toml(text: str) -> dict[str, Any]:
    # The parser takes a time that grows with the square of a dotted key's length.
    if re.search(rf"(?m)^[\s\[]*+(?:[^\n.=#,]*+\.){{{_DEEPEST}}}", text):
        raise RecursionError
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(_with_quotes(text))


def valid_toml(text: str) -> str:
    """Return the text with the quotes that TOML wants and people leave off. Its comments and valid lines stay."""
    return text if _is_valid(text) else _with_quotes(text)


def _with_quotes(text: str) -> str:
    return "\n".join(map(_mended, text.split("\n")))


def _is_valid(text: str) -> bool:
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True


def _mended(line: str) -> str:
    """Return the line with quotes round a key that has spaces, and round a value that is bare text."""
    if len(line) > 1000 or (match := _ASSIGNMENT.fullmatch(line)) is None or _is_valid(line):
        return line
    key, value = _unquoted(match[1]), match[2].strip()
    bare = value.partition("#")[0].strip()
    if bare and (value[0] not in "[{\"'" or (bare[0] + bare[-1] == "[]" and bare.count("[") == bare.count("]") == 1)):
        value = toml_value(typed_value(bare)) + value.removeprefix(bare)
    return f"{toml_key(key)} = {value}"


def _named(pairs: Any) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for key, value in pairs:
        if (name := key_name(key)) in keys:
            raise ValueError(f"the key {name} stands twice")
        keys[name] = value
    return keys


def _deeper_than(value: object, levels: int) -> bool:
    if not isinstance(value, list | dict):
        return False
    items = value.values() if isinstance(value, dict) else value
    return not levels or any(_deeper_than(item, levels - 1) for item in items if isinstance(item, list | dict))
