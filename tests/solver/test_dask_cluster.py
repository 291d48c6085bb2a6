"""Blocks on a Dask cluster, which the tests start on this machine."""

import json
import socket
import subprocess
import sys
from contextlib import contextmanager
from unittest.mock import patch

import pytest
from distributed import Client, LocalCluster
from kit import candidate, case, near, npv, plant, solve
from random_cases import random_case, random_hourly_case

import epm
from epm.solver.tuning import TUNING

pytestmark = pytest.mark.slow


@contextmanager
def local_cluster(workers):
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=workers, scheduler_port=0, **options) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as client:
        yield client


def once_at(words, action):
    said = []

    def progress(message):
        if message.startswith(words) and not any(earlier.startswith(words) for earlier in said):
            action()
        said.append(message)

    return said, progress


def test_solvers_are_made_once_and_stay_on_their_workers(client):
    def count_solvers():
        from epm.solver.benders.subproblem import Subproblem

        make = Subproblem.__init__
        Subproblem.made = 0

        def counted(self, block):
            Subproblem.made += 1
            make(self, block)

        Subproblem.__init__ = counted

    def made():
        from epm.solver.benders.subproblem import Subproblem

        return Subproblem.made

    client.run(count_solvers)
    with patch("epm.solver.parallel.pool.compile_block", side_effect=AssertionError("built here")):
        results = solve(random_case(0), cluster=client.scheduler.address, gap=1e-5)
    assert results.npv == pytest.approx(npv(random_case(0)), rel=1e-5)
    assert not results["Dispatch"]["Price [USD/MWh]"].isna().any()
    by_worker = list(client.run(made).values())
    assert sum(by_worker) == 6 and min(by_worker) > 0


def test_integer_builds_from_an_initial_plan_with_user_constraints(client):
    def rules(season):
        for step in season.steps:
            season.require("cap", season.output("Coal A", step) <= 15)

    options = {"variant": "mip-build", "gap": 2e-2, "step_rules": rules}
    with patch.object(TUNING, "coarse_least_rows", 0):
        there = solve(random_hourly_case(2), cluster=client.scheduler.address, **options)
    assert there.npv == pytest.approx(npv(random_hourly_case(2), **options), rel=2e-2)
    assert there["Plant dispatch"].query("Plant == 'Coal A'")["Output [MW]"].max() <= 15 + 1e-6


def test_a_conflict_found_on_a_worker_is_named(client):
    tables = case(50, years=(2030, 2031), settings={"value_of_lost_load": "firm", "surplus_penalty": "firm"})
    tables["plants"] = [plant("Gas", 100, retirement_year=2031)]
    with pytest.raises(epm.NoPlanError, match="power balance: A in 2031"):
        epm.solve(tables, cluster=client.scheduler.address)


def test_a_worker_with_another_version_is_refused(client):
    with (
        patch("epm.solver.parallel.dask_cluster.__version__", "99"),
        pytest.raises(epm.InputError, match="does not have epm 99"),
    ):
        epm.solve(random_case(0), cluster=client.scheduler.address)


def test_the_command(client, island):
    command = [sys.executable, "-m", "epm", "solve", island, "--json", "--cluster", client.scheduler.address]
    done = subprocess.run(command, capture_output=True, text=True)
    assert json.loads(done.stdout)["npv"] == pytest.approx(npv(island), rel=1e-4)
    assert "on the cluster" in done.stderr


def test_lost_workers_cost_a_rebuild_and_the_last_one_a_clear_error():
    with local_cluster(2) as client:
        address, nannies = client.scheduler.address, list(client.cluster.workers.values())

        def kill(nanny):  # as a power cut would, with no word to the scheduler; and nothing starts it again
            nanny.process.on_exit = None
            nanny.process.process._process.kill()

        said, progress = once_at("Iteration 3", lambda: kill(nannies[0]))
        results = solve(random_case(0), cluster=address, gap=1e-5, progress=progress)
        assert results.npv == pytest.approx(npv(random_case(0)), rel=1e-5)
        assert sum("is lost" in message for message in said) == 1

        _, progress = once_at("Iteration 3", lambda: kill(nannies[1]))
        with (
            patch("epm.solver.parallel.dask_cluster._SECONDS_WITHOUT_WORKERS", 1),
            pytest.raises(epm.NoPlanError, match="has no worker") as raised,
        ):
            epm.solve(random_case(0), cluster=address, progress=progress)
        assert raised.value.status == "cluster failed"


def test_the_only_worker_is_replaced():
    with local_cluster(1) as client:
        (nanny,) = client.cluster.workers.values()
        said, progress = once_at(
            "Iteration 3", lambda: nanny.process.process._process.kill()
        )  # its nanny starts another
        cost = npv(random_case(0), cluster=client.scheduler.address, gap=1e-5, progress=progress)
    assert cost == pytest.approx(npv(random_case(0)), rel=1e-5)
    assert any("is lost" in message for message in said)


def test_an_iteration_that_keeps_losing_workers_is_given_up(client):
    with (
        patch("epm.solver.parallel.dask_cluster.DaskCluster._is_any_lost", return_value=True),
        patch("epm.solver.parallel.dask_cluster._SECONDS_BETWEEN_LOOKS", 0),
        patch("epm.solver.parallel.dask_cluster._TRIES", 2),
        pytest.raises(epm.NoPlanError, match="one worker after another"),
    ):
        epm.solve(random_case(0), cluster=client.scheduler.address)


def test_a_lost_scheduler_is_a_clear_error():
    with local_cluster(1) as client, patch("epm.solver.parallel.dask_cluster._SECONDS_TO_ANSWER", 3):
        address = client.scheduler.address
        _, progress = once_at("Iteration 2", client.cluster.close)
        with pytest.raises(epm.NoPlanError, match="The cluster at") as raised:
            epm.solve(random_case(0), cluster=address, progress=progress)
    assert raised.value.status == "cluster failed"


def test_an_address_at_which_no_scheduler_answers():
    with socket.socket() as silent, patch("epm.solver.parallel.dask_cluster._SECONDS_TO_ANSWER", 0.5):
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(epm.InputError, match="No Dask scheduler answers"):
            epm.solve(random_case(0), cluster=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_the_dashboards_port_in_place_of_the_schedulers(client, island):
    code = (
        "import epm.solver.parallel.dask_cluster as c; c._SECONDS_TO_ANSWER = 1; from epm.__main__ import main; main()"
    )
    address = f"tcp://127.0.0.1:{client.scheduler_info()['services']['dashboard']}"
    command = [sys.executable, "-c", code, "solve", island, "--cluster", address]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and "No Dask scheduler answers" in done.stderr and "Traceback" not in done.stderr


@pytest.mark.parametrize("address", ["", "tpc://127.0.0.1:1", "tcp:/127.0.0.1:1"])
def test_a_mistyped_address(address):
    with pytest.raises(epm.InputError, match="is not an address"):
        epm.solve(random_case(0), cluster=address)


@pytest.mark.parametrize("option", [{"method": "direct"}, {"solver": "glpk"}])
def test_a_cluster_is_never_ignored(client, option):
    with pytest.raises(epm.InputError, match="Only the method decompose"):
        epm.solve(random_case(0), cluster=client.scheduler.address, **option)


def test_a_single_block_is_solved_here_and_that_is_said(client):
    said = []
    cost = npv(case(10, candidate("Gas", 50, 2, annuity=3)), cluster=client.scheduler.address, progress=said.append)
    assert cost == near(50) and any("cannot be split" in message for message in said)
