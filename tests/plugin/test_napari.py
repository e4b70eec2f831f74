"""The widgets, driven in a real viewer. `.ci/napari` gives them one."""

import json
import os
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from drawn import star
from numpy.testing import assert_allclose, assert_equal

import skimage_paths as sp

pytest.importorskip("pytestqt")
napari = pytest.importorskip("napari")
if sys.platform == "linux" and "DISPLAY" not in os.environ:
    pytest.skip("there is no screen", allow_module_level=True)

import dask.array as da  # noqa: E402
import pandas  # noqa: E402
from napari.utils.notifications import notification_manager  # noqa: E402
from npe2 import PluginManager  # noqa: E402
from qtpy.QtCore import QPoint, Qt, QTimer  # noqa: E402
from qtpy.QtWidgets import QApplication, QFileDialog, QMessageBox  # noqa: E402

FIBRES = sp.data.fibres((80, 90), count=4, width=4)[0]
STAR = star(25, [10, 130, 250]).draw(5)


@pytest.fixture(scope="module")
def window(qapp):
    viewer = napari.Viewer()
    package = Path(sp.__file__).parent
    if package.parent == Path(__file__).parents[2]:
        # napari cannot see the files of an editable install by meson-python.
        PluginManager.instance().register(str(package / "_napari" / "napari.yaml"))
    yield viewer
    viewer.close()


@pytest.fixture
def viewer(window):
    yield window
    window.window.remove_dock_widget("all")
    window.layers.clear()


@pytest.fixture
def notes():
    """Collect what napari shows to the user."""
    notification_manager.records.clear()
    return notification_manager.records


@pytest.fixture
def run(qtbot):
    def run(widget, **values):
        for name, value in values.items():
            getattr(widget, name).value = value
        widget.run_button.native.click()
        qtbot.waitUntil(lambda: widget.worker is None, timeout=60_000)
        return widget.viewer.layers[-1]

    return run


def dock(viewer, name):
    _, widget = viewer.window.add_plugin_dock_widget("skimage_paths", name)
    QApplication.processEvents()  # shows it
    return widget


@pytest.mark.parametrize(
    ("kind", "prefix", "gap"),
    [
        ("plain", "path", []),
        ("span", "span", []),
        ("incomplete", "incomplete_path", [2]),
        ("robust", "robust_path", [2]),
        ("generalized", "generalized_path", [0.9]),
    ],
)
def test_every_path_filter(viewer, run, kind, prefix, gap):
    viewer.add_image(FIBRES, scale=(0.5, 0.5))
    widget = dock(viewer, "Path filter")
    opened = getattr(sp, f"{prefix}_opening")(FIBRES, 12, *gap)
    closed = getattr(sp, f"{prefix}_closing")(FIBRES, 12, *gap)
    for operation, expected in [
        ("opening", opened),
        ("closing", closed),
        ("white top-hat", FIBRES - opened),
        ("black top-hat", closed - FIBRES),
    ]:
        layer = run(widget, kind=kind, operation=operation, length=6)
        assert_equal(layer.data, expected)
    assert [name for name, gap in widget.gaps.items() if gap.visible] == [kind] * len(
        gap
    )


def test_the_scale_is_the_spacing_and_the_result_lies_on_its_source(viewer, run):
    volume = sp.data.fibres((12, 30, 30))[0]
    source = viewer.add_image(volume, scale=(3, -1, 1), translate=(5, 6, 7), units="um")
    layer = run(dock(viewer, "Path filter"), length=14)
    assert_equal(layer.data, sp.path_opening(volume, 14, spacing=(3, 1, 1)))
    assert_equal(layer.extent.world, source.extent.world)
    assert layer.units == source.units


def test_the_affine_and_the_units_count_towards_the_spacing(viewer, run, notes):
    volume, turn = sp.data.fibres((12, 30, 30))[0], np.eye(4)
    turn[1:3, 1:3] = [[1.2, -1.6], [1.6, 1.2]]  # it also doubles the size
    units = "um", "nm", "nm"
    viewer.add_image(volume, scale=(0.6, 100, 100), affine=turn, units=units)
    widget = dock(viewer, "Path filter")
    assert (widget.length.value, widget.length.native.suffix()) == (6000, " nm")
    layer = run(widget, length=2800)
    assert_equal(layer.data, sp.path_opening(volume, 14, spacing=(3, 1, 1)))
    assert not notes


@pytest.mark.parametrize(
    ("placement", "warning"),
    [({"shear": [0.5]}, "sheared"), ({"units": ("s", "um")}, "cannot be converted")],
)
def test_a_layer_without_true_lengths_gets_a_warning(
    viewer, run, notes, placement, warning
):
    viewer.add_image(FIBRES, **placement)
    run(dock(viewer, "Path filter"))
    assert warning in notes[-1].message


