"""Compares runs whose horizons or discounting differ, on the calendar years that they all have."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from epm.inputs.base.report import listed
from epm.language import tr, tr_noop
from epm.results import Results
from epm.results.frames import MILLION
from epm.results.gaps import MARK_COLUMN, gap_amount, gap_cell
from epm.results.headlines import Headline, column_of, end_effects, sums

SHARED_NOTES = {
    "Shared years": tr_noop(
        "Each run's totals over the calendar years that all have, at one discount rate and base year."
    ),
    "Shared costs": tr_noop("The discounted costs of the shared years, by component."),
    "Shared by year": tr_noop("Each run's cost, demand, CO2 and unserved energy in each shared year, not discounted."),
    "Shared capacity": tr_noop("Capacity by technology in each shared year."),
    "Shared energy": tr_noop("Output by technology in each shared year."),
}


def _model_years(results: Results) -> dict[int, int]:
    """Maps each calendar year of a run to the model year that stands for it."""
    spans = results["Years"][["Year", "First year", "Last year"]].astype(int).to_numpy().tolist()
    return {year: model_year for model_year, first, last in spans for year in range(first, last + 1)}


@dataclass(frozen=True, eq=False)
class SharedYears:
    """A calendar year has the figures of its model year. Costs are discounted at the first run's rate."""

    runs: Mapping[str, Results]

    @cached_property
    def years(self) -> list[int]:
        return sorted(set.intersection(*(set(_model_years(results)) for results in self.runs.values())))

    @property
    def _first(self) -> str:
        return next(iter(self.runs))

    @cached_property
    def _rate(self) -> float:
        return float(self.runs[self._first]["About"].set_index("Item")["Value"]["Discount rate"])

    @cached_property
    def _factors(self) -> pd.Series:
        return pd.Series({year: (1 + self._rate) ** (self.years[0] - year) for year in self.years})

    @property
    def _span(self) -> str:
        first, last = self.years[0], self.years[-1]
        if len(self.years) == last - first + 1 > 1:
            return tr("{first} to {last}", first=first, last=last)
        return listed(self.years, most=len(self.years))

    def basis(self) -> dict[str, Any]:
        return {"years": self.years, "base_year": self.years[0], "discount_rate": self._rate}

    def headlines(self) -> list[Headline]:
        remark = tr(
            "discounted to {year} at {rate:.4g}%, the rate of {run}",
            year=self.years[0],
            rate=100 * self._rate,
            run=self._first,
        )
        return [Headline(tr_noop("Shared years"), self._span, remark=remark)]

    def warnings(self) -> Iterator[str]:
        if not self.years:
            yield tr("The runs have no calendar year in common, so they cannot be compared on shared years.")
            return
        yield (
            tr(
                "The table Shared years compares the runs on {span}, all discounted to {years} at {rate:.4g}%. Each "
                "plan was made for its own horizon and rate, and its gap is that of its whole NPV, so the cost of "
                "these years may be less well known than is shown.",
                span=self._span,
                years=self.years[0],
                rate=100 * self._rate,
            )
        )
        if ended := [name for name, results in self.runs.items() if end_effects(results)]:
            yield tr("Shared years leaves out the end effects of {ended}.", ended=listed(ended))
        if weighted := [name for name, results in self.runs.items() if _has_own_weights(results)]:
            yield tr(
                "Shared years counts each calendar year once, and not by the Weight on Years of {weighted}.",
                weighted=listed(weighted),
            )

    def _by_year(self, table: str, column: str, *labels: str) -> pd.DataFrame:
        """Makes a table with a column for each run, and a row for each shared year and label."""
        columns = {}
        for name, results in self.runs.items():
            own = sums(results, table, column, "Year", *labels).rename("Figure").reset_index().astype({"Year": int})
            stands_for = _model_years(results)
            years = pd.DataFrame({"Calendar year": self.years, "Year": [stands_for[year] for year in self.years]})
            columns[name] = years.merge(own).set_index(["Calendar year", *labels])["Figure"]
        wide = pd.concat(columns, axis=1).astype(float).fillna(0.0)
        return wide.sort_index(level=0, sort_remaining=False)

    def _beside(self, wide: pd.DataFrame, unit: str) -> pd.DataFrame:
        first, *others = self.runs
        columns = {f"{name} [{unit}]": wide[name] for name in self.runs}
        columns |= {f"{name} less {first} [{unit}]": (wide[name] - wide[first]).round(9) for name in others}
        return pd.DataFrame(columns).reset_index()

    def _gap(self, results: Results) -> float:
        """Returns a run's gap in millions, scaled by the most that the common discounting raises any of its years."""
        worth = sums(results, "Years", "Weight x factor", "Year")
        now = self._factors.groupby(_model_years(results)).sum()
        return gap_amount(results.npv, results.gap) * float((now / worth[worth > 0]).max()) / MILLION

    def tables(self) -> dict[str, pd.DataFrame]:
        first, money = self._first, f"{self.runs[self._first].currency} million"
        paid = self._by_year("Costs", "Yearly", "Component")
        factors = self._factors[paid.index.get_level_values(0)].to_numpy()
        costs = paid.mul(factors, axis=0).groupby("Component", sort=False).sum()
        yearly = {
            f"Cost [{money}]": self._by_year("Overview", "Real cost") + self._by_year("Overview", "Penalties"),
            "Demand [GWh]": self._by_year("Overview", "Demand"),
            "CO2 [Mt]": self._by_year("Overview", "CO2") / MILLION,
            "Unserved [GWh]": self._by_year("Overview", "Unserved"),
        }
        npv, penalties = costs.sum(), self._factors @ self._by_year("Overview", "Penalties")
        known = {name: max(self._gap(own), self._gap(self.runs[first])) for name, own in self.runs.items()}
        known[first] = math.nan
        totals = {
            f"NPV [{money}]": npv,
            f"Against the first [{money}]": npv - npv[first],
            f"Known to within [{money}]": known,
            MARK_COLUMN: {name: gap_cell(npv[name] - npv[first], known[name]) for name in self.runs},
            f"Penalties [{money}]": penalties,
            **{header: wide.sum() for header, wide in list(yearly.items())[1:]},
        }
        by_year = pd.DataFrame({header: wide.stack() for header, wide in yearly.items()})
        return {
            "Shared years": pd.DataFrame(totals, index=list(self.runs)).rename_axis("Run").reset_index(),
            "Shared costs": self._beside(costs, money),
            "Shared by year": by_year.rename_axis(["Calendar year", "Run"]).reset_index(),
            "Shared capacity": self._beside(self._by_year("Capacity", "Capacity", "Technology"), "MW"),
            "Shared energy": self._beside(self._by_year("Energy", "Output", "Technology"), "GWh"),
        }


def _has_own_weights(results: Results) -> bool:
    years = results["Years"]
    lengths = column_of(years, "Last year") - column_of(years, "First year") + 1
    return bool(((column_of(years, "Weight") - lengths).abs() > 1e-9).any())
