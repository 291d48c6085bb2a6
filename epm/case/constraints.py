"""The declared constraints: those that code outside the model refers to, and those that a shared mechanism states.

A constraint that has a function of its own has its equation there. Any other has it here, under its declaration.
"""

from epm.case.names import Bound, Constraint, Relaxation, TotalLimit
from epm.language import tr_noop

POWER_BALANCE = Constraint(
    "power_balance",
    Relaxation(tr_noop("Lower the demand of {name} by {amount}."), ("demand",), penalty="value_of_lost_load"),
)
PLANNING_RESERVE = TotalLimit(
    "planning_reserve",
    Relaxation(tr_noop("Lower the firm capacity that {name} needs by {amount}."), penalty="planning_reserve_penalty"),
)
ZONAL_RESERVE = TotalLimit(
    "zonal_reserve",
    Relaxation(tr_noop("Lower the firm capacity that {name} needs by {amount}."), penalty="planning_reserve_penalty"),
)
FIRM_TRANSFER = Constraint(
    "firm_transfer", Relaxation(tr_noop("Raise the firm capacity that may be lent over {name} by {amount}."))
)
JOINT_OUTPUT_LIMIT = TotalLimit(
    "joint_output_limit", Relaxation(tr_noop("Raise the joint output limit of {name} by {amount}."))
)
SPINNING_RESERVE = Constraint(
    "spinning_reserve",
    Relaxation(tr_noop("Lower the spinning reserve of {name} by {amount}."), penalty="spinning_reserve_penalty"),
)
RESERVE_COVERED = Constraint(
    "reserve_covered", Relaxation(tr_noop("Lower the reserve requirement of {name} by {amount}."))
)
STEP_TRADE_SHARE = Constraint(
    "step_trade_share", Relaxation(tr_noop("Raise the trade that is allowed for {name} by {amount}."))
)
MINIMUM_FLOW = Constraint(
    "minimum_flow", Relaxation(tr_noop("Lower the minimum flow from {name} by {amount}."), ("minimum_flow",))
)
LINE_GROUP_LIMIT = Constraint(
    "line_group_limit", Relaxation(tr_noop("Raise the limit of the line group {name} by {amount}."))
)
LINE_GROUP_FIRM = Constraint("line_group_firm_capacity", LINE_GROUP_LIMIT.relaxation)
LINE_GROUP_LOANS = Constraint("line_group_loans", LINE_GROUP_LIMIT.relaxation)
CARRIER_STEP_BALANCE = Constraint(
    "carrier_step_balance", Relaxation(tr_noop("Lower the demand for {name} by {amount}."), ("demand",))
)
CARRIER_BALANCE = TotalLimit(
    "carrier_balance", Relaxation(tr_noop("Lower the demand for {name} by {amount}."), ("demand",), "MWh")
)
CAPITAL_LIMIT = TotalLimit(
    "capital_limit",
    Relaxation(tr_noop("Raise the capital limit{cells} by {amount}."), ("capital_limit",), tr_noop("$ million")),
)
MINIMUM_OUTPUT = Constraint(
    "minimum_output", Relaxation(tr_noop("Lower the minimum output of {name} by {amount}."), ("minimum_output",))
)
AVAILABILITY = TotalLimit(
    "availability",
    Relaxation(tr_noop("Raise the energy that {name} has in a season by {amount}."), ("availability",), "MWh"),
)
MAINTENANCE = Constraint(
    "maintenance",
    Relaxation(tr_noop("Change the maintenance of {name} by a yearly mean of {amount}."), ("maintenance",)),
)
RAMP_UP = Constraint(
    "ramp_up", Relaxation(tr_noop("Raise the ramp-up limit of {name} by {amount}."), ("ramp_up", "ramp_rate"))
)
RAMP_DOWN = Constraint(
    "ramp_down", Relaxation(tr_noop("Raise the ramp-down limit of {name} by {amount}."), ("ramp_down", "ramp_rate"))
)
MINIMUM_STABLE_OUTPUT = Constraint(
    "minimum_stable_output",
    Relaxation(tr_noop("Lower the minimum stable output of {name} by {amount}."), ("minimum_stable_output",)),
)
MINIMUM_UP_TIME = Constraint(
    "minimum_up_time", Relaxation(tr_noop("Relax the minimum up time of {name} by {amount}."), ("minimum_up_time",))
)
MINIMUM_DOWN_TIME = Constraint(
    "minimum_down_time",
    Relaxation(tr_noop("Relax the minimum down time of {name} by {amount}."), ("minimum_down_time",)),
)
BASE_SHARE = TotalLimit(
    "base_share", Relaxation(tr_noop("Lower the base output of {name} by {amount}."), ("base_share",), "MWh")
)
LOWEST_LEVEL = Constraint(
    "lowest_level", Relaxation(tr_noop("Lower the lowest level of {name} by {amount}."), ("lowest_level",), "MWh")
)
HIGHEST_LEVEL = Constraint(
    "highest_level", Relaxation(tr_noop("Raise the highest level of {name} by {amount}."), ("highest_level",), "MWh")
)
BOUNDARY_LEVEL = Constraint(
    "boundary_level", Relaxation(tr_noop("Move the first level of {name} by {amount}."), ("first_level",), "MWh")
)
FIRST_LEVEL = Constraint(
    "first_level", Relaxation(tr_noop("Move the first level of {name} by {amount}."), ("first_level",), "MWh")
)
LEAST_DURATION = Constraint(
    "least_duration",
    Relaxation(tr_noop("Lower the minimum energy of {name} by {amount}."), ("least_duration", "duration"), "MWh"),
)
MOST_DURATION = Constraint(
    "most_duration",
    Relaxation(tr_noop("Raise the maximum energy of {name} by {amount}."), ("greatest_duration", "duration"), "MWh"),
)
INTEGER_UNITS = Constraint(
    "integer_units", Relaxation(tr_noop("Let {name} differ from whole units by {amount}."), ("unit_size",))
)
OWN_RULE = Constraint("own_rule", Relaxation(tr_noop("Relax your own constraint {name} by {amount}."), unit=""))
r"""A linear constraint that the planner adds from Python, with `plan_rules` or `step_rules`, holds.

$$\sum_j \mathrm{factor}_j \Xi_j \lesseqgtr L$$

$\mathrm{factor}_j$: The factor of a term.
$\Xi_j$: A capacity, an output, or a variable of the planner's own.

Results: Schedule, Plant dispatch
"""

