"""The hole on a part's axis, as its table has it: round, flatted, polygonal or splined, with its keyways and steps."""

import math
from dataclasses import dataclass, field, replace

from geomgen.bodies.cuts import Keyway, Pocket, Walls, flatted_circle, polygon
from geomgen.bodies.features import Cut
from geomgen.design.part_tables import PartTable, Step
from geomgen.design.remedies import Ladder, Refusal, less, rounded
from geomgen.design.solution import Figure, mm
from geomgen.geometry.meridian import Segment
from geomgen.geometry.patches import Role
from geomgen.mechanisms.finishing.outline import BOTTOM, END_NAMES, TOP, Outline
from geomgen.mechanisms.involute.splines import spline_walls
from geomgen.standards import keys
from geomgen.standards.splines import SplineSizes, spline_sizes

_SIDES = {"hexagon": 6, "square": 4}
_BORE_KEYS = (
    "bore", "bore_shape", "bore_flat", "top_bore_steps", "bottom_bore_steps", "keyway", "keyways", "key_width",
    "key_depth", "spline", "set_screws",
)  # fmt: skip
_KEY_KEYS = ("keyway", "keyways", "key_width", "key_depth")


def left_out(table: PartTable, *names: str) -> dict[str, Ladder]:
    """Return ladders that leave out those of some keys which the table states."""
    stated, fields = table.as_stated(), PartTable.model_fields
    return {name: [[] if fields[name].default == () else fields[name].default] for name in names if name in stated}


@dataclass
class FinishedBore:
    """Lengths are in mm, and include any clearance for printing."""

    radius: float = 0.0  # of the turned hole; 0 where there is none
    reach: float = 0.0  # the greatest radius of the hole, with its corners, keyways or spline
    key: tuple[float, float] | None = None  # the keyway's width, and the distance of its floor from the axis
    key_angles: tuple[float, ...] = ()
    shape: tuple[Segment, ...] = ()  # the outline of a hole that is not round
    least_radius: float = 0.0  # of that outline
    spline: SplineSizes | None = None
    figures: dict[str, Figure] = field(default_factory=dict)

    def cuts(self, outline: Outline, clearance: float) -> list[Cut]:
        """Return what is broached through the whole part."""
        bottom, top = outline.extent(BOTTOM), outline.extent(TOP)
        if self.spline:
            walls = spline_walls(self.spline, bottom, top, hub=True, clearance=clearance)
            return [Walls(walls, self.spline.teeth, self.spline.designation(hub=True))]
        if self.shape:
            return [Pocket(name="bore", role=Role.BORE, outline=self.shape, bottom=bottom, top=top)]
        if self.key is None:
            return []
        first = Keyway(width=self.key[0], floor=self.key[1], bottom=bottom, top=top)
        return [replace(first, angle=angle) for angle in self.key_angles]


def finish_bore(outline: Outline, table: PartTable, own_keyway: Keyway | None) -> FinishedBore:
    """Give the outline the bore that the table asks for. `own_keyway` is the one that the design's own keys give."""
    if outline.hollow:
        if stated := left_out(table, *_BORE_KEYS):
            raise Refusal("a ring or a nut has no bore", **stated)
        return FinishedBore()
    if outline.grooved and (stated := left_out(table, *(key for key in _BORE_KEYS if "steps" not in key))):
        raise Refusal("the bore has grooves all round it, and takes no other form", **stated)
    diameter = 2 * outline.bore.start[0]
    if table.bore is not None and diameter:
        raise Refusal(f"the design already gives this part a bore of Ø{diameter:g}; change that", bore=[None])
    diameter = table.bore or diameter
    keyed = bool(table.keyway or (table.keyway is None and (own_keyway or left_out(table, *_KEY_KEYS))))
    forms = left_out(table, "spline", "bore_shape", "bore_flat") | ({"keyway": [False]} if keyed else {})
    if len(forms) > 1:
        raise Refusal("a bore has just one of a keyway, a spline, a flat and a polygon", **forms)
    if (
        not diameter
        and not table.spline
        and (needing := left_out(table, *_KEY_KEYS, "bore_shape", "bore_flat", "set_screws"))
    ):
        raise Refusal("the part has no bore", bore=[rounded(0.8 * outline.root, 2)], **needing)

    clearance = table.print_clearance
    radius = diameter / 2 + clearance if diameter else 0.0
    bore = FinishedBore(radius, radius, figures={"bore": mm(diameter)} if table.bore else {})
    if table.spline:
        sizes = spline_sizes(table.spline, outline.face[1] - outline.face[0])
        tip, root = (size / 2 + clearance for size in (sizes.hub.tip_diameter, sizes.hub.root_diameter))
        figures = {"bore": mm(sizes.hub.tip_diameter)}
        bore = FinishedBore(tip, root, spline=sizes, figures=figures)
    elif table.bore_shape != "round":
        sides = _SIDES[table.bore_shape]
        bore = replace(bore, radius=0.0, reach=radius / math.cos(math.pi / sides), least_radius=radius)
        bore.shape = polygon(sides, 2 * radius)
    elif table.bore_flat is not None:
        if not 0.55 * diameter <= table.bore_flat <= 0.995 * diameter:
            cause = f"it is measured from the flat to the far side of the bore, which is Ø{diameter:g}"
            raise Refusal(cause, bore_flat=[rounded(0.9 * diameter, 2)])
        flat = table.bore_flat - diameter / 2 + clearance
        bore = replace(bore, radius=0.0, least_radius=flat, shape=flatted_circle(radius, flat))
    elif keyed:
        _add_keyways(bore, table, diameter)

    reach = max(bore.reach, (bore.reach if bore.shape else bore.radius) + table.edge_chamfer)
    if reach > outline.root - outline.wall:
        ladders: dict[str, Ladder] = {"key_depth": less(bore.key[1] - radius)} if bore.key else {}
        ladders |= left_out(table, "spline", "bore_shape") | {
            "bore": less,
            "edge_chamfer": less,
            "print_clearance": less,
        }
        raise Refusal(
            f"the {'keyway' if bore.key else 'bore'} reaches Ø{2 * reach:.6g} "
            f"and leaves no wall, since the plain material ends at Ø{2 * outline.root:.6g}",
            **ladders,
        )
    outline.move_bore(bore.radius)
    return bore


