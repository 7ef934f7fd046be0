"""The figures, checks and drawing tables of a worm and its wheel."""

import math
from dataclasses import dataclass

import numpy as np

from geomgen.bodies.blank import Blank
from geomgen.bodies.body import Body
from geomgen.design.manufacturing import Manufacturing
from geomgen.design.solution import Figure, degrees, handedness, mm, side_by_side
from geomgen.generation.worm_wheel import Contact, Wheel
from geomgen.geometry.meridian import Segment
from geomgen.geometry.thread_forms import WormFlank
from geomgen.geometry.threads import Thread
from geomgen.mechanisms.bores import Bore
from geomgen.mechanisms.gearing.running import smoothness_check
from geomgen.mechanisms.involute.pairing import named
from geomgen.mechanisms.involute.wheel import pointed_tip_check
from geomgen.report import Check


def wheel_tip_check(wheel: Wheel) -> Check:
    return pointed_tip_check(wheel.tip_thickness, wheel.hob.flank.module)


def _angles_note(flank: WormFlank) -> str:
    whose = "the tool's" if flank.form in ("ZN", "ZK") else "square to the reference helix"
    return f"The thread's section shows the axial pressure angle. The table's normal pressure angle is {whose}."


@dataclass(frozen=True, kw_only=True)
class Drive:
    """The drive is the finished pair."""

    flank: WormFlank
    thread: Thread
    wheel: Wheel
    bores: tuple[Bore, Bore]
    shift: float
    backlash: float  # normal, mm
    contact: Contact
    cut_back: float  # the wheel's tips, mm

    @property
    def conjugate(self) -> bool:
        """This tells whether the parts touch along all the lines on which the hob cut."""
        return self.wheel.hob.flank is self.flank and self.thread.length >= self.contact.length

    def wheel_body(self) -> Body:
        rim, bore = self.wheel.rim, self.bores[1]
        inner, end = bore.diameter / 2, rim.width / 2
        blank = Blank([(inner, -end), *rim.tips(), (inner, end)], cuts=bore.cuts(-end, end))
        return Body(blank, (self.wheel.spaces(),))

    def figures(self) -> dict[str, Figure]:
        own = {"ratio": Figure(self.wheel.hob.teeth / self.flank.starts), "contact_length": mm(self.contact.length)}
        own |= {"contact_ratio": Figure(self.contact.ratio)} if self.conjugate else {}
        return (
            own | self._shared() | self._lead() | self._throat() | side_by_side(worm=self._worm(), wheel=self._wheel())
        )

    def checks(self) -> tuple[Check, ...]:
        length, tip = self.thread.length, self.thread.thickness(self.thread.outer_radius)
        undercut = Check("undercut", True, "none")
        if found := self.wheel.undercut():
            where = f"over {100 * found[0]:.0f} % of the face width, up to Ø{2 * found[1]:.5g}"
            advice = "more shift, a greater pressure angle or a narrower face avoid it"
            undercut = Check("undercut", False, f"the hob undercuts each flank {where}; {advice}")
        contact = f"the worm is {length:.5g} mm long, and the contact would run over {self.contact.length:.4g} mm"
        checks: tuple[Check, ...] = (
            *named("worm", [pointed_tip_check(tip, self.flank.module)]),
            *named("wheel", [wheel_tip_check(self.wheel), undercut]),
            Check("worm_length", length >= self.contact.length, contact),
        )
        if self.cut_back > 1e-9:
            cause = "to clear the worm's root, which is rounded up to its involute"
            checks += (Check("tip", True, f"wheel: cut back {self.cut_back:.4f} mm {cause}"),)
        if self.conjugate:
            checks += (smoothness_check(self.contact.ratio),)
        return checks

    def manufacturing(self) -> dict[str, Manufacturing]:
        def measured(section: str, sizes: dict[str, Figure]) -> dict[str, Figure]:
            return {f"{section}_{key}" if key.endswith("thickness") else key: size for key, size in sizes.items()}

        flank, hob, rim = self.flank, self.wheel.hob, self.wheel.rim
        both = {
            "flank_form": Figure(flank.form),
            "hand": handedness(hob.hand),
            "axial_module": mm(flank.module),
            "normal_pressure_angle": degrees(flank.pressure_angle),
        } | self._shared()
        of_worm = {
            "starts": Figure(flank.starts),
            "mean_diameter": mm(2 * flank.radius),
            "mate_teeth": Figure(hob.teeth),
        }
        of_wheel = {"teeth": Figure(hob.teeth), "shift": Figure(self.shift), "mate_starts": Figure(flank.starts)}
        # The pitch surface is drawn as the worm's reference cylinder sweeps it, as far as the rim reaches.
        half = min(rim.width / 2, math.sqrt(flank.radius**2 - max(rim.distance - rim.outer_radius, 0) ** 2))
        edge = rim.distance - math.sqrt(flank.radius**2 - half**2)
        return {
            "worm": Manufacturing(
                of_worm | both | self._lead() | measured("axial", self._worm()),
                self.thread,
                notes=(_angles_note(flank),),
                reference=Segment((flank.radius, -self.thread.length / 2), (flank.radius, self.thread.length / 2)),
            ),
            "wheel": Manufacturing(
                of_wheel | both | self._throat() | measured("transverse", self._wheel()),
                turned=True,
                notes=("Hob the teeth with a hob of the worm's form, or mill them from the 3D model.",),
                reference=Segment.through((edge, -half), (rim.distance - flank.radius, 0.0), (edge, half)),
                mounting=(0.0, -rim.width / 2),
            ),
        }

    def _shared(self) -> dict[str, Figure]:
        return {
            "center_distance": mm(self.wheel.rim.distance),
            "lead_angle": degrees(self.flank.lead_angle),
            "normal_module": mm(self.flank.normal_module),
            "normal_backlash": mm(self.backlash),
        }

    def _lead(self) -> dict[str, Figure]:
        flank = self.flank
        own = {"ZI": {"base_diameter": 2 * flank.base_radius}, "ZK": {"grinding_diameter": 2 * flank.disc_radius}}
        return {
            "diameter_factor": Figure(2 * flank.radius / flank.module),
            "worm_fillet_radius": mm(self.thread.fillet_radius),
            "axial_pitch": mm(flank.pitch),
            "lead": mm(self.thread.lead),
            "axial_pressure_angle": degrees(math.atan(flank.slope(np.asarray(flank.radius)))),
        } | {key: mm(size) for key, size in own.get(flank.form, {}).items()}

    def _throat(self) -> dict[str, Figure]:
        hob, rim = self.wheel.hob, self.wheel.rim
        return {
            "throat_diameter": mm(2 * rim.least_radius),
            "throat_radius": mm(rim.throat_radius),
            "hob_diameter": mm(2 * hob.flank.radius),
            "hob_center_distance": mm(hob.distance),
            "hob_swivel": degrees(abs(hob.swivel)),
        }

    def _worm(self) -> dict[str, Figure]:
        thread, radius = self.thread, self.flank.radius
        return {
            "reference_diameter": mm(2 * radius),
            "tip_diameter": mm(2 * thread.outer_radius),
            "root_diameter": mm(2 * thread.inner_radius),
            "tooth_thickness": mm(thread.thickness(radius)),
            "tip_thickness": mm(thread.thickness(thread.outer_radius)),
            "face_width": mm(thread.length),
        } | self.bores[0].figures()

    def _wheel(self) -> dict[str, Figure]:
        wheel, space = self.wheel, self.wheel.space
        # A large shift takes the teeth off the reference circle.
        on_teeth = wheel.root_radius < space.sections.radius <= wheel.rim.least_radius
        return {
            "reference_diameter": mm(2 * space.sections.radius),
            "tip_diameter": mm(2 * float(wheel.rim.radius(np.asarray(wheel.rim.width / 2)))),
            "root_diameter": mm(2 * wheel.root_radius),
            "tooth_thickness": mm(space.thickness(np.zeros(1), np.full(1, 0.5))[0] if on_teeth else None),
            "tip_thickness": mm(wheel.tip_thickness),
            "face_width": mm(wheel.rim.width),
        } | self.bores[1].figures()
