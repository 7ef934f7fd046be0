"""One part with its table applied."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geomgen.bodies.blank import Bar, Blank
from geomgen.bodies.body import Body
from geomgen.bodies.cuts import Cam, HoleRow, Holes, Keyway, Pins
from geomgen.bodies.features import Cut, Feature, Repeated, ToothSpaces
from geomgen.bodies.tooth_edges import with_chamfered_spaces, with_foot_chamfer, with_tip_chamfers
from geomgen.design.part_tables import PartTable
from geomgen.design.remedies import Refusal, less
from geomgen.design.solution import Figure, mm
from geomgen.errors import GeometryError
from geomgen.geometry.meridian import Segment
from geomgen.geometry.patches import Role
from geomgen.geometry.teeth import Teeth
from geomgen.geometry.threads import Thread, ThreadEnd
from geomgen.geometry.toothed_thread import ToothedThread
from geomgen.mechanisms.finishing import drilling, turning
from geomgen.mechanisms.finishing.bore import FinishedBore, add_bore_steps, finish_bore, left_out
from geomgen.mechanisms.finishing.hole_walls import wall_checks
from geomgen.mechanisms.finishing.outline import BOTTOM, END_NAMES, TOP, Outline
from geomgen.mechanisms.involute.splines import spline_inspection
from geomgen.report import Check
from geomgen.workshop import thinned

_OF_A_BAR = ("density", "end_chamfer", "tip_chamfer", "edge_chamfer", "print_clearance")


@dataclass(frozen=True)
class FinishedPart:
    body: Body
    figures: dict[str, Figure]  # a value of None withdraws one of the plain part's
    checks: tuple[Check, ...]
    outline: Outline

    @property
    def worked_out(self) -> dict[str, Any]:
        """The keys of its table that may be left open came to these values."""
        values = {key: figure.value for key, figure in self.figures.items()}
        web = [values[key] for key in ("web_inner_diameter", "web_outer_diameter") if key in values]
        return {
            "key_width": values.get("keyway_width"),
            "key_depth": values.get("keyway_depth"),
            "web_diameters": web or None,
        }


def finished(body: Body, table: PartTable) -> FinishedPart:
    """Return the part that a table makes of a plain one. A Refusal names the table's own keys."""
    assert body.blank is not None
    _require_teeth(body, table)
    outline = Outline(body)
    if isinstance(body.blank, Bar):
        return _finished_bar(body, body.blank, outline, table)
    tips = [each for each in outline.segments if each.role is Role.TIP]
    own_keyway = next((cut for cut in body.blank.cuts if isinstance(cut, Keyway)), None)
    bore = finish_bore(outline, table, own_keyway)
    web = turning.add_web(outline, table, bore.reach)
    turning.add_flange(outline, table)
    steps = [step for end in (TOP, BOTTOM) for step in turning.add_steps(outline, table, end, bore.reach)]
    add_bore_steps(outline, table, bore)
    if table.herringbone_gap:
        turning.add_herringbone_gap(outline, table.herringbone_gap)
    own_cuts = [_widened(cut, table.print_clearance) for cut in body.blank.cuts if cut is not own_keyway]
    bore_cuts = drilling.with_set_screws(outline, table, steps, bore.cuts(outline, table.print_clearance))
    own_patterns = [each for each in (*own_cuts, *body.blank.pins) if isinstance(each, Holes | Pins)]
    holes = list(drilling.hole_circles(outline, table, bore, own_patterns))
    cuts = [*own_cuts, *bore_cuts, *holes, *drilling.on_steps(outline, table, steps, bore)]
    hole_checks = tuple(wall_checks(outline, bore, holes, own_patterns))
    turning.add_relief_grooves(outline, table, steps)
    on_the_bed = bool(outline.zone) and outline.zone[0].flat and outline.face[0] == outline.level(BOTTOM)
    features = tuple(_treated(each, table, tips, outline.face[0] if on_the_bed else None) for each in body.features)
    turning.break_edges(outline, table, steps)

    pins = (each for each in body.blank.pins if isinstance(each, Pins))
    levels = [*outline.samples()[1], *(z for each in pins for z in (each.bottom, each.top))]
    figures = {"overall_length": mm(float(np.ptp(levels)))} | bore.figures
    figures |= _spline_figures(bore, steps)
    if own_keyway and not bore.key:
        figures |= {"keyway_width": mm(None), "keyway_depth": mm(None)}
    if web:
        figures |= {"web_inner_diameter": mm(web[0]), "web_outer_diameter": mm(web[1])}
    blank = Blank(outline.segments, cuts=cuts, pins=body.blank.pins)
    whole = Body(blank, features)
    if table.end_chamfer and not all(isinstance(each, Repeated) or whole.stands_plainly(each) for each in features):
        raise Refusal("the chamfer would run past the face at the end of the thread", end_chamfer=less)
    return FinishedPart(whole, figures, (*turning.run_out_checks(outline, steps), *hole_checks), outline)


