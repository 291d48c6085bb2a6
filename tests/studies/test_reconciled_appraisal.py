"""An appraisal's cash flow gives its headline figures, and leads to the difference between its plans."""

import json
import random

import numpy as np
import openpyxl
import pytest
from editing import as_folder
from kit import always, candidate, case, line, near, plant, store
from random_cases import random_case
from recalculate import recalculate_each
from typer.testing import CliRunner

import epm
from epm.api.sources import open_study
from epm.cli import app
from epm.solver.gap import Gap
from epm.studies.appraisal.switching import _scale_demand, _scale_fuel_prices
from epm.studies.stored_findings import read_findings

OIL = plant("Oil", 500, 100)
EXACT = {"discount_rate": 0.1, "discounting": "exact"}


def sunny(years=(2030, 2031, 2032), settings=None, **cells):
    """10 MW cost 2,000, and save 1,000 in each of 3 years."""
    sun = candidate("Sun", 10, capex=200, life=3) | cells
    return case(100, OIL, sun, years=years, settings=EXACT | (settings or {}))


def net(found):
    return 1e6 * found["Cash flow"]["Net [USD million]"].to_numpy()


def irr(amounts):
    (root,) = (root.real for root in np.roots(amounts) if abs(root.imag) < 1e-12 and root.real > 0)
    return root - 1


def steps(found):
    """Returns the bridge, and checks that it adds up."""
    amounts = {step: 1e6 * amount for step, amount, _ in found["Bridge"].to_numpy()}
    assert amounts.pop("NPV") == near(found.npv) and "Not explained" not in amounts
    assert sum(amounts.values()) == pytest.approx(found.npv, abs=1e-5, rel=1e-7)
    assert amounts.pop("NPV of the cash flow") == near(found.cash_flow_npv)
    return amounts


def worth(years, rate=0.1):
    """Returns the present value of 1 at the end of each of so many years."""
    return sum((1 + rate) ** -year for year in range(1, years + 1))


def test_the_headline_figures_are_those_of_the_column_net():
    found = epm.appraise(sunny(lead_time=2), "Sun")
    assert list(found["Cash flow"]["Calendar year"]) == list(range(2027, 2033))
    assert net(found) == near([-1000, -1000, 0, 1000, 1000, 1000])
    assert found.rate_of_return == near(irr(net(found)))
    costs, benefits = 1000 * worth(2), 1000 * worth(3) / 1.1**3
    assert (found.cash_flow_npv, found.benefit_cost_ratio) == near((benefits - costs, benefits / costs))
    assert steps(found) == near({"Date of valuation": (benefits - costs) * (1.1**4 - 1)})


def test_a_project_that_breaks_even_earns_the_discount_rate():
    found = epm.appraise(sunny(capex=100 * worth(3)), "Sun")
    assert (found.npv, found.cash_flow_npv, found.rate_of_return, found.benefit_cost_ratio) == near((0, 0, 0.1, 1))


def test_each_step_of_the_bridge():
    """The study has 2 of the 3 years, and pays annuities at 20 %. EPM discounts its second year by half a year."""
    found = epm.appraise(
        sunny((2030, 2031), {"cost_of_capital": 0.2, "discounting": "EPM", "end_effects": "for ever"}), "Sun"
    )
    at_start, annuity = 1000 * worth(3) - 2000, 2000 / worth(3, 0.2)
    assert steps(found) == near(
        {
            "Date of valuation": at_start * (1.1 - 1 / 1.1),
            "Benefits after the study": -1000 / 1.1**2,
            "Capex for years after the study": 2000 / worth(3) / 1.1**2,
            "Annuities in place of capex": (2000 / worth(3) - annuity) * (1 + 1 / 1.1),
            "Discounting convention": (1000 - annuity) * (1.1**-0.5 - 1 / 1.1),
            "End effects": (1000 - annuity) * 10 * 1.1**-0.5,
        }
    )


def test_the_bridge_names_years_that_the_plans_skip_or_count_in_full():
    years = [{"year": 2030}, {"year": 2032, "first_year": 2032, "last_year": 2033}]
    found = steps(epm.appraise(sunny(years), "Sun"))
    assert found["Benefits between model years"] == near(-1000 / 1.1)
    assert found["Model years for calendar years"] == near(1000 / 1.1**3)


