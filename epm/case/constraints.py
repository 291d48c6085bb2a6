"""The constraints that code outside the model refers to, for their duals or as the cause of a conflict."""

from epm.case.names import Constraint, Relaxation, TotalLimit

POWER_BALANCE = Constraint(
    "power_balance", Relaxation("Lower the demand of {name} by {amount}.", ("demand",), penalty="value_of_lost_load")
)
PLANNING_RESERVE = TotalLimit(
    "planning_reserve",
    Relaxation("Lower the firm capacity that {name} needs by {amount}.", penalty="planning_reserve_penalty"),
)
ZONAL_RESERVE = TotalLimit(
    "zonal_reserve",
    Relaxation("Lower the firm capacity that {name} needs by {amount}.", penalty="planning_reserve_penalty"),
)
FIRM_TRANSFER = Constraint(
    "firm_transfer", Relaxation("Raise the firm capacity that may be lent over {name} by {amount}.")
)
JOINT_OUTPUT_LIMIT = TotalLimit("joint_output_limit", Relaxation("Raise the joint output limit of {name} by {amount}."))
SPINNING_RESERVE = Constraint(
    "spinning_reserve",
    Relaxation("Lower the spinning reserve of {name} by {amount}.", penalty="spinning_reserve_penalty"),
)
RESERVE_COVERED = Constraint("reserve_covered", Relaxation("Lower the reserve requirement of {name} by {amount}."))
STEP_TRADE_SHARE = Constraint("step_trade_share", Relaxation("Raise the trade that is allowed for {name} by {amount}."))
MINIMUM_FLOW = Constraint(
    "minimum_flow", Relaxation("Lower the minimum flow from {name} by {amount}.", ("minimum_flow",))
)
CARRIER_STEP_BALANCE = Constraint(
    "carrier_step_balance", Relaxation("Lower the demand for {name} by {amount}.", ("demand",))
)
CARRIER_BALANCE = TotalLimit(
    "carrier_balance", Relaxation("Lower the demand for {name} by {amount}.", ("demand",), "MWh")
)
CAPITAL_LIMIT = TotalLimit(
    "capital_limit", Relaxation("Raise the capital limit{cells} by {amount}.", ("capital_limit",), "$ million")
)
MINIMUM_OUTPUT = Constraint(
    "minimum_output", Relaxation("Lower the minimum output of {name} by {amount}.", ("minimum_output",))
)
AVAILABILITY = TotalLimit(
    "availability", Relaxation("Raise the energy that {name} has in a season by {amount}.", ("availability",), "MWh")
)
RAMP_UP = Constraint("ramp_up", Relaxation("Raise the ramp-up limit of {name} by {amount}.", ("ramp_up", "ramp_rate")))
RAMP_DOWN = Constraint(
    "ramp_down", Relaxation("Raise the ramp-down limit of {name} by {amount}.", ("ramp_down", "ramp_rate"))
)
MINIMUM_STABLE_OUTPUT = Constraint(
    "minimum_stable_output",
    Relaxation("Lower the minimum stable output of {name} by {amount}.", ("minimum_stable_output",)),
)
MINIMUM_UP_TIME = Constraint(
    "minimum_up_time", Relaxation("Relax the minimum up time of {name} by {amount}.", ("minimum_up_time",))
)
MINIMUM_DOWN_TIME = Constraint(
    "minimum_down_time", Relaxation("Relax the minimum down time of {name} by {amount}.", ("minimum_down_time",))
)
BASE_SHARE = TotalLimit(
    "base_share", Relaxation("Lower the base output of {name} by {amount}.", ("base_share",), "MWh")
)
LOWEST_LEVEL = Constraint(
    "lowest_level", Relaxation("Lower the lowest level of {name} by {amount}.", ("lowest_level",), "MWh")
)
HIGHEST_LEVEL = Constraint(
    "highest_level", Relaxation("Raise the highest level of {name} by {amount}.", ("highest_level",), "MWh")
)
BOUNDARY_LEVEL = Constraint(
    "boundary_level", Relaxation("Move the first level of {name} by {amount}.", ("first_level",), "MWh")
)
FIRST_LEVEL = Constraint(
    "first_level", Relaxation("Move the first level of {name} by {amount}.", ("first_level",), "MWh")
)
LEAST_DURATION = Constraint(
    "least_duration",
    Relaxation("Lower the minimum energy of {name} by {amount}.", ("least_duration", "duration"), "MWh"),
)
MOST_DURATION = Constraint(
    "most_duration",
    Relaxation("Raise the maximum energy of {name} by {amount}.", ("greatest_duration", "duration"), "MWh"),
)
WHOLE_UNITS = Constraint("whole_units", Relaxation("Let {name} differ from whole units by {amount}.", ("unit_size",)))
OWN_RULE = Constraint("own_rule", Relaxation("Relax your own constraint {name} by {amount}.", unit=""))
PROJECT_NEEDS = Constraint("project_needs", Relaxation("Remove the link between {name}."))
PROJECT_EXCLUDES = Constraint("project_excludes", PROJECT_NEEDS.relaxation)

