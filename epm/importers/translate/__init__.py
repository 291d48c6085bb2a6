"""A World Bank study's tables, written as the sheets of a case.

The model has no compatibility mode. What their program does by accident is written as ordinary input,
and listed on the Import notes sheet; `corrected` writes what the author meant instead.
"""

import numpy as np

from epm.case.time import Array
from epm.importers.translate.build_limits import write_build_limits
from epm.importers.translate.fuels import write_fuels
from epm.importers.translate.generation_limits import write_generation_limits
from epm.importers.translate.hydrogen import write_hydrogen
from epm.importers.translate.leftovers import tell_leftovers
from epm.importers.translate.lines import write_lines
from epm.importers.translate.markets import write_markets
from epm.importers.translate.plants import write_plants
from epm.importers.translate.policies import write_policies
from epm.importers.translate.retrofits import write_retrofits
from epm.importers.translate.study import Source, Study
from epm.importers.translate.system import write_demand, write_frame
from epm.importers.translate.trade_limits import write_trade_limits
from epm.importers.translate.zonal_reserve import write_zonal_reserve
from epm.inputs.grids import Grid
from epm.schema.system import PROFILES


def translate(source: Source, corrected: bool) -> list[Grid]:
    study = Study(source, corrected)
    profiles: dict[str, Array] = {}
    write_frame(study)
    system_demand = sum(write_demand(study, profiles).values(), start=np.zeros((len(study.years), len(study.steps))))
    units = write_plants(study, profiles, system_demand)
    write_fuels(study, units, write_hydrogen(study))
    write_retrofits(study, units)
    study.out.add_steps(PROFILES, "profiles", study.steps, profiles)
    write_generation_limits(study, units)
    write_build_limits(study, units)
    links = write_lines(study)
    write_trade_limits(study, links)
    write_zonal_reserve(study, units, links)
    write_markets(study)
    write_policies(study)
    tell_leftovers(study)
    source.add_notes(study.out, study.tables_read)
    return study.out.grids()
