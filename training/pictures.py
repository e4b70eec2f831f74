"""Generated 2-D scenes with bright ridges: an image, and the labels of its ridges."""

from functools import cache

import clutter
import curves
import cv2
import numpy as np
import plain
from chance import Chance, blur
from ridge_data import Array, Costs
from skimage import data

SIDE = 224
SHAPE, SPACING, EXTENT = (SIDE, SIDE), np.ones(2), np.full(2, float(SIDE))

Scene = tuple[Array, Array]


def picture(rng: Chance, finishing: bool) -> tuple[Array, Array, Costs]:
    """Draw a scene of any kind, and say what a missed pixel costs in it.

    Observers mark a doubtful crack, and generously, but no doubtful vessel. While
    `finishing`, there are more scenes in which ground passes for a ridge.
    """
    kinds = {  # how often each comes, and the costs
        plain_ridges: (40, (9, 0.75)),
        reflecting: (6, (4, 4)),
        hairs: (10, (30, 8)),
        woven: (7, (12, 1)),
        vessels: (10, (0.7, 0.8)),
        radiograph: (17, (0.1, 0.3)),
        fibres: (8, (1.5, 0.8)),
        drawing: (11, (3, 1)),
        cartoon: (6, (9, 1)),
        outshone: (3, (2, 1)),
        road: (28, (7, 4)),
        rubble: (24, (4, 4)),
        wall: (16, (0.15, 1)),
        tissue: (11, (1.5, 0.8)),
        shadowed: (4, (3, 2)),
        nothing: (13, (0.5, 1)),
        terraces: (4, (0.4, 1)),
    }
    if finishing:
        kinds |= {
            rolled: (32, (8, 2)),
            mottled: (10, (0.2, 1)),
            paired: (9, (1, 0.5)),
            cartoon: (11, (9, 1)),
        }
    kind = rng.pick({kind: share for kind, (share, _) in kinds.items()})
    image, truth = kind(rng)
    return np.float32(image), truth[None], kinds[kind][1]


def plain_ridges(rng: Chance) -> Scene:
    """A few ridges of one width and profile."""
    return plain.ridges(rng, SHAPE, SPACING, 58, 1)


def reflecting(rng: Chance) -> Scene:
    """A few ridges with a deep reflex."""
    return plain.with_reflex(rng, SHAPE, SPACING)


def paired(rng: Chance) -> Scene:
    """Ridges side by side, which must not pass for one with a reflex."""
    return plain.in_pairs(rng, SHAPE, SPACING)


def hairs(rng: Chance) -> Scene:
    """Lines of single pixels, with no noise."""
    lines = plain.single_pixels(rng, SHAPE)
    return lines * 1, lines


def woven(rng: Chance) -> Scene:
    """A clean mesh, whose holes may be as small as its threads."""
    image, truth = _grid(rng, rng.size(2, 8))
    return _camera(rng, image, 0.15), truth


def _width(rng: Chance) -> float:
    return rng.size(1, 55) if rng.happens(0.5) else rng.size(2, 12)


def _few(rng: Chance, width: float, most: float) -> int:
    return int(rng.size(1, max(most / (2 + width), 2)))


def _camera(rng: Chance, image: Array, strongest: float) -> Array:
    """Blur, sometimes sharpen again, and add noise."""
    image = blur(image, rng.size(0.3, 1.5))
    grain = rng.pick({0: 5, 0.6: 3, 1: 2, 1.8: 1})
    level = rng.size(0.02, strongest / (1 + grain))
    image = image + level * clutter.noise(rng, SHAPE, grain)
    if rng.happens(0.15):
        image = image + rng.uniform(0.3, 1.2) * (image - blur(image, rng.size(1.5, 9)))
    return image


def _with_clutter(rng: Chance, image: Array, truth: Array, width: float) -> Scene:
    if rng.happens(0.15):  # ridges of the other polarity
        lines = curves.fibres(rng, EXTENT, _width(rng) / 2 + 1, rng.integers(1, 4))
        other = curves.paint(rng, lines, SHAPE, SPACING)[0]
        image = image - rng.size(0.3, 1.3) * np.minimum(other, 1.5) * (1 - truth)
    if rng.happens(0.1):
        image = clutter.beads(rng, image, truth, SPACING, width)
    if rng.happens(0.3):
        image = blur(image, width * rng.uniform(0.03, 0.15))
    image = clutter.surround(rng, image, SPACING, 40)
    return _camera(rng, image, min(0.45 + width / 12, 1)), truth


