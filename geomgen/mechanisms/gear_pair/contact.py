"""The loaded contact of a gear pair on its real flanks, through one mesh cycle (docs/tooth-contact.md).

The pinion drives anticlockwise, so the left flanks of both gears carry the load.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geomgen.analysis.material import Material
from geomgen.analysis.tooth_contact import FlankCells, FlankPairs, LoadedContact, solve_contact
from geomgen.analysis.tooth_elasticity.compliance import ToothCompliance
from geomgen.geometry.arrays import Array, cylindrical, inverse, length, lerp, motion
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
    """The pairs of teeth that may touch when the pinion has turned through `turn`."""

    running: Running
    turn: float
    skew: float

    @property
    def half_width(self) -> float:
        return min(self.running.pinion.finish.face_width, self.running.wheel.finish.face_width) / 2

    @cached_property
    def teeth(self) -> Array:
        """These are the pinion's teeth that may touch, counted from the one on its own +X."""
        running, pitch = self.running, self.running.mesh.pinion.base_pitch
        rolls = self._roll(np.zeros(1), np.array([-1, 0, 1]) * self.half_width)
        first = math.ceil((running.start - rolls.max()) / pitch - _OVERRUN)
        return np.arange(first, math.floor((running.end - rolls.min()) / pitch + _OVERRUN) + 1.0)

    @property
    def mates(self) -> Array:
        """The wheel's teeth, or a ring's spaces, that they meet."""
        return self.teeth if self.running.mesh.wheel.internal else -1 - self.teeth

    @cached_property
    def frames(self) -> tuple[Array, Array]:
        return motion(self.turn), wheel_frame(self.running, self.turn, self.skew)

    @cached_property
    def _into_wheel(self) -> Array:
        return inverse(self.frames[1]) @ self.frames[0]

    @cached_property
    def _wheel_flank(self) -> tuple[float, float, float, float]:
        """The least and the greatest radius of the wheel's flank, and the roll lengths there."""
        wheel = self.running.wheel
        low, high = sorted((wheel.cut.form_radius, wheel.tip.radius))
        return low, high, wheel.toothing.roll(low), wheel.toothing.roll(high)

    def cells(self, along: Array) -> FlankCells:
        z = along[..., None]
        t = self.nearest(z)
        gap, miss, points, on_wheel = self.facing(t, z)
        bent, _, near, _ = self.facing(np.clip(t, _BEND_STEP, 1 - _BEND_STEP) + _BEND_STEP * np.arange(-1, 2), z)
        steps = length(np.diff(near, axis=2))
        curvature = 2 * np.diff(np.diff(bent) / steps) / steps.sum(axis=2, keepdims=True)
        # Teeth that are well out of mesh are kept apart, whatever their extended involutes would do.
        roll, overrun = self._roll(self.teeth[:, None, None], z), _OVERRUN * self.running.mesh.pinion.base_pitch
        beyond = np.maximum(np.maximum(self.running.start - roll, roll - self.running.end) - overrun, 0)
        return FlankCells(
            gap + _STEEP * (miss + beyond),
            (length(points[..., :2]), length(on_wheel[..., :2])),
            (z, on_wheel[..., 2]),
            curvature=np.maximum(curvature, 1e-3 / self.running.mesh.wheel.radius),
        )

    def nearest(self, z: Array) -> Array:
        """Return where the pinion's profile comes closest to the wheel's flank, from 0 at its fillet to 1 at
        its tip.
        """
        t = np.broadcast_to(_PROFILE, (*z.shape[:2], len(_PROFILE)))
        rows = np.arange(t[..., 0].size).reshape(*z.shape[:2], 1) * len(_PROFILE)
        for zoom in range(_ZOOMS):
            gap, miss, _, _ = self.facing(t, z)
            best = t.take(rows + (gap + _STEEP * miss).argmin(axis=2, keepdims=True))
            reach = 0.125 / 4**zoom
            t = lerp(np.maximum(best - reach, 0), np.minimum(best + reach, 1), _PROFILE)
        return np.asarray(best)

    def facing(self, t: Array, z: Array) -> tuple[Array, Array, Array, Array]:
        """Return, for points of the pinion: the gap, how far they miss the wheel's flank, and the points in both
        frames.
        """
        running, tooth = self.running, self.teeth[:, None, None]
        pinion, wheel, mate = running.pinion, running.wheel, running.mesh.wheel
        radius, angle = _flank(pinion, t, z)
        points = cylindrical(radius, angle + 2 * math.pi * tooth / pinion.toothing.teeth, z)
        # One product of two long matrices is much quicker than many of short ones.
        there = (self._into_wheel[:3, :3] @ points.reshape(-1, 3).T + self._into_wheel[:3, 3:]).reshape(
            3, *points.shape[:-1]
        )
        (x, y, level), (low, high, low_roll, high_roll) = there, self._wheel_flank
        distance = np.sqrt(x * x + y * y)
        share = (mate.roll(distance) - low_roll) / (high_roll - low_roll)
        pitch = 2 * math.pi / mate.teeth
        flank = _flank(wheel, share.clip(-0.05, 1.05), level)[1] + pitch * self.mates[:, None, None]
        apart = np.arctan2(y, x) - flank
        apart -= math.tau * np.rint(apart / math.tau)
        gap = mate.outwards * apart * mate.base_radius * math.cos(mate.base_helix_angle)
        miss = np.maximum(np.maximum(low - distance, distance - high), 0)
        return gap - running.mesh.normal_backlash / 2, miss, points, there.transpose(1, 2, 3, 0)

    def _roll(self, tooth: Array, z: Array) -> Array:
        """Return the pinion's roll length where its involute crosses the plane of action."""
        pinion, finish = self.running.mesh.pinion, self.running.pinion.finish
        twist = pinion.twist * (np.abs(z) if finish.herringbone else z)
        start = self.turn + pinion.base_half_angle + self.running.mesh.working_angle
        return pinion.base_radius * (start + twist) + tooth * pinion.base_pitch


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

    def at(self, turn: float, torque: float) -> tuple[Flanks, LoadedContact]:
        flanks = Flanks(self.running, turn, self.skew)
        each, half = np.arange(len(flanks.teeth)), flanks.half_width
        shared = np.concatenate(
            [teeth.body(teeth.count)[:, (each[:, None] - each) % teeth.count] for teeth in self.teeth]
        )
        ends = np.full(len(each), -half), np.full(len(each), half)
        own, mate = self.materials
        pairs = FlankPairs(flanks.cells, ends, self.teeth, shared, own, self.slant, mate_material=mate)
        force = self.normal_force(torque)
        level = 12 * force / (2 * half) * self.material.contact_compliance
        return flanks, solve_contact(pairs, force, self.columns * (1 + self.running.pinion.finish.herringbone), level)

    def cycle(self, torque: float, positions: int) -> list[LoadedContact]:
        """Return the contacts at even steps through one pitch of the pinion."""
        step = 2 * math.pi / (self.running.mesh.pinion.teeth * positions)
        return [self.at(index * step, torque)[1] for index in range(positions)]


def left_flank(gear: Wheel, radius: Array, z: Array) -> Array:
    """Return the angle of the first tooth's left flank."""
    low, high = sorted(gear.toothing.roll(end) for end in (gear.cut.form_radius, gear.tip.radius))
    return _flank(gear, (gear.toothing.roll(radius) - low) / (high - low), z)[1]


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
