"""The World Bank's own studies. East Africa and West Africa take longer, and are in benchmarks/studies.py."""

import pytest

import epm
from epm.case.assets import AssetKind

pytestmark = pytest.mark.slow

MOZAMBIQUE = {
    "Capital": 931.913,
    "Fixed O&M": 916.809,
    "Fuel": 1073.205,
    "Variable O&M": 102.904,
    "Lines": 60.830,
    "Unserved energy": 6.629,
}
LIBYA = {
    "Capital": 7359.60,
    "Fixed O&M": 8690.48,
    "Fuel": 174301.69,
    "Variable O&M": 4566.92,
    "External imports": 3078.06,
    "Unserved energy": 76881.26,
    "Unmet planning reserve": 3808.79,
}


@pytest.mark.parametrize("through_workbook", [False, True])
@pytest.mark.parametrize(
    ("study", "millions", "parts", "digits"),
    [("mozambique/input/data_moz", 3196.7607, MOZAMBIQUE, 3), ("libya/input/data_libya", 278686.818, LIBYA, 2)],
    ids=["mozambique", "libya"],
)
def test_the_reference_answer(studies, tmp_path, study, millions, parts, digits, through_workbook):
    source = epm.import_study(studies / study, tmp_path / "case.xlsx") if through_workbook else studies / study
    results = epm.solve(source)
    assert (results.status, results.audit) == ("optimal", "passed")
    assert results.npv / 1e6 == pytest.approx(millions, rel=1e-6)
    assert {name: results.costs[name] / 1e6 for name in parts} == pytest.approx(parts, abs=10**-digits)


@pytest.mark.parametrize("corrected", [False, True])
@pytest.mark.parametrize("study", ["east-africa/input/data_eapp/config_2026_2040.csv", "west-africa", "pan-arab"])
def test_the_large_studies_are_read_without_error(studies, study, corrected):
    assert [
        str(problem) for problem in epm.check(studies / study, corrected=corrected) if problem.level == "error"
    ] == []


def test_the_misspelt_fuel_of_west_africa_is_reported(studies):
    assert any(
        "'Biomass' is burnt but 'Biomas' is priced" in str(problem) for problem in epm.check(studies / "west-africa")
    )


def test_the_pan_arab_study_has_its_csp(studies):
    case = epm.read(studies / "pan-arab")
    assert {"CS_EX_CSP", "CS_NN_CSP"} <= {name[:9] for kind, name in case.assets if kind == AssetKind.FIELD}
    # The study's CSP table has no rows under the name of its Lebanese plant.
    (reported,) = [problem for problem in case.problems if problem.level == "warning" and problem.sheet == "pCSPData"]
    assert reported.message.endswith("_25_LEB")
    assert reported.message.count("CS_") == 1
