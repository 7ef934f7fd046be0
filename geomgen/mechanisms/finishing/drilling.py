"""What is drilled and milled into a turned part: circles of holes, set screws, and a shaft's keyways and splines."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import shapely

from geomgen.bodies.cuts import RADIAL, Holes, Keyway, Pocket, Walls, circle, slot
from geomgen.bodies.features import Cut
from geomgen.design.part_tables import HoleCircle, PartTable, SetScrew
from geomgen.design.remedies import Refusal, rounded
from geomgen.geometry.arrays import motion
from geomgen.geometry.patches import Role
from geomgen.mechanisms.finishing.bore import FinishedBore, key_for, no_key
from geomgen.mechanisms.finishing.hole_walls import Pattern, clash, clearest_angle, plain_radii
from geomgen.mechanisms.finishing.outline import BOTTOM, TOP, Outline
from geomgen.mechanisms.finishing.turning import PlacedStep, with_step
from geomgen.mechanisms.involute.splines import spline_walls


def hole_circles(
    outline: Outline, table: PartTable, bore: FinishedBore, of_the_kind: Sequence[Pattern]
) -> Iterator[Holes]:
    """Yield the cuts of each circle of holes. `of_the_kind` are the holes and pins that the part has without them."""
    inner, outer = plain_radii(outline, bore)
    others = list(of_the_kind)
    walls = sorted({each.start[0] for each in outline.segments if each.cylindrical and inner < each.start[0] < outer})
    room = max(pairwise([inner, *walls, outer]), key=lambda radii: radii[1] - radii[0])
    for index, holes in enumerate(table.holes):
        radius = (holes.counterbore[0] if holes.counterbore else holes.outer_diameter) / 2 + table.print_clearance
        on_circle, cause = holes.circle / 2, ""
        if holes.counterbore and holes.counterbore[0] <= holes.outer_diameter:
            cause = "a counterbore must be wider than its hole"
        elif on_circle - radius < inner + outline.wall:
            cause = f"the holes break into the {'teeth' if outline.hollow else 'bore'}, at Ø{2 * inner:.6g}"
        elif on_circle + radius > outer - outline.wall and not _is_under_teeth(outline, holes, radius):
            where = "into the teeth" if outline.toothed and not outline.hollow else "out"
            cause = f"the holes break {where}, at Ø{2 * outer:.6g}"
        elif crossed := [wall for wall in walls if abs(wall - on_circle) < radius + outline.wall]:
            cause = f"the holes run into the turned wall at Ø{2 * crossed[0]:.6g}"
        elif holes.count > 1 and radius + outline.wall > on_circle * math.sin(math.pi / holes.count):
            cause = "neighbouring holes run into each other"
        if cause:
            raise Refusal(cause, holes=list(_other_holes(table, index, *room)))
        drilled = list(_drilled(outline, table, index))
        if cause := clash(drilled, others):
            stated = table.as_stated()["holes"]
            turned = [*stated[:index], stated[index] | {"angle": clearest_angle(drilled, others)}, *stated[index + 1 :]]
            raise Refusal(cause, holes=[turned, *_other_holes(table, index, *room)])
        others += drilled
        yield from drilled


def _is_under_teeth(outline: Outline, holes: HoleCircle, radius: float) -> bool:
    """Return whether holes are blind, and end in plain material behind teeth that lie on a cone or a plane."""
    if outline.spaces.is_empty or holes.depth is None:
        return False
    end, radii = TOP if holes.side == "top" else BOTTOM, (holes.circle / 2 - radius, holes.circle / 2 + radius)
    if radii[1] + outline.wall >= max(each.start[0] for each in outline.segments):
        return False
    mouth = outline.surface_at(holes.circle / 2, end)
    drilled = shapely.box(mouth - end * holes.depth, radii[0], mouth, radii[1])
    is_flat = all(
        outline.surface_at(each + way * outline.wall, end) == mouth for each, way in zip(radii, (-1, 1), strict=True)
    )
    return is_flat and drilled.distance(outline.spaces) > outline.wall


def _other_holes(table: PartTable, index: int, inner: float, outer: float) -> Iterator[list[object]]:
    """Yield the table's holes with one circle moved to the middle of its room, then made smaller, then left out."""
    stated = table.as_stated()["holes"]
    moved = stated[index] | {"circle": rounded(inner + outer, 3)}
    pitch = (inner + outer) * math.sin(math.pi / max(moved["count"], 2))
    smaller = {
        "count": moved["count"],
        "diameter": rounded(0.5 * min(outer - inner, pitch), 2),
        "circle": moved["circle"],
    }
    for entries in ([moved], [smaller], []):
        yield [*stated[:index], *entries, *stated[index + 1 :]]


