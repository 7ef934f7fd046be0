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
        "thread": "type pitch lead starts hand screw_diameter roller_diameter nut_diameter flank_angle backlash",
        "lengths": "screw_length stroke roller_length",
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
        about("from one ridge to the next along the axis; or give lead", 1.6),
    ]
    starts: Annotated[Count, Field(ge=1, le=20), about("of the screw and the nut; a roller has one", 5)]
    screw_diameter: Annotated[Size, Field(ge=1, le=2000), about("mean diameter", 48.0)]
    roller_length: Annotated[Size, about("of its thread, teeth included", 64.0)]
    screw_length: Annotated[Auto[Size], about("of the long thread; or give stroke", 120.0)]
    lead: Annotated[Auto[Size], about("in place of pitch: the travel for one turn", 8.0)] = None
    stroke: Annotated[Auto[Size], about("in place of screw_length: the whole travel", 56.0)] = None
    type: Annotated[
        Literal["standard", "inverted"], about("standard, or inverted: a short screw in a long nut", "inverted")
    ] = "standard"
    roller_diameter: Annotated[Auto[Size], about("must be screw_diameter / (starts - 2); inverted: / starts", 16.0)] = (
        None
    )
    nut_diameter: Annotated[Auto[Size], about("must be screw_diameter + 2 * roller_diameter", 80.0)] = None
    rollers: Annotated[
        Auto[Annotated[Count, Field(ge=2, le=1000)]], about("by default as many as fit with a gap", 10)
    ] = None
    hand: Annotated[Literal["right", "left"], about("of the screw and the nut: right or left", "left")] = "right"
    flank_angle: Annotated[Angle, Field(ge=5, le=80), about("half the thread angle, in the normal section", 45.0)] = (
        45.0
    )
    backlash: Annotated[Allowance, about("axial play of the nut on the screw", 0.02)] = 0.0
    screw_crest_diameter: Annotated[Auto[Size], about("screw crest diameter", 48.6)] = None
    roller_crest_diameter: Annotated[Auto[Size], about("roller crest diameter", 16.54)] = None
    nut_crest_diameter: Annotated[Auto[Size], about("its smallest", 79.44)] = None
    screw_root_diameter: Annotated[Auto[Size], about("screw root diameter", 47.3)] = None
    roller_root_diameter: Annotated[Auto[Size], about("roller root diameter", 15.3)] = None
    nut_root_diameter: Annotated[Auto[Size], about("nut root diameter", 80.7)] = None
    thread_root_radius: Annotated[Allowance, about("rounds the roots of all three threads", 0.1)] = 0.0
    lead_in: Annotated[bool, about("chamfers both ends of every thread", True)] = False
    lead_in_depth: Annotated[Auto[Size], about("from the crest; by default, and at most, to the root", 0.3)] = None
    lead_in_angle: Annotated[Angle, Field(ge=10, le=80), about("between the chamfer and the axis", 30.0)] = 45.0
    blunt_starts: Annotated[bool, about("takes the feather edges off the screw's and the nut's thread", True)] = False
    nut_outer_diameter: Annotated[Auto[Size], Fits("shaft"), about("nut outer diameter", 100.0)] = None
    nut_length: Annotated[Auto[Size], about("by default just enough for all that it holds", 80.0)] = None
    end_teeth: Annotated[bool, about("false gives plain threaded rollers and no rings, for FE work", False)] = True
    roller_teeth: Annotated[Auto[Annotated[Count, Field(ge=6, le=200)]], about("a ring has starts times more", 40)] = (
        None
    )
    gear_width: Annotated[Auto[Size], about("of each ring", 6.0)] = None
    gear_backlash: Annotated[Auto[Allowance], about("circular backlash of the end gears", 0.02)] = None
    ring_outer_diameter: Annotated[Auto[Size], Fits("joint"), about("and of its seat in the nut", 85.0)] = None
    journal_diameter: Annotated[Auto[Size], Fits("shaft", ("roller",)), about("journal diameter", 8.0)] = None
    journal_length: Annotated[Auto[Size], about("at each end of a roller", 6.0)] = None
    rod_diameter: Annotated[
        Auto[Size],
        _step(-1, "drive_length", "bearing_length", "rod_length"),
        about("of an inverted screw, beyond its teeth", 40.0),
    ] = None
    rod_length: Annotated[Auto[Size], about("by default it always reaches out of the nut", 100.0)] = None

    bearing_seats: Annotated[bool, about("gives the screw a seat at each end, behind a neck", True)] = False
    bearing_diameter: Annotated[
        Auto[Size], _step(-1, "drive_length", "bearing_length"), about("of the seat at the drive end", 40.0)
    ] = None
    bearing_length: Annotated[Auto[Size], about("bearing length", 60.0)] = None
    tail_diameter: Annotated[Auto[Size], _step(1, "tail_length"), about("of the seat at the other end", 35.0)] = None
    tail_length: Annotated[Auto[Size], about("tail length", 24.0)] = None
    neck_diameter: Annotated[Auto[Size], about("between the thread and each seat", 46.0)] = None
    neck_length: Annotated[Auto[Size], about("by default it keeps the nut off the bearings", 20.0)] = None
    drive_end: Annotated[Literal["none", "plain", "key", "spline"], about("none, plain, key or spline", "key")] = "none"
    drive_diameter: Annotated[Auto[Size], _step(-1, "drive_length"), about("drive diameter", 35.0)] = None
    drive_length: Annotated[Auto[Size], about("drive length", 50.0)] = None
    drive_key_width: Annotated[Auto[Size], about("in place of the standard one", 10.0)] = None
    drive_key_depth: Annotated[Auto[Size], about("drive key depth", 5.0)] = None
    drive_key_length: Annotated[Auto[Size], about("drive key length", 40.0)] = None
    drive_spline: Annotated[Auto[Designation], about("its designation", "DIN 5480 W 35x2x16x8f")] = None
    shaft_chamfer: Annotated[Auto[Allowance], about("on the edges of the shaft's ends", 0.5)] = None
    shaft_fillet: Annotated[Auto[Allowance], about("radius at their shoulders", 0.5)] = None

    nut_mounting: Annotated[Literal["plain", "flange", "keyway"], about("plain, flange or keyway", "flange")] = "plain"
    flange_diameter: Annotated[Auto[Size], Fits("shaft"), about("flange diameter", 150.0)] = None
    flange_thickness: Annotated[Auto[Size], about("flange thickness", 18.0)] = None
    flange_position: Annotated[Literal["top", "middle", "bottom"], about("top, middle or bottom", "bottom")] = "top"
    bolts: Annotated[Auto[Annotated[Count, Field(ge=2, le=200)]], about("holes in the flange", 8)] = None
    bolt_circle: Annotated[Auto[Size], about("its diameter", 126.0)] = None
    bolt_hole_diameter: Annotated[Auto[Size], Fits("hole"), about("bolt hole diameter", 11.0)] = None
    nut_key_width: Annotated[Auto[Size], about("of the keyway in the nut's rim", 8.0)] = None
    nut_key_depth: Annotated[Auto[Size], about("nut key depth", 4.0)] = None
    nut_key_length: Annotated[Auto[Size], about("nut key length", 40.0)] = None
    nut_gap: Annotated[Auto[Size], about("cut out of a split nut, for its spacer", 4.0)] = None

    retaining_rings: Annotated[bool, about("adds a ring in a groove beyond each carrier", True)] = False
    retaining_ring_thickness: Annotated[Auto[Size], about("retaining ring thickness", 3.0)] = None
    retaining_ring_width: Annotated[Auto[Size], about("along its radius", 8.0)] = None
    retaining_groove_diameter: Annotated[Auto[Size], about("retaining groove diameter", 88.5)] = None
    retaining_groove_width: Annotated[Auto[Size], about("retaining groove width", 3.15)] = None
    wiper_seats: Annotated[bool, about("adds a counterbore for a wiper at each end of the nut", True)] = False
    wiper_diameter: Annotated[Auto[Size], Fits("bore"), about("wiper diameter", 88.0)] = None
    wiper_width: Annotated[Auto[Size], about("wiper width", 8.0)] = None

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