def vessels(rng: Chance) -> Scene:
    """Trees, as in an angiogram."""
    width = _width(rng) + 1
    lines = curves.trees(rng, EXTENT, width, _few(rng, width, 35))
    return _with_clutter(rng, *curves.paint(rng, lines, SHAPE, SPACING), width)


def radiograph(rng: Chance) -> Scene:
    """Vessels in front of the faint, blurred shadows of bones and organs."""
    width = rng.size(4, 26)
    lines = curves.trees(rng, EXTENT, width, rng.pick({0: 1, 1: 5, 2: 4, 3: 1}))
    image, truth = curves.paint(rng, lines, SHAPE, SPACING, faintest=0.3)
    for _ in range(rng.integers(3)):
        size = rng.size(2, 30)
        lines = curves.fibres(rng, EXTENT, size, _few(rng, size, 60))
        bones = np.minimum(curves.paint(rng, lines, SHAPE, SPACING)[0], 1)
        bones = blur(bones, 0.5 + size * rng.uniform(0.15, 0.5))
        patchy = 1 + 0.5 * rng.field(SHAPE, 12)
        image += rng.sign(0.65) * rng.size(0.06, 0.4) * bones * patchy
    for _ in range(rng.integers(1, 4)):
        image += rng.size(0.02, 0.15) * _streaks(rng, rng.size(1.2, 12))
    for _ in range(rng.integers(3)):
        organ = np.clip(clutter.beyond(rng, SHAPE, SPACING) * rng.sign(), 0, None)
        organ = np.tanh(organ / rng.size(1, 20)) * np.exp(-organ / rng.size(60, 500))
        image += rng.sign(0.7) * rng.size(0.2, 2.5) * organ
    image += rng.size(0.1, 1.5) * clutter.shading(rng, SHAPE, SPACING)
    image = _camera(rng, image, 0.35)
    if rng.happens(0.25):  # the rim of the detector
        distance = clutter.beyond(rng, SHAPE, SPACING)
        distance -= np.quantile(distance, rng.uniform(0.6, 0.98))
        rim = np.clip(distance / rng.size(1, 6), 0, 1)
        dark = (
            image.max() + rng.size(0.5, 8) + rng.size(0.01, 0.2) * rng.field(SHAPE, 0.6)
        )
        image, truth = image + rim * (dark - image), truth * (rim < 0.5)
    if rng.happens(0.25):  # enlarged afterwards, noise and all
        zoom = rng.uniform(1.4, 2.4)
        image, truth = (
            cv2.resize(each, None, None, zoom, zoom)[-SIDE:, -SIDE:].copy()
            for each in (np.float32(image), truth)
        )
    return image, truth


def _streaks(rng: Chance, size: float, longest: float = 3.5) -> Array:
    """Return smoothed noise that is drawn out in some direction."""
    side = SIDE * 3 // 2
    field = rng.field((side, side), size * np.array([1, rng.size(1, longest)]))
    turn = cv2.getRotationMatrix2D((side / 2, side / 2), rng.uniform(0, 180), 1)
    turn[:, 2] -= (side - SIDE) / 2
    return cv2.warpAffine(field, turn, SHAPE)


def fibres(rng: Chance) -> Scene:
    """Loose fibres, or a woven mesh."""
    width = _width(rng)
    return _with_clutter(rng, *_threads(rng, width), width)


def drawing(rng: Chance) -> Scene:
    """Ridges on a plain ground, with little or no noise."""
    image, truth = _threads(rng, _width(rng))
    if rng.happens(0.25):
        image = truth = curves.bars(rng, SHAPE, SPACING, 50, 1)
    if rng.happens(0.25):
        image = np.float32(truth > 0.5)
    if rng.happens(0.15):
        image = image + clutter.blobs(rng, SHAPE, SPACING, 30)
    image = blur(image, rng.size(0.4, 1.3) * rng.happens(0.6))
    if rng.happens(0.6):
        image = image + rng.size(0.003, 0.2) * clutter.noise(rng, SHAPE, 0)
    return image, truth


