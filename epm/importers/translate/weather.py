"""Each unit's availability, profile and capacity credit."""

import math
from collections.abc import Mapping

import numpy as np

from epm.case.time import Array
from epm.importers.source import Record, YearRule
from epm.importers.translate.study import Keys, Study, near_peak
from epm.importers.translate.units import RESERVOIR, RIVER, Defaults, Unit
from epm.language import tr

_EVOLUTION = YearRule(filled=True, keeps_single=True)
_ALMOST_ZERO = 1e-6


class Weather:
    """The tables of availability and profiles, with the gaps for hydro filled as the settings ask."""

    def __init__(self, study: Study, units: list[Unit], system_demand: Array) -> None:
        self.study, self.system_demand = study, system_demand
        names = {unit.key: unit.name for unit in units}
        self._zone_profiles = study.rows("pVREProfile", 4, study.zones, None, study.seasons)
        self._only_storage = {unit.key for unit in units if not unit.is_generator_row}
        own = self._own_rows("pVREgenProfile", 3, names, study.seasons)
        self._profiles = {name: study.by_step(own, (name,), blank=math.nan) for name in {keys[0] for keys in own}}
        given = {
            keys[0]: np.array([row.get(season) for season in study.seasons], dtype=float)
            for keys, row in self._own_rows("pAvailability", 1, names).items()
        }
        self._seasonal = {name: values for name, values in given.items() if not np.isnan(values).all()}
        self._defaults = Defaults(study, "pAvailability")
        self._evolution = self._own_rows("pEvolutionAvailability", 1, names)
        if study.dialect.fills_hydro and study.setting("EPM_FILL_HYDRO_AVAILABILITY"):
            self._fill_hydro(units)
        if study.dialect.fills_hydro and study.setting("EPM_FILL_ROR_FROM_AVAILABILITY"):
            self._rivers_to_profiles(units)

    def _own_rows(self, table: str, keys: int, *known: Mapping[str, str]) -> dict[Keys, Record]:
        """Read a table by plant, without the rows that the program loses for units only in the storage table."""
        study, rows = self.study, self.study.rows(table, keys, *known)
        for name in dict.fromkeys(row.labels[0] for row in rows.values() if row.keys[0] in self._only_storage):
            study.fault(
                table,
                tr("The World Bank's program ignores this table for storage that is not in the generator table too."),
                tr("These storage units take the default of their zone or technology."),
                tr("Their own rows are used."),
                name,
            )
        return {own: row for own, row in rows.items() if study.corrected or own[0] not in self._only_storage}

    def _fill_hydro(self, units: list[Unit]) -> None:
        # For each technology, the groups whose mean it takes: the first that has any, within the zone or anywhere.
        donors = {
            RESERVOIR: ((RESERVOIR, True),),
            RIVER: ((RIVER, True), (RESERVOIR, True), (RIVER, False), (RESERVOIR, False)),
        }
        for technology, groups in donors.items():
            known = [(unit, self._seasonal[unit.key]) for unit in units if unit.key in self._seasonal]
            for unit in units:
                has_profile = technology == RIVER and unit.key in self._profiles
                if unit.technology != technology or unit.key in self._seasonal or has_profile:
                    continue
                for kind, same_zone in groups:
                    near = (entry for entry in known if entry[0].zone == unit.zone or not same_zone)
                    if peers := [values for peer, values in near if peer.technology == kind]:
                        self._seasonal[unit.key] = np.ma.masked_invalid(peers).mean(axis=0).filled(math.nan)
                        message = tr("These plants take the mean availability of other hydro plants.")
                        self.study.out.note("EPM_FILL_HYDRO_AVAILABILITY", message, unit.name)
                        break

    def _rivers_to_profiles(self, units: list[Unit]) -> None:
        for unit in units:
            if unit.technology == RIVER and unit.key not in self._profiles and unit.key in self._seasonal:
                self._profiles[unit.key] = self._seasonal[unit.key][self.study.season_of]
                self._seasonal[unit.key] = np.ones(len(self.study.seasons))
                message = tr("These plants have their seasonal availability as a profile, and an availability of 1.")
                self.study.out.note("EPM_FILL_ROR_FROM_AVAILABILITY", message, unit.name)

    def availability(self, unit: Unit) -> Array:
        """Compute a unit's availability by year and season."""
        study = self.study
        values = self._seasonal.get(unit.key, np.full(len(study.seasons), math.nan))
        if row := self._defaults.row(unit):
            is_generic = row.key_count == 2
            fallback = [row.number_at(2) if is_generic else row.get(season) for season in study.seasons]
            values = np.where(np.isnan(values), np.array(fallback, dtype=float), values)
        if np.isnan(values).any():
            message = tr("These plants have no availability in some or all seasons, and cannot run then.")
            study.out.warn("pAvailability", message, unit.name)
        row = self._evolution.get((unit.key,))
        change = study.year_row(row, _EVOLUTION) if row else np.zeros(len(study.years))
        return np.outer(1 + change, np.nan_to_num(values))

    def profile(self, unit: Unit) -> tuple[str, Array]:
        """Return the name of a unit's profile on the sheet Profiles, and its values by step."""
        study = self.study
        kind, at = ("fuel", 3) if study.dialect.profiles_by_fuel else ("technology", 2)
        zonal = study.by_step(self._zone_profiles, (unit.zone, unit.keys[at]))
        if unit.key not in self._profiles:
            if not zonal.any():
                study.out.warn("pVREProfile", tr("These plants have no profile, and so no output."), unit.name)
            return f"{study.spelling(kind, unit.record.labels[at])}: {study.zones[unit.zone]}", zonal
        own = self._profiles[unit.key]
        if zonal[own == 0].any():
            study.fault(
                "pVREgenProfile",
                tr("The World Bank's program takes a 0 in a plant's profile for a blank."),
                tr("The value of the zone's profile is written there."),
                tr("The 0 stays."),
                unit.name,
            )
        return f"Plant: {unit.name}", np.where(np.isnan(own) | ((own == 0) & (not study.corrected)), zonal, own)

    def unscaled(self, unit: Unit, profile: Array, availability: Array) -> tuple[Array, Array]:
        """Return an availability that only caps a season's energy, and a divisor that keeps it off the profile."""
        study = self.study
        hours = np.bincount(study.season_of, study.hours)
        binds = np.bincount(study.season_of, profile * study.hours) > availability * hours * (1 + 1e-9)
        is_steady = (availability == availability[0, 0]).all()
        caps = np.where(binds.any() if is_steady else binds, availability, 1.0)
        if study.setting("CostCurtail"):
            caps = caps.clip(min=_ALMOST_ZERO)  # what it cannot deliver is still curtailed, and paid for
        message = tr("Availability only caps the season's energy of a plant with a profile.")
        if not binds.any():
            study.out.note(
                "pAvailability",
                tr("{message} These plants stay below it, so 1 is written.", message=message),
                unit.name,
            )
        else:
            study.out.note(
                "pAvailability", tr("{message} Their profiles are divided by it.", message=message), unit.name
            )
        if binds.any() and unit["ResLimShare"] and not is_steady:
            message += " " + tr(
                "In the seasons in which it binds, these plants may hold more reserve than ResLimShare x profile."
            )
            study.out.warn("pAvailability", message, unit.name)
        return caps, np.where(caps > 0, caps, 1.0)

    def credit(self, unit: Unit, profile: Array | None, availability: Array) -> Array | None:
        """Compute a unit's capacity credit by year. None leaves the cell blank, so that the default applies."""
        study, dialect = self.study, self.study.dialect
        if "CapacityCredit" in dialect.more_attributes and study.setting("fUseGivenCapacityCredits"):
            if dialect.gives_credits_to_all and (given := unit.given("CapacityCredit")) is not None:
                return np.array([given])
            if not dialect.gives_credits_to_all and profile is not None and unit.technology != RIVER:
                return np.array([unit["CapacityCredit"]])
        if unit.is_storage and dialect.credits_storage_by_setting:
            return np.array([study.setting("CapCreditSto")])
        if unit.technology == RIVER and (profile is not None or dialect.sums_credits):
            return availability[:, study.season_of] @ study.hours / study.hours.sum()
        if profile is None or not dialect.sums_credits:
            return None
        threshold = study.setting("sPeakLoadProximityThreshold")
        study.fault(
            "sPeakLoadProximityThreshold",
            tr(
                "In the World Bank's program, the capacity credit of solar and wind is the profile's sum near the "
                "peak times its mean, and 0 if this setting is blank."
            ),
            tr("That credit is written."),
            tr("The credit is the mean available output in the peak window."),
        )
        if study.corrected:
            return None
        return near_peak(self.system_demand, threshold) @ profile * profile.mean()
