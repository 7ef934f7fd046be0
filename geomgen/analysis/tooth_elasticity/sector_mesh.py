"""A mesh of one tooth and the body under it, which stands for the whole wheel by cyclic symmetry. Lengths are in mm."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen.analysis.material import Material
from geomgen.analysis.tooth_elasticity.finite_prisms import FinitePrisms, PrismMesh, grid_elements
from geomgen.geometry.arrays import Array, Indices, lerp, unit
from geomgen.geometry.outline import PolarCurve, joined
from geomgen.geometry.teeth import Strip, Teeth

_FLANK_ROWS = 9
_FILLET_ROWS = 9
# These run from one side to the other. The elements are thinnest under the surface, for the fillet's stress.
_COLUMNS = np.array([-1, -0.93, -0.86, -0.7, -0.54, -0.27, 0, 0.27, 0.54, 0.7, 0.86, 0.93, 1])


@dataclass(frozen=True)
class Sector:
    """One pitch of a wheel is a grid of nodes, in rows from the held circle to the tip. The tooth lies on +X."""

    points: Array  # (rows, columns, 2)
    body_rows: int  # the rows whose ends touch the next sectors

    @cached_property
    def grid(self) -> Indices:
        """The nodes have these (rows, columns) numbers in `mesh`."""
        rows, columns, _ = self.points.shape
        return np.arange(rows * columns).reshape(rows, columns)

    @cached_property
    def mesh(self) -> PrismMesh:
        # The tip comes first, since probes of late nodes cost least, and most probes tie the body's sides together.
        return PrismMesh(self.points.reshape(-1, 2), grid_elements(self.grid), free=self.grid[:0:-1].ravel())

    @property
    def flank(self) -> Indices:
        """These nodes run up the flank on the +Y side."""
        return self.grid[-_FLANK_ROWS:, -1]

    @property
    def fillet(self) -> Indices:
        """These nodes run up the fillet on the +Y side."""
        return self.grid[1 - _FLANK_ROWS - _FILLET_ROWS : 1 - _FLANK_ROWS, -1]

    @property
    def centre_line(self) -> Indices:
        return self.grid[:, self.grid.shape[1] // 2]


def sector(teeth: Teeth, held_radius: float, narrowing: float) -> Sector:
    """Mesh the section at z = 0. `narrowing` scales its angles, to make a helical tooth's normal section."""
    half_pitch = math.pi / teeth.count
    outwards = -1 if teeth.internal else 1

    # Each row ends at a (radius, angle) on the side of the sector: first the body's, then the fillet's and the flank's.
    sides = []
    for working, count in ((False, _FILLET_ROWS), (True, _FLANK_ROWS)):
        run = joined([_mid_face(strip) for strip in teeth.strips if strip.working == working])
        radius, angle = np.broadcast_arrays(*run.at(np.linspace(0, 1, count)[::outwards]))
        sides.append(np.column_stack([radius, half_pitch - angle if teeth.internal else angle]))
    fillet, flank = sides
    root_radius = fillet[0, 0]
    wall = abs(root_radius - held_radius)
    size = min(half_pitch * root_radius, abs(flank[-1, 0] - root_radius))
    depths = _body_depths(wall / size)
    body = np.column_stack([lerp(root_radius, held_radius, depths), np.full(len(depths), half_pitch)])
    root_land = (body[-1:] + fillet[:1]) / 2
    side = np.concatenate([body, root_land, fillet, flank[1:]])

    # Rows dip towards the middle, so that they meet the root's land at an angle.
    dip = root_radius - outwards * min(0.7 * size, wall / 2)
    under_fillet = np.linspace(dip, flank[0, 0], _FILLET_ROWS + 2)
    middle = np.concatenate([lerp(dip, held_radius, depths), under_fillet[1:], flank[1:, 0]])

    radius = lerp(middle[:, None], side[:, :1], np.abs(_COLUMNS))
    angle = narrowing * side[:, 1:] * _COLUMNS
    return Sector(np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=-1), body_rows=len(body))


def _mid_face(strip: Strip) -> PolarCurve:
    return PolarCurve(strip.role, lambda t: strip.at(t, np.zeros(())))


def _body_depths(wall: float) -> Array:
    """Return the depths of the body's rows, from 1 at the held circle to 0, for a wall so many teeth thick.

    Each layer of elements is up to twice as thick as the one above it.
    """
    growth = math.log(1 + wall)
    layers = max(2, math.ceil(growth / 0.7))
    corners = np.expm1(np.linspace(growth, 0, layers + 1)) / wall
    return np.asarray(np.interp(np.arange(2 * layers + 1) / 2, np.arange(layers + 1), corners))


class CyclicSector:
    """A sector whose two sides are tied to its neighbours' gives as the whole wheel does."""

    def __init__(self, sector: Sector, material: Material, probes: Array) -> None:
        right, left = _side_probes(sector, 0), _side_probes(sector, -1)
        self._count, self._ties = len(probes), len(left)
        self._prisms = FinitePrisms(sector.mesh, material, np.concatenate([probes, right, left]))

    def flexibility(self, wave_number: float, phases: Array) -> Array:
        """Return (phases, probes, probes), for loads that differ by each phase (radians) from one tooth to the next."""
        untied = self._prisms.flexibility(wave_number)
        own, right, left = slice(self._count), slice(self._count, -self._ties), slice(-self._ties, None)
        turn = np.exp(1j * phases)[:, None, None]
        # The left side must move as the right does, one phase on. Forces between the two close the gap that is left.
        gaps = untied[left] - turn * untied[right]
        gap_under_loads = gaps[..., own]
        gap_under_ties = gaps[..., left] - turn.conj() * gaps[..., right]
        tie_forces = np.linalg.solve(gap_under_ties, gap_under_loads)
        return np.asarray(untied[own, own] - (gap_under_loads.conj().swapaxes(1, 2) @ tie_forces).real)


def _side_probes(sector: Sector, column: int) -> Array:
    """Return probes of the radial, tangential and axial displacements of the free nodes on one side of the body."""
    x, y = unit(sector.points[0, column])
    nodes = sector.grid[1 : sector.body_rows, column]
    probes = np.zeros((len(nodes), 3, sector.grid.size, 3))
    probes[np.arange(len(nodes)), :, nodes] = [[x, y, 0], [-y, x, 0], [0, 0, 1]]
    return probes.reshape(3 * len(nodes), -1, 3)
