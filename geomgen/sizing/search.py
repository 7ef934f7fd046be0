"""Build a duty's candidates, and keep those that really meet it."""

from itertools import islice

from geomgen.errors import DesignError, GeometryError
from geomgen.loading import design_class
from geomgen.mechanisms.base import without_advice
from geomgen.progress import task
from geomgen.sizing.duty import Candidate, Duty
from geomgen.sizing.offer import Offer

# A quick rating that misjudges so many candidates will not do better on the next.
_MOST_REJECTED = 20


class Search:
    """`offers` holds up to `rows` designs, best first, and `rejections` says why each other candidate was dropped.

    Without `best`, any designs that meet the duty will do.
    """

    def __init__(self, duty: Duty, rows: int, *, best: bool = True) -> None:
        self.duty = duty
        self.offers: list[Offer] = []
        self.rejections: list[str] = []
        with task("Rating candidates") as work:
            for candidate in islice(duty.candidates() if best else duty.first_candidates(), rows + _MOST_REJECTED):
                work.update(len(self.offers), rows, name="Building the best")
                self._build(candidate)
                if len(self.offers) == rows:
                    break
        self.offers.sort(key=lambda offer: duty.rank(offer.figures))

    def _build(self, candidate: Candidate) -> None:
        duty = self.duty
        try:
            with without_advice():
                design = design_class(duty.kind)(**candidate.keys)
                if duty.built_rows is not None and len(self.offers) >= duty.built_rows:
                    self.offers.append(Offer(duty, candidate, design, candidate.figures, built=False))
                    return
                model = design.build()
        except (DesignError, GeometryError) as error:
            self.rejections.append(str(error).partition("\n")[0].rstrip("."))
            return
        if warnings := model.report.warnings:
            self.rejections.append(f"{warnings[0].name}: {warnings[0].message}")
        elif (figures := duty.figures(candidate, model)) is None:
            self.rejections.append("once built, it misses the duty")
        else:
            self.offers.append(Offer(duty, candidate, design, figures))
