"""What the finance starts from: its assumptions and the plan's quantities, as two long tables.

The statements are made from these tables alone, so a stored result gives the same workbook as a new one.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from epm.case.time import Array

ASSUMPTIONS, BASIS = "Finance assumptions", "Finance basis"
VALUE = "Value [as Unit]"
# In a unit, $ stands for the case's currency, and {local} for the local one.
LOCAL, REAL, PER_KWH, RATE = "{local} million", "$ million", "{local}/kWh", "{local}/$"


class Item(NamedTuple):
    """A kind of row in the two tables. Stored results are read by its name, so that must not change."""

    name: str
    unit: str


PRICE_YEAR = Item("Price year", "year")
FIRST_YEAR = Item("First year of the study", "year")
BASE_RATE = Item("Exchange rate in the price year", RATE)
BY_CASH = Item("Tariff by cash needs (1) or by rate base (0)", "1 or 0")
FOREIGN_OM = Item("Foreign share of O&M", "share")
FOREIGN_FUEL = Item("Foreign share of fuel", "share")  # by fuel; a blank subject stands for all the others
OPENING_BASE = Item("Opening rate base", LOCAL)
REMAINING_LIFE = Item("Remaining life", "years")
OPENING_RETURN = Item("Return on opening rate base", "share")
OPENING_EQUITY = Item("Opening equity", LOCAL)
EQUITY_RETURN = Item("Return on opening equity", "share")

IS_IPP = Item("Owned by an IPP", "1 or 0")
TERMS = (  # of each group of projects, in the order of `projects.Terms`
    Item("Debt share", "share"),
    Item("Interest", "share"),
    Item("Tenor", "years"),
    Item("Grace", "years"),
    Item("Return on equity", "share"),
    Item("Depreciation", "years"),
    Item("Tax", "share"),
    Item("Foreign share of capex", "share"),
    Item("Financed in foreign currency", "1 or 0"),
)

LOCAL_INFLATION = Item("Local inflation", "share")
FOREIGN_INFLATION = Item("Foreign inflation", "share")
GIVEN_RATE = Item("Exchange rate, if given", RATE)
NETWORK = Item("Network costs, at constant prices", LOCAL)
RETAIL = Item("Retail costs, at constant prices", PER_KWH)
LOSSES = Item("Total losses", "share")
COLLECTION = Item("Collection", "share")
GIVEN_TARIFF = Item("Tariff, if given", PER_KWH)
EXISTING_DEBT = Item("Existing debt service", REAL)

SERVED = Item("Demand served", "GWh")
PLAN_LOSSES = Item("Losses in the plan", "GWh")
FUEL, IPP_FUEL = Item("Fuel", REAL), Item("Fuel of IPPs", REAL)  # by fuel
OM, IPP_OM = Item("O&M", REAL), Item("O&M of IPPs", REAL)
OTHER = Item("Carbon and other costs", REAL)
CONTRACTS = Item("Power contracts", REAL)
TAKE_OR_PAY = Item("Take-or-pay", REAL)
IMPORTS = Item("Imports less exports", REAL)
ANNUITIES = Item("Annuities", REAL)
CAPEX = Item("Capex", REAL)  # by group
FINISHED = Item("Work in progress that enters service", "share")  # by group


class Basis:
    """The two tables, to be looked up by item and subject."""

    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        assumptions, yearly = (tables[name].fillna({"Subject": ""}) for name in (ASSUMPTIONS, BASIS))
        rows = assumptions[["Item", "Subject", VALUE]].to_numpy().tolist()
        self._figures = {(item, str(subject)): float(value) for item, subject, value in rows}
        self.calendar = range(int(yearly["Calendar year"].min()), int(yearly["Calendar year"].max()) + 1)
        self._series: dict[tuple[str, str], Array] = defaultdict(lambda: np.zeros(len(self.calendar)))
        for year, item, subject, value in yearly[["Calendar year", "Item", "Subject", VALUE]].to_numpy().tolist():
            self._series[item, str(subject)][int(year) - self.calendar.start] = value

    def figure(self, item: Item, subject: str = "") -> float:
        return self._figures[item.name, subject]

    def subjects(self, item: Item) -> list[str]:
        return [subject for name, subject in self._figures if name == item.name]

    def series(self, item: Item, subject: str = "") -> Array:
        return self._series[item.name, subject]


def in_currencies(unit: str, currency: str, local: str) -> str:
    return unit.replace("$", currency).replace("{local}", local)
