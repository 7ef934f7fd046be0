"""`geomgen.select`, and the same search for the command."""

import json
from importlib import import_module
from typing import Any

from geomgen.blas import one_blas_thread
from geomgen.cache import remembered
from geomgen.design.fit_keys import with_fits_as_text
from geomgen.design.spelling import option
from geomgen.errors import DesignError
from geomgen.loading import design_class
from geomgen.sizing.duty import Candidate, Duty
from geomgen.sizing.offer import Offer
from geomgen.sizing.refusal import refusal
from geomgen.sizing.search import Search

SIZED_KINDS = ("coupling", "roller-screw", "gear-pair", "planetary", "train")


@one_blas_thread()
def select(kind: str, /, **duty: Any) -> list[Offer]:
    """Return the designs that meet a duty, best first.

    Args:
        kind: "coupling", "roller-screw", "gear-pair", "planetary" or "train".
        **duty: The options of `geomgen select KIND`, with underscores for hyphens. Text may carry a unit.

    Raises:
        DesignError: if a key is wrong, or nothing meets the duty. It then names the limit that binds, and the
            nearest value that would do.
    """
    return offers_for(duty_class(kind).checked(duty))


def duty_class(kind: str) -> type[Duty]:
    """Return the class of a kind's duty."""
    kind = option(kind, SIZED_KINDS)
    if kind not in SIZED_KINDS:
        raise DesignError(f"kind = {kind!r}: it is not sized from a duty; these are: {', '.join(SIZED_KINDS)}.", "kind")
    found: type[Duty] = import_module(f"geomgen.sizing.{kind.replace('-', '_')}").DUTY
    return found


def offers_for(duty: Duty) -> list[Offer]:
    """Return at least one offer, or raise DutyError."""
    # No key of a duty names a file, so its keys are all that the offers depend on.
    given = {key: getattr(duty, key) for key in type(duty).model_fields}  # dict(duty) also holds cached properties
    inputs = duty.kind, _plain(given), sorted(duty.model_fields_set)
    return [
        Offer(duty, Candidate(keys, figures, comments), design_class(duty.kind)(**keys), figures, built)
        for keys, figures, comments, built in remembered("offers", inputs, lambda: _rows(duty))
    ]


def _rows(duty: Duty) -> Any:
    search = Search(duty, duty.rows)
    if not search.offers:
        raise refusal(search)
    return _plain(
        [(each._candidate.keys, each.figures, each._candidate.comments, each._built) for each in search.offers]
    )


def _plain(value: object) -> Any:
    """Return a value as a JSON file would hold it. A Python caller's settings may be numbers of any type."""
    text = json.dumps(with_fits_as_text(value), default=lambda other: getattr(other, "tolist", other.__str__)())
    return json.loads(text)
