"""Loaded contact of any number of pairs of flanks, for couplings and gears alike (docs/tooth-contact.md).

Each pair has a grid of cells that closes in on its patch. Flanks that conform have several rows across the profile;
those that touch along a line have one, with Hertz's distribution across it.
"""

import math
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from geomgen.analysis.half_space import half_space_compliance
from geomgen.analysis.hertz import strip
from geomgen.analysis.load_distribution import CellCompliance, Mask, distribute_load
from geomgen.analysis.material import Material
from geomgen.analysis.tooth_elasticity.compliance import ToothCompliance
from geomgen.errors import GeometryError
from geomgen.geometry.arrays import Array, Indices, lerp
from geomgen.report import Check

_SCAN = np.linspace(0, 1, 33)
_MOST_PASSES = 24
_MOST_ZOOMS = 12
_RESOLVED = 6  # steps of a scan that a window must span
_FILLED = (0.55, 0.2, 0.0)  # of a grid's columns, by its patch, in each third of the passes
_MATTERS = 0.05  # of the greatest force on a pair
_MOST_DEFLECTION = 0.1  # modules
# An even strip this much narrower than Hertz's sinks as far in the middle.
_EVEN_STRIP = math.sqrt(math.e) / 2


@dataclass(frozen=True)
class FlankCells:
    """The cells are points of two unloaded flanks that face each other, as (pairs, columns, rows) arrays."""

    gap: Array  # mm, along the normal
    radii: tuple[Array, Array]  # mm, in each part's own frame, as is z
    z: tuple[Array, Array]
    width: Array | None = None  # mm, of each cell across the profile, where the flanks conform
    curvature: Array | None = None  # 1/mm, of the gap across the line, where they touch along one
    # Where the cells' moment arms differ: each one's over the arm that `gap` and the total force are reckoned for.
    lever: Array | None = None


_Found = TypeVar("_Found")
# A search yields (pairs, columns) places along the face, is sent the cells there, and returns what it has found.
_Search = Generator[Array, FlankCells, _Found]


@dataclass(frozen=True)
class FlankPairs:
    """These pairs of flanks all close equally as the driven part lags."""

    cells: Callable[[Array], FlankCells]  # at (pairs, columns) places along the face
    ends: tuple[Array, Array]  # (pairs,) each: of the face that each pair has in common, in mm
    teeth: tuple[ToothCompliance, ToothCompliance]
    shared: Array  # (waves of the first part and then the second, pairs, pairs): what passes through the bodies
    material: Material  # of the first part, and of the second unless `mate_material` is given
    slant: float = 1.0  # length of contact for each mm of face
    softness: float = 1.0  # a factor on the compliance of teeth and bodies
    spring: float = 0.0  # mm/N, in series with each pair
    mate_material: Material | None = None

    @property
    def contact_material(self) -> Material:
        """Two bodies of this one material press on each other as the two parts do."""
        return self.material.with_mate(self.mate_material or self.material)


