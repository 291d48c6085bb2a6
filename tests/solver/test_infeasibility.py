"""An infeasible case names its constraints, their cells and the smallest change. Each amount is worked out here."""

import pytest
from kit import always, candidate, case, committed, day, line, near, npv, plant, problems, store, unit_group, unit_u

import epm
from epm.case.constraints import relaxations
from epm.solver.tuning import TUNING

FIRM = {"value_of_lost_load": "firm", "surplus_penalty": "firm"}
METHODS = pytest.mark.parametrize("method", ["direct", "decompose"])


def why(tables, status="infeasible", **options):
    with pytest.raises(epm.NoPlanError) as raised:
        epm.solve(tables, **options)
    assert raised.value.status == status
    return [text.strip() for text in str(raised.value).splitlines()]


def coal_case(limits, share=0.6, **more):
    coal = plant("Coal", 100, 20, minimum_output=share, fuel="Coal", heat_rate=10)
    fuels = {"fuels": [{"fuel": "Coal", "price": 0}], "fuel_limits": [{"fuel": "Coal"} | limits]}
    return case(100, coal, plant("Gas", 100, 70), **fuels | more)


@METHODS
def test_a_conflict_names_both_cells_and_the_amount(method):
    assert why(coal_case({"All years": 500}), method=method)[1:] == [
        "minimum output: Coal in 2030 (plants!F2)",
        "fuel limit: Coal (fuel_limits!B2) in 2030",
        "The smallest change that fixes it is any one of these:",
        "Lower the minimum output of Coal (plants!F2) by 10 MW in 2030.",
        "Raise the fuel limit of Coal (fuel_limits!B2) by 100 MMBtu in 2030.",
    ]
    assert npv(coal_case({"All years": 600}), method=method) == near(4000)
    assert npv(coal_case({"All years": 500}, 0.5), method=method) == near(4500)


@METHODS
@pytest.mark.parametrize("is_large", [False, True])
def test_a_limit_that_spans_seasons_names_the_cell_of_its_year(method, is_large, monkeypatch):
    """Coal must burn 600 in each of 8 hours."""
    monkeypatch.setattr(TUNING, "rows_explained_at_once", 0 if is_large else 10**6)
    time = day(2, 2, season="Wet") + day(2, 2, season="Dry")
    reported = why(coal_case({2030: 5000, 2031: 4000}, time=time, years=(2030, 2031)), method=method)
    assert "Raise the fuel limit of Coal (fuel_limits!C2) by 800 MMBtu in 2031." in reported
    assert "Lower the minimum output of Coal (plants!F2) by 10 MW in 2031." in reported


def test_a_minimum_above_what_is_available_has_both_cells_too():
    (error,) = problems(case(100, plant("Coal", 100, 20, minimum_output=0.6, availability=0.5)))
    assert (
        error.startswith("plants!F2")
        and "available (plants!G2). It is short by 10 MW. Lower Minimum output by 0.1" in error
    )


@METHODS
def test_firm_demand_beyond_a_candidates_ceiling(method):
    reported = why(
        case([100, 130], plant("Old", 50, 1), candidate("New", 70, 2, annuity=5), settings=FIRM), method=method
    )
    assert reported[-3:] == [
        "Lower the demand of A (demand_by_step!D1) by 10 MW in 2030.",
        "Raise the maximum capacity of New (plants!D3) by 10 MW.",
        "Give Value of lost load (settings!B3) a price in place of firm.",
    ]


def test_two_conflicts_need_two_changes():
    plants = plant("Coal", 100, 1, minimum_output=0.5), plant("Gas", 30, 1, zone="B")
    reported = why(case({"A": 20, "B": 37}, *plants, settings=FIRM))
    assert "is all of these" in reported[-3] and sorted(text.partition(" by ")[2] for text in reported[-2:]) == [
        "30 MW in 2030.",
        "7 MW in 2030.",
    ]


def test_identical_plants_are_named_together_with_the_cell_of_their_technology():
    identical = (plant(name, 50, 1, technology="Steam") for name in ("One", "Two"))
    reported = why(case(70, *identical, technologies=[{"technology": "Steam", "minimum_output": 0.8}], settings=FIRM))
    assert "Lower the minimum output of One, Two (technologies!B2) by 10 MW in 2030." in reported
    assert "Raise the demand of A (demand_by_step!D1) by 10 MW in 2030." in reported


