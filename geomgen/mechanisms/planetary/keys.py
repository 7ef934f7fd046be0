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

Planets = Annotated[Count, Field(ge=1, le=MOST_PLANETS), about("how many", 3)]
HeldMember = Annotated[Held, about("the member that stands still: ring, sun or carrier", "carrier")]
InputSpeed = Annotated[Speed, about("of the input", 1500.0)]
InputTorque = Annotated[Auto[Torque], about("on the input; it asks for a rating", 100.0)]
InputRotation = Annotated[Rotation, about("turn of the input in the assembly", 5.0)]
MeshLoadFactor = Annotated[WorkedOutFactor, about("K_γ, the busiest planet's load over the mean", 1.1)]
SunShift = Annotated[Auto[Shift], about("profile shift; the others follow from coaxiality", 0.3)]
PlanetShift = Annotated[Auto[Shift], about("profile shift", 0.25)]
RingShift = Annotated[Auto[Shift], about("positive enlarges the ring; ISO 21771 has the opposite sign", 0.25)]
NeighbourGap = Annotated[Auto[Size], about("the least between the tips of two planets", 0.5)]
Crowning = Annotated[Allowance, about("drop at each end of the sun's and planets' flanks", 0.01)]
TipRelief = Annotated[Allowance, about("drop at the tip of every flank", 0.015)]
SunBore = Annotated[Allowance, Fits("bore", ("sun",)), about("diameter; 0 for none", 16.0)]
Keyed = Annotated[bool, about("a DIN 6885 keyway in that bore", True)]
PinDiameter = Annotated[
    Auto[Size], Fits("pin", ("carrier",)), about("less than planet_bore by the bearing or the play", 20.0)
]
CarrierThickness = Annotated[Auto[Size], about("of its plate", 10.0)]
CarrierBore = Annotated[Auto[Allowance], Fits("bore", ("carrier",)), about("diameter; 0 for none", 25.0)]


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
