"""The tree of the connected components of all threshold sets, and area openings."""

import numpy as np

from skimage_paths._kernels.common cimport key_t, poll


def build_tree(
    const Py_ssize_t[::1] order,
    const Py_ssize_t[::1] steps,
    Py_ssize_t[::1] parents,
    Py_ssize_t[::1] areas,
):
    """Merge the pixels in `order`, highest first, by union-find (Berger et al. 2007).

    Gives each pixel a parent that comes later in `order` (itself for the root), and
    the number of pixels at or below it in the tree. `areas` must come in as zeros.
    """
    cdef Py_ssize_t[::1] roots = np.empty(parents.shape[0], np.intp)
    cdef Py_ssize_t i, k, pixel, root, done = 0
    with nogil:
        for i in range(order.shape[0]):
            pixel = order[i]
            parents[pixel] = roots[pixel] = pixel
            areas[pixel] = 1
            for k in range(steps.shape[0]):
                root = pixel + steps[k]
                if not areas[root]:
                    continue
                while roots[root] != root:
                    roots[root] = roots[roots[root]]
                    root = roots[root]
                if root != pixel:
                    parents[root] = roots[root] = pixel
                    areas[pixel] += areas[root]
            poll(&done, 8 * steps.shape[0])


def prune(
    key_t[::1] image,
    const Py_ssize_t[::1] order,
    const Py_ssize_t[::1] parents,
    const Py_ssize_t[::1] areas,
    Py_ssize_t area,
):
    """Lower each component of fewer than `area` pixels to the level of its parent."""
    cdef Py_ssize_t i, pixel, done = 0
    with nogil:
        for i in range(order.shape[0] - 1, -1, -1):
            pixel = order[i]
            if areas[pixel] < area:
                image[pixel] = image[parents[pixel]]
            poll(&done, 4)
