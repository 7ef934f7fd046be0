"""A shaded picture of triangles, with no display, browser or OpenGL."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage

from geomgen.geometry.arrays import Array, Indices, cross, length, unit
from geomgen.geometry.linking import groups
from geomgen.view import raster
from geomgen.view.legend import Scale, captioned, legend_width
from geomgen.view.looks import AMBIENT, EYE, LIGHTS

_SAMPLES = 2  # for each pixel, each way
_MARGIN = 0.04
_CREASE = math.cos(math.radians(28))


@dataclass(frozen=True)
class Body:
    """Triangles that run anticlockwise as seen from outside."""

    vertices: Array
    faces: Indices
    colour: tuple[float, float, float] = (0.72, 0.74, 0.78)
    values: Array | None = None  # at the vertices, for the scale's colours; NaN leaves the body's own
    regions: Indices | None = None  # a label for each triangle; a line is drawn where labels change
    closed: bool = False  # then the backs of its triangles cannot be seen, and need no drawing


@dataclass(frozen=True)
class Camera:
    """A parallel view from the direction `eye`. It frames `focus`, (n, 3) points, or else everything."""

    eye: tuple[float, float, float] = EYE
    up: tuple[float, float, float] = (0.0, 0.0, 1.0)
    focus: Array | None = None

    def axes(self) -> Array:
        """Return the camera's axes as rows: to the right, upwards and towards the eye."""
        towards = unit(np.array(self.eye, dtype=float))
        right = cross(np.array(self.up, dtype=float), towards)
        if length(right) < 1e-9:
            right = cross(np.roll(towards, -1), towards)
        return np.array([unit(right), cross(towards, unit(right)), towards])


def render(
    bodies: Sequence[Body],
    camera: Camera | None = None,
    scale: Scale | None = None,
    title: str = "",
    size: tuple[int, int] = (1200, 900),
    *,
    ruler: bool = False,
) -> Image.Image:
    """Return an anti-aliased picture on white.

    With a scale, the bodies' values are coloured by it and it stands beside. A `ruler` shows a length in mm.
    """
    camera = camera or Camera()
    width, height = (size[0] - (legend_width(size) if scale else 0)) * _SAMPLES, size[1] * _SAMPLES
    axes = camera.axes()
    corners = np.concatenate([(body.vertices @ axes.T)[body.faces] for body in bodies])
    framed = corners.reshape(-1, 3) if camera.focus is None else camera.focus @ axes.T
    low, high = framed.min(axis=0), framed.max(axis=0)
    room = np.array([width, height * (0.92 if title else 1)]) * (1 - 2 * _MARGIN)
    zoom = 1 / max(float(((high - low)[:2] / room).max()), 1e-300)
    corners = (corners - (low + high) / 2) * zoom * [1, -1, 1] + [width / 2, height * (0.53 if title else 0.5), 0]

    facing = -cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2]
    owner = np.repeat(np.arange(len(bodies)), [len(body.faces) for body in bodies])
    closed = np.array([body.closed for body in bodies])[owner]
    drawn = np.flatnonzero(np.where(closed, facing, np.abs(facing)) > 1e-6)
    seen = raster.nearest(corners[drawn], width, height)
    covered = seen >= 0
    in_use = np.bincount(seen[covered], minlength=len(drawn)) > 0
    used, triangle = drawn[in_use], (np.cumsum(in_use) - 1)[seen[covered]]
    row, column = np.nonzero(covered)

    def across(at_corners: Array) -> Array:
        """Interpolate values (n, 3, k) at the corners of the triangles in use, at every covered pixel."""
        factors = raster.slopes(corners[used, :, :2], at_corners)
        return np.stack(
            [at[triangle] + by_x[triangle] * column + by_y[triangle] * row for at, by_x, by_y in factors.T]
        ).T

    corner_normals = np.concatenate([_corner_normals(body) for body in bodies])[used] @ axes.T
    normals = unit(across(corner_normals * np.sign(facing[used])[:, None, None]) + 1e-12)
    colours = np.array([body.colour for body in bodies], dtype=np.float32)[owner[used]][triangle]
    light, gloss = _lighting(normals)
    depth = across(corners[used, :, 2:])[:, 0]
    light *= _openness(covered, depth)
    if scale:
        values = across(np.concatenate([_corner_values(body) for body in bodies])[used, :, None])[:, 0]
        known = np.isfinite(values)
        colours = np.where(known[:, None], scale.colours(np.nan_to_num(values)), colours)
        # Gently lit, so that a colour can still be read off the scale.
        light, gloss = np.where(known, 0.6 + 0.4 * light, light), gloss * ~known
    regions = np.concatenate([np.zeros(len(b.faces), np.intp) if b.regions is None else b.regions for b in bodies])
    labels = np.unique(regions[used] * len(bodies) + owner[used], return_inverse=True)[1][triangle]

    pixels = np.full((height, width, 3), 255, dtype=np.uint8)
    for layer, colour in zip(np.moveaxis(pixels, 2, 0), colours.T, strict=True):
        layer[covered] = 255 * np.clip(colour * light + gloss, 0, 1)
    pixels[_outlines(covered, labels, normals, depth)] //= 3
    return captioned(Image.fromarray(pixels).reduce(_SAMPLES), size, scale, title, _SAMPLES / zoom if ruler else None)


