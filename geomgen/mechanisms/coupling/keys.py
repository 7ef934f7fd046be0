"""The keys that size a gear coupling: its teeth, its shafts' misalignment, and the parts of a whole one."""

import math
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field

from geomgen.design.fit_keys import Fits
from geomgen.design.keys import Allowance, Angle, Auto, Count, FileName, Labels, Length, Size, Stress, ToothCount, about
from geomgen.mechanisms.coupling.alignment import Shafts
from geomgen.mechanisms.coupling.tables import Rows, read_rows
from geomgen.mechanisms.coupling.tilting import MOST_TILT
from geomgen.mechanisms.involute.keys import InvoluteDesign, Shift
from geomgen.standards.screws import thread_sizes


def _thread(text: str) -> str:
    thread_sizes(text)
    return text


class TeethKeys(InvoluteDesign):
    """Every form has these keys."""

    _toleranced = ("hub", "sleeve")
    _main_keys: ClassVar = ("form", "module", "teeth", "face_width", "bore", "misalignment", "torque", "material")
    _key_groups: ClassVar = {
        "teeth": "form shift pilot* entry_chamfer",
        "misalignment": "misalignment offset* axial_displacement rated_tilt",
        "crown": "crown* hob_path_radius",
        "hubs": "bore keyway",
        "sleeves": "sleeve_* outer_diameter",
        "loads": "pair_compliance friction",
    }

    teeth: Annotated[ToothCount, about("number of teeth, the same on the hub and in the sleeve", 50)]
    face_width: Annotated[Size, about("length of the hub's teeth", 20.0)]
    form: Annotated[
        Literal["teeth", "double", "flex-rigid", "spacer"],
        about('form of the coupling; "teeth" is only one toothed disc in one ring', "double"),
    ] = "teeth"
    misalignment: Annotated[Angle, Field(ge=0, le=MOST_TILT), about("angle between the shafts", "8.7 mrad")] = 0.0
    offset: Annotated[
        Allowance, about("distance between the shafts' axes; only the forms with two meshes take one", 0.5)
    ] = 0.0
    offset_direction: Annotated[
        Angle,
        Field(ge=-360, le=360),
        about("angle between the offset and the plane of the misalignment; 0 is the worst", 90.0),
    ] = 0.0
    axial_displacement: Annotated[
        Length,
        Field(ge=-1e4, le=1e4),
        about("distance by which the shafts move apart; a negative one moves them together", 1.0),
    ] = 0.0
    rated_tilt: Annotated[
        Auto[Annotated[Angle, Field(ge=0, le=MOST_TILT)]],
        about("tilt of a mesh that crown, backlash and clearances are sized for; by default the design's own", 1.5),
    ] = None
    shift: Annotated[Shift, about("profile shift, the same on the hub and in the sleeve", 0.3)] = 0.0
    crown: Annotated[
        Literal["circular", "hobbed", "popov", "popov-table", "table", "optimal"],
        about("shape of the crown along the hub's teeth", "popov"),
    ] = "circular"
    crown_radius: Annotated[
        Auto[Size],
        about("radius of a circular crown; by default it keeps the contact off the ends of the teeth", 3000.0),
    ] = None
    hob_path_radius: Annotated[
        Auto[Size],
        about("radius of the hob's path, for a hobbed crown; by default it keeps the contact off the ends", 300.0),
    ] = None
    crown_table: Annotated[
        Auto[Annotated[Rows, BeforeValidator(read_rows), FileName(), Labels(("distance", "drop"))]],
        about(
            'rows of [distance from mid-face, drop] for crown = "table"; or the name of a CSV or xlsx file',
            [[12.5, 0.02], [25, 0.1]],
        ),
    ] = None
    backlash: Annotated[
        Auto[Allowance],
        about("circular backlash, shared equally by hub and sleeve; by default a little more than the tilt needs", 0.5),
    ] = None
    pilot: Annotated[
        Auto[Literal["tips", "flanks"]],
        about("surfaces of the hub that centre the sleeve; by default the tips in a whole coupling", "tips"),
    ] = None
    pilot_clearance: Annotated[
        Auto[Size], about("radial clearance between the hub's piloting tips and the sleeve's roots", 0.05)
    ] = None
    entry_chamfer: Annotated[
        Auto[Allowance],
        about("chamfer on the ends of the teeth; by default half an addendum in a whole coupling, else none", 1.5),
    ] = None
    bore: Annotated[
        Auto[Allowance],
        Fits("bore", ("hub",)),
        about("bore of the hub; by default 0.6 of the root diameter, and 0 gives a solid hub", 140.0),
    ] = None
    keyway: Annotated[
        Auto[bool], about("keyways to DIN 6885 in the bores; by default a whole coupling has them", True)
    ] = None
    sleeve_width: Annotated[
        Auto[Size], about("length of the sleeve's teeth; by default a module more than the hub's teeth sweep", 60.0)
    ] = None
    sleeve_tip_diameter: Annotated[
        Auto[Size],
        about("tip diameter of the sleeve's teeth; by default they have 0.8 of the addendum, or less", 242.0),
    ] = None
    outer_diameter: Annotated[
        Auto[Size], Fits("shaft", ("sleeve", "second_sleeve")), about("outside diameter of the sleeve", 270.0)
    ] = None

    @property
    def _whole(self) -> bool:
        return self.form != "teeth"

    @property
    def _meshes(self) -> int:
        return 2 if self.form in ("double", "spacer") else 1

    @property
    def _shafts(self) -> Shafts:
        return Shafts(
            angle=math.radians(self.misalignment),
            offset=self.offset,
            direction=math.radians(self.offset_direction),
            axial=self.axial_displacement,
        )


