"""`geomgen select train`."""

from typing import Annotated

import typer

from geomgen.cli import gear_options as gears
from geomgen.cli import sizing
from geomgen.cli.root import select
from geomgen.cli.sizing import option


@select().command("train", cls=sizing.DutyCommand)
def train(
    ratio: Annotated[str | None, option("R")] = None,
    torque: gears.Torque = None,
    power: gears.Power = None,
    speed: gears.Speed = None,
    least: Annotated[str | None, option("WHAT")] = None,
    stages: Annotated[str | None, option("N")] = None,
    kinds: Annotated[str | None, option("LIST")] = None,
    in_line: Annotated[bool, typer.Option("--in-line")] = False,
    life: gears.Life = None,
    application_factor: gears.ApplicationFactor = None,
    material: gears.Material = None,
    accuracy_class: gears.AccuracyClass = None,
    safety: gears.Safety = None,
    contact_safety: gears.ContactSafety = None,
    root_safety: gears.RootSafety = None,
    tolerance: gears.Tolerance = None,
    max_outer_diameter: Annotated[str | None, option("MM")] = None,
    max_face_width: gears.MaxFaceWidth = None,
    module: Annotated[str | None, option("MM")] = None,
    pressure_angle: gears.PressureAngle = None,
    helix_angle: gears.HelixAngle = None,
    min_teeth: Annotated[str | None, option("N")] = None,
    settings: gears.Settings = None,
    rows: sizing.Rows = None,
    as_json: sizing.AsJson = False,
    output: sizing.Output = None,
    row: sizing.Row = None,
    overwrite: sizing.Overwrite = False,
) -> None:
    """List the lightest or smallest trains of gear pairs and planetary sets for a ratio and a torque."""
    sizing.size("train", locals())
