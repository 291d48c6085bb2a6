"""Each country's limit on the solar and wind capacity that it builds in a year."""

import math

import numpy as np

from epm.importers.translate.plants import technology_of
from epm.importers.translate.study import Study
from epm.importers.translate.units import CANDIDATE, COMMITTED, RIVER, Unit
from epm.language import tr
from epm.schema.projects import NEW_CAPACITY, TECHNOLOGY_GROUPS

_TABLE = "pCountryBuildLimitY"
_GROUP = "Variable renewables"
_LIMIT = {"bound": "at most", "counted": "each year", "penalty": 1e9}  # the penalty is for each MW over it


def write_build_limits(study: Study, units: list[Unit]) -> None:
    new = [unit for unit in units if unit["Status"] in (COMMITTED, CANDIDATE)]
    for storage in (unit for unit in new if unit.is_storage):
        study.report_assumed(
            "limits_storage_energy_by_power",
            tr(
                "The energy of new storage is limited by its power figures: BuildLimitperYear or Capacity, taken "
                "as MWh."
            ),
            tr("The energy of new storage is limited only by CapacityMWh and StorageDuration."),
            storage.name,
        )
    if study.setting("fApplyCapacityExpansionLimit"):
        _write_by_country(study, [unit for unit in new if unit.profile is not None and unit.technology != RIVER])


def _write_by_country(study: Study, variable: list[Unit]) -> None:
    builders, members = {study.country_of[unit.zone] for unit in variable}, []
    for (country,), row in study.rows(_TABLE, 1, study.countries).items():
        if not (limits := np.nan_to_num(study.unfilled_row(row, math.nan))).any():
            continue
        if country not in builders:
            study.drop_limit(row, tr("These countries have no solar or wind to build, so their limits are dropped."))
            continue
        members = [technology_of(study, unit) for unit in variable]
        limits, name = np.where(limits > 0, limits, math.nan), study.countries[country]
        study.out.add_years(NEW_CAPACITY, row.origin, limits, country=name, technology_group=_GROUP, **_LIMIT)
    for technology in dict.fromkeys(members):
        study.out.add(TECHNOLOGY_GROUPS, "pTechFuel", technology_group=_GROUP, technology=technology)
