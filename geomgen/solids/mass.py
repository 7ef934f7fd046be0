"""A welded part's volume, area, centroid and inertia, integrated over its exact surfaces."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate, pairwise
from weakref import WeakKeyDictionary

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebint
from numpy.polynomial.legendre import leggauss

from geomgen.geometry.arrays import Array, cross, length, lerp, move
from geomgen.geometry.chebyshev import basis
from geomgen.geometry.patches import Shape, Side, Surface
from geomgen.solids.topology import Topology

# Gauss points between two breaks: many where there are few breaks, and few where there are many.
_MOST_POINTS, _FEWEST_POINTS = 20, 6

Breaks = tuple[float, ...]


@dataclass(frozen=True)
class MassProperties:
    volume: float  # mm³
    area: float  # mm²
    centroid: Array  # (3,), in mm
    polar_moment: float = math.nan  # about Z at a density of 1, in mm⁵; an assembly has none


class _Rule:
    """This is Gauss-Legendre quadrature from 0 to 1, and the piecewise polynomial through values at its nodes."""

    def __init__(self, breaks: Breaks) -> None:
        self._order = max(_FEWEST_POINTS, min(_MOST_POINTS, 80 // (len(breaks) + 1)))
        self._starts = np.array([0.0, *breaks])
        self._widths = np.diff([0.0, *breaks, 1.0])
        own, weights, self._to_series, self._to_integral, self._to_slopes = _unit_rule(self._order)
        self.nodes = lerp(self._starts[:, None], (self._starts + self._widths)[:, None], own).ravel()
        self.weights = np.outer(self._widths, weights).ravel()

    def slopes(self, values: Array) -> Array:
        """Return the derivatives at the nodes, from values there. Both run along the first axis."""
        pieces = values.reshape(len(self._widths), self._order, -1)
        return np.asarray(self._to_slopes @ pieces / self._widths[:, None, None]).reshape(values.shape)

    def interpolation(self, t: Array) -> Array:
        """Return the (len(t), nodes) weights of the polynomial's values."""
        within = self._within(t)
        if len(self._widths) == 1:
            return np.asarray(basis(within[:, 0], self._order) @ self._to_series)
        own = np.arange(len(self._widths)) == np.searchsorted(self._starts[1:], t)[:, None]
        return np.asarray(own[..., None] * (basis(within, self._order) @ self._to_series)).reshape(len(t), -1)

    def integration(self, t: Array) -> Array:
        """Return the (len(t), nodes) weights of its integrals from 0."""
        weights = self._widths[:, None] * (basis(self._within(t), self._order + 1) @ self._to_integral)
        return np.asarray(weights).reshape(len(t), -1)

    def _within(self, t: Array) -> Array:
        return np.asarray(((t[:, None] - self._starts) / self._widths).clip(0, 1))


@cache
def _unit_rule(order: int) -> tuple[Array, Array, Array, Array, Array]:
    """Return the nodes and weights of one piece, and the matrices that take values at the nodes to their Chebyshev
    series, to the series of their integral, and to their slopes.
    """
    roots, weights = leggauss(order)
    nodes = (roots + 1) / 2
    to_series = np.linalg.inv(basis(nodes, order)).astype(float)
    to_slopes = basis(nodes, order - 1) @ chebder(to_series, scl=2)
    return nodes, weights / 2, to_series, chebint(to_series, lbnd=-1, scl=0.5), to_slopes


_rule = lru_cache(256)(_Rule)
_known: WeakKeyDictionary[Topology, MassProperties] = WeakKeyDictionary()


def mass_properties(topology: Topology) -> MassProperties:
    """Return a shell's properties. The report and the STEP file both ask, and they are worked out once."""
    if topology not in _known:
        _known[topology] = _integrated(topology)
    return _known[topology]


