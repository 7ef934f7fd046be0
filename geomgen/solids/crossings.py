"""Refuse a shell that passes through itself.

Faces can cross only where they share ranges of radius, of height and, as on a rack, of y. That rules out nearly all
pairs at once. The others are triangulated, and an edge of one triangle that pierces another is a crossing. Copies
that stand alike to each other are tried once.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import shapely

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices, cross, length, move, place_text
from geomgen.geometry.patches import Patch
from geomgen.geometry.tolerances import WELD
from geomgen.solids.matching import Uses
from geomgen.solids.topology import Topology

# How near the triangles keep to the faces, over the part's size. Chords across a thin wall can cross where the faces
# do not, so a crossing counts only if the finer triangles show it too.
_TOLERANCES = (1e-4, 1e-5, 1e-6)
_TOUCHING = 10 * WELD
_GRID = np.linspace(0, 1, 9)
_MOST_PAIRS = 100_000  # of boxes, compared in one array

CannotCross = Callable[[object, object], bool]


@dataclass(frozen=True)
class _Mesh:
    """One patch's triangles, in its own frame."""

    triangles: Array  # (n, 3, 3)
    edges: Array  # (m, 2, 3)
    boxes: Array  # (copies, 2, 3): the low and high corner of each copy, in the part's frame


def require_no_crossings(topology: Topology, uses: Uses, cannot_cross: CannotCross) -> None:
    """Raise GeometryError where two faces cross. Those of features that `cannot_cross` are not tried."""
    patch_pairs, cap_pairs = _suspects(topology, uses, cannot_cross)
    if not patch_pairs and not cap_pairs:
        return
    from geomgen.solids.triangles import divide

    size = float(length(np.ptp(uses.samples.reshape(-1, 3), axis=0)))
    patches, found = topology.patches, []
    region_of = cache(partial(_region, topology))
    for tolerance in _TOLERANCES:
        pieces = divide(topology, tolerance * size)[1]
        numbers = {number for pair in patch_pairs for number in pair} | {number for number, _ in cap_pairs}
        meshes = {number: _mesh(patches[number], pieces[number].uv, pieces[number].triangles) for number in numbers}
        on_patches = {
            (a, b): point
            for a, b in patch_pairs
            if (point := _patch_crossing(patches[a], meshes[a], patches[b], meshes[b])) is not None
        }
        on_caps = {
            (a, cap): point
            for a, cap in cap_pairs
            if (point := _cap_crossing(patches[a], meshes[a], topology.caps[cap].z, partial(region_of, cap)))
            is not None
        }
        found = [(patches[a].name, patches[b].name, point) for (a, b), point in on_patches.items()]
        found += [(patches[a].name, topology.caps[cap].name, point) for (a, cap), point in on_caps.items()]
        if not found:
            return
        patch_pairs, cap_pairs = list(on_patches), list(on_caps)
    first, second, point = found[0]
    raise GeometryError(f"the faces '{first}' and '{second}' pass through each other, at {place_text(point)}")


