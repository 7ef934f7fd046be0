"""The sheet of one turned part."""

import math
import re
from collections.abc import Iterator, Mapping
from functools import cached_property

from geomgen.bodies.cuts import Holes, Keyway, Pins, Pocket
from geomgen.design.manufacturing import Manufacturing
from geomgen.design.properties import Properties
from geomgen.drawing import data, details, sizes, symbols, tables, title_block
from geomgen.drawing.datums import LETTERS, Tolerancing, datum_diameters
from geomgen.drawing.end_view import EndView, telling_end
from geomgen.drawing.layout import Contents, laid_out, legible_scale
from geomgen.drawing.marks import Block, Dimension, Room, Sheet, Text, box
from geomgen.drawing.notches import LOWER, UPPER, is_groove, is_milled, notches
from geomgen.drawing.section import axial_section, is_plain_shaft
from geomgen.drawing.section_sizes import SectionSizes
from geomgen.drawing.settings import SCALES, Settings
from geomgen.drawing.shape import SAME, PartShape
from geomgen.drawing.usual_fits import outline_tolerance, position_tolerance
from geomgen.drawing.view import View, breaks_for
from geomgen.errors import DesignError
from geomgen.shop.outlines import thread_of
from geomgen.solved import SolvedDesign, SolvedPart

_BETWEEN_VIEWS = 12.0
_LEAST_DEPTH = 4.0  # of teeth, on the paper
_SECTION_LETTERS = "CDEFGHJKLMNPRSTUVWXYZ"  # A and B are for datums
_ROLLING_TRACK = 0.4  # Ra in µm
_GENERAL_TOLERANCE = "ISO 2768-m"


def shape_of(part: SolvedPart, manufacturing: Manufacturing) -> PartShape:
    """Raises DesignError for a part that has no blank."""
    if part.body.blank is None:
        raise DesignError(f"format = 'drawing': the {part.name} has no blank. format = 'pdf' would work.", "format")
    return PartShape(part.body, manufacturing)


