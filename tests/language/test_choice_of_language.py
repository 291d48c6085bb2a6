"""How the language is chosen, kept, and carried into threads and processes."""

import io
import json
import pickle
import time

import pytest
from kit import always, case, line, plant
from typer.testing import CliRunner

import epm
from epm.case import heartbeat
from epm.case.problems import Problem
from epm.cli import app
from epm.cli.problems import print_by_cause
from epm.cli.streams import UnfailingStream
from epm.language import current_language, prefer_language, use_language
from epm.language.threads import Threads, in_this_language


def small(**settings):
    return case(10, plant("P", 20, 5), settings=settings)


def said(*arguments, **environment):
    return CliRunner().invoke(app, list(map(str, arguments)), env={"EPM_LANGUAGE": None, **environment}).output


@pytest.mark.parametrize(("typed", "code"), [("FR", "fr"), ("French", "fr"), ("Francais", "fr"), ("anglais", "en")])
def test_the_setting_takes_a_code_or_a_name_and_is_no_part_of_the_input(typed, code):
    read = epm.read(small(language=typed))
    assert (read.language, read.fingerprint) == (code, epm.read(small()).fingerprint)


def test_an_unknown_language_is_refused():
    for call in (lambda: epm.read(small(language="de")), lambda: epm.read(small(), language="de")):
        with pytest.raises(epm.InputError, match="Choose one of: en, fr"):
            call()
    answer = said("check", "case.xlsx", "--language", "de", "--json").splitlines()[-1]
    assert json.loads(answer)["status"] == "input refused"


def test_results_keep_their_language_and_do_not_differ_by_it(tmp_path):
    french, english = epm.solve(epm.read(small(language="fr"))), epm.solve(small(language="fr"), language="en")
    assert (french.language, english.language, french.npv, current_language()) == ("fr", "en", english.npv, "en")
    assert epm.load(epm.write(french, tmp_path / "r.xlsx")).language == "fr"
    compared = epm.compare(french, epm.solve(small()))
    assert compared.language == "fr"
    assert not any(
        "Language" in table.to_string() or "Langue" in table.to_string() for table in compared.tables.values()
    )


def test_a_scenario_cannot_change_the_language():
    change = {"scenario": "S", "change": "set", "sheet": "Settings", "column": "Language", "value": "fr"}
    with pytest.raises(epm.InputError, match="Language cannot be changed"):
        epm.read(small() | {"scenarios": [change]}, scenario="S")


def test_a_new_workbook_speaks_its_language_unless_another_is_asked_for(tmp_path):
    path = epm.new(tmp_path / "cas.xlsx", example="island", language="fr")
    assert "Erreurs" in said("check", path)
    assert "Errors" in said("check", path, EPM_LANGUAGE="en")
    assert "Erreurs" in said("--language", "fr", "check", path, EPM_LANGUAGE="en")
    assert "Errors" in said("--language", "fr", "check", path, "--language", "en")


def test_help_is_translated_wherever_the_option_stands():
    assert "Préparer un cas" in said("--help", "--language=fr")
    assert "Ctrl-C conserve" in " ".join(said("solve", "--help", EPM_LANGUAGE="fr").split())
    assert "Prepare a case" in said("--help")


@pytest.mark.slow
def test_a_stored_run_is_solved_again_in_another_language(tmp_path):
    tables, store = case(10, plant("P", 5, 5)), tmp_path / "runs.duckdb"
    english, french = (epm.run(tables, store=store, language=code)["Base"] for code in ("en", "fr"))
    assert french.warnings == epm.solve(tables, language="fr").warnings != english.warnings
    assert epm.load(store).language == "fr"


def test_threads_and_processes_get_the_language():
    with use_language("fr"), Threads(1) as threads:
        assert threads.submit(current_language).result() == "fr"
        sent = pickle.dumps(in_this_language(current_language))
    assert pickle.loads(sent)() == "fr"


def test_the_heartbeat_follows_a_language_that_the_case_decides_later(monkeypatch):
    monkeypatch.setattr(heartbeat, "QUIET_SECONDS", 0.01)
    lines = []
    with use_language(None), heartbeat.Heartbeat(lines.append) as beat:
        prefer_language("fr")
        beat("x")
        while len(lines) < 2:
            time.sleep(0.01)
    assert lines[1].startswith("Toujours en cours")


def test_a_conflict_names_its_cells_in_french_too():
    flows = [always(50.5, **{"from": "A", "to": "B"})]
    tables = case(
        {"A": 0, "B": 10},
        plant("P", 20, 5),
        lines=[line(100, one_way="yes")],
        minimum_flows=flows,
        settings={"value_of_lost_load": "firm"},
    )
    with pytest.raises(epm.NoPlanError) as caught:
        epm.solve(tables, language="fr")
    assert "Réduisez le flux minimal de A vers B (minimum_flows!C2) de 30,5 MW en 2030." in str(caught.value)


def test_apostrophes_do_not_make_two_causes_one(capsys):
    texts = [
        "Il n'a pas de prix d'achat pour « x ».",
        "Il n'a pas de prix d'achat pour « y ».",
        "Il n'a aucun droit d'achat pour « x ».",
    ]
    with use_language("fr"):
        print_by_cause([Problem("warning", "S", f"A{row}", text) for row, text in enumerate(texts)])
    printed = capsys.readouterr().out
    assert "aucun droit" in printed
    assert "De même (1)" in printed


@pytest.mark.parametrize("code_page", ["ascii", "cp437", "cp850", "cp932", "cp1251", "cp1252"])
def test_french_prints_in_any_code_page(code_page):
    console = io.TextIOWrapper(io.BytesIO(), encoding=code_page)
    stream = UnfailingStream(console)
    stream.write("Le nœud « É » est perdu\xa0: fin")
    stream.flush()
    assert console.buffer.getvalue().endswith(b": fin")
