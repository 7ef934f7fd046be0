"""B-splines that follow an exact curve or surface to a tolerance, with few poles."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import accumulate, pairwise

import numpy as np

from geomgen.errors import GeometryError
from geomgen.geometry import chebyshev
from geomgen.geometry.arrays import Array, Indices, length, lerp
from geomgen.geometry.patches import Surface, mirrored

# Up to degree 9, a flank needs about as many poles at 4e-8 mm as it would at 4e-6 mm with degree 5.
_DEGREES = (3, 5, 7, 9)
_MOST_POLES = 2000
_SHORTEST_SPAN = 1e-9
# Closer together near the knots, where the error of a high degree peaks.
_PROBES = (1 - np.cos(np.pi * (np.arange(12) + 0.5) / 12)) / 2
# From values at the probes of a span to their Chebyshev series.
_TO_TERMS = np.linalg.inv(chebyshev.basis(_PROBES, len(_PROBES)))
# The rows and columns of a net that lie along its four borders, anticlockwise from v = 0.
BORDERS: tuple[tuple[int | slice, int | slice], ...] = (np.s_[:, 0], np.s_[-1, :], np.s_[::-1, -1], np.s_[0, ::-1])


class FitError(GeometryError):
    """A curve or surface is too rough for the tolerance."""


@dataclass(frozen=True, eq=False)
class Basis:
    """Clamped B-splines, smooth except at `breaks`, where they keep only their tangent."""

    degree: int
    spans: Array  # the distinct knots
    breaks: tuple[float, ...] = ()

    @cached_property
    def multiplicities(self) -> Indices:
        inner = [self.degree - 1 if knot in self.breaks else 1 for knot in self.spans[1:-1].tolist()]
        return np.array([self.degree + 1, *inner, self.degree + 1])

    @cached_property
    def knots(self) -> Array:
        return np.repeat(self.spans, self.multiplicities)

    @cached_property
    def nodes(self) -> Array:
        """The Greville points, at which interpolation is well conditioned."""
        return (np.convolve(self.knots[1:-1], np.ones(self.degree), "valid") / self.degree).clip(0, 1)

    @cached_property
    def probes(self) -> Array:
        """Points inside every span, at which the error is measured."""
        return lerp(self.spans[:-1, None], self.spans[1:, None], _PROBES).ravel()

    @cached_property
    def samples(self) -> Array:
        """The nodes, and then the probes."""
        return np.concatenate([self.nodes, self.probes])

    @cached_property
    def reversed(self) -> "Basis":
        return Basis(self.degree, 1 - self.spans[::-1], mirrored(self.breaks))

    def interpolate(self, values: Array) -> Array:
        """Return poles from values at the nodes, along the first axis."""
        if self.degree == 1:
            return values
        poles = np.linalg.solve(self._at_nodes_and_probes[: len(values)], values.reshape(len(values), -1))
        return np.asarray(poles, dtype=float).reshape(values.shape)

    def at_probes(self, poles: Array) -> Array:
        values = self._at_nodes_and_probes[len(poles) :] @ poles.reshape(len(poles), -1)
        return np.asarray(values).reshape(-1, *poles.shape[1:])

    @cached_property
    def _at_nodes_and_probes(self) -> Array:
        """Each B-spline's values, by de Boor's recurrence: importing scipy's takes longer than a whole build."""
        t, knots = self.samples[:, None], self.knots
        last = (np.searchsorted(knots, t, "right") - 1).clip(self.degree, len(self.nodes) - 1)
        near = knots[last + np.arange(1 - self.degree, self.degree + 1)]
        behind, ahead = t - near[:, : self.degree], near[:, self.degree :] - t
        values = np.ones((len(t), self.degree + 1))
        for order in range(1, self.degree + 1):
            shares = values[:, :order] / (behind[:, -order:] + ahead[:, :order])
            values[:, :order], values[:, order] = shares * ahead[:, :order], 0
            values[:, 1 : order + 1] += shares * behind[:, -order:]
        matrix = np.zeros((len(t), len(self.nodes)))
        matrix[np.arange(len(t))[:, None], last + np.arange(-self.degree, 1)] = values
        return matrix


STRAIGHT = Basis(1, np.array([0.0, 1.0]))


@dataclass(frozen=True, eq=False)
class SplineCurve:
    basis: Basis
    poles: Array

    def reversed(self) -> "SplineCurve":
        return SplineCurve(self.basis.reversed, self.poles[::-1])


@dataclass(frozen=True, eq=False)
class SplineSurface:
    u: Basis
    v: Basis
    poles: Array

    @cached_property
    def extents(self) -> Array:
        """The greatest lengths of the net along u and along v, in mm."""
        return np.array([length(np.diff(self.poles, axis=axis)).sum(axis=axis).max() for axis in (0, 1)])

    def border(self, side: int) -> SplineCurve:
        """Return one of the four, numbered and run anticlockwise from v = 0."""
        basis = self.v if side % 2 else self.u
        return SplineCurve(basis if side < 2 else basis.reversed, self.poles[BORDERS[side]])


