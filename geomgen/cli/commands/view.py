"""`geomgen view`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from geomgen.cli.browser import open_in_browser
from geomgen.cli.progress_line import end_progress
from geomgen.cli.root import app
from geomgen.cli.shared import DesignFile, Settings, StageNumber, design_name, exit_status, solved, tell


@app.command(short_help="Write an offline 3D page, or a picture.")
def view(
    design: DesignFile,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .html page or a .png. By default exports/<design name>/view.html."
        ),
    ] = None,
    open_page: Annotated[
        bool | None,
        typer.Option("--open/--no-open", help="Show the file. By default a page is shown when run from a terminal."),
    ] = None,
    stage: StageNumber = None,
    settings: Settings = None,
) -> None:
    """Write a page that shows the assembly, its flanks, plots and report offline, or a shaded picture."""
    from geomgen.view.output import PAGE_SUFFIXES, write

    with exit_status():
        name = design_name(design, stage)
        path = output or Path("exports", name, "view.html")
        write(solved(design, settings, stage=stage), path, name, lambda message: tell(f"warning: {message}"))
        print(path, flush=True)
    end_progress()
    if open_page is None:
        open_page = path.suffix.lower() in PAGE_SUFFIXES and sys.stdout.isatty()
    if open_page and not open_in_browser(path.resolve().as_uri()):
        tell("There is no browser here. The file opens on any machine, with no network.")
