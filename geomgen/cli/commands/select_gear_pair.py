"""`geomgen select gear-pair`."""

from typing import Annotated

from geomgen.cli import gear_options as gears
from geomgen.cli import sizing
from geomgen.cli.root import select
from geomgen.cli.sizing import option


@select().command("gear-pair", cls=sizing.DutyCommand)
def gear_pair(
    ratio: Annotated[str | None, option("R")] = None,
    torque: gears.Torque = None,
    power: gears.Power = None,
    speed: gears.Speed = None,
    life: gears.Life = None,
    application_factor: gears.ApplicationFactor = None,
    material: gears.Material = None,
    accuracy_class: gears.AccuracyClass = None,
    safety: gears.Safety = None,
    contact_safety: gears.ContactSafety = None,
    root_safety: gears.RootSafety = None,
    tolerance: gears.Tolerance = None,
    center_distance: Annotated[str | None, option("MM")] = None,
    max_center_distance: Annotated[str | None, option("MM")] = None,
    max_outer_diameter: gears.MaxOuterDiameter = None,
    max_face_width: gears.MaxFaceWidth = None,
    pinion_bore: Annotated[str | None, option("MM")] = None,
    wheel_bore: Annotated[str | None, option("MM")] = None,
    module: Annotated[str | None, option("MM")] = None,
    pressure_angle: gears.PressureAngle = None,
    helix_angle: gears.HelixAngle = None,
    min_teeth: Annotated[str | None, option("N")] = None,
    max_teeth: Annotated[str | None, option("N")] = None,
    settings: gears.Settings = None,
    rows: sizing.Rows = None,
    as_json: sizing.AsJson = False,
    output: sizing.Output = None,
    row: sizing.Row = None,
    overwrite: sizing.Overwrite = False,
) -> None:
    """List the lightest gear pairs that carry a torque."""
    sizing.size("gear-pair", locals())
