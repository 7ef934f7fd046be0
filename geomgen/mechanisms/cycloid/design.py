"""A cycloid drive: its parts, how they run, and what the shop needs of them."""

from typing import ClassVar

from geomgen.design.manufacturing import Manufacturing, iso_fit
from geomgen.design.results import Results
from geomgen.design.solution import Figure, Solution, degrees, mm
from geomgen.mechanisms.cycloid.keys import CycloidKeys
from geomgen.mechanisms.cycloid.parts import Drive
from geomgen.mechanisms.cycloid.results import Running
from geomgen.mechanisms.cycloid.verdict import fe_setup, rated
from geomgen.mechanisms.endurance import require_torque
from geomgen.mechanisms.power import nominal_torque
from geomgen.report import Check, Verdict

_HEADLINE = ("ratio", "tip_diameter", "angular_backlash", "output_torque", "efficiency")
_WALLS = ("to the roots", "to the bore", "between holes")


class Cycloid(CycloidKeys):
    """An `eccentric` rolls one or two of `disc` inside a `ring` of `pin`, and they turn the `flange` by its pins."""

    kind: ClassVar[str] = "cycloid"
    _noun: ClassVar[str] = "cycloid drive"

    def _solve(self) -> Solution:
        torque = nominal_torque(self.torque, self.power, self.speed)
        require_torque(torque, self.application_factor)
        drive = Drive(self)
        parts = {name: self._properties(name) for name in ("disc", "pin", "flange")}
        running = Running(drive, {name: each.elastic for name, each in parts.items()}, torque)
        verdict, stresses = rated(running, parts)
        peak, wall = self.application_factor * (torque or 0.0), drive.discs.least_wall
        walls = f"the thinnest is {wall:.3g} mm, beside holes of Ø{drive.hole:g}"
        discs = "one disc" if self.discs == 1 else "two discs"
        title = f"Cycloid drive, {self.pins} pins on Ø{self.pin_circle_diameter:g}, {discs}"
        return Solution(
            parts=drive.bodies(),
            motion=drive.placements,
            figures=self._figures(drive) | running.figures() | stresses,
            checks=(Check("wall_at_holes", not drive.thin_walled, walls), *running.checks()),
            worked_out={
                "axial_gap": drive.gap,
                "pin_support": drive.support,
                "outer_diameter": drive.outer_diameter,
                "disc_bore": drive.disc_bore,
                "cam_diameter": drive.cam,
                "eccentric_bore": drive.eccentric_bore.diameter,
                "output_pins": drive.holes,
                "output_circle_diameter": drive.circle,
                "output_pin_diameter": drive.output_pin,
                "flange_thickness": drive.flange_thickness,
                "flange_bore": drive.flange_bore.diameter,
            },
            manufacturing=lambda: self._manufacturing(drive),
            results=Results(
                running.load_case, running.plots, running.contact_paths, fe_setup=lambda: fe_setup(running)
            ),
            verdict=Verdict(title, _HEADLINE) | verdict,
            torques={"eccentric": peak, "flange": peak * drive.ideal.lobes} if torque else {},
            transmission=running.transmission,
        )

    def _figures(self, drive: Drive) -> dict[str, Figure]:
        outline = drive.outline
        return {
            "ratio": Figure(drive.ratio),
            "lobes": Figure(outline.lobes),
            "shortening_factor": Figure(drive.ideal.shortening),
            "tip_diameter": mm(2 * outline.tip_radius),
            "root_diameter": mm(2 * outline.root_radius),
            "least_lobe_radius": mm(outline.sharpest_radius),
            "radial_clearance": mm((self.backlash + self.circle_relief) / 2),
            "hole_diameter": mm(drive.hole),
            "wall_at_holes": Figure(list(drive.walls.values()), "mm", _WALLS),
            "ring_bore": mm(drive.ring_bore),
            "pin_length": mm(2 * drive.pin_top),
            "flange_diameter": mm(drive.flange_diameter),
        }

    def _manufacturing(self, drive: Drive) -> dict[str, Manufacturing]:
        outline, throw = drive.outline, {"eccentricity": mm(self.eccentricity)}
        lobes = {
            "lobes": Figure(outline.lobes),
            "generating_pins": Figure(self.pins),
            "generating_circle_diameter": mm(2 * outline.circle_radius),
            "generating_pin_diameter": mm(2 * outline.pin_radius),
            "tip_diameter": mm(2 * outline.tip_radius),
            "root_diameter": mm(2 * outline.root_radius),
            "first_hole_from_lobe": degrees(drive.hole_angle),
        }
        turned_over = "Mark lobe 1 on this face. The second disc is fitted turned over, with hole 1 on the same pin."
        seats = _pin_table(self.pins, self.pin_circle_diameter, self.pin_diameter)
        output = _pin_table(drive.holes, drive.circle, drive.output_pin)
        sheets = {
            "eccentric": Manufacturing(
                throw | {"cams": Figure(self.discs), "cam_diameter": mm(drive.cam)} | drive.eccentric_bore.figures(),
                turned=True,
                notes=("The cams stand 180° apart.",) * (self.discs - 1),
            ),
            "disc": Manufacturing(
                lobes | throw,
                contoured=True,
                fits=tuple(iso_fit("hole", drive.hole, "H7")),
                notes=(turned_over,) * (self.discs - 1),
            ),
            "ring": Manufacturing(
                seats, turned=True, notes=("Bore both halves together.",) * (drive.support == "ends")
            ),
            "flange": Manufacturing(output | drive.flange_bore.figures()),
            "pin": Manufacturing(bought=f"Hardened roller Ø{self.pin_diameter:g} × {2 * drive.pin_top:g}"),
        }
        if drive.has_bearing:
            sheets["bearing"] = Manufacturing(
                bought=f"Bearing {drive.cam:g} × {drive.disc_bore:g} × {self.face_width:g}"
            )
        return sheets


def _pin_table(count: int, circle: float, diameter: float) -> dict[str, Figure]:
    return {"pins": Figure(count), "circle_of_pins": mm(circle), "diameter_of_pins": mm(diameter)}
