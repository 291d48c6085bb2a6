"""Batches, the results store, comparing runs, and the export to PostgreSQL."""

import gzip
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

import duckdb
import openpyxl
import pandas as pd
import pytest
from conftest import ROOT, missing
from editing import as_folder
from kit import always, candidate, case, cell, near, plant, solve
from random_cases import random_case
from typer.testing import CliRunner

import epm
from epm.cli import app
from epm.solver.backends.highs import Highs
from epm.solver.clock import Clock
from epm.solver.warm import Warm
from epm.studies.solving import Solving

ODD = "=1+1 <b>'; DROP TABLE runs; --"


def study():
    """Wind makes a MWh for 20, and gas for 30 with half a tonne."""
    tables = case(
        100,
        plant("Gas", 100, fuel="Gas", heat_rate=10, technology="Gas"),
        candidate("Wind", 60, annuity=10_000, profile="Wind", technology=ODD),
        weight=1000,
        settings={"value_of_lost_load": "firm"},
        fuels=[{"fuel": "Gas", "price": 3, "co2": 0.05}],
        profiles={"Wind": 0.5},
    )
    price = {"change": "scale", "sheet": "Fuels", "column": "Price"}
    tables["Scenarios"] = [
        {"scenario": "Dark", "change": "exclude", "name": "Gas"},
        {"scenario": ODD, "value": 2} | price,
    ]
    tables["Sweeps"] = [
        {"sweep": "Cap", "label": "MW", "change": "set", "column": "Capacity", "name": "Wind", "values": "40; 20; 0"},
        {"sweep": "Risks", "kind": "one at a time", "label": "Gas", "values": "0.9; 1.5"} | price,
    ]
    return tables


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return epm.run(study(), store=tmp_path_factory.mktemp("runs") / "study.duckdb")


@pytest.mark.slow
def test_every_run_has_its_answer_and_one_failure_stops_no_other(runs):
    assert {name: results.npv for name, results in runs.items()} == near(
        {"Base": 2.7e6, ODD: 4.8e6, "Cap: MW 40": 2.8e6, "Cap: MW 20": 2.9e6, "Cap: MW 0": 3e6}
        | {"Risks: Gas 0.9": 2.49e6, "Risks: Gas 1.5": 3.75e6}
    )
    assert (list(runs.failures), runs.answers["Dark"]["status"]) == (["Dark"], "infeasible")


@pytest.mark.slow
def test_the_store_gives_back_every_table(runs, tmp_path):
    alone = solve(study())
    for name, table in alone.tables.items():
        assert list(runs["Base"][name].columns) == list(table.columns)
        figures = table.select_dtypes("float")
        pd.testing.assert_frame_equal(runs["Base"][name][figures.columns].astype(float), figures)
    assert openpyxl.load_workbook(epm.write(runs[ODD], tmp_path / "one.xlsx"))["Summary"]["A1"].value == f"Study: {ODD}"


@pytest.mark.slow
def test_a_workbook_that_is_written_from_a_store_opens_compares_and_is_a_plan(runs, tmp_path):
    path = epm.write(runs["Base"], tmp_path / "one.xlsx")
    assert epm.load(path)["one"].npv == near(runs["Base"].npv)
    assert epm.compare(runs["Base"], path).figures["runs"]["one"]["difference"] == near(0)
    assert solve(study(), plan=path).npv == near(runs["Base"].npv)


@pytest.mark.slow
def test_the_store_answers_sql(runs):
    with duckdb.connect(runs.path, read_only=True) as sql:
        assert sql.sql("FROM store_format").fetchall() == [(1,)]
        made = sql.execute("SELECT sum(output_gwh) FROM energy WHERE run = ? AND technology = ?", [ODD, ODD]).fetchone()
        typed = sql.execute(
            "SELECT value FROM inputs WHERE run = ? AND item = 'Gas' AND field = 'Price'", [ODD]
        ).fetchall()
    assert (made, typed) == (near((30,)), [("6",)])


@pytest.mark.slow
def test_only_what_has_changed_is_solved_again_and_nothing_is_lost(runs, tmp_path):
    path, reported, tables = shutil.copy(runs.path, tmp_path), [], study()
    tables["Scenarios"][1]["value"] = 3
    del tables["Scenarios"][0]
    again = epm.run(tables, store=path, progress=reported.append)
    assert "is a formula that is stored as text" in reported[0]
    assert reported[1:3] == ["6 of 7 runs are unchanged, and are not solved again", "Solving 1 run"]
    assert (again[ODD].npv, again.failures, list(epm.load(path).answers)) == (near(6.9e6), {}, list(again))
    assert epm.load(path, only=f"{ODD} (earlier 1)")[f"{ODD} (earlier 1)"].npv == near(4.8e6)