def cartoon(rng: Chance) -> Scene:
    """Ridges of exactly one value on a ground of another, as people draw to try."""
    layers = [
        curves.bars(rng, SHAPE, SPACING, 50, 1)
        if rng.happens(0.5)
        else _threads(rng, rng.size(3, 50))[1] > 0.5
        for _ in range(rng.pick({1: 2, 2: 1}))
    ]
    truth = np.float32(np.max(layers, axis=0))
    return truth * 1, truth


def terraces(rng: Chance) -> Scene:
    """Exact steps, and shading that is rounded to a few levels: no ridge at all."""
    if rng.happens(0.4):
        image = sum(
            rng.normal() * (clutter.beyond(rng, SHAPE, SPACING) > 0)
            for _ in range(rng.pick({1: 3, 2: 1}))
        )
    else:
        image = np.floor(clutter.beyond(rng, SHAPE, SPACING) / rng.size(3, 50))
    return rng.sign() * np.float32(image), np.zeros(SHAPE, np.float32)


def outshone(rng: Chance) -> Scene:
    """Faint fibres beside others that are up to 25 times as strong."""
    faint, strong = (
        curves.paint(
            rng, curves.fibres(rng, EXTENT, width, rng.integers(2, 7)), SHAPE, SPACING
        )[1]
        for width in (rng.size(2, 6), rng.size(3, 10))
    )
    image = blur(np.maximum(faint, rng.size(3, 25) * strong), rng.uniform(0.4, 1))
    return image + rng.size(0.03, 0.25) * clutter.noise(rng, SHAPE, 0), np.maximum(
        faint, strong
    )


def _threads(rng: Chance, width: float) -> Scene:
    if rng.happens(0.3):
        return _grid(rng, min(width, 14))
    lines = curves.fibres(rng, EXTENT, width, _few(rng, width, 160))
    return curves.paint(rng, lines, SHAPE, SPACING)


def _grid(rng: Chance, width: float) -> Scene:
    width = max(width, 1.3)
    pitch = max(width * rng.size(1.9, 9), width + 3)
    y, x = np.indices(SHAPE) + rng.uniform(0, 99)
    a, b = (0, 1) if rng.happens(0.15) else rng.direction(2)
    depth = np.full(SHAPE, -9.0)
    for across in [a * y + b * x, a * x - b * y][: rng.pick({1: 1, 2: 3})]:
        depth = np.maximum(depth, width / 2 - abs(across % pitch - pitch / 2))
    truth = np.float32(depth > 0 if rng.happens(0.5) else np.clip(depth + 0.5, 0, 1))
    return truth, truth


def nothing(rng: Chance) -> Scene:
    """No ridge at all."""
    empty = np.zeros(SHAPE, np.float32)
    if rng.happens(0.2):
        return _with_clutter(rng, empty, empty, 5)
    return clutter.nothing(rng, SHAPE, SPACING), empty


def mottled(rng: Chance) -> Scene:
    """Noise so smooth that its crests look like wide ridges."""
    image = rng.field(SHAPE, rng.size(2.5, 16))
    image += rng.size(0.002, 0.1) * rng.happens(0.4) * clutter.noise(rng, SHAPE, 0)
    return image, np.zeros(SHAPE, np.float32)


def shadowed(rng: Chance) -> Scene:
    """A strand among spots as strong as itself, as in a shadowed micrograph."""
    width = rng.size(2, 7)
    if rng.happens(0.5):
        lines = curves.fibres(rng, EXTENT, width, rng.integers(1, 5))
    else:
        lines = curves.trees(rng, EXTENT, width, rng.integers(1, 4), cracks=True)
    image, truth = curves.paint(rng, lines, SHAPE, SPACING)
    beads = 1 + rng.uniform(0, 0.25) * rng.field(SHAPE, 1.5)
    strand = np.minimum(image / max(image.max(), 1e-3) * 3, 1) * beads
    if rng.happens(0.6):  # the metal has not covered all of it
        strand *= np.clip(2 * (rng.uniform(1, 2) - rng.field(SHAPE, 1.5)), 0, 1)
    spots = clutter.speckle(rng, SHAPE, SPACING, width * rng.uniform(0.3, 0.6))
    return _camera(rng, np.maximum(strand, rng.uniform(0.6, 1.2) * spots), 0.2), truth