PROJECT_NEEDS = Constraint("project_needs", Relaxation(tr_noop("Remove the link between {name}.")))
PROJECT_EXCLUDES = Constraint("project_excludes", PROJECT_NEEDS.relaxation)

CEILING = Bound(
    "capacity_allowed", Relaxation(tr_noop("Raise the maximum capacity of {name} by {amount}."), ("capacity",))
)
r"""An asset's installed capacity is at most its ceiling, and so is each vintage that is built.

$$C_{a,y} \le \mathrm{ceiling}_a \qquad B_{a,v} \le \mathrm{ceiling}_a$$

$\mathrm{ceiling}_a$: The Capacity of a candidate, or the Energy of candidate storage.

EPM (40, 53, 54, 55, 74)
Results: Schedule, Capacity, Carrier assets
"""

BUILD_LIMIT = Bound(
    "build_limit",
    Relaxation(tr_noop("Raise the build limit of {name} by {amount}."), ("build_limit",), tr_noop("MW/year")),
)
r"""What is built of a candidate in a period is at most its yearly build limit times the period's years.

$$B_{a,v} \le \mathrm{limit}_a \omega_y$$

$\mathrm{limit}_a$: The build limit, in MW a year.

EPM (58)
Results: Schedule
"""

LINE_LIMIT = Bound("line_limit", Relaxation(tr_noop("Raise the limit of {name} by {amount}.")))
r"""The power that is sent over a line whose capacity is known is within the line's rating.

$$F_{l,z,t} \le \mathrm{rating}_{l,z,t} C_l$$

EPM (15)
Results: Trade, Line flows
"""

EXTERNAL_TRADE_LIMIT = Bound("external_trade_limit", Relaxation(tr_noop("Raise the limit on {name} by {amount}.")))
r"""The trade with an external market is within its limit in each direction.

$$x_{j,t} \le \bar x_{j,t}$$

$\bar x_{j,t}$: The limit, in MW.

Results: External trade, External flows
"""