def _integrated(topology: Topology) -> MassProperties:
    """Integrate by the divergence theorem, with fields that have no Z component, so the caps add to the area alone."""
    samples, side_weights = cache(_samples), _side_weights(topology.patches)
    area, moments = _cap_area(topology), []
    for patch in topology.patches:
        breaks = patch.u_breaks, patch.v_breaks
        if patch.trim:
            weights = np.sum([side_weights[breaks][side] for side in patch.sides], axis=0).ravel()
        else:
            weights = np.outer(*(_rule(each).weights for each in breaks)).ravel()
        sizes, pairs, with_normals = samples(patch.surface, *breaks)
        area += len(patch.copies) * float(weights @ sizes)
        # These are the integrals of n X_i X_j X_k, for X = (x, y, z, 1), and n the placed normal's x and then its y.
        moments.append(patch.copies[:, :2, :3] @ ((with_normals * weights) @ pairs).reshape(3, 64))
    along_x, along_y = np.concatenate(moments).reshape(-1, 2, 4, 4, 4).swapaxes(0, 1)
    x, y, z, _ = np.concatenate([patch.copies for patch in topology.patches]).swapaxes(0, 1)

    def integrals(moments: Array, own: Array) -> Array:
        """Return those of n times a coordinate, times 1, itself, z and its square."""
        linear = np.einsum("nijk,ni->njk", moments, own)
        square = np.einsum("njk,nj->nk", linear, own)
        return np.array([linear[:, 3, 3].sum(), square[:, 3].sum(), np.sum(linear[:, 3] * z), np.sum(square * own)])

    of_x, of_y = integrals(along_x, x), integrals(along_y, y)
    volume = float(of_x[0] + of_y[0]) / 2
    centroid = np.array([of_x[1], of_y[1], of_x[2] + of_y[2]]) / (2 * volume)
    return MassProperties(volume, area, centroid, float(of_x[3] + of_y[3]) / 3)


def _samples(surface: Surface, u_breaks: Breaks, v_breaks: Breaks) -> tuple[Array, Array, Array]:
    """Return, for a unit of du dv: the (nodes,) areas, the (nodes, 16) products X X, and the (12, nodes) n X."""
    u, v = _rule(u_breaks), _rule(v_breaks)
    points = surface(u.nodes[:, None], v.nodes)
    normals = cross(u.slopes(points), v.slopes(points.swapaxes(0, 1)).swapaxes(0, 1)).reshape(-1, 3)
    places = np.column_stack([points.reshape(-1, 3), np.ones(len(normals))])
    pairs, with_normals = ((each[:, :, None] * places[:, None]).reshape(len(places), -1) for each in (places, normals))
    return length(normals), pairs, with_normals.T


def _side_weights(patches: Shape) -> dict[tuple[Breaks, Breaks], dict[Side, Array]]:
    """Return each side's share of the (u nodes, v nodes) weights over a trimmed patch, by Green's theorem.

    They are grouped by their patches' breaks in u and v, and each group is worked out at once.
    """
    groups: dict[tuple[Breaks, Breaks], dict[Side, None]] = defaultdict(dict)
    for patch in patches:
        if patch.trim:
            groups[patch.u_breaks, patch.v_breaks] |= dict.fromkeys(patch.sides)
    shares = {}
    for (u_breaks, v_breaks), sides in groups.items():
        rules = [_rule(side.breaks) for side in sides]
        places = [side.uv(rule.nodes) for side, rule in zip(sides, rules, strict=True)]
        dv = np.concatenate([rule.weights * rule.slopes(v) for rule, (_, v) in zip(rules, places, strict=True)])
        u, v = np.concatenate(places, axis=1)
        across, along = _rule(u_breaks).integration(u), _rule(v_breaks).interpolation(v) * dv[:, None]
        rows = pairwise(accumulate((len(rule.nodes) for rule in rules), initial=0))
        weights = [across[start:end].T @ along[start:end] for start, end in rows]
        shares[u_breaks, v_breaks] = dict(zip(sides, weights, strict=True))
    return shares


def _cap_area(topology: Topology) -> float:
    signs = np.zeros(len(topology.edge_side))
    for cap in topology.caps:
        signs[np.concatenate(cap.loops)] = -1 if cap.upwards else 1
    edges, area = np.flatnonzero(signs), 0.0
    for index in set(topology.edge_side[edges].tolist()):
        (patch, side), own = topology.sides[index], edges[topology.edge_side[edges] == index]
        rule = _rule(side.breaks)
        x, y, _ = move(patch.copies[topology.edge_copy[own]], patch.along(side, rule.nodes)).T
        area += float(rule.weights @ (x * rule.slopes(y)) @ signs[own])
    return area
