"""Capex trajectories, and the annuities that older versions charge to plants which they count as existing."""

from typing import Any

import numpy as np

from epm.case.finance import annuity_factor
from epm.case.time import Array
from epm.importers.source import Record, YearRule
from epm.importers.translate.study import Study
from epm.importers.translate.units import EXISTING, Defaults, Unit
from epm.language import tr
from epm.schema.assets import CAPEX_TRENDS

_OWN_TREND = YearRule(filled=True, zero_is_blank=True)
_DEFAULT_TREND = YearRule(zero_is_blank=True)


class Capital:
    """Writes the units' capex trajectories, and the capital costs of existing units in older versions."""

    def __init__(self, study: Study, units: list[Unit]) -> None:
        self.study = study
        apply = not study.dialect.trajectories_need_switch or study.setting("fEnableCapexTrajectoryH2")
        self._own = study.rows("pCapexTrajectories", 1, {unit.key: unit.name for unit in units}) if apply else {}
        self._defaults = Defaults(study, "pCapexTrajectories")

    def cells(self, unit: Unit, cells: dict[str, Any]) -> dict[str, Any]:
        """Write a unit's trajectory, and return the changes to its `cells` that make it pay as the program does."""
        if unit["Status"] != EXISTING:
            self._write_trend(unit)
        elif self.study.dialect.committed == "existing":
            return self._paid_though_existing(unit, cells)
        return {}

    def _trend(self, unit: Unit) -> tuple[Array, Record | None]:
        """Compute a unit's capex factor by model year, and return it with its row, or None if it has no trajectory."""
        study = self.study
        row = self._own.get((unit.key,))
        values = study.year_row(row, _OWN_TREND) if row else np.zeros(len(study.years))
        if not values.all() and (default := self._defaults.row(unit)):
            row = row if values.any() else default
            rule = _OWN_TREND if study.corrected else _DEFAULT_TREND
            values = np.where(values, values, study.year_row(default, rule))
        return values, row if values.any() else None

    def _write_trend(self, unit: Unit) -> None:
        values, row = self._trend(unit)
        if row and (values != 1).any():
            self.study.out.add_years(CAPEX_TRENDS, row.origin, values, plant=unit.name)
            if not values.all():
                message = tr("These plants have no capex factor in some model years, and are free to build then.")
                self.study.out.warn(row.table.name, message, unit.name)

    def _paid_though_existing(self, unit: Unit, cells: dict[str, Any]) -> dict[str, Any]:
        """Return the cells that make an existing unit pay an annuity, as older versions do.

        With a trajectory, it pays for what is built within the study. Without one, it pays for all its installed
        capacity.
        """
        study, years = self.study, self.study.years
        start = next((year for year in years if year >= unit["StYr"]), None)
        gone = cells["retirement_year"] or years[-1] + 1
        annuity = self._annuity(unit["Capex"] * 1e6, unit["Life"])
        energy_annuity = self._annuity(unit["CapexMWh"] * 1e3 * unit.is_storage, unit["LifeMWh"] or unit["Life"])
        if start is None or start >= gone or not (annuity or energy_annuity):
            return {}
        has_trend = self._trend(unit)[1] is not None
        if start > years[0]:
            study.out.note(
                "StYr",
                tr(
                    "These plants count as existing, but start within the study and pay their capex. They are "
                    "written as committed, from the first model year in which they run."
                ),
                unit.name,
            )
            self._write_trend(unit)
            paid = {"status": "committed", "start_year": start, "earliest_closing_year": None}
            if gone > years[-1]:
                energy = {"energy_capex": unit["CapexMWh"] * 1e3, "energy_life": unit["LifeMWh"] or None}
                paid |= {"capex": unit["Capex"] * 1e6 * bool(annuity), "life": unit["Life"] or None, "renews": True}
                return paid | (energy if unit.is_storage else {})
            # Its Life sets the annuity, but not for how long that is paid.
            paid |= {"annuity": annuity, "life": (years[-1] + 1 if has_trend else gone) - start}
            return paid | ({"energy_annuity": energy_annuity} if unit.is_storage else {})
        if has_trend:
            return {}
        study.fault(
            "Capex",
            tr("A plant with no capex trajectory pays an annuity on all its capacity, even if it exists already."),
            tr("The annuity is added to the Fixed O&M of these plants."),
            tr("These plants pay no annuity."),
            unit.name,
            warn=True,
        )
        if study.corrected:
            return {}
        paid = {"fixed_om": cells["fixed_om"] + annuity}
        return paid | ({"energy_fixed_om": cells["energy_fixed_om"] + energy_annuity} if unit.is_storage else {})

    def _annuity(self, capex: float, life: float) -> float:
        return capex * annuity_factor(self.study.setting("WACC"), life) if capex and life else 0.0
