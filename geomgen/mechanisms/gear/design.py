"""One involute gear."""

import math
from typing import Annotated, ClassVar

from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import Allowance, Auto, HelixAngle, Herringbone, Size, ToothCount, about
from geomgen.design.remedies import Refusal, less
from geomgen.design.solution import Solution
from geomgen.design.tooth_keys import Depth, MeasuredKeys, SpanCount
from geomgen.geometry.arrays import motion
from geomgen.mechanisms.gear.results import lone_results
from geomgen.mechanisms.involute.cutting import Cut, rack_cut
from geomgen.mechanisms.involute.keys import CutGears, Shift
from geomgen.mechanisms.involute.manufacturing import manufacturing
from geomgen.mechanisms.involute.shaping import shaper_cut
from geomgen.mechanisms.involute.tips import Tip, any_pinion_limit, choose_tip
from geomgen.mechanisms.involute.toothing import Toothing, teeth_kind
from geomgen.mechanisms.involute.wheel import Finish, Wheel
from geomgen.report import Placement, Verdict


class _Unstated(float):
    """A default that reads as its number, but can be told from the same number stated by the user."""


def _keep_unstated(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    """Let the default through validation as it is, so that a copy of a design still has it unstated."""
    return value if isinstance(value, _Unstated) else validate(value)


class Gear(CutGears, MeasuredKeys):
    """A spur, helical or herringbone gear, external or internal. Its one part is `gear`."""

    kind: ClassVar[str] = "gear"
    _main_keys: ClassVar = ("module", "teeth", "face_width", "helix_angle", "shift", "bore")
    _toleranced = _own_racks = ("gear",)

    addendum: Annotated[Depth, WrapValidator(_keep_unstated), about("addendum of the basic rack", 1.0)] = _Unstated(1.0)
    teeth: Annotated[ToothCount, about("number of teeth", 24)]
    face_width: Annotated[Size, about("face width", 20.0)]
    helix_angle: HelixAngle = 0.0
    herringbone: Herringbone = False
    internal: Annotated[bool, about("a ring gear, with internal teeth", True)] = False
    shift: Annotated[
        Shift, about("profile shift coefficient; positive enlarges a ring too, unlike in ISO 21771", 0.3)
    ] = 0.0
    backlash: Annotated[
        Allowance, about("circular backlash in the normal section; all of it comes off this gear's teeth", 0.1)
    ] = 0.0
    tip_diameter: Annotated[
        Auto[Size], about("tip diameter; by default the full one, shortened where it would interfere", 51.8)
    ] = None
    crowning: Annotated[
        Allowance, about("lengthwise crowning; it is the drop at each end of a flank, normal to the flank", 0.01)
    ] = 0.0
    tip_relief: Annotated[Allowance, about("tip relief; it is the drop at the tip of a flank", 0.015)] = 0.0
    tip_relief_height: Annotated[
        Auto[Size], about("how far below the tip the relief starts; by default half a module", 1.0)
    ] = None
    bore: Annotated[Allowance, Fits("bore"), about("bore diameter; 0 for none", 20.0)] = 0.0
    keyway: Annotated[bool, about("a DIN 6885 keyway in the bore", True)] = False
    span_teeth: Annotated[
        Auto[SpanCount], about("number of teeth that the span is measured over; chosen by default", 3)
    ] = None
    pin_diameter: Annotated[Auto[Size], about("diameter of the measuring pins or balls; chosen by default", 3.5)] = None

    def _solve(self) -> Solution:
        toothing = Toothing(
            self.module,
            self.teeth,
            self._racks(ring="gear" if self.internal else None)[0],
            helix_angle=math.radians(self.helix_angle),
            shift=self.shift,
            thinning=self.backlash,
            internal=self.internal,
        )
        toothing = self._with_tolerances("gear", toothing)
        cut, tip = self._cut_ring(toothing) if self.internal else self._cut_external(toothing)
        finish = Finish(
            self.face_width,
            herringbone=self.herringbone,
            crowning=self.crowning,
            tip_relief=self.tip_relief,
            tip_relief_height=self.tip_relief_height,
            bore=self.bore,
            keyway=self.keyway,
            outer_diameter=self.outer_diameter,
            span_teeth=self.span_teeth,
            pin_diameter=self.pin_diameter,
        )
        wheel = Wheel(cut, tip, finish)
        return Solution(
            parts={"gear": wheel.body()},
            motion=lambda turn: (Placement("gear", "gear", motion(turn)),),
            figures=wheel.figures(),
            checks=wheel.checks(),
            worked_out=self._rack_keys() | wheel.worked_out() | wheel.ring_keys(),
            results=lone_results(wheel),
            verdict=Verdict(
                title=self._title(),
                sizes=("reference_diameter", "tip_diameter", "root_diameter"),
                unchecked=("strength, which needs a mate: see the kind gear-pair",),
            ),
            manufacturing=lambda: {"gear": manufacturing(wheel)},
        )

    def _title(self) -> str:
        form = teeth_kind(self.helix_angle, self.herringbone).capitalize()
        return f"{form} {'ring gear' if self.internal else 'gear'}, {self.teeth} teeth, module {self.module:.6g}"

    def _cut_external(self, toothing: Toothing) -> tuple[Cut, Tip]:
        self._refuse_ring_keys()
        return rack_cut(toothing), choose_tip(toothing, self.tip_diameter, [])

    def _cut_ring(self, ring: Toothing) -> tuple[Cut, Tip]:
        if self.bore or self.keyway:
            raise Refusal("a ring gear has no bore", bore=[0.0], keyway=[False], internal=[False])
        tip = self._ring_tip(ring)
        # The involute must reach as far as the tips of a pinion half the ring's size work.
        reach = ring.radius + self.module * (self.shift + 0.9 * ring.rack.addendum)
        return shaper_cut(ring, tip.radius, reach, self._shaper_keys()), tip

    def _ring_tip(self, ring: Toothing) -> Tip:
        """Return the tip that the user stated, as a diameter or as an addendum, or else one that clears any pinion."""
        limits = [any_pinion_limit(ring)]
        addendum = self.parts.get("gear", {}).get("addendum", self.addendum)
        if self.tip_diameter is not None or isinstance(addendum, _Unstated):
            return choose_tip(ring, self.tip_diameter, limits)
        try:
            return choose_tip(ring, 2 * ring.full_tip_radius, limits)
        except Refusal as refusal:
            raise Refusal(refusal.cause, addendum=less, **refusal.ladders) from None
