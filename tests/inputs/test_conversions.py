"""A header in another unit is converted if it has one meaning, and is refused if not."""

import pytest
from kit import always, candidate, case, near, npv, plant, problems

import epm
from epm.api.sources import open_study
from epm.inputs.base.report import Report
from epm.inputs.base.units import Units
from epm.schema import SHEETS
from epm.schema.columns import Kind, number
from epm.schema.settings import SETTING_ROWS

GJ = 1.05505585262  # in one MMBtu
GAS = [{"fuel": "Gas", "price": 5}]


def read_unit(written, unit, *units):
    report = Report()
    return Units(*units).conversion(written, number("X", unit, ""), ("S", "A1"), report), report.problems


@pytest.mark.parametrize(
    ("unit", "factors"),
    [
        ("MW", {"kW": 1e-3, "KW": 1e-3, "GW": 1e3, "MWe": 1}),
        ("$/MW", {"$/kW": 1e3, "USD per kW": 1e3, "US$/W": 1e6, "k$/MW": 1e3, "$'000/MW": 1e3, "$m/GW": 1e3}),
        ("$", dict.fromkeys(("$m", "$M", "M$", "m$", "$MM", "MUSD", "US$ million", "million dollars"), 1e6)),
        ("$/MW-year", {"$/kW-year": 1e3, "$/kW/yr": 1e3, "$/kWyr": 1e3, "$/(kW·a)": 1e3, "$/year/kW": 1e3}),
        ("$/MW-year", {"$/kW-month": 12e3, "$/MW-day": 365, "$/kW p.a.": 1e3}),
        ("$/MWh", {"c/kWh": 10, "C/KWH": 10, "US cents/kWh": 10, "¢/kWh": 10, "mills/kWh": 1, "$/kWh": 1e3}),
        ("GWh", {"TWh": 1e3, "MWh": 1e-3, "GWh/year": 1, "TJ": 1 / 3.6, "ktoe": 11.63}),
        ("t/year", {"Mt": 1e6, "MtCO₂/yr": 1e6, "kt": 1e3, "million tonnes": 1e6, "t/day": 365}),
        ("$/t", {"$/kg": 1e3, "$/tCO2": 1, "$/short ton": 1 / 0.90718474}),
        ("t/MWh", {"g/kWh": 1e-3, "lb/MWh": 0.45359237e-3}),
        ("{fuel}/MWh", {"Btu/kWh": 1e-3, "kcal/kWh": 4.1868e-3 / GJ, "GJ/MWh": 1 / GJ, "kJ/kWh": 1e-3 / GJ}),
        ("$/{fuel}", {"$/GJ": GJ, "c/therm": 0.1, "$/MWh_th": GJ / 3.6, "$/Gcal": GJ / 4.1868}),
        ("t/{fuel}", {"kg/MMBtu": 1e-3, "kgCO2/GJ": GJ / 1e3, "t/TJ": GJ / 1e3}),
        ("{fuel}/year", {"PJ": 1e6 / GJ, "million MMBtu": 1e6, "MMBtu/day": 365}),
        ("years", {"months": 1 / 12}),
        ("h", {"min": 1 / 60, "days": 24}),
        ("weeks/year", {"days/year": 1 / 7}),
        ("$/MW-km", {"$/MW-mile": 1 / 1.609344}),
        ("local/kWh", {"local/MWh": 1e-3}),
    ],
)
def test_the_factors(unit, factors):
    assert {written: read_unit(written, unit)[0].factor for written in factors} == pytest.approx(factors, rel=1e-12)


@pytest.mark.parametrize(
    ("unit", "refused", "words"),
    [
        ("t/year", ("MT", "mt", "MT/year"), "Write t or Mt"),
        ("$/t", ("$/ton",), "metric or short"),
        ("$/{fuel}", ("$/MBtu", "$/mbtu"), "kBtu or MMBtu"),
        ("$/{fuel}", ("$/t", "$/litre", "$/Mcf"), "heat content"),
        ("$/{fuel}", ("$/MWh",), "MWh_th"),
        ("$/MWh", ("$/GJ",), "by the output"),
        ("$/MWh", ("m$/kWh",), "mills or millions"),
        ("$", ("billions USD", "Billions $"), "milliards"),
        ("$/MWh", ("EUR/MWh", "€/kWh", "R$/MWh", "C$/MWh", "p/kWh", "€ct/kWh"), "does not convert currencies"),
        ("$/MW-year", ("$/MWh", "$/kW", "$/kW-h", "%"), ""),
        ("$/MW", ("$/kWh", "$/kW-year", "$", "/kW", "2020 $/kW", "$/kWp", "$/kW and $/MW", "10**9**9"), ""),
        ("MW", ("MWh", "MVA", "GWh/year", "MWs"), ""),
        ("GWh/year", ("MW",), ""),
        ("t", ("Mt/year", "m t", "tC"), ""),
        ("MW/year", ("GW",), ""),
        ("days/year", ("h/year",), ""),
        ("h/year", ("days/year",), ""),
        ("local million", ("$ million",), ""),
    ],
)
def test_what_is_in_doubt_is_refused(unit, refused, words):
    for written in refused:
        conversion, (error,) = read_unit(written, unit)
        assert (conversion, error.level) == (None, "error"), written
        assert words in error.message and "Give the values in" in error.remedy, written


