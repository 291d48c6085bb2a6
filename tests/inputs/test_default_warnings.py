"""Defaults that mislead. Each draws a warning, and a near case in which it is harmless draws none."""

import openpyxl
import pytest
from kit import always, candidate, case, cell, day, line, near, plant, problems, solve, store

import epm
from epm.examples import EXAMPLES, TEMPLATE

GAS = plant("Gas", 80, 40)
YEARS = (2030, 2035, 2040)
MARGIN = [always(0.25)]
BURNER = plant("Gas", 80, fuel="LNG", heat_rate=8)


def study(*plants, demand=80, time=None, years=YEARS, **sheets):
    """Returns a case with 80 MW of demand, which Gas just meets."""
    return case(demand, GAS, *plants, time=time or day(24, 365), years=years, **sheets)


def new_store(**cells):
    return store("Cells", None, None, status="candidate", annuity=20_000, energy_annuity=9000) | cells


def reservoir(inflow):
    sheets = {"storage": [store("Lake", 60, 9000)], "reservoirs": [{"store": "Lake"}], "inflows": [{"Lake": inflow}]}
    return study(planning_reserve=MARGIN, **sheets)


def dam_by_season(low, high):
    time = day(24, 165, season="Low") + day(24, 200, season="High")
    rows = [{"plant": "Dam", "Low": low, "High": high}]
    return study(plant("Dam", 60), demand=[50] * 24 + [80] * 24, time=time, availability=rows, planning_reserve=MARGIN)


def solar_beside_a_larger_zone(area):
    """The system peaks in the sun, and zone A after dark."""
    demand, sun = {"A": [40] * 12 + [80] * 12, "B": [300] * 12 + [100] * 12}, {"Sun": [0.8] * 12 + [0] * 12}
    plants = plant("Solar", 60, profile="Sun"), plant("Coal", 300, 20, zone="B")
    return study(*plants, demand=demand, profiles=sun, planning_reserve=[always(0.25, zone=area)])


def tower(hours):
    field = {"plant": "Tower", "profile": "Sun", "turbine_efficiency": 0.4, "solar_multiple": 2, "store_hours": hours}
    return study(plant("Tower", 60), solar_thermal=[field], profiles={"Sun": 0.5}, planning_reserve=MARGIN)


def aged(**cells):
    return study(plant("Mill", 9, technology="Hydro", **cells), technologies=[{"technology": "Hydro", "life": 40}])


def forecast(*rows, **sheets):
    return study(demand=None, **sheets) | {"demand": [{"zone": "A"} | row for row in rows]}


def peaks(*points):
    return [{"year": year, "peak": peak} for year, peak in points]


def fuel_prices(prices, burner=BURNER):
    return study(fuels=[{"fuel": "LNG"}], fuel_prices=[{"fuel": "LNG"} | prices]) | {"plants": [burner]}


def heat(demand):
    boiler = {"converter": "Boiler", "zone": "A", "status": "existing", "capacity": 9, "makes": "Heat", "efficiency": 1}
    rows = [{"carrier": "Heat", "zone": "A"} | demand]
    return study(carriers=[{"carrier": "Heat"}], converters=[boiler], carrier_demand=rows)


def by_calendar(asset):
    return study(asset, settings={"lives": "calendar years"})


def with_target(**cells):
    return study(plant("Wind", 9, profile="W", **cells), profiles={"W": 0.3}, renewable_targets=[always(0.02)])


def two_seasons(**cells):
    time = day(24, 165, season="Low") + day(24, 200, season="High")
    return study(time=time, storage=[store("Cavern", 5, 2000) | cells])


def with_margin(*plants, penalty=None, **sheets):
    return study(*plants, planning_reserve=MARGIN, settings={"planning_reserve_penalty": penalty}, **sheets)


def in_currency(currency, *plants, settings=None, **sheets):
    return study(*plants, settings={"currency": currency} | (settings or {}), **sheets)


