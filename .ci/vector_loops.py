"""Check that each loop that uses AVX2 in one build uses NEON in another.

``python .ci/vector_loops.py AVX2_BUILD NEON_BUILD ALLOWED`` takes two meson build
folders whose modules have line tables, and fails if more than ALLOWED loops are scalar.
It disassembles each kernel that is built per CPU target, and traces every arithmetic
vector instruction to a loop of the source. So there is no list of hot loops to keep,
and each type of a fused function counts on its own.
"""

import re
import subprocess
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

KERNELS = Path("skimage_paths/_kernels")


# Vector arithmetic. An equality test may only be making a constant.
AVX2 = r"v(p?(add|sub|mul|min|max|unpck|or)|p?cmp(?!eq)|div|sqrt)\w* .*%ymm"
NEON = r"(?!mov|mvni|fmov|dup|ld1|st1)\w+\s+\{?v\d+\.(16b|8h|4s|2d)"
# NEON has no gather, masked store or product of 64 bits. The loops that GCC vectorises
# with them work on a few indices, not on pixels.
BEYOND_NEON = r"v(p?gather|p?maskmov|pmuludq)"


class Loop(NamedTuple):
    """The line of a loop in Cython's output, and a function of a header that it calls.

    `line` is 0 if the function is not inlined into a loop.
    """

    line: int
    function: str


def output(*command: str | Path, stdin: str = "") -> str:
    """Return what a command prints."""
    return subprocess.check_output(command, input=stdin, text=True)


@cache
def source_lines(source: Path) -> list[str]:
    """Return the lines of a file, numbered from 1."""
    return ["", *source.read_text().splitlines()]


@cache
def enclosing_loop(source: Path, line: int) -> int:
    """Return the line of the innermost loop around one of Cython's output, or 0."""
    lines, depth = source_lines(source), sys.maxsize
    for number in range(line, 0, -1):
        code = re.match(r"( *)(?!/?\*|#|__pyx_L\d)(\S.*)", lines[number])
        if code and not code[2].startswith("*") and len(code[1]) < depth:
            if code[2].startswith(("for (", "while (1)")):
                return number
            if not (depth := len(code[1])):
                break
    return 0


def traces(module: Path, instruction: str) -> Iterator[list[tuple[str, str, str]]]:
    """Yield for each such instruction its (function, file, line), then its callers'."""
    objdump = "aarch64-linux-gnu-objdump" if instruction == NEON else "objdump"
    assembly = output(objdump, "-d", "--no-show-raw-insn", module)
    found = re.finditer(rf"^ *([0-9a-f]+):\t(?:{instruction})", assembly, re.M)
    addresses = "".join(f"{match[1]}\n" for match in found)
    places = output("llvm-addr2line", "-afie", module, stdin=addresses)
    for trace in re.split(r"^0x\w+\n", places, flags=re.M)[1:]:
        yield re.findall(r"(.*)\n(?:.*/)?(.*):(\d+).*\n", trace)


def loops_with(instruction: str, module: Path, source: Path) -> set[Loop]:
    """Return the loops of a module that hold such an instruction."""
    loops = set()
    for trace in traces(module, instruction):
        start, header = 0, ""
        for function, file, line in trace:
            if file != source.name:
                header = function.partition(".")[0]  # GCC appends ".constprop.0"
            elif start := enclosing_loop(source, int(line)):
                break
        loops.add(Loop(start, header))
    return loops - {Loop(0, "")}


def is_among(loop: Loop, others: set[Loop]) -> bool:
    """Whether `others` has the loop, however each compiler has inlined it."""
    if not loop.function:
        return loop.line in {other.line for other in others}
    lines = {other.line for other in others if other.function == loop.function}
    return bool(lines & {loop.line, 0} if loop.line else lines)


def describe(loop: Loop, source: Path) -> str:
    """Name a loop by its C function, and its place in the Cython source."""
    if not loop.line:
        return loop.function
    before = "\n".join(source_lines(source)[: loop.line])
    place = re.findall(r'/\* "(?:.*/)?(.*)":(\d+)', before)[-1]
    function = re.findall(r"^static .*?(\w+)\(.*\{$", before, re.M)[-1]
    return f"{':'.join(place)} {loop.function} in {function}"


def count_scalar_loops(avx2_build: Path, neon_build: Path) -> int:
    """Print the loops that lack NEON, and return their number."""
    scalar = 0
    modules = sorted((avx2_build / KERNELS).glob("*_avx2.abi3.so"))
    if not modules:
        sys.exit(f"There are no AVX2 kernels in {avx2_build}.")
    for module in modules:
        name = module.name.removesuffix("_avx2.abi3.so")
        source = avx2_build / KERNELS / f"{name}.c"
        other = neon_build / KERNELS / f"{name}_baseline.abi3.so"
        hot = loops_with(AVX2, module, source) - loops_with(BEYOND_NEON, module, source)
        if not hot:
            sys.exit(f"{module} has no vector loop, or no line tables.")
        found = loops_with(NEON, other, source)
        missing = sorted(loop for loop in hot if not is_among(loop, found))
        print(f"{name}: NEON in {len(hot) - len(missing)} of {len(hot)} loops")
        for loop in missing:
            print(f"    scalar: {describe(loop, source)}")
        scalar += len(missing)
    return scalar


if __name__ == "__main__":
    avx2_build, neon_build, allowed = sys.argv[1:]
    sys.exit(count_scalar_loops(Path(avx2_build), Path(neon_build)) > int(allowed))
