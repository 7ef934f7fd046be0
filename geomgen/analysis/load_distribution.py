"""How a force is distributed over the cells of several pairs of flanks: a linear complementarity problem."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices

Mask = NDArray[np.bool_]

_MOST_STEPS = 400
_PATIENCE = 4  # steps without progress before only one cell of each pair, and then one in all, may change
_ROUNDING = 1e-9


@dataclass(frozen=True)
class CellCompliance:
    """The cells give by so many mm/N. Pairs act on each other only through a few weighted sums of their forces."""

    own: Array  # (pairs, cells, cells), within each pair
    waves: Array  # (pairs, cells, waves), the weights of those sums
    shared: Array  # (waves, pairs, pairs), between the sums

    def deflection(self, forces: Array) -> Array:
        """Return the (pairs, cells) deflections in mm under (pairs, cells) forces in N."""
        sums = np.einsum("jcw,jc->jw", self.waves, forces)
        passed = np.einsum("wij,jw->iw", self.shared, sums)
        return np.asarray((self.own @ forces[..., None] + self.waves @ passed[..., None])[..., 0])

    def levered(self, levers: Array) -> "CellCompliance":
        """Return the compliance for forces that are multiplied, and deflections divided, by (pairs, cells) levers."""
        own = self.own / (levers[:, :, None] * levers[:, None, :])
        return CellCompliance(own, self.waves / levers[..., None], self.shared)


def distribute_load(gaps: Array, compliance: CellCompliance, total: float, touching: Mask) -> tuple[Array, float]:
    """Return the (pairs, cells) forces in N that add up to `total`, and the approach of the flanks in mm.

    No cell pulls, none overlaps, and only closed ones carry load. `gaps` are the unloaded ones in mm, and `touching` is
    a first guess. The method is block pivoting: all cells that break a condition change sides at once. If that goes
    in circles, fewer change at a time.
    """
    least = gaps.min()
    gaps = gaps - least
    touching = touching | (gaps == 0)
    fewest_wrong, stalled = touching.size + 1, 0
    closings = np.concatenate([np.ones((*gaps.shape, 1)), -gaps[..., None], compliance.waves], axis=2)
    alone, changed = np.zeros(closings.shape), touching
    for _ in range(_MOST_STEPS):
        for pair in changed.any(axis=1).nonzero()[0]:
            alone[pair] = _alone(compliance.own[pair], closings[pair], touching[pair])
        forces, approach = _bonded(alone, compliance, total, touching.any(axis=1).nonzero()[0])
        opening = gaps + compliance.deflection(forces) - approach
        if not np.isfinite(opening).all():
            break
        pulls = forces < -_ROUNDING * total / gaps.size
        overlaps = opening < -_ROUNDING * approach
        wrong = np.where(touching, pulls, overlaps)
        count = int(wrong.sum())
        if not count:
            return np.maximum(forces, 0), approach + least
        stalled = 0 if count < fewest_wrong else stalled + 1
        fewest_wrong = min(fewest_wrong, count)
        if stalled >= 5 * _PATIENCE:
            wrong &= np.cumsum(wrong).reshape(wrong.shape) == 1
        elif stalled > _PATIENCE:
            wrong &= np.cumsum(wrong, axis=1) == 1
        touching, changed = touching ^ wrong, wrong
    raise GeometryError("the loaded tooth contact did not converge: no set of touching cells carries the load")


def _alone(own: Array, closings: Array, touching: Mask) -> Array:
    """Return the (cells, cases) forces with which one pair's `touching` cells give by (cells, cases) `closings`."""
    forces, cells = np.zeros(closings.shape), touching.nonzero()[0]
    if len(cells):
        matrix = own.take(cells, axis=0).take(cells, axis=1)
        # The matrix is symmetric, so its transpose gives LAPACK the order that it wants without a copy.
        _, solved, indefinite = dposv(matrix.T, closings[cells], lower=True)
        forces[cells] = np.linalg.solve(matrix, closings[cells]) if indefinite else solved
    return forces


def _bonded(alone: Array, compliance: CellCompliance, total: float, loaded: Indices) -> tuple[Array, float]:
    """Return the forces and the approach of the `loaded` pairs together, even where cells must pull.

    `alone` holds each pair's own (cells, cases) forces: for a unit approach, for its gaps, and for each wave.
    """
    sums = compliance.waves[loaded].swapaxes(1, 2) @ alone[loaded]

    # What the pairs pass to each other is one small system (the Woodbury identity).
    shared = compliance.shared[:, loaded[:, None], loaded]
    size = len(loaded) * sums.shape[1]
    feedback = np.einsum("wij,jwv->iwjv", shared, sums[..., 2:]).reshape(size, size)
    direct = np.einsum("wij,jwc->iwc", shared, sums[..., :2]).reshape(size, 2)
    passed = np.zeros((len(alone), sums.shape[1], 2))
    passed[loaded] = np.linalg.solve(np.eye(size) + feedback, direct).reshape(len(loaded), -1, 2)
    together = alone[..., :2] - alone[..., 2:] @ passed

    per_approach, without_approach = together[..., 0], together[..., 1]
    approach = float((total - without_approach.sum()) / per_approach.sum())
    return without_approach + approach * per_approach, approach