@pytest.mark.slow
def test_a_run_whose_gap_is_not_proven_is_solved_again_only_with_a_time_limit(runs, tmp_path):
    path = shutil.copy(runs.path, tmp_path)
    with duckdb.connect(path) as sql:
        sql.execute("UPDATE runs SET status = 'gap not proven' WHERE run = 'Base'")
    for time_limit, message in ((None, "1 of 1 runs are unchanged, and are not solved again"), (60, "Solving 1 run")):
        reported = []
        epm.run(study(), store=path, only="Base", time_limit=time_limit, progress=reported.append)
        assert message in reported


@pytest.mark.slow
def test_a_run_whose_input_has_changed_is_not_compared(runs, tmp_path):
    path, tables = shutil.copy(runs.path, tmp_path), study()
    tables["fuels"][0]["price"] = 4
    epm.run(tables, store=path, only="Base")
    assert list(epm.load(path).answers) == ["Base"]
    assert "has changed, so that is left out" in epm.compare(path).warnings[0]


@pytest.mark.slow
def test_runs_that_are_held_keep_their_own_tables_and_sweeps(runs, tmp_path):
    path, tables = shutil.copy(runs.path, tmp_path), study()
    before = epm.load(path)
    tables["fuels"][0]["price"] = 6
    after = epm.run(tables, store=path)
    assert [cell(each["Base"], "Costs", "Discounted") for each in (before, after)] == near([2.7, 4.8])
    found = epm.compare(before, after)
    assert list(found["Sensitivities"]["Change [USD million]"]) == near([-0.21, 1.05, -0.42, 2.1])
    assert list(found["Sweeps"]["Sweep"]) == ["Cap"] * 3 + ["Cap (2)"] * 3
    epm.run(tables, store=path, only="Cap: MW 20", variant="mo")
    assert epm.compare(path).warnings[-1] == "The runs differ in how they were solved: see Variant on About."


@pytest.mark.slow
def test_a_killed_batch_loses_nothing(tmp_path):
    tables = study() | {"Scenarios": [{"scenario": "Same", "builds_on": "Base"}]}
    tables["Sweeps"] = [tables["Sweeps"][0] | {"values": "1 to 12 by 1"}]
    command = ["run", as_folder(tables, tmp_path / "case"), "-o", tmp_path / "s.duckdb", "--jobs", "1", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "epm", *command], stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as batch:
        assert any("4 of 14, " in news for news in batch.stderr)
        os.killpg(batch.pid, signal.SIGKILL) if hasattr(os, "killpg") else batch.kill()
    kept = epm.load(tmp_path / "s.duckdb")
    assert 4 <= len(kept) < 14 and all(len(results["Dispatch"]) == 1 for results in kept.values())
    resumed = CliRunner().invoke(app, list(map(str, command)))
    assert f"{len(kept)} of 14 runs are unchanged" in resumed.stderr
    answers = json.loads(resumed.stdout)
    assert [answer["npv"] for answer in answers.values()] == near(
        [2.7e6] * 2 + [3e6 - 5000 * mw for mw in range(1, 13)]
    )
    assert list(answers["Base"]) == ["status", "npv", "gap", "costs", "audit", "warnings", "seconds", "output"]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_warm_start_changes_no_cost_and_saves_work(method):
    tables, warm, solving, iterations = random_case(0), Warm(), Solving(method=method, gap=1e-7), []
    solving.solve(epm.read(tables), Clock(), warm)
    tables["fuels"][0]["price"] *= 1.02
    tables["plants"][2]["capacity"] = 25  # the earlier plan may break this
    outcome = Highs._result

    def counted(highs, *arguments):
        iterations[-1] += highs._highs.getInfo().simplex_iteration_count
        return outcome(highs, *arguments)

    with patch.object(Highs, "_result", counted):
        cold, again = (
            iterations.append(0) or solving.solve(epm.read(tables), Clock(), start) for start in (None, warm)
        )
    assert (again.npv, again.audit) == (pytest.approx(cold.npv, rel=2e-7), "passed")
    assert iterations[1] < iterations[0]


@pytest.mark.slow
def test_runs_side_by_side(runs, tmp_path):
    found = epm.compare(runs)
    assert found["Inputs changed"].to_numpy().tolist() == [[ODD, "Fuels", "Gas", "Price", "3", "6"]]
    assert list(found["Costs"][f"{ODD} less Base [USD million]"]) == near([0, 2.1])
    assert list(found["Sweeps"]["For each unit moved [USD million]"][1:]) == near([0.005, 0.005])
    assert list(found["Sensitivities"]["Change [USD million]"]) == near([-0.21, 1.05])
    book = openpyxl.load_workbook(epm.write(found, tmp_path / "compared.xlsx"))
    assert (book["Runs"]["A3"].value, book["Runs"]["A3"].data_type) == (ODD, "s")
    assert "Dark: No plan (infeasible)" in found.warnings[0]


