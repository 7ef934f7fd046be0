"""The keys that all designs with involute teeth share, and the types of those that each gear has for itself."""

import re
from dataclasses import fields
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import Allowance, Angle, Auto, Both, Module, Modules, Rotation, Size, ToothCount, about
from geomgen.design.material_keys import Unstated
from geomgen.design.remedies import Refusal
from geomgen.design.tooth_keys import CornerRadius, Depth, HobKeys, RackKeys, RackName, SpanCount
from geomgen.design.units import number
from geomgen.mechanisms.base import Design
from geomgen.mechanisms.involute.own_racks import beside, rack_for, rack_keys, require_tools
from geomgen.mechanisms.involute.shaping import ShaperKeys
from geomgen.mechanisms.involute.toothing import Rack
from geomgen.mechanisms.involute.wheel import Finish
from geomgen.standards.iso286 import tolerance_class

Shift = Annotated[Modules, Field(ge=-10, le=10)]
_FINISH_KEYS = [field.name for field in fields(Finish)]


def _distance_tolerance(value: object) -> object:
    if isinstance(value, list | tuple):
        try:
            upper, lower = (float(number(each, "mm")) for each in value)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            raise ValueError("a list must be two lengths, [upper, lower]") from None
        if not upper >= lower:
            raise ValueError("it must be [upper, lower]")
        return upper, lower
    if isinstance(value, str) and value.strip()[:1].isalpha():
        position, grade = tolerance_class(value)
        return f"{position}{grade}"
    size = number(re.sub(r"^\s*(±|\+/?-)", "", value) if isinstance(value, str) else value, "mm")
    if not isinstance(size, int | float) or not size >= 0:
        raise ValueError('it must be a length either way, [upper, lower], or a class of ISO 286 such as "js7"')
    return size


DistanceTolerance = Annotated[
    Auto[Annotated[str | float | tuple[float, float], BeforeValidator(_distance_tolerance)]],
    about("tolerance on the distance: a ± length, [upper, lower] in mm, or a class of ISO 286 such as js7", "js7"),
]


class BasicRackDesign(Design):
    """These keys give the size and the basic rack of involute teeth."""

    module: Module
    pressure_angle: Annotated[
        Angle, Field(ge=5, lt=90), about("pressure angle in the normal section, from 5°", 20.0)
    ] = 20.0
    rack: Annotated[RackName, about("basic rack of ISO 53", "D")] = "A"
    addendum: Annotated[Depth, about("addendum of the basic rack", 1.0)] = 1.0
    dedendum: Annotated[
        Auto[Depth],
        about("dedendum of the basic rack; by default the addendum plus that rack's clearance", 1.25),
    ] = None
    root_radius: Annotated[
        Auto[CornerRadius],
        about("root radius of the basic rack; by default that rack's, or the largest that fits the cutter", 0.3),
    ] = None

    def _rack(self) -> Rack:
        """Return the design's basic rack, without any protuberance or stock."""
        return rack_for(rack_keys(dict(self), {}, internal=True), self.pressure_angle, self.module)

    def _rack_keys(self) -> dict[str, Any]:
        rack = self._rack()
        return {"dedendum": rack.dedendum, "root_radius": rack.root_radius}


class InvoluteDesign(BasicRackDesign):
    """Such a design may have a ring gear."""

    outer_diameter: Annotated[
        Auto[Size],
        Fits("shaft", ("gear", "wheel", "ring")),
        about("outer diameter of a ring gear; by default it leaves a rim of 3.5 modules", 150.0),
    ] = None
    shaper_teeth: Annotated[
        Auto[ToothCount], about("number of teeth of the shaper that cuts a ring gear; chosen by default", 25)
    ] = None
    shaper_shift: Annotated[
        Auto[Shift], about("profile shift of the shaper that cuts a ring gear; chosen by default", 0.0)
    ] = None
    shaper_tip_radius: Annotated[
        Auto[CornerRadius], about("tip radius of the shaper that cuts a ring gear; chosen by default", 0.2)
    ] = None
    rotation: Rotation = Unstated(0.0)

    def _shaper_keys(self) -> ShaperKeys:
        return ShaperKeys(self.shaper_teeth, self.shaper_shift, self.shaper_tip_radius)

    def _refuse_ring_keys(self) -> None:
        """Refuse the keys of a ring, in a design that has none."""
        for key in ("outer_diameter", "shaper_teeth", "shaper_shift", "shaper_tip_radius"):
            if getattr(self, key) is not None:
                raise Refusal("only a ring gear has this key", **{key: [None]}, internal=[True])


class HobbedGears(BasicRackDesign, HobKeys):
    """Each gear of such a design may have its own rack, and be hobbed with protuberance and then ground."""

    def _own_rack(self, name: str, *, internal: bool) -> Rack:
        keys = rack_keys(dict(self), self.parts.get(name, {}), internal=internal)
        return rack_for(keys, self.pressure_angle, self.module)

    def _racks(self, ring: str | None) -> list[Rack]:
        """Return the racks of a row of gears, each of which meshes with the next. `ring` names any that is one."""
        require_tools(dict(self), [self.parts.get(name, {}) for name in self._own_racks if name != ring])
        racks = [self._own_rack(name, internal=name == ring) for name in self._own_racks]
        return [beside(rack, *racks[max(at - 1, 0) : at], *racks[at + 1 : at + 2]) for at, rack in enumerate(racks)]

    def _rack_keys(self) -> dict[str, Any]:
        """Where the gears' racks may differ, a value at the top could not stand for them all, so none is given."""
        own = any(table.keys() & RackKeys.model_fields for table in self.parts.values())
        return {} if own or self.protuberance or self.grinding_stock else super()._rack_keys()


class CutGears(InvoluteDesign, HobbedGears):
    """The external gears of such a design are hobbed, and any ring is shaped."""


# The keys with which each gear of a pair is finished.
TipDiameters = Annotated[
    Both[Auto[Size]], about("tip diameter; by default the full one, shortened where it would interfere", [43.8, "auto"])
]
Crownings = Annotated[
    Both[Allowance],
    about("lengthwise crowning; it is the drop at each end of a flank, normal to the flank", [0.01, 0.0]),
]
TipReliefs = Annotated[Both[Allowance], about("tip relief; it is the drop at the tip of a flank", 0.015)]
ReliefHeights = Annotated[
    Both[Auto[Size]], about("how far below the tip the relief starts; by default half a module", 1.0)
]
Bores = Annotated[Both[Allowance], Fits("bore", ("pinion", "wheel")), about("bore diameter; 0 for none", [16.0, 30.0])]
Keyways = Annotated[Both[bool], about("a DIN 6885 keyway in the bore", True)]
SpanCounts = Annotated[
    Both[Auto[SpanCount]], about("number of teeth that the span is measured over; chosen by default", [3, 6])
]
PinDiameters = Annotated[Both[Auto[Size]], about("diameter of the measuring pins or balls; chosen by default", 3.5)]


def finish_of(design: Design, name: str) -> Finish:
    """Return the finish of one gear of a pair, from those of its keys that the design has."""
    member, keys = design._members.index(name), dict(design)
    own = {key: keys[key] for key in _FINISH_KEYS if key in keys}
    own = {key: value[member] if isinstance(value, tuple) else value for key, value in own.items()}
    return Finish(**own).with_table(design._part_table(name))
