"""Values in a design's keys, by dotted paths such as `stages.2.parts.wheel.holes.1.count`. Lists count from 1."""

from collections.abc import Mapping, Sequence
from typing import Any

from geomgen.design.spelling import key_name
from geomgen.errors import DesignError

# A table's key as the file spells it, or an index into a list, from 0.
Step = str | int


def found(keys: Mapping[str, Any], path: str) -> tuple[list[Step], list[str]]:
    """Return the steps along a path that the keys hold, and the rest of the path."""
    steps: list[Step] = []
    names, inner = path.split("."), keys
    for name in names:
        # A key in quotes may hold dots of its own.
        if (whole := _step(inner, ".".join(names[len(steps) :]))) is not None:
            return [*steps, whole], []
        if (step := _step(inner, name)) is None:
            break
        steps.append(step)
        inner = at(inner, [step])
    return steps, names[len(steps) :]


def at(keys: Any, steps: Sequence[Step]) -> Any:
    for step in steps:
        keys = keys[step]
    return keys


def value_at(keys: Mapping[str, Any], path: str) -> Any:
    """Return the value at a path, or None if there is none."""
    steps, rest = found(keys, path)
    return None if rest else at(keys, steps)


def nested(names: Sequence[str], value: Any) -> Any:
    """Return the value inside a table for each name."""
    return {names[0]: nested(names[1:], value)} if names else value


def with_emptied_tables(keys: Mapping[str, Any], steps: Sequence[Step]) -> Sequence[Step]:
    """Return the steps to what goes when a value is removed: the value, or the table or list that held only it."""
    while len(steps) > 1 and len(at(keys, steps[:-1])) == 1 and isinstance(steps[-2], str):
        steps = steps[:-1]
    return steps


def put(keys: dict[str, Any], path: str, value: Any) -> None:
    """Set the value at a path, or remove it if it is None. The entry after a list's last is appended."""
    steps, rest = found(keys, path)
    inner = at(keys, steps)
    if value is None:
        if not rest:
            *outer, last = with_emptied_tables(keys, steps)
            del at(keys, outer)[last]
    elif not rest:
        at(keys, steps[:-1])[steps[-1]] = value
    elif isinstance(inner, dict):
        inner.update(nested(rest, value))
    elif isinstance(inner, list) and rest == [str(len(inner) + 1)]:
        inner.append(value)
    else:
        raise DesignError(f"{path}: the design has no such place.", path)


def _step(inner: object, name: str) -> Step | None:
    if isinstance(inner, Mapping):
        return next((key for key in inner if key_name(key) == key_name(name)), None)
    if isinstance(inner, list) and name.isdecimal() and 1 <= int(name) <= len(inner):
        return int(name) - 1
    return None
