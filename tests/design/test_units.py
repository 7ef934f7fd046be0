import pytest

from geomgen.design import units
from geomgen.design.units import number


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("2,5 mm", "mm", 2.5), ("2.5MM", "mm", 2.5), ("2,5 мм", "mm", 2.5), ("0.25 in", "mm", 6.35),
        ('1 1/4"', "mm", 31.75), ("3/8 in", "mm", 9.525), ("12 µm", "mm", 0.012), ("0,250", "mm", 0.25),
        ("1 250,5", "mm", 1250.5), ("1,250.5", "mm", 1250.5), ("1.250,5", "mm", 1250.5), ("1'250", "mm", 1250),
        ("1,250,000", "N", 1.25e6), ("1.250", "mm", 1.25), ("−0,3", "", -0.3), ("1,5e-3", "", 0.0015),
        ("0°30'", "degree", 0.5), ("-15° 30′ 36″", "degree", -15.51), ("20°", "degree", 20), ("30'", "degree", 0.5),
        ("22,5°", "degree", 22.5), ("8.7 mrad", "degree", 0.498473282), ("20 Deg", "degree", 20),
        ("2.5 kN·m", "N*m", 2500), ("2,5 кН·м", "N*m", 2500), ("500 Nm", "N*m", 500), ("500 N m", "N*m", 500),
        ("100 lbf-ft", "N*m", 135.581795), ("206 GPa", "MPa", 206000), ("390 N/mm²", "MPa", 390),
        ("5.5e-3 µm/N", "mm/N", 5.5e-6),
    ],
)  # fmt: skip
def test_numbers_as_people_write_them(text, unit, value):
    assert number(text, unit) == pytest.approx(value, rel=1e-8)


@pytest.mark.parametrize(
    ("text", "unit", "cause"),
    [
        ("1,250", "mm", "ambiguous"), ("1,250 mm", "mm", "ambiguous"), ("1,2,3", "mm", "one number"),
        ("5 N", "mm", "not a unit of one"), ("5 percent", "degree", "not a unit of one"), ("2 mm", "", "plain number"),
        ("9**9**9 mm", "mm", "a length"), ("2 furlongz", "mm", "not a known unit"), ("", "degree", "an angle"),
        ("nan", "mm", "a length"), ("20 30", "mm", "a length"),
    ],
)  # fmt: skip
def test_what_is_refused(text, unit, cause):
    with pytest.raises(ValueError, match=cause):
        number(text, unit)


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("7500 W", "kW", 7.5),
        ("10 hp", "kW", 7.457),
        ("1450 1/min", "rpm", 1450),
        ("1450 об/мин", "rpm", 1450),
        ("1450 min^-1", "rpm", 1450),
        ("10 rad/s", "rpm", 95.493),
        ("20000 h", "hour", 20000),
        ("2 years", "hour", 17532),
        ("ISO VG 320", "mm^2/s", 320),
        ("220 cSt", "mm^2/s", 220),
        ("220 mm²/s", "mm^2/s", 220),
    ],
)
def test_the_units_of_a_duty(text, unit, expected):
    assert number(text, unit) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("given", "unit"), units._USUAL_FACTORS)
def test_the_conversions_that_skip_pint_agree_with_it(given, unit):
    for size in (8.7, 0.25, 12, 206):
        expected = float(f"{units._registry().Quantity(size, given).to(unit).magnitude:.15g}")
        assert units.number(f"{size} {given}", unit) == expected
