"""The nearest point of a part's exact surfaces, for many points at once."""

import copy
import math
from dataclasses import dataclass, fields

import numpy as np
import shapely
from scipy.spatial import KDTree

from geomgen.bodies.repeats import Repeat
from geomgen.geometry.arrays import Array, Indices, cross, length, lerp, move, rotate, unit
from geomgen.geometry.patches import Patch
from geomgen.solids.topology import Topology

_SAMPLES, _MOST_SAMPLES = 200_000, 2_500_000
_BLOCK = 100_000  # points at a time, which bounds the memory


@dataclass(frozen=True)
class Feet:
    """The feet say, for each point, where it stands on the part."""

    points: Array
    normals: Array
    face: Indices  # into `Nominal.names`
    copy: Indices
    uv: Array
    distance: Array

    def only(self, rows: Indices) -> "Feet":
        return Feet(*(getattr(self, field.name)[rows] for field in fields(self)))

    def take_nearer(self, rows: Indices, other: "Feet") -> None:
        """`other` holds further feet for the points in `rows`, each of which stands once."""
        nearer = other.distance < self.distance[rows]
        for field in fields(self):
            getattr(self, field.name)[rows[nearer]] = getattr(other, field.name)[nearer]


class Nominal:
    """A cloud of samples tells which faces are near a point, and the point is then projected on to each of them."""

    def __init__(self, topology: Topology, flanks_only: bool = False) -> None:
        self.patches = [patch for patch in topology.patches if patch.working or not flanks_only]
        self._caps = [] if flanks_only else [(cap, _cap_region(topology, cap.loops)) for cap in topology.caps]
        self.names = [patch.name for patch in self.patches] + [cap.name for cap, _ in self._caps]
        self.working = np.array([patch.working for patch in self.patches] + [False] * len(self._caps))
        self._regions = [region(patch) for patch in self.patches]
        sizes = np.array([_size(patch, inside) for patch, inside in zip(self.patches, self._regions, strict=True)])
        self._sizes = sizes
        # What counts as near or far on this part: the height of its flanks.
        self.height = float(sizes[self.working[: len(sizes)], 0].max(initial=0) or sizes.min(axis=1).max() / 4)
        area = float(sizes.prod(axis=1) @ [len(patch.copies) for patch in self.patches])
        self._spacing = max(min(math.sqrt(area / _SAMPLES), self.height / 2), math.sqrt(area / _MOST_SAMPLES))
        grids = [_grid(inside, size / self._spacing) for inside, size in zip(self._regions, sizes, strict=True)]
        pairs = list(zip(self.patches, grids, strict=True))
        self._samples = np.concatenate([move(each.copies, each.surface(*uv.T)).reshape(-1, 3) for each, uv in pairs])
        self._search(np.arange(len(self._samples)))
        # Samples are numbered by face (a copy of a patch), and share their patch's grid.
        self._uv, self._normals = np.concatenate(grids), np.concatenate([patch.normals(*uv.T) for patch, uv in pairs])
        counts, copies = np.array([len(uv) for uv in grids]), [len(patch.copies) for patch in self.patches]
        self._patch_of = np.repeat(np.arange(len(grids)), copies)
        self._copy_of = np.concatenate([np.arange(count) for count in copies])
        self._motions = np.concatenate([patch.copies for patch in self.patches])
        self._first_sample = np.cumsum(counts[self._patch_of]) - counts[self._patch_of]
        self._first_uv = (np.cumsum(counts) - counts)[self._patch_of]
        self.bounds = np.array([topology.vertices[:, 2].min(), topology.vertices[:, 2].max()])
        self.middle = (self._samples.min(axis=0) + self._samples.max(axis=0)) / 2
        self.is_bar = any(not Repeat.of(patch.feature).turned for patch in self.patches)
        self.radius = float(length(self._samples[:, :2]).max())

    def of_flanks(self) -> "Nominal":
        """Return the same part with only its working faces to be found. The faces keep their numbers."""
        flanks = copy.copy(self)
        flanks._caps = []
        flanks._search(np.flatnonzero(self.working[self._patch_of[self._located(self._searched)[0]]]))
        return flanks

    def _search(self, samples: Indices) -> None:
        self._searched = samples
        self._tree = KDTree(self._samples[samples], balanced_tree=False, compact_nodes=False)

    def rough(self, points: Array) -> Feet:
        """Return the feet on the tangent plane of the nearest sample: quick, and good enough to find a pose."""
        sample = self._searched[self._tree.query(points, eps=0.5)[1]]
        face, node = self._located(sample)
        normals = rotate(self._motions[face], self._normals[node, None])[:, 0]
        off = points - self._samples[sample]
        sideways = off - normals * np.sum(off * normals, axis=1, keepdims=True)
        sideways *= (self._spacing / np.maximum(length(sideways), self._spacing))[:, None]
        feet = self._samples[sample] + sideways
        found = Feet(feet, normals, self._patch_of[face], self._copy_of[face], self._uv[node], length(points - feet))
        return self._with_caps(points, found)

    def exact(self, points: Array) -> Feet:
        blocks = [self._exact(points[start : start + _BLOCK]) for start in range(0, len(points), _BLOCK)]
        return Feet(*(np.concatenate([getattr(block, field.name) for block in blocks]) for field in fields(Feet)))

    def on_same_faces(self, points: Array, feet: Feet) -> Feet:
        """Return the feet of points that have moved a little since `feet` were found. None may be on a cap."""
        face = np.searchsorted(self._patch_of, feet.face) + feet.copy
        order = np.argsort(face, kind="stable")
        return self._on_faces(points[order], face[order], feet.uv[order]).only(np.argsort(order))

    def _exact(self, points: Array) -> Feet:
        feet = self._with_caps(points, self._projected(points, 4))
        # A point that came to rest on an edge, or stands out, may belong to a narrow face that was passed over.
        normal = np.abs(np.sum((points - feet.points) * feet.normals, axis=1))
        doubtful = (feet.distance > 1.01 * normal + 1e-6) | (feet.distance > 4 * np.median(feet.distance) + 1e-6)
        if len(rows := np.flatnonzero(doubtful & (feet.distance < 2 * self._spacing))):
            feet.take_nearer(rows, self._projected(points[rows], 24))
        return feet

    def _located(self, sample: Indices) -> tuple[Indices, Indices]:
        face = np.searchsorted(self._first_sample, sample, side="right") - 1
        return face, self._first_uv[face] + sample - self._first_sample[face]

    def _projected(self, points: Array, neighbours: int) -> Feet:
        face, node = self._located(self._searched[self._tree.query(points, neighbours, eps=0.1)[1].ravel()])
        row = np.repeat(np.arange(len(points)), neighbours)
        tried = np.unique(face * len(points) + row, return_index=True)[1]
        row = row[tried]
        feet = self._on_faces(points[row], face[tried], self._uv[node[tried]])
        order = np.lexsort((feet.distance, row))
        return feet.only(order[np.unique(row[order], return_index=True)[1]])

    def _on_faces(self, points: Array, face: Indices, uv: Array) -> Feet:
        """Project each point on to its own face, from `uv`. The faces must be in order."""
        patch_of, uv = self._patch_of[face], uv.copy()
        feet, normals = np.empty_like(points), np.empty_like(points)
        numbers, starts = np.unique(patch_of, return_index=True)
        for number, start, end in zip(numbers, starts, [*starts[1:], len(face)], strict=True):
            own = slice(start, end)
            turns, shifts = self._motions[face[own], :3, :3], self._motions[face[own], :3, 3]
            local = np.einsum("nji,nj->ni", turns, points[own] - shifts)
            uv[own], *found = _project(self.patches[number], self._regions[number], self._sizes[number], local, uv[own])
            feet[own], normals[own] = (np.einsum("nij,nj->ni", turns, vectors) for vectors in found)
            feet[own] += shifts
        return Feet(feet, normals, patch_of, self._copy_of[face], uv, length(points - feet))

    def _with_caps(self, points: Array, feet: Feet) -> Feet:
        for number, (cap, inside) in enumerate(self._caps, len(self.patches)):
            rows = np.flatnonzero(np.abs(points[:, 2] - cap.z) < feet.distance)
            rows = rows[shapely.contains_xy(inside, points[rows, :2])]
            on_cap, none = points[rows] * [1, 1, 0] + [0, 0, cap.z], np.zeros(len(rows), dtype=np.intp)
            normals = np.tile([0.0, 0.0, 1.0 if cap.upwards else -1.0], (len(rows), 1))
            distance = np.abs(points[rows, 2] - cap.z)
            feet.take_nearer(rows, Feet(on_cap, normals, none + number, none, np.zeros((len(rows), 2)), distance))
        return feet


