"""Import contracts, wheeling charges, one-way lines and line groups."""

import random
from datetime import datetime, timedelta

import pytest
from kit import M, always, binds, candidate, case, cell, day, line, near, npv, plant, problems, solve, solve_stated
from random_cases import random_case

import epm

MARGIN = [always(0)]


def contract(name="Import", capacity=60, price=30, **cells):
    return {"contract": name, "zone": "A", "status": "existing", "capacity": capacity, "price": price} | cells


def importing(demand, *contracts, cost=50, **more):
    return case(demand, plant("Gas", 100, cost), import_contracts=list(contracts), **more)


def one_problem(tables, level="error"):
    (problem,) = (each for each in problems(tables, level) if "weights add up" not in each)
    return problem


def sampled(tables):
    return epm.check_adequacy(tables, solve(tables), samples=10).figures["years"]["2030"]


def test_a_contract_is_an_import_and_not_generation():
    results = solve(importing(100, contract(capacity_charge=2000, outage_rate=0.5)))
    assert results.costs["External imports"] == near(30 * 30) and results.costs["Capacity payments"] == near(120_000)
    assert cell(results, "Balance", "External imports") == near(0.03)
    assert cell(results, "Balance", "Generation") == near(0.07)
    assert cell(results, "Import contracts", "Cost per MWh taken") == near(120_900 / 30)
    assert cell(results, "Cost of supply", "Total") * M == near(120_900 + 70 * 50)


def test_a_contract_holds_from_its_first_year_to_its_last():
    results = solve(importing(100, contract(start_year=2031, last_year=2032), years=range(2030, 2034)))
    assert list(results["Import contracts"]["Year"]) == [2031, 2032]
    assert results.npv == near(4 * 5000 - 2 * 60 * 20)


def test_by_calendar_years_a_contract_counts_for_its_share_of_a_span():
    held = contract(last_year=2031, capacity_charge=1000)
    years = [{"year": 2030, "weight": 1}, {"year": 2034, "weight": 4}]
    tables = importing(100, held, years=years, settings={"lives": "calendar years"})
    assert npv(tables) == near(5 * 5000 + 2 * 60 * (1000 - 20))


def test_take_or_pay_is_taken_or_paid_for():
    # The plant is cheaper, but what is not taken costs its price, so 30 MWh are taken.
    binds("import_contract", importing(100, contract(take_or_pay=0.5), cost=10), 30 * 30 + 70 * 10)
    results = solve(importing(100, contract(take_or_pay=0.5, untaken_price=5), cost=10))
    assert results.npv == near(100 * 10 + 30 * 5)
    assert cell(results, "Import contracts", "Paid for and not taken") == near(0.03)
    assert cell(results, "Import contracts", "Take-or-pay") * M == near(150)


def offer(**cells):
    return contract(status="candidate", capacity_charge=10_000) | cells


def test_a_candidate_contract_delivers_only_what_is_signed():
    # A MW saves 20,000 a year if it is used in both steps, and only 10,000 in one.
    tables = importing([40, 100], offer(capacity_charge=15_000), weight=500)
    binds("trade_limit", tables, 140 * 500 * 50 - 40 * 5000)
    assert cell(solve(tables), "Schedule", "Built", kind="import contract") == near(40)


@pytest.mark.parametrize(("charge", "signed"), [(15_000, 60), (17_000, 0)])
def test_a_contract_of_one_unit_is_signed_or_not(charge, signed):
    tables = importing([40, 100], offer(capacity_charge=charge, unit_size=60), weight=500)
    assert cell(solve(tables, variant="mip-build"), "Import contracts", "Capacity") == near(signed)


def test_a_signed_contract_is_paid_to_its_last_year():
    tables = importing(None, offer(last_year=2031), weight=1000, years=(2030, 2031, 2032))
    tables["demand_by_step"] = [{"year": year, "A": mw} for year, mw in ((2030, 100), (2031, 0), (2032, 0))]
    tables["import_contracts"][0]["capacity_charge"] = 8000
    assert npv(tables) == near(100 * 50_000 - 60 * (20_000 - 2 * 8000))