@pytest.mark.parametrize("dimensions", [3, 2])
def test_a_lazy_layer_beyond_memory_is_refused_unread(viewer, run, notes, dimensions):
    huge = da.zeros((2**20, 2**11, 2**11), "u1", chunks=(2**8, 2**11, 2**11))
    source = viewer.add_image(huge, contrast_limits=(0, 1))
    assert run(dock(viewer, "Path filter"), dimensions=dimensions) == source
    assert "available" in notes[-1].message and "coarser level" in notes[-1].message


@pytest.mark.parametrize("name", ["Path filter", "Find ridges", "Measure ridges"])
def test_a_narrow_volume_is_not_taken_for_colour(viewer, run, notes, name):
    volume = np.zeros((40, 50, 3), "u1")
    volume[20:23] = 1
    source = viewer.add_image(volume, rgb=False)
    layer = run(dock(viewer, name))
    assert layer != source and layer.ndim == 3
    assert not any("colour" in note.message for note in notes)


def test_a_length_stays_the_same_in_pixels_when_the_layer_changes(viewer):
    widget = dock(viewer, "Path filter")
    assert not widget.run_button.enabled
    viewer.add_image(FIBRES, scale=(2e-7, 2e-7))
    assert widget.run_button.enabled
    assert widget.length.value == pytest.approx(30 * 2e-7)
    widget.layer.value = viewer.add_image(FIBRES)
    assert widget.length.value == pytest.approx(30)


def test_a_lazy_stack_within_one_mask_counts_its_images(viewer, run):
    stack, field = np.stack([FIBRES, FIBRES[::-1], -FIBRES]), FIBRES > -0.2
    source = viewer.add_image(da.from_array(stack, (1, -1, -1)))
    labels, widget = viewer.add_labels(field * 3), dock(viewer, "Path filter")
    layer = run(widget, layer=source, second=labels, dimensions=2, length=9)
    assert_equal(layer.data, sp.path_opening(stack, 9, mask=field, channel_axis=0))
    assert widget.progress.value == widget.progress.max == 3


def test_an_rgb_layer_offers_its_channels(viewer, run):
    widget, grey = dock(viewer, "Path filter"), viewer.add_image(FIBRES)
    assert not widget.channel.visible
    colours = np.random.default_rng(0).integers(0, 256, (40, 50, 3), np.uint8)
    source = viewer.add_image([colours, colours[::2, ::2]], rgb=True, multiscale=True)
    viewer.layers.remove(grey)
    layer = run(widget, layer=source, channel="blue", length=9)
    assert widget.channel.visible and not widget.dimensions.visible
    assert_equal(layer.data, sp.path_opening(colours[..., 2], 9))


def test_ridges_as_a_map_and_as_a_mask(viewer, run):
    viewer.add_image(FIBRES, scale=(2, 2))
    widget, how = dock(viewer, "Find ridges"), {"black_ridges": False, "spacing": 2}
    layer = run(widget, polarity="bright")
    assert isinstance(layer, napari.layers.Labels) and layer.data.any()
    assert_equal(layer.data, sp.segment_ridges(FIBRES, **how))
    layer = run(widget, automatic=False, length=50, ridge_width=8, sensitivity=1.5)
    assert_equal(layer.data, sp.segment_ridges(FIBRES, 50, 8, sensitivity=1.5, **how))
    assert_equal(run(widget, output="map").data, sp.path_ridges(FIBRES, 50, 8, **how))


def test_measuring_draws_the_widths_and_saves_the_table(
    viewer, run, monkeypatch, tmp_path
):
    mask = viewer.add_labels(STAR * 7, scale=(0.1, 0.2))
    rows = viewer.add_image(np.indices(STAR.shape)[0], scale=(0.1, 0.2))
    widget = dock(viewer, "Measure ridges")
    lines = run(widget, layer=mask, second=rows)
    network = sp.measure_ridges(STAR, spacing=(0.1, 0.2), intensity_image=rows.data)
    starts = np.concatenate([path[:-1] for path in network.paths])
    assert_equal(lines.data[:, 0], starts)
    widths = network.skeleton[tuple(starts.T)]
    assert_equal(lines.features["width"].to_numpy(), widths)
    assert (
        lines.edge_color[widths.argmin()] != lines.edge_color[widths.argmax()]
    ).any()
    assert widget.table.shape == (3, len(network.branches))

    path = tmp_path / "branches.csv"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    widget.save_button.native.click()
    saved = pandas.read_csv(path)
    assert list(saved) == list(network.branches)
    assert_allclose(saved * 1.0, pandas.DataFrame(network.branches) * 1.0, rtol=1e-12)


