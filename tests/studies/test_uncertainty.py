"""Two-stage stochastic planning, and the spread of the cost of a fixed plan."""

import numpy as np
import pytest
from conftest import ROOT
from kit import always, candidate, case, cell, near, plant, problems, solve
from random_cases import random_case
from small_cases import FUTURES, needing, other, river

import epm


def built(results, name, **where):
    return cell(results, "Schedule", "Built", name=name, **where)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_the_stochastic_plan_differs_from_both_deterministic_ones(method):
    found = epm.hedge(river(), method=method, gap=1e-9)
    shared = found["Shared decisions"].set_index("Name").iloc[:, 5:]
    assert shared.loc[["Coal", "Gas"]].to_numpy() == near(np.array([[0, 0, 80], [80, 0, 0]]))
    assert found.figures["npv"] == {
        "Hedged": {"Base": near(1600), "Other": near(6400)},
        "For Base": {"Base": near(0), "Other": near(80_000)},
        "For Other": {"Base": near(4000), "Other": near(4800)},
    }
    assert found["Regret"].iloc[:, 1:3].to_numpy() * 1e6 == near(np.array([[1600, 1600], [0, 75_200], [4000, 0]]))
    assert (found.figures["value_of_hedging"], found.figures["value_of_foresight"]) == (near(36_000), near(1600))
    assert [(built(own, "Gas"), own.audit) for own in found.plans.values()] == [(near(80), "passed")] * 2


def test_probabilities_change_the_stochastic_plan():
    """Gas is the cheaper if it runs less than 60 % of the time."""
    found = epm.hedge(river(futures=[{"scenario": "Base", "probability": "30%"}, {"scenario": "Other"}]))
    assert found.figures["expected_npv"] == near(80 * (50 + 0.7 * 10))


def test_the_plan_adapts_after_the_shared_years():
    tables = river(years=(2030, 2031), availability=[{"plant": "Dam", "S": 1}])
    tables["scenarios"] = [other("scale", 0.2, sheet="Availability", from_year=2031)]
    adapting, shared = epm.hedge(tables), epm.hedge(tables, until=2031)
    assert adapting.figures["expected_npv"] == near(0.5 * 4800) and built(adapting.plans["Other"], "Coal") == near(80)
    assert shared.figures["expected_npv"] == near(4000)
    assert "all are the same" in adapting.warnings[0]


def test_what_is_ordered_comes_late_where_it_is_delayed():
    """The dam costs 30 a year and oil 100. Gas, at 20 and 60, would go on being paid for beside the late dam."""
    plants = candidate("Dam", 100, annuity=30), plant("Oil", 100, 100), candidate("Gas", 100, 60, annuity=20)
    tables = case(100, *plants, years=(2030, 2031), scenarios=[other("delay", 1, name="Dam")], futures=FUTURES)
    found = epm.hedge(tables)
    assert found.figures["npv"]["Hedged"] == {"Base": near(6000), "Other": near(13_000)}
    assert built(found.plans["Other"], "Dam", year=2031) == near(100)
    assert sorted(set(epm.assess_risk(tables, solve(tables))["Samples"]["NPV [USD million]"].round(9))) == [
        0.006,
        0.013,
    ]


def test_retirement_is_a_first_stage_decision_too():
    """The spare plant costs 100 a MW to keep, and saves 1,000 half of the time."""
    spare = plant("Spare", 80, fixed_om=100, earliest_closing_year=2030)
    found = epm.hedge(river() | {"plants": [plant("Dam", 100), spare]})
    assert found.figures["npv"]["Hedged"] == {"Base": near(8000), "Other": near(8000)}
    assert found.figures["npv"]["For Base"] == {"Base": near(0), "Other": near(80_000)}


def test_a_plan_that_breaks_a_hard_constraint_in_a_scenario_has_no_cost_there():
    found = epm.hedge(river(settings={"value_of_lost_load": "firm"}))
    assert found.figures["npv"]["For Base"] == {"Base": near(0), "Other": None}
    assert found.figures["value_of_hedging"] is None and found.figures["expected_npv"] == near(4000)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_identical_scenarios_cost_what_one_does_and_evpi_and_vss_are_not_negative(seed):
    tables = random_case(seed)
    scaled = {factor: [other("scale", factor, sheet="Plants", column="Capex")] for factor in (1, 0.3)}
    alike = epm.hedge(tables | {"scenarios": scaled[1], "futures": FUTURES}, gap=1e-9)
    assert alike.figures["expected_npv"] == near(solve(tables).npv)
    unlike = tables | {
        "scenarios": [*scaled[0.3], other("scale", 1.3, sheet="Fuels", column="Price")],
        "futures": FUTURES,
    }
    direct, decomposed = (epm.hedge(unlike, method=method, gap=1e-7).figures for method in ("direct", "decompose"))
    assert decomposed["expected_npv"] == pytest.approx(direct["expected_npv"], rel=1e-6)
    assert min(direct["value_of_hedging"], direct["value_of_foresight"]) >= -1e-6 * abs(direct["expected_npv"])


def test_a_plain_solve_reports_that_it_is_deterministic():
    assert sum("epm hedge plans for them all" in warning for warning in epm.solve(river()).warnings) == 1


@pytest.mark.parametrize(
    ("futures", "reported"),
    [
        (
            [{"scenario": "Base"}, {"scenario": "Othre"}],
            "futures!A3: There is no scenario 'Othre'. Did you mean 'Other'?",
        ),
        ([{"scenario": "Base", "probability": 0.5}, {"scenario": "Other", "probability": 0.3}], "add up to 80%"),
        ([{"scenario": "Base", "probability": 60}, {"scenario": "Other"}], "For 60 %, type 60%"),
        ([{"scenario": "Base"}, {"scenario": "base"}], "names this scenario already"),
    ],
)
def test_mistakes_on_the_sheet_futures_are_reported(futures, reported):
    assert reported in problems(river(futures=futures))[0]
    with pytest.raises(epm.InputError):
        epm.hedge(river(futures=futures))


