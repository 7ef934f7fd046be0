"""`geomgen select coupling`."""

from typing import Annotated

from geomgen.cli import sizing
from geomgen.cli.root import select
from geomgen.cli.sizing import option


@select().command("coupling", cls=sizing.DutyCommand)
def coupling(
    torque: Annotated[str | None, option("NM")] = None,
    power: Annotated[str | None, option("KW")] = None,
    speed: Annotated[str | None, option("RPM")] = None,
    application_factor: Annotated[str | None, option("K")] = None,
    misalignment: Annotated[str | None, option("DEG")] = None,
    offset: Annotated[str | None, option("MM")] = None,
    axial_displacement: Annotated[str | None, option("MM")] = None,
    bore: Annotated[str | None, option("MM")] = None,
    second_bore: Annotated[str | None, option("MM")] = None,
    form: Annotated[str | None, option("FORM")] = None,
    shaft_gap: Annotated[str | None, option("MM")] = None,
    material: Annotated[str | None, option("NAME")] = None,
    safety: Annotated[str | None, option("S")] = None,
    wear_safety: Annotated[str | None, option("S")] = None,
    module: Annotated[str | None, option("MM")] = None,
    max_outer_diameter: Annotated[str | None, option("MM")] = None,
    max_length: Annotated[str | None, option("MM")] = None,
    rows: sizing.Rows = None,
    as_json: sizing.AsJson = False,
    output: sizing.Output = None,
    row: sizing.Row = None,
    overwrite: sizing.Overwrite = False,
) -> None:
    """List the lightest whole gear couplings that carry a torque."""
    sizing.size("coupling", locals())
