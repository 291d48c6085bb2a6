"""The constraints of regional studies: zonal reserves, limits on trade, output and building, and line outages."""

import random
from datetime import datetime, timedelta

import pytest
from kit import always, binds, candidate, case, cell, day, line, near, npv, plant, problems, solve, solve_stated, store
from random_cases import random_case

import epm
from epm.schema import STRICT_SHEETS

SEASONS = day(1, 10, season="Wet") + day(1, 10, season="Dry")


def reserve(margins, *plants, lines=(), transfers=(), penalty=50, **sheets):
    """Returns zones A, B and C, each with 100 MW of demand and a plant of 100 MW that runs for free."""
    own = [plant(f"Old {zone}", 100, zone=zone) for zone in "ABC"]
    return case(
        dict.fromkeys("ABC", 100),
        *own,
        *plants,
        settings={"planning_reserve_penalty": penalty},
        zonal_reserve=[always(margin, zone=zone) for zone, margin in margins.items()],
        lines=list(lines),
        firm_transfers=list(transfers),
        **sheets,
    )


def test_a_zonal_reserve_is_built_for_or_paid_for():
    tables = reserve({"A": 0.3}, candidate("New", 20, annuity=7))
    binds("zonal_reserve", tables, 20 * 7 + 10 * 50)
    results = solve(tables)
    assert cell(results, "Zonal reserve", "Shortfall") == near(10)
    assert cell(results, "Zonal reserve", "Shadow price") == near(50)
    assert "These candidates are built to their limit: New" in results["Shortfalls"]["Cause"][0]


def test_a_zonal_reserve_has_credits_of_its_own_beside_the_planning_reserve():
    new = candidate("New", 500, annuity=7, technology="T", capacity_credit=0.5)
    credits = [always(0.1, technology="T"), always(0.25, plant="New")]
    tables = reserve({"A": 0.1}, new, zonal_credits=credits, technologies=[{"technology": "T"}])
    assert npv(tables) == near(10 / 0.25 * 7)
    assert npv(tables | {"zonal_credits": []}) == near(10 / 0.5 * 7)
    assert npv(tables | {"planning_reserve": [always(0.1)]}) == near(30 / 0.5 * 7)


def test_firm_capacity_is_lent_up_to_the_limit():
    tables = reserve(
        {"A": 0.3, "B": 0}, plant("Spare", 80, zone="B"), lines=[line(90, loss=0.1)], transfers=[always(12, line="AB")]
    )
    binds("firm_transfer", tables, 18 * 50)
    results = solve(tables)
    assert results["Firm transfers"].to_numpy().tolist() == [[2030, "AB", "B", "A", near(12)]]
    assert "These lines lend all that Firm transfers" in results["Shortfalls"]["Cause"][0]
    assert npv(tables | {"firm_transfers": [always(12, line="AB", **{"from": "A"})]}) == near(30 * 50)
    assert cell(solve(tables | {"firm_transfers": [always(90, line="AB")]}), "Zonal reserve", "Borrowed") == near(30)


def test_what_is_lent_no_longer_counts_at_home():
    tables = reserve(
        {"A": 0.3, "B": 0.1}, plant("Spare", 25, zone="B"), lines=[line(90)], transfers=[always(90, line="AB")]
    )
    assert npv(tables) == near((30 + 10 - 25) * 50)


def test_what_is_borrowed_cannot_be_passed_on():
    lines, transfers = [line(500), line(500, "BC", "BC")], [always(500, line="AB"), always(500, line="BC")]
    tables = reserve({"A": "150%", "B": 0}, plant("Spare", 900, zone="C"), lines=lines, transfers=transfers)
    binds("lends_its_own", tables, (150 - 100) * 50)