def _drilled(outline: Outline, table: PartTable, index: int) -> Iterator[Holes]:
    holes: HoleCircle = table.holes[index]
    end = TOP if holes.side == "top" else BOTTOM
    surface = outline.surface_at(holes.circle / 2, end)
    thickness = abs(surface - outline.surface_at(holes.circle / 2, -end))
    sunk = holes.counterbore[1] if holes.counterbore else 0.0
    if max(sunk, holes.depth or 0.0) > thickness - outline.wall or (holes.depth or math.inf) <= sunk:
        stated = table.as_stated()["holes"]
        through = {key: value for key, value in stated[index].items() if key != "depth"}
        if holes.counterbore:
            through["counterbore"] = [holes.counterbore[0], min(sunk, rounded(thickness / 2, 2))]
        cause = f"a hole must end below its counterbore, and a blind one within the {thickness:.5g} mm that are there"
        raise Refusal(cause, holes=[[*stated[:index], through, *stated[index + 1 :]]])

    def cut(name: str, diameter: float, start: float, stop: float, thread: str = "") -> Holes:
        return Holes(
            name=name if len(table.holes) == 1 else f"{name}-{index + 1}",
            count=holes.count,
            circle_radius=holes.circle / 2,
            radius=diameter / 2 + table.print_clearance,
            bottom=min(start, stop),
            top=max(start, stop),
            angle=math.radians(holes.angle),
            thread=thread,
        )

    start = outline.extent(end)
    if holes.counterbore:
        yield cut("counterbore", holes.counterbore[0], start, surface - end * sunk)
        start = surface - end * sunk
    stop = surface - end * holes.depth if holes.depth else outline.extent(-end)
    yield cut("hole", holes.drill, start, stop, holes.thread or "")


def with_set_screws(outline: Outline, table: PartTable, steps: list[PlacedStep], broached: list[Cut]) -> list[Cut]:
    """Return the bore's cuts together with the set screws' holes. One that stands over a keyway opens in its floor."""
    cuts = list(broached)
    for index, screw in enumerate(table.set_screws):
        if not steps:
            raise Refusal("a set screw needs a hub to stand in, which steps make", set_screws=[[]])
        if any(not isinstance(cut, Keyway) for cut in broached) and table.bore_flat is None:
            raise Refusal("a set screw opens only into a round bore, a keyway or a flat", set_screws=[[]])
        hub = max(steps, key=lambda each: each.top - each.bottom)
        z = (hub.bottom + hub.top) / 2 if screw.z is None else screw.z
        radius, angle = screw.drill / 2 + table.print_clearance, math.radians(screw.angle)
        margin = screw.outer_diameter / 2 + outline.wall
        own = next((each for each in steps if each.bottom + margin <= z <= each.top - margin), None)
        if own is None or margin > 0.9 * outline.bore.start[0] > 0:
            raise _screw_refusal(
                "a set screw must lie within one step, and be narrower than the bore", table, index, hub
            )
        start = 0.0
        for place, cut in enumerate(cuts):
            if isinstance(cut, Keyway) and abs(math.remainder(cut.angle - angle, math.tau)) < 1e-9:
                if radius > cut.width / 2 - outline.wall:
                    raise _screw_refusal(
                        f"its hole is wider than the keyway under it, {cut.width:g} mm", table, index, hub
                    )
                cuts[place], start = replace(cut, screw_holes=(*cut.screw_holes, (z, radius))), cut.floor
            elif isinstance(cut, Pocket) and cut.role is Role.BORE:
                cuts[place], start = _through_flat(cut, z, radius, angle, table, index, hub)
        frame = motion(angle, z=z) @ RADIAL
        cuts.append(
            Pocket(
                name="set-screw",
                role=Role.PLAIN,
                outline=circle(radius),
                bottom=start,
                top=1.05 * own.radius,
                frame=frame,
                thread=screw.thread or "",
            )
        )
    return cuts