def _suspects(
    topology: Topology, uses: Uses, cannot_cross: CannotCross
) -> tuple[list[tuple[int, int]], list[tuple[int, int]]]:
    """Return the pairs of patches, and the pairs of a patch and a cap, whose ranges of radius and height overlap."""
    patches = topology.patches
    features = {id(feature): feature for feature in (*(patch.feature for patch in patches), None)}
    group = np.array([list(features).index(id(patch.feature)) for patch in patches])
    by_feature = np.array([[not cannot_cross(a, b) for b in features.values()] for a in features.values()])
    may_cross, may_cross_cap = by_feature[np.ix_(group, group)], by_feature[group, list(features).index(id(None))]
    if not may_cross.any() and not may_cross_cap.any():
        return [], []

    use_low, use_high = _ranges(uses.samples)
    starts = np.cumsum([0, *(len(patch.sides) * len(patch.copies) for patch in patches[:-1])])
    low, high = np.minimum.reduceat(use_low, starts), np.maximum.reduceat(use_high, starts)
    for number in np.flatnonzero(may_cross.diagonal()).tolist():
        # Nothing is known of such a patch, so it may bulge between its sides.
        grid = patches[number].surface(_GRID[:, None], _GRID)
        lines = move(patches[number].copies, np.concatenate([grid, grid.swapaxes(0, 1)]).reshape(-1, 3))
        line_low, line_high = _ranges(lines.reshape(-1, len(_GRID), 3))
        low[number], high[number] = line_low.min(axis=0), line_high.max(axis=0)
    low, high = low + _TOUCHING, high - _TOUCHING

    overlap = ((low[:, None] < high) & (low < high[:, None])).all(axis=-1)
    overlap &= may_cross
    patch_pairs = [(a, b) for a, b in np.argwhere(np.triu(overlap)).tolist()]

    cap_pairs = []
    for index, cap in enumerate(topology.caps):
        if not (through := may_cross_cap & (low[:, 1] < cap.z) & (cap.z < high[:, 1])).any():
            continue
        rim = uses.owner[np.concatenate(cap.loops)]
        directions = uses.samples[rim, :, 0] + 1j * uses.samples[rim, :, 1]
        holds_axis = abs(np.angle(directions[:, 1:] * directions[:, :-1].conj()).sum()) > 1
        inner, outer = 0.0 if holds_axis else use_low[rim, 0].min(), use_high[rim, 0].max()
        cap_pairs += [(a, index) for a in np.flatnonzero(through & (low[:, 0] < outer) & (inner < high[:, 0])).tolist()]
    return patch_pairs, cap_pairs


def _ranges(lines: Array) -> tuple[Array, Array]:
    """Return the least and greatest (radius, z, y) along (n, samples, 3) curves, with peaks between the samples."""
    x, y, z = np.ascontiguousarray(lines.T)
    values = np.array([np.sqrt(x * x + y * y), z, y]).swapaxes(0, 1)
    slope, bend = (values[2:] - values[:-2]) / 2, values[2:] + values[:-2] - 2 * values[1:-1]
    # The vertex of the parabola through each three samples, where it lies among them.
    turning = np.abs(slope) < np.abs(bend)
    peaks = values[1:-1] - np.divide(slope * slope, 2 * bend, out=np.zeros_like(bend), where=turning)
    values = np.concatenate([values, peaks])
    return values.min(axis=0).T, values.max(axis=0).T


def _mesh(patch: Patch, uv: Array, triangles: Indices) -> _Mesh:
    points = patch.surface(*uv.T)
    ends = np.sort(np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=-1).reshape(-1, 2), axis=1)
    edges = np.column_stack(np.divmod(np.unique(ends[:, 0] * len(points) + ends[:, 1]), len(points)))
    placed = move(patch.copies, points)
    return _Mesh(points[triangles], points[edges], np.stack([placed.min(axis=1), placed.max(axis=1)], axis=1))


def _patch_crossing(patch: Patch, mesh: _Mesh, other: Patch, other_mesh: _Mesh) -> Array | None:
    """Return a point at which a copy of one patch passes through a copy of the other."""
    own, others = np.concatenate([np.empty((2, 0), dtype=np.intp), *_overlaps(mesh.boxes, other_mesh.boxes)], axis=1)
    relative = np.linalg.inv(patch.copies[own]) @ other.copies[others]
    distinct = {(np.round(motion, 6) + 0.0).tobytes(): index for index, motion in enumerate(relative)}
    for index in distinct.values():
        rotation, shift = relative[index, :3, :3].T, relative[index, :3, 3]
        for edges, triangles in (
            (mesh.edges, other_mesh.triangles @ rotation + shift),
            (other_mesh.edges @ rotation + shift, mesh.triangles),
        ):
            for edge, triangle in _overlaps(_boxes(edges), _boxes(triangles)):
                if len(points := _piercings(edges[edge], triangles[triangle])):
                    return np.asarray(move(patch.copies[own[index]], points)[0])
    return None


def _region(topology: Topology, cap: int) -> shapely.Polygon:
    outer, *holes = (outline[:, :2] for outline in topology.outlines(topology.caps[cap].loops))
    return shapely.Polygon(outer, holes)


