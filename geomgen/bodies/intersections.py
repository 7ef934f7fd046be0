"""The exact curves along which a wall of a cut passes through a face of the blank.

A grid over the wall shows where its height above the face changes sign. Each such place is solved exactly, and so is
each point at which the curve leaves the face. Between those the curve is a Chebyshev series, as an offset from its
chord in the wall's own parameters.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import NDArray

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices, length, lerp, move, place_text, remembering, rotate
from geomgen.geometry.chebyshev import evaluate, nodes, series
from geomgen.geometry.numerics import root, try_newton
from geomgen.geometry.patches import Patch, Side
from geomgen.geometry.tolerances import WELD

_GRID = np.linspace(0, 1, 33)
# Faces are taken to lie this much (mm) further in. A wall that ends just on a face then reaches through it.
_INSET = 2e-9
_ON_LIMIT = WELD / 10
_WELL_INSIDE = 100 * WELD  # mm from a face's edges
# These index a wall's grid along each of its four sides.
_ROWS: tuple[tuple[slice | int, slice | int], ...] = np.s_[:, 0], np.s_[-1, :], np.s_[:, -1], np.s_[0, :]
_SERIES_ERROR = 5e-9  # mm
_OF_A_CELL = 1e-11  # how closely a crossing is solved; any closer, and rounding makes the search bisect
_DIFFERENCE = 1e-7  # in u and v
_HERE_AND_ALONG_EACH = np.array([[0, 0], [1, 0], [0, 1]])[:, None]
_NODE_COUNTS = (9, 17, 33, 65)
_MOST_TURN = math.radians(50)  # of a curve from its chord


@dataclass(frozen=True, eq=False)
class Wall:
    """A wall is one copy of a patch, in the part's frame."""

    patch: Patch
    placing: Array  # (4, 4)

    def points(self, uv: Array) -> Array:
        """Return the (..., 3) points at (..., 2) parameters."""
        return self._at(uv[..., 0], uv[..., 1]).reshape(*uv.shape[:-1], 3)

    def along(self, side: Side, t: Array) -> Array:
        """Return the (..., 3) points of a curve on it."""
        return self._at(*side.at(t))

    def _at(self, u: Array, v: Array) -> Array:
        points = self.patch.surface(*(np.minimum(np.maximum(each, 0.0), 1.0) for each in (u, v)))
        return points @ self.placing[:3, :3].T + self.placing[:3, 3]

    @cached_property
    def grid(self) -> Array:
        """These are (n, n, 3) points over its whole square."""
        points = self.patch.surface(_GRID[:, None], _GRID)
        return move(self.placing, points.reshape(-1, 3)).reshape(points.shape)

    @cached_property
    def scale(self) -> Array:
        """These are its greatest lengths (mm) along u and along v."""
        return np.array([length(np.diff(self.grid, axis=axis)).sum(axis=axis).max() for axis in (0, 1)])


@dataclass(frozen=True)
class Boundary:
    """A boundary is a face of the blank, as functions of (..., 3) points. All give mm."""

    height: Callable[[Array], Array]  # outside its whole surface
    limits: Callable[[Array], Array]  # (..., k): inside each of its edges
    distance: Callable[[Array], Array] | None = None  # from the face itself, where that is curved and may be small
    radius: float = math.inf  # of its curvature


def intersections(wall: Wall, boundary: Boundary) -> list[Side]:
    """Return the curves in the wall's (u, v). The part of the wall that is inside the blank lies on their left.

    Raises:
        GeometryError: if a curve cannot be followed, as where the wall only grazes the face.
    """
    low, high, points = _window(wall, boundary)
    heights = boundary.height(points)
    outside = heights + _INSET > 0
    if outside.all() or not outside.any():
        return []
    limits = boundary.limits(points)
    if (limits.max(axis=(0, 1)) < -_ON_LIMIT).any():
        return []
    # Most walls simply end on a face, and the curve is then their own side.
    if points is wall.grid and np.count_nonzero(outside) == len(_GRID):
        for row, side in zip(_ROWS, wall.patch.loops[0], strict=True):
            inside = limits[row][1:-1].min() > _WELL_INSIDE and limits[row].min() > -_INSET / 10
            if inside and np.abs(heights[row]).max() < _INSET / 10:
                return [side]
    lines = _contours(wall, boundary, (low, high), heights + _INSET)
    return [side for line in lines for side in _Curve(wall, boundary, line).sides()]