def key_for(diameter: float, asked: PartTable | Step) -> keys.Key | None:
    """Return the key that a table or a step asks for, or None if there is none for this diameter."""
    standard = (keys.inch_key if asked.keyway == "inch" else keys.metric_key)(diameter)
    if asked.key_width is not None and (standard is None or abs(asked.key_width - standard.width) > 1e-9):
        standard = keys.square_key(diameter, asked.key_width) if asked.key_width < 0.9 * diameter else None
    if standard is None or asked.key_depth is None:
        return standard
    return keys.Key(standard.width, asked.key_depth, asked.key_depth)


def no_key(diameter: float, asked: PartTable | Step) -> str:
    """Return why `key_for` finds no key."""
    if asked.key_width:
        return f"a key {asked.key_width:g} mm wide does not suit a diameter of {diameter:g} mm"
    low, high = keys.INCH_RANGE if asked.keyway == "inch" else keys.METRIC_RANGE
    return f"standard keys are for diameters from {low:.4g} to {high:.4g} mm, not {diameter:g} mm"


def _add_keyways(bore: FinishedBore, table: PartTable, diameter: float) -> None:
    if (key := key_for(diameter, table)) is None:
        raise Refusal(no_key(diameter, table), key_width=[rounded(diameter / 4, 1)], keyway=[False])
    width, floor = key.width + 2 * table.print_clearance, bore.radius + key.hub_depth
    if table.keyways == 2 and min(table.keyway_angle, 360 - table.keyway_angle) < 2.2 * math.degrees(
        math.asin(width / 2 / bore.radius)
    ):
        raise Refusal("the two keyways would run into each other", keyway_angle=[180.0])
    bore.key, bore.reach = (width, floor), math.hypot(floor, width / 2)
    bore.key_angles = (0.0, math.radians(table.keyway_angle))[: table.keyways]
    bore.figures |= {"keyway_width": mm(key.width), "keyway_depth": mm(key.hub_depth)}


def add_bore_steps(outline: Outline, table: PartTable, bore: FinishedBore) -> None:
    """Counterbore both ends. A bore that is not round gets its countersinks here too."""
    length = whole = outline.level(TOP) - outline.level(BOTTOM)
    for end, end_name in END_NAMES.items():
        key = f"{end_name}_bore_steps"
        stated = [list(step) for step in getattr(table, key)]
        z, corners = outline.level(end), []
        for index, (diameter, depth) in enumerate(stated):
            radius = diameter / 2 + table.print_clearance
            heights = [z - end * depth * share / 8 for share in range(9)]
            least = (bore.reach if bore.shape or bore.spline else bore.radius) + outline.wall
            most = min(map(outline.outer_radius_at, heights)) - outline.wall
            length -= depth
            if length < outline.wall:
                shallower = [diameter, rounded((length + depth) / 3, 2)]
                cause = f"the steps leave none of the bore, which is {whole:.5g} mm long"
                raise Refusal(cause, **{key: [[*stated[:index], shallower], stated[:index]]})
            if not least <= radius <= most:
                fitting = [rounded(least + max(most, least), 2), rounded(min(depth, (length + depth) / 3), 2)]
                cause = f"a step must lie between Ø{2 * least:.5g} and Ø{2 * most:.5g}"
                if most < least:
                    cause = "the wall round the bore has no room for a step"
                raise Refusal(cause, **{key: [[*stated[:index], fitting], stated[:index]]})
            corners += [(radius, z), (radius, z - end * depth)]
            z -= end * depth
        chamfer = max(table.edge_chamfer, table.first_layer_chamfer if end == BOTTOM and not stated else 0.0)
        if bore.shape and chamfer:
            mouth, inner = bore.reach + chamfer, 0.9 * bore.least_radius
            corners += [(mouth, z), (inner, z - end * (mouth - inner))]
            z -= end * (mouth - inner)
            length -= mouth - inner
            if length < outline.wall:
                stepped = left_out(table, "top_bore_steps", "bottom_bore_steps")
                chamfers = left_out(table, "edge_chamfer", "first_layer_chamfer")
                raise Refusal("the countersinks leave none of the bore's length", **stepped, **chamfers)
        if corners:
            outline.detour(outline.bore, [*corners, (bore.radius, z)], backwards=end == BOTTOM)