# The model has these as bounds: two of a candidate, the capacity of an existing line, and that of external trade.
CEILING = Constraint("capacity_allowed", Relaxation("Raise the maximum capacity of {name} by {amount}.", ("capacity",)))
BUILD_LIMIT = Constraint(
    "build_limit", Relaxation("Raise the build limit of {name} by {amount}.", ("build_limit",), "MW/year")
)
LINE_LIMIT = Constraint("line_limit", Relaxation("Raise the limit of {name} by {amount}."))
TRADE_LIMIT = Constraint("external_trade_limit", Relaxation("Raise the limit on {name} by {amount}."))

# Limits on a yearly total. Each is relaxed in the cell of its own row.
CO2_CAP = TotalLimit("co2_cap")
POLLUTANT_CAP = TotalLimit("pollutant_cap")
EMISSION_RATE = TotalLimit("emission_rate")
RENEWABLE_TARGET = TotalLimit("renewable_target")
NEW_CAPACITY = TotalLimit("new_capacity")
CAPACITY_LIMIT = TotalLimit("capacity_limit")
CAPITAL_BUDGET = TotalLimit("capital_budget")
RETROFIT = TotalLimit("retrofit")
CLOSED_FOR_RETROFIT = TotalLimit("closed_for_retrofit")
OWN_LIMIT = TotalLimit("own_limit")
NET_IMPORT_LIMIT = TotalLimit("net_import_limit")
TRADE_SHARE = TotalLimit("trade_share")
FUEL_LIMIT = TotalLimit("fuel_limit")
GENERATION_LIMIT = TotalLimit("generation_limit")
GENERATION_SHARE = TotalLimit("generation_share")
SOLAR_THERMAL_PROPORTION = TotalLimit("solar_thermal_proportion")
LEAST_OUTPUT = TotalLimit("least_output")

LENDS_ITS_OWN = TotalLimit("lends_its_own")
RESERVOIR_LEVEL = Constraint("reservoir_level")
SPINNING_SHARE = Constraint("spinning_share")
RIVER_ENERGY = TotalLimit("river_energy")
FLOW_LIMIT = Constraint("flow_limit")
SHARE_OF_LIMIT = Constraint("share_of_limit")
CARRIED_ON = Constraint("carried_on")
CAPACITY_ACCOUNTING = tuple(map(Constraint, ("fleet_capacity", "standing_capacity", "closed_once")))

PROJECT_LINKS = (PROJECT_NEEDS, PROJECT_EXCLUDES)
SURPLUS = Relaxation("Raise the demand of {name} by {amount}.", ("demand",), penalty="surplus_penalty")
PENALTY_OF_LIMIT: dict[str, str] = {
    CO2_CAP: "co2_backstop",
    EMISSION_RATE: "co2_backstop",
    RENEWABLE_TARGET: "renewable_shortfall_penalty",
}


def relaxations() -> dict[str, Relaxation]:
    """The constraints that a planner can relax, other than the limits on a yearly total."""
    return {constraint: constraint.relaxation for constraint in Constraint.declared() if constraint.relaxation}