@pytest.mark.slow
def test_a_zone_with_no_margin_lends_what_it_has_unless_that_need_not_be_backed():
    def cost(margins, **backed):
        return npv(reserve(margins, lines=[line(500)], transfers=[always(140, line="AB", **backed)]))

    assert cost({"A": "150%"}) == near(50 * 50)
    assert cost({"A": "150%"}, backed="no") == near(10 * 50)
    assert cost({"A": "150%", "B": 0}, backed="no") == near(150 * 50)


def test_a_line_lends_only_while_it_is_installed():
    def tables(**cells):
        return reserve({"A": 0.3}, lines=[line(90, **cells)], transfers=[always(20, line="AB")])

    binds("lends_while_installed", tables(status="candidate", annuity=4), 20 * 4 + 10 * 50)
    assert npv(tables(retirement_year=2030)) == npv(tables(status="excluded")) == near(30 * 50)


def test_a_hard_zonal_reserve_that_cannot_be_met_is_named():
    with pytest.raises(epm.NoPlanError, match=r"Lower the firm capacity that A .* needs by 30 MW in 2030"):
        epm.solve(reserve({"A": 0.3}, penalty="firm"))


def test_a_rejected_candidate_is_worth_its_zonal_credit():
    tables = reserve({"A": 0.3}, candidate("New", 20, 2000, annuity=70), zonal_credits=[always(0.8, plant="New")])
    assert cell(solve(tables), "Not built", "Worth less fixed O&M") == near(0.8 * 50)


def coal(demand, *plants, **sheets):
    """Returns a case with two identical coal plants at 10, and gas at 30."""
    old = [plant(name, 50, 10, technology="Coal") for name in ("Coal 1", "Coal 2")]
    technologies = [{"technology": name} for name in ("Coal", "Gas", "Sun", "Wind", "River")]
    return case(demand, *old, plant("Gas", 200, 30, technology="Gas"), *plants, technologies=technologies, **sheets)


def test_an_output_limit_holds_in_every_step():
    tables = coal([40, 100], output_limits=[always(60, technology="Coal")], weight=3)
    binds("joint_output_limit", tables, 3 * (100 * 10 + 40 * 30))
    assert [cell(solve(tables), "Limits", column) for column in ("Reached", "Shadow price")] == near([60, 3 * 20])
    assert npv(tables | {"output_limits": [always(0, technology="Coal")]}) == near(3 * 140 * 30)


def test_an_output_limit_on_existing_plants_leaves_out_identical_new_plants():
    new = plant("Coal 3", 25, 10, technology="Coal", status="committed", start_year=2030, annuity=0)
    tables = coal(100, new, output_limits=[always(60, technology="Coal", existing_only="yes")])
    assert npv(tables) == near(85 * 10 + 15 * 30)


def test_an_output_limit_is_named_as_the_cause_of_a_shortage_or_of_no_plan():
    tables = case(100, plant("Coal", 100, 10), output_limits=[always(60)])
    assert "These plants are limited by Output limits" in solve(tables)["Shortfalls"]["Cause"][0]
    with pytest.raises(epm.NoPlanError, match=r"Raise the joint output limit of .* by 20 MW in 2030"):
        epm.solve(tables | {"plants": [plant("Coal", 100, 10, minimum_output=0.8)]})


@pytest.mark.parametrize(
    ("bound", "gigawatt_hours", "gas"), [("at least", 0.3, 300), ("exactly", 0.2, 200), (None, 0.3, 0)]
)
def test_a_bound_on_generation(bound, gigawatt_hours, gas):
    tables = coal(100, generation_limits=[always(gigawatt_hours, technology="Gas", bound=bound)], weight=10)
    results = solve(tables)
    assert results.npv == near(1000 * 10 + gas * 20)
    assert list(results["Limits"]["Subject"]) == [f"Gas {bound}" if bound else "Gas"]


