"""The exports, read by the tools that they are for, and the manual's recipes."""

import contextlib
import io
import json
import os
import re
import stat
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest
from drawn import arc, plus, segment, star
from numpy.testing import assert_allclose
from processes import linux, python
from ridge_scenes import stroke

from skimage_paths import measure_ridges

TREE = stroke((24, 100, 130), [(12, 50, 5), (12, 50, 60)], 8)
for tip in (6, 15, 95), (18, 80, 90):
    TREE |= stroke(TREE.shape, [(12, 50, 60), tip], 5)
for tip in (18, 95, 122), (18, 62, 122):
    TREE |= stroke(TREE.shape, [(18, 80, 90), tip], 3.5)
LOOPS = plus(
    arc(30, 360),
    segment([-60, 0], [60, 0]),
    arc(15, 360).curves[0] + 60,
    counts=(6, 2, 2),
).draw(4)
FORK = star(30, [0, 120, 240]).draw(4)


def test_networkx():
    nx = pytest.importorskip("networkx")
    network = measure_ridges(LOOPS, spacing=0.3)
    graph = network.to_networkx()
    assert isinstance(graph, nx.MultiGraph)
    assert graph.size("length") == pytest.approx(network.total_length)
    assert dict(graph.degree) == dict(graph.nodes("degree"))
    assert nx.number_connected_components(graph) == network.summary()["networks"] == 2
    for *_, row, width in graph.edges(keys=True, data="width"):
        assert width == network.branches["width"][row]
    assert len(list(nx.generate_graphml(graph))) > 20  # which takes only plain values


def test_networkx_is_an_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match=r"skimage_paths\[graph]"):
        measure_ridges(FORK).to_networkx()


def read_swc(path):
    morphio = pytest.importorskip("morphio")
    return morphio.Morphology(
        str(path), warning_handler=morphio.WarningHandlerCollector()
    )


def cable(neuron):
    return sum(
        np.linalg.norm(np.diff(s.points, axis=0), axis=1).sum() for s in neuron.iter()
    )


def test_swc_of_a_tree(tmp_path):
    network = measure_ridges(TREE, spacing=(0.6, 0.5, 0.5))
    network.to_swc(tmp_path / "tree.swc")
    neuron = read_swc(tmp_path / "tree.swc")
    assert cable(neuron) == pytest.approx(network.total_length, rel=1e-4)
    assert len(neuron.sections) == 5
    (root,) = neuron.root_sections
    assert_allclose(root.points[0], [0.5, 25, 7.2], atol=0.5)
    assert root.diameters[0] == pytest.approx(4.2, rel=0.1)


def test_swc_cuts_loops_and_keeps_their_length(tmp_path):
    network = measure_ridges(LOOPS)
    with pytest.warns(UserWarning, match="3 loop"):
        network.to_swc(str(tmp_path / "loops.swc"))
    assert cable(read_swc(tmp_path / "loops.swc")) == pytest.approx(
        network.total_length, rel=1e-4
    )


def test_swc_goes_to_open_files_and_through_links(tmp_path):
    network, text, binary = measure_ridges(FORK), io.StringIO(), io.BytesIO()
    (tmp_path / "real").write_text("old")
    with contextlib.suppress(OSError):
        (tmp_path / "link").symlink_to(tmp_path / "real")
    # Windows grants links only to some users, and Wine makes none.
    linked = (tmp_path / "link").exists() or sys.platform != "win32"
    for file in text, binary, tmp_path / ("link" if linked else "real"):
        network.to_swc(file)
    assert (
        text.getvalue() == binary.getvalue().decode() == (tmp_path / "real").read_text()
    )
    with pytest.raises(TypeError, match="`file`"):
        network.to_swc(3)
    with pytest.raises(FileNotFoundError, match="missing/a.swc"):
        network.to_swc(f"{tmp_path}/missing/a.swc")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fill_the_disk(path, data):
        with open(path, "wb") as file:
            file.write(data[:10])
        raise OSError(28, "No space left on device")

    (tmp_path / "a.swc").write_text("old")
    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        measure_ridges(FORK).to_swc(tmp_path / "a.swc")
    assert os.listdir(tmp_path) == ["a.swc"]
    assert (tmp_path / "a.swc").read_text() == "old"


BAR = "import numpy, skimage_paths; bar = skimage_paths.measure_ridges(numpy.eye(40))"


def swc_of_a_bar():
    measure_ridges(np.eye(40)).to_swc(text := io.StringIO())
    return text.getvalue()


