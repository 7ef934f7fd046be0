"""The finite prism method: a straight tooth, meshed only in its section, under a load that is a wave along its length.

Under a load that varies as cos(q z), the displacements along x and y vary as cos(q z) and that along z as sin(q z).
So each wave number q is a plane problem with three displacements to a node, and q = 0 is plane strain. Any load is a
sum of such waves.

The elements are assembled here because scikit-fem took about five times as long on a mesh of three teeth.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_solve_banded, cholesky_banded
from scipy.linalg.blas import dtbsv

from geomgen.analysis.material import Material
from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices, length

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(3)
_XX, _YY, _ZZ, _XY, _XZ, _YZ = range(6)
_RIGID = 1e20  # times its own stiffness, a spring holds a displacement to within rounding


@dataclass(frozen=True)
class PrismMesh:
    """A section of a tooth is divided into nine-node quadrilaterals."""

    nodes: Array  # (nodes, 2), x and y
    elements: Indices  # (elements, 9), each a block of 3 × 3 nodes, row by row
    free: Indices  # the nodes that are not held, in an order that keeps neighbours close

    def jacobians(self) -> Array:
        """Return the (elements, Gauss points, 2, 2) derivatives of x and y by the elements' own coordinates."""
        return np.asarray(_element_shapes()[1] @ self.nodes[self.elements][:, None])

    @property
    def folded(self) -> bool:
        """An element is folded if a part of it is turned inside out."""
        areas = np.linalg.det(self.jacobians())
        return bool(np.any(areas * areas[:, :1] <= 0))


def grid_elements(grid: Indices) -> Indices:
    """Return the (elements, 9) that cover a grid of node numbers with an odd number of rows and of columns."""
    return np.lib.stride_tricks.sliding_window_view(grid, (3, 3))[::2, ::2].reshape(-1, 9)


class FinitePrisms:
    """The stiffness of a mesh is solved for any wave number.

    Loads and measurements are both given as probes: (probes, nodes, 3) weights on the displacements of the nodes. As
    a load, a probe holds forces per unit length of tooth. As a gauge, it reads the weighted sum of the displacements.
    """

    def __init__(self, mesh: PrismMesh, material: Material, probes: Array) -> None:
        self._bands = _stiffness_bands(mesh, material)
        self._free = mesh.free
        self._probes = np.asfortranarray(probes[:, mesh.free].reshape(len(probes), -1).T)
        self._starts = (self._probes != 0).argmax(axis=0).tolist()  # before these, a probe's L⁻¹ P is zero too

    def flexibility(self, wave_number: float) -> Array:
        """Return what each probe reads under each probe's load, as a symmetric (probes, probes) matrix."""
        # With the stiffness K = L Lᵀ, Pᵀ K⁻¹ P needs only the one triangular solution L⁻¹ P.
        factor, half = self._factor(wave_number), np.zeros_like(self._probes)
        for column, start in enumerate(self._starts):
            half[start:, column] = dtbsv(len(factor) - 1, factor[:, start:], self._probes[start:, column], lower=True)
        return np.asarray(half.T @ half)

    def response(self, wave_number: float, loads: int, held: NDArray[np.bool_] | None = None) -> Array:
        """Return what the other probes read under the first `loads` of them, as (probes − loads, loads).

        `held` marks any of the (nodes, 3) displacements that are held besides those of the mesh's own held nodes.
        """
        moved = cho_solve_banded((self._factor(wave_number, held), True), self._probes[:, :loads], check_finite=False)
        return np.asarray(self._probes[:, loads:].T @ moved)

    def _factor(self, wave_number: float, held: NDArray[np.bool_] | None = None) -> Array:
        # This is K0 + q K1 + q² K2, summed in place: copies of the band would take as long as its factor.
        band = wave_number * self._bands[2]
        band += self._bands[1]
        band *= wave_number
        band += self._bands[0]
        if held is not None:
            band[0, held[self._free].ravel()] *= _RIGID
        try:
            return np.asarray(cholesky_banded(band, lower=True, overwrite_ab=True, check_finite=False))
        except np.linalg.LinAlgError:
            raise GeometryError("the finite elements of a tooth are too distorted to solve") from None


