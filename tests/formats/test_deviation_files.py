import numpy as np
import pytest

from geomgen.formats.deviation_files import cells_without_gaps


@pytest.mark.parametrize(("lines", "cells"), [(5, 5), (7, 7), (9, 9), (200, 9)])
def test_the_map_of_a_grid_has_no_empty_stripes(lines, cells):
    assert cells_without_gaps(np.linspace(-0.9, 0.9, lines), 10) == cells
