"""`geomgen compare`."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geomgen.cli.root import app
from geomgen.cli.shared import (
    DesignFile,
    Settings,
    StageNumber,
    design_name,
    exit_status,
    length,
    one_part,
    output_folder,
    solved,
    tell,
)
from geomgen.errors import DesignError
from geomgen.progress import task

if TYPE_CHECKING:
    from geomgen.shop.inspection.inspection import Inspection

_ALIGN = "fit: move the points freely on to the part; turn: only about its axis; none: take them as they stand."
_LIMIT = "The most that a deviation may be, in µm, as lead=6 or crown=10. May be repeated."
_RANGE = "Judge the profile between these diameters, and not over the whole involute."


@app.command(short_help="Compare measured points with a part, and grade it.")
def compare(
    design: DesignFile,
    measured: Annotated[Path, typer.Argument(metavar="MEASURED", help="Points in a CSV, XYZ, xlsx, PLY or STL file.")],
    part: Annotated[str | None, typer.Option(metavar="NAME", help="Needed where the design has several.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="By default exports/<design name>.")
    ] = None,
    align: Annotated[str, typer.Option(metavar="WAY", help=_ALIGN)] = "fit",
    units: Annotated[str, typer.Option(metavar="UNIT", help="Of the points: mm, in, m, cm or um.")] = "mm",
    probe_radius: Annotated[str, typer.Option(metavar="MM", help="The points are the centres of such a ball.")] = "0",
    stock: Annotated[str, typer.Option(metavar="MM", help="Compare with the part that has this stock.")] = "0",
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    stage: StageNumber = None,
    settings: Settings = None,
    limit: Annotated[list[str] | None, typer.Option(metavar="NAME=UM", help=_LIMIT)] = None,
    profile_range: Annotated[str | None, typer.Option(metavar="D1,D2", help=_RANGE)] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 unless the part passes.")] = False,
) -> None:
    """Align measured points to a part, print their deviations in µm with a verdict, and write maps and charts."""
    from geomgen.formats.options import Options
    from geomgen.shop.measured import read_points
    from geomgen.staging import staged

    with exit_status():
        model = solved(design, settings, stage=stage)
        finished = one_part(model, part)
        options = Options(stock=length("stock", stock), probe_radius=length("probe_radius", probe_radius))
        options = options.checked({"cmm"})
        folder = output_folder(output, design_name(design, stage))
        limits, diameters = dict(map(_limit, limit or [])), _diameters(profile_range) if profile_range else None
        points = read_points(measured, units)
        # These take a second to load, which a bad file need not wait for.
        from geomgen.formats import deviation_files, trace_charts
        from geomgen.formats.shop_files import Workpiece
        from geomgen.shop import comparison, deviations
        from geomgen.shop.inspection.inspection import inspect_part

        piece = Workpiece(model, finished, options)
        found = comparison.compare(piece.part, points, align.strip().lower(), options.probe_radius, model.parts)
        inspection = inspect_part(model, found, is_finished=not options.stock, limits=limits, profile_range=diameters)
        figures = deviations.figures(found)
        figures["inspection"] = inspection.figures() if inspection else None
        stem, title = measured.stem[:100], f"{piece.stem}: {measured.name}"
        with task("Drawing the maps and charts"), staged(folder) as staging:
            deviation_files.write_map(staging / f"{stem}-deviations.png", found, title)
            deviation_files.write_deviations(staging / f"{stem}-deviations.csv", found)
            if inspection:
                trace_charts.write_charts(staging / f"{stem}-inspection.png", inspection, title)
        for warning in figures["warnings"]:
            tell(f"warning: {warning}")
        if as_json:
            print(json.dumps(figures, indent=2, allow_nan=False))
        else:
            _print(figures)
            if inspection:
                _print_inspection(inspection)
        tell(f"wrote {folder / stem}-deviations.png and .csv" + f", and {stem}-inspection.png" * bool(inspection))
    if strict and not (inspection and inspection.verdict == "pass"):
        tell("error: the part has not passed, and --strict is given.")
        raise typer.Exit(1)


def _limit(text: str) -> tuple[str, float]:
    """Return a deviation's name and its limit in µm. A number without a unit is in µm already."""
    from geomgen.design.units import number

    name, _, size = (piece.strip() for piece in text.partition("="))
    try:
        limit = 1000 * length("limit", size) if size[-1:].isalpha() else float(str(number(size)))
    except ValueError:
        limit = 0.0
    if not (name and 0 < limit < 1e6):
        cause = "it must be a deviation's name and a size in µm"
        raise DesignError(f"--limit {text}: {cause}. --limit {name or 'lead'}=10 would work.", "limit")
    return "_".join(name.lower().replace("-", " ").split()), limit


def _diameters(text: str) -> tuple[float, float]:
    sizes = text.split(";" if ";" in text else ",")
    if len(sizes) != 2:
        cause = "it must be two diameters"
        raise DesignError(f"--profile-range {text}: {cause}, in the form 46.2,51.8.", "profile_range")
    return length("profile_range", sizes[0]), length("profile_range", sizes[1])


def _print_inspection(inspection: "Inspection") -> None:
    import textwrap

    from geomgen.shop.inspection.table import table_rows

    print(f"Datum: {inspection.datum.text}.", "", *(f"  {row}" for row in table_rows(inspection)), "", sep="\n")
    for sentence in (*inspection.notes, inspection.summary()):
        print(textwrap.fill(sentence, 100, subsequent_indent="  "))


def _print(figures: Mapping[str, Any]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    console, alignment = Console(markup=False, highlight=False), figures["alignment"]
    shift, turn = (", ".join(f"{value:z.4f}" for value in alignment[key]) for key in ("shift_mm", "turn_deg"))
    console.print(f"{figures['part']}: deviations in µm, positive where there is too much material")
    console.print(f"points turned by ({turn})° and moved by ({shift}) mm", soft_wrap=True)
    for rows in ({"all": figures["all"]} | figures["faces"], figures["flanks"]):
        if keys := [key for key in next(iter(rows.values()), ()) if key != "offsets"]:
            heads = (Column(key.replace("_", "\n"), justify="right") for key in keys)
            table = Table("", *heads, box=box.SIMPLE_HEAD)
            for name, row in rows.items():
                table.add_row(name, *(_shown(row[key]) for key in keys))
            console.print(table)


def _shown(value: float | None) -> str:
    return "-" if value is None else f"{value:z.2f}" if isinstance(value, float) else str(value)