class WholeKeys(BaseModel):
    """Only a whole coupling has these keys."""

    _key_groups: ClassVar = {
        "hubs": "shaft_gap second_bore hub_* teeth_position keyways key_length rigid_hub_*",
        "sleeves": "run_out",
        "seals and grease": "seal_* grease_*",
        "flanges and bolts": "flange_* spigot* bolt*",
        "spacer": "spacer_*",
    }

    shaft_gap: Annotated[
        Auto[Size], about("distance between the ends of the shafts, which are flush with the hubs' faces", 8.0)
    ] = None
    second_bore: Annotated[
        Auto[Allowance],
        Fits("bore", ("second_hub", "rigid_hub")),
        about("bore of the second hub or of the rigid hub; by default the same as the first", 90.0),
    ] = None
    hub_length: Annotated[
        Auto[Size], about("length of each toothed hub; by default at least 1.2 times the larger bore", 130.0)
    ] = None
    hub_diameter: Annotated[
        Auto[Size],
        Fits("shaft", ("hub", "second_hub")),
        about("outside diameter of each hub, on both sides of its teeth", 170.0),
    ] = None
    teeth_position: Annotated[
        Auto[Size], about("distance from the end of the shaft to the middle of the hub's teeth", 75.0)
    ] = None
    keyways: Annotated[
        Auto[Annotated[Count, Field(ge=1, le=2)]],
        about("number of keyways in each bore; by default 1, and 2 stand opposite each other", 2),
    ] = None
    key_length: Annotated[Auto[Size], about("length of each key; by default 0.9 of its hub's length", 100.0)] = None
    sleeve_bore: Annotated[Auto[Size], about("inside diameter of the sleeve, on both sides of its teeth", 205.0)] = None
    run_out: Annotated[
        Auto[Size], about("width of the groove for the shaper behind the sleeve's teeth; by default 1.5 modules", 8.0)
    ] = None
    seal_length: Annotated[Auto[Size], about("thickness of the sleeve's end wall, which holds the seal", 14.0)] = None
    seal_bore: Annotated[Auto[Size], about("inside diameter of the sleeve's end wall", 173.0)] = None
    seal_groove_diameter: Annotated[
        Auto[Size],
        Fits("bore", ("sleeve", "second_sleeve")),
        about("diameter of the O-ring's groove in the end wall", 180.0),
    ] = None
    seal_groove_width: Annotated[Auto[Size], about("width of the O-ring's groove", 7.0)] = None
    grease_ports: Annotated[
        Auto[Annotated[Count, Field(ge=0, le=12)]], about("number of grease ports in each sleeve; by default 2", 1)
    ] = None
    grease_port: Annotated[
        Auto[Annotated[str, AfterValidator(_thread)]], about('thread of the grease ports, such as "M8x1"', "M8x1")
    ] = None
    flange_diameter: Annotated[Auto[Size], Fits("shaft"), about("outside diameter of the flanges", 300.0)] = None
    flange_thickness: Annotated[Auto[Size], about("thickness of each flange; by default 1.4 bolt diameters", 18.0)] = (
        None
    )
    spigot: Annotated[
        Auto[Literal["ring", "integral"]],
        about(
            "centring of a double coupling: a loose ring (the default), or an integral spigot on the second sleeve",
            "ring",
        ),
    ] = None
    spigot_diameter: Annotated[
        Auto[Size], Fits("joint"), about("diameter at which the flanges centre each other", 216.0)
    ] = None
    spigot_length: Annotated[Auto[Size], about("length by which the spigot enters its recess", 3.0)] = None
    bolts: Annotated[
        Auto[Annotated[Count, Field(ge=2, le=200)]], about("number of fitted bolts in each flange joint", 8)
    ] = None
    bolt_diameter: Annotated[
        Auto[Size], Fits("hole"), about("diameter of the bolts' shanks and of their holes", 12.0)
    ] = None
    bolt_circle: Annotated[Auto[Size], about("diameter of the circle through the bolts' centres", 265.0)] = None
    bolt_length: Annotated[Auto[Size], about("length of each bolt under its head", 55.0)] = None
    rigid_hub_length: Annotated[Auto[Size], about("length of the rigid hub of a flex-rigid coupling", 120.0)] = None
    rigid_hub_diameter: Annotated[Auto[Size], about("outside diameter of the rigid hub, behind its flange", 170.0)] = (
        None
    )
    spacer_length: Annotated[Auto[Size], about("length of the spacer between the faces of its flanges", 240.0)] = None
    spacer_diameter: Annotated[
        Auto[Size], about("outside diameter of the spacer's tube; by default that of the hubs", 180.0)
    ] = None
    spacer_bore: Annotated[
        Auto[Allowance],
        about("inside diameter of the spacer's tube; by default 0.85 of the outside, and 0 gives a solid bar", 150.0),
    ] = None


class CouplingKeys(WholeKeys, TeethKeys):
    """These are all the keys that describe the parts."""

    bolt_yield_strength: Annotated[Stress, about("yield strength of the fitted bolts", 900.0)] = 640.0
