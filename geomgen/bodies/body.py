"""A body: working features on a blank. It is the one description of a part that every back end takes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from geomgen.bodies.blank import Blank
from geomgen.bodies.cuts import Keyway
from geomgen.bodies.features import Cut, Feature, Repeated
from geomgen.errors import GeometryError
from geomgen.geometry.meridian import Segment, toothed_zone
from geomgen.geometry.patches import Role, Shape

if TYPE_CHECKING:
    from geomgen.bodies.trimming import Pattern


@dataclass(frozen=True)
class Disc:
    """This is the blank of a body that is only teeth between flat ends, round a bore, inside a rim or solid."""

    wall: float | None  # the radius of the bore or the rim, in mm
    keyway: Keyway | None


@dataclass(frozen=True, eq=False)
class Body:
    """Making a body costs nothing: its faces are laid out when they are first asked for.

    A feature whose footprint lies along the blank's outline keeps its own faces. Any other is trimmed by the blank.
    Without a blank, the features' faces are all that there is.
    """

    blank: Blank | None
    features: tuple[Feature, ...] = ()

    @property
    def teeth(self) -> Repeated | None:
        """The body's ring or row of teeth, if it has just one feature and that is such."""
        return self.features[0] if len(self.features) == 1 and isinstance(self.features[0], Repeated) else None

    @cached_property
    def disc(self) -> Disc | None:
        """The blank in the terms of a plain disc, or None if it is anything more."""
        blank, teeth = self.blank, self.teeth
        if blank is None or teeth is None or blank.pins or not self.stands_plainly(teeth):
            return None
        walls = [each for each in self._own_segments if not each.flat]
        levels = {round(z, 9) for each in self._own_segments for z in (each.start[1], each.end[1])}
        if len(walls) > 1 or len(levels) > 2 or not all(each.cylindrical for each in walls):
            return None
        keyway = blank.cuts[0] if len(blank.cuts) == 1 and isinstance(blank.cuts[0], Keyway) else None
        if blank.cuts and not (keyway and keyway.count == 1 and not keyway.angle and _runs_through(keyway, levels)):
            return None
        return Disc(walls[0].start[0] if walls else None, keyway)

    @cached_property
    def patches(self) -> Shape:
        """All its faces but the flat ones square to Z, which welding adds. Each says which feature it belongs to.

        Raises:
            DesignError: if the blank's outline crosses itself.
            GeometryError: if a feature does not suit the blank.
        """
        blank = self.blank
        if blank is None:
            return tuple(patch for feature in self.features for patch in _owned(feature))
        from geomgen.bodies.trimming import Pattern, trimmed

        blank.require_simple()
        plain = [feature for feature in self.features if self.stands_plainly(feature)]
        patterns = [Pattern(_owned(cut), cut.count) for cut in blank.cuts]
        for feature in self.features:
            if feature in plain:
                continue
            if not isinstance(feature, Repeated):
                raise GeometryError(
                    "a thread must run between two flat faces of its blank, which are wide enough for its chamfers"
                )
            patterns.insert(0, _tooth_spaces(feature))
        return (
            *(patch for feature in plain for patch in _owned(feature)),
            *trimmed(blank, self._own_segments, patterns),
            *(patch for pins in blank.pins for patch in _owned(pins)),
        )

    def cannot_cross(self, feature: object, other: object) -> bool:
        """Return whether the faces of two features, or of one, are known to stay apart. A flat face's is None."""
        if self.blank is None:
            return False
        owners = [each for each in (feature, other) if each is not None and each is not self.blank]
        if len(owners) < 2:
            # Trimming has fitted all that is cut to the blank.
            return not owners or not any(owners[0] is pins for pins in self.blank.pins)
        return feature is other and all(each.sound for each in self.features if each is feature)

    @cached_property
    def _own_segments(self) -> tuple[Segment, ...]:
        """These are the segments of the outline whose faces no feature takes the place of."""
        zones = [each for feature in self.features if self.stands_plainly(feature) for each in self._zone(feature)]
        segments = self.blank.faced_segments if self.blank else ()
        return tuple(each for each in segments if not any(zone.covers(each) and not zone.flat for zone in zones))

    def _zone(self, feature: Feature) -> tuple[Segment, ...]:
        """Return a feature's footprint. A thread's crest, which stock may lower, is taken as the outline has it."""
        zone = feature.footprint()
        if self.blank is None or not zone or isinstance(feature, Repeated):
            return zone
        levels = zone[0].start[1], zone[-1].end[1]
        tips = (each for each in self.blank.segments if each.role is Role.TIP and each.cylindrical)
        crest = next((each for each in tips if np.allclose((each.start[1], each.end[1]), levels, 0, 1e-9)), None)
        return toothed_zone((zone[0].start, zone[-1].end), crest) if crest else zone

    def stands_plainly(self, feature: Feature) -> bool:
        """Return whether the outline follows a feature's footprint, and leaves material all along its roots."""
        zone = self._zone(feature)
        if self.blank is None or not zone:
            return not isinstance(feature, Repeated)
        roots = Segment(zone[0].start, zone[-1].end).at(np.linspace(0, 1, 17)[1:-1])
        return _follows(self.blank.segments, zone) and bool(self.blank.depth(*roots).min() > 0)


def _follows(outline: Sequence[Segment], zone: Sequence[Segment]) -> bool:
    """Return whether an outline has each segment of a zone. Its flat ones may run on."""
    return all(any(each.covers(part) and (part.flat or part.covers(each)) for each in outline) for part in zone)


def _runs_through(keyway: Keyway, levels: set[float]) -> bool:
    return round(keyway.bottom, 9) <= min(levels) and round(keyway.top, 9) >= max(levels)


# Bodies that have the same teeth, as a coupling's two hubs do, share the pattern and the curves that are found on it.
@lru_cache(maxsize=2)
def _tooth_spaces(teeth: Repeated) -> "Pattern":
    from geomgen.bodies.trimming import Pattern

    return Pattern(tuple(patch for patch in _owned(teeth) if patch.role not in (Role.TIP, Role.END)), teeth.count)


def _owned(feature: Feature | Cut) -> Shape:
    return tuple(replace(patch, feature=feature) for patch in feature.patches())
