"""Make patches meet whole side to whole side, and at the same pace, where they were not given so."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TypeVar

import numpy as np
from numpy.polynomial import Chebyshev

from geomgen.geometry.arrays import Array, Indices, length
from geomgen.geometry.linking import in_balls
from geomgen.geometry.numerics import root, try_newton
from geomgen.geometry.patches import Patch, Shape, Side
from geomgen.geometry.tolerances import WELD
from geomgen.solids.matching import SAMPLES, Uses

Change = TypeVar("Change", bound=Hashable)

_PACE_DEGREE = 48


def split_at_junctions(uses: Uses) -> Shape:
    """Return the patches, with a corner wherever another patch's corner lies along a side: a T-junction."""
    loose = np.flatnonzero(uses.open | uses.clashing)
    if not len(loose):
        return uses.patches
    corners = np.unique(uses.ends[loose])
    use, corner, guess = _near_sides(uses, loose, corners)
    cuts: dict[int, list[float]] = defaultdict(list)
    for side in set(uses.side[use].tolist()):
        own = uses.side[use] == side
        patch, boundary = uses.sides[side]
        copies = patch.copies[uses.copy[use[own]]]
        targets = np.einsum("ni,nij->nj", uses.vertices[corner[own]] - copies[:, :3, 3], copies[:, :3, :3])
        t, on_side = _nearest(patch, boundary, targets, guess[own])
        for each, place in zip(use[own][on_side].tolist(), t[on_side].tolist(), strict=True):
            cuts[each].append(round(place, 11))  # so that copies which are cut alike stay copies

    def pieces(patch: Patch, side: Side, places: tuple[float, ...]) -> list[Side]:
        return [side.between(start, end) for start, end in pairwise([0.0, *places, 1.0])]

    return _revised(uses, {each: tuple(sorted(places)) for each, places in cuts.items()}, pieces)


def even_paces(uses: Uses) -> Shape:
    """Return the patches, with an even pace along those sides that share both ends with another but do not match it."""
    loose = np.flatnonzero(uses.open | uses.clashing).tolist()
    by_ends = defaultdict(list)
    for use, (start, end) in zip(loose, uses.ends[loose].tolist(), strict=True):
        by_ends[start, end].append(use)
    ends = zip(loose, uses.ends[loose].tolist(), strict=True)
    pairs = [(use, other) for use, (start, end) in ends for other in by_ends.get((end, start), ())]
    own, other = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    # Two halves of a circle share both ends too, but lie far apart.
    middles = uses.samples[other, len(SAMPLES) // 2]
    near, guesses = _near_chords(uses.samples[own], middles)
    changes = {}
    for use, middle, guess in zip(own[near].tolist(), middles[near], guesses, strict=True):
        patch, side = uses.sides[uses.side[use]]
        copy = patch.copies[uses.copy[use]]
        if _nearest(patch, side, (middle[None] - copy[:3, 3]) @ copy[:3, :3], guess[None])[1][0]:
            changes[use] = True
    return _revised(uses, changes, lambda patch, side, _: [_by_arc_length(patch, side)])


def _near_sides(uses: Uses, loose: Indices, corners: Indices) -> tuple[Indices, Indices, Array]:
    """Return the pairs of a use and a corner that lies near it, but is neither of its ends, with a guess at the
    corner's t.
    """
    samples = uses.samples[loose]
    middles = samples[:, len(SAMPLES) // 2]
    reach = 1.1 * length(samples - middles[:, None]).max(axis=1)
    balls, inside = in_balls(middles, reach, uses.vertices[corners])
    use, corner = loose[balls], corners[inside]
    others = (uses.ends[use] != corner[:, None]).all(axis=1)
    use, corner = use[others], corner[others]
    near, guesses = _near_chords(uses.samples[use], uses.vertices[corner])
    return use[near], corner[near], guesses


def _near_chords(samples: Array, points: Array) -> tuple[np.typing.NDArray[np.bool_], Array]:
    """Return whether each of (n, 3) points may lie on its sampled side, and a guess at t for those that may."""
    chords, offsets = np.diff(samples, axis=1), points[:, None] - samples[:, :-1]
    along = (np.sum(offsets * chords, axis=-1) / np.sum(chords * chords, axis=-1)).clip(0, 1)
    distances = length(offsets - along[..., None] * chords)
    # A curve strays from a chord by an eighth of its second difference; this allows four times that.
    near = distances.min(axis=1, initial=np.inf) <= length(np.diff(chords, axis=1)).max(axis=1, initial=0) / 2 + WELD
    chord = distances[near].argmin(axis=1)
    return near, (chord + along[near][np.arange(len(chord)), chord]) * SAMPLES[1]


def _nearest(patch: Patch, side: Side, targets: Array, guess: Array) -> tuple[Array, np.typing.NDArray[np.bool_]]:
    """Return the t on a side nearest to each of (n, 3) targets, and whether the target lies on the side."""

    def offsets(t: Array) -> Array:
        return patch.along(side, t[:, 0]) - targets

    # A search that does not converge is one for a point off the side, as the distance then shows.
    t, _ = try_newton(
        offsets, guess[:, None], tolerance=1e-12, system=True, difference=1e-6, bounds=(0.0, 1.0), iterations=12
    )
    return t[:, 0], length(offsets(t)) <= WELD


def _by_arc_length(patch: Patch, side: Side) -> Side:
    nodes = (1 + np.polynomial.chebyshev.chebpts1(_PACE_DEGREE + 1)) / 2

    def series(values: Array) -> Chebyshev:
        return Chebyshev.fit(nodes, values, _PACE_DEGREE, domain=[0, 1])

    velocity = np.stack([series(axis).deriv()(nodes) for axis in patch.along(side, nodes).T], axis=-1)
    distance = series(length(velocity)).integ(lbnd=0)
    whole = float(distance(1.0))
    t_at = series(root(lambda t: distance(t) - whole * nodes, np.zeros_like(nodes), 1.0))
    breaks = tuple(float(distance(t)) / whole for t in side.breaks)
    return Side(lambda share: side.at(np.clip(t_at(share), 0, 1)), breaks)


def _revised(
    uses: Uses, changes: Mapping[int, Change], apply: Callable[[Patch, Side, Change], Sequence[Side]]
) -> Shape:
    """Return the patches with changes made to some uses. Copies that change differently become patches of their own."""
    if not changes:
        return uses.patches
    patches, first = [], 0
    for patch in uses.patches:
        sides, copies = len(patch.sides), len(patch.copies)
        alike: dict[tuple[Change | None, ...], list[int]] = defaultdict(list)
        for copy in range(copies):
            alike[tuple(changes.get(first + column * copies + copy) for column in range(sides))].append(copy)
        first += sides * copies
        for pattern, members in alike.items():
            if not any(pattern):
                patches.append(patch if len(members) == copies else patch.only(members))
                continue
            pieces = [
                [side] if change is None else apply(patch, side, change)
                for side, change in zip(patch.sides, pattern, strict=True)
            ]
            outer, *holes = (tuple(side for each in pieces[loop] for side in each) for loop in patch.loop_columns())
            patches.append(replace(patch.only(members), trim=outer, holes=tuple(holes)))
    return tuple(patches)
