"""Triangles for one patch, in its own (u, v), and their measured distance from the exact surface."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices, cross, length
from geomgen.geometry.patches import Loop, Patch, Side, Surface, on_surfaces
from geomgen.geometry.polygons import signed_area

# However small the part, a chord turns through at most about 23°, so that it keeps its look.
_SAG_PER_CHORD = 0.05
_NO_AREA = 1e-12  # mm²
_FLAT = 1e-12  # a triangle's area, in cells
_FEW_CELLS = 32
_CELL = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
_CLEARANCE = 0.75  # in cells, between the points inside a trimmed face and those on its outline
# Where a triangle's distance from the surface is measured: its middle, and along its sides.
_PROBES = np.array([[4, 4, 4], *(np.roll([a, 12 - a, 0], k) for a in (3, 6, 9) for k in range(3))]) / 12
_DIAGONALS = np.array([[0, 1, 2, 0, 2, 3], [0, 1, 3, 1, 2, 3]])  # the two ways to make triangles of a cell
# The corners and then the probes of those four triangles, in a cell's own u and v. All of them lie on a few lines.
_IN_CELL = np.concatenate([np.eye(3), _PROBES]) @ _CELL[_DIAGONALS.reshape(4, 3)]
_LINES = np.array([0, 3, 4, 6, 8, 9, 12]) / 12
_ON_LINES = np.abs(_IN_CELL[..., None] - _LINES).argmin(axis=-1)


@dataclass(frozen=True, eq=False)
class Facets:
    """`uv` starts with the boundary, side by side, each side without its last point."""

    uv: Array
    triangles: Indices

    def deviations(self, patch: Patch) -> Array:
        """Return how far, in mm, each triangle strays from the patch."""
        uv = np.concatenate([self.uv, (_PROBES @ self.uv[self.triangles]).reshape(-1, 2)])
        points = patch.surface(uv[:, 0], uv[:, 1])
        return _deviations(points[self.triangles], points[len(self.uv) :].reshape(-1, len(_PROBES), 3))


def _deviations(corners: Array, probes: Array) -> Array:
    """Return how far, in mm, the (n, probes, 3) exact points of each of (n, 3, 3) triangles lie from its plane."""
    normals = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    heights = (probes @ normals[..., None])[..., 0] - np.vecdot(corners[:, 0], normals)[:, None]
    # A triangle with a side on a pole has no area, and is dropped from the mesh.
    return np.asarray(np.abs(heights).max(axis=1) / np.maximum(length(normals), _NO_AREA))


def chord_counts(sides: Sequence[tuple[Surface, Side]], tolerance: float) -> Indices:
    """Return how many even steps keep the chords within the tolerance, for each of some sides on their surfaces."""
    counts, pending = np.ones(len(sides), dtype=np.intp), np.arange(len(sides))
    while len(pending):
        steps = counts[pending]
        divided = zip((sides[index] for index in pending.tolist()), steps.tolist(), strict=True)
        points = on_surfaces((surface, side.divided(4 * count)) for (surface, side), count in divided)
        # Each chord is four steps long, and each side has one more point than it has steps.
        starts = 4 * np.arange(steps.sum()) + np.repeat(np.arange(len(steps)), steps)
        offsets = points[starts[:, None] + np.arange(1, 5)] - points[starts, None]
        lengths = length(offsets[:, -1])
        sags = length(cross(offsets[:, :-1], offsets[:, -1:])).max(axis=1) / lengths
        firsts = np.cumsum(steps) - steps
        turning = np.add.reduceat(sags, firsts) / (_SAG_PER_CHORD * np.add.reduceat(lengths, firsts))
        growth = np.maximum(np.sqrt(np.maximum.reduceat(sags, firsts) / tolerance), turning)
        if not np.isfinite(growth).all():
            raise GeometryError("an edge has points that are not numbers, or a stretch of no length")
        pending, steps, growth = pending[growth > 1], steps[growth > 1], growth[growth > 1]
        counts[pending] = np.maximum(steps + 1, steps * np.minimum(growth, 8))
    return counts


def cells(patch: Patch, tolerance: float, least: tuple[int, int], most: int, *, whole: bool) -> tuple[int, int]:
    """Return the grid over the square, of at least `least` cells, that keeps within the tolerance.

    Unless it is to serve the `whole` square, a fine grid need not follow the surface where that is trimmed away. It
    gives up, with a grid that is still too coarse, past `most` cells.
    """

    def measure(counts: tuple[int, int]) -> float:
        deviations = _cell_deviations(patch.surface, *counts)
        if not whole and math.prod(counts) > _FEW_CELLS:
            u, v = ((np.arange(count) + 0.5) / count for count in counts)
            deviations = deviations[left_by(patch.trim, u[:, None], v)]
        return float(deviations.reshape(-1, 2).max(axis=0).min())

    counts = least
    deviation = measure(counts)
    while deviation > tolerance and counts[0] * counts[1] <= most:
        growth = min(2.0, max(1.05, math.sqrt(deviation / tolerance)))
        finer = [max(count + 1, int(count * growth)) for count in counts]
        trials = [(finer[0], counts[1]), (counts[0], finer[1])]
        measured = [(measure(trial), trial) for trial in trials]
        # Refine the way that gains most for the triangles it adds.
        gains = [math.log(deviation / max(d, 1e-12)) / math.log(u * v / math.prod(counts)) for d, (u, v) in measured]
        if max(gains) < 0.1:
            counts = (finer[0], finer[1])
            deviation = measure(counts)
        else:
            deviation, counts = measured[gains.index(max(gains))]
    return counts


def grid(patch: Patch, u_cells: int, v_cells: int) -> tuple[Facets, float]:
    """Return the square's cells, split along whichever diagonal lies nearer to the surface, and their deviation."""
    number = np.arange((u_cells + 1) * (v_cells + 1)).reshape(u_cells + 1, v_cells + 1)
    sides = [number[:-1, 0], number[-1, :-1], number[:0:-1, -1], number[0, :0:-1]]
    order = np.concatenate([*sides, number[1:-1, 1:-1].ravel()])
    uv = np.column_stack(np.divmod(order, v_cells + 1)) / [u_cells, v_cells]
    place = np.argsort(order)[number]
    quads = np.stack([place[:-1, :-1], place[1:, :-1], place[1:, 1:], place[:-1, 1:]], axis=-1).reshape(-1, 4)
    by_diagonal = _cell_deviations(patch.surface, u_cells, v_cells).max(axis=(0, 1))
    return Facets(uv, quads[:, _DIAGONALS[by_diagonal.argmin()]].reshape(-1, 3)), float(by_diagonal.min())


