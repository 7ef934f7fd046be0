"""A sweep's table, and its plot."""

import csv
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geomgen.design.remedies import on_one_line
from geomgen.progress import task
from geomgen.sweep.jobs import Outcome
from geomgen.sweep.variants import Variant

_LONGEST_LIST = 8  # longer ones, such as a force for each tooth, stay in the variant's own report
_MOST_PANELS = 12
_MOST_LINES = 10


@dataclass(frozen=True)
class Row:
    variant: Variant
    outcome: Outcome
    folder: str

    def figures(self) -> Iterator[tuple[str, Any]]:
        for key, value in self.outcome.values.items():
            unit = f" ({self.outcome.units[key]})" if self.outcome.units.get(key) else ""
            yield from ((name + unit, entry) for name, entry in _entries(key, value))


def _entries(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield each number of a figure under its own name. A pair's limits are lists in a list."""
    if not isinstance(value, list):
        yield name, value
    elif len(value) <= _LONGEST_LIST:
        for index, entry in enumerate(value):
            yield from _entries(f"{name}[{index}]", entry)


def write_table(path: Path, rows: Sequence[Row]) -> None:
    varied = _varied(rows)
    figures = list(dict.fromkeys(column for row in rows for column, _ in row.figures()))
    # The mark tells spreadsheets that it is UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as stream:
        table = csv.writer(stream)
        heads = (f"{column} (result)" if column in varied else column for column in figures)
        table.writerow(["row", "name", *varied, "status", "reason", "warnings", "folder", *heads])
        for number, row in enumerate(rows, 1):
            outcome, own = row.outcome, dict(row.figures())
            cells = [number, row.variant.name, *map(row.variant.changes.get, varied), outcome.status]
            cells += [on_one_line(outcome.reason), "; ".join(outcome.warnings), row.folder, *map(own.get, figures)]
            table.writerow(map(_cell, cells))


def _cell(value: Any) -> Any:
    if isinstance(value, list | bool):
        return json.dumps(value, ensure_ascii=False)
    return inert(value) if isinstance(value, str) else value


def inert(text: str) -> str:
    """Return text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip()[:1] in tuple("=+-@") else text


def plotted_columns(rows: Sequence[Row], wanted: Sequence[str]) -> dict[str, list[float]]:
    """Return the wanted figures, or else the first few that change from row to row. Gaps are NaN."""
    columns: dict[str, list[float]] = defaultdict(lambda: [math.nan] * len(rows))
    for index, row in enumerate(rows):
        for column, value in row.figures():
            if isinstance(value, int | float):
                columns[column][index] = value
    if wanted:
        return {column: values for column, values in columns.items() if {column.split()[0], _key(column)} & {*wanted}}
    moving = [c for c, values in columns.items() if len({round(v, 9) for v in values if not math.isnan(v)}) > 1]
    # A mechanism's own figures before those of its parts.
    chosen = sorted(moving or columns, key=lambda column: "[" in column)
    return {column: columns[column] for column in chosen[:_MOST_PANELS]}


@task("Plotting the results")
def write_plot(path: Path, rows: Sequence[Row], columns: dict[str, list[float]]) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    label, x, lines = _abscissa(rows)
    across = min(3, max(1, len(columns)))
    down = max(1, math.ceil(len(columns) / across))
    with rc_context({"text.parse_math": False, "font.size": 9}):
        figure = Figure(figsize=(4.2 * across + 1, 2.6 * down + 0.8), layout="constrained")
        for place, (column, values) in enumerate(columns.items(), 1):
            axes = figure.add_subplot(down, across, place, title=column.replace("_", " "), xlabel=label)
            axes.grid(alpha=0.3)
            for name, members in lines.items():
                style = "." if len({x[index] for index in members}) < len(members) else ".-"
                axes.plot([x[index] for index in members], [values[index] for index in members], style, label=name)
        if len(lines) > 1 and columns:
            figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2 * across)
        built = sum(row.outcome.status == "ok" for row in rows)
        figure.suptitle(f"{built} of {len(rows)} variants built")
        figure.savefig(path, dpi=110)


def _abscissa(rows: Sequence[Row]) -> tuple[str, list[float], dict[str, list[int]]]:
    """Return the numeric key with most values, and a line for each combination of the others where those are few."""
    varied = _varied(rows)
    numeric = {key: found for key in varied if (found := _numbers([row.variant.changes.get(key) for row in rows]))}
    if not numeric:
        return "row", [index + 1.0 for index in range(len(rows))], {"": list(range(len(rows)))}
    key = max(numeric, key=lambda key: len(set(numeric[key][0])))
    x, unit = numeric[key]
    order, lines = sorted(range(len(rows)), key=x.__getitem__), defaultdict(list)
    for index in order:
        changes = rows[index].variant.changes
        lines[", ".join(f"{other} {changes.get(other)}"[:40] for other in varied if other != key)].append(index)
    few = len(lines) <= min(_MOST_LINES, len(rows) / 2)
    return f"{key} ({unit})" if unit else key, x, lines if few else {"": order}


def _numbers(values: Sequence[Any]) -> tuple[list[float], str] | None:
    """Return the values as numbers, if all are numbers in one unit."""
    matches = [re.fullmatch(r"(-?\d+\.?\d*(?:e[-+]?\d+)?) ?(\D*)", str(value)) for value in values]
    units = {match[2] if match else None for match in matches}
    if len(units) > 1 or (unit := units.pop()) is None:
        return None
    return [float(match[1]) for match in matches if match], unit


def _varied(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row.variant.changes))


def _key(column: str) -> str:
    return re.split(r"[ \[]", column)[0]
