"""A napari worker whose `quit` stops the kernels that it is running."""

import threading
from concurrent.futures import CancelledError
from typing import Any

from napari.utils.notifications import notification_manager
from superqt.utils import FunctionWorker

from .._kernels.cancellation import stopped_by


class CancellableWorker(FunctionWorker):
    """Shows errors and warnings as notifications. Once told to quit, it is silent."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._stop = threading.Event()
        self.errored.connect(
            lambda e: notification_manager.receive_error(type(e), e, e.__traceback__)
        )
        self.warned.connect(lambda shown: notification_manager.receive_warning(*shown))

    def quit(self) -> None:
        super().quit()
        self._stop.set()

    def work(self) -> Any:
        try:
            with stopped_by([self._stop]):
                return super().work()
        except CancelledError:
            return None