# Limits on a yearly total. Each is relaxed in the cell of its own row.
CO2_CAP = TotalLimit("co2_cap")
r"""An area's yearly CO2 emissions are at most its cap, or the excess is paid for at the backstop price.

$$\sum_{g \in \mathcal G_k} \sum_{f,t} h_t \mathrm{emit}_{g,f} \phi_{g,f,t} - m_k \le L_k$$

EPM (65, 66, 67, 68)
Results: Limits, Emissions
"""

CO2_BUDGET = TotalLimit("co2_budget")
r"""An area's CO2 over many years is at most its budget, or the excess is paid for in the last period that counts.

$$\sum_y \mathrm{years}_{k,y} \sum_{g \in \mathcal G_k} \sum_{f,t} h_t \mathrm{emit}_{g,f} \phi_{g,f,t} - m_k \le L_k$$

$\mathrm{years}_{k,y}$: How many of the period's calendar years lie within those of the budget.

The backstop price is divided by the weight of that last period and any end effects, so each tonne is paid for once.

Results: Limits, Emissions
"""

POLLUTANT_CAP = TotalLimit("pollutant_cap")
r"""An area's yearly emissions of a pollutant are at most its cap.

$$\sum_{g \in \mathcal G_k} \sum_{f,t} h_t \mathrm{emit}_{g,f} \phi_{g,f,t} \le L_k$$

Results: Limits, Pollutants
"""

EMISSION_RATE = TotalLimit("emission_rate")
r"""The emissions of an area's power plants are at most a rate times their generation. Only CO2 has a slack.

$$\sum_{g \in \mathcal G_k} \sum_{f,t} h_t \mathrm{emit}_{g,f} \phi_{g,f,t} - m_k
\le L_k \sum_{g \in \mathcal G_k} \sum_t h_t p_{g,t}$$

Results: Limits, Emissions
"""

RENEWABLE_TARGET = TotalLimit("renewable_target")
r"""The output on renewable fuels is at least a share of the area's demand, or the shortfall is paid for.

$$\sum_t h_t (\sum_{(g,f) \in \mathcal R_k} p^{fuel}_{g,f,t} - \sum_{g \in \mathcal G^{conv}_k} p_{g,t}) + m_k
\ge L_k \sum_{z \in \mathcal Z_k} \sum_t h_t D_{z,t}$$

$\mathcal R_k$: The area's plants, each with its renewable fuels.
$\mathcal G^{conv}_k$: The area's converters that are held to renewable power.

If the row says that curtailed energy counts, a plant with a profile counts for all that it could make.

Results: Limits
"""

NEW_CAPACITY = TotalLimit("new_capacity")
r"""What a group builds, so far or in the mean year of a period, is at most, at least or exactly its limit.

$$\sum_{a \in \mathcal G_k} \sum_{v \in \mathcal V_{k,y}} B_{a,v} / \mathrm{years}_{k,y} \lesseqgtr L_k \pm m_k$$

$\mathcal V_{k,y}$: The vintages that arrive in the period, or in any period so far.
$\mathrm{years}_{k,y}$: The period's weight $\omega_y$, or 1 if the row counts what is built so far.

Only a row with a Penalty has a slack. It pays that penalty on $\mathrm{years}_{k,y} m_k$.

EPM (56)
Results: Limits, Schedule
"""

CAPACITY_LIMIT = TotalLimit("capacity_limit")
r"""The installed capacity of a group is at most, at least or exactly its limit.

$$\sum_{a \in \mathcal G_k} C_{a,y} \lesseqgtr L_k$$

Grimsel (3.2)
Results: Limits, Capacity
"""

CAPITAL_BUDGET = TotalLimit("capital_budget")
r"""The capex that an area spends, so far or in the mean year of a period, is within its budget.

$$\sum_{a,v} \mathrm{spent}_{k,a,v,y} B_{a,v} \le L_k$$

$\mathrm{spent}_{k,a,v,y}$: The capex of one MW that is spent so far, or in the mean year of the period. A line counts
    half for each end that lies in the area.

Results: Limits, Spending
"""

