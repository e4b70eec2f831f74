"""Thinning that keeps the topology, and the closing of narrow tunnels.

A pixel is *simple*, and can go without a change of topology, if its neighbours in the
mask form one 26-connected part and its empty ones one 6-connected part (Bertrand and
Malandain 1994). The 27 pixels of a neighbourhood are the bits of one integer. Masks are
flat and have an empty frame, and `offsets` lead to the 9 or 27 pixels around each.
"""

from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

import numpy as np

from skimage_paths._kernels.common cimport poll, prefetch


cdef enum:
    CENTRE = 1 << 13
    FACES = 0x415410
    FACES_AND_EDGES = 0x2EBDEBA
    NOT_FIRST_COLUMN = 0x6DB6DB6
    NOT_FIRST_ROW = 0x7E3F1F8
    # What the removal of a pixel would do.
    SIMPLE = 0
    CUTS_A_CURVE = 1
    PIERCES = 2
    # The state of a pixel.
    PRESENT = 1
    WAITING = 2  # it was not simple in its turn
    QUEUED = 4
    BURNT_END = 8
    ADDED = 16
    # The longest run that `signature_of` looks along.
    LONGEST_RUN = 8


cdef inline uint32_t along_rows(uint32_t bits) noexcept nogil:
    return bits | (bits << 1 & NOT_FIRST_COLUMN) | (bits & NOT_FIRST_COLUMN) >> 1


cdef inline uint32_t along_columns(uint32_t bits) noexcept nogil:
    return bits | (bits << 3 & NOT_FIRST_ROW) | (bits & NOT_FIRST_ROW) >> 3


cdef inline bint mask_is_one_part(uint32_t bits) noexcept nogil:
    cdef uint32_t part = bits & (~bits + 1), before = 0
    while part != before:
        before, part = part, along_columns(along_rows(part))
        part = (part | part << 9 | part >> 9) & bits
    return bits != 0 and part == bits


cdef inline bint void_is_one_part(uint32_t bits) noexcept nogil:
    cdef uint32_t empty = ~bits & FACES_AND_EDGES, faces = empty & FACES
    cdef uint32_t part = faces & (~faces + 1), before = 0
    while part != before:
        before = part
        part = (along_rows(part) | along_columns(part) | part << 9 | part >> 9) & empty
    return faces != 0 and (part & FACES) == faces


cdef inline int classify(uint32_t bits) noexcept nogil:
    if not void_is_one_part(bits):
        return PIERCES
    return SIMPLE if mask_is_one_part(bits) else CUTS_A_CURVE


cdef inline uint32_t neighbours(
    const uint8_t* pixel, const Py_ssize_t* offsets, Py_ssize_t count
) noexcept nogil:
    cdef uint32_t bits = 0
    cdef Py_ssize_t k
    for k in range(count):
        bits |= <uint32_t> (pixel[offsets[k]] & PRESENT) << k
    return (bits << 9 if count == 9 else bits) & ~<uint32_t> CENTRE


cdef struct Candidate:
    int64_t rank
    uint64_t tie
    Py_ssize_t pixel


cdef inline bint precedes(const Candidate* a, const Candidate* b) noexcept nogil:
    if a.rank != b.rank:
        return a.rank < b.rank
    if a.tie != b.tie:
        return a.tie < b.tie
    return a.pixel < b.pixel


cdef int sort(Candidate* items, Py_ssize_t count, Py_ssize_t* done) except -1 nogil:
    # Quicksort, since `qsort` cannot be interrupted, and calls a function to compare.
    cdef Py_ssize_t low, high
    cdef Candidate pivot
    cdef uint32_t chance = <uint32_t> count
    while count > 12:
        chance = chance * 1664525 + 1013904223
        pivot, low, high = items[(chance >> 4) % count], 0, count - 1
        while low <= high:
            while precedes(&items[low], &pivot):
                low += 1
            while precedes(&pivot, &items[high]):
                high -= 1
            if low <= high:
                items[low], items[high] = items[high], items[low]
                low, high = low + 1, high - 1
        poll(done, count)
        sort(items, high + 1, done)
        items, count = items + low, count - low
    for high in range(1, count):
        pivot, low = items[high], high
        while low and precedes(&pivot, &items[low - 1]):
            items[low], low = items[low - 1], low - 1
        items[low] = pivot
    return 0


