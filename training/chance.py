"""Random numbers, curves and fields, from which the scenes are made."""

import math

import cv2
import numpy as np
from ridge_data import Array

Shape = tuple[int, ...]


class Chance(np.random.Generator):
    """A seeded generator with the distributions that scenes need."""

    def __init__(self, seed: int) -> None:
        super().__init__(np.random.PCG64(seed))

    def happens(self, probability: float) -> bool:
        """Toss a coin."""
        return bool(self.random() < probability)

    def size(self, low: float, high: float) -> float:
        """Draw a number whose logarithm is uniform."""
        return math.exp(self.uniform(math.log(low), math.log(high)))

    def sign(self, positive: float = 0.5) -> int:
        """Draw 1 with the probability `positive`, and else -1."""
        return 1 if self.happens(positive) else -1

    def pick(self, shares: dict) -> object:
        """Draw a key, as often as its value says."""
        weights = np.array(list(shares.values()), float)
        return list(shares)[self.choice(len(shares), p=weights / weights.sum())]

    def direction(self, ndim: int) -> Array:
        """Draw a unit vector. Some follow an axis or a diagonal, as drawn lines do."""
        vector = self.normal(size=ndim)
        if self.happens(0.12):
            vector = np.round(vector / np.abs(vector).max())
        return vector / np.linalg.norm(vector)

    def wiggle(self, count: int, sigma: float) -> Array:
        """Draw a smooth signal of unit variance."""
        reach = math.ceil(3 * sigma)
        kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
        noise = self.normal(size=count + 2 * reach)
        return np.convolve(noise, kernel / np.linalg.norm(kernel), "valid")

    def field(self, shape: Shape, sigma: float | Array) -> Array:
        """Draw smoothed noise of unit variance; `sigma` may differ among the axes."""
        sigmas = np.broadcast_to(sigma, len(shape))
        if sigmas.max() < 2.5:
            field = blur(self.standard_normal(shape, np.float32), sigmas)
            return field / field.std()
        # Gaussian bumps on a grid as coarse as they are wide.
        bumps = []
        for side, each in zip(shape, np.maximum(sigmas, 0.3), strict=True):
            centres = np.arange(-3 * each, side + 3 * each, max(each, 1)).round(3)
            centres = centres.round() if each < 1 else centres
            matrix = np.exp(-0.5 * ((np.arange(side) - centres[:, None]) / each) ** 2)
            matrix[matrix < 1e-8] = 0  # denormal products are slow
            bumps.append(np.float32(matrix / np.linalg.norm(matrix, axis=0)))
        field = self.standard_normal([len(matrix) for matrix in bumps], np.float32)
        for matrix in bumps:
            field = np.tensordot(field, matrix, (0, 0))
        return field


def blur(image: Array, sigma: float | Array) -> Array:
    """Smooth a 2-D or 3-D image with a Gaussian, which may differ among the axes."""
    image = np.ascontiguousarray(image, np.float32)
    for axis, each in enumerate(np.broadcast_to(sigma, image.ndim)):
        if each > 0.25:
            moved = np.ascontiguousarray(np.moveaxis(image, axis, 0))
            size = (1, 2 * math.ceil(4 * each) + 1)
            rows = cv2.GaussianBlur(
                moved.reshape(len(moved), -1), size, 0, None, each, cv2.BORDER_REFLECT
            )
            image = np.moveaxis(rows.reshape(moved.shape), 0, axis)
    return np.ascontiguousarray(image)
