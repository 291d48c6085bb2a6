"""The standard tables of a plan, with the years across. They are made from the long result tables alone."""

from collections.abc import Iterator

from epm.language import tr, tr_name
from epm.results import Results
from epm.results.standard import balances, environment, prices, projects
from epm.results.standard.layout import StandardTable

_MAKERS = (
    balances.capacity_balance,
    balances.energy_balance,
    projects.by_plant,
    projects.build_sequence,
    projects.investment,
    environment.fuel,
    environment.emissions,
    environment.renewable_share,
    balances.reliability,
    prices.cost_per_mwh,
    prices.tariff_path,
)


def standard_tables(results: Results) -> list[StandardTable]:
    """Makes the tables for which the results have any figures, in the order in which they are printed."""
    tables = [table for make in _MAKERS for table in make(results)]
    if len(results.tables.get("Hydro conditions", ())):
        means = tr("The figures are means of the hydro conditions.")
        return [table._replace(notes=[*table.notes, means]) if table.of_operation else table for table in tables]
    return tables


def caveats(results: Results) -> Iterator[str]:
    """Yields what the reader of any one page must know, since a page is copied without the summary."""
    about = dict(zip(results["About"]["Item"], results["About"]["Value"], strict=True))
    if results.audit != "passed":
        yield tr("The plan failed its audit.")
    if results.status != "optimal":
        yield tr("The plan is not proven to be the least-cost one ({status}).", status=tr_name(results.status))
    if "Quick run" in about:
        yield tr("This is a quick run: {quick_run}.", quick_run=about["Quick run"])
