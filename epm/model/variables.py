r"""The decision variables of the core model, and the notation that its equations share.

An optional feature declares its own variables. A symbol that only one file uses is defined in that file.

Indices and sets:

$y$: A period: a model year, and the calendar years that it stands for.
$t \in \mathcal T$: A step of the year. The step before it is $t-1$.
$d$: A representative day.
$i$: A row of the calendar: a run of real days that one representative day stands for.
$w$: A window of time, such as a day, a week, a season or the year.
$\mathcal T_w$: The steps of a window.
$b$: An operating block. By default it is one season of one period.
$z$: A zone.
$k$: A requirement or a limit, which is one row of an input sheet.
$\mathcal Z_k$: The zones of that row's area: one zone, a country or the whole system.
$a$: An asset: anything that has a capacity, such as a plant, a line, or the energy of a storage unit.
$v$: A vintage: the part of an asset that starts in one year.
$g$: A plant, a storage unit or a converter. Identical plants count as one.
$\mathcal G_z$: The plants in a zone that supply the carrier in question. $\mathcal G_k$ are those that a row covers.
$\mu$: A machine of a plant: the part that makes output, or the part that charges storage.
$f$: A fuel.
$o$: An energy carrier: power, heat, hydrogen or another.
$l$: A line or a pipe.
$\mathcal L_z$: The lines that end in a zone. The zone at the other end is $z'$.
$\mathcal L^{in}_k$: The power lines that lead into a row's area, from a zone $z'$ outside it to a zone $z$ inside.
$j$: A step of a heat rate curve, a corner of a CHP plant, or one direction of trade with an external market.
$\mathcal J^{im}_z$: The imports of a zone from external markets.
$\mathcal J^{ex}_z$: The exports of a zone to external markets.
$q$: A reserve product.
$\mathcal Q^+_\mu$: The products that raise a machine's power when called: upward for output, downward for charging.
$\mathcal Q^-_\mu$: The products that lower a machine's power when called.

Parameters:

$\omega_y$: The weight of a period: the number of calendar years that it stands for.
$\Delta_t$: The length of a step in hours, for storage and ramps.
$h_t$: The weight of a step: the hours of the year that it stands for, for costs and energy.
$D_{z,t}$: The demand for power, in MW.
$\gamma_z$: The grid losses of a zone, as a share of its load. If $x$ of what is sent out is lost, it is $x / (1 - x)$.
$L_k$: The value that a row gives for the period: its limit, requirement, margin or share.
$\mathrm{price}$: The price, cost or penalty that the inputs give for one unit of what it multiplies.
$M$: A big M: the asset's ceiling, or less if that ceiling is far above the study's load.
$\mathrm{unit}_a$: The size of one unit.
$\mathrm{outage}_g$: The outage rate.
$\mathrm{avail}_{g,t}$: The availability in the step's season.
$\mathrm{profile}_{g,t}$: The profile of wind, sun or a river, as a share of capacity. It is 1 if there is none.
$\bar p_\mu$: The greatest power, as a share of capacity: 1 plus the overload for output, and 1 for charging.
$\underline p_\mu$: The minimum stable output, as a share of the committed capacity.
$\mathrm{minimum}_{g,t}$: The minimum output times any minimum profile on the days that Time marks, and else 0.
$\mathrm{ramp}^+_\mu$: The ramp rate upwards, as a share of capacity in an hour.
$\mathrm{ramp}^-_\mu$: The ramp rate downwards.
$\mathrm{SU}_\mu$: The most that a unit makes in the step in which it starts, as a share of its size.
$\mathrm{SD}_\mu$: The most that a unit makes in the step before it stops.
$\alpha_g$: The share of what a plant could make that is uncertain. It is 0 unless Curtailment lowers reserve. Then it
    is the sum of the shares of the plant's output that the upward products need, and at most 1.
$\eta_g$: The MWh that a converter supplies for each MWh that it draws. It is 1 for other plants.
$\eta^c_g$: The charge efficiency.
$\eta^d_g$: The discharge efficiency.
$\mathrm{ratio}_g$: The charging power of a storage unit, for each MW of its discharge power.
$\mathrm{inflow}_{g,t}$: The natural inflow of a reservoir, in MW of stored energy.
$\mathrm{yield}_g$: The MWh that a reservoir's water is worth downstream, for each MWh that it is worth here.
$\mathrm{HR}_{g,f}$: The heat rate at full load.
$\mathrm{emit}_{g,f}$: The tonnes of a pollutant that are emitted for one MWh at full load, after capture.
$\mathrm{heat}_{g,j}$: The heat that one MW of a CHP plant makes at a corner.
$\mathrm{rating}_{l,z,t}$: The share of a line's capacity that zone $z$ may send in the step's season, after outages.
$\mathrm{loss}_{l,z}$: The share that is lost of what zone $z$ sends over a line.

Expressions:

$K_g$: The capacity in service, $(1 - \mathrm{outage}_g) C_g$. Of a charging machine, $K_\mu = \mathrm{ratio}_g K_g$.
    For a plant with planned maintenance, the season's $C^{up}_{g,y,w}$ takes the place of $C_g$.
$E_g$: The installed energy capacity of a storage unit. It is the capacity $C$ of an asset of its own.
$P_{\mu,t}$: The power of a machine: the output $p_{g,t}$, or the charging $c_{g,t}$.
$P^{high}_{\mu,t}$: The power if all spinning reserve that raises it is called,
    $P_{\mu,t} + r_{g,t} + \sum_{q \in \mathcal Q^+_\mu} r^{spin}_{\mu,q,t}$. For charging, $r_{g,t}$ is left out.
$P^{low}_{\mu,t}$: The power if all spinning reserve that lowers it is called,
    $P_{\mu,t} - \sum_{q \in \mathcal Q^-_\mu} r^{spin}_{\mu,q,t}$.
$\phi_{g,f,t}$: The fuel that a plant burns, counted in the MW that it would make at full load.
    For a plain plant it is the output on that fuel.
$\mathrm{upstream}_{g,t}$: The water from the reservoirs $g'$ that release to a reservoir,
    $\sum_{g'} \mathrm{yield}_{g'} (p_{g',t} / \eta^d_{g'} + p^{spill}_{g',t} - \eta^c_{g'} c_{g',t})$.
$\Lambda_{o,z,t}$: The load other than demand: charging, what plants and converters draw from the carrier,
    and the load that demand response raises, less the load that it lowers.
"""

