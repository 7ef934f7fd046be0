"""The teeth that a hob cuts as it is fed along an arc, from the envelope solver (docs/coupling.md).

The hob's lead angle is left out. All its positions along the arc then sweep one tool: the rack's profile, turned about
the arc's centre. That tool rolls on the pitch circle as a rack does.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from geomgen.generation.sections import Sections, azimuth_near
from geomgen.generation.sheets import Sheet, TrimmedSheet
from geomgen.generation.spaces import Wall, generate_wall
from geomgen.generation.sweeps import Contacts, EdgeSweep, Sweep
from geomgen.geometry.arrays import Array, lerp, motion
from geomgen.geometry.chebyshev import crossing, evaluate, nodes, series
from geomgen.geometry.meridian import Segment
from geomgen.geometry.patches import Role, Sphere
from geomgen.geometry.rack import Arc, Line, RackSegment
from geomgen.geometry.teeth import Strip, Teeth
from geomgen.mechanisms.coupling.tilting import Barrel
from geomgen.mechanisms.involute.cutting import cutter_profile
from geomgen.mechanisms.involute.toothing import Toothing
from geomgen.mechanisms.involute.wheel import Crown

_TIP_NODES = 33


@dataclass(frozen=True)
class Hob:
    """The hob's reference line follows an arc of `path_radius` mm, whose centre lies on the hub's side."""

    toothing: Toothing
    path_radius: float

    @property
    def pitch_arm(self) -> float:
        """The pitch circle lies this far from the arc's centre."""
        return self.path_radius - self.toothing.shift * self.toothing.module

    def crown(self) -> Crown:
        """Return the drop on the reference circle, where the tool cuts with the point that lies on that circle."""
        sine, arm = math.sin(self.toothing.rack.pressure_angle), self.pitch_arm
        return Crown(lambda z: sine * z**2 / (np.hypot(arm, z) + arm))

    def root_radius(self, z: Array) -> Array:
        arm = self.path_radius - self.toothing.rack.dedendum * self.toothing.module
        return np.asarray(self.toothing.root_radius - z**2 / (arm + np.sqrt(arm**2 - z**2)))

    def wall(self, sections: Sections, tip_radius: float) -> Wall:
        """Return the left side of the tooth on +X, whose flank reaches past a sphere of `tip_radius`."""
        corner, flank = cutter_profile(self.toothing)
        assert isinstance(corner, Arc)
        z = lerp(sections.bottom, sections.top, nodes(9))
        over_pitch = np.sqrt(tip_radius**2 - z**2) - self.toothing.radius
        top = float(np.hypot(self.pitch_arm + over_pitch, z).max()) - self.pitch_arm + 0.05 * self.toothing.module
        x, y = (float(value) for value in flank.at(np.zeros(()))[:2])
        flank = Line("flank", (x, y), (x - (top - y) * math.tan(self.toothing.rack.pressure_angle), top))

        ranges = np.array([[sections.bottom, sections.top], [-0.5, 0.5]])
        on_flank = Sweep("the hob's flank", partial(self._surface, flank), self._rolling, ranges)
        on_corner = Sweep("the hob's corner", partial(self._surface, corner), self._rolling, ranges)
        if not corner.radius:
            land = partial(self._surface, Line("tip", (x + self.toothing.module, y), (x, y)))
            on_corner = EdgeSweep(on_corner.name, land, self._rolling, ranges, on_flank.surface)
        fillet_cut, flank_cut = partial(self._cut, on_corner, corner), partial(self._cut, on_flank, flank)
        return generate_wall(fillet_cut, flank_cut, sections, lever=self.toothing.radius)

    def _surface(self, segment: RackSegment, values: Array) -> Array:
        """Return the tool's points at (2, n) values: t on the profile, and the length along the path."""
        x, y, _ = segment.at(values[0])
        arm, angle = self.pitch_arm + y, values[1] / self.path_radius
        sag = 2 * arm * np.sin(angle / 2) ** 2
        return np.stack(np.broadcast_arrays(self.toothing.radius + y - sag, x, arm * np.sin(angle)), axis=-1)

    def _rolling(self, values: Array) -> Array:
        return np.asarray(motion(values[0]) @ motion(y=-self.toothing.radius * values[0]))

    def _cut(
        self, sweep: Sweep, segment: RackSegment, sections: Sections, t: Array, z: Array
    ) -> tuple[Contacts, Array]:
        """Solve one surface of the tool, starting from where a straight rack would cut."""
        x, y, normal = segment.at(t)
        arm = self.pitch_arm + y
        angle = np.arcsin(z / arm)
        roll = (x - (arm * np.cos(angle) - self.pitch_arm) / np.tan(normal)) / self.toothing.radius
        contacts = sweep.solve(sections, t, z, np.stack([self.path_radius * angle, roll], axis=-1))
        return contacts, azimuth_near(contacts.points, 0.0)


