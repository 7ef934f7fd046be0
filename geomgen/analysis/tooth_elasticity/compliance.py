"""How a wheel's teeth give under load: bending, shear and foundation, and what each passes on to the others.

A flank's displacement is taken where its normal crosses the middle of the tooth. The flattening between there and the
surface belongs to the contact (half_space.py). Along the face, a load is a series of cosine waves. Up the flank, it is
a series of Legendre polynomials, called terms here.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.polynomial.legendre import legvander

from geomgen.analysis.material import Material
from geomgen.analysis.tooth_elasticity.finite_prisms import SurfacePoints
from geomgen.analysis.tooth_elasticity.sector_mesh import CyclicSector, Sector, sector
from geomgen.geometry import chebyshev
from geomgen.geometry.arrays import Array, length, unit
from geomgen.geometry.teeth import Teeth

BODY_WAVES = 3  # the longest waves along the face, which reach from one tooth to the others
_TERMS = 5
# Legendre's polynomials are held as Chebyshev series, which are quicker to evaluate.
_LEGENDRE = chebyshev.series(legvander(2 * chebyshev.nodes(_TERMS) - 1, _TERMS - 1).astype(float))
_MOST_WAVES = 96
_SHORTEST_WAVE = 5.5  # wave number times depth, beyond which nothing reaches the middle of the tooth
_NEGLIGIBLE = 2e-4  # of the greatest mode


class ToothCompliance:
    """The teeth stand on a body that is held at `held_radius`: its bore, or a ring's outside. Units are mm and N.

    A root's stress is that with its neighbours loaded alike, as in a coupling, or else with its tooth loaded `alone`.
    """

    def __init__(self, teeth: Teeth, held_radius: float, material: Material, *, alone: bool = False) -> None:
        self.count, self.width = teeth.count, teeth.face_width
        flank = next(strip for strip in teeth.strips if strip.working)
        mid_radius = float(np.ravel(flank.at(np.full(1, 0.5), np.zeros(1))[0])[0])
        cos_helix = 1 / math.hypot(1, teeth.twist * mid_radius)
        span = self.width / cos_helix

        section = sector(teeth, held_radius, narrowing=cos_helix)
        self.inputs = section, self.count, self.width, span, mid_radius, material, alone  # all else follows from these
        self.folded = section.mesh.folded  # as under the deep undercut of a pinion of five or six teeth
        self._radii = length(section.mesh.nodes[section.flank])
        loads, gauges, self._depths = _flank_probes(section)
        to_terms = np.linalg.pinv(self._terms(self._radii))
        probes = [np.tensordot(to_terms, loads, 1), np.tensordot(to_terms, gauges, 1)]
        probes += SurfacePoints.between(section.fillet).stress_gauges(section.mesh, material)
        wheel = CyclicSector(section, material, np.concatenate(probes))

        last_wave = _SHORTEST_WAVE * span / (math.pi * self._depths.mean())
        solved_waves = _ever_sparser(int(np.clip(last_wave, BODY_WAVES + 1, _MOST_WAVES)))
        self._harmonics = _ever_sparser(self.count // 2)  # round the wheel
        at_middle = self._terms(np.asarray(mid_radius))
        body, tooth, stress = [], [], []
        for wave in solved_waves:
            wave_number = wave * math.pi / span
            harmonics = self._harmonics if wave < BODY_WAVES else self._harmonics[:1]
            load_per_force = (2 if wave else 1) / span  # the wave's Fourier coefficient
            flexibility = wheel.flexibility(wave_number, 2 * math.pi * harmonics / self.count)
            response = flexibility[..., :_TERMS] * load_per_force  # (harmonics, probes, terms of the load)
            bending = response[:, _TERMS : 2 * _TERMS]
            # A load that alternates from tooth to tooth stays in each; the rest of the response is the body's.
            tooth.append((bending[-1] + bending[-1].T) / 2)
            body.append(at_middle @ (bending - bending[-1]) @ at_middle)
            in_plane, lengthwise = np.split(response[:, 2 * _TERMS :], 2, axis=1)
            stresses = in_plane + wave_number * lengthwise
            # A load on one tooth alone holds every harmonic round the wheel in equal parts.
            stress.append(np.tensordot(self._own_shares(harmonics), stresses, 1) if alone else stresses[0])
        self._body = body[:BODY_WAVES]
        self._stress = _at_every_wave(solved_waves, np.array(stress))  # (waves, points of the fillet, terms)

        values, vectors = np.linalg.eigh(_at_every_wave(solved_waves, np.array(tooth)))
        sizes = np.sqrt(np.where(values > _NEGLIGIBLE * values.max(), values, 0))
        self._modes = (vectors * sizes[:, None]).swapaxes(1, 2).reshape(-1, _TERMS)  # (waves × modes of each, terms)

    def within_teeth(self, radius: Array, z: Array) -> Iterator[Array]:
        """Yield each tooth's (points, points) compliances in mm/N, between the (teeth, points) of its flank.

        The teeth come one at a time, since the modes of all of them would not fit into the processor's cache.
        """
        for terms, along in zip(self._terms(radius), self.waves(z, len(self._stress)), strict=True):
            modes = self._modes @ terms.T
            modes.reshape(-1, _TERMS, len(terms))[...] *= along.T[:, None]
            yield modes.T @ modes

    def waves(self, z: Array, count: int = BODY_WAVES) -> Array:
        """Return the (..., count) values of the first cosine waves at `z`, in mm from mid-face."""
        # The cosines of multiple angles are Chebyshev's polynomials of the first one's, which cost far less.
        return chebyshev.basis((1 + np.cos(math.pi * (z / self.width + 0.5))) / 2, count)

    def body(self, count: int) -> Array:
        """Return what a force on the first of `count` evenly spaced teeth does to each, through the body.

        The result is (waves, count), in mm/N. Where the teeth are fewer than the wheel has, each stands for those
        around it.
        """
        harmonics = np.arange(count // 2 + 1)
        return np.fft.irfft([np.interp(harmonics, self._harmonics, values) for values in self._body], count)

    def depth(self, radius: Array) -> Array:
        """Return the distance from the flank to the middle of the tooth, along the normal."""
        order = np.argsort(self._radii)
        return np.asarray(np.interp(radius, self._radii[order], self._depths[order]))

    def root_stress(self, forces: Array, radius: Array, z: Array) -> Array:
        """Return the greatest tension in the fillet of each tooth, in MPa.

        The (teeth, ...) `forces` act at `radius` and `z`.
        """
        count = len(self._stress)
        by_cell = (len(forces), forces[0].size, -1)
        waves = (forces[..., None] * self.waves(z, count)).reshape(by_cell)
        loads = waves.swapaxes(1, 2) @ self._terms(radius).reshape(by_cell)  # (teeth, waves, terms)
        amplitudes = np.einsum("twk,wpk->twp", loads, self._stress)  # (teeth, waves, points of the fillet)
        stations = np.linspace(-0.5, 0.5, 2 * count + 1) * self.width
        return np.asarray((self.waves(stations, count) @ amplitudes).max(axis=(1, 2)))

    def _own_shares(self, solved: Array) -> Array:
        """Return the weights of the solved harmonics in the mean over all."""
        every = np.arange(self.count)
        return np.asarray(_interpolation(np.minimum(every, self.count - every), solved).mean(axis=0))

    def _terms(self, radius: Array) -> Array:
        """Return the (..., terms) values of the Legendre polynomials over the height of the flank."""
        share = np.clip((radius - self._radii[0]) / (self._radii[-1] - self._radii[0]), 0, 1)
        return np.asarray(chebyshev.basis(share, _TERMS) @ _LEGENDRE)


def _ever_sparser(last: int) -> Array:
    """Return whole numbers from 0 to `last`: all up to 4, and then each some 1.4 times the one before."""
    end = max(last, 4)
    steps = max(2, math.ceil(math.log(end / 4) / math.log(1.4)) + 1)
    numbers = np.concatenate([np.arange(4), np.geomspace(4, end, steps).round()])
    return np.unique(np.minimum(numbers, last))


def _at_every_wave(solved_waves: Array, values: Array) -> Array:
    """Interpolate (solved waves, ...) values to all waves up to the last, on a logarithmic scale."""
    wanted, known = np.log1p(np.arange(solved_waves[-1] + 1)), np.log1p(solved_waves)
    return np.tensordot(_interpolation(wanted, known), values, 1)


def _interpolation(wanted: Array, known: Array) -> Array:
    """Return the (wanted, known) weights of linear interpolation. `known` may be in any order."""
    order = np.argsort(known)
    return np.column_stack([np.interp(wanted, known[order], row[order]) for row in np.eye(len(known))])


def _flank_probes(section: Sector) -> tuple[Array, Array, Array]:
    """Return, for each node of the flank: a unit force on it, a gauge of the give under it, and that gauge's depth."""
    nodes = section.mesh.nodes
    flank = nodes[section.flank]
    tangents = unit(np.gradient(flank, axis=0, edge_order=2))
    inwards = tangents[:, ::-1] * [1, -1]
    inwards *= -np.sign(inwards[:, 1:])
    depths = -flank[:, 1] / inwards[:, 1]
    crossings = flank[:, 0] + depths * inwards[:, 0]  # where the normals cross the X axis
    shares = _interpolation(crossings, nodes[section.centre_line, 0])
    loads, gauges = np.zeros((2, len(flank), len(nodes), 3))
    loads[np.arange(len(flank)), section.flank, :2] = inwards
    gauges[:, section.centre_line, :2] = shares[..., None] * inwards[:, None]
    return loads, gauges, depths
