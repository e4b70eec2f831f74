"""Using, saving and loading a model, none of which needs PyTorch."""

import io
import json
import pickle
import subprocess
import sys
from importlib import resources
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same
from ridge_scenes import dice

import skimage_paths as sp

SAVED = Path(__file__).parents[1] / "release" / "models" / "1"


def saved(name):
    with np.load(SAVED / "results.npz") as results:
        return sp.RidgeModel.load(SAVED / f"{name}.npz"), results[f"{name} image"]


@pytest.mark.parametrize("name", ["wide", "volume"])
@pytest.mark.parametrize("black", [None, False])
def test_the_default_is_a_model_like_any_other(name, black, tmp_path):
    _, image = saved(name)
    sp.RidgeModel.default(image.ndim).save(path := tmp_path / "study.model")
    model = sp.RidgeModel.load(path)
    for function in sp.ridge_probability, sp.segment_ridges:
        found = function(image, black_ridges=black, model=model)
        assert_same(found, function(image, black_ridges=black is None))


def test_streams_and_pickles_keep_a_model_whole():
    model, image = saved("colour")
    model.save(stream := io.BytesIO())
    stream.seek(0)
    for copy in sp.RidgeModel.load(stream), pickle.loads(pickle.dumps(model)):
        assert_same(*(sp.ridge_probability(image, model=m) for m in (copy, model)))
        assert (
            repr(copy) == "<RidgeModel for dark ridges in 2-D images with 3 channel(s)>"
        )


def test_channels_are_read_together_on_any_axis():
    model, image = saved("colour")
    found = sp.segment_ridges(image, model=model)
    assert found.shape == image.shape[:2] and found.any()
    out = np.empty_like(found)
    sp.segment_ridges(np.moveaxis(image, -1, 0), channel_axis=0, model=model, out=out)
    assert_same(out, found)


def test_a_pixel_that_one_channel_lacks_is_left_out():
    model, image = saved("colour")
    known = np.ones(image.shape, bool)
    known[:, :30, 1] = False
    expected = sp.ridge_probability(image, mask=known.all(-1), model=model)
    holes = np.where(known, image, np.nan)
    assert_same(sp.ridge_probability(holes, mask=known, model=model), expected)
    carried = sp.ridge_probability(np.ma.masked_invalid(holes), model=model)
    assert_same(carried.mask, ~known.all(-1))


def test_a_grey_model_takes_each_channel_on_its_own():
    model, image = saved("wide")
    both = sp.segment_ridges([image, image[::-1]], channel_axis=0, model=model)
    assert_same(both[1], sp.segment_ridges(image[::-1], model=model))


def test_another_spacing_is_seen_at_the_nearest_scale():
    model, image = saved("wide")
    found = sp.segment_ridges(image, model=model)
    assert_same(sp.segment_ridges(image, spacing=2, model=model), found)
    finer = sp.segment_ridges(
        np.kron(image, np.ones((3, 3))), spacing=2 / 3, model=model
    )
    assert dice(finer[1::3, 1::3], found) > 0.97


@pytest.mark.parametrize(
    ("name", "change", "options", "message"),
    [
        ("colour", lambda x: x[..., 0], {}, "with 3 channel"),
        ("colour", lambda x: x[..., :2], {}, "with 3 channel"),
        ("colour", np.asarray, {"channel_axis": 0}, "with 3 channel"),
        ("colour", lambda x: np.stack([x] * 5), {}, "got a 3-D `image`"),
        ("colour", np.asarray, {"black_ridges": False}, "contradicts `model`"),
        ("wide", np.asarray, {"width": 3}, "`width` contradicts"),
        ("volume", np.asarray, {"sheets": True}, "`sheets=True` contradicts"),
        ("volume", lambda x: x[0], {}, "got a 2-D `image`"),
        ("volume", np.asarray, {"model": "volume.npz"}, "RidgeModel.load"),
    ],
)
def test_what_contradicts_a_model_is_refused(name, change, options, message):
    model, image = saved(name)
    with pytest.raises((TypeError, ValueError), match=message):
        sp.segment_ridges(change(image), **{"model": model} | options)


