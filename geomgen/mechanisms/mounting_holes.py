"""The holes by which a straight part, such as a rack, is bolted and dowelled to its bed."""

import math
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field

from geomgen.bodies.cuts import HoleRow
from geomgen.design.keys import Auto, Count, Size, about
from geomgen.design.part_tables import Recess, Thread
from geomgen.design.remedies import Refusal, auto, less, more, rounded
from geomgen.design.solution import Figure, mm
from geomgen.standards.screws import nearest_bolt, thread_sizes

_CLEARANCE = 1.1  # a bolt's hole, over its diameter
_WALL = 0.1  # the least beside a hole, over its diameter
_HoleCount = Annotated[Count, Field(ge=0, le=500)]


@dataclass(frozen=True, kw_only=True)
class Room:
    """This is the bar under the teeth, in mm."""

    length: float
    whole_length: float  # with the gap to the next rack
    width: float
    back: float  # the y of its back
    height: float  # from there to the roots


@dataclass(frozen=True)
class Drilling:
    cuts: tuple[HoleRow, ...] = ()
    figures: dict[str, Figure] = field(default_factory=dict)
    worked_out: dict[str, Any] = field(default_factory=dict)


class HoleKeys(BaseModel):
    """These keys put one row of holes along the rack, about its middle."""

    model_config = ConfigDict(defer_build=True)

    _key_groups: ClassVar = {"mounting holes": "mounting_holes hole_* counterbore dowel_diameter"}

    mounting_holes: Annotated[
        Auto[_HoleCount], about("number of bolt holes, in one row along the rack; none by default", 4)
    ] = None
    hole_face: Annotated[Literal["side", "back"], about("face of the rack that the holes are drilled in", "back")] = (
        "side"
    )
    hole_diameter: Annotated[
        Auto[Size], about("diameter of the bolt holes; by default it clears a bolt a third the size of the bar", 6.6)
    ] = None
    hole_thread: Annotated[
        Auto[Thread], about('metric thread in the holes, such as "M6"; it replaces hole_diameter', "M6")
    ] = None
    hole_spacing: Annotated[
        Auto[Size], about("spacing of the holes; by default the row continues evenly into the next rack", 125.0)
    ] = None
    hole_height: Annotated[
        Auto[Size], about("height of side holes above the rack's back; by default half way to the roots", 8.0)
    ] = None
    hole_depth: Annotated[
        Auto[Size], about("depth of holes in the back; by default two diameters, if there is room", 10.0)
    ] = None
    counterbore: Annotated[
        Auto[Recess], about("counterbore of side holes, at +Z, as [diameter, depth]; none by default", [11.0, 6.5])
    ] = None
    dowel_diameter: Annotated[
        Auto[Size],
        about("diameter of two dowel holes, half way from the outer bolts to the ends; none by default", 6.0),
    ] = None

    def _drilling(self, room: Room) -> Drilling:
        self._refuse_idle_hole_keys()
        if not self.mounting_holes:
            return Drilling()
        in_back, count = self.hole_face == "back", self.mounting_holes
        bolt = nearest_bolt(min(room.width, room.height) / 3)
        usual = round(_CLEARANCE * bolt, 1)
        outer, drill = thread_sizes(self.hole_thread) if self.hole_thread else (self.hole_diameter or usual,) * 2
        widest = max(outer, self.counterbore[0] if self.counterbore else 0.0, self.dowel_diameter or 0.0)
        spacing = self.hole_spacing or room.whole_length / count
        height = self.hole_height or rounded(room.height / 2, 3)
        depth = self.hole_depth or rounded(min(2 * outer, 0.75 * room.height), 2, math.floor)
        self._require_room(room, widest, depth if in_back else height)
        first = -spacing * (count - 1) / 2
        self._require_spacing(room, widest, spacing, first)
        bolts = HoleRow(
            name="hole",
            count=count,
            first=first,
            spacing=spacing,
            radius=drill / 2,
            y=room.back if in_back else room.back + height,
            bottom=-depth if in_back else -room.width / 2,
            top=0.0 if in_back else room.width / 2,
            in_back=in_back,
            thread=self.hole_thread or "",
        )
        cuts = self._counterbored(bolts, outer, room)
        sizes = {"hole_depth": depth} if in_back else {"hole_height": height}
        sizes |= {} if self.hole_thread else {"hole_diameter": drill}
        figures = {"mounting_holes": Figure(count), "hole_face": Figure(self.hole_face)}
        figures |= {"hole_thread": Figure(self.hole_thread)} if self.hole_thread else {}
        figures |= {key: mm(size) for key, size in sizes.items()}
        figures |= {"hole_spacing": mm(spacing)} if count > 1 else {}
        figures["hole_end_distance"] = mm(room.length / 2 + first)
        if self.counterbore:
            figures |= {"counterbore_diameter": mm(self.counterbore[0]), "counterbore_depth": mm(self.counterbore[1])}
        if self.dowel_diameter:
            cuts += (self._dowels(bolts, widest, room),)
            figures |= {"dowel_diameter": mm(self.dowel_diameter), "dowel_spacing": mm(cuts[-1].spacing)}
        return Drilling(cuts, figures, sizes)

    def _counterbored(self, bolts: HoleRow, outer: float, room: Room) -> tuple[HoleRow, ...]:
        if self.counterbore is None:
            return (bolts,)
        diameter, depth = self.counterbore
        if diameter < (1 + _WALL) * outer or depth > room.width - _WALL * outer:
            usual = rounded(1.7 * outer, 2), rounded(min(outer, room.width / 2), 2)
            cause = f"a counterbore must be wider than its hole of Ø{outer:g}, and end inside the rack"
            raise Refusal(cause, counterbore=[usual, None], hole_diameter=less)
        floor = bolts.top - depth
        recess = replace(bolts, name="counterbore", radius=diameter / 2, bottom=floor, thread="")
        return replace(bolts, top=floor), recess

    def _dowels(self, bolts: HoleRow, widest: float, room: Room) -> HoleRow:
        """Return the dowel holes, which lie half way from the outer bolts to the ends."""
        assert self.dowel_diameter
        apart = (room.length / 2 + bolts.first) / 2
        if apart < (widest + self.dowel_diameter) / 2 + _WALL * widest:
            raise Refusal(
                "there is no room for the dowels between the outer holes and the ends",
                dowel_diameter=lambda value: [*less(value)[:4], None],
                hole_spacing=less,
                mounting_holes=_fewer,
            )
        first = bolts.first - apart
        radius = self.dowel_diameter / 2
        return replace(bolts, name="dowel-hole", count=2, first=first, spacing=-2 * first, radius=radius, thread="")

    def _require_room(self, room: Room, widest: float, reach: float) -> None:
        """Refuse holes that break out of the bar. `reach` is their depth in the back, or their height in the side."""
        margin = widest * (0.5 + _WALL)
        if self.hole_face == "back":
            fits = margin <= room.width / 2 and reach <= room.height - _WALL * widest
        else:
            fits = margin <= reach <= room.height - margin
        if not fits:
            raise Refusal(
                f"holes of Ø{widest:g} leave too little wall in the bar under the teeth, which is {room.height:.4g} mm "
                f"high and {room.width:g} mm wide",
                hole_height=auto,
                hole_depth=auto,
                hole_diameter=less(self.hole_diameter or widest)[:-1] if not self.hole_thread else [],
                hole_thread=["M12", "M8", "M6", "M4", "M3", "M2", None] if self.hole_thread else [],
                pitch_height=more(-room.back),
                counterbore=auto,
                dowel_diameter=auto,
                mounting_holes=[0],
            )

    def _require_spacing(self, room: Room, widest: float, spacing: float, first: float) -> None:
        """Refuse holes that are too near each other or the ends. `first` is the x of the first."""
        crowded = first < 0 and spacing < widest * (1 + _WALL)
        if crowded or room.length / 2 + first < widest * (0.5 + _WALL):
            cause = "run into each other" if crowded else f"do not fit on a rack that is {room.length:.6g} mm long"
            raise Refusal(f"the holes {cause}", hole_spacing=auto, mounting_holes=_fewer, hole_diameter=less)

    def _refuse_idle_hole_keys(self) -> None:
        given = [key for key, field in HoleKeys.model_fields.items() if getattr(self, key) != field.default]
        if given and self.mounting_holes is None:
            raise Refusal("it has no use without mounting_holes", **{given[0]: []}, mounting_holes=[4, 2, 1])
        if self.hole_diameter and self.hole_thread:
            raise Refusal("give a hole's diameter or its thread, not both", hole_diameter=auto, hole_thread=auto)
        others = ("hole_height", "counterbore") if self.hole_face == "back" else ("hole_depth",)
        if idle := [key for key in others if key in given]:
            ladders: dict[str, Any] = dict.fromkeys(idle, auto)
            raise Refusal(f"holes in the {self.hole_face} have no such size", **ladders, hole_face=["side", "back"])


def _fewer(count: int) -> list[int]:
    return [count * eighths // 8 for eighths in (7, 6, 4, 2, 1, 0)]
