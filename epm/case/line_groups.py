"""Groups of power lines that have a joint limit, such as an interface or a corridor."""

from collections.abc import Mapping
from dataclasses import dataclass

from epm.case.assets import Direction, Line
from epm.case.fields import BySeason


@dataclass(frozen=True, eq=False)
class LineGroup:
    """The limit on a group's net flow in one direction."""

    name: str
    direction: str
    signs: Mapping[tuple[str, str], int]  # by line and sender: 1 with the direction, and -1 against it
    limit: BySeason  # MW, by period and season; infinite where there is none

    @property
    def key(self) -> tuple[str, str]:
        return self.name, self.direction

    def counts(self, line: Line, way: Direction) -> bool:
        """Whether power that is sent this way on a line adds to the group's flow."""
        return self.signs.get((line.name, way.sender), 0) > 0
