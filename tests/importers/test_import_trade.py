"""Lines and external trade in a version 9 study."""

import pytest
from v9 import (
    HOURS,
    ONE_COUNTRY,
    TWO_COUNTRIES,
    VOLL,
    annuity,
    close,
    line,
    mean_output,
    plain_and_corrected,
    plant,
    solve,
)

pytestmark = pytest.mark.slow

THREE_YEARS = (2030, 2031, 2032)
LIMIT_40 = {"pTransferLimit": ["from,to,q,2030", "South,North,Q1,40"]}
EXPAND = {"fAllowTransferExpansion": 1}
PROJECTS = "from,to,EarliestEntry,MaximumNumOfLines,CapacityPerLine,CostPerLine,Life,Status"


def linked(tmp_path, *plants, zones=TWO_COUNTRIES, **study):
    """The demand is in North, and free power in South."""
    return solve(tmp_path, plant("Remote", "South", Capacity=500), *plants, zones=zones, **study)


@pytest.mark.parametrize(
    "settings, sent",
    [
        ({}, 40),
        ({"fEnableInternalExchange": 0}, 0),
        ({"fRemoveInternalTransferLimit": 1}, 100),
        ({"fRemoveInternalTransferLimit": 1, "fEnableInternalExchange": 0}, 0),
    ],
)
def test_the_switches_of_internal_exchange(tmp_path, settings, sent):
    assert linked(tmp_path, settings=settings, **LIMIT_40).npv == close(HOURS * (100 - sent) * VOLL)


def test_lifting_the_limits_keeps_losses_and_joins_no_new_zones(tmp_path):
    results = linked(
        tmp_path,
        zones=TWO_COUNTRIES | {"East": "Alba"},
        demand={"North": [90], "East": [7]},
        settings={"fRemoveInternalTransferLimit": 1},
        pLossFactorInternal=["from,to,2030", "South,North,0.1"],
        **LIMIT_40,
    )
    assert mean_output(results, "Remote") == close([90 / 0.9])
    assert results.npv == close(HOURS * 7 * VOLL)


def test_limits_go_by_direction_and_season(tmp_path):
    results = linked(
        tmp_path,
        seasons={"Q1": 1000, "Q2": 3000, "Q3": 4760},
        pTransferLimit=["from,to,q,2030", "South,North,Q1,40", "South,North,Q2,70", "North,South,Q3,90"],
    )
    assert results.npv == close((1000 * 60 + 3000 * 30 + 4760 * 100) * VOLL)


@plain_and_corrected("first", 40, 0)
def test_a_limit_of_zero_counts_as_blank(tmp_path, corrected, first):
    limits = ["from,to,q,2030,2031,2032", "South,North,Q1,0,40,60"]
    results = linked(tmp_path, years=THREE_YEARS, pTransferLimit=limits, corrected=corrected)
    assert mean_output(results, "Remote") == close([first, 40, 60])


@pytest.mark.parametrize(
    "rows, loss",
    [
        (["South,North,0.1", "North,South,0.2"], 0.2),
        (["South,North,0.1"], 0.1),
        (["South,North,0.1", "North,South,0"], 0.1),
    ],
)
def test_a_flow_takes_the_loss_written_for_the_way_back(tmp_path, rows, loss):
    results = linked(tmp_path, pLossFactorInternal=["from,to,2030", *rows], **LIMIT_40)
    assert results.npv == close(HOURS * (100 - 40 * (1 - loss)) * VOLL)


def test_losses_are_not_filled_between_years(tmp_path):
    results = linked(
        tmp_path,
        years=THREE_YEARS,
        pTransferLimit=["from,to,q,2030,2032", "South,North,Q1,500,500"],
        pLossFactorInternal=["from,to,2030,2032", "South,North,0.1,0.2"],
    )
    assert mean_output(results, "Remote") == close([100 / 0.9, 100, 100 / 0.8])


