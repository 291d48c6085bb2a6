"""The finance statements: hand-worked figures, their audit, their inputs, and their live workbook."""

import math
import random

import numpy as np
import openpyxl
import pandas as pd
import pytest
from kit import YEAR, always, candidate, case, cell, line, near, plant, problems, solve, store
from random_cases import random_case
from recalculate import recalculate_each

import epm
from epm.audit import audit
from epm.finance.statements import Statements
from epm.results.headlines import headlines

TERMS = {"debt_share": 0.7, "interest": 0.08, "tenor": 10, "return_on_equity": 0.12}
SETTINGS = {"tariff_method": "rate base", "opening_rate_base": 0}
KES = {"local_currency": "KES", "exchange_rate": 100}
FINANCE_TABLES = ("Tariff", "Funding", "Financing", "Finance assumptions", "Finance basis")


def financed(tables, *terms, settings=None, by_year=()):
    """Adds finance inputs. The first row of terms covers all new assets."""
    rows = [TERMS | (terms[0] if terms else {}), *terms[1:]]
    sheets = {"finance_settings": [SETTINGS | (settings or {})], "financing_terms": rows}
    return tables | sheets | ({"finance_by_year": list(by_year)} if by_year else {})


def works(years=(2030, 2031), **cells):
    """A plant of 100 million, which costs 10 million a year to run, and sells 400 GWh."""
    own = {"status": "committed", "start_year": 2030, "capex": 1e6, "life": 25, "fixed_om": 1e5} | cells
    return case(400_000 / YEAR, plant("Works", 100, **own), weight=YEAR, years=years)


def path(results, column, table="Tariff"):
    rows = results[table].rename(columns=lambda header: header.partition(" [")[0])
    return rows.groupby("Calendar year")[column].sum().to_dict()


def figures(results, column, table="Tariff"):
    return list(path(results, column, table).values())


def test_the_revenue_requirement_by_rate_base_and_by_cash_needs():
    results = solve(financed(works()))
    assert figures(results, "Tariff by rate base") == near([0.05800, 0.05708])
    assert figures(results, "Tariff by cash needs") == near([0.06550, 0.06410])
    assert figures(results, "Tariff in foreign currency") == near([58.00, 57.08])
    assert results.warnings == []


@pytest.mark.parametrize(
    ("settings", "by_year"),
    [
        ({"foreign_share_of_om": 1}, [{"foreign_inflation": 0.05}, {"calendar_year": 2031, "exchange_rate": 103}]),
        ({"exchange_rate": 103}, [{"local_inflation": 0.05, "exchange_rate": 103}]),
    ],
)
def test_the_tariff_in_nominal_local_currency(settings, by_year):
    results = solve(financed(works(), settings=KES | settings, by_year=by_year))
    assert round(results["Tariff"]["Cost-reflective tariff [KES/kWh]"].iloc[1], 3) == 6.008


def test_a_weaker_currency_raises_only_the_service_of_foreign_debt():
    falling = [{"local_inflation": 0.1}]
    foreign, local = (
        solve(financed(works(), {"financed_in": name}, settings=KES, by_year=falling)) for name in ("foreign", "local")
    )
    assert figures(foreign, "Exchange rate", "Funding") == near([100, 110])
    assert figures(foreign, "Debt service") == near([1260, 12.04 * 110])
    assert figures(local, "Debt service") == near([1260, 1204])
    assert figures(foreign, "Net needs in foreign currency", "Funding") == near([100 - 70 + 12.6, 12.04])
    assert figures(local, "Net needs in foreign currency", "Funding") == near([100, 0])


def test_grace_tax_and_the_end_of_a_loan():
    terms = {"tenor": 3, "grace": 1, "tax": 0.2, "depreciation": 4}
    results = solve(financed(works(years=(2030, 2034)), terms))
    assert figures(results, "Repayment", "Funding") == near([0, 35, 35, 0, 0])
    assert figures(results, "Interest", "Funding") == near([5.6, 5.6, 2.8, 0, 0])
    assert figures(results, "Tax by rate base") == near([0.9, 0.675, 0.45, 0.225, 0])
    assert figures(results, "Tax by cash needs") == near([0, (35 + 3.6 - 25) / 4, (35 + 3.6 - 25) / 4, 0, 0])