def test_generation_as_a_share_of_demand():
    binds("generation_share", coal([40, 100], generation_shares=[always(0.5, technology="Coal")]), 70 * 10 + 70 * 30)
    assert npv(coal(100, generation_shares=[always(0, technology="Coal")])) == near(100 * 30)
    assert npv(coal(100, generation_shares=[always(0.2, technology="Gas", bound="at least")])) == near(1000 + 20 * 20)


def corridor(**sheets):
    """A makes power at 10 and B at 30. Each needs 100 MW, for 10 hours in each of two seasons."""
    plants = plant("Cheap", 500, 10), plant("Dear", 500, 30, zone="B")
    return case({"A": 100, "B": 100}, *plants, time=SEASONS, **{"lines": [line(80)]} | sheets)


def contract(gigawatt_hours, ends="AB", **cells):
    return always(gigawatt_hours, **{"from": ends[0], "to": ends[1], "net": "no"} | cells)


ALONE = 2000 * 10 + 2000 * 30


@pytest.mark.slow
@pytest.mark.parametrize(
    ("contracts", "sent"),
    [
        ([contract(0.5, bound="at most")], 500),
        ([contract(0, bound="at most")], 0),
        ([contract(0.3, bound="exactly", season="Wet")], 300 + 800),
        ([contract(0.3, "BA", bound="exactly", season="Wet"), contract(0, bound="exactly", season="Wet")], 800 - 300),
        ([contract(0.3, "BA", season="Wet", net="yes")], 800 - 300),
    ],
)
def test_bounds_on_a_corridors_energy(contracts, sent):
    for method in ("direct", "decompose"):
        assert npv(corridor(trade_contracts=contracts), method=method) == near(ALONE - 20 * sent)


def test_a_contract_that_is_met_by_sending_the_power_back_is_reported():
    results = solve(corridor(trade_contracts=[contract(0.3, "BA", season="Wet")]))
    assert results.npv == near(ALONE - 20 * (1600 - 300))
    assert any("both ways at once" in warning for warning in results.warnings)


def test_net_imports_count_before_losses():
    tables = corridor(lines=[line(80, loss=0.2)], net_import_limits=[always(0.25, zone="B")])
    binds("net_import_limit", tables, ALONE + 500 * 10 - 400 * 30)


def test_power_that_passes_through_or_stays_within_a_country_is_no_net_import():
    tables = case(
        {"A": 0, "B": 50, "C": 50, "D": 100},
        plant("Cheap", 500, 10),
        plant("Dear", 500, 30, zone="B"),
        zones=[{"zone": zone, "country": country} for zone, country in zip("ABCD", "XYYZ", strict=True)],
        lines=[line(500, ends, ends) for ends in ("AB", "BC", "CD")],
        net_import_limits=[always(0.1, country="Y")],
    )
    assert npv(tables) == near(110 * 10 + 90 * 30)


def test_outages_derate_a_line_by_direction_and_season():
    outages = [always(0.25, line="AB"), always(0.5, line="AB", season="Dry", **{"from": "A"})]
    assert npv(corridor(line_outages=outages)) == near(ALONE - 20 * (600 + 400))
    assert npv(corridor(line_outages=[always(1, line="AB", **{"from": "B"})])) == near(ALONE - 20 * 1600)
    new = corridor(lines=[line(None, status="candidate", annuity=120)], line_outages=[always(0.5, line="AB")])
    binds("flow_limit", new, ALONE - 20 * 2000 + 200 * 120)


def test_the_planning_reserve_ignores_line_outages():
    tables = corridor(
        lines=[line(80, capacity_credit=1)],
        line_outages=[always(0.5, line="AB")],
        planning_reserve=[always(0, zone="B")],
    )
    assert cell(solve(tables), "Planning reserve", "Firm lines") == near(80)


def test_several_projects_on_one_corridor_add_up():
    lines = [line(30, "First", status="candidate", annuity=100), line(90, "Second", status="candidate", annuity=300)]
    assert npv(corridor(lines=lines)) == near(ALONE - 20 * 2000 + 30 * 100 + 70 * 300)


