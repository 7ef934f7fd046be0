"""Refusals, and the search that finds a value which really works by solving the design again with it."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from geomgen.design.fit_keys import FittedSize
from geomgen.design.material_keys import is_unstated
from geomgen.errors import DesignError
from geomgen.progress import task

# Values to try for a key, nearest first; or a function that makes them from its present value.
Ladder = Sequence[Any] | Callable[[Any], Sequence[Any]]
Changes = dict[str, Any]

LOOKING = "Looking for a value that would work"  # the name of this work, as its progress is shown
_MOST_TRIALS = 250
_INDENT = "  "


class Refusal(Exception):
    """Raised by a solver. The keys are those that may be to blame, likeliest first.

    Keys that the design does not have are passed over, so shared code may name those of several kinds.
    """

    def __init__(self, cause: str, /, **ladders: Ladder) -> None:
        super().__init__(cause)
        self.cause = cause
        self.ladders = ladders
        self.member: int | None = None  # whose entry to change, in keys that have one for each member of a pair


def rounded(value: float, digits: int = 3, way: Callable[[float], int] = round) -> float:
    """Round a value to significant digits; `way` may be math.floor or math.ceil."""
    if not value:
        return 0.0
    scale = 10.0 ** (digits - 1 - math.floor(math.log10(abs(value))))
    return float(f"{way(round(value * scale, 6)) / scale:.12g}")


def less(value: float | None) -> list[float]:
    factors = (0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.03, 0.01, 0.001, 0)
    return [rounded(value * factor, 2) for factor in factors] if value else []


def more(value: float | None) -> list[float]:
    return [rounded(value * factor, 2) for factor in (1.1, 1.25, 1.5, 2, 3, 5, 10, 30, 100, 1000)] if value else []


def more_teeth(teeth: int) -> list[int]:
    return [teeth + extra for extra in (1, 2, 3, 4, 6, 8, 10, 15, 20, 40, 100)]


def shifts(shift: float, way: int) -> list[float]:
    steps = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.25, 1.5, 2, 3)
    return [*(round(shift + way * step, 2) + 0.0 for step in steps), 0.0]


def smaller_shifts(shift: float | None) -> list[float]:
    """Return shifts that run from this one towards 0 and on past it. One that is left open counts as 0."""
    return shifts(shift or 0, -1 if (shift or 0) > 0 else 1)


def auto(value: object) -> list[None]:
    return [] if value is None else [None]


def shown(value: Any) -> str:
    """As it would stand in a design file."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(shown, value[:6]))}{', ...' if len(value) > 6 else ''}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {shown(each)}' for key, each in list(value.items())[:12])} }}"
    if isinstance(value, FittedSize):
        return f'"{value.text}"'
    if isinstance(value, float):
        return f"{value:.10g}"
    text = '"auto"' if value is None else json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else text[:57] + "..."


def assignments(changes: Mapping[str, Any]) -> str:
    return " and ".join(f"{key} = {shown(value)}" for key, value in changes.items())


def new_values(changes: Mapping[str, Any]) -> str:
    """Return the assignments of a change that moves a value to another key. The old key's removal goes unsaid."""
    return assignments({key: value for key, value in changes.items() if value is not None})


def offer(choices: Sequence[str]) -> str:
    """Return the sentence that ends a message with what would work. Several choices get a line each."""
    if len(choices) == 1:
        return f"{choices[0]} would work."
    return "Any one of these would work:" + listed(choices)


def as_written(value: Any) -> Any:
    """Return a value as plain TOML data, or None for a key that is left out."""

    def plain(item: Any) -> Any:
        if isinstance(item, Mapping):
            return {key: plain(each) for key, each in item.items() if each is not None}
        if isinstance(item, list | tuple):
            return [plain(each) for each in item]
        if isinstance(item, FittedSize):
            return item.text
        if hasattr(item, "tolist"):
            return plain(item.tolist())
        return "auto" if item is None else item

    return None if value is None or is_unstated(value) else plain(value)


def refused(
    fault: str, key: str | None, choices: Sequence[Changes] = (), wording: Callable[[Changes], str] = assignments
) -> DesignError:
    """Return an error whose message and `offers` hold the same choices. `wording` puts one choice into words."""
    advice = f" {offer([wording(choice) for choice in choices])}" if choices else ""
    return DesignError(fault + advice, key, map(as_offer, choices))


def as_offer(changes: Mapping[str, Any]) -> Changes:
    """Return changes to keys as `DesignError.offers` holds them."""
    return {key: as_written(value) for key, value in changes.items()}


def idle_key(fault: str, key: str, wording: str = "Leaving it out") -> DesignError:
    """Return the error for a key that only has to be left out."""
    return refused(fault, key, [{key: None}], lambda _: wording)


def reworded(error: DesignError, message: str, table: str = "") -> DesignError:
    """Return the same error with another message. With `table`, its keys move under that dotted path."""
    prefix = table and f"{table}."
    offers = ({prefix + key: value for key, value in each.items()} for each in error.offers)
    return DesignError(message, prefix + error.key if error.key else table or None, offers)