def test_interest_during_construction_joins_the_cost_and_the_loan():
    results = solve(financed(works(lead_time=2)))
    first = 50 * 0.7 * 0.08
    second = (100 + first) * 0.7 * 0.08
    assert path(results, "Disbursement", "Funding") == near({2028: 50 + first, 2029: 50 + second, 2030: 0, 2031: 0})
    assert path(results, "Rate base of new assets")[2030] == near(100 + first + second)
    assert path(results, "Repayment", "Funding")[2030] == near(0.07 * (100 + first + second))


def test_an_ipp_earns_its_return_on_equity_and_is_not_in_the_rate_base():
    results = solve(financed(works(years=(2030, 2034), lead_time=2), {"owner": "IPP", "tenor": 3, "depreciation": 5}))
    own = results["Financing"].rename(columns=lambda header: header.partition(" [")[0])
    at_start, discount = 0.3 * own["Capex"], 1.12 ** -np.arange(len(own))
    at_end = own["Capacity payment"] - own["Interest"] - own["Repayment"] - 0.3 * own["Interest during construction"]
    assert at_end @ discount / 1.12 == near(at_start @ discount)
    assert figures(results, "Fuel and O&M of IPPs") == near([10] * 5)
    assert figures(results, "Revenue requirement") == near(figures(results, "IPP payments"))


def growing(**cells):
    """Demand is 0 in 2030 and 90 MW in 2033, which stands for 2031 to 2033."""
    new = candidate("New", 500, 10, capex=1e6, life=20) | cells
    tables = case(None, new, weight=YEAR, years=(2030, 2033), settings={"value_of_lost_load": 1e4})
    return tables | {"demand": [{"zone": "A", "year": year, "peak": peak} for year, peak in ((2030, 0), (2033, 90))]}


@pytest.mark.parametrize(
    ("cells", "spent"),
    [
        ({}, [0, 30, 30, 30]),
        ({"lead_time": 2}, [15, 30, 30, 15, 0]),
        ({"start_year": 2032}, [0, 0, 45, 45]),
        ({"status": "committed", "capacity": 90, "start_year": 2032, "lead_time": 1}, [0, 90, 0, 0]),
    ],
)
def test_capex_is_spread_over_the_span_and_the_lead_time(cells, spent):
    results = solve(financed(growing(**cells)))
    assert figures(results, "Capex at constant prices", "Funding") == near(spent)
    assert sum(spent) == near(cell(results, "Investment", "Capex"))
    assert figures(results, "Sales") == near([0, 262.8, 525.6, 788.4])


@pytest.mark.parametrize(
    ("cells", "fuel", "om"),
    [
        ({}, [10, 9, 8, 7, 6], [0, 0.11, 0.22, 0.33, 0.44]),
        ({"start_year": 2034}, [10, 10, 10, 10, 6], [0, 0, 0, 0, 0.44]),
        ({"start_year": 2033}, [10, 10, 10, 8, 6], [0, 0, 0, 0.22, 0.44]),
        ({"status": "committed", "start_year": 2031}, [10, 6, 6, 6, 6], [0, 0.44, 0.44, 0.44, 0.44]),
    ],
)
def test_a_plant_saves_fuel_and_is_paid_only_once_it_is_in_service(cells, fuel, om):
    dam = candidate("Dam", 40, 1, capex=1e5, life=20, fixed_om=1e4, start_year=2031) | cells
    gas = plant("Gas", 100, fuel="Gas", heat_rate=10)
    tables = case(100, gas, dam, weight=1000, years=(2030, 2034), fuels=[{"fuel": "Gas", "price": 10}])
    results = solve(financed(tables, {"owner": "IPP"}))
    assert figures(results, "Fuel") == near(fuel)
    assert figures(results, "Fuel and O&M of IPPs") == near(om)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (financed(works(), by_year=[{"tariff": 6}]), "is 6 in 2030, where the cost-reflective tariff is 0.058."),
        (financed(works(), settings=KES, by_year=[{"tariff": 0.06}]), "in the local currency for a kWh"),
        (financed(works(), by_year=[{"network_costs": 1.1e6, "tariff": 0.06}]), "comes to 10,000 times"),
        (financed(works(), by_year=[{"retail_costs": 50}]), "Retail costs on Finance by year"),
        (financed(works(), settings={"opening_equity": 1e8, "return_on_opening_equity": 0.1}), "Type it in millions"),
        (financed(works()) | {"existing_debt": [always(20)]}, "Existing debt is at most 20 a year."),
    ],
)
def test_an_amount_in_the_wrong_unit_has_a_warning(tables, message):
    (found,) = solve(tables).warnings
    assert message in found


