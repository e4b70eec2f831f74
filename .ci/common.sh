# What the scripts that test other platforms share. They run on Debian x86-64, as root
# if a package is missing, and keep their builds in build/platforms for the next run.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
work=$PWD/build/platforms jobs=${JOBS:-$(nproc)}
mkdir -p "$work"

need_debian() {
    dpkg -s "$@" > /dev/null 2>&1 && return
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" > /dev/null
}

# Show the output of a command only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) || { echo "$output"; return 1; }
}

# `build NAME [meson options]` makes a wheel in $work/NAME, and unpacks it into the
# folder `site` there. Line tables change no instruction, and let .ci/vector_loops.py
# trace each to its source.
build() {
    local folder=$work/$1 options=("${@:2}")
    echo "== Building $1"
    rm -rf "$folder/site" "$folder"/*.whl
    quietly python -m build --wheel --no-isolation --outdir "$folder" \
        -Cbuild-dir="$folder/build" -Ccompile-args=-j"$jobs" \
        -Csetup-args=-Dc_args=-g1 "${options[@]/#/-Csetup-args=}"
    python -m zipfile --extract "$folder"/*.whl "$folder/site"
}

# `requirements EXTRA` lists what the package needs with that extra, but not itself.
requirements() {
    python - "$1" << 'END'
import re, sys, tomllib

with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
pending = [f"skimage_paths[{sys.argv[1]}]", *project["dependencies"]]
for requirement in pending:
    if own := re.fullmatch(r"skimage_paths\[(.*)]", requirement):
        for extra in own[1].split(","):
            pending += project["optional-dependencies"][extra.strip()]
    else:
        print(requirement)
END
}

build_requirements() {
    python -c '
import tomllib
print(*tomllib.load(open("pyproject.toml", "rb"))["build-system"]["requires"], sep="\n")'
}

# The tests of the kernels and the operators, which need few other libraries.
operator_tests=(tests/{core/test_keys.py,flat,grid,networks,paths,release,ridges,scored,segmentation,sizes})
operator_requirements() {
    requirements plot,progress,dask
    printf '%s\n' pytest hypothesis
}

need_debian ccache gcc git
[ -d "$work/tools" ] || python3 -m venv "$work/tools"
export PATH=$work/tools/bin:$PATH MPLBACKEND=Agg
unset PYTHONDONTWRITEBYTECODE # or each start under qemu compiles its imports again
quietly pip install build meson-python ninja patchelf Cython -r <(requirements test,interop)