def _cracks(rng: Chance, width: float, jag: float = 0) -> Scene:
    """Return how far cracks cover each pixel, and their labels.

    `jag` is how many pixels more they zigzag.
    """
    count = rng.pick({0: 0.5, 1: 4, 2: 4, 3: 2 * (width < 8), 5: 1 * (width < 5)})
    lines = curves.trees(rng, EXTENT, width, count, cracks=True)
    image, truth = curves.paint(rng, lines, SHAPE, SPACING)
    # The banks are ragged, and a label is their envelope.
    ragged = [
        (jag + rng.uniform(0, 0.25) * width**0.9) * rng.field(SHAPE, 1 + width / 5)
        for _ in "yx"
    ]
    y, x = np.float32(np.indices(SHAPE) + ragged)
    image, moved = (
        cv2.remap(each, x, y, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT)
        for each in (image, truth)
    )
    envelope = np.clip(3 * blur(moved, 0.7 + width / 7) - 0.6, 0, 1)
    return np.clip(1.3 * image, 0, 1), envelope


def _decoys(rng: Chance, width: float, count: int, longest: float) -> Array:
    """Return short, jagged marks of contrast up to 1, which mostly run alike."""
    image, common = np.zeros(SHAPE, np.float32), rng.direction(2)
    disorder, jag = rng.size(0.15, 1.5), rng.uniform(0.1, 0.7)
    for _ in range(count):
        heading, length = (
            common + disorder * rng.direction(2),
            int(rng.size(15, longest)),
        )
        steps = curves.walk(rng, heading, length, 0.02, 6, jag)
        points = np.cumsum(steps, axis=0) + rng.uniform(0, SIDE, 2)
        thickness = max(round(width * rng.size(0.6, 1.4)), 1)
        cv2.polylines(
            image,
            [np.int32(16 * points)],
            False,
            rng.uniform(0.4, 1),
            thickness,
            shift=4,
        )
    return blur(image, 0.4 + width / 4) * (1 + 0.4 * rng.field(SHAPE, 2.5))


def road(rng: Chance) -> Scene:
    """Cracks among grains, whose gaps are as deep as a crack."""
    width = rng.size(2, 6) if rng.happens(0.75) else rng.size(6, 25)
    size = rng.size(0.7, 1.7 + width / 8)
    ground = _grains(rng, size)
    if rng.happens(0.7):  # rollers and wear line up the gaps
        marks = _decoys(rng, 1.5 * size, int(rng.size(8, 120)), 140)
        ground += rng.uniform(0.2, 0.6) * marks * (1.6 - ground).clip(0)
    return _crack_through(rng, ground, size, width)


def rolled(rng: Chance) -> Scene:
    """Thin, jagged cracks in asphalt: bright stones, drawn out, in a fine matrix."""
    size = rng.size(0.7, 1.3)
    stones = _streaks(rng, size * rng.uniform(1, 1.5), 2) - rng.uniform(0.7, 1.3)
    stones = np.clip(1.5 * stones, 0, 1) * (1 + 0.35 * rng.field(SHAPE, 3)).clip(0.2)
    shadows = np.roll(stones, np.round(2 * rng.direction(2)).astype(int), (0, 1))
    ground = _streaks(rng, 0.8 * size, 2.5) + rng.uniform(0, 0.6) * _streaks(rng, 2)
    ground += rng.uniform(0.5, 2) * shadows - rng.uniform(2, 6) * stones
    if rng.happens(0.5):
        marks = _decoys(rng, 1.5, int(rng.size(8, 80)), 80)
        ground += rng.uniform(0.5, 1.2) * marks * (1 - stones).clip(0)
    ground = (ground - ground.mean()) / ground.std()
    image, truth = _crack_through(rng, ground, size, rng.size(1.8, 4.5), 0.9)
    # An observer takes in the dark pixels beside a crack, and not its pale ones.
    dark = blur(image, 0.5) - blur(image, 12)
    return image, np.clip(3 * blur(truth, 1.3) * (0.5 + 0.6 * dark) - 0.8, 0, 1)


