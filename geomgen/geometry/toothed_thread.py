"""A thread with spur teeth cut through both its ends. The lower end is an upper one turned over."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from geomgen.errors import GeometryError
from geomgen.geometry.arrays import END_FOR_END, Array, lerp
from geomgen.geometry.meridian import Segment, toothed_zone
from geomgen.geometry.patches import Patch, Shape
from geomgen.geometry.teeth import Teeth
from geomgen.geometry.thread_chamfers import MOST_NUDGE
from geomgen.geometry.thread_faces import clearest_seams, corner_hazards, stretch
from geomgen.geometry.threads import SHORTEST_EDGE, Thread, ThreadEnd
from geomgen.geometry.tooth_side import Layer, ToothSide
from geomgen.geometry.toothed_end import ToothedEnd, under_teeth

# A band of heights on a stud at z = 0 that no end plane may cut, as its middle and half its width in mm.
_Hazard = tuple[float, float]


@dataclass(frozen=True, eq=False)
class ToothedThread:
    """This is an external thread with teeth that end on its crest or below it. Either may be the deeper.

    Lengths are in mm and angles in radians.
    """

    thread: Thread
    teeth: Teeth
    toothed_length: float  # at each end
    phase: float = 0.0  # the angle of a tooth; at 0 or half a tooth pitch, both ends are alike

    sound: ClassVar[bool] = True

    @property
    def levels(self) -> tuple[float, float]:
        """The upper teeth begin and end at these values of z."""
        return self.thread.length / 2 - self.toothed_length, self.thread.length / 2

    @property
    def step(self) -> float:
        """The studs of all the teeth stand this far apart along the axis."""
        return self.thread.pitch * math.gcd(self.thread.starts, self.teeth.count) / self.teeth.count

    def with_ends(self, bottom: ThreadEnd, top: ThreadEnd) -> "ToothedThread":
        """Return it with these ends. Chamfers are measured from the tips of the teeth.

        Raises:
            GeometryError: if a chamfer is longer than the teeth, or a start is blunt.
        """
        toothed = replace(self, thread=replace(self.thread, ends=(bottom, top)))
        toothed._require_room_for_ends()
        return toothed

    def _require_room_for_ends(self) -> None:
        if any(end.blunt for end in self.thread.ends):
            raise GeometryError("a thread that runs on through teeth cannot have a blunt start")
        thread = under_teeth(self.thread, self._side)
        thread.require_room_for_ends()
        for chamfer in filter(None, map(thread.chamfer, (-1, 1))):
            if chamfer.deepened(MOST_NUDGE).length > self.toothed_length - SHORTEST_EDGE:
                raise GeometryError(f"the chamfer would be longer than the teeth, {self.toothed_length:.4g} mm")

    def footprint(self) -> tuple[Segment, ...]:
        """Return the thread's footprint, down to the roots of the teeth where those are the deeper."""
        thread, roots = under_teeth(self.thread, self._side), []
        for end in (-1, 1):
            radii = [thread.root_radius, self._side.root_radius]
            if chamfer := thread.chamfer(end):
                radii.append(chamfer.deepened(MOST_NUDGE).face_radius)
            roots.append((min(radii), end * thread.length / 2))
        return toothed_zone((roots[0], roots[1]), self.thread.footprint()[1])

    def patches(self) -> Shape:
        self._require_room_for_ends()
        low, seams = self.levels[0], np.array(self._seams)
        if len(self._ends) == 1:
            end, above = self._ends[0].patches(np.concatenate([seams, -seams]))
            below = above
            ends = [replace(patch, copies=np.concatenate([patch.copies, END_FOR_END @ patch.copies])) for patch in end]
        else:
            upper, above = self._ends[0].patches(seams)
            lower, below = self._ends[1].patches(-seams)
            ends = [*upper, *map(_turned_over, lower)]
        return (*stretch(self.thread, low, self._seams, {low: above, -low: -below}), *map(self._numbered, ends))

    def clearances(self, levels: Array, phases: Array) -> Array:
        """Return how far planes at ± each level would stay from every corner, with the teeth at each phase.

        The levels and the phases broadcast together. The studs are taken as they are before any land gives way.
        """
        return self._distances(self._hazards, levels, phases)

    @cached_property
    def _side(self) -> ToothSide:
        return ToothSide(self.teeth)

    @cached_property
    def _ends(self) -> list[ToothedEnd]:
        """These are the upper end and, unless both are alike, the lower one before it is turned over."""
        alike = abs(math.sin(self.phase * self.teeth.count)) < 1e-12
        bottom, top = self.thread.ends
        ends = [(self.thread, self.phase), (replace(self.thread, ends=(top, bottom)), -self.phase)]
        ends = ends[:1] if alike and bottom == top else ends
        return [ToothedEnd(thread, self._side, self._tooth_angles(phase), self.levels) for thread, phase in ends]

    def _numbered(self, patch: Patch) -> Patch:
        """Return a face of the teeth with the number of each copy's tooth, and any other face as it is."""
        if patch.numbers is None:
            return patch
        pitches = (np.arctan2(patch.copies[:, 1, 0], patch.copies[:, 0, 0]) - self.phase) * self.teeth.count / math.tau
        return replace(patch, numbers=pitches.round().astype(np.intp) % self.teeth.count + 1)

    def _tooth_angles(self, phase: float) -> Array:
        return phase + math.tau * np.arange(self.teeth.count) / self.teeth.count

    @cached_property
    def _seams(self) -> tuple[float, float]:
        """The plain thread's faces meet at these angles, in the middle of tooth spaces and well away from the studs."""
        count = self.teeth.count
        spaces = (self._tooth_angles(self.phase) + math.pi / count).tolist()
        opposite = list(zip(spaces, spaces[count // 2 :], strict=False))
        return clearest_seams(self.thread, opposite, corner_hazards(self.thread, self.levels[0]))

    def _distances(self, hazards: list[_Hazard], levels: Array, phases: Array) -> Array:
        """Return how far planes at ± each level stay from the hazards of every stud, with the teeth at each phase."""
        middles, reaches = np.array(hazards).T
        # A stud's lower half is its upper half turned over.
        heights, reaches = np.concatenate([middles, -middles]), np.tile(reaches, 2)
        step, turned = self.step, self.thread.rise * phases[..., None]
        apart = np.array([heights + end * turned - levels[..., None] for end in (1, -1)])
        return np.asarray((np.abs((apart + step / 2) % step - step / 2) - reaches).min(axis=(0, -1)))

    @cached_property
    def _hazards(self) -> list[_Hazard]:
        """These are all the hazards on the upper half of a stud."""
        layers, foot = self._side.layers, self.thread.form_radius
        lowest = next(layer for layer in layers if layer.radii[1] > foot)
        at_root = self._corners(lowest, lowest.reaching(foot))
        return [*at_root, *self._corners(layers[-1], 1.0), *self._fixed_hazards(layers)]

    def _fixed_hazards(self, layers: list[Layer]) -> Iterator[_Hazard]:
        """Yield the hazards that no land can move: where layers begin, and where an edge doubles back on a fillet."""
        thread = self.thread
        for layer in layers:
            start = layer.reaching(thread.root_radius)
            if start == 1:
                continue
            if start == 0:
                yield from self._corners(layer, 0.0)
            radius, angle = layer.at(lerp(start, 1.0, np.linspace(0, 1, 65) ** 2))
            for way in (1, -1):
                z = thread.half_thickness(radius) + way * thread.rise * angle
                if (back := np.flatnonzero(np.diff(z) > 0)).size:
                    low, high = z[back].min(), z[back + 1].max()
                    yield (low + high) / 2, 0.6 * (high - low)
        if thread.root_radius <= self._side.root_radius:
            # The flank below the teeth has corners on the thread's root, and the land between two teeth has a middle.
            foot_radius, foot_angle = layers[0].point(0.0)
            for way in (1, -1):
                yield thread.thickness(min(thread.form_radius, foot_radius)) / 2 + way * thread.rise * foot_angle, 0.0
            yield thread.thickness(foot_radius) / 2 + thread.rise * math.pi / self.teeth.count, 0.0

    def _corners(self, layer: Layer, t: float) -> list[_Hazard]:
        """Return the corners of a stud's upper flank on both sides of the tooth, at a point of a layer."""
        radius, angle = layer.point(t)
        return [(self.thread.thickness(radius) / 2 + way * self.thread.rise * angle, 0.0) for way in (1, -1)]


def _turned_over(patch: Patch) -> Patch:
    return replace(patch, copies=END_FOR_END @ patch.copies)
