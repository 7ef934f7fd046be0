"""`geomgen sweep`."""

from collections import Counter
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from geomgen.cli.root import app
from geomgen.cli.shared import DesignFile, Settings, exit_status, length, setting, tell
from geomgen.errors import DesignError


@app.command(context_settings={"allow_extra_args": True})
def sweep(
    context: typer.Context,
    design: DesignFile,
    varied: Annotated[
        list[str] | None,
        typer.Option("--vary", metavar="KEY=VALUES", help="A list, 2,2.5,3, or a range, 2:3:0.25. May be repeated."),
    ] = None,
    table: Annotated[Path | None, typer.Option(metavar="FILE", help="CSV or xlsx, with a design on each row.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="By default exports/<design name>-sweep.")
    ] = None,
    formats: Annotated[
        list[str] | None, typer.Option("--format", metavar="LIST", help="Also build each variant, as `build` does.")
    ] = None,
    tolerance: Annotated[str, typer.Option(metavar="MM", help="As in `build`.")] = "0.01",
    mesh: Annotated[
        str | None, typer.Option(metavar="FORMAT", help="Also mesh each part: inp, msh, bdf or vtu.")
    ] = None,
    size: Annotated[str | None, typer.Option(metavar="MM", help="As in `mesh`.")] = None,
    plotted: Annotated[
        list[str] | None, typer.Option("--plot", metavar="LIST", help="Figures to plot. By default, some that change.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=1024, metavar="N", help="Processes. By default one a core.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    settings: Settings = None,
) -> None:
    """Solve many variants of a design, into one table and a plot."""
    from geomgen.design.spelling import key_name
    from geomgen.formats.options import known_formats
    from geomgen.loading import keys_to_vary
    from geomgen.sweep.cluster import run_on_cluster
    from geomgen.sweep.jobs import Outputs
    from geomgen.sweep.local import cores, run_locally
    from geomgen.sweep.study import Runner, Study
    from geomgen.sweep.variants import variants

    study: Study | None = None
    with exit_status(outcome=lambda: study.kept_work() if study else None):
        if scheduler is not None and (jobs or not scheduler.strip()):
            raise DesignError("--scheduler: it needs an address, and its workers take the place of --jobs.")
        kind, keys = keys_to_vary(design, dict(map(setting, settings or [])))
        outputs = Outputs(
            formats=tuple(sorted(known_formats(",".join(formats)))) if formats else (),
            tolerance=length("tolerance", tolerance),
            mesh_format=mesh and mesh.lower().lstrip("."),
            mesh_size=None if size is None else length("size", size),
        )
        folder = output or Path("exports", f"{design.stem}-sweep")
        study = Study(kind, keys, variants(kind, [*(varied or []), *context.args], table), outputs, folder)
        if study.skipped:
            tell(f"Skipping {study.skipped} finished variants.")
        runner: Runner = partial(run_locally, processes=jobs or cores())
        if scheduler:
            runner = partial(run_on_cluster, address=scheduler, tell=tell)
        study.run(runner)
        written = study.write([key_name(key) for keys in plotted or [] for key in keys.split(",")])
        tell(
            ", ".join(f"{count} {status}" for status, count in Counter(r.outcome.status for r in study.rows()).items())
        )
        print(*written, sep="\n")
