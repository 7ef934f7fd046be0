"""Level 3: the loaded contact of hub and sleeve, on their real flanks.

The hub drives anticlockwise, so its left flanks carry the load. Every normal of the sleeve's flanks touches its base
cylinder and is square to its axis: all gaps close alike as it lags, and all forces have the same arm.
"""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geomgen.analysis.material import Material
from geomgen.analysis.tooth_contact import FlankCells, FlankPairs, LoadedContact, bending_deflection, solve_contact
from geomgen.analysis.tooth_elasticity.compliance import BODY_WAVES, ToothCompliance
from geomgen.design.remedies import Refusal, rounded
from geomgen.geometry.arrays import Array
from geomgen.mechanisms.coupling.hub import Hub
from geomgen.mechanisms.coupling.tilting import Barrel
from geomgen.mechanisms.involute.wheel import Crown, Wheel

_SOLID_CORE = 0.3  # of the root radius, where a hub without a bore is held
_MOST_PAIRS = 64  # with more, evenly spaced ones stand for the rest
# A sharp edge has no finite pressure, so pressures are averaged over this share of the flank's height next to it.
_EDGE_BAND = 0.25
_LEAST_ENGAGED = 0.1  # modules of flank height, below which a tooth counts as ended
_STEEP = 10.0  # gap for each mm by which a hub's tip lies below the sleeve's tips
_STIFFEST = 0.1  # of the teeth's own compliance


class Grid(NamedTuple):
    columns: int = 24
    rows: int = 8
    teeth: int | None = None  # evenly spaced places that stand for the real ones


@dataclass(frozen=True)
class Engagement:
    """A hub in its sleeve under a torque, whatever its crown and tilt."""

    barrel: Barrel  # thinned by the backlash
    sleeve_tip: float
    sleeve_width: float
    teeth: tuple[ToothCompliance, ToothCompliance]
    materials: tuple[Material, Material]
    torque: float  # N·m
    pair_compliance: float | None

    @staticmethod
    def of(
        hub: Hub, sleeve: Wheel, materials: tuple[Material, Material], torque: float, pair_compliance: float | None
    ) -> "Engagement":
        assert sleeve.outer_diameter
        barrel, held = hub.barrel, hub.bore.diameter / 2 or _SOLID_CORE * hub.toothing.root_radius
        teeth = (
            ToothCompliance(hub.working_teeth, held, materials[0]),
            ToothCompliance(sleeve.teeth, sleeve.outer_diameter / 2, materials[1]),
        )
        width = sleeve.finish.face_width
        return Engagement(barrel, sleeve.tip.radius, width, teeth, materials, torque, pair_compliance)

    @property
    def inputs(self) -> dict[str, object]:
        """The contact under any given crown depends on these alone, so they serve as a key of the cache."""
        return vars(self) | {
            "barrel": [getattr(self.barrel, field.name) for field in fields(self.barrel) if field.name != "crown"],
            "teeth": [teeth.inputs for teeth in self.teeth],
        }

    @property
    def material(self) -> Material:
        """Two bodies of this one material press on each other as hub and sleeve do."""
        return self.materials[0].with_mate(self.materials[1])

    @property
    def mean_force(self) -> float:
        return 1000 * self.torque / (self.barrel.toothing.base_radius * self.barrel.toothing.teeth)


