"""`geomgen identify`."""

import json
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geomgen.cli.root import app
from geomgen.cli.shared import exit_status, tell
from geomgen.cli.sizing import AsJson, Output, Overwrite, Row, aligned, as_flags, checked_output, option
from geomgen.errors import DesignError

if TYPE_CHECKING:
    from geomgen.identification.match import Match

# A figure's key, its head, its unit and its format. A column is left out where no row has the figure.
_COLUMNS = (
    ("pitch", "pitch", "", ""),
    ("pressure_angle", "angle", "°", "g"),
    ("helix_angle", "helix", "°", "g"),
    ("shift", "shift", "", "g"),
    ("addendum", "addendum", "modules", ".2f"),
    ("dedendum", "dedendum", "modules", ".2f"),
    ("thinning", "thinning", "mm", ".3f"),
    ("mate_shift", "mate's shift", "", "g"),
    ("misfit", "misfit", "mm", ".3f"),
    ("probability", "likely", "", ".0%"),
)


def _flag(name: str, about: str) -> Any:
    return typer.Option(name, help=about)


@app.command(short_help="Find a gear's module, pressure angle and shift from its sizes.")
def identify(
    teeth: Annotated[str, option("Z", about="The number of teeth.")],
    tip_diameter: Annotated[str, option("MM", about="The diameter over the tips.")],
    across_tips: Annotated[bool, _flag("--across-tips", "That is a caliper's reading on an odd gear.")] = False,
    internal: Annotated[bool, _flag("--internal", "The gear is a ring.")] = False,
    span: Annotated[list[str] | None, option("MM", about="A span over some teeth. May be repeated.")] = None,
    span_teeth: Annotated[list[str] | None, option("K", about="The count of teeth, once for each span.")] = None,
    over_pins: Annotated[
        list[str] | None, option("MM", about="A size over two pins or balls. May be repeated.")
    ] = None,
    between_pins: Annotated[list[str] | None, option("MM", about="The same in a ring.")] = None,
    pin_diameter: Annotated[list[str] | None, option("MM", about="Once for all those sizes, or once for each.")] = None,
    root_diameter: Annotated[str | None, option("MM", about="The diameter at the roots.")] = None,
    tip_helix: Annotated[
        str | None, option("DEG", about="The helix angle on the tips; positive is right-handed.")
    ] = None,
    mate_teeth: Annotated[str | None, option("Z", about="The teeth of the gear that it runs with.")] = None,
    mate_tip_diameter: Annotated[str | None, option("MM", about="The mate's tip diameter.")] = None,
    mate_internal: Annotated[bool, _flag("--mate-internal", "The mate is a ring.")] = False,
    center_distance: Annotated[
        str | None, option("MM", "--center-distance", "--centre-distance", about="Between the two axes.")
    ] = None,
    precision: Annotated[str | None, option("MM", about="The standard deviation of a length; by default 0.02.")] = None,
    angle_precision: Annotated[str | None, option("DEG", about="That of --tip-helix; by default 0.5.")] = None,
    system: Annotated[str | None, option("metric|inch", about="Try only such cutters.")] = None,
    module: Annotated[
        str | None, option("MM", "--module", about="The module, if it is known; standard or not.")
    ] = None,
    diametral_pitch: Annotated[str | None, option("P", about="The same, in teeth to the inch.")] = None,
    pressure_angle: Annotated[str | None, option("DEG", about="The normal pressure angle, if it is known.")] = None,
    helix_angle: Annotated[str | None, option("DEG", about="That on the reference circle, if it is known.")] = None,
    face_width: Annotated[str | None, option("MM", about="For the design; by default 10 modules.")] = None,
    bore: Annotated[str | None, option("MM", about="For the design.")] = None,
    rows: Annotated[str | None, option("N", "--rows", about="How many gears to list; by default 5.")] = None,
    as_json: AsJson = False,
    output: Output = None,
    row: Row = None,
    overwrite: Overwrite = False,
) -> None:
    """Rank the standard gears that have the measured sizes, and write the likeliest as a design."""
    keys = dict(locals())
    from geomgen.identification.front import matches_for
    from geomgen.identification.match import design_keys
    from geomgen.identification.measurements import Measurements
    from geomgen.sizing.duty import DutyError

    with exit_status():
        output = checked_output(output, row, overwrite, "gear.toml")
        keys |= _spans(span or [], span_teeth or []) | {"system": system and system.strip().lower()}
        try:
            matches = matches_for(Measurements.checked({key: keys[key] for key in Measurements.model_fields}))
        except DutyError as error:
            raise DesignError(error.worded(as_flags), error.key) from None
        if row is not None and not 1 <= row <= len(matches):
            raise DesignError(f"--row {row}: the table has rows 1 to {len(matches)}. --row 1 would work.", "--row")
        if output is not None:
            matches[(row or 1) - 1].save(output, overwrite=True)
        if as_json:
            print(json.dumps([match.figures | {"design": design_keys(match)} for match in matches], indent=2))
        else:
            _print_table(matches)
        if output is not None:
            tell(f"Wrote row {row or 1} to {output}. Next: geomgen build {output}")
        elif not as_json:
            tell("-o FILE writes the first row as a design, or with --row N another.")


def _spans(sizes: list[str], counts: list[str]) -> dict[str, Any]:
    """Let commas part a list, as in --span 15.3,21.2 --span-teeth 3,4. With one count, a comma is a decimal one."""
    counts = [count for text in counts for count in text.split(",")]
    if len(sizes) < len(counts):
        sizes = [size for text in sizes for size in text.split(";" if ";" in text else ",")]
    return {"span": sizes, "span_teeth": counts}


def _print_table(matches: Sequence["Match"]) -> None:
    rows = [match.figures for match in matches]
    columns = [["row", "", *map(str, range(1, len(rows) + 1))]]
    for key, head, unit, style in _COLUMNS:
        if rows[0][key] is not None and (key != "helix_angle" or rows[0][key]):
            columns.append([head, unit, *(format(row[key], style) for row in rows)])
    columns.append(["", "", *("" if row["fits"] else "does not fit" for row in rows)])
    print(*aligned(columns), sep="\n")
    if sentences := [*filter(None, (row["tell_apart"] for row in rows)), *rows[0]["notes"]]:
        print("", *(textwrap.fill(sentence, 118, subsequent_indent="  ") for sentence in sentences), sep="\n")
