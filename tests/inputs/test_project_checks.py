"""The errors and warnings on retrofits, projects, budgets, contracts and the planner's own limits."""

import pytest
from kit import M, always, candidate, case, plant, problems
from small_cases import COAL, FUELS, PEAKER, RETROFIT, responding

NEW = candidate("New", None, annuity=1)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (case(0, PEAKER, COAL, fuels=FUELS, retrofits=[{"plant": "Peaker", "replaces": "Coal"}]), "not a new asset"),
        (
            case(0, PEAKER, NEW, project_links=[{"project": "New", "link": "needs", "other": "Peaker"}]),
            "New has no capacity",
        ),
        (case(0, NEW, construction=[{"asset": "New", "years_before": 1, "share": 0.4}]), "add up to 40.00%"),
        (
            case(0, plant("IPP", 9), power_contracts=[{"plant": "IPP", "take_or_pay": 0.5}]),
            "no price for untaken output",
        ),
        (case({"A": 0, "B": 0}, trade_contracts=[always(1) | {"from": "A", "to": "B"}]), "No line joins"),
        (case(0, own_limits=[always(0, limit="Mine", bound="at most")]), "has no terms"),
        (case(0, pollutant_caps=[always(1, pollutant="SOx")]), "There is no pollutant 'SOx'"),
        (responding("shed", price=1), "has no size"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_fault_gives_one_error(tables, words):
    (error,) = problems(tables)
    assert words in error


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        (case(0, plant("Old", 9, retirement_year=2030), NEW, retrofits=RETROFIT), "makes no room"),
        (case({"A": 0, "B": 0}, plant("Old", 9, zone="B"), NEW, retrofits=RETROFIT), "not in the zone of Old"),
        (
            case(0, plant("IPP", 9, 5, availability=0.4), power_contracts=[{"plant": "IPP", "take_or_pay": 0.9}]),
            "cannot make this much",
        ),
        (case(0, PEAKER, generation_limits=[{2045: 1}]), "after the last model year"),
        (
            case(0, plant("Tower", 9, None, technology="CSP"), technologies=[{"technology": "CSP", "variable_om": 3}]),
            "runs for free",
        ),
        (
            case(
                0,
                candidate("New", 9, capex=M, life=9),
                capital_budget=[always(0)],
                construction=[{"asset": "New", "years_before": 1, "share": 1}],
            ),
            "before the study begins",
        ),
        (case(0, NEW, capital_budget=[always(0)]), "escapes the budget"),
        (case(0, PEAKER, new_capacity=[always(5, asset="Peaker", bound="at most")]), "can be built"),
        (
            case(0, PEAKER, power_contracts=[{"plant": "Peaker", "first_year": year} for year in (2020, 2025)]),
            "both are paid",
        ),
        (
            case(
                0,
                PEAKER,
                fuels=FUELS,
                emission_factors=[{"pollutant": "SOx", "fuel": "Coal", "plant": "Peaker", "factor": 1}],
            ),
            "does not burn",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_doubtful_draws_a_warning(tables, words):
    assert any(words in warning for warning in problems(tables, "warning"))
