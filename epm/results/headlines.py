"""The few figures that summarise a plan, for the terminal and for the workbook's first sheet."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

import pandas as pd

from epm.language import number_marks, number_text, tr, tr_name, tr_noop
from epm.results import Results
from epm.results.frames import decimals_for
from epm.results.loss_of_load import LOLE, LOLE_BOUNDS, LOSS_OF_LOAD
from epm.results.wording import shown_area, shown_unit

_END_EFFECTS = "Of which end effects"


class Headline(NamedTuple):
    """A labelled figure. Programs go by its name and unit, so those may stay in English until it is shown."""

    name: str
    value: float | str
    unit: str = ""
    remark: str = ""


def rounded(value: float) -> str:
    """Writes a figure for a sentence: a whole number from 100 up, and otherwise three digits."""
    if abs(value) >= 99.95:
        return number_text(value, ",.0f")
    return number_text(Decimal(f"{round(float(f'{value:.3g}'), 6) + 0.0:f}").normalize(), "f")


def percent(number: str) -> str:
    return number + number_marks()["%"]


def column_of(table: pd.DataFrame, name: str) -> pd.Series:
    """Finds a column by its name, whatever its unit. An empty table of a result workbook has no columns."""
    if not len(table.columns):
        return pd.Series(dtype=float)
    return table[next(header for header in table.columns if header.partition(" [")[0] == name)]


def sums(results: Results, table: str, column: str, *labels: str) -> pd.Series:
    """Sums a column of a result table by these labels."""
    rows = results[table]
    if not len(rows):
        index = pd.MultiIndex.from_tuples([], names=labels) if labels[1:] else pd.Index([], name=labels[0])
        return pd.Series(dtype=float, index=index)
    keys = [rows[label].astype(int) if label == "Year" else rows[label].fillna("").astype(str) for label in labels]
    return column_of(rows, column).astype(float).groupby(keys, sort=False).sum()


def over_the_study(results: Results, name: str, weight: str = "Weight") -> float:
    """Sums a column of Overview over the years, weighted by a column of Years."""
    return float(column_of(results["Overview"], name) @ column_of(results["Years"], weight))


def end_effects(results: Results) -> float:
    """Returns the part of the NPV that falls after the study. Older results lack the column, and have none."""
    if not any(header.startswith(_END_EFFECTS) for header in results["Years"]):
        return 0.0
    return 1e6 * sum(over_the_study(results, name, _END_EFFECTS) for name in ("Real cost", "Penalties"))


def lole_target(results: Results) -> float | None:
    """Returns the setting LOLE target of the case that was solved, in days a year."""
    target = dict(zip(results["About"]["Item"], results["About"]["Value"], strict=True)).get("LOLE target")
    return float(target) if isinstance(target, int | float) else None


def _reliability(results: Results) -> Iterator[Headline]:
    """Yields the least reserve margin and the highest LOLE, if the results have them."""
    margins = [
        (margin, int(year), str(area), required)
        for name, label in (("Planning reserve", "Area"), ("Zonal reserve", "Zone"))
        if "Margin [%]" in (table := results.tables.get(name, pd.DataFrame()))
        for margin, year, area, required in table[["Margin [%]", "Year", label, "Required margin [%]"]].to_numpy()
        if pd.notna(margin)
    ]
    if margins:
        margin, year, area, required = min(margins, key=lambda each: round(each[0], 6))
        remark = tr(
            "{area} in {year}; {required:.3g}% is required", area=shown_area(area), year=year, required=required
        )
        yield Headline(tr_noop("Least reserve margin"), float(margin), "%", remark)
    if len(losses := results.tables.get(LOSS_OF_LOAD, pd.DataFrame())):
        worst, target = losses.iloc[int(losses[LOLE].argmax())], lole_target(results)
        low, high = worst[list(LOLE_BOUNDS)]
        remark = tr(
            "in {year}; from {low:.3g} to {high:.3g} with 95 % confidence", year=int(worst["Year"]), low=low, high=high
        )
        if target is not None:
            remark = tr("{remark}; the target is {target:g}", remark=remark, target=target)
        yield Headline(tr_noop("Highest LOLE"), float(worst[LOLE]), "days/year", remark)


def _headlines(results: Results) -> Iterator[Headline]:
    overview, years, millions = results["Overview"], results["Years"], f"{results.currency} million"
    about = dict(zip(results["About"]["Item"], results["About"]["Value"], strict=True))
    paid = results.npv - results.penalties
    served = 1000 * over_the_study(results, "Served", "Weight x factor")
    delivered = sums(results, "Carrier balance", "Demand", "Year") - sums(results, "Carrier balance", "Unmet", "Year")
    delivered = float(delivered.reindex(years["Year"], fill_value=0.0).to_numpy() @ column_of(years, "Weight"))
    demand, unserved = over_the_study(results, "Demand"), over_the_study(results, "Unserved")
    span = tr("{first} to {last}", first=years["First year"].min(), last=years["Last year"].max())
    if "Aim" in about:
        yield Headline(
            tr_noop("Status"),
            results.status,
            remark=tr("not the least-cost plan, but the cheapest for {aim}", aim=about["Aim"]),
        )
    elif results.status == "optimal":
        yield Headline(tr_noop("Status"), results.status, remark=tr("the least-cost plan, to within the gap"))
    else:
        yield Headline(tr_noop("Status"), results.status, remark=tr("the best plan found before the solve ended"))
    yield Headline(tr_noop("Gap"), 100 * results.gap, "%", tr("the most by which a better plan could be cheaper"))
    if about["Variant"] != "lp":
        yield Headline(
            tr_noop("Variant"), about["Variant"], remark=tr("prices are {kind}", kind=tr_name(about["Prices"]))
        )
    yield Headline(
        tr_noop("Audit"), results.audit, remark=tr("balances, limits and costs, checked apart from the model")
    )
    if len(conditions := results.tables.get("Hydro conditions", pd.DataFrame())):
        chances = sums(results, "Hydro conditions", "Probability", "Condition") / conditions["Year"].nunique()
        each = ", ".join(
            f"{name} {percent(number_text(100 * chance, '.3g'))}" for name, chance in chances.iloc[:-1].items()
        )
        yield Headline(tr_noop("Hydro conditions"), str(len(chances) - 1), tr("(the figures are their mean)"), each)
    after = end_effects(results)
    remark = tr("{span}, and the end effects", span=span) if after else span
    yield Headline(tr_noop("Net present cost (NPV)"), results.npv / 1e6, millions, remark)
    remark = tr("annuities of new assets, fuel, O&M and all else that is paid; Real cost in the tables")
    yield Headline("  " + tr_noop("Costs before penalties"), paid / 1e6, millions, remark)
    yield Headline(
        "  " + tr_noop("Penalties"),
        results.penalties / 1e6,
        millions,
        tr("prices put on shortfalls, which nobody pays"),
    )
    if after:
        remark = tr(
            "the part of the NPV that repeats {year} after {last}",
            year=years["Year"].max(),
            last=years["Last year"].max(),
        )
        yield Headline(tr_noop("End effects in the NPV"), after / 1e6, millions, remark)
    remark = tr("costs before penalties over power served, both discounted")
    if delivered > 0:
        remark = tr("costs before penalties over power served, both discounted; includes making other carriers")
    yield Headline(
        tr_noop("Cost per MWh"), paid / served if served > 0 else tr("none served"), f"{results.currency}/MWh", remark
    )
    remark = tr("{span}; {share:.2g}% of demand", span=span, share=100 * unserved / demand if demand else 0)
    yield Headline(tr_noop("Unserved energy"), unserved, "GWh", remark)
    yield from _reliability(results)
    if delivered > 0:
        yield Headline(
            tr_noop("Other carriers delivered"), delivered, "GWh", tr("{span}; see Carrier balance", span=span)
        )
    yield Headline(tr_noop("Emissions"), over_the_study(results, "CO2") / 1e6, "Mt CO2", span)
    built, capex, annuity, left = (
        column_of(results["Investment"], name).astype(float) for name in ("Built", "Capex", "Annuity", "Left to pay")
    )
    invested, remark = column_of(overview, "Investment"), tr("the overnight cost of what is built, not discounted")
    no_capex = (built > 0) & (annuity > 0) & (capex == 0)
    yield _known_sum(Headline(tr_noop("Investment"), float(invested.sum()), millions, remark), no_capex, "Capex")
    remark = tr("due after the study ends; not discounted, and not in the NPV")
    if after:
        remark = tr("due after the study and its end effects; not discounted, and not in the NPV")
    no_life = (annuity > 0) & left.isna()
    yield _known_sum(Headline(tr_noop("Annuities left to pay"), float(left.sum()), millions, remark), no_life, "Life")
    yield from _of_finance(results)


def _of_finance(results: Results) -> Iterator[Headline]:
    if not len(table := results.tables.get("Tariff", pd.DataFrame())):
        return
    tariff, subsidy = (column_of(table, name).astype(float).dropna() for name in ("Cost-reflective tariff", "Subsidy"))
    years = table["Calendar year"].astype(int)
    if len(tariff):
        first, last = tariff.index[0], tariff.index[-1]
        remark = tr("as solved; nominal, in {year}", year=years[first])
        if last != first:
            at_last = number_text(tariff[last], f",.{decimals_for(abs(tariff[last]))}f")
            remark = tr("{remark}; {tariff} in {year}", remark=remark, tariff=at_last, year=years[last])
        yield Headline(tr_noop("Cost-reflective tariff"), float(tariff[first]), _unit_of(tariff), remark)
    if len(subsidy):
        remark = tr(
            "what the given tariff path needs from {first} to {last}; nominal, as solved",
            first=years[subsidy.index[0]],
            last=years.max(),
        )
        yield Headline(tr_noop("Subsidy"), float(subsidy.sum()), _unit_of(subsidy), remark)


def _unit_of(column: pd.Series) -> str:
    return str(column.name).partition(" [")[2].removesuffix("]")


def _known_sum(line: Headline, is_unknown: pd.Series, column: str) -> Headline:
    """Marks a sum as incomplete or unknown if some of its assets have no value in this input column."""
    if not is_unknown.any():
        return line
    if line.value:
        return line._replace(
            unit=tr(
                "{unit} (incomplete: some new assets have an Annuity but no {column})",
                unit=shown_unit(line.unit),
                column=tr_name(column),
            )
        )
    return line._replace(
        value=tr("unknown"), unit=tr("(new assets have an Annuity but no {column})", column=tr_name(column))
    )


def headlines(results: Results) -> list[Headline]:
    return list(_headlines(results))
