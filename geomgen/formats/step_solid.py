"""A fitted part as a STEP solid (ISO 10303-42): shared vertices and edges, with their traces on curved faces."""

import math
from collections import defaultdict
from functools import cache, lru_cache, partial

import numpy as np

from geomgen.formats.step_text import Entities, integers, reals, references, slots, string
from geomgen.geometry.arrays import Array, Indices, move
from geomgen.geometry.patches import Cone, Cylinder, Plane, Sphere, Torus
from geomgen.geometry.splines import BORDERS, Basis, SplineCurve, SplineSurface
from geomgen.solids.analytic import Analytic, Arc, Line
from geomgen.solids.brep import Brep, Curve, cap_surface

_ORIENTED_EDGE = "ORIENTED_EDGE('',*,*,#%d,%s)"


def add_solid(file: Entities, brep: Brep, name: str) -> int:
    """Add the solid's entities, and returns the number of the solid's own."""
    topology = brep.topology
    surfaces = []
    borders: dict[int, Indices] = {}
    for patch, surface, sides in zip(topology.patches, brep.surfaces, topology.face_sides, strict=True):
        if isinstance(surface, Analytic):
            surfaces.append(_analytic_surfaces(file, surface, patch.copies))
            continue
        poles = file.points(move(patch.copies, surface.poles.reshape(-1, 3)))
        surfaces.append(_spline_surfaces(file, surface, poles))
        if not patch.trim:
            net = poles.T.reshape(*surface.poles.shape[:2], -1)
            borders |= {side: net[border].T for side, border in zip(sides.tolist(), BORDERS, strict=True)}
    edges = _edges(file, brep, surfaces, borders)
    faces = []
    for number, (patch, surface) in enumerate(zip(topology.patches, brep.surfaces, strict=True)):
        bounds: list[Indices] = []
        for columns in patch.loop_columns():
            own, forward = edges[topology.face_edges[number][:, columns]], topology.face_forward[number][:, columns]
            own, forward = own[:, own[0] > 0], forward[:, own[0] > 0]
            uses = file.add_rows(_ORIENTED_EDGE, own.ravel(), np.where(forward.ravel(), ".T.", ".F."))
            loops = file.add_rows(f"EDGE_LOOP('',{slots(own.shape[1])})", uses.reshape(own.shape))
            bounds.append(file.add_rows(f"{'FACE_BOUND' if bounds else 'FACE_OUTER_BOUND'}('',#%d,.T.)", loops))
        sense = ".F." if isinstance(surface, Analytic) and not surface.outwards else ".T."
        template = f"ADVANCED_FACE({string(patch.name).replace('%', '%%')},{slots(len(bounds))},#%d,{sense})"
        faces += file.add_rows(template, *bounds, surfaces[number]).tolist()
    for cap in topology.caps:
        rims: list[int] = []
        for loop in cap.loops:
            uses = file.add_rows(_ORIENTED_EDGE, edges[loop], [".F."] * len(loop))
            kind = "FACE_BOUND" if rims else "FACE_OUTER_BOUND"
            edge_loop = file.add(f"EDGE_LOOP('',{references(uses)})")
            rims.append(file.add(f"{kind}('',#{edge_loop},.T.)"))
        (plane,) = _analytic_surfaces(file, cap_surface(cap), np.eye(4)[None])
        faces.append(file.add(f"ADVANCED_FACE('{cap.name}',{references(rims)},#{plane},.T.)"))
    shell = file.add(f"CLOSED_SHELL('',{references(faces)})")
    return file.add(f"MANIFOLD_SOLID_BREP({string(name)},#{shell})")


def _edges(file: Entities, brep: Brep, surfaces: list[Indices], borders: dict[int, Indices]) -> Indices:
    """Return the entity of each edge. A pole gets 0: STEP has no edge there, and a reader adds its own.

    `borders` holds, by side, the (copies, poles) points that a border of a spline surface shares with it.
    """
    topology = brep.topology
    geometry = np.empty(len(topology.edge_side), dtype=np.intp)
    # The edges that are copies of one curve are written together, with the motion of each.
    alike: dict[Curve, list[tuple[Indices, Array]]] = defaultdict(list)
    for side, curve in brep.curves.items():
        own = np.flatnonzero(topology.edge_side == side)
        copies = topology.edge_copy[own]
        if side in borders and isinstance(curve, SplineCurve):
            geometry[own] = file.add_rows(_spline_template(curve.basis), borders[side][copies])
        else:
            alike[curve].append((own, topology.sides[side][0].copies[copies]))
    for curve, uses in alike.items():
        own, motions = map(np.concatenate, zip(*uses, strict=True))
        geometry[own] = _curves(file, curve, motions)
    traces = _traces(file, brep, surfaces)
    for count in (1, 2):
        if (own := np.flatnonzero(np.count_nonzero(traces, axis=1) == count)).size:
            on_faces = np.sort(traces[own], axis=1)[:, -count:]
            geometry[own] = file.add_rows(f"SURFACE_CURVE('',#%d,{slots(count)},.CURVE_3D.)", geometry[own], on_faces)
    vertices = file.add_rows("VERTEX_POINT('',#%d)", file.points(topology.vertices))
    edges, real = np.zeros_like(geometry), ~topology.poles
    edges[real] = file.add_rows("EDGE_CURVE('',#%d,#%d,#%d,.T.)", vertices[topology.edge_ends[real]], geometry[real])
    return edges