class PartSheet:
    """`entries` are those of the title block that the design settles."""

    def __init__(
        self, model: SolvedDesign, name: str, shape: PartShape, settings: Settings, entries: Mapping[str, str]
    ):
        self._model, self._name, self._shape, self._settings = model, name, shape, settings
        self._entries = {"general_tolerance": _GENERAL_TOLERANCE, **entries}
        self._notches, self._diameters = notches(shape), sizes.diameters(shape)
        milled = [cut for cut in shape.blank.cuts if is_milled(cut)]
        self._keyways = dict(zip(_SECTION_LETTERS, sorted(milled, key=lambda cut: cut.frame[2, 3]), strict=False))
        self._table = data.drawing_table(shape.manufacturing)
        levels = *shape.extent, *(shape.mounting or ())
        self._axis = min(levels), max(levels)

    def sheet(self) -> Sheet:
        shape, diameter = self._shape, 2 * self._shape.radius
        length = shape.extent[1] - shape.extent[0]
        contents = Contents(
            views=self._views,
            size=complex(self._axis[1] - self._axis[0] + diameter, diameter),
            legible=self._legible(length),
            breakable=length if shape.slender else 0.0,
            tables=self._tables,
            footers=[self._notes()],
            details=self._details,
            entries=self._entries,
        )
        return laid_out(self._name, contents, self._settings)

    def _legible(self, length: float) -> float:
        """Return the least scale at which the part is large enough, or the next if it has many short steps."""
        shape, diameter = self._shape, 2 * self._shape.radius
        stem = max(shape.faces, key=lambda each: each.length).start[0] or shape.radius
        across = 75 if shape.zones or shape.patterns else 40
        scale = legible_scale(max(10 / stem, 100 / length) if shape.slender else across / max(diameter, length))
        for zone in (each for each in shape.zones if each.reference):
            # The corners of teeth on a cone or a plane carry several dimensions each.
            depth = zone.region.area / zone.pitch_line.length if zone.pitch_line else math.inf
            while depth * scale < _LEAST_DEPTH and diameter * legible_scale(1.01 * scale) <= 300 and scale < SCALES[0]:
                scale = legible_scale(1.01 * scale)
        steps = sorted(each.length for each in shape.faces if each.cylindrical)
        larger = legible_scale(1.01 * scale)
        is_crowded = len(steps) > 4 and steps[len(steps) // 4] * scale < 3
        return (
            larger if is_crowded and diameter * larger <= 220 and (shape.slender or length * larger <= 400) else scale
        )

    @cached_property
    def _details(self) -> list[Block]:
        shape, settings = self._shape, self._settings
        sections = [details.keyway_section(shape, cut, letter, settings) for letter, cut in self._keyways.items()]
        return [*details.form_details(shape, settings), *sections]

    def _views(self, scale: float, longest: float) -> Block:
        shape, settings, block = self._shape, self._settings, Block()
        busy = [(z, z) for each in shape.faces for z in (each.start[1], each.end[1])]
        busy += [(each.start[1], each.end[1]) for each in shape.faces if not each.cylindrical]
        busy += [each.region.bounds[::2] for each in self._notches if isinstance(each.cut, Pocket | Pins | Holes)]
        view = View(block, scale, breaks=breaks_for((sorted(each) for each in busy), longest / scale, 60 / scale))
        view.draw(axial_section(shape, self._notches, scale, (UPPER,) if is_plain_shaft(shape) else (UPPER, LOWER)))
        view.centre_line(*self._axis)
        if shape.mounting and not shape.pitch_cone:
            view.centre_line(*(complex(shape.mounting[0], way * shape.radius) for way in (-1, 1)))
        section, datums = SectionSizes(view, shape, self._notches, settings), datum_diameters(shape, self._diameters)
        placed = section.add_diameters(self._diameters, datums)
        for letter, keyway in self._keyways.items():
            z = keyway.frame[2, 3]
            radius = shape.radius_at(z)
            symbols.add_cutting_plane(block, (view.at(z, -radius), view.at(z, radius)), letter, section.avoided)
        for letter, datum in zip(LETTERS, datums, strict=False):
            symbols.add_datum(block, placed[datum], letter, section.avoided)
        section.add_cone_angles()
        section.add_radii()
        tolerancing = Tolerancing(view, shape, settings, notches=self._notches, avoided=section.avoided)
        tolerancing.add(placed, datums, self._flank_finish())
        section.add_lengths()
        # In first angle a view stands on the far side from the eye. The right of the section is tried first.
        side_by_end = settings.eye_side
        end = telling_end(shape, side_by_end)
        side = side_by_end * end
        centre = block.bounds[side > 0].real + side * (_BETWEEN_VIEWS + scale * shape.radius)
        EndView(block, shape, settings, scale=scale, centre=centre, end=end).add(has_datum=bool(datums))
        return block

    @cached_property
    def _rated(self) -> Properties | None:
        """These are the part's properties, if the fatigue limits of gears rate its flanks. Those assume a roughness."""
        safeties = (each for each in self._model.report.verdict.safeties if each.part == self._name)
        is_rated = any(re.search("ISO 6336|σ_Hlim", each.method) for each in safeties)
        return self._model.solution.properties.get(self._name) if is_rated else None

    def _flank_finish(self) -> str:
        own, settings = self._model.solution.properties.get(self._name), self._settings
        if own and (own.stated.flank_roughness or self._rated):
            return settings.finish(1000 * own.flank_roughness, "Rz")
        return settings.finish(_ROLLING_TRACK if thread_of(self._shape.manufacturing) else settings.fit_roughness)

    def _tables(self, views: Block, tallest: float) -> list[Block]:
        shape, marks = self._shape, [mark for block in (views, *self._details) for mark in block.marks]
        drawn = {mark.size for mark in marks if isinstance(mark, Dimension) and mark.form != "angle"}
        first = "Thread" if thread_of(shape.manufacturing) else "Teeth" if shape.features else "Data"
        first = "Lobes" if shape.manufacturing.contoured else first
        rows = data.data_rows(self._table, drawn, self._settings, first=first)
        entries = {**self._entries, **self._settings.fields}
        material = [(data.words(key), "", entries[key]) for key in ("material", "heat_treatment") if entries.get(key)]
        rows += [("Material",), *material] if rows and material and shape.features else []
        return tables.tables(rows, tables.fitted_widths(rows, (52, 12, 48)), tallest) if rows else []

    def _frame(self) -> str:
        left = self._shape.extent[0]
        origin = f"{self._settings.length(abs(left))} {'right' if left <= 0 else 'left'} of the left end"
        return f"Its +Z points to the right, and z = 0 lies {origin}."

    def _usual_tolerances(self) -> Iterator[str]:
        """Yield the tolerances on the places of whatever carries load, where a dimension cannot hold them."""
        shape, settings = self._shape, self._settings
        places: list[tuple[str, Pins | Holes]] = [("pin", each) for each in shape.blank.pins if isinstance(each, Pins)]
        for holes in (each for each in shape.blank.cuts if isinstance(each, Holes)):
            if is_groove(shape, holes):
                places.append(("groove", holes))
            elif shape.manufacturing.contoured and shape.fit("hole", 2 * holes.radius):
                places.append((f"hole of Ø{settings.length(2 * holes.radius)}", holes))
        for what, pattern in places:
            zone_size = settings.length(position_tolerance(pattern))
            yield f"The axis of each {what} lies within Ø{zone_size} of its true place on the circle."
        if shape.manufacturing.contoured:
            inside = settings.length(outline_tolerance(shape))
            yield f"The lobes' outline may lie up to {inside} inside the true one, about A, and nowhere outside it."

    def _notes(self) -> Block:
        shape, settings, block = self._shape, self._settings, Block()
        sentences = ["Break sharp edges, but for those of flanks." if shape.zones else "Break sharp edges."]
        if any(isinstance(cut, Holes | Pins | Pocket | Keyway) and cut.count > 1 for cut in shape.patterns):
            sentences.append(
                "Patterns are evenly spaced round the axis, unless an angle between their members is given."
            )
        sentences += dict.fromkeys(self._usual_tolerances()) if settings.usual_fits else ()
        if shape.cams or any(is_groove(shape, cut) for cut in shape.patterns):
            what, finish = "cams" if shape.cams else "grooves", settings.finish(settings.fit_roughness / 2)
            sentences.append(f"The {what} are {finish} or finer.")
        if self._keyways:
            sentences.append("Keyways that are milled from outside have round ends.")
        for zone in shape.zones:
            if zone.spline and zone.spline.designation:
                where = "in the bore" if zone.internal else f"on Ø{settings.length(2 * zone.region.bounds[3])}"
                sentences.append(f"The spline {where} is {zone.spline.designation}.")
        if shape.zones:
            sentences.append(f"The 3D model has the form of the flanks. {self._frame()}")
        if data.model_is_outside_limits(self._table):
            sentences.append("The model's tooth thickness is outside the limits. Cut to the limits in the table.")
        if self._rated and shape.features and not shape.manufacturing.contoured:
            sentences.append(
                f"The roots of the teeth are {settings.finish(1000 * self._rated.root_roughness, 'Rz')} or finer."
            )
        if shape.mounting:
            sentences.append("Cut and check the teeth from the face that the mounting distance ends on.")
        if shape.mounting and (named := shape.manufacturing.mounting) and abs(named[1] - shape.mounting[1]) > SAME:
            beyond = settings.length(abs(named[1] - shape.mounting[1]))
            sentences.append(
                f"That face lies {beyond} behind the back that the tables count from, which a step covers."
            )
        has_limits = data.has_thickness_limits(self._table) or (shape.manufacturing.contoured and settings.usual_fits)
        if shape.features and not has_limits:
            what = "thread" if thread_of(shape.manufacturing) else "teeth"
            sentences.append(
                f"The thickness of the {what} has no limits yet. Agree them; the nominal size is the greatest."
            )
        sentences += [*shape.manufacturing.notes, *filter(None, [settings.fields.get("note")])]
        block.add(*symbols.roughness_sign(2 + 3.5j, settings.finish(settings.roughness)))
        block.add(Text("on all faces that have no sign of their own", complex(block.bounds[1].real + 2, 7.8)))
        block.add(*tables.notes(sentences, title_block.WIDTH - 5), Room(box(0, title_block.WIDTH - 5 + 1j)))
        return block
