"""The lights, colours and usual point of view that the page and the pictures share."""

from functools import cache

import numpy as np

from geomgen.geometry.arrays import Array

Vector = tuple[float, float, float]

# Directions in the camera's frame, with their strengths.
LIGHTS = (((-0.45, 0.35, 0.82), 0.5), ((0.7, -0.35, 0.62), 0.24))
AMBIENT = 0.45
EYE: Vector = (0.35, -0.75, 0.85)


@cache
def palette(signed: bool) -> Array:
    """Return 256 colours, from low to high."""
    from matplotlib import colormaps

    shares = np.linspace(0, 1, 256) if signed else np.linspace(0.05, 0.96, 256)
    return np.asarray(colormaps["coolwarm" if signed else "turbo"](shares)[:, :3])
