"""What a hub needs of its sleeve when it is tilted, by exact rigid kinematics.

The sleeve's axis is Z. The hub's is tilted about Y through the centre of its sphere, and both turn equally.
"""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from geomgen.geometry.arrays import Array, lerp
from geomgen.geometry.numerics import maximum, root
from geomgen.mechanisms.involute.toothing import Toothing
from geomgen.mechanisms.involute.wheel import Crown

MOST_TILT = 15.0  # degrees
_TILT_STEPS = 2**22  # the greatest tilt is rounded down to one of these, so that the teeth do turn at it
_HALF_FACE = np.linspace(0, 0.5, 65)


@dataclass(frozen=True)
class Barrel:
    """A hub's flank, before any backlash is taken off it."""

    toothing: Toothing
    crown: Crown
    face_width: float
    form_radius: float
    tip_radius: float

    def top(self, z: Array) -> Array:
        """Return the radius of the tips, which lie on a sphere."""
        return np.sqrt(self.tip_radius**2 - z**2)

    def foot(self, z: Array) -> Array:
        """Return the radius at which the flank leaves the fillet."""
        return np.full(np.shape(z), self.form_radius)

    def root(self, z: Array) -> Array:
        """Return the radius of the roots."""
        return np.full(np.shape(z), self.toothing.root_radius)

    def angle(self, z: Array, radius: Array) -> Array:
        """Return the angle from the middle of a tooth to its left flank."""
        return self.toothing.half_angle(radius) - self.crown.drop(z) / self.toothing.base_radius

    def tilted(self, tilt: float, place: Array, z: Array, radius: Array) -> tuple[Array, Array, Array]:
        """Return x, y and z of a flank's point in the assembly."""
        angle = place + self.angle(z, radius)
        x, cos, sin = radius * np.cos(angle), math.cos(tilt), math.sin(tilt)
        return x * cos + z * sin, radius * np.sin(angle), z * cos - x * sin

    def intrusion(self, tilt: float, place: Array, z: Array, radius: Array) -> Array:
        """Return how far a flank's point enters the sleeve's flank, along the normal, in a coupling without backlash.

        `place` is the tooth's angle round the axis, from +X.
        """
        x, y, _ = self.tilted(tilt, place, z, radius)
        return self.intrusion_at(place, x, y)

    def intrusion_at(self, place: Array, x: Array, y: Array) -> Array:
        """Return the intrusion of a point that `tilted` has already placed."""
        toothing = self.toothing
        turned = np.arctan2(y * np.cos(place) - x * np.sin(place), x * np.cos(place) + y * np.sin(place))
        return np.asarray(toothing.base_radius * (turned - toothing.half_angle(np.hypot(x, y))))

    def needed_backlash(self, tilt: float, sleeve_tip: float) -> float:
        """Return the circular backlash that a tilt needs, on the reference circle.

        By symmetry the other flanks need as much as these.
        """

        def intrusion(width: float, round_axis: Array, along: Array, up: Array) -> Array:
            place, z = 2 * math.pi * round_axis, width * (along - 0.5)
            # From where the sleeve's tip stands against this tooth.
            lift = z * math.sin(tilt) * np.cos(place + self.toothing.half_angle(sleeve_tip))
            top = self.top(z)
            lowest = np.minimum(np.maximum(sleeve_tip - lift, self.foot(z)), top)
            return self.intrusion(tilt, place, z, lerp(lowest, top, up))

        if not tilt:
            return 0.0
        # A sharp crown touches so near mid-face that a grid over the whole face steps over the place.
        # So the stretch beyond which the crown drops more than the tilt gains is searched too.
        distances = self.face_width * 0.5 ** np.arange(3, 20)
        clear = distances[self.crown.drop(distances) > tilt * distances]
        widths = [self.face_width, *(2 * clear[-1:])]
        deepest = max(maximum(partial(intrusion, width), (37, 21, 4), zooms=12) for width in widths)
        return max(0.0, 2 * deepest / math.cos(self.toothing.transverse_angle))

    def fillet_reach(self, tilt: float) -> float:
        """Return the greatest radius in the sleeve that the hub's fillets come to."""
        z = _HALF_FACE * self.face_width
        return float(np.max(self.foot(z) + z * math.sin(tilt)))

    def greatest_tilt(self, sleeve_tip: float, backlash: float) -> float:
        """Return the tilt where the flanks take up the backlash, or the sleeve's tips come to the hub's fillets."""
        z = _HALF_FACE[1:] * self.face_width
        room = np.clip(np.min((sleeve_tip - self.foot(z)) / z), 0, 1)
        most = min(math.radians(MOST_TILT), math.asin(room))
        needed = cache(lambda tilt: self.needed_backlash(tilt, sleeve_tip))
        if needed(most) <= backlash:
            return most
        # The backlash goes nearly as the square of the tilt, so its root makes the search short.
        spare = math.sqrt(backlash)
        found = root(lambda tilt: math.sqrt(needed(tilt)) - spare, 0.0, most, 1e-9)
        step = most / _TILT_STEPS
        return step * math.floor(found / step)


def swept_width(face_width: float, tip_radius: float, tilt: float) -> float:
    """Return the length of sleeve that a hub's teeth run over."""
    return face_width * math.cos(tilt) + 2 * tip_radius * math.sin(tilt)
