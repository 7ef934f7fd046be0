"""Size a planetary set from its duty (docs/sizing.md)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from geomgen.design.keys import Count, Number, Size, about
from geomgen.design.remedies import Refusal, rounded
from geomgen.mechanisms.involute.toothing import Toothing
from geomgen.mechanisms.joints import shaft_verdict
from geomgen.mechanisms.planetary.carrier import planet_bore
from geomgen.mechanisms.planetary.duty import MOST_TABLED_PLANETS
from geomgen.mechanisms.planetary.gears import GEARS
from geomgen.mechanisms.planetary.kinematics import Held, Train
from geomgen.mechanisms.planetary.selection import Need, Selection
from geomgen.sizing.duty import Bore, Column, DutyError, Keys
from geomgen.sizing.gears import shafts
from geomgen.sizing.gears.duty import ALONE, LAST_COLUMNS, GearDuty, Place
from geomgen.sizing.gears.lightest import Loads, Trial
from geomgen.sizing.gears.shafts import Blank, Disc, Hub, Neck, ShaftEnd, cylinder
from geomgen.standards.screws import nearest_bolt

_USUAL_PLANETS = (3, 4, 5)
_MORE_TEETH = 15  # than the least, on the smaller of sun and planet, unless the module is given
_WIDEST = 0.8  # diameters of that gear; the planets stand on overhung pins
_RING_RIM = 3.6  # modules behind the roots; ISO 6336-3 sees no weakening from 3.5
_BOLTS = 12
_BOLT_SHEAR = 30.0  # MPa; friction carries about this much under a tightened bolt of class 8.8


class PlanetaryDuty(GearDuty):
    """The input is the sun, or the ring where the sun is held."""

    kind: ClassVar = "planetary"
    _key_groups: ClassVar = {"arrangement": "held planets"}
    any_design: ClassVar = {"module": 2, "sun": 21, "planet": 30, "ring": 81, "planets": 3, "face_width": 20}
    columns: ClassVar = (
        Column("module", "module", "g", "mm"),
        Column("teeth", "teeth", "d"),
        Column("planets", "planets", "d"),
        Column("ratio", "ratio", ".3f"),
        *LAST_COLUMNS,
    )
    easings: ClassVar = {
        "max_ring_diameter": "more", "max_outer_diameter": "more", "max_face_width": "more", "module": "more",
        "sun_bore": "more", "torque": "less", "power": "less", "speed": "less", "accuracy_class": "less",
        "tolerance": "more",
    }  # fmt: skip
    fixed_sizes: ClassVar = ("module", "sun_bore")

    ratio: Annotated[Number, Field(ge=-1e6, le=1e6), about("input speed over output speed", 5.0)]
    held: Annotated[Held, about("member that stands still", "ring")] = "ring"
    planets: Annotated[
        Annotated[Count, Field(ge=2, le=MOST_TABLED_PLANETS)] | None,
        about("number of planets; by default 3 to 5, or 2 where no more fit", 3),
    ] = None
    max_teeth: Annotated[Count, Field(ge=24, le=1000), about("greatest number of teeth on the ring", 300)] = 300
    max_ring_diameter: Annotated[Size | None, about("limit on the reference diameter of the ring", 200.0)] = None
    sun_bore: Annotated[
        Bore | None, about("keyed bore of the sun; by default the sun is one piece with its shaft", 30.0)
    ] = None

    @model_validator(mode="after")
    def _require_a_reduction(self) -> Self:
        if abs(self.ratio) <= 1:
            cause = "it must be over 1. A set that speeds up is a reduction driven from its other end"
            raise DutyError("ratio", self.ratio, cause)
        if self.ratio < 0 and self.held != "carrier":
            raise DutyError("ratio", self.ratio, "only a held carrier reverses", [{"held": "carrier"}])
        return self

    def families(self, place: Place = ALONE) -> Iterator["SetFamily"]:
        if not (rows := _tooth_counts(self._need, self.module is None)):
            raise self._no_tooth_counts()
        ratios = [
            Train(*(row[key] for key in (*GEARS, "planets"))).torques(self.held, self.peak_torque) for row in rows
        ]
        sun_torque, carrier_torque = (max(abs(getattr(each, name)) for each in ratios) for name in ("sun", "carrier"))
        sun, carrier = (self.prototype._properties(name) for name in ("sun", "carrier"))
        first = shafts.hub(sun, sun_torque, self.sun_bore) if self.sun_bore else shafts.shaft_end(sun, sun_torque)
        second = shafts.shaft_end(carrier, carrier_torque)
        # Between two stages, a sun and a carrier are centred by their planets.
        if first and place.before:
            first = shafts.neck(first, "bottom", bearings=0)
        if second and place.after:
            second = shafts.neck(second, "top", bearings=0)
        if first and second:
            yield from (SetFamily(self, row, module, first, second) for module in self.modules(place) for row in rows)

    @property
    def noun(self) -> str:
        return "planetary set"

    def summary(self) -> str:
        return f"a ratio of {self.ratio:g} ± {self.tolerance:g} %, {self.held} held, and {super().summary()}"

    def notes(self) -> Sequence[str]:
        return (
            *super().notes(),
            "The carrier is one plate. Its pins do not yield, but the rating takes them not to bend.",
            "The ring's bolts follow a rule of thumb.",
        )

    @cached_property
    def densities(self) -> dict[str, float]:
        return {name: self.prototype._properties(name).density for name in (*GEARS, "carrier")}

    @cached_property
    def sharing(self) -> dict[int, float]:
        """This is K_γ for each number of planets."""
        duty = self.prototype._duty()
        return {planets: duty.sharing(planets) for planets in range(2, MOST_TABLED_PLANETS + 1)}

    @property
    def _need(self) -> Need:
        own = ("ratio", "planets", "held", "pressure_angle", "helix_angle", "min_teeth", "max_teeth")
        return Need(tolerance=self.tolerance / 100, **{key: getattr(self, key) for key in own})

    def _no_tooth_counts(self) -> DutyError:
        """Return the error for a ratio that no set gives, whatever its load."""
        need, found = self._need, Selection(self._need)
        changes: list[Keys] = [{"planets": None}] if need.planets else []
        changes += [{"held": held} for held in ("ring", "sun") if self.held not in (held, "carrier")]
        changes += [{"max_teeth": 1000}, {"min_teeth": 12}]
        remedies = [change for change in changes if _tooth_counts(replace(need, **change), False)]
        if not remedies and (near := Selection(replace(need, tolerance=math.inf))):
            errors = abs(near.columns["ratio_error_percent"])
            remedies = [{"ratio": rounded(float(near.columns["ratio"][errors.argmin()]), 4)}]
        cause = f"no set comes within {self.tolerance:g} % of it, with the {self.held} held"
        cause += f"; the obstacle is the {found.obstacle} condition" if found.obstacle else ""
        return DutyError("ratio", self.ratio, cause, remedies[:2])


@lru_cache(maxsize=8)
def _tooth_counts(need: Need, few_teeth: bool) -> list[Keys]:
    """Return the best set for each number of planets and each tooth count of the smaller of sun and planet.

    With `few_teeth`, sets that differ from a coarser one only in their finer teeth are left out.
    """
    best: dict[tuple[int, int], Keys] = {}
    for counts in [[need.planets]] if need.planets else [_USUAL_PLANETS, [2]]:
        for planets in counts:
            for row in Selection(replace(need, planets=planets)).rows():
                best.setdefault((planets, min(row["sun"], row["planet"])), row)
        if best:
            break
    most = min((teeth for _, teeth in best), default=0) + _MORE_TEETH if few_teeth else math.inf
    return [row for (_, teeth), row in sorted(best.items()) if teeth <= most]


@dataclass(frozen=True)
class SetFamily:
    """The `row` of a `Selection` holds the tooth counts, and the shifts that the design will find for them."""

    duty: PlanetaryDuty
    row: Keys
    module: float
    input_joint: ShaftEnd | Hub
    output: ShaftEnd

    @cached_property
    def widths(self) -> list[float]:
        duty, (sun, planet, ring) = self.duty, self._gears
        if (
            not shafts.fits(self.input_joint, self._discs[0], journals=False)
            or 2 * ring.radius > (duty.max_ring_diameter or math.inf)
            or self.output.shoulder + 6 * self.output.chamfer > self._plate
            or self._flange[0] > (duty.max_outer_diameter or math.inf)
        ):
            return []
        return duty.widths(self.module, _WIDEST * 2 * min(sun.radius, planet.radius))

    @cached_property
    def size(self) -> Loads:
        sun, planet, _ = (gear.radius for gear in self._gears)
        share = self.row["planets"] / self._sharing
        return Loads(share * sun**2 * planet / (sun + planet), share * sun * self.module)

    @property
    def diameter(self) -> float:
        return self._flange[0]

    def mass(self, width: float) -> float:
        blanks, copies = self._blanks(width), {"planet": self.row["planets"]}
        return 1e-9 * sum(self.duty.densities[name] * copies.get(name, 1) * blanks[name].volume for name in blanks)

    def trial(self, width: float) -> Trial | None:
        keys = self.keys(width)
        try:
            gear_set = self.duty.design(keys)._gear_set()
        except Refusal:
            return None
        figures = {
            "module": self.module,
            "teeth": [self.row[name] for name in GEARS],
            "planets": self.row["planets"],
            "ratio": self.row["ratio"],
            "face_width": width,
            "outer_diameter": self._flange[0],
            "safety": min(each.safety for each in self._blanks(width).values()),
            "mass": self.mass(width),
            "efficiency": float(gear_set.efficiency),
        }
        trial = self.duty.judge(list(gear_set.ratings.values()), gear_set.checks(), keys, figures)
        force = self._sharing * self.duty.peak_torque / self.duty.input_torque * math.hypot(*gear_set.pin_force)
        carrier = gear_set.carrier
        moment = -force * carrier.plate_top / 1000
        pin = shaft_verdict("", self.output.properties, torque=0, diameter=carrier.pin_diameter, bending_moment=moment)
        return trial if all(safety.ok for safety in pin.safeties) else replace(trial, candidate=None)

    def keys(self, width: float) -> Keys:
        duty, row, blanks, (sun, planet, _) = self.duty, self.row, self._blanks(width), self._gears
        train = Train(*(row[key] for key in (*GEARS, "planets")))
        torque = self._sharing * train.torques(duty.held, duty.input_torque).sun / train.planets
        crowning = duty.crowning(self.module, (2 * sun.radius, 2 * planet.radius), width, torque, train.planets)
        gears = {"module": self.module} | {key: row[key] for key in (*GEARS, "planets")}
        # Sun and planets are both crowned.
        gears |= {"held": duty.held, "face_width": width, "crowning": math.ceil(500 * crowning) / 1000}
        gears |= {"sun_bore": blanks["sun"].bore, "sun_keyway": True} if blanks["sun"].bore else {}
        gears |= {"planet_bore": self._pin, "outer_diameter": self._barrel}
        gears |= {"carrier_thickness": self._plate_thickness, "carrier_bore": 0}
        return duty.keys_for(gears | {"parts": {name: each.table for name, each in blanks.items()}})

    @cached_property
    def _gears(self) -> list[Toothing]:
        rack, helix = self.duty.rack, math.radians(self.duty.helix_angle)
        return [
            Toothing(self.module, self.row[name], rack, helix, self.row[f"{name}_shift"], internal=name == "ring")
            for name in GEARS
        ]

    @cached_property
    def _discs(self) -> list[Disc]:
        return [Disc(2 * gear.root_radius, 2 * gear.full_tip_radius) for gear in self._gears]

    @cached_property
    def _sharing(self) -> float:
        return self.duty.sharing[self.row["planets"]]

    @cached_property
    def _pin(self) -> float:
        return planet_bore(self._discs[1].root / 2, self._discs[1].tip / 2)

    @property
    def _plate(self) -> float:
        """This is about the carrier's diameter."""
        return float(2 * (self.module * self.row["center_distance"] + 0.75 * self._pin + self.module))

    @cached_property
    def _plate_thickness(self) -> int:
        return math.ceil(max(0.6 * self._pin, 0.3 * self.output.diameter))

    @cached_property
    def _barrel(self) -> int:
        return math.ceil(self._discs[2].root + 2 * _RING_RIM * self.module)

    @cached_property
    def _flange(self) -> tuple[int, int, float]:
        """These are the diameters of the ring's flange, of its bolt circle, and of its holes."""
        force = 2000 * self.output.torque / (self._barrel * _BOLTS)
        hole = rounded(1.1 * nearest_bolt(max(math.sqrt(4 * force / (math.pi * _BOLT_SHEAR)), 3)), 2)
        circle = math.ceil(self._barrel + 2.2 * hole)
        return math.ceil(circle + 2.2 * hole), circle, hole

    def _blanks(self, width: float) -> dict[str, Blank]:
        (sun, planet, ring), (flange, circle, hole), output = self._discs, self._flange, self.output
        chamfer, thickness = rounded(0.15 * self.module, 1), min(math.ceil(hole), math.floor(width / 2))
        holes = [{"count": _BOLTS, "diameter": hole, "circle": circle}]
        rim = (
            cylinder(flange, thickness) + cylinder(self._barrel, width - thickness) - _BOLTS * cylinder(hole, thickness)
        )
        pins = self.row["planets"] * cylinder(self._pin, width + self.module / 4)
        plate = cylinder(self._plate, self._plate_thickness) + pins
        if isinstance(output, Neck):
            carrier = Blank({}, plate, math.inf)
        else:
            shaft = {"bottom_steps": [*output.journal, output.end], "shoulder_radius": output.chamfer / 2}
            carrier = Blank(
                shaft | {"edge_chamfer": min(chamfer, output.chamfer)},
                plate + output.journal_volume + output.end_volume,
                shafts.least_factor(output.verdicts),
            )
        return {
            "sun": shafts.blank(self.input_joint, sun, width, journals=False),
            "planet": Blank({"edge_chamfer": chamfer}, planet.area * width - cylinder(self._pin, width), math.inf),
            "ring": Blank(
                {"flange": [flange, thickness], "holes": holes, "edge_chamfer": chamfer},
                rim - ring.area * width,
                math.inf,
            ),
            "carrier": carrier,
        }


DUTY = PlanetaryDuty
