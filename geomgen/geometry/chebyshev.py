"""Chebyshev series through solved points. They converge so fast that they can stand in for the exact surface."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebder

from geomgen.geometry.arrays import Array, Indices, lerp
from geomgen.geometry.numerics import newton

_BRACKETS = np.linspace(0, 1, 17)


def nodes(count: int) -> Array:
    """Return `count` Chebyshev points from 0 to 1."""
    return np.asarray((1 - np.cos(np.linspace(0, np.pi, count))) / 2)


def basis(t: Array, count: int) -> Array:
    """Return the first `count` Chebyshev polynomials on 0 to 1, as (*t.shape, count)."""
    # numpy's chebvander makes one at a time, which was a third of a bevel pair's whole build. Here each step doubles
    # their number, by T[k + j] = 2 T[k] T[j] − T[k − j].
    polynomials = np.empty((max(count, 2), np.size(t)))
    polynomials[0], polynomials[1] = 1, 2 * np.ravel(t) - 1
    last = 1
    while (more := min(last, count - 1 - last)) > 0:
        new = np.multiply(2 * polynomials[last], polynomials[1 : more + 1], out=polynomials[last + 1 : last + 1 + more])
        new -= polynomials[last - more : last][::-1]
        last += more
    return polynomials[:count].T.reshape(*np.shape(t), count)


def series(values: Array) -> Array:
    """Return coefficients from values at the nodes. Both run along the first axis."""
    return np.asarray(_to_series(len(values)) @ values)


@cache
def _to_series(count: int) -> Array:
    return np.asarray(np.linalg.inv(basis(nodes(count), count)), dtype=float)


def evaluate(terms: Array, t: Array) -> Array:
    """Evaluate (..., count) series, each at its own t."""
    return np.asarray(np.einsum("...i,...i", terms, basis(t, terms.shape[-1])))


def derivative(terms: Array) -> Array:
    """Return the (..., count − 1) series of the derivatives of (..., count) series."""
    return np.asarray(terms @ _to_derivative(terms.shape[-1]))


@cache
def _to_derivative(count: int) -> Array:
    return np.asarray(2 * chebder(np.eye(count)).T, dtype=float)


def crossing(terms: Array, value: Array | float) -> Array:
    """Return the t at which each of (..., count) series last rises through `value`, or else the nearer end.

    The series and the values broadcast together.
    """
    *each, count = terms.shape
    shape = np.broadcast_shapes(tuple(each), np.shape(value))
    terms, values = terms.reshape(-1, count), np.broadcast_to(value, shape).ravel()
    if not values.size:
        return np.zeros(shape)
    rows = np.broadcast_to(np.arange(len(terms)).reshape(each), shape).ravel()  # each value's series
    table, slopes = _at_brackets(count) @ terms.T, derivative(terms)
    # The last bracket to lie below a value is the last from which on the series' least is below it.
    least_onwards = np.minimum.accumulate(table[::-1])[::-1]
    after_last = np.count_nonzero(least_onwards.take(rows, axis=1) < values, axis=0)
    ends = np.array([np.maximum(after_last - 1, 0), np.minimum(after_last, len(_BRACKETS) - 1)])
    (low, high), (at_low, at_high) = _BRACKETS[ends], table[ends, rows]
    share = np.divide(values - at_low, at_high - at_low, out=np.zeros(len(rows)), where=high > low)

    def equations(t: Array, rows: Indices, values: Array) -> tuple[Array, Array]:
        polynomials = basis(t, count)
        miss = np.einsum("ni,ni->n", terms.take(rows, axis=0), polynomials) - values
        slope = np.einsum("ni,ni->n", slopes.take(rows, axis=0), polynomials[:, :-1])
        # A fillet starts level, where rounding may give its slope either sign.
        return miss, np.maximum(slope, 1e-12)

    what, start = "a height on a tooth's side", lerp(low, high, share)
    return newton(equations, start, what=what, tolerance=1e-7, bounds=(low, high), args=(rows, values)).reshape(shape)


@cache
def _at_brackets(count: int) -> Array:
    return basis(_BRACKETS, count)


@dataclass(frozen=True, eq=False)
class Chart:
    """A chart is a smooth function on the unit square of t and v."""

    terms: Array  # (in t, in v)

    @staticmethod
    def through(values: Array) -> "Chart":
        """Return the chart through (t, v) values on a grid of nodes."""
        return Chart(series(series(values).T).T)

    def __call__(self, t: Array, v: Array) -> Array:
        return evaluate(self.section(v), t)

    def section(self, v: Array) -> Array:
        """Return the series in t at each v, as (*v.shape, count)."""
        return np.asarray(basis(v, self.terms.shape[1]) @ self.terms.T)

    def tails(self) -> Array:
        """Return estimates of the error from having too few nodes, in t and in v."""
        return np.array([np.abs(self.terms[-2:]).max(), np.abs(self.terms[:, -2:]).max()])