@pytest.mark.parametrize("seed", range(5))
def test_the_bridge_adds_up_under_any_convention(seed):
    pick = random.Random(seed).choice
    settings = {
        "discount_rate": 0.08,
        "cost_of_capital": pick([0.08, 0.15]),
        "discounting": pick(["EPM", "exact"]),
        "annuity_timing": pick(["year-end", "start-of-year"]),
        "lives": pick(["model years", "calendar years"]),
        "end_effects": pick([0, 7]),
    } | pick([{}, {"foresight": 1}])
    farm = candidate("New farm", 10, profile="Sun", capex=100, life=pick([2, 4.5, 30]), lead_time=pick([0, 3]))
    battery = store("New battery", 10, None, status="candidate", capex=30, life=8, energy_capex=50, energy_life=4)
    tables = case([0, 30], OIL, farm, years=(2030, 2033, 2037), settings=settings, profiles={"Sun": [1, 0.2]})
    found = epm.appraise(tables | {"storage": [battery | pick([{}, {"duration": 1}])]}, "New*", year=pick([None, 2032]))
    assert steps(found) and (np.diff(found["Cash flow"]["Calendar year"]) == 1).all()


def test_the_bridge_adds_up_with_a_budget_that_end_effects_do_not_repeat():
    tables = sunny(settings={"end_effects": "for ever", "co2_backstop": 7})
    tables["plants"][0] = OIL | {"fuel": "Oil", "heat_rate": 1}
    tables |= {"fuels": [{"fuel": "Oil", "price": 0, "co2": 1}], "co2_budgets": [{"budget": 60}]}
    assert steps(epm.appraise(tables, "Sun"))


def test_a_cash_flow_with_two_rates_of_return_is_reported():
    """Net is -1,000, 2,300 and -1,320, which is worth 0 at 10 % and at 20 %."""
    cheap = plant("Cheap", 100, status="committed", start_year=2031, annuity=0)
    new = candidate("New", 10, capex=100, life=2, fixed_om=132)
    found = epm.appraise(case(100, plant("Oil", 500, 362), cheap, new, years=(2030, 2031)), "New")
    assert net(found) == near([-1000, 2300, -1320]) and found.rate_of_return == near(0.2)
    assert "more than one rate of return" in " ".join(found.warnings)


