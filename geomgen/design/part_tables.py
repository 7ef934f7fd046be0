"""The keys of a part's own table, `[parts.NAME]` (docs/parts.md). Lengths are in mm and angles in degrees."""

import json
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from geomgen.design.fit_keys import Fits, KeywayClass
from geomgen.design.keys import Allowance, Angle, Auto, Count, Labels, Length, Size, about
from geomgen.design.material_keys import Unstated
from geomgen.design.part_keys import PartKeys
from geomgen.design.spelling import key_name
from geomgen.design.tooth_keys import GaugeKeys, RackKeys
from geomgen.standards.screws import thread_sizes
from geomgen.standards.splines import spline_sizes

_MOST_ENTRIES = 50


def _checked_thread(text: str) -> str:
    thread_sizes(text)
    return text


def _checked_designation(text: str) -> str:
    spline_sizes(text)
    return text


def _lower_case(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _as_list(value: object) -> object:
    """Let one table stand for a list of one."""
    return [value] if isinstance(value, Mapping) else value


def _two(first: str, second: str) -> tuple[BeforeValidator, Labels]:
    def check(value: object) -> object:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError(f"it must be [{first}, {second}]")
        return value

    return BeforeValidator(check), Labels((first, second))


Thread = Annotated[str, AfterValidator(_checked_thread)]
Designation = Annotated[str, AfterValidator(_checked_designation)]
KeyKind = Annotated[bool | Literal["metric", "inch"], BeforeValidator(_lower_case)]
KeyCount = Annotated[Count, Field(ge=1, le=2)]
Turn = Annotated[Angle, Field(ge=-360, le=360)]
Recess = Annotated[tuple[Size, Size], *_two("diameter", "depth")]
BoreSize = Annotated[Size, Fits("bore")]
ShaftSize = Annotated[Size, Fits("shaft")]
KeyWidth = Annotated[Size, Fits("keyway")]
BoreStep = Annotated[tuple[BoreSize, Size], *_two("diameter", "depth")]
_Entries = (BeforeValidator(_as_list), Field(max_length=_MOST_ENTRIES))


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _spelt_any_way(cls, value: Any) -> Any:
        return {key_name(str(key)): each for key, each in value.items()} if isinstance(value, Mapping) else value


class Step(_Table):
    """A step is a turned length of hub or shaft. It may be given as [diameter, length]."""

    diameter: Annotated[ShaftSize, about("outside diameter of the step", 30.0)]
    length: Annotated[Size, about("length of the step", 40.0)]
    keyway: Annotated[KeyKind, about("keyway with round ends, centred on the step; true is metric", True)] = False
    keyways: Annotated[KeyCount, about("number of keyways; 2 stand opposite each other", 2)] = 1
    keyway_fit: Annotated[Auto[KeywayClass], about('ISO 286 class of the keyway\'s width, such as "P9"', "P9")] = None
    key_width: Annotated[Auto[KeyWidth], about("width of the key; by default the standard one", 8.0)] = None
    key_depth: Annotated[Auto[Size], about("depth of the keyway; by default the standard one", 4.0)] = None
    key_length: Annotated[Auto[Size], about("length of the keyway; by default 0.8 of the step's length", 32.0)] = None
    spline: Annotated[
        Auto[Designation], about("designation of a spline on the step (docs/splines.md)", "DIN 5480 W 30x2x14x8f")
    ] = None

    @model_validator(mode="before")
    @classmethod
    def _from_a_pair(cls, value: Any) -> Any:
        if isinstance(value, Mapping):
            return value
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError("each step must be [diameter, length], or a table with those keys")
        return {"diameter": value[0], "length": value[1]}

    @property
    def keyed(self) -> bool:
        sizes = self.key_width, self.key_depth, self.key_length
        return bool(self.keyway or self.keyway_fit or self.keyways > 1 or any(sizes))

    def as_stated(self, **changes: Any) -> Any:
        """Return the step as a file would give it, with any keys changed."""
        keys = self.model_dump(mode="json", exclude_defaults=True) | changes
        return list(keys.values()) if len(keys) == 2 else keys


class _Drilled(_Table):
    diameter: Annotated[Auto[Size], about("diameter of the hole; give this or a thread", 5.0)] = None
    thread: Annotated[
        Auto[Thread], about('metric thread, such as "M8" or "M8x1"; the hole is drilled at tapping size', "M8")
    ] = None

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if (self.diameter is None) == (self.thread is None):
            raise ValueError('each hole needs either a diameter or a thread, as thread = "M8"')
        return self

    @property
    def drill(self) -> float:
        """The hole is drilled to this diameter."""
        return self.diameter or thread_sizes(self.thread or "")[1]

    @property
    def outer_diameter(self) -> float:
        """The hole needs this much room, with its thread."""
        return self.diameter or thread_sizes(self.thread or "")[0]


class HoleCircle(_Drilled):
    diameter: Annotated[
        Auto[Annotated[Size, Fits("hole")]], about("diameter of each hole; give this or a thread", 8.0)
    ] = None
    count: Annotated[Count, Field(ge=1, le=500), about("number of holes, evenly spaced", 6)]
    circle: Annotated[Size, about("diameter of the circle through the holes' centres", 70.0)]
    angle: Annotated[Turn, about("angle of the first hole from +X", 30.0)] = 0.0
    depth: Annotated[
        Auto[Size], about("depth of blind holes, which have flat bottoms; by default the holes go through", 12.0)
    ] = None
    counterbore: Annotated[Auto[Recess], about("counterbore of each hole", [14.0, 8.0])] = None
    side: Annotated[
        Literal["top", "bottom"],
        BeforeValidator(_lower_case),
        about("end of the part from which the depth and the counterbore are measured", "bottom"),
    ] = "top"


class SetScrew(_Drilled):
    z: Annotated[
        Auto[Annotated[Length, Field(ge=-1e6, le=1e6)]],
        about("position along the axis; by default the middle of the longest step", 25.0),
    ] = None
    angle: Annotated[Turn, about("angle of the screw from +X; at 0 it stands over the keyway or the flat", 90.0)] = 0.0


Steps = Annotated[tuple[Step, ...], *_Entries]
Recesses = Annotated[tuple[BoreStep, ...], Field(max_length=_MOST_ENTRIES)]


class PartTable(_Table, PartKeys, RackKeys, GaugeKeys):
    """A part table says what one part has besides its teeth or its thread."""

    _main_keys: ClassVar = ("top_steps", "bottom_steps", "bore", "keyway", "holes", "end_chamfer", "material")
    _key_groups: ClassVar = {
        "hubs, web and flange": "top_steps bottom_steps web_* flange* herringbone_gap",
        "bore": "bore* *_bore_steps spline",
        "keyway": "keyway keyways keyway_angle key_width key_depth",
        "holes": "holes set_screws",
        "chamfers and fillets": "end_chamfer tip_chamfer edge_chamfer shoulder_radius relief_groove",
        "3D printing": "print_clearance first_layer_chamfer",
    }

    top_steps: Annotated[
        Steps,
        about(
            "steps of a hub or shaft at the +Z end, from the part outwards, each as [diameter, length]", [[40.0, 12.0]]
        ),
    ] = ()
    bottom_steps: Annotated[
        Steps,
        about(
            "steps of a hub or shaft at the −Z end, from the part outwards, each as [diameter, length]", [[40.0, 5.0]]
        ),
    ] = ()
    web_thickness: Annotated[
        Auto[Size],
        about("thickness of a web, centred on the face; with only web_diameters, a third of the face width", 8.0),
    ] = None
    web_diameters: Annotated[
        Auto[Annotated[tuple[Size, Size], *_two("inner", "outer")]],
        about("diameters of the web; by default it runs from the hub to a rim of 1.2 tooth depths", [50.0, 90.0]),
    ] = None
    flange: Annotated[
        Auto[Annotated[tuple[ShaftSize, Size], *_two("diameter", "thickness")]],
        about("flange on the rim of a ring, a nut or a carrier", [160.0, 6.0]),
    ] = None
    flange_position: Annotated[
        Literal["bottom", "middle", "top"],
        BeforeValidator(_lower_case),
        about("place of the flange along the rim", "top"),
    ] = "bottom"
    herringbone_gap: Annotated[
        Allowance, about("width of a groove between the two helices; it is taken out of the face width", 6.0)
    ] = 0.0

    bore: Annotated[
        Auto[BoreSize], about("diameter of a bore in a part that the design leaves solid, such as a screw", 10.0)
    ] = None
    bore_shape: Annotated[
        Literal["round", "hexagon", "square"],
        BeforeValidator(_lower_case),
        about("shape of the bore; the size of a bore that is not round is measured across flats", "hexagon"),
    ] = "round"
    bore_flat: Annotated[Auto[Size], about("size of a D bore, from its flat on +X to the far side", 9.0)] = None
    top_bore_steps: Annotated[
        Recesses, about("counterbores from the +Z end inwards, each as [diameter, depth]", [[32.0, 8.0]])
    ] = ()
    bottom_bore_steps: Annotated[
        Recesses, about("counterbores from the −Z end inwards, each as [diameter, depth]", [[32.0, 8.0]])
    ] = ()
    keyway: Annotated[
        Auto[KeyKind], about("keyway in the bore; true is metric. By default the design's own keyway stays", "inch")
    ] = None
    keyways: Annotated[KeyCount, about("number of keyways in the bore, 1 or 2", 2)] = 1
    keyway_angle: Annotated[Angle, Field(ge=1, le=359), about("angle from the first keyway to the second", 120.0)] = (
        180.0
    )
    key_width: Annotated[Auto[KeyWidth], about("width of the key; by default the standard one", 5.0)] = None
    key_depth: Annotated[
        Auto[Size], about("depth of the keyway, from the bore's radius to its floor; by default the standard one", 2.0)
    ] = None
    spline: Annotated[
        Auto[Designation],
        about("designation of a spline that takes the place of the bore (docs/splines.md)", "DIN 5480 N 30x2x14x9H"),
    ] = None

    holes: Annotated[
        tuple[HoleCircle, ...],
        *_Entries,
        about(
            "circles of axial holes, each with a count, a circle, and a diameter or a thread",
            [{"count": 6, "diameter": 8.0, "circle": 70.0}],
        ),
    ] = ()
    set_screws: Annotated[
        tuple[SetScrew, ...],
        *_Entries,
        about("radial holes into the bore, each with a diameter or a thread", [{"thread": "M5"}]),
    ] = ()

    end_chamfer: Annotated[
        Allowance, about("45° chamfer turned on the tips, at both ends of the teeth or the thread", 1.0)
    ] = 0.0
    tip_chamfer: Annotated[Allowance, about("chamfer along both edges of each tooth's tip", 0.2)] = 0.0
    edge_chamfer: Annotated[Allowance, about("chamfer on the bore and on every other square turned edge", 0.5)] = 0.0
    shoulder_radius: Annotated[Allowance, about("fillet radius in every turned inner corner", 1.0)] = 0.0
    relief_groove: Annotated[
        Auto[Annotated[tuple[Size, Size], *_two("width", "depth")]],
        about("groove in each step where it meets a larger shoulder", [2.5, 0.3]),
    ] = None

    print_clearance: Annotated[
        Allowance,
        about("clearance for 3D printing, taken off each flank and each side of bores, holes and keyways", 0.1),
    ] = 0.0
    first_layer_chamfer: Annotated[Allowance, about("chamfer on the edges that lie on the printer's bed", 0.3)] = 0.0

    def as_stated(self) -> dict[str, Any]:
        """Return the keys that are not at their defaults, as a file would give them."""
        keys = self.model_dump(mode="json", exclude_defaults=True)
        for key in keys.keys() & {"top_steps", "bottom_steps"}:
            keys[key] = [step.as_stated() for step in getattr(self, key)]
        # Steel's elasticity, if it is stated, wins over that of a named material.
        elasticity = {"elastic_modulus": self.elastic_modulus, "poisson_ratio": self.poisson_ratio}
        return keys | {key: value for key, value in elasticity.items() if not isinstance(value, Unstated)}


_NOT_SHAPING = {*PartKeys.model_fields, *RackKeys.model_fields, *GaugeKeys.model_fields}


def shaping_table(table: Mapping[str, Any]) -> PartTable | None:
    """Return a checked table without the keys that a solver reads for itself, or None if it holds only those.

    An empty table, or one with a density, asks for the part's mass, and so counts as shaping it.
    """
    shaping = {key: value for key, value in table.items() if key not in _NOT_SHAPING}
    return PartTable(**shaping) if shaping or not table or "density" in table else None


def solver_keys(table: Mapping[str, Any]) -> dict[str, Any]:
    """Return the other keys of a checked table: those that a solver reads."""
    return {key: value for key, value in table.items() if key in _NOT_SHAPING}


class PartTables(dict[str, dict[str, Any]]):
    """These are a design's checked tables, by part. They can be hashed, as the design can."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(json.dumps(self, sort_keys=True))
