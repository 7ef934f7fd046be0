import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geomgen import GeometryError
from geomgen.geometry.chebyshev import crossing, nodes, series
from geomgen.geometry.involute import inv, inverse_inv
from geomgen.geometry.numerics import boundary, golden_section, maximum, newton, root, try_newton


@given(st.floats(0.01, 1.5))
def test_inverse_involute(angle):
    assert inverse_inv(inv(angle)) == pytest.approx(angle, abs=1e-11)


def test_no_root_is_an_error():
    with pytest.raises(GeometryError):
        root(math.exp, 0, 1)


@given(st.floats(0, 1), st.floats(0, 1))
def test_a_maximum_on_a_kink_is_found(x0, y0):
    assert maximum(lambda x, y: 2 - np.abs(x - x0) - (y - y0) ** 2, (11, 11)) == pytest.approx(2, abs=1e-4)


def test_each_value_finds_the_last_rise_of_each_series_or_the_nearer_end():
    t = nodes(33)
    terms = series(np.column_stack([t**2, -np.cos(3 * math.pi * t)])).T
    found = crossing(terms, np.array([[-2], [0.5], [2]]))
    assert found == pytest.approx(np.array([[0, 0], [math.sqrt(0.5), 8 / 9], [1, 1]]), abs=1e-12)


def test_an_array_of_roots_with_some_on_the_ends():
    cubes = np.array([0.0, 1e-9, 2.0, 27.0])
    assert root(lambda x: x**3 - cubes, np.zeros(4), 3.0) == pytest.approx(np.cbrt(cubes), abs=1e-13)


def test_golden_sections_find_peaks_inside_and_at_an_end():
    found = golden_section(lambda x: -np.abs(x - [0.3, 2.0]), np.zeros(2), np.ones(2), steps=30)
    assert found == pytest.approx([0.3, 1.0], abs=0.618**30)


def test_a_hole_in_the_function_is_an_error():
    with pytest.raises(GeometryError, match="did not converge"):
        root(lambda x: math.nan if 0.2 < x < 0.8 else x - 0.5, 0, 1)


def test_a_boundary_is_bisected_and_stays_on_the_good_side():
    assert boundary(lambda x: x < 0.7, 0.0, 1.0, 4) == 11 / 16
    assert boundary(lambda x: x > np.array([0.7, 0.1]), np.ones(2), 0.0, 4).tolist() == [12 / 16, 2 / 16]


def test_newton_on_one_equation_and_on_many():
    assert newton(lambda x: (x * x - 2, 2 * x), 1.0, tolerance=1e-9, what="√2") == pytest.approx(2**0.5, abs=1e-15)
    squares = np.array([[1.0, 4.0], [9.0, 1e6]])
    found = newton(lambda x, s: x * x - s, np.ones((2, 2)), args=(squares,), difference=1e-7, tolerance=1e-9, what="")
    assert found == pytest.approx(np.sqrt(squares), abs=1e-12)


def test_newton_says_what_did_not_converge():
    def equations(x):
        return x * x - [4, -4, np.nan], 2 * x

    assert try_newton(equations, np.ones(3), tolerance=1e-9).converged.tolist() == [True, False, False]
    with pytest.raises(GeometryError, match="square roots did not converge at 2 of 3 points"):
        newton(equations, np.ones(3), tolerance=1e-9, what="square roots")


def test_newton_keeps_to_its_bounds_and_its_longest_step():
    def arctan(x):
        return np.arctan(x), 1 / (1 + x * x)

    assert newton(arctan, 5.0, max_step=0.7, tolerance=1e-9, what="") == pytest.approx(0, abs=1e-15)
    assert newton(arctan, 5.0, bounds=(1, 6), tolerance=1e-9, what="") == 1


@pytest.mark.parametrize("shape", [(1, 1), (2, 2), (3, 3), (3, 2), (1, 2), (2, 4)])
def test_newton_on_systems_agrees_with_the_pseudo_inverse(shape):
    random = np.random.default_rng(1)
    matrices, right = random.normal(size=(5, *shape)), random.normal(size=(5, shape[0]))
    matrices[0] = 0
    values, converged = try_newton(
        lambda x: ((matrices @ x[..., None])[..., 0] - right, matrices),
        np.zeros((5, shape[1])),
        system=True,
        tolerance=1e-9,
    )
    assert converged.tolist() == [False, True, True, True, True]
    assert values[1:] == pytest.approx((np.linalg.pinv(matrices) @ right[..., None])[1:, :, 0])
