"""The form of a design or a duty, made from its class's description of its keys. No kind has code of its own here."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import BaseModel

from geomgen.design.paths import value_at
from geomgen.design.remedies import Changes
from geomgen.design.schema import Key, describe
from geomgen.design.spelling import STAGE_PART, key_name, option
from geomgen.editor.fields import Field
from geomgen.editor.gallery import stage_example
from geomgen.mechanisms.base import class_of
from geomgen.mechanisms.train.keys import JOINT_KEYS, MOST_STAGES, STAGE_KINDS, Joint, Stage
from geomgen.public_names import KINDS

_OTHER_KEY = "a key of the file that the form does not list"


@dataclass
class Section:
    """Fields under a heading. `path` is that of the table which it shows, or of no key if it is only a group.

    Each of the `actions` is a button's label and the change that it makes.
    """

    title: str
    path: str
    fields: list[Field] = field(default_factory=list)
    sections: list["Section"] = field(default_factory=list)
    actions: dict[str, Changes] = field(default_factory=dict)
    unfolded: bool = False
    help: str = ""

    def all_fields(self) -> Iterator[Field]:
        yield from self.fields
        for section in self.sections:
            yield from section.all_fields()

    def field_at(self, path: str) -> Field | None:
        return next((each for each in self.all_fields() if each.path == path), None)

    def as_data(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "path": self.path,
            "help": self.help,
            "unfolded": self.unfolded,
            "fields": [each.as_data() for each in self.fields],
            "sections": [each.as_data() for each in self.sections],
            "actions": [{"label": label, "changes": changes} for label, changes in self.actions.items()],
        }


def design_form(keys: Mapping[str, Any], worked_out: Mapping[str, Any], parts: Collection[str]) -> Section:
    """Return the form of a design's keys, as its file holds them.

    `worked_out` holds values by their paths, and `parts` the paths of the part tables that the design may have.
    """
    kind, layout = option(keys.get("kind"), KINDS), _Layout(worked_out, parts)
    if isinstance(kind, str) and kind in KINDS:
        return layout.table(kind, "", describe(class_of(kind)), _without(keys, "kind", "format"))
    return layout.table("design", "", [_kind_key(KINDS)], keys)


def duty_form(duty: type[BaseModel], keys: Mapping[str, Any]) -> Section:
    return _Layout({}, ()).table("duty", "", describe(duty), keys)


@dataclass(frozen=True)
class _Layout:
    worked_out: Mapping[str, Any]
    parts: Collection[str]

    def table(self, title: str, path: str, schema: Sequence[Key], stated: Mapping[str, Any]) -> Section:
        """Return the main keys of a table, with a folded group for each heading of the others."""
        section, inner_tables = Section(title, path), []
        stated = {key_name(name): value for name, value in stated.items()}
        listed = {key.name for key in schema}
        others = [Key(name=name, description=_OTHER_KEY, main=True) for name in stated if name not in listed]
        groups: dict[str, Section] = {}
        for key in (*schema, *others):
            inner, value = _joined(path, key.name), stated.get(key.name)
            if key.shape == "parts" and _is_tables(value, dict):
                inner_tables += self._part_tables(inner, key, value or {})
            elif key.shape == "tables" and not key.keys and _is_tables(value, list):
                inner_tables.append(self._stages(inner, value or [], stated))
            else:
                group = Section(key.group, f"{path}#{key.group}")
                home = section if key.main else groups.setdefault(key.group, group)
                if key.shape == "tables" and key.keys and isinstance(value, list | None):
                    home.sections.append(self._entries(inner, key, value or []))
                else:
                    home.fields.append(Field(inner, key, value, self.worked_out.get(inner)))
        # Stages are most of a train, while part tables only finish a design.
        stages = [each for each in inner_tables if each.unfolded]
        section.sections += [*stages, *groups.values(), *(each for each in inner_tables if not each.unfolded)]
        return section

    def _part_tables(self, path: str, key: Key, stated: Mapping[str, Any]) -> list[Section]:
        possible = [part.rpartition(".")[2] for part in self.parts if part.rpartition(".")[0] == path]
        return [
            self.table(f"part: {name}", f"{path}.{name}", key.keys, value_at(stated, name) or {})
            for name in dict.fromkeys([*possible, *map(key_name, stated)])
        ]

    def _entries(self, path: str, key: Key, entries: Sequence[Any]) -> Section:
        """Return a list of tables, such as a part's circles of holes."""
        adding = {"Add one": _appending(path, entries, key.example[0])}
        section = Section(key.name, path, actions=adding, help=key.description)
        short_form = [each.name for each in key.keys if each.required]
        for number, entry in enumerate(entries, 1):
            inner = f"{path}.{number}"
            is_short = isinstance(entry, list) and len(entry) == len(short_form)
            table = dict(zip(short_form, entry, strict=True)) if is_short else entry
            if not isinstance(table, Mapping):
                section.fields.append(Field(inner, Key(name=str(number), description=key.description), entry))
                continue
            schema = [replace(each, main=each.required or each.name in table, group="more") for each in key.keys]
            own = self.table(f"{key.name} {number}", inner, schema, table)
            for group in (own, *own.sections) if is_short else ():
                group.fields = [replace(each, short_entry=table) for each in group.fields]
            section.sections.append(replace(own, actions={"Remove": {inner: None}}, unfolded=True))
        return section

    def _stages(self, path: str, stages: Sequence[Mapping[str, Any]], train: Mapping[str, Any]) -> Section:
        section = Section("stages", path, unfolded=True)
        for number, stage in enumerate(stages, 1):
            kind, inner = option(value_at(stage, "kind"), STAGE_KINDS), f"{path}.{number}"
            if kind in STAGE_KINDS:
                own = self.table(f"stage {number}: {kind}", inner, _stage_keys(kind, number), _without(stage, "kind"))
            else:
                own = self.table(f"stage {number}", inner, [_kind_key(STAGE_KINDS)], stage)
            own.actions = {"Remove this stage": _removing_stage(train, number)} if len(stages) > 1 else {}
            section.sections.append(replace(own, unfolded=number == 1))
        if len(stages) < MOST_STAGES:
            adding = {kind: _appending(path, stages, stage_example(kind)) for kind in STAGE_KINDS}
            section.sections.append(Section("add a stage", f"{path}#add", actions=adding))
        return section