def test_not_built_says_how_much_lower_the_capacity_charge_must_be():
    # It earns 20 in one step. In the other it loses 20, and half of that step must be taken.
    tables = importing([20, 100], offer(take_or_pay=0.75), weight=500)
    tables["plants"].append(plant("Cheap", 50, 10))
    results = solve(tables)
    assert cell(results, "Not built", "Worth less fixed O&M") == near(500 * 20 - 250 * 20)
    assert cell(results, "Not built", "Cheaper by") == near(0.5)


@pytest.mark.parametrize("sheet", ["planning_reserve", "zonal_reserve"])
def test_the_firm_share_counts_towards_a_planning_reserve(sheet):
    tables = importing(100, contract(price=60, firm_share=0.5), **{sheet: [always(0.5, zone="A")]})
    tables["plants"].append(candidate("Peaker", 100, 90, annuity=2000))
    assert npv(tables) == near(5000 + 20 * 2000)
    tables["import_contracts"][0] |= {"status": "candidate", "capacity_charge": 1200}
    assert cell(solve(tables), "Not built", "Cheaper by") == near(1 - 1000 / 1200)
    tables["import_contracts"][0]["firm_share"] = 1
    assert npv(tables) == near(5000 + 50 * 1200)


@pytest.mark.parametrize("window", ["year", "step"])
def test_trade_shares_count_contracts(window):
    assert npv(importing(100, contract(), trade_shares=[always(0.2, direction="import", window=window)])) == near(4600)


def test_a_full_contract_is_named_as_the_cause_of_a_shortage():
    (cause,) = solve(importing(200, contract()))["Shortfalls"]["Cause"]
    assert "at their limit: Import" in cause
    with pytest.raises(epm.NoPlanError, match=r"imports of A from Import \(import_contracts!\w2\) by 40 MW"):
        solve(importing(200, contract(), settings={"value_of_lost_load": "firm"}))


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"contract": "gas"}, "same name as the plant"),
        ({"capacity": 1e9}, "unlimited Capacity"),
        ({"start_year": 2031, "last_year": 2030}, "ends before it starts"),
        ({"take_or_pay": 70}, "70"),
    ],
)
def test_a_bad_contract_is_refused_at_its_cell(cells, words):
    problem = one_problem(importing(100, contract() | cells))
    assert words in problem and "import_contracts!" in problem


def test_doubtful_contracts_get_a_warning():
    assert "no Firm share" in one_problem(importing(100, contract(), planning_reserve=MARGIN), "warning")
    assert "cannot deliver" in one_problem(importing(100, contract(take_or_pay=1, outage_rate=0.1)), "warning")
    assert "no model year" in one_problem(importing(100, contract(last_year=2020)), "warning")


def test_a_contract_is_appraised_like_any_asset():
    assert epm.appraise(importing(100, offer(), weight=1000), "Import").npv == near(60 * (20_000 - 10_000))


@pytest.mark.slow
def test_a_contract_fails_as_a_whole_in_adequacy():
    # Derated, the 80 MW would always cover the 50 that the plant leaves.
    tables = importing(150, offer(capacity=100, outage_rate=0.2, repair_time=2, take_or_pay=0.5), time=day(24, 365))
    found = sampled(tables)
    assert found["lolh"] == pytest.approx(0.2 * 8760, rel=0.05) and found["eue"] == near(50 * found["lolh"])


@pytest.mark.slow
def test_adequacy_keeps_to_line_groups_and_one_way_lines():
    tables = corridor(demand=180, time=day(24, 365))
    tables["lines"].append(line(100, "Back", "BA", one_way=True))
    assert sampled(tables)["eue"] == near(10 * 8760)