@pytest.mark.parametrize(("gain", "offset"), [(1 / 255, 0), (257, 0), (1, 1000)])
def test_values_unlike_the_examples_get_a_warning(gain, offset):
    model, image = saved("wide")
    with pytest.warns(UserWarning, match="Scale the image as its examples were"):
        sp.segment_ridges(1.0 * image * gain + offset, model=model)


@pytest.mark.parametrize("name", ["colour", "wide", "volume"])
def test_chunks_equal_the_whole(name):
    da, spd = map(pytest.importorskip, ["dask.array", "skimage_paths.dask"])
    model, image = saved(name)
    repeats = np.ones(image.ndim, int)
    repeats[1] = (5000 if name == "wide" else 2200) // image.shape[1]
    image = np.tile(image[:60], repeats)
    lazy = da.from_array(image, [side if side < 99 else 700 for side in image.shape])
    mask = np.random.default_rng(0).random(image.shape[: 2 + (name == "volume")]) < 0.99
    for function in "ridge_probability", "segment_ridges":
        expected = getattr(sp, function)(image, mask=mask, model=model)
        assert expected.max() > 0.5
        found = getattr(spd, function)(lazy, mask=mask, model=model)
        assert_same(found.compute(), expected)


def rewritten(**changes):
    with np.load(SAVED / "colour.npz") as stored:
        arrays = {k: v for k, v in (dict(stored) | changes).items() if v is not None}
    np.savez(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


def with_settings(**changes):
    with np.load(SAVED / "colour.npz") as stored:
        return rewritten(
            settings=json.dumps(json.loads(str(stored["settings"])) | changes)
        )


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (lambda: b"", "cut short"),
        (lambda: rewritten()[:-30], "cut short"),
        (lambda: rewritten()[:5000], "cut short"),
        (lambda: pickle.dumps([1]), "is not a model"),
        (lambda: (SAVED / "results.npz").read_bytes(), "is not a model"),
        (lambda: rewritten(format=2), "format 2, which is newer"),
        (lambda: rewritten(**{"up.1.bias": None}), "damaged"),
        (lambda: rewritten(**{"up.1.bias": np.zeros(16)}), "damaged"),
        (lambda: rewritten(settings="{"), "damaged"),
        (lambda: with_settings(ndim=4), "damaged"),
        (lambda: with_settings(growth="many"), "damaged"),
    ],
)
def test_a_bad_file_is_refused_by_its_cause(contents, message, tmp_path):
    (path := tmp_path / "model.npz").write_bytes(contents())
    with pytest.raises(ValueError, match=f"model.npz.*{message}"):
        sp.RidgeModel.load(path)


def test_a_failed_save_leaves_the_file_whole(tmp_path, monkeypatch):
    def full(path, data):
        with open(path, "wb") as file:
            file.write(data[:99])
        raise OSError(28, "No space left on device")

    (path := tmp_path / "model.npz").write_bytes(b"earlier")
    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(OSError, match="No space"):
        sp.RidgeModel.default().save(path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"earlier"]


def test_only_fitting_needs_pytorch():
    code = f"""if True:
        import sys
        sys.modules["torch"] = None
        import numpy as np, skimage_paths as sp
        model = sp.RidgeModel.load({str(SAVED / "wide.npz")!r})
        sp.segment_ridges(np.eye(50) + 99, model=model)
        try:
            sp.fit_ridges(np.eye(50), np.eye(50) > 0)
        except ImportError as error:
            print(error)
    """
    printed = subprocess.check_output([sys.executable, "-P", "-c", code], text=True)
    assert "needs PyTorch" in printed and "skimage_paths[learn]" in printed


def test_the_weights_come_with_the_credits_of_their_data():
    notice = (resources.files(sp) / "_segmentation" / "models" / "NOTICE").read_text()
    credited = {
        "High-Resolution",
        "CHASE_DB1",
        "FIVES",
        "ROSSA",
        "TopoMortar",
        "AxonDeepSeg",
    }
    assert {name for name in credited if name in notice} == credited
