import re

import numpy as np
import pytest
from pytest import approx

from geomgen import DesignError, Gear, GearPair, Part, RollerScrew, load
from geomgen.formats.export import Options, export
from geomgen.formats.shop_files import Workpiece
from geomgen.shop.nominal import Nominal
from tests.support.involutes import flank_error
from tests.support.measuring import scattered
from tests.support.sections import section
from tests.support.solids import exact_volume, read_solid

SCREW = RollerScrew(pitch=2, starts=3, screw_diameter=8, roller_length=10, screw_length=12, roller_teeth=16)


def stocked(model, name, stock):
    rough = Workpiece(model._solved, model._solved.parts[name], Options(stock=stock)).part
    return Part(name, rough.patches, rough.colour)


@pytest.mark.parametrize("stock", [0.4, -0.2])
@pytest.mark.parametrize(
    "keys", [{"teeth": 9}, {"teeth": 25, "helix_angle": 30}, {"teeth": 60, "root_radius": 0.47}], ids=str
)
def test_involute_flanks_stand_off_by_the_stock_and_the_diameters_stay(keys, stock):
    model = Gear(module=2, face_width=10, **keys).build()
    part = stocked(model, "gear", stock)
    points = scattered(part, 2000)[0]
    assert flank_error(points, 2, keys["teeth"], keys.get("helix_angle", 0)) == approx(stock, abs=1e-5)
    rough, finished = section(part, 1.0), section(model.parts["gear"], 1.0)
    assert rough.buffer(0.001).contains(finished) if stock > 0 else finished.buffer(0.001).contains(rough)
    radii, values = np.hypot(*np.array(rough.exterior.coords).T), model.report.values
    assert (2 * radii.min(), 2 * radii.max()) == approx((values["root_diameter"], values["tip_diameter"]))


@pytest.mark.parametrize(
    ("profile", "name", "stock"),
    [
        ("coupling-marine", "hub", 1.0),
        ("coupling-marine", "sleeve", 1.0),
        ("novikov", "pinion", 0.8),
        ("novikov", "pinion", -0.4),
        ("conical", "wheel", 1.4),
        ("conical", "pinion", -0.3),
    ],
)
def test_every_kind_of_tooth_takes_stock(profile, name, stock):
    model = load(f"profiles/{profile}.toml").build()
    part = stocked(model, name, stock)
    points = scattered(part, 2000)[0]
    feet = Nominal(model.parts[name]._solved.topology, flanks_only=True).exact(points)
    facing = ((feet.uv > 0) & (feet.uv < 1)).all(axis=1)
    assert facing.mean() > 0.8
    assert np.sum((points - feet.points) * feet.normals, axis=1)[facing] == approx(stock, abs=0.001)
    assert part.mesh(0.05).is_volume
    assert part._solved.checked_brep.surfaces


@pytest.mark.parametrize("stock", [0.15, -0.05])
@pytest.mark.parametrize("name", ["screw", "roller", "nut"])
def test_threads_take_stock_even_where_the_root_land_would_vanish(name, stock):
    model = SCREW.build()
    part = stocked(model, name, stock)
    points, _, names = scattered(part, 3000)
    points = points[np.char.startswith(names, "flank") & (np.abs(points[:, 2]) < 2)]
    feet = Nominal(model.parts[name]._solved.topology, flanks_only=True).exact(points)
    facing = (feet.uv[:, 0] > 0) & (feet.uv[:, 0] < 1)
    assert facing.mean() > 0.7
    assert np.sum((points - feet.points) * feet.normals, axis=1)[facing] == approx(stock, abs=0.002)
    assert part.mesh().is_volume


def test_stock_is_named_in_the_files_and_there_is_no_assembly(tmp_path):
    model = GearPair(module=2, teeth=[12, 19], face_width=8, helix_angle=25, herringbone=True).build()
    written = export(model._solved, tmp_path, ["step"], 0.01, Options(stock=0.3))
    assert [path.name for path in written] == ["pinion_stock+0.3.step", "report.json", "wheel_stock+0.3.step"]
    assert "PRODUCT('pinion_stock+0.3'" in written[0].read_text()
    assert exact_volume(read_solid(written[0])) > 1.05 * model.parts["pinion"].mesh().volume


@pytest.mark.parametrize(("stock", "cause"), [(1.5, "closes the spaces"), (-0.9, "to a point"), (9, "on the gear")])
def test_too_much_is_refused_with_an_amount_that_works(stock, cause):
    model = Gear(module=2, teeth=20, face_width=10).build()
    with pytest.raises(DesignError, match=cause) as refusal:
        stocked(model, "gear", stock)
    amount = float(re.search(r"stock = (\S+) would work", str(refusal.value))[1])
    assert amount * stock > 0
    assert stocked(model, "gear", amount).mesh().is_volume