def rubble(rng: Chance) -> Scene:
    """Wide cracks among stones of many sizes, with dark gaps between them."""
    size = rng.size(1.3, 6.5)
    ground = _stones(rng, size)
    width = min(size * rng.size(2, 10), 45)
    image, truth = _crack_through(rng, ground, 0.7 * size, width)
    # Among stones, an observer outlines the broken banks too.
    return image, np.maximum(truth, np.clip(5 * blur(truth, 1 + width / 5) - 0.9, 0, 1))


def _crack_through(
    rng: Chance, ground: Array, size: float, width: float, jag: float = 0
) -> Scene:
    cover, truth = _cracks(rng, width, jag)
    debris = 1 + rng.uniform(0.1, 0.5) * rng.field(SHAPE, size * rng.size(0.7, 2.5))
    cover = cover * np.clip(debris, 0, 1)
    depth = np.quantile(ground, 0.98) * rng.size(0.8, 1.8) / (1 + width / 100)
    image = ground * (1 - cover * rng.uniform(0.4, 0.95)) + cover * depth
    if rng.happens(0.4):  # worn banks
        image += rng.uniform(0, 1.2) * blur(cover, width * rng.uniform(0.5, 1.5))
    if rng.happens(0.3):  # one bank catches the light
        shift = np.round(rng.direction(2) * (1 + width / 2)).astype(int)
        image -= rng.uniform(0, 1.5) * np.roll(cover, shift, (0, 1)) * (1 - cover)
    image += rng.size(0.05, 0.4) * rng.field(SHAPE, rng.size(8, 60))
    if rng.happens(0.1):
        image += rng.sign() * rng.size(0.5, 3) * clutter.edge(rng, SHAPE, SPACING)
    image = blur(image, rng.uniform(0.2, 0.6 + size / 6))
    return image + rng.size(0.02, 0.25) * clutter.noise(rng, SHAPE, 0), truth


def _stones(rng: Chance, size: float) -> Array:
    """Return the negative of a heap of angular stones, with a deviation of 1."""
    count = int(rng.uniform(0.06, 0.2) * (SIDE / size) ** 2)
    radii = size * np.minimum(rng.random(count) ** -rng.uniform(0.3, 0.55), 7)
    radii = radii[np.argsort(radii * rng.lognormal(0, 0.4, count))]
    angles = (np.arange(6) + rng.uniform(-0.4, 0.4, (count, 6))) * np.pi / 3
    corners = np.cos(angles) * rng.uniform(1, 1.9, (count, 1)) + 1j * np.sin(angles)
    turns = rng.uniform(0, 7) + rng.normal(0, rng.size(0.3, 3), (count, 1))
    corners *= radii[:, None] * np.exp(1j * turns) * rng.uniform(0.7, 1.1, (count, 6))
    corners += SIDE * (rng.random((count, 1)) + 1j * rng.random((count, 1)))
    polygons = np.int32(16 * np.stack([corners.real, corners.imag], -1))
    shades = rng.lognormal(0, rng.uniform(0.15, 0.35), count)
    light = np.full(SHAPE, rng.uniform(0.1, 0.8), np.float32)
    heights, shadow = np.zeros(SHAPE, np.float32), rng.uniform(0.1, 0.9)
    away = np.int32(16 * rng.direction(2) * size * rng.uniform(0.2, 0.8))
    for polygon, shade, radius in zip(polygons, shades, radii, strict=True):
        cv2.fillConvexPoly(light, polygon + away, shadow, shift=4)
        cv2.fillConvexPoly(light, polygon, shade, shift=4)
        cv2.fillConvexPoly(heights, polygon, radius / size, shift=4)
    hollow = blur(heights, size) - blur(heights, 0.7)
    light *= np.exp(-rng.uniform(0, 0.7) * np.clip(hollow, 0, 2))
    for grain in 0.7, size / 2, 1.5 * size:
        light *= 1 + rng.uniform(0.03, 0.17) * rng.field(SHAPE, grain)
    light = blur(light, rng.uniform(0.4, 0.5 + size / 5))
    return (light.mean() - light) / light.std()


