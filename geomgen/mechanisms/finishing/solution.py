"""A mechanism's solution with its part tables applied: the whole parts, their masses, and any collision."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from geomgen.bodies.blank import Bar
from geomgen.design.fe_setup import FeSetup
from geomgen.design.manufacturing import Manufacturing
from geomgen.design.part_tables import PartTable
from geomgen.design.remedies import Refusal
from geomgen.design.solution import Figure, Solution
from geomgen.errors import DesignError, GeometryError
from geomgen.geometry.arrays import cylindrical, move
from geomgen.mechanisms.finishing.bore import left_out
from geomgen.mechanisms.finishing.part import FinishedPart, finished
from geomgen.report import Check
from geomgen.workshop import mass_and_inertia

_ANGLES = np.linspace(0, 2 * np.pi, 360, endpoint=False)


def with_tables(solution: Solution, tables: Mapping[str, PartTable]) -> Solution:
    """Return the solution with whole parts. Each is welded here, so that a faulty one is refused with its key."""
    parts, own_figures = {}, {}
    for name, plain in solution.parts.items():
        table, density = tables.get(name, PartTable()), solution.properties[name].density
        with _in_table_of(name, table):
            if name in tables and plain.blank is not None:
                parts[name] = finished(plain, table)
            elif stated := left_out(table, *table.as_stated().keys() - {"density"}):
                raise Refusal(f"the {name} is bought, not turned, so its table takes only its material", **stated)
            mass, inertia = mass_and_inertia(parts[name].body if name in parts else plain, density)
        weights = {
            "mass": Figure(mass, "kg"),
            "inertia": Figure(None if isinstance(plain.blank, Bar) else inertia, "kg·m²"),
        }
        own_figures[name] = (parts[name].figures if name in parts else {}) | weights
    checks = [
        replace(check, message=f"{name}: {check.message}") if len(solution.parts) > 1 else check
        for name, part in parts.items()
        for check in (*part.checks, *_notes(tables[name]))
    ]
    return replace(
        solution,
        parts={name: parts[name].body if name in parts else plain for name, plain in solution.parts.items()},
        figures=merged(solution.figures, own_figures),
        worked_out_in_tables={name: part.worked_out for name, part in parts.items()},
        checks=(*solution.checks, *checks, *_collisions(solution, parts)),
        results=replace(solution.results, fe_setup=partial(_fe_setup, solution, tables)),
        manufacturing=partial(_manufacturing, solution, tables, own_figures),
    )


@contextmanager
def _in_table_of(name: str, table: PartTable) -> Iterator[None]:
    """Put a refusal, or any fault of the finished body, in terms of the keys of a part's table."""
    try:
        yield
    except Refusal as refusal:
        cause = refusal.cause
        ladders = {key: ladder for key, ladder in refusal.ladders.items() if key in PartTable.model_fields}
    except (GeometryError, DesignError) as error:
        if not table.as_stated():
            raise
        cause, ladders = f"the {name} is no sound solid: {str(error).rstrip('.')}", {}
    else:
        return
    if not ladders:
        # The smallest features are the likeliest to be at fault, and they come last in a table.
        stated = [key for key in reversed(table.as_stated()) if key != "density"]
        ladders = left_out(table, *stated)
    raise Refusal(cause, **{f"parts.{name}.{key}": ladder for key, ladder in ladders.items()})


def _notes(table: PartTable) -> Iterator[Check]:
    changes = [
        key for key in ("end_chamfer", "tip_chamfer", "herringbone_gap", "print_clearance") if getattr(table, key)
    ]
    if changes:
        yield Check(
            "finish", True, f"the loaded contact and the sizes for inspection are those without {' and '.join(changes)}"
        )


def merged(figures: Mapping[str, Figure], by_part: Mapping[str, Mapping[str, Figure]]) -> dict[str, Figure]:
    """Return the figures with each part's own. One that the plain part had is changed where it stands."""
    result, names = dict(figures), tuple(by_part)
    for name, own in by_part.items():
        for key, figure in own.items():
            known = result.get(key)
            if len(names) == 1 or f"{name}_{key}" in result:
                result[key if len(names) == 1 else f"{name}_{key}"] = figure
            elif known is None or name in known.heads:
                known = known or Figure([None] * len(names), figure.unit, names)
                values = [
                    figure.value if head == name else old for head, old in zip(known.heads, known.value, strict=True)
                ]
                result[key] = known._replace(value=values)
            else:
                result[f"{name}_{key}"] = figure
    return result


def _collisions(solution: Solution, parts: Mapping[str, FinishedPart]) -> Iterator[Check]:
    """Warn where what a table adds to one part stands in the space that another part turns in."""
    placements, found = solution.motion(0.0), set()
    for own in (each for each in placements if each.part in parts):
        radius, z = parts[own.part].outline.samples()
        plain = solution.parts[own.part].blank
        assert plain is not None
        added = plain.depth(radius, z) < -parts[own.part].outline.wall
        points = cylindrical(radius[added, None], _ANGLES, z[added, None]).reshape(-1, 3)
        for other in placements:
            blank = parts[other.part].body.blank if other.part in parts else solution.parts[other.part].blank
            if other is own or blank is None or not len(points) or frozenset((own.part, other.part)) in found:
                continue
            depth = blank.depth(*blank.meridian(move(np.linalg.inv(other.matrix) @ own.matrix, points))).max()
            if depth > parts[own.part].outline.wall:
                found.add(frozenset((own.part, other.part)))
                mate = "its neighbour" if other.part == own.part else f"the {other.part}"
                yield Check("collision", False, f"{own.part}: what its table adds runs {depth:.2g} mm into {mate}")


def _fe_setup(solution: Solution, tables: Mapping[str, PartTable]) -> FeSetup:
    """Return the set-up with a note on each thread whose hexahedra would leave out what its table adds."""
    setup = solution.results.fe_setup()
    threaded = dict(setup.threaded)
    for name in threaded.keys() & {name for name, table in tables.items() if table.as_stated().keys() - {"density"}}:
        omitted = "what its part table adds, which --elements tet would mesh"
        threaded[name] = replace(
            threaded[name], left_out=", and ".join(filter(None, [omitted, threaded[name].left_out]))
        )
    return replace(setup, threaded=threaded)


def _manufacturing(
    solution: Solution, tables: Mapping[str, PartTable], figures: Mapping[str, Mapping[str, Figure]]
) -> dict[str, Manufacturing]:
    sheets = dict(solution.manufacturing())
    for name, table in tables.items():
        plain = sheets.get(name, Manufacturing())
        stated = {
            key: Figure(value, "mm" if isinstance(value, float) else "")
            for key, value in table.as_stated().items()
            if not isinstance(value, list) and key not in ("density", "keyway_angle")
        }
        sheets[name] = replace(plain, table={**plain.table, **stated, **figures[name]}, turned=True)
    return sheets
