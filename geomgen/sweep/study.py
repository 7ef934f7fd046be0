"""A whole sweep: plan its jobs, run those that are not finished, and write the results."""

from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from geomgen.design.fit_keys import with_fits_as_text
from geomgen.errors import DesignError
from geomgen.mechanisms.base import Design, without_advice
from geomgen.progress import task, tracked
from geomgen.staging import staged
from geomgen.sweep.jobs import Job, Outcome, Outputs
from geomgen.sweep.journal import Journal
from geomgen.sweep.results import Row, plotted_columns, write_plot, write_table
from geomgen.sweep.variants import Variant

Runner = Callable[[Sequence[Job], Path], Generator[tuple[Job, Outcome], None, None]]

_FILES = "variants"


class Study:
    def __init__(
        self,
        design_class: type[Design],
        keys: Mapping[str, Any],
        variants: Sequence[Variant],
        outputs: Outputs,
        folder: Path,
    ) -> None:
        self.variants, self.folder = variants, folder
        defaults = {key: field.default for key, field in design_class.model_fields.items() if not field.is_required()}
        keys = {"kind": design_class.kind, **keys}
        with without_advice():  # which would solve designs here, one after another
            self._plan = [
                _job(design_class, variant.applied(keys, defaults), outputs)
                for variant in tracked("Checking the variants' keys", variants)
            ]
        if all(isinstance(step, DesignError) for step in self._plan):
            first = _job(design_class, variants[0].applied(keys, defaults), outputs)
            raise DesignError(f"no variant has valid keys. The first: {first}")
        self._journal = Journal(folder / "finished.jsonl", folder / _FILES)
        jobs = {step.identity: step for step in self._plan if isinstance(step, Job)}
        self._job_count = len(jobs)
        self._outcomes = {name: done for name, job in jobs.items() if (done := self._journal.finished(job))}
        self.skipped = len(self._outcomes)
        self.waiting = [job for name, job in jobs.items() if name not in self._outcomes]

    def run(self, runner: Runner) -> None:
        if not self.waiting:
            return
        self.folder.mkdir(parents=True, exist_ok=True)
        count = len(self.waiting)
        with task(f"Sweeping: 0 of {count}") as work, closing(runner(self.waiting, self.folder / _FILES)) as results:
            for done, (job, outcome) in enumerate(results, start=1):
                self._journal.add(job, outcome)
                self._outcomes[job.identity] = outcome
                work.update(done, count, name=f"Sweeping: {done} of {count}")

    def kept_work(self) -> str | None:
        """Return a message on what a sweep that was cut short has kept, or None if it has kept nothing."""
        kept = sum(outcome.status != "crashed" for outcome in self._outcomes.values())
        if not kept:
            return None
        return (
            f"{kept} of {self._job_count} variants are finished and kept in {self.folder}. "
            "The same command skips them, and writes results.csv."
        )

    def rows(self) -> list[Row]:
        def row(variant: Variant, step: Job | DesignError) -> Row:
            if isinstance(step, DesignError):
                return Row(variant, Outcome("refused", str(step)), "")
            outcome = self._outcomes[step.identity]
            return Row(variant, outcome, f"{_FILES}/{step.identity}" if outcome.files else "")

        return list(map(row, self.variants, self._plan))

    def write(self, plotted: Sequence[str]) -> list[Path]:
        rows = self.rows()
        for key in plotted:
            if not plotted_columns(rows, [key]) and (known := plotted_columns(rows, [])):
                raise DesignError(
                    f"--plot {key}: the report has no such figure. --plot {next(iter(known)).split()[0]} would work; "
                    "the variants are kept, and a rerun skips them."
                )
        with staged(self.folder) as stage:
            write_table(stage / "results.csv", rows)
            write_plot(stage / "results.png", rows, plotted_columns(rows, plotted))
        return [self.folder / "results.csv", self.folder / "results.png"]


def _job(design_class: type[Design], keys: Mapping[str, Any], outputs: Outputs) -> Job | DesignError:
    """Keys are validated here, where the files that they name are."""
    try:
        design = design_class(**keys)
        given = {key: value for key, value in design if key in design.model_fields_set}
        return Job({"kind": design.kind} | with_fits_as_text(given), outputs)
    except DesignError as error:
        return DesignError(str(error), error.key, error.offers)  # without the traceback, which would hold every frame
