"""The unit and the meaning in the header of a downloaded time series are checked."""

import downloads as made
import pytest
from kit import always, near, problems, store
from series_files import DAYS, DEMAND, WEEKS, bare, by_date, column, series, with_file
from year_cases import stamped


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def findings(tables, level="warning"):
    return " ".join(text for text in problems(tables, level) if "to make a year" not in text)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lines", "unit"),
    [
        *((column(f"Load{tail}"), tail[-2:]) for tail in ("_kw", " kW", " in GW", "/kW")),
        (column("Demand_GWh"), "GWh"),
        (["Time,Load,Unit", *(f"{at},5,kW" for at in DAYS)], "kW"),
        *((made.day_rows(WEEKS[:2], [f"{n} {unit}" for n in range(1, 25)]), "kW") for unit in ("[kW]", "(kW)", "kW")),
        ([f"{'GW' if n else 'Unit'},{line}" for n, line in enumerate(made.day_rows(WEEKS[:2], range(24)))], "GW"),
    ],
)
def test_demand_in_another_unit_is_refused_until_it_is_divided(lines, unit):
    for cells in ({}, {"Name": "A"}):
        (error,) = problems(with_file(bare(), lines, DEMAND, **cells))
        assert f"stated in '{unit}'" in error
    as_given, divided = (series(with_file(bare(), lines, DEMAND, divide_by=by), "A") for by in (1, 1000))
    assert list(divided[0].values()) == near([value / 1000 for value in as_given[0].values()]) and not divided[1]


def test_a_unit_in_brackets_is_converted_but_never_divided_as_well():
    assert series(with_file(bare(), column("Load (kW)"), DEMAND), "A") == (by_date(DAYS, [0.005] * 72), [])
    divided = with_file(bare(), column("A [kW]"), DEMAND, divide_by=1000)
    assert "and divided too" in findings(divided, "error")


@pytest.mark.parametrize("header", ["Load shedding [MW]", "Load factor", "Residual load", "LoadKW", "A net demand"])
def test_a_header_that_may_mean_something_else_draws_a_warning(header):
    assert "may mean something else" in findings(with_file(bare(), column(header), DEMAND))
    assert not series(with_file(bare(), column(header), DEMAND, column=header, Name="A"), "A")[1]


@pytest.mark.parametrize("header", ["Load", "load_mw", "Total demand in MW", "Load KW", "KW load (MW)"])
def test_a_plain_header_draws_none(header):
    assert series(with_file(bare(zones=["KW"]), column(header), DEMAND), "KW") == (by_date(DAYS, [5] * 72), [])


def with_series(sheet, lines):
    more = {
        "External prices": {"external_trade": [always(9, zone="A", external_zone="X", direction="import")]},
        "Inflows": {"storage": [store("X", 9, 9)], "reservoirs": [{"store": "X"}]},
        "Price series": {"fuels": [{"fuel": "Gas", "price_series": "X"}]},
    }
    return with_file(bare(**more[sheet]) | {DEMAND: stamped(DAYS, A=[1])}, lines, sheet, Name="X")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sheet", "right", "wrong"),
    [
        ("External prices", "price_usd_mwh", "price_pln_mwh"),
        ("External prices", "Price per MWh", "Price in cents per kWh"),
        ("External prices", "Price (USD)", "Price (EUR)"),
        ("Inflows", "Inflow MW", "Inflow (m3/s)"),
        ("Inflows", "Inflow", "inflow_m3s"),
    ],
)
def test_the_units_of_prices_and_inflows(sheet, right, wrong):
    assert not problems(with_series(sheet, column(right))) and "stated in" not in findings(
        with_series(sheet, column(right))
    )
    assert "is stated in" in findings(with_series(sheet, column(wrong)), "error")
    assert "This title mentions" in findings(with_series(sheet, column("X", wrong)))
    assert "This title mentions" not in findings(with_series(sheet, column("X", right)))


@pytest.mark.parametrize(
    ("unit", "is_right"), [("USD/MMBtu", True), ("$/t", True), ("ct/kWh", False), ("EUR/t", False)]
)
def test_a_price_series_in_another_unit_draws_a_warning(unit, is_right):
    assert (f"stated in '{unit}'" in findings(with_series("Price series", column(f"Price [{unit}]")))) != is_right
