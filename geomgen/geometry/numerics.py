"""Newton's method, the bracketing search and the searches for a maximum, which all of geomgen shares.

Each works on one equation or on an array of independent ones, and none returns an unconverged number silently.
They are written here because importing scipy.optimize takes longer than all the rest of a report.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array

# Equations return their residuals and derivatives, or their residuals alone where these are to be differenced.
Equations = Callable[..., tuple[ArrayLike, ArrayLike] | Array | float]

_MOST_BRACKETS = 200
_ROUNDING = 4e-16
_ZOOM = np.linspace(-1, 1, 5)  # the places round a peak that are tried along each axis


class NewtonResult(NamedTuple):
    """The last values of the unknowns, and for each equation or system whether it converged."""

    values: Array
    converged: NDArray[np.bool_]


def newton(equations: Equations, start: ArrayLike, *, what: str, **options: Any) -> Array:
    """Return the roots that `try_newton` finds with these `options`, shaped like `start`.

    Raises:
        GeometryError: if any did not converge. The message names `what` was sought.
    """
    values, converged = try_newton(equations, start, **options)
    if not converged.all():
        where = f" at {np.count_nonzero(~converged)} of {converged.size} points" if converged.size > 1 else ""
        raise GeometryError(f"the search for {what} did not converge{where}")
    return values


def try_newton(
    equations: Equations,
    start: ArrayLike,
    *,
    tolerance: ArrayLike,
    system: bool = False,
    difference: ArrayLike | None = None,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    max_step: ArrayLike | None = None,
    damping: Callable[[Array, Array], Array | float] | None = None,
    solve: Callable[[Array, Array], Array] | None = None,
    args: tuple[NDArray[Any], ...] = (),
    iterations: int = 50,
) -> NewtonResult:
    """Solve many independent equations, or small systems, by Newton's method, and report which converged.

    Args:
        equations: `equations(x, *args)` returns the residuals and their derivatives. To give up on a point, it
            returns NaN there.
        start: the first guess, of any shape. With `system`, it is (..., n) for n unknowns.
        tolerance: a point has converged when its step is no longer than this: one number, or (n,) for a system.
        system: the residuals are (..., m) and the derivatives (..., m, n). With m > n the solution is that of least
            squares (Gauss-Newton), and with m < n each step is the shortest that solves the equations.
        difference: `equations` returns the residuals alone, and they are differenced over this step, or (n,) steps.
        bounds: the least and greatest values, which broadcast with `start`. Where the root lies beyond a bound, the
            point comes to rest on that bound and counts as converged.
        max_step: longer steps are shortened to this: one number, or (n,) for a system.
        damping: `damping(x, change)` returns the share of each change to make. Both are (points, n).
        solve: `solve(derivatives, residuals)` replaces the dense solver, for a large system that is banded, say.
        args: arrays whose leading axes are those of the points. If there are any, `equations` gets only the points
            still sought, and their rows of each array, along one axis. If not, it always gets the shape of `start`.
        iterations: the most steps to take.
    """
    start = np.asarray(start, dtype=float)
    points = start.shape[:-1] if system else start.shape
    # Inside, a row is a point and a column is an unknown.
    values = start.reshape(-1, start.shape[-1] if system else 1).copy()
    limits = [np.broadcast_to(bound, start.shape).reshape(values.shape) for bound in bounds or ()]
    args = tuple(arg.reshape(len(values), *arg.shape[len(points) :]) for arg in args)
    converged = np.zeros(len(values), dtype=bool)
    sought = np.arange(len(values))
    for _ in range(iterations):
        if not len(sought):
            break
        current = values[sought]
        if args:
            shown = current if system else current[:, 0]
            rows = args if len(sought) == len(values) else tuple(arg[sought] for arg in args)
        else:
            shown, rows = values.reshape(start.shape), ()
        if difference is None:
            residuals, slopes = equations(shown, *rows)  # type: ignore[misc]
        else:
            residuals, slopes = _differenced(equations, shown, rows, difference, system, bounds)
        with np.errstate(all="ignore"):  # a singular point gets a step that is not finite, and is given up
            residuals, slopes = np.asarray(residuals), np.asarray(slopes)
            step = solve(slopes, residuals) if solve else _step(residuals, slopes, system)
            change = -step.reshape(-1, values.shape[1])
            if not args:
                change = change[sought]
            usable = np.asarray(np.isfinite(change).all(axis=1))
            if max_step is not None:
                change = change / np.maximum(1, _lengths(change / np.asarray(max_step)))[:, None]
            moved = current + (change * damping(current, change) if damping else change)
            if limits:
                low, high = limits[0][sought], limits[1][sought]
                moved, change = np.clip(moved, low, high), np.clip(change, low - current, high - current)
            arrived = usable & (_lengths(change / np.asarray(tolerance)) <= 1)
        values[sought] = np.where(usable[:, None], moved, current)
        converged[sought] = arrived
        sought = sought[usable & ~arrived]
    return NewtonResult(values.reshape(start.shape), converged.reshape(points))


def _lengths(rows: Array) -> Array:
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", rows, rows)))


def _differenced(
    equations: Equations,
    values: Array,
    args: tuple[NDArray[Any], ...],
    difference: ArrayLike,
    system: bool,
    bounds: tuple[ArrayLike, ArrayLike] | None,
) -> tuple[Array, Array]:
    """Return the residuals and their forward differences, taken backwards next to an upper bound common to all."""
    steps = np.broadcast_to(np.asarray(difference, dtype=float), values.shape)
    if bounds is not None and np.ndim(bounds[1]) <= system:
        steps = np.where(values + steps > np.asarray(bounds[1]), -steps, steps)
    residuals = np.asarray(equations(values, *args))
    if not system:
        return residuals, (np.asarray(equations(values + steps, *args)) - residuals) / steps
    columns = [np.asarray(equations(values + steps * axis, *args)) - residuals for axis in np.eye(values.shape[-1])]
    return residuals, np.stack(columns, axis=-1) / steps[..., None, :]


def _step(residuals: Array, slopes: Array, system: bool) -> Array:
    """Return what Newton's method subtracts from the unknowns."""
    if not system:
        return np.where(residuals == 0, 0.0, residuals / slopes)
    equations, unknowns = slopes.shape[-2:]
    if equations == unknowns:
        return _solve(slopes, residuals)
    transposed = slopes.swapaxes(-1, -2)
    if equations > unknowns:
        return _solve(transposed @ slopes, np.einsum("...mn,...m->...n", slopes, residuals))
    return np.asarray(np.einsum("...mn,...m->...n", slopes, _solve(slopes @ transposed, residuals)))


