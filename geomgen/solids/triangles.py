"""A watertight triangle mesh straight from the patches. Neighbours share their points by index, not by merging."""

import math
from dataclasses import dataclass

import manifold3d
import numpy as np
from numpy.typing import NDArray

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices, move
from geomgen.geometry.linking import groups
from geomgen.geometry.patches import Surface
from geomgen.geometry.polygons import signed_area
from geomgen.geometry.tolerances import MOST_TRIANGLES
from geomgen.solids import facets
from geomgen.solids.budget import rounding
from geomgen.solids.facets import Facets
from geomgen.solids.topology import Cap, Topology

# The deviation is measured at probes; this leaves room for the peaks between them.
_AIM = 0.9
# The limit itself is kept by an estimate beforehand (budget.py), which may be low.
_RUNAWAY = 3 * MOST_TRIANGLES


@dataclass(frozen=True)
class Triangles:
    vertices: Array
    faces: Indices


def triangulate(topology: Topology, tolerance: float) -> Triangles:
    """The tolerance holds even after the vertices are rounded to the single precision of STL and GLB."""
    division = _Division(topology, _AIM * (tolerance - rounding(topology)))
    # Chords across a thin wall can cross each other; shorter ones do not.
    for _ in range(8):
        stitcher = Stitcher(topology, *division.settled())
        if (mesh := stitcher.mesh()) is not None:
            return mesh
        division.halve_steps(np.concatenate([loop for cap in stitcher.crossed_caps for loop in cap.loops]))
    raise GeometryError("the outline of an end face crosses itself")


def divide(topology: Topology, aim: float) -> tuple[Indices, list[Facets]]:
    """Return the steps along every side and the triangles of every patch, refined until all are within `aim`."""
    return _Division(topology, aim).settled()


