"""What a kind's sizing is made of: the duty's keys, the candidates for it, and the columns of its table."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import Count, Length, Number, about
from geomgen.design.messages import reason_of
from geomgen.design.remedies import as_offer, assignments, offer
from geomgen.design.spelling import is_auto, nearest
from geomgen.design.units import AmbiguousComma
from geomgen.errors import DesignError
from geomgen.standards.keys import METRIC_RANGE
from geomgen.standards.series import SHAFT_DIAMETERS

if TYPE_CHECKING:
    from geomgen.model import Model

Keys = dict[str, Any]
# It writes keys with their values as the user would: as Python's arguments, or as the command's flags.
Spelling = Callable[[Mapping[str, Any]], str]

Safety = Annotated[Number, Field(ge=0.1, le=100)]
Bore = Annotated[Length, Field(ge=METRIC_RANGE[0], le=METRIC_RANGE[1]), Fits("bore")]

# By the middle word of a design's keys, such as `least_root_safety`.
USUAL_SAFETIES = {"contact": 1.2, "root": 1.5, "static": 1.5}


class DutyError(DesignError):
    """A duty is wrong, or nothing meets it. Each remedy is a change of the duty that works.

    In a remedy, None leaves the key out. In place of the culprit's value it means that the key was not given.
    `moved` takes a value away from where it stood, when the remedies give it under another key.
    """

    def __init__(
        self, key: str, value: Any, cause: str, remedies: Sequence[Keys] = (), moved: Keys | None = None
    ) -> None:
        self.culprit, self.cause, self.remedies = {key: value}, cause, remedies
        super().__init__(self.worded(_as_arguments), key, (as_offer((moved or {}) | each) for each in remedies))

    def worded(self, spell: Spelling) -> str:
        """Return the message, with its keys spelt as the user gave them."""
        choices = [
            " and ".join(spell({key: value}) + (" left out" if value is None else "") for key, value in remedy.items())
            for remedy in self.remedies
        ]
        return f"{spell(self.culprit)}: {self.cause}." + (f" {offer(choices)}" if choices else "")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (*next(iter(self.culprit.items())), self.cause, self.remedies), self.__dict__


def require_one_load(torque: float | None, power: float | None) -> None:
    """Raise DutyError unless just one of a torque and a power is given."""
    if torque is None and power is None:
        raise DutyError("torque", None, "it is missing (N·m), and so is a power; an example is 500")
    if torque and power:
        raise DutyError("power", power, "a torque is given too, and only one of them is needed", [{"power": None}])


def keyed_shafts(torque: float, shear: float) -> list[float]:
    """Return the usual diameters that have a key and that a torque twists to `shear` MPa at most, thinnest first."""
    least = max((16_000 * torque / (math.pi * shear)) ** (1 / 3), METRIC_RANGE[0])
    return [diameter for diameter in SHAFT_DIAMETERS if least <= diameter <= METRIC_RANGE[1]]


def _as_arguments(keys: Mapping[str, Any]) -> str:
    return " and ".join(key if value is None else assignments({key: value}) for key, value in keys.items())


@dataclass(frozen=True)
class Column:
    """A column of the table shows the figure `key` in the format `style`. A list is shown as 21/53."""

    key: str
    head: str
    style: str = "g"
    unit: str = ""


@dataclass(frozen=True)
class Candidate:
    """A design that a quick rating expects to meet the duty.

    Attributes:
        keys: The design's keys as its file will hold them, with any `parts` and without `kind`.
        figures: Its row of the table, in plain numbers. They include `mass` in kg, and `safety`, the least one.
        comments: Why a key has its value, for the written file. A part's key is given as `parts.wheel.holes`.
    """

    keys: Keys
    figures: Keys = field(default_factory=dict)
    comments: Mapping[str, str] = field(default_factory=dict)


class Duty(BaseModel):
    """What a design must do, and the limits on it. A subclass gives each key an `about(description, example)`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    kind: ClassVar[str]
    columns: ClassVar[tuple[Column, ...]]
    # The numeric keys that may be to blame when nothing fits, likeliest first, with the way that eases each.
    easings: ClassVar[Mapping[str, Literal["more", "less"]]]

    # Those of them that fix a size which the search could choose itself. They count as limits, as `max_` keys do.
    fixed_sizes: ClassVar[tuple[str, ...]] = ()
    # If this is set, only so many rows are built in full at once, and the others when they are saved. It suits a kind
    # whose candidates have had the report's own rating.
    built_rows: ClassVar[int | None] = None
    # A refusal finds the nearest value that would do to so many digits.
    remedy_digits: ClassVar[int] = 3

    rows: Annotated[Count, Field(ge=1, le=50), about("number of designs to offer", 5)] = 5

    @classmethod
    def checked(cls, keys: Mapping[str, Any]) -> Self:
        """Return the duty with these keys, where None or "auto" stands for a key left out. Raises DutyError."""
        given = {key: each.tolist() if hasattr(each, "tolist") else each for key, each in keys.items()}
        try:
            return cls(**{key: value for key, value in given.items() if not is_auto(value)})
        except ValidationError as error:
            # A misspelt key is also a missing one, so unknown keys come first.
            details = min(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
        if isinstance(raised := details.get("ctx", {}).get("error"), DesignError):
            raise raised
        key, fields = str(details["loc"][0]), cls.model_fields
        if key not in fields:
            meant = nearest(key, fields)
            cause = f"the duty of a {cls.kind} has no such key; its keys are {', '.join(fields)}"
            raise DutyError(key, None, cause, [{meant: given[key]}] if meant else [], moved={key: None})
        cause = f"it is missing ({fields[key].description})" if is_auto(given.get(key)) else reason_of(details)
        if isinstance(raised, AmbiguousComma) and isinstance(given[key], str):
            raise DutyError(key, given[key], cause, [{key: each} for each in raised.readings(given[key])])
        # The example is known to be valid, but not to suit the rest of the duty, so it is no remedy.
        example = (fields[key].examples or [None])[0]
        raise DutyError(key, given.get(key), cause if example is None else f"{cause}; an example is {example}")

    @property
    def noun(self) -> str:
        """Messages call a design of this kind so."""
        return self.kind.replace("-", " ")

    def replace(self, **changes: Any) -> Self:
        """Return the same duty with some keys changed. None leaves a key out."""
        return self.checked({key: getattr(self, key) for key in self.model_fields_set} | changes)

    @abstractmethod
    def candidates(self) -> Iterator[Candidate]:
        """Yield the designs that keep to the limits and meet the duty by a quick rating, best first.

        Only as many are built as the table needs. When nothing fits, the first candidate of some dozens of eased
        duties is asked for, so the first should come quickly.
        """

    def first_candidates(self) -> Iterator[Candidate]:
        """Yield candidates in any order, to show that the duty can be met. A kind may find those sooner."""
        return self.candidates()

    def has_candidate(self) -> bool:
        """Tell whether anything meets the duty. A kind may know that sooner than it finds its best candidate."""
        return next(self.first_candidates(), None) is not None

    def figures(self, candidate: Candidate, model: Model) -> Keys | None:
        """Return the row of a candidate that has built with no warning, or None if it misses the duty after all."""
        return candidate.figures

    def rank(self, figures: Keys) -> Any:
        """Return what the rows are sorted by."""
        return figures["mass"]

    @abstractmethod
    def summary(self) -> str:
        """Return the duty in words, to follow "for": "500 N·m at 1450 rpm, with a safety of 1.5"."""

    def notes(self) -> Sequence[str]:
        """Return sentences on what was assumed and what was not checked. They follow the table, and head the file."""
        return ()