def _through_flat(
    bore: Pocket, z: float, radius: float, angle: float, table: PartTable, index: int, hub: PlacedStep
) -> tuple[Cut, float]:
    """Return a D bore with a set screw's opening in its flat, and the flat's distance from the axis."""
    flat = bore.outline[0]
    if abs(math.remainder(angle, math.tau)) > 1e-9 or radius > 0.95 * flat.length / 2:
        raise _screw_refusal(
            f"in a D bore it must stand on the flat, which is {flat.length:.4g} mm wide", table, index, hub
        )
    return replace(bore, screw_holes=(*bore.screw_holes, (z, radius))), flat.start[0]


def _screw_refusal(cause: str, table: PartTable, index: int, hub: PlacedStep) -> Refusal:
    stated = table.as_stated()["set_screws"]
    screw: SetScrew = table.set_screws[index]
    centred = {key: value for key, value in stated[index].items() if key != "z"}
    smaller = [{"thread": f"M{size:g}"} for size in (8, 6, 5, 4, 3, 2) if size < screw.outer_diameter]
    offers = [[centred], [centred | {"angle": screw.angle + 90}], *([each] for each in smaller), []]
    return Refusal(cause, set_screws=[[*stated[:index], *entries, *stated[index + 1 :]] for entries in offers])


def on_steps(outline: Outline, table: PartTable, steps: list[PlacedStep], bore: FinishedBore) -> Iterator[Cut]:
    """Yield the keyways and the splines of a shaft's steps."""
    for placed in steps:
        listed = getattr(table, placed.key)
        index = next(index for index, step in enumerate(listed) if step is placed.step)
        if placed.spline and placed.step.keyed:
            plain = [placed.step.diameter, placed.step.length]
            offer = [plain if place == index else step.as_stated() for place, step in enumerate(listed)]
            raise Refusal("a step has a keyway or a spline, and not both", **{placed.key: [offer]})
        if placed.spline:
            walls = spline_walls(placed.spline, placed.bottom, placed.top, hub=False, clearance=table.print_clearance)
            yield Walls(walls, placed.spline.teeth, placed.spline.designation(hub=False))
        elif placed.step.keyed:
            yield _shaft_keyway(outline, table, placed, index, bore)


def _shaft_keyway(outline: Outline, table: PartTable, placed: PlacedStep, index: int, bore: FinishedBore) -> Pocket:
    step, listed = placed.step, getattr(table, placed.key)

    def refusal(cause: str, **changes: object) -> Refusal:
        plain = [
            [step.diameter, step.length] if place == index else each.as_stated() for place, each in enumerate(listed)
        ]
        return Refusal(
            f"on the step of Ø{step.diameter:g}, {cause}", **{placed.key: [with_step(listed, index, **changes), plain]}
        )

    if (key := key_for(step.diameter, step)) is None:
        raise refusal(no_key(step.diameter, step), key_width=rounded(step.diameter / 4, 1))
    width, floor = key.width + 2 * table.print_clearance, placed.radius - key.shaft_depth - table.print_clearance
    if floor < bore.reach + outline.wall or math.hypot(floor, width / 2) > placed.radius - outline.wall:
        usual = rounded((placed.radius - bore.reach) / 3, 2)
        raise refusal("the keyway must have sides, and must not reach the bore or the axis", key_depth=usual)
    ends = max(table.edge_chamfer, table.first_layer_chamfer, table.shoulder_radius, (table.relief_groove or [0.0])[0])
    room = step.length - 2 * (ends + outline.wall)
    length = (step.key_length or math.floor(min(0.8 * step.length, room))) + 2 * table.print_clearance
    if not width + outline.wall < length <= room + 2 * table.print_clearance:
        cause = f"a keyway must be longer than its width of {key.width:g} mm, and fit into {max(room, 0):.4g} mm"
        raise refusal(cause, key_length=None, length=max(step.length, rounded(4 * width + 2 * ends, 2, math.ceil)))
    return Pocket(
        name="keyway",
        role=Role.KEYWAY,
        outline=slot(length, width),
        bottom=floor,
        top=1.05 * placed.radius,
        frame=motion(z=(placed.bottom + placed.top) / 2) @ RADIAL,
        count=step.keyways,
        floor=True,
    )
