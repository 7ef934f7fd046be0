"""The loaded contact of a gear pair on its real flanks, through one mesh cycle (docs/tooth-contact.md).

The pinion drives anticlockwise, so the left flanks of both gears carry the load.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen.analysis.material import Material
from geomgen.analysis.tooth_contact import FlankCells, FlankPairs, LoadedContact, solve_contacts
from geomgen.analysis.tooth_elasticity.compliance import ToothCompliance
from geomgen.geometry.arrays import Array, cylindrical, inverse, length, lerp
from geomgen.mechanisms.gear_pair.misalignment import wheel_frame
from geomgen.mechanisms.involute.pairing import Running
from geomgen.mechanisms.involute.wheel import Wheel

_BODY = 5.0  # modules under the roots, where a gear is held unless its bore or rim comes first
_OVERRUN = 0.5  # base pitches beyond the path of contact, within which bent teeth may touch
_STEEP = 10.0  # gap for each mm by which a point misses the wheel's flank
_PROFILE = np.linspace(0, 1, 9)
_ZOOMS = 6
_BEND_STEP = 0.01  # of the flank's height


@dataclass(frozen=True)
class Flanks:
    """The flank of the pinion's tooth on its own +X, and the wheel's flank that it meets.

    Every other pair of teeth stands as this one does a whole number of pitches later. So a point of any pair is given
    by a `turn` of the pinion, by its `z`, and by `t`, which runs from 0 at the pinion's fillet to 1 at its tip.
    """

    running: Running
    skew: float

    @property
    def half_width(self) -> float:
        return min(self.running.pinion.finish.face_width, self.running.wheel.finish.face_width) / 2

    def in_reach(self, turn: float) -> Array:
        """Return the turns that stand for the pairs of teeth that may touch when the pinion has turned so far."""
        running, pinion = self.running, self.running.mesh.pinion
        rolls = self.roll(turn, np.array([-1, 0, 1]) * self.half_width)
        first = math.ceil((running.start - rolls.max()) / pinion.base_pitch - _OVERRUN)
        last = math.floor((running.end - rolls.min()) / pinion.base_pitch + _OVERRUN)
        return turn + math.tau * np.arange(first, last + 1) / pinion.teeth

    def roll(self, turn: Array | float, z: Array) -> Array:
        """Return the pinion's roll length where its involute crosses the plane of action."""
        pinion, finish = self.running.mesh.pinion, self.running.pinion.finish
        twist = pinion.twist * (np.abs(z) if finish.herringbone else z)
        return pinion.base_radius * (turn + pinion.base_half_angle + self.running.mesh.working_angle + twist)

    def cells(self, turns: Sequence[Array], places: Sequence[Array]) -> Iterator[FlankCells]:
        """Yield the cells of several sets of pairs, each given by (pairs,) turns and (pairs, columns) places.

        All are worked out together, since numpy's calls would cost more than the few points of one set.
        """
        turn = np.concatenate([np.repeat(own, along.shape[1]) for own, along in zip(turns, places, strict=True)])
        z = np.concatenate(places, axis=None)
        t = self._nearest(turn, z)
        gap, radius, wheel_radius, wheel_z = self._facing(turn, t, z)
        # Teeth that are well out of mesh are kept apart, whatever their extended involutes would do.
        roll, overrun = self.roll(turn, z), _OVERRUN * self.running.mesh.pinion.base_pitch
        beyond = np.maximum(np.maximum(self.running.start - roll, roll - self.running.end) - overrun, 0)
        gap += _STEEP * (self._miss(wheel_radius) + beyond)
        values = np.array([gap, radius, wheel_radius, z, wheel_z, self._curvature(turn, t, z)])
        ends = np.cumsum([along.size for along in places])
        for along, own in zip(places, np.split(values, ends[:-1], axis=1), strict=True):
            gap, radius, wheel_radius, z, wheel_z, curvature = own.reshape(-1, *along.shape, 1)
            yield FlankCells(gap, (radius, wheel_radius), (z, wheel_z), curvature=curvature)

    def points(self, turn: float, cells: FlankCells) -> tuple[Array, Array]:
        """Return the (pairs, columns, 3) points of the cells at a turn, on pinion and wheel, each in its own frame."""
        later = (self.in_reach(turn) - turn)[:, None, None]
        gears, offsets = (self.running.pinion, self.running.wheel), (later, self._mate_angle(later))
        on_pinion, on_wheel = (
            cylindrical(radius, _left_flank(gear, radius, z) + offset, z)[:, :, 0]
            for gear, radius, z, offset in zip(gears, cells.radii, cells.z, offsets, strict=True)
        )
        return on_pinion, on_wheel

    @cached_property
    def _into_wheel(self) -> Array:
        """This leads from the assembly's frame to that of the wheel as it stands before any turn."""
        return inverse(wheel_frame(self.running, 0.0, self.skew))

    def _mate_angle(self, turn: Array) -> Array:
        """Return the angle in that frame of the wheel's tooth, or a ring's space, that the pinion's tooth meets."""
        pinion, wheel = self.running.mesh.pinion, self.running.mesh.wheel
        return (pinion.teeth * turn if wheel.internal else -math.tau - pinion.teeth * turn) / wheel.teeth

    def _nearest(self, turn: Array, z: Array) -> Array:
        """Return the t at which the pinion's profile comes closest to the wheel's flank, for (n,) turns and z."""
        low, high = np.zeros(len(z)), np.ones(len(z))
        for zoom in range(_ZOOMS):
            gap, _, wheel_radius, _ = self._facing(turn, lerp(low, high, _PROFILE[:, None]), z)
            best = lerp(low, high, _PROFILE[(gap + _STEEP * self._miss(wheel_radius)).argmin(axis=0)])
            reach = 0.125 / 4**zoom
            low, high = np.maximum(best - reach, 0), np.minimum(best + reach, 1)
        return best

    def _curvature(self, turn: Array, t: Array, z: Array) -> Array:
        """Return the curvature of the gap across the line of contact, at (n,) points."""
        near = np.clip(t, _BEND_STEP, 1 - _BEND_STEP) + _BEND_STEP * np.arange(-1, 2)[:, None]
        steps = length(np.diff(cylindrical(*_flank(self.running.pinion, near, z), z), axis=0))
        before, after = np.diff(self._facing(turn, near, z)[0], axis=0) / steps
        return np.asarray(np.maximum(2 * (after - before) / steps.sum(axis=0), 1e-3 / self.running.mesh.wheel.radius))

    def _facing(self, turn: Array, t: Array, z: Array) -> tuple[Array, Array, Array, Array]:
        """Return the gap at points of the pinion, their radius on it, and their radius and z on the wheel."""
        running, mate = self.running, self.running.mesh.wheel
        radius, angle = _flank(running.pinion, t, z)
        across, aside = radius * np.cos(angle + turn), radius * np.sin(angle + turn)
        x, y, level = (row[0] * across + row[1] * aside + (row[2] * z + row[3]) for row in self._into_wheel[:3])
        distance = np.sqrt(x * x + y * y)
        apart = np.arctan2(y, x) - _left_flank(running.wheel, distance, level) - self._mate_angle(turn)
        apart -= math.tau * np.rint(apart / math.tau)
        gap = mate.outwards * mate.base_radius * math.cos(mate.base_helix_angle) * apart
        return gap - running.mesh.normal_backlash / 2, radius, distance, level

    def _miss(self, wheel_radius: Array) -> Array:
        """Return how far points lie above or below the wheel's flank."""
        low, high = sorted((self.running.wheel.cut.form_radius, self.running.wheel.tip.radius))
        return np.asarray(np.abs(wheel_radius - wheel_radius.clip(low, high)))