def test_rows_and_branches_select_each_other_however_they_are_sorted(
    viewer, run, qtbot
):
    mask = np.zeros((60, 120), int)
    mask[8:12, :100] = mask[28:32, :9] = mask[48:52, :30] = 1
    viewer.add_labels(mask, scale=(2, 2), translate=(100, 0))
    widget = dock(viewer, "Measure ridges")
    lines, table = run(widget), widget.table
    colours = lines.edge_color.copy()

    def lit_rows():
        return set(
            lines.data[(lines.edge_color == (1, 0, 1, 1)).all(axis=1), 0, 0] // 20
        )

    table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    shown = [table.model().index(row, 0).data() for row in range(3)]
    assert shown == ["18", "60", "200"]
    table.selectRow(2)
    assert lit_rows() == {0}

    def click(row, column):
        canvas = viewer.window._qt_viewer.canvas
        x, y, *_ = canvas.view.scene.transform.map([column, row])
        qtbot.mouseClick(
            canvas.native, Qt.MouseButton.LeftButton, pos=QPoint(int(x), int(y))
        )

    click(199, 30)
    assert table.selected() == [2] and lit_rows() == {2}
    click(180, 200)
    assert table.selected() == []
    assert_equal(lines.edge_color, colours)


def test_fibres_their_summary_and_their_files(viewer, run, monkeypatch, tmp_path):
    cross = star(30, [0, 70, 180, 250]).draw(4)
    viewer.add_labels(1 * cross)
    widget = dock(viewer, "Measure ridges")
    run(widget)
    assert (
        "4 branches" in widget.summary.value and "1 junctions" in widget.summary.value
    )
    run(widget, filaments=True)
    assert "2 fibres" in widget.summary.value
    for answer in (tmp_path / "a", "SWC (*.swc)"), (tmp_path / "a.geojson", ""):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, a=answer: a)
        widget.save_button.native.click()
    assert (np.loadtxt(tmp_path / "a.swc")[:, -1] == -1).sum() == 2
    saved = json.loads((tmp_path / "a.geojson").read_text())
    assert saved == sp.measure_ridges(cross).filaments().__geo_interface__


def test_selected_rows_are_removed_and_regions_follow(
    viewer, run, qtbot, monkeypatch, tmp_path
):
    mask = np.zeros((2, 60, 120), int)
    mask[:, 8:12, 10:110] = mask[1, 10:50, 38:42] = 1
    layer = viewer.add_labels(mask)
    halves = viewer.add_labels(np.where(np.indices((60, 120))[1] < 60, 3, 8))
    widget = dock(viewer, "Measure ridges")
    run(widget, layer=layer, dimensions=2)
    assert not widget.remove_button.enabled and not widget.tabs.isTabVisible(1)

    def finish():
        qtbot.waitUntil(lambda: widget.worker is None, timeout=60_000)
        return (
            widget.regions[["axis_0", "label", "total_length"]].round().values.tolist()
        )

    widget.by_region.value = halves
    assert finish() == [[0, 3, 50], [0, 8, 50], [1, 3, 90], [1, 8, 50]]
    assert widget.tabs.isTabVisible(1) and widget.region_table.shape[0] == 4

    widget.table.sortByColumn(1, Qt.SortOrder.AscendingOrder)
    widget.table.choose(int(abs(widget.branches["length"] - 40).argmin()))
    widget.remove_button.native.click()
    assert finish() == [[0, 3, 50], [0, 8, 50], [1, 3, 50], [1, 8, 50]]
    assert widget.branches["length"].round().tolist() == [100, 100]
    assert len(viewer.layers) == 3 and widget.lines.data[:, 0, 1].max() < 13
    assert "0 junctions" in widget.summary.value

    path = tmp_path / "regions.csv"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    widget.tabs.setCurrentIndex(1)
    widget.save_button.native.click()
    assert pandas.read_csv(path)["label"].tolist() == [3, 8, 3, 8]

    widget.table.selectAll()
    widget.remove_button.native.click()
    assert [row[2] for row in finish()] == [0] * 4 and len(viewer.layers) == 2


def test_a_click_in_a_volume_selects_along_the_line_of_sight(viewer, run):
    mask = np.zeros((30, 60, 80), int)
    mask[3:7, 8:12, 5:75] = mask[22:26, 40:44, 5:45] = 1
    viewer.add_labels(mask)
    widget = dock(viewer, "Measure ridges")
    run(widget)
    viewer.dims.ndisplay = 3
    widget.select_at((0, 42, 20))
    viewer.dims.ndisplay = 2
    assert widget.branches["length"][widget.table.selected()].round().tolist() == [40]


