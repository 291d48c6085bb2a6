"""The components that the cost of a plan is made of."""

from enum import StrEnum


class Cost(StrEnum):
    CAPITAL = "Capital"
    FIXED_OM = "Fixed O&M"
    FUEL = "Fuel"
    VARIABLE_OM = "Variable O&M"
    STARTS = "Starts"
    RAMPING = "Ramping"
    SPILL = "Spill"
    RESERVE = "Spinning reserve"
    PRODUCTS = "Reserve products"
    SUPPORT = "Renewable support"
    CARBON = "Carbon"
    CAPTURE = "Carbon capture"
    EXTERNAL = "External costs"
    CAPACITY_PAYMENTS = "Capacity payments"
    TAKE_OR_PAY = "Take-or-pay"
    RESPONSE = "Demand response"
    LINES = "Lines"
    IMPORTS = "External imports"
    EXPORTS = "External exports"
    UNSERVED = "Unserved energy"
    SURPLUS = "Surplus"
    CURTAILMENT = "Curtailment"
    PLANNING_SHORTFALL = "Unmet planning reserve"
    SPINNING_SHORTFALL = "Unmet spinning reserve"
    PRODUCT_SHORTFALL = "Unmet reserve products"
    MUST_RUN_SHORTFALL = "Unmet must-run"
    BACKSTOP = "CO2 backstop"
    RENEWABLE_SHORTFALL = "Unmet renewable target"
    NEW_CAPACITY_MISSED = "Missed limit on new capacity"
    CARRIER_SHORTFALL = "Unmet carrier demand"


# Prices put on shortfalls, which nobody pays.
PENALTIES = frozenset(
    {
        Cost.UNSERVED,
        Cost.SURPLUS,
        Cost.CURTAILMENT,
        Cost.PLANNING_SHORTFALL,
        Cost.SPINNING_SHORTFALL,
        Cost.PRODUCT_SHORTFALL,
        Cost.MUST_RUN_SHORTFALL,
        Cost.BACKSTOP,
        Cost.RENEWABLE_SHORTFALL,
        Cost.NEW_CAPACITY_MISSED,
        Cost.CARRIER_SHORTFALL,
    }
)
SHORTAGES = PENALTIES - {Cost.SURPLUS, Cost.CURTAILMENT}
