"""Time stamps in local spellings, in several columns and in time zones."""

import datetime as dt

import openpyxl
import pytest
from kit import case, near, npv, plant, problems
from savers import island_sheets, save
from year_cases import HOUR, SPLIT, hours, with_demand

import epm
from epm.inputs.base.stamps import read_stamp, zone_named_in


@pytest.mark.parametrize(
    "text",
    [
        *("2024-02-29T18:00:00", "20240229:1800", "20240229T180000", "29.02.2024 18.00"),
        *("29/02/2024 18h00", "29/02/24 18h", "2/29/2024 6 PM"),
        *("29 févr. 2024 à 18:00", "29. Februar 2024 18:00 Uhr", "29 de febrero de 2024, 6:00 p. m."),
        *("Thursday, February 29th, 2024 6:00 PM", "29-Feb-24 18:00", "29 февраля 2024 г. 18:00"),  # noqa: RUF001
        *("2024年2月29日 18:00", "2024. 02. 29. 18:00", "٢٩/٠٢/٢٠٢٤ ١٨:٠٠"),  # noqa: RUF001
    ],
)
def test_stamps_in_local_spellings(text):
    assert set(read_stamp(text).values()) == {dt.datetime(2024, 2, 29, 18)}


@pytest.mark.filterwarnings("error")
def test_no_letter_after_a_time_is_taken_for_a_time_zone():
    for time in ("18:00 h", "18:00h", "18.00 hrs", "18:00:00 h"):
        assert set(read_stamp(f"29/02/2024 {time}").values()) == {dt.datetime(2024, 2, 29, 18)}
    assert not read_stamp("29/02/2024 6 pm h")


def steps_read(rows, **more):
    read = epm.read(with_demand(rows, **more))
    return list(read.time.stamps), read.demand["A"].tolist()


@pytest.mark.slow
@pytest.mark.parametrize("split", SPLIT)
def test_a_stamp_in_several_columns(split):
    stamps = hours(24 * 31, "2024-02-01")
    rows = [SPLIT[split](stamp) | {"A": at} for at, stamp in enumerate(stamps)]
    assert steps_read([*rows, {"A": "Source: the control room"}]) == (stamps, [list(range(len(stamps)))])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("start", "year"), [("2023-10-01", lambda stamp: None), ("2025-01-01", lambda stamp: 2005 + stamp.month)]
)
def test_a_water_year_and_a_typical_year_run_as_they_are_written(start, year):
    stamps = hours(24 * 160, start)
    rows = [SPLIT["parts"](stamp) | {"Year": year(stamp), "A": at} for at, stamp in enumerate(stamps)]
    assert steps_read(rows) == (stamps, [list(range(len(stamps)))])


def test_a_year_that_repeats_the_stamps_of_a_fiscal_year_is_no_model_year():
    stamps = hours(96, "2024-12-30")
    rows = [{"Time stamp": stamp, "Year": stamp.year, "A": at} for at, stamp in enumerate(stamps)]
    assert steps_read(rows) == (stamps, [list(range(96))])


def test_an_hour_that_does_not_repeat_the_stamps_is_refused():
    rows = [{"Time stamp": stamp, "Hour": (stamp.hour + 3) % 24, "A": 1} for stamp in hours(48)]
    assert "a Season, Day or Step too" in problems(with_demand(rows))[0]


@pytest.mark.parametrize("header", ["Hour ending", "period_end", "Time (HE)"])
def test_a_header_may_say_that_stamps_end_their_steps(header):
    assert steps_read([{header: stamp + HOUR, "A": 1} for stamp in hours(48, "2019-01-01 06:00")])[0][0].hour == 6


@pytest.mark.slow
@pytest.mark.parametrize(
    "stamp",
    [
        lambda at: {"Time (UTC+3)": at},
        lambda at: {"Time (UTC+3)": at + HOUR},
        lambda at: {"Date": at.date(), "Hour [GMT +03:00]": at.hour + 1},
    ],
)
def test_headers_that_name_time_zones_are_brought_together(stamp):
    sun = [{"utc_timestamp": at, "Sun": int(at.hour == 9)} for at in hours(48, "2018-12-31 21:00")]
    demand = [stamp(at) | {"A": 5 * (at.hour == 12)} for at in hours(48)]
    tables = case(None, plant("PV", 5, profile="Sun"), plant("Gas", 9, 1))
    assert npv(tables | {"time": [], "profiles": sun, "demand_by_step": demand}) == 0


@pytest.mark.parametrize(
    ("header", "offset"),
    [("UTC\u22125", -5), ("t (utc+5.5)", 5.5), ("UTC+0545", 5.75), ("GMT", 0), ("UTC+5.2", None), ("Dutch", None)],
)
def test_the_offset_in_a_header(header, offset):
    assert zone_named_in(header) == (None if offset is None else dt.timezone(offset * HOUR))


