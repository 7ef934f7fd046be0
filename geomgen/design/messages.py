"""Turn validation errors into one message that names each key, the cause, and a value that was tried and builds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Any

from pydantic import ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from geomgen.design.near_values import examples, values_near
from geomgen.design.remedies import LOOKING, as_offer, assignments, offer, refused, shown
from geomgen.design.spelling import changed
from geomgen.design.synonyms import guess_key
from geomgen.design.units import AmbiguousComma
from geomgen.errors import DesignError
from geomgen.progress import task

Keys = dict[str, Any]
# It solves a design with these keys, and returns the cause if that fails, or else None.
Trial = Callable[[Keys], str | None]

_CAUSES = {
    "finite_number": "it must be a finite number",
    "int_from_float": "it must be a whole number",
    "int_type": "it must be one whole number",
    "int_parsing_size": "it is far too large",
    "float_type": "it must be one number",
    "bool_type": "it must be true or false",
    "bool_parsing": "it must be true or false",
    "greater_than": "it must be more than {gt:g}",
    "greater_than_equal": "it must be at least {ge:g}",
    "less_than": "it must be less than {lt:g}",
    "less_than_equal": "it must be at most {le:g}",
    "literal_error": "it must be {expected}",
    "value_error": "{error}",
    "missing": "a value is missing",
    "extra_forbidden": "there is no such key",
    "tuple_type": "it must be a list",
    "string_type": "it must be text",
    "model_type": "each entry must be a table",
}
_MOST_FAULTS = 8
_MOST_TRIALS = 16


@dataclass(frozen=True)
class _Fault:
    key: str
    cause: str
    fixes: Sequence[Keys]  # what might stand in the key's place, likeliest first; an empty one leaves it out
    ambiguous: bool = False  # its first two fixes are the readings of a comma, between which only the user can choose


def invalid(
    error: ValidationError, kind: str, fields: Mapping[str, FieldInfo], given: Keys, trial: Trial | None
) -> DesignError:
    """Return the error for keys that failed validation. Without a `trial`, it offers nothing."""
    faults = _faults(error, kind, fields, given)
    causes = "\n".join(f"{fault.cause}." for fault in faults[:_MOST_FAULTS])
    if trial and len(faults) == 1 and faults[0].ambiguous:
        with task(LOOKING):
            readings = [fix for fix in faults[0].fixes[:2] if trial(changed(given, fix)) is None]
        if readings:
            return refused(causes, faults[0].key, readings)
    advice, changes = _advice(faults, given, trial) if trial and len(faults) <= _MOST_FAULTS else ("", {})
    message = f"{causes}{' ' if len(faults) == 1 else chr(10)}{advice}".rstrip()
    return DesignError(message, faults[0].key, [as_offer(changes)] if changes else [])


def _faults(error: ValidationError, kind: str, fields: Mapping[str, FieldInfo], given: Keys) -> list[_Fault]:
    faults: dict[str, _Fault] = {}
    misspelt: set[str] = set()
    # Unknown keys come first: a misspelt key is also a missing one, and is reported once.
    errors = sorted(error.errors(), key=lambda details: details["type"] != "extra_forbidden")
    # With several faulty keys there are too many combinations to try the values at their limits.
    alone = len({details["loc"][0] for details in errors}) == 1
    for details in errors:
        key = str(details["loc"][0])
        if key in faults or len(faults) > _MOST_FAULTS:
            continue
        if details["type"] == "extra_forbidden" and len(details["loc"]) == 1:
            guess = guess_key(key, fields)
            misspelt.update("module" if name == "diametral_pitch" else name for name in guess.meant[:1])
            fixes = [{name: given[key]} for name in guess.meant] or [{}]
            faults[key] = _Fault(key, f"{key}: a {kind} has no such key; {guess}", fixes)
        elif details["type"] != "missing" or len(details["loc"]) > 1:
            own = [each for each in errors if each["loc"][0] == key]
            fixes = [{key: value} for value in values_near(own, fields[key], given[key], from_limit=alone)]
            ambiguous = all(isinstance(each.get("ctx", {}).get("error"), AmbiguousComma) for each in own)
            faults[key] = _Fault(key, f"{key} = {shown(given[key])}: {reason_of(details)}", fixes, ambiguous)
        elif key not in misspelt:
            fixes = [{key: value} for value in examples(fields[key])]
            faults[key] = _Fault(key, f"{key}: it is missing ({fields[key].description})", fixes)
    return list(faults.values())


def reason_of(details: ErrorDetails) -> str:
    template = _CAUSES.get(details["type"])
    reason = (template.format(**details.get("ctx", {})) if template else details["msg"]).rstrip(".")
    # Inside a list of tables, the place names a key of one of them.
    inner = [step for step in details["loc"][1:] if isinstance(step, str) and step.isidentifier() and step != "bool"]
    return f"for {inner[0]}, {reason}" if inner else reason


@task(LOOKING)
def _advice(faults: list[_Fault], given: Keys, trial: Trial) -> tuple[str, Keys]:
    """Return the first fixes with which the design builds, or else the likeliest: in words, and as changes."""
    sound = {key: value for key, value in given.items() if all(key != fault.key for fault in faults)}
    removed = dict.fromkeys(fault.key for fault in faults if fault.key in given)
    failures = []
    for fixes in islice(product(*(fault.fixes for fault in faults)), _MOST_TRIALS):
        changes = {key: value for fix in fixes for key, value in fix.items()}
        left_out = " and ".join(fault.key for fault, fix in zip(faults, fixes, strict=True) if not fix)
        cause = trial(changed(sound, changes))
        if cause is None and not left_out:
            return offer([assignments(changes)]), removed | changes
        words = " and ".join(filter(None, [assignments(changes), left_out and f"{left_out} left out"]))
        if cause is None:
            return f"With {words}, it would work.", removed | changes
        failures.append((f"With {words}, it is still refused: {cause.rstrip('.')}.", removed | changes))
    return failures[0] if failures else ("", {})