def _stage_keys(kind: str, number: int) -> list[Key]:
    settled = Stage(kind=kind).settled
    own = [key for key in describe(class_of(kind)) if key.name not in settled]
    joint = [key for key in describe(Joint) if number > 1 or key.name not in JOINT_KEYS]
    return [*own, *(replace(key, main=False, group="place in the train") for key in joint)]


def _removing_stage(train: Mapping[str, Any], number: int) -> Changes:
    """Return the changes that remove a stage. A table such as `[parts.stage3_wheel]` stays with its own stage."""
    gone, renumbered, parts = [], {}, train.get("parts")
    for name, table in parts.items() if isinstance(parts, Mapping) else ():
        if (match := STAGE_PART.fullmatch(key_name(name))) and (own := int(match[1])) >= number:
            gone.append(f"parts.{match[0]}")
            if own > number:
                renumbered[f"parts.stage{own - 1}_{match[2]}"] = table
    if number == 1:
        # The next stage becomes the first, which has no stage before it to join.
        gone += [path for key in JOINT_KEYS if value_at(train, path := f"stages.2.{key}") is not None]
    return dict.fromkeys([*gone, f"stages.{number}"]) | renumbered


def _kind_key(kinds: Collection[str]) -> Key:
    return Key(name="kind", description="the kind of mechanism", shape="choice", choices=tuple(kinds), main=True)


def _appending(path: str, entries: Sequence[Any], entry: Any) -> Changes:
    return {f"{path}.{len(entries) + 1}": entry} if entries else {path: [entry]}


def _is_tables(value: Any, holder: type[list[Any] | dict[str, Any]]) -> bool:
    """Return whether a value is left out, or is a list or a dict of tables. Any other is shown as its text."""
    if not isinstance(value, holder):
        return value is None
    return all(isinstance(each, Mapping) for each in (value.values() if isinstance(value, dict) else value))


def _without(keys: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in keys.items() if key_name(name) not in names}


def _joined(path: str, name: str) -> str:
    return f"{path}.{name}" if path else name
