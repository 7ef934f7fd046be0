import numpy as np
import pytest
from scipy.interpolate import BSpline

from geomgen import GeometryError
from geomgen.geometry.splines import fit_curve


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-7])
def test_a_fit_keeps_its_tolerance_when_scipy_evaluates_it(tolerance):
    def curve(t):
        return np.stack([30 * np.cos(5 * t), 30 * np.sin(5 * t), 9 * np.maximum(0, t - 0.3) ** 2], axis=-1)

    fitted, t = fit_curve(curve, (0.3,), tolerance), np.linspace(0, 1, 5001)
    error = np.linalg.norm(BSpline(fitted.basis.knots, fitted.poles, fitted.basis.degree)(t) - curve(t), axis=1)
    assert tolerance / 100 < error.max() <= tolerance


def test_a_curve_that_cannot_be_followed_is_an_error():
    with pytest.raises(GeometryError):
        fit_curve(lambda t: np.sign(t - 0.31)[:, None], (), 1e-6)


@pytest.mark.parametrize("breaks", [(), (0.4,)])
@pytest.mark.parametrize("power", range(1, 10))
def test_a_polynomial_gets_the_lowest_odd_degree_that_holds_it(power, breaks):
    fitted = fit_curve(lambda t: np.column_stack([t, 50 * t**power]), breaks, 1e-8)
    assert fitted.basis.degree == power + 1 - power % 2
