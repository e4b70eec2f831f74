"""Long lists of sizes, Ctrl-C and lack of memory."""

import numpy as np
import pytest
from helpers import assert_same
from literal import flat as literal
from processes import assert_interrupted, assert_refused, assert_true, linux

from skimage_paths import alternating_sequential_filter, granulometry, size_transform
from skimage_paths._sizes import alternating, families

CASES = [(family, {}) for family in families.FAMILIES] + [
    ("disk", {"spacing": (3, 2)}),
    ("line", {"angles": 3, "mode": "ignore"}),
    ("path", {"mode": "ignore"}),
    ("path", {"mode": "constant", "cval": 1}),
    ("reconstruction", {"footprint": [[0, 1, 0], [1, 0, 1], [0, 1, 0]]}),
]


@pytest.mark.parametrize(("family", "options"), CASES)
@pytest.mark.parametrize("dtype", ["?", "i2"])
def test_skipping_sizes_changes_nothing(family, options, dtype, monkeypatch):
    image = literal.texture((5, 6), "i2", 3)
    image = image > np.median(image) if dtype == "?" else image

    def results():
        return [
            granulometry(image, range(-34, 35), family, **options).volumes,
            size_transform(image, range(-34, 35), family, **options),
            alternating_sequential_filter(image, 34, family, **options),
        ]

    with monkeypatch.context() as patch:
        patch.setattr(families.Family, "unsaturated", lambda _, sizes: sizes)
        expected = results()
    for module in families, alternating:
        monkeypatch.setattr(module, "MANY", 2)
    for result, full in zip(results(), expected, strict=True):
        assert_same(result, full)


@linux
def test_counts_past_saturation_end():
    calls = [
        call.format(family)
        for family in families.FAMILIES
        for call in (
            "same(size_map(f, 10**12, '{0}'), size_map(f, 60, '{0}'))",
            "same(smooth(f, 10**30, '{0}'), smooth(f, 60, '{0}'))",
            "sp.granulometry(f, 10**6, '{0}').volumes[-1] == int(f.min()) * f.size",
        )
    ]
    setup = """
        f, same = data.grass()[:7, :8], np.array_equal
        size_map, smooth = sp.size_transform, sp.alternating_sequential_filter
    """
    assert_true(calls, setup)


@linux
def test_ctrl_c():
    calls = [f"sp.granulometry(big, 1000, '{family}')" for family in families.FAMILIES]
    calls += [
        "sp.size_transform(big, 10**9)",
        "sp.alternating_sequential_filter(big, 10**9)",
    ]
    assert_interrupted(calls, "big = np.tile(data.grass(), (6, 6))")


@linux
def test_what_cannot_fit_is_refused():
    calls = {
        "sp.granulometry(big[:9, :9], 10**9)": "sizes",
        "sp.granulometry(big[:9, :9], range(-10**15, 0))": "sizes",
        "sp.granulometry(big[:4000], [3900])": "sizes",
        "sp.granulometry(big, 3, 'area')": "image",
        "sp.granulometry(big, 3, 'disk')": "image",
        "sp.granulometry(big, 3, 'criteria')": "image",
        "sp.size_transform(big[:2400], 3)": "image",
    }
    assert_refused(calls, "big = np.tile(data.grass(), (20, 18))")