@dataclass(frozen=True)
class LoadedContact:
    """The pairs carry these forces, on grids of cells that fit their patches."""

    pairs: FlankPairs
    cells: FlankCells
    borders: Array  # (pairs, columns + 1), along the face
    forces: Array  # (pairs, columns, rows), N
    approach: float  # mm along the normal, from where the gaps are zero
    levels: Array  # (pairs,), mm: each grid covers the face where its gap is within this of its least

    @property
    def places(self) -> Array:
        """The cells' centres lie at these (pairs, columns) places along the face, in mm."""
        return (self.borders[:, 1:] + self.borders[:, :-1]) / 2

    @property
    def step(self) -> Array:
        """The cells have these (pairs,) lengths along the face, in mm."""
        return np.asarray(self.borders[:, 1] - self.borders[:, 0])

    @property
    def pair_forces(self) -> Array:
        """The flanks carry these (pairs,) normal forces, in N."""
        return np.asarray(self.forces.sum(axis=(1, 2)))

    @property
    def line_loads(self) -> Array:
        """The cells carry these loads per length of contact, in N/mm."""
        return self.forces / (self.step[:, None, None] * self.pairs.slant)

    @property
    def pressures(self) -> Array:
        """A cell's pressure, in MPa, is its mean on conforming flanks, or the peak across a line of contact."""
        if self.cells.width is not None:
            return self.line_loads / self.cells.width
        assert self.cells.curvature is not None
        return strip(self.cells.curvature, self.line_loads, self.pairs.contact_material)[1]

    @property
    def at_ends(self) -> Array:
        """The two ends of each face carry these (pairs, 2) shares of the pair's greatest load."""
        load = self.forces.sum(axis=2)
        greatest = np.maximum(load.max(axis=1, keepdims=True), 1e-300)
        margins = np.abs(self.borders[:, [0, -1]] - np.stack(self.pairs.ends, axis=1))
        reaches_end = margins < 1e-6 * self.step[:, None]
        return np.asarray(reaches_end * load[:, [0, -1]] / greatest)

    @property
    def deflection(self) -> float:
        """The pair that touched first has the greatest deflection, which is given in mm."""
        return float(self.approach - self.cells.gap.min())

    def scaled(self, factor: float) -> "LoadedContact":
        """Return the contact with its forces multiplied by a factor near 1."""
        return replace(self, forces=factor * self.forces)

    def mean(self, values: Array) -> Array:
        """Return the (pairs,) means of values on the cells, weighted by force where a pair has any."""
        weights = self.forces + (self.pair_forces == 0)[:, None, None]
        return np.asarray((weights * values).sum(axis=(1, 2)) / weights.sum(axis=(1, 2)))


def solve_contact(pairs: FlankPairs, total: float, columns: int, guess: LoadedContact | float) -> LoadedContact:
    """Press the pairs together with normal forces that add up to `total` N, on grids of so many `columns`.

    `guess` is a like contact, or roughly how many mm the gap opens from the middle of a patch to its end. Each pass
    solves for the forces and then fits the grids to the patches. GeometryError is raised if they do not settle.
    """
    return solve_contacts([pairs], total, columns, guess, lambda places: [pairs.cells(places[0])])[0]


def solve_contacts(
    cases: Sequence[FlankPairs],
    total: float,
    columns: int,
    guess: LoadedContact | float,
    cells: Callable[[Mapping[int, Array]], Iterable[FlankCells]],
) -> list[LoadedContact]:
    """Return what `solve_contact` gives for each of several cases, such as the positions in a mesh cycle.

    The cases advance in step, so that one call of `cells` serves them all. It gets the places along the face that each
    unfinished case asks for, by the case's number, and returns their cells in the same order.
    """
    searches = [_settle(pairs, total, columns, guess) for pairs in cases]
    asked = {number: next(search) for number, search in enumerate(searches)}
    contacts = {}
    while asked:
        for number, found in zip(list(asked), list(cells(asked)), strict=True):
            try:
                asked[number] = searches[number].send(found)
            except StopIteration as finished:
                contacts[number] = finished.value
                del asked[number]
    return [contacts[number] for number in range(len(cases))]


def validity_checks(contacts: Sequence[LoadedContact], module: float) -> tuple[Check, ...]:
    """Return a warning for each assumption of the model that these contacts of one mechanism break."""
    checks = []
    deflection = max(contact.deflection for contact in contacts)
    if deflection > _MOST_DEFLECTION * module:
        message = f"the teeth would give by {deflection:.3g} mm, too far for the loaded contact's figures to hold"
        checks.append(Check("overload", False, message))
    if any(teeth.folded for teeth in contacts[0].pairs.teeth):
        message = "the finite elements fit these teeth badly, so the loaded contact's figures are only rough"
        checks.append(Check("tooth_model", False, message))
    return tuple(checks)


def bending_deflection(contact: LoadedContact) -> float:
    """Return the deflection in mm of teeth and bodies alone, without flattening, as a mean weighted by force."""
    forces = contact.forces.reshape(len(contact.forces), -1)
    compliance = _with_bending(np.zeros((*forces.shape, forces.shape[1])), contact.pairs, contact.cells)
    return float(np.sum(forces * compliance.deflection(forces)) / forces.sum())