@pytest.fixture
def save(monkeypatch):
    """Save under a name, press a button in any message box, and return their texts."""

    def save(widget, path, chosen, button):
        def answer():
            if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
                questions.append(box.text())
                box.button(getattr(QMessageBox.StandardButton, button)).click()

        questions, timer = [], QTimer()
        timer.timeout.connect(answer)
        timer.start(10)
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (path, chosen))
        widget.save_button.native.click()
        timer.stop()
        return questions

    return save


@pytest.mark.parametrize(
    ("images", "typed", "chosen", "existing", "others"),
    [
        (1, "branches", "CSV (*.csv)", "branches.csv", []),
        (1, "a.1", "GeoJSON (*.geojson)", "a.1.geojson", []),
        (2, "a.swc", "SWC (*.swc)", "a_1.swc", ["a_0.swc"]),
        (2, "a", "GeoJSON (*.geojson)", "a_0.geojson", ["a_1.geojson"]),
    ],
)
def test_saving_asks_before_it_replaces_a_file_that_the_dialog_did_not_name(
    viewer, run, save, tmp_path, images, typed, chosen, existing, others
):
    viewer.add_labels(np.squeeze([STAR] * images))
    run(widget := dock(viewer, "Measure ridges"), dimensions=2)
    (tmp_path / existing).write_text("old")

    questions = save(widget, str(tmp_path / typed), chosen, "No")
    assert {f.name: f.read_text() for f in tmp_path.iterdir()} == {existing: "old"}
    assert len(questions) == 1 and existing in questions[0]

    assert save(widget, str(tmp_path / typed), chosen, "Yes") == questions
    assert set(os.listdir(tmp_path)) == {existing, *others}
    assert (tmp_path / existing).read_text() != "old"


def test_saving_does_not_ask_twice_or_about_a_new_file(viewer, run, save, tmp_path):
    viewer.add_labels(STAR)
    run(widget := dock(viewer, "Measure ridges"))
    (tmp_path / "a.csv").write_text("old")
    for typed in "a.csv", "b":
        assert save(widget, str(tmp_path / typed), "CSV (*.csv)", "No") == []
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()


def test_measuring_a_stack_numbers_its_images(viewer, run):
    viewer.add_labels(np.stack([STAR, STAR & False, STAR]))
    widget = dock(viewer, "Measure ridges")
    lines = run(widget, dimensions=2)
    assert widget.branches["axis_0"].tolist() == [0, 0, 0, 2, 2, 2]
    assert set(lines.data[:, 0, 0]) == {0, 2} and not lines.data[:, 1, 0].any()


def test_an_empty_mask_gives_an_empty_table(viewer, run, notes):
    mask, widget = viewer.add_labels(STAR & False), dock(viewer, "Measure ridges")
    assert run(widget) == mask and widget.table.shape[0] == 0
    assert "holds no ridge" in notes[-1].message


def test_an_error_is_one_notification_and_the_widget_goes_on(viewer, run, notes):
    grey, widget = viewer.add_image(FIBRES), dock(viewer, "Measure ridges")
    assert run(widget) == grey
    (note,) = notes
    assert note.severity == "error" and "must be a mask" in note.message
    run(widget, layer=viewer.add_labels(STAR), second=grey)
    assert "does not fit" in notes[-1].message
    assert widget.run_button.enabled and not widget.progress.visible


def test_cancel_stops_the_kernel_while_the_viewer_stays_alive(
    viewer, qtbot, notes, monkeypatch
):
    from skimage_paths._napari import path_filter

    started, ended = threading.Event(), []

    def slow(image, *_, **__):
        started.set()
        try:
            while True:  # only the cancellation of a call ends this
                sp.robust_path_opening(np.tile(image, (8, 8)), 300, 3)
        finally:
            ended.append(threading.current_thread())

    monkeypatch.setitem(path_filter.KINDS, "plain", (slow, slow))
    viewer.add_image(FIBRES)
    widget = dock(viewer, "Path filter")
    widget.run_button.native.click()
    qtbot.waitUntil(started.is_set)
    assert widget.progress.visible and not widget.run_button.enabled
    widget.cancel_button.native.click()
    qtbot.waitUntil(lambda: widget.worker is None, timeout=20_000)
    assert ended != [threading.main_thread()] and len(ended) == 1
    assert len(viewer.layers) == 1 and not notes


