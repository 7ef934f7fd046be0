"""The solver of a planetary roller screw."""

import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from geomgen.design.properties import Properties
from geomgen.design.remedies import Refusal, less, more, rounded
from geomgen.design.solution import Figure, Solution, mm
from geomgen.design.transmission import Port, ShaftForce, Transmission
from geomgen.geometry.numerics import root
from geomgen.mechanisms.roller_screw.drawing_tables import as_figures, drawing_tables
from geomgen.mechanisms.roller_screw.duty import ScrewDuty
from geomgen.mechanisms.roller_screw.idle_keys import idle_key_checks
from geomgen.mechanisms.roller_screw.parts import ScrewParts
from geomgen.mechanisms.roller_screw.rating import ScrewRating
from geomgen.mechanisms.roller_screw.results import ScrewResults
from geomgen.mechanisms.roller_screw.shop_notes import with_shop_notes
from geomgen.mechanisms.roller_screw.strength import ScrewStrength
from geomgen.mechanisms.roller_screw.thread_finish import whole_half_length
from geomgen.mechanisms.roller_screw.thread_set import screw_to_roller
from geomgen.mechanisms.roller_screw.travel import Travel, in_stated_keys, travel_of
from geomgen.report import Check, Verdict

# A diameter such as 20 / 3 cannot be written down, so one this near (mm) is taken to mean it.
_ROUNDING = 5e-4
_FINEST_PITCH = 0.002  # roller diameters


