"""What `workers=None` stands for."""

import os

import pytest

from skimage_paths._core import cores
from skimage_paths._core.threads import count_workers


@pytest.fixture(autouse=True)
def eight_cores(monkeypatch, tmp_path):
    """Pretend to have 8 cores, and a control group within another."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(cores, "control_groups", lambda _: [tmp_path / "own", tmp_path])
    (tmp_path / "own").mkdir()
    for name in "PYTHON_CPU_COUNT", "OMP_NUM_THREADS":
        monkeypatch.delenv(name, raising=False)
    cores._quotas.cache_clear()
    yield
    cores._quotas.cache_clear()


@pytest.mark.parametrize("name", ["PYTHON_CPU_COUNT", "OMP_NUM_THREADS"])
@pytest.mark.parametrize(
    ("text", "count"),
    [("3", 3), (" 1 ", 1), ("64", 8), ("0", 8), ("-2", 8), ("", 8), ("default", 8)],
)
def test_the_environment(monkeypatch, name, text, count):
    monkeypatch.setenv(name, text)
    assert count_workers(None) == count_workers(-1) == count
    assert count_workers(12) == 12


def test_the_outermost_level_of_openmp_counts(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "4,2")
    assert count_workers(None) == 4


@pytest.mark.parametrize(
    ("files", "count"),
    [
        ({"own/cpu.max": "200000 100000\n"}, 2),
        ({"own/cpu.max": "150000 100000\n"}, 2),
        ({"own/cpu.max": "1000 100000\n"}, 1),
        ({"own/cpu.max": "max 100000\n"}, 8),
        ({"own/cpu.max": "max 100000\n", "cpu.max": "300000 100000\n"}, 3),
        ({"cpu.cfs_quota_us": "200000\n", "cpu.cfs_period_us": "50000\n"}, 4),
        ({"cpu.cfs_quota_us": "-1\n", "cpu.cfs_period_us": "100000\n"}, 8),
    ],
)
def test_the_quota_of_a_container(tmp_path, files, count):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert count_workers(None) == count
