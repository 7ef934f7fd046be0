"""Closed polygons in the plane, as (n, 2) arrays."""

import numpy as np
from numpy.typing import NDArray

from geomgen.geometry.arrays import Array


def signed_area(polygon: Array) -> Array:
    """Return the area of each (..., n, 2) polygon by the shoelace formula. It is positive when anticlockwise."""
    offsets = polygon[..., 1:, :] - polygon[..., :1, :]
    x, y = offsets[..., 0], offsets[..., 1]
    return np.asarray((x[..., :-1] * y[..., 1:] - y[..., :-1] * x[..., 1:]).sum(axis=-1) / 2)


def contains(polygon: Array, points: Array) -> NDArray[np.bool_]:
    """Return which of the (k, 2) points lie inside, by counting the sides that a ray along +X crosses."""
    start = polygon - points[:, None]  # (k, n, 2), from each point to the start of each side
    step = np.roll(polygon, -1, axis=0) - polygon
    straddles = (start[..., 1] > 0) != (np.roll(start[..., 1], -1, axis=1) > 0)
    anticlockwise = start[..., 0] * step[:, 1] - start[..., 1] * step[:, 0] > 0
    ahead = anticlockwise == (step[:, 1] > 0)
    return np.asarray(np.count_nonzero(straddles & ahead, axis=1) % 2 == 1)
