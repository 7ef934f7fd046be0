import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geomgen.geometry.linking import close_pairs, groups, in_balls


@pytest.mark.parametrize("seed", range(5))
def test_both_agree_with_scipy(seed):
    points = np.random.default_rng(seed).random((600, 3))
    pairs = close_pairs(points, 0.03 * seed)
    assert {*map(tuple, np.sort(pairs).tolist())} == KDTree(points).query_pairs(0.03 * seed)
    links = coo_array((np.ones(len(pairs)), pairs.T), shape=(600, 600))
    assert groups(600, pairs).tolist() == connected_components(links, directed=False)[1].tolist()


def test_points_in_balls_agree_with_scipy():
    random = np.random.default_rng(1)
    points, centres, radii = random.random((400, 3)), random.random((50, 3)), 0.3 * random.random(50)
    balls, inside = in_balls(centres, radii, points)
    found = [sorted(inside[balls == ball].tolist()) for ball in range(50)]
    assert found == KDTree(points).query_ball_point(centres, radii, return_sorted=True).tolist()