def _solve(matrices: Array, right: Array) -> Array:
    """Solve (..., n, n) systems for (..., n) right-hand sides. A singular one gives numbers that are not finite."""
    size = right.shape[-1]
    if size == 1:
        return right / matrices[..., 0]
    if size == 2:  # Cramer's rule is several times quicker than a call of LAPACK for each system
        a, b, c, d = matrices[..., 0, 0], matrices[..., 0, 1], matrices[..., 1, 0], matrices[..., 1, 1]
        first, second = right[..., 0], right[..., 1]
        return np.stack([d * first - b * second, a * second - c * first], axis=-1) / (a * d - b * c)[..., None]
    regular = np.abs(np.linalg.det(matrices)) > 0
    solved = np.linalg.solve(np.where(regular[..., None, None], matrices, np.eye(size)), right[..., None])
    return np.where(regular[..., None], solved[..., 0], np.nan)


@overload
def root(function: Callable[[float], float], low: float, high: float, precision: float = ...) -> float: ...
@overload
def root(function: Callable[[Array], Array], low: Array, high: Array | float, precision: float = ...) -> Array: ...
def root(function: Callable[[Any], Any], low: Any, high: Any, precision: float = 1e-14) -> Any:
    """Return where `function` changes sign between `low` and `high`, to the fraction `precision` of that range.

    With arrays for the ends, each element is an equation of its own.

    Raises:
        GeometryError: if the function has one sign at both ends, or is not a number somewhere between them.
    """
    at_low, at_high = function(low), function(high)
    if not _all(at_low * at_high <= 0):
        raise GeometryError(f"a solver found no root between {np.min(low):g} and {np.max(high):g}")
    one, at_one, other, at_other = _narrow(function, (low, at_low), (high, at_high), precision, smooth=True)
    best = _where(abs(at_one) <= abs(at_other), one, other)
    return best if np.ndim(best) else float(best)


@overload
def boundary(holds: Callable[[float], bool], good: float, bad: float, steps: int = ...) -> float: ...
@overload
def boundary(
    holds: Callable[[Array], NDArray[np.bool_]], good: Array, bad: Array | float, steps: int = ...
) -> Array: ...
def boundary(holds: Callable[[Any], Any], good: Any, bad: Any, steps: int = 40) -> Any:
    """Return the value nearest to `bad` at which `holds` is still true, after halving the range `steps` times.

    The caller vouches for both ends, which are not tried. With arrays, each element is a search of its own.
    """

    def sign(value: Any) -> Any:
        return _where(holds(value), 1.0, -1.0)

    one, at_one, other, _ = _narrow(sign, (good, 1.0), (bad, -1.0), precision=1.5 * 0.5**steps, smooth=False)
    return _where(at_one > 0, one, other)


