"""`geomgen edit`."""

import threading
from pathlib import Path
from typing import Annotated

import typer

from geomgen.cli.browser import open_in_browser
from geomgen.cli.progress_line import end_progress
from geomgen.cli.root import app
from geomgen.cli.shared import exit_status, tell
from geomgen.errors import DesignError

_DESIGN = "A design file. A report.json or a REXS file starts a new design. Without one, the page starts at a gallery."


@app.command(short_help="Design on a page in the browser.")
def edit(
    design: Annotated[Path | None, typer.Argument(metavar="[DESIGN]", help=_DESIGN, show_default=False)] = None,
    port: Annotated[int, typer.Option(metavar="P", min=0, max=65535, help="By default any free one.")] = 0,
    open_page: Annotated[bool, typer.Option("--open/--no-open", help="Open the page in a browser.")] = True,
) -> None:
    """Serve a page with a form beside the 3D view, on this machine only, and print its address. Ctrl-C stops it."""
    from geomgen.editor.server import serve
    from geomgen.editor.workbench import Workbench

    def announce(address: str) -> None:
        print(address, flush=True)
        tell("The editor runs at this address until Ctrl-C.")
        if open_page:
            # Some browsers return only when they are closed.
            threading.Thread(target=_open, args=[address], daemon=True).start()

    with exit_status():
        if design and not design.exists():
            _check_new_name(design)
            tell(f"{design} does not exist yet. Choose what it starts from on the page.")
        bench = Workbench((design or Path()).absolute())
        end_progress()
        serve(bench, port, announce)
    if bench.draft and bench.draft.has_work_to_lose:
        tell(f"These changes to {bench.draft.path.name} were not saved:\n{bench.draft.unsaved_lines()}")


def _check_new_name(design: Path) -> None:
    if not design.parent.is_dir():
        raise DesignError(f"{design}: there is no such file, and no folder {design.parent}.")
    if design.suffix.lower() not in (".toml", ".json"):
        better = design.with_suffix(".toml")
        raise DesignError(f"{design}: there is no such file. For a new design, {better} would work.")


def _open(address: str) -> None:
    if not open_in_browser(address):
        tell("There is no browser here. Open the address in one on this machine.")