def test_losses_are_counted_once_and_the_subsidy_fills_the_gap():
    tables = works() | {"zones": [{"zone": "A", "grid_losses": 0.1}]}
    years = [
        {"calendar_year": 2030, "total_losses": 0.2, "collection": 0.5, "tariff": 0.1, "retail_costs": 0.01},
        {"calendar_year": 2031, "total_losses": 0.05, "collection": 1, "network_costs": 2},
    ]
    results = solve(financed(tables, by_year=years))
    assert figures(results, "Sales") == near([440 * 0.8, 400])
    assert figures(results, "Subsidy") == near([23.2 + 2 + 3.52 - 17.6, 0])
    assert figures(results, "Surplus") == near([0, 40 - 22.832 - 2 - 4])
    assert "below the plan's own losses in 2031" in results.warnings[0]
    shown = {line.name: line[1:3] for line in headlines(results)}
    assert all("as solved" in line[3] for line in headlines(results) if line.name == "Subsidy")
    assert shown["Subsidy"] == (near(11.12), "USD million")
    assert shown["Cost-reflective tariff"] == (near(28.72 / 176), "USD/kWh")


def test_existing_assets_contracts_and_penalties():
    tables = case(
        120,
        plant("Old", 50, 10),
        plant("Private", 40, 1, fuel="Gas", heat_rate=10),
        weight=1000,
        years=(2030, 2032),
        fuels=[{"fuel": "Gas", "price": 5}],
        power_contracts=[{"plant": "Private", "capacity_payment": 1e5}],
        import_contracts=[
            {
                "contract": "North",
                "zone": "A",
                "status": "existing",
                "capacity": 10,
                "price": 60,
                "capacity_charge": 1e4,
            }
        ],
        existing_debt=[{"2030": 3e6, "2031": 5e6, "2032": 0}],
    )
    opening = {"opening_rate_base": 20, "remaining_life": 2, "return_on_opening_rate_base": 0.1}
    rows = {"asset": "Private", "owner": "IPP"}, {"fuel": "Gas", "foreign_share": 0.25}
    results = solve(financed(tables, {}, *rows, settings=opening))
    operating = 0.5 + (4 + 2.04) + 0.7
    assert results.penalties > 0 and figures(results, "Sales") == near([100] * 3)
    assert figures(results, "IPP payments") == near([6.04] * 3)
    assert figures(results, "Requirement by rate base") == near([operating + 12, operating + 11, operating])
    assert figures(results, "Requirement by cash needs") == near([operating + 3, operating + 5, operating])
    assert figures(results, "For fuel", "Funding") == near([0.5] * 3)


@pytest.mark.parametrize(
    ("cells", "annuities"),
    [
        ({"capex": None, "annuity": 5e4}, [5, 5, 5]),
        ({"start_year": 2028}, [4, 4, 4]),
        ({"life": 2, "renews": True}, [0, 0, 50]),
    ],
)
def test_an_annuity_with_no_capex_in_the_study_is_paid_as_it_is(cells, annuities):
    results = solve(financed(works(years=(2030, 2031, 2032), **cells)))
    assert figures(results, "Annuities") == near(annuities)
    assert any("pays their annuities" in warning for warning in results.warnings)


def two_countries():
    plants = plant("Cheap", 200, 10), plant("Dear", 200, 50, zone="B")
    link = line(20, status="committed", capex=1e6, life=20, fixed_om=1e4)
    return case({"A": 50, "B": 50}, *plants, weight=1000, lines=[link])


