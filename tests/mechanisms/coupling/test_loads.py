import math
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from geomgen import Coupling
from geomgen.analysis import hertz
from geomgen.analysis.material import Material
from geomgen.geometry.arrays import move
from geomgen.mechanisms.coupling import crowns
from geomgen.mechanisms.coupling.contact import Crowned, Grid, Loaded
from geomgen.mechanisms.coupling.loads import Loads
from geomgen.mechanisms.coupling.rings import Rings
from geomgen.mechanisms.coupling.springs import spring_forces
from geomgen.mechanisms.coupling.tilting import Barrel
from tests.support.refusals import assert_refused

# The marine coupling of Popov, Savenkov and Popova (2013).
MARINE = {"module": 5, "teeth": 50, "face_width": 50, "torque": 24079.6}
PAPER = {"crown_radius": 3000, "pair_compliance": 5.5e-6}
MEAN, TILTS = 4100, (0.005, 0.0087)


@cache
def built(tilt, **keys):
    return Coupling(**MARINE | keys, misalignment=math.degrees(tilt)).build()


def engagement(**keys):
    design = Coupling(**MARINE | {"misalignment": 0.5} | keys)
    rings = Rings(design, math.radians(design.misalignment))
    barrel = rings.barrel()
    return design._duty().engagement(*rings.cut(barrel, rings.sleeve_tip(barrel, rings.rated), 0.3))


def test_the_closed_form_gives_the_papers_figures():
    slight, great = (built(tilt, **PAPER).report.values for tilt in TILTS)
    assert slight["mean_tooth_force"] == pytest.approx(MEAN, rel=1e-5)
    assert slight["closed_form_max_force"] == pytest.approx(7768, abs=1)
    assert slight["noise"][0] == pytest.approx(5.55, abs=0.005)
    assert slight["closed_form_half_angle"] == 90
    # The paper prints 51° and 11,643 N, which do not follow from its own equations.
    assert great["closed_form_half_angle"] == pytest.approx(48.05, abs=0.005)
    assert great["closed_form_max_force"] == pytest.approx(12374, abs=1)
    assert great["loaded_teeth"][:2] == [26, 26]
    gaps = great["closed_form_gaps"]
    assert max(gaps) == pytest.approx(3000 * 0.0087**2 / (2 * math.cos(math.radians(20))), rel=0.02)


@pytest.mark.parametrize(
    ("keys", "peaks"),
    [(PAPER, (1.87, 2.91)), ({"crown": "popov-table"}, (1.49, 2.25)), ({"crown": "popov"}, (1.28, 1.64))],
)
def test_the_spring_model_and_the_loaded_contact_load_the_same_teeth(keys, peaks):
    for tilt, peak in zip(TILTS, peaks, strict=True):
        values = built(tilt, **keys | {"pair_compliance": 5.5e-6}).report.values
        assert values["spring_model_max_force"] / MEAN == pytest.approx(peak, rel=0.005)
        assert np.mean(values["spring_model_tooth_forces"]) == pytest.approx(MEAN, rel=1e-5)
        assert np.corrcoef(values["spring_model_tooth_forces"], values["tooth_forces"])[0, 1] > 0.98


def test_the_spring_model_of_a_crown_too_sharp_to_make():
    barrel = engagement().barrel
    sharp, phi = replace(barrel, crown=crowns.circular(barrel.toothing, 41)), np.arange(-25, 25) * math.pi / 50
    peaks = [spring_forces(sharp, tilt, MEAN, 5.5e-6, phi).max() / MEAN for tilt in TILTS]
    assert peaks == pytest.approx([1.04, 1.11], rel=0.01)


def test_teeth_in_line_share_equally_and_press_as_a_hertz_strip():
    values = built(0.0, crown_radius=150).report.values
    for key in ("tooth_forces", "spring_model_tooth_forces", "closed_form_tooth_forces"):
        assert values[key] == pytest.approx([MEAN] * 50, rel=1e-5)
    assert values["bending_moment"] == values["bending_moment_with_friction"] == 0
    height = (130**2 - (built(0.0, crown_radius=150).report.design["sleeve_tip_diameter"] / 2) ** 2) / 234.923
    half_width, pressure = hertz.strip(math.cos(math.radians(20)) / 150, MEAN / height, Material())
    # The teeth are stiffer low down. The lowest quarter carries 8 % over the mean, and pressure goes as its root.
    assert values["max_contact_pressure"] == pytest.approx(math.sqrt(1.08) * pressure, rel=0.005)
    # The end of the patch is placed within a cell, which is 15 % of the half width long.
    assert values["contact_reach"] == pytest.approx(half_width, rel=0.025)


def test_a_given_compliance_is_that_of_a_pair_in_line():
    own = Crowned(engagement()).own_compliance
    for wanted in (0.6 * own, 3 * own):
        contact = Crowned(engagement(pair_compliance=wanted)).at(0.0).contact
        assert contact.approach / MEAN == pytest.approx(wanted, rel=0.02)


