"""A table of branches that sorts by any column, and still knows its rows."""

import math
from typing import Any

import pandas
from qtpy.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from qtpy.QtWidgets import QAbstractItemView, QTableView


class _Frame(QAbstractTableModel):
    """Shows a data frame, whose index holds the original number of each row."""

    def __init__(self) -> None:
        super().__init__()
        self.frame = pandas.DataFrame()

    def show(self, frame: pandas.DataFrame) -> None:
        self.beginResetModel()
        self.frame = frame
        self.endResetModel()

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.frame)

    def columnCount(self, parent: QModelIndex | None = None) -> int:
        return self.frame.shape[1]

    def data(self, index: QModelIndex, role: Any = Qt.ItemDataRole.DisplayRole) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        value = self.frame.iat[index.row(), index.column()]
        if isinstance(value, float):
            return "" if math.isnan(value) else f"{value:.4g}"
        return str(value)

    def headerData(
        self, section: int, orientation: Any, role: Any = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        names = (
            self.frame.columns
            if orientation == Qt.Orientation.Horizontal
            else self.frame.index
        )
        shown = role == Qt.ItemDataRole.DisplayRole and section < len(names)
        return str(names[section]) if shown else None

    def sort(self, column: int, order: Any = Qt.SortOrder.AscendingOrder) -> None:
        if 0 <= column < self.frame.shape[1]:
            rising = order == Qt.SortOrder.AscendingOrder
            name = self.frame.columns[column]
            self.show(self.frame.sort_values(name, ascending=rising, kind="stable"))


class BranchTable(QTableView):
    """Rows are named by their place in the data frame, however they are sorted."""

    #: The rows that the user has selected.
    chosen = Signal(list)

    def __init__(self) -> None:
        super().__init__()
        self._model = _Frame()
        self.setModel(self._model)
        self.setSortingEnabled(True)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.selectionModel().selectionChanged.connect(self._announce)
        self._model.modelReset.connect(self._announce)

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self._model.frame.shape

    def fill(self, frame: pandas.DataFrame) -> None:
        """Show a new table, unsorted."""
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._model.show(frame)

    def selected(self) -> list[int]:
        """Return the selected rows."""
        places = sorted(index.row() for index in self.selectionModel().selectedRows())
        return self._model.frame.index[places].tolist()

    def choose(self, row: int) -> None:
        """Select one row, and scroll to it."""
        self.selectRow(self._model.frame.index.get_loc(row))

    def _announce(self, *_: object) -> None:
        self.chosen.emit(self.selected())