def _narrow(
    function: Callable[[Any], Any], start: tuple[Any, Any], end: tuple[Any, Any], precision: float, smooth: bool
) -> tuple[Any, Any, Any, Any]:
    """Narrow a bracket, given as two (place, value) pairs, and return its ends, each followed by its value.

    This is Chandrupatla's method (Advances in Engineering Software 28, 1997): inverse quadratic interpolation
    where three points show it to be safe, and bisection elsewhere. A function that is not `smooth` is only bisected.
    """
    # `a` is the newest point, `b` the other end of the bracket, and `c` the point last dropped.
    (a, f_a), (b, f_b) = start, end
    close = precision * abs(b - a) + _ROUNDING * (abs(a) + abs(b)) / 2
    fraction = 0.5  # of the way from a to b
    for _ in range(_MOST_BRACKETS):
        done = (abs(b - a) <= close) | (f_a == 0) | (f_b == 0)
        if _all(done):
            return a, f_a, b, f_b
        trial = a + _where(done, 0.0, fraction) * (b - a)
        f_trial = function(trial)
        if not _all(f_trial == f_trial):
            break
        crossed = _where(done, False, (f_trial > 0) != (f_a > 0))
        c, f_c = _where(crossed, b, a), _where(crossed, f_b, f_a)
        b, f_b = _where(crossed, a, b), _where(crossed, f_a, f_b)
        a, f_a = trial, _where(done, f_a, f_trial)
        if smooth:
            # Keeping clear of the ends makes the last step cross the root, which closes the bracket.
            margin = _ratio(close / 2, abs(b - a))
            fraction = _interpolated((a, b, c), (f_a, f_b, f_c))
            fraction = _where(fraction < margin, margin, _where(fraction > 1 - margin, 1 - margin, fraction))
    raise GeometryError(f"a solver did not converge between {np.min(start[0]):g} and {np.max(end[0]):g}")


def _interpolated(places: tuple[Any, Any, Any], values: tuple[Any, Any, Any]) -> Any:
    """Return the fraction of the way from a to b at which the inverse parabola has its root, or ½ where it turns."""
    (a, b, c), (f_a, f_b, f_c) = places, values
    along, rise = _ratio(a - b, c - b), _ratio(f_a - f_b, f_c - f_b)
    monotone = (rise * rise < along) & ((1 - rise) * (1 - rise) < 1 - along)
    weight_b = _ratio(f_a, f_b - f_a) * _ratio(f_c, f_b - f_c)
    weight_c = _ratio(f_a, f_c - f_a) * _ratio(f_b, f_c - f_b)
    return _where(monotone, weight_b + _ratio(c - a, b - a) * weight_c, 0.5)


# These three keep a search on plain floats clear of numpy, whose calls would cost more than most functions searched.


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    if isinstance(condition, np.ndarray) and condition.ndim:
        return np.where(condition, if_true, if_false)
    return if_true if condition else if_false


def _all(condition: Any) -> bool:
    return bool(condition.all() if isinstance(condition, np.ndarray) else condition)


def _ratio(numerator: Any, denominator: Any) -> Any:
    """Divide, taking a zero denominator as one. The search does not use such a quotient."""
    return numerator / (denominator + (denominator == 0))


def golden_section(function: Callable[[Array], Array], low: Array, high: Array, steps: int) -> Array:
    """Return where each of an array of functions with one peak is greatest, to 0.618 ** `steps` of its range."""
    golden = (5**0.5 - 1) / 2
    # `kept` is the best place yet, and lies in the golden section between `near` and `far`.
    near, far = low, high
    kept = far + golden * (near - far)
    best = function(kept)
    for _ in range(steps):
        trial = near + golden * (far - near)
        value = function(trial)
        better = value > best
        near, far = np.where(better, kept, trial), np.where(better, far, near)
        kept, best = np.where(better, trial, kept), np.maximum(best, value)
    return np.asarray(kept)


def maximum(function: Callable[..., Array], grid: tuple[int, ...], seeds: int = 4, zooms: int = 10) -> float:
    """Return the greatest value over the unit box of a function of broadcasting arrays, one per axis of `grid`.

    It zooms in round the best few grid points, so it needs no derivative and finds maxima on kinks and edges.
    """
    axes = [np.linspace(0, 1, count) for count in grid]
    values = np.broadcast_to(function(*np.ix_(*axes)), grid)
    padded = np.pad(values, 1, constant_values=-np.inf)
    unpadded = (slice(1, -1),) * len(grid)
    peaks = np.ones(grid, dtype=bool)
    for axis in range(len(grid)):
        for shift in (-1, 1):
            peaks &= values >= np.roll(padded, shift, axis)[unpadded]
    highest_first = np.argsort(-values[peaks])
    best = np.argwhere(peaks)[highest_first[:seeds]]
    reach = 1 / (np.array(grid) - 1)
    centres = best * reach
    # Each unknown keeps an axis of its own, so that what depends on only one of them is worked out only once.
    stencil, shapes = (len(_ZOOM),) * len(grid), [(-1, *each.shape) for each in np.ix_(*[_ZOOM] * len(grid))]
    for _ in range(zooms):
        trials = np.clip(centres.T[..., None] + reach[:, None, None] * _ZOOM, 0, 1)  # (axes, seeds, places)
        values = np.broadcast_to(function(*map(np.reshape, trials, shapes)), (len(centres), *stencil))
        chosen = np.array(np.unravel_index(values.reshape(len(centres), -1).argmax(axis=1), stencil))
        centres = np.clip(centres + reach * _ZOOM[chosen.T], 0, 1)
        reach = reach / 2
    return float(values.max())
