"""The report for a terminal: the answer first, and then its details as tables."""

import re
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from geomgen.design.headline import SAFETY_HEADS, headline, safety_row
from geomgen.report import Verdict
from geomgen.solved import SolvedDesign

_LONGEST_LIST = 6


def print_report(model: SolvedDesign) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    _print_answer(console, model)
    _print_grounds(console, model.report.verdict)
    _print_details(console, model)


def _print_answer(console: Console, model: SolvedDesign) -> None:
    head, warnings = headline(model.report, model.solution.figures), model.report.warnings
    lines = [Text(head.title, "bold"), Text(head.sizes[:1].upper() + head.sizes[1:])]
    lines.append(Text(head.safety, {True: "bold green", False: "bold red", None: ""}[head.holds]))
    lines += [
        Text.assemble(("WARNING", "bold yellow"), f" {check.name.replace('_', ' ')}: {check.message}")
        for check in warnings
    ]
    for line in filter(None, lines if warnings else [*lines, Text("No warnings.")]):
        console.print(line, soft_wrap=True)


def _print_grounds(console: Console, verdict: Verdict) -> None:
    """Print every safety factor, and what they rest on."""
    if verdict.safeties:
        table = Table(box=box.SIMPLE_HEAD, collapse_padding=True)
        for head in SAFETY_HEADS:
            words = head in ("part", "place", "method")
            wraps = head in ("place", "method")
            table.add_column(head, justify="left" if words else "right", no_wrap=not wraps, overflow="fold")
        for safety in verdict.safeties:
            part, *others = safety_row(safety)
            table.add_row(_name_lines(part, console.width // 6), *others, style=None if safety.ok else "bold red")
        console.print(table)
    else:
        console.print()
    for title, remarks in (("Assumed", verdict.assumed), ("Not checked", verdict.unchecked)):
        if remarks:
            console.print(Text(title, "bold"))
            listed = Table.grid()
            for remark in remarks:
                listed.add_row("  - ", remark)
            console.print(listed)


def _name_lines(name: str, width: int) -> str:
    """Return a long name on several lines, broken only after its underscores."""
    first, *pieces = re.split("(?<=_)", name)
    lines = [first]
    for piece in pieces:
        if len(lines[-1] + piece) > width:
            lines.append("")
        lines[-1] += piece
    return "\n".join(lines)


def _print_details(console: Console, model: SolvedDesign) -> None:
    report = model.report
    tables: dict[tuple[str, ...], Table] = {}
    for key, figure in model.solution.figures.items():
        if figure.heads not in tables:
            table = tables[figure.heads] = Table("" if figure.heads else report.kind, box=box.SIMPLE_HEAD)
            for head in figure.heads or ("",):
                table.add_column(head.replace("_", " "), justify="right")
            table.add_column()
        values = figure.value if figure.heads else [figure.value]
        tables[figure.heads].add_row(
            key.replace("_", " "), *(_figure(value, figure.unit) for value in values), figure.unit
        )
    for table in tables.values():
        console.print(table)
    checks = Table("check", "", "", box=box.SIMPLE_HEAD)
    for check in report.checks:
        verdict = Text("ok", "green") if check.ok else Text("WARNING", "bold yellow")
        checks.add_row(check.name.replace("_", " "), verdict, check.message)
    if report.checks:
        console.print(checks)


def _figure(value: Any, unit: str) -> str:
    if isinstance(value, list):
        short = len(value) <= _LONGEST_LIST
        return ", ".join(_figure(entry, unit) for entry in value) if short else f"{len(value)} values, in --json"
    if not isinstance(value, float):
        return "-" if value is None else str(value)
    if 1e-12 < abs(value) < 0.01:
        return f"{value:.4g}"
    # Sizes are exact to far more places than any load or stress.
    return f"{value:z.4f}" if unit in ("mm", "deg") or abs(value) < 100 else f"{value:.1f}"
