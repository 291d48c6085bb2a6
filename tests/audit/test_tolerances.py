"""The audit's tolerances. Each `binds` test also shows that the audit sees its constraint broken."""

import pytest
from kit import case, plant, solve

import epm
from epm.audit import audit


@pytest.mark.parametrize(("error", "fails"), [(9e-5, False), (0.01, True)])
def test_the_audit_distinguishes_a_solvers_rounding_from_an_error(error, fails):
    old = plant("Old", 50, 90, fixed_om=100, earliest_closing_year=2030)
    tables = case(200, plant("Gas", 190, 10), old, years=(2030, 2035))
    results = solve(tables)
    plants = results["Plants"].copy()
    plants.loc[(plants["Plant"] == "Old") & (plants["Year"] == 2035), "Capacity [MW]"] += error
    findings = audit(epm.read(tables), results.tables | {"Plants": plants}, results.npv, "lp")
    assert bool(findings.failures) == fails, findings.table.query("Result == 'failed'")
