"""Write a problem's deck, solve it, and write what came of it."""

import json
from pathlib import Path

from geomgen.fea.calculix import solver
from geomgen.fea.calculix.deck import write_deck
from geomgen.fea.calculix.problem import ROOTS, Problem
from geomgen.fea.calculix.root_problem import root_problem
from geomgen.fea.calculix.summary import Summary, summarise
from geomgen.fea.formats import vtu
from geomgen.fea.mesh import of_body
from geomgen.progress import task
from geomgen.staging import staged

# CalculiX's direct solver needs some 30 GB for this many.
MOST_SOLVED = 200_000
_RESULTS = (".frd", ".dat", ".log", ".vtu", ".png")


@task("Writing the deck")
def write(problem: Problem, folder: Path) -> Path:
    with staged(folder) as stage, (stage / f"{problem.job}.inp").open("wb") as file:
        write_deck(file, problem)
    return folder / f"{problem.job}.inp"


def outputs(problem: Problem, folder: Path) -> list[Path]:
    """Return the files that solving a problem adds to its deck."""
    paths = [folder / f"{problem.job}{suffix}" for suffix in (*_RESULTS, ".json")]
    return paths + (submodel_files(folder) if any(body.refinement for body in problem.bodies) else [])


def submodel_files(folder: Path) -> list[Path]:
    return [folder / f"{ROOTS}{suffix}" for suffix in (".inp", *_RESULTS)]


@task("Analysing")
def solve(problem: Problem, deck: Path) -> Summary:
    """Solve a deck, and then its submodel if it needs one.

    The results go beside the deck, all together. After a failure only the failed deck and its log do.
    """
    with staged(deck.parent) as stage:
        copy = stage / deck.name
        copy.write_bytes(deck.read_bytes())
        results, refined = _run(problem, copy, deck.parent), None
        if roots := root_problem(problem, results):
            refined = roots, _run(roots, write(roots, stage), deck.parent)
        summary = summarise(problem, results, refined)
        copy.with_suffix(".json").write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8")
        for path in set(stage.iterdir()) - set(outputs(problem, stage)):
            path.unlink()
    return summary


def _run(problem: Problem, deck: Path, after_failure: Path) -> solver.Results:
    """Solve a deck, and write its fields and its picture beside it."""
    from geomgen.fea.calculix.picture import draw

    meshes = [of_body(body.mesh, body.name) for body in problem.bodies]
    try:
        results = solver.solve(deck, sum(len(mesh.nodes) for mesh in meshes))
    except solver.SolverError:
        for path in (deck, deck.with_suffix(".log")):
            if path.exists():
                path.replace(after_failure / path.name)
        raise
    fields = {
        "displacement": results.displacements,
        "stress": results.stresses,
        "von_mises": results.von_mises(),
        "greatest_principal": results.greatest_principal(),
    } | ({"contact_pressure": results.pressures} if problem.contacts else {})
    with deck.with_suffix(".vtu").open("wb") as file:
        vtu.write_together(file, meshes, problem.job, fields)
    draw(deck.with_suffix(".png"), problem, results)
    return results
