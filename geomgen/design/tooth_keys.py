"""The keys with which one gear differs from its mates: its tools, and the sizes that were measured on it.

docs/gears.md has the first, and docs/tolerances.md the second.
"""

from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from geomgen.design.keys import Allowance, Angle, Auto, Count, Modules, Size, about, upper_case

RackName = Literal["A", "B", "C", "D"]
SpanCount = Annotated[Count, Field(ge=1, le=5000)]
Depth = Annotated[Modules, Field(ge=0.1, le=3)]
CornerRadius = Annotated[Modules, Field(ge=0, le=2)]


class HobKeys(BaseModel):
    """These keys describe a hob with protuberance, and the grinding that follows it."""

    model_config = ConfigDict(defer_build=True)

    protuberance: Annotated[Auto[Allowance], about("of the hob's corner beyond its flank", 0.1)] = None
    protuberance_angle: Annotated[
        Auto[Annotated[Angle, Field(ge=1, lt=90)]], about("of the edge from that corner to the flank", 10.0)
    ] = None
    grinding_stock: Annotated[Auto[Allowance], about("left by the hob on each flank", 0.07)] = None
    grinding_dedendum: Annotated[Auto[Depth], about("how deep the grinding wheel reaches", 1.1)] = None
    grinding_root_radius: Annotated[Auto[CornerRadius], about("that wheel's corner", 0.15)] = None


class MeasuredKeys(BaseModel):
    """Each of these sizes sets the thickness of the teeth."""

    model_config = ConfigDict(defer_build=True)

    span: Annotated[Auto[Size], about("as measured; it sets the tooth thickness", 15.38)] = None
    over_pins: Annotated[Auto[Size], about("as measured; it needs pin_diameter", 52.8)] = None
    between_pins: Annotated[Auto[Size], about("the same in a ring", 43.2)] = None


class GaugeKeys(MeasuredKeys):
    """These keys say how a gear is measured, and what was found."""

    span_teeth: Annotated[Auto[SpanCount], about("teeth to take the span over", 3)] = None
    pin_diameter: Annotated[Auto[Size], about("of the measuring pins or balls", 3.5)] = None


class RackKeys(HobKeys):
    """In a gear's table, these keys take the place of the design's."""

    rack: Annotated[Auto[RackName], BeforeValidator(upper_case), about("basic rack of ISO 53", "D")] = None
    addendum: Annotated[Auto[Depth], about("addendum", 1.0)] = None
    dedendum: Annotated[Auto[Depth], about("dedendum", 1.4)] = None
    root_radius: Annotated[Auto[CornerRadius], about("root radius", 0.3)] = None