def _cell_deviations(surface: Surface, u_cells: int, v_cells: int) -> Array:
    """Return the (u cells, v cells, 2) deviations of a grid's cells, when split along each of their diagonals.

    Every probe lies on a finer grid, and a surface gives a grid's points far sooner than as many scattered ones.
    """
    u, v = (np.append((np.arange(count)[:, None] + _LINES[:-1]) / count, 1.0) for count in (u_cells, v_cells))
    points = surface(u[:, None], v).reshape(-1, 3)
    firsts = (len(_LINES) - 1) * (len(v) * np.arange(u_cells)[:, None] + np.arange(v_cells))
    own = points.take(firsts.reshape(-1, 1, 1) + _ON_LINES @ [len(v), 1], axis=0).reshape(-1, _ON_LINES.shape[1], 3)
    by_triangle = _deviations(own[:, :3], own[:, 3:]).reshape(u_cells, v_cells, 2, 2)
    return np.asarray(np.maximum(by_triangle[..., 0], by_triangle[..., 1]))


def left_by(trim: Loop, u: Array, v: Array) -> NDArray[np.bool_]:
    """Tell which samples lie inside a loop. If it is too small to hold any, they all stand for it."""
    outline = np.concatenate([side.samples[:, :-1] for side in trim], axis=1).T
    inside = np.asarray(shapely.contains_xy(shapely.Polygon(outline), u, v))
    return inside if inside.any() else ~inside


def steps(side: Side, density: tuple[int, int]) -> int:
    """Return how many even steps keep each of them within one cell of the grid `density`."""
    (u_pace, v_pace), (u_cells, v_cells) = side.paces, density
    return max(1, math.ceil(max(u_pace * u_cells, v_pace * v_cells) - 1e-9))


