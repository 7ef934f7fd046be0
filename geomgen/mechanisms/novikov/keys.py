"""The keys of a double-arc rack. Their defaults are Petrovsky's elementary rack."""

import math
from typing import Annotated, Any, ClassVar

from pydantic import Field

from geomgen.design.keys import Angle, Auto, Modules, about
from geomgen.mechanisms.base import Design
from geomgen.mechanisms.novikov.arc_rack import ArcRack, completed

Radius = Annotated[Modules, Field(ge=0.1, le=5)]
Offset = Annotated[Modules, Field(ge=-3, le=3)]
Lean = Annotated[Angle, Field(ge=1, le=45)]


class ArcRackDesign(Design):
    _key_groups: ClassVar = {"basic rack": "head_* foot_* contact_angle transition_angle"}

    head_radius: Annotated[Radius, about("radius ρ_a of the rack's convex head arc", 0.7)] = 0.7
    foot_radius: Annotated[Radius, about("radius ρ_f of the rack's concave foot arc", 0.75)] = 0.75
    contact_angle: Annotated[
        Angle, Field(ge=10, le=50), about("pressure angle α_k of the rack at the points of contact", 27.5)
    ] = 27.5
    transition_angle: Annotated[
        Lean, about("pressure angle α_l of the rack's straight transition between the arcs", 7.5)
    ] = 7.5
    head_start_angle: Annotated[
        Auto[Lean], about("pressure angle α_d at which the rack's head arc starts; by default α_l + 2.5°", 10.0)
    ] = None
    head_center_height: Annotated[Offset, about("height of the head arc's centre above the rack's pitch line", 0.0)] = (
        0.0
    )
    foot_center_height: Annotated[
        Auto[Offset],
        about("height of the foot arc's centre above the rack's pitch line; by default ρ_f sin α_l", 0.098),
    ] = None
    foot_center_offset: Annotated[
        Offset, about("distance of the foot arc's centre beyond the middle of the rack's tooth space", 0.0)
    ] = 0.0
    root_radius: Annotated[
        Auto[Radius], about("radius of a fillet below the rack's foot arc; by default there is no fillet", 0.4)
    ] = None
    dedendum: Annotated[
        Auto[Radius], about("dedendum of the rack; by default it follows from the foot arc and any fillet", 0.62)
    ] = None

    def _rack(self) -> ArcRack:
        lean = math.radians(self.transition_angle)
        height = self.foot_radius * math.sin(lean) if self.foot_center_height is None else self.foot_center_height
        start = math.radians(self._head_start())
        arcs = ArcRack(
            self.head_radius, self.foot_radius, math.radians(self.contact_angle), lean, start,
            self.head_center_height, height, self.foot_center_offset, self.foot_radius, self.foot_radius - height,
        )  # fmt: skip
        return completed(arcs, self.root_radius, self.dedendum)

    def _head_start(self) -> float:
        """Return the angle at which the head arc starts.

        A foot that ends on the pitch line leaves the transition no length unless the head starts further up.
        """
        return self.head_start_angle or self.transition_angle + (2.5 if self.foot_center_height is None else 0.0)

    def _rack_keys(self) -> dict[str, Any]:
        rack = self._rack()
        return {
            "head_start_angle": self._head_start(),
            "foot_center_height": rack.foot_height,
            "root_radius": rack.root_radius,
            "dedendum": rack.dedendum,
        }
