"""The progress bar of a terminal. Only a terminal needs this module, and so `rich`."""

import math
import sys
from collections.abc import Callable

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from epm.case.heartbeat import Heartbeat
from epm.language import tr

_WIDTH = 30


class Bar:
    """Two lines below the lasting messages: what is being done, and a bar with the gap. They vanish at the end."""

    def __init__(self, heartbeat: Heartbeat, stamp: Callable[[], str]) -> None:
        self._heartbeat, self._stamp, self._printed = heartbeat, stamp, ""
        self.console = Console(file=sys.stderr)
        self._live = Live(console=self.console, get_renderable=self._lines, transient=True, redirect_stdout=False)

    def start(self) -> None:
        self._live.start()
        self.console.show_cursor()  # a process that is killed could not bring it back

    def stop(self) -> None:
        self._live.stop()

    def print(self, message: str) -> None:
        self._printed = message
        self._live.refresh()
        self.console.print(Text(f"{self._stamp()} {message}"), soft_wrap=True)

    def _lines(self) -> Group:
        goal, latest, words = self._heartbeat.goal, self._heartbeat.latest, ""
        done = goal.share_done if goal else 0.0
        if goal and math.isfinite(goal.gap):
            words = tr("gap {gap:.3%}, to reach {aim:g}%", gap=goal.gap, aim=100 * goal.aim)
        bar = Table.grid(padding=(0, 1))
        bar.add_row(_line(self._stamp()), ProgressBar(1, done, _WIDTH, pulse=not (done or words)), _line(words))
        return Group(bar) if latest == self._printed else Group(_line(f"{self._stamp()} {latest}"), bar)


def _line(text: str) -> Text:
    """Makes one line, in which brackets are not markup. It is cropped, since an old console has no ellipsis."""
    return Text(text, no_wrap=True, overflow="crop")