def _finished_bar(body: Body, bar: Bar, outline: Outline, table: PartTable) -> FinishedPart:
    if stated := left_out(table, *(key for key in table.as_stated() if key not in _OF_A_BAR)):
        takes = ", ".join(_OF_A_BAR[1:])
        raise Refusal(f"the part is a straight bar and is not turned, so its table takes only {takes}", **stated)
    tips = [each for each in outline.segments if each.role is Role.TIP]
    features = tuple(_treated(feature, table, tips, None) for feature in body.features)
    cuts = [_widened(cut, table.print_clearance) for cut in bar.cuts]
    turning.break_edges(outline, table, [])
    return FinishedPart(Body(Bar(outline.segments, bar.length, cuts=cuts), features), {}, (), outline)


def _widened(cut: Cut, clearance: float) -> Cut:
    return replace(cut, radius=cut.radius + clearance) if isinstance(cut, Holes | HoleRow) else cut


def _spline_figures(bore: FinishedBore, steps: list[turning.PlacedStep]) -> dict[str, Figure]:
    """Return each spline's designation and sizes for inspection, as `spline…` or `top_step_2_spline…`."""
    splines = {"spline": bore.spline}
    for end in END_NAMES.values():
        own = (each for each in steps if each.key == f"{end}_steps")
        splines |= {f"{end}_step_{number}_spline": each.spline for number, each in enumerate(own, 1)}
    figures = {}
    for name, sizes in splines.items():
        if sizes is not None:
            hub = name == "spline"
            figures[name] = Figure(sizes.designation(hub))
            figures |= {f"{name}_{key}": figure for key, figure in spline_inspection(sizes, hub=hub).items()}
    return figures


def _require_teeth(body: Body, table: PartTable) -> None:
    """Refuse the keys that need teeth, on a part that has none."""
    if all(isinstance(each, Cam) for each in body.features) and (
        stated := left_out(table, "end_chamfer", "tip_chamfer")
    ):
        raise Refusal("the part has no teeth", **stated)
    if body.teeth is None and (stated := left_out(table, "tip_chamfer")):
        raise Refusal("a thread's crests cannot be chamfered along their edges", **stated)
    lobes = body.teeth.patches() if body.teeth and not isinstance(body.teeth, ToothSpaces | Teeth) else ()
    is_lobed = bool(lobes) and all(face.working for face in lobes)
    if is_lobed and (stated := left_out(table, "end_chamfer", "tip_chamfer", "first_layer_chamfer")):
        raise Refusal("lobes are flank all round, and have no tips to chamfer", **stated)
    if table.herringbone_gap and not (isinstance(body.teeth, Teeth) and body.teeth.herringbone):
        raise Refusal("the part has no herringbone teeth", herringbone_gap=[0.0])


def _treated(feature: Feature, table: PartTable, tips: list[Segment], bed: float | None) -> Feature:
    """Return teeth or a thread with what the table does to the flanks.

    `tips` are the blank's segments that the tips lie on, and `bed` is the z of an end that is printed on.
    """
    if isinstance(feature, Cam):
        return feature

    def tried(key: str, change: Callable[[], Feature]) -> Feature:
        try:
            return change()
        except GeometryError as error:
            raise Refusal(str(error), **{key: less}) from None

    if table.print_clearance:
        feature = tried("print_clearance", lambda: thinned(feature, table.print_clearance))
    if table.end_chamfer and isinstance(threaded := feature, Thread | ToothedThread):
        feature = tried("end_chamfer", lambda: _with_end_chamfers(threaded, table.end_chamfer))
    if table.tip_chamfer and isinstance(spaces := feature, ToothSpaces):
        if len(tips) != 1:
            raise Refusal("the tips lie on several faces, and their edges have corners", tip_chamfer=[0.0])
        feature = tried("tip_chamfer", lambda: with_chamfered_spaces(spaces, tips[0], table.tip_chamfer))
    elif table.tip_chamfer and isinstance(teeth := feature, Repeated):
        feature = tried("tip_chamfer", lambda: with_tip_chamfers(teeth, table.tip_chamfer))
    if table.first_layer_chamfer and bed is not None:
        if not isinstance(standing := feature, Repeated):
            raise Refusal("a thread takes an end_chamfer in its place", first_layer_chamfer=[0.0])
        feature = tried("first_layer_chamfer", lambda: with_foot_chamfer(standing, bed, table.first_layer_chamfer))
    return feature


def _with_end_chamfers(feature: Thread | ToothedThread, size: float) -> Thread | ToothedThread:
    """Return a thread with a chamfer at 45° on both ends, in place of any that it has."""
    thread = feature if isinstance(feature, Thread) else feature.thread
    bottom, top = (ThreadEnd(size, blunt=end.blunt) for end in thread.ends)
    return feature.with_ends(bottom, top)
