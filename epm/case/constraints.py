"""The rules that a planner can ease, and the cells to do that in. Caps, targets and contracts are all such rules."""

from typing import NamedTuple

# The model has these as bounds: two of a candidate, the capacity of a line that is there, and that of external trade.
CEILING, BUILD_LIMIT, LINE_LIMIT, TRADE_LIMIT = "capacity_allowed", "build_limit", "line_limit", "external_trade_limit"
LINKS = ("project_needs", "project_excludes")


class Lever(NamedTuple):
    change: str  # with a place for whose it is
    columns: tuple[str, ...] = ()
    unit: str = "MW"
    penalty: str = ""  # the setting that would price it, were that not firm


LEVERS = {
    "power_balance": Lever("Lower the demand of {}", ("demand",), penalty="value_of_lost_load"),
    "planning_reserve": Lever("Lower the firm capacity that {} needs", penalty="planning_reserve_penalty"),
    "zonal_reserve": Lever("Lower the firm capacity that {} needs", penalty="planning_reserve_penalty"),
    "firm_transfer": Lever("Raise the firm capacity that may be lent over {}"),
    "joint_output_limit": Lever("Raise the joint output limit of {}"),
    "spinning_reserve": Lever("Lower the spinning reserve of {}", penalty="spinning_reserve_penalty"),
    "must_run": Lever("Lower what must run in {}", penalty="must_run_penalty"),
    "reserve_covered": Lever("Lower the need for reserve of {}"),
    "step_trade_share": Lever("Raise the trade that is allowed for {}"),
    "minimum_flow": Lever("Lower the minimum flow from {}", ("minimum_flow",)),
    "carrier_step_balance": Lever("Lower the demand for {}", ("demand",)),
    "carrier_balance": Lever("Lower the demand for {}", ("demand",), "MWh"),
    "capital_limit": Lever("Raise the capital limit{}", ("capital_limit",), "$ million"),
    "minimum_output": Lever("Lower the minimum output of {}", ("minimum_output",)),
    "availability": Lever("Raise the energy that {} has in a season", ("availability",), "MWh"),
    "ramp_up": Lever("Raise what {} can ramp up in a step", ("ramp_up", "ramp_rate")),
    "ramp_down": Lever("Raise what {} can ramp down in a step", ("ramp_down", "ramp_rate")),
    "minimum_stable_output": Lever("Lower the minimum stable output of {}", ("minimum_stable_output",)),
    "minimum_up_time": Lever("Let units of {} stop within their up time", ("minimum_up_time",)),
    "minimum_down_time": Lever("Let units of {} start within their down time", ("minimum_down_time",)),
    "base_share": Lever("Lower the base output of {}", ("base_share",), "MWh"),
    "lowest_level": Lever("Lower the lowest level of {}", ("lowest_level",), "MWh"),
    "highest_level": Lever("Raise the highest level of {}", ("highest_level",), "MWh"),
    "boundary_level": Lever("Move the first level of {}", ("first_level",), "MWh"),
    "first_level": Lever("Move the first level of {}", ("first_level",), "MWh"),
    "least_duration": Lever("Lower the least energy of {}", ("least_duration", "duration"), "MWh"),
    "most_duration": Lever("Raise the most energy of {}", ("greatest_duration", "duration"), "MWh"),
    "whole_units": Lever("Let {} differ from whole units", ("unit_size",)),
    "own_rule": Lever("Ease your rule {}", unit=""),
    CEILING: Lever("Raise what may be built of {}", ("capacity",)),
    BUILD_LIMIT: Lever("Raise the build limit of {}", ("build_limit",), "MW/year"),
    LINE_LIMIT: Lever("Raise the limit of {}"),
    TRADE_LIMIT: Lever("Raise the limit on {}"),
    **dict.fromkeys(LINKS, Lever("Remove the link between {}")),
}
SURPLUS = Lever("Raise the demand of {}", ("demand",), penalty="surplus_penalty")
PENALTY_OF_LIMIT = {
    "co2_cap": "co2_backstop",
    "emission_rate": "co2_backstop",
    "renewable_target": "renewable_shortfall_penalty",
}