def two_zones(*lines, demand=100, **more):
    """A has cheap power, and B has the demand."""
    plants = plant("Cheap", 300, 10), plant("Dear", 100, 50, zone="B")
    return case({"A": 0, "B": demand}, *plants, lines=list(lines), **more)


def test_the_receiver_pays_the_wheeling_charge_on_what_is_sent():
    results = solve(two_zones(line(200, loss=0.2, wheeling_charge=4)))
    assert results.npv == near(125 * 14)
    assert cell(results, "Costs", "Yearly", zone="B", component="Wheeling") * M == near(500)
    assert cell(results, "Who gains", "Congestion rent") * M == near(0)
    assert cell(results, "Cost of supply", "Total", country="A") * M == near(0)
    assert cell(results, "Cost of supply", "Total", country="B") * M == near(125 * 14)


def test_congestion_rent_is_what_the_wheeling_charge_leaves():
    results = solve(two_zones(line(60, wheeling_charge=4), settings={"value_of_lost_load": 1000}))
    assert cell(results, "Who gains", "Congestion rent") * M == near(60 * 36)
    assert cell(results, "Who gains", "Total surplus") * M == near(100 * 1000 - results.npv)


def test_wheeling_charges_go_by_direction_and_year():
    charges = [{"line": "AB", "from": "A", 2031: 45}, always(99, line="AB", **{"from": "B"})]
    tables = two_zones(line(200, wheeling_charge=4), years=(2030, 2031), wheeling_charges=charges)
    assert npv(tables) == near(1400 + 5000)


def new_line(**cells):
    return line(200, status="candidate", annuity=10_000) | cells


def test_not_built_counts_the_wheeling_charge():
    tables = two_zones(new_line(wheeling_charge=35), demand=90, weight=1000)
    tables["demand_by_step"][0]["A"] = 10  # so that A has a price
    assert cell(solve(tables), "Not built", "Cheaper by") == near(0.5)


@pytest.mark.parametrize("cells", [{"status": "existing"}, {"status": "candidate", "annuity": 1000}])
def test_a_one_way_line_carries_power_and_firm_capacity_one_way(cells):
    def cost(ends):
        only = line(200, ends=ends, one_way=True, capacity_credit=1) | cells
        return npv(two_zones(only, weight=1000, planning_reserve=[always(0.5, zone="B")], settings=penalty))

    penalty = {"planning_reserve_penalty": 5000}
    assert cost("AB") == near(100 * (10_000 + cells.get("annuity", 0)))
    assert cost("BA") == near(100 * 50_000 + 50 * 5000)


def test_a_one_way_line_lends_and_holds_reserve_one_way():
    settings = {"planning_reserve_penalty": 5000, "line_reserve_share": 1, "spinning_reserve_penalty": 200}
    needs = {"zonal_reserve": [always(0.5, zone="B")], "spinning_reserve": [always(10, zone="B")]}
    for ends, cost in (("AB", 1000), ("BA", 5000 + 50 * 5000 + 10 * 200)):
        lending = [always(100, line="AB")]
        only = line(200, ends=ends, one_way=True)
        assert npv(two_zones(only, firm_transfers=lending, settings=settings, **needs)) == near(cost)


def test_a_one_way_line_is_named_in_a_shortage_and_refused_with_a_reactance():
    (cause,) = solve(two_zones(line(200, ends="BA", one_way=True), demand=150))["Shortfalls"]["Cause"]
    assert "send only the other way: AB" in cause
    assert "Clear One way or Reactance" in one_problem(two_zones(line(200, one_way=True, reactance=0.1)))


def member(name, sender="A", group="Cut"):
    return {"line_group": group, "line": name, "from": sender}


def corridor(limit=70, demand=100, cells=None, **more):
    lines = (line(60, name, ends) | (cells or {}) for name, ends in (("One", "AB"), ("Two", "BA")))
    sheets = {"line_groups": [member("One"), member("Two")], "line_group_limits": [always(limit, line_group="Cut")]}
    return two_zones(*lines, demand=demand, **sheets | more)


