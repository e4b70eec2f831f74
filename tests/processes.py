"""Run calls in a fresh interpreter: under a cap on memory, or with a Ctrl-C."""

import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest

linux = pytest.mark.skipif(
    sys.platform != "linux" or "QEMU_LD_PREFIX" in os.environ,
    reason="needs the limits and the timing of Linux, without emulation",
)

# Times are of the processor, so that a busy machine does not fail a test.
SCRIPT = """
import json, resource, signal, time
import numpy as np
import skimage_paths as sp
from skimage import data, morphology
{setup}
if {megabytes}:
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + ({megabytes} << 20), -1))
signal.signal(signal.SIGPROF, signal.default_int_handler)
for call in {calls}:
    start = time.process_time()
    try:
        signal.setitimer(signal.ITIMER_PROF, {interrupt})
        # Ctrl-C within `eval` itself would set the exit status, caught or not.
        value = eval("lambda: " + call)()
        signal.setitimer(signal.ITIMER_PROF, 0)
        outcome = [None, repr(value)]
    except BaseException as error:
        signal.setitimer(signal.ITIMER_PROF, 0)
        outcome = [type(error).__name__, str(error)]
    print(json.dumps([*outcome, time.process_time() - start]), flush=True)
    value = None
"""


class Outcome(NamedTuple):
    #: The name of the exception, or None; then its message, or the result's `repr`.
    error: str | None
    text: str
    seconds: float


def python(code, cwd=None, flags=(), **environment):
    return subprocess.run(
        [sys.executable, *flags, "-c", textwrap.dedent(code)],
        cwd=cwd or Path(__file__).parent,
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        timeout=300,
    )


def outcomes(calls, setup="", megabytes=0, interrupt=30):
    """Evaluate each of `calls` after `setup`; return the `Outcome` of each.

    They may allocate `megabytes`, and get a Ctrl-C after `interrupt` seconds.
    """
    setup = textwrap.dedent(setup)
    result = python(
        SCRIPT.format(
            setup=setup, megabytes=megabytes, calls=list(calls), interrupt=interrupt
        )
    )
    assert result.returncode == 0, result.stdout + result.stderr
    lines = result.stdout.splitlines()
    return {c: Outcome(*json.loads(x)) for c, x in zip(calls, lines, strict=True)}


def assert_interrupted(calls, setup=""):
    """Require that each call is still running after 0.3 s, and stops soon after."""
    for call, outcome in outcomes(calls, setup, interrupt=0.3).items():
        assert outcome.error == "KeyboardInterrupt", (call, outcome)
        assert outcome.seconds < 0.3 + 1, (call, outcome)


def assert_refused(calls, setup="", megabytes=200):
    """Require a quick `MemoryError`; `calls` maps each to the argument to lower."""
    for call, outcome in outcomes(calls, setup, megabytes).items():
        assert outcome.error == "MemoryError", (call, outcome)
        assert "available" in outcome.text, (call, outcome)
        assert f"`{calls[call]}`" in outcome.text, (call, outcome)
        assert outcome.seconds < 1, (call, outcome)


def assert_true(calls, setup="", megabytes=200):
    """Require that each call fits in memory, ends, and gives True."""
    for call, outcome in outcomes(calls, setup, megabytes).items():
        assert outcome.text in ("True", "np.True_"), (call, outcome)