RETROFIT = TotalLimit("retrofit")
r"""What is built in a plant's place in a period is at most what that plant retires then, times the ratio.

$$\sum_{a'} B_{a',y} / \mathrm{gain}_{a'} \le \hat R_{a,y}$$

$B_{a',y}$: What arrives in the period of an asset that replaces the plant.
$\mathrm{gain}_{a'}$: The ratio: the new MW for each old MW.
$\hat R_{a,y}$: All of the plant that is retired since the period before, early or at the end of its life.

EPM (69)
Results: Limits, Schedule
"""

CLOSED_FOR_RETROFIT = TotalLimit("closed_for_retrofit")
r"""Before its earliest closing year, a plant retires no more than its retrofits take the place of.

$$\hat R_{a,y} \le \sum_{a'} \mathrm{room}_{a'} B_{a',y}$$

$\hat R_{a,y}$: All of the plant that is retired since the period before.
$\mathrm{room}_{a'}$: The old MW for each new MW. It is rounded up so that a new unit replaces complete old units.

It does not hold in a period in which a vintage of the plant reaches the end of its life.

Results: Limits, Schedule
"""

OWN_LIMIT = TotalLimit("own_limit")
r"""A sum of terms that the planner lists on a sheet is at most, at least or exactly a limit.

$$\sum_j \mathrm{factor}_{k,j} \Xi_j \lesseqgtr L_k$$

$\mathrm{factor}_{k,j}$: The factor of a term.
$\Xi_j$: The term's quantity in the period, such as a group's output or its capacity.

Results: Limits
"""

NET_IMPORT_LIMIT = TotalLimit("net_import_limit")
r"""The energy that other zones send into an area, less what it sends to them, is at most a share of its demand.

$$\sum_{l \in \mathcal L^{in}_k} \sum_t h_t (F_{l,z',t} - F_{l,z,t})
\le L_k \max(\sum_{z \in \mathcal Z_k} \sum_t h_t D_{z,t}, 0)$$

Results: Limits, Trade
"""

TRADE_SHARE = TotalLimit("trade_share")
r"""An area's yearly external imports, or its exports $\mathcal J^{ex}_z$, are at most a share of its demand.

$$\sum_{z \in \mathcal Z_k} \sum_{j \in \mathcal J^{im}_z} \sum_t h_t x_{j,t}
\le L_k \sum_t h_t \max(\sum_{z \in \mathcal Z_k} D_{z,t}, 0)$$

EPM (16)
Results: Limits, External trade
"""

FUEL_LIMIT = TotalLimit("fuel_limit")
r"""The fuel that a group burns in a year is at most its limit.

$$\sum_{g \in \mathcal G_k} \sum_t h_t \mathrm{HR}_{g,f} \phi_{g,f,t} \le L_k$$

EPM (62, 63)
Results: Limits, Fuel
"""

FUEL_TIER = TotalLimit("fuel_tier")
r"""The fuel that an area burns in a year above the start of a tier is the slack, which pays the rise in price.

$$\sum_{g \in \mathcal G_k} \sum_t h_t \mathrm{HR}_{g,f} \phi_{g,f,t} - m_k \le L_k$$

The cost Fuel gains $m_k$ times the difference between this tier's price and that of the tier below. It is no shortfall.

Results: Limits, Fuel
"""

FUEL_BUDGET = TotalLimit("fuel_budget")
r"""The fuel that an area burns over many years is at most its budget.

$$\sum_y \mathrm{years}_{k,y} \sum_{g \in \mathcal G_k} \sum_t h_t \mathrm{HR}_{g,f} \phi_{g,f,t} \le L_k$$

$\mathrm{years}_{k,y}$: How many of the period's calendar years lie within those of the budget.

Results: Limits, Fuel
"""

GENERATION_LIMIT = TotalLimit("generation_limit")
r"""A group's yearly output is at most, at least or exactly its limit.

$$\sum_{g \in \mathcal G_k} \sum_t h_t p_{g,t} \lesseqgtr L_k$$

If the row names a fuel, only the output on that fuel counts. Storage counts only where the row names it.

Grimsel (2.6.1)
Results: Limits, Energy
"""

GENERATION_SHARE = TotalLimit("generation_share")
r"""A group's yearly output is at most, at least or exactly a share of the area's demand.

$$\sum_{g \in \mathcal G_k} \sum_t h_t p_{g,t} \lesseqgtr L_k \max(\sum_{z \in \mathcal Z_k} \sum_t h_t D_{z,t}, 0)$$

Results: Limits, Energy
"""

