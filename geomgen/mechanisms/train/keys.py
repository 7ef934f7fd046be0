"""A train's `[[stages]]` tables: each holds a kind, that kind's keys, and the keys that join it to the stage before."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from geomgen.design.keys import Auto, Length, Number, Size, about
from geomgen.design.material_keys import is_unstated
from geomgen.design.messages import Keys, Trial, invalid
from geomgen.design.part_keys import TOOTH_TOLERANCES
from geomgen.design.part_tables import Turn
from geomgen.design.properties import inherited
from geomgen.design.remedies import idle_key, new_values, refused, reworded, shown
from geomgen.design.spelling import INCH_PITCH, STAGE_PART, changed, is_auto, key_name, nearest, option
from geomgen.errors import DesignError, GeometryError
from geomgen.mechanisms.base import Design, as_json, class_of, kinds_to_offer, trial_of
from geomgen.public_names import KINDS

MOST_STAGES = 12
STAGE_KINDS = [kind for kind in KINDS if kind not in ("gear", "spline", "train")]

Side = Annotated[Literal["top", "bottom"], BeforeValidator(lambda value: option(value, ("top", "bottom")))]


class Joint(BaseModel):
    """These keys of a stage are the train's, and no kind's."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    fold: Annotated[
        Turn, about("angle round the shaft shared with the stage before; 0 goes straight on, and 180 turns back", 90.0)
    ] = 0.0
    gap: Annotated[
        Auto[Annotated[Length, Field(ge=-1e6, le=1e6)]],
        about("axial distance between the two parts on the shared shaft; by default the least that is clear", 5.0),
    ] = None
    phase: Annotated[
        Auto[Turn],
        about("angle from the earlier part's +X to that of this stage's part on the shared shaft; by default 0", 10.0),
    ] = None
    side: Annotated[
        Auto[Side],
        about("end of the earlier part at which this stage stands; by default it depends on the kinds", "top"),
    ] = None
    flip: Annotated[bool, about("whether the stage is turned end for end", True)] = False
    one_piece: Annotated[bool, about("whether the two parts on the shared shaft are made as one", True)] = False
    joint_diameter: Annotated[
        Auto[Size],
        about("diameter of the neck between two parts in one piece; by default the thickest that fits", 20.0),
    ] = None
    efficiency: Annotated[
        Auto[Annotated[Number, Field(ge=0.01, le=1)]],
        about("efficiency of the stage; by default the one that its kind works out, if any", 0.97),
    ] = None


JOINT_KEYS = tuple(key for key in Joint.model_fields if key != "efficiency")  # a first stage has none of these


class Stage(dict[str, Any]):
    """This is a stage's checked table, as a file would give it. It can be hashed, as the design can."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(json.dumps(self, sort_keys=True))

    @property
    def kind(self) -> type[Design]:
        return class_of(self["kind"])

    @property
    def joint(self) -> Joint:
        return Joint(**{key: value for key, value in self.items() if key in Joint.model_fields})

    @property
    def own(self) -> dict[str, Any]:
        """These are the keys of its kind."""
        return {key: value for key, value in self.items() if key != "kind" and key not in Joint.model_fields}

    @property
    def settled(self) -> tuple[str, ...]:
        """The train works these keys out for it."""
        return (*self.kind._duty_keys_in_train, "rotation")

    def takes(self, key: str) -> bool:
        """Return whether its kind has a use for a key from the top of the train."""
        return key in self.kind.model_fields and bool(self.kind._toleranced or key not in TOOTH_TOLERANCES)

    def with_shared(self, shared: Mapping[str, Any]) -> dict[str, Any]:
        """Return its own keys over those that it takes from the top of the train."""
        own = {key: value for key, value in self.own.items() if value is not None or key not in shared}
        return inherited({key: value for key, value in shared.items() if self.takes(key)}, own)


def path(number: int, key: str | None) -> str:
    """Return a stage's key as `--set` and messages name it."""
    return f"stages.{number}.{key}" if key else f"stages.{number}"


def stages_in_words(numbers: Sequence[int]) -> str:
    *first, last = map(str, numbers)
    return f"stages {', '.join(first)} and {last}" if first else f"stage {last}"


@contextmanager
def in_stage(number: int, kind: type[Design]) -> Iterator[None]:
    """Put a stage's errors in terms of the train's keys."""
    try:
        yield
    except DesignError as error:
        known = "|".join([*kind.model_fields, *Joint.model_fields, INCH_PITCH, r"parts\.[\w.]+"])
        # A key leads a line, or is given a value. The keys of a part's table stay under its heading.
        keys = rf"(?m)^(?=[\w.]+(?: = |: ))|(?<=\[)(?=parts\.)|(?<![\w.])(?<![{{,\]] )(?=(?:{known}) = )"
        message = str(error)
        count = 1 if message.startswith("[parts.") else 0
        named = re.sub(keys, f"{path(number, None)}.", message, count=count)
        raise reworded(error, named if named != message else f"stage {number}: {message}", path(number, None)) from None
    except GeometryError as error:
        raise GeometryError(f"stage {number}: {error}") from None