def test_a_country_pays_for_its_trade_and_for_half_of_a_line():
    results = solve(financed(two_countries(), settings={"country": "B"}))
    assert figures(results, "Imports less exports") == near([20 * 30 / 1000])
    assert figures(results, "O&M") == near([1.5 + 0.1])
    assert figures(results, "Capex at constant prices", "Funding") == near([10])
    assert "financed as one utility" in " ".join(problems(financed(two_countries()), "warning"))
    cut = solve(epm.read(financed(two_countries(), settings={"country": "B"}), zones="A"))
    assert cut["Tariff"].empty and any("so is its finance" in warning for warning in cut.warnings)


def test_one_tariff_serves_the_mean_of_the_hydro_conditions():
    conditions = [
        {"condition": "Dry", "probability": 0.5, "plant": "Dam", "factor": 0.5},
        {"condition": "Wet", "probability": 0.5},
    ]
    plants = plant("Dam", 100), plant("Gas", 100, fuel="Gas", heat_rate=10)
    tables = case(100, *plants, weight=1000, hydro_conditions=conditions, fuels=[{"fuel": "Gas", "price": 10}])
    results = solve(financed(tables, by_year=[{"tariff": 0.02}]))
    assert figures(results, "Cost-reflective tariff") + figures(results, "Subsidy") == near([0.025, 0.5])
    assert figures(results.conditions["Dry"], "Subsidy") == near([3])


@pytest.mark.parametrize("seed", range(2))
def test_finance_changes_no_plan_and_passes_its_audit(seed):
    tables = random_case(seed)
    with_finance = financed(tables, {"depreciation": 7}, settings=KES, by_year=[{"local_inflation": 0.07}])
    without, results = solve(tables), solve(with_finance)
    assert results.npv == near(without.npv) and len(results["Tariff"])
    assert all(without[name].empty for name in FINANCE_TABLES)


@pytest.mark.parametrize("settings", [{}, {"lives": "calendar years"}, {"foresight": 1}])
def test_a_held_plan_has_the_same_finance(settings):
    tables = financed(growing(lead_time=1))
    tables["settings"] += [{"setting": name, "value": value} for name, value in settings.items()]
    results = solve(tables)
    held = solve(tables, plan=results)
    assert figures(results, "Capex at constant prices", "Funding") == near([30, 30, 30, 0])
    assert figures(held, "Revenue requirement") == near(figures(results, "Revenue requirement"))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (financed(works(), by_year=[{"calendar_year": 2040, "tariff": 0.06}]), "begins after the study"),
        (
            financed(works(), {"owner": "IPP"}) | {"power_contracts": [{"plant": "Works", "capacity_payment": 1e5}]},
            "pays Works both this and",
        ),
    ],
)
def test_doubtful_finance_inputs_are_warned_of(tables, message):
    (found,) = solve(tables).warnings
    assert message in found


@pytest.mark.parametrize("seed", range(2))
def test_whole_units_are_financed_in_full(seed):
    unit = random.Random(seed).choice([20, 35, 50, 70])
    results = solve(financed(growing(unit_size=unit, whole_units="yes"), {"depreciation": 10}), variant="mip-build")
    built = math.ceil(90 / unit) * unit
    assert figures(results, "Capex at constant prices", "Funding") == near([0, *[built / 3] * 3])
    assert figures(results, "Depreciation") == near([0, built / 30, built / 15, built / 10])