def _contours(wall: Wall, boundary: Boundary, window: tuple[Array, Array], heights: Array) -> Iterator[Array]:
    """Yield (n, 2) points along each curve on the face's whole surface, where it crosses the lines of a grid."""
    low, high = window
    for line in _borders(heights > 0):
        nodes_beside = [way(line.round(3)).astype(np.intp) for way in (np.floor, np.ceil)]
        before, after = (lerp(low, high, _GRID[each]) for each in nodes_beside)
        at_before, at_after = (heights[each[:, 0], each[:, 1]] for each in nodes_beside)

        def height(share: Array, before: Array = before, after: Array = after) -> Array:
            return boundary.height(wall.points(lerp(before, after, share[:, None]))) + _INSET

        # Where a flat wall meets a flat face, the heights on the grid give the answer.
        share = at_before / (at_before - at_after)
        if (np.abs(height(share)) > _OF_A_CELL * np.abs(at_before - at_after)).any():
            share = root(height, np.zeros(len(line)), np.ones(len(line)), _OF_A_CELL)
        yield lerp(before, after, share[:, None])


def _borders(outside: NDArray[np.bool_]) -> list[Array]:
    """Return lines of (n, 2) grid indices, half way between nodes, that have the inside on their left."""
    from contourpy import FillType, LineType, SerialContourGenerator, ZInterp

    v, u = np.indices(outside.T.shape, dtype=float)
    # contour_generator() would import numpy.ma, which adds a twentieth to the time of a keyed gear's STL.
    generator = SerialContourGenerator(
        u,
        v,
        np.where(outside.T, -1.0, 1.0),
        np.zeros(u.shape, dtype=bool),
        corner_mask=True,
        line_type=LineType.Separate,
        fill_type=FillType.OuterOffset,
        quad_as_tri=False,
        z_interp=ZInterp.Linear,
    )
    return cast(list[Array], generator.lines(0.0))


def _window(wall: Wall, boundary: Boundary) -> tuple[Array, Array, Array]:
    """Return the corners of the part of the wall to search, and a grid on it. It closes in on a small round face."""
    low, high, points = np.zeros(2), np.ones(2), wall.grid
    while boundary.distance is not None:
        cell = math.hypot(*(length(np.diff(points, axis=axis)).max() for axis in (0, 1)))
        near = np.argwhere(boundary.distance(points) <= cell)
        if not len(near) or cell < boundary.radius / 8:
            break
        ends = np.clip([near.min(axis=0) - 1, near.max(axis=0) + 1], 0, len(_GRID) - 1)
        if np.ptp(ends, axis=0).min() > len(_GRID) // 2:
            break
        low, high = lerp(low, high, _GRID[ends])
        points = wall.points(lerp(low, high, np.stack(np.meshgrid(_GRID, _GRID, indexing="ij"), axis=-1)))
    return low, high, points


