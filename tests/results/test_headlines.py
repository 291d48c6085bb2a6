"""The summary does not show a sum as known when the input cannot give it."""

from kit import candidate, case, near, solve

from epm.results.headlines import headlines

RENTED = candidate("Rented", 5, annuity=60_000)
BOUGHT = candidate("Bought", 5, annuity=None, capex=1e6, life=20)


def sums(*plants):
    lines = {line.name: line for line in headlines(solve(case(10, *plants, weight=8760)))}
    return lines["Investment"], lines["Annuities left to pay"]


def test_investment_is_unknown_or_incomplete_without_capex_and_life():
    assert [line.value for line in sums(RENTED)] == ["unknown", "unknown"]
    invested, left = sums(RENTED, BOUGHT)
    assert invested.value == near(5) and "incomplete" in invested.unit and "incomplete" in left.unit
    assert [line.unit for line in sums(BOUGHT)] == ["USD million", "USD million"]