@dataclass(frozen=True)
class Loaded:
    """The contact of the teeth that were solved. An even number repeat, mirrored, after half a turn."""

    contact: LoadedContact
    places: Array  # round the axis from +X, of all the teeth that they stand for

    def peaks(self) -> Array:
        """Return the greatest pressure on each pair."""
        return np.asarray(self.banded().max(axis=(1, 2)))

    def banded(self) -> Array:
        """Return the pressures, averaged next to the edges of the flanks, with the peak between columns put back."""
        contact = self.contact
        assert contact.cells.width is not None
        pressures, (columns, rows) = contact.pressures, contact.forces.shape[1:]
        across = _edge_means(np.full(1, _EDGE_BAND * rows), rows)[0]
        pressures = pressures @ (across + across[::-1, ::-1] - np.eye(rows)).T
        band = np.minimum(_EDGE_BAND * rows * contact.cells.width.mean(axis=(1, 2)) / contact.step, columns / 8)
        near, far = (_edge_means(band * (share > 0), columns) for share in contact.at_ends.T)
        pressures = (near + far[:, ::-1, ::-1] - np.eye(columns)) @ pressures
        before, here, after = pressures[:, :-2], pressures[:, 1:-1], pressures[:, 2:]
        # The two middle columns of a symmetric patch may be exactly equal, and one of them must still count.
        summit = (here > before) & (here >= after) & (contact.at_ends == 0).all(axis=1)[:, None, None]
        here += (after - before) ** 2 / np.where(summit, 8 * (2 * here - before - after), np.inf)
        return np.asarray(pressures)

    def reaches(self) -> Array:
        """Return how far each patch runs towards the nearer end of the face: over 1 where it is cut off there."""
        contact, found = self.contact, []
        load, each = contact.forces.sum(axis=2), np.arange(len(contact.forces))
        for way, end, cut in zip((-1, 1), contact.pairs.ends, contact.at_ends.T, strict=True):
            ordered, borders = load[:, ::way], contact.borders[:, ::way]
            last = ordered.shape[1] - 1 - np.argmax(ordered[:, ::-1] > 0, axis=1)
            # Where a patch ends as a square root does, a full last cell carries 0.55 of the one before.
            share = ordered[each, last] / (np.maximum(0.55 * ordered[each, last - 1], ordered[each, last]) + 1e-300)
            found.append((borders[each, last] + way * share * contact.step) / end + cut**2 / 4)
        return np.where(contact.pair_forces > 0, np.maximum(*found), 0.0)

    @property
    def on_edge(self) -> bool:
        return bool(self.reaches().max() > 1)


