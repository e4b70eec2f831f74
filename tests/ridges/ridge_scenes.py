"""Drawn lines, tubes and sheets for the tests of the ridge detector."""

import numpy as np


def across(normal, side):
    """Return the signed distance to the plane through the centre of a cube."""
    normal = np.divide(normal, np.linalg.norm(normal))
    return np.tensordot(normal, np.indices([side] * len(normal)) - side // 2, 1).round(
        9
    )


def at_angle(degrees, side=200):
    """Return the signed distance to a line through the centre of a square."""
    return across([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], side)


def from_axis(direction, shape, spacing=(1, 1, 1)):
    """Return the physical distance to a line through the centre of a volume."""
    direction = np.divide(direction, np.linalg.norm(direction))
    points = (np.moveaxis(np.indices(shape), 0, -1) - np.array(shape) // 2) * spacing
    return np.linalg.norm(np.cross(points, direction), axis=-1).round(9)


def centre(image):
    return image[tuple(side // 2 for side in image.shape)]