def trimmed(patch: Patch, counts: Sequence[int], density: tuple[int, int]) -> Facets | list[int]:
    """Return the trimmed part, filled with the grid's points, or else the sides that need more steps to be followed."""
    loops = patch.loop_columns()
    sizes = [sum(counts[loop]) for loop in loops]
    if min(sizes) < 3:
        short = [loop for loop, size in zip(loops, sizes, strict=True) if size < 3]
        return [column for loop in short for column in range(loop.start, loop.stop)]
    sides = zip(patch.sides, counts, strict=True)
    outline = np.concatenate([side.divided(count)[:, :-1] for side, count in sides], axis=1).T * density
    rings = [np.arange(*ends) for ends in pairwise(accumulate(sizes, initial=0))]
    numbered = _numbered(outline)
    region = shapely.Polygon(numbered[rings[0]], [numbered[ring] for ring in rings[1:]])
    lattice = _lattice(outline, region, density)
    # By Euler's formula.
    due = len(outline) + 2 * len(patch.holes) - 2 + 2 * len(lattice)
    # A small face needs no points inside, and then its sides can be forced on the triangles as they are.
    if not len(lattice) and region.is_valid:
        triangles, areas = _numbered_triangles(shapely.constrained_delaunay_triangles(region))
        if len(triangles) == due and areas.min() >= _FLAT:
            return Facets(outline / density, triangles)
    points = np.concatenate([outline, lattice])
    triangles = _delaunay(points, reach=max(density))
    triangles = triangles[shapely.contains_xy(region, *points[triangles].mean(axis=1).T)]
    if len(triangles) > due:
        # Three points of a straight, slanting side can make a flat triangle outside, which rounding puts inside.
        triangles = triangles[signed_area(points[triangles]) >= _FLAT]

    starts, following = np.arange(len(outline)), np.concatenate([np.roll(ring, -1) for ring in rings])
    found = triangles * len(points) + triangles[:, [1, 2, 0]]
    missed = ~np.isin(starts * len(points) + following, found)
    if missed.any():
        return sorted(set(np.repeat(np.arange(len(counts)), counts)[missed].tolist()))
    if len(triangles) != due:
        raise GeometryError(f"the face '{patch.name}' could not be triangulated")
    return Facets(points / density, triangles)


def _lattice(outline: Array, region: shapely.Polygon, density: tuple[int, int]) -> Array:
    """Return the grid's (n, 2) inner points that lie in a region, clear of its outline's points. Units are cells."""
    if min(density) == 1:
        return np.empty((0, 2))
    free = np.zeros((density[0] + 1, density[1] + 1), dtype=bool)
    free[1:-1, 1:-1] = True
    # A point of the outline can come too near only to the corners of its own cell.
    corners = np.floor(outline)[:, None] + _CELL
    crowded = corners[length(corners - outline[:, None]) <= _CLEARANCE].clip(0, density).astype(np.intp)
    free[crowded[:, 0], crowded[:, 1]] = False
    lattice = np.argwhere(free).astype(float)
    return lattice[shapely.contains_xy(region, *lattice.T)] if len(lattice) else lattice


def _delaunay(points: Array, reach: float) -> Indices:
    """Return the anticlockwise Delaunay triangles of (n, 2) points, which lie between 0 and `reach`.

    GEOS makes them several times faster than scipy does, and is loaded already.
    """
    # Far corners keep straight sides off the hull, where slivers would be left along them.
    padded = np.concatenate([points, (3 * _CELL - 1) * 2.0 * reach])
    triangles, _ = _numbered_triangles(shapely.delaunay_triangles(shapely.LineString(_numbered(padded))))
    return np.asarray(triangles[triangles.max(axis=1) < len(points)])


def _numbered(points: Array) -> Array:
    """Return (n, 2) points with their numbers as z, which GEOS carries along."""
    return np.column_stack([points, np.arange(len(points))])


def _numbered_triangles(collection: shapely.Geometry) -> tuple[Indices, Array]:
    """Return GEOS's triangles between numbered points, each turned anticlockwise, and their areas."""
    corners = shapely.get_coordinates(collection, include_z=True).reshape(-1, 4, 3)[:, :3]
    triangles, areas = corners[..., 2].astype(np.intp), signed_area(corners[..., :2])
    return np.where(areas[:, None] > 0, triangles, triangles[:, ::-1]), np.abs(areas)