@pytest.mark.parametrize(
    ("currency", "written", "factor"),
    [
        ("EUR", "€/kWh", 1e3),
        ("EUR", "ct/kWh", 10),
        ("EUR", "$/kWh", 1e3),
        ("GBP", "p/kWh", 10),
        ("KES", "KES/kWh", 1e3),
        ("USD 2024", "USD/kWh", 1e3),
        *(("EUR", written, None) for written in ("USD/kWh", "US$/kWh", "USc/kWh", "mills/kWh")),
        ("KES", "c/kWh", None),
        ("USD 2024", "USD 2020/kWh", None),
        ("kUSD", "k$/MWh", None),
    ],
)
def test_money_is_converted_only_within_the_currency_of_the_case(currency, written, factor):
    conversion, _ = read_unit(written, "$/MWh", currency)
    assert (conversion and conversion.factor) == factor


def test_a_dollar_sign_that_is_taken_for_another_currency_gets_a_warning():
    levels = {("XOF", "$/kW"): "warning", ("XOF", "XOF/kW"): "note", ("USD", "$/kW"): "note", ("R$", "R$/kW"): "note"}
    assert {key: read_unit(key[1], "$/MW", key[0])[1][0].level for key in levels} == levels


def test_electric_output_is_not_taken_for_fuel():
    assert read_unit("kWhe/kWh", "{fuel}/MWh")[0] is None
    assert read_unit("$/MWhe", "$/{fuel}", "USD", "MWh")[0] is None
    assert read_unit("kWh/kWhe", "{fuel}/MWh", "USD", "GJ")[0].factor == pytest.approx(3.6)


def test_pint_reads_every_unit_as_it_is_meant():
    sizes = {
        "MW": {"W": 1e-6, "kW": 1e-3, "GW": 1e3, "TW": 1e6},
        "MWh": {"Wh": 1e-6, "kWh": 1e-3, "GWh": 1e3, "TWh": 1e6, "GWh_th": 1e3},
        "GJ": {
            "J": 1e-9,
            "kJ": 1e-6,
            "MJ": 1e-3,
            "TJ": 1e3,
            "PJ": 1e6,
            "Mcal": 4.1868e-3,
            "toe": 41.868,
            "Mtoe": 41.868e6,
        },
        "MMBtu": {"Btu": 1e-6, "kBtu": 1e-3, "TBtu": 1e6, "Dth": 1, "therms": 0.1},
        "t": {"g": 1e-6, "kg": 1e-3, "kt": 1e3, "Mt": 1e6, "Gt": 1e9, "metric tons": 1},
        "h": {"s": 1 / 3600, "weeks": 168, "years": 8760},
        "MWs": {"GWs": 1e3},
    }
    for unit, own in sizes.items():
        assert {written: read_unit(written, unit)[0].factor for written in own} == pytest.approx(own, rel=1e-12)


def test_no_column_fails_on_a_unit_that_is_not_its_own():
    columns = [*SETTING_ROWS, *(column for sheet in SHEETS for column in (*sheet.columns, sheet.value) if column)]
    for column in {(column.unit, column.kind): column for column in columns}.values():
        for written in ("kW", "$/kW", "%", "GJ", "months", "(", "//"):
            report = Report()
            found = Units().conversion(written, column, ("S", "A1"), report)
            assert not found or column.kind is Kind.NUMBER
            assert report.problems or Units().is_own(written, column)


def in_both_units():
    """Returns one case in the template's units, and in others."""
    gas = {"plant": "Gas", "zone": "A", "status": "candidate", "fuel": "Gas", "life": 20}
    own = case(
        100,
        gas | {"capacity": 200, "capex": 1_100_000, "variable_om": 3, "heat_rate": 7.2},
        weight=8760,
        settings={"value_of_lost_load": 2000, "capital_limit": 5e8},
        fuels=[{"fuel": "Gas", "price": 5, "co2": 0.053}],
        co2_caps=[{2030: 300_000}],
        by_year=[{"name": "Gas", "column": "Fixed O&M", 2030: 25_000}],
    )
    return own, own | {
        "plants": [
            gas
            | {"Capacity (GW)": 0.2, "Capex [$/kW]": "$1100", "Variable O&M [c/kWh]": 0.3, "Heat rate [Btu/kWh]": 7200}
        ],
        "settings": [
            {"setting": "Discount rate", "value": 0},
            {"setting": "Value of lost load", "value": 2, "unit": "$/kWh"},
            {"setting": "Capital limit [$m]", "value": 500},
        ],
        "demand_by_step": [{"A [kW]": 100_000}],
        "fuels": [{"fuel": "Gas", "Price [c/therm]": 50, "CO2 [kg/MMBtu]": 53}],
        "co2_caps": [{"2030 [Mt]": 0.3}],
        "by_year": [{"name": "Gas", "column": "Fixed O&M [$/kW-year]", 2030: 25}],
    }