SOLAR_THERMAL_PROPORTION = TotalLimit("solar_thermal_proportion")
r"""The field and the heat storage of a solar thermal plant are in their given proportions to its turbine.

$$C^{field}_g = \mathrm{multiple}_g C_g / (\eta^{turbine}_g \eta^{field}_g)
\qquad E_g = \mathrm{hours}_g C_g / \eta^{turbine}_g$$

$C^{field}_g$: The size of the solar field.
$\mathrm{multiple}_g$: The solar multiple. If none is given, the plan sizes the field freely.
$\mathrm{hours}_g$: The hours of storage. If none are given, the plan sizes the storage freely.
$\eta^{turbine}_g$: The turbine's efficiency.
$\eta^{field}_g$: The field's efficiency.

EPM (30)
Results: Limits, Carrier assets
"""

LEAST_OUTPUT = TotalLimit("least_output")
r"""A reservoir's output over a season is at least its given least output.

$$\sum_{t \in \mathcal T_w} h_t p_{g,t} \ge L_k$$

The limit is scaled by the share of the plant that is sure to be installed in the period.

Grimsel (3.4.2)
Results: Limits, Water
"""

LENDS_ITS_OWN = TotalLimit("lends_its_own")
RESERVOIR_LEVEL = Constraint("reservoir_level")
SPINNING_SHARE = Constraint("spinning_share")
RIVER_ENERGY = TotalLimit("river_energy")
CAPACITY_ACCOUNTING = tuple(map(Constraint, ("fleet_capacity", "installed_capacity", "retirement_limit")))

# `Block.within` states these, where the capacity is a variable. Where it is known, they are bounds.
OUTPUT_LIMIT = Constraint("output_limit")
r"""Output is within the capacity in service and, with a profile, within what the weather allows.

$$p_{g,t} \le \bar p_g K_g \qquad p_{g,t} \le \mathrm{avail}_{g,t} \mathrm{profile}_{g,t} K_g$$

The second holds only for a plant with a profile and no pond. What such a plant does not make is curtailed.

EPM (28, 30, 31, 80); LUSYM (35, 71); medea (14, 20, 21)
Results: Plant dispatch, Energy, Carrier dispatch
"""

RESERVE_LIMIT = Constraint("reserve_limit")
r"""A plant holds at most its reserve share of its capacity as spinning reserve, scaled by any profile.

$$r_{g,t} \le \min(\mathrm{offer}_g \mathrm{profile}_{g,t}, \bar p_g) K_g$$

$\mathrm{offer}_g$: The plant's reserve share.

The profile of a plant with a pond counts here for at most 1.

EPM (20, 23)
Results: Plant dispatch, Spinning reserve
"""

CHARGE_LIMIT = Constraint("charge_limit")
r"""Charging is within the charging power in service.

$$c_{g,t} \le \mathrm{ratio}_g K_g$$

EPM (45); LUSYM (51); medea (22); Grimsel (3.4.2)
Results: Storage dispatch
"""

STORED_ENERGY_LIMIT = Constraint("stored_energy_limit")
r"""The state of charge is within the installed energy capacity.

$$e_{g,t} \le E_g$$

Storage that is carried through representative days has `inter_day_maximum` instead.

EPM (29, 46); medea (23); Grimsel (3.4.2)
Results: Storage dispatch
"""

HEAT_RATE_STEP_LIMIT = Constraint("heat_rate_step_limit")
r"""The output at each heat rate is within that step's share of the capacity in service.

$$p^{step}_{g,j,t} \le \mathrm{width}_{g,j} K_g$$

$\mathrm{width}_{g,j}$: The width of the step, as a share of capacity.

Grimsel (3.6)
Results: Fuel mix
"""

UNCERTAIN_LIMIT = Constraint("uncertain_limit")
r"""The uncertain output is at most the uncertain share of what the plant could make.

$$\tilde p_{g,t} \le \alpha_g \mathrm{avail}_{g,t} \mathrm{profile}_{g,t} K_g$$

LUSYM (74)
Results: Products by step
"""