@linux
@pytest.mark.parametrize("mode", ["w", "a"])
def test_swc_joins_the_log_that_the_output_goes_to(tmp_path, mode):
    names = ["/dev/stdout", "/dev/stderr", "/dev/fd/1", "/proc/self/fd/1", "link"]
    (tmp_path / "link").symlink_to("/dev/stdout")
    code = f"{BAR}\nfor name in {names}: print(name); bar.to_swc(name)\nprint('end')"
    with open(tmp_path / "log", mode) as log:
        print("start", file=log, flush=True)
        command = [sys.executable, "-c", code]
        subprocess.run(command, stdout=log, stderr=log, cwd=tmp_path, check=True)
    written = "".join(f"{name}\n{swc_of_a_bar()}" for name in names)
    assert (tmp_path / "log").read_text() == f"start\n{written}end\n"


@pytest.mark.parametrize("old", ["short", "long" * 9999], ids=len)
def test_a_file_keeps_its_hard_links(tmp_path, old):
    (tmp_path / "a").write_text(old)
    os.link(tmp_path / "a", tmp_path / "b")
    measure_ridges(np.eye(40)).to_swc(tmp_path / "a")
    assert (tmp_path / "b").read_text() == swc_of_a_bar()
    assert sorted(os.listdir(tmp_path)) == ["a", "b"]


@linux
@pytest.mark.parametrize("trait", ["owner", "group", "mode", "attribute"])
def test_a_file_keeps_its_owner_and_permissions(tmp_path, trait):
    def traits():
        status = path.stat()
        return status.st_uid, status.st_gid, status.st_mode, os.listxattr(path)

    (path := tmp_path / "a").write_text("old")
    try:
        {
            "owner": lambda: os.chown(path, 12345, -1),
            "group": lambda: os.chown(path, -1, 12345),
            "mode": lambda: path.chmod(0o640),
            "attribute": lambda: os.setxattr(path, "user.sample", b"7"),
        }[trait]()
    except OSError:
        pytest.skip(f"this user or file system cannot set the {trait}")
    before = traits()
    measure_ridges(np.eye(40)).to_swc(path)
    assert (traits(), path.read_text()) == (before, swc_of_a_bar())


def test_a_new_file_is_made_in_its_folder_like_any_other(tmp_path, monkeypatch):
    """On Windows a file keeps the permissions of the folder that it was made in."""
    folders, replace = [], os.replace

    def spy(source, target):
        folders.append(Path(source).parent)
        replace(source, target)

    monkeypatch.setattr(os, "replace", spy)
    (tmp_path / "other").write_text("")
    measure_ridges(FORK).to_swc(tmp_path / "a")
    assert folders == [tmp_path]
    assert (tmp_path / "a").stat().st_mode == (tmp_path / "other").stat().st_mode


@linux
def test_the_permissions_of_the_file_decide_and_not_those_of_its_folder(tmp_path):
    for name, mode in ("open", 0o666), ("locked", 0o444):
        (tmp_path / name).write_text("old")
        (tmp_path / name).chmod(mode)
    tmp_path.chmod(0o555)
    code = f"""
        {BAR}
        import os
        if os.geteuid() == 0:  # to whom no permission applies
            os.seteuid(12345)
        for name in "open", "locked", "new":
            try:
                bar.to_swc(name)
            except PermissionError as error:
                print(error.filename)
    """
    result = python(code, tmp_path)
    tmp_path.chmod(stat.S_IRWXU)
    assert result.stdout.split() == ["locked", "new"], result.stderr
    assert (tmp_path / "open").read_text() == swc_of_a_bar()
    assert (tmp_path / "locked").read_text() == "old"


@linux
@pytest.mark.parametrize("folder_mode", [0o777, 0o555], ids=oct)
def test_a_file_without_room_to_grow_stays_as_it_was(tmp_path, folder_mode):
    (tmp_path / "a").write_text("old")
    (tmp_path / "a").chmod(0o666)
    tmp_path.chmod(folder_mode)
    code = f"""
        {BAR}
        import os, resource
        if os.geteuid() == 0:
            os.seteuid(12345)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
        bar.to_swc("a")
    """
    result = python(code, tmp_path)
    tmp_path.chmod(stat.S_IRWXU)
    assert "File too large: 'a'" in result.stderr
    assert os.listdir(tmp_path) == ["a"]
    assert (tmp_path / "a").read_text() == "old"


