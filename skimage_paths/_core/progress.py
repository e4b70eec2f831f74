"""A progress bar, on request."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .checks import check_flag, missing_extra


@contextmanager
def progress_bar(
    show: bool, steps: int, title: str, unit: str
) -> Iterator[Callable[[int], object]]:
    """Give the function to tell how many more steps are done."""
    if not check_flag(show, "progress"):
        yield lambda _: None
        return
    try:
        from tqdm import tqdm
    except ImportError as error:
        raise missing_extra("`progress=True`", "tqdm", "progress") from error
    with tqdm(total=steps, desc=title, unit=unit) as bar:
        yield bar.update
