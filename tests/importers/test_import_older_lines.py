"""Lines, minimum flows and the lines' part in reserves, in the older layouts. South has free power, North demand."""

import pytest
from old_layouts import beta, coded, flat, late_2025
from quick_imports import solved, warnings
from v9 import HOURS, TWO_COUNTRIES, VOLL, annuity, close, mean_output, plant

pytestmark = pytest.mark.slow

PROJECTS = "From,To,EarliestEntry,MaximumNumOfLines,CapacityPerLine,CostPerLine,Life,Status,LossFactor"
EXPAND = {"pAllowHighTransfer": 1}
LIMIT_40 = {"pTransferLimit": ["from,to,q,2030", "South,North,Q1,40"]}


@pytest.mark.parametrize("status, cost, lines", [("", 5, 2), ("", 1e5, 0), (2, 1e5, 2)])
def test_a_beta_line_needs_no_status_and_has_no_loss_of_its_own(tmp_path, status, cost, lines):
    projects = [PROJECTS, f"South,North,2030,2,30,{cost},30,{status},0.5"]
    folder = beta(tmp_path, plant("Remote", "South"), zones=TWO_COUNTRIES, settings=EXPAND, pNewTransmission=projects)
    assert solved(folder).npv == close(lines * cost * 1e6 * annuity(30) + (100 - 30 * lines) * HOURS * VOLL)


def test_beta_losses_have_another_name_and_limits_are_not_filled(tmp_path):
    folder = beta(
        tmp_path,
        plant("Remote", "South", Capacity=500),
        zones=TWO_COUNTRIES,
        years=(2030, 2031, 2032),
        pTransferLimit=["from,to,q,2030,2032", "South,North,Q1,200,200"],
        pLossFactor=["from,to,2030", "South,North,0.2"],
    )
    assert mean_output(solved(folder), "Remote") == close([125, 0, 100])


@pytest.mark.parametrize("write, from_lines", [(beta, 0.25 * 40), (late_2025, 0)])
def test_a_share_of_unused_inbound_lines_is_spinning_reserve_in_beta(tmp_path, write, from_lines):
    folder = write(
        tmp_path,
        plant("Gas"),
        zones=TWO_COUNTRIES,
        settings={"zonal_spinning_reserve_constraints": 1, "SpinReserveVoLL": 80, "interco_reserve_contribution": 0.25},
        pSpinningReserveReqCountry=["c,2030", "Alba,30"],
        **LIMIT_40,
    )
    assert solved(folder).npv == close((30 - from_lines) * 80 * HOURS)


def two_zones(tmp_path, *plants, topology=("South,North", "North,South"), **study):
    usual = {
        "pZoneIndex": ["Zone,Index", "North,7", "South,8"],
        "zcmapExcel": ["Zone,Country", "North,Alba", "South,Bora"],
        "sTopology": ["Source,Destination", *topology],
        "pTransferLimit": [",,,2030", "South,North,1,40"],
    }
    return flat(tmp_path, coded("Remote", Zone=8, VOM=study.pop("remote", 0)), *plants, **usual | study)


@pytest.mark.parametrize("topology, sent", [(["South,North"], 40 + 25), (["North,South"], 0), ([], 0)])
def test_only_the_pairs_of_a_flat_topology_carry_power(tmp_path, topology, sent):
    projects = [PROJECTS, "North,South,2030,1,25,0,30"]
    folder = two_zones(tmp_path, topology=topology, settings=EXPAND, pNewTransmission=projects)
    assert mean_output(solved(folder), "Remote") == close([sent])
    assert ("sTopology does not join" in warnings(folder)) == (not sent)


def test_a_flat_folder_has_no_minimum_flows_and_no_committed_lines(tmp_path):
    folder = two_zones(
        tmp_path,
        coded("Home"),
        remote=9,
        settings=EXPAND,
        pNewTransmission=[PROJECTS, "South,North,2030,1,25,5,30,2"],
        pMinImport=[",,2030", "South,North,10"],
    )
    assert solved(folder).npv == close(0)
    assert "no minimum flows" in (reported := warnings(folder))
    assert "no committed lines" in reported


def test_flat_lines_count_in_full_for_both_reserves(tmp_path):
    switches = {"planning_reserve_constraints": 1, "zonal_spinning_reserve_constraints": 1}
    folder = two_zones(
        tmp_path,
        coded("Home"),
        remote=9,
        settings=switches | {"ReserveVoLL": 7000, "SpinReserveVoLL": 2},
        pReserveMargin=[",margin", "Alba,0.5"],
        pReserveReqLoc=[",2030", "Alba,55"],
    )
    assert solved(folder).npv == close((150 - 140) * 7000 + (55 - 40) * 2 * HOURS)


@pytest.mark.parametrize("sent", [0, 24, 100])
def test_a_lifted_limit_adds_no_spinning_reserve(tmp_path, sent):
    on = {"zonal_spinning_reserve_constraints": 1, "NoTransferLim": 1}
    folder = beta(
        tmp_path,
        plant("Gas", Capacity=100 - sent),
        plant("Remote", "South", VOM=1),
        zones=TWO_COUNTRIES,
        settings=on | {"SpinReserveVoLL": 80, "interco_reserve_contribution": 0.25},
        pSpinningReserveReqCountry=["c,2030", "Alba,30"],
        **LIMIT_40,
    )
    assert solved(folder).npv == close((sent + (30 - 0.25 * (40 - sent)) * 80) * HOURS)
