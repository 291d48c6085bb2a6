"""The rules that may differ between the versions and branches of the World Bank's program."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from epm.language import tr


@dataclass(frozen=True)
class Dialect:
    """One version or branch of the program. The defaults are the rules of version 9 in March 2026, the base."""

    name: str  # for --dialect
    description: str  # in English
    # A study is in this dialect if it has all the tables and settings of any one of these groups.
    signs: tuple[tuple[str, ...], ...] = ()
    look_alike: str | None = None  # the name of another dialect, whose files look the same

    # Files
    layout: Literal["base", "beta", "flat", "workbook"] = "base"  # beta: storage is a generator too; flat: codes
    tables: Mapping[str, str] = field(default_factory=dict)  # its own name for each table that the base calls otherwise
    more_paths: Mapping[str, str] = field(default_factory=dict)  # where its added tables are if they are not routed
    unread_tables: tuple[str, ...] = ()  # the added tables that it does not read, even where they are routed
    # The tables that are read as empty if they are routed to a file that is absent.
    optional_tables: tuple[str, ...] = ("pMinGenByFuel", "pMaxShareGenerationByTech")
    has_shared_resources: bool = True
    model_type: str | None = None  # if it is always the same
    always_on: tuple[str, ...] = ()  # the base's switches that it lacks

    # Years and steps
    sorts_steps: bool = True
    drops_blank_steps: bool = False  # a step with no hours does not exist
    fills_years: bool = True
    unfilled: tuple[str, ...] = ()  # the tables that it does not fill between years, though it fills others
    keeps_single_values: bool = False  # a filled series with one value is held flat
    keeps_zeros_in: tuple[str, ...] = ()  # the tables in which a written 0 is not a blank
    fills_line_limits_backwards: bool = True
    minimum_output_days: Literal["all", "relevant"] = "all"

    # Plants
    # existing: so is any Status but 3, and such a plant may pay an annuity. free: the same, but it never pays.
    committed: Literal["built", "free", "optional", "existing"] = "built"
    trajectories_need_switch: bool = False  # the capex trajectories of plants apply only with Captraj
    retires_without_retirement_year: bool = True  # an existing plant with no RetrYr may retire at any time
    fills_hydro: bool = True  # with the means of other plants, where the settings ask for it
    ignores_second_fuels: bool = True
    availability_scales_profile: bool = True
    sums_credits: bool = True
    gives_credits_to_all: bool = False  # the column CapacityCredit is for every plant, not only for sun and wind
    profiles_by_fuel: bool = False
    minimum_output_column: str = "MinGenShareAllHours"
    needs_total_build: bool = False  # a candidate with no MaxTotalBuild builds nothing
    more_attributes: tuple[str, ...] = ()  # of plants; the base's tables may have these columns, but to no effect

    # Storage
    storage_fixed_om_per_mw: bool = False
    credits_storage_by_setting: bool = False  # CapCreditSto
    limits_storage_energy_by_power: bool = False
    binds_all_linked_storage: bool = False

    # Lines and trade
    sums_line_lives: bool = True
    links_both_ways: bool = False
    projects_by_row: bool = False  # each row of pNewTransmission is a project of its own
    lines_need_status: bool = True
    has_committed_lines: bool = True
    has_minimum_flows: bool = True
    lines_hold_spinning_reserve: bool = False
    needs_topology: bool = False  # only the pairs in sTopology carry power
    contracts_are_exact: bool = False  # whatever the value of their switch
    caps_yearly_exports: bool = True

    # Limits
    inflates_capital_limit: bool = True
    caps_generation_in_mw: bool = False

    @property
    def title(self) -> str:
        """What messages call it, in the language in use."""
        return tr(self.description)