from epm.case.names import Link, Variable

# The plan
BUILD = Link("build", r"B_{a,v}", "MW or MWh", "The size of a vintage, as built.")
RETIRE = Variable("retire", r"R_{a,v,y}", "MW or MWh", "The part of a vintage that is retired early.")
CAPACITY = Link("capacity", r"C_{a,y}", "MW or MWh", "The installed capacity of an asset.")
FLEET_CAPACITY = Link("fleet_capacity", r"C_{g,y}", "MW", "The joint capacity of identical plants.")
NOT_ON_MAINTENANCE = Link("not_on_maintenance", r"C^{up}_{g,y,w}", "MW", "The capacity not on maintenance in a season.")
FIRM_LOST = Variable("firm_lost", r"C^{lost}_{k,y}", "MW", "The firm capacity that maintenance takes from a margin.")
UNITS = Variable("units", r"n_{a,v}", "units", "The integer number of units that are built or retired.")
CHOSEN = Variable("chosen", r"\delta_y", "0 to 1", "Whether a linked project is chosen.")
FIRM = Variable("firm", r"C^{firm}_{g,y}", "MW", "The firm capacity of a plant or storage unit.")
FIRM_ON_CURVE = Variable("firm_on_curve", r"C^{curve}_{k,y}", "MW", "The firm capacity of the plants on a curve.")
LENT = Variable("lent", r"\ell_{l,z,y}", "MW", "The firm capacity that a zone lends over a line.")
LINE_FIRM = Variable("line_firm", r"n_{k,l,y}", "MW", "The firm capacity that a line in a group gives to an area.")
LINE_INSTALLED = Variable("line_installed", r"\iota_{l,y}", "0 or 1", "Whether any of a line is installed.")
IN_SERVICE = Link("in_service", r"\hat\iota_{l,y}", "0 to 1", "Whether a line is part of the DC power flow.")
COMMITTABLE = Link("committable", r"\bar U_{g,y}", "MW", "The capacity that a plant has in complete units.")
COMMITTABLE_UNITS = Variable("committable_units", r"\bar n_{g,y}", "units", "The number of complete units.")
DAY_START = Variable("day_start", r"s_{g,i}", "MWh", "The state of charge at the start of a run of days.")
DAY_NET = Link("day_net", r"s^{net}_{g,d}", "MWh", "The net change in the state of charge over a day.")
DAY_HIGHEST = Link("day_highest", r"s^+_{g,d}", "MWh", "The day's highest state of charge, above its start.")
DAY_LOWEST = Link("day_lowest", r"s^-_{g,d}", "MWh", "The day's lowest state of charge, above its start.")
CARRIED = Variable("carried", r"e^{over}_{g,y}", "MWh", "The water above the first level that a period is handed.")