def test_picked_days_give_the_tariff_of_the_whole_year():
    draw = random.Random(0)
    shapes = [[draw.uniform(20, 90) for _ in range(2)] for _ in range(2)]
    stamps = pd.date_range("2030-01-01", periods=730, freq="12h")
    load = [{"time": stamp, "A": shapes[at // 2 % 2][at % 2]} for at, stamp in enumerate(stamps)]
    tables = financed(works(variable_om=20)) | {"demand_by_step": load}
    del tables["time"]
    energy = 12 * sum(row["A"] for row in load)
    results = solve(epm.pick_days(tables, 2).case)
    assert figures(results, "Tariff in foreign currency") == near([20 + cost / energy for cost in (23.2e6, 22.832e6)])


@pytest.mark.parametrize("stage", [False, True])
def test_finance_changes_no_appraisal(stage):
    draw = random.Random(stage)
    tables = growing(technology="Gas", capex=draw.uniform(5e5, 2e6))
    tables["plants"].append(plant("Oil", 200, draw.uniform(100, 200)))
    with_finance = financed(tables, {}, {"technology": "Gas", "owner": "IPP"}, {"asset": "New", "tenor": 5})
    plain, found = (epm.appraise(each, "New", capacity=60, year=2033, stage=stage) for each in (tables, with_finance))
    assert (found.npv, found.rate_of_return) == near((plain.npv, plain.rate_of_return))
    assert not any("audit" in warning for warning in found.warnings)


@pytest.fixture(scope="module")
def built():
    read = epm.read(financed(works(lead_time=1)))
    return read, solve(read)


@pytest.mark.parametrize(
    ("table", "column", "check"),
    [
        ("Funding", "Loans to the utility", "Sources and uses"),
        ("Financing", "Equity paid in", "Sources and uses"),
        ("Financing", "Repayment", "New debt"),
        ("Financing", "Interest", "New debt"),
        ("Funding", "Capex at constant prices", "covers the plan's"),
        ("Tariff", "Fuel", "meet the requirement"),
    ],
)
def test_the_audit_finds_a_wrong_figure(built, table, column, check):
    read, results = built
    spoilt = results[table].copy()
    spoilt[f"{column} [USD million]"] += 1
    failures = audit(read, {**results.tables, table: spoilt}, results.npv, "lp").failures
    assert any(check in failure for failure in failures)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (financed(works(), {"interest": 8}), "For 8 %, type 8%"),
        (financed(works(), {"interest": None}), "No Interest is given for Works."),
        (financed(works(), {"grace": 10}), "leaves none of the Tenor"),
        (financed(works(), {"tenor": 7.5}), "Round it to whole years."),
        (financed(works(), {"tenor": 1e9}), "Type 200 or less."),
        (financed(works(), settings={"local_currency": "KES"}), "KES has no Exchange rate."),
        (financed(works(), settings={"exchange_rate": 100}), "no Local currency"),
        (financed(works(), settings={"opening_rate_base": 5, "remaining_life": 9}), "needs a Return on opening"),
        (financed(works(), settings={"price_year": 2090}), "far from the years"),
        (financed(works(), settings=KES, by_year=[{"calendar_year": 2030, "exchange_rate": 90}]), "one rate"),
        (financed(works(), by_year=[{"tariff": 1}, {"calendar_year": 2031, "tariff": 2}]), "both for all years"),
        (works() | {"financing_terms": [TERMS]}, "Finance settings has no row"),
        (works() | {"finance_settings": [SETTINGS]}, "No financing terms are given for Works."),
    ],
)
def test_bad_finance_inputs_are_refused(tables, message):
    (found,) = problems(tables)
    assert message in found


@pytest.mark.parametrize(("status", "warnings"), [("existing", 1), ("candidate", 0), ("excluded", 0)])
def test_terms_for_a_technology_with_nothing_new_have_a_warning(status, warnings):
    tables = financed(works(), {}, {"technology": "Solar", "owner": "IPP"})
    tables["plants"].append(plant("Park", 1, status=status, technology="Solar", capex=1e6, life=20))
    assert sum("so this row has no effect" in found for found in problems(tables, "warning")) == warnings


def test_a_scenario_leaves_blank_what_is_interpolated_or_inherited():
    years = [{"calendar_year": 2030, "local_inflation": 0.05}, {"calendar_year": 2031, "tariff": 9}]
    tables = financed(works(), {"tax": 0.1}, {"asset": "Works", "tenor": 5}, settings=KES, by_year=years)
    doubled = ("Finance by year", "Local inflation"), ("Financing terms", "Tax")
    changes = [
        {"scenario": "S", "change": "scale", "sheet": sheet, "column": name, "value": 2} for sheet, name in doubled
    ]
    results = solve(epm.read(tables | {"scenarios": changes}, scenario="S"))
    assert figures(results, "Exchange rate", "Funding") == near([100, 110])
    assert figures(results, "Tax by rate base")[0] == near(90)


def test_hundreds_of_assets_share_the_accounts_of_their_terms():
    own = {"status": "committed", "capex": 1e6, "life": 20, "technology": "Solar"}
    tables = case(
        100, *(plant(f"Park {n}", 1, n, **own) for n in range(200)), plant("Out", 1, **own | {"status": "excluded"})
    )
    results = solve(financed(tables, {}, {"asset": "Park 7", "interest": 0.03}, {"asset": "Out", "tenor": 5}))
    assert list(results["Financing"]["Group"]) == ["Solar", "Park 7"]


def study(interest=0.08, tenor=10, inflation=0.06, rate=100, later_rate=None, method="rate base", currency="foreign"):
    """A case that has every line of the statements."""
    tables = growing(lead_time=2, fuel="Gas", heat_rate=8) | {"fuels": [{"fuel": "Gas", "price": 5}]}
    tables["years"].append({"year": 2038})
    tables["plants"].append(plant("=Sun", 20, 2, status="committed", start_year=2032, capex=8e5, life=5, lead_time=1))
    tables["storage"] = [store("Cells", 5, 10, status="committed", capex=2e5, life=3, renews=True)]
    tables["existing_debt"] = [always(2e6)]
    terms = {
        "interest": interest,
        "tenor": tenor,
        "grace": 1,
        "tax": 0.3,
        "foreign_share": 0.6,
        "financed_in": currency,
    }
    ipp = {"asset": "=Sun", "owner": "IPP", "interest": 0.09, "tenor": 3, "financed_in": "foreign"}
    cells = ipp | {"asset": "Cells", "owner": "utility"}
    opening = {"opening_rate_base": 900, "remaining_life": 4, "return_on_opening_rate_base": 0.1}
    years = [
        {"local_inflation": inflation, "foreign_inflation": 0.02, "total_losses": 0.1, "network_costs": 50},
        {"calendar_year": 2032, "tariff": 9, "exchange_rate": later_rate},
    ]
    settings = KES | opening | {"exchange_rate": rate, "tariff_method": method, "price_year": 2030}
    return financed(tables, terms, ipp, cells, settings=settings, by_year=years)


def assert_same_figures(book, results):
    for page in Statements(results.tables).pages:
        rows = list(book[page.name].values)
        for own in page.lines:
            found = rows[own.row - 1][2 : 2 + len(own.values) - page.first]
            blank = 0 if own.style == "optional input" else math.nan
            found = [blank if value in (None, "") else value for value in found]
            assert found == pytest.approx(own.values[page.first :], rel=1e-9, abs=1e-7, nan_ok=True), own.label


@pytest.mark.slow
def test_libreoffice_gives_the_same_figures_also_after_inputs_are_changed(tmp_path):
    results = solve(study())
    workbook = epm.write(results, tmp_path / "plan.xlsx")
    cached = openpyxl.load_workbook(workbook, data_only=True)
    assert_same_figures(cached, results)
    assert_same_figures(cached, epm.load(workbook)["plan"])
    rows = {row[0].value: row for row in cached["Finance inputs"].iter_rows()}
    assert rows["=Sun"][0].data_type == "s"
    terms = {each.value: at for at, each in enumerate(rows["Terms of new projects"])}
    years = {each.value: at for at, each in enumerate(rows["Calendar year"]) if isinstance(each.value, int)}
    changes = {
        rows["Other"][terms["Interest"]]: 0.11,
        rows["Other"][terms["Tenor"]]: 4,
        rows["Other"][terms["Financed in foreign currency"]]: 0,
        rows["Exchange rate in the price year"][2]: 120,
        rows["Exchange rate, if given"][years[2032]]: 200,
        rows["Tariff by cash needs (1) or by rate base (0)"][2]: 1,
        **{rows["Local inflation"][at]: 0.12 for at in years.values()},
    }
    same, changed = recalculate_each(workbook, [{}, {f"Finance inputs!{c.coordinate}": v for c, v in changes.items()}])
    assert_same_figures(same, results)
    assert_same_figures(changed, solve(study(0.11, 4, 0.12, 120, 200, "cash needs", "local")))
