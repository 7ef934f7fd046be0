"""What a class of keys says of itself, as plain data. The editor's form and the manual's tables are made from it.

Besides each key's type and `about(...)`, a class may have `_main_keys`, the few that a designer changes first, and
`_key_groups` (see `key_groups.py`).
"""

import json
import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache, reduce
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from geomgen.design.key_groups import grouped
from geomgen.design.keys import FileName, Labels, Suggestions, Unit
from geomgen.design.part_keys import TOOTH_TOLERANCES
from geomgen.design.part_tables import PartTable, PartTables

Shape = Literal["number", "count", "flag", "choice", "text", "file", "pair", "list", "table", "tables", "parts"]

_PLAIN: dict[Any, Shape] = {float: "number", int: "count", bool: "flag", str: "text"}
_IN_WORDS = {"°": "degrees", "h": "hours", "modules": "in modules"}
_PAIR = ("pinion", "wheel")
_USUALLY_MAIN = ("torque", "speed", "material")


@dataclass(frozen=True)
class Key:
    """This describes one key. `dataclasses.asdict` turns it into data that JSON can hold.

    Attributes:
        description: A phrase that says what the key is, without its unit.
        unit: The unit of a bare number, as people write it.
        shape: A "pair" is a list of two, and a "list" has any length. A "file" is a CSV file's name, or its rows. A
            "table" holds keys, "tables" is a list of them, and "parts" has a table under the name of each part.
        item: The shape of the members of a pair or a list. The unit, the choices and the limits are theirs too.
        labels: The names of a pair's members, or of the columns of a list's rows.
        choices: The values of a "choice". For a "text" they are only suggestions.
        auto: The key, or a member of its pair, may be left open. It is then worked out, or its feature is absent.
        low: The least value. With `high` it bounds the key alone; the design as a whole may allow less.
        main: The key is one of the few that a designer changes first.
        group: The heading under which the key is listed.
        keys: The keys of a nested table, where they are fixed.
    """

    name: str = ""
    description: str = ""
    unit: str = ""
    shape: Shape = "text"
    item: Shape | None = None
    labels: tuple[str, ...] = ()
    choices: tuple[str | bool, ...] = ()
    required: bool = False
    default: Any = None
    auto: bool = False
    example: Any = None
    low: float | None = None
    high: float | None = None
    main: bool = False
    group: str = ""
    keys: tuple["Key", ...] = ()


@cache
def describe(cls: type[BaseModel]) -> tuple[Key, ...]:
    """Return the keys of a kind, a table or a duty. The main keys come first, and the others follow group by group.

    The keys that a kind inherits but always refuses are left out.
    """
    fields = {name: field for name, field in cls.model_fields.items() if name not in _idle_keys(cls)}
    required = [name for name, field in fields.items() if field.is_required()]
    main = getattr(cls, "_main_keys", None) or [*required, *(name for name in _USUALLY_MAIN if name in fields)]
    # Each base class places the keys that it brings.
    own: dict[str, str] = {}
    for base in reversed(cls.__mro__):
        for heading, names in vars(base).get("_key_groups", {}).items():
            own[heading] = f"{own.get(heading, '')} {names}"
    groups = grouped(list(fields), own)
    keys = []
    for name in dict.fromkeys([*main, *groups]):
        key = replace(_key(fields[name]), name=name, main=name in main, group=groups[name])
        if key.shape == "pair" and not key.labels:
            key = replace(key, labels=getattr(cls, "_members", ()) or _PAIR)
        keys.append(key)
    return tuple(keys)


def by_group(keys: Iterable[Key]) -> dict[str, list[Key]]:
    """Return the keys under their headings."""
    groups: dict[str, list[Key]] = {}
    for key in keys:
        groups.setdefault(key.group, []).append(key)
    return groups


def with_unit(key: Key | FieldInfo) -> str:
    """Return a key's explanation with its unit, for a comment in a design file."""
    key = _key(key) if isinstance(key, FieldInfo) else key
    return explanation(key, unit=_IN_WORDS.get(key.unit, key.unit))