def _settle(pairs: FlankPairs, total: float, columns: int, guess: LoadedContact | float) -> _Search[LoadedContact]:
    """Solve for the forces and fit the grids to the patches by turns, until neither changes."""
    contact = guess if isinstance(guess, LoadedContact) else None
    levels = guess.levels if isinstance(guess, LoadedContact) else np.full(len(pairs.ends[0]), guess)
    whole_face = yield from _scan(*pairs.ends)
    grids_fit = False
    for attempt in range(_MOST_PASSES):
        if not grids_fit:
            low, high, least = yield from _windows(whole_face, levels)
            borders = lerp(low[:, None], high[:, None], np.linspace(0, 1, columns + 1))
            places = (borders[:, 1:] + borders[:, :-1]) / 2
            cells = yield places
        touching = _touching_at(contact, places) if contact else cells.gap < (least + levels / 2)[:, None, None]
        width = _cell_width(pairs, cells, contact, total)
        forces, approach = _pressed(cells, _compliance(pairs, cells, borders, width), total, touching)
        contact = LoadedContact(pairs, cells, borders, forces, approach, levels)
        # Late passes ask less, so that a grid cannot go on shrinking and growing by turns.
        levels = _better_levels(contact, least, _FILLED[attempt * len(_FILLED) // _MOST_PASSES])
        grids_fit = np.array_equal(levels, contact.levels)
        width_changes = np.abs(np.log(_cell_width(pairs, cells, contact, total) / width))
        if grids_fit and width_changes @ contact.pair_forces < 0.02 * total:
            return contact
    raise GeometryError("the loaded tooth contact did not converge: its grids do not settle on the patches")


def _pressed(cells: FlankCells, compliance: CellCompliance, total: float, touching: Mask) -> tuple[Array, float]:
    """Return the (pairs, columns, rows) forces on the cells and the approach, from a guess of the `touching` ones."""
    flat = (len(cells.gap), -1)
    lever = np.ones_like(cells.gap) if cells.lever is None else cells.lever
    if cells.lever is not None:
        compliance = compliance.levered(lever.reshape(flat))
    moments, approach = distribute_load(cells.gap.reshape(flat), compliance, total, touching.reshape(flat))
    return moments.reshape(lever.shape) / lever, approach


def _touching_at(contact: LoadedContact, places: Array) -> Mask:
    """Return which cells a contact loads in the columns that lie nearest to (pairs, columns) places along the face."""
    nearest = np.clip((places - contact.borders[:, :1]) / contact.step[:, None], 0, contact.forces.shape[1] - 1)
    return np.asarray(contact.forces[np.arange(len(places))[:, None], nearest.astype(int)] > 0)


def _scan(low: Array, high: Array) -> _Search[tuple[Array, Array]]:
    """Return (pairs, places) along the face from `low` to `high`, and the least gap at each."""
    places = lerp(low[:, None], high[:, None], _SCAN)
    cells = yield places
    return places, cells.gap.min(axis=2)


def _windows(whole_face: tuple[Array, Array], levels: Array) -> _Search[tuple[Array, Array, Array]]:
    """Return the ends of the stretch of face where each pair's gap is within its level of its least, and that least.

    All three are (pairs,), in mm. The scan zooms in until it resolves every window.
    """
    places, gap = whole_face
    each, last = np.arange(len(levels)), len(_SCAN) - 1
    for _ in range(_MOST_ZOOMS):
        least = gap.min(axis=1)
        excess = gap - (least + levels)[:, None]
        first, final = _first_and_last(excess <= 0)
        before, after = np.maximum(first - 1, 0), np.minimum(final + 1, last)
        if np.all(final - first >= _RESOLVED):
            break
        places, gap = yield from _scan(places[each, before], places[each, after])
    else:
        raise GeometryError("the loaded tooth contact did not converge: a patch is too short to resolve")

    def edge(inner: Indices, outer: Indices) -> Array:
        """Interpolate between the last place in each window and the first beyond it, if there is one."""
        inside, outside = excess[each, inner], excess[each, outer]
        share = np.divide(inside, inside - outside, out=np.ones(len(each)), where=outside > 0)
        return lerp(places[each, inner], places[each, outer], share)

    return edge(first, before), edge(final, after), least


def _first_and_last(marked: Mask) -> tuple[Indices, Indices]:
    """Return the first and the last marked column in each row."""
    return np.argmax(marked, axis=1), marked.shape[1] - 1 - np.argmax(marked[:, ::-1], axis=1)


def _better_levels(contact: LoadedContact, least: Array, filled: float) -> Array:
    """Return levels that are higher where a patch runs off its grid, and lower where it fills too little of it."""
    loaded = contact.forces.sum(axis=2) > 0
    each, last = np.arange(len(loaded)), loaded.shape[1] - 1
    first, final = _first_and_last(loaded)
    before, after = np.maximum(first - 1, 0), np.minimum(final + 1, last)
    spills = loaded[:, [0, -1]] & (contact.at_ends == 0)
    rise = contact.cells.gap.min(axis=2) - least[:, None]
    enough = 1.25 * np.maximum(rise[each, before], rise[each, after])
    matters = contact.pair_forces > _MATTERS * contact.pair_forces.max()
    loose = matters & (final - first < filled * last) & (enough < 0.8 * contact.levels)
    levels = np.where(loose, np.maximum(enough, contact.levels / 100), contact.levels)
    return np.where(spills.any(axis=1), 2.2 * contact.levels, levels)


def _cell_width(pairs: FlankPairs, cells: FlankCells, contact: LoadedContact | None, total: float) -> Array:
    """Return the (pairs,) widths of the cells in mm. On a line they follow from the load that the last pass found."""
    if cells.width is not None:
        return np.asarray(cells.width.mean(axis=(1, 2)))
    assert cells.curvature is not None
    even = total / (pairs.slant * (pairs.ends[1] - pairs.ends[0]))
    if contact is None:
        load, curvature = even, cells.curvature.mean(axis=(1, 2))
    else:
        load, curvature = np.maximum(contact.mean(contact.line_loads), even / 100), contact.mean(cells.curvature)
    return 2 * _EVEN_STRIP * strip(curvature, load, pairs.contact_material)[0]


def _with_bending(own: Array, pairs: FlankPairs, cells: FlankCells) -> CellCompliance:
    """Return the compliance of teeth and bodies, which is added in place to the (pairs, cells, cells) `own`."""
    count, size = len(cells.gap), cells.gap[0].size
    parts = list(zip(pairs.teeth, cells.radii, cells.z, strict=True))
    for teeth, radius, z in parts:
        places = np.broadcast_to(z, radius.shape).reshape(count, size)
        for pair, tooth in zip(own, teeth.within_teeth(radius.reshape(count, size), places), strict=True):
            pair += tooth if pairs.softness == 1 else pairs.softness * tooth
    waves = np.concatenate(
        [np.broadcast_to(teeth.waves(z), (*radius.shape, len(pairs.shared) // 2)) for teeth, radius, z in parts],
        axis=-1,
    )
    return CellCompliance(own, waves.reshape(count, size, -1), pairs.softness * pairs.shared)


def _compliance(pairs: FlankPairs, cells: FlankCells, borders: Array, width: Array) -> CellCompliance:
    """Return the whole compliance: bending, the flattening of the flanks, and any spring in series."""
    depths = [teeth.depth(radius).mean(axis=(1, 2)) for teeth, radius in zip(pairs.teeth, cells.radii, strict=True)]
    cell = pairs.slant * (borders[:, 1] - borders[:, 0]), width
    margins = pairs.slant * (borders[:, 0] - pairs.ends[0]), pairs.slant * (pairs.ends[1] - borders[:, -1])
    bodies: dict[Material, list[Array]] = {}
    for material, depth in zip((pairs.material, pairs.mate_material or pairs.material), depths, strict=True):
        bodies.setdefault(material, []).append(depth)
    shape, bounded = cells.gap.shape[1:], cells.width is not None
    flattening, *mates = (
        half_space_compliance(material, depths=own, shape=shape, cell=cell, margins=margins, bounded=bounded)
        for material, own in bodies.items()
    )
    if mates or pairs.spring:
        flattening += sum(mates) + pairs.spring
    return _with_bending(flattening, pairs, cells)