def test_scattered_observations_keep_their_years_and_a_zone_may_be_called_hr():
    rows = [SPLIT["from 0"](stamp) | {"HR": 1} for stamp in hours(48)]
    seen = [{"Time stamp": at, "Year": at.year, "HR": 9} for at in hours(2) + hours(2, "2020-01-01 05:00")]
    tables = with_demand(rows, years=(2019, 2020), observed_prices=seen) | {"zones": [{"zone": "HR"}], "plants": []}
    assert not problems(tables) and not any("repeats" in text for text in problems(tables, "note"))


@pytest.mark.slow
@pytest.mark.parametrize("days", [("Jan 2030", "Jul 2030"), (1, 2)])
def test_days_that_time_names_are_no_dates(days):
    steps = [{"Day": day, "Hour": hour} for day in days for hour in range(1, 25)]
    tables = with_demand([step | {"A": 1, "Month": "July"} for step in steps])
    assert npv(tables | {"time": [step | {"Season": "All", "Weight": 2} for step in steps]}) == near(96)


def test_representative_days_may_be_named_by_dates_and_months_may_be_stamps():
    steps = [{"Season": "Jan 2019", "Day": "2019-01-15", "Step": hour} for hour in range(1, 25)]
    named = with_demand([step | {"A": 1} for step in steps]) | {"time": [step | {"Weight": 2} for step in steps]}
    assert npv(named) == near(48)
    months = [{"Time stamp": "Jan 2019", "A": 1}, {"Time stamp": "Feb 2019", "A": 2}]
    stamped = with_demand(months, profiles=[{"Time stamp": stamp, "P": 1} for stamp in hours(24 * 59)])
    assert epm.read(stamped).demand["A"].sum() == 24 * (31 + 2 * 28)


@pytest.mark.slow
def test_a_day_merged_over_its_hours_and_an_error_among_them(tmp_path):
    sheets = {name: rows for name, rows in island_sheets().items() if name in ("Years", "Zones")}
    rows = [[stamp.month, stamp.day, stamp.hour, 1] for stamp in hours(744)]
    book = openpyxl.load_workbook(
        save(sheets | {"Demand by step": [["Month", "Day", "Hour", "Island"], *rows]}, path := tmp_path / "a.xlsx")
    )
    book["Demand by step"].merge_cells("B2:B25")
    book["Demand by step"]["C42"] = "#REF!"
    book.save(path)
    assert "The cell C42 holds the error #REF!" in problems(path)[0] and not problems(path, "warning")


def test_a_sum_and_a_second_header_among_numbered_hours_are_left_out():
    rows = [SPLIT["from 0"](stamp) | {"A": 1} for stamp in hours(48)]
    rows.insert(24, {name: name for name in rows[0]})
    assert steps_read([*rows, {"Date": "Total", "Hour (0-23)": 552, "A": 48}])[0] == hours(48)


@pytest.mark.slow
@pytest.mark.parametrize(
    "split",
    [
        lambda stamp: {"Date": stamp.date(), "Settlement period": 2 * stamp.hour + stamp.minute // 30 + 1},
        lambda stamp: dict(zip(("Year", "Month", "Day", "Hour", "Minute"), stamp.timetuple(), strict=False)),
    ],
)
def test_half_hours_in_several_columns_over_the_end_of_a_year(split):
    stamps = hours(48 * 31, "2019-12-15", dt.timedelta(minutes=30))
    assert steps_read([split(stamp) | {"A": 1} for stamp in stamps])[0] == stamps


@pytest.mark.slow
def test_numbered_hours_on_the_days_that_the_clocks_change():
    counts = {dt.date(2019, 3, 31): 23, dt.date(2019, 10, 27): 25}
    days = [stamp.date() for stamp in hours(365, every=dt.timedelta(days=1))]
    rows = [{"Date": day, "Hour": hour + 1} for day in days for hour in range(counts.get(day, 24))]
    assert steps_read([row | {"A": at} for at, row in enumerate(rows)]) == (hours(8760), [list(range(8760))])


def test_a_year_beside_month_and_day_is_the_model_year_too():
    rows = [
        SPLIT["parts"](stamp) | {"A": year - 2000} for year in (2030, 2031) for stamp in hours(744, f"{year}-01-01")
    ]
    assert steps_read(rows, years=(2030, 2031))[1] == [[30] * 744, [31] * 744]


@pytest.mark.slow
@pytest.mark.parametrize("mistake", [{"Day": 32}, {"Month": "Jnu"}, {"Period": None}, {"Period": 1.5}, {"Period": 99}])
def test_an_input_mistake_in_a_stamp_of_several_columns_is_reported_by_its_row(mistake):
    rows = [SPLIT["parts"](stamp) | {"A": 1} for stamp in hours(744)]
    rows[40] |= mistake
    (error,) = problems(with_demand(rows))
    assert "!B42: " in error and "date or time of day" in error