def _corner_values(body: Body) -> Array:
    return np.full(body.faces.shape, np.nan) if body.values is None else body.values[body.faces]


def _corner_normals(body: Body) -> Array:
    """Return a normal for each corner. Corners at one vertex share a normal unless a crease parts them."""
    points = body.vertices[body.faces]
    flat = unit(cross(points[:, 1] - points[:, 0], points[:, 2] - points[:, 0]) + 1e-100)
    starts, ends = body.faces.ravel().astype(np.int64), np.roll(body.faces, -1, axis=1).ravel().astype(np.int64)
    keys = np.minimum(starts, ends) * len(body.vertices) + np.maximum(starts, ends)
    order = keys.argsort()
    one, other = np.stack([order[:-1], order[1:]])[:, np.diff(keys[order]) == 0]
    smooth = (flat[one // 3] * flat[other // 3]).sum(axis=1) > _CREASE
    one, other = one[smooth], other[smooth]
    after_one, after_other = (corner - corner % 3 + (corner + 1) % 3 for corner in (one, other))
    fan = groups(len(keys), np.column_stack([np.r_[one, after_one], np.r_[after_other, other]]))
    edges = unit(np.roll(points, -1, axis=1) - points + 1e-100)
    angles = np.arccos(np.clip(-(edges * np.roll(edges, 1, axis=1)).sum(axis=-1), -1, 1))
    weighted = (flat[:, None] * angles[..., None]).reshape(-1, 3)
    sums = np.column_stack([np.bincount(fan, component) for component in weighted.T])
    return unit(np.asarray(sums, dtype=float) + 1e-100)[fan].reshape(-1, 3, 3)


def _lighting(normals: Array) -> tuple[Array, Array]:
    light = AMBIENT + sum(strength * np.maximum(normals @ direction, 0) for direction, strength in LIGHTS)
    halfway = unit(np.add(LIGHTS[0][0], (0, 0, 1)))
    return np.asarray(light), 0.14 * np.maximum(normals @ halfway, 0.1, dtype=np.float32) ** 30


def _openness(covered: np.typing.NDArray[np.bool_], depth: Array) -> Array:
    """Darkens what lies deeper than its surroundings, such as the spaces between teeth."""
    reach = 2 * (len(covered) // 60) + 1
    heights = np.zeros(covered.shape, dtype=np.float32)
    heights[covered] = depth
    sums, weights = (
        ndimage.uniform_filter(ndimage.uniform_filter(layer, reach), reach)[covered]
        for layer in (heights, covered.astype(np.float32))
    )
    return np.asarray(1 - 0.28 * np.tanh(np.maximum(sums / weights - depth, 0) / reach))


def _outlines(
    covered: np.typing.NDArray[np.bool_], labels: Indices, normals: Array, depth: Array
) -> np.typing.NDArray[np.bool_]:
    """Return where the region changes, the surface creases, or one surface passes in front of another."""
    layers = np.zeros((5, *covered.shape), dtype=np.float32)
    for layer, values in zip(layers, (labels + 1, depth, *normals.T), strict=True):
        layer[covered] = values
    lines = np.zeros_like(covered)
    for here, there in ((np.s_[..., 1:], np.s_[..., :-1]), (np.s_[..., 1:, :], np.s_[..., :-1, :])):
        one, other = layers[here], layers[there]
        step = np.abs(one[1] - other[1]) * np.maximum(np.minimum(one[4], other[4]), 0.05) > 3
        crease = np.einsum("i...,i...", one[2:], other[2:]) < _CREASE
        lines[here] |= (one[0] != other[0]) | ((one[0] > 0) & (step | crease))
    return lines
