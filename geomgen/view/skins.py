"""Triangles for looking at: even on the working flanks, so that they can carry maps, and within a budget."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices, cross, length, move, rotate, unit
from geomgen.geometry.patches import Patch, Role, Side
from geomgen.solids import facets
from geomgen.solids.facets import Facets
from geomgen.solids.topology import Topology
from geomgen.solids.triangles import CapTriangles, Stitcher, Triangles, edge_steps, families
from geomgen.solved import SolvedDesign

_BUDGET = 200_000  # triangles on the working flanks of the whole assembly
_CELLS_ACROSS = (4.0, 16.0)  # a flank: the least and the most
_CELL_LENGTH = 5.0  # over its width, where the budget allows
_MIDDLES = (Side.straight((0, 0.5), (1, 0.5)), Side.straight((0.5, 0), (0.5, 1)))


@dataclass(frozen=True)
class Face:
    """One patch, before it is copied. Its boundary comes as (n, 2) pairs of points, anticlockwise."""

    patch: Patch
    uv: Array
    points: Array
    normals: Array
    triangles: Indices
    edges: Indices  # without the seams between the pieces of one surface
    flank_ends: Indices  # without the seams across which a working flank goes on


@dataclass(frozen=True)
class Skin:
    faces: tuple[Face, ...]
    closed: Triangles  # every copy of each face in turn, and then the caps
    flank_height: float
    cell: tuple[float, float]  # about how wide a flank's triangles are, and how long the longest is
    tolerance: float

    @property
    def flanks(self) -> tuple[Face, ...]:
        return tuple(face for face in self.faces if face.patch.working)

    @cached_property
    def tips(self) -> tuple[Array, Array]:
        """These are (n, 3) points on the tips of all its teeth, and their normals. There may be none."""
        faces = [face for face in self.faces if face.patch.role is Role.TIP]
        points = [move(face.patch.copies, face.points).reshape(-1, 3) for face in faces]
        normals = [rotate(face.patch.copies, face.normals).reshape(-1, 3) for face in faces]
        return np.concatenate([np.zeros((0, 3)), *points]), np.concatenate([np.zeros((0, 3)), *normals])

    @property
    def caps(self) -> Indices:
        return self.closed.faces[sum(len(face.triangles) * len(face.patch.copies) for face in self.faces) :]


class _Shared:
    """This keeps what one part's skin has needed, for any other with the same teeth, as a coupling's second hub has."""

    def __init__(self) -> None:
        self.facets, self.points_and_normals = cache(_facets), cache(_points_and_normals)
        self.caps: CapTriangles = {}


def skins(model: SolvedDesign) -> dict[str, Skin]:
    sizes = {patch: extent(patch) for part in model.parts.values() for patch in part.patches if patch.working}
    areas = {patch: math.prod(size) * len(patch.copies) * _share(patch) for patch, size in sizes.items()}
    largest = max(areas, key=lambda patch: areas[patch])
    width = sizes[largest][0]
    placed = Counter(placement.part for placement in model.placements)
    area = sum(placed[name] * areas.get(patch, 0) for name, part in model.parts.items() for patch in part.patches)
    cell_area = 2 * area / _BUDGET
    across = float(np.clip(width / math.sqrt(cell_area / _CELL_LENGTH), *_CELLS_ACROSS))
    cell = width / across, max(_CELL_LENGTH * width / across, cell_area * across / width)
    height = _height(largest)
    tolerance, shared = height / (3 * across**2), _Shared()
    return {name: _skin(part.topology, height, cell, tolerance, shared) for name, part in model.parts.items()}


def extent(patch: Patch) -> tuple[float, float]:
    """Return the lengths of the patch's whole square along u and along v."""
    along_u, along_v = (length(np.diff(patch.along(side, np.linspace(0, 1, 9)), axis=0)).sum() for side in _MIDDLES)
    return float(along_u), float(along_v)


def _height(flank: Patch) -> float:
    """Return a flank's height from root to tip, square to the tooth's length."""
    up, along = (unit(np.diff(flank.along(side, np.array([0.49, 0.51])), axis=0)[0]) for side in _MIDDLES)
    return extent(flank)[0] * float(length(cross(up, along)))


def _share(patch: Patch) -> float:
    """Roughly how much of its square a patch keeps."""
    if not patch.trim:
        return 1.0
    return float(np.ptp([side.at(np.zeros(1)) for side in patch.trim], axis=0).prod())


