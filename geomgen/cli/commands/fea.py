"""`geomgen fea`."""

from pathlib import Path
from typing import Annotated

import typer

from geomgen.cli.root import app
from geomgen.cli.shared import (
    DesignFile,
    Settings,
    StageNumber,
    built,
    design_name,
    exit_status,
    length,
    loaded,
    output_folder,
    tell,
)
from geomgen.errors import DesignError
from geomgen.progress import task


@app.command(short_help="Write a CalculiX deck, and solve it if asked.")
def fea(
    design: DesignFile,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="By default exports/<design name>/fea.")
    ] = None,
    solve: Annotated[
        bool, typer.Option("--solve", help="Run ccx, and write results, a picture and a summary.")
    ] = False,
    contact: Annotated[
        bool, typer.Option("--contact", help="Let the parts really touch: couplings, roller screws and gear pairs.")
    ] = False,
    size: Annotated[str | None, typer.Option(metavar="MM", help="Of the elements across a flank.")] = None,
    part: Annotated[str | None, typer.Option(metavar="NAME", help="Only this part.")] = None,
    sector: Annotated[
        int | None, typer.Option(metavar="N", help="So many teeth or turns round the heaviest load.")
    ] = None,
    whole: Annotated[bool, typer.Option("--whole", help="Whole parts instead of sectors.")] = False,
    stage: StageNumber = None,
    settings: Settings = None,
) -> None:
    """Write a CalculiX deck with the design's loads on the flanks, and solve it if asked."""
    from geomgen.fea.calculix import job, solver, summary
    from geomgen.fea.calculix.contact_problem import contact_problem
    from geomgen.fea.calculix.load_problem import loaded_problem
    from geomgen.fea.meshing import MOST_ELEMENTS

    with exit_status():
        for key, given in (("part", part is not None), ("sector", sector is not None), ("whole", whole)):
            if contact and given:
                raise DesignError(f"--{key}: --contact chooses what to mesh by itself. Either alone would work.", key)
        keys = loaded(design, settings)
        if keys.kind == "train" or stage is not None:
            from geomgen.cli.stages import stage_to_load

            keys, stage, part = stage_to_load(keys, stage, part)
        name = design_name(design, stage)
        folder = output_folder(output or Path("exports", name, "fea"), name)
        model, limit = built(keys), job.MOST_SOLVED if solve else MOST_ELEMENTS
        step = None if size is None else length("size", size)
        with task("Meshing the parts"):
            if contact:
                problem = contact_problem(model, step, limit)
            else:
                problem = loaded_problem(model, part, step, sector, whole, limit)
        deck = job.write(problem, folder)
    print(deck, flush=True)
    for note in dict.fromkeys(f"{body.part}: {note}" for body in problem.bodies for note in body.mesh.notes):
        tell(f"warning: {note}")
    results = job.outputs(problem, folder)

    def warn_of_stale(paths: list[Path]) -> None:
        if stale := [path.name for path in paths if path.exists()]:
            tell(f"warning: left from an earlier run, and perhaps out of date: {', '.join(stale)}")

    if not solve:
        print(*summary.lines(summary.summarise(problem)), sep="\n")
        warn_of_stale(results)
        tell("Add --solve to run it." if solver.find() else solver.HOW_TO_INSTALL)
        return
    if solver.find():
        tell(f"solving for {3 * sum(len(body.mesh.nodes) for body in problem.bodies):,} unknowns")
    try:
        figures = job.solve(problem, deck)
    except (solver.SolverError, OSError, MemoryError) as error:
        warn_of_stale([path for path in results if path.suffix != ".log"])
        tell(f"error: {str(error) or 'out of memory'}\nThe deck is kept: {deck}")
        raise typer.Exit(1) from None
    print(*results, *summary.lines(figures), sep="\n")
    if contact:
        warn_of_stale([path for path in job.submodel_files(folder) if path not in results])
    if figures["imbalance"] > summary.BALANCE:
        tell(f"warning: the reactions miss the load by more than {summary.BALANCE:.1%}; a smaller --size may help")
