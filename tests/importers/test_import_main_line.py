"""Contracted transfers, and line limits that are not filled backwards."""

import pytest
from quick_imports import solve, solved, warnings
from v9 import HOURS, TWO_COUNTRIES, VOLL, close, mean_output, plant, solve_folder, write

import epm

YEARS = (2030, 2031, 2032, 2033)
NO_CONTRACT = {"pContractedTradeFlag": ["from,to,q,flag"]}
ONE_WAY = ["from,to,q,2030,2031", "South,North,A,80,80", "South,North,B,80,80"]


def contract(tmp_path, mode, flags, volumes, remote=30, settings=None, **study):
    """North's own power costs $20. Two seasons last 1,000 and 3,000 hours."""
    return write(
        tmp_path,
        plant("Home", VOM=20),
        plant("Remote", "South", VOM=remote),
        zones=TWO_COUNTRIES,
        seasons={"A": 1000, "B": 3000},
        settings={"fApplyContractedTrade": mode} | (settings or {}),
        pContractedTradeFlag=["from,to,q,flag", *flags],
        pContractedTradeEnergy=["from,to,q,2030,2031", *volumes],
        **{"pTransferLimit": ONE_WAY} | study,
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "mode, remote, sent",
    [(0, 30, 0), (1, 30, 25_000), (2, 30, 25_000), (1, 5, 25_000 + 80 * 3000), (2, 5, 80 * 4000)],
)
def test_a_contract_is_exact_or_a_floor_in_its_season(tmp_path, mode, remote, sent):
    folder = contract(tmp_path, mode, ["South,North,A,1"], ["South,North,A,25,25"], remote)
    assert solved(folder).npv == close(400_000 * 20 + sent * (remote - 20))


def test_the_volume_is_counted_before_losses(tmp_path):
    losses = ["from,to,2030", "South,North,0.2"]
    folder = contract(tmp_path, 1, ["South,North,A,1"], ["South,North,A,25,25"], pLossFactorInternal=losses)
    assert solved(folder).npv == close((400_000 - 20_000) * 20 + 25_000 * 30)


def test_what_is_sent_back_is_not_taken_off_unless_a_flag_bars_it(tmp_path):
    for flags, kept in ((["South,North,A,1"], 0), (["South,North,A,1", "North,South,A,1"], 25_000)):
        folder = contract(tmp_path, 1, flags, ["South,North,A,25,25"], pTransferLimit=[*ONE_WAY, "North,South,A,80,80"])
        assert solved(folder).npv == close(400_000 * 20 + kept * 10)


@pytest.mark.slow
def test_contracts_begin_in_their_first_year_and_are_not_filled(tmp_path):
    """In 2030 the line is free, in 2031 it carries the volume, and in 2032 the flag alone bars it."""
    folder = contract(
        tmp_path,
        1,
        ["South,North,A,1", "South,North,B,0"],
        ["South,North,A,25,10"],
        remote=5,
        settings={"sContractedTradeFirstYear": 2031},
        years=YEARS[:3],
    )
    sent = 80_000 + 10_000 + 0 + 3 * 240_000
    assert solve_folder(folder).npv == close(3 * 400_000 * 20 - sent * 15)


def test_a_volume_with_no_flag_or_no_line_binds_nobody_and_is_named(tmp_path):
    folder = contract(
        tmp_path,
        1,
        ["North,South,A,1"],
        ["South,North,A,25,25", "North,South,A,9,9"],
        pTransferLimit=["from,to,q,2030", "South,North,A,80"],
    )
    assert solved(folder).npv == close(400_000 * 20)
    assert "have no effect. South North A" in (reported := warnings(folder))
    assert "contracts are dropped. North South A" in reported


def test_an_unknown_mode_is_refused_at_its_cell(tmp_path):
    (error,) = [each for each in epm.check(contract(tmp_path, 3, ["South,North,A,1"], [])) if each.level == "error"]
    assert (error.cell, error.message) == ("C8", "fApplyContractedTrade is 3.")


def opening_late(tmp_path, limits="0,20,0,60", **tables):
    limits = ["from,to,q,2030,2031,2032,2033", f"South,North,Q1,{limits}"]
    return write(tmp_path, plant("Remote", "South"), zones=TWO_COUNTRIES, years=YEARS, pTransferLimit=limits, **tables)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options, sent",
    [({}, [0, 20, 40, 60]), ({"dialect": "base"}, [20, 20, 40, 60]), ({"corrected": True}, [0, 20, 0, 60])],
)
def test_line_limits_are_not_filled_backwards(tmp_path, options, sent):
    assert mean_output(solved(opening_late(tmp_path, **NO_CONTRACT), **options), "Remote") == close(sent)


def test_the_reading_of_line_limits_is_a_warning_only_where_it_matters(tmp_path):
    reported = warnings(opening_late(tmp_path, **NO_CONTRACT))
    assert "Assumed: A line is closed" in reported
    assert "With --dialect base: A limit that is 0 or blank" in reported
    assert "pTransferLimit South to North" in reported
    assert "--dialect" not in warnings(opening_late(tmp_path, "10,20,0,60", **NO_CONTRACT))


def test_external_limits_are_not_filled_backwards(tmp_path):
    results = solve(
        tmp_path,
        plant("Home", Capacity=10),
        years=YEARS[:3],
        settings={"fEnableExternalExchange": 1, "sMaxHourlyImportExternalShare": 1},
        zext=["zext", "Abroad"],
        pExtTransferLimit=["z,zext,q,way,2030,2031,2032", "North,Abroad,Q1,Import,,30,50"],
        pTradePrice=["zext,q,d,y,t1", *(f"Abroad,Q1,d1,{year},40" for year in YEARS)],
        pMaxAnnualExternalTradeShare=["y,Alba", *(f"{year},1" for year in YEARS)],
        **NO_CONTRACT,
    )
    assert results.npv == close(HOURS * (80 * 40 + (270 - 80) * VOLL))


def test_a_line_may_open_in_the_last_model_year(tmp_path):
    assert mean_output(solved(opening_late(tmp_path, "0,0,0,60", **NO_CONTRACT)), "Remote") == close([0, 0, 0, 60])


def test_a_contract_that_may_be_sent_straight_back_is_named(tmp_path):
    both_ways = [*ONE_WAY, "North,South,A,80,80"]
    for flags, is_named in ((["South,North,A,1"], True), (["South,North,A,1", "North,South,A,1"], False)):
        folder = contract(tmp_path, 1, flags, ["South,North,A,25,25"], pTransferLimit=both_ways)
        assert ("sent straight back" in warnings(folder)) == is_named