def explanation(key: Key, *, unit: str = "", quote: str = "") -> str:
    """Return a key's description, with the members of its pair and its choices unless it names them itself.

    They go after the description's subject, which ends at its first semicolon. Each choice is set in `quote`.
    """
    subject, semicolon, remark = key.description.partition(";")
    if key.shape == "pair" and key.labels and "[" not in key.description:
        subject += f", as [{', '.join(key.labels)}]"
    if unit:
        subject += f", {unit}"
    choices = [json.dumps(each) if isinstance(each, bool) else each for each in key.choices if key.shape != "text"]
    if not set(choices) <= set(re.findall(r"[\w-]+", key.description)):
        *first, last = (f"{quote}{each}{quote}" for each in choices)
        subject += f": {', '.join(first)} or {last}"
    return subject + semicolon + remark


def _idle_keys(cls: type[BaseModel]) -> tuple[str, ...]:
    """A kind takes the tolerances of involute teeth only if it has such teeth, or stages to hand them on to."""
    has_no_use = getattr(cls, "_toleranced", None) == () and "stages" not in cls.model_fields
    return TOOTH_TOLERANCES if has_no_use else ()


def _key(field: FieldInfo) -> Key:
    required = field.is_required()
    default = None if required else field.get_default(call_default_factory=True)
    example = (field.examples or [None])[0]
    if isinstance(default, PartTables):
        key = Key(shape="parts", keys=describe(PartTable))
    elif field.annotation is Any:
        key = Key(shape="tables" if isinstance(example, list) else "table")
    else:
        key = _of_type(field.annotation, field.metadata)
    return replace(
        key, description=field.description or "", required=required, default=_plain(default), example=example
    )


def _of_type(annotation: Any, outer_marks: list[Any]) -> Key:
    """Return as much of a key as its type tells. The marks are the other entries of each `Annotated` round it."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _of_type(arguments[0], [*arguments[1:], *outer_marks])
    if origin in (Union, UnionType):
        key = _of_union(arguments)
    elif origin is Literal:
        key = Key(shape="choice", choices=arguments)
    elif origin is tuple:
        key = _of_tuple(arguments)
    elif origin is dict:
        key = Key(shape="table")
    elif issubclass(annotation, BaseModel):
        key = Key(shape="table", keys=describe(annotation))
    else:
        key = Key(shape=_PLAIN[annotation])
    return reduce(_marked, _unpacked(outer_marks), key)


def _of_union(arguments: tuple[Any, ...]) -> Key:
    key, *others = (_of_type(each, []) for each in arguments if each is not NoneType)
    if others and all(each.shape in ("flag", "choice") for each in (key, *others)):
        choices = (each.choices or (False, True) for each in (key, *others))
        key = Key(shape="choice", choices=reduce(operator.add, choices))
    elif others:
        key = Key(shape="text")
    return replace(key, auto=key.auto or NoneType in arguments)


def _of_tuple(arguments: tuple[Any, ...]) -> Key:
    member = _of_type(arguments[0], [])
    if member.shape == "table":
        return replace(member, shape="tables")
    return replace(
        member, shape="pair" if arguments[1:] != (...,) and len(arguments) == 2 else "list", item=member.shape
    )


def _unpacked(marks: list[Any]) -> Iterator[Any]:
    for mark in marks:
        yield from mark.metadata if isinstance(mark, FieldInfo) else [mark]


def _marked(key: Key, mark: Any) -> Key:
    match mark:
        case Unit():
            return replace(key, unit=mark.symbol)
        case Labels():
            return replace(key, labels=mark.names)
        case Suggestions():
            return replace(key, choices=mark.names)
        case FileName():
            return replace(key, shape="file", item=None)
    if (low := getattr(mark, "ge", getattr(mark, "gt", None))) is not None:
        return replace(key, low=low if key.low is None else max(low, key.low))
    if (high := getattr(mark, "le", getattr(mark, "lt", None))) is not None:
        return replace(key, high=high if key.high is None else min(high, key.high))
    return key


def _plain(value: Any) -> Any:
    """Return a default in the types that a file would give."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    return float(value) if isinstance(value, float) else value