def _skin(topology: Topology, height: float, cell: tuple[float, float], tolerance: float, shared: _Shared) -> Skin:
    # Chords across a thin wall can cross each other; shorter ones do not.
    for aim in tolerance / 4.0 ** np.arange(6):
        steps, pieces = _divide(topology, cell, aim, shared)
        if (closed := Stitcher(topology, steps, pieces, shared.caps).mesh()) is not None:
            faces = _faces(topology, steps, pieces, shared)
            flanks = (face.points[face.triangles] for face in faces if face.patch.working)
            longest = max((float(length(np.diff(corners, axis=1)).max()) for corners in flanks), default=0.0)
            return Skin(faces, closed, height, (cell[0], longest), tolerance)
    raise GeometryError("the outline of an end face crosses itself")


def _density(patch: Patch, cell: tuple[float, float], u: int, v: int) -> tuple[int, int]:
    """Return the cells of a patch's grid, which has at least `u` by `v`."""
    if patch.working:
        along_u, along_v = extent(patch)
        u, v = max(u, round(along_u / cell[0])), max(v, round(along_v / cell[1]))
        if not patch.trim:
            # A short face still needs the cells to show a crown, and points at the crown's top.
            v = max(u, v) + max(u, v) % 2
    return u, v


def _divide(
    topology: Topology, cell: tuple[float, float], tolerance: float, shared: _Shared
) -> tuple[Indices, list[Facets]]:
    """Return the steps along every side, and the triangles of every patch."""
    family = families(topology)
    counts = edge_steps(topology, family, tolerance)
    chords = facets.chord_counts([(patch.surface, side) for patch in topology.patches for side in _MIDDLES], tolerance)
    least = chords.reshape(-1, 2).tolist()
    densities = [_density(patch, cell, u, v) for patch, (u, v) in zip(topology.patches, least, strict=True)]
    for patch, sides, density in zip(topology.patches, topology.face_sides, densities, strict=True):
        np.maximum.at(counts, family[sides], [facets.steps(side, density) for side in patch.sides])
    for _ in range(20):
        pieces = []
        for patch, sides, density in zip(topology.patches, topology.face_sides, densities, strict=True):
            result = shared.facets(patch, tuple(counts[family[sides]].tolist()), density)
            if isinstance(result, list):
                counts[family[sides[result]]] *= 2
            else:
                pieces.append(result)
        if len(pieces) == len(topology.patches):
            return counts[family], pieces
    raise GeometryError("the triangles did not follow the outline of a trimmed face")


def _facets(patch: Patch, steps: tuple[int, ...], density: tuple[int, int]) -> Facets | list[int]:
    """Return a patch's triangles for so many steps along its sides, or else the sides that need more."""
    return facets.trimmed(patch, steps, density) if patch.trim else facets.grid(patch, *steps[:2])[0]


def _points_and_normals(patch: Patch, piece: Facets) -> tuple[Array, Array]:
    return patch.surface(*piece.uv.T), patch.normals(*inset(piece.uv).T)


def _faces(topology: Topology, steps: Indices, pieces: list[Facets], shared: _Shared) -> tuple[Face, ...]:
    patches, edge_count = topology.patches, len(topology.edge_side)
    points, normals = zip(*map(shared.points_and_normals, patches, pieces), strict=True)
    # Over the two faces of each edge: the sum of their normals at its middle, and how many of them work.
    bends, working = np.zeros((edge_count, 3)), np.zeros(edge_count)
    namesakes = {patch.name: np.zeros(edge_count, dtype=np.int8) for patch in patches}
    for patch, sides, edges, normal in zip(patches, topology.face_sides, topology.face_edges, normals, strict=True):
        own = steps[sides]
        starts = np.cumsum(own) - own
        middles = unit(normal[starts + own // 2] + normal[(starts + (own + 1) // 2) % own.sum()])
        np.add.at(bends, edges, rotate(patch.copies, middles))
        np.add.at(working, edges, patch.working)
        np.add.at(namesakes[patch.name], edges, 1)
    smooth = length(bends) > 2 * math.cos(math.radians(1))

    faces = []
    for number, (patch, piece) in enumerate(zip(patches, pieces, strict=True)):
        own, edges = steps[topology.face_sides[number]], topology.face_edges[number]
        loops = np.split(np.arange(own.sum()), np.cumsum([own[loop].sum() for loop in patch.loop_columns()])[:-1])
        boundary = np.concatenate([np.column_stack([loop, np.roll(loop, -1)]) for loop in loops])
        drawn, ends = (
            boundary[np.repeat(~(smooth[edges] & (alike[edges] == 2)).all(axis=0), own)]
            for alike in (namesakes[patch.name], working)
        )
        faces.append(Face(patch, piece.uv, points[number], normals[number], piece.triangles, drawn, ends))
    return tuple(faces)


def inset(uv: Array) -> Array:
    """Return the parameters a hair inside the square, since a surface may have no normal on its very edge, as an
    involute at its base.
    """
    return uv + 1e-6 * (0.5 - uv)
