import math
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import geomgen
from geomgen.errors import GeometryError
from geomgen.fea.elements import HEX8, HEX20, TET10
from geomgen.fea.meshing import Plan, mesh_part
from geomgen.fea.quality import measure
from geomgen.fea.untangling import untangled
from geomgen.geometry.patches import Role
from tests.support.meshes import assert_closed
from tests.support.solids import exact_volume

PROFILES = Path(__file__).parents[2] / "profiles"
SCREW = {"pitch": 2, "starts": 3, "screw_diameter": 12, "roller_length": 24, "screw_length": 9.3, "end_teeth": False}


def volume(made):
    return made.quality.figures()["volume"]


def nodes_of(mesh, name):
    return mesh.nodes[mesh.node_sets[name]].T


@pytest.mark.parametrize(
    ("profile", "keys"),
    [
        ("gear", {"teeth": 23}),
        ("gear-pair", {"teeth": [9, 30], "internal": True, "herringbone": True, "bore": 0, "shift": 0.4}),
        ("coupling-marine", {"teeth": 24, "face_width": 30, "torque": 1000}),
        ("conical", {"travel": 30}),
        ("conical-steep", {}),
        ("novikov", {"teeth": [10, 17], "bore": 20}),
        ("planetary", {}),
    ],
)
def test_every_part_has_the_volume_of_its_solid(profile, keys):
    model = geomgen.load(PROFILES / f"{profile}.toml", **keys).build()
    for name, part in model.parts.items():
        made = mesh_part(
            model._solved, name, size=None if name == "carrier" else 0.8 * model.report.design.get("module", 7)
        )
        assert made.mesh.element is (TET10 if name == "carrier" else HEX20)
        assert volume(made) == approx(exact_volume(part.solid()), rel=1e-3), name
        assert_closed(made.mesh)


@pytest.mark.parametrize("hand", ["right", "left"])
def test_threads_have_the_volume_of_their_solids(hand):
    model = geomgen.RollerScrew(**SCREW, hand=hand).build()
    for name, more in (("screw", set()), ("roller", {"JOURNAL"}), ("nut", {"SEAT", "RIM"})):
        made = mesh_part(model._solved, name, size=0.6)
        assert volume(made) == approx(exact_volume(model.parts[name].solid()), rel=1e-3), name
        assert made.quality.scaled_jacobians.min() > 0.2
        whole = {label for label in made.mesh.surfaces if not label.startswith("TURN")}
        assert whole == {"FLANK_LEFT", "FLANK_RIGHT", "TIP", "ROOT", "END_BOTTOM", "END_TOP"} | more
        assert_closed(made.mesh)


@pytest.mark.parametrize("name", ["screw", "nut"])
def test_thread_nodes_lie_on_the_profile(name):
    model = geomgen.RollerScrew(**SCREW).build()
    thread, mesh = (
        model._solved.solution.results.fe_setup().threaded[name].thread,
        mesh_part(model._solved, name, sector=3).mesh,
    )
    x, y, z = mesh.nodes[mesh.nodes_of(mesh.faces_on(Role.FLANK, Role.TIP, Role.ROOT))].T
    radius, offset = np.hypot(x, y), np.abs((z - 6 * np.arctan2(y, x) / math.tau + 1) % 2 - 1)
    miss = offset - thread.half_width(radius)
    on_land = (np.abs(radius - thread.outer_radius) < 1e-9) & (miss < 0)
    on_land |= (np.abs(radius - thread.inner_radius) < 1e-9) & (miss > 0)
    assert np.all(on_land | (np.abs(miss) < 1e-9))
    assert (nodes_of(mesh, "CUT_START")[2], nodes_of(mesh, "CUT_END")[2]) == (approx(-3), approx(3))
    a, b, _, d = np.moveaxis(mesh.nodes[mesh.faces[mesh.surfaces["FLANK_LEFT"], :4]], 1, 0)
    assert np.median(np.cross(b - a, d - a)[:, 2]) < 0


@pytest.mark.parametrize(("elements", "internal"), [("hex", False), ("hex", True), ("tet", False), ("tet", True)])
def test_each_tooth_has_sets_on_its_own_involutes(elements, internal):
    teeth, module, helix = 30 if internal else 14, 2, math.radians(15)
    blank = {"internal": True} if internal else {"bore": 10, "keyway": True}
    model = geomgen.Gear(module=module, teeth=teeth, face_width=3, helix_angle=15, **blank).build()
    made = mesh_part(model._solved, elements=elements, size=2.5)
    mesh, values = made.mesh, model.report.values
    assert volume(made) == approx(exact_volume(model.parts["gear"].solid()), rel=1e-3)
    assert_closed(mesh)
    reference, angle = module * teeth / 2 / math.cos(helix), math.atan(math.tan(math.radians(20)) / math.cos(helix))
    way, pitch = -1 if internal else 1, math.tau / teeth
    for tooth in (1, 2, teeth):
        for side, name in ((1, "LEFT"), (-1, "RIGHT")):
            x, y, z = nodes_of(mesh, f"TOOTH_{tooth}_FLANK_{name}")
            roll = np.arccos(np.minimum(1, reference * math.cos(angle) / np.hypot(x, y)))
            half = pitch / 4 + way * (math.tan(angle) - angle - np.tan(roll) + roll)
            middle = (tooth - 1 + internal / 2) * pitch + z * math.tan(helix) / reference
            miss = np.angle((x + 1j * y) * np.exp(-1j * (middle + way * side * half))) * reference
            assert np.abs(miss).max() < (1e-9 if elements == "hex" else 2e-5)
        assert np.hypot(*nodes_of(mesh, f"TOOTH_{tooth}_TIP")[:2]) == approx(values["tip_diameter"] / 2)
        x, y, z = nodes_of(mesh, f"TOOTH_{tooth}_ROOT")
        assert np.hypot(x, y) == approx(values["root_diameter"] / 2)
        after = np.exp(1j * (tooth - 0.5 + internal / 2) * pitch)
        assert abs(np.angle((x + 1j * y).mean() / after)) < pitch / 10
    assert nodes_of(mesh, "END_TOP")[2] == approx(1.5)
    if not internal:
        assert np.hypot(*nodes_of(mesh, "BORE")[:2]) == approx(5)
        x, y, _ = nodes_of(mesh, "KEYWAY")
        assert np.minimum(np.abs(x - 6.4), np.abs(np.abs(y) - 1.5)) == approx(0, abs=1e-9)


