"""A case can be dispatched for a fixed plan, or planned with limited foresight."""

import pytest
from kit import always, candidate, case, cell, near, npv, plant, solve, store
from random_cases import random_case

import epm

PEAKER = plant("Peaker", 1000, 100)


def test_dispatch_only_builds_and_retires_nothing():
    plants = (
        plant("Old", 20, 200, fixed_om=7, earliest_closing_year=2030),
        plant("Due", 10, status="committed", annuity=3),
        candidate("New", 99, annuity=1),
        PEAKER,
    )
    tables = case(50, *plants, new_capacity=[always(30, bound="at least")])
    results = solve(tables, dispatch_only=True)
    assert results.npv == near(20 * 7 + 10 * 3 + 40 * 100)
    assert results.warnings[0].startswith("Dispatch only, of the given fleet")


@pytest.mark.slow
@pytest.mark.parametrize("variant", ["lp", "mip-build"])
@pytest.mark.parametrize("seed", range(2))
def test_a_plan_costs_the_same_when_it_is_operated_again(tmp_path, seed, variant):
    planned = solve(random_case(seed), variant=variant, gap=1e-4 if variant != "lp" else 0)
    for plan in (planned, epm.write(planned, tmp_path / "plan.xlsx")):
        operated = solve(random_case(seed), plan=plan)
        assert operated.npv == near(planned.npv)
        assert cell(operated, "Schedule", "Retired") == near(cell(planned, "Schedule", "Retired"))
        assert cell(operated, "Investment", "Capex") == near(cell(planned, "Investment", "Capex"))


def test_a_plan_is_operated_under_other_demand():
    plants = candidate("New", 99, annuity=5), PEAKER
    assert npv(case(80, *plants), plan=solve(case(50, *plants))) == near(50 * 5 + 30 * 100)


def test_a_plan_that_does_not_fit_the_case_is_refused(island):
    planned = solve(case(50, candidate("New", 99, annuity=5)))
    alike = candidate("Knew", 99, annuity=5), candidate("Other", 99, annuity=5)
    for tables, plan, words in (
        (case(50, *alike), planned, "no plant 'New'. The nearest is 'Knew'"),
        (case(50), island, "not a result workbook"),
    ):
        with pytest.raises(epm.InputError, match=words):
            epm.solve(tables, plan=plan)


@pytest.mark.parametrize(("foresight", "cost"), [(1, 10 * (3 * 30 + 2 * 50)), (2, 10 * 3 * 50), (None, 10 * 3 * 50)])
def test_a_myopic_plan_does_not_see_the_carbon_price_coming(foresight, cost):
    coal = candidate("Coal", None, annuity=30, fuel="Coal", heat_rate=10)
    fuels = [{"fuel": "Coal", "price": 0, "co2": 0.1}]
    tables = case(
        10,
        coal,
        candidate("Wind", None, annuity=50),
        years=(2030, 2031, 2032),
        fuels=fuels,
        carbon_price=[{2031: 200}],
        settings={"foresight": foresight},
    )
    results = solve(tables)
    assert results.npv == near(cost)
    assert any("myopic" in warning for warning in results.warnings) == bool(foresight)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_less_foresight_never_costs_less_and_full_foresight_the_same(seed):
    def cost(foresight):
        tables = random_case(seed)
        tables["settings"].append({"setting": "foresight", "value": foresight})
        return npv(tables)

    assert min(cost(1), cost(6)) >= cost(None) * (1 - 1e-9)
    assert cost(11) == near(cost(None))


def test_a_myopic_plan_remembers_what_it_has_used_of_a_limit():
    tables = case(
        50,
        candidate("Sun", None, annuity=5, life=1),
        PEAKER,
        years=(2030, 2031),
        new_capacity=[always(70, bound="at most")],
        settings={"foresight": 1},
    )
    assert npv(tables) == near(70 * 5 + 30 * 100)


def test_a_plant_that_retires_before_its_first_model_year_is_still_built():
    new = plant(
        "New", 100, status="committed", start_year=2032, capex=1e6, life=10, fixed_om=5e4, earliest_closing_year=2030
    )
    results = solve(case(0, new, years=(2030, 2035), settings={"foresight": 1}))
    assert (cell(results, "Schedule", "Built"), cell(results, "Schedule", "Retired")) == near((100, 100))


def test_dispatch_gives_a_committed_storage_unit_its_least_energy():
    battery = store(
        "Battery",
        10,
        None,
        status="committed",
        annuity=0,
        energy_status="candidate",
        least_duration=2,
        energy_annuity=3,
    )
    assert npv(case(0, storage=[battery]), dispatch_only=True) == near(20 * 3)


def test_a_plan_that_says_other_than_the_case_is_reported():
    planned = solve(case(50, candidate("New", 99, annuity=5)))
    warnings = " ".join(
        solve(case(50, plant("New", 20, status="committed", annuity=5), years=(2030, 2031)), plan=planned).warnings
    )
    assert "New is committed in the case" in warnings and "not made for 2031" in warnings
