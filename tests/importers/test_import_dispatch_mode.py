"""World Bank studies in dispatch mode: two real days of two hours, in two months."""

import pytest
import v9
from kit import cell, near, solve

import epm

STEAM = {"VOM": 20, "MinGenCommitment": 0.5, "minUT": 3, "minDT": 2, "StUpCost": 700}
SWITCHES = ("fApplyMinGenCommitment", "fApplyMUDT", "fApplyStartupCost")


def study(tmp_path, demand, *switches, steam=STEAM, modeltype="MIP", settings=None, **tables):
    days = ["m1,d1", "m2,d1"]
    return v9.write(
        tmp_path,
        v9.plant("Steam", **steam),
        v9.plant("Peaker", VOM=80, Capacity=500),
        settings={"fDispatchMode": 1, "CostSurplus": 1000} | dict.fromkeys(switches, 1) | (settings or {}),
        modeltype=modeltype,
        pHours=["q,d,t1,t2", "m1,d1,1,1", "m1,d31,0,0", "m2,d1,1,1"],
        pDemandData=[
            "z,q,d,y,t1,t2",
            *(v9.line("North", day, 2030, *demand[2 * at :][:2]) for at, day in enumerate(days)),
        ],
        **tables,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("switches", "cost"),
    [
        ((), 200 * 20),
        (SWITCHES[:1], 160 * 20 + 40 * 80),
        (SWITCHES[::2], 160 * 20 + 40 * 80 + 700),
        (SWITCHES[:2], 200 * 80),  # two hours on are too few, though they lie in two months
        (SWITCHES[1:], 200 * 20),
    ],
)
def test_commitment_follows_its_switches(tmp_path, switches, cost):
    folder = study(tmp_path, [20, 80, 80, 20], *switches)
    assert solve(folder).npv == near(cost)
    assert solve(epm.import_study(folder, tmp_path / "case.xlsx")).npv == near(cost)


def test_a_relaxed_study_stays_relaxed(tmp_path):
    results = solve(study(tmp_path, [20, 80, 80, 20], SWITCHES[0], modeltype="RMIP"))
    assert (results.npv, cell(results, "About", "Value", item="Variant")) == (near(200 * 20), "lp")


def test_commitment_needs_dispatch_mode(tmp_path):
    assert solve(study(tmp_path, [20, 80, 80, 20], *SWITCHES, settings={"fDispatchMode": 0})).npv == near(200 * 20)


def test_commitment_comes_from_the_generic_table(tmp_path):
    generic = ["tech,fuel,MinGenCommitment", "ST,Gas,0.1"]
    folder = study(tmp_path, [5, 80, 80, 20], SWITCHES[0], steam={"VOM": 20}, pGenDataInputGeneric=generic)
    assert solve(folder).npv == near(180 * 20 + 5 * v9.VOLL)  # the peaker has a minimum too


def test_storage_runs_on_through_the_year(tmp_path):
    battery = v9.plant("Battery", tech="Storage", Capacity=50, CapacityMWh=100, Efficiency=1)
    folder = study(tmp_path, [50, 50, 150, 150], settings={"InitialSOCforBattery": 0.25}, pStorageDataInput=[battery])
    assert solve(folder).npv == near(375 * 20 + 25 * 80)


def test_a_first_state_is_not_passed_over_in_silence(tmp_path):
    results = solve(study(tmp_path, [20, 80, 80, 20], *SWITCHES, steam=STEAM | {"InitialOn": 1}))
    assert [warning for warning in results.warnings if "InitialOn" in warning and "Steam" in warning]
