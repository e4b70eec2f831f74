import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# `python -m pytest` puts the checkout first, where its unbuilt source would hide the
# installed package.
CHECKOUT = Path(__file__).resolve().parents[1]
sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != CHECKOUT]

from skimage_paths import _kernels  # noqa: E402
from skimage_paths._kernels import memory  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=6)
settings.register_profile(
    "thorough", settings.get_profile("seeded"), max_examples=600, derandomize=False
)
settings.load_profile("seeded")


def allocate_apart(zeroed, scratch=()):
    buffers = [memory.aligned_zeros(size, "u1") for size in (*zeroed, *scratch)]
    for buffer in buffers[len(zeroed) :]:
        buffer[:] = 0xA5  # so that relying on fresh memory gives wrong results
    return buffers


# Buffers that share one allocation would hide an overflow from AddressSanitizer.
if "ASAN_OPTIONS" in os.environ:
    shared = memory.allocate
    for name, module in list(sys.modules.items()):
        if name.startswith("skimage_paths") and vars(module).get("allocate") is shared:
            module.allocate = allocate_apart


def pytest_addoption(parser):
    parser.addoption(
        "--one-target",
        action="store_true",
        help="test only the CPU target that is chosen at import",
    )


def pytest_generate_tests(metafunc):
    if "cpu_target" in metafunc.fixturenames:
        one = metafunc.config.getoption("--one-target")
        targets = [_kernels.target] if one else _kernels.TARGETS
        metafunc.parametrize("cpu_target", targets, indirect=True)


@pytest.fixture
def cpu_target(request, monkeypatch):
    """Run a test once on each build of the kernels that this CPU supports."""
    monkeypatch.setattr(_kernels, "target", request.param)