class _Curve:
    """This is one curve on the whole surface of a face, through the exact (n, 2) points `line`."""

    def __init__(self, wall: Wall, boundary: Boundary, line: Array) -> None:
        self.wall, self.boundary = wall, boundary
        self.limit_count = boundary.limits(wall.grid[0, 0]).shape[-1]
        self.line = self._with_events(line)

    def sides(self) -> Iterator[Side]:
        """Yield the stretches that lie on the face itself."""
        limits = self._levels(self.line)[:, : self.limit_count]
        kept = np.minimum(limits[:-1], limits[1:]).min(axis=1) >= 0
        for step, edge in np.argwhere((limits[:-1] == 0) & (limits[1:] == 0)).tolist():
            kept[step] &= self._has_material(self.line[step : step + 2].mean(axis=0), edge)
        runs = [self.line[first : last + 1] for first, last in _runs(kept)]
        if len(runs) > 1 and self._apart(runs[-1][-1], runs[0][0]) <= WELD:  # the curve is a closed one
            runs = [np.concatenate([runs[-1], runs[0][1:]]), *runs[1:-1]]
        for run in runs:
            yield from self._fitted(run)

    def _apart(self, a: Array, b: Array) -> Array:
        return length((a - b) * self.wall.scale)

    def _height(self, uv: Array) -> Array:
        return self.boundary.height(self.wall.points(uv)) + _INSET

    def _raw_levels(self, uv: Array, points: Array) -> Array:
        """Return (n, k) distances in mm: inside each edge of the face, then past each break of the wall.

        `points` are those of the wall at the (n, 2) parameters `uv`.
        """
        patch, (u_scale, v_scale) = self.wall.patch, self.wall.scale
        past = [(uv[:, :1] - patch.u_breaks) * u_scale, (uv[:, 1:] - patch.v_breaks) * v_scale]
        return np.concatenate([self.boundary.limits(points), *past], axis=1)

    def _levels(self, uv: Array, points: Array | None = None) -> Array:
        levels = self._raw_levels(uv, self.wall.points(uv) if points is None else points)
        return np.where(np.abs(levels) <= _ON_LIMIT, 0.0, levels)

    def _with_events(self, line: Array) -> Array:
        """Return the line with the points at which it crosses an edge of the face or a break of the wall."""
        points = self.wall.points(line)
        levels = self._levels(line, points)
        # Round a circle the distance along it jumps, on the far side from the face.
        jumps = np.abs(np.diff(levels, axis=0)) > 3 * length(np.diff(points, axis=0))[:, None]
        jumps[:, self.limit_count :] = False
        step, column = np.nonzero((levels[:-1] * levels[1:] < 0) & ~jumps)
        if len(step):
            share = levels[step, column] / (levels[step, column] - levels[step + 1, column])
            start, chord = line[step], line[step + 1] - line[step]

            found = self._events(start + share[:, None] * chord, column)
            weights = chord * self.wall.scale**2
            share = np.sum((found - start) * weights, axis=1) / np.sum(chord * weights, axis=1)
            order = np.argsort(np.concatenate([np.arange(len(line)), step + share.clip(1e-9, 1 - 1e-9)]))
            line = np.concatenate([line, found])[order]
        return np.asarray(line[np.append(True, self._apart(line[1:], line[:-1]) > _ON_LIMIT)])

    def _events(self, guesses: Array, columns: Indices) -> Array:
        """Return the points of the curve, near (n, 2) guesses, at each of which one of the levels is zero."""

        def misses(uv: Array) -> Array:
            """Return the height and the level at (copies, n, 2) parameters."""
            flat, own = uv.reshape(-1, 2), np.tile(columns, len(uv))
            points = self.wall.points(flat)
            levels = self._raw_levels(flat, points)[np.arange(len(flat)), own]
            return np.column_stack([self.boundary.height(points) + _INSET, levels]).reshape(uv.shape)

        def equations(uv: Array) -> tuple[Array, Array]:
            # A call of the wall costs far more than a point of it, so one call serves the differences too.
            steps = np.where(uv + _DIFFERENCE > 1, -_DIFFERENCE, _DIFFERENCE)
            here, *moved = misses(uv + steps * _HERE_AND_ALONG_EACH)
            return here, np.stack([each - here for each in moved], axis=-1) / steps[:, None]

        found, _ = try_newton(equations, guesses, system=True, tolerance=1e-12, bounds=(0, 1))
        self._require(np.abs(misses(found[None])[0]).max(axis=1) <= _ON_LIMIT / 2, found)
        return found

    def _has_material(self, uv: Array, edge: int) -> bool:
        """Where the curve runs along an edge of the face, return whether the face lies behind the wall there."""
        normal = rotate(self.wall.placing, self.wall.patch.normals(uv[:1], uv[1:]))[0]
        point = self.wall.points(uv)
        return bool(self.boundary.limits(point - 1e-4 * normal)[edge] > self.boundary.limits(point)[edge])

    def _require(self, solved: NDArray[np.bool_], uv: Array) -> None:
        if not solved.all():
            where = place_text(self.wall.points(uv[solved.argmin()]))
            raise GeometryError(f"the face '{self.wall.patch.name}' grazes the blank's surface near {where}")

    def _fitted(self, run: Array) -> Iterator[Side]:
        """Yield one side through the (n, 2) points, or several where they turn too far for one."""
        places = (run - run[0]) * self.wall.scale @ [1, 1j]
        steps = np.diff(places)
        if np.abs(steps).sum() <= WELD:
            return
        split = int(np.abs(places).argmax())
        if abs(places[-1]) > WELD:
            turns = np.angle(steps[np.abs(steps) > 100 * WELD] / places[-1])
            if np.abs(turns).max(initial=0) <= _MOST_TURN and (side := self._over_chord(run, places / places[-1])):
                yield side
                return
            split = int(np.abs((places / places[-1]).imag).argmax())
        self._require(np.array([len(run) > 2]), run)
        split = min(max(split, 1), len(run) - 2)
        yield from self._fitted(run[: split + 1])
        yield from self._fitted(run[split:])

    def _over_chord(self, run: Array, places: NDArray[np.complex128]) -> Side | None:
        """Return the side through points that lie at `places` over a chord from 0 to 1, if its series converges."""
        on_break = self._levels(run)[:, self.limit_count :] == 0
        crossing = (on_break[1:-1] & ~(on_break[:-2] & on_break[2:])).any(axis=1)
        breaks = tuple(t for t in places.real[1:-1][crossing].tolist() if 1e-6 < t < 1 - 1e-6)
        start, chord, scale = run[0], run[-1] - run[0], self.wall.scale
        if np.abs(self._height(start + nodes(9)[:, None] * chord)).max() <= _SERIES_ERROR:
            return Side.straight(tuple(run[0]), tuple(run[-1]), breaks)
        span = float(length(chord * scale))
        across = (chord * scale)[::-1] * [-1, 1] / span / scale  # the change of u and v for 1 mm to the left

        def point(t: Array, offset: Array) -> Array:
            return np.asarray(start + t[..., None] * chord + offset[..., None] * across)

        knots = np.array([0.0, *breaks, 1.0])
        for count in _NODE_COUNTS:
            t = lerp(knots[:-1], knots[1:], nodes(count)[:, None])
            inner = (t > 0) & (t < 1 - 1e-12)
            offsets = np.zeros(t.shape)
            offsets[inner], _ = try_newton(
                lambda offset, t: self._height(point(t, offset)),
                np.interp(t[inner], places.real, places.imag * span),
                tolerance=_SERIES_ERROR / 10,
                difference=1e-7 * span + 1e-9,
                max_step=span / 4,
                args=(t[inner],),
                iterations=12,
            )
            if np.abs(self._height(point(t, offsets))).max() > _SERIES_ERROR:
                return None
            terms = series(offsets).T
            if np.abs(terms[:, -2:]).max() <= _SERIES_ERROR:
                break
        else:
            return None

        widths = np.diff(knots)

        def at(t: Array) -> tuple[Array, Array]:
            piece = knots[1:-1].searchsorted(t)
            uv = point(t, evaluate(terms[piece], (t - knots[piece]) / widths[piece]))
            return uv[..., 0], uv[..., 1]

        return Side(remembering(at), breaks)


def _runs(kept: NDArray[np.bool_]) -> list[list[int]]:
    """Return the start of each run of true values, and the place just after its end."""
    runs: list[list[int]] = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2).tolist()
    return runs
