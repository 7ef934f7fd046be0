import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import minimize

from geomgen import GearPair
from geomgen.analysis import hertz, load_distribution
from geomgen.analysis.material import Material
from geomgen.analysis.tooth_contact import FlankCells, FlankPairs, solve_contact
from geomgen.analysis.tooth_elasticity.compliance import ToothCompliance
from geomgen.analysis.tooth_elasticity.finite_prisms import FinitePrisms
from geomgen.analysis.tooth_elasticity.sector_mesh import Sector
from geomgen.errors import GeometryError
from geomgen.geometry.patches import Cylinder, Role
from geomgen.geometry.teeth import Strip, Teeth

STEEL = Material()
# Stands for a tooth that neither bends nor ends, so that only the half space is left.
HALF_SPACE = SimpleNamespace(
    within_teeth=lambda radius, z: 0 * radius[..., None] * z[:, None],
    waves=lambda z: 0 * z[..., None],
    depth=lambda radius: 0 * radius + 1e5,
)


def one_pair(cells):
    ends = np.array([-500.0]), np.array([500.0])
    return FlankPairs(cells, ends, (HALF_SPACE, HALF_SPACE), np.zeros((2, 1, 1)), STEEL)


def test_a_small_patch_between_rows_of_cells_is_hertzs_ellipse():
    curvatures, force, rows = (1 / 40, 1 / 10), 500.0, 61
    exact = hertz.ellipse(curvatures, force, STEEL)
    width = 8 * float(exact.minor) / rows

    def cells(along):
        z, across = np.broadcast_arrays(along[..., None], width * (np.arange(rows) - rows // 2))
        gap = (curvatures[0] * (z - 3) ** 2 + curvatures[1] * across**2) / 2
        return FlankCells(gap, (across, across), (z, z), width=0 * z + width)

    contact = solve_contact(one_pair(cells), force, 20, 1.0)
    assert contact.pressures.max() == pytest.approx(exact.pressure, rel=0.01)
    assert np.count_nonzero(contact.forces) * width * contact.step[0] == pytest.approx(
        math.pi * exact.major * exact.minor, rel=0.05
    )
    assert contact.mean(contact.cells.z[0]) == pytest.approx(3, abs=1e-3)


@pytest.mark.parametrize("guess", [1e-5, 1e-2, 10.0])
def test_a_short_line_of_contact_is_hertzs_ellipse_from_any_guess(guess):
    curvatures, force = (1 / 2000, 1 / 10), 500.0

    def cells(along):
        z = along[..., None]
        return FlankCells(curvatures[0] * z**2 / 2, (z, z), (z, z), curvature=0 * z + curvatures[1])

    contact, exact = solve_contact(one_pair(cells), force, 32, guess), hertz.ellipse(curvatures, force, STEEL)
    # A line has one width for its flattening, where an ellipse narrows to its ends; that costs 2 %.
    assert contact.pressures.max() == pytest.approx(exact.pressure, rel=0.03)
    assert contact.approach == pytest.approx(exact.approach, rel=0.02)


def random_problem(seed):
    random = np.random.default_rng(seed)
    own, shared = random.normal(size=(3, 6, 6)), random.normal(size=(2, 3, 3))
    compliance = load_distribution.CellCompliance(
        own @ own.transpose(0, 2, 1) + 0.05 * np.eye(6),
        random.normal(size=(3, 6, 2)),
        shared @ shared.transpose(0, 2, 1),
    )
    return random.uniform(0, 3, (3, 6)), compliance


@pytest.mark.parametrize("seed", range(12))
def test_the_forces_are_those_of_least_energy(seed):
    gaps, compliance = random_problem(seed)
    forces, _ = load_distribution.distribute_load(gaps, compliance, 2.0, gaps < 1)
    matrix = np.stack([compliance.deflection(force.reshape(3, 6)).ravel() for force in np.eye(18)])
    least = minimize(
        lambda f: f @ matrix @ f / 2 + f @ gaps.ravel(),
        np.full(18, 1 / 9),
        jac=lambda f: matrix @ f + gaps.ravel(),
        bounds=[(0, None)] * 18,
        constraints={"type": "eq", "fun": lambda f: f.sum() - 2},
        options={"ftol": 1e-13, "maxiter": 500},
    )
    assert forces.ravel() == pytest.approx(least.x, abs=1e-4)


def test_a_solve_that_does_not_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(load_distribution, "_MOST_STEPS", 1)
    gaps, compliance = random_problem(0)
    with pytest.raises(GeometryError, match="did not converge"):
        load_distribution.distribute_load(gaps, compliance, 2.0, gaps < 9)


def bar(length, rows):
    """It is 2 deep, and held at x = 0."""
    x, y = np.meshgrid(np.linspace(0, length, rows), np.linspace(-1, 1, 5), indexing="ij")
    return Sector(np.stack([x, y], axis=-1), body_rows=1).mesh


def test_a_prism_bends_as_a_cantilever_in_plane_strain():
    mesh = bar(20, 41)
    probe = np.zeros((1, len(mesh.nodes), 3))
    probe[0, -5:, 1] = np.array([1, 4, 2, 4, 1]) / 12
    found = FinitePrisms(mesh, Material(1.0, 0.0), probe).flexibility(0.0)[0, 0]
    # Timoshenko's beam has this bending and shear.
    assert found == pytest.approx(4 * 10**3 + 1.2 * 2 * 10, rel=2e-4)


@pytest.mark.parametrize("wave_number", [0.5, 1.0])
def test_a_wave_of_pressure_dents_a_deep_prism_as_a_half_plane(wave_number):
    """The amplitude is 2 (1 - nu²) p / (E q) in plane strain (Johnson, Contact Mechanics, section 13.2)."""
    mesh = bar(30, 121)
    wide = replace(mesh, nodes=mesh.nodes * [1, 1e4])  # so that its middle is in plane strain across the wave
    load, gauge = np.zeros((2, len(mesh.nodes), 3))
    load[-5:, 0], gauge[-3, 0] = np.array([1, 4, 2, 4, 1]) / 12 * 2e4, 1
    found = FinitePrisms(wide, Material(1.0, 0.3), np.array([load, gauge])).response(wave_number, loads=1)
    assert found.item() == pytest.approx(2 * (1 - 0.3**2) / wave_number, rel=1e-3)


def test_a_tooth_that_the_elements_fit_badly_is_a_warning():
    keys = {"module": 2, "pressure_angle": 14.5, "face_width": 14, "torque": 5, "root_radius": 0.25}
    for teeth, warned in ((5, True), (8, False)):
        warnings = GearPair(**keys, teeth=(teeth, 70), shift=(0, 0)).build().report.warnings
        assert ("tooth_model" in [check.name for check in warnings]) == warned


def test_a_patch_that_cannot_be_resolved_is_an_error():
    def cells(along):
        z = along[..., None]
        return FlankCells(np.abs(z), (z, z), (z, z), curvature=0 * z + 1)

    with pytest.raises(GeometryError, match="too short to resolve"):
        solve_contact(one_pair(cells), 1.0, 32, 1e-30)


def test_a_body_under_even_loads_twists_as_a_disc():
    def strip(name, inner, outer, wide, narrow):
        return Strip(Role(name), lambda t, z: (inner + (outer - inner) * t, wide + (narrow - wide) * t))

    strips = strip("fillet", 100, 100.5, 0.02, 0.015), strip("flank", 100.5, 104, 0.015, 0.0149)
    teeth = Teeth(100, strips, 10.0, Cylinder(100), Cylinder(104))
    deep, shallow = (ToothCompliance(teeth, bore, STEEL).body(100)[0].sum() for bore in (30.0, 60.0))
    shear = STEEL.elastic_modulus / 2.6
    assert deep - shallow == pytest.approx(100 * 102.25**2 * (30**-2 - 60**-2) / (4 * math.pi * shear * 10), rel=0.02)
