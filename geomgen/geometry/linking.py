"""Which points coincide, and which items are linked.

scipy does both, but importing it takes as long as all the rest of writing an STL file.
"""

import numpy as np

from geomgen.geometry.arrays import Array, Indices, length

# No symmetry of a part lines up with this direction, so few points share a height along it.
_SKEW = np.array([0.5377, 0.3188, 0.7805]) / np.linalg.norm([0.5377, 0.3188, 0.7805])


def close_pairs(points: Array, distance: float) -> Indices:
    """Return the (pairs, 2) indices of those (n, 3) points that lie within a small `distance` of each other."""
    heights = points @ _SKEW
    order = np.argsort(heights)
    heights = heights[order]
    found = [np.empty((0, 2), dtype=np.intp)]
    # Each point is compared with the next in height, then with the one after, until they are too far above it.
    lower, step = np.arange(len(points) - 1), 1
    while len(lower):
        lower = lower[heights[lower + step] - heights[lower] <= distance]
        pairs = order[np.column_stack([lower, lower + step])]
        found.append(pairs[length(points[pairs[:, 0]] - points[pairs[:, 1]]) <= distance])
        step += 1
        lower = lower[lower + step < len(points)]
    return np.concatenate(found)


def in_balls(centres: Array, radii: Array, points: Array) -> tuple[Indices, Indices]:
    """Return the indices of a ball and of a point, for each of (n, 3) points that lies in one of some balls."""
    heights = points @ _SKEW
    order = np.argsort(heights)
    # Only the points within a ball's range of heights can lie in it.
    firsts = np.searchsorted(heights[order], centres @ _SKEW - radii, "left")
    counts = np.searchsorted(heights[order], centres @ _SKEW + radii, "right") - firsts
    ball = np.repeat(np.arange(len(centres)), counts)
    point = order[np.arange(len(ball)) + (firsts - (np.cumsum(counts) - counts))[ball]]
    inside = length(points[point] - centres[ball]) <= radii[ball]
    return ball[inside], point[inside]


def groups(count: int, pairs: Indices) -> Indices:
    """Return a label for each of `count` items, the same for all that the (n, 2) pairs link.

    The groups are numbered in the order of their first items.
    """
    leader = np.arange(count)  # each item points to the lowest that it is known to be linked with
    while True:
        pairs = leader[pairs]
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        if not len(pairs):
            break
        np.minimum.at(leader, pairs.max(axis=1), pairs.min(axis=1))
        while not np.array_equal(leader, above := leader[leader]):
            leader = above
    labels = np.cumsum(leader == np.arange(count)) - 1
    return np.asarray(labels[leader])
