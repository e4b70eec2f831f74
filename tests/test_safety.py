"""Interrupts, threads, forks, memory limits and very large images."""

import multiprocessing
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_same, random_image
from processes import linux, python

import skimage_paths as sp

IMAGE = random_image((200, 210))
CALLS = [
    lambda: sp.path_opening(IMAGE, 20, workers=2),
    lambda: sp.robust_path_closing(IMAGE, 9, 1, workers=2),
    lambda: sp.generalized_path_opening(IMAGE, 9, 0.9, workers=2),
    lambda: sp.opening_with_reconstruction_criteria(IMAGE, 2, 1, workers=2),
    lambda: sp.rorpo(IMAGE, 9, workers=2),
]


def test_calls_from_several_threads():
    expected, before = [call() for call in CALLS], threading.active_count()
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda call: call(), CALLS * 3))
    for result, wanted in zip(results, expected * 3, strict=True):
        assert_same(result, wanted)
    assert threading.active_count() == before


def run_call(index):
    return CALLS[index]()


@linux
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")  # NumPy's own threads
def test_use_after_fork():
    expected = [call() for call in CALLS]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        results = pool.map_async(run_call, range(len(CALLS))).get(timeout=100)
    for result, wanted in zip(results, expected, strict=True):
        assert_same(result, wanted)


@linux
def test_ctrl_c_stops_long_calls():
    # Each call would take far longer than the 0.3 s before its interrupt.
    result = python("""
        import os, signal, threading, time
        import numpy as np
        import skimage_paths as sp

        signal.signal(signal.SIGINT, signal.default_int_handler)
        noise = np.random.default_rng(0).random((2000, 2000))
        ramp = np.arange(noise.size, dtype="f4").reshape(noise.shape)
        small = (noise * 255).astype("u1")
        ring = sp.Adjacency([(0, 1), (1, 0), (-1, -1)])
        for workers in (1, 2):
            for function, image, *arguments in [
                (sp.incomplete_path_opening, small, 1500, 9),
                (sp.path_opening, noise, 900),
                (sp.path_opening, ramp, 2500),
                (sp.path_opening, small, 2000, ring),
                (sp.generalized_path_opening, np.tile(small, (3, 2)), 100, 0.9),
                (sp.line_opening, small[:900].reshape(200, 100, 90), 59),
            ]:
                out = np.zeros_like(image)
                threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
                start = time.process_time()
                try:
                    function(image, *arguments, out=out, workers=workers)
                except KeyboardInterrupt:
                    print((time.process_time() - start) / workers, out.any())
        print(sp.path_opening([1, 2, 2], 2).sum())
    """)
    *stops, after = result.stdout.splitlines()
    assert (len(stops), after) == (12, "5"), result.stderr
    for seconds, written in map(str.split, stops):
        assert float(seconds) < 0.3 + 1
        assert written == "False"


@linux
def test_a_job_beyond_the_memory_limit_raises_memory_error():
    result = python("""
        import resource
        import numpy as np
        import skimage_paths as sp

        def calls(image, workers):
            yield lambda: sp.path_opening(image, 30, out=image, workers=workers)
            yield lambda: sp.robust_path_opening(image[:900], 900, 500, workers=workers)
            yield lambda: sp.reconstruction(image, image, workers=workers)
            yield lambda: sp.generalized_path_opening(image, 9, 0.9, workers=workers)
            yield lambda: sp.rorpo(image, 9, workers=workers)

        image = np.random.default_rng(0).integers(0, 256, (8192, 8192), "u1")
        copy, expected = image.copy(), sp.path_opening(image[:99, :99], 9)
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 48 * 2**20, -1))
        for call in [*calls(image, 1), *calls(image, 2)]:
            try:
                call()
            except MemoryError:
                print("refused")
        print(all(map(np.array_equal, image, copy)))
        print(np.array_equal(sp.path_opening(image[:99, :99], 9), expected))
    """)
    assert result.stdout.split() == ["refused"] * 10 + ["True"] * 2, result.stderr


def test_the_environment_chooses_the_cpu_target():
    code = "import skimage_paths as sp; print(sp._kernels.paths.sweep.__file__)"
    assert "sweep_baseline" in python(code, SKIMAGE_PATHS_CPU="baseline").stdout
    assert "runs only baseline" in python(code, SKIMAGE_PATHS_CPU="other").stderr


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4", "f8"])
@pytest.mark.parametrize("opening", [sp.path_opening, sp.span_opening])
def test_long_doubles_work_after_a_call(cpu_target, opening, dtype):
    """A kernel that leaves a value in an MMX register makes the next product NaN."""
    image = (np.random.default_rng(0).random((260, 270)) * 255).astype(dtype)

    def product_after_a_call():
        opening(image, 11, workers=1)
        return float(np.longdouble(2) * np.longdouble(3))

    # The registers belong to a thread, so a failure spoils no other test.
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(product_after_a_call).result() == 6


def test_an_unbuilt_checkout_says_what_to_do(tmp_path):
    source = Path(__file__).parents[1] / "skimage_paths"
    shutil.copytree(source, tmp_path / "skimage_paths")
    # Without `site`, an editable install cannot step in.
    assert "pip install ." in python("import skimage_paths", tmp_path, ["-S"]).stderr


@pytest.mark.skipif(
    not os.environ.get("SKIMAGE_PATHS_HUGE"), reason="set SKIMAGE_PATHS_HUGE=1 (14 GB)"
)
def test_more_than_2_to_the_31_pixels():
    image = np.zeros((2**16, 2**15 + 64), np.uint8)
    assert image.size > 2**31
    image[-1, -40:] = image[-30:, -1] = 7
    image[-5, -20:-15] = image[-1, -1] = 9
    expected = np.minimum(image[-50:, -50:], 7)
    expected[-5, -20:-15] = 0

    opened = sp.path_opening(image, 10)
    assert_same(opened[-50:, -50:], expected)
    assert np.count_nonzero(opened) == np.count_nonzero(expected)
    del opened

    seed = np.zeros(image.shape, np.uint8)
    seed[-1, -40] = 7
    rebuilt = sp.reconstruction(seed, image)
    assert_same(rebuilt[-50:, -50:], expected)
    assert np.count_nonzero(rebuilt) == np.count_nonzero(expected)
