"""Every text of the map."""

import math

from epm.reports.map.content import CAPACITY, OUTPUT

MAP_TITLES = {
    CAPACITY: "Capacity, net flows and new lines in {year}",
    OUTPUT: "Output, net flows and new lines in {year}",
}
SCHEMATIC = "A schematic, not a map: the positions of the zones mean nothing."
HOW_TO_PLACE = "For a map, give each zone a Latitude and a Longitude on Zones, or give a Map file."
BORDERS = "The borders are those of the study's map file, simplified. They imply no judgement on any territory."
STRAIGHT = "Lines are drawn straight from zone to zone, and not along their routes."
UNPLACED = "Zones that have no place on the map"
TECHNOLOGY, NO_TECHNOLOGY = "Technology", "Not named"
CIRCLES = {CAPACITY: "Capacity [MW]", OUTPUT: "Output [GWh]"}
UP_TO = "{amount} or less"
NO_AMOUNT = "None"
FLOWS, NO_FLOW = "Net flow [GWh]", "A line with no net flow"
NEW_LINE, NEW_SIZE = "New lines [MW]", "+{size}"
DISTANCE = "{length} km"
DEGREES = (("{degrees}°E", "{degrees}°W"), ("{degrees}°N", "{degrees}°S"))
SLICE_TIP = "{zone}, {technology}: {amount} of {total} {unit}"
FLOW_TIP = "{sender} to {receiver}: {net} GWh net"
NEW_TIP = "Between {sender} and {receiver}: {size} MW built by {year}"
TABLE_TITLE = "Lines and flows between zones in {year}"
HEADERS = ("From", "To", "Limit [MW]", "Built in the study [MW]", "Sent [GWh]", "Sent back [GWh]", "Net [GWh]")
PICK_YEAR, PICK_MIX = "Year of the map", "Circles"
MIXES = {CAPACITY: "Capacity", OUTPUT: "Output"}


def figure(value: float) -> str:
    """Writes a whole number, or a small one with two digits."""
    if abs(value) >= 10 or not value:
        return f"{value:,.0f}"
    return f"{value:.{max(1 - math.floor(math.log10(abs(value))), 1)}f}".rstrip("0").rstrip(".")
