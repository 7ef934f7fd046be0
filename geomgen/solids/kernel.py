"""The OpenCASCADE solid of a fitted part, put together from shared edges with no sewing and no Boolean."""

import math
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from OCP import Geom, gp
from OCP.BRep import BRep_Builder
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.Geom2d import Geom2d_BSplineCurve
from OCP.TColgp import TColgp_Array1OfPnt, TColgp_Array1OfPnt2d, TColgp_Array2OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
from OCP.TopoDS import TopoDS_Edge, TopoDS_Face, TopoDS_Shell, TopoDS_Solid, TopoDS_Vertex, TopoDS_Wire

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array
from geomgen.geometry.patches import Cone, Cylinder, Patch, Plane, Sphere, Torus
from geomgen.geometry.splines import Basis, SplineCurve, SplineSurface
from geomgen.geometry.tolerances import EDGE
from geomgen.solids.analytic import Analytic, Arc, Line
from geomgen.solids.brep import Brep, Curve, FaceSurface, cap_surface, span
from geomgen.solids.topology import Cap


def solid(brep: Brep) -> Any:
    """Return the part as a TopoDS_Solid."""
    faces = _Faces(brep)
    builder, shell, body = BRep_Builder(), TopoDS_Shell(), TopoDS_Solid()
    builder.MakeShell(shell)
    for number, patch in enumerate(brep.topology.patches):
        for copy in range(len(patch.copies)):
            builder.Add(shell, faces.patch(number, copy))
    for cap in brep.topology.caps:
        builder.Add(shell, faces.cap(cap))
    shell.Closed(True)
    builder.MakeSolid(body)
    builder.Add(body, shell)
    return body


def check(brep: Brep) -> None:
    """Have the kernel check every distinct face.

    Copies are congruent, and welding has proved the shell closed and its caps simple. The kernel's own check of a cap
    takes a time that grows with the square of the tooth count.
    """
    faces = _Faces(brep)
    for number, patch in enumerate(brep.topology.patches):
        if not BRepCheck_Analyzer(faces.patch(number, 0)).IsValid():
            raise GeometryError(f"the CAD kernel finds the face '{patch.name}' invalid")


class _Faces:
    """Makes faces on demand, and each vertex and edge once."""

    def __init__(self, brep: Brep) -> None:
        self.brep, self.topology = brep, brep.topology
        self.builder = BRep_Builder()
        # Many sides share a curve or a trace, and many patches a surface.
        self.curve, self.trace, self.surface = cache(_curve), cache(_trace), cache(_surface)
        self.motion = cache(_motion)
        self.vertices: dict[int, Any] = {}
        self.edges: dict[int, Any] = {}

    def patch(self, number: int, copy: int) -> Any:
        topology, surface = self.topology, self.brep.surfaces[number]
        edges, forward = topology.face_edges[number][copy].tolist(), topology.face_forward[number][copy].tolist()
        face = TopoDS_Face()
        moved = self.surface(surface).Transformed(self.motion(topology.patches[number], copy))
        self.builder.MakeFace(face, moved, EDGE)
        for edge, key in zip(edges, zip(topology.face_sides[number].tolist(), forward, strict=True), strict=True):
            if key in self.brep.traces:
                self.builder.UpdateEdge(self._edge(edge), self.trace(self.brep.traces[key], surface), face, EDGE)
        outwards = not isinstance(surface, Analytic) or surface.outwards
        for loop in topology.patches[number].loop_columns():
            wire = self._wire(zip(edges[loop], forward[loop], strict=True))
            self.builder.Add(face, wire if outwards else wire.Reversed())
        return face if outwards else face.Reversed()

    def cap(self, cap: Cap) -> Any:
        face = TopoDS_Face()
        self.builder.MakeFace(face, _surface(cap_surface(cap)), EDGE)
        for loop in cap.loops:
            self.builder.Add(face, self._wire((edge, False) for edge in loop.tolist()))
        return face

    def _wire(self, edges: Iterable[tuple[int, bool]]) -> Any:
        wire = TopoDS_Wire()
        self.builder.MakeWire(wire)
        for edge, forward in edges:
            self.builder.Add(wire, self._edge(edge) if forward else self._edge(edge).Reversed())
        wire.Closed(True)
        return wire

    def _edge(self, index: int) -> Any:
        if index not in self.edges:
            side = int(self.topology.edge_side[index])
            motion = self.motion(self.topology.sides[side][0], int(self.topology.edge_copy[index]))
            start, end = self.topology.edge_ends[index].tolist()
            edge = self.edges[index] = TopoDS_Edge()
            if start == end:
                self.builder.MakeEdge(edge)
                self.builder.Degenerated(edge, True)
            else:
                self.builder.MakeEdge(edge, self.curve(self.brep.curves[side]).Transformed(motion), EDGE)
            self.builder.Add(edge, self._vertex(start))
            self.builder.Add(edge, self._vertex(end).Reversed())
            self.builder.Range(edge, 0.0, span(self.brep.curves.get(side)))
        return self.edges[index]

    def _vertex(self, index: int) -> Any:
        if index not in self.vertices:
            vertex = self.vertices[index] = TopoDS_Vertex()
            self.builder.MakeVertex(vertex, gp.gp_Pnt(*self.topology.vertices[index].tolist()), EDGE)
        return self.vertices[index]


