"""The flattening of two flanks under patches of pressure, each flank taken as an elastic half space.

Boussinesq's displacement under a point force is integrated over rectangular cells (Johnson, Contact Mechanics,
sections 3.2 and 3.3).
"""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from geomgen.analysis.material import Material
from geomgen.geometry.arrays import Array


def half_space_compliance(
    material: Material,
    *,
    depths: Sequence[Array],
    shape: tuple[int, int],
    cell: tuple[Array, Array],
    margins: tuple[Array, Array],
    bounded: bool,
) -> Array:
    """Return how far the surfaces give at each cell's centre, for a force spread evenly over each other cell.

    The ends of the face are free edges. They mirror the pressure, which takes away the half space's support beyond.

    Args:
        material: That of both bodies.
        depths: For each body, the (pairs,) depths in mm of the points that its displacement is measured against.
        shape: The grid on each pair of flanks has so many columns along the face, and rows across it.
        cell: The (pairs,) lengths and widths of a cell, in mm.
        margins: The (pairs,) distances in mm from the grid to the near and to the far end of the face.
        bounded: The grid's other two sides are free edges too.

    Returns:
        The (pairs, cells, cells) compliances in mm/N. Cells are counted column by column.
    """
    columns, rows = shape
    cell_length, cell_width = (size[:, None, None] for size in cell)
    images = _images(rows, bounded)
    y = (np.arange(len(images) + 1) - 0.5) * cell_width

    # A cell acts on those that lie whole cells further along the face, and so does its image in each end.
    direct, mirrored = np.arange(columns + 1) - 0.5, np.arange(2 * columns) + 0.5
    near, far = (2 * margin[:, None] + mirrored * cell[0][:, None] for margin in margins)
    x = np.concatenate([direct * cell[0][:, None], near, far], axis=1)[..., None]
    corners = _under_corners(x, y, [depth[:, None, None] for depth in depths], material)
    strips = corners[:, 1:] - corners[:, :-1]
    per_force = (strips[..., 1:] - strips[..., :-1]) / (cell_length * cell_width)
    ahead, near, far = per_force[:, :columns], per_force[:, columns + 1 : 3 * columns], per_force[:, 3 * columns + 1 :]

    def by_cell(by_column: Array) -> Array:
        """Return (pairs, columns, rows, cells) from (pairs, 2 columns − 1, distances), each column starting one on."""
        blocks = (by_column @ images).reshape(len(by_column), -1, rows, rows)
        lines = blocks.swapaxes(1, 2).reshape(len(by_column), rows, -1)
        return sliding_window_view(lines, columns * rows, axis=2)[:, :, ::rows].swapaxes(1, 2)

    # The direct part goes by the difference of two columns' numbers, and the images by their sum.
    by_difference = by_cell(np.concatenate([ahead[:, :0:-1], ahead], axis=1))[:, ::-1]
    whole = np.add(by_difference, by_cell(near + far[:, ::-1]), order="C")
    return np.asarray(whole.reshape(-1, columns * rows, columns * rows))


@cache
def _images(rows: int, bounded: bool) -> Array:
    """Return (distances, rows × rows): how often each row lies so many rows from each other, or from its images."""
    row = np.arange(rows)
    direct, mirrored = row[:, None] - row, row[:, None] + row + 1
    # Two facing mirrors repeat the grid with this period. Images beyond these add nothing.
    period = 2 * rows
    images = [direct + count * period for count in (-1, 0, 1)] + [mirrored + count * period for count in (-1, 0, 1, -2)]
    apart = np.abs(images if bounded else [direct]).reshape(-1, rows * rows)
    return np.asarray((apart == np.arange(apart.max() + 1)[:, None, None]).sum(axis=1), dtype=float)


def _under_corners(x: Array, y: Array, depths: Sequence[Array], material: Material) -> Array:
    """Return the displacement at the corner of an x × y rectangle of unit pressure, summed over the bodies.

    Each body's is that of its surface, less that at its depth.
    """
    poisson = material.poisson_ratio
    bodies, area, diagonal = len(depths), x * y, x**2 + y**2
    along, across = bodies * np.arcsinh(y / np.abs(x)), bodies * np.arcsinh(x / np.abs(y))
    solid_angles = np.zeros(area.shape)
    for depth in depths:
        along -= np.arcsinh(y / np.hypot(x, depth))
        across -= np.arcsinh(x / np.hypot(y, depth))
        solid_angles += depth * np.arctan(area / (depth * np.sqrt(diagonal + depth**2)))
    shortening = (1 - poisson) * (x * along + y * across) + (0.5 - poisson) * solid_angles
    return np.asarray((1 + poisson) / (math.pi * material.elastic_modulus) * shortening)