@dataclass(frozen=True)
class HobbedBarrel(Barrel):
    """This flank is no involute, and its root is curved. `form_radius` is that at mid-face."""

    hob: Hob
    wall: Wall

    def angle(self, z: Array, radius: Array) -> Array:
        heights, azimuths = self._whole_flank.section(self._v(z))
        return evaluate(azimuths, crossing(heights, radius - self.toothing.radius)) - self._thinning_angle

    def foot(self, z: Array) -> Array:
        v = self._v(z)
        return self.toothing.radius + self._whole_flank.at(self.wall.form_line.flank_start(v), v)[0]

    def root(self, z: Array) -> Array:
        return self.hob.root_radius(z)

    @property
    def undercut_from(self) -> float | None:
        """The undercut starts at this distance from mid-face, if there is one."""
        bands = self.wall.form_line.bands
        return max(0.0, (bands[-1].low - 0.5) * self.face_width) if bands else None

    def teeth(self) -> Teeth:
        toothing, whole, form_line = self.toothing, self._whole_flank, self.wall.form_line
        across = nodes(_TIP_NODES)
        tops = self.top((across - 0.5) * self.face_width) - toothing.radius
        flank_end = series(crossing(whole.section(across)[0], tops))

        def polar(height: Array, azimuth: Array) -> tuple[Array, Array]:
            return toothing.radius + height, azimuth - self._thinning_angle

        def fillet(t: Array, z: Array) -> tuple[Array, Array]:
            return polar(*self.wall.fillet.at(t, self._v(z)))

        def flank(t: Array, z: Array) -> tuple[Array, Array]:
            v = self._v(z)
            return polar(*whole.at(lerp(form_line.flank_start(v), evaluate(flank_end, v), t), v))

        def relief(t: Array, z: Array) -> Array:
            radius, angle = flank(t, z)
            return toothing.base_radius * (toothing.half_angle(np.maximum(radius, toothing.base_radius)) - angle)

        z = np.array([-0.5, 0.0, 0.5]) * self.face_width
        bottom, middle, top = zip(self.root(z).tolist(), z.tolist(), strict=True)
        return Teeth(
            toothing.teeth,
            (Strip(Role.FILLET, fillet), Strip(Role.FLANK, flank, relief=relief)),
            self.face_width,
            inner=Segment.through(bottom, middle, top).turned_support(),
            outer=Sphere(self.tip_radius),
            z_corners=tuple((v - 0.5) * self.face_width for v in sorted(form_line.corners)),
        )

    @property
    def _whole_flank(self) -> Sheet:
        flank = self.wall.flank
        return flank.whole if isinstance(flank, TrimmedSheet) else flank

    @property
    def _thinning_angle(self) -> float:
        """A wider hob cuts the same side, turned by this angle."""
        return self.toothing.thinning / (2 * self.toothing.radius)

    def _v(self, z: Array) -> Array:
        return np.asarray(z / self.face_width + 0.5)


# The search for a refusal's remedy solves a design many times, mostly with the same teeth.
@lru_cache(maxsize=16)
def hobbed(toothing: Toothing, path_radius: float, face_width: float) -> HobbedBarrel:
    """Return the flank of teeth without backlash. Raises GenerationError where the hob leaves none."""
    hob, tip_radius = Hob(toothing, path_radius), toothing.full_tip_radius
    sections = Sections(toothing.radius, 0.0, 0.0, -face_width / 2, face_width / 2)
    barrel = HobbedBarrel(toothing, hob.crown(), face_width, 0.0, tip_radius, hob, hob.wall(sections, tip_radius))
    return replace(barrel, form_radius=float(barrel.foot(np.zeros(1))[0]))
