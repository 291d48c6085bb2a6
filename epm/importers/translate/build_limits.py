"""Each country's limit on the sun and wind that it builds in a year."""

import math

import numpy as np

from epm.importers.translate.look_alikes import tell_assumed
from epm.importers.translate.plants import technology_of
from epm.importers.translate.study import Study
from epm.importers.translate.units import CANDIDATE, COMMITTED, RIVER, Unit
from epm.importers.translate.years import unfilled
from epm.schema.projects import NEW_CAPACITY, TECHNOLOGY_GROUPS

_TABLE = "pCountryBuildLimitY"
_GROUP = "Variable renewables"
_PENALTY = 1e9  # for each MW over the limit


def write_build_limits(study: Study, units: list[Unit]) -> None:
    new = [unit for unit in units if unit["Status"] in (COMMITTED, CANDIDATE)]
    for store in (unit for unit in new if unit.is_store):
        tell_assumed(
            study,
            "limits_store_energy_by_power",
            "A new store's energy is limited by its power figures: BuildLimitperYear or Capacity, taken as MWh.",
            "A new store's energy is limited only by CapacityMWh and StorageDuration.",
            store.name,
        )
    if study.setting("fApplyCapacityExpansionLimit"):
        _write_by_country(study, [unit for unit in new if unit.profile is not None and unit.technology != RIVER])


def _write_by_country(study: Study, variable: list[Unit]) -> None:
    builders, members = {study.country_of[unit.zone] for unit in variable}, []
    for (country,), row in study.rows(_TABLE, 1, study.countries).items():
        if not (limits := np.nan_to_num(unfilled(study, row, math.nan))).any():
            continue
        if country not in builders:
            study.drop_limit(row, "These have no sun or wind to build, so their limits are dropped.")
            continue
        members = [technology_of(study, unit) for unit in variable]
        study.out.add_years(
            NEW_CAPACITY,
            row.origin,
            np.where(limits > 0, limits, math.nan),
            country=study.countries[country],
            technology_group=_GROUP,
            bound="at most",
            counted="each year",
            penalty=_PENALTY,
        )
    for technology in dict.fromkeys(members):
        study.out.add(TECHNOLOGY_GROUPS, "pTechFuel", technology_group=_GROUP, technology=technology)