def _grains(rng: Chance, size: float) -> Array:
    """Return the negative of a photograph of grains, with a deviation of 1."""
    stretch = np.exp(rng.uniform(-0.25, 0.25) * np.array([1, -1]))
    kind = rng.pick({"rough": 3, "stones": 4, "packed": 2, "gravel": 1})
    if kind == "gravel":
        zoom = size / 3 * stretch
        stones = cv2.resize(_gravel(), None, None, *zoom, cv2.INTER_AREA)
        corner = rng.integers(100, size=2)
        light = np.pad(stones, (0, SIDE + 100), "symmetric")[corner[0] :, corner[1] :]
        light = light[:SIDE, :SIDE]
    elif kind == "packed":
        labels, distance = _cells(rng, size * rng.uniform(3, 4.5), stretch, 0.2)
        shades = rng.lognormal(0, rng.uniform(0.25, 0.6), labels.max() + 1)
        light = shades[labels] * np.tanh(distance / (size * rng.uniform(0.4, 1.5)))
    else:
        light = rng.field(SHAPE, size * stretch)
        light += rng.uniform(0, 0.6) * rng.field(SHAPE, 2.2 * size * stretch)
        light += rng.uniform(0, 0.6) * _streaks(rng, size)
        skew = rng.sign(0.8) * rng.uniform(0.02, 0.4)
        light = np.expm1(skew * light) / skew
        if kind == "stones":
            for scale in 1, 1.8:
                spots = clutter.speckle(rng, SHAPE, 1 / stretch, scale * size)
                shade = rng.uniform(1, 5) + rng.field(SHAPE, 3 * size)
                light += spots * (shade - 0.7 * light)
    light = blur(light, 0.5)
    light = (light - light.mean()) / light.std()
    if rng.happens(0.5):  # light from one side
        slopes = np.gradient(blur(light, size / 2))
        light += size * rng.uniform(0, 1.2) * np.tensordot(rng.direction(2), slopes, 1)
    light += rng.uniform(0, 0.6) * rng.field(SHAPE, 0.6)
    return np.float32((light.mean() - light) / light.std())


@cache
def _gravel() -> Array:
    return np.float32(data.gravel())


def wall(rng: Chance) -> Scene:
    """Hairline cracks among stains and pits."""
    width = rng.size(0.8, 6)
    image, truth = _cracks(rng, width)
    if rng.happens(0.5):  # one bank catches the light
        shift = np.round(rng.direction(2) * (1 + width)).astype(int)
        image -= rng.uniform(0, 0.7) * np.roll(image, shift, (0, 1)) * (1 - image)
    patchy = np.exp(0.4 * rng.field(SHAPE, 20))
    stretch = np.exp(rng.uniform(-0.4, 0.4) * np.array([1, -1]))
    for size in 0.8, 1.8, 4, 10:
        image += rng.size(0.03, 0.2) * patchy * rng.field(SHAPE, size * stretch)
    pits = clutter.speckle(rng, SHAPE, stretch, rng.size(0.8, 2.5))
    pits *= np.clip(rng.field(SHAPE, rng.size(4, 20)) - 0.5, 0, 1)
    image += rng.uniform(0, 1) * (pits - rng.random() * np.roll(pits, 2, 0))
    if rng.happens(0.6):  # scratches and trowel marks are short or faint
        marks = np.clip(_streaks(rng, rng.size(0.7, 3)) - 1.3, 0, 1)
        marks *= np.clip(rng.field(SHAPE, rng.size(8, 30)), 0, 1)
        image += rng.uniform(0.2, 0.8) * (marks - rng.random() * np.roll(marks, 2, 1))
    if rng.happens(0.6):
        image += rng.uniform(0.2, 0.6) * _decoys(
            rng, rng.size(1, 3), rng.integers(1, 12), 70
        )
    if rng.happens(0.5):  # runs of dirt
        runs = _decoys(rng, rng.size(3, 10), rng.integers(1, 6), 110)
        image += rng.uniform(0.15, 0.6) * blur(runs, rng.size(0.5, 2.5))
    return _camera(rng, image, 0.15), truth