def test_geojson():
    geopandas = pytest.importorskip("geopandas")
    network = measure_ridges(
        np.pad(LOOPS, [(0, 0), (200, 0)]),
        intensity_image=np.ones((len(LOOPS), LOOPS.shape[1] + 200)),
    )
    strict = json.loads(json.dumps(network.__geo_interface__, allow_nan=False))
    for frame in map(geopandas.GeoDataFrame.from_features, (network, strict)):
        assert_allclose(frame.geometry.length, network.branches["length"])
        assert frame["tortuosity"].isna().sum() == 1
        assert frame.total_bounds[0] > 200
    assert measure_ridges(FORK & False).__geo_interface__["features"] == []
    assert not hasattr(measure_ridges(TREE), "__geo_interface__")


def neuron_with_a_soma():
    """Return a mask, its soma, and the centre and radius of that."""
    shape, centre = (200, 220), np.array([100, 90])
    soma = np.hypot(*(np.indices(shape) - centre[:, None, None])) <= 12
    ways = [
        [(0, 0), (0, 45), (-30, 75), (-62, 82)],
        [(0, 45), (30, 75), (62, 82)],
        [(30, 75), (30, 115)],
        [(0, 0), (-40, -35)],
        [(0, 0), (45, -25), (85, -25)],
        [(45, -25), (62, -62)],
    ]
    mask = np.any([soma, *(stroke(shape, centre + way, 4) for way in ways)], axis=0)
    return mask, soma, centre, 12


@pytest.mark.parametrize("body", [True, False])
def test_neurom_counts_from_the_soma(tmp_path, body):
    neurom = pytest.importorskip("neurom")
    mask, soma, centre, radius = neuron_with_a_soma()
    tree = measure_ridges(mask, spacing=0.5).tree(7 * soma if body else centre)
    tree.to_swc(tmp_path / "cell.swc")
    cell = neurom.load_morphology(tmp_path / "cell.swc")
    assert_allclose(cell.soma.center, [*centre[::-1] / 2, 0], atol=0.01 if body else 3)
    assert not body or cell.soma.radius == pytest.approx(radius / 2, rel=0.02)
    assert len(cell.neurites) == 3
    assert neurom.get("total_length", cell) == pytest.approx(
        tree.total_length, rel=1e-4
    )
    orders = neurom.get("section_strahler_orders", cell)
    assert sorted(orders) == sorted(tree.branches["strahler"]) == [1] * 6 + [2] * 3
    radii = np.array([30, 66, 95, 111, 130]) / 2
    assert neurom.get("sholl_crossings", cell, radii=radii) == [3, 4, 3, 1, 0]


def test_swc_has_a_soma_for_each_root_and_the_parts_that_reach_none():
    mask = np.zeros((40, 60), bool)
    mask[4:7] = mask[14:17] = mask[24:27] = True
    network = measure_ridges(mask)
    network.tree([(5, 30), (15, 0)]).to_swc(text := io.StringIO())
    rows = np.loadtxt(io.StringIO(text.getvalue()))
    assert rows[rows[:, 6] < 0][:, [1, 3]].tolist() == [[1, 5], [1, 15], [3, 25]]
    assert (rows[:, 6] < rows[:, 0]).all()
    steps = (rows - rows[rows[:, 6].astype(int) - 1])[rows[:, 6] > 0, 2:5]
    assert np.linalg.norm(steps, axis=1).sum() == pytest.approx(network.total_length)


@pytest.mark.parametrize("spacing", [1e-7, 1, 3e12])
def test_swc_has_no_exponents(spacing):
    network = measure_ridges(np.ones((3, 30), bool), spacing=spacing)
    network.to_swc(text := io.StringIO())
    rows = text.getvalue().splitlines()[2:]
    assert re.fullmatch(r"[-\d. ]+", "".join(rows))
    assert_allclose(np.loadtxt(rows)[0, 2:6] / spacing, [-0.5, 1, 0, 1.5])


def test_the_recipes_in_the_manual(tmp_path, monkeypatch):
    networkx = pytest.importorskip("networkx")
    manual = (Path(__file__).parents[2] / "doc" / "measuring.rst").read_text()
    blocks = re.findall(r":name: recipe-\w+\n\n((?: {8}.*\n)+)", manual)
    monkeypatch.chdir(tmp_path)
    network = measure_ridges(LOOPS)
    names = {"network": network, "networkx": networkx}
    for block in blocks:
        exec(textwrap.dedent(block), names)
    graph = networkx.read_gexf("network.gexf")
    assert graph.graph["mode"] == "static"
    assert graph.size("length") == pytest.approx(network.total_length)
    features = json.loads(json.dumps(names["features"], allow_nan=False))
    lengths = [each["properties"]["measurements"]["length"] for each in features]
    assert lengths == network.branches["length"].tolist()