def fit_curve(curve: Callable[[Array], Array], breaks: tuple[float, ...], tolerance: float) -> SplineCurve:
    """Return the spline with the same parameter as `curve`, which may give several points for each t.

    Raises:
        FitError: if no spline of a sensible size comes within the tolerance, in mm.
    """
    aim = 0.8 * tolerance  # lower than asked, for the peaks between the probes
    trials = _first_trials(curve, breaks, aim)
    for refinements in range(36):
        for basis, at_nodes, at_probes in trials:
            poles = basis.interpolate(at_nodes)
            errors = length(basis.at_probes(poles) - at_probes)
            if errors.max() <= aim:
                return SplineCurve(basis, poles)
        if len(poles) > _MOST_POLES or np.diff(basis.spans).min() < _SHORTEST_SPAN or not np.isfinite(errors).all():
            break
        excess = errors.reshape(len(basis.spans) - 1, -1).max(axis=1) / aim
        finer = _refined(basis, excess, may_coarsen=refinements < 4)
        values = curve(finer.samples)
        trials = [(finer, values[: len(finer.nodes)], values[len(finer.nodes) :])]
    raise FitError(f"a spline could not be fitted within {tolerance:g} mm")


def fit_surface(
    surface: Surface, u_breaks: tuple[float, ...], v_breaks: tuple[float, ...], tolerance: float
) -> SplineSurface:
    """Return the spline with the same parameters as `surface`."""
    lines = np.linspace(0, 1, 5)
    for share in (0.6, 0.3, 0.1, 0.02):
        u = fit_curve(partial(_along_u, surface, lines), u_breaks, share * tolerance).basis
        v = fit_curve(partial(_along_v, surface, lines), v_breaks, share * tolerance).basis
        along_u = u.interpolate(surface(u.nodes[:, None], v.nodes))
        poles = v.interpolate(along_u.swapaxes(0, 1))
        fitted = u.at_probes(v.at_probes(poles).swapaxes(0, 1))
        if length(fitted - surface(u.probes[:, None], v.probes)).max() <= 0.9 * tolerance:
            return SplineSurface(u, v, poles.swapaxes(0, 1))
        lines = np.linspace(0, 1, 4 * len(lines) - 3)
    raise FitError(f"a surface could not be fitted within {tolerance:g} mm")


def _first_trials(
    curve: Callable[[Array], Array], breaks: tuple[float, ...], aim: float
) -> list[tuple[Basis, Array, Array]]:
    """Return the bases with no knots but the breaks, by degree, and the curve at their nodes and at their probes.

    Those that cannot come within `aim` are left out, except for the last.
    """
    # A call of the curve costs far more than a point of it, so one call serves them all.
    bases, t, rows = _first_bases(breaks)
    values = curve(t)
    # On any span, a polynomial misses by at least half of each Chebyshev term that is above its degree.
    terms = _TO_TERMS @ values[rows[-1][1]].reshape(len(breaks) + 1, len(_PROBES), -1)
    sizes = np.abs(terms).max(axis=(0, 2)).tolist()
    return [
        (basis, values[nodes], values[probes])
        for basis, (nodes, probes) in zip(bases, rows, strict=True)
        if basis is bases[-1] or max(sizes[basis.degree + 1 :]) <= 2 * aim
    ]


@lru_cache(256)
def _first_bases(breaks: tuple[float, ...]) -> tuple[list[Basis], Array, list[tuple[slice, slice]]]:
    """Return the bases to try first, all their samples, and where each one's nodes and probes stand among those."""
    corners = np.array([0.0, *breaks, 1.0])
    bases = [STRAIGHT, *(Basis(degree, corners, breaks) for degree in _DEGREES)]
    # All but the straight one have the same spans, and so the same probes.
    samples = [STRAIGHT.probes, bases[-1].probes, *(basis.nodes for basis in bases)]
    straight, shared, *nodes = (slice(*ends) for ends in pairwise(accumulate(map(len, samples), initial=0)))
    return bases, np.concatenate(samples), list(zip(nodes, [straight] + [shared] * len(_DEGREES), strict=True))


def _along_u(surface: Surface, lines: Array, t: Array) -> Array:
    return surface(t[:, None], lines)


def _along_v(surface: Surface, lines: Array, t: Array) -> Array:
    return surface(lines, t[:, None])


def _refined(basis: Basis, excess: Array, may_coarsen: bool) -> Basis:
    """Spread the knots so that every span errs alike: a span's error goes as its length to the degree + 1."""
    need = np.maximum(1.1 * excess ** (1 / (basis.degree + 1)), 0.6 if may_coarsen else 1.0)
    total = np.concatenate([[0], np.cumsum(need)])
    spans = [np.zeros(1)]
    for start, end in pairwise([0.0, *basis.breaks, 1.0]):
        low, high = np.interp([start, end], basis.spans, total)
        inside = np.linspace(low, high, int(np.ceil(high - low - 1e-9)) + 1)[1:-1]
        spans += [np.interp(inside, total, basis.spans), np.array([end])]
    return Basis(basis.degree, np.concatenate(spans), basis.breaks)