@pytest.fixture
def fits(monkeypatch):
    """Make each fit short, and collect its arguments."""
    pytest.importorskip("torch")
    from skimage_paths._napari import teach_ridges

    calls = []

    def fit(*examples, **options):
        calls.append((*examples, options))
        return sp.fit_ridges(*examples, steps=15, **options)

    monkeypatch.setattr(teach_ridges, "fit_ridges", fit)
    return calls


def brush(widget, value, *places):
    widget.brushes[value].native.click()
    strokes = widget.viewer.layers.selection.active
    assert strokes.mode == "paint"
    for place in places:
        strokes.paint(place, strokes.selected_label)
    return strokes


BAR = np.random.default_rng(0).normal(100, 4, (80, 90))
BAR[38:43] += 60


@pytest.mark.parametrize("colour", [False, True])
def test_paint_fit_correct_save_and_use(
    viewer, run, fits, notes, colour, tmp_path, monkeypatch
):
    image = np.uint8(np.dstack([BAR, BAR / 2, BAR[::-1], 0 * BAR]) if colour else BAR)
    source, widget = viewer.add_image(image, rgb=colour), dock(viewer, "Teach ridges")
    image = image[..., :3] if colour else image
    assert not widget.run_button.enabled and not widget.save_button.enabled
    brush(widget, 2, (40, 20), (40, 22))
    with pytest.raises(ValueError, match="Paint some ridge and some background"):
        widget.run()
    strokes = brush(widget, 1, (10, 20))
    for _ in range(2):
        run(widget)
        assert list(viewer.layers) == [source, widget.mask_layer, strokes]
        assert viewer.layers.selection.active == strokes
        assert_equal(fits[-1][1], [strokes.data])
        expected = sp.segment_ridges(image, model=widget.fitted)
        assert_equal(widget.mask_layer.data, expected)
        assert expected[40].all()
        brush(widget, 1, (60, 50))

    path = tmp_path / "bar.npz"
    monkeypatch.setattr(QFileDialog, "exec", lambda _: True)
    monkeypatch.setattr(QFileDialog, "selectedFiles", lambda _: [str(path)])
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    widget.save_button.native.click()
    finder = dock(viewer, "Find ridges")
    assert f"fitted to {source.name}" in finder.choice.names.choices
    finder.choice.load_button.native.click()
    assert finder.choice.names.value == "bar.npz"
    assert not finder.polarity.visible and not finder.channel.visible
    assert_equal(run(finder).data, expected)
    widget.start_from.names.value = "bar.npz"
    run(widget)
    assert fits[-1][2]["model"] is finder.choice.model
    assert not notes


def test_a_stack_is_fitted_where_it_is_painted_and_marked_whole(viewer, run, fits):
    viewer.add_image(np.stack([BAR, BAR[::-1], np.roll(BAR, 20, 0)]))
    widget = dock(viewer, "Teach ridges")
    widget.dimensions.value = 2
    brush(widget, 2, (1, 39, 20))
    brush(widget, 1, (1, 10, 20))
    run(widget)
    assert len(fits[0][0]) == 1 and widget.mask_layer.data[2, 60].all()


def test_cancel_stops_a_fit(viewer, qtbot, notes, fits, monkeypatch):
    from skimage_paths._teaching import crops

    steps, draw = [], crops.Crops.draw

    def counted(*arguments):
        steps.append(threading.current_thread())
        return draw(*arguments)

    monkeypatch.setattr(crops.Crops, "draw", counted)
    monkeypatch.setattr(
        "skimage_paths._napari.teach_ridges.fit_ridges",
        partial(sp.fit_ridges, steps=10**6),
    )
    viewer.add_image(BAR)
    widget = dock(viewer, "Teach ridges")
    brush(widget, 2, (40, 20))
    brush(widget, 1, (10, 20))
    widget.run_button.native.click()
    qtbot.waitUntil(lambda: len(steps) > 20, timeout=60_000)
    widget.cancel_button.native.click()
    qtbot.waitUntil(lambda: widget.worker is None, timeout=20_000)
    assert threading.main_thread() not in steps
    assert widget.fitted is None and len(viewer.layers) == 2 and not notes


@pytest.mark.parametrize("name", sp.data.__all__)
def test_every_sample_opens(viewer, name):
    if name != "fibres" and "SKIMAGE_PATHS_DATA" not in os.environ:
        pytest.skip("SKIMAGE_PATHS_DATA does not name a folder with the data files")
    (layer,) = viewer.open_sample("skimage_paths", name)
    image = getattr(sp.data, name)()
    assert_equal(layer.data, image[0] if isinstance(image, tuple) else image)
