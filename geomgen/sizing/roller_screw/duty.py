"""The duty of a roller screw, and the whole design that each size comes to under it."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from geomgen.design.keys import Count, Force, Hours, LinearSpeed, Number, Size, Speed, about
from geomgen.design.material_keys import MaterialKeys, MaterialName
from geomgen.design.properties import Properties
from geomgen.design.remedies import rounded
from geomgen.design.spelling import changed, key_name
from geomgen.mechanisms.base import without_advice
from geomgen.mechanisms.roller_screw.capacity import dent_pressure
from geomgen.mechanisms.roller_screw.design import RollerScrew
from geomgen.mechanisms.roller_screw.duty import BUCKLING_SAFETY, SPEED_SAFETY
from geomgen.mechanisms.roller_screw.free_length import EndSupports, FreeLength
from geomgen.mechanisms.roller_screw.thread_set import MEMBERS
from geomgen.sizing.duty import Candidate, Column, Duty, DutyError, Keys, Safety
from geomgen.sizing.roller_screw.search import ScrewSearch
from geomgen.sizing.roller_screw.sizes import DIAMETERS, STARTS, ScrewSize

_STATIC_SAFETY = 1.5
_CROWDED = 1000.0  # N over the lead squared: half of what the flanks of any size have room for
_TravelSpeed = Annotated[LinearSpeed, Field(le=1e5)]
# A density would have every candidate's solids weighed.
_FREE_KEYS = (
    *(key for key in MaterialKeys.model_fields if not key.startswith(("least_", "density"))),
    "hand", "backlash", "friction", "nut_support", "flange_position",
)  # fmt: skip
_COMMENTS = {
    "screw_diameter": "mean diameter, mm",
    "roller_length": "mm; the shortest that will do",
    "least_static_safety": "wanted against dents and yielding",
    "least_contact_safety": "wanted against fatigue, if a life is given",
    "backlash": "axial, mm; a rule of thumb",
    "thread_root_radius": "mm; 0.05 pitches",
}


class RollerScrewDuty(Duty):
    """The force is the greatest that the screw meets, moving or at rest."""

    kind: ClassVar = "roller-screw"
    _main_keys: ClassVar = ("force", "lead", "stroke", "speed", "life", "material")
    _key_groups: ClassVar = {
        "screw": "type lead stroke screw_diameter starts",
        "loads": "travel_speed mean_force pulling_only preload",
        "mounting": "end_supports free_length nut_mounting drive_end",
    }
    columns: ClassVar = (
        Column("screw_diameter", "screw", "g", "mm"),
        Column("starts", "starts"),
        Column("rollers", "rollers"),
        Column("nut_outer_diameter", "nut", "g", "mm"),
        Column("nut_length", "long", ".0f", "mm"),
        Column("drive_torque", "torque", ".3g", "N·m"),
        Column("million_turns", "life", ".3g", "10⁶ turns"),
        Column("safety", "safety", ".2f"),
        Column("weakest", "at"),
        Column("mass", "mass", ".3g", "kg"),
    )
    easings: ClassVar = {
        "max_nut_diameter": "more",
        "max_screw_diameter": "more",
        "max_nut_length": "more",
        "screw_diameter": "more",
        "preload": "more",
        "force": "less",
        "lead": "more",
        "speed": "less",
        "travel_speed": "less",
        "life": "less",
        "free_length": "less",
        "stroke": "less",
    }

    force: Annotated[Force, about("greatest axial force, moving or at rest", 20000.0)]
    lead: Annotated[Size, about("travel of the nut for one turn", 10.0)]
    stroke: Annotated[Size, about("whole travel of the nut", 300.0)]
    speed: Annotated[
        Speed | None,
        about("speed of the screw; without this or travel_speed, the critical speed is not checked", 1500.0),
    ] = None
    travel_speed: Annotated[
        _TravelSpeed | None, about("speed of the nut along the screw; it may take the place of the speed", 250.0)
    ] = None
    life: Annotated[
        Hours | None, about("time of moving that the screw must last; without it, fatigue is not sized for", 2000.0)
    ] = None
    mean_force: Annotated[
        Force | None, about("cubic mean of the force over the travel, for the life; by default the whole force", 8000.0)
    ] = None
    application_factor: Annotated[
        Number, Field(ge=1, le=100), about("factor for shocks, by which both forces are multiplied", 1.25)
    ] = 1.0
    safety: Annotated[
        Safety | None,
        about(
            "safety factor wanted; by default 1.5 against dents and yielding, 1 in fatigue, and 2 against buckling", 2.0
        ),
    ] = None
    material: Annotated[
        MaterialName, about("class or grade of material for all parts (docs/materials.md)", "18CrNiMo7-6")
    ] = "16MnCr5"
    type: Annotated[Literal["standard", "inverted"], about("type of screw", "inverted")] = "standard"
    end_supports: Annotated[
        EndSupports | None,
        about(
            "supports of the free length; by default fixed-pinned, or pinned-pinned for an inverted screw", "fixed-free"
        ),
    ] = None
    free_length: Annotated[
        Size | None, about("length of the screw between its supports; by default the thread and its necks", 500.0)
    ] = None
    pulling_only: Annotated[bool, about("the screw is never in compression, so it cannot buckle", True)] = False
    preload: Annotated[
        Force | None, about("preload of a split nut; a size whose relieved half would lift off is dropped", 7000.0)
    ] = None
    nut_mounting: Annotated[
        Literal["plain", "flange", "keyway"], about("means by which the nut is held in its housing", "keyway")
    ] = "flange"
    drive_end: Annotated[
        Literal["plain", "key", "spline"], about("form of the shaft end that drives the screw", "spline")
    ] = "key"
    screw_diameter: Annotated[
        Annotated[Size, Field(ge=1, le=2000)] | None,
        about("mean diameter of the screw; by default the search tries round ones from 4 to 210", 30.0),
    ] = None
    starts: Annotated[
        Annotated[Count, Field(ge=1, le=20)] | None,
        about("number of starts of the screw and the nut; by default 3 to 6, or 2 to 5 if inverted", 5),
    ] = None
    max_screw_diameter: Annotated[Size | None, about("greatest mean diameter of the screw", 30.0)] = None
    max_nut_diameter: Annotated[
        Size | None, about("greatest diameter of the nut's barrel, without its flange", 70.0)
    ] = None
    max_nut_length: Annotated[Size | None, about("greatest length of the nut, with its wipers", 90.0)] = None
    settings: Annotated[
        dict[str, Any],
        about("further keys of the design; on the command line, each is --set KEY=VALUE", {"hand": "left"}),
    ] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        if self.speed and self.travel_speed:
            cause = "a speed is given too, and only one of them is needed"
            raise DutyError("travel_speed", self.travel_speed, cause, [{"travel_speed": None}])
        if self.life and not self._speed:
            raise DutyError("life", self.life, "a life in hours needs a speed or a travel speed", [{"life": None}])
        if self.mean_force and self.mean_force > self.force:
            raise DutyError("mean_force", self.mean_force, "it is more than the greatest force", [{"mean_force": None}])
        if self.type == "inverted" and self.preload:
            raise DutyError("preload", self.preload, "the inverted type has no split nut", [{"preload": None}])
        if self.type == "standard" and self.starts and self.starts < 3:
            raise DutyError("starts", self.starts, "the standard type needs three or more", [{"starts": None}])
        for key in map(key_name, self.settings):
            name = key.rpartition(".")[2]
            if name not in _FREE_KEYS or (name != key and name not in MaterialKeys.model_fields):
                cause = f"{key} cannot be set here, but only in the design that is written; these can: "
                raise DutyError("settings", None, cause + ", ".join(_FREE_KEYS))
        return self

    @model_validator(mode="after")
    def _refuse_unsuited_lead(self) -> Self:
        sizes = self._all_sizes()
        if not any(size.roller_lengths() for size in sizes):
            finest, coarsest = min(size.leads[0] for size in sizes), max(size.leads[1] for size in sizes)
            cause = f"it suits none of the sizes that are tried, whose leads run from {finest:.3g} to {coarsest:.3g} mm"
            raise DutyError("lead", self.lead, cause)
        return self

    def candidates(self) -> Iterator[Candidate]:
        search = self._search()
        density = min(each.density for each in self._members.values())
        comments = {key: text for key, text in _COMMENTS.items() if key not in self.settings}
        for keys, figures in search.lightest_first(
            lambda size, length: 1e-9 * density * size.least_volume(length, self.stroke), self.within_limits
        ):
            yield Candidate(keys, dict(figures), comments)

    def has_candidate(self) -> bool:
        return self._search().any_will_do(self.within_limits)

    def _search(self) -> ScrewSearch:
        self._require_limits()
        lengths = {size: [each for each in size.roller_lengths() if self._may_do(size, each)] for size in self.sizes()}
        return ScrewSearch({size: own for size, own in lengths.items() if own}, self.keys_for)

    def sizes(self) -> list[ScrewSize]:
        return [size for size in self._all_sizes() if size.diameter <= (self.max_screw_diameter or math.inf)]

    def _all_sizes(self) -> list[ScrewSize]:
        diameters = [self.screw_diameter] if self.screw_diameter else DIAMETERS
        starts = [self.starts] if self.starts else STARTS[self.type]
        return [
            ScrewSize(diameter, count, self.lead, self.type == "inverted")
            for diameter, count in product(diameters, starts)
        ]

    def keys_for(self, size: ScrewSize, roller_length: float) -> Keys:
        """Return the design of one size."""
        standard = self.type == "standard"
        keys = {
            "type": self.type,
            "screw_diameter": size.diameter,
            "lead": self.lead,
            "starts": size.starts,
            "stroke": self.stroke,
            "roller_length": roller_length,
            "backlash": rounded(min(0.004 * size.roller_diameter, 0.02 * size.pitch), 1, math.floor),
            "preload": self.preload,
            "axial_force": self.force,
            "mean_force": self.mean_force,
            "application_factor": self.application_factor if self.application_factor != 1 else None,
            "speed": self._speed,
            "life": self.life,
            "end_supports": self._supports,
            "free_length": self.free_length,
            "pulling_only": self.pulling_only or None,
            "material": self.material,
            **{f"least_{place}_safety": least for place, least in self._wanted.items()},
            "thread_root_radius": rounded(0.05 * size.pitch, 2, math.floor),
            "lead_in": True,
            "blunt_starts": True,
            "bearing_seats": standard or None,
            "drive_end": self.drive_end,
            "nut_mounting": self.nut_mounting,
            "retaining_rings": True,
            "wiper_seats": standard or None,
        }
        return changed({key: value for key, value in keys.items() if value is not None}, self.settings)

    def within_limits(self, figures: Keys) -> bool:
        limits = {"nut_outer_diameter": self.max_nut_diameter, "nut_length": self.max_nut_length}
        return all(figures[key] <= limit for key, limit in limits.items() if limit)

    def summary(self) -> str:
        words = f"{self.force:g} N over a stroke of {self.stroke:g} mm at a lead of {self.lead:g} mm"
        words += f", at {self._speed:g} rpm" if self._speed else ""
        words += f" for {self.life:g} h" if self.life else ""
        return words + (f" under a mean of {self.mean_force:g} N" if self.mean_force else "")

    def notes(self) -> Sequence[str]:
        wanted = self._wanted
        factors = [f"{wanted['static']:g} against dents and yielding"]
        factors += [] if self.pulling_only else [f"{wanted['buckling']:g} against buckling"]
        factors += [f"{wanted['speed']:g} against whirling"] if self._speed else []
        factors += [f"{wanted['contact']:g} against fatigue"] if self.life else []
        held = f"over {self.free_length:g} mm" if self.free_length else "at the ends of its travel"
        notes = [
            f"The safety is at least {', '.join(factors)}.",
            f"The parts are of {self.material}{' unless set otherwise' if self.settings else ''}, and the screw is "
            f"held {self._supports} {held}.",
        ]
        if not self.life:
            lacking = "a life" if self._speed else "a speed and a life"
            notes.append(f"Without {lacking}, it is not sized for fatigue{'' if self._speed else ' or whirling'}.")
        if self.force > _CROWDED * self.lead**2:
            notes.append("So fine a thread has little flank for this force. A coarser lead gives a much smaller screw.")
        return [*notes, "The bearings, the flange's bolts, wear and heat are not checked."]

    @property
    def _speed(self) -> float | None:
        return rounded(60 * self.travel_speed / self.lead, 6) if self.travel_speed else self.speed

    @property
    def _supports(self) -> EndSupports:
        """A standard screw gets the seats of a fixed and of a floating bearing."""
        return self.end_supports or ("fixed-pinned" if self.type == "standard" else "pinned-pinned")

    @cached_property
    def _wanted(self) -> dict[str, float]:
        """These are the least safeties, by the middle word of their keys. A low one leaves stability its own."""
        return {
            "static": self.safety or _STATIC_SAFETY,
            "contact": self.safety or 1.0,
            "buckling": max(self.safety or 0, BUCKLING_SAFETY),
            "speed": max(self.safety or 0, SPEED_SAFETY),
        }

    @cached_property
    def _members(self) -> dict[str, Properties]:
        """These are the materials. Any wrong setting is refused here, as a design's own key would be."""
        with without_advice():
            design = RollerScrew(**self.keys_for(ScrewSize(30, 5, self.lead, self.type == "inverted"), 60))
        halves = ("preload_nut",) if self.preload else ()
        parts = {*MEMBERS, *halves, "carrier", "retaining_ring"} | ({"ring"} if self.type == "standard" else set())
        if unknown := sorted(design.parts.keys() - parts - ({"spacer"} if halves else set())):
            raise DutyError("settings", None, f"this roller screw has no part named {unknown[0]}")
        return {name: design._properties(name) for name in (*MEMBERS, *halves)}

    def _require_limits(self) -> None:
        """Refuse a material with which some loaded place would go unrated."""
        for name, part in self._members.items():
            lacking = "hardness" if dent_pressure(part) is None or (self.life and not part.hardness) else ""
            lacking = "yield_strength" if name != "roller" and part.yield_strength is None else lacking
            if lacking:
                cause = f"the {name}'s {part.name} has no tabled {lacking}, so that key must be set"
                raise DutyError("material", self.material, cause)

    def _may_do(self, size: ScrewSize, roller_length: float) -> bool:
        """Return False only for a size that surely fails. Each figure here errs in its favour."""
        nut_length = roller_length + 0.8 * size.roller_diameter + (self.stroke if size.inverted else 0.0)
        if not self.within_limits({"nut_outer_diameter": 1.2 * size.nut_diameter, "nut_length": 0.98 * nut_length}):
            return False
        screw, force, wanted = self._members["screw"], self.application_factor * self.force, self._wanted
        bar = FreeLength(
            length=self.free_length or self.stroke + roller_length,
            diameter=size.diameter,
            rise=0.0,
            supports=self._supports,
            material=screw.elastic,
            density=screw.density,
        )
        contact = screw.elastic.with_mate(self._members["roller"].elastic)
        most = size.ceilings(roller_length, contact)
        millions = 60e-6 * (self._speed or 0.0) * (self.life or 0.0)
        tiring = self.application_factor * (self.mean_force or self.force) * millions ** (1 / 3)
        return (
            (self.pulling_only or bar.column_load(screw.yield_strength) >= wanted["buckling"] * force)
            and bar.critical_speed >= wanted["speed"] * (self._speed or 0.0)
            and most.static_rating >= wanted["static"] * force
            and most.dynamic_rating >= wanted["contact"] * tiring
            and most.whole_ellipse >= self.force
        )
