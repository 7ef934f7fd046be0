"""The keys that load a planetary roller screw, and its rating under them."""

import math
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from geomgen.design.keys import (
    Auto,
    Force,
    Hours,
    Length,
    Number,
    Rotation,
    Size,
    Stress,
    Unit,
    about,
)
from geomgen.design.material_keys import LeastSafety
from geomgen.design.remedies import Refusal, auto, rounded
from geomgen.mechanisms.overload import CONTACT_LIMIT
from geomgen.mechanisms.roller_screw.capacity import Capacity, dent_pressure
from geomgen.mechanisms.roller_screw.efficiency import Efficiency
from geomgen.mechanisms.roller_screw.elastic_set import ElasticSet, Mounting
from geomgen.mechanisms.roller_screw.free_length import EndSupports, FreeLength
from geomgen.mechanisms.roller_screw.keys import ScrewKeys
from geomgen.mechanisms.roller_screw.load_distribution import LoadDistribution
from geomgen.mechanisms.roller_screw.parts import ScrewParts
from geomgen.mechanisms.roller_screw.rating import ScrewRating
from geomgen.mechanisms.roller_screw.thread_set import MEMBERS

_PITCH_ERROR_KEYS = {"screw": "pitch_error", "roller": "roller_pitch_error", "nut": "nut_pitch_error"}
_MOST_PITCH_ERROR = 0.1  # pitches, over all the engaged turns
# Makers of ball screws allow half of Euler's load, and 0.8 of the critical speed.
BUCKLING_SAFETY, SPEED_SAFETY = 2.0, 1.25

_Speed = Annotated[float, Field(ge=0, le=1e6), Unit("rpm")]


