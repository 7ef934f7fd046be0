"""Size a pair of external gears from its duty (docs/sizing.md)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from geomgen.design.keys import Count, Number, Size, about
from geomgen.design.remedies import Refusal, rounded
from geomgen.mechanisms.involute.mesh import shift_sum_for
from geomgen.mechanisms.involute.toothing import Toothing
from geomgen.sizing.duty import Bore, Column, DutyError, Keys
from geomgen.sizing.gears import shafts
from geomgen.sizing.gears.duty import ALONE, LAST_COLUMNS, GearDuty, Place
from geomgen.sizing.gears.lightest import Loads, Trial
from geomgen.sizing.gears.shafts import Blank, Disc, Hub, ShaftEnd

_PARTS = ("pinion", "wheel")
_GREATEST_RATIO = 12.0
_MOST_TEETH = 1000  # that ISO 1328-1 covers
_MORE_TEETH = 23  # than the least, on the pinion, unless the centre distance or the module is given
_WIDEST = 1.2  # pinion diameters, for a pinion midway between its bearings
_SHIFT_SUMS = (-0.3, 1.2)  # with which a given centre distance is met
_DISTANCE_STEPS = (0.25, 0.5, 1, 2, 5, 10, 20)  # mm


class PairDuty(GearDuty):
    """The pinion drives."""

    kind: ClassVar = "gear-pair"
    any_design: ClassVar = {"module": 2, "teeth": [20, 50], "face_width": 20}
    columns: ClassVar = (
        Column("module", "module", "g", "mm"),
        Column("teeth", "teeth", "d"),
        Column("ratio", "ratio", ".3f"),
        Column("center_distance", "centres", "g", "mm"),
        *LAST_COLUMNS,
    )
    easings: ClassVar = {
        "max_center_distance": "more", "center_distance": "more", "max_outer_diameter": "more",
        "max_face_width": "more", "module": "more", "pinion_bore": "more", "wheel_bore": "more", "max_teeth": "more",
        "torque": "less", "power": "less", "speed": "less", "accuracy_class": "less",
    }  # fmt: skip
    fixed_sizes: ClassVar = ("center_distance", "module", "pinion_bore", "wheel_bore")

    ratio: Annotated[Number, Field(ge=1e-3, le=1e6), about("speed of the pinion over that of the wheel", 4.0)]
    max_teeth: Annotated[
        Annotated[Count, Field(ge=8, le=_MOST_TEETH)] | None,
        about(
            "most teeth on the pinion; by default 23 over the least, or 150 if the module or centre distance is given",
            40,
        ),
    ] = None
    center_distance: Annotated[Size | None, about("centre distance, which is met exactly", 125.0)] = None
    max_center_distance: Annotated[Size | None, about("limit on the centre distance", 150.0)] = None
    pinion_bore: Annotated[
        Bore | None, about("keyed bore of the pinion; by default the pinion is one piece with its shaft", 30.0)
    ] = None
    wheel_bore: Annotated[
        Bore | None,
        about("keyed bore of the wheel; by default that of the thinnest shaft that carries the torque", 50.0),
    ] = None

    @model_validator(mode="after")
    def _require_tooth_counts(self) -> Self:
        if self.ratio < 1:
            turned = {"ratio": rounded(1 / self.ratio, 6), "speed": rounded(self.speed / self.ratio, 6)}
            turned |= {"torque": rounded(self.torque * self.ratio, 6)} if self.torque else {}
            cause = "it must be 1 or more. A pair that speeds up is sized from its pinion, as a reduction"
            raise DutyError("ratio", self.ratio, cause, [turned] if 1 / self.ratio <= _GREATEST_RATIO else [])
        if self.ratio > _GREATEST_RATIO:
            stages = math.ceil(math.log(self.ratio) / math.log(_GREATEST_RATIO))
            cause = f"one pair goes up to {_GREATEST_RATIO:g}. This needs {stages} stages, each sized on its own"
            raise DutyError("ratio", self.ratio, f"{cause}, of about {self.ratio ** (1 / stages):.3g}")
        if not self._pinions:
            cause = f"it is below the least number of teeth, {self.min_teeth}"
            raise DutyError("max_teeth", self.max_teeth, cause, [{"max_teeth": None}])
        if not any(map(self._wheels, self._pinions)):
            miss = min(abs(round(self.ratio * teeth) / (self.ratio * teeth) - 1) for teeth in self._pinions)
            cause = f"no pinion of {self._pinions[0]} to {self._pinions[-1]} teeth has a wheel that near the ratio"
            remedies = [{"tolerance": rounded(100 * miss, 2, math.ceil)}] if miss > self.tolerance / 100 else []
            raise DutyError("tolerance", self.tolerance, f"{cause}, of {_MOST_TEETH} teeth at most", remedies)
        return self

    def families(self, place: Place = ALONE) -> Iterator["PairFamily"]:
        greatest = self.ratio * (1 + self.tolerance / 100)
        pinion, wheel = (self.prototype._properties(name) for name in _PARTS)
        first: ShaftEnd | Hub | None = shafts.shaft_end(pinion, self.peak_torque)
        if self.pinion_bore:
            first = shafts.hub(pinion, self.peak_torque, self.pinion_bore)
        second: ShaftEnd | Hub | None = shafts.hub(wheel, greatest * self.peak_torque, self.wheel_bore)
        # A shaft has two bearings, and a sun or a carrier on it has room for neither.
        if first and place.before:
            first = shafts.neck(first, "bottom", bearings=1 if place.before == self.kind else 2)
        if second and place.after:
            second = shafts.neck(second, "top", bearings=1 if place.after == self.kind else 2)
        if first is None or second is None:
            return
        # With the centre distance given, each module allows few tooth counts, so series II is needed too.
        for module in self.modules(place, second_choice=self.center_distance is not None):
            for teeth in self._pinions:
                pairs = (self._shifted(module, teeth, mate) for mate in self._wheels(teeth))
                if found := next(filter(None, pairs), None):
                    yield PairFamily(self, *found, (first, second))

    def summary(self) -> str:
        return f"a ratio of {self.ratio:g} ± {self.tolerance:g} % and {super().summary()}"

    def notes(self) -> Sequence[str]:
        return (
            *super().notes(),
            "The pinion is taken to stand midway between its bearings, unless pinion_offset is set.",
        )

    @property
    def _pinions(self) -> range:
        fixed = self.center_distance or self.module
        usual = max(150, self.min_teeth) if fixed else self.min_teeth + _MORE_TEETH
        return range(self.min_teeth, (self.max_teeth or usual) + 1)

    def _wheels(self, pinion: int) -> list[int]:
        """Return the wheels within the tolerance: first those that share no factor with the pinion, nearest first."""
        exact = self.ratio * pinion
        reach = exact * self.tolerance / 100 + 1e-9
        counts = range(max(math.ceil(exact - reach), pinion), min(math.floor(exact + reach), _MOST_TEETH) + 1)
        return sorted(counts, key=lambda count: (math.gcd(count, pinion) > 1, abs(count - exact)))

    def _shifted(self, module: float, *teeth: int) -> tuple[tuple[Toothing, Toothing], float] | None:
        """Return two gears with their centre distance, which is the given one or else the next round one."""
        rack, helix = self.rack, math.radians(self.helix_angle)
        pinion, wheel = Toothing(module, teeth[0], rack, helix), Toothing(module, teeth[1], rack, -helix)
        plain, step = pinion.radius + wheel.radius, max(step for step in _DISTANCE_STEPS if step <= 0.8 * module)
        distance = self.center_distance or step * math.ceil(plain / step - 1e-9)
        if distance > (self.max_center_distance or math.inf) or not -0.4 <= (distance - plain) / module <= 1.3:
            return None
        total = shift_sum_for(pinion, wheel, distance)
        if not _SHIFT_SUMS[0] <= total <= _SHIFT_SUMS[1]:
            return None
        # The pinion takes its share of the sum, and more as the ratio grows, which evens out the sliding.
        ratio = teeth[1] / teeth[0]
        shift = round((total + 0.5 * (ratio - 1)) / (ratio + 1), 2)
        return (replace(pinion, shift=shift), replace(wheel, shift=total - shift)), distance


@dataclass(frozen=True)
class PairFamily:
    duty: PairDuty
    gears: tuple[Toothing, Toothing]
    center_distance: float
    joints: tuple[ShaftEnd | Hub, ShaftEnd | Hub]

    @cached_property
    def widths(self) -> list[float]:
        """The wheel has these widths. The pinion is a little wider, so that it covers the wheel."""
        fitting = all(map(shafts.fits, self.joints, self._discs))
        if not fitting or self._discs[1].tip > (self.duty.max_outer_diameter or math.inf):
            return []
        return self.duty.widths(self.gears[0].module, _WIDEST * 2 * self.gears[0].radius)

    @cached_property
    def size(self) -> Loads:
        pinion = self.gears[0]
        return Loads(pinion.radius**2, pinion.radius * pinion.module)

    @property
    def diameter(self) -> float:
        return self.center_distance + sum(disc.tip for disc in self._discs) / 2

    @property
    def input_joint(self) -> ShaftEnd | Hub:
        return self.joints[0]

    def mass(self, width: float) -> float:
        densities = (joint.properties.density for joint in self.joints)
        return 1e-9 * sum(density * each.volume for density, each in zip(densities, self._blanks(width), strict=True))

    def trial(self, width: float) -> Trial | None:
        keys = self.keys(width)
        design = self.duty.design(keys)
        try:
            running, _, checks = design._meshed()
        except Refusal:
            return None
        rating, gears = design._rated(running), (running.pinion, running.wheel)
        checks = (*checks, *gears[0].checks(), *gears[1].checks(), *running.checks(), rating.check())
        figures = {
            "module": keys["module"],
            "teeth": keys["teeth"],
            "ratio": self.gears[1].teeth / self.gears[0].teeth,
            "center_distance": self.center_distance,
            "face_width": width,
            "outer_diameter": float(2 * max(gear.tip.radius for gear in gears)),
            "safety": min(each.safety for each in self._blanks(width)),
            "mass": self.mass(width),
            "efficiency": float(rating.efficiency),
        }
        return self.duty.judge([rating], checks, keys, figures)

    def keys(self, width: float) -> Keys:
        (pinion, wheel), blanks, duty = self.gears, self._blanks(width), self.duty
        crowning = duty.crowning(pinion.module, (2 * pinion.radius, 2 * wheel.radius), width, duty.input_torque)
        gears = {
            "module": pinion.module,
            "teeth": [pinion.teeth, wheel.teeth],
            "face_width": list(self._faces(width)),
            "center_distance": self.center_distance,
            "shift": [pinion.shift, None],
            "crowning": [crowning, 0],
            "bore": [each.bore for each in blanks],
            "keyway": [bool(each.bore) for each in blanks],
            "parts": {name: each.table for name, each in zip(_PARTS, blanks, strict=True)},
        }
        return duty.keys_for(gears)

    @cached_property
    def _discs(self) -> list[Disc]:
        return [Disc(2 * gear.root_radius, 2 * gear.full_tip_radius) for gear in self.gears]

    def _faces(self, width: float) -> tuple[float, float]:
        return min(width + math.ceil(self.gears[0].module), self.duty.max_face_width or math.inf), width

    def _blanks(self, width: float) -> list[Blank]:
        return list(map(shafts.blank, self.joints, self._discs, self._faces(width)))


DUTY = PairDuty