def region(patch: Patch) -> shapely.Polygon:
    """Return what a patch covers of its (u, v) square."""
    t = np.linspace(0, 1, 24 if patch.trim else 1, endpoint=False)
    polygon = shapely.Polygon(np.concatenate([np.column_stack(side.at(t)) for side in patch.sides]))
    shapely.prepare(polygon)
    return polygon


def _cap_region(topology: Topology, loops: tuple[Indices, ...]) -> shapely.Polygon:
    outer, *holes = (outline[:, :2] for outline in topology.outlines(loops, fineness=4))
    polygon = shapely.Polygon(outer, holes)
    shapely.prepare(polygon)
    return polygon


def _size(patch: Patch, inside: shapely.Polygon) -> Array:
    """Return a patch's greatest length along u, and along v."""
    (u0, v0, u1, v1), t = inside.bounds, np.linspace(0, 1, 9)
    points = patch.surface(*np.broadcast_arrays(lerp(u0, u1, t)[:, None], lerp(v0, v1, t)))
    return np.array([length(np.diff(points, axis=axis)).sum(axis=axis).max() for axis in (0, 1)])


def _grid(inside: shapely.Polygon, cells: Array) -> Array:
    (u0, v0, u1, v1), counts = inside.bounds, np.maximum(np.ceil(cells), [2, 1])
    u, v = ((np.arange(count) + 0.5) / count for count in counts)
    uv = np.stack(np.broadcast_arrays(lerp(u0, u1, u)[:, None], lerp(v0, v1, v)), axis=-1).reshape(-1, 2)
    if (kept := shapely.contains_xy(inside, uv)).all() and len(inside.exterior.coords) == 5:
        return uv
    # A trimmed face may taper to less than a cell, so its border has samples too.
    scale = cells / [u1 - u0, v1 - v0]
    border = shapely.LineString(np.array(inside.exterior.coords) * scale)
    steps = np.linspace(0, border.length, max(4, math.ceil(border.length)), endpoint=False)
    return np.concatenate([uv[kept], shapely.get_coordinates(shapely.line_interpolate_point(border, steps)) / scale])


