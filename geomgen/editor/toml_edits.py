"""Changes to a TOML text that keep its comments, order and layout.

tomlkit puts a new key after the comments that lead the next table, and removes those with the table before them. So
lines are added and removed here through the line ends of their neighbours, which tomlkit writes out as they are.
"""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import tomlkit
from tomlkit.items import AoT, Comment, Item, Null, Table, Whitespace
from tomlkit.toml_document import TOMLDocument

from geomgen.design.files.toml_text import assignment, toml_key, toml_value
from geomgen.design.paths import Step, at, found, nested, put, value_at, with_emptied_tables
from geomgen.errors import DesignError

# These mark what is to be cut from the text. TOML allows neither.
_CUT_FROM, _CUT_TO = "\0", "\1"


def changed_text(text: str, path: str, value: Any, comment: str = "") -> str:
    """Return the text with the value at a dotted path set, or removed if it is None. A new key gets the comment."""
    keys, wanted = tomllib.loads(text), tomllib.loads(text)
    if value and isinstance(value, Mapping) and isinstance(old := value_at(keys, path), Mapping):
        # Key by key, since a table that was replaced whole would lose its comments.
        for key, each in {**value, **dict.fromkeys(old.keys() - value.keys())}.items():
            text = changed_text(text, f"{path}.{key}", each)
        return text
    put(wanted, path, None if value is None else tomllib.loads(assignment("value", value))["value"])
    document = tomlkit.parse(text if text.endswith("\n") else text + "\n")
    steps, rest = found(keys, path)
    if value is None:
        if rest:
            return text
        _remove(document, with_emptied_tables(keys, steps))
    elif rest:
        _add(document, steps, rest, value, comment)
    else:
        _replace(document, steps, value)
    text = re.sub(f"{_CUT_FROM}.*?{_CUT_TO}", "", document.as_string(), flags=re.DOTALL)
    if not _holds(text, wanted):
        raise DesignError(f"{path}: it cannot be changed as the file is laid out. Change it in a text editor.", path)
    return text


def _holds(text: str, keys: Mapping[str, Any]) -> bool:
    try:
        held = tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    # As text, so that NaN equals itself.
    return json.dumps(held, sort_keys=True, default=str) == json.dumps(keys, sort_keys=True, default=str)


def _replace(document: TOMLDocument, steps: Sequence[Step], value: Any) -> None:
    outer, last = at(document, steps[:-1]), steps[-1]
    old, new = outer[last], tomlkit.value(toml_value(value))
    if isinstance(old, AoT | Table) and isinstance(last, str) and _has_own_lines(outer):
        _add_line(outer, assignment(last, value))
        _mark_to_cut(old)
        return
    outer[last] = value if isinstance(old, Table) else new
    if isinstance(old, Item) and len(gap := old.trivia.comment_ws) > 1:
        # The comment stays in its column.
        new.trivia.comment_ws = " " * max(2, len(gap) + len(old.as_string()) - len(new.as_string()))


def _add(document: TOMLDocument, steps: Sequence[Step], rest: Sequence[str], value: Any, comment: str) -> None:
    inner, heading = at(document, steps), [step for step in steps if isinstance(step, str)]
    if isinstance(inner, AoT):
        lines = "".join(f"{assignment(key, each)}\n" for key, each in value.items())
        _add_table(inner, f"[[{_dotted(heading)}]]\n{lines}")
    elif isinstance(inner, list):
        inner.append(tomlkit.value(toml_value(value)))
    elif len(rest) == 1 and _has_own_lines(inner):
        _add_line(inner, assignment(rest[0], value, comment))
    elif len(rest) > 1 and (_has_own_lines(inner) or _has_only_headings(inner)):
        _add_table(inner, f"[{_dotted([*heading, *rest[:-1]])}]\n{assignment(rest[-1], value, comment)}\n")
    else:
        inner[rest[0]] = tomlkit.value(toml_value(nested(rest[1:], value)))


def _remove(document: TOMLDocument, steps: Sequence[Step]) -> None:
    outer = at(document, steps[:-1])
    if isinstance(old := outer[steps[-1]], AoT) or _has_own_lines(old) or _has_only_headings(old):
        _mark_to_cut(old)
    else:
        del outer[steps[-1]]


def _add_line(table: TOMLDocument | Table, line: str) -> None:
    """Put a line after the table's last assignment."""
    assignments = [item for item, is_block in _entries(table) if not is_block]
    if assignments:
        _last_line(assignments[-1]).trivia.trail += f"{line}\n"
    elif isinstance(table, Table):
        table.trivia.trail += f"{line}\n"
    else:
        table.body.insert(0, (None, Whitespace(f"{line}\n")))


def _add_table(outer: TOMLDocument | Table | AoT, text: str) -> None:
    """Put a table's heading and lines after the last line of the table that is to hold it."""
    if isinstance(outer, TOMLDocument) and not outer:
        outer.body.append((None, Whitespace(text)))
    else:
        _last_line(outer).trivia.trail += f"\n{text}"


def _mark_to_cut(item: Item) -> None:
    """Mark a table's heading and assignments. Comments on lines of their own may be about the next table, and stay."""
    for line in _lines(item):
        line.trivia.indent = _CUT_FROM + line.trivia.indent
        line.trivia.trail = line.trivia.trail.replace("\n", f"\n{_CUT_TO}", 1)


def _last_line(item: Item | TOMLDocument) -> Item:
    return list(_lines(item))[-1]


def _lines(item: Item | TOMLDocument) -> Iterator[Item]:
    """Yield each heading and each assigned value, in the order of the text."""
    if isinstance(item, AoT):
        for table in item.body:
            yield from _lines(table)
    elif isinstance(item, Table | TOMLDocument):
        if isinstance(item, Table) and not item.is_super_table():
            yield item
        for entry, _ in _entries(item):
            yield from _lines(entry)
    else:
        yield item


def _entries(table: TOMLDocument | Table) -> Iterator[tuple[Item, bool]]:
    """Yield each entry, and whether it stands under a heading of its own."""
    for key, item in (table.value if isinstance(table, Table) else table).body:
        if key is not None and not isinstance(item, Comment | Whitespace | Null):
            yield item, isinstance(item, AoT | Table) and not key.is_dotted()


def _has_own_lines(table: object) -> bool:
    """Return whether it is the top of the file, or a table under a heading."""
    return isinstance(table, TOMLDocument) or (isinstance(table, Table) and table.display_name is not None)


def _has_only_headings(table: object) -> bool:
    """Return whether it is a table such as `parts`, which only the headings of its own tables name."""
    return isinstance(table, Table) and all(is_block for _, is_block in _entries(table))


def _dotted(names: Sequence[str]) -> str:
    return ".".join(map(toml_key, names))