@dataclass(frozen=True)
class SurfacePoints:
    """Points on the outline of a mesh are each interpolated from k nodes. All three arrays are (points, k)."""

    nodes: Indices
    weights: Array  # of the nodes' values, for the value at the point
    slopes: Array  # the same for its derivative along the outline

    @staticmethod
    def along(outline: Indices, places: Array) -> "SurfacePoints":
        """Return the points at fractional `places` in the row of nodes `outline`, by the elements' own parabolas."""
        edge = np.minimum(places // 2, len(outline) // 2 - 1).astype(int)
        return SurfacePoints(outline[2 * edge[:, None] + np.arange(3)], *_shape_functions(places - 2 * edge - 1))

    @staticmethod
    def between(outline: Indices) -> "SurfacePoints":
        """Return the middles of the chords from each node of `outline` to the next."""
        ends = np.column_stack([outline[:-1], outline[1:]])
        return SurfacePoints(ends, np.full(ends.shape, 0.5), np.broadcast_to([-1.0, 1.0], ends.shape))

    def normal_loads(self, mesh: PrismMesh) -> Array:
        """Return the probes of a unit force at each point, square to the outline and to the right of its way."""
        tangents = self._tangents(mesh)
        normals = tangents[:, ::-1] * [1, -1] / length(tangents)[:, None]
        return self._probes(mesh, in_plane=self.weights[..., None] * normals[:, None])

    def stress_gauges(self, mesh: PrismMesh, material: Material) -> tuple[Array, Array]:
        """Return two sets of probes, A and B, such that A + q B reads the stress along the outline at wave number q.

        A free surface is in plane stress, so Hooke's law gives the stress from the two strains that lie in it.
        """
        tangents = self._tangents(mesh)
        modulus = material.elastic_modulus / (1 - material.poisson_ratio**2)
        strain = self.slopes[..., None] * (tangents / length(tangents)[:, None] ** 2)[:, None]
        return (
            self._probes(mesh, in_plane=modulus * strain),
            self._probes(mesh, lengthwise=modulus * material.poisson_ratio * self.weights),
        )

    def _tangents(self, mesh: PrismMesh) -> Array:
        return np.asarray(np.einsum("pk,pkx->px", self.slopes, mesh.nodes[self.nodes]))

    def _probes(self, mesh: PrismMesh, in_plane: Array | float = 0.0, lengthwise: Array | float = 0.0) -> Array:
        probes = np.zeros((len(self.nodes), len(mesh.nodes), 3))
        each = np.arange(len(self.nodes))[:, None]
        probes[each, self.nodes, :2] = in_plane
        probes[each, self.nodes, 2] = lengthwise
        return probes


def _shape_functions(t: Array) -> tuple[Array, Array]:
    """Return the three quadratic shape functions and their slopes, each (..., 3), for t from −1 to 1."""
    values = np.stack([t * (t - 1) / 2, 1 - t**2, t * (t + 1) / 2], axis=-1)
    slopes = np.stack([t - 0.5, -2 * t, t + 0.5], axis=-1)
    return values, slopes


def _element_shapes() -> tuple[Array, Array]:
    """Return an element's (Gauss points, nodes) shape functions, and their (Gauss points, 2, nodes) gradients."""
    values, slopes = _shape_functions(_GAUSS_POINTS)
    gradients = np.stack([np.kron(slopes, values), np.kron(values, slopes)], axis=1)
    return np.asarray(np.kron(values, values)), np.asarray(gradients)


def _element_stiffness(mesh: PrismMesh, material: Material) -> tuple[Array, Array, Array]:
    """Return K0, K1 and K2, each (elements, 27, 27), where an element's stiffness is K0 + q K1 + q² K2."""
    shapes, gradients = _element_shapes()
    jacobians = mesh.jacobians()
    areas = np.abs(np.linalg.det(jacobians)) * np.kron(_GAUSS_WEIGHTS, _GAUSS_WEIGHTS)
    by_x, by_y = np.moveaxis(np.linalg.solve(jacobians, gradients), -2, 0)

    # The strain is `plane` + q × `wave`. Their axes are element, Gauss point, strain, node and displacement.
    plane, wave = np.zeros((2, len(mesh.elements), 9, 6, 9, 3))
    plane[:, :, _XX, :, 0] = plane[:, :, _XY, :, 1] = plane[:, :, _XZ, :, 2] = by_x
    plane[:, :, _YY, :, 1] = plane[:, :, _XY, :, 0] = plane[:, :, _YZ, :, 2] = by_y
    wave[:, :, _ZZ, :, 2] = shapes
    wave[:, :, _XZ, :, 0] = wave[:, :, _YZ, :, 1] = -shapes

    poisson = material.poisson_ratio
    shear_modulus = material.elastic_modulus / (2 * (1 + poisson))
    hooke = shear_modulus * np.diag([2.0, 2, 2, 1, 1, 1])
    hooke[:3, :3] += 2 * shear_modulus * poisson / (1 - 2 * poisson)

    def work(strain: Array, other: Array) -> Array:
        """Integrate the work that the stress of `other` does on `strain` over each element."""
        stress = areas[..., None, None] * (hooke @ other.reshape(-1, 9, 6, 27))
        return np.asarray(strain.reshape(-1, 54, 27).swapaxes(1, 2) @ stress.reshape(-1, 54, 27))

    mixed = work(plane, wave)
    return work(plane, plane), mixed + mixed.swapaxes(1, 2), work(wave, wave)


def _stiffness_bands(mesh: PrismMesh, material: Material) -> list[Array]:
    """Return K0, K1 and K2 of the free nodes, in LAPACK's lower band storage."""
    rank = np.full(len(mesh.nodes), -1)  # held nodes get negative freedoms
    rank[mesh.free] = np.arange(len(mesh.free))
    freedoms = (3 * rank[mesh.elements][..., None] + np.arange(3)).reshape(-1, 27)
    row, column = np.broadcast_arrays(freedoms[:, :, None], freedoms[:, None, :])
    stored = (row >= column) & (column >= 0)
    diagonal, column = (row - column)[stored], column[stored]
    count, width = 3 * len(mesh.free), int(diagonal.max()) + 1
    places = column * width + diagonal
    sums = [np.bincount(places, term[stored], count * width) for term in _element_stiffness(mesh, material)]
    return [np.asarray(band, dtype=float).reshape(count, width).T for band in sums]