def listed(choices: Iterable[str]) -> str:
    """Return the choices on indented lines, to follow a colon."""
    return "".join(f"\n{_INDENT}{choice}" for choice in choices)


def on_one_line(message: str) -> str:
    """Return a message as it fits a table's cell, with semicolons between its choices."""
    return message.replace(f":\n{_INDENT}", ": ").replace(f"\n{_INDENT}", "; ").replace("\n", " | ")


class Search:
    """`solve` takes changes to the design, and raises Refusal or DesignError unless the result can be built."""

    def __init__(self, values: Changes, defaults: Changes, examples: Changes, solve: Callable[[Changes], object]):
        self.values, self.defaults, self.examples, self.solve = values, defaults, examples, solve
        self.trials = 0

    @task(LOOKING)
    def explain(self, refusal: Refusal) -> DesignError:
        singles, further = self._singles(refusal, {})
        remedies = singles or list(self._chained(further, depth=2))[:1] or [self._start_afresh(refusal)]
        suspects = [key for remedy in remedies for key in remedy if key in refusal.ladders] + [
            key for key in refusal.ladders if key in self.values
        ]
        key = next((key for key in suspects if self._is_set(key)), suspects[0])
        remedies.sort(key=lambda remedy: key not in remedy)
        subject = key if self.values[key] is None else assignments({key: self.values[key]})
        return refused(f"{subject}: {refusal.cause}.", key, remedies)

    def _is_set(self, key: str) -> bool:
        return key not in self.defaults or self.values[key] != self.defaults[key]

    def _singles(self, refusal: Refusal, base: Changes) -> tuple[list[Changes], list[tuple[Refusal, Changes]]]:
        """Return up to two changes of one key that work, and those that got past this fault only to meet another."""
        working: list[Changes] = []
        further: list[tuple[Refusal, Changes]] = []
        for key in (key for key in refusal.ladders if key in self.values):
            passed = False
            for value in self._candidates(refusal, key, (self.values | base)[key]):
                changes = base | {key: value}
                outcome = self._try(changes)
                if outcome is True:
                    working.append(changes)
                    break
                if outcome and not passed and (outcome.member, *outcome.ladders) != (refusal.member, *refusal.ladders):
                    further.append((outcome, changes))
                    passed = True
            if len(working) == 2:
                break
        return working, further

    def _chained(self, further: Iterable[tuple[Refusal, Changes]], depth: int) -> Iterator[Changes]:
        for refusal, base in further:
            working, beyond = self._singles(refusal, base)
            if found := working or (list(self._chained(beyond, depth - 1)) if depth > 1 else []):
                yield found[0]
                return

    def _candidates(self, refusal: Refusal, key: str, value: Any) -> Iterator[Any]:
        ladder = refusal.ladders[key]

        def rungs(present: Any) -> Iterable[Any]:
            # A size equals its number, whatever its fit.
            offered = ladder(present) if callable(ladder) else ladder
            return (rung for rung in offered if rung != present or isinstance(present, FittedSize))

        if not isinstance(value, tuple) or len(value) != 2 or isinstance(value[0], tuple):
            # A message gives None as "auto", which a key with a fixed default does not take.
            yield from (self.defaults.get(key) if rung is None else rung for rung in rungs(value))
            return
        # Without a member, first each in turn and then both at once.
        for member in (1, 0) if refusal.member is None else (refusal.member,):
            for rung in rungs(value[member]):
                yield rung if isinstance(rung, tuple) else (*value[:member], rung, *value[member + 1 :])
        # One value that was given for both members is likely to be wrong for both.
        if callable(ladder) and (refusal.member is None or (value[0] and value[0] == value[1])):
            yield from zip(ladder(value[0]), ladder(value[1]), strict=False)
        # Some lists of two, such as a diameter and a depth, can only be left out whole.
        if self.defaults.get(key, value) is None and None in rungs(value[0]):
            yield None

    def _start_afresh(self, refusal: Refusal) -> Changes:
        """Reset keys until the design builds, as the kind's example does; then keep only the resets that it needs."""
        self.trials = 0
        fresh = self.examples | self.defaults
        changes = {key: value for key, value in fresh.items() if value != self.values[key]}
        # A trial that builds costs far more than one that is refused, so a single reset is looked for first.
        for key in dict.fromkeys(key for key in (*refusal.ladders, *changes) if key in changes):
            if self._try({key: changes[key]}) is True:
                return {key: changes[key]}
        for key in list(changes):
            fewer = {other: value for other, value in changes.items() if other != key}
            if self._try(fewer) is True:
                changes = fewer
        return changes

    def _try(self, changes: Changes) -> Refusal | bool:
        self.trials += 1
        if self.trials > _MOST_TRIALS:
            return False
        try:
            self.solve(changes)
        except Refusal as refusal:
            return refusal
        except DesignError:
            return False
        return True
