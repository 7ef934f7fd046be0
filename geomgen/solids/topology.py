"""A welded part: one closed shell of faces that share their edges and vertices."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from geomgen.geometry.arrays import Array, Indices, move
from geomgen.geometry.patches import Loop, Patch, Role, Shape, Side

_OUTLINE_POINTS = 2048


@dataclass(frozen=True)
class Cap:
    """A flat face square to Z. Its loops, the outer one first, list edges in order, each run backwards.

    A flat face in any other position is a patch.
    """

    z: float
    upwards: bool
    loops: tuple[Indices, ...]

    role = Role.END

    @property
    def name(self) -> str:
        return "end-top" if self.upwards else "end-bottom"


@dataclass(frozen=True, eq=False)
class Topology:
    """An edge is one copy of one patch's side, and runs as that side does. Its other face runs it backwards.

    The exception is a pole: a side that shrinks to a cone's apex or a sphere's pole. It is an edge of one face alone,
    with the same vertex at both ends.
    """

    patches: Shape  # as given, but for sides split at T-junctions and flat faces added over slanted openings
    sides: tuple[tuple[Patch, Side], ...]
    vertices: Array  # (vertices, 3), in mm
    edge_ends: Indices  # (edges, 2) into `vertices`
    edge_side: Indices  # into `sides`
    edge_copy: Indices  # into that side's patch's copies
    face_sides: tuple[Indices, ...]  # for each patch, its sides' places in `sides`
    face_edges: tuple[Indices, ...]  # for each patch, (copies, sides)
    face_forward: tuple[NDArray[np.bool_], ...]  # likewise: whether the face runs the edge forwards
    caps: tuple[Cap, ...]

    @property
    def poles(self) -> NDArray[np.bool_]:
        """This tells for each edge whether it is a pole."""
        return np.asarray(self.edge_ends[:, 0] == self.edge_ends[:, 1])

    def edge_points(self, edges: Indices, t: Array) -> Array:
        """Return (edges, len(t), 3) points along some edges."""
        points = np.empty((len(edges), len(t), 3))
        sides = self.edge_side[edges]
        for index in set(sides.tolist()):
            (patch, side), own = self.sides[index], sides == index
            points[own] = move(patch.copies[self.edge_copy[edges[own]]], patch.along(side, t))
        return points

    @cached_property
    def own_trims(self) -> list[Loop]:
        """Each patch's outer loop, or none if it is whole or shares its surface, and so its grid, with others."""
        users = Counter(patch.surface for patch in self.patches)
        return [patch.trim if users[patch.surface] == 1 else () for patch in self.patches]

    def outlines(self, loops: Sequence[Indices], fineness: int = 1) -> list[Array]:
        """Return the (n, 3) points of some caps' loops, close enough together that a thin rim still lies outside
        its teeth.
        """
        steps = [fineness * max(8, _OUTLINE_POINTS // len(loop)) for loop in loops]
        outlines: dict[int, Array] = {}
        # Loops that are divided alike are sampled together, since they are often copies of each other.
        for count in set(steps):
            alike = [number for number, own in enumerate(steps) if own == count]
            edges = np.concatenate([loops[number] for number in alike])
            points = self.edge_points(edges, np.linspace(1, 0, count, endpoint=False)).reshape(-1, 3)
            ends = count * np.cumsum([len(loops[number]) for number in alike])
            outlines |= zip(alike, np.split(points, ends[:-1]), strict=True)
        return [outlines[number] for number in range(len(loops))]