def _cells(rng: Chance, size: float, stretch: Array, uneven: float) -> Scene:
    """Return the labels of bent Voronoi cells, and the distance to their walls."""
    density = np.exp(uneven * rng.field(SHAPE, 1.5 * size))
    free = np.uint8(rng.random(SHAPE) > density / density.mean() / size**2)
    free[0, 0] = 0
    labels = cv2.distanceTransformWithLabels(free, cv2.DIST_L2, 5)[1]
    grid = np.indices(SHAPE) * (stretch / stretch.max())[:, None, None]
    for share, bent in (0.6, 0.2), (0.2, 0.05):
        grid += [
            rng.uniform(0.3, 1) * bent * size * rng.field(SHAPE, share * size)
            for _ in "yx"
        ]
    y, x = np.float32(grid)
    labels = cv2.remap(
        np.float32(labels), x, y, cv2.INTER_NEAREST, None, cv2.BORDER_REFLECT
    )
    cross = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
    inner = np.uint8(cv2.morphologyEx(labels, cv2.MORPH_GRADIENT, cross) == 0)
    distance = cv2.distanceTransform(inner, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    return labels.astype(int), blur(np.minimum(distance, SIDE) + 0.5, 0.5)


def tissue(rng: Chance) -> Scene:
    """The walls of cells, which may hold grain, vesicles and dense bodies."""
    width = rng.size(2, 9)
    size = max(width * rng.size(4.5, 14), 16)
    stretch = np.exp(rng.uniform(-0.45, 0.45) * np.array([1, -1]))
    labels, distance = _cells(rng, size, stretch, rng.uniform(0.2, 1.4))
    distance = blur(distance, width * rng.uniform(0.1, 0.4))  # fills the corners
    distance -= np.quantile(distance, 0.02) - 0.6
    # A wall that is cut obliquely is wider and fainter.
    slant = np.exp(rng.uniform(0.1, 0.45) * rng.field(SHAPE, size / 4))
    walls = np.clip(width / 2 * slant - distance + 0.7, 0, 1)
    truth = np.clip(0.5 * width * slant**0.7 - distance + 1, 0, 1)
    image = blur(walls / slant, width * rng.uniform(0.05, 0.25))
    image *= 1 + rng.uniform(0, 0.25) * rng.field(SHAPE, rng.size(1, 6))

    def in_some_cells(share: float) -> Array:
        return blur((rng.random(labels.max() + 1) < share)[labels], 1) * (1 - truth)

    image += rng.uniform(0, 0.3) * in_some_cells(0.3)
    if rng.happens(0.75):
        spots = clutter.speckle(rng, SHAPE, SPACING, width * rng.uniform(0.3, 0.7))
        if rng.happens(0.5):
            spots = 4 * blur(spots, 0.7) * (1 - blur(spots, 0.7))
        image += rng.uniform(0.3, 0.9) * spots * in_some_cells(rng.uniform(0.2, 0.8))
        inside = blur(distance, size / 10) - size * rng.uniform(0.12, 0.3)
        bodies = np.clip(inside, 0, 1) * (
            1 + rng.uniform(0.15, 0.5) * _streaks(rng, width / 3.5)
        )
        bodies += rng.uniform(0.1, 0.9) * np.exp(-((2 * inside / width) ** 2))
        image += rng.uniform(0.4, 0.9) * bodies * in_some_cells(0.3)
        image += rng.uniform(0, 0.2) * _streaks(rng, width / 2) * in_some_cells(0.5)
        image += rng.uniform(0.05, 0.22) * rng.field(SHAPE, rng.size(1, 3))
    image += rng.size(0.02, 0.4) * clutter.shading(rng, SHAPE, SPACING)
    return _camera(rng, image, 0.4), np.float32(truth)