cdef inline uint64_t signature_of(
    const uint8_t* pixel, const Py_ssize_t* offsets, Py_ssize_t count
) noexcept nogil:
    # What settles ties alike at any place, and for any order and direction of the axes:
    # how many runs of each length the mask, as it was at first, has from the pixel.
    cdef uint64_t signature = 0
    cdef Py_ssize_t k, run
    cdef const uint8_t* other
    for k in range(count):
        run, other = 0, pixel + offsets[k]
        while run < LONGEST_RUN and other[0] == PRESENT:
            run, other = run + 1, other + offsets[k]
        # Edges count apart from faces and corners.
        signature += <uint64_t> (1 + 2 * (k & 1)) << 7 * run
    return signature


cdef struct Times:
    # When the fire comes to a pixel first and next, and when it became part of a curve.
    float depth, due, birth
    # The number of the pixel at which the fire that comes next began.
    uint32_t source


cdef struct Fire:
    uint8_t* state
    # A pixel's number leads to its `times`, and back to it through `pixels`.
    const uint32_t* numbers
    Times* times
    const uint32_t* ties
    const Py_ssize_t* pixels
    const Py_ssize_t* offsets
    const Py_ssize_t* strides
    const double* spacing
    Py_ssize_t ndim, count
    Py_ssize_t* queue
    Py_ssize_t queued


cdef inline Times* times_of(Fire* fire, Py_ssize_t pixel) noexcept nogil:
    return &fire.times[fire.numbers[pixel]]


cdef inline uint32_t tie_of(Fire* fire, Py_ssize_t pixel) noexcept nogil:
    return fire.ties[fire.numbers[pixel]]


cdef inline void fetch(Fire* fire, Py_ssize_t pixel) noexcept nogil:
    # A front is scattered over the memory, so large masks would wait for it.
    cdef Py_ssize_t k
    for k in range(1, fire.count, 3):
        prefetch(fire.state, pixel + fire.offsets[k])
        prefetch(fire.numbers, (pixel + fire.offsets[k]) * sizeof(uint32_t))


cdef inline void fetch_times(Fire* fire, Py_ssize_t pixel) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(1, fire.count, 3):
        prefetch(times_of(fire, pixel + fire.offsets[k]), 0)


cdef inline Py_ssize_t round_of(float time, double tick) noexcept nogil:
    # The offset keeps common depths away from the steps, where rounding would decide.
    return <Py_ssize_t> (time / tick + 0.73)


