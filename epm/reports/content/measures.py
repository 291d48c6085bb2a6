"""What both the sentences and the charts measure a plan by, in each model year, with the limit that it was held to."""

from typing import NamedTuple

import numpy as np

from epm.case.time import Array
from epm.language import tr
from epm.results import Results
from epm.results.frames import ratio
from epm.results.standard.balances import margins_of, reserves
from epm.results.standard.environment import demand_in
from epm.results.standard.layout import LongTable, has_any
from epm.schema.policies import CO2_BUDGETS, CO2_CAPS, RENEWABLE_TARGETS

_FOSSIL = 300  # t/GWh, which is a little less than the best gas plants emit


class Held(NamedTuple):
    """What an area reaches, and its limit. Both are NaN in a year without the limit."""

    area: str
    reached: Array
    limit: Array


def reserve_margins(results: Results) -> list[Held]:
    """Returns each reserve margin and the required one, in %."""
    held = (Held(area, *margins_of(own)) for _, area, own in reserves(results))
    return [own for own in held if np.isfinite(own.reached).any()]


def renewable_share(results: Results) -> Array | None:
    """Returns the renewable % of generation, or None if the results mark nothing as renewable."""
    if not has_any(renewable := LongTable.of(results, "Plants").total("Renewable output")):
        return None
    return 100 * ratio(renewable, LongTable.of(results, "Balance").total("Generation"))


def emitting_renewables(results: Results) -> list[str]:
    """Names the fuels or technologies whose output all counts as renewable, though they emit like fossil plants."""
    plants = LongTable.of(results, "Plants")
    output, renewable, co2 = (plants.figures(column) for column in ("Output", "Renewable output", "CO2"))
    is_odd = (renewable > 0.999 * output) & (co2 > _FOSSIL * output) & (output > 0)
    named = zip(plants.keys("Fuel", "Technology", "Plant"), is_odd, strict=True)
    return list(dict.fromkeys(next(filter(None, names)) for names, odd in named if odd))


def renewable_targets(results: Results) -> list[Held]:
    """Returns what each target counts and asks for, in % of its area's demand."""
    balance = LongTable.of(results, "Balance")
    return [
        Held(own.area, ratio(own.reached, 10 * demand), ratio(own.limit, 10 * demand))
        for own in _limits(results, RENEWABLE_TARGETS.name)
        if (demand := demand_in(balance, own.area)) is not None
    ]


def co2_caps(results: Results) -> list[Held]:
    """Returns the tonnes that each yearly cap counts and allows."""
    return _limits(results, CO2_CAPS.name)


def co2_budgets(results: Results) -> list[Held]:
    """Returns the tonnes that each budget has counted by the end of each model year, and those that it allows."""
    return _limits(results, CO2_BUDGETS.name)


def _limits(results: Results, sheet: str) -> list[Held]:
    limits = LongTable.of(results, "Limits").where("Rule", sheet).split("Area", "Given at")
    return [Held(area, own.value("Reached"), own.value("Limit")) for (area, _), own in limits.items()]


def in_tonnes(tonnes: Array) -> tuple[float, str]:
    """Chooses the unit of yearly emissions, and returns its size in tonnes and its name."""
    return (1e6, tr("Mt CO2")) if (abs(tonnes) >= 1e6).any() else (1e3, tr("kt CO2"))


def tariff(results: Results) -> LongTable:
    """Returns the table Tariff by calendar year. It is empty if the case has no finance inputs."""
    years = sorted(map(int, results.tables.get("Tariff", {}).get("Calendar year", ())))
    return LongTable.of(results, "Tariff", years, "Calendar year")