class _Division:
    """A division holds the steps along each family of sides, and the triangles of the patches that fit them."""

    def __init__(self, topology: Topology, aim: float) -> None:
        self.topology, self.aim = topology, aim
        self.family = families(topology)
        self.own = [self.family[sides] for sides in topology.face_sides]  # the families of each patch's sides
        self.counts = edge_steps(topology, self.family, aim)
        self.densities = [(1, 1)] * len(topology.patches)
        # The pieces that planes cut from a patch share its surface, and so its grid.
        self.grids: dict[tuple[Surface, tuple[int, int]], tuple[int, int]] = {}
        self.done: dict[int, tuple[list[int], Facets]] = {}

    def halve_steps(self, edges: Indices) -> None:
        self.counts[np.unique(self.family[self.topology.edge_side[edges]])] *= 2

    def settled(self) -> tuple[Indices, list[Facets]]:
        """Return the steps along every side and the triangles of every patch, once no patch asks for more steps."""
        patches = self.topology.patches
        for _ in range(60):
            if not (due := [number for number in range(len(patches)) if not self._is_done(number)]):
                pieces = [self.done[number][1] for number in range(len(patches))]
                _require_room(sum(len(f.triangles) * len(p.copies) for f, p in zip(pieces, patches, strict=True)))
                return self.counts[self.family], pieces
            # All ask for their steps first, or else each would undo the triangles of its neighbours.
            for number in due:
                self._choose_grid(number)
            for number in due:
                self._triangulate(number)
        raise GeometryError("the triangles did not converge to the tolerance")

    def _is_done(self, number: int) -> bool:
        """Return whether a patch has triangles that still fit its sides."""
        return number in self.done and self.done[number][0] == self.counts[self.own[number]].tolist()

    def _choose_grid(self, number: int) -> None:
        """Find a patch's grid, and give its sides the steps that the grid needs."""
        patch, own, counts = self.topology.patches[number], self.own[number], self.counts
        least = self.densities[number] if patch.trim else (int(counts[own[0]]), int(counts[own[1]]))
        _require_room(2 * math.prod(least) * len(patch.copies))
        if (key := (patch.surface, least)) not in self.grids:
            whole = not self.topology.own_trims[number]
            self.grids[key] = facets.cells(patch, self.aim, least, _RUNAWAY // len(patch.copies) // 2, whole=whole)
        u, v = self.densities[number] = self.grids[key]
        _require_room(2 * u * v * len(patch.copies))
        np.maximum.at(counts, own, [facets.steps(side, (u, v)) for side in patch.sides])

    def _triangulate(self, number: int) -> None:
        """Triangulate a patch on its grid, or else ask for more steps or a finer grid."""
        patch, own, (u, v) = self.topology.patches[number], self.own[number], self.densities[number]
        steps = self.counts[own].tolist()
        self.done.pop(number, None)
        if not patch.trim:
            if steps == [u, v, u, v]:
                self.done[number] = steps, facets.grid(patch, u, v)[0]
        elif isinstance(result := facets.trimmed(patch, steps, (u, v)), list):
            self.counts[own[result]] *= 2
        elif result.deviations(patch).max() > self.aim:
            self.densities[number] = (math.ceil(1.3 * u), math.ceil(1.3 * v))
        else:
            self.done[number] = steps, result


def _require_room(triangles: int) -> None:
    if triangles > _RUNAWAY:
        raise GeometryError(f"the triangles passed {_RUNAWAY:,} without meeting the tolerance; a coarser one may work")


def edge_steps(topology: Topology, family: Indices, tolerance: float) -> Indices:
    """Return, for each family of sides, the steps that keep its edges' chords within the tolerance."""
    counts = np.ones(family.max() + 1, dtype=np.intp)
    owners = np.flatnonzero(np.bincount(topology.edge_side[~topology.poles]))  # np.unique would import numpy.ma
    # The pieces that planes cut from a patch share its surface and some of its sides.
    sides = [(patch.surface, side) for patch, side in (topology.sides[owner] for owner in owners.tolist())]
    distinct = list(dict.fromkeys(sides))
    steps = dict(zip(distinct, facets.chord_counts(distinct, tolerance).tolist(), strict=True))
    np.maximum.at(counts, family[owners], [steps[side] for side in sides])
    return counts


def families(topology: Topology) -> Indices:
    """Return a label for each side, the same for sides that must have as many steps: along an edge, and across
    a grid.
    """
    links = []
    for patch, sides, edges in zip(topology.patches, topology.face_sides, topology.face_edges, strict=True):
        links.append(np.stack(np.broadcast_arrays(sides, topology.edge_side[edges]), axis=-1).reshape(-1, 2))
        if not patch.trim:
            links.append(sides.reshape(2, 2).T)
    return groups(len(topology.sides), np.concatenate(links))


# These are the triangles of caps, by their outlines. Parts may share one such table.
CapTriangles = dict[tuple[bytes, ...], Indices]


class Stitcher:
    """This numbers the points: the part's vertices, then the inner points of its edges, then those of its faces."""

    def __init__(
        self, topology: Topology, side_steps: Indices, pieces: list[Facets], known_caps: CapTriangles | None = None
    ) -> None:
        self.topology, self.side_steps, self.pieces = topology, side_steps, pieces
        inner = np.where(topology.poles, 0, side_steps[topology.edge_side] - 1)
        self.edge_start = len(topology.vertices) + np.cumsum(inner) - inner
        self.edge_points = len(topology.vertices) + int(inner.sum())
        self.crossed_caps: list[Cap] = []
        self._cap_triangles = {} if known_caps is None else known_caps

    def mesh(self) -> Triangles | None:
        """Return the mesh, or None if chords cross on some caps. Those are then in `crossed_caps`."""
        topology = self.topology
        on_edges = np.empty((self.edge_points, 3))
        vertices, faces, count = [on_edges], [], self.edge_points
        for number, (patch, piece) in enumerate(zip(topology.patches, self.pieces, strict=True)):
            points = move(patch.copies, patch.surface(*piece.uv.T))
            rim = self._along(topology.face_edges[number], topology.face_forward[number])
            on_edges[rim] = points[:, : rim.shape[1]]
            inside = points[:, rim.shape[1] :]
            numbers = count + np.arange(inside.size // 3).reshape(inside.shape[:2])
            faces.append(np.concatenate([rim, numbers], axis=1)[:, piece.triangles].reshape(-1, 3))
            vertices.append(inside.reshape(-1, 3))
            count += numbers.size
        for cap in topology.caps:
            if (triangles := self._cap(cap, on_edges)) is None:
                self.crossed_caps.append(cap)
            else:
                faces.append(triangles)
        if self.crossed_caps:
            return None
        triangles = np.concatenate(faces)
        if topology.poles.any():
            triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        return Triangles(np.concatenate(vertices), triangles)

    def _along(self, edges: Indices, forward: NDArray[np.bool_]) -> Indices:
        """Return the (copies, n) points along (copies, sides) edges, as each is run, without its last."""
        ends = self.topology.edge_ends[edges]
        starts = np.where(forward, ends[..., 0], ends[..., 1])
        steps = self.side_steps[self.topology.edge_side[edges[0]]]
        # For each point, its side and its step along that side.
        side = np.repeat(np.arange(len(steps)), steps)
        step = np.arange(len(side)) - (np.cumsum(steps) - steps)[side]
        inner = self.edge_start[edges][:, side] + np.where(forward[:, side], step, steps[side] - step) - 1
        poles = ends[0, :, 0] == ends[0, :, 1]  # every point of a pole is its vertex
        return np.where((step == 0) | poles[side], starts[:, side], inner)

    def _cap(self, cap: Cap, points: Array) -> Indices | None:
        # Seen from +Z, the outer loop then runs anticlockwise, whichever way the cap faces.
        way = 1 if cap.upwards else -1
        loops = [self._along(loop[None], np.zeros((1, len(loop)), dtype=bool))[0, ::way] for loop in cap.loops]
        # The two ends of a spur gear have one outline. Started at the same points, they share one triangulation.
        loops = [np.roll(loop, -np.lexsort(_rounded(points[loop]).T)[0]) for loop in loops]
        loops.sort(key=lambda loop: _rounded(points[loop[0]]).tolist())
        key = tuple(_rounded(points[loop]).tobytes() for loop in loops)
        if key not in self._cap_triangles:
            self._cap_triangles[key] = manifold3d.triangulate([points[loop, :2] for loop in loops], allow_convex=False)
        triangles = np.concatenate(loops)[self._cap_triangles[key]]
        areas = signed_area(points[triangles, :2])
        return np.asarray(triangles[:, ::way]) if areas.min() >= -1e-12 * areas.sum() else None


def _rounded(points: Array) -> Array:
    """Return x and y without the noise of their last digits, and without negative zeros."""
    return points[..., :2].round(10) + 0.0