@pytest.mark.parametrize(
    ("tables", "change"),
    [
        (
            case([0, 90], plant("Gas", 100, 1, ramp_up=0.5), settings=FIRM),
            "ramp-up limit of Gas (plants!F2) by 40 MW",
        ),
        (case(80, plant("Dam", 100, availability=0.5), weight=10, settings=FIRM), "has in a season by 300 MWh"),
        (case({"A": 5, "B": 9}, plant("Gas", 9, 1), settings=FIRM), "demand of B (demand_by_step!E1) by 9 MW"),
        (
            case(
                100, plant("Gas", 105, 1), planning_reserve=[always(0.1)], settings={"planning_reserve_penalty": "firm"}
            ),
            "System (planning_reserve!A2) needs by 5 MW in 2030",
        ),
        (
            case(10, candidate("Gas", 99, 1, annuity=2e6), settings=FIRM | {"capital_limit": 15e6}),
            "Raise the capital limit (settings!B5) by 5 USD million.",
        ),
        (
            case(
                {"A": 0, "B": 3},
                plant("Gas", 9, 1),
                lines=[line(9)],
                minimum_flows=[always(8) | {"from": "A", "to": "B"}],
                settings=FIRM,
                generation_limits=[always(0.002)],
            ),
            "Raise the generation limit of System (generation_limits!A2) by 1 MWh",
        ),
        (
            case([0, 20], plant("Gas", 10, 1), storage=[store("Cell", 10, 4)], settings=FIRM),
            "Lower the demand of A (demand_by_step!D1) by 6 MW",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_kind_of_constraint_has_its_amount(tables, change):
    assert any(change in text for text in why(tables)), why(tables)


@METHODS
def test_infeasible_integer_builds_are_explained(method):
    gas = candidate("Gas", 80, 10, annuity=100, unit_size=40, minimum_output=1)
    reported = why(case(50, gas, settings=FIRM), variant="mip-build", method=method)
    assert "in whole units" in reported[0] and "Let Gas (plants!G2) differ from whole units by 10 MW." in reported


def test_infeasible_integer_commitment_is_explained():
    tables = committed(20, unit_group("U", 1), commitment=unit_u(), settings=FIRM)
    tables["plants"].pop()
    assert "Lower the minimum stable output of U (commitment!B2) by 30 MW in 2030." in why(tables, variant="mip")


@METHODS
def test_the_cause_of_an_unbounded_cost_is_named(method):
    """A MW earns 50 in each of two years, and costs 1."""
    plants = plant("Gas", 5, 1), candidate("Wind", None, -50, annuity=1), candidate("Sun", None, annuity=9)
    reported = why(case(0, *plants, years=(2030, 2031), settings={"surplus_penalty": 0}), "unbounded", method=method)
    assert reported[1:3] == ["building: Wind (plants!D3)", "surplus power in A, at Surplus penalty (settings!B3)"]
    assert reported[3].startswith("Each further MW lowers the NPV by up to 98 USD.")


def test_a_shortage_behind_a_line_names_that_the_year_s_row_and_demand_before_losses():
    """50 MW arrive, which serve 40 after losses of a quarter."""
    tables = case(None, plant("Gas", 200, 1), lines=[line(50)], years=(2030, 2035), settings=FIRM) | {
        "zones": [{"zone": "A"}, {"zone": "B", "grid_losses": 0.25}],
        "demand": [{"zone": "B", "year": 2030, "peak": 30}, {"zone": "B", "year": 2035, "peak": 100}],
    }
    reported = why(tables)
    assert "line limit: AB from A in 2035 (lines!E2)" in reported
    assert "Lower the demand of B (demand!C3) by 60 MW in 2035." in reported
    assert "Raise the limit of AB from A (lines!E2) by 75 MW in 2035." in reported


def test_of_capacity_and_build_limit_the_one_that_binds_is_named():
    """100 MW are needed after ten years of building."""
    years = [{"year": year, "first_year": year - 4, "last_year": year} for year in (2030, 2035)]
    demand = {"demand": [{"zone": "A", "year": 2030, "peak": 0}, {"zone": "A", "year": 2035, "peak": 100}]}
    reported = why(case(None, candidate("New", 200, 1, annuity=1, build_limit=2), years=years, settings=FIRM) | demand)
    assert "Raise the build limit of New (plants!G2) by 8 MW/year." in reported and "plants!D2" not in " ".join(
        reported
    )


def test_a_capacity_is_not_offered_as_a_fix_where_the_build_limit_would_hold_next():
    reported = " ".join(why(case(100, candidate("New", 50, 1, annuity=1, build_limit=60), settings=FIRM)))
    assert "by 50 MW in 2030" in reported and "Raise" not in reported
    reported = why(case(55, candidate("New", 50, 1, annuity=1, build_limit=60), settings=FIRM))
    assert "Raise the maximum capacity of New (plants!D2) by 5 MW." in reported


def test_a_line_that_is_not_yet_there_is_named_by_its_start():
    late = line(500, status="committed", start_year=2040, annuity=0)
    reported = why(
        case({"A": 0, "B": 100}, plant("Gas", 200, 1), plant("Oil", 50, zone="B"), lines=[late], settings=FIRM)
    )
    assert reported[reported.index("line not in service: AB (lines!F2)") - 1].endswith("but was not tested:")
    assert "power balance: B in 2030 (demand_by_step!E1)" in reported


@METHODS
def test_in_a_loop_the_full_line_is_named_and_no_demand_that_is_not_there(method):
    """Two thirds of what C draws take the direct line: 40 of 60 MW, where it has 30. So C can have 45."""
    lines = [line(size, name, name, reactance=1) for size, name in ((500, "AB"), (500, "BC"), (30, "AC"))]
    reported = why(case({"A": 0, "B": 0, "C": 60}, plant("Gas", 200, 1), lines=lines, settings=FIRM), method=method)
    assert "line limit: AC from A in 2030 (lines!E4)" in reported
    assert [text for text in reported if " by " in text] == [
        "Lower the demand of C (demand_by_step!F1) by 15 MW in 2030.",
        "Raise the limit of AC from A (lines!E4) by 10 MW in 2030.",
    ]


def test_a_line_that_may_retire_is_a_fix_too():
    reported = why(
        case(
            {"A": 0, "B": 100},
            plant("Gas", 200, 1),
            lines=[line(40, earliest_closing_year=2030, fixed_om=1)],
            settings=FIRM,
        )
    )
    assert "Raise the limit of AB from A (lines!E2) by 60 MW in 2030." in reported


def test_a_line_is_raised_in_the_cell_that_limits_it():
    tables = case({"A": 0, "B": 50}, plant("Gas", 200, 1), lines=[line(100)], settings=FIRM)
    reported = why(tables | {"line_limits": [{"line": "AB", "from": "A", "All years": 30}]})
    assert "Raise the limit of AB from A (line_limits!C2) by 20 MW in 2030." in reported


def test_the_energy_of_a_storage_unit_is_raised_in_its_own_cell():
    battery = {"store": "Bat", "zone": "A", "status": "candidate", "capacity": 150, "energy": 60, "annuity": 1}
    tables = case([0, 100], plant("PV", 400, profile="P"), profiles={"P": [1, 0]}, settings=FIRM)
    reported = why(tables | {"storage": [battery | {"energy_annuity": 1}]})
    assert "Raise the maximum capacity of Bat (storage!E2) by 40 MWh." in reported


@pytest.mark.parametrize("status", ["candidate", "committed"])
def test_a_link_between_projects_is_named_once(status):
    plants = (candidate(name, 60, 1, annuity=1) | {"status": status} for name in "XY")
    reported = why(
        case(100, *plants, project_links=[{"project": "X", "link": "excludes", "other": "Y"}], settings=FIRM)
    )
    assert reported.count("Remove the link between X and Y (project_links!A2).") == 1


def test_the_limit_on_imports_is_named_and_offered_as_a_fix():
    trade = [always(30, zone="A", external_zone="Abroad", direction="import")]
    reported = why(case(100, plant("Gas", 50), settings=FIRM, external_trade=trade, external_prices=[{"Abroad": 40}]))
    assert "Raise the limit on imports of A from Abroad (External trade) by 20 MW in 2030." in reported


def test_every_relaxation_is_a_sentence_with_named_blanks():
    for relaxation in relaxations().values():
        assert relaxation.change.format(name="Coal", cells="", amount="1 MW").endswith(".")
