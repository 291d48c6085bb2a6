"""Every text of the map, in English until it is given to `tr`."""

import math
from decimal import Decimal

from epm.language import number_text, tr_noop
from epm.reports.map.content import CAPACITY, OUTPUT

MAP_TITLES = {
    CAPACITY: tr_noop("Capacity, net flows and new lines in {year}"),
    OUTPUT: tr_noop("Output, net flows and new lines in {year}"),
}
SCHEMATIC = tr_noop("A schematic, not a map: the positions of the zones mean nothing.")
HOW_TO_PLACE = tr_noop("For a map, give each zone a Latitude and a Longitude on Zones, or give a Map file.")
BORDERS = tr_noop(
    "The borders are those of the study's map file, simplified. They imply no judgement on any territory."
)
STRAIGHT = tr_noop("Lines are drawn straight from zone to zone, and not along their routes.")
UNPLACED = tr_noop("Zones that have no place on the map")
TECHNOLOGY, NO_TECHNOLOGY = tr_noop("Technology"), tr_noop("Not named")
CIRCLES = {CAPACITY: tr_noop("Capacity [MW]"), OUTPUT: tr_noop("Output [GWh]")}
UP_TO = tr_noop("{amount} or less")
NO_AMOUNT = tr_noop("None")
FLOWS, NO_FLOW = tr_noop("Net flow [GWh]"), tr_noop("A line with no net flow")
NEW_LINE, NEW_SIZE = tr_noop("New lines [MW]"), "+{size}"
DISTANCE = tr_noop("{length} km")
DEGREES = ((tr_noop("{degrees}°E"), tr_noop("{degrees}°W")), (tr_noop("{degrees}°N"), tr_noop("{degrees}°S")))
SLICE_TIP = tr_noop("{zone}, {technology}: {amount} of {total} {unit}")
FLOW_TIP = tr_noop("{sender} to {receiver}: {net} GWh net")
NEW_TIP = tr_noop("Between {sender} and {receiver}: {size} MW built by {year}")
TABLE_TITLE = tr_noop("Lines and flows between zones in {year}")
HEADERS = (
    tr_noop("From"),
    tr_noop("To"),
    tr_noop("Limit [MW]"),
    tr_noop("Built in the study [MW]"),
    tr_noop("Sent [GWh]"),
    tr_noop("Sent back [GWh]"),
    tr_noop("Net [GWh]"),
)
PICK_YEAR, PICK_MIX = tr_noop("Year of the map"), tr_noop("Circles")
MIXES = {CAPACITY: tr_noop("Capacity"), OUTPUT: tr_noop("Output")}


def figure(value: float) -> str:
    """Writes a whole number, or a small one with two digits."""
    if abs(value) >= 10 or not value:
        return number_text(value, ",.0f")
    return number_text(Decimal(f"{value:.{max(1 - math.floor(math.log10(abs(value))), 1)}f}").normalize(), "f")
