"""The keys that plain and stepped planetary sets share."""

from typing import Annotated, Any

from pydantic import Field

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import Allowance, Auto, Count, Rotation, Size, Speed, Torque, about
from geomgen.design.remedies import Refusal
from geomgen.mechanisms.involute.keys import Shift
from geomgen.mechanisms.involute.rating_keys import WorkedOutFactor
from geomgen.mechanisms.planetary.carrier import CarrierKeys
from geomgen.mechanisms.planetary.kinematics import Held

MOST_PLANETS = 100

Planets = Annotated[Count, Field(ge=1, le=MOST_PLANETS), about("number of planets", 3)]
HeldMember = Annotated[Held, about("member that stands still", "carrier")]
InputSpeed = Annotated[Speed, about("speed of the input: the sun, or the ring if the sun is held", 1500.0)]
InputTorque = Annotated[
    Auto[Torque], about("nominal torque on the input; without a torque or a power, nothing is rated", 100.0)
]
InputRotation = Annotated[
    Rotation, about("angle by which the input is turned in the assembly; the other parts follow", 5.0)
]
MeshLoadFactor = Annotated[
    WorkedOutFactor,
    about("mesh load factor K_γ, the highest planet load over the mean; with a material, it is worked out", 1.1),
]
SunShift = Annotated[
    Auto[Shift], about("profile shift coefficient of the sun; by default it suits the centre distance", 0.3)
]
PlanetShift = Annotated[
    Auto[Shift], about("profile shift coefficient of this planet gear; by default it suits the centre distance", 0.25)
]
RingShift = Annotated[
    Auto[Shift], about("profile shift coefficient of this ring; positive enlarges it, unlike in ISO 21771", 0.25)
]
NeighbourGap = Annotated[
    Auto[Size],
    about("least gap between the tips of two planets; by default 0.5 mm, or half a module if that is less", 0.5),
]
Crowning = Annotated[
    Allowance, about("lengthwise crowning of the sun and the planets; it is the drop at each end of a flank", 0.01)
]
TipRelief = Annotated[Allowance, about("tip relief of all the gears; it is the drop at the tip of a flank", 0.015)]
SunBore = Annotated[Allowance, Fits("bore", ("sun",)), about("bore diameter of the sun; 0 for none", 16.0)]
Keyed = Annotated[bool, about("a DIN 6885 keyway in this part's bore", True)]
PinDiameter = Annotated[
    Auto[Size],
    Fits("pin", ("carrier",)),
    about("diameter of the carrier's pins; by default 0.5 % under planet_bore, and at most 0.05 mm under it", 20.0),
]
CarrierThickness = Annotated[
    Auto[Size],
    about("thickness of the carrier's plate; by default 0.4 of a planet's length, and at least 2 modules", 10.0),
]
CarrierBore = Annotated[
    Auto[Allowance],
    Fits("bore", ("carrier",)),
    about("bore diameter of the carrier, or 0 for none; by default 0.3 of the diameter inside the pins", 25.0),
]


def carrier_keys(keys: dict[str, Any]) -> CarrierKeys:
    """Return the carrier's own among a design's keys."""
    return CarrierKeys(**{name: keys[f"carrier_{name}"] for name in ("pin_diameter", "thickness", "bore", "keyway")})


def assembly_refusal(total: int, planets: int) -> Refusal:
    """Return the refusal of even spacing, where sun and ring have `total` teeth together."""
    divisors = (count for count in range(2, MOST_PLANETS + 1) if total % count == 0)
    return Refusal(
        f"the assembly condition fails: sun + ring = {total} teeth cannot be shared evenly among {planets} planets",
        planets=sorted(divisors, key=lambda count: (abs(count - planets), -count)),
        spacing=["uneven"],
        sun=[],
    )
