"""A structured mesh over three teeth and the rim below them, held at its cut edges. Lengths are in modules.

Its nodes move smoothly with the outline, so stresses found on it can be interpolated and solved for.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geomgen.analysis.tooth_elasticity.finite_prisms import PrismMesh, grid_elements
from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices, length, lerp
from geomgen.geometry.outline import PolarCurve

_RIM = 4.0  # its depth under a rack; a small gear's is less


@dataclass(frozen=True)
class ThreeTeeth:
    """The middle one of the three teeth stands on +X. They mirror each other in Y, so only the +Y half is meshed."""

    mesh: PrismMesh
    outline: Indices  # the nodes up the middle tooth's +Y side, from the middle of the space
    on_mirror: Indices  # the nodes on Y = 0
    # Stress is read on this many edges. The top of the fillet is left out: a load just above it would disturb it.
    fillet_edges: int


def three_teeth(outline: Sequence[PolarCurve], teeth: float, fillet_top: float, fineness: int = 1) -> ThreeTeeth:
    """Mesh the teeth of which `outline` is one side, from root to tip, most finely below the radius `fillet_top`."""
    half_pitch = math.pi / teeth
    samples = [curve.at(np.linspace(0, 1, 200)) for curve in outline]
    radius, angle = np.concatenate(samples, axis=1)
    radius, angle = np.append(radius[0], radius), np.append(half_pitch, angle)  # from the middle of the space
    travelled = np.append(0, np.cumsum(length(np.diff(_points(radius, angle), axis=0))))
    fillet_length = float(np.interp(fillet_top, radius, travelled))
    bottom = radius[0] * math.exp(-_RIM / radius[0])
    inwards = _with_middles(np.linspace(0, 1, 4 * fineness + 1) ** 2)

    def half_tooth(rim: int, fillet: int, flank: int) -> Array:
        """Return (rows, columns, 2) radii and angles, with so many elements along the fillet and along the flank.

        The rows of the first `rim` elements run from the outline to the rim's bottom, the rest to the tooth's middle.
        """
        on_fillet = np.linspace(0, fillet_length, 2 * fillet + 1)
        on_flank = np.linspace(fillet_length, travelled[-1], 2 * flank + 1)
        along = np.append(on_fillet, on_flank[1:])
        outer_radius, outer_angle = np.interp(along, travelled, radius), np.interp(along, travelled, angle)
        rise = np.linspace(0, 1, 2 * (fillet + flank - rim) + 1)
        # The rows fan out round the fillet, and lie nearly square to the flank above it.
        drop = (outer_radius[2 * rim] - bottom) * (1 - rise) ** 3
        inner_radius = np.append(np.full(2 * rim, bottom), outer_radius[2 * rim :] - drop)
        inner_radius[1::2] = (inner_radius[:-1:2] + inner_radius[2::2]) / 2
        inner_angle = np.append(np.linspace(half_pitch, 0, 2 * rim + 1), np.zeros(len(rise) - 1))
        outer, inner = np.column_stack([outer_radius, outer_angle]), np.column_stack([inner_radius, inner_angle])
        return lerp(outer[:, None], inner[:, None], inwards[:, None])

    middle = half_tooth(rim=2 * fineness, fillet=8 * fineness, flank=5 * fineness)
    neighbour = half_tooth(rim=fineness, fillet=3 * fineness, flank=fineness)
    blocks = [middle, *(neighbour * [1, side] + [0, 2 * half_pitch] for side in (-1, 1))]
    (radii, angles), grids = _joined(blocks, half_pitch)
    elements = np.concatenate([grid_elements(grid) for grid in grids])
    held = (radii < bottom + 1e-9) | (angles > (3 - 1e-9) * half_pitch)
    # The stiffness has a narrow band if the nodes run row by row: down the middle tooth, and up all of its neighbour.
    order = np.concatenate([grids[0][::-1].ravel(), np.hstack([grids[1], grids[2][:, ::-1]]).ravel()])
    order = order[np.sort(np.unique(order, return_index=True)[1])]
    mesh = PrismMesh(_points(radii, angles), elements, free=order[~held[order]])
    if mesh.folded:
        raise GeometryError("the tooth's section could not be meshed for its root stress")
    return ThreeTeeth(
        mesh, outline=grids[0][:, 0], on_mirror=np.flatnonzero(angles < 1e-9 * half_pitch), fillet_edges=6 * fineness
    )


def _joined(blocks: list[Array], half_pitch: float) -> tuple[Array, list[Indices]]:
    """Return the (2, nodes) radii and angles of the distinct nodes, and each block's grid of their numbers."""
    polar = np.concatenate([block.reshape(-1, 2) for block in blocks])
    # Blocks share a side only where its nodes come from the same figures, so that they agree to rounding.
    keys = np.column_stack([polar[:, 0], np.round(polar[:, 1] / half_pitch, 9) + 0.0])
    _, first, numbers = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    rows = numbers.reshape(-1, blocks[0].shape[1])
    return polar[first].T, np.split(rows, np.cumsum([len(block) for block in blocks])[:-1])


def _points(radius: Array, angle: Array) -> Array:
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=-1)


def _with_middles(ends: Array) -> Array:
    return np.interp(np.arange(2 * len(ends) - 1) / 2, np.arange(len(ends)), ends)
