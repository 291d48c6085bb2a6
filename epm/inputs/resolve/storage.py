"""The columns that Storage has and Plants does not: energy, duration, charging and cycle."""

import math
from dataclasses import replace

from epm.case.assets import Asset, AssetKind
from epm.case.plants import Storage
from epm.inputs.resolve.assets import Trend, resolve_asset
from epm.inputs.resolve.cells import Cells
from epm.language import tr, tr_name
from epm.schema.hydro import RESERVOIRS


def resolve_storage(cells: Cells, power: Asset, trend: Trend | None) -> Storage:
    """Make the energy side of a storage unit whose power is the asset `power`."""
    status = cells.row.get("energy_status", power.status)
    energy, least, most = _energy(cells, power, status)
    charge_power = cells["charge_power"]
    if charge_power is not None and not 0 < power.ceiling < math.inf:
        message = tr("{name} has a charge power, but no capacity to set it against.", name=cells.name)
        cells.error("charge_power", message, tr("Fill in Capacity, or clear Charge power."))
        charge_power = None
    is_reservoir = cells.name in cells.scope.named(RESERVOIRS)
    cycle, first_level = cycle_of(cells, is_reservoir), cells["first_level"]
    standing_loss = cells.yearly("standing_loss")
    if (1 - standing_loss.max()) ** cells.scope.time.length.max() < 1e-3:
        message = tr("{name} would lose all that it holds within one step.", name=cells.name)
        cells.error("standing_loss", message, tr("Give the share lost in an hour."))
    for key in ("charges_from", "charge_efficiency") if is_reservoir and not charge_power else ():
        if cells.own(key):
            cells.warning(
                key,
                tr("{name} has no pumps, so this cell has no effect.", name=cells.name),
                tr("Give it a Charge power."),
            )
    if cells.given("charges_from") and cells["renewable_only"]:
        message = tr("{name} is held both to one plant and to renewable power.", name=cells.name)
        cells.error("charges_from", message, tr("Clear one of the two."))
    asset = resolve_asset(cells.part("energy_", cells.row), AssetKind.ENERGY, power.zones, status, energy, trend)
    return Storage(
        energy=_limited_at_first(cells, asset),
        least_duration=least,
        most_duration=most,
        standing_loss=standing_loss,
        charge_ratio=float(not is_reservoir) if charge_power is None else charge_power / power.ceiling,
        cycle=cycle,
        charges_from=cells["charges_from"],
        first_level=0.0 if first_level is None and cycle == "open" else first_level,
        charge_efficiency=cells.yearly("charge_efficiency"),
        discharge_efficiency=cells.yearly("discharge_efficiency"),
        charge_ramp_up=cells.ramp("charge_ramp_up"),
        charge_ramp_down=cells.ramp("charge_ramp_down"),
    )


def cycle_of(cells: Cells, is_reservoir: bool = False) -> str:
    """Return the cycle of a storage unit. A blank means year for reservoirs and time stamps, and otherwise day."""
    return cells["cycle"] or ("year" if is_reservoir or cells.scope.time.stamps else "day")


def _limited_at_first(cells: Cells, energy: Asset) -> Asset:
    if energy.status != "candidate":
        cells.unused("first_energy_limit", tr("Its energy is not a candidate."))
        return energy
    most, start = cells.row.get("first_energy_limit", math.inf), min((v.start for v in energy.vintages), default=0)
    vintages = (replace(v, size=min(v.size, most)) if v.start == start else v for v in energy.vintages)
    return replace(energy, vintages=tuple(vintages))


def _energy(cells: Cells, power: Asset, status: str) -> tuple[float | None, float, float]:
    """Return a unit's energy or the ceiling on it, and its least and greatest duration in hours."""
    energy = cells["energy"]
    both_given = power.status != "candidate" and status != "candidate"
    if both_given and energy is not None and "duration" not in cells.row.values:
        # Its own energy wins over its technology's duration. Should it retire early, power may not outlast energy.
        cells.unused("greatest_duration", tr("Its power and energy are both given."))
        return energy, min(cells["least_duration"], energy / power.ceiling) if power.ceiling else 0.0, math.inf
    duration = cells["duration"]
    least, most = _durations(cells, duration)
    if energy is None and status != "candidate":
        if duration is None or math.isinf(power.ceiling):
            if cells.missing("duration") and "energy" not in cells.row.refused:
                cells.error(
                    "energy",
                    tr("{name} is {status}, but has no energy.", name=cells.name, status=tr_name(status)),
                    tr("Fill in Energy or Duration."),
                )
            return 0.0, 0.0, math.inf
        return duration * power.ceiling, least, most
    if energy is not None and power.status != "candidate":
        too_small = energy < least * power.ceiling * (1 - 1e-9)
        if too_small or (both_given and power.ceiling and energy > most * power.ceiling * (1 + 1e-9)):
            cells.error(
                "energy",
                tr(
                    "{name} holds {energy:g} MWh, but {least:g} h of its power are {needed:g} MWh.",
                    name=cells.name,
                    energy=energy,
                    least=least,
                    needed=least * power.ceiling,
                ),
                tr("Fix its energy or its duration."),
            )
    return energy, least, most


def _durations(cells: Cells, duration: float | None) -> tuple[float, float]:
    if duration is not None:
        cells.unused("greatest_duration", tr("Its Duration is fixed."))
        if cells.own("greatest_duration") and duration > cells["greatest_duration"]:
            message = tr("{name} has a Duration above its Greatest duration, and keeps it.", name=cells.name)
            cells.warning("duration", message, tr("Clear one of the two."))
        return duration, duration
    least, most = cells["least_duration"], cells["greatest_duration"] or math.inf
    if least > most:
        message = tr(
            "{name} may last at most {most:g} h, but must last {least:g} h.", name=cells.name, most=most, least=least
        )
        cells.error("greatest_duration", message, tr("Raise Greatest duration, or lower Least duration."))
    return least, most
