"""The models that were fitted or loaded in napari, and a control to choose one."""

from pathlib import Path
from weakref import WeakSet

from magicgui import widgets
from qtpy.QtWidgets import QFileDialog

from .._segmentation.model import RidgeModel

DEFAULT, FILES = "default", "Models (*.npz)"

_models: dict[str, RidgeModel] = {}
_choices: WeakSet[widgets.ComboBox] = WeakSet()


def offer(name: str, model: RidgeModel) -> None:
    """Let every widget choose `model`, in place of an earlier one of that name."""
    _models[name] = model
    for choice in _choices:
        choice.reset_choices()


class ModelChoice(widgets.Container):
    """The default, a model that is at hand, or one from a file."""

    def __init__(self, label: str) -> None:
        self.names = widgets.ComboBox(choices=lambda _: [DEFAULT, *_models])
        self.load_button = widgets.PushButton(text="Load")
        super().__init__(
            widgets=[self.names, self.load_button],
            label=label,
            layout="horizontal",
            labels=False,
        )
        self.margins = (0, 0, 0, 0)
        self.load_button.changed.connect(self.load)
        _choices.add(names := self.names)
        names.native.destroyed.connect(lambda: _choices.discard(names))

    @property
    def model(self) -> RidgeModel | None:
        """The chosen model, or None for the default."""
        return _models.get(self.names.value)

    def load(self) -> None:
        """Ask for a file, and choose the model in it."""
        name, _ = QFileDialog.getOpenFileName(self.native, "Load a model", "", FILES)
        if name:
            offer(Path(name).name, RidgeModel.load(name))
            self.names.value = Path(name).name