@pytest.mark.slow
def test_the_workbook_has_live_formulas(tmp_path):
    found = epm.appraise(sunny(lead_time=2), "Sun")
    path = epm.write(found, tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    at = {name.value: cell.coordinate for name, cell in book["Summary"]["A1:B12"]}
    cells = [at[name] for name in ("NPV of the cash flow", "Rate of return (EIRR)", "Benefit-cost ratio")]
    assert all(book["Summary"][cell].data_type == "f" for cell in cells) and book["Cash flow"]["D2"].value == "=C2-B2"

    rate = f"Summary!{at['Discount rate']}"
    typed = {"Cash flow!F1": "=IRR(D2:D7)", "Cash flow!F2": "=NPV(0.1,D2:D7)"}
    changes = typed, {rate: 0.04}, {"Cash flow!B2": 0.0012, "Cash flow!B3": 0.0012}
    others = sunny(settings={"discount_rate": 0.04}, lead_time=2), sunny(lead_time=2, capex=240)
    books = recalculate_each(path, changes)
    cached = openpyxl.load_workbook(path, data_only=True)
    for own, values in zip([found, found, *(epm.appraise(t, "Sun") for t in others)], [cached, *books], strict=True):
        figures = own.cash_flow_npv / 1e6, own.rate_of_return, own.benefit_cost_ratio
        assert [values["Summary"][cell].value for cell in cells] == pytest.approx(figures, rel=1e-6)
    by_hand = books[0]["Cash flow"]["F1"].value, 1e6 * books[0]["Cash flow"]["F2"].value
    assert by_hand == pytest.approx((found.rate_of_return, found.cash_flow_npv), rel=1e-6)

    read = read_findings(path)
    assert net(read) == near(net(found)) and [each.name for each in read.headlines] == [
        each.name for each in found.headlines
    ]
    assert epm.report(path, path=tmp_path / "a.html").exists()


def fuelled(**sheets):
    """Up to 80 MW of sun save 100 each for 60 a year, if they can be used. The fuel is all of that 100."""
    sun = candidate("Sun", 80, capex=600, life=10)
    oil = plant("Oil", 500, fuel="Oil", heat_rate=10)
    return case(80, oil, sun, years=(2030, 2031, 2032, 2033), fuels=[{"fuel": "Oil", "price": 10}]) | sheets


@pytest.mark.parametrize(
    "sheets",
    [
        {"fuel_prices": [always(10, fuel="Oil")], "demand_by_step": [], "demand": [{"zone": "A", "peak": 80}]},
        {"fuels": [{"fuel": "Oil", "price": 4}], "fuel_tiers": [{"fuel": "Oil", "tier": "T", "above": 0, "price": 10}]},
        {"fuels": [{"fuel": "Oil", "price_series": "S"}], "price_series": [{"step": "1", "S": 10}]},
    ],
)
def test_fuel_prices_and_demand_are_scaled_however_they_are_given(sheets):
    study = open_study(fuelled(**sheets))
    tables = study.tables(())
    _scale_fuel_prices(0.5, tables)
    _scale_demand(1.5, tables)
    assert epm.solve(study.case(tables, "Scaled")).npv == near(4 * 120 * 50)


def test_switching_values_take_no_solves_unasked():
    told = []
    found = epm.appraise(fuelled(), "Sun", progress=told.append)
    assert found.switching_values == near({"capex": 40 / 60}) and found.best_year is None
    assert sum("planning" in each for each in told) == 2


@pytest.mark.slow
def test_where_there_is_no_switching_value_the_range_is_given():
    tables = sunny(settings={"value_of_lost_load": "firm"}, capex=1)
    tables["plants"][0] = plant("Oil", 115, 100)
    found = epm.appraise(tables, "Sun", switching=True)
    notes = dict(found["Switching values"][["Input", "Note"]].to_numpy())
    assert notes["Demand"] == "none within -50 % to +10 %; towards +25 %, no plan was found (infeasible)"
    assert (notes["Fuel price"], notes["Delay"]) == ("no fuel has a price", "none within 2 years")
    assert [found.switching_values[key] for key in ("fuel_price", "demand", "delay")] == [None] * 3


@pytest.mark.slow
@pytest.mark.parametrize("lives", ["model years", "calendar years"])
def test_a_delay_counts_the_years_that_the_plans_count(lives, monkeypatch):
    """The model year 2035 stands for 2031 to 2035. Of the 11 years, 6.6 repay the annuities."""
    monkeypatch.setattr("epm.studies.appraisal.of_inputs", lambda *_: ())  # they would take 20 more solves
    tables = fuelled(years=[{"year": year} for year in (2030, 2035, 2040)])
    tables["plants"][1] |= {"capex": 1200, "life": 20}
    tables["settings"].append({"setting": "lives", "value": lives})
    assert epm.appraise(tables, "Sun", switching=True).switching_values["delay"] == near(11 - 6.6)


def growing(**cells):
    """Oil is needed for 0, 5, 10 and 10 MW. Against an annuity of 60, 10 MW earn -600, -100, 400 and 400."""
    demand = [{"zone": "A", "year": 2030 + at, "peak": mw} for at, mw in enumerate((100, 105, 110, 110))]
    sun = candidate("Sun", 10, capex=600, life=10) | cells
    return case(None, plant("Dam", 100), OIL, sun, years=range(2030, 2034)) | {"demand": demand}


def by_start(found):
    return {year: 1e6 * npv for year, npv in found["Start years"][["Start year", "NPV [USD million]"]].to_numpy()}


def test_the_best_year_to_start():
    found = epm.appraise(growing(), "Sun", year=2033, best_year=True)
    assert by_start(found) == near({2030: 100, 2031: 700, 2032: 800, 2033: 400})
    assert (found.best_year, found.npv) == (2032, near(400))
    assert epm.appraise(growing(capex=2000), "Sun", best_year=True).best_year is None


def test_the_best_year_keeps_to_the_projects_dates_and_intervals():
    found = epm.appraise(growing(start_year=2031, last_start_year=2031), "Sun", best_year=True)
    assert by_start(found) == near({2031: 700})
    tables = growing()
    tables["plants"].append(candidate("Sun 2", 1, capex=600, life=10, start_year=2032))
    assert by_start(epm.appraise(tables, "Sun*", best_year=True)) == near({2030: 100 - 120, 2031: 700 - 60})
    with pytest.raises(epm.InputError, match="no asset that is still to be built"):
        epm.appraise(tables, "Dam", best_year=True)


def staged(**cells):
    """Of 50 MW of sun, 40 can be used. Each saves 100 for 60 a year."""
    return case(40, OIL, candidate("Sun", 50, capex=600, life=10) | cells, years=(2030, 2031))


def test_the_rest_of_a_project_is_not_left_out_in_silence():
    found = epm.appraise(staged(), "Sun", capacity=20)
    assert found.npv == near(2 * 20 * 40) and "The other 30 MW are left out of both plans" in found.warnings[0]
    assert "a row of its own" in found.warnings[0]  # the app has no --stage
    assert "left out" not in " ".join(epm.appraise(staged(), "Sun", capacity=50).warnings)


@pytest.mark.parametrize("options", [{"method": "decompose"}, {"variant": "mip-build"}])
def test_the_rest_of_a_stage_is_a_candidate_in_both_plans(options):
    """Without the stage, the rest gives 30 MW. So the stage adds 10 MW, and takes the place of 10 of the rest."""
    found = epm.appraise(staged(unit_size=10), "Sun", capacity=20, stage=True, **options)
    assert (found.npv, found.capex) == near((2 * 10 * 40, 20 * 600)) and steps(found)
    assert net(found) == near([-12_000, *[10 * 100 + 10 * 60] * 10])
    assert found.with_project.audit == found.without_project.audit == "passed"


def test_the_best_year_of_a_stage():
    """With the stage in 2031, only 20 MW of the rest pay in 2030. That loses the 400 that the stage adds in 2031."""
    found = epm.appraise(staged(), "Sun", capacity=20, year=2031, stage=True, best_year=True)
    assert by_start(found) == near({2030: 800, 2031: 0})


def test_a_stage_of_a_line_and_of_a_battery():
    link = line(50, status="candidate", capex=600, life=10)
    tables = case({"A": 40, "B": 0}, OIL, plant("Dam", 99, zone="B"), lines=[link])
    assert epm.appraise(tables, "AB", capacity=20, stage=True).npv == near(10 * 40)
    battery = store("Battery", 50, None, status="candidate", capex=200, life=10, energy_capex=400)
    tables = case([0, 40], OIL, plant("Sun", 99, profile="Sun"), profiles={"Sun": [1, 0]})
    found = epm.appraise(tables | {"storage": [battery | {"duration": 1}]}, "Battery", capacity=20, stage=True)
    assert (found.npv, found.capex) == near((10 * 40, 20 * 600))
    with pytest.raises(epm.InputError, match="a size or a life of its own"):
        epm.appraise(tables | {"storage": [battery]}, "Battery", capacity=20, stage=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give a capacity"),
        ({"capacity": 60}, "At most 50 MW"),
        ({"capacity": 15}, "whole units of 10 MW"),
        ({"capacity": 10, "year": 2029}, "2030"),
    ],
)
def test_a_stage_that_cannot_be_built_is_refused(options, message):
    with pytest.raises(epm.InputError, match=message):
        epm.appraise(staged(unit_size=10), "Sun", stage=True, **options)