cdef inline float distance(Fire* fire, Py_ssize_t a, Py_ssize_t b) noexcept nogil:
    cdef double total = 0, along
    cdef Py_ssize_t axis, stride
    for axis in range(fire.ndim):
        stride = fire.strides[axis]
        along = (a // stride - b // stride) * fire.spacing[axis]
        total, a, b = total + along * along, a % stride, b % stride
    return <float> sqrt(total)


cdef inline int64_t rank_of(Fire* fire, Py_ssize_t pixel) noexcept nogil:
    # The rim of a layer goes last, or a layer two pixels thick would unravel from it.
    # Among the rest the shallowest go first. Neither rule prefers an axis.
    cdef int64_t rank = 0
    cdef Py_ssize_t k, other
    for k in range(fire.count):
        other = pixel + fire.offsets[k]
        rank += <int64_t> (64 * times_of(fire, other).depth + 0.37)
        rank -= <int64_t> (fire.state[other] & PRESENT) << 56
    return rank


cdef inline bint can_burn(Fire* fire, Py_ssize_t pixel, uint32_t* bits) noexcept nogil:
    bits[0] = neighbours(&fire.state[pixel], fire.offsets, fire.count)
    cdef int kind = classify(bits[0])
    cdef Times* own = times_of(fire, pixel)
    fire.state[pixel] = PRESENT if kind == SIMPLE else PRESENT | WAITING
    if kind == CUTS_A_CURVE and not own.birth:
        own.birth = own.due
    return kind == SIMPLE


cdef inline void pass_on(Fire* fire, Py_ssize_t pixel) noexcept nogil:
    cdef Times* own = times_of(fire, pixel)
    cdef Times* next
    cdef Py_ssize_t k, other
    cdef float arrival
    for k in range(fire.count):
        other = pixel + fire.offsets[k]
        if not fire.state[other] & WAITING:
            continue
        next = times_of(fire, other)
        if next.birth:  # a curve may bend, and has only one way in
            arrival = own.due + distance(fire, pixel, other)
        else:
            arrival = fire.times[own.source].depth
            arrival += distance(fire, fire.pixels[own.source], other)
        if not fire.state[other] & QUEUED:
            fire.state[other] |= QUEUED
            fire.queue[fire.queued] = other
            fire.queued += 1
        elif arrival >= next.due and not next.birth:
            continue
        next.due, next.source = max(arrival, next.depth), own.source


cdef void regrow(Fire* fire, Py_ssize_t end) noexcept nogil:
    # Give an end back the pixels that burnt as its ends, the last one first.
    cdef Py_ssize_t k, other, last = end
    cdef uint32_t bits
    cdef uint32_t tie, highest = 0
    cdef float due, latest = 0
    while True:
        for k in range(fire.count):
            other = end + fire.offsets[k]
            if fire.state[other] != BURNT_END:
                continue
            bits = neighbours(&fire.state[other], fire.offsets, fire.count)
            if bits & (bits - 1):
                continue
            tie = tie_of(fire, other)
            due = times_of(fire, other).due
            if last == end or due > latest or (due == latest and tie > highest):
                last, latest, highest = other, due, tie
        if last == end:
            times_of(fire, end).birth = times_of(fire, end).due
            return
        end, fire.state[last] = last, PRESENT | WAITING


def thin(
    uint8_t[::1] state,
    const uint32_t[::1] numbers,
    const Py_ssize_t[::1] pixels,
    const float[::1] depths,
    const uint32_t[::1] ties,
    const Py_ssize_t[::1] offsets,
    const Py_ssize_t[::1] strides,
    const double[::1] spacing,
    double tick,
    double least,
    double share,
):
    """Burn the mask `state` down to curves, which keep its lowest bit.

    `pixels`, `depths` and `ties` list the mask from their second entry on, and
    `numbers` holds each pixel's place in them, or 0. Of two pixels that are alike, that
    with the lower tie goes first. Returns the time at which each became part of a
    curve, or for a free end when the fire reached it; and when the fire went out.

    The fire reaches each pixel at its depth, and takes it if it is simple. If not, it
    comes back with the next neighbour that burns, in a straight line from where that
    fire began. So a flat tube burns from its edges to its middle. Each round takes the
    time `tick`. The end of a curve stops burning once it has outlived its birth by
    `least` plus a `share` of that time (Couprie and Bertrand 2016).
    """
    cdef Py_ssize_t total = pixels.shape[0], done = 0, turn = 0, i, pixel, kept, found
    cdef Py_ssize_t rounds = round_of(np.max(depths), tick) + 1
    cdef Py_ssize_t[::1] starts = np.zeros(rounds + 2, np.intp)
    cdef uint32_t[::1] order = np.empty(total, np.uint32)
    cdef Py_ssize_t[::1] queue = np.empty(total, np.intp)
    cdef int64_t[:, ::1] room = np.empty((total, 3), np.int64)
    cdef Candidate* candidates = <Candidate*> &room[0, 0]
    times = np.zeros((total, 4), np.float32)
    cdef float[:, ::1] table = times
    cdef Fire fire = Fire(
        &state[0], &numbers[0], <Times*> &table[0, 0], &ties[0], &pixels[0],
        &offsets[0], &strides[0], &spacing[0], strides.shape[0], offsets.shape[0],
        &queue[0], 0,
    )
    cdef Times* own
    cdef uint32_t bits = 0
    cdef bint is_end
    with nogil:
        for i in range(1, total):
            fire.times[i] = Times(depths[i], depths[i], 0, <uint32_t> i)
            starts[round_of(depths[i], tick) + 2] += 1
            poll(&done, 2)
        for i in range(2, rounds + 2):
            starts[i] += starts[i - 1]
        for i in range(1, total):
            order[starts[round_of(depths[i], tick) + 1]] = <uint32_t> i
            starts[round_of(depths[i], tick) + 1] += 1
            poll(&done, 2)
        while turn < rounds or fire.queued:
            if turn < rounds:
                for i in range(starts[turn], starts[turn + 1]):
                    queue[fire.queued] = pixels[order[i]]
                    fire.queued += 1
            kept = found = 0
            for i in range(fire.queued):
                pixel = queue[i]
                poll(&done, fire.count)
                fetch(&fire, queue[min(i + 12, fire.queued - 1)])
                fetch_times(&fire, queue[min(i + 5, fire.queued - 1)])
                if round_of(times_of(&fire, pixel).due, tick) > turn:
                    queue[kept] = pixel
                    kept += 1
                elif can_burn(&fire, pixel, &bits):
                    candidates[found] = Candidate(
                        rank_of(&fire, pixel), tie_of(&fire, pixel), pixel
                    )
                    found += 1
            fire.queued = kept
            sort(candidates, found, &done)
            for i in range(found):
                pixel = candidates[i].pixel
                poll(&done, 2 * fire.count)
                fetch(&fire, candidates[min(i + 12, found - 1)].pixel)
                fetch_times(&fire, candidates[min(i + 5, found - 1)].pixel)
                if can_burn(&fire, pixel, &bits):
                    own, is_end = times_of(&fire, pixel), not bits & (bits - 1)
                    if not (is_end and 0 < (1 + share) * own.birth < own.due - least):
                        state[pixel] = BURNT_END if is_end else 0
                        pass_on(&fire, pixel)
            turn += 1
        for i in range(1, total):
            if state[pixels[i]] == PRESENT:  # an end that stopped burning
                regrow(&fire, pixels[i])
    return times[:, 2], times[:, 1].max()


def shrink_to_plugs(
    uint8_t[::1] state, const Py_ssize_t[::1] added, const Py_ssize_t[::1] offsets
):
    """Remove the `added` voxels again, but for those that keep a tunnel closed.

    They are 1 in `state`, like the mask (Aktouf, Bertrand and Perroton 2002). Each
    round takes one layer of them, and the number of rounds is returned.
    """
    cdef Py_ssize_t queued = added.shape[0], done = 0, rounds = 0, found, i, k, pixel
    cdef Py_ssize_t[::1] queue = np.append(added, 0)
    cdef int64_t[:, ::1] room = np.empty((queued + 1, 3), np.int64)
    cdef Candidate* candidates = <Candidate*> &room[0, 0]
    with nogil:
        for i in range(queued):
            state[queue[i]] = PRESENT | ADDED
        while queued:
            found = 0
            for i in range(queued):
                pixel = queue[i]
                poll(&done, 27)
                if stays_closed(&state[pixel], &offsets[0]):
                    candidates[found] = Candidate(
                        0, signature_of(&state[pixel], &offsets[0], 27), pixel
                    )
                    found += 1
            queued, rounds = 0, rounds + 1
            sort(candidates, found, &done)
            for i in range(found):
                pixel = candidates[i].pixel
                poll(&done, 27)
                if stays_closed(&state[pixel], &offsets[0]):
                    state[pixel] = 0
                    for k in range(27):
                        if state[pixel + offsets[k]] & WAITING:
                            state[pixel + offsets[k]] = PRESENT | ADDED
                            queue[queued], queued = pixel + offsets[k], queued + 1
    return rounds


cdef inline bint stays_closed(uint8_t* voxel, const Py_ssize_t* offsets) noexcept nogil:
    # Tell whether an added voxel can go. If not, it waits for a neighbour to go.
    if void_is_one_part(neighbours(voxel, offsets, 27)):
        return True
    voxel[0] |= WAITING
    return False


def keep_cavities(
    const int64_t[:, ::1] gaps, uint8_t[::1] inner, const int64_t[::1] offsets
):
    """Clear `inner` for all `gaps` that are connected to one that is not inner.

    Gaps are the flat start and stop of what lies between the runs of a mask, in order.
    `offsets` lead to the four rows beside a row.
    """
    cdef Py_ssize_t count = gaps.shape[0], done = 0, seed, size, i, k, low, high, middle
    cdef Py_ssize_t[::1] part = np.empty(count, np.intp)
    cdef uint8_t[::1] seen = np.zeros(count, np.uint8)
    cdef bint closed
    with nogil:
        for seed in range(count):
            if seen[seed] or not inner[seed]:
                continue
            part[0], seen[seed], size, i, closed = seed, True, 1, 0, True
            while i < size:
                for k in range(4):
                    low, high = 0, count
                    while low < high:
                        middle = (low + high) >> 1
                        if gaps[middle, 1] <= gaps[part[i], 0] + offsets[k]:
                            low = middle + 1
                        else:
                            high = middle
                    while low < count and gaps[low, 0] < gaps[part[i], 1] + offsets[k]:
                        closed &= inner[low]
                        if inner[low] and not seen[low]:
                            part[size], seen[low], size = low, True, size + 1
                        low += 1
                i += 1
                poll(&done, 100)
            for i in range(size):
                inner[part[i]] = closed