class Crowned:
    """An engagement with one crown, to be solved at any tilt."""

    def __init__(self, engagement: Engagement, crown: Crown | None = None, grid: Grid | None = None) -> None:
        self.engagement, self.grid = engagement, grid or Grid()
        self.barrel = replace(engagement.barrel, crown=crown or engagement.barrel.crown)

    @cached_property
    def aligned(self) -> LoadedContact:
        """This is the contact of one pair when all are loaded alike, with the teeth's own compliance."""
        return self._settle(self._pairs(0.0, np.zeros(1), None), None)

    @property
    def own_compliance(self) -> float:
        """The deflection of a pair over its force, with the axes in line."""
        return float(self.aligned.approach / self.engagement.mean_force)

    def at(self, tilt: float, turn: float = 0.0, like: Loaded | None = None) -> Loaded:
        teeth = self.barrel.toothing.teeth
        real = teeth <= (_MOST_PAIRS if teeth % 2 else 2 * _MOST_PAIRS)
        count = self.grid.teeth or (teeth if real else _MOST_PAIRS)
        places = turn + 2 * math.pi * np.arange(count) / count
        solved = places[: count if count % 2 else count // 2] if tilt else places[:1]
        softness, spring = self._calibration
        pairs = replace(self._pairs(tilt, solved, count if tilt else None), softness=softness, spring=spring)
        return Loaded(self._settle(pairs, like), places)

    @cached_property
    def _calibration(self) -> tuple[float, float]:
        """This gives an aligned pair the compliance that the user asks for: stiffer teeth, or a spring in series."""
        wanted = self.engagement.pair_compliance
        if wanted is None:
            return 1.0, 0.0
        if (extra := wanted - self.own_compliance) >= 0:
            return 1.0, extra
        teeth = bending_deflection(self.aligned) / self.engagement.mean_force
        if 1 + extra / teeth < _STIFFEST:
            least = self.own_compliance - (1 - _STIFFEST) * teeth
            raise Refusal(
                f"the flattening of the flanks alone comes to nearly {least:.3g} mm/N, and the whole pair to "
                f"{self.own_compliance:.3g}",
                pair_compliance=[rounded(self.own_compliance, 2), None],
            )
        return 1 + extra / teeth, 0.0

    def _settle(self, pairs: FlankPairs, like: Loaded | None) -> LoadedContact:
        engagement, count = self.engagement, len(pairs.ends[0])
        line_load = engagement.mean_force / (self.barrel.tip_radius - engagement.sleeve_tip)
        level = (4 if count > 1 else 2) * line_load * engagement.material.contact_compliance
        return solve_contact(pairs, count * engagement.mean_force, self.grid.columns, like.contact if like else level)

    def _pairs(self, tilt: float, places: Array, count: int | None) -> FlankPairs:
        """Return `count` teeth round the circle, or None where one stands for all."""
        engagement, barrel, toothing = self.engagement, self.barrel, self.barrel.toothing
        place, rows = places[:, None, None], self.grid.rows
        facing = np.cos(place + toothing.half_angle(engagement.sleeve_tip))

        def cells(along: Array) -> FlankCells:
            z = along[..., None]
            top = barrel.top(z)
            lowest = np.maximum(self._under_sleeve_tip(tilt, facing, z), barrel.foot(z))
            # Rows are equally long on the involute, whose length goes as the radius squared.
            rise = np.maximum(top**2 - lowest**2, 1e-3 * toothing.module * top)
            radius = np.sqrt(top**2 - rise * (1 - (np.arange(rows) + 0.5) / rows))
            x, y, sleeve_z = barrel.tilted(tilt, place, z, radius)
            return FlankCells(
                _STEEP * np.maximum(lowest - top, 0) - barrel.intrusion_at(place, x, y),
                (radius, np.hypot(x, y)),
                (z, sleeve_z),
                width=rise / (2 * toothing.base_radius * rows),
            )

        ends, (hub, sleeve) = self._ends(tilt, facing[:, 0, 0]), engagement.materials
        return FlankPairs(cells, ends, engagement.teeth, self._shared(count), hub, mate_material=sleeve)

    def _under_sleeve_tip(self, tilt: float, facing: Array, z: Array) -> Array:
        """Return the hub's radius that lies against the sleeve's tip."""
        squeeze = 1 - (facing * math.sin(tilt)) ** 2
        half = z * facing * math.sin(tilt) * math.cos(tilt)
        rest = self.engagement.sleeve_tip**2 - (z * math.sin(tilt)) ** 2
        return np.asarray((np.sqrt(half**2 + squeeze * rest) - half) / squeeze)

    def _ends(self, tilt: float, facing: Array) -> tuple[Array, Array]:
        """Return the ends of the hub's teeth, or sooner where they leave the sleeve or their tips sink below
        its tips.
        """
        barrel, engagement = self.barrel, self.engagement
        ends = []
        for way in (-1, 1):
            z = way * barrel.face_width / 2 * np.linspace(0, 1, 65)[:, None]
            height = barrel.top(z) - self._under_sleeve_tip(tilt, facing, z)
            engaged_stations = np.cumprod(height > _LEAST_ENGAGED * barrel.toothing.module, axis=0).sum(axis=0)
            # A tooth that is drawn out of the sleeve at mid-face may still touch further along, so it keeps its length.
            engaged = np.abs(z[np.where(engaged_stations > 1, engaged_stations - 1, -1), 0])
            inside = engagement.sleeve_width / 2 + way * barrel.toothing.radius * facing * math.sin(tilt)
            ends.append(way * np.minimum(engaged, inside / math.cos(tilt)))
        return ends[0], ends[1]

    def _shared(self, count: int | None) -> Array:
        body = np.concatenate([teeth.body(count or 2) for teeth in self.engagement.teeth])
        if count is None:
            return np.asarray(body.sum(axis=1)[:, None, None])
        each = np.arange(count)
        matrix = body[:, np.abs(each[:, None] - each)]
        if count % 2:
            return matrix
        half, mirror = count // 2, np.tile((-1) ** np.arange(BODY_WAVES), 2)[:, None, None]
        return np.asarray(matrix[:, :half, :half] + mirror * matrix[:, :half, half:])


def _edge_means(bands: Array, count: int) -> Array:
    """Return matrices that replace the first `bands` cells of `count` by their mean; a band may end within a cell."""
    shares = np.clip(bands[:, None] - np.arange(count), 0, 1)
    means = shares / np.maximum(bands, 1e-300)[:, None]
    return np.asarray(shares[:, :, None] * means[:, None, :] + (1 - shares)[:, :, None] * np.eye(count))
