"""What the page needs to know of a part's flanks to colour them, and to find their gap to a mate as they move."""

from typing import Any

import numpy as np

from geomgen.geometry.arrays import Array, cross, length, unit
from geomgen.geometry.curvature import curvature
from geomgen.view.skins import Face, inset


def flank_data(face: Face) -> dict[str, Any]:
    """Return what the page needs of a flank at each point.

    The principal curvatures come with the stronger first, and `direction` is its direction.
    """
    values, directions = curvature(face.patch.surface, *inset(face.uv).T).principal()
    order = np.argsort(-np.abs(values), axis=1)
    # Rounded, so that a straight line's curvature is 0 and not the noise of the differences.
    stronger, weaker = np.round(np.take_along_axis(values, order, axis=1), 7).T
    outwards, margin = _margins(face)
    relief = face.patch.relief(*face.uv.T) if face.patch.relief else 0.0
    return {
        "stronger": stronger,
        "weaker": weaker,
        "direction": directions[np.arange(len(order)), order[:, 0]],
        "relief": 1000 * np.broadcast_to(relief, margin.shape),
        "outwards": outwards,
        "margin": margin,
    }


def _margins(face: Face) -> tuple[Array, Array]:
    """Return the way to the nearest end of the flank, and how far it is."""
    if not len(face.flank_ends):
        return np.zeros_like(face.points), np.ones(len(face.points))
    start, end = np.moveaxis(face.points[face.flank_ends], 1, 0)
    # By the middles of the chords alone, a long chord would lose its own points to a short one round the corner.
    chord, nearest = end - start, []
    for points in np.array_split(face.points, 1 + len(face.points) * len(start) // 500_000):
        # These are (3, points, chords), since numpy is slow along a short last axis.
        offsets = np.subtract(points.T[:, :, None], start.T[:, None], order="C")
        along = np.clip(np.einsum("ipc,ic->pc", offsets, chord.T) / length(chord) ** 2, 0, 1)
        offsets -= np.multiply(along, chord.T[:, None], order="C")
        nearest.append(np.einsum("ipc,ipc->pc", offsets, offsets).argmin(axis=1))
    index = np.concatenate(nearest)
    outwards = unit(cross(chord[index], face.normals) + 1e-100)
    return outwards, np.einsum("pi,pi->p", start[index] - face.points, outwards)
