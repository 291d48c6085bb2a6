"""Translates a World Bank study's tables into the sheets of a case.

The model has no compatibility mode. What their program does by accident is written as ordinary input, and listed on the
Import notes sheet. A corrected import writes what the author meant instead.
"""

from typing import NamedTuple

import numpy as np

from epm.case.time import Array
from epm.importers.translate.build_limits import write_build_limits
from epm.importers.translate.fuels import write_fuels
from epm.importers.translate.generation_limits import write_generation_limits
from epm.importers.translate.hydrogen import write_hydrogen
from epm.importers.translate.leftovers import report_leftovers
from epm.importers.translate.lines import write_lines
from epm.importers.translate.markets import write_markets
from epm.importers.translate.plants import write_plants
from epm.importers.translate.policies import write_policies
from epm.importers.translate.retrofits import write_retrofits
from epm.importers.translate.reuse import Reuse
from epm.importers.translate.study import Source, Study, near_peak
from epm.importers.translate.system import write_demand, write_settings_and_time
from epm.importers.translate.trade_limits import write_trade_limits
from epm.importers.translate.units import Unit
from epm.importers.translate.zonal_reserve import write_zonal_reserve
from epm.inputs.base.grids import Grid
from epm.schema.columns import label_key
from epm.schema.system import PROFILES

_WINDOW = "sPeakLoadProximityThreshold"


class _Plants(NamedTuple):
    units: list[Unit]
    profiles: dict[str, Array]
    demand: Array  # of the system, by year and step
    window: float  # around its peak


def translate(source: Source, corrected: bool, reuse: Reuse | None = None) -> list[Grid]:
    """Translate a study into the grids of a case. The scenarios of one study share `reuse`."""
    study, reuse = Study(source, corrected), reuse or Reuse()
    write_settings_and_time(study)
    system_demand, shapes = reuse.run(study, "demand", write_demand)
    profiles = dict(shapes)
    units = _write_plants(study, profiles, system_demand, reuse)
    write_fuels(study, units, write_hydrogen(study))
    write_retrofits(study, units)
    _write_profiles(study, profiles, reuse)
    write_generation_limits(study, units)
    write_build_limits(study, units)
    links = write_lines(study)
    write_trade_limits(study, links)
    write_zonal_reserve(study, units, links)
    write_markets(study)
    write_policies(study)
    report_leftovers(study)
    source.add_notes(study.out, study.tables_read)
    return study.out.grids()


def _write_plants(study: Study, profiles: dict[str, Array], demand: Array, reuse: Reuse) -> list[Unit]:
    """Write the plants, or reuse an earlier scenario's.

    Demand affects plants only through the steps near its peak, from which their capacity credits come.
    """

    def write(part: Study) -> _Plants:
        shapes: dict[str, Array] = {}
        units = write_plants(part, shapes, demand)
        return _Plants(units, shapes, demand, part.setting(_WINDOW) if label_key(_WINDOW) in part.settings_read else 0)

    def serves(old: _Plants) -> bool:
        return np.array_equal(near_peak(old.demand, old.window), near_peak(demand, old.window))

    plants = reuse.run(study, "plants", write, serves)
    profiles |= plants.profiles
    return plants.units


def _write_profiles(study: Study, profiles: dict[str, Array], reuse: Reuse) -> None:
    content = [(name, shape.tobytes()) for name, shape in profiles.items()]

    def write(part: Study) -> list[tuple[str, bytes]]:
        part.out.add_steps(PROFILES, "profiles", part.steps, profiles)
        return content

    reuse.run(study, "profiles", write, lambda old: old == content)