class ScrewDuty(ScrewKeys):
    """These keys give the load, the speed, the supports, the safety wanted and the errors of the threads."""

    _key_groups: ClassVar = {
        "loads": "*_force preload friction allowed_pressure pulling_only",
        "mounting": "nut_support free_length end_supports",
        "tolerances": "*pitch_error",
    }

    axial_force: Annotated[
        Auto[Force],
        about("greatest axial force on the nut; without it, the figures are worked out for 1000 N", 20000.0),
    ] = None
    contact_force: Annotated[
        Auto[Force],
        about("normal force on one contact when all share equally; it may take the place of axial_force", 10.0),
    ] = None
    preload: Annotated[
        Auto[Force], about("force with which the halves of a split nut are preloaded; giving it splits the nut", 2000.0)
    ] = None
    nut_support: Annotated[
        Literal["near", "far"],
        about('end at which the nut is held; "near" is the end where the screw\'s load enters', "far"),
    ] = "near"
    free_length: Annotated[
        Auto[Size],
        about("length of the screw or the rod between its supports; by default the long thread and any necks", 1000.0),
    ] = None
    end_supports: Annotated[
        EndSupports, about("way in which the two ends of the free length are held against bending", "fixed-pinned")
    ] = "pinned-pinned"
    pitch_error: Annotated[Length, about("amount by which each single pitch of the screw is too long", 0.0001)] = 0.0
    roller_pitch_error: Annotated[
        Length, about("amount by which each single pitch of the rollers is too long", 0.0001)
    ] = 0.0
    nut_pitch_error: Annotated[Length, about("amount by which each single pitch of the nut is too long", 0.0001)] = 0.0
    friction: Annotated[Number, Field(ge=0, le=1), about("coefficient of sliding friction on the flanks", 0.06)] = 0.05
    allowed_pressure: Annotated[
        Stress,
        Field(ge=1, le=1e5),
        about("contact pressure allowed; it sets only static_load and the check contact_pressure", 4200.0),
    ] = 4200.0
    speed: Annotated[Auto[_Speed], about("speed of the screw against the nut", 600.0)] = None
    life: Annotated[
        Auto[Hours], about("time of turning at that speed which 90 % of the screws are to last", 2000.0)
    ] = None
    mean_force: Annotated[
        Auto[Force], about("cubic mean of the force over the travel, for the life; by default the whole force", 8000.0)
    ] = None
    application_factor: Annotated[
        Number,
        Field(ge=1, le=100),
        about("factor for shocks; it multiplies both forces in the safety factors, and nowhere else", 1.25),
    ] = 1.0
    pulling_only: Annotated[bool, about("the screw is never in compression, so buckling is not checked", True)] = False
    least_buckling_safety: Annotated[LeastSafety, about("safety factor wanted against buckling", 3.0)] = BUCKLING_SAFETY
    least_speed_safety: Annotated[LeastSafety, about("safety factor wanted against the critical speed", 1.5)] = (
        SPEED_SAFETY
    )
    rotation: Rotation = 0.0

    def _rating(self, parts: ScrewParts, turns: int, split_gap: float) -> ScrewRating:
        """Rate the threads, of which `turns` on each roller carry the load.

        In a split nut these are the turns of one half, and `split_gap` mm lie between the halves' engaged turns.
        """
        if self.axial_force and self.contact_force:
            raise Refusal("axial_force and contact_force set each other", contact_force=auto, axial_force=auto)
        threads, housing = parts.threads, parts.housing
        screw, roller, _ = threads.threads.values()
        members = {name: self._properties(name) for name in MEMBERS}
        distribution = LoadDistribution(
            threads=threads,
            rollers=housing.rollers,
            turns=turns,
            nut_outer_radius=housing.nut_outer_diameter / 2,
            materials={name: each.elastic for name, each in members.items()},
            same_end=self.nut_support == "near",
            given_axial_force=self.axial_force,
            given_contact_force=self.contact_force,
            allowed_pressure=self.allowed_pressure,
            pitch_errors=self._pitch_errors(screw.pitch, turns),
        )
        self._require_load_keys(distribution)
        long_thread = threads.threads[threads.long_member].length
        stroke = max(0.0, long_thread - roller.length)
        # An inverted screw is softest where its rollers are furthest from the nut's held end.
        off_centre = stroke / 2 if threads.inverted else 0.0
        towards_held_end = -1 if distribution.same_end else 1
        half_nut = parts.nut.length / 2
        mounting = Mounting(
            nut_ends=(towards_held_end * (half_nut + off_centre), -towards_held_end * (half_nut - off_centre)),
            screw_end=screw.length / 2,
            journal_height=(roller.length + housing.journal_length) / 2,
            journal_play=housing.journal_fit / 2,
            preload=self.preload,
            split_gap=split_gap,
        )
        elastic = ElasticSet(distribution, mounting)
        free_length = FreeLength(
            length=self.free_length or long_thread + 2 * parts.shaft.sizes.get("neck_length", 0.0),
            diameter=housing.rod_diameter or 2 * screw.root_radius,
            rise=screw.rise,
            supports=self.end_supports,
            material=members["screw"].elastic,
            density=members["screw"].density,
        )
        pressures = {name: dent_pressure(each) or CONTACT_LIMIT for name, each in members.items()}
        # The load may reverse, so the softer half of a split nut counts.
        pressures["nut"] = min(dent_pressure(self._properties(name)) or CONTACT_LIMIT for name in parts.nut.middles)
        return ScrewRating(
            elastic=elastic,
            efficiency=Efficiency(elastic=elastic, friction=self.friction, journal_radius=housing.journal_diameter / 2),
            capacity=Capacity(elastic, stroke, pressures),
            free_length=free_length,
            speed=self.speed,
            mean_force=self.mean_force,
            pulling_only=self.pulling_only,
        )

    def _require_load_keys(self, distribution: LoadDistribution) -> None:
        if not distribution.loaded:
            for key, default in (("life", None), ("mean_force", None), ("application_factor", 1.0)):
                if getattr(self, key) != default:
                    raise Refusal("it needs an axial_force", **{key: [default]}, axial_force=[self.mean_force or 1e3])
        if self.life and not self.speed:
            raise Refusal("a life in hours needs a speed", life=[None], speed=[600.0])
        if self.mean_force and self.mean_force > (greatest := distribution.axial_force):
            raise Refusal(
                f"it is more than the greatest force, {greatest:.6g} N",
                mean_force=[rounded(greatest, 3, math.floor)],
                axial_force=[self.mean_force],
            )

    def _pitch_errors(self, pitch: float, turns: int) -> dict[str, float]:
        """Return the errors by member. It raises Refusal for one that is no error but another thread."""
        most = _MOST_PITCH_ERROR * pitch / turns
        for key in _PITCH_ERROR_KEYS.values():
            if abs(error := getattr(self, key)) > most:
                raise Refusal(
                    f"it is the error of each single pitch, and over {turns} turns it adds up to more than "
                    f"{_MOST_PITCH_ERROR:g} pitches",
                    **{key: [rounded(error * share, 2) for share in (1 / turns, 1e-3, 0.0)]},
                )
        return {name: getattr(self, key) for name, key in _PITCH_ERROR_KEYS.items()}
