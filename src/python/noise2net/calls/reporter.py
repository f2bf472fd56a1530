"""Shows what a command reports while it works."""

import inspect
import sys
import time
import warnings
from collections.abc import Callable

from ..errors import Noise2NetWarning
from ..stored.base import Note

QUIET_SECONDS = 2  # a shorter call shows no progress
SECONDS_BETWEEN_LINES = 10  # in a log, where a line cannot be redrawn


def warn(kind: str, text: str) -> None:
    """Issues a warning that points to the user's line, the first one outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__package__")).split(".")[0] == "noise2net":
        frame, level = frame.f_back, level + 1
    warning = Noise2NetWarning(text)
    warning.kind = kind
    warnings.warn(warning, stacklevel=level)


def duration(seconds: float) -> str:
    return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"


class Reporter:
    """Keeps a command's notes and warnings. The first rank also shows them, and the progress."""

    def __init__(self, progress: bool | Callable[[str, float], object], is_first: bool) -> None:
        self.notes: list[Note] = []
        self._progress = progress
        self._is_first = is_first
        self._prints = is_first and not callable(progress) and bool(progress) and bool(sys.stderr)
        self._redraws = self._prints and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._next_line = time.monotonic() + QUIET_SECONDS
        self._width = 0
        self._task, self._since, self._first_fraction = "", 0.0, 0.0

    def __call__(self, notes: list[Note], task: str, fraction: float) -> None:
        self.notes += notes
        if not self._is_first:
            return
        for kind, text, is_warning in notes:
            self.clear()
            if is_warning:
                warn(kind, text)
            elif self._prints:
                print(f"noise2net: note: {text}", file=sys.stderr)
        if task and callable(self._progress):
            self._progress(task, fraction)
        elif task and self._prints:
            self._show(task, fraction)

    def clear(self) -> None:
        if self._width:
            print(f"\r{'':{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = 0

    def _show(self, task: str, fraction: float) -> None:
        now = time.monotonic()
        if task != self._task or fraction < self._first_fraction:
            self._task, self._since, self._first_fraction = task, now, fraction
        if now < self._next_line:
            return
        spent, gained = now - self._since, fraction - self._first_fraction
        line = f"noise2net: {task}, for {duration(spent)}"
        if gained > 0:
            left = duration(spent * (1 - fraction) / gained)
            line = f"noise2net: {task}: {fraction:.0%}, about {left} left"
        if self._redraws:
            self._width = max(self._width, len(line))
            print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)
        self._next_line = now + (0.3 if self._redraws else SECONDS_BETWEEN_LINES)
