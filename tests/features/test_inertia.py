"""Least inertia, and the greatest non-synchronous share."""

import random

import pytest
from kit import (
    always,
    binds,
    candidate,
    case,
    cell,
    committed,
    line,
    near,
    npv,
    plant,
    problems,
    solve,
    store,
    unit_group,
    unit_u,
)
from random_cases import random_flexible_case

import epm

WIND = plant("Wind", 500, profile="Wind")


def windy(*plants, demand=100, **sheets):
    """Wind could serve all demand for nothing. Gas costs 40."""
    return case(demand, WIND, plant("Gas", 100, 40, inertia_constant=5), *plants, profiles={"Wind": 1}, **sheets)


def test_without_commitment_only_what_generates_gives_inertia():
    binds("least_inertia", tables := windy(least_inertia=[always(150)]), 30 * 40)
    results = solve(tables)
    assert (cell(results, "Inertia", "Lowest"), cell(results, "Inertia", "Mean price")) == near((150, 40 / 5))
    assert npv(windy(plant("Twin", 100, 40, inertia_constant=6), least_inertia=[always(150)])) == near(25 * 40)
    assert npv(windy(least_inertia=[{2031: 150}], years=(2030, 2031))) == near(30 * 40)


@pytest.mark.parametrize(("variant", "cost"), [("mo", 150 / 5 * 22), ("lp", 0.3 * 1200), ("mip", 1200)])
def test_with_commitment_the_units_online_give_inertia(variant, cost):
    units = unit_group("U", 2, inertia_constant=5)
    tables = committed(100, WIND, units, profiles={"Wind": 1}, commitment=unit_u(), least_inertia=[always(150)])
    assert npv(tables, variant=variant) == near(cost)


def test_a_condenser_is_built_for_its_inertia():
    def with_condenser(annuity):
        cells = {"availability": 0, "inertia_constant": 3, "inertia_when_idle": "yes", "outage_rate": 0.5}
        return windy(candidate("Condenser", None, annuity=annuity, **cells), least_inertia=[always(150)])

    assert npv(with_condenser(6)) == near(100 * 6)
    assert cell(solve(with_condenser(20)), "Not built", "Worth less fixed O&M") == near(0.5 * 3 * 8)


def test_a_candidate_is_valued_with_its_inertia():
    heavy = candidate("Heavy", None, 45, annuity=100, inertia_constant=10)
    assert cell(solve(windy(heavy, least_inertia=[always(150)])), "Not built", "Worth less fixed O&M") == near(80 - 45)


def test_storage_gives_inertia_while_it_runs_and_only_once():
    def pumped(**cells):
        return windy(storage=[store("Pumped", 10, 10, inertia_constant=5) | cells], least_inertia=[always(150)])

    binds("rotating_online", pumped(variable_om=100), 30 * 40)
    assert npv(pumped()) == near(20 * 40)
    binds("rotating_limit", pumped(status="candidate", annuity=1), 20 * 40 + 10)


def test_a_lack_of_inertia_is_priced_or_refused():
    results = solve(windy(least_inertia=[always(600)]))
    assert results.costs["Unmet inertia"] == near(100 * 200)
    assert "have 500 MWs in all, and 600 MWs are needed" in results["Shortfalls"]["Cause"].iloc[0]
    with pytest.raises(epm.NoPlanError, match=r"Lower the least inertia of System .* by 100 MWs"):
        solve(windy(least_inertia=[always(600)], settings={"inertia_penalty": "firm"}))
    tables = windy(plant("Coal", 10), least_inertia=[always(150)])
    assert "have no Inertia constant, and so give no inertia: Coal" in str(problems(tables, "warning"))


LIMIT = [always(0.75, zone="A")]


