"""Reconstruction by dilation: raster sweeps, then a priority queue.

This is the hybrid of Vincent (1993) with two changes. The sweeps work on whole rows,
so they vectorise and are worth repeating. The queue serves the highest level first,
so it raises a pixel at most once whatever the shape of the mask.
"""

import numpy as np

from libc.stdint cimport uint8_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from skimage_paths._kernels.bits cimport bit_length
from skimage_paths._kernels.common cimport key_t, poll
from skimage_paths._kernels.flat.fold cimport fold

cdef enum:
    SPAN = 2048  # the most pixels that a sweep takes at once
    BLOCK = 64  # the pixels that are skipped together when none of them can change
    BUCKETS = 65
    MAX_ROUNDS = 12

# An entry is stale once its pixel has risen above `value`.
cdef struct Entry:
    Py_ssize_t pixel
    uint64_t value

# The queue is a radix heap: bucket b holds the entries whose value first differs from
# the current level in bit b - 1. One more bucket holds the wave in hand.
cdef struct Bucket:
    Entry* entries
    Py_ssize_t count
    Py_ssize_t capacity


cdef inline key_t higher(key_t a, key_t b) noexcept nogil:
    return a if a > b else b


cdef inline key_t lower(key_t a, key_t b) noexcept nogil:
    return a if a < b else b


cdef int enlarge(Bucket* bucket) except -1 nogil:
    cdef Py_ssize_t capacity = bucket.capacity + bucket.capacity // 4 + 256
    cdef void* entries = realloc(bucket.entries, capacity * sizeof(Entry))
    if entries == NULL:
        with gil:
            raise MemoryError(f"a queue of {capacity * sizeof(Entry):,} bytes")
    bucket.entries, bucket.capacity = <Entry*>entries, capacity
    return 0


cdef inline int push(
    Bucket* buckets, uint64_t level, Py_ssize_t pixel, uint64_t value
) except -1 nogil:
    cdef Bucket* bucket = &buckets[bit_length(value ^ level)]
    if bucket.count == bucket.capacity:
        enlarge(bucket)
    bucket.entries[bucket.count].pixel = pixel
    bucket.entries[bucket.count].value = value
    bucket.count += 1
    return 0


cdef inline bint next_wave(
    Bucket* buckets, uint64_t* level, Py_ssize_t* done
) except -1 nogil:
    # Make the highest entries the wave and their value the level, if there are any.
    cdef Py_ssize_t b = 0, i
    cdef uint64_t highest = 0
    cdef const Entry* entries
    while not buckets[b].count:
        b += 1
        if b == BUCKETS:
            return False
    if b:
        entries = buckets[b].entries
        for i in range(buckets[b].count):
            highest = max(highest, entries[i].value)
        for i in range(buckets[b].count):
            push(buckets, highest, entries[i].pixel, entries[i].value)
        poll(done, buckets[b].count)
        level[0], buckets[b].count = highest, 0
    buckets[BUCKETS].count = 0
    buckets[BUCKETS], buckets[0] = buckets[0], buckets[BUCKETS]
    return True


cdef inline Py_ssize_t scan(
    key_t* image, const key_t* mask, Py_ssize_t length, Py_ssize_t step
) noexcept nogil:
    # Carry values along `length` pixels in the direction `step`, and count the work.
    cdef const key_t* behind = image - step
    cdef key_t value, rises = 0
    cdef Py_ssize_t i
    for i in range(length):
        rises |= higher(lower(behind[i], mask[i]), image[i]) ^ image[i]
    if not rises:
        return 0
    i = 0 if step > 0 else length - 1
    value = behind[i]
    for _ in range(length):
        value = lower(higher(value, image[i]), mask[i])
        image[i] = value
        i += step
    return 1


