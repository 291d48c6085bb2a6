"""The rows of the generator and storage tables, with their blanks filled as the World Bank's program fills them."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import fmean

from epm.case.time import Array
from epm.importers.source import Record
from epm.importers.translate.study import Keys, Study
from epm.language import tr

EXISTING, COMMITTED, CANDIDATE = 1, 2, 3
SOLAR_STORAGE = "stopv"
STORAGE_TECHNOLOGIES = ("storage", SOLAR_STORAGE, *(f"storage{hours}h" for hours in range(1, 7)))
RESERVOIR, RIVER = "reservoirhydro", "ror"
STORAGE_ATTRIBUTES = ("CapacityMWh", "StorageDuration", "Efficiency", "CapexMWh", "FixedOMMWh", "VOMMWh")
_ATTRIBUTES = (
    *("Status", "StYr", "RetrYr", "Life", "Capacity", "UnitSize", "DescreteCap", "BuildLimitperYear", "HeatRate"),
    *("Capex", "FOMperMW", "VOM", "ReserveCost", "MinGenShareAllHours", "RampUpRate", "RampDnRate"),
    *("OverLoadFactor", "ResLimShare", *STORAGE_ATTRIBUTES),
)
_DISPATCH_ATTRIBUTES = ("MinGenCommitment", "minUT", "minDT", "StUpCost", "InitialOn", "HoursOn", "HoursOff")


@dataclass(eq=False)
class Unit:
    """A plant, a storage unit or an electrolyser. `unit["Capex"]` reads an attribute, which is 0 if not given."""

    record: Record
    name: str
    keys: Keys  # of its name, zone, technology and fuel
    attributes: dict[str, float] = field(default_factory=dict)
    default: Record | None = None  # the row that fills its blanks
    is_generator_row: bool = True  # false if only the storage table lists it
    availability: Array | None = None  # by year and season, once the unit is written
    is_renewable: bool = False  # once it is written
    profile: Array | None = None  # by step, if it is an HourlyVariation plant

    def __post_init__(self) -> None:
        self.key, self.zone, self.technology, self.fuel = self.keys

    def __getitem__(self, attribute: str) -> float:
        self.record.table.usage.attributes_used.add(attribute)
        return self.attributes.get(attribute, 0.0)

    def given(self, attribute: str) -> float | None:
        return self[attribute] if attribute in self.attributes else None

    @property
    def is_storage(self) -> bool:
        return self.technology in STORAGE_TECHNOLOGIES or self.record.table.name == "pStorageDataInput"

    @property
    def is_solar_thermal(self) -> bool:
        return self.technology in ("csp", "cspplant")


class Defaults:
    """The rows that fill a unit's blanks: its zone's Default row or, only if there is none, the Generic row."""

    def __init__(self, study: Study, table: str) -> None:
        self._zonal = study.rows(f"{table}Default", 3, study.zones)
        self._generic = study.rows(f"{table}Generic", 2)

    def row(self, unit: Unit) -> Record | None:
        return self._zonal.get((unit.zone, unit.technology, unit.fuel)) or self._generic.get(
            (unit.technology, unit.fuel)
        )


def read_units(study: Study) -> list[Unit]:
    """Read every unit in the study's zones, whatever its status, and fill its blanks from the defaults."""
    generators, storage_units = (
        study.rows(table, 4, None, study.zones) for table in ("pGenDataInput", "pStorageDataInput")
    )
    storage_names = {keys[0] for keys in storage_units}
    for keys, record in generators.items():
        if keys[0] in storage_names and study.dialect.layout == "base":
            message = tr("These units are in the storage table too, whose row is used.")
            study.out.note("pGenDataInput", message, record.labels[0])
    records = [record for keys, record in generators.items() if keys[0] not in storage_names] + list(
        storage_units.values()
    )
    units = _named(study, records)
    own = (*_ATTRIBUTES, *(_DISPATCH_ATTRIBUTES if study.in_dispatch_mode else ()), *study.dialect.more_attributes)
    columns = {name: name for name in own} | {"MinGenShareAllHours": study.dialect.minimum_output_column}
    generator_names = {keys[0] for keys in generators}
    for unit in units:
        unit.attributes = {name: value for name in own if (value := unit.record.get(columns[name])) is not None}
        unit.is_generator_row = unit.key in generator_names or study.dialect.layout == "workbook"
        if unit.is_storage and unit.technology not in STORAGE_TECHNOLOGIES:
            message = tr(
                "These units are in the storage table, so they are read as storage, whatever their technology."
            )
            study.out.warn("pStorageDataInput", message, unit.name)
    if study.dialect.fills_hydro and study.setting("EPM_FILL_HYDRO_CAPEX"):
        _fill_hydro_capex(study, units)
    ordinary, storing = Defaults(study, "pGenDataInput"), Defaults(study, "pStorageDataInput")
    for unit in units:
        unit.default, storage_default = ordinary.row(unit), storing.row(unit)
        for name in own:
            if row := storage_default if name in STORAGE_ATTRIBUTES else unit.default:
                row.expect(columns[name])
                if name not in unit.attributes and (value := row.get(columns[name])) is not None:
                    unit.attributes[name] = value
        unit.record.table.usage.attributes_given.update(name for name, value in unit.attributes.items() if value)
        _apply_status_rule(study, unit)
    return units


def _apply_status_rule(study: Study, unit: Unit) -> None:
    """Change a unit's status as the dialect does. No version before 2026 commits plants as the base does."""
    rule, status = study.dialect.committed, unit["Status"]
    if rule in ("existing", "free") and status not in (EXISTING, CANDIDATE):
        study.fault(
            "Status",
            tr("Every plant that is not a candidate counts as existing, even with a Status of 2, 0 or none."),
            tr("These plants are read as existing."),
            tr("Status 2 is read as committed, and a plant with no Status is left out."),
            unit.name,
            warn=status != COMMITTED,
        )
        unit.attributes["Status"] = status if study.corrected else EXISTING
    elif rule == "optional" and status == COMMITTED:
        message = tr(
            "In this version a committed plant is optional and keeps to its build limit, so these are candidates."
        )
        study.out.note("Status", message, unit.name)
        unit.attributes["Status"] = CANDIDATE


def _named(study: Study, records: list[Record]) -> list[Unit]:
    """Make a unit of each row. Where rows share a name, the zone is added to it."""
    counts = Counter(record.keys[0] for record in records)
    zones = Counter(record.keys[:2] for record in records)
    units = []
    for record in records:
        name = record.labels[0]
        if counts[record.keys[0]] > 1:
            message = tr("Plants that share a name are kept apart, each named with its zone.")
            study.out.warn(record.table.name, message, name)
            labels = record.labels[1:2] if zones[record.keys[:2]] == 1 else record.labels[1:4]
            name += f" ({' '.join(labels)})"
        units.append(Unit(record, name, record.keys))
    return units


def _fill_hydro_capex(study: Study, units: list[Unit]) -> None:
    groups: dict[Keys, list[Unit]] = defaultdict(list)
    for unit in units:
        if unit.technology in (RESERVOIR, RIVER) and unit["Status"] in (COMMITTED, CANDIDATE):
            groups[unit.zone, unit.technology].append(unit)
    for group in groups.values():
        known = [unit["Capex"] for unit in group if "Capex" in unit.attributes]
        for unit in group:
            if known and "Capex" not in unit.attributes:
                unit.attributes["Capex"] = fmean(known)
                message = tr("These plants take the mean capex of the new plants of their zone and technology.")
                study.out.note("EPM_FILL_HYDRO_CAPEX", message, unit.name)
