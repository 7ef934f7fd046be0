"""`geomgen select roller-screw`."""

from typing import Annotated

import typer

from geomgen.cli import sizing
from geomgen.cli.root import select
from geomgen.cli.sizing import option


@select().command("roller-screw", cls=sizing.DutyCommand)
def roller_screw(
    force: Annotated[str | None, option("N")] = None,
    lead: Annotated[str | None, option("MM")] = None,
    stroke: Annotated[str | None, option("MM")] = None,
    speed: Annotated[str | None, option("RPM")] = None,
    travel_speed: Annotated[str | None, option("MM/S")] = None,
    life: Annotated[str | None, option("HOURS")] = None,
    mean_force: Annotated[str | None, option("N")] = None,
    application_factor: Annotated[str | None, option("K_A")] = None,
    safety: Annotated[str | None, option("S")] = None,
    material: Annotated[str | None, option("NAME")] = None,
    type: Annotated[str | None, option("TYPE", "--type")] = None,
    end_supports: Annotated[str | None, option("ENDS")] = None,
    free_length: Annotated[str | None, option("MM")] = None,
    pulling_only: Annotated[bool, typer.Option("--pulling-only")] = False,
    preload: Annotated[str | None, option("N")] = None,
    nut_mounting: Annotated[str | None, option("FORM")] = None,
    drive_end: Annotated[str | None, option("FORM")] = None,
    screw_diameter: Annotated[str | None, option("MM")] = None,
    starts: Annotated[str | None, option("N")] = None,
    max_screw_diameter: Annotated[str | None, option("MM")] = None,
    max_nut_diameter: Annotated[str | None, option("MM")] = None,
    max_nut_length: Annotated[str | None, option("MM")] = None,
    settings: Annotated[
        list[str] | None,
        option("KEY=VALUE", "--set", about="A further key, such as a part's material. May be repeated."),
    ] = None,
    rows: sizing.Rows = None,
    as_json: sizing.AsJson = False,
    output: sizing.Output = None,
    row: sizing.Row = None,
    overwrite: sizing.OverwriteOnly = False,
) -> None:
    """List the lightest roller screws that carry a force."""
    sizing.size("roller-screw", locals())