@dataclass(frozen=True)
class LoadedPair:
    running: Running
    skew: float
    materials: tuple[Material, Material]
    columns: int = 32  # for each helix

    @property
    def material(self) -> Material:
        """Two bodies of this one material press on each other as the two gears do."""
        return self.materials[0].with_mate(self.materials[1])

    @cached_property
    def flanks(self) -> Flanks:
        return Flanks(self.running, self.skew)

    @cached_property
    def teeth(self) -> tuple[ToothCompliance, ToothCompliance]:
        first, second = (
            ToothCompliance(gear.teeth, _held_radius(gear), material)
            for gear, material in zip((self.running.pinion, self.running.wheel), self.materials, strict=True)
        )
        return first, second

    @property
    def slant(self) -> float:
        return 1 / math.cos(self.running.mesh.pinion.base_helix_angle)

    def normal_force(self, torque: float) -> float:
        return 1000 * torque * self.slant / self.running.mesh.pinion.base_radius

    def at(self, turn: float, torque: float) -> LoadedContact:
        """Return the contact when the pinion has turned through `turn`."""
        return self._contacts([turn], torque)[0]

    def cycle(self, torque: float, positions: int) -> list[LoadedContact]:
        """Return the contacts at even steps through one pitch of the pinion."""
        step = 2 * math.pi / (self.running.mesh.pinion.teeth * positions)
        return self._contacts([index * step for index in range(positions)], torque)

    def _contacts(self, turns: Sequence[float], torque: float) -> list[LoadedContact]:
        flanks, force = self.flanks, self.normal_force(torque)
        in_reach = [flanks.in_reach(turn) for turn in turns]
        body = [teeth.body(teeth.count) for teeth in self.teeth]

        def pairs(own: Array) -> FlankPairs:
            each, half = np.arange(len(own)), np.full(len(own), flanks.half_width)
            return FlankPairs(
                cells=lambda along: next(flanks.cells([own], [along])),
                ends=(-half, half),
                teeth=self.teeth,
                shared=np.concatenate([waves[:, (each[:, None] - each) % waves.shape[1]] for waves in body]),
                material=self.materials[0],
                slant=self.slant,
                mate_material=self.materials[1],
            )

        def cells(places: Mapping[int, Array]) -> Iterator[FlankCells]:
            return flanks.cells([in_reach[number] for number in places], list(places.values()))

        columns = self.columns * (1 + self.running.pinion.finish.herringbone)
        level = 12 * force / (2 * flanks.half_width) * self.material.contact_compliance
        return solve_contacts([pairs(own) for own in in_reach], force, columns, level, cells)


def _left_flank(gear: Wheel, radius: Array, z: Array) -> Array:
    """Return the angle of the first tooth's left flank, which is continued a little past its root and its tip."""
    low, high = sorted(gear.toothing.roll(end) for end in (gear.cut.form_radius, gear.tip.radius))
    return _flank(gear, ((gear.toothing.roll(radius) - low) / (high - low)).clip(-0.05, 1.05), z)[1]


def _flank(gear: Wheel, t: Array, z: Array) -> tuple[Array, Array]:
    """Return radius and angle on the surface that is exported."""
    teeth = gear.teeth
    radius, angle = next(strip for strip in teeth.strips if strip.working).at(t, z)
    return radius, angle + teeth.twist * (np.abs(z) if teeth.herringbone else z)


def _held_radius(gear: Wheel) -> float:
    root, body = gear.toothing.root_radius, _BODY * gear.toothing.module
    if gear.outer_diameter:
        return min(gear.outer_diameter / 2, root + body)
    return max(gear.bore.diameter / 2, root - body, root / 2)
