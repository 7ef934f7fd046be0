"""Find which sides of which patches coincide. A use is one copy of one side; two uses make an edge."""

import numpy as np

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Indices, length, move, place_text
from geomgen.geometry.linking import close_pairs, groups
from geomgen.geometry.patches import SIDE_SAMPLES, Cone, Patch, Shape, Sphere
from geomgen.geometry.tolerances import WELD
from geomgen.solids.topology import Topology

# Symmetric, so that a side's samples are its neighbour's in reverse.
SAMPLES = SIDE_SAMPLES[::2]


class Uses:
    """Every array has a row for each use, in order of patch, then side, then copy."""

    def __init__(self, patches: Shape) -> None:
        if not patches:
            raise GeometryError("the body has no faces")
        self.patches = patches
        self.sides = tuple((patch, side) for patch in patches for side in patch.sides)
        placed = [move(patch.copies, patch.side_points[:, None, ::2]) for patch in patches]
        self.samples = np.concatenate([points.reshape(-1, len(SAMPLES), 3) for points in placed])
        copies = [len(patch.copies) for patch, _ in self.sides]
        self.side = np.repeat(np.arange(len(self.sides)), copies)
        self.copy = np.arange(len(self.side)) - np.repeat(np.cumsum(copies) - copies, copies)
        if not (finite := np.isfinite(self.samples).all(axis=(1, 2))).all():
            raise GeometryError(f"the face '{self.patch_of(finite.argmin()).name}' has points that are not numbers")

        corners = self.samples[:, [0, -1]].reshape(-1, 3)
        vertex, first_corner = _clusters(len(corners), close_pairs(corners, WELD))
        self.vertices, self.ends = corners[first_corner], vertex.reshape(-1, 2)
        self.closed = self.ends[:, 0] == self.ends[:, 1]

        # Uses are paired by their middles, and then compared all along.
        pairs = close_pairs(self.samples[:, len(SAMPLES) // 2], WELD)
        self.edge, self.owner = _clusters(len(self.side), pairs[~self.closed[pairs].any(axis=1)])
        self.forward = self.owner[self.edge] == np.arange(len(self.side))
        self.sharers = np.bincount(self.edge)[self.edge]
        second = np.flatnonzero(~self.forward)
        apart = length(self.samples[second, ::-1] - self.samples[self.owner[self.edge[second]]]).max(axis=1) > WELD
        self.clashing = np.isin(self.edge, self.edge[second[apart]])
        self.open = (self.sharers == 1) & ~self.closed

    def patch_of(self, use: int | np.integer) -> Patch:
        return self.sides[int(self.side[use])][0]

    def error(self, use: int | np.integer, fault: str) -> GeometryError:
        middle = self.samples[use, len(SAMPLES) // 2]
        return GeometryError(f"the face '{self.patch_of(use).name}' {fault}, at {place_text(middle)}")

    def require_matched(self) -> None:
        """Refuse any side but an open one, a pole, or one that a single neighbour runs against."""
        for use in np.flatnonzero(self.closed).tolist():
            if np.ptp(self.samples[use], axis=0).max() > WELD:
                raise self.error(use, "has a side that closes on itself, and must be split in two")
            if not self._is_pole(use):
                raise self.error(use, "has a side of no length")
        if (crowded := self.sharers > 2).any():
            raise self.error(crowded.argmax(), "shares an edge with two others")
        if self.clashing.any():
            raise self.error(self.clashing.argmax(), "does not run against its neighbour along their edge")

    def topology(self) -> Topology:
        """Return the shell without its caps."""
        counts = [(len(patch.sides), len(patch.copies)) for patch in self.patches]
        side_starts = np.cumsum([0, *(sides for sides, _ in counts)]).tolist()
        use_starts = np.cumsum([0, *(sides * copies for sides, copies in counts)]).tolist()
        blocks = [
            np.arange(start, start + sides * copies).reshape(sides, copies).T
            for start, (sides, copies) in zip(use_starts, counts, strict=False)
        ]
        return Topology(
            patches=self.patches,
            sides=self.sides,
            vertices=self.vertices,
            edge_ends=self.ends[self.owner],
            edge_side=self.side[self.owner],
            edge_copy=self.copy[self.owner],
            face_sides=tuple(start + np.arange(sides) for start, (sides, _) in zip(side_starts, counts, strict=False)),
            face_edges=tuple(self.edge[block] for block in blocks),
            face_forward=tuple(self.forward[block] for block in blocks),
            caps=(),
        )

    def _is_pole(self, use: int) -> bool:
        patch, side = self.sides[self.side[use]]
        on_axis = bool(length(patch.along(side, np.zeros(()))[:2]) <= WELD)
        return on_axis and isinstance(patch.support, Cone | Sphere)


def _clusters(count: int, pairs: Indices) -> tuple[Indices, Indices]:
    """Return each item's cluster, and each cluster's first item."""
    labels = groups(count, pairs)
    return labels, np.unique(labels, return_index=True)[1]