def test_a_minimum_import_holds_in_every_step_of_its_years(tmp_path):
    results = solve(
        tmp_path,
        plant("Local", VOM=10),
        plant("Remote", "South", VOM=50),
        zones=TWO_COUNTRIES,
        years=(2030, 2031),
        demand=[100, 60],
        pTransferLimit=["from,to,q,2030,2031", "South,North,Q1,40,40"],
        pMinImport=["from,to,2030,2031", "South,North,25,"],
    )
    assert results.npv == close(2 * HOURS * 80 * 10 + HOURS * 25 * (50 - 10))


@pytest.mark.parametrize("modeltype, most, lines", [("MIP", 5, 3), ("RMIP", 5, 100 / 40), ("MIP", 2, 2)])
def test_integer_lines_serve_both_directions(tmp_path, modeltype, most, lines):
    projects = [PROJECTS, f"North,South,2030,{most},40,8,40,3"]
    results = linked(tmp_path, settings=EXPAND, modeltype=modeltype, pNewTransmission=projects)
    assert results.npv == close(lines * 8e6 * annuity(40) + HOURS * max(100 - 40 * lines, 0) * VOLL)


def test_a_line_waits_for_its_earliest_entry(tmp_path):
    projects = [PROJECTS, "South,North,2031,1,100,8,40,3"]
    results = linked(tmp_path, years=THREE_YEARS, settings=EXPAND, pNewTransmission=projects)
    assert results.npv == close(HOURS * 100 * VOLL + 2 * 8e6 * annuity(40))


def test_committed_lines_are_all_built_at_their_entry(tmp_path):
    projects = [PROJECTS, "South,North,2031,4,100,8,40,2"]
    results = linked(tmp_path, years=THREE_YEARS, settings=EXPAND, pNewTransmission=projects)
    assert results.npv == close(HOURS * 100 * VOLL + 2 * 4 * 8e6 * annuity(40))


@pytest.mark.parametrize(
    "settings, status",
    [
        pytest.param(EXPAND, None, id="no status"),
        pytest.param({}, 3, id="transfer expansion off"),
        pytest.param({}, 2, id="transfer expansion off, committed"),
        pytest.param(EXPAND | {"fEnableCapacityExpansion": 0}, 2, id="capacity expansion off"),
    ],
)
def test_lines_that_are_not_built(tmp_path, settings, status):
    projects = [PROJECTS, line("South", "North", 2030, 1, 100, 8, 40, status)]
    results = linked(tmp_path, settings=settings, pNewTransmission=projects, **LIMIT_40)
    assert results.npv == close(HOURS * (100 - 40) * VOLL)


@plain_and_corrected("north, south", (40 + 30 + 35, 40), (40, 40))
def test_each_end_pays_over_the_summed_lives_of_its_links(tmp_path, corrected, north, south):
    results = linked(
        tmp_path,
        zones=TWO_COUNTRIES | {"East": "Alba", "West": "Alba"},
        settings=EXPAND,
        pTransferLimit=["from,to,q,2030", "North,East,Q1,10", "East,North,Q1,10"],
        pNewTransmission=[PROJECTS, "South,North,2030,1,100,8,40,3", "North,West,2030,1,100,8,35,"],
        corrected=corrected,
    )
    assert results.npv == close(4e6 * annuity(north) + 4e6 * annuity(south))


@plain_and_corrected("life", 30, 10)
def test_the_unwritten_direction_of_a_line_lives_thirty_years(tmp_path, corrected, life):
    projects = [PROJECTS, "South,North,2030,1,100,8,10,3"]
    results = linked(tmp_path, settings=EXPAND, pNewTransmission=projects, corrected=corrected)
    assert results.npv == close(8e6 * annuity(life))


def test_a_line_written_both_ways_is_one_line_with_the_longer_life(tmp_path):
    projects = [PROJECTS, "South,North,2030,1,60,8,10,3", "North,South,2030,1,60,8,15,3"]
    results = linked(tmp_path, settings=EXPAND, pNewTransmission=projects)
    assert results.npv == close(8e6 * annuity(15) + HOURS * 40 * VOLL)


