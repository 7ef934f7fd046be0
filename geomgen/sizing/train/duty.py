"""The duty of a train, and the search among the splits of its ratio."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby, islice, product
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geomgen.design.keys import Count, Number, Size, about
from geomgen.design.spelling import key_name, option
from geomgen.loading import design_class
from geomgen.sizing.duty import Candidate, Column, DutyError, Keys
from geomgen.sizing.gear_pair import PairDuty
from geomgen.sizing.gears.duty import COMMENTS, LAST_COLUMNS, GearDuty, GearLoad
from geomgen.sizing.gears.lightest import Aim
from geomgen.sizing.gears.shafts import Neck
from geomgen.sizing.planetary import PlanetaryDuty
from geomgen.sizing.train.estimates import PAIR, RATIOS, SET, Estimate
from geomgen.sizing.train.splits import Forecast, Ladder, Split
from geomgen.sizing.train.stages import SizedStage, StageSizer, folds

_DUTIES: dict[str, type[GearDuty]] = {PAIR: PairDuty, SET: PlanetaryDuty}
_SHORT_NAMES = {PAIR: "pair", SET: "planetary"}
_MOST_STAGES = 6
_USUAL_RATIO = 4.0  # unless more are asked for, a train has no more stages than it would need at this ratio each
_PAIRS_IN_LINE = (0, 2, 3)
# The search ends once it has sized so many stages, or has failed with so many splits before it found a train.
_MOST_SIZED, _MOST_FAILED = 30, 8
_FIRST_SPLITS = 3  # are tried for each value that a refusal might offer
_JOINT_COMMENTS = {
    "one_piece": "with the output of the stage before",
    "joint_diameter": "of the neck between the two, mm",
    "fold": "degrees round the shared shaft; it brings the output in line",
}


def _kinds(value: Any) -> Any:
    words = value.replace(",", " ").replace("/", " ").split() if isinstance(value, str) else value
    if not isinstance(words, list | tuple):
        return value
    kinds = (option(word, (*RATIOS, "pair")) for word in words)
    return tuple(PAIR if kind == "pair" else kind for kind in kinds)


Kinds = Annotated[
    tuple[Literal["gear-pair", "planetary"], ...], Field(min_length=1, max_length=_MOST_STAGES), BeforeValidator(_kinds)
]


class TrainDuty(GearLoad):
    """Each stage reduces the speed. A planetary one has its ring held."""

    kind: ClassVar = "train"
    _key_groups: ClassVar = {"arrangement": "stages kinds in_line", "search": "least"}
    columns: ClassVar = (
        Column("kinds", "stages"),
        Column("stage_ratios", "ratios", ".2f"),
        Column("modules", "modules", "g", "mm"),
        Column("ratio", "ratio", ".3f"),
        Column("efficiency", "efficiency", ".3f"),
        *LAST_COLUMNS[1:],
    )
    easings: ClassVar = {
        "max_outer_diameter": "more", "max_face_width": "more", "module": "more", "torque": "less", "power": "less",
        "speed": "less", "accuracy_class": "less", "tolerance": "more",
    }  # fmt: skip
    fixed_sizes: ClassVar = ("module",)
    remedy_digits: ClassVar = 2

    ratio: Annotated[
        Number,
        Field(ge=-1e6, le=1e6),
        about(
            "input speed over output speed; if positive, the output may turn either way, and if negative, backwards",
            20.0,
        ),
    ]
    stages: Annotated[
        Annotated[Count, Field(ge=1, le=_MOST_STAGES)] | None,
        about("number of stages, from 1 to 6; by default the best", 2),
    ] = None
    kinds: Annotated[
        Kinds | None,
        about(
            "kind of each stage from the input on, or one kind for all; by default whichever is best",
            "gear-pair,planetary",
        ),
    ] = None
    in_line: Annotated[bool, about("whether the output must lie on the input's axis", True)] = False
    least: Annotated[
        Aim,
        BeforeValidator(lambda value: option(value, ("mass", "diameter"))),
        about("what is to be least; the diameter is that of the widest stage", "diameter"),
    ] = "mass"
    max_outer_diameter: Annotated[
        Size | None, about("limit on the circle round any one stage: both gears of a pair, or a ring's flange", 300.0)
    ] = None

    @model_validator(mode="after")
    def _require_a_split(self) -> Self:
        if abs(self.ratio) < 1:
            cause = "it must be 1 or more. A train that speeds up is sized from its fast shaft, as a reduction"
            raise DutyError("ratio", self.ratio, cause)
        if self.kinds and len(self.kinds) > 1 and self.stages not in (None, len(self.kinds)):
            raise DutyError("stages", self.stages, f"{len(self.kinds)} kinds are given", [{"stages": None}])
        if self._has_split():
            return self
        given = [key for key in ("stages", "kinds", "in_line") if getattr(self, key)]
        changes: list[Keys] = [{key: None} for key in given] + [{"ratio": -self.ratio}] * (self.ratio < 0)
        fields = {key: getattr(self, key) for key in type(self).model_fields}
        remedies = [each for each in changes if self.model_construct(**fields | each)._has_split()]
        ranges = " and ".join(f"a {_DUTIES[kind].kind} {low:g} to {high:g}" for kind, (low, high) in RATIOS.items())
        cause = f"no such train has a ratio of {self.ratio:g}. Of up to {_MOST_STAGES} stages, {ranges}"
        cause += "; an output in line needs no pair, two or three" * self.in_line
        cause += "; an output that turns back needs an odd number of pairs" * (self.ratio < 0)
        key = next(iter(remedies[0])) if remedies else "ratio"
        raise DutyError(key, getattr(self, key), cause, remedies)

    @model_validator(mode="after")
    def _refuse_settings_of_joined_parts(self) -> Self:
        for key in map(key_name, self.settings):
            if key.startswith("parts.") and key.split(".")[1] not in ("planet", "ring"):
                cause = f"{key}: only planets and rings take keys of their own, since the others are made in one piece"
                raise DutyError("settings", None, cause)
        return self

    @cached_property
    def ladder(self) -> Ladder:
        return Ladder(abs(self.ratio), self._layouts())

    @cached_property
    def estimate(self) -> Estimate:
        for duty in self._samples:
            duty.require_limits()
        gears = self._samples[0].prototype
        limit = gears._properties(gears._gear_names[0]).contact_limit / self.wanted["contact"]
        return Estimate(limit, self.max_face_width or math.inf, self.application_factor)

    @property
    def diameter_limit(self) -> float:
        return self.max_outer_diameter or math.inf

    def of_stage(self, kind: str, keys: Keys) -> GearDuty:
        """Return the duty of one stage, given the keys in which it differs from the train's."""
        shared = {key: getattr(self, key) for key in GearLoad.model_fields if key != "power"}
        settings = {key: value for key, value in self.settings.items() if self._reaches(key_name(key), kind)}
        return _DUTIES[kind].checked(shared | {"settings": settings} | keys)

    def candidates(self) -> Iterator[Candidate]:
        sizer = StageSizer(self)
        # For the least diameter, a part of the work is kept for making the rows lighter.
        budget = _MOST_SIZED if self.least == "mass" else _MOST_SIZED * 2 // 3
        found: dict[tuple[Any, ...], tuple[Split, Candidate]] = {}
        for split, candidate in self._trains(sizer):
            if candidate:
                found.setdefault(_gears_of(candidate), (split, candidate))
            if found and sizer.effort >= budget * (1 if len(found) >= self.rows else max(self.rows / 4, 1)):
                break
        offered: set[tuple[Any, ...]] = set()
        for split, candidate in sorted(found.values(), key=lambda each: self.rank(each[1].figures)):
            if self.least == "diameter" and (not offered or sizer.effort < _MOST_SIZED + self.rows):
                # Only the widest stage needs to be as small as it can be.
                lighter = self.train(split, sizer.stages(split, "mass", candidate.figures["outer_diameter"]))
                candidate = min(candidate, lighter or candidate, key=lambda each: self.rank(each.figures))
            if (gears := _gears_of(candidate)) not in offered:
                offered.add(gears)
                yield candidate

    def first_candidates(self) -> Iterator[Candidate]:
        return (candidate for _, candidate in islice(self._trains(StageSizer(self)), _FIRST_SPLITS) if candidate)

    def train(self, split: Split, stages: Sequence[SizedStage]) -> Candidate | None:
        """Return the train of a split's stages, unless some of them could not be sized."""
        if len(stages) < len(split.kinds):
            return None
        pairs = [index for index, each in enumerate(stages) if each.kind == PAIR]
        turns = folds([stages[index]["center_distance"] for index in pairs]) if self.in_line else [0.0] * len(pairs)
        fold = dict(zip(pairs, turns, strict=True))
        shared = design_class(self.kind).model_fields.keys() - {"parts"}
        keys = {key: value for key, value in stages[0].candidate.keys.items() if key in shared}
        if self.power:
            keys = {"power": self.power} | {key: value for key, value in keys.items() if key != "torque"}
        tables: list[Keys] = []
        comments: dict[str, str] = {}
        for index, stage in enumerate(stages):
            own, joint = stage.candidate.keys, stage.family.input_joint
            table = {"kind": stage.kind} | {key: own[key] for key in own if key not in shared and key != "parts"}
            table |= {"one_piece": True, "joint_diameter": joint.thickness} if isinstance(joint, Neck) else {}
            table |= {"fold": fold[index]} if fold.get(index) else {}
            tables.append(table | {"parts": {name: each for name, each in own["parts"].items() if each}})
            comments |= {f"stages.{index + 1}.{key}": text for key, text in (COMMENTS | _JOINT_COMMENTS).items()}
        figures = {
            "kinds": [_SHORT_NAMES[each.kind] for each in stages],
            "stage_ratios": [float(each["ratio"]) for each in stages],
            "modules": [each["module"] for each in stages],
            "teeth": [each["teeth"] for each in stages],
            "ratio": (-1) ** len(pairs) * float(math.prod(each["ratio"] for each in stages)),
            "efficiency": math.prod(each["efficiency"] for each in stages),
            "outer_diameter": float(max(each["diameter"] for each in stages)),
            **{key: min(each[key] for each in stages) for key in ("contact_safety", "root_safety", "safety")},
            "mass": sum(each["mass"] for each in stages),
        }
        return Candidate(keys | {"stages": tables}, figures, comments)

    def rank(self, figures: Keys) -> tuple[float, float]:
        return figures["outer_diameter"] if self.least == "diameter" else 0.0, figures["mass"]

    def summary(self) -> str:
        wanted = f"a ratio of {self.ratio:g} ± {self.tolerance:g} %{' in line' * self.in_line}"
        return f"the least {self.least} at {wanted} and {super().summary()}"

    def notes(self) -> Sequence[str]:
        return (
            *dict.fromkeys(note for duty in self._samples for note in duty.notes()),
            "The two gears on a shaft are one piece. A negative ratio turns the output back.",
        )

    @cached_property
    def _samples(self) -> list[GearDuty]:
        """These are the duties of some stage of each kind that the train may have."""
        keys = {"ratio": _USUAL_RATIO, "torque": self.input_torque}
        return [self.of_stage(kind, keys) for kind in RATIOS if any(kind in each for each in self.ladder.layouts)]

    def _trains(self, sizer: StageSizer) -> Iterator[tuple[Split, Candidate | None]]:
        """Size one split after another, always the one of which most is expected by then."""
        forecast = Forecast(
            self.ladder, self.estimate, torque=self.input_torque, aim=self.least, diameter=self.diameter_limit
        )
        tried: set[Split] = set()
        any_found = False
        while any_found or len(tried) < _MOST_FAILED:
            if (split := next((each for each in forecast.cheapest_first() if each not in tried), None)) is None:
                return
            tried.add(split)
            stages = sizer.stages(split, self.least, self.diameter_limit)
            forecast.learn(split, [each[self.least] for each in stages])
            candidate = self.train(split, stages)
            any_found |= candidate is not None
            yield split, candidate

    def _layouts(self) -> list[tuple[str, ...]]:
        """Return each run of kinds that the train may have."""
        if self.kinds and len(self.kinds) > 1:
            layouts: list[tuple[str, ...]] = [self.kinds]
        else:
            most = min(max(math.ceil(math.log(abs(self.ratio), _USUAL_RATIO)), 2 + self.in_line), _MOST_STAGES)
            counts = [self.stages] if self.stages else range(1, most + 1)
            layouts = [kinds for count in counts for kinds in product(self.kinds or RATIOS, repeat=count)]
            # Pairs with a set between them carry such different torques that they share a centre distance badly.
            layouts = [kinds for kinds in layouts if not self.in_line or _runs_of_pairs(kinds) <= 1]
        return [
            kinds
            for kinds in layouts
            if (not self.in_line or kinds.count(PAIR) in _PAIRS_IN_LINE) and (self.ratio > 0 or kinds.count(PAIR) % 2)
        ]

    def _has_split(self) -> bool:
        return bool(self._layouts()) and next(self.ladder.cheapest_first(), None) is not None

    def _reaches(self, key: str, kind: str) -> bool:
        """Tell whether a setting is for stages of this kind. One that no kind has goes to all, which refuse it."""
        if key.startswith("parts."):
            return kind == SET
        takers = [each for each in RATIOS if key in design_class(each).model_fields]
        return kind in takers or not takers


def _runs_of_pairs(kinds: Sequence[str]) -> int:
    return sum(kind == PAIR for kind, _ in groupby(kinds))


def _gears_of(candidate: Candidate) -> tuple[Any, ...]:
    return *candidate.figures["modules"], *map(tuple, candidate.figures["teeth"])
