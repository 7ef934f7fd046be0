"""The keys that size a planetary roller screw."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, model_validator

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import (
    Allowance,
    Angle,
    Auto,
    Count,
    Size,
    about,
)
from geomgen.design.part_tables import Designation
from geomgen.design.spelling import STAND_INS, is_auto
from geomgen.mechanisms.base import Design

PITCH_RANGE = (0.1, 100.0)  # mm


def _step(end: int, *lengths: str) -> Fits:
    return Fits("shaft", ("screw",), end, lengths)


class ScrewKeys(Design):
    """These keys size the parts. Diameters are mean ones unless named."""

    _main_keys: ClassVar = (
        "screw_diameter",
        "pitch",
        "starts",
        "rollers",
        "roller_length",
        "screw_length",
        "axial_force",
        "material",
    )
    _key_groups: ClassVar = {
        "threads": "type pitch lead starts hand screw_diameter roller_diameter nut_diameter flank_angle backlash "
        "screw_length stroke roller_length",
        "crests and roots": "*_crest_diameter *_root_diameter thread_root_radius",
        "thread ends": "lead_in* blunt_starts",
        "rollers and end gears": "rollers end_teeth roller_teeth gear_* ring_outer_diameter journal_*",
        "shaft ends": "rod_* bearing_* tail_* neck_* shaft_*",
        "drive end": "drive_*",
        "nut": "nut_outer_diameter nut_length nut_gap",
        "nut mounting": "nut_mounting flange_* bolt* nut_key_*",
        "retaining rings and wipers": "retaining_* wiper_*",
    }

    pitch: Annotated[
        Auto[Annotated[Size, Field(ge=PITCH_RANGE[0], le=PITCH_RANGE[1])]],
        about("axial distance from one ridge to the next; or give the lead", 1.6),
    ]
    starts: Annotated[
        Count, Field(ge=1, le=20), about("number of starts of the screw and the nut; a roller has one", 5)
    ]
    screw_diameter: Annotated[Size, Field(ge=1, le=2000), about("mean diameter of the screw's thread", 48.0)]
    roller_length: Annotated[Size, about("length of a roller's thread, with its toothed ends", 64.0)]
    screw_length: Annotated[
        Auto[Size], about("length of the long thread, which is the nut's if inverted; or give the stroke", 120.0)
    ]
    lead: Annotated[
        Auto[Size],
        about("travel of the nut for one turn, which is starts times pitch; it may take the place of the pitch", 8.0),
    ] = None
    stroke: Annotated[Auto[Size], about("whole travel of the nut; it may take the place of screw_length", 56.0)] = None
    type: Annotated[
        Literal["standard", "inverted"],
        about("type of screw; a standard one has a long screw, and an inverted one a long nut", "inverted"),
    ] = "standard"
    roller_diameter: Annotated[
        Auto[Size],
        about("mean diameter of a roller; it follows from the screw's, so a stated one is only checked", 16.0),
    ] = None
    nut_diameter: Annotated[
        Auto[Size],
        about("mean diameter of the nut's thread; it follows from the screw's, so a stated one is only checked", 80.0),
    ] = None
    rollers: Annotated[
        Auto[Annotated[Count, Field(ge=2, le=1000)]],
        about("number of rollers; by default as many as fit with a gap between them", 10),
    ] = None
    hand: Annotated[Literal["right", "left"], about("hand of the screw and the nut", "left")] = "right"
    flank_angle: Annotated[Angle, Field(ge=5, le=80), about("half the thread angle, in the normal section", 45.0)] = (
        45.0
    )
    backlash: Annotated[Allowance, about("axial play of the nut on the screw", 0.02)] = 0.0
    screw_crest_diameter: Annotated[Auto[Size], about("diameter over the screw's crests", 48.6)] = None
    roller_crest_diameter: Annotated[Auto[Size], about("diameter over a roller's crests", 16.54)] = None
    nut_crest_diameter: Annotated[
        Auto[Size], about("diameter inside the nut's crests, which is its smallest", 79.44)
    ] = None
    screw_root_diameter: Annotated[Auto[Size], about("diameter at the roots of the screw's thread", 47.3)] = None
    roller_root_diameter: Annotated[Auto[Size], about("diameter at the roots of a roller's thread", 15.3)] = None
    nut_root_diameter: Annotated[Auto[Size], about("diameter at the roots of the nut's thread", 80.7)] = None
    thread_root_radius: Annotated[
        Allowance, about("radius that rounds the roots of all three threads; about 0.07 of the pitch fits", 0.1)
    ] = 0.0
    lead_in: Annotated[bool, about("chamfers on both ends of every thread", True)] = False
    lead_in_depth: Annotated[
        Auto[Size], about("radial depth of the lead-in chamfers; by default, and at most, they reach the root", 0.3)
    ] = None
    lead_in_angle: Annotated[
        Angle, Field(ge=10, le=80), about("angle between the lead-in chamfers and the axis", 30.0)
    ] = 45.0
    blunt_starts: Annotated[
        bool, about("blunt starts, which take the feather edges off the threads of the screw and the nut", True)
    ] = False
    nut_outer_diameter: Annotated[
        Auto[Size],
        Fits("shaft"),
        about("outside diameter of the nut; by default that of its seats plus a fifth of nut_diameter", 100.0),
    ] = None
    nut_length: Annotated[
        Auto[Size], about("length of the nut; by default it just covers the carriers, retaining rings and wipers", 80.0)
    ] = None
    end_teeth: Annotated[
        bool, about("teeth on the rollers' ends, and timing gears; false leaves both out, for FE work", False)
    ] = True
    roller_teeth: Annotated[
        Auto[Annotated[Count, Field(ge=6, le=200)]],
        about("number of teeth on a roller; by default 18 to about 50, so that they are as deep as the thread", 40),
    ] = None
    gear_width: Annotated[
        Auto[Size], about("face width of each timing gear; by default about a tenth of roller_length", 6.0)
    ] = None
    gear_backlash: Annotated[
        Auto[Allowance], about("circular backlash of the end teeth; by default 0.04 modules", 0.02)
    ] = None
    ring_outer_diameter: Annotated[
        Auto[Size],
        Fits("joint"),
        about("outside diameter of each ring gear and of its seat; by default 5 modules behind its pitch circle", 85.0),
    ] = None
    journal_diameter: Annotated[
        Auto[Size],
        Fits("shaft", ("roller",)),
        about("diameter of a roller's journals; by default half of roller_diameter", 8.0),
    ] = None
    journal_length: Annotated[Auto[Size], about("length of each journal; by default 0.4 of roller_diameter", 6.0)] = (
        None
    )
    rod_diameter: Annotated[
        Auto[Size],
        _step(-1, "drive_length", "bearing_length", "rod_length"),
        about("diameter of an inverted screw's rod; by default just under the roots", 40.0),
    ] = None
    rod_length: Annotated[
        Auto[Size],
        about("length of an inverted screw's rod; by default it reaches out of the nut over the whole stroke", 100.0),
    ] = None

    bearing_seats: Annotated[bool, about("bearing seats at both ends of the screw, each behind a neck", True)] = False
    bearing_diameter: Annotated[
        Auto[Size],
        _step(-1, "drive_length", "bearing_length"),
        about("diameter of the fixed bearing's seat, at the drive end; by default a usual bearing bore", 40.0),
    ] = None
    bearing_length: Annotated[
        Auto[Size], about("length of the fixed bearing's seat; by default 1.5 diameters", 60.0)
    ] = None
    tail_diameter: Annotated[
        Auto[Size],
        _step(1, "tail_length"),
        about("diameter of the seat at the tail end; by default a usual bearing bore", 35.0),
    ] = None
    tail_length: Annotated[Auto[Size], about("length of the seat at the tail end; by default 0.6 diameters", 24.0)] = (
        None
    )
    neck_diameter: Annotated[
        Auto[Size],
        about("diameter of the neck between the thread and each seat; by default just under the thread's root", 46.0),
    ] = None
    neck_length: Annotated[
        Auto[Size],
        about("length of each neck; by default it keeps the nut off the bearings, and a shorter one warns", 20.0),
    ] = None
    drive_end: Annotated[
        Literal["none", "plain", "key", "spline"], about("form of the shaft end that drives the screw", "key")
    ] = "none"
    drive_diameter: Annotated[
        Auto[Size], _step(-1, "drive_length"), about("diameter of the drive end; by default a usual shaft size", 35.0)
    ] = None
    drive_length: Annotated[Auto[Size], about("length of the drive end; by default 1.5 diameters", 50.0)] = None
    drive_key_width: Annotated[
        Auto[Size], about("width of the drive end's key; by default that of the standard metric key", 10.0)
    ] = None
    drive_key_depth: Annotated[
        Auto[Size], about("depth of the drive end's keyway; by default that of the standard metric key", 5.0)
    ] = None
    drive_key_length: Annotated[
        Auto[Size], about("length of the drive end's keyway; by default 0.8 of drive_length", 40.0)
    ] = None
    drive_spline: Annotated[
        Auto[Designation],
        about(
            "designation of the drive end's spline; by default one of DIN 5480 with about 16 teeth",
            "DIN 5480 W 35x2x16x8f",
        ),
    ] = None
    shaft_chamfer: Annotated[
        Auto[Allowance],
        about("chamfer on the edges of the shaft ends; by default 0.02 of their smallest diameter", 0.5),
    ] = None
    shaft_fillet: Annotated[
        Auto[Allowance],
        about("fillet radius in the shoulders of the shaft ends; by default 0.02 of their smallest diameter", 0.5),
    ] = None

    nut_mounting: Annotated[
        Literal["plain", "flange", "keyway"], about("means by which the nut is held in its housing", "flange")
    ] = "plain"
    flange_diameter: Annotated[
        Auto[Size],
        Fits("shaft"),
        about("outside diameter of the nut's flange; by default it leaves room for the bolts' heads", 150.0),
    ] = None
    flange_thickness: Annotated[
        Auto[Size], about("thickness of the nut's flange; by default 1.8 bolt diameters", 18.0)
    ] = None
    flange_position: Annotated[
        Literal["top", "middle", "bottom"], about("place of the flange along the nut", "bottom")
    ] = "top"
    bolts: Annotated[
        Auto[Annotated[Count, Field(ge=2, le=200)]], about("number of bolt holes in the flange; by default 6", 8)
    ] = None
    bolt_circle: Annotated[
        Auto[Size],
        about("diameter of the circle through the bolt holes; by default it leaves room for the bolts' heads", 126.0),
    ] = None
    bolt_hole_diameter: Annotated[
        Auto[Size],
        Fits("hole"),
        about("diameter of the bolt holes; by default for a bolt of up to an eighth of nut_outer_diameter", 11.0),
    ] = None
    nut_key_width: Annotated[
        Auto[Size],
        about("width of the keyway in the nut's rim; by default for the largest metric key in 0.4 of the wall", 8.0),
    ] = None
    nut_key_depth: Annotated[
        Auto[Size], about("depth of the keyway in the nut's rim; by default that of the same metric key", 4.0)
    ] = None
    nut_key_length: Annotated[
        Auto[Size], about("length of the keyway in the nut's rim; by default 0.75 of the nut's thread", 40.0)
    ] = None
    nut_gap: Annotated[
        Auto[Size], about("length that is cut out of a split nut for its spacer; by default about one pitch", 4.0)
    ] = None

    retaining_rings: Annotated[
        bool, about("retaining rings beyond the carriers, in grooves of the nut or of an inverted screw", True)
    ] = False
    retaining_ring_thickness: Annotated[Auto[Size], about("axial thickness of a retaining ring", 3.0)] = None
    retaining_ring_width: Annotated[Auto[Size], about("radial width of a retaining ring", 8.0)] = None
    retaining_groove_diameter: Annotated[Auto[Size], about("diameter of a retaining ring's groove", 88.5)] = None
    retaining_groove_width: Annotated[
        Auto[Size], about("width of a retaining ring's groove; by default 1.1 times the ring's thickness", 3.15)
    ] = None
    wiper_seats: Annotated[bool, about("counterbores for wipers at both ends of the nut", True)] = False
    wiper_diameter: Annotated[Auto[Size], Fits("bore"), about("diameter of each wiper's counterbore", 88.0)] = None
    wiper_width: Annotated[Auto[Size], about("axial depth of each wiper's counterbore", 8.0)] = None

    @model_validator(mode="before")
    @classmethod
    def _one_of_each_pair(cls, keys: dict[str, Any]) -> dict[str, Any]:
        """Let a required key be left out only where its stand-in is given."""
        keys = dict(keys)
        for key, stand_in in STAND_INS.items():
            if not is_auto(keys.get(stand_in)):
                keys.setdefault(key, None)
            elif is_auto(keys.get(key)):
                keys.pop(key, None)
        return keys