def _traces(file: Entities, brep: Brep, surfaces: list[Indices]) -> Indices:
    """Return, for each edge, its trace on each of its two faces, or 0."""
    topology = brep.topology
    context = file.add(
        "(GEOMETRIC_REPRESENTATION_CONTEXT(2)PARAMETRIC_REPRESENTATION_CONTEXT()REPRESENTATION_CONTEXT('2D SPACE',''))"
    )
    traces = np.zeros((len(topology.edge_side), 2), dtype=np.intp)
    poles = set(topology.edge_side[topology.poles].tolist())
    # Each distinct trace is written once, and all the copies of its side refer to it.
    shared = np.zeros((len(topology.sides), 2), dtype=np.intp)
    written = cache(partial(_trace, file, context))
    for (side, forward), trace in brep.traces.items():
        if side not in poles:
            shared[side, int(forward)] = written(trace)
    columns = [
        np.stack(np.broadcast_arrays(sides, forward, edges, own_surfaces[:, None])).reshape(4, -1)
        for sides, forward, edges, own_surfaces in zip(
            topology.face_sides, topology.face_forward, topology.face_edges, surfaces, strict=True
        )
    ]
    uses = np.concatenate(columns, axis=1)
    side, forward, edge, surface = uses[:, shared[uses[0], uses[1]] > 0]
    if len(edge):
        traces[edge, forward] = file.add_rows("PCURVE('',#%d,#%d)", surface, shared[side, forward])
    return traces


def _trace(file: Entities, context: int, trace: SplineCurve) -> int:
    poles = [file.add(f"CARTESIAN_POINT('',({u:.14f},{v:.14f}))") for u, v in trace.poles.tolist()]
    curve = file.add(_spline_template(trace.basis) % tuple(poles))
    return file.add(f"DEFINITIONAL_REPRESENTATION('',(#{curve}),#{context})")


def _curves(file: Entities, curve: Curve, copies: Array) -> Indices:
    match curve:
        case Line(frame):
            frames = copies @ frame
            vectors = file.add_rows("VECTOR('',#%d,1.)", file.directions(frames[:, :3, 2]))
            return file.add_rows("LINE('',#%d,#%d)", file.points(frames[:, :3, 3]), vectors)
        case Arc(frame, radius):
            return file.add_rows(f"CIRCLE('',#%d,{radius:.10f})", file.frames(copies @ frame))
        case SplineCurve(basis, poles):
            return file.add_rows(_spline_template(basis), file.points(move(copies, poles)))


@lru_cache(256)
def _spline_template(basis: Basis) -> str:
    """Return a curve's entity, with a slot for each pole."""
    poles = len(basis.knots) - basis.degree - 1
    return (
        f"B_SPLINE_CURVE_WITH_KNOTS('',{basis.degree},{slots(poles)},.UNSPECIFIED.,.F.,.F.,\n"
        f"{integers(basis.multiplicities)},{reals(basis.spans)},.UNSPECIFIED.)"
    )


def _spline_surfaces(file: Entities, surface: SplineSurface, poles: Indices) -> Indices:
    u, v, (rows, columns, _) = surface.u, surface.v, surface.poles.shape
    net = ",\n".join([slots(columns)] * rows)
    return file.add_rows(
        f"B_SPLINE_SURFACE_WITH_KNOTS('',{u.degree},{v.degree},(\n{net}),.UNSPECIFIED.,.F.,.F.,.F.,\n"
        f"{integers(u.multiplicities)},{integers(v.multiplicities)},\n"
        f"{reals(u.spans)},\n{reals(v.spans)},.UNSPECIFIED.)",
        poles,
    )


def _analytic_surfaces(file: Entities, surface: Analytic, copies: Array) -> Indices:
    match surface.support:
        case Plane():
            template = "PLANE('',#%d)"
        case Cylinder(radius):
            template = f"CYLINDRICAL_SURFACE('',#%d,{radius:.10f})"
        case Cone(radius, slope):
            template = f"CONICAL_SURFACE('',#%d,{radius:.10f},{math.atan(slope):.15f})"
        case Sphere(radius):
            template = f"SPHERICAL_SURFACE('',#%d,{radius:.10f})"
        case Torus(radius, tube_radius) if tube_radius < radius:
            template = f"TOROIDAL_SURFACE('',#%d,{radius:.10f},{tube_radius:.10f})"
        case Torus(radius, tube_radius):
            template = f"DEGENERATE_TOROIDAL_SURFACE('',#%d,{radius:.10f},{tube_radius:.10f},.T.)"
    return file.add_rows(template, file.frames(copies @ surface.frame))
