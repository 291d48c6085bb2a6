"""Reserves, carbon, renewable targets and the capital limit."""

import math

import numpy as np

from epm.importers.source import YearRule
from epm.importers.translate.study import Study
from epm.language import tr
from epm.schema.columns import Sheet, label_key
from epm.schema.policies import CARBON_PRICE, CO2_CAPS, PLANNING_RESERVE, RENEWABLE_TARGETS, SPINNING_RESERVE

_CAP = YearRule(missing_meant=math.nan)
_MARGIN = YearRule(filled=True, zero_is_blank=True, missing=math.nan)


def write_policies(study: Study) -> None:
    out = study.out
    _write_planning_reserve(study)
    for switch, table, sheet, rule in (
        ("fApplyCountrySpinReserveConstraint", "pSpinningReserveReqCountry", SPINNING_RESERVE, YearRule()),
        ("fApplyCountryCo2Constraint", "pEmissionsCountry", CO2_CAPS, _CAP),
    ):
        if study.setting(switch):
            _write_by_country(study, table, sheet, rule)
    for switch, table, sheet, rule in (
        ("fApplySystemSpinReserveConstraint", "pSpinningReserveReqSystem", SPINNING_RESERVE, YearRule()),
        ("fApplySystemCo2Constraint", "pEmissionsTotal", CO2_CAPS, _CAP),
        ("fEnableCarbonPrice", "pCarbonPrice", CARBON_PRICE, YearRule()),
    ):
        if study.setting(switch):
            values, origin = study.year_column(table, rule)
            out.add_years(sheet, origin, values)

    _write_line_reserve(study)
    _report_contingency(study)

    share, from_year = study.setting("sMinRenewableSharePct"), study.setting("sRenewableTargetYear")
    for country in study.countries.values() if share else ():
        targets = np.where(np.array(study.years) >= from_year, share, math.nan)
        out.add_years(RENEWABLE_TARGETS, "pSettings sMinRenewableSharePct", targets, country=country)

    billions = study.setting("sMaxCapitalInvestment")
    if study.setting("fApplyCapitalConstraint"):
        limit = billions * 1e9
        if study.dialect.inflates_capital_limit:
            study.fault(
                "sMaxCapitalInvestment",
                tr("The World Bank's program makes the capital limit a million times larger than the billions meant."),
                tr("That larger limit is written."),
                tr("The limit is read in billions."),
                warn=True,
            )
            limit = min(limit if study.corrected else billions * 1e15, 1e19)
        out.set("pSettings sMaxCapitalInvestment", capital_limit=limit)


def _write_by_country(study: Study, table: str, sheet: Sheet, rule: YearRule) -> None:
    rows = study.named_rows(table, study.countries)
    for country, name in study.countries.items():
        row = rows.get(country)
        values = study.by_year(table, name, row.by_year() if row else {}, rule)
        study.out.add_years(sheet, row.origin if row else table, values, country=name)


def _write_line_reserve(study: Study) -> None:
    share = study.setting("sIntercoReserveContributionPct")
    if share and not study.dialect.lines_hold_spinning_reserve:
        study.fault(
            "sIntercoReserveContributionPct",
            tr("In the World Bank's program, lines give no spinning reserve, whatever this setting says."),
            tr("The setting is not imported."),
            tr("That share of their unused capacity counts."),
            warn=bool(study.setting("fApplyCountrySpinReserveConstraint")),
        )
        share = share if study.corrected else 0
    study.out.set("pSettings sIntercoReserveContributionPct", line_reserve_share=share or None)


def _report_contingency(study: Study) -> None:
    """Warn of the two constraints that only the Seychelles study's program has. This setting marks it."""
    if study.setting("fApplyIntercoContingency"):
        study.out.warn(
            "fApplyIntercoContingency",
            tr(
                "The setting is not modelled here. Spinning reserve need not cover a country's largest units and "
                "its imports, so the plan may hold too little. Add them to the requirement on the sheet Spinning "
                "reserve."
            ),
        )
    if label_key("fApplyIntercoContingency") in study.settings:
        study.out.warn(
            "fApplyIntercoContingency",
            tr(
                "The program that has this setting lets a unit give spinning reserve only while it is on. That "
                "constraint is not imported, so reserve may be cheaper here."
            ),
        )


def _write_planning_reserve(study: Study) -> None:
    system_margin = study.setting("sReserveMarginPct")
    if not study.setting("fApplyPlanningReserveConstraint"):
        return
    study.check_margin("pSettings sReserveMarginPct", system_margin)
    for keys, row in study.rows("pPlanningReserveMargin", 1, study.countries).items():
        study.check_margin(row.table.name, row.number_at(1) or 0, row.labels[0])
        margins = np.full(len(study.years), row.number_at(1) or math.nan)
        meant = _MARGIN.as_meant(row.by_year(), study.years) if row.by_year() else margins
        if not np.array_equal(meant, margins, equal_nan=True):
            study.fault(
                row.table.name,
                tr("The World Bank's program reads only the second column."),
                tr("That margin holds in every year."),
                tr("Each year has its own margin."),
                row.labels[0],
            )
            margins = meant if study.corrected else margins
        study.out.add_years(PLANNING_RESERVE, row.origin, margins, country=study.countries[keys[0]])
    if system_margin:
        study.out.add_years(PLANNING_RESERVE, "pSettings sReserveMarginPct", system_margin)