def test_the_non_synchronous_share_is_limited():
    binds("non_synchronous_share", tables := windy(non_synchronous_limits=LIMIT), 25 * 40)
    results = solve(tables)
    assert [cell(results, "Non-synchronous share", column) for column in ("Highest", "Mean price")] == near([0.75, 40])
    soft = solve(windy(non_synchronous_limits=LIMIT, settings={"non_synchronous_penalty": 10}))
    assert soft.costs == near({"Non-synchronous excess": 250}) and "above its limit" in soft.warnings[0]
    assert problems(windy(non_synchronous_limits=[always(75)]))


def test_a_battery_is_non_synchronous_and_its_charging_is_load():
    # It takes 20 MW of wind in the first step, of which a quarter must be gas, and can replace no gas in the second.
    battery = store("Battery", 20, 20, synchronous="no", minimum_output=0)
    tables = windy(demand=[100, 220], storage=[battery], non_synchronous_limits=LIMIT)
    tables["profiles"][1]["Wind"] = 0.2
    assert npv(tables) == near((30 + 100) * 40)
    battery.pop("synchronous")
    assert "counts as synchronous" in str(problems(tables, "warning"))


def test_imports_are_non_synchronous_only_over_dc():
    def linked(**sheets):
        hydro = plant("Hydro", 100, 10, zone="B")
        return windy(hydro, demand={"A": 100, "B": 0}, lines=[line(100)], non_synchronous_limits=LIMIT, **sheets)

    assert npv(linked()) == near(25 * 10)
    assert npv(linked(dc_links=[{"line": "AB"}])) == near(25 * 40)
    assert "two-way AC ties" in str(problems(linked(), "warning"))


@pytest.mark.parametrize(
    ("directions", "dc_links", "gas"),
    [(["export"], [], 35), (["export", "import"], [{"external_zone": "Abroad"}], 35), (["export", "import"], [], 65)],
)
def test_exports_raise_the_limit_unless_they_could_come_back_over_ac(directions, dc_links, gas):
    trade = [always(40, zone="A", external_zone="Abroad", direction=direction) for direction in directions]
    sheets = {"external_trade": trade, "external_prices": [{"Abroad": 60}], "dc_links": dc_links}
    assert npv(windy(non_synchronous_limits=LIMIT, **sheets)) == near(gas * 40 - 40 * 60)


@pytest.mark.parametrize(("over_dc", "price"), [("no", 10), ("yes", 40)])
def test_an_import_contract_may_come_over_dc(over_dc, price):
    contract = {"contract": "PPA", "zone": "A", "status": "existing", "capacity": 50, "price": 10, "dc_link": over_dc}
    assert npv(windy(non_synchronous_limits=LIMIT, import_contracts=[contract])) == near(25 * price)


def test_a_firm_share_is_named_as_the_cause_of_unserved_energy():
    results = solve(windy(demand=450, non_synchronous_limits=LIMIT, settings={"non_synchronous_penalty": "firm"}))
    assert cell(results, "Dispatch", "Unserved") == near(50)
    assert "limited by Non-synchronous limits" in results["Shortfalls"]["Cause"].iloc[0]


def test_wind_is_valued_with_the_synchronous_power_that_it_needs():
    more = candidate("More wind", 10, annuity=5, profile="Wind")
    assert cell(solve(windy(more, non_synchronous_limits=LIMIT)), "Not built", "Worth less fixed O&M") == near(0)


@pytest.mark.slow
def test_both_methods_agree_on_inertia_and_the_share():
    tables, between = random_flexible_case(0), random.Random(0).uniform
    free = npv(tables)
    for row in (*tables["plants"], *tables["storage"]):
        row["inertia_constant"] = 0 if row.get("profile") else between(2, 6)
    tables |= {"least_inertia": [always(between(500, 900))], "non_synchronous_limits": [always(between(0.1, 0.3))]}
    direct = solve(tables)
    assert direct.npv > free
    assert npv(tables, method="decompose", gap=1e-6) == pytest.approx(direct.npv, rel=2e-6)
    assert npv(tables, plan=direct) == pytest.approx(direct.npv, rel=1e-6)
    solve(tables, variant="mo")
