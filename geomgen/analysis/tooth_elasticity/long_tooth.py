"""The root stress of a long, straight tooth of any outline under a load on part of it. Lengths are in modules.

The stress is solved for a few waves of load along the tooth, and summed to that of even strips of load. Spots and
slanting lines of contact are then put together from strips.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import ArrayLike

from geomgen.analysis.material import Material
from geomgen.analysis.tooth_elasticity.finite_prisms import FinitePrisms, SurfacePoints
from geomgen.analysis.tooth_elasticity.three_teeth_mesh import three_teeth
from geomgen.geometry.arrays import Array, length
from geomgen.geometry.outline import PolarCurve

# The stress is tabulated for strips of load with these half lengths. The last acts as an endless one.
_HALF_LENGTHS = 16 * np.linspace(0, 1, 49) ** 2

# With q the wave number, stress is nearly a polynomial in q / (q + _WAVE_SCALE), and vanishes where that is 1.
_WAVE_SCALE = 1.5
_WAVE_NODES = (1 - np.cos(np.linspace(0, np.pi, 8))) / 2
_GAUSS_POINTS = np.array([-1, 1]) / np.sqrt(3)  # of an edge, where its strain is most accurate


def strip_stresses(
    outline: Sequence[PolarCurve],
    *,
    teeth: float,
    fillet_top: float,
    load_radii: ArrayLike,
    poisson_ratio: float = 0.3,
    fineness: int = 1,
) -> Array:
    """Return the tension along the fillet under the middle of a strip of unit normal load per length.

    Args:
        outline: One side of the tooth, from root to tip. The load and the stress are both on this side.
        teeth: The tooth count, which need not be whole.
        fillet_top: The radius at which the fillet ends.
        load_radii: The radii at which the flank is loaded, each in turn.
        poisson_ratio: That of the material. Its elastic modulus does not bear on the stress.
        fineness: A factor on the number of elements each way.

    Returns:
        A (half lengths, points of the fillet, loads) table, for `spot_stress` and `line_stress`.
    """
    section = three_teeth(outline, teeth, fillet_top, fineness)
    mesh, nodes = section.mesh, section.outline
    material = Material(elastic_modulus=1.0, poisson_ratio=poisson_ratio)

    radii = np.atleast_1d(np.asarray(load_radii, dtype=float))
    load_places = np.interp(radii, length(mesh.nodes[nodes]), np.arange(len(nodes)))
    loads = SurfacePoints.along(nodes, load_places).normal_loads(mesh)
    edge_middles = 2 * np.arange(section.fillet_edges) + 1
    fillet = SurfacePoints.along(nodes, (edge_middles[:, None] + _GAUSS_POINTS).ravel())
    prisms = FinitePrisms(mesh, material, np.concatenate([loads, *fillet.stress_gauges(mesh, material)]))

    # A load on one side is the mean of a symmetric and an antisymmetric one, and each holds the mirror plane its way.
    symmetric, antisymmetric = np.zeros((2, len(mesh.nodes), 3), dtype=bool)
    symmetric[section.on_mirror], antisymmetric[section.on_mirror] = (False, True, False), (True, False, True)

    stresses = []
    for wave_number in _WAVE_SCALE * _WAVE_NODES[:-1] / (1 - _WAVE_NODES[:-1]):
        one, other = (prisms.response(wave_number, len(loads), held) for held in (symmetric, antisymmetric))
        in_plane, lengthwise = np.split((one + other) / 2, 2)
        stresses.append(in_plane + wave_number * lengthwise)
    return np.tensordot(_waves_to_strips(), np.array(stresses), 1)


def spot_stress(strips: Array, half_length: ArrayLike) -> Array:
    """Return the greatest stress from a unit force in a Hertz ellipse, whose load along the tooth is a parabola.

    `strips` is the (half lengths, points) table of one load radius. The result has the shape of `half_length`.
    """
    half_length = np.asarray(half_length, dtype=float)
    # A parabola is a stack of strips, in which the strip of relative length s has the weight 2s.
    share = (np.arange(64) + 0.5) / 64
    layers = _interpolated(strips, half_length[..., None] * share)
    stacked = np.moveaxis(layers, -1, -2) @ (2 * share / len(share))
    peak_load = 0.75 / half_length
    return np.asarray(peak_load * stacked.max(axis=-1))


def walled_spot_stress(strips: Array, half_length: float, width: float) -> float:
    """Return `spot_stress` in the middle of a tooth that is only `width` long, whose ends are taken as mirrors."""
    share = (np.arange(64) + 0.5) / 64
    reach = min(half_length, width / 2) * share
    layers = _interpolated(strips, reach)
    # A pair of images is the difference of two strips. Beyond the table's last length they add nothing.
    for offset in np.arange(width, _HALF_LENGTHS[-1], width):
        layers = layers + _interpolated(strips, offset + reach) - _interpolated(strips, offset - reach)
    return float((2 * share / len(share) @ layers).max() * 0.75 / min(half_length, width / 2))


def line_stress(strips: Array, shares: Array, step: float) -> float:
    """Return the greatest stress from unit load per length on a line of contact that climbs the flank.

    The line stays at each load radius of `strips` for the length `step`. `shares` (loads,) says how much of each such
    piece is loaded.
    """
    count = len(shares)
    ends = (np.arange(2 * count) - count + 0.5) * step
    # A load from the section out to one side is half a strip, and a piece is the difference of two of those.
    one_sided = np.sign(ends)[:, None, None] * _interpolated(strips, np.abs(ends)) / 2
    by_offset = np.diff(one_sided, axis=0)
    pieces = np.arange(count)
    offsets = pieces[:, None] - pieces + count - 1
    stresses = by_offset[offsets, :, pieces]  # (section, loaded piece, point of the fillet)
    return float((shares @ stresses).max())


def _interpolated(strips: Array, half_length: Array) -> Array:
    """Return the table at any half lengths, whose axes take the place of its first."""
    place = np.interp(half_length, _HALF_LENGTHS, np.arange(len(_HALF_LENGTHS)))
    below = np.minimum(place.astype(int), len(_HALF_LENGTHS) - 2)
    part = (place - below).reshape(*place.shape, *(1,) * (strips.ndim - 1))
    return np.asarray(strips[below] * (1 - part) + strips[below + 1] * part)


@cache
def _waves_to_strips() -> Array:
    """Return the (half lengths, waves) weights that sum the solved waves to strips.

    By Fourier's integral, a strip of half length d holds the wave q with the density (2/π) sin(q d) / q.
    """
    step, degree = 0.02, len(_WAVE_NODES) - 1
    q = np.arange(step / 2, 60, step)
    to_series = np.linalg.inv(chebvander(2 * _WAVE_NODES - 1, degree))
    interpolation = chebvander(2 * q / (q + _WAVE_SCALE) - 1, degree) @ to_series
    density = 2 / np.pi * np.sin(_HALF_LENGTHS[:, None] * q) / q
    weights = step * density @ interpolation[:, :-1]
    weights[-1] = np.eye(degree)[0]  # an endless strip is plane strain
    return np.asarray(weights)