@pytest.mark.slow
def test_a_given_gap_is_kept_and_a_difference_within_it_is_marked():
    told = []
    found = epm.appraise(random_case(2), "BC", capacity=0.05, method="decompose", gap=0.05, progress=told.append)
    assert not any("again" in each for each in told) and "give a smaller gap" in found.warnings[0]
    assert found.within_gaps and "within the gaps" in found.headlines[0].remark


def test_a_search_that_has_settled_is_not_tightened(monkeypatch):
    """The relaxation builds 10.5 units, and the best plan costs 0.4 % more."""
    units = (candidate(f"Unit {size}", 1000, 90, annuity=5, unit_size=size) for size in (10, 20))
    tables = case(105, OIL, *units, candidate("Sun", 0.01, capex=1, life=1), settings={"variant": "mip-build"})
    assert not epm.solve(tables).has_settled
    monkeypatch.setattr(Gap, "ends_search", lambda gap, reached, *_, **__: reached <= gap.accepted)
    assert epm.solve(tables, method="decompose").has_settled
    told = []
    found = epm.appraise(tables, "Sun", method="decompose", progress=told.append)
    assert "has settled" in found.warnings[0] and not any("again" in each for each in told)


@pytest.mark.slow
def test_the_command_finds_the_switching_values_and_the_best_year(tmp_path):
    arguments = ["appraise", str(as_folder(fuelled(), tmp_path / "case")), "--project", "Sun", "--gap", "1e-6"]
    arguments += ["--switching", "--best-year", "-o", str(tmp_path / "a.xlsx")]
    answer = json.loads(CliRunner().invoke(app, [*arguments, "--json"]).stdout)
    assert (answer["npv"], answer["cash_flow_npv"], answer["benefit_cost_ratio"]) == near((12_800, 32_000, 100 / 60))
    assert (answer["best_year"], answer["within_gaps"], answer["bridge"]["NPV"]) == (2030, False, near(12_800))
    # The annuities of 4 years are 240 a MW, which 2.4 years of savings repay.
    expected = {"capex": 40 / 60, "fuel_price": -0.4, "demand": -0.4, "delay": 4 - 2.4}
    assert answer["switching_values"] == pytest.approx(expected, abs=5e-4)
