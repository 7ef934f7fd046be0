"""For a duty that nothing meets, find the limit that binds and the nearest value that would do."""

import math
from collections.abc import Iterator
from itertools import islice

from geomgen.design.remedies import rounded
from geomgen.errors import DesignError
from geomgen.progress import task, tracked
from geomgen.sizing.duty import Duty, DutyError, Keys
from geomgen.sizing.search import Search

_FACTORS = (1.25, 2.0, 10.0, 1e3, 1e6)  # by which a key is eased, until there is a candidate
_FURTHER = (1.0, 1.03, 1.1, 1.3, 2.0)  # and then further, until one builds
_MOST_REMEDIES = 2


@task("Nothing fits. Finding the nearest duty")
def refusal(failed: Search) -> DutyError:
    """Return the error for a search that found nothing. Each remedy in it has been sized and built."""
    duty = failed.duty
    keys = [key for key in duty.easings if getattr(duty, key)]
    remedies = list(islice(_single_changes(duty, keys), _MOST_REMEDIES))
    limits = _limits(duty, keys)
    # Where several limits bind, a lighter load may be the only single change, but it is seldom the one to make.
    if not remedies or (len(limits) > 1 and not any(remedy.keys() & limits for remedy in remedies)):
        remedies = (_joint_change(duty, keys) + remedies)[:_MOST_REMEDIES]
    cause = f"no {duty.noun} meets the duty"
    if remedies:
        key = next(iter(remedies[0]))
        cause += ", and this is the limit that binds" if len(remedies[0]) == 1 else ", and several limits bind at once"
    else:
        key = next(key for key in keys if key not in limits)
        cause += ", even without its limits"
        cause += f". The best candidate failed with: {failed.rejections[0]}" if failed.rejections else ""
    return DutyError(key, getattr(duty, key), cause, remedies)


def _single_changes(duty: Duty, keys: list[str]) -> Iterator[Keys]:
    for key in tracked("Easing each limit", keys):
        if (value := _nearest(duty, key)) is not None:
            yield {key: value}


def _joint_change(duty: Duty, keys: list[str]) -> list[Keys]:
    """Drop every limit, ease the load if that is not enough, and then bring each limit back as far as it will go."""
    limits = _limits(duty, keys)
    if not limits:
        return []
    changes: Keys = dict.fromkeys(limits)
    free = duty.replace(**changes)
    if not _builds(free, {}):
        eased = ({key: value} for key in keys if key not in limits and (value := _nearest(free, key)) is not None)
        if (load := next(eased, None)) is None:
            return []
        changes = load | changes
    for key in limits:
        others = {other: value for other, value in changes.items() if other != key}
        changes = others if _builds(duty, others) else changes | {key: _nearest(duty.replace(**others), key)}
    return [changes] if changes else []


def _limits(duty: Duty, keys: list[str]) -> list[str]:
    """Return the keys that bound the design, and may be left out."""
    bounds = (key for key in keys if key.startswith(("max_", "min_")) or key in duty.fixed_sizes)
    return [key for key in bounds if type(duty).model_fields[key].default is None]


def _nearest(duty: Duty, key: str) -> float | None:
    """Return the value of a key nearest to its own, in a few digits, with which a design is offered."""
    own = getattr(duty, key)
    power = 1 if duty.easings[key] == "more" else -1

    def tidy(value: float) -> float:
        return max(round(value), 1) if isinstance(own, int) else rounded(value, duty.remedy_digits)

    def has_candidate(value: float) -> bool:
        try:
            return duty.replace(**{key: value}).has_candidate()
        except DesignError:  # the value is outside the key's range
            return False

    fails = own
    for factor in _FACTORS:
        if has_candidate(works := tidy(own * factor**power)):
            break
        fails = works
    else:
        return None
    while min(fails, works) < (middle := tidy(math.sqrt(fails * works))) < max(fails, works):
        fails, works = (fails, middle) if has_candidate(middle) else (middle, works)
    values = (tidy(works * factor**power) for factor in _FURTHER)
    return next((value for value in values if _builds(duty, {key: value})), None)


def _builds(duty: Duty, changes: Keys) -> bool:
    try:
        return bool(Search(duty.replace(**changes), rows=1, best=False).offers)
    except DesignError:
        return False
