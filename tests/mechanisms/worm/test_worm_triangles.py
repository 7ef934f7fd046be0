from pytest import approx

from geomgen import Worm


def test_a_flank_with_a_straight_slanting_end_is_triangulated():
    worm = Worm(module=3, starts=2, teeth=30, worm_diameter=44, face_width=28, form="ZA").build().parts["worm"]
    mesh = worm.mesh()
    assert mesh.is_watertight
    assert mesh.volume == approx(worm.solid().Volume(), rel=2e-3)
