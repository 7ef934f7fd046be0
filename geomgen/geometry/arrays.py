"""Array types, cylindrical coordinates and rigid motions."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Planar = NDArray[np.complex128]  # points or vectors in a plane, as x + i y
Result = TypeVar("Result")

# This turns a part end for end, about X. A tooth on +X stays there.
END_FOR_END = np.diag([1.0, -1.0, -1.0, 1.0])


def cartesian(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
    """Return points, with x, y, z on the last axis, from coordinates that broadcast together."""
    points = np.empty((*np.broadcast(x, y, z).shape, 3))
    points[..., 0], points[..., 1], points[..., 2] = x, y, z
    return points


def cylindrical(radius: ArrayLike, angle: ArrayLike, z: ArrayLike) -> Array:
    """Return such points from their radius, angle and z."""
    return cartesian(radius * np.cos(angle), radius * np.sin(angle), z)


def lifted(points: Planar, z: Array | float = 0.0) -> Array:
    """Return points of the plane at levels of z that broadcast with them, with x, y, z on the last axis."""
    return np.stack(np.broadcast_arrays(points.real, points.imag, z), axis=-1)


def round_about(count: int) -> Planar:
    """Return `count` evenly spaced points of the unit circle, anticlockwise from +X."""
    return np.exp(2j * np.pi * np.arange(count) / count)


def lerp(start: Array | float, end: Array | float, t: Array) -> Array:
    return start + (end - start) * t


def remembering(function: Callable[[Array], Result]) -> Callable[[Array], Result]:
    """Return a function that keeps its last results for short arrays. Its callers must not change them."""

    @lru_cache(64)
    def remembered(content: bytes, shape: tuple[int, ...]) -> Result:
        return function(np.frombuffer(content).reshape(shape))

    def wrapped(t: Array) -> Result:
        t = np.asarray(t, dtype=float)
        return remembered(t.tobytes(), t.shape) if t.size <= 256 else function(t)

    return wrapped


def length(vectors: Array) -> Array:
    return np.asarray(np.sqrt(np.vecdot(vectors, vectors)))


def cross(a: Array, b: Array) -> Array:
    """Return cross products, as numpy's does. That spends most of its time on its options when the arrays are small."""
    (ax, ay, az), (bx, by, bz) = (a[..., 0], a[..., 1], a[..., 2]), (b[..., 0], b[..., 1], b[..., 2])
    x = ay * bz - az * by
    products = np.empty((*x.shape, 3), x.dtype)
    products[..., 0], products[..., 1], products[..., 2] = x, az * bx - ax * bz, ax * by - ay * bx
    return products


def unit(vectors: Array) -> Array:
    return vectors / length(vectors)[..., None]


def motion(turn: ArrayLike = 0.0, x: ArrayLike = 0.0, y: ArrayLike = 0.0, z: ArrayLike = 0.0) -> Array:
    """Return 4 × 4 matrices that turn about Z and then move by (x, y, z)."""
    matrix, sine = np.zeros((*np.broadcast(turn, x, y, z).shape, 4, 4)), np.sin(turn)
    matrix[..., 0, 0] = matrix[..., 1, 1] = np.cos(turn)
    matrix[..., 1, 0], matrix[..., 0, 1] = sine, -sine
    matrix[..., 0, 3], matrix[..., 1, 3], matrix[..., 2, 3] = x, y, z
    matrix[..., 2, 2] = matrix[..., 3, 3] = 1
    return matrix


def tilt(angle: float) -> Array:
    """Return the 4 × 4 matrix that turns about Y."""
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, 0, sin, 0], [0, 1, 0, 0], [-sin, 0, cos, 0], [0, 0, 0, 1]])


def frame(origin: Array, z: Array, x: Array | None = None) -> Array:
    """Return the 4 × 4 matrix of a frame with these unit axes. Without `x`, any direction square to `z` serves."""
    if x is None:
        helper = np.eye(3)[np.abs(z).argmin()]
        x = unit(helper - (helper @ z) * z)
    matrix = np.eye(4)
    matrix[:3] = np.column_stack([x, cross(z, x), z, origin])
    return matrix


def inverse(matrix: Array) -> Array:
    """Return the motion that undoes a rigid 4 × 4 `matrix`."""
    return np.asarray(np.linalg.inv(matrix), dtype=float)


def into_frame(matrix: Array, points: Array) -> Array:
    """Return (..., 3) points in the coordinates of the frame that a rigid 4 × 4 `matrix` places."""
    return (points - matrix[:3, 3]) @ matrix[:3, :3]


def place_text(point: Array) -> str:
    """Return a point, as a message gives it."""
    x, y, z = (np.round(point, 4) + 0.0).tolist()
    return f"x = {x:g}, y = {y:g}, z = {z:g}"


def turns(count: int) -> Array:
    """Return `count` evenly spaced turns about Z, the first of them none."""
    return motion(2 * np.pi * np.arange(count) / count)


def rotate(matrices: Array, vectors: Array) -> Array:
    """Return (n, 3) vectors under each of (k, 4, 4) motions, as (k, n, 3)."""
    return vectors @ np.swapaxes(matrices[..., :3, :3], -1, -2)


def move(matrices: Array, points: Array) -> Array:
    """Return (n, 3) points under each of (k, 4, 4) motions, as (k, n, 3)."""
    return rotate(matrices, points) + matrices[..., None, :3, 3]
