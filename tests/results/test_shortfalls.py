"""A shortage or a penalty in a plan is reported by zone, year and cause."""

import pytest
from kit import always, candidate, case, line, near, plant, solve, store

import epm

GAS = plant("Gas", 60, 10)
BURNS = {"fuel": "F", "heat_rate": 10}
FUELS = [{"fuel": "F", "price": 1, "co2": 0.1}]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_shortage_by_zone_and_year(method):
    plants = (
        plant("Dam", 500),
        plant("Gas", 30, 10, zone="B"),
        candidate("New", 15, 20, annuity=1, zone="B", start_year=2031),
    )
    results = solve(
        case({"A": 0, "B": [50, 90]}, *plants, lines=[line(40)], years=(2030, 2031), weight=100), method=method
    )
    early, late = results["Shortfalls"].to_numpy().tolist()
    assert early[:6] == [2030, "Unserved energy", "B", "", near(2), "GWh"]
    assert early[6] == (
        "It is short by up to 20.00 MW, for 100 h a year. Its plants give all that they can. "
        "These lines are full: AB (lines!E2). "
        "These candidates cannot be built before 2031: New."
    )
    assert late[4] == near(0.5) and late[6].endswith("These candidates are built to their limit: New (plants!D4).")
    assert f"2.000 GWh for B in 2030. {early[6]} The table Shortfalls has 1 more." in results.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tables", "shortfall", "cause"),
    [
        (case(90, GAS), "Unserved energy", "There is no candidate that could help."),
        (
            case(90, GAS, candidate("New", 99, annuity=2000)),
            "Unserved energy",
            "More of these candidates would cost more than the Value of lost load",
        ),
        (
            case(90, GAS, candidate("New", 99, annuity=20), settings={"capital_limit": 200}),
            "Unserved energy",
            "by the Capital limit (settings!B3): New",
        ),
        (
            case(90, GAS, candidate("New", 9, annuity=1), years=(2030, 2031), settings={"foresight": 1}),
            "Unserved energy",
            "These candidates are built to their limit: New",
        ),
        (
            case(50, plant("Oil", 60, 1200)),
            "Unserved energy",
            "These plants cost more to run than the Value of lost load (Settings): Oil",
        ),
        (
            case(50, GAS | {"availability": 0.5}),
            "Unserved energy",
            "These plants have used the energy that Availability allows: Gas",
        ),
        (
            case(50, GAS | BURNS, fuels=FUELS, fuel_limits=[always(9, fuel="F")]),
            "Unserved energy",
            "These plants are limited by Fuel limits (fuel_limits!B2): Gas",
        ),
        (
            case([0, 50], GAS | {"ramp_up": 0.1}, settings={"surplus_penalty": "firm"}),
            "Unserved energy",
            "ramp in time: Gas",
        ),
        (case([0, 90], GAS, storage=[store("Cell", 50, 5)]), "Unserved energy", "These storage units are empty: Cell"),
        (
            case({"A": 0, "B": 90}, GAS, lines=[line(500)]),
            "Unserved energy",
            "No plant is installed there. These zones have no power to spare: A",
        ),
        (
            case(10, GAS | {"minimum_output": 0.5}),
            "Surplus",
            "20.00 MW more is generated than demand, lines and storage can take. "
            "These plants are at their minimum output: Gas (plants!F2)",
        ),
        (
            case(60, GAS, planning_reserve=[always(0.1)]),
            "Unmet planning reserve",
            "60.00 MW count as firm, and 66.00 MW are needed",
        ),
        (
            case(9, GAS | {"reserve_share": 0.1}, spinning_reserve=[always(10)]),
            "Unmet spinning reserve",
            "Reserve share allows 6.000 MW",
        ),
        (
            case(90, GAS, plant("Sun", 99, profile="P"), profiles={"P": 1}, must_run=[{"fixed": 70}]),
            "Unmet must-run",
            "60.00 MW are synchronous",
        ),
        (
            case(50, GAS | BURNS, fuels=FUELS, co2_caps=[always(20)]),
            "Missed limit",
            "The limit in co2_caps!A2 cannot be met, or meeting it would cost more than the CO2 backstop",
        ),
        (
            case(50, GAS, candidate("Sun", 5, annuity=1, renewable=True), renewable_targets=[always(0.5)]),
            "Missed limit",
            "These candidates are built to their limit: Sun",
        ),
        (
            case(5, plant("Sun", 9, profile="P"), profiles={"P": 1}, settings={"curtailment_penalty": 3}),
            "Curtailment",
            "The weather gives more",
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_each_cause_of_a_shortfall_is_named(tables, shortfall, cause):
    row = solve(tables)["Shortfalls"].iloc[-1]
    assert (row["Shortfall"], cause in row["Cause"]) == (shortfall, True), row["Cause"]


def test_a_given_plan_is_named_as_the_cause_and_an_adequate_one_has_no_rows():
    tables = case(90, GAS, candidate("New", 99, annuity=1))
    assert solve(tables)["Shortfalls"].empty
    assert solve(tables, dispatch_only=True)["Shortfalls"]["Cause"][0].endswith("so nothing is built for it.")


def test_a_cause_is_followed_over_lines_that_have_room():
    plants = plant("Gas", 200, 1), candidate("Far", 10, 1, annuity=1, zone="B")
    lines = [line(20), line(99, "BC", "BC")]
    (cause,) = solve(case({"A": 0, "B": 0, "C": 50}, *plants, lines=lines))["Shortfalls"]["Cause"]
    assert "These lines are full: AB (lines!E2)" in cause and "These candidates are built to their limit: Far" in cause


def test_a_candidate_that_price_does_not_keep_out_is_not_said_to_be_too_expensive():
    plants = candidate("Sun", 99, annuity=1, profile="P"), candidate("New", 99, annuity=1, **BURNS)
    tables = case([9, 9], *plants, profiles={"P": [0, 1]}, fuels=FUELS, fuel_limits=[always(0, fuel="F")])
    (cause,) = solve(tables)["Shortfalls"]["Cause"]
    assert (
        "These candidates have no output in those steps: Sun" in cause
        and "These candidates are limited by Fuel limits (fuel_limits!B2): New" in cause
    )


@pytest.mark.parametrize(
    ("link", "annuity", "is_tied"), [("excludes", 1e6, False), ("excludes", 1, True), ("needs", 1e6, True)]
)
def test_a_link_is_the_cause_only_where_the_other_project_bars_this_one(link, annuity, is_tied):
    plants = candidate("X", 5, 1, annuity=900), candidate("Y", 6, 1, annuity=annuity)
    plants = plants if is_tied else (plants[0] | {"annuity": 1e6}, plants[1])
    tables = case(10, *plants, project_links=[{"project": "X", "link": link, "other": "Y"}])
    (cause,) = solve(tables)["Shortfalls"]["Cause"]
    assert ("These candidates are linked to another project (project_links!A2): X." in cause) == is_tied


def test_a_storage_unit_at_the_limit_of_its_energy_and_a_budget_that_bars_a_whole_unit():
    battery = {"store": "Bat", "zone": "A", "status": "candidate", "capacity": 150, "energy": 60, "annuity": 1}
    tables = case([0, 100], plant("PV", 400, profile="P"), profiles={"P": [1, 0]})
    (cause,) = solve(tables | {"storage": [battery | {"energy_annuity": 1}]})["Shortfalls"]["Cause"]
    assert "These candidates are built to their energy limit: Bat (storage!E2)" in cause
    tables = case(100, candidate("X", 160, 1, capex=100, life=20, unit_size=80), capital_budget=[always(12_000)])
    (cause,) = solve(tables, variant="mip-build")["Shortfalls"]["Cause"]
    assert "One more unit of these candidates would exceed Capital budget" in cause


@pytest.mark.parametrize(
    ("contract", "paid"),
    [
        ({"fuel_contracts": [always(700, fuel="F")]}, 200 * 1),
        ({"power_contracts": [{"plant": "Gas", "take_or_pay": 1}]}, 10 * 10),
    ],
)
def test_take_or_pay_that_is_paid_is_a_cost_and_no_shortfall(contract, paid):
    results = solve(case(50, GAS | BURNS, fuels=FUELS, **contract))
    assert (results.costs["Take-or-pay"], results.penalties) == (near(paid), 0)
    assert not any("contracts!" in warning for warning in results.warnings)
    assert results["Shortfalls"].empty and set(results["Costs"]["Kind"]) == {"cost"}
    capped = solve(case(50, GAS | BURNS, fuels=FUELS, co2_caps=[always(0)], **contract))
    assert (
        list(capped["Shortfalls"]["Subject"]) == ["CO2 caps"]
        and "CO2 caps is missed by 50.00 t for System" in capped.warnings[0]
    )


def test_a_conflict_cites_the_value_of_a_must_run_requirement():
    limits = {"co2_caps": [always(20)], "must_run": [{"zone": "A", "fixed": 30}]}
    hard = {"co2_backstop": "firm", "must_run_penalty": "firm"}
    with pytest.raises(epm.NoPlanError, match=r"(?s)CO2 cap: .*must-run requirement of A \(must_run!B2\)"):
        solve(case(50, GAS | BURNS, fuels=FUELS, settings=hard, **limits))
