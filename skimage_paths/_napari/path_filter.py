"""The widget for path openings, closings and top-hats."""

from collections.abc import Callable
from functools import partial
from typing import Any

from magicgui import widgets
from napari import Viewer
from napari.layers import Image, Labels
from napari.utils.notifications import show_warning

from .._flat.tophat import tophat
from .._paths import openings, spans
from .._scored.generalized import generalized_path_closing, generalized_path_opening
from .stacks import LayerStack
from .tool import Delivery, Length, Operation, Tool

#: The opening and the closing of each kind of path.
KINDS: dict[str, tuple[Callable[..., Any], Callable[..., Any]]] = {
    "plain": (openings.path_opening, openings.path_closing),
    "span": (spans.span_opening, spans.span_closing),
    "incomplete": (openings.incomplete_path_opening, openings.incomplete_path_closing),
    "robust": (openings.robust_path_opening, openings.robust_path_closing),
    "generalized": (generalized_path_opening, generalized_path_closing),
}
#: Whether each operation closes, and whether it returns what that changes.
OPERATIONS = {
    "opening": (False, False),
    "closing": (True, False),
    "white top-hat": (False, True),
    "black top-hat": (True, True),
}


class FilterPaths(Tool):
    """Keeps, or removes, what lies on long paths."""

    def __init__(self, napari_viewer: Viewer) -> None:
        self.kind = widgets.ComboBox(label="paths", choices=list(KINDS))
        self.operation = widgets.ComboBox(
            label="operation",
            choices=list(OPERATIONS),
            tooltip="An opening keeps bright paths, and a closing dark ones. "
            "A top-hat is what they remove.",
        )
        self.length = Length("length", 30, "The shortest path to keep.")
        #: What each kind of path with gaps takes after its length.
        self.gaps = {
            "incomplete": widgets.SpinBox(label="missing pixels", value=2),
            "robust": widgets.SpinBox(label="longest gap", value=2),
            "generalized": widgets.FloatSpinBox(
                label="fill fraction", value=0.9, min=0.01, max=1, step=0.01
            ),
        }
        self.constrained = widgets.CheckBox(
            text="constrained",
            tooltip="Keeps paths from zigzagging within a wide line.",
        )
        controls = [self.kind, self.operation, self.length, *self.gaps.values()]
        super().__init__(napari_viewer, [*controls, self.constrained], (Image, Labels))

    def refresh(self) -> None:
        super().refresh()
        for kind, control in self.gaps.items():
            control.visible = kind == self.kind.value
        self.constrained.visible = self.kind.value not in ("span", "generalized")

    def prepare(self, stack: LayerStack) -> tuple[Operation, Delivery]:
        kind, length = self.kind.value, self.length.value
        closes, residue = OPERATIONS[self.operation.value]
        options: dict[str, Any]
        options = {"spacing": stack.spacing, "constrained": self.constrained.value}
        if kind == "span":
            options = {"spacing": stack.spacing}
        elif kind == "generalized":
            options, length = {}, length / min(stack.spacing)
            if len(set(stack.spacing)) > 1:
                show_warning(
                    "Generalized paths take no spacing, so every step counts as the "
                    f"shortest one, {min(stack.spacing):g}."
                )
        options["channel_axis"] = ()
        arguments = [length, self.gaps[kind].value] if kind in self.gaps else [length]
        function = KINDS[kind][closes]

        def operation(image: Any, mask: Any) -> Any:
            if residue:
                return tophat(image, function, *arguments, mask=mask, **options)
            return function(image, *arguments, mask=mask, **options)

        return operation, partial(self.add_layer, stack, self.operation.value)