def trading(tmp_path, *plants, settings=None, **study):
    """North can make 500 MW at $50, and trade 40 MW each way at $20 in the first step and $90 in the second."""
    on = {"fEnableExternalExchange": 1, "sMaxHourlyImportExternalShare": 1, "sMaxHourlyExportExternalShare": 1}
    usual = {
        "demand": [100, 100],
        "zext": ["zext", "Abroad"],
        "pExtTransferLimit": ["z,zext,q,way,2030", "North,Abroad,Q1,Import,40", "North,Abroad,Q1,Export,40"],
        "pTradePrice": ["zext,q,d,y,t1,t2", "Abroad,Q1,d1,2030,20,90"],
        "pMaxAnnualExternalTradeShare": ["y,Alba", "2030,1"],
    }
    return solve(tmp_path, plant("Gas", Capacity=500, VOM=50), *plants, settings=on | (settings or {}), **usual | study)


def cost_with(bought, sold):
    return HOURS / 2 * (200 * 50 - bought * (50 - 20) - sold * (90 - 50))


@pytest.mark.parametrize(
    "study, bought, sold",
    [
        pytest.param({}, 40, 40, id="within the limits"),
        pytest.param({"settings": {"fEnableExternalExchange": 0}}, 0, 0, id="switched off"),
        pytest.param({"settings": {"sMaxHourlyImportExternalShare": 0.1}}, 10, 40, id="hourly import share"),
        pytest.param({"settings": {"sMaxHourlyExportExternalShare": 0.25}}, 40, 25, id="hourly export share"),
        pytest.param({"settings": {"sMaxHourlyImportExternalShare": None}}, 0, 40, id="blank hourly share"),
        pytest.param({"pMaxAnnualExternalTradeShare": ["y,Alba", "2030,0.15"]}, 30, 30, id="yearly share, each way"),
        pytest.param({"pMaxAnnualExternalTradeShare": ["y,Alba", "2030,"]}, 0, 0, id="blank yearly share"),
        pytest.param({"pTradePrice": ["zext,q,d,y,t1,t2", "Abroad,Q1,d1,2030,0,90"]}, 0, 40, id="price of 0"),
        pytest.param({"pExtTransferLimit": ["z,zext,q,way,2030", "North,Abroad,Q1,export,15"]}, 0, 15, id="one way"),
    ],
)
def test_external_trade(tmp_path, study, bought, sold):
    assert trading(tmp_path, **study).npv == close(cost_with(bought, sold))


def test_an_hourly_share_of_one_is_no_limit(tmp_path):
    results = trading(tmp_path, demand=[190, 10])
    assert results.npv == close(cost_with(40, 40))  # four times the demand of its step is sold


def test_external_shares_are_of_the_demand_of_the_country(tmp_path):
    results = trading(
        tmp_path,
        plant("Free", "South"),
        zones=ONE_COUNTRY,
        demand={"North": [100, 100], "South": [50, 50]},
        settings={"sMaxHourlyImportExternalShare": 0.1},
        pMaxAnnualExternalTradeShare=["y,Alba", "2030,0.1"],
    )
    assert results.npv == close(cost_with(0.1 * 150, 0.1 * 300))


def test_external_limits_and_prices_are_filled_between_years(tmp_path):
    results = trading(
        tmp_path,
        years=THREE_YEARS,
        pExtTransferLimit=["z,zext,q,way,2030,2031,2032", "North,Abroad,Q1,Import,20,0,40"],
        pTradePrice=["zext,q,d,y,t1,t2", "Abroad,Q1,d1,2030,10,90", "Abroad,Q1,d1,2032,30,90"],
        pMaxAnnualExternalTradeShare=["y,Alba", "2030,1", "2031,1", "2032,1"],
    )
    assert results.npv == close(HOURS / 2 * (3 * 200 * 50 - 20 * (50 - 10) - 30 * (50 - 20) - 40 * (50 - 30)))