def with_checked_stages(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return a train's keys with each stage checked, and any table such as `[parts.stage2_wheel]` in its stage."""
    given = keys["stages"]
    if not isinstance(given, list | tuple) or not all(isinstance(each, Mapping | Design) for each in given):
        raise DesignError("stages: it must be a list of tables, each under the heading [[stages]].", "stages")
    if not 1 <= len(given) <= MOST_STAGES:
        raise DesignError(f"stages: there are {len(given)}, and a train has from 1 to {MOST_STAGES}.", "stages")
    tables = [_table(each, number) for number, each in enumerate(given, 1)]
    parts = keys.get("parts", {})
    for name, table in parts.items() if isinstance(parts, Mapping) else [("", parts)]:
        match = STAGE_PART.fullmatch(key_name(str(name)))
        if not (match and isinstance(table, Mapping) and 1 <= int(match[1]) <= len(tables)):
            key = f"parts.{name}".rstrip(".")
            raise DesignError(
                f"{key}: a part's table stands under its stage, as [stages.parts.wheel], or names the stage, as "
                "[parts.stage1_wheel].",
                key,
            )
        index = int(match[1]) - 1
        tables[index] = changed(tables[index], {f"parts.{match[2]}.{key}": value for key, value in table.items()})
    top = {key: value for key, value in keys.items() if key != "parts"}
    whole = trial_of(class_of("train"))

    def with_stage(trial: Trial, number: int, table: Keys) -> str | None:
        return trial(top | {"stages": [*tables[: number - 1], table, *tables[number:]]})

    stages = (
        _checked(table, number, whole and partial(with_stage, whole, number)) for number, table in enumerate(tables, 1)
    )
    return top | {"stages": tuple(stages)}


def _table(given: Mapping[str, Any] | Design, number: int) -> dict[str, Any]:
    if isinstance(given, Design):
        return {"kind": given.kind} | _given_keys(given)
    table: dict[str, Any] = {}
    for written, value in given.items():
        if (key := key_name(str(written))) in table:
            raise DesignError(f"{path(number, key)}: the key stands twice.", path(number, key))
        table[key] = value
    return table


def _checked(table: dict[str, Any], number: int, trial: Trial | None) -> Stage:
    """`trial` solves the whole train with another table in this stage's place."""
    stage = Stage(table | {"kind": _kind(table, number)})
    for key in stage.settled:
        if not is_auto(value := stage.pop(key, None)):
            cause = "the train's torque, speed and rotation settle it for every stage"
            fault = f"{path(number, key)} = {shown(value)}: {cause}. Those stand above the first [[stages]]."
            raise idle_key(fault, path(number, key), "Leaving it out here")
    with in_stage(number, stage.kind):
        joint = _checked_joint(stage, number, trial).model_dump(mode="json", exclude_defaults=True)
        return Stage({"kind": stage["kind"]} | joint | _given_keys(stage.kind(**stage.own)))


def _checked_joint(stage: Stage, number: int, trial: Trial | None) -> Joint:
    for key in [key for key in stage.own if key not in stage.kind.model_fields]:
        meant = nearest(key, [*stage.kind.model_fields, *Joint.model_fields])
        if meant in Joint.model_fields:
            renamed = {key: None, meant: stage[key]}
            works = trial is not None and trial(changed(stage, renamed)) is None
            fault = f"{key}: a stage has no such key; the nearest is {meant}."
            raise refused(fault, key, [renamed] if works else [], new_values)
    try:
        joint = stage.joint
    except ValidationError as error:
        raise invalid(error, "stage", Joint.model_fields, stage, trial) from None
    stated = joint.model_dump(exclude_defaults=True)
    if number == 1 and (key := next((key for key in JOINT_KEYS if key in stated), "")):
        cause = "it joins a stage to the one before, and the first has none"
        raise idle_key(f"{key} = {shown(stated[key])}: {cause}.", key)
    if joint.joint_diameter and not joint.one_piece:
        cause = "only two parts in one piece have a neck between them"
        raise idle_key(f"joint_diameter: {cause}.", "joint_diameter")
    return joint


def _kind(table: Mapping[str, Any], number: int) -> str:
    kind, key = option(table.get("kind"), KINDS), path(number, "kind")
    if isinstance(kind, str) and kind in STAGE_KINDS:
        return kind
    cause = f"{key}: it is missing" if kind is None else f"{key} = {shown(kind)}: no stage is of this kind"
    message, own = f"{cause}; the kinds of stage are {', '.join(STAGE_KINDS)}.", Stage(table).own
    choices = kinds_to_offer(kind, STAGE_KINDS, own)
    in_train = [{path(number, name): value for name, value in choice.items()} for choice in choices]
    raise refused(message, key, in_train, new_values)


def _given_keys(design: Design) -> dict[str, Any]:
    given = {key: value for key, value in design if key in design.model_fields_set and not is_unstated(value)}
    return dict(as_json(given))