def building(**limit):
    """One model year of five, in which sun, wind and a river would each save 30 for an annuity of 1, 2 and 3."""
    return coal(
        300,
        candidate("Sun", 30, annuity=1, technology="Sun"),
        candidate("Wind", 100, annuity=2, technology="Wind"),
        candidate("River", 20, annuity=3, technology="River"),
        plant("Ordered", 10, technology="Wind", status="committed", start_year=2030, annuity=0),
        years=[{"year": 2030, "weight": 5}],
        technology_groups=[{"technology_group": "Variable", "technology": name} for name in ("Sun", "Wind")],
        new_capacity=[always(12, technology_group="Variable", bound="at most", counted="each year") | limit],
    )


def test_a_build_limit_on_a_group_of_technologies():
    within = 100 * 10 + 120 * 30 + 30 * 1 + 20 * 2 + 20 * 3
    binds("new_capacity", building(), 5 * within)
    assert npv(building(penalty=1e9)) == npv(building(penalty=29)) == near(5 * within)
    results = solve(building(penalty=27))
    assert results.npv == near(5 * (within - 80 * (30 - 2 - 27)))
    assert "would cost more than its Penalty" in results["Shortfalls"]["Cause"][0]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_committed_plants_beyond_a_build_limit_pay_its_penalty(method):
    tables = building(penalty=1e9, **{"All years": 1})
    assert cell(solve(tables, method=method), "Limits", "Missed by") == near(1)
    assert npv(tables, method=method) == near(5 * (5 * 1e9 + 100 * 10 + 170 * 30 + 20 * 3))


def test_an_overload_below_0_caps_every_step_and_a_peaker_fills_the_rest():
    peaker = candidate("Peaker", None, 30, annuity=1, fills_the_gap="yes", overload=-0.5)
    assert npv(case(100, plant("Coal", 100, 10, overload=-0.2), peaker)) == near(80 * 10 + 20 * 30 + 40)


def test_a_build_limit_on_a_storage_units_energy():
    new = store("Store", 100, None, status="candidate", annuity=0, energy_annuity=1, energy_build_limit=40)
    plants = plant("Sun", 100, profile="Noon"), plant("Gas", 100, 30)
    tables = case([0, 100], *plants, storage=[new], profiles={"Noon": [1, 0]})
    assert npv(tables) == near(40 + 60 * 30)


@pytest.mark.parametrize("method", ["direct", "decompose"])
def test_a_limit_on_a_storage_units_first_energy_holds_in_one_year_only(method):
    new = store("Store", 100, None, status="candidate", annuity=0, energy_annuity=1, first_energy_limit=40)
    plants = plant("Sun", 100, profile="Noon"), plant("Gas", 100, 30)
    tables = case([0, 100], *plants, storage=[new], profiles={"Noon": [1, 0]}, years=(2030, 2031))
    assert npv(tables, method=method) == near(40 + 60 * 30 + 100)


def test_the_storage_units_of_one_plant_share_its_output():
    stores = [store(name, 50, 50, charges_from="Sun") for name in ("One", "Two")]
    plants = plant("Sun", 30, profile="Noon"), plant("Wind", 100, profile="Noon"), plant("Gas", 100, 30)
    assert npv(case([0, 100], *plants, storage=stores, profiles={"Noon": [1, 0]})) == near(70 * 30)