@pytest.mark.slow
def test_earlier_workbooks_are_compared_too(runs, tmp_path):
    capped = epm.write(solve(study() | {"co2_caps": [always(1e9)]}, dispatch_only=True), tmp_path / "old_results.xlsx")
    found = epm.compare(runs.path, capped, only=["old", "Base"])
    assert list(found["Runs"]["Against the first [USD million]"]) == near([0, -0.3])
    assert list(found["Builds"]["Base less old [as Unit]"]) == near([60])
    assert len(found["Inputs changed"]) and not found.warnings
    stored = ROOT / "tests" / "stored" / "plan_format_1.xlsx"
    (results,) = epm.load(stored).values()
    assert sum(results.costs.values()) == near(results.npv) and len(epm.compare(stored, stored)["Energy"])
    assert epm.report(stored, path=tmp_path / "old.html").exists()


@pytest.mark.slow
def test_the_store_of_format_1_opens_whole(tmp_path):
    packed = ROOT / "tests" / "stored" / "store_format_1.duckdb.gz"
    (tmp_path / packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
    stored = epm.load(tmp_path / packed.stem)
    assert (stored["Cap: MW 20"].npv, cell(stored["Base"], "Energy", "Output")) == near((2.9e6, 100))
    assert len(epm.compare(stored)["Inputs changed"]) == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "{case}", "--only", "Cape"], "The nearest is 'Cap'"),
        (["run", "{case}", "-o", "{text}"], "not a results store"),
        (["run", "{case}", "-o", "x.db"], "ends in .duckdb"),
        (["compare", "{case}"], "Run first"),
        (["compare", "{store}", "--only", "Bass"], "The nearest is 'Base'"),
        (["report", "{store}", "-o", "x.pdf"], "ends in .html"),
        (["export", "{store}", "--to", "mysql://localhost/x"], "not a PostgreSQL address"),
        (["solve", "{case}", "--scenario", "Cap"], "is a sweep"),
    ],
)
def test_a_command_that_cannot_be_followed(runs, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.duckdb").write_text("mine")
    places = {"case": as_folder(study(), tmp_path / "case"), "text": tmp_path / "notes.duckdb", "store": runs.path}
    refused = CliRunner().invoke(app, [argument.format(**places) for argument in arguments])
    assert (refused.exit_code, (tmp_path / "notes.duckdb").read_text()) == (2, "mine") and words in refused.stderr


def test_runs_on_a_cluster(tmp_path):
    from distributed import LocalCluster

    with LocalCluster(n_workers=2, threads_per_worker=1, processes=False, dashboard_address=None) as cluster:
        runs = epm.run(study(), store=tmp_path / "s.duckdb", only=["Dark", "Cap"], cluster=cluster.scheduler_address)
    assert ([results.npv for results in runs.values()], list(runs.failures)) == (
        near([2.7e6, 2.8e6, 2.9e6, 3e6]),
        ["Dark"],
    )


@pytest.fixture
def postgresql():
    """Starts a PostgreSQL server for the tests, on a socket in its own folder."""
    programs = [*filter(None, [shutil.which("initdb")]), *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))]
    if not programs:
        missing("PostgreSQL is not installed.")
    user = {"user": "nobody"} if os.geteuid() == 0 else {}  # it will not run as root
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)

        def call(program, *arguments):
            command = [Path(programs[0]).with_name(program), "-D", f"{folder}/data", *arguments]
            subprocess.run(command, check=True, cwd=folder, stdout=subprocess.DEVNULL, **user)

        call("initdb", "-U", "planner", "-A", "trust", "-E", "UTF8", "--no-sync")
        call("pg_ctl", "-o", f"-k {folder} -h ''", "-l", f"{folder}/log", "-w", "start")
        yield f"postgresql://planner@/postgres?host={folder}"
        call("pg_ctl", "-m", "immediate", "stop")


@pytest.mark.slow
def test_export_to_postgresql(runs, postgresql):
    import psycopg

    def ask(query, *values):
        with psycopg.connect(postgresql) as server:
            answer = server.execute(query, values or None)
            return answer.fetchall() if answer.description else None

    counts = epm.export(runs.path, postgresql)
    ask("CREATE VIEW epm.mine AS SELECT * FROM epm.energy")
    assert CliRunner().invoke(app, ["export", str(runs.path), "--to", postgresql]).exit_code == 0
    assert {name: ask(f"SELECT count(*) FROM epm.{name}")[0][0] for name in counts} == counts and counts["runs"] == 8
    assert ask("SELECT output_gwh FROM epm.mine WHERE run = %s AND technology = %s", ODD, ODD) == [near((30,))]
    ask("CREATE TABLE public.costs AS SELECT 1")
    with pytest.raises(epm.InputError, match="is not epm's"):
        epm.export(runs.path, postgresql, schema="public")
    with pytest.raises(epm.InputError, match="Nothing was exported"):
        epm.export(runs.path, postgresql.replace("/postgres?", "/absent?"))
