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

    teeth: Annotated[ToothCount, about("of the hub and of the sleeve", 50)]
    face_width: Annotated[Size, about("of the hub's teeth", 20.0)]
    form: Annotated[
        Literal["teeth", "double", "flex-rigid", "spacer"],
        about("teeth (one hub in a ring), double, flex-rigid or spacer", "double"),
    ] = "teeth"
    misalignment: Annotated[Angle, Field(ge=0, le=MOST_TILT), about("angle between the shafts", "8.7 mrad")] = 0.0
    offset: Annotated[Allowance, about("between the shafts' axes; it needs two meshes", 0.5)] = 0.0
    offset_direction: Annotated[
        Angle, Field(ge=-360, le=360), about("from the plane of the misalignment; 0 is the worst", 90.0)
    ] = 0.0
    axial_displacement: Annotated[Length, Field(ge=-1e4, le=1e4), about("by which the shafts move apart", 1.0)] = 0.0
    rated_tilt: Annotated[
        Auto[Annotated[Angle, Field(ge=0, le=MOST_TILT)]], about("of each mesh, that the defaults are sized for", 1.5)
    ] = None
    shift: Annotated[Shift, about("profile shift of hub and sleeve alike", 0.3)] = 0.0
    crown: Annotated[
        Literal["circular", "hobbed", "popov", "popov-table", "table", "optimal"],
        about("circular, hobbed, popov, popov-table, table, or optimal for the torque", "popov"),
    ] = "circular"
    crown_radius: Annotated[Auto[Size], about("of a circular crown", 3000.0)] = None
    hob_path_radius: Annotated[Auto[Size], about("of the arc that the hob's reference line follows", 300.0)] = None
    crown_table: Annotated[
        Auto[Annotated[Rows, BeforeValidator(read_rows), FileName(), Labels(("distance", "drop"))]],
        about("[distance from mid-face, drop] rows, or a CSV file's name", [[12.5, 0.02], [25, 0.1]]),
    ] = None
    backlash: Annotated[Auto[Allowance], about("circular backlash", 0.5)] = None
    pilot: Annotated[Auto[Literal["tips", "flanks"]], about("what centres the sleeve: tips or flanks", "tips")] = None
    pilot_clearance: Annotated[Auto[Size], about("radial, between the tips and the sleeve's roots", 0.05)] = None
    entry_chamfer: Annotated[Auto[Allowance], about("turned on the ends of the teeth", 1.5)] = None
    bore: Annotated[Auto[Allowance], Fits("bore", ("hub",)), about("of the hub; 0 for none", 140.0)] = None
    keyway: Annotated[Auto[bool], about("a DIN 6885 keyway in the bore", True)] = None
    sleeve_width: Annotated[Auto[Size], about("length of the sleeve's teeth", 60.0)] = None
    sleeve_tip_diameter: Annotated[Auto[Size], about("in place of the worked-out one", 242.0)] = None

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

    shaft_gap: Annotated[Auto[Size], about("between the hubs' faces, where the shafts end", 8.0)] = None
    second_bore: Annotated[
        Auto[Allowance], Fits("bore", ("second_hub", "rigid_hub")), about("of the other hub, or of the rigid one", 90.0)
    ] = None
    hub_length: Annotated[Auto[Size], about("hub length", 130.0)] = None
    hub_diameter: Annotated[
        Auto[Size], Fits("shaft", ("hub", "second_hub")), about("on both sides of the teeth", 170.0)
    ] = None
    teeth_position: Annotated[Auto[Size], about("from the shaft's end to the middle of the teeth", 75.0)] = None
    keyways: Annotated[Auto[Annotated[Count, Field(ge=1, le=2)]], about("in each bore: 1, or 2 opposite", 2)] = None
    key_length: Annotated[Auto[Size], about("key length", 100.0)] = None
    sleeve_bore: Annotated[Auto[Size], about("on both sides of the sleeve's teeth", 205.0)] = None
    run_out: Annotated[Auto[Size], about("width of the groove behind the sleeve's teeth", 8.0)] = None
    seal_length: Annotated[Auto[Size], about("of the sleeve's end wall, which holds the seal", 14.0)] = None
    seal_bore: Annotated[Auto[Size], about("of that wall", 173.0)] = None
    seal_groove_diameter: Annotated[
        Auto[Size], Fits("bore", ("sleeve", "second_sleeve")), about("seal groove diameter", 180.0)
    ] = None
    seal_groove_width: Annotated[Auto[Size], about("seal groove width", 7.0)] = None
    grease_ports: Annotated[Auto[Annotated[Count, Field(ge=0, le=12)]], about("in each sleeve", 1)] = None
    grease_port: Annotated[Auto[Annotated[str, AfterValidator(_thread)]], about("their thread", "M8x1")] = None
    flange_diameter: Annotated[Auto[Size], Fits("shaft"), about("flange diameter", 300.0)] = None
    flange_thickness: Annotated[Auto[Size], about("flange thickness", 18.0)] = None
    spigot: Annotated[
        Auto[Literal["ring", "integral"]],
        about("of a double coupling: a ring between like sleeves, or integral", "ring"),
    ] = None
    spigot_diameter: Annotated[Auto[Size], Fits("joint"), about("spigot diameter", 216.0)] = None
    spigot_length: Annotated[Auto[Size], about("spigot length", 3.0)] = None
    bolts: Annotated[Auto[Annotated[Count, Field(ge=2, le=200)]], about("fitted bolts in each joint", 8)] = None
    bolt_diameter: Annotated[Auto[Size], Fits("hole"), about("of their shanks and their holes", 12.0)] = None
    bolt_circle: Annotated[Auto[Size], about("bolt circle", 265.0)] = None
    bolt_length: Annotated[Auto[Size], about("under the head", 55.0)] = None
    rigid_hub_length: Annotated[Auto[Size], about("of a flex-rigid coupling", 120.0)] = None
    rigid_hub_diameter: Annotated[Auto[Size], about("rigid hub diameter", 170.0)] = None
    spacer_length: Annotated[Auto[Size], about("between its flanges' faces", 240.0)] = None
    spacer_diameter: Annotated[Auto[Size], about("of its tube", 180.0)] = None
    spacer_bore: Annotated[Auto[Allowance], about("0 for a solid one", 150.0)] = None


class CouplingKeys(WholeKeys, TeethKeys):
    """These are all the keys that describe the parts."""

    bolt_yield_strength: Annotated[Stress, about("bolt yield strength", 900.0)] = 640.0
