"""The progress bar: text on standard error, or a drawn bar in a notebook."""

import html
import sys
from typing import Protocol

from tqdm import tqdm

_TIMES = "{elapsed} gone, {remaining} left"


class _Handle(Protocol):
    def update(self, content: object, *, raw: bool) -> None: ...


class _TextBar(tqdm):
    delay: float

    def display(self, msg: str | None = None, pos: int | None = None) -> bool:
        # A message draws the bar before its time, and tqdm would then leave its line unended.
        self.delay = 0
        return bool(super().display(msg, pos))


class _NotebookBar(tqdm):
    """An HTML element that is updated in place. Unlike tqdm's own, it needs no ipywidgets."""

    disable: bool
    _handle: _Handle | None = None

    @staticmethod
    def status_printer(file: object) -> None:
        """Nothing goes to standard error."""

    def display(self, msg: str | None = None, pos: int | None = None) -> bool:
        from IPython.display import display

        text = str(self)
        bar = f'<progress value="{self.n / self.total:.4f}" max="1"></progress>'
        content = {"text/html": f"{bar} {html.escape(text)}", "text/plain": text}
        if self._handle is None:
            self._handle = display(content, raw=True, display_id=True)
        else:
            self._handle.update(content, raw=True)
        return True

    def close(self) -> None:
        if self._handle is not None and not self.disable:
            self.display()
        self.disable = True
        self._instances.discard(self)

    def clear(self, nolock: bool = False) -> None:
        """A message printed beside the bar need not wipe it."""


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def progress_bar(name: str, steps: int, shown: bool) -> tqdm:
    """It appears only after half a second."""
    in_notebook = _in_notebook()
    return (_NotebookBar if in_notebook else _TextBar)(
        desc=name,
        total=steps,
        bar_format=("{desc}: {percentage:.0f}%, " if in_notebook else "{l_bar}{bar}| ") + _TIMES,
        disable=not shown,
        delay=0.5,
        mininterval=0.2 if in_notebook or sys.stderr.isatty() else 2.0,
        smoothing=0.05,
    )
