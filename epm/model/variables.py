"""The decision variables of the core model. An optional feature declares its own."""

from epm.case.names import Link, Variable

# The plan
BUILD = Link("build", r"b_{a,v}", "MW or MWh", "The size of a vintage, as built.")
RETIRE = Variable("retire", r"z_{a,v,y}", "MW or MWh", "The part of a vintage that is retired early.")
CAPACITY = Link("capacity", r"C_{a,y}", "MW or MWh", "The installed capacity of an asset.")
FLEET_CAPACITY = Link("fleet_capacity", r"C_{g,y}", "MW", "The joint capacity of identical plants.")
UNITS = Variable("units", r"n_{a,v}", "units", "The integer number of units that are built or retired.")
CHOSEN = Variable("chosen", r"\delta_{a,y}", "0 to 1", "Whether a linked project is chosen.")
LENT = Variable("lent", r"\ell_{l,z,y}", "MW", "The firm capacity that a zone lends over a line.")
LINE_INSTALLED = Variable("line_installed", r"\iota_{l,y}", "0 or 1", "Whether any of a line is installed.")
IN_SERVICE = Link("in_service", r"\iota'_{l,y}", "0 to 1", "Whether a line is part of the DC power flow.")
COMMITTABLE = Link("committable", r"\bar U_{g,y}", "MW", "The capacity that a plant has in complete units.")
COMMITTABLE_UNITS = Variable("committable_units", r"\bar n_{g,y}", "units", "The number of those units.")
DAY_START = Variable("day_start", r"s_{g,y,d}", "MWh", "The state of charge at the start of a run of days.")
DAY_NET = Link("day_net", r"\Delta s_{g,y,d}", "MWh", "The net change in the state of charge over a day.")
DAY_HIGHEST = Link("day_highest", r"s^+_{g,y,d}", "MWh", "The day's highest state of charge, above its start.")
DAY_LOWEST = Link("day_lowest", r"s^-_{g,y,d}", "MWh", "The day's lowest state of charge, above its start.")

# Between blocks
BOUNDARY = Link("boundary", r"\hat x_t", "as its variable", "A value that one block hands on to the next.")
SHARE = Link("share", r"\sigma_{k,b}", "mean MW", "A block's share of a limit that spans several blocks.")

# Plants and storage
OUTPUT = Variable("output", r"p_{g,t}", "MW", "The output of a plant, or the discharge of storage.")
RESERVE = Variable("reserve", r"r_{g,t}", "MW", "The spinning reserve that a plant holds.")
CHARGE = Variable("charge", r"c_{g,t}", "MW", "The charging of storage.")
STORED_ENERGY = Variable("stored_energy", r"e_{g,t}", "MWh", "The state of charge at the end of a step.")
BASE_OUTPUT = Link("base_output", r"\underline p_{g,w}", "MW", "The steady base output of a run-of-river plant.")
SPILL = Variable("spill", r"w_{g,t}", "MW", "The water that a reservoir spills.")
ON_FUEL = Variable("on_fuel", r"p_{g,f,t}", "MW", "The part of the output that one fuel makes.")
IDLING = Variable("idling", r"i_{g,f,t}", "MW", "The part-load loss that one fuel covers.")
HEAT_RATE_STEP = Variable("heat_rate_step", r"p_{g,j,t}", "MW", "The output within one step of the heat rate curve.")
AT_CORNER = Variable("at_corner", r"\lambda_{g,j,t}", "MW", "The capacity of a CHP plant that runs at one corner.")
WORKING = Variable("working", r"W_{g,t}", "MW", "The capacity in service, when outages are sampled.")
NO_POWER = Variable("no_power", r"0", "MW", "The power of storage that has only energy. It is 0.")
RISE = Variable("rise", r"\rho^+_{g,t}", "MW", "The increase in power from the step before.")
FALL = Variable("fall", r"\rho^-_{g,t}", "MW", "The decrease in power from the step before.")

# Unit commitment and reserve products
ONLINE = Variable("online", r"u_{g,t}", "MW or units", "The committed capacity.")
STARTS = Variable("starts", r"u^+_{g,t}", "MW or units", "The capacity that starts up.")
STOPS = Variable("stops", r"u^-_{g,t}", "MW or units", "The capacity that shuts down.")
HALTED = Variable("halted", r"h_{g,t}", "MW or units", "The capacity that would shut down to give reserve.")
SPINNING = Variable("spinning", r"r_{g,q,t}", "MW", "The spinning part of a reserve product.")
STANDBY = Variable("standby", r"r'_{g,q,t}", "MW", "The non-spinning part of a reserve product.")
UNCERTAIN = Variable("uncertain", r"\tilde p_{g,t}", "MW", "The part of wind or solar output that may not come.")
CURTAILED_ENOUGH = Variable("curtailed_enough", r"\delta_{g,t}", "0 or 1", "Whether all the output is certain.")
RESERVE_NEEDED = Variable("reserve_needed", r"N_{q,t}", "MW", "The requirement for a reserve product.")
RESERVE_MISSED = Variable("reserve_missed", r"m_{q,t}", "MW", "The shortfall of a reserve product.")
SPINNING_RESERVE_MISSED = Variable("spinning_reserve_missed", r"m^s_{k,t}", "MW", "The shortfall of spinning reserve.")

# Zones and the network
FLOW = Variable("flow", r"f_{l,z,t}", "MW", "The power that a zone sends over a line.")
ANGLE_GAP = Variable("angle_gap", r"\theta_{l,t}", "MW", "The angle difference over a line that is not built.")
TRADE = Variable("trade", r"x_{m,t}", "MW", "The import from, or the export to, an external market.")
UNSERVED = Variable("unserved", r"d^-_{z,t}", "MW", "The demand that is not served.")
SURPLUS = Variable("surplus", r"d^+_{z,t}", "MW", "The generation that cannot be used.")
CARRIER_UNMET = Variable("carrier_unmet", r"d^-_{o,z,t}", "MW", "The unmet demand for heat, hydrogen or the like.")
