"""The whole inspection of one part, and its figures as `geomgen compare --json` gives them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geomgen.design.manufacturing import Manufacturing
from geomgen.errors import DesignError
from geomgen.geometry.arrays import Array
from geomgen.geometry.threads import Thread
from geomgen.geometry.toothed_thread import ToothedThread
from geomgen.progress import task
from geomgen.shop.comparison import Comparison
from geomgen.shop.inspection import grading
from geomgen.shop.inspection.datum import NEEDS_DATUM, Datum, find_datum
from geomgen.shop.inspection.finding import Finding
from geomgen.shop.inspection.flanks import Gearing, flank_sets, gearing_of
from geomgen.shop.inspection.lead import Lead, measured_lead
from geomgen.shop.inspection.teeth import MeasuredFlanks, measured_flanks
from geomgen.shop.inspection.tooth_findings import ball_positions, pairs_of, single_pitches, tooth_findings
from geomgen.shop.inspection.traces import Trace
from geomgen.solved import SolvedDesign


@dataclass(frozen=True, eq=False)
class Inspection:
    datum: Datum
    gearing: Gearing | None
    teeth: tuple[MeasuredFlanks, ...]
    lead: Lead | None
    deviations: Mapping[str, grading.Graded]
    design_class: int | None
    against: str  # what the verdict is given against, in words
    has_classes: bool  # ISO 1328-1 covers the teeth
    notes: tuple[str, ...]

    @property
    def verdict(self) -> grading.Verdict | None:
        return grading.overall_verdict(self.deviations.values())

    def summary(self) -> str:
        """Return the verdict and the class reached, in one or two sentences."""
        reached, at_worst = grading.overall_class(self.deviations)
        if not self.has_classes:
            of_class = ""
        elif reached == grading.WORSE_THAN_ALL:
            of_class = f"The teeth are worse than class {reached - 1}, the last of {grading.STANDARD}."
        elif reached:
            of_class = f"The teeth reach class {reached} of {grading.STANDARD}."
        elif at_worst and at_worst < grading.WORSE_THAN_ALL:
            of_class = f"The points are too noisy to name a class of {grading.STANDARD}; it is {at_worst} or finer."
        elif {self.deviations[name].finding.lacks for name in grading.SYMBOLS} == {"", NEEDS_DATUM}:
            of_class = f"Without a datum the points give no class of {grading.STANDARD}."
        else:
            of_class = f"The points are too {'noisy' if at_worst else 'sparse'} for a class of {grading.STANDARD}."
        if self.verdict is None:
            advice = "accuracy_class or --limit" if self.has_classes else "--limit"
            return f"{of_class} There is nothing to pass or fail against: {advice} gives that.".strip()
        names = [name.replace("_", " ") for name, each in self.deviations.items() if each.verdict == self.verdict]
        which = "" if self.verdict == "pass" else f": {', '.join(names)}"
        return f"{self.verdict.upper()} against {self.against}{which}. {of_class}".strip()

    def figures(self) -> dict[str, Any]:
        reached, at_worst = grading.overall_class(self.deviations)
        figures: dict[str, Any] = {
            "verdict": self.verdict,
            "summary": self.summary(),
            "standard": grading.STANDARD if self.has_classes else None,
            "design_class": self.design_class,
            "class": reached,
            "class_at_worst": at_worst,
            "datum": {"kind": self.datum.kind, "text": self.datum.text},
            "deviations": {name: _of_deviation(each) for name, each in self.deviations.items()},
            "notes": list(self.notes),
        }
        if gearing := self.gearing:
            figures["flanks"] = {each.flanks.name: _of_flanks(gearing, each) for each in self.teeth}
            figures["ball_positions"] = {
                pair[0].flanks.zone or "all": _listed(ball_positions(gearing, pair)) for pair in pairs_of(self.teeth)
            }
        return figures


@task("Inspecting the part")
def inspect_part(
    model: SolvedDesign,
    comparison: Comparison,
    *,
    is_finished: bool = True,
    limits: Mapping[str, float] | None = None,
    profile_range: tuple[float, float] | None = None,
) -> Inspection | None:
    """Return the inspection of a part's teeth and thread, or None if it has neither.

    Args:
        model: The design that the part belongs to.
        comparison: The points, laid on the part.
        is_finished: False for a part with stock, which need not reach the design's class.
        limits: In µm, by deviation. Each stands in place of the class's tolerance.
        profile_range: The diameters at which the judged profile starts and ends, in mm.

    Raises:
        DesignError: if a limit or the range does not suit the part.
    """
    patches, limits, thread = comparison.nominal.patches, dict(limits or {}), _thread_of(comparison)
    manufacturing = model.solution.manufacturing().get(comparison.part.name, Manufacturing())
    gearing = gearing_of(patches, manufacturing)
    if profile_range and not gearing:
        raise DesignError("--profile-range: it is only for involute teeth. Leaving it out would work.", "profile_range")
    datum = find_datum(comparison, manufacturing)
    findings: dict[str, Finding] = {}
    notes: list[str] = []
    tolerances: grading.Tolerances = {}
    lead, teeth = None, []
    if thread:
        lead = measured_lead(comparison, datum, thread)
        findings |= lead.findings if lead else {"lead": Finding(None, lacks="points along two pitches of the thread")}
    if gearing:
        sets = flank_sets(patches, gearing, profile_range)
        teeth = [found for each in sets if (found := measured_flanks(comparison, datum, gearing, each))]
    if gearing and (teeth or not thread):
        findings |= tooth_findings(gearing, datum, sets, teeth)
        if uncovered := grading.why_no_class(gearing):
            notes.append(f"{uncovered}, so these teeth have no class.")
        else:
            tolerances = grading.tolerances_of(gearing)
    if unknown := limits.keys() - findings.keys():
        known = f"these points give {', '.join(findings)}. --limit {next(iter(findings))}=10" if findings else ""
        advice = known or "this part has no flanks. Leaving it out"
        raise DesignError(f"--limit {min(unknown)}: {advice} would work.", "limit")
    if not findings:
        return None
    stated = model.solution.properties[comparison.part.name].stated
    design_class = stated.accuracy_class if tolerances and is_finished else None
    against = [f"class {design_class}"] if design_class else []
    allowed = dict(tolerances[design_class]) if design_class else {}
    if gearing and is_finished and "thickness" in findings and (band := gearing.thickness_band):
        findings["thickness"], allowed["thickness"] = _from_middle(findings["thickness"], band[0]), round(band[1], 1)
        against.append("the thickness tolerance")
    against += ["the given limits"] * bool(limits)
    limits = allowed | limits
    deviations = {name: grading.graded(name, each, limits.get(name), tolerances) for name, each in findings.items()}
    notes += _notes(deviations)
    if gearing and gearing.crown and teeth and not datum.has_end:
        notes.append("With no end face measured, a crown that stands high or low also shows as a helix slope.")
    return Inspection(
        datum=datum,
        gearing=gearing,
        teeth=tuple(teeth),
        lead=lead,
        deviations=deviations,
        design_class=design_class,
        against=" and ".join(against),
        has_classes=bool(tolerances),
        notes=tuple(notes),
    )


def _from_middle(thickness: Finding, middle: float) -> Finding:
    if thickness.value is None:
        return thickness
    return replace(thickness, value=thickness.value - middle, where=f"{thickness.where}, from mid-tolerance")


def _thread_of(comparison: Comparison) -> Thread | None:
    features = (each.thread if isinstance(each, ToothedThread) else each for each in comparison.part.body.features)
    return next((feature for feature in features if isinstance(feature, Thread)), None)


def _notes(deviations: Mapping[str, grading.Graded]) -> Iterator[str]:
    by_remark: dict[str, list[str]] = {}
    for name, each in deviations.items():
        if remark := _remark(each):
            by_remark.setdefault(remark, []).append(name.replace("_", " "))
    for remark, names in by_remark.items():
        yield f"{', '.join(names).capitalize()}: {remark}."


def _remark(graded: grading.Graded) -> str:
    finding, limit = graded.finding, graded.limit
    if finding.lacks or finding.value is None:
        return f"judging this needs {finding.lacks}"
    if limit is not None and graded.verdict == "undecided":
        return "the points are too noisy for the limit, which must be three times what their noise may add"
    if limit is not None and abs(abs(finding.value) - limit) < finding.noise:
        return "this is nearer to its limit than the noise of the points can tell"
    return ""


def _of_deviation(graded: grading.Graded) -> dict[str, Any]:
    finding = graded.finding
    return {
        "value": finding.value,
        "where": finding.where,
        "noise": finding.noise,
        "class": graded.accuracy_class,
        "class_at_worst": max(graded.reached, graded.finest) if graded.reached and graded.finest else None,
        "limit": graded.limit,
        "verdict": graded.verdict,
        "lacks": finding.lacks,
    }


def _of_flanks(gearing: Gearing, measured: MeasuredFlanks) -> dict[str, Any]:
    def of_traces(traces: Mapping[int, Trace]) -> dict[str, dict[str, float]]:
        return {
            str(tooth): {"total": trace.total, "form": trace.form, "slope": trace.slope, "points": trace.points}
            for tooth, trace in traces.items()
        }

    profile, helix = measured.flanks.profile, measured.flanks.helix
    return {
        "profile_range_mm": [2 * gearing.radius_at(up, helix.middle) for up in (profile.start, profile.end)],
        "helix_range_mm": [helix.start, helix.end],
        "measuring_diameter_mm": 2 * measured.radius,
        "scatter": measured.scatter,
        "profile": of_traces(measured.profiles),
        "helix": of_traces(measured.helices),
        "single_pitch": _listed(single_pitches(measured)),
        "cumulative_pitch": _listed(measured.cumulative),
    }


def _listed(values: Array) -> list[float | None]:
    return [float(value) if np.isfinite(value) else None for value in values]