@pytest.mark.parametrize(
    ("tables", "level", "words"),
    [
        (building(penalty=5, bound="exactly"), "error", "can have no penalty"),
        (corridor(net_import_limits=[always(0.1)]), "error", "names no country or zone"),
        (corridor(lines=[], net_import_limits=[always(0.1, zone="A")]), "warning", "No line leads into A"),
        (corridor(firm_transfers=[always(10, line="AB")]), "warning", "no zone has a margin"),
        (reserve({"A": 0}, lines=[line(9)], transfers=[always(10, line="AB")]), "warning", "than the 9 MW"),
        (
            reserve({"A": 0}, lines=[line(9)], transfers=[always(1, line="AB", **{"from": "C"})]),
            "error",
            "not end in C",
        ),
        (case(1, plant("P", 9, overload=-0.5, minimum_output=0.6)), "error", "no more than 50%"),
        (coal(1, output_limits=[always(5, technology="Sun")]), "warning", "No plant falls under"),
        (coal(1, generation_limits=[always(5), always(6, bound="at most")]), "error", "second"),
    ],
)
def test_input_mistakes_are_reported(tables, level, words):
    assert any(words in problem for problem in problems(tables, level)), problems(tables, level)


def with_every_constraint(seed):
    between, tables = random.Random(seed).uniform, random_case(seed)
    return tables | {
        "zonal_reserve": [{"zone": "A", 2030: between(0.2, 0.6)}, always(between(0.2, 0.6), zone="B")],
        "firm_transfers": [always(between(1, 5), line="AB"), always(between(5, 60), line="BC")],
        "zonal_credits": [always(between(0.1, 0.9), technology="Sun"), always(0.3, plant="Store B")],
        "output_limits": [always(between(15, 40), technology="Gas", existing_only="yes"), always(70, fuel="Gas")],
        "generation_limits": [always(between(5, 20), technology="Engine", zone="A", bound="at least")],
        "generation_shares": [always(between(0.3, 0.5), technology="Coal")],
        "net_import_limits": [always(between(0.01, 0.05), zone=zone) for zone in "BC"],
        "trade_contracts": [contract(between(1, 5), bound="exactly", season="Dry"), contract(0, "BA", bound="at most")],
        "line_outages": [always(between(0.1, 0.5), line="BC"), {"line": "AB", "season": "Wet", 2030: 1}],
        "technology_groups": [{"technology_group": "Small", "technology": name} for name in ("Sun", "Engine")],
        "new_capacity": [
            always(
                between(2, 9), technology_group="Small", bound="at most", counted="each year", penalty=between(1e3, 1e5)
            )
        ],
    }


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1])
def test_the_constraints_hold_however_the_plan_is_found(seed):
    tables = with_every_constraint(seed)
    planned = solve(tables)
    stated = solve_stated(tables, cut=1, merge_identical=False)
    assert (stated.npv, stated.audit) == (near(planned.npv), "passed")
    assert npv(tables, plan=planned) == near(planned.npv)
    assert npv(tables, method="decompose", gap=1e-5) == pytest.approx(planned.npv, rel=1e-5)
    myopic = tables | {"settings": [*tables["settings"], {"setting": "foresight", "value": 1}]}
    assert npv(myopic) >= planned.npv * (1 - 1e-9)
    tables["lines"][1]["status"] = "excluded"
    assert npv(tables) >= planned.npv * (1 - 1e-9)


def test_a_floor_is_relaxed_for_an_excluded_member_of_its_technology_group():
    tables = building() | {"generation_shares": [always(0.4, technology_group="Variable", bound="at least")]}
    tables["new_capacity"] = []
    next(row for row in tables["plants"] if row["plant"] == "Wind")["status"] = "excluded"
    assert cell(solve(tables), "Limits", "Limit") == near(30 + 10)