def _project(
    patch: Patch, inside: shapely.Polygon, size: Array, points: Array, uv: Array
) -> tuple[Array, Array, Array]:
    """Take Gauss-Newton steps within the square, and return the (u, v), the point and the normal that they come to."""
    uv, feet, normals = uv.copy(), np.empty_like(points), np.empty_like(points)
    rows = np.arange(len(points))
    for _ in range(8):
        u, v = uv[rows].T
        du, dv = np.where(u < 0.5, 1e-6, -1e-6), np.where(v < 0.5, 1e-6, -1e-6)
        here, by_u, by_v = patch.surface(np.array([u, u + du, u]), np.array([v, v, v + dv]))
        by_u, by_v, off = (by_u - here) / du[:, None], (by_v - here) / dv[:, None], points[rows] - here
        pairs = ((by_u, by_u), (by_u, by_v), (by_v, by_v), (by_u, off), (by_v, off))
        uu, both, vv, along_u, along_v = (np.einsum("ni,ni->n", a, b) for a, b in pairs)
        step_u = np.clip((vv * along_u - both * along_v) / np.maximum(uu * vv - both**2, 1e-300), -u, 1 - u)
        step_v = np.clip((along_v - both * step_u) / vv, -v, 1 - v)
        step_u = np.clip((along_u - both * step_v) / np.maximum(uu, 1e-300), -u, 1 - u)
        stride = by_u * step_u[:, None] + by_v * step_v[:, None]
        uv[rows], feet[rows] = np.column_stack([u + step_u, v + step_v]), here + stride
        normals[rows] = unit(cross(by_u, by_v))
        # A last stride of a micrometre leaves the surface by less than a hundredth of that.
        if not len(rows := rows[length(stride) > 1e-3]):
            break
    if patch.trim and len(beyond := np.flatnonzero(~shapely.intersects_xy(inside, uv))):
        scale = size / np.ptp(np.reshape(inside.bounds, (2, 2)), axis=0)
        border = shapely.LineString(np.array(inside.exterior.coords) * scale)
        lines = shapely.shortest_line(border, shapely.points(uv[beyond] * scale))
        uv[beyond] = shapely.get_coordinates(lines)[::2] / scale
        rows = np.union1d(rows, beyond)
    if len(rows):
        feet[rows] = patch.surface(*uv[rows].T)
    return uv, feet, normals