# Between blocks
BOUNDARY = Link("boundary", r"\hat\xi_t", "as its variable", "A value that one block passes to the next.")
SHARE = Link("share", r"\sigma_{k,b}", "mean MW", "A block's share of a limit that spans several blocks.")

# Plants and storage
OUTPUT = Variable("output", r"p_{g,t}", "MW", "The output of a plant, or the discharge of storage.")
RESERVE = Variable("reserve", r"r_{g,t}", "MW", "The spinning reserve that a plant holds.")
CHARGE = Variable("charge", r"c_{g,t}", "MW", "The charging of storage.")
STORED_ENERGY = Variable("stored_energy", r"e_{g,t}", "MWh", "The state of charge at the end of a step.")
BASE_OUTPUT = Link("base_output", r"p^{base}_{g,w}", "MW", "The base output of a run-of-river plant.")
SPILL = Variable("spill", r"p^{spill}_{g,t}", "MW", "The water that a reservoir spills.")
ON_FUEL = Variable("on_fuel", r"p^{fuel}_{g,f,t}", "MW", "The part of the output that one fuel makes.")
IDLING = Variable("idling", r"p^{idle}_{g,f,t}", "MW", "The start and part-load fuel that one fuel covers.")
HEAT_RATE_STEP = Variable("heat_rate_step", r"p^{step}_{g,j,t}", "MW", "The output at one of several heat rates.")
AT_CORNER = Variable("at_corner", r"\lambda_{g,j,t}", "MW", "The capacity of a CHP plant that runs at one corner.")
WORKING = Variable("working", r"W_{g,t}", "MW", "The capacity in service, when outages are sampled.")
NO_POWER = Variable("no_power", r"C^0_g", "MW", "The power of storage that has only energy. It is 0.")
RISE = Variable("rise", r"\rho^+_{\mu,t}", "MW", "The increase in power from the step before.")
FALL = Variable("fall", r"\rho^-_{\mu,t}", "MW", "The decrease in power from the step before.")

# Unit commitment and reserve products
ONLINE = Variable("online", r"u_{\mu,t}", "MW or units", "The committed capacity.")
STARTS = Variable("starts", r"u^+_{\mu,t}", "MW or units", "The capacity that starts up.")
STOPS = Variable("stops", r"u^-_{\mu,t}", "MW or units", "The capacity that shuts down.")
HALTED = Variable("halted", r"u^{halt}_{\mu,t}", "MW or units", "The capacity that would shut down to give reserve.")
SPINNING = Variable("spinning", r"r^{spin}_{\mu,q,t}", "MW", "The spinning part of a reserve product.")
STANDBY = Variable("standby", r"r^{standby}_{\mu,q,t}", "MW", "The non-spinning part of a reserve product.")
UNCERTAIN = Variable("uncertain", r"\tilde p_{g,t}", "MW", "The part of wind or solar output that may not come.")
CURTAILED_ENOUGH = Variable("curtailed_enough", r"\chi_{g,t}", "0 or 1", "Whether all the output is certain.")
RESERVE_NEEDED = Variable("reserve_needed", r"N_{k,t}", "MW", "The requirement for a reserve product.")
RESERVE_MISSED = Variable("reserve_missed", r"m^q_{k,t}", "MW", "The shortfall of a reserve product.")
SPINNING_RESERVE_MISSED = Variable("spinning_reserve_missed", r"m^s_{k,t}", "MW", "The shortfall of spinning reserve.")

# Zones and the network
FLOW = Variable("flow", r"F_{l,z,t}", "MW", "The power that zone z sends over a line.")
ANGLE_GAP = Variable("angle_gap", r"\theta_{l,t}", "MW", "The angle difference over a line that is not built.")
TRADE = Variable("trade", r"x_{j,t}", "MW", "The import from, or the export to, an external market.")
UNSERVED = Variable("unserved", r"d^-_{z,t}", "MW", "The demand that is not served.")
SURPLUS = Variable("surplus", r"d^+_{z,t}", "MW", "The generation that cannot be used.")
CARRIER_UNMET = Variable("carrier_unmet", r"m^o_{o,z,t}", "MW", "The unmet demand for heat, hydrogen or the like.")
