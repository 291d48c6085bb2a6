"""New plants that can be built only in place of an existing one."""

from epm.importers.subjects import together
from epm.importers.translate.study import Study
from epm.importers.translate.units import EXISTING, Unit
from epm.language import tr
from epm.schema.projects import RETROFITS


def write_retrofits(study: Study, units: list[Unit]) -> None:
    """Write the pairs of a new and an existing plant. A pair may be given in either order, or in both."""
    named, on = {unit.key: unit for unit in units}, study.setting("fEnableRetrofit")
    pairs: dict[tuple[str, str], str] = {}
    for keys, row in study.rows("pRetrofit", 2).items():
        old = [named[key] for key in keys if key in named and named[key]["Status"] == EXISTING]
        new = [named[key] for key in keys if key in named and named[key]["Status"] != EXISTING]
        if old and new:
            pairs.setdefault((new[0].name, old[0].name), row.origin)
        else:
            study.out.note(
                "pRetrofit",
                tr("These pairs are not one existing and one new plant of the study, so they are not linked."),
                together(sorted(row.labels)),
                "warning" if on else "note",
            )
    for (plant, replaces), origin in pairs.items():
        study.out.add(RETROFITS, origin, plant=plant, replaces=replaces, applies=bool(on))
        if not on:
            study.out.warn(
                "pRetrofit",
                tr(
                    "Retrofits are switched off, so these may be built whether or not the old plant closes. To "
                    "link them, set Applies to yes on Retrofits."
                ),
                tr("{new} replaces {old}", new=plant, old=replaces),
            )