def _cap_crossing(patch: Patch, mesh: _Mesh, z: float, cap_region: Callable[[], shapely.Polygon]) -> Array | None:
    """Return a point at which a copy of a patch passes through the cap at a level."""
    through = (mesh.boxes[:, 0, 2] < z - _TOUCHING) & (mesh.boxes[:, 1, 2] > z + _TOUCHING)
    if not through.any():
        return None
    start, end = (move(patch.copies[through], mesh.edges[:, which]).reshape(-1, 3) for which in (0, 1))
    before, after = start[:, 2] - z, end[:, 2] - z
    # An edge that ends on the cap's level counts, since a row of points may lie just there.
    crossing = (np.minimum(before, after) <= _TOUCHING) & (np.maximum(before, after) > _TOUCHING)
    points = (
        start[crossing] + (before / np.where(crossing, before - after, 1))[crossing, None] * (end - start)[crossing]
    )
    region = cap_region()
    inside = points[shapely.contains_xy(region, points[:, 0], points[:, 1])]
    if not len(inside):
        return None
    # A face that borders the cap and also reaches past its level meets it on the outline, to within the chords' sag.
    clear = shapely.distance(region.boundary, shapely.points(inside[:, :2])) > _TOLERANCES[1] * region.length
    return np.asarray(inside[clear][0]) if clear.any() else None


def _boxes(figures: Array) -> Array:
    return np.stack([figures.min(axis=1), figures.max(axis=1)], axis=1)


def _overlaps(boxes: Array, others: Array) -> Iterator[Indices]:
    """Return batches of (2, n) indices of the pairs of boxes that overlap.

    Large sets are halved until they are small.
    """
    pending = [(np.arange(len(boxes)), np.arange(len(others)))]
    while pending:
        first, second = pending.pop()
        first = first[_touch(boxes[first], others[second])]
        if not len(first) or not len(second := second[_touch(others[second], boxes[first])]):
            continue
        if len(first) * len(second) <= _MOST_PAIRS:
            a, b = boxes[first], others[second]
            meets = np.ones((len(a), len(b)), dtype=bool)
            for axis in range(3):
                meets &= (a[:, 0, axis, None] <= b[:, 1, axis]) & (b[:, 0, axis] <= a[:, 1, axis, None])
            rows, columns = np.nonzero(meets)
            yield np.array([first[rows], second[columns]])
        elif len(first) > len(second):
            pending += [(half, second) for half in _halves(boxes, first)]
        else:
            pending += [(first, half) for half in _halves(others, second)]


def _touch(boxes: Array, others: Array) -> np.typing.NDArray[np.bool_]:
    """Return which boxes meet the box round all the others."""
    return np.asarray(((boxes[:, 0] <= others[:, 1].max(axis=0)) & (boxes[:, 1] >= others[:, 0].min(axis=0))).all(1))


def _halves(boxes: Array, chosen: Indices) -> list[Indices]:
    middles = boxes[chosen].mean(axis=1)
    return np.array_split(chosen[np.argsort(middles[:, np.ptp(middles, axis=0).argmax()])], 2)


def _piercings(edges: Array, triangles: Array) -> Array:
    """Return the points at which (n, 2, 3) edges pass through (n, 3, 3) triangles.

    One that only touches does not count.
    """
    normals = cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    heights = np.einsum("nei,ni->ne", edges - triangles[:, :1], normals)
    margin = _TOUCHING * length(normals)
    through = (heights.min(axis=1) < -margin) & (heights.max(axis=1) > margin)
    edges, triangles, normals, heights = edges[through], triangles[through], normals[through], heights[through]
    points = edges[:, 0] + (heights[:, :1] / (heights[:, :1] - heights[:, 1:])) * (edges[:, 1] - edges[:, 0])
    turns = cross(np.roll(triangles, -1, axis=1) - triangles, points[:, None] - triangles)
    return np.asarray(points[(np.einsum("nci,ni->nc", turns, normals) >= 0).all(axis=1)])
