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

    protuberance: Annotated[
        Auto[Allowance],
        about("how far the hob's tip stands out from its flank, normal to the flank; none by default", 0.1),
    ] = None
    protuberance_angle: Annotated[
        Auto[Annotated[Angle, Field(ge=1, lt=90)]],
        about("angle of the hob's edge from the protuberance to the flank; by default half the pressure angle", 10.0),
    ] = None
    grinding_stock: Annotated[
        Auto[Allowance], about("stock that the hob leaves on each flank for grinding; none by default", 0.07)
    ] = None
    grinding_dedendum: Annotated[
        Auto[Depth],
        about(
            "depth that the grinding wheel reaches; by default it grinds as much involute as the basic rack cuts", 1.1
        ),
    ] = None
    grinding_root_radius: Annotated[
        Auto[CornerRadius],
        about("tip radius of the grinding wheel; by default the smallest from 0.1 that leaves no ledge", 0.15),
    ] = None


class MeasuredKeys(BaseModel):
    """Each of these sizes sets the thickness of the teeth."""

    model_config = ConfigDict(defer_build=True)

    span: Annotated[Auto[Size], about("measured span, which sets the tooth thickness", 15.38)] = None
    over_pins: Annotated[
        Auto[Size], about("measured size over pins, which sets the tooth thickness; it needs pin_diameter", 52.8)
    ] = None
    between_pins: Annotated[
        Auto[Size],
        about("measured size between pins in a ring, which sets the tooth thickness; it needs pin_diameter", 43.2),
    ] = None


class GaugeKeys(MeasuredKeys):
    """These keys say how a gear is measured, and what was found."""

    span_teeth: Annotated[
        Auto[SpanCount], about("number of teeth that the span is taken over; by default a suitable one", 3)
    ] = None
    pin_diameter: Annotated[
        Auto[Size], about("diameter of the measuring pins or balls; by default a suitable one", 3.5)
    ] = None


class RackKeys(HobKeys):
    """In a gear's table, these keys take the place of the design's."""

    rack: Annotated[
        Auto[RackName],
        BeforeValidator(upper_case),
        about("this gear's own basic rack of ISO 53; by default the design's", "D"),
    ] = None
    addendum: Annotated[Auto[Depth], about("addendum of this gear's own rack; by default the design's", 1.0)] = None
    dedendum: Annotated[Auto[Depth], about("dedendum of this gear's own rack; by default the design's", 1.4)] = None
    root_radius: Annotated[
        Auto[CornerRadius], about("root radius of this gear's own rack; by default the design's", 0.3)
    ] = None
