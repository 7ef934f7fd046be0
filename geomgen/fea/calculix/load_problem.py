"""The problem in which each part carries the forces that the contact analysis found."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from geomgen.bodies.features import ToothSpaces
from geomgen.errors import DesignError, GeometryError
from geomgen.fea import nodal_loads
from geomgen.fea.calculix import extents
from geomgen.fea.calculix.extents import Extent
from geomgen.fea.calculix.problem import Body, Problem
from geomgen.fea.locating import locate
from geomgen.fea.meshing import MOST_ELEMENTS, part_named, wheel_of, worm_of
from geomgen.fea.toothed import toothed_disc, toothed_zone
from geomgen.geometry.arrays import cross, length
from geomgen.geometry.patches import Role
from geomgen.solved import SolvedDesign

# Elements in a deck that CalculiX solves in about a minute.
_BUDGET = 15_000
_TETRAHEDRA = 3  # that cost as much as one hexahedron


def loaded_problem(
    model: SolvedDesign,
    part: str | None = None,
    size: float | None = None,
    sector: int | None = None,
    whole: bool = False,
    limit: int = MOST_ELEMENTS,
) -> Problem:
    """Return one copy of each toothed or threaded part that carries load, or of the one part asked for.

    The parts do not touch, so each may carry the loads of its own worst position. They stand at the design's own.
    """
    if whole and sector is not None:
        raise DesignError(f"sector = {sector}: --whole asks for the whole part. Either alone would work.", "sector")
    case, fe_setup = extents.load_case(model), model.solution.results.fe_setup()
    loaded = {load.placement for load in case.loads}
    placements = {each.part: each for each in reversed(model.placements) if each.name in loaded}
    names = [name for name in model.parts if name in placements]
    if part is not None and (part := part_named(model, part).name) not in names:
        raise DesignError(f"part = {part}: the load case puts nothing on it. --part {names[0]} would work.", "part")
    # Gears with hubs are meshed whole unless a sector is asked for. A pair with generated teeth would be too large.
    generated = any(isinstance(model.parts[name].body.teeth, ToothSpaces) for name in placements)
    in_sectors = not whole and (sector is not None or generated)
    chosen = []
    for name in [part] if part else names:
        placement = placements[name].name
        worst = extents.worst_case(model, fe_setup, placement)
        load = extents.gathered([load for load in (worst.case if worst else case).loads if load.placement == placement])
        own = model.parts[name]
        if name in fe_setup.threaded:
            chosen.append(extents.of_thread(name, fe_setup.threaded[name], load, sector, whole))
        elif whole and (worm := worm_of(own)):
            chosen.append(extents.of_worm(own, worm, load))
        elif wheel := (
            wheel_of(own, fe_setup, load.points)
            if in_sectors
            else toothed_disc(own.body) or (None if whole else toothed_zone(fe_setup, name))
        ):
            chosen.append(extents.of_wheel(name, wheel, load, sector, whole, centre=worst.point if worst else None))
        elif part or own.body.features:
            if sector is not None:
                cause = "has no teeth with tips, and is meshed whole"
                raise DesignError(f"sector = {sector}: the {name} {cause}. Leaving out --sector would work.", "sector")
            zone = fe_setup.toothed_zones.get(name)
            if name in fe_setup.floating:
                chosen.append(extents.on_bearing(own, load))
            else:
                chosen.append(extents.in_tetrahedra(own, load, zone.held_by if zone else ""))
        if worst:
            scope = f"{chosen[-1].scope}, loaded as at its worst position, rotation = {worst.rotation:.10g}"
            chosen[-1] = replace(chosen[-1], scope=scope)
    made, budget = [], _BUDGET * (_TETRAHEDRA if any(each.in_tetrahedra for each in chosen) else 1)
    for extent, step in zip(chosen, extents.sizes([each.plan for each in chosen], size, budget, limit), strict=True):
        placed = placements[extent.plan.name]
        body = replace(extent.body(placed.name, step), full_integration=not fe_setup.line_contact, spots=fe_setup.spots)
        made.append(_loaded(body, extent).moved(placed.matrix))
    return Problem(case.description, extents.materials(model), tuple(made), fe_setup.root_stresses)


def _loaded(body: Body, extent: Extent) -> Body:
    mesh = body.mesh
    faces = np.setdiff1d(np.arange(len(mesh.faces)), mesh.faces_on(Role.CUT, Role.END))
    # The analysis knows no chamfers, so on a finished part its loads may stand a little off the corners of the teeth.
    reach = body.size * (2.0 if mesh.element.simplex else 0.5)
    if length(locate(mesh, faces, body.load.points).points - body.load.points).max() > reach:
        raise GeometryError(f"a load on the {body.part} does not lie on its mesh")
    points, forces = nodal_loads.samples(body.load, body.size / 2)
    nodal = nodal_loads.on_nodes(mesh, locate(mesh, faces, points), forces)
    body = replace(body, forces=nodal_loads.with_moment(mesh.nodes, nodal, cross(points, forces).sum(axis=0)))
    if extent.floating:
        return _floating(body)
    if extent.beyond is None:
        return body
    cut, force = extent.beyond
    return replace(body, passing=np.outer(nodal_loads.even_shares(mesh, mesh.faces_on(cut)), [0, 0, force]))


def _floating(body: Body) -> Body:
    """Return the body with its bearing's pressure. All is then in balance, so one face far from the loads holds it."""
    mesh, forces = body.mesh, body.nodal_forces
    bore = mesh.faces_on(Role.BORE)
    pressed = nodal_loads.bearing(mesh, bore, -forces.sum(axis=0))
    pressed = nodal_loads.with_moment(mesh.nodes, pressed, -cross(mesh.nodes, forces).sum(axis=0))
    ends = mesh.faces_on(Role.END)
    loaded = KDTree(mesh.nodes[length(forces + pressed) > 0])
    farthest = ends[np.argmax(loaded.query(mesh.nodes[mesh.faces[ends]].mean(axis=1))[0])]
    return replace(body, passing=pressed, held=np.sort(mesh.faces[farthest, :3]))
