"""Where the versions of the World Bank's program read the same table differently."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Habits:
    """The defaults are version 9's."""

    sorts_steps: bool = True
    fills_years: bool = True
    retires_late: bool = True  # a plant runs in its RetrYr, and may close at will if it has none
    ignores_second_fuels: bool = True
    sums_credits: bool = True
    sums_line_lives: bool = True
    inflates_capital_limit: bool = True
    caps_yearly_exports: bool = True
    profiles_by_fuel: bool = False
    more_attributes: tuple[str, ...] = ()  # of plants; version 9 tables may have these columns, but to no effect
