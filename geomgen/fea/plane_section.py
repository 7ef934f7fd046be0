"""A plane section through a mesh of solid elements, with a nodal field on it."""

from itertools import product

import numpy as np
from scipy.spatial import Delaunay

from geomgen.fea.mesh import Mesh
from geomgen.geometry.arrays import Array, Indices

_STEPS = 4  # along each edge of an element, which is curved, and over which the field is not linear
# With a tetrahedron's corners sorted by height, and by how many lie below the plane: the edges that it cuts, in turn.
_CUT_EDGES = np.array(
    [
        [(0, 1), (0, 2), (0, 3), (0, 3)],
        [(0, 2), (0, 3), (1, 3), (1, 2)],
        [(0, 3), (1, 3), (2, 3), (2, 3)],
    ]
)


def plane_section(mesh: Mesh, values: Array, point: Array, normal: Array) -> tuple[Array, Array, Indices]:
    """Return the section's (n, 3, 3) triangles, the (n, 3) values at their corners, and the element of each.

    The plane passes through `point`. `values` are at the mesh's nodes, and follow the elements' shape functions.
    """
    heights = (mesh.nodes - point) @ normal
    own = heights[mesh.cells]
    near = np.flatnonzero(np.abs(own).min(axis=1) <= np.ptp(own, axis=1))
    lattice = np.array(list(product(range(_STEPS + 1), repeat=3)))
    if mesh.element.simplex:
        lattice = lattice[lattice.sum(axis=1) <= _STEPS]
    # Each element is split into small tetrahedra, whose corners hold x, y, z, the value and the height.
    table = mesh.element.shapes(lattice / _STEPS) @ np.column_stack([mesh.nodes, values, heights])[mesh.cells[near]]
    pieces = Delaunay(lattice).simplices
    below = (table[..., 4] < 0)[:, pieces].sum(axis=2)
    element, piece = np.nonzero(below % 4)
    corners = table[element[:, None], pieces[piece]]
    corners = np.take_along_axis(corners, corners[..., 4:].argsort(axis=1), axis=1)
    low, high = np.moveaxis(
        corners[np.arange(len(corners))[:, None, None], _CUT_EDGES[below[element, piece] - 1]], 2, 0
    )
    polygons = low + (high - low) * (low[..., 4:] / (low[..., 4:] - high[..., 4:]))
    triangles = polygons[:, [(0, 1, 2), (0, 2, 3)]].reshape(-1, 3, 5)
    return triangles[..., :3], triangles[..., 3], np.repeat(near[element], 2)
