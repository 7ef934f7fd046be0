"""The command itself, to which each module in `commands` adds its own."""

from __future__ import annotations

import atexit
import gc
import sys
from functools import cache, partial
from typing import Annotated

import typer

import geomgen
from geomgen.blas import without_blas_pools
from geomgen.cli.progress_line import progress_on_terminal

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@cache
def select() -> typer.Typer:
    """The group of `geomgen select` commands."""
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="List designs that meet a need.")
    app.add_typer(group, name="select")
    return group


def _print_version(asked: bool) -> None:
    if asked:
        print(f"geomgen {geomgen.__version__}")
        raise typer.Exit


@app.callback()
def main(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Exact CAD geometry for gears, couplings and roller screws."""
    # A last search for garbage frees nothing that the exit will not, and takes 4 % of a short command's time.
    atexit.register(gc.freeze)
    # Imports make many objects and little garbage. Searching them as often as Python would takes another 5 %.
    context.call_on_close(partial(gc.set_threshold, *gc.get_threshold()))
    gc.set_threshold(50_000)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # not every console has ° and Ø
    context.with_resource(without_blas_pools())
    context.with_resource(progress_on_terminal())
