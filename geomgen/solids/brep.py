"""Curves and surfaces for a welded part, as CAD programs hold them. Each is fitted once and serves all its copies."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TypeVar

import numpy as np

from geomgen.geometry import tolerances
from geomgen.geometry.arrays import Array, frame, length
from geomgen.geometry.patches import Patch, Plane, Side, Surface
from geomgen.geometry.splines import STRAIGHT, FitError, SplineCurve, SplineSurface, fit_curve, fit_surface
from geomgen.solids.analytic import (
    Analytic,
    Arc,
    Line,
    evenly_paced,
    line_or_arc,
    parameter_scales,
    placed_support,
    surface_parameters,
)
from geomgen.solids.topology import Cap, Topology

Curve = Line | Arc | SplineCurve
FaceSurface = Analytic | SplineSurface
Spline = TypeVar("Spline", SplineCurve, SplineSurface)


@dataclass(frozen=True)
class Brep:
    topology: Topology
    curves: dict[int, Curve]  # by side, for the sides that own edges; a pole has none
    surfaces: tuple[FaceSurface, ...]  # by patch
    # An edge in its face's own parameters, by the face's side and whether that runs the edge forwards. Not on planes.
    traces: dict[tuple[int, bool], SplineCurve]


def fit(topology: Topology) -> Brep:
    """Fit every distinct surface, edge and trace of a welded part."""
    # The pieces that planes cut from a patch share its surface and some of its sides.
    spline_surface = cache(_spline_surface)
    surfaces = tuple(
        placed_support(patch, patch.support)
        if patch.support
        else spline_surface(patch.surface, patch.u_breaks, patch.v_breaks)
        for patch in topology.patches
    )
    owners = set(topology.edge_side[~topology.poles].tolist())
    curves: dict[int, Curve] = {}
    known: dict[tuple[Surface, Side], Curve] = {}
    for patch, surface, sides in zip(topology.patches, surfaces, topology.face_sides, strict=True):
        even = evenly_paced(patch)
        for column, (index, side) in enumerate(zip(sides.tolist(), patch.sides, strict=True)):
            if index in owners:
                if (key := (patch.surface, side)) not in known:
                    simple = line_or_arc(patch, column) if even[column] else None
                    known[key] = simple or _spline_curve(patch, column, surface)
                curves[index] = known[key]
    _even_spans(topology, curves)
    return Brep(topology, curves, surfaces, _traces(topology, curves, surfaces))


def _even_spans(topology: Topology, curves: dict[int, Curve]) -> None:
    """Give the lines or arcs along all copies of a side the very same span, since they share one trace.

    They differ by a hair where some copies border a face that was trimmed by itself, as at the end of a rack.
    """
    columns = [
        owners
        for patch, edges in zip(topology.patches, topology.face_edges, strict=True)
        if not isinstance(patch.support, Plane)
        for owners in map(set, topology.edge_side[edges].T.tolist())
        if len(owners) > 1
    ]
    for first, *others in map(sorted, columns):
        for other in others:
            if isinstance(curve := curves.get(other), Line | Arc) and type(curves.get(first)) is type(curve):
                curves[other] = replace(curve, span=span(curves[first]))


def span(curve: Curve | None) -> float:
    """Return the parameter at the end of a curve, or of a pole, which has none. All start at 0."""
    return curve.span if isinstance(curve, Line | Arc) else 1.0


def cap_surface(cap: Cap) -> Analytic:
    return Analytic(Plane(), frame(np.array([0, 0, cap.z]), np.array([0, 0, 1.0 if cap.upwards else -1.0])))


def _closest_fit(fit_within: Callable[[float], Spline]) -> Spline:
    """Return the fit to FIT where the surface is smooth enough.

    Both tolerances keep the 0.01 µm that the manual promises.
    """
    try:
        return fit_within(tolerances.FIT)
    except FitError:
        return fit_within(tolerances.ROUGH_FIT)


def _spline_surface(surface: Surface, u_breaks: tuple[float, ...], v_breaks: tuple[float, ...]) -> SplineSurface:
    return _closest_fit(partial(fit_surface, surface, u_breaks, v_breaks))


def _spline_curve(patch: Patch, column: int, surface: FaceSurface) -> SplineCurve:
    if isinstance(surface, SplineSurface) and not patch.trim:
        return surface.border(column)
    side = patch.sides[column]
    return _closest_fit(partial(fit_curve, partial(patch.along, side), side.breaks))


def _traces(
    topology: Topology, curves: dict[int, Curve], surfaces: tuple[FaceSurface, ...]
) -> dict[tuple[int, bool], SplineCurve]:
    traces = {}
    known: dict[tuple[Surface, Side], SplineCurve] = {}
    as_run = cache(_as_run)
    for number, (patch, surface) in enumerate(zip(topology.patches, surfaces, strict=True)):
        if isinstance(patch.support, Plane):
            continue
        columns = zip(
            topology.face_sides[number].tolist(),
            topology.edge_side[topology.face_edges[number]].T.tolist(),
            topology.face_forward[number].T.tolist(),
            strict=True,
        )
        for column, (index, owners, forwards) in enumerate(columns):
            if (key := (patch.surface, patch.sides[column])) not in known:
                known[key] = _trace(patch, column, surface)
            for forward, owner in dict(zip(forwards, owners, strict=True)).items():
                traces[index, forward] = as_run(known[key], forward, span(curves.get(owner)))
    return traces


def _trace(patch: Patch, column: int, surface: FaceSurface) -> SplineCurve:
    side = patch.sides[column]
    if isinstance(surface, SplineSurface) and not patch.trim:
        return SplineCurve(STRAIGHT, side.divided(1).T)
    if isinstance(surface, SplineSurface):
        scale = surface.extents

        def parameters(t: Array) -> Array:
            return side.uv(t).T
    else:
        radius = float(length(patch.side_points[column, :, :2]).max())
        scale = parameter_scales(surface, max(radius, tolerances.EDGE))

        def parameters(t: Array) -> Array:
            return surface_parameters(surface, patch, *side.at(t))

    # Fitted in mm, so that the tolerance means what it says.
    scaled = _closest_fit(lambda tolerance: fit_curve(lambda t: parameters(t) * scale, side.breaks, tolerance / 2))
    return SplineCurve(scaled.basis, scaled.poles / scale)


def _as_run(trace: SplineCurve, forward: bool, factor: float) -> SplineCurve:
    """Return a side's trace with its edge's parameter, which may run against the side, and ends at `factor`."""
    curve = trace if forward else trace.reversed()
    if factor == 1:
        return curve
    breaks = tuple(factor * t for t in curve.basis.breaks)
    return SplineCurve(replace(curve.basis, spans=factor * curve.basis.spans, breaks=breaks), curve.poles)
