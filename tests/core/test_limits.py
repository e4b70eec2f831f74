"""How much memory the system says there is."""

import sys

import pytest
from processes import linux, python

from skimage_paths._core import limits


def test_every_system_gives_a_bound():
    assert 2**26 < limits.available_memory() < 2**48


@pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")
def test_the_status_has_the_size_that_windows_expects():
    assert limits.ctypes.sizeof(limits._MemoryStatus) == 64


@pytest.mark.parametrize(
    ("files", "available"),
    [
        ({"max": "9000", "high": "max", "current": "1000"}, 8000),
        ({"max": "max", "high": "5000", "current": "1000"}, 4000),
        ({"max": "9000", "high": "5000", "current": "6000"}, 0),
        ({"high": "5000", "current": "1000", "stat": "inactive_file 300\n"}, 4300),
        ({"limit_in_bytes": "7000", "usage_in_bytes": "1000"}, 6000),
    ],
)
def test_the_limits_of_a_container(monkeypatch, tmp_path, files, available):
    monkeypatch.setattr(limits, "control_groups", lambda _: [tmp_path])
    for name, text in files.items():
        (tmp_path / f"memory.{name}").write_text(text + "\n", newline="\n")
    assert limits.available_memory() == available


@linux
def test_a_process_whose_name_is_not_utf_8():
    result = python(r"""
        import resource
        from skimage_paths._core.limits import available_memory

        with open("/proc/self/comm", "wb") as file:
            file.write(b"caf\xe9")
        resource.setrlimit(resource.RLIMIT_AS, (2**33, -1))
        print(0 < available_memory() < 2**33)
    """)
    assert result.stdout == "True\n", result.stderr


def test_an_error_is_explained_once_whatever_its_words():
    with (
        pytest.raises(MemoryError, match="none available.*Lower `inner`.$"),
        limits.explaining_memory("`outer`"),
        limits.explaining_memory("`inner`"),
    ):
        raise MemoryError("none available")