cdef Py_ssize_t sweep(
    key_t* image,
    const key_t* mask,
    Py_ssize_t size,
    Py_ssize_t row,
    const Py_ssize_t* shifts,
    Py_ssize_t count,
    Py_ssize_t step,
    bint along,
) except -1 nogil:
    # Visit the rows in the direction `step`, and return about how many pixels rose.
    cdef key_t values[SPAN]
    cdef Py_ssize_t visited = 0, risen = 0, done = 0, at, length, i, part, skip
    cdef unsigned short changes
    cdef key_t value
    while visited < size:
        length = min(row - visited % row, size - visited, <Py_ssize_t>SPAN)
        at = visited if step > 0 else size - visited - length
        fold(&values[0], image + at, shifts, count, length, sizeof(key_t), True)
        changes = 0
        for i in range(length):
            value = lower(values[i], mask[at + i])
            changes += value != image[at + i]
            image[at + i] = value
        risen += changes
        i = 0
        while along and i < length:
            part = min(length - i, <Py_ssize_t>BLOCK)
            skip = at + (i if step > 0 else length - i - part)
            risen += scan(image + skip, mask + skip, part, step)
            i += part
        visited += length
        poll(&done, length * (1 + count // 16))
    return risen


cdef int enqueue_sources(
    Bucket* buckets,
    const key_t* image,
    const key_t* mask,
    Py_ssize_t size,
    const Py_ssize_t* steps,
    Py_ssize_t count,
) except -1 nogil:
    # Queue each pixel that can still raise a neighbour.
    cdef key_t gains[BLOCK]
    cdef const key_t* neighbours
    cdef const key_t* limits
    cdef key_t any_gain, top = <key_t>-1
    cdef Py_ssize_t at = 0, done = 0, i, k
    while at < size:
        memset(&gains[0], 0, sizeof(gains))
        for k in range(count):
            neighbours, limits = image + at + steps[k], mask + at + steps[k]
            for i in range(BLOCK):
                gains[i] |= neighbours[i] ^ higher(
                    lower(image[at + i], limits[i]), neighbours[i]
                )
        any_gain = 0
        for i in range(BLOCK):
            any_gain |= gains[i]
        if any_gain:
            for i in range(BLOCK):
                if gains[i]:
                    push(buckets, top, at + i, image[at + i])
        at += BLOCK
        poll(&done, 4 * count)
    return 0


cdef int flood(
    Bucket* buckets,
    key_t* image,
    const key_t* mask,
    const Py_ssize_t* steps,
    Py_ssize_t count,
) except -1 nogil:
    cdef uint64_t level = <key_t>-1
    cdef key_t value
    cdef Py_ssize_t done = 0, i, k, pixel, neighbour
    while next_wave(buckets, &level, &done):
        for i in range(buckets[BUCKETS].count):
            pixel = buckets[BUCKETS].entries[i].pixel
            if image[pixel] != level:
                continue
            for k in range(count):
                neighbour = pixel + steps[k]
                value = lower(<key_t>level, mask[neighbour])
                if value > image[neighbour]:
                    image[neighbour] = value
                    push(buckets, level, neighbour, value)
            poll(&done, count)
    return 0


def reconstruct(
    key_t[::1] image,
    const key_t[::1] mask,
    Py_ssize_t start,
    Py_ssize_t stop,
    Py_ssize_t row,
    const Py_ssize_t[::1] steps,
):
    """Raise `image`, which is at most `mask`, along `steps` until it is stable.

    Both arrays are 0 in the guards. `row` is the distance from one row to the next.
    """
    distances = np.asarray(steps)
    cdef const Py_ssize_t[::1] ahead = np.append(-distances[distances > 1], 0)
    cdef const Py_ssize_t[::1] back = np.append(-distances[distances < -1], 0)
    cdef bint right = 1 in distances, left = -1 in distances
    cdef Py_ssize_t size = stop - start, risen
    cdef key_t* pixels = &image[start]
    cdef const key_t* limits = &mask[start]
    cdef Bucket buckets[BUCKETS + 1]
    cdef int b
    memset(&buckets[0], 0, sizeof(buckets))
    try:
        with nogil:
            for _ in range(MAX_ROUNDS):
                risen = sweep(
                    pixels, limits, size, row, &ahead[0], ahead.shape[0], 1, right
                )
                risen += sweep(
                    pixels, limits, size, row, &back[0], back.shape[0], -1, left
                )
                # The queue costs some thirty times more per pixel than a round.
                if risen <= size // 32:
                    break
            enqueue_sources(buckets, pixels, limits, size, &steps[0], steps.shape[0])
            flood(buckets, pixels, limits, &steps[0], steps.shape[0])
    finally:
        for b in range(BUCKETS + 1):
            free(buckets[b].entries)


def settle(
    key_t[:, ::1] layers,
    const key_t[::1] mask,
    const Py_ssize_t[::1] risen,
    const uint8_t[::1] dilates,
    const Py_ssize_t[::1] shifts,
    const Py_ssize_t[::1] bounds,
):
    """Pass on what has `risen` in layer 0 round a cycle of stages, until it is stable.

    Stage s erodes or dilates layer s over ``shifts[bounds[s]:bounds[s + 1]]`` into the
    next layer; the last one raises layer 0, under `mask`. Guards hold the highest key,
    so that erosions ignore them and nothing raises them.
    """
    cdef Py_ssize_t size = layers.shape[1], last = layers.shape[0] - 1, done = 0
    cdef Py_ssize_t i, j, k, stage, pixel, reader, first, stop, after
    cdef key_t* image = &layers[0, 0]
    cdef const key_t* source
    cdef key_t* target
    cdef uint64_t level = <key_t>-1
    cdef key_t value
    # Cheaper than dividing, and exact because no pixel is at either end of its layer.
    cdef double inverse = 1.0 / size
    cdef Bucket buckets[BUCKETS + 1]
    memset(&buckets[0], 0, sizeof(buckets))
    try:
        with nogil:
            for i in range(risen.shape[0]):
                push(buckets, level, risen[i], image[risen[i]])
            while next_wave(buckets, &level, &done):
                for i in range(buckets[BUCKETS].count):
                    pixel = buckets[BUCKETS].entries[i].pixel
                    if image[pixel] != level:
                        continue
                    stage = <Py_ssize_t>(pixel * inverse)
                    pixel -= stage * size
                    first, stop = bounds[stage], bounds[stage + 1]
                    after = 0 if stage == last else (stage + 1) * size
                    source, target = image + stage * size, image + after
                    for k in range(first, stop):
                        reader, value = pixel - shifts[k], <key_t>level
                        if target[reader] >= level:
                            continue
                        if stage == last:
                            value = lower(value, mask[reader])
                        elif not dilates[stage]:
                            for j in range(first, stop):
                                value = lower(value, source[reader + shifts[j]])
                            done += stop - first
                        if value > target[reader]:
                            target[reader] = value
                            push(buckets, level, after + reader, value)
                    poll(&done, stop - first)
    finally:
        for i in range(BUCKETS + 1):
            free(buckets[i].entries)