class RollerScrew(ScrewDuty):
    """A screw, a nut and threaded rollers between them, timed by gears. Diameters are mean ones unless named."""

    kind: ClassVar[str] = "roller-screw"
    _duty_keys_in_train = ("axial_force", "contact_force", "speed")

    def _solve(self) -> Solution:
        with in_stated_keys(self):
            return self._solve_for(travel_of(self))

    def _properties(self, name: str) -> Properties:
        """A retaining ring is a spring, so the material of the threaded parts does not reach it."""
        return Properties.of({} if name == "retaining_ring" else dict(self), self.parts.get(name, {}))

    def _keys_for_duty(self, torque: float | None, speed: float | None) -> dict[str, float]:
        """The load is the axial force that the torque overcomes, friction included."""
        keys = super()._keys_for_duty(None, speed)
        if torque is None:
            return keys
        unloaded = self.model_copy(update={"life": None, "mean_force": None, "application_factor": 1.0})
        with in_stated_keys(self):
            parts = self._parts(travel_of(self))
            turns, _, split_gap = self._turns_under_load(parts)
            efficiency = unloaded._rating(parts, turns, split_gap).efficiency
        lossless = 1000 * torque / abs(parts.threads.threads["screw"].rise)
        if (idling := efficiency.drive_torque(1e-6 * lossless)) >= torque:
            raise Refusal(f"the preload alone takes {idling:.4g} N·m, and the screw gets {torque:.4g}", preload=less)
        force = root(lambda force: efficiency.drive_torque(force) - torque, 1e-6 * lossless, 1.001 * lossless)
        return keys | {"axial_force": rounded(force, 9)}

    def _parts(self, travel: Travel) -> ScrewParts:
        self._require_type()
        return ScrewParts(self, travel, self._roller_diameter(travel.pitch), split=self.preload is not None)

    def _turns_under_load(self, parts: ScrewParts) -> tuple[int, float, float]:
        """Return what `_engaged` gives at the design's rotation, and the gap between the halves' loaded turns."""
        turns, middle = self._engaged(parts, parts.kinematics().travel(math.radians(self.rotation)))
        return turns, middle, 2 * middle - turns * parts.threads.threads["screw"].pitch if parts.nut.gap else 0.0

    def _solve_for(self, travel: Travel) -> Solution:
        parts = self._parts(travel)
        threads, housing, gears, nut = parts.threads, parts.housing, parts.gears, parts.nut
        kinematics, turn = parts.kinematics(), math.radians(self.rotation)
        turns, middle, split_gap = self._turns_under_load(parts)
        rating = self._rating(parts, turns, split_gap)
        strength = ScrewStrength(
            self, parts, rating, {name: self._properties(name) for name in ("screw", "roller", *nut.middles)}
        )
        spacer = self._spacer_thickness(nut.gap, rating.preload_shift) if nut.gap else None
        results = ScrewResults(rating=rating, kinematics=kinematics, parts=parts, turn=turn, middle=middle)
        given_travel = {"pitch": travel.pitch, "screw_length": travel.thread_length}
        return Solution(
            parts=parts.bodies(spacer),
            motion=kinematics.placements,
            figures={"type": Figure(self.type)}
            | threads.figures()
            | travel.figures()
            | housing.figures()
            | {"nut_length": mm(nut.length)}
            | as_figures(parts.fitting_sizes())
            | parts.shaft.figures
            | ({"spacer_thickness": mm(spacer)} if spacer else {})
            | (gears.figures() if gears else {})
            | kinematics.figures(self.speed)
            | rating.figures(),
            checks=(
                *self._checks(parts, travel.room / 2 - abs(kinematics.travel(turn))),
                *idle_key_checks(self, split=bool(nut.gap)),
                *rating.checks(),
                *(gears.checks() if gears else ()),
                *housing.checks(),
                *parts.shaft.checks,
                *strength.checks(),
            ),
            worked_out=given_travel | parts.worked_out() | rating.worked_out(),
            results=results.results(),
            manufacturing=lambda: with_shop_notes(drawing_tables(parts, spacer), self, parts, rating),
            verdict=self._heading(parts) | strength.verdict(),
            torques=strength.torques(),
            transmission=lambda: self._transmission(kinematics.travel(1.0), travel.room, rating),
        )

    def _transmission(self, travel: float, stroke: float, rating: ScrewRating) -> Transmission:
        """The nut makes this `travel`, in mm, for one radian of the screw."""
        force = rating.distribution.axial_force
        efficiency = force * abs(travel) / (1000 * rating.efficiency.drive_torque(force))

        def forces(torque: float) -> tuple[ShaftForce, ...]:
            thrust = np.array([0.0, 0.0, 1000 * torque * efficiency / travel])
            return ShaftForce("screw", np.zeros(3), -thrust), ShaftForce("nut", np.zeros(3), thrust)

        return Transmission(
            input=Port("screw", 1.0, side=-1),
            output=Port("nut", travel, side=1, slides=True),
            efficiency=efficiency,
            backlash=0.0 if self.preload else self.backlash,
            stroke=max(stroke, 0.0),
            forces=forces,
        )

    def _heading(self, parts: ScrewParts) -> Verdict:
        screw = parts.threads.threads["screw"]
        name = "Inverted roller screw" if parts.threads.inverted else "Roller screw"
        starts = f"{screw.starts} start{'s' * (screw.starts > 1)}" + (", left hand" if self.hand == "left" else "")
        title = f"{name} {self.screw_diameter:g} × {screw.lead:g}, {starts}, {parts.housing.rollers} rollers"
        sizes = ("stroke", "nut_outer_diameter", "nut_length", "static_rating", "dynamic_rating")
        loaded = self.axial_force or self.contact_force
        return Verdict(title=title, sizes=(*sizes, "drive_torque", "life_hours") if loaded else sizes)

    def _require_type(self) -> None:
        if self.type == "standard" and self.starts < 3:
            raise Refusal("the standard type needs three starts or more", starts=[3, 4, 5], type=["inverted"])
        if self.type == "inverted" and self.preload:
            raise Refusal(
                "the inverted type has no split nut, since its rollers travel along the nut and would cross the gap",
                preload=[None],
                type=["standard"],
            )

    def _roller_diameter(self, pitch: float) -> float:
        """Return the mean diameter that gives the rollers the lead angle of the nut, or of an inverted screw."""
        inverted = self.type == "inverted"
        ratio = screw_to_roller(self.starts, inverted=inverted)
        size, given = self.screw_diameter / ratio, self.roller_diameter
        if given is not None and abs(given - size) > _ROUNDING:
            short, diameter = ("screw", self.screw_diameter) if inverted else ("nut", self.screw_diameter + 2 * given)
            on_short = math.degrees(math.atan(self.starts * pitch / (math.pi * diameter)))
            on_roller = math.degrees(math.atan(pitch / (math.pi * given)))
            raise Refusal(
                f"the lead angles of the {short} ({on_short:.4f}°) and the rollers ({on_roller:.4f}°) differ, so the "
                f"rollers would walk out; screw_diameter must be {'starts' if inverted else '(starts - 2)'} times "
                "roller_diameter",
                roller_diameter=[round(size, 4)],
                screw_diameter=[round(ratio * given, 6)],
                starts=[round(diameter / given)],
            )
        if self.nut_diameter is not None and abs(self.nut_diameter - (ratio + 2) * size) > (ratio + 2) * _ROUNDING:
            raise Refusal(
                "the nut touches the rollers only at the screw's diameter and twice theirs",
                nut_diameter=[round((ratio + 2) * size, 4)],
            )
        if pitch < _FINEST_PITCH * size:
            finest = rounded(_FINEST_PITCH * size, 2, math.ceil)
            raise Refusal(f"the thread is too fine for rollers of Ø{size:.6g}", pitch=[finest, *more(finest)])
        return size

    def _engaged(self, parts: ScrewParts, travel: float) -> tuple[int, float]:
        """Return how many whole turns between the teeth carry load, and the z of their middle in the nut's frame.

        In a split nut these are the turns of the upper half, and those of the lower mirror them.
        """
        screw, _, nut = parts.threads.threads.values()
        rollers_middle = -travel if parts.threads.inverted else 0.0
        counts, middles = [], []
        for nut_middle in parts.nut.middles.values():
            stretches = (
                (rollers_middle, parts.half_plain),
                (nut_middle, whole_half_length(nut)),
                (-travel, whole_half_length(screw)),
            )
            low = max(middle - half for middle, half in stretches)
            high = min(middle + half for middle, half in stretches)
            counts.append(math.floor((high - low) / screw.pitch + 1e-9))
            middles.append((low + high) / 2)
        if min(counts) >= 1:
            # Where the screw ends inside one half, that half's turns lie nearer to the split.
            return min(counts), min(map(abs, middles)) if parts.nut.gap else middles[0]
        if travel:
            raise Refusal("the nut has run off the screw", rotation=less, screw_length=more)
        raise Refusal("no whole turn of thread is left to carry the load", roller_length=more, screw_length=more)

    def _spacer_thickness(self, gap: float, preload_shift: float) -> float:
        """Return the thickness on which the halves, clamped together, have closed their play and carry the preload."""
        closed = self.backlash + preload_shift
        if gap < 2 * closed:
            raise Refusal(
                f"the halves close by {closed:.3g} mm, which leaves too little of the gap for a spacer",
                nut_gap=[rounded(factor * closed, 2, math.ceil) for factor in (2.5, 4)],
                preload=less,
            )
        return gap - closed

    def _checks(self, parts: ScrewParts, spare: float) -> Iterator[Check]:
        """Yield the checks of the whole set. The long thread reaches `spare` mm past the rollers."""
        where = f"reaches {spare:.4g} mm past" if spare >= 0 else f"ends {-spare:.4g} mm short of"
        yield Check("stroke", spare >= -1e-9, f"the {parts.threads.long_member} {where} the rollers' thread")
        if parts.nut.gap:
            # The halves wedge each roller inwards, until it has closed its quarter of the play on each flank.
            inwards, play = self.backlash / 4 / math.tan(math.radians(self.flank_angle)), parts.housing.journal_fit / 2
            message = f"the rollers move {inwards:.3g} mm inwards to meet the screw, and their journals allow {play:g}"
            advice = "" if inwards <= play else " mm, so the carriers would take the preload; less backlash avoids that"
            yield Check("preload_play", inwards <= play, message + (advice or " mm"))
