"""Shows what a call has to say: warnings as Python's own, and notes and progress on stderr."""

import contextlib
import os
import sys
import time
import warnings
from types import FrameType

_PACKAGE = os.path.dirname(__file__) + os.sep
# A call that is over sooner shows no progress.
_SILENT_S = 0.5
_BAR_WIDTH = 20


def warn(text: str) -> None:
    """Warns in the name of the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, UserWarning, stacklevel=level)


def _write(text: str) -> None:
    # A stderr that is missing or closed must not stop the work.
    with contextlib.suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()


def _columns() -> int:
    """The width of the terminal on stderr. It is 0 without one, and in a pool, where bars would collide."""
    multiprocessing = sys.modules.get("multiprocessing")
    if os.environ.get("TERM") == "dumb" or (multiprocessing and multiprocessing.parent_process()):
        return 0
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except (AttributeError, OSError, ValueError):
        return 0


class Terminal:
    """Listens to one call of `_native`. Use it in a `with`, which takes the progress bar away at the end."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._warned: set[str] = set()
        self._first: tuple[float, int] | None = None
        self._started_s = time.monotonic()
        self._shows_bar = False

    def __enter__(self) -> "Terminal":
        return self

    def __exit__(self, *exception: object) -> None:
        self._clear()

    def note(self, text: str) -> None:
        self._clear()
        _write(text + "\n")

    def warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            self._clear()
            warn(text)

    def progress(self, done: int, total: int) -> None:
        now_s = time.monotonic()
        # What a resumed run had from the start says nothing of its pace.
        first_s, first_done = self._first = self._first or (now_s, done)
        if now_s - self._started_s < _SILENT_S or not total or not (columns := _columns()):
            return
        bar = ("#" * (_BAR_WIDTH * done // total)).ljust(_BAR_WIDTH)
        line = f"{self._label} [{bar}] {done}/{total} ({100 * done // total}%)"
        if done > first_done:
            minutes, seconds = divmod(round((now_s - first_s) * (total - done) / (done - first_done)), 60)
            line += f", {minutes} min {seconds:02} s left" if minutes else f", {seconds} s left"
        self._shows_bar = True
        _write(f"\r{line[: columns - 1]}\x1b[K")

    def _clear(self) -> None:
        if self._shows_bar:
            self._shows_bar = False
            _write("\r\x1b[K")
