"""Cut patches off at planes square to Z and at cones about it, by trimming them in their own parameters.

No Boolean is involved. It serves patches whose radius depends on u alone, and whose z is linear in v, so that a cut is
known in closed form. Their copies may turn about Z and move along it. No corner may lie on a cut.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, lerp, remembering
from geomgen.geometry.loops import straightened
from geomgen.geometry.numerics import root
from geomgen.geometry.patches import Patch, Side, breaks_between, on_surfaces

# A mark this near (radians) to a corner is that corner.
_SAME_ANGLE = 1e-9
_PRECISION = 1e-12  # of a crossing, as a share of the stretch that is searched
_LARGEST_FACE = np.array([1e4, 1e4])  # mm along u and v, by which a cut is judged straight
_ENDS = np.array([0.0, 1.0])
_ALONG = np.linspace(0, 1, 65)


@dataclass(frozen=True)
class Limit:
    """A limit keeps what lies below (`end` 1) or above (−1) the surface z = `level` + `slope` × radius, in mm."""

    level: float
    end: int
    slope: float = 0.0
    marks: Array = field(default_factory=lambda: np.empty(0))  # the angles about Z at which new sides need corners

    def excess(self, points: Array) -> Array:
        """Return how far along Z (..., 3) points lie beyond it."""
        z = points[..., 2]
        if self.slope:
            z = z - self.slope * np.hypot(points[..., 0], points[..., 1])
        return self.end * (z - self.level)


class Piece(NamedTuple):
    """A piece is what a limit leaves of a patch, with those of its sides that lie on the limit."""

    patch: Patch
    cut: tuple[Side, ...] = ()


def sliced(patch: Patch, bottom: float, top: float, marks: Mapping[float, Array] | None = None) -> Iterator[Patch]:
    """Return what lies between two levels: one patch for all the whole copies, and others for each copy that is cut.

    The height must rise or fall steadily along each side. `marks` are those of the two limits, by level.
    """
    pieces = [patch]
    for level, end in ((bottom, -1), (top, 1)):
        limit = Limit(level, end, marks=(marks or {}).get(level, np.empty(0)))
        pieces = [piece.patch for piece in within(pieces, limit)]
    return iter(pieces)


def within(patches: Iterable[Patch], limit: Limit) -> Iterator[Piece]:
    """Yield what a limit keeps of some patches. A cone may cross a side several times, and a plane only once."""
    for patch in patches:
        if limit.slope:
            own = limit.excess(points_along_sides(patch, _ALONG[:-1]))
        else:
            own = limit.excess(patch.surface(*np.array([side.start for side in patch.sides]).T))[:, None]
        # Each side ends exactly where the next one starts.
        own = np.column_stack([own, np.roll(own[:, 0], -1)])
        lifts = limit.end * patch.copies[:, 2, 3]
        whole = lifts + own.max() < 0
        if whole.any():
            yield Piece(patch if whole.all() else patch.only(np.flatnonzero(whole)))
        for index in np.flatnonzero(~whole & (lifts + own.min() < 0)).tolist():
            copy = patch.copies[index]
            moved = replace(limit, level=limit.level - copy[2, 3], marks=limit.marks - math.atan2(*copy[1::-1, 0]))
            yield from _pieces(patch.only([index]), moved, own + lifts[index])


def points_along_sides(patch: Patch, t: Array) -> Array:
    """Return (sides, len(t), 3) points in the patch's own frame, from one call of its surface."""
    return on_surfaces((patch.surface, side.uv(t)) for side in patch.sides).reshape(-1, len(t), 3)