def test_hard_flanks_on_the_same_springs_come_to_rigid_kinematics():
    class Band(Barrel):
        """The reference lets contact go 0.8 modules either side of the pitch circle."""

        def top(self, z):
            return 129 + 0 * z

    hard = engagement(**PAPER, elastic_modulus=1e8)
    hard = replace(hard, barrel=Band(**vars(hard.barrel) | {"form_radius": 121}), sleeve_tip=120.0)
    crowned = Crowned(hard, grid=Grid(12, 16))
    assert [crowned.at(tilt).contact.pair_forces.max() / MEAN for tilt in TILTS] == pytest.approx(
        [1.76, 2.59], rel=0.01
    )


@pytest.mark.parametrize("keys", [{"crown_radius": 3000}, {"crown": "popov"}])
def test_it_converges_as_the_grid_is_refined(keys):
    whole, found = engagement(**keys), []
    for grid in (Grid(12, 4, 12), Grid(24, 8, 12), Grid(48, 16, 12)):
        loaded = Crowned(whole, grid=grid).at(0.0087)
        found.append([loaded.contact.pair_forces.max(), loaded.peaks().max()])
    coarse, usual = np.abs(np.array(found[:2]) / found[2] - 1)
    assert np.all(usual < [0.007, 0.02])
    assert np.all(usual < coarse)


def test_the_compliance_is_that_of_a_solid_model():
    """CalculiX 2.20, the whole hub in 20-node bricks, gave these deflections (µm) under two lobes of ramped load."""
    hub, places = engagement(crown_radius=3000).teeth[0], 2 * math.pi * np.arange(50) / 50
    z, radius = np.meshgrid(np.linspace(-24.5, 24.5, 50), np.linspace(121.4, 129.5, 8))
    ramps = np.maximum(np.sign(np.cos(places))[:, None] * z.ravel() - 2, 0)
    forces = 12000 * np.maximum(np.cos(2 * places) + 0.1, 0)[:, None] * ramps / ramps.sum(axis=1, keepdims=True)
    sums, each = forces @ hub.waves(z.ravel()), np.arange(50)
    (within,) = hub.within_teeth(radius.reshape(1, -1), z.reshape(1, -1))
    work = np.sum(forces @ within * forces, axis=1)
    work += np.einsum("wij,jw,iw->i", hub.body(50)[:, abs(each[:, None] - each)], sums, sums)
    ratios = 1000 * work[[0, 4, 6]] / forces[[0, 4, 6]].sum(axis=1) / [29.13, 19.41, 10.09]
    # Flattening, which is left out here, adds 3 %. The series also keeps the end faces flat. That costs up to 8 % under
    # a tilting load, as tests/analysis/test_solid_tooth.py shows.
    assert ratios == pytest.approx([0.919, 0.938, 0.984], abs=0.002)


def test_the_moments_on_the_shafts():
    values = built(0.005, **PAPER).report.values
    forces, places = np.array(values["tooth_forces"]), 2 * math.pi * np.arange(50) / 50
    # A force that is square to the axis bends it by its height above the centre.
    heights = np.nan_to_num(np.array(values["contact_positions"], dtype=float)) - 125 * 0.005 * np.cos(places)
    assert values["bending_moment"] == pytest.approx(
        abs(np.sum(forces * heights * np.exp(1j * places))) / 1000, rel=0.02
    )
    # With a sharp crown the loads are even, and friction gives the handbook's 2 μ T / (π cos α).
    values = built(0.0005, crown_radius=200, friction=0.2).report.values
    expected = 2 * 0.2 * 24079.6 / (math.pi * math.cos(math.radians(20)))
    assert values["bending_moment_with_friction"] == pytest.approx(expected, rel=0.02)


def test_contact_at_the_ends_of_the_teeth_is_a_warning():
    assert [check.name for check in built(0.0087, **PAPER).report.warnings] == ["edge_contact"]
    assert not built(0.005, **PAPER).report.warnings
    assert [check.name for check in built(0.005, crown_radius=3000, sleeve_width=30).report.warnings] == [
        "sleeve_width",
        "edge_contact",
    ]


def test_a_torque_beyond_small_deflections_is_a_warning():
    assert "overload" in [check.name for check in built(0.005, torque=1e9).report.warnings]


def test_a_stress_beyond_any_steel_is_a_warning():
    def warning(report):
        return next((check.message for check in report.warnings if check.name == "steel_strength"), "")

    sharp = built(0.0, crown_radius=120, torque=5e6).report
    assert f"the contact stress is {sharp.values['max_contact_pressure']:.0f} MPa" in warning(sharp)
    flat = built(0.0, crown_radius=3000, torque=2e6).report
    assert f"the root stress is {max(flat.values['root_stress']):.0f} MPa" in warning(flat)
    assert "contact stress" not in warning(flat)
    assert not warning(built(0.005, **PAPER).report)