@pytest.mark.slow
def test_the_constraints_keep_their_cost_in_longer_steps_and_on_picked_days_and_in_adequacy():
    """Every day is alike and flat, so nothing is lost by either."""
    stamps = [datetime(2025, 1, 1) + timedelta(hours=12 * at) for at in range(730)]
    tables = corridor(
        zonal_reserve=[always(0.2, zone="B")],
        zonal_credits=[always(0.2, plant="Dear")],
        firm_transfers=[always(15, line="AB")],
        line_outages=[always(0.5, line="AB")],
        output_limits=[always(150, zone="A")],
        net_import_limits=[always(0.45, zone="B")],
    ) | {"time": [], "demand_by_step": [{"time stamp": stamp, "A": 100, "B": 100} for stamp in stamps]}
    cost = 8760 * (140 * 10 + 60 * 30) + 5 * 1e5
    on_days = solve(epm.pick_days(tables, 2).case)
    assert on_days.npv == npv(epm.read(tables, resolution="24h")) == near(cost)
    assert npv(epm.read(tables, dates="03-01:03-02")) == near(cost)
    costs = epm.check_adequacy(tables, on_days, resolution="24h")["Costs"]
    assert costs["Derated [USD million]"].sum() == near((cost - 5e5) / 1e6)


@pytest.mark.slow
@pytest.mark.parametrize("bound", ["at least", "exactly"])
def test_outages_that_put_a_floor_out_of_reach_do_not_end_a_study_of_adequacy(bound):
    expensive = plant("Dear", 100, 50, technology="Coal", outage_rate=0.2, unit_size=100)
    floor = [always(650, technology="Coal", bound=bound)]
    tables = case(100, expensive, plant("Cheap", 200, 10), time=day(24, 365), generation_limits=floor)
    costs = epm.check_adequacy(tables, solve(tables), samples=20)["Costs"]
    assert costs["Derated [USD million]"].sum() == near((876_000 * 10 + 650_000 * 40) / 1e6)


def test_a_zone_with_a_margin_and_no_line_on_firm_transfers_draws_a_warning():
    tables = reserve({"A": 0.3, "C": 0.1}, lines=[line(90)])
    (reported,) = (each for each in problems(tables, "warning") if "margin alone" in each)
    assert "A must meet its margin alone: none of its lines (AB)" in reported
    assert "margin alone" not in str(problems(tables | {"firm_transfers": [always(0, line="AB")]}, "warning"))


@pytest.mark.parametrize(("by_direction", "count"), [(0.2, 1), (0.6, 0), (0.9, 0)])
def test_a_season_s_outage_that_gives_way_to_a_smaller_one_draws_a_warning(by_direction, count):
    outages = [always(0.6, line="AB", season="Dry"), always(by_direction, line="AB", **{"from": "A"})]
    tables = case({"A": 0, "B": 10}, plant("Gas", 50), time=SEASONS, lines=[line(40)], line_outages=outages)
    assert sum("From A in Dry, this outage gives way" in each for each in problems(tables, "warning")) == count


@pytest.mark.parametrize("sheet", STRICT_SHEETS, ids=lambda sheet: sheet.name)
def test_a_key_that_the_sheet_does_not_have_is_refused(sheet):
    tables, name = with_every_constraint(1), sheet.name.lower().replace(" ", "_")
    given = {"Plant": "Gas A", "Season": "Wet", "Zone": "A", "Country": "A", "Fuel": "Gas", "Plant name": "Gas A"}
    foreign = {header: value for header, value in given.items() if header.split()[0].lower() not in sheet.by_key}
    tables[name] = [row | foreign for row in tables.get(name, [{}])]
    reported = " ".join(problems(tables))
    assert [header for header in foreign if f"has no column '{header}'" not in reported] == []


def test_a_year_column_on_a_sheet_of_limits_is_refused():
    tables = case(100, plant("Coal", 100, 10), years=(2030, 2031), output_limits=[always(60, year=2031)])
    assert "Years go across" in problems(tables)[0]


def test_a_key_that_an_older_sheet_does_not_have_is_said_to_widen_its_rows():
    tables = coal(100, generation_limits=[always(5, plant="Gas")])
    assert any("applies to everything" in each and "its plant" in each for each in problems(tables, "warning"))
    assert not problems(tables)