def test_a_line_group_limits_the_joint_flow():
    binds("line_group_limit", corridor(), 70 * 10 + 30 * 50)
    results = solve(corridor(weight=1000))
    assert cell(results, "Line groups", "Shadow price", direction="forward") == near(40_000)
    assert cell(results, "Line groups", "At the limit", direction="forward") == near(1000)
    assert cell(results, "Line group flows", "Net flow", direction="reverse") == near(-70)


def test_a_line_group_counts_the_net_flow():
    tables = corridor(limit=0, line_groups=[member("One"), member("Two", "B")])
    assert npv(tables) == near(1000)  # the two flows cancel in the group


def test_the_limit_of_a_line_group_goes_by_direction_season_and_year():
    limits = [
        always(80, line_group="Cut"),
        always(0, line_group="Cut", direction="reverse"),
        {"line_group": "Cut", "season": "Dry", 2031: 20},
    ]
    time = day(1, season="Wet") + day(1, season="Dry")
    tables = corridor(line_group_limits=limits, time=time, years=(2030, 2031))
    assert npv(tables) == near(4 * 5000 - 40 * (3 * 80 + 20))
    assert npv(corridor(limit=1e9)) == near(1000)


def test_a_line_group_is_named_as_a_cause_and_in_a_conflict():
    (cause,) = solve(corridor(demand=200))["Shortfalls"]["Cause"]
    assert "These line groups are at their limit: Cut (line_group_limits!" in cause
    with pytest.raises(epm.NoPlanError, match=r"line group Cut, forward \(line_group_limits!\w+\) by 30 MW"):
        solve(corridor(demand=200, settings={"value_of_lost_load": "firm"}))


def test_not_built_counts_the_price_of_a_line_group():
    tables = corridor(weight=1000, cells={"capacity_credit": 1}, planning_reserve=[always(1, zone="B")])
    tables["lines"].append(new_line(line="New", capacity_credit=1))
    tables["line_groups"].append(member("New"))
    assert cell(solve(tables), "Not built", "Worth less fixed O&M") == near(0)


def firm_corridor(**more):
    """B needs 200 MW, and has 100 of its own."""
    more = {"settings": {"planning_reserve_penalty": 5000}, "planning_reserve": [always(1, zone="B")]} | more
    return corridor(cells={"capacity_credit": 1}, **more)


def test_a_line_group_caps_the_firm_capacity_of_its_lines():
    binds("line_group_firm_capacity", firm_corridor(), 2200 + 30 * 5000)
    results = solve(firm_corridor())
    assert cell(results, "Planning reserve", "Firm lines") == near(70)
    assert cell(results, "Firm capacity", "Firm", name="Cut") == near(-50)
    assert "These line groups are at their limit: Cut" in results["Shortfalls"]["Cause"][0]


def test_a_line_in_a_group_counts_only_as_far_as_it_is_built():
    tables = firm_corridor()
    tables["lines"][1] |= {"status": "candidate", "annuity": 2000}
    binds("grouped_line_credit", tables, 2200 + 30 * 5000 + 10 * 2000)


def test_a_line_in_two_groups_keeps_to_both():
    tables = firm_corridor()
    tables["lines"].append(line(60, "Three", capacity_credit=1))
    tables["line_groups"] += [member("One", group="Other"), member("Three", group="Other")]
    tables["line_group_limits"].append(always(20, line_group="Other"))
    assert cell(solve(tables), "Planning reserve", "Firm lines") == near(60 + 20)


def test_a_line_group_caps_firm_transfers():
    lending = [always(60, line="One"), always(60, line="Two")]
    tables = firm_corridor(planning_reserve=[], zonal_reserve=[always(1, zone="B")], firm_transfers=lending)
    binds("line_group_loans", tables, 2200 + 30 * 5000)
    assert "These line groups are at their limit: Cut" in solve(tables)["Shortfalls"]["Cause"][0]