@pytest.mark.parametrize("tip", [400.9, 400.4])
def test_teeth_that_the_tilt_draws_out_of_the_sleeve_carry_no_load_there(tip):
    keys = {"module": 1, "teeth": 400, "face_width": 4, "misalignment": 5, "sleeve_tip_diameter": tip}
    loaded = Crowned(engagement(**keys, torque=2e5)).at(math.radians(5))
    on_sleeve = loaded.contact.cells.radii[1][loaded.contact.forces > 0]
    # The gap rises steeply beyond the sleeve's tips, so even this great a load gets only a little past them.
    assert on_sleeve.min() > tip / 2 - 0.02
    assert np.isfinite(loaded.reaches()).all()


@pytest.mark.parametrize("teeth", [192, 4800])
def test_a_tooth_at_the_place_of_an_unloaded_solved_one_carries_nothing(teeth):
    solved = SimpleNamespace(
        contact=SimpleNamespace(pair_forces=np.arange(32) % 2.0), places=np.arange(64) * math.pi / 32
    )
    hub = SimpleNamespace(barrel=SimpleNamespace(toothing=SimpleNamespace(teeth=teeth)), mean_force=1.0)
    loads = Loads(SimpleNamespace(engagement=hub, at=lambda tilt, turn: solved), 0.01, 0.0, None)
    assert np.count_nonzero(loads.forces) == teeth - 32


def test_the_peak_between_two_equal_columns_is_put_back():
    parabola = np.tile((100 - (np.arange(8.0) - 3.5) ** 2)[None, :, None], 4)
    cells = SimpleNamespace(width=np.ones((1, 8, 4)))
    contact = SimpleNamespace(pressures=parabola, forces=parabola, cells=cells, step=1.0, at_ends=np.zeros((1, 2)))
    assert Loaded(contact, np.zeros(1)).peaks() == pytest.approx([100])


def test_half_the_teeth_stand_for_all():
    whole = engagement()
    even, odd = (Crowned(whole, grid=Grid(16, 4, count)).at(0.0087).contact.pair_forces.max() for count in (40, 41))
    assert even == pytest.approx(odd, rel=0.005)


def off_surface(part, points):
    """The greatest distance of points from a part's exported flanks."""
    from scipy.spatial import KDTree

    cloud = part.flank_points(21, 41)
    nearest = cloud[KDTree(cloud[:, :3]).query(points)[1]]
    return np.abs(np.sum((points - nearest[:, :3]) * nearest[:, 3:], axis=1)).max(), nearest[:, 3:]


@pytest.mark.parametrize("seed", range(8))
def test_the_load_case_balances_the_torque_on_the_exported_flanks(seed):
    random = np.random.default_rng(seed)
    module, teeth = random.choice([1.0, 4.0]), (24, 33, 40, 75, 140, 31, 60, 28)[seed]
    torque = module**3 * teeth**2 * random.uniform(0.005, 0.2) if seed else None
    model = Coupling(
        module=module,
        teeth=teeth,
        face_width=module * random.uniform(5, 9),
        misalignment=random.choice([0, 0.3, 1.5]) if seed else 0.5,
        crown=str(random.choice(["circular", "popov-table"])),
        rotation=random.uniform(0, 90),
        torque=torque,
    ).build()
    results = model._solved.solution.results
    case, frames = results.load_case(), {place.name: place.matrix for place in model.placements}
    assert ("stand-in" in case.description) == (torque is None)
    for load in case.loads:
        distance, normals = off_surface(model.parts[load.placement], load.points)
        assert distance < 2e-3 * module
        assert np.all(np.sum(normals * load.forces, axis=1) < -0.99 * np.linalg.norm(load.forces, axis=1))
        paths = np.concatenate(results.contact_paths()[load.placement])
        assert off_surface(model.parts[load.placement], paths)[0] < 2e-3 * module
    hub, sleeve = case.loads
    apart = np.linalg.norm(move(frames["hub"], hub.points) - move(frames["sleeve"], sleeve.points), axis=1)
    assert apart.max() < 1.1 * model.report.values["backlash"] + model.report.values["end_drop"]
    if torque:
        assert np.cross(sleeve.points, sleeve.forces).sum(axis=0)[2] / 1000 == pytest.approx(torque, rel=1e-6)
    assert all(np.isfinite(series.y).all() for plot in results.plots() for series in plot.series)
    adjusted = results.adjustment.motion(math.radians(model.report.design["rotation"]), results.adjustment.value)
    assert adjusted[0].matrix == pytest.approx(frames["hub"])


def test_refusals():
    assert_refused(Coupling, MARINE | {"misalignment": 1, "backlash": 0.1}, r"jam .* the limit is 0\.\d+°")
    assert_refused(Coupling, MARINE | {"pair_compliance": 1e-7}, "flattening of the flanks alone")
    assert_refused(Coupling, MARINE | {"torque": None, "misalignment": 2, "sleeve_width": 5}, "runs out of the sleeve")


def test_load_keys_without_a_torque_are_pointed_out():
    report = Coupling(module=5, teeth=50, face_width=50, pair_compliance=5e-6).build().report
    assert [check.name for check in report.warnings] == ["pair_compliance"]
    assert "max_tooth_force" not in report.values
