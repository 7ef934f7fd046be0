"""A stand-in load for a gear that has no mate: a unit torque along one line on one tooth."""

import math
from contextlib import suppress

import numpy as np

from geomgen.analysis.material import Material
from geomgen.design.fe_setup import FeSetup, RootStress
from geomgen.design.results import Load, LoadCase, Results
from geomgen.geometry.arrays import cross, length, unit
from geomgen.geometry.patches import Flank
from geomgen.mechanisms.involute.wheel import Wheel

_TORQUE = 1000.0  # N·mm
_CONTACT_RATIO = 1.6
_HALF_WIDTH = 0.05  # modules, of the strip that the load is spread over
_POINTS = 32


def lone_results(wheel: Wheel) -> Results:
    return Results(load_case=lambda: _load_case(wheel), fe_setup=lambda: _fe_setup(wheel))


def _load_radius(wheel: Wheel) -> float:
    """Return the outer point of single contact, or the middle of a flank too short to have one."""
    toothing = wheel.toothing
    tip, form = toothing.roll(wheel.tip.radius), toothing.roll(wheel.cut.form_radius)
    below_tip = min((_CONTACT_RATIO - 1) * toothing.base_pitch, abs(tip - form) / 2)
    return float(toothing.radius_at(tip - toothing.outwards * below_tip))


def _load_case(wheel: Wheel) -> LoadCase:
    radius, u, v = _load_radius(wheel), np.linspace(0, 1, 513), np.linspace(0, 1, 2 * _POINTS + 1)
    runs = []
    for flank in (patch for patch in wheel.teeth.patches() if patch.working and patch.flank is Flank.LEFT):
        radii = length(flank.surface(u, np.zeros(1))[:, :2])
        at = np.interp([radius], np.sort(radii), u[np.argsort(radii)])
        line = flank.surface(at, v)
        runs.append((line[1::2], flank.normals(at, v[1::2]), np.diff(line[::2], axis=0)))
    points, normals, steps = (np.concatenate(run) for run in zip(*runs, strict=True))
    forces = -normals * _TORQUE / abs(cross(points, normals)[:, 2].sum())
    half_width = _HALF_WIDTH * wheel.toothing.module
    pressures = 2 * length(forces) / (math.pi * half_width * length(steps))
    half_axes = np.stack([steps / 2, half_width * unit(cross(normals, steps))], axis=1)
    description = (
        f"a stand-in unit torque of {_TORQUE / 1000:g} N·m on one left flank, spread evenly along the face at "
        f"diameter {2 * radius:.6g}, where single contact ends at a contact ratio of {_CONTACT_RATIO}"
    )
    return LoadCase(description, Material(), (Load("gear", "gear", points, forces, pressures, half_axes),))


def _fe_setup(wheel: Wheel) -> FeSetup:
    """Return the analytic root stress to compare with.

    ISO 6336 loads a helical tooth along a slanted line, so only a spur gear has its figure.
    """
    from geomgen.analysis.iso6336_form import NoRootFormError
    from geomgen.mechanisms.involute.root_forms import root_form

    toothing = wheel.toothing
    with suppress(NoRootFormError):
        if not toothing.helix_angle:
            form = root_form(wheel.cut, 2 * _load_radius(wheel))
            nominal = _TORQUE / (toothing.radius * wheel.finish.face_width * toothing.module)
            stress = nominal * form.form_factor * form.stress_correction
            analytic = RootStress("gear", stress, "ISO 6336-3, method B, without rim factor")
            return FeSetup(root_stresses=(analytic,), line_contact=True)
    return FeSetup(line_contact=True)
