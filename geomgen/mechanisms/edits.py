"""Make changes, which name keys by their usual dotted paths, to a design's keys as they stand in a file.

A file has other ways to give a key. It may list a part's key for both members of a pair, put a stage's part table at
the top as `[parts.stage2_wheel]`, or give a stand-in such as `diametral_pitch`.
"""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

from geomgen.design.own_keys import lists_as_paths
from geomgen.design.paths import put, value_at
from geomgen.design.spelling import IN_STAGE, STAGE_PART, displaced, key_name, option
from geomgen.mechanisms.base import class_of
from geomgen.public_names import KINDS


def as_edits(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return the changes by the paths at which this file gives their keys, for `paths.put` to make in turn.

    A key that a change takes the place of is removed. Removals come last, so that no table is emptied on the way.
    """
    settings: dict[str, Any] = {}
    removals: dict[str, None] = {}
    for written, value in changes.items():
        path = key_name(written)
        in_stage = IN_STAGE.fullmatch(path) if value_at(keys, "stages") else None
        prefix, own = (f"stages.{int(in_stage[1])}.", in_stage[2]) if in_stage else ("", path)
        table = _table_at(keys, prefix[:-1]) if in_stage else _named(keys)
        removals |= dict.fromkeys(prefix + key for key in displaced(table, {own: value}))
        at_the_top = list(_in_tables_at_the_top(keys, int(in_stage[1]), own)) if in_stage else []
        places = [place for place in (*at_the_top, prefix + own) if value_at(keys, place) is not None]
        if entry := _in_a_list(table, own):
            settings[prefix + entry] = "auto" if value is None else value
        elif not places:
            places = at_the_top[:1] or [prefix + own]
        if value is None:
            removals |= dict.fromkeys(places)
        else:
            settings |= dict.fromkeys(places, value)
    return settings | {path: None for path in removals if path not in settings}


def applied(keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of a file's keys with the changes made. None leaves a key out."""
    result = deepcopy(dict(keys))
    for path, value in as_edits(keys, changes).items():
        put(result, path, deepcopy(value))
    return result


def _in_tables_at_the_top(keys: Mapping[str, Any], number: int, path: str) -> Iterator[str]:
    """Yield the path that a stage's key has in a table such as `[parts.stage2_wheel]`, if the file has that table."""
    first, *inner = path.split(".")
    for name in _table_at(keys, "parts") if first == "parts" and inner else ():
        if (match := STAGE_PART.fullmatch(name)) and (int(match[1]), match[2]) == (number, inner[0]):
            yield ".".join(["parts", name, *inner[1:]])


def _in_a_list(keys: Mapping[str, Any], path: str) -> str | None:
    """Return the entry that gives a part's key in a list for both members of a pair: `material = ["C45", "POM"]`."""
    kind, key = option(keys.get("kind"), KINDS), path.rpartition(".")[2]
    if not (path.startswith("parts.") and key in keys and isinstance(kind, str) and kind in KINDS):
        return None
    paths = list(lists_as_paths({key: keys[key]}, class_of(kind)._members))
    return f"{key}.{paths.index(path) + 1}" if path in paths else None


def _table_at(keys: Mapping[str, Any], path: str) -> dict[str, Any]:
    table = value_at(keys, path)
    return _named(table) if isinstance(table, Mapping) else {}


def _named(table: Mapping[str, Any]) -> dict[str, Any]:
    return {key_name(key): value for key, value in table.items()}
