"""The submodel of a solved contact problem: a few fine teeth of each wheel, round its most stressed root.

Their flanks carry the load that the contact found, and their cuts move as the coarse wheel did.
"""

from dataclasses import replace

import numpy as np

from geomgen.analysis.material import Material
from geomgen.design.results import Load
from geomgen.fea import nodal_loads
from geomgen.fea.calculix.extents import Extent
from geomgen.fea.calculix.problem import Body, Problem, Refinement
from geomgen.fea.calculix.solver import Results
from geomgen.fea.calculix.summary import own
from geomgen.fea.hexahedra.wheels import StressMesher
from geomgen.fea.locating import interpolate, locate
from geomgen.fea.meshing import Plan
from geomgen.fea.tractions import face_loads
from geomgen.geometry.arrays import Array, Indices, into_frame, length
from geomgen.geometry.patches import Role
from geomgen.progress import task

_TEETH = 4  # so that the worst tooth space and both its neighbours lie whole between the cuts
_BUDGET = 6_000  # elements in each wheel
_HEAVY = 0.3  # of the greatest force on a point: the layers are thinnest where there is more


class RootMesher(StressMesher):
    """Its thinner layers suit a load at the end of a tooth."""

    layer = 2.5


@task("Meshing the roots")
def root_problem(problem: Problem, results: Results) -> Problem | None:
    """Return the submodel, or None if no wheel's contact mesh is too coarse for its roots."""
    bodies = []
    for contact in problem.contacts:
        for side, body in enumerate((contact.held, contact.driven)):
            if body.refinement:
                flanks = np.unique(np.concatenate([pair[:2][side] for pair in contact.pairs]))
                teeth = _worst_teeth(body, body.refinement, own(problem, body, results.greatest_principal()))
                flanks = flanks[np.isin(body.mesh.boundary.numbers[flanks], _numbers(body.refinement, teeth))]
                moves = own(problem, body, results.displacements)
                bodies.append(_fine(body, body.refinement, teeth, flanks, moves, problem.materials[body.part]))
    return Problem(problem.description, problem.materials, tuple(bodies), ()) if bodies else None


def _numbers(refinement: Refinement, teeth: range) -> Indices:
    return np.arange(teeth.start, teeth.stop) % refinement.wheel.count + 1


def _worst_teeth(body: Body, refinement: Refinement, stresses: Array) -> range:
    """Return the teeth round the most stressed tooth space, among those that the coarse mesh has."""
    mesh, count = body.mesh, refinement.wheel.count
    nodes = body.root_nodes
    worst = mesh.nodes[nodes[[stresses[nodes].argmax()]]]
    before = int(mesh.boundary.numbers[locate(mesh, mesh.faces_on(Role.ROOT), worst).faces[0]]) - 1
    first = before + 1 - _TEETH // 2
    if (sector := refinement.teeth) is None:
        return range(first, first + min(_TEETH, count - 1))
    # The root land on the sector's first cut belongs to the tooth before the sector.
    first += sector.start - 1 + (before - sector.start + 1) % count - before
    first = max(sector.start, min(first, sector.stop - _TEETH))
    return range(first, min(first + _TEETH, sector.stop))


def _fine(
    coarse: Body, refinement: Refinement, teeth: range, flanks: Indices, moves: Array, material: Material
) -> Body:
    points, forces = face_loads(coarse.mesh, flanks, moves, material)
    wheel, sizes = refinement.wheel, length(forces)
    load = Load(coarse.name, coarse.load.mate, points, forces, np.zeros(len(points)), np.zeros((len(points), 2, 3)))
    focus = into_frame(coarse.frame, points[sizes >= _HEAVY * sizes.max()])[:, 2]
    plan = Plan(coarse.part, lambda size: RootMesher(wheel, size, teeth, True, focus), RootMesher.usual_size(wheel))
    numbers = _numbers(refinement, teeth)
    scope = f"teeth {numbers[0]} to {numbers[-1]}, loaded and moved as in the contact deck"
    extent = Extent(plan, scope, wheel.supports, load)
    # The load is in the assembly's frame already.
    fine = replace(
        extent.body(coarse.name, refinement.size or plan.size_within(_BUDGET)).moved(coarse.frame), load=load
    )
    mesh = fine.mesh
    return replace(
        fine,
        forces=nodal_loads.on_nodes(mesh, locate(mesh, mesh.faces_on(Role.FLANK), points), forces),
        moves=interpolate(coarse.mesh, moves, mesh.nodes[fine.held]),
    )