def test_a_key_column_that_is_empty_or_the_planner_s_own_is_not_refused():
    assert not problems(coal(100, output_limits=[always(500, plant=None, **{"# Season": "Wet"})]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("capacity", "outage", "supply", "is_out", "is_full"),
    [(80, 0.5, 99, True, True), (80, 1, 99, True, False), (30, 0, 99, False, True), (80, 0.5, 40, False, False)],
)
def test_a_line_outage_is_named_where_it_causes_a_shortage(capacity, outage, supply, is_out, is_full):
    outages = [always(0, line="AB"), always(outage, line="AB", **{"from": "A"})]
    tables = case({"A": 0, "B": 60}, plant("Gas", supply), lines=[line(capacity)], line_outages=outages)
    reported = solve(tables)["Shortfalls"]["Cause"][0]
    assert ("These lines have an outage: AB (line_outages!B3)" in reported, "are full" in reported) == (
        is_out,
        is_full,
    ), reported


def test_a_line_outage_is_named_where_it_leaves_no_plan():
    firm, outages = {"value_of_lost_load": "firm"}, [always(0.5, line="AB")]
    with pytest.raises(epm.NoPlanError, match="line_outages!B2"):
        epm.solve(case({"A": 0, "B": 60}, plant("Gas", 99), lines=[line(80)], line_outages=outages, settings=firm))


def on_stamps(seed):
    """Every day is alike and flat, and each constraint has a part in the cost."""
    between = random.Random(seed).uniform
    stamps = [datetime(2025, 1, 1) + timedelta(hours=12 * at) for at in range(730)]
    return case(
        None,
        plant("Coal", 300, 10, technology="Coal"),
        plant("Gas", 300, 20, technology="Gas"),
        plant("Oil", 300, 60, zone="B", technology="Oil"),
        candidate("Wind", 90, zone="B", technology="Wind", annuity=between(1e4, 9e4), life=30),
        years=(2030, 2031),
        zones=[{"zone": "A"}, {"zone": "B"}],
        demand_by_step=[{"time stamp": stamp, "A": 100, "B": 100} for stamp in stamps],
        lines=[line(80)],
        line_outages=[{"line": "AB", 2031: between(0.7, 0.9)}],
        net_import_limits=[always(between(0.3, 0.4), zone="B")],
        output_limits=[always(between(60, 90), technology="Coal")],
        technology_groups=[{"technology_group": "Clean", "technology": "Wind"}],
        generation_shares=[always(between(0.1, 0.2), technology_group="Clean")],
        zonal_reserve=[always(0.2, zone="B")],
        zonal_credits=[always(between(0.1, 0.2), plant="Oil")],
        firm_transfers=[always(between(5, 15), line="AB")],
        settings={"planning_reserve_penalty": 5000},
    ) | {"time": []}


@pytest.mark.slow
def test_every_constraint_gives_one_cost_however_time_is_cut_and_the_plan_is_found():
    tables = on_stamps(1)
    picked = epm.pick_days(tables, 2).case
    planned = solve(picked)
    myopic = tables | {"settings": [*tables["settings"], {"setting": "foresight", "value": 1}]}
    assert npv(epm.read(tables, resolution="24h"), plan=planned) == near(planned.npv)
    assert npv(epm.read(myopic, dates="03-01:03-02")) == near(planned.npv)
    assert npv(picked, method="decompose", gap=1e-7) == pytest.approx(planned.npv, rel=1e-6)
    costs = epm.check_adequacy(tables, planned, resolution="24h")["Costs"]
    assert costs["Derated [USD million]"].sum() == near((planned.npv - planned.costs["Unmet planning reserve"]) / 1e6)


@pytest.mark.slow
def test_a_line_under_every_constraint_is_worth_the_difference_of_two_plans():
    def having(**cells):
        tables = with_every_constraint(2)
        tables["lines"][1] |= cells
        return tables

    saving = npv(having(status="excluded")) - npv(having(status="committed", start_year=2025))
    assert epm.appraise(having(), "BC", capacity=80, year=2025).npv == pytest.approx(saving, rel=0.01)