NEW = candidate("New", None, 60, annuity=90_000)
EXPENSIVE = NEW | {"fixed_om": 30_000}
KINDS = {
    "low availability": (
        "plants!G3: Capacity credit is blank, so the planning reserve counts on Dam for over twice",
        with_margin(plant("Dam", 60, availability=0.2, capacity_credit=None)),
        with_margin(plant("Dam", 60, availability=0.8)),
        with_margin(plant("Dam", 60, availability=0.2, capacity_credit=1)),
        with_margin(plant("Dam", 60, availability=0.2), capacity_credits=[always(0.9, plant="Dam")]),
        with_margin(plant("Dam", 60, availability=0.2), plant("Spare", 20, 90)),
        study(plant("Dam", 60, availability=0.2)),
    ),
    "dry at the peak": ("counts on Dam for over twice", dam_by_season(0.9, 0.1), dam_by_season(0.1, 0.9)),
    "dark at its own peak": ("counts on Solar", solar_beside_a_larger_zone("A"), solar_beside_a_larger_zone("B")),
    "short storage": (
        "counts on Cells in full, though the storage may last for under 4 hours",
        with_margin(storage=[store("Cells", 30, 45)]),
        with_margin(storage=[store("Cells", 30, 120)]),
    ),
    "storage that the plan may keep short": (
        "counts on Cells in full",
        with_margin(storage=[new_store()]),
        with_margin(storage=[new_store(least_duration=4)]),
    ),
    "little inflow": ("counts on Lake in full, though the inflow", reservoir(3), reservoir(40)),
    "solar thermal": ("counts on Tower in full", tower(0), tower(8)),
    "penalty below the candidate": (
        "Planning reserve penalty is 100,000, and a firm MW of New, the cheapest that is left to meet the margin, "
        "costs 120,000 a year",
        with_margin(EXPENSIVE),
        with_margin(NEW),
        with_margin(EXPENSIVE, penalty=130_000),
        with_margin(EXPENSIVE, penalty="firm"),
        with_margin(EXPENSIVE, plant("Spare", 20, 90)),
    ),
    "penalty below a derated candidate": (
        "costs 180,000 a year",
        with_margin(NEW | {"capacity_credit": 0.5}),
        with_margin(NEW | {"capacity_credit": 0.95}),
    ),
    "too little of the cheap candidate": (
        "a firm MW of New",
        with_margin(EXPENSIVE, NEW | {"plant": "Small", "capacity": 19}),
        with_margin(EXPENSIVE, NEW | {"plant": "Small", "capacity": 20}),
    ),
    "inherited life": (
        "Mill (retired in 2036) retires within the study, by a Life that it takes from its technology",
        aged(start_year=1996),
        aged(start_year=2001),
        aged(start_year=1996, life=40),
        aged(start_year=1996, retirement_year=2036),
    ),
    "life with no start": ("Mill never retires", aged(life=8), aged(life=8, start_year=2028), aged()),
    "lead time": (
        "New (ready in 2034 if begun in 2030) has no Start year",
        study(NEW | {"lead_time": 4}),
        study(NEW | {"lead_time": 4, "start_year": 2030}),
        study(NEW),
    ),
    "lead time of a line": (
        "AB (ready in 2033",
        *(
            study(
                demand={"A": 70, "B": 0}, lines=[line(9, status="candidate", annuity=1, lead_time=3, start_year=year)]
            )
            for year in (None, 2033)
        ),
    ),
    "committed for no year": (
        "New is committed with no Start year, so it runs from 2030",
        study(NEW | {"status": "committed", "capacity": 9}),
        study(NEW | {"status": "committed", "capacity": 9, "start_year": 2035}),
    ),
    "retired within a span": (
        "Coal (2036 to 2040) is installed for only a part",
        by_calendar(plant("Coal", 50, 9, retirement_year=2038)),
        by_calendar(plant("Coal", 50, 9, retirement_year=2036)),
    ),
    "started within a span": (
        "Coal (2031 to 2035) is installed for only a part",
        by_calendar(plant("Coal", 50, 9, start_year=2033)),
        by_calendar(plant("Coal", 50, 9, start_year=2031)),
    ),
    "worn out within a span": (
        "New (2036 to 2040) is installed for only a part",
        *(by_calendar(NEW | {"life": life, "start_year": 2031}) for life in (7, 5)),
    ),
    "demand ends early": (
        "demand!B3: A's demand is given only until 2034, and is held at that level in 2035, 2040.",
        forecast(*peaks((2030, 60), (2034, 70))),
        forecast(*peaks((2030, 60), (2040, 70))),
        forecast(*peaks((2030, 60), (2032, 70), (2034, 70))),
        forecast({"peak": 60}),
        forecast(*peaks((2030, 60)), {"year": 2040, "factor": 1.2}),
    ),
    "demand begins late": (
        "A's demand is given only from 2035",
        forecast(*peaks((2035, 60), (2040, 70))),
        forecast(*peaks((2025, 60), (2040, 70))),
    ),
    "demand by step ends early": (
        "A's demand is given only until 2035",
        *(
            study(demand=None, demand_by_step=[{"year": 2030, "A": 60}, {"year": year, "A": 70}])
            for year in (2035, 2040)
        ),
    ),
    "heat demand ends early": ("A's demand for Heat is given only", heat({2030: 5, 2035: 6}), heat({2030: 5, 2045: 6})),
    "fuel price ends early": (
        "LNG's price is given only until 2035",
        fuel_prices({2030: 8, 2035: 11}),
        fuel_prices({2030: 8, 2040: 11}),
        fuel_prices({2030: 8, 2035: 11}, GAS),
    ),
    "not marked renewable": ("Wind runs on the weather", with_target(), with_target(renewable="no")),
    "free energy": (
        "Cells has no Energy capex",
        study(storage=[new_store(energy_annuity=None)]),
        study(storage=[new_store(energy_annuity=None, duration=2)]),
        study(storage=[new_store(energy_annuity=0)]),
    ),
    "a long store that cycles daily": (
        "Cavern holds more than a day of output",
        two_seasons(),
        two_seasons(cycle="day"),
        two_seasons(energy=100),
    ),
    "lost load in dollars": (
        "Value of lost load is 1,000, a default in US dollars, but it is read as INR",
        in_currency("INR"),
        in_currency("INR", settings={"value_of_lost_load": 1000}),
        in_currency("US$ (2024)"),
    ),
    "a backstop in dollars": (
        "CO2 backstop is 300",
        *(
            in_currency(
                "ZAR", settings={"voll": 90_000}, fuels=[{"fuel": "LNG", "price": 190, "co2": 0.05}], co2_caps=caps
            )
            | {"plants": [BURNER]}
            for caps in ([always(9000)], [])
        ),
    ),
    "a cap in kilotonnes, and none at all": (
        "Cap is 900",
        *(
            study(
                fuels=[{"fuel": "LNG", "price": 9, "co2": 0.05}], co2_caps=[always(cap)], emission_rates=[always(1e9)]
            )
            | {"plants": [BURNER]}
            for cap in (900, 1e12)
        ),
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_misleading_default_draws_one_warning_and_a_harmless_one_none(kind):
    words, misleading, *harmless = KINDS[kind]
    (reported,) = problems(misleading, "warning")
    assert words in reported
    for tables in harmless:
        assert problems(tables) + problems(tables, "warning") == []


@pytest.mark.parametrize(("penalty", "built"), [(119_000, 0), (121_000, 20)])
def test_the_warning_of_a_low_penalty_comes_just_when_the_margin_is_missed(penalty, built):
    tables = with_margin(EXPENSIVE, penalty=penalty)
    assert cell(solve(tables), "Schedule", "Built", name="New") == near(built)
    assert bool(problems(tables, "warning")) == (built == 0)


def test_a_fleet_draws_one_warning_for_each_cause():
    dams = (plant(f"Dam {n}", 2, availability=0.1) for n in range(50))
    tables = with_margin(*dams, storage=[store(f"Cells {n}", 1, 1) for n in range(50)])
    assert [reported.count("and 38 more") for reported in problems(tables, "warning")] == [1, 1]


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_the_examples_draw_no_warning(name):
    assert problems(EXAMPLES[name].tables(), "warning") == []


@pytest.mark.slow
@pytest.mark.parametrize("technology", ["Gas turbine", "Diesel engine", "Coal", "Nuclear"])
def test_the_templates_margin_binds_even_on_expensive_capital(technology):
    tables = TEMPLATE.tables()
    new = {"plant": "New", "zone": "A", "status": "candidate", "technology": technology}
    tables |= {
        "Settings": [*tables["Settings"], {"Setting": "Discount rate", "Value": 0.12}],
        "Fuels": TEMPLATE.fuels(gas=20, diesel=20, coal=20, uranium=20),
        "Zones": [{"zone": "A"}],
        "Demand": [{"zone": "A", "peak": 80}],
        "Plants": [GAS, new],
        "Planning reserve": MARGIN,
    }
    assert cell(solve(tables), "Schedule", "Built", name="New") == near(20)


@pytest.mark.slow
def test_the_templates_dollars_under_another_currency(tmp_path):
    book = openpyxl.load_workbook(path := epm.new(tmp_path / "new.xlsx"))
    settings = {row[0].value: row for row in book["Settings"].iter_rows()}
    settings["Currency"][1].value, book["Zones"]["A2"], book["Fuels"]["B3"] = "KES", "Town", 1100
    for sheet, row in (("Demand", ["Town", None, 70]), ("Plants", ["Old", "Town", "Gas turbine", "existing", 90])):
        for at, value in enumerate(row, start=1):
            book[sheet].cell(2, at, value)
    book.save(path)
    penalty, costs = problems(path, "warning")
    assert penalty.startswith(f"Settings!{settings['Value of lost load'][1].coordinate}: Value of lost load is 1,000")
    assert "Gas turbine has its costs in USD, but they are read as KES" in costs

    settings["Value of lost load"][2].value = "KES/MWh"
    book["Technologies"][costs.partition(":")[0].partition("!")[2]] = "KES"
    book.save(path)
    assert problems(path) + problems(path, "warning") == []