def test_a_sector_is_its_share_of_the_wheel_and_its_cuts_match():
    model = geomgen.Gear(module=2, teeth=25, face_width=12, helix_angle=20, bore=20).build()
    whole, sector = mesh_part(model._solved, size=1.5), mesh_part(model._solved, size=1.5, sector=3)
    assert volume(sector) == approx(volume(whole) * 3 / 25, rel=1e-4)
    assert {name for name in sector.mesh.surfaces if name.endswith("_TIP")} == {f"TOOTH_{n}_TIP" for n in (25, 1, 2)}
    start, end = (x + 1j * y for x, y, _ in (nodes_of(sector.mesh, name) for name in ("CUT_START", "CUT_END")))
    assert np.abs(start[:, None] * np.exp(3j * math.tau / 25) - end).min(axis=1) == approx(0, abs=1e-9)
    assert_closed(sector.mesh)


def test_first_order_has_the_same_corners():
    model = geomgen.Gear(module=2, teeth=17, face_width=8).build()
    first, second = (mesh_part(model._solved, order=order).mesh for order in (1, 2))
    assert first.element is HEX8
    assert np.array_equal(first.nodes[first.cells], second.nodes[second.cells[:, :8]])
    assert_closed(first)


def test_random_gears_mesh_soundly():
    chance, built = random.Random(8), 0
    while built < 25:
        module, teeth, internal = 10 ** chance.uniform(-1, 1), int(10 ** chance.uniform(0.7, 2)), chance.random() < 0.3
        bore = 0 if internal else chance.choice([0, chance.uniform(0.05, 0.98) * module * (teeth - 2.5)])
        try:
            model = geomgen.Gear(
                module=module, teeth=teeth, face_width=module * chance.uniform(1, 8), internal=internal, bore=bore,
                keyway=bore > 6, helix_angle=chance.choice([0, chance.uniform(-40, 40)]),
                shift=chance.uniform(-0.4, 0.7), pressure_angle=chance.choice([14.5, 20, 25]),
            ).build()  # fmt: skip
        except geomgen.DesignError:
            continue
        built += 1
        made = mesh_part(model._solved, size=module * chance.uniform(0.5, 3))
        assert volume(made) == approx(exact_volume(model.parts["gear"].solid()), rel=1e-3), model.report.design
        assert made.quality.scaled_jacobians.min() > 0.03, model.report.design


@pytest.mark.parametrize(("element", "size"), [(HEX8, 1), (HEX20, 1), (TET10, 1 / 6)])
def test_quality_of_sheared_and_mirrored_elements(element, size):
    shear, cell = np.array([[2, 0, 0], [3, 3, 0], [0, 0, 5.0]]), np.arange(len(element.nodes))[None]
    quality = measure(element, element.nodes @ shear + 1000, cell)
    assert quality.volumes == approx(30 * size)
    assert quality.scaled_jacobians == approx(1 if element.simplex else math.sqrt(0.5))
    assert list(measure(element, element.nodes * [1, 1, -1], cell).inverted) == [0]


def test_an_element_inverted_only_by_a_mid_side_node_is_refused():
    mesh = mesh_part(geomgen.Gear(module=2, teeth=17, face_width=4).build()._solved, sector=1).mesh
    nodes, cell = mesh.nodes.copy(), mesh.cells[0]
    nodes[cell[8]] = 0.8 * nodes[cell[0]] + 0.2 * nodes[cell[1]]

    class Spoilt:
        def estimate(self):
            return 1

        def mesh(self, order):
            return replace(mesh, nodes=nodes)

    with pytest.raises(GeometryError, match="would be inverted"):
        Plan("gear", lambda size: Spoilt(), 1).make(1)


@pytest.mark.parametrize("on_surface", [False, True])
def test_a_tangled_tetrahedron_is_mended_and_a_move_off_the_surface_is_told(on_surface):
    nodes, cells = TET10.nodes.copy(), np.arange(10)[None]
    nodes[4] += [0, 0.3, 0.1]
    assert len(measure(TET10, nodes, cells).inverted)
    outer = np.arange(10) if on_surface else np.delete(np.arange(10), 4)
    mended, notes = untangled(nodes, cells, outer)
    assert not len(measure(TET10, mended, cells).inverted)
    assert bool(notes) == on_surface != np.array_equal(mended[outer], nodes[outer])