FLOW_LIMIT = Constraint("flow_limit")
r"""The power that is sent each way over a line is within the rating of its installed capacity.

$$F_{l,z,t} \le \mathrm{rating}_{l,z,t} C_{l,y}$$

EPM (15); medea (27, 28)
Results: Trade, Line flows
"""

TRADE_LIMIT = Constraint("trade_limit")
r"""What is taken under an import contract is within the capacity that is signed, less its outages.

$$x_{j,t} \le (1 - \mathrm{outage}_j) C_{j,y}$$

$\mathrm{outage}_j$: The outage rate of the contract.

Results: Import contracts, External flows
"""

IMPORT_CONTRACT = TotalLimit("import_contract")
r"""The energy taken under an import contract is at least its agreed share, or the rest is paid for as Take-or-pay.

$$\sum_t h_t x_{j,t} + m_k \ge \mathrm{take}_k \sum_t h_t C_{j,y}$$

$\mathrm{take}_k$: The take-or-pay share.

Results: Import contracts, Limits
"""

# These serve the decomposition, and change no cost.
VALID_INEQUALITY = Constraint("valid_inequality")
r"""Other constraints imply these inequalities. They tighten the master problem and the LP relaxation.

Under integer commitment, a plant that may be built in any size commits only its complete units:

$$\bar U_{g,y} = \mathrm{unit}_g \bar n_{g,y} \le C_{g,y} \qquad \bar n \in \mathbb N$$
$$u_{\mu,t} + u^+_{\mu,t+1} + \sum_{t' \in \mathcal T^{down}_t} u^-_{\mu,t'} \le (K_\mu / C_{g,y}) \bar U_{g,y}$$

In a real year, the state of charge at the end $t$ of a block keeps its limits. Except in a reservoir, it also changes
from the end $t'$ of the block before by no more than the storage can charge or discharge:

$$\underline e_{g,t} E_g \le e_{g,t} \le \bar e_{g,t} E_g$$
$$-H_b \bar p_g K_g / \eta^d_g \le e_{g,t} - \kappa_{g,b} e_{g,t'} \le H_b \eta^c_g \mathrm{ratio}_g K_g$$

$\mathcal T^{down}_t$: The steps up to $t$ that began less than the minimum down time before $t$ ends.
$\underline e_{g,t}$: The lowest level, as a share, on both sides of the boundary. A given level is both limits.
$\bar e_{g,t}$: The highest level, as a share.
$H_b$: The length of the block, in hours.
$\kappa_{g,b}$: The share of the stored energy that standing losses leave after the block.
"""

SHARE_OF_LIMIT = Constraint("share_of_limit")
r"""A block keeps to its share of a limit that spans several blocks, and the plan holds the shares to that limit.

$$\Xi_{k,b} / H_k \lesseqgtr \sigma_{k,b} \qquad \sum_b H_k \sigma_{k,b} \lesseqgtr L_k \pm m_k$$

$\Xi_{k,b}$: The part of the limit's total that arises in the block.
$H_k$: A scale that turns the total into about mean MW.

The second row bears the name of the limit itself.

Results: Limits
"""

BOUNDARY_LINK = Constraint("boundary_link")
r"""A value that a constraint of another block refers to equals its linking variable.

$$\hat\xi_t = \xi_t$$

$\xi_t$: A state of charge, a power, a commitment, a start or a stop, in a step near the block's boundary.

Results: Storage dispatch, Plant dispatch, Commitment by step
"""

LINE_GROUPS = (LINE_GROUP_LIMIT, LINE_GROUP_FIRM, LINE_GROUP_LOANS)
PROJECT_LINKS = (PROJECT_NEEDS, PROJECT_EXCLUDES)
SURPLUS = Relaxation(tr_noop("Raise the demand of {name} by {amount}."), ("demand",), penalty="surplus_penalty")
PENALTY_OF_LIMIT: dict[str, str] = {
    CO2_CAP: "co2_backstop",
    CO2_BUDGET: "co2_backstop",
    EMISSION_RATE: "co2_backstop",
    RENEWABLE_TARGET: "renewable_shortfall_penalty",
}


def relaxations() -> dict[str, Relaxation]:
    """The constraints that a planner can relax, other than the limits on a yearly total."""
    return {constraint: constraint.relaxation for constraint in Constraint.declared() if constraint.relaxation}