def test_a_case_in_other_units_costs_the_same_and_has_a_note_on_each():
    own, other = in_both_units()
    assert npv(other) == near(npv(own)) and not problems(other, "warning")
    notes = [note for note in problems(other, "note") if "is converted" in note]
    assert len(notes) == 11 and any("Capex is converted: 1 $/kW is 1,000 $/MW." in note for note in notes)


@pytest.mark.parametrize("typed", [40, 0.4, "40%", "40"])
def test_an_efficiency_stands_for_a_heat_rate(typed):
    gas = plant("Gas", 9, fuel="Gas") | {"Heat rate [%]": typed}
    assert npv(case(1, gas, fuels=GAS, settings={"fuel_unit": "GJ"})) == near(5 * 9)


def changed(kind, value, column, **more):
    return [{"scenario": "S", "change": kind, "value": value, "column": column, "name": "Gas"} | more]


@pytest.mark.parametrize(
    ("kind", "value", "column", "cost"),
    [
        ("set", 2, "Variable O&M [c/kWh]", 20 + 50),
        ("add", 2, "Variable O&M [c/kWh]", 23 + 50),
        ("scale", 2, "Variable O&M [c/kWh]", 6 + 50),
        ("set", 50, "Heat rate [%]", 3 + 5 * 2 * 3.6 / GJ),
    ],
)
def test_a_scenario_states_its_unit_after_the_column(kind, value, column, cost):
    gas = plant("Gas", 9, 3, fuel="Gas", heat_rate=10)
    tables = case(1, gas, fuels=GAS, scenarios=changed(kind, value, column))
    assert npv(epm.read(tables, scenario="S")) == near(cost)


def test_each_point_of_a_sweep_is_converted():
    sweep = {"sweep": "S", "change": "set", "column": "Variable O&M [c/kWh]", "name": "Gas", "values": "1 to 2 by 1"}
    study = open_study(case(1, plant("Gas", 9), sweeps=[sweep]))
    assert [npv(study.varied(each)) for each in study.chosen()[1:]] == near([10, 20])


def per_kw(capex, **sheets):
    return case(1, candidate("Gas", 9, life=20) | {"Capex [$/kW]": capex, "Fixed O&M [$/kW-year]": 20}, **sheets)


def by_efficiency(efficiency, **sheets):
    return case(1, plant("Gas", 9, fuel="Gas") | {"Heat rate [%]": efficiency}, fuels=GAS, **sheets)


@pytest.mark.parametrize(
    ("tables", "level", "words"),
    [
        (
            per_kw(900_000),
            "warning",
            "The cell has 900,000 $/kW, which is 900,000,000 $/MW. Check that it is given in $/kW.",
        ),
        (per_kw(-2), "error", "The cell has -2 $/kW, which is -2,000 $/MW."),
        (per_kw(1e18), "error", "is too large"),
        (per_kw("5%"), "error", "it is not a share"),
        (per_kw(900, scenarios=changed("set", 800, "Capex")), "error", "type Capex [$/kW] or Capex [$/MW]"),
        (per_kw(900, by_year=[always(30, name="Gas", column="Fixed O&M")]), "error", "is in doubt"),
        (by_efficiency(140), "error", "The efficiency is 140 %"),
        (by_efficiency(0), "error", "leave the cell blank"),
        (by_efficiency(3), "warning", "The cell has an efficiency of 3 %"),
        (by_efficiency(40, scenarios=changed("add", 2, "Heat rate [%]")), "error", "can only be set"),
        (
            by_efficiency(40, by_year=[always(40, name="Gas", column="Heat rate [%]", growth=0.01)]),
            "error",
            "Growth could be",
        ),
        (case(1, plant("Gas", 9, efficiency=0.4)), "warning", "head it Heat rate [%]"),
        (case(1, plant("Gas", 9), co2_caps=[{"2030 [Mt]": 3, 2035: 2}]), "error", "End its header with [Mt]"),
        (per_kw(900) | {"settings": [{"setting": "Capital limit [$m]", "value": 5, "unit": "$"}]}, "error", "both in"),
        (
            by_efficiency(40, settings={"fuel_unit": "GJ"}) | {"fuels": [{"fuel": "Gas", "Price [$/MMBtu]": 5}]},
            "warning",
            "The Fuel unit is GJ",
        ),
        (
            by_efficiency(
                40,
                price_series=[{"X": 5}],
                fuel_prices=[{"fuel": "Gas", "price_series": "X"}, {"fuel": "Gas", "zone": "A", "2030 [$/GJ]": 4}],
            ),
            "warning",
            "The series X is read in $/MMBtu",
        ),
    ],
)
def test_nothing_is_converted_wrongly_in_silence(tables, level, words):
    assert words in " ".join(problems(tables, level))


def test_a_factor_needs_no_unit_and_a_word_is_not_converted():
    caps = [{"2030 [Mt]": "none", "2035 [Mt]": 2}]
    assert not problems(per_kw(900, scenarios=changed("scale", 2, "Capex"), co2_caps=caps))