def priced(**uncertainty):
    row = {"uncertainty": "Gas", "change": "set", "sheet": "Fuels", "column": "Price"} | uncertainty
    gas = plant("Gas", 10, fuel="F", heat_rate=10)
    return case(10, gas, fuels=[{"fuel": "F", "price": 5}], uncertainties=[row])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "mean", "p95"),
    [
        ({"low": 2, "high": 12}, 7, 11.5),
        ({"low": 2, "likeliest": 4, "high": 12}, 6, 12 - (0.05 * 10 * 8) ** 0.5),
        ({"low": 5, "high": 9, "distribution": "normal"}, 7, 9),
    ],
)
def test_the_spread_of_cost_is_that_of_the_price(given, mean, p95):
    tables = priced(**given)
    found = epm.assess_risk(tables, solve(tables), samples=150)
    npv, samples = found.figures["npv"], found["Samples"]
    assert abs(npv["mean"] - 100 * mean) < npv["margin"] and npv["p95"] == pytest.approx(100 * p95, rel=0.08)
    assert list(samples["NPV [USD million]"] * 1e6) == near(list(100 * samples["Gas [as drawn]"]))


def test_the_chance_of_a_shortfall_is_that_of_the_drought_and_the_plan_does_not_adapt():
    tables = river()
    found = epm.assess_risk(tables, solve(tables), samples=2000)
    assert found.figures["chance_of_shortfall"] == pytest.approx(0.5, abs=0.03)
    assert (found.figures["unserved"]["highest"], found.figures["npv"]["highest"]) == (near(80), near(80_000))


@pytest.mark.slow
def test_draws_go_by_the_seed_and_by_the_name():
    tables = priced(low=2, high=12) | {"carbon_price": [always(1)]}
    more = {"uncertainty": "Carbon", "change": "add", "sheet": "Carbon price", "low": 0, "high": 9}

    def drawn(tables, **options):
        return list(epm.assess_risk(tables, solve(tables), **options)["Samples"]["Gas [as drawn]"][:3])

    with_more = tables | {"uncertainties": [more, *tables["uncertainties"]]}
    assert drawn(tables, samples=3) == drawn(with_more, samples=5) != drawn(tables, samples=3, seed=1)


@pytest.mark.parametrize(
    ("given", "reported"),
    [
        ({"low": 9, "high": 2}, "not in rising order"),
        ({"low": 1, "high": 2, "distribution": "triangular"}, "needs a Likeliest"),
        ({"low": "cheap", "high": 2}, "'cheap' is not a number"),
        ({"low": "-10%", "high": "10%", "change": "scale"}, "Scale it by 0.9"),
        ({"low": 1, "high": 2, "name": "Coal"}, "matches nothing"),
    ],
)
def test_mistakes_on_the_sheet_uncertainties_are_reported(given, reported):
    assert reported in problems(priced(**given))[0]


def test_a_delay_leaves_alone_what_is_built_after_it():
    plants = plant("Old", 100, 1, retirement_year=2040), candidate("Gas", 100, 2, annuity=10, start_year=2030)
    late = [other("delay", 1, name="Gas")]
    tables = case(100, *plants, years=(2030, 2035, 2040), scenarios=late, futures=FUTURES)
    plan = solve(tables)
    assert epm.assess_risk(tables, plan, samples=20).figures["npv"]["highest"] == near(plan.npv)


@pytest.mark.slow
def test_an_order_is_reduced_where_a_scenario_has_less_room_and_vss_is_never_negative():
    """100 of the dam cost 3,000. Where only 50 fit, they cost 1,500, and oil 5,000."""
    plants = candidate("Dam", 100, annuity=30), plant("Oil", 100, 100)
    futures = [{"scenario": "Base", "probability": 0.9}, {"scenario": "Other"}]
    tables = case(100, *plants, scenarios=[other("set", 50, column="Capacity", name="Dam")], futures=futures)
    found = epm.hedge(tables)
    assert found.figures["expected_npv"] == near(3350) and "a better plan may exist" in found.warnings[0]
    assert epm.assess_risk(tables, solve(tables), samples=50).figures["npv"]["highest"] == near(6500)


def test_a_shortfall_is_counted_though_lost_load_is_firm():
    tables = river(settings={"value_of_lost_load": "firm"})
    found = epm.assess_risk(tables, solve(tables), samples=20)
    assert found.figures["unserved"]["highest"] == near(80) and "is priced here" in found.warnings[-1]


def test_a_firm_reserve_product_is_priced_where_the_plan_cannot_hold_it():
    lost = {"scenarios": [other("set", 20, column="Capacity", name="Gas")], "futures": FUTURES}
    tables = case(50, plant("Gas", 100, 10), **needing(30), **lost)
    plan = solve(tables)
    risk = epm.assess_risk(tables, plan, samples=20)
    adequacy = epm.check_adequacy(case(50, plant("Gas", 20, 10), **needing(30)), plan)
    assert risk.figures["unserved"]["highest"] >= 30
    assert adequacy.figures["years"]["2030"]["eue"] == near(30)
    assert all("is priced here" in " ".join(found.warnings) for found in (risk, adequacy))


@pytest.mark.slow
def test_the_drought_case_shows_hedging():
    found = epm.hedge(ROOT / "cases" / "drought.xlsx")
    hedged, *others = found["Plans"]["Expected NPV [USD million]"]
    assert len(others) == 3 and hedged < 0.995 * min(others)
    assert {plan.audit for plan in found.plans.values()} == {"passed"}
