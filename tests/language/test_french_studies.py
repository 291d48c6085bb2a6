"""A study finds the same figures in every language, and all that it shows has a translation."""

import pandas as pd
import pytest
from kit import candidate, case, plant

import epm
from epm.language import spellings, use_language
from epm.studies.appraisal.switching import Switch, _found
from epm.studies.variants import _warnings

TABLES = case(
    [100, 60],
    plant("Fioul", 120, 100, unit_size=30, outage_rate=0.1, technology="Diesel"),
    candidate("Barrage", 50, 5, capex=2e6, life=25, technology="Hydro"),
    years=(2030, 2031),
    weight=4380,
)
STUDIES = {
    "appraisal": lambda: epm.appraise(TABLES, "Barrage"),
    "adequacy": lambda: epm.check_adequacy(TABLES, epm.solve(TABLES), years=2030, samples=2),
}


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_a_study_finds_the_same_in_french(study):
    english = study()
    with use_language("fr"):
        french = study()
    assert french.figures == english.figures
    assert len(french.warnings) == len(english.warnings)
    assert not {*french.warnings, *french.reading, *french.notes.values()} & {
        *english.warnings,
        *english.reading,
        *english.notes.values(),
    }
    for name, table in english.tables.items():
        assert list(french[name]) == list(table)
        pd.testing.assert_frame_equal(french[name].select_dtypes("number"), table.select_dtypes("number"))
        assert name == "Plans" or len(spellings(name)) > 1


def test_a_switching_value_within_the_gaps_is_known_by_no_english_words():
    with use_language("fr"):
        switch = _found(Switch("Capex", 0.01, ""), uncertainty=0.02)
    assert switch.is_in_doubt and "within" not in switch.note


def test_variants_leave_out_that_an_operated_plan_is_held():
    with use_language("fr"):
        plan = epm.solve(TABLES)
        held = epm.solve(TABLES, plan=plan)
        assert len(held.warnings) > len(plan.warnings)
        assert [text for _, text in _warnings({"mo": plan}, {"mo": held})] == plan.warnings


def test_the_steps_of_a_bridge_are_english_in_json():
    old, new = (epm.solve(case([demand], plant("P", 200, 10))) for demand in (100, 120))
    french = epm.compare(old, new, bridge=True, language="fr")
    assert [step["step"] for step in french.figures["bridge"]["steps"]] == ["Demand"]
