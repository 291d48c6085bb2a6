"""Scenarios, time series and imports take French words, and give the same answers under French messages."""

from datetime import datetime

import pytest
from kit import candidate, case, plant, problems
from v9 import plant as study_plant
from v9 import write

import epm
from epm.api.sources import left_out_scenarios, open_study
from epm.case.problems import Problem, sending_to
from epm.inputs.base.grids import Grid
from epm.inputs.base.stamps import DAY_FIRST, names_ends, read_stamp
from epm.inputs.tables.out_of_sight import UnseenSheets
from epm.inputs.tables.read_tables import is_result
from epm.language import tr_name, use_language
from epm.schema import SHEETS
from epm.schema.assets import PLANTS
from epm.schema.columns import find_sheet


@pytest.mark.parametrize("text", ["mardi 1 janvier 2030 18:30", "1er janv. 2030 à 18h30", "01.01.2030 18 h 30"])
def test_french_time_stamps_are_read(text):
    assert read_stamp(text)[DAY_FIRST] == datetime(2030, 1, 1, 18, 30)


def test_a_french_header_may_say_that_its_stamps_end_their_steps():
    assert names_ends("Heure de fin")
    assert not names_ends("Début et fin") and not names_ends("Time FIN")


def test_a_series_with_french_headers_is_read_and_a_season_may_be_a_french_month():
    tables = case(None, plant("Gas", 100), availability=[{"plant": "Gas", "Août": 0.5}])
    del tables["time"]
    tables["demand_by_step"] = [
        {"Année": 2030, "Mois": "août", "Jour": 1, "Heure": hour, "Charge (MW)": 10 + hour, "Prévision de charge": 5}
        for hour in range(24)
    ]
    read = epm.read(tables)
    assert read.time.stamps[0] == datetime(2030, 8, 1)
    assert read.demand["A"].ravel().tolist() == list(range(10, 34))


def varied(name, **sheets):
    study = open_study(case(10, plant("Old", 20, 5), candidate("New", 30, 2, capex=1, life=10), **sheets))
    return study.tables(study.one(name).changes)


def test_a_scenario_takes_a_french_status_and_the_french_for_blank():
    change = {
        "Scénario": "S",
        "Modification": "fixer",
        "Colonne": "E&M variable",
        "Statut": "candidat",
        "Valeur": "vide",
    }
    assert [row.get("variable_om") for row in varied("S", scenarios=[change])[PLANTS].rows] == [5, None]


@pytest.mark.parametrize("values", ["1 à 3 par 1", "de 1 à 3 par pas de 1"])
def test_a_sweep_takes_a_range_in_french(values):
    sweep = {"sweep": "S", "label": "x", "change": "set", "column": "Variable O&M", "name": "Old", "values": values}
    assert varied("S: x 3", sweeps=[sweep])[PLANTS].rows[0].get("variable_om") == 3


@pytest.mark.parametrize("language", ["en", "fr"])
def test_a_misspelt_sheet_is_refused_whatever_the_language_of_the_messages(language):
    english, rows = case(10, plant("Gas", 20)), [{"a": 1}]
    with use_language("fr"):
        french = {find_sheet(SHEETS, name).label: table for name, table in english.items()}
    with use_language(language):
        assert problems(english | {"Storag": rows}) and problems(french | {"Stockag": rows})
        assert not problems(english | {"Parameters": rows})


def test_a_french_remedy_says_how_to_get_the_sheet_that_it_names():
    problem = Problem("error", "x", "", "", sending_to("Indiquez-le.", find_sheet(SHEETS, "Fuel prices")))
    with use_language("fr"):
        (explained,) = UnseenSheets([], is_workbook=True).explained([problem])
    assert explained.remedy.endswith('epm add-sheet CASE "Prix des combustibles"')


def test_a_french_result_workbook_is_no_case():
    with use_language("fr"):
        grids = [Grid(tr_name(name), []) for name in ("Summary", "Audit", "About")]
    assert is_result(grids)


def test_an_import_in_french_makes_the_same_case_and_its_left_out_scenarios_are_known_in_english(tmp_path):
    folder = write(tmp_path, study_plant("Gas", HeatRate=8), demand=[100, 50])
    (folder / "scenarios.csv").write_text("paramNames,Sec\npFuelPrice,absent.csv")
    with use_language("fr"):
        french = open_study(folder, with_scenarios=True).base()
    assert french.fingerprint == epm.read(folder).fingerprint
    (warning,) = left_out_scenarios(french)
    assert warning.message.startswith("Le scénario Sec est écarté.")