def _curve(curve: Curve) -> Any:
    match curve:
        case Line(frame):
            return Geom.Geom_Line(_axes(frame).Axis())
        case Arc(frame, radius):
            return Geom.Geom_Circle(_axes(frame).Ax2(), radius)
        case SplineCurve(basis, poles):
            points = _array(TColgp_Array1OfPnt, [gp.gp_Pnt(*pole) for pole in poles.tolist()])
            return Geom.Geom_BSplineCurve(points, *_knots(basis), basis.degree)


def _trace(trace: SplineCurve, surface: FaceSurface) -> Any:
    poles = trace.poles
    if isinstance(surface, Analytic) and isinstance(surface.support, Cone):
        poles = poles * [1, math.hypot(1, surface.support.slope)]  # the kernel measures along the slant
    points = _array(TColgp_Array1OfPnt2d, [gp.gp_Pnt2d(*pole) for pole in poles.tolist()])
    return Geom2d_BSplineCurve(points, *_knots(trace.basis), trace.basis.degree)


def _surface(surface: FaceSurface) -> Any:
    if isinstance(surface, SplineSurface):
        rows, columns, _ = surface.poles.shape
        points = TColgp_Array2OfPnt(1, rows, 1, columns)
        for (row, column), pole in zip(np.ndindex(rows, columns), surface.poles.reshape(-1, 3).tolist(), strict=True):
            points.SetValue(row + 1, column + 1, gp.gp_Pnt(*pole))
        (u_knots, u_counts), (v_knots, v_counts) = _knots(surface.u), _knots(surface.v)
        degrees = surface.u.degree, surface.v.degree
        return Geom.Geom_BSplineSurface(points, u_knots, v_knots, u_counts, v_counts, *degrees)
    axes = _axes(surface.frame)
    match surface.support:
        case Plane():
            return Geom.Geom_Plane(axes)
        case Cylinder(radius):
            return Geom.Geom_CylindricalSurface(axes, radius)
        case Cone(radius, slope):
            return Geom.Geom_ConicalSurface(axes, math.atan(slope), radius)
        case Sphere(radius):
            return Geom.Geom_SphericalSurface(axes, radius)
        case Torus(radius, tube_radius):
            return Geom.Geom_ToroidalSurface(axes, radius, tube_radius)


def _knots(basis: Basis) -> tuple[Any, Any]:
    knots, counts = basis.spans.tolist(), basis.multiplicities.tolist()
    return _array(TColStd_Array1OfReal, knots), _array(TColStd_Array1OfInteger, counts)


def _array(kind: Any, items: list[Any]) -> Any:
    array = kind(1, len(items))
    for index, item in enumerate(items, 1):
        array.SetValue(index, item)
    return array


def _axes(frame: Array) -> Any:
    x, _, z, origin = frame[:3].T.tolist()
    return gp.gp_Ax3(gp.gp_Pnt(*origin), gp.gp_Dir(*z), gp.gp_Dir(*x))


def _motion(patch: Patch, copy: int) -> Any:
    motion = gp.gp_Trsf()
    motion.SetValues(*patch.copies[copy, :3].ravel().tolist())
    return motion
