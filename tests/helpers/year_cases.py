"""Cases with a chronological year, and the time stamps that they are made from."""

import datetime as dt
import random
from datetime import datetime, timedelta

from kit import case, plant

HOUR = dt.timedelta(hours=1)


def hours(count, start="2019-01-01", every=HOUR):
    return [dt.datetime.fromisoformat(start) + number * every for number in range(count)]


def stamped(stamps, **columns):
    return [
        {"Time stamp": stamp} | {name: values[at % len(values)] for name, values in columns.items()}
        for at, stamp in enumerate(stamps)
    ]


def year_case(stamps, demand, *plants, **sheets):
    """Returns a chronological case, in which `demand` is repeated through the time stamps."""
    by_zone = demand if isinstance(demand, dict) else {"A": demand}
    tables = case(dict.fromkeys(by_zone, 0), *plants, **sheets)
    del tables["time"]
    return tables | {"demand_by_step": stamped(stamps, **by_zone)}


def daily(demand, *plants, days=365, start="2019-01-01", **sheets):
    return year_case(hours(days, start, 24 * HOUR), demand, *plants, **sheets)


START = datetime(2025, 1, 1)


def year(demand, *plants, steps=2, **more):
    """Returns a case of 365 days. `demand` and any `profiles` have a value for each step."""
    stamps = [START + timedelta(hours=24 / steps * at) for at in range(365 * steps)]

    def stamped(columns):
        return [{"time stamp": s} | {name: own[at] for name, own in columns.items()} for at, s in enumerate(stamps)]

    for sheet in {"profiles", "price_series", "inflows", "#dry"} & more.keys():
        more[sheet] = stamped(more[sheet])
    return case(1, *plants, **more) | {"time": [], "demand_by_step": stamped({"A": demand})}


def noise(seed, low, high, count=730):
    draw = random.Random(seed)
    return [round(draw.uniform(low, high), 4) for _ in range(count)]


def with_demand(rows, **more):
    return case(None, plant("Gas", 9999, 1), **more) | {"time": [], "demand_by_step": rows}


SPLIT = {
    "a clock": lambda stamp: {"Date": f"{stamp:%d.%m.%Y}", "Hour": stamp.time()},
    "a span": lambda stamp: {"Hour": f"{stamp:%H:%M} - 99", "Date": stamp.date()},
    "from 1": lambda stamp: {"Fecha": f"{stamp:%d/%m/%Y}", "Hora": stamp.hour + 1},
    "from 0": lambda stamp: {"Date": stamp.date(), "Hour (0-23)": f"{stamp:%H}"},
    "parts": lambda stamp: {"Year": stamp.year, "Month": stamp.month, "Day": stamp.day, "Period": stamp.hour + 1.0},
    "a close span": lambda stamp: {"Date": stamp.date(), "Hour": f"{stamp:%H}:00-{stamp.hour + 1}:00"},
    "a span under ending": lambda stamp: {"Date": stamp.date(), "Hour ending": f"{stamp:%H:%M} - {stamp + HOUR:%H:%M}"},
    "hundreds": lambda stamp: {"Date": stamp.date(), "Hour ending": 100 * stamp.hour + 100},
    "short names": lambda stamp: {"YEAR": stamp.year, "MO": stamp.month, "DY": stamp.day, "HR": stamp.hour},
    "00:00 last": lambda stamp: {"Date": stamp.date(), "Time": f"{(stamp.hour + 1) % 24}:00"},
    "start and end": lambda stamp: {"Interval end": stamp + HOUR, "Interval start": stamp, "Region": "NSW1"},
    "a span of stamps": lambda stamp: {"Start - end": f"{stamp} - {stamp + HOUR}"},
    "repeats": lambda stamp: (
        {"Time stamp": stamp} | SPLIT["a clock"](stamp) | {"Month": f"{stamp:%b}", "Day": stamp.day}
    ),
    "repeats of two": lambda stamp: SPLIT["from 1"](stamp) | {"Mes": stamp.month},
    "no year": lambda stamp: {"Hour": stamp.hour, "Day": stamp.day, "Month": f"{stamp:%B}"},
}