def _pieces(patch: Patch, limit: Limit, excesses: Array) -> Iterator[Piece]:
    """Yield the parts of one copy of a patch. `excesses` are those of (sides, n) points along its sides."""
    runs = _runs(patch, limit, excesses)
    # The cut is a graph over u, so it enters and leaves the patch by turns. Even places are starts, and odd ones ends.
    places = [u for run in runs for u, _ in (run[0].start, run[-1].end)]
    pairs = np.argsort(places).reshape(-1, 2).tolist()
    if any(one % 2 == other % 2 for one, other in pairs):
        raise GeometryError(f"an end of the thread only grazes the face '{patch.name}'")
    following = {end // 2: start // 2 for pair in pairs for start, end in [sorted(pair, key=lambda place: place % 2)]}
    while following:
        loop: list[Side] = []
        cut: list[Side] = []
        run = min(following)
        while run in following:
            after = following.pop(run)
            closing = at_angles(patch, _cut(patch, limit, places[2 * run + 1], places[2 * after]), limit.marks)
            loop += [*runs[run], *closing]
            cut += closing
            run = after
        yield Piece(replace(patch, trim=tuple(loop)), tuple(cut))


def _runs(patch: Patch, limit: Limit, excesses: Array) -> list[list[Side]]:
    """Return each stretch of a patch's boundary that lies inside a limit."""
    runs: list[list[Side]] = [[]]
    kept, steps = excesses < 0, excesses.shape[1] - 1
    crossings: dict[int, list[float]] = defaultdict(list)
    for column, step in np.argwhere(kept[:, 1:] != kept[:, :-1]).tolist():
        bracket, values = (step / steps, (step + 1) / steps), excesses[column, step : step + 2].tolist()
        crossings[column].append(_crossing(patch, patch.sides[column], limit, bracket, values))
    for column, (side, starts_inside) in enumerate(zip(patch.sides, kept[:, 0].tolist(), strict=True)):
        for number, (start, end) in enumerate(pairwise([0.0, *crossings[column], 1.0])):
            if starts_inside == (number % 2 == 0):
                runs[-1].append(side.between(start, end))
            elif runs[-1]:
                runs.append([])
    if kept[0, 0]:
        runs[0][:0] = runs.pop()
    return [run for run in runs if run]


def _crossing(patch: Patch, side: Side, limit: Limit, bracket: tuple[float, float], excesses: list[float]) -> float:
    """Return the t at which a side passes through a limit, between two at which its excesses are known."""
    known = dict(zip(bracket, excesses, strict=True))

    def excess(t: float) -> float:
        if t not in known:
            known[t] = float(limit.excess(patch.along(side, np.asarray(t))))
        return known[t]

    # Most sides are lines or helices, which rise at an even pace. On any other, this is a good first cut.
    (low, high), (at_low, at_high) = bracket, excesses
    guess = low + (high - low) * at_low / (at_low - at_high)
    if abs(excess(guess)) <= _PRECISION * abs(at_low - at_high):
        return guess
    return root(excess, guess, high if excess(guess) * at_low > 0 else low, _PRECISION)


def _cut(patch: Patch, limit: Limit, start: float, end: float) -> Side:
    """Return the side that runs along a limit from one u to another."""

    def at(t: Array) -> tuple[Array, Array]:
        u = np.asarray(lerp(start, end, t))
        excess = limit.excess(patch.surface(u[..., None], _ENDS))
        return u, excess[..., 0] / (excess[..., 0] - excess[..., 1])

    return straightened(Side(remembering(at), breaks_between(patch.u_breaks, start, end)), _LARGEST_FACE)


def at_angles(patch: Patch, side: Side, angles: Array) -> Sequence[Side]:
    """Return a side of a patch, split wherever it passes one of some angles about Z in the patch's own frame."""
    if not len(angles):
        return [side]
    x, y, _ = patch.along(side, _ALONG).T
    middle = math.atan2(y[len(y) // 2], x[len(x) // 2])

    def turn(t: float) -> float:
        x, y, _ = patch.along(side, np.asarray(t))
        return math.remainder(math.atan2(y, x) - middle, math.tau)

    turns = (np.arctan2(y, x) - middle + math.pi) % math.tau - math.pi
    wanted = np.sort((angles - middle + math.pi) % math.tau - math.pi)
    wanted = wanted[np.diff(wanted, prepend=-np.inf) > _SAME_ANGLE]
    wanted = wanted[np.abs(wanted[:, None] - turns[[0, -1]]).min(axis=1) > _SAME_ANGLE]

    def reaching(angle: float, step: int) -> float:
        # A mark may lie just on a sample, so the search reaches a little past it.
        low, high = np.clip(_ALONG[step : step + 2] + np.array([-1e-6, 1e-6]), 0, 1).tolist()
        return root(lambda t: turn(t) - angle, low, high, 1e-10)

    passed = np.argwhere(np.diff(turns > wanted[:, None], axis=1)).tolist()
    places = sorted(reaching(float(wanted[mark]), step) for mark, step in passed)
    return [side.between(start, end) for start, end in pairwise([0.0, *places, 1.0])]
