"""The example national is a plan that a reviewer would accept, and the manual's walk through it has its figures."""

import pytest
from conftest import ROOT
from kit import cell

import epm


@pytest.mark.slow
def test_the_national_plan_is_reliable_in_whole_units_and_ends_in_a_tariff():
    results = epm.solve(ROOT / "cases" / "national.xlsx")
    assert (results.status, results.audit, results.warnings) == ("optimal", "passed", [])
    assert results.npv == pytest.approx(4.98e9, rel=0.003)
    built = results["Schedule"].query("Built > 0 and Unit == 'MW'")
    units = built["Built"] / built.filter(like="Unit size").iloc[:, 0]
    assert list(units) == pytest.approx(list(units.round()))
    days = results["Loss of load"]["Days to [days/year]"]
    assert len(days) == 6 and days.max() < 1
    # Peaks of 450 and 650 MW, with 16 and 14 % of what is sent out lost.
    assert cell(results, "Planning reserve", "Peak demand", year=2027) == pytest.approx(450 / 0.84 + 650 / 0.86)
    assert cell(results, "Tariff", "Cost-reflective tariff", calendar_year=2027) == pytest.approx(13.2, abs=0.05)
