"""A cycloid drive's keys."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import (
    Allowance,
    Angle,
    Auto,
    Count,
    Length,
    Number,
    Power,
    Rotation,
    Size,
    Speed,
    Torque,
    about,
)
from geomgen.mechanisms.base import Design
from geomgen.mechanisms.endurance import ApplicationFactor

_Small = Annotated[Length, Field(ge=-100, le=100)]
_Bore = Auto[Allowance]


class CycloidKeys(Design):
    _main_keys: ClassVar = (
        "pins",
        "pin_circle_diameter",
        "pin_diameter",
        "eccentricity",
        "face_width",
        "discs",
        "torque",
        "material",
    )
    _key_groups: ClassVar = {
        "ring": "pins pin_* outer_diameter fixed",
        "discs": "face_width discs axial_gap backlash circle_relief disc_bore",
        "eccentric": "eccentricity cam_diameter eccentric_*",
        "output flange": "output_* hole_clearance flange_*",
    }

    pins: Annotated[
        Count, Field(ge=4, le=200), about("number of pins in the ring, from 4 to 200; a disc has one lobe fewer", 12)
    ]
    pin_circle_diameter: Annotated[Size, about("diameter of the circle through the centres of the ring pins", 100.0)]
    pin_diameter: Annotated[Size, Fits("shaft", ("pin",)), about("diameter of the ring pins", 8.0)]
    eccentricity: Annotated[Size, about("distance of a disc's centre from the main axis", 1.5)]
    face_width: Annotated[Size, about("thickness of each disc", 8.0)]
    discs: Annotated[
        Count, Field(ge=1, le=2), about("number of discs, 1 or 2; two balance each other and share the load", 2)
    ] = 1
    axial_gap: Annotated[Auto[Size], about("axial gap beside each disc; by default a tenth of the face width", 1.0)] = (
        None
    )
    fixed: Annotated[Literal["ring", "flange"], about("member that is held; the other is the output", "flange")] = (
        "ring"
    )
    backlash: Annotated[
        Allowance, about("clearance made by generating the disc with ring pins this much thicker", 0.04)
    ] = 0.0
    circle_relief: Annotated[
        _Small, about("clearance made by generating the disc on a pin circle this much smaller in diameter", -0.02)
    ] = 0.0
    pin_support: Annotated[
        Auto[Literal["grooves", "ends"]],
        about("how the ring holds its pins; by default in grooves, if those would be deep enough", "ends"),
    ] = None
    outer_diameter: Annotated[
        Auto[Size], Fits("shaft", ("ring",)), about("outer diameter of the ring; by default in proportion", 140.0)
    ] = None
    disc_bore: Annotated[
        Auto[Size],
        Fits("bore", ("disc",)),
        about("bore of a disc, which is its bearing's outer diameter; by default 0.45 of the root diameter", 42.0),
    ] = None
    cam_diameter: Annotated[
        Auto[Size],
        about(
            "diameter of a cam, which is the bearing's bore; by default 0.7 of disc_bore; equal for a plain bearing",
            30.0,
        ),
    ] = None
    eccentric_bore: Annotated[
        _Bore,
        Fits("bore", ("eccentric",)),
        about("bore for the input shaft, or 0 for none; by default 0.55 of the diameter that the cams leave", 14.0),
    ] = None
    eccentric_keyway: Annotated[bool, about("a DIN 6885 keyway in the eccentric's bore", True)] = False
    output_pins: Annotated[
        Auto[Annotated[Count, Field(ge=3, le=48)]],
        about("number of output pins on the flange; by default 4 to 12, to suit the disc", 6),
    ] = None
    output_circle_diameter: Annotated[
        Auto[Size],
        about("diameter of the circle of output pins; by default midway between the disc's bore and roots", 64.0),
    ] = None
    output_pin_diameter: Annotated[
        Auto[Size],
        Fits("pin", ("flange",)),
        about("diameter of the output pins; by default it suits the room in the disc", 10.0),
    ] = None
    hole_clearance: Annotated[Allowance, about("clearance on the diameter of the disc's output holes", 0.02)] = 0.0
    flange_thickness: Annotated[
        Auto[Size],
        about("thickness of the flange; by default the greater of the face width and the output pins' diameter", 12.0),
    ] = None
    flange_bore: Annotated[
        _Bore,
        Fits("bore", ("flange",)),
        about("bore for the output shaft, or 0 for none; by default 0.55 of the diameter inside the pins", 30.0),
    ] = None
    flange_keyway: Annotated[bool, about("a DIN 6885 keyway in the flange's bore", True)] = False
    rotation: Rotation = 0.0
    torque: Annotated[
        Auto[Torque], about("input torque on the eccentric; without a torque or a power, nothing is rated", 10.0)
    ] = None
    speed: Annotated[Auto[Speed], about("speed of the eccentric", 1500.0)] = None
    power: Annotated[Auto[Power], about("power on the eccentric; with the speed, it replaces the torque", 1.5)] = None
    application_factor: ApplicationFactor = 1.0
    friction: Annotated[
        Number, Field(ge=0, le=0.5), about("coefficient of friction on all the pins, and in a plain bearing", 0.03)
    ] = 0.05
    offset_error: Annotated[_Small, about("mounting error: offset of the ring's axis along X", 0.005)] = 0.0
    tilt_error: Annotated[Angle, Field(ge=-5, le=5), about("mounting error: tilt of the ring's axis about Y", 0.01)] = (
        0.0
    )
    eccentricity_error: Annotated[_Small, about("amount by which the cams' real eccentricity is too large", 0.005)] = (
        0.0
    )