def test_mistakes_in_line_groups_are_reported():
    tables = corridor(line_groups=[member("One", "C")])
    tables["zones"].append({"zone": "C"})
    assert any("One does not end in C" in problem for problem in problems(tables))
    assert "has no limit" in one_problem(corridor(line_group_limits=[]), "warning")
    reserve = corridor(settings={"line_reserve_share": 1}, spinning_reserve=[always(10, zone="B")])
    assert "Reserve credit" in one_problem(reserve, "warning")


def test_a_line_group_outlasts_an_excluded_line_and_a_quick_run():
    tables = corridor(limit=40)
    tables["lines"][0]["status"] = "excluded"
    assert npv(tables) == near(400 + 60 * 50)
    assert solve(epm.read(corridor(), zones="B")).npv == near(5000)


@pytest.mark.slow
def test_trade_keeps_its_cost_in_longer_steps_and_on_picked_days():
    """Every day is alike and flat, so nothing is lost by either."""
    stamps = (datetime(2030, 1, 1) + timedelta(hours=12 * at) for at in range(730))
    signed = offer(zone="B", capacity=20, take_or_pay=0.9)
    tables = corridor(cells={"wheeling_charge": 2}, import_contracts=[signed])
    tables |= {"time": [], "demand_by_step": [{"time stamp": stamp, "A": 0, "B": 100} for stamp in stamps]}
    cost = 8760 * (70 * 12 + 20 * 30 + 10 * 50) + 20 * 10_000
    assert npv(epm.pick_days(tables, 2).case) == near(cost)
    assert npv(epm.read(tables, resolution="24h", dates="02-01:02-03")) == near(cost)


def random_trade(seed):
    draw, tables = random.Random(seed), random_case(seed)
    tables["lines"] = [row | {"wheeling_charge": draw.uniform(0.5, 3)} for row in tables["lines"]]
    tables["lines"].append(new_line(line="Link", one_way=True, capacity_credit=1, annuity=draw.uniform(1000, 9000)))
    tables["line_groups"] = [member(row["line"], row["from"]) for row in tables["lines"]]
    tables["line_group_limits"] = [always(draw.uniform(10, 40), line_group="Cut")]
    terms = {"firm_share": 0.8, "take_or_pay": draw.uniform(0.3, 0.9), "outage_rate": 0.05, "unit_size": 10}
    tables["import_contracts"] = [
        contract("Old", 10, draw.uniform(40, 90), last_year=tables["years"][0]["year"], **terms),
        offer(contract="New", capacity=30, price=draw.uniform(5, 25), zone="B", **terms),
    ]
    # Finding the causes of shortfalls would take most of the time.
    tables["plants"] += (plant(f"Spare {row['zone']}", 500, 400, zone=row["zone"]) for row in tables["zones"])
    return tables


@pytest.mark.slow
def test_trade_costs_the_same_however_it_is_solved():
    tables = random_trade(1)
    best = solve(tables, method="direct")
    assert cell(best, "Schedule", "Built", name="New") > 0
    assert npv(tables, method="decompose") == pytest.approx(best.npv, rel=1e-6)
    assert solve_stated(tables, cut="day").npv == near(best.npv)
    assert npv(tables, plan=best) == pytest.approx(best.npv, rel=1e-6)
    assert npv(tables, variant="mip-build", gap=1e-3) >= best.npv * (1 - 1e-9)
    tables["settings"].append({"setting": "foresight", "value": 1})
    assert npv(tables) >= best.npv * (1 - 1e-9)


def test_a_contract_price_for_a_kwh_gets_a_warning():
    contract = {"contract": "North", "zone": "A", "status": "existing", "capacity": 50, "price": 0.07}
    found = problems(case(100, plant("Gas", 100, 50), import_contracts=[contract]), "warning")
    assert any("Price is 0.07" in warning and "type 70." in warning for warning in found)
