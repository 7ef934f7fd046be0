"""Involute splines against the published rows of DIN 5480 and ISO 4156."""

import math

import numpy as np
import pytest
from pytest import approx

from geomgen import DesignError, Spline
from geomgen.model import for_back_ends
from geomgen.standards.splines import spline_sizes
from tests.support.refusals import assert_refused
from tests.support.solids import assert_sound


@pytest.mark.parametrize(
    ("designation", "pin", "thickness", "tip", "root", "over_pins", "form"),
    [
        ("25x1.25x18", 2.75, 2.613, 24.75, 22.25, 28.050, 22.44),
        ("26 x 1,25 x 19", 2.75, 2.469, 25.75, 23.25, 29.026, 23.44),
        ("DIN 5480 30x2x14", 4, 3.026, 29.6, 25.6, 34.144, 25.93),
    ],
)
def test_din_rows(designation, pin, thickness, tip, root, over_pins, form):
    values = Spline(designation=designation, face_width=20, pin_diameter=[pin, None]).build().report.values
    found = [values[key][0] for key in ("tooth_thickness", "tip_diameter", "root_diameter", "over_pins")]
    assert found == approx([thickness, tip, root, over_pins], abs=6e-4)
    assert values["form_diameter"][0] <= form + 0.005


def test_the_example_of_din_5480():
    values = Spline(designation="W 120x3x38x8f", face_width=40, pin_diameter=[6, None]).build().report.values
    keys = ("tip_diameter", "effective_tooth_thickness", "greatest_tooth_thickness", "least_tooth_thickness")
    assert [values[key][0] for key in keys] == approx([119.4, 6.243, 6.220, 6.180], abs=6e-4)
    assert values["over_pins_least"][0] == approx(125.956, abs=1e-3)
    assert values["form_diameter"][0] <= 113.91


@pytest.mark.parametrize(
    ("designation", "length", "member", "effective", "actual", "tip"),
    [
        ("INT 25z x 1m x 30P x 5H", None, "hub", 1.571, (1.593, 1.626), 24.09),
        ("INT 25z x 1,0m x 30R x 7H ISO 4156", 25, "hub", 1.571, (1.620, 1.708), 24.09),
        ("EXT 25z x 1m x 30P x 4h", None, "shaft", 1.571, (1.536, 1.555), 26),
        ("ISO 4156-1 EXT 25Z×1m×30P×5js", None, "shaft", 1.599, (1.544, 1.576), 26),
    ],
)
def test_the_examples_of_iso_4156(designation, length, member, effective, actual, tip):
    found = getattr(spline_sizes(designation, length), member)
    assert (found.effective_width, *found.actual_widths) == approx((effective, *actual), abs=1e-3)
    assert found.tip_diameter == approx(tip, abs=5e-3)


@pytest.mark.parametrize(
    "spelling",
    ["N30×2×30×14×9H", "DIN 5480 - N 30 x 2 x 14 x 9H", "din5480-1 n 30X2,0X14X9H", "N 30*2*14*9H", "30x2x9H"],
)
def test_spellings(spelling):
    assert spline_sizes(spelling) == spline_sizes("30x2x14x9H")


@pytest.mark.parametrize(
    ("designation", "cause"),
    [
        ("30x2x17", "17 teeth .* do not suit .*; 14 teeth do"),
        ("W 30x2x14x4f", "no class 4f"),
        ("24z x 2m x 30R x 5G", "always H"),
        ("60z x 10m x 30R x 5f", "no source"),
        ("ANSI B92.1 12/24", "only splines of DIN 5480 and ISO 4156"),
        ("a big one", "must be a spline's designation"),
        ("7z x 2m x 30R", "inside the base circle"),
    ],
)
def test_what_is_not_built_is_refused(designation, cause):
    assert_refused(Spline, {"designation": designation, "face_width": 20}, cause)


@pytest.mark.parametrize("designation", ["26x1.25x19x9H/8f", "20z x 2m x 30R x 6H/6e", "16z x 1m x 45"])
def test_the_solids_are_sound_and_pins_laid_in_them_measure_as_reported(designation, tmp_path):
    model = Spline(designation=designation, face_width=10).build()
    assert_sound(model, tmp_path)
    shaft, hub = (part.solid() for part in model.parts.values())
    assert "x9H" not in designation or shaft.intersect(hub).Volume() < 1e-6
    values, teeth = model.report.values, model.report.values["teeth"]
    for member, (part, key) in enumerate(zip(model.parts.values(), ("over_pins", "between_pins"), strict=True)):
        pin, way = values["pin_diameter"][member], 1 - 2 * member
        radius = (values[key][member] - way * pin) / 2 / (math.cos(math.pi / 2 / teeth) if teeth % 2 else 1)
        centre = radius * np.exp(1j * math.pi / teeth * (1 - member))
        x, y = part.flank_points(600, 2).T[:2]
        assert np.abs(x + 1j * y - centre).min() == approx(pin / 2, abs=1e-5)


def test_a_press_fit_warns():
    report = Spline(designation="30x2x14x6H/6s", face_width=20).build().report
    assert [check.name for check in report.warnings] == ["fit"]
    with pytest.raises(DesignError, match="pin"):
        Spline(designation="30x2x14", face_width=20, pin_diameter=1).build()


@pytest.mark.parametrize(
    ("designation", "of_hub"),
    [
        ("DIN 5480 30x2x14x9H/8f", "DIN 5480 N 30x2x14x9H"),
        ("25 x 1,25", "DIN 5480 N 25x1.25x18"),
        ("24z x 2.5m x 30R x 5H/5f", "ISO 4156 INT 24z x 2.5m x 30R x 5H"),
    ],
)
def test_each_drawing_names_its_own_member_so_that_it_reads_back(designation, of_hub):
    sheets = for_back_ends(Spline(designation=designation, face_width=20).build()).solution.manufacturing()
    assert sheets["hub"].table["designation"].value == of_hub
    for name, sheet in sheets.items():
        assert getattr(spline_sizes(sheet.table["designation"].value), name) == getattr(spline_sizes(designation), name)


def test_a_list_of_materials_runs_shaft_then_hub():
    keys = {"designation": "DIN 5480 30x2x14", "face_width": 25, "torque": 400}
    listed = Spline(**keys, material=["42CrMo4", "C45"])
    in_tables = Spline(**keys, parts={"shaft": {"material": "42CrMo4"}, "hub": {"material": "C45"}})
    assert listed.build().report.verdict.safeties == in_tables.build().report.verdict.safeties != ()
