"""A limit that is named as a cause is one: with its cell changed, the case has less of that shortfall."""

import copy
import random
import re
from dataclasses import replace
from unittest.mock import patch

import pytest
from kit import always, by_step, candidate, case, day, line, near, plant, solve, store

import epm
from epm.model.part import Options
from epm.results import make_results
from epm.solver import solve_case
from epm.solver.clock import Clock
from epm.solver.tuning import TUNING

FAR = 1e5  # MW


def short_case(seed):
    """Returns a seeded case with too little of everything, and about half of the kinds of limit."""
    draw = random.Random(seed)
    between, pick = draw.uniform, draw.choice
    time = day(2, pick([5, 300, 2000]), 1, "Wet") + day(2, pick([300, 2000]), 1, "Dry")
    hours = sum(step["weight"] for step in time)

    def maybe(chance, **cells):
        return {name: value for name, value in cells.items() if draw.random() < chance}

    def burner(fuel, zone):
        usual = {"zone": zone, "technology": fuel, "fuel": fuel, "heat_rate": between(7, 12), "reserve_share": 0.2}
        return usual | maybe(0.2, availability=between(0.4, 0.9), ramp_up=0.1) | maybe(0.1, minimum_output=0.4)

    def costs():
        sized = {"capex": between(2e5, 3e6), "life": 20, "unit_size": pick([5, 20, 45]), "whole_units": "yes"}
        return sized | maybe(0.2, build_limit=between(2, 9), start_year=2032)

    plants = []
    for zone, fuel in zip("AB", draw.sample(["Coal", "Gas"], 2), strict=True):
        plants += [
            plant(f"Old {zone}", between(20, 110), pick([3, 3, 900]), **burner(fuel, zone)),
            candidate(f"New {zone}", pick([45, 200]), 4, **burner(pick(["Coal", "Gas"]), zone), **costs()),
        ]
    sun = {"technology": "Sun", "profile": "Sun", "renewable": "yes", "zone": pick("AB")}
    plants.append(candidate("Sun", pick([45, 300]), **sun, **costs()))
    sheets = maybe(
        0.35,
        fuel_limits=[always(between(0, 600) * hours, fuel=pick(["Coal", "Gas"]))],
        generation_limits=[always(between(0, 0.06) * hours, technology=pick(["Coal", "Gas", "Sun"]))],
        co2_caps=[always(between(0, 90) * hours)],
        planning_reserve=[always(between(0.1, 0.6), **maybe(0.5, zone="B"))],
        spinning_reserve=[always(between(5, 40))],
        renewable_targets=[always(between(0.1, 0.6))],
        capital_budget=[always(between(1e7, 1e8))],
        capacity_limits=[always(between(20, 150), technology=pick(["Coal", "Gas", "Sun"]), bound="at most")],
        external_trade=[always(between(5, 30), zone="B", external_zone="Abroad", direction="import")],
        storage=[store("Cell", 30, 40, status="candidate", annuity=between(1e3, 9e4), energy_annuity=between(10, 9e3))],
    )
    sheets |= maybe(0.15, project_links=[{"project": "New A", "link": pick(["needs", "excludes"]), "other": "New B"}])
    if "external_trade" in sheets:
        sheets["external_prices"] = by_step(time, Abroad=[between(50, 1200) for _ in time])
        sheets |= maybe(0.4, trade_shares=[always(between(0, 0.1), direction="import")])
    settings = {"discount_rate": 0.05, "planning_reserve_penalty": pick([2e4, 1e5, 5e5])}
    settings |= maybe(0.3, capital_limit=between(1e6, 2e7), co2_backstop=pick(["firm", 2000]), value_of_lost_load=300)
    return case(
        {zone: [between(10, 170) for _ in time] for zone in "AB"},
        *plants,
        time=time,
        years=(2030, 2032),
        settings=settings,
        fuels=[{"fuel": "Gas", "price": 7, "co2": 0.05}, {"fuel": "Coal", "price": 3, "co2": 0.1}],
        profiles={"Sun": [0, between(0.3, 0.9), between(0, 0.2), between(0.3, 0.9)]},
        lines=[line(between(0, 60), loss=0.02, capacity_credit=0.5)],
        **sheets,
    )


def lifted(tables, claim):
    """Returns the case without the limits that the words name, or None if they name none. It uses no model code."""
    changed = copy.deepcopy(tables)
    plants = {row.get("plant") or row["store"]: row for row in (*changed["plants"], *changed.get("storage", ()))}
    who = plants.get(re.sub(r" \(.*", "", claim.rpartition(": ")[2]), {})
    for sheet in set(re.findall(r"\b(\w+)!", claim)) - {"plants", "storage", "lines", "settings"}:
        changed[sheet] = []
    for sheet, letter, row in re.findall(r"\b(plants|storage|lines)!([A-Z])(\d+)", claim):
        cells, columns = changed[sheet][int(row) - 2], [*{key: 0 for each in tables[sheet] for key in each}]
        if columns[ord(letter) - ord("A")] == "build_limit":
            cells.pop("build_limit")
        if "minimum output" in claim:
            cells.pop("minimum_output", None)
        if "their energy limit" in claim or (sheet == "storage" and "storage!E" in claim):
            cells["energy"] = FAR
        if sheet == "lines":  # what it counts for as firm is another limit
            cells["capacity_credit"] *= cells["capacity"] / FAR
        if sheet == "lines" or (
            re.search("These candidates are built to their limit|limit on building", claim) and f"{sheet}!D" in claim
        ):
            cells["capacity"] = FAR
    if "Capital limit" in claim:
        changed["settings"] = [row for row in changed["settings"] if row["setting"] != "capital_limit"]
    if "Availability" in claim:
        who.pop("availability")
    if "ramp" in claim:
        who.pop("ramp_up")
    if re.search("These plants hold reserve|need for reserve", claim):
        changed["spinning_reserve"] = []
    if re.search("Imports from these markets are at their limit|limit on imports", claim):
        changed["external_trade"][0]["All years"] = FAR
    return changed if changed != tables else None


def claims(cause):
    """Yields each reason, with one of the names that it is given for."""
    for sentence in cause.partition("The following limits")[0].strip(". ").split(". "):
        reason, _, names = sentence.partition(": ")
        if names and not sentence.startswith(("To keep", "The ")):
            yield from (f"{reason}: {name}" for name in re.split(r", (?![^(]*\))", re.sub(r" and \d+ more", "", names)))


def amount(results, row):
    """Returns the discounted total of a shortfall, since plans of equal cost may have it in other years or zones."""
    table, worth = results["Shortfalls"], results["Years"].set_index("Year")["Weight x factor [years]"]
    keys = ["Shortfall"] + ["Area", "Subject"] * (row["Shortfall"] not in ("Unserved energy", "Surplus"))
    own = table[(table[keys] == row[keys]).all(axis=1)]
    return (own["Amount [as Unit]"] * own["Year"].map(worth)).sum()


def false_causes(tables, method, variant):
    """Returns the causes that are named wrongly, and the number of causes that were tested."""
    try:
        results = epm.solve(tables, method=method, variant=variant, gap=1e-7)
    except epm.NoPlanError:
        return [], 0
    false, solved, count = [], {}, 0
    for _, row in results["Shortfalls"].iterrows():
        for claim in claims(row["Cause"]):
            if changed := lifted(tables, claim):
                if (key := repr(changed)) not in solved:
                    with patch.object(TUNING, "lifting_rows", 0):
                        solved[key] = epm.solve(changed, method="direct", variant=variant, gap=1e-8)
                count += 1
                if not amount(solved[key], row) < amount(results, row) * (1 - 1e-7):
                    false.append(f"{row['Shortfall']} in {row['Area']} in {row['Year']}. {claim}")
    return false, count


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "method", "variant"),
    [(4, "direct", "lp"), (9, "decompose", "lp"), (6, "direct", "mip-build"), (7, "decompose", "mip-build")],
)
def test_lifting_a_named_limit_leaves_less_of_the_shortfall(seed, method, variant):
    false, count = false_causes(short_case(seed), method, variant)
    assert count and not false


FUELS = [{"fuel": "F", "price": 2, "co2": 0.1}]
BURNS = {"fuel": "F", "heat_rate": 10}


def cause(tables, shortfall, **options):
    table = solve(tables, **options)["Shortfalls"]
    return table[table["Shortfall"] == shortfall]["Cause"].iloc[0]


@pytest.mark.slow
@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize("limit", [{"co2_caps": [always(30_000)]}, {"fuel_limits": [always(3e5, fuel="F")]}])
def test_a_penalty_below_a_turbine_s_cost_is_blamed_and_not_a_limit_on_running(method, limit):
    turbine = candidate("Turbine", 200, annuity=45_000, fixed_om=9000, capacity_credit=0.9, **BURNS)
    plants = plant("Coal", 50, **BURNS), plant("Nuclear", 50, 70), turbine
    settings = {"planning_reserve_penalty": 40_000}
    tables = case(90, *plants, weight=700, fuels=FUELS, planning_reserve=[always(0.3)], settings=settings, **limit)
    reported = cause(tables, "Unmet planning reserve", method=method)
    assert "40,000 USD/MW-year, is below the yearly cost of a firm MW: 60,000 from Turbine" in reported
    assert not re.search("CO2|Fuel", reported)


def test_a_cap_that_is_cheaper_to_miss_than_demand_holds_no_plant_back():
    tables = case(50, plant("Gas", 60, availability=0.5, **BURNS), fuels=FUELS, co2_caps=[always(10)])
    reported = cause(tables, "Unserved energy")
    assert "These plants have used the energy that Availability allows: Gas" in reported and "CO2" not in reported


def test_two_limits_that_bind_alike_are_named_together():
    limits = {"fuel_limits": [always(200, fuel="F")], "generation_limits": [always(0.02, fuel="F")]}
    reported = cause(case(50, plant("Gas", 60, **BURNS), fuels=FUELS, **limits), "Unserved energy")
    assert (
        "These are limited by Generation limits (generation_limits!B2) and Fuel limits (fuel_limits!B2) together: Gas"
        in reported
    )


def test_a_full_line_with_nothing_behind_it_is_no_cause():
    reported = cause(case({"A": 0, "B": 90}, plant("Gas", 40), lines=[line(40)]), "Unserved energy")
    assert "These lines are full" not in reported


def test_a_plant_is_more_expensive_than_lost_load_only_in_the_steps_in_which_it_is():
    time = day(2)
    prices = {"fuels": [{"fuel": "F", "price": 1, "series": "P"}], "price_series": by_step(time, P=[500, 1])}
    tables = case([0, 50], plant("Gas", 60, availability=0.25, **BURNS), time=time, **prices)
    assert "These plants have used the energy that Availability allows: Gas" in cause(tables, "Unserved energy")


def test_a_candidate_that_helps_in_a_less_plain_way_is_not_overlooked():
    link = line(50, status="candidate", annuity=9e5, capacity_credit=1)
    tables = case({"A": 0, "B": 50}, plant("Gas", 50, zone="B"), lines=[link], planning_reserve=[always(0.2, zone="B")])
    assert "900,000 from AB" in cause(tables, "Unmet planning reserve")
    fuels, gas = (
        [*FUELS, {"fuel": "G", "price": 2, "co2": 0.05}],
        candidate("Gas", 9, annuity=1, **BURNS | {"fuel": "G"}),
    )
    tables = case(50, plant("Coal", 50, **BURNS), gas, fuels=fuels, co2_caps=[always(1)])
    assert "These candidates are built to their limit: Gas" in cause(tables, "Missed limit")


def test_a_surplus_and_curtailment_name_the_limit_behind_them():
    removing = [{"fuel": "F", "price": 1, "co2": -0.1}]
    reported = cause(case(10, plant("Bio", 60, **BURNS), fuels=removing, co2_caps=[always(-40)]), "Surplus")
    assert "These plants are kept running by CO2 caps (co2_caps!A2): Bio" in reported
    plants = plant("Sun", 50, profile="P", technology="Sun"), plant("Gas", 50, 20)
    sheets = {"generation_limits": [always(0.01, technology="Sun")], "settings": {"curtailment_penalty": 5}}
    reported = cause(case(50, *plants, profiles={"P": 1}, **sheets), "Curtailment")
    assert (
        "These plants are limited by Generation limits (generation_limits!B2): Sun" in reported
        and "weather" not in reported
    )


def test_a_limit_that_cannot_be_tested_is_not_blamed(monkeypatch):
    monkeypatch.setattr(TUNING, "lifting_rows", 0)
    tables = case(50, plant("Gas", 60, **BURNS), fuels=FUELS, fuel_limits=[always(90, fuel="F")])
    assert cause(tables, "Unserved energy").endswith(
        "These plants are below full output in those steps: Gas. There is no candidate that could help. "
        "The following limits are reached, but could not be tested as its cause. "
        "These count towards Fuel limits (fuel_limits!B2): Gas."
    )


def test_the_number_of_tests_goes_by_the_size_of_the_model_and_not_by_the_clock(monkeypatch):
    plants = [plant(name, 60 + at, at, availability=0.5) for at, name in enumerate("XYZ")]
    monkeypatch.setattr(TUNING, "lifting_work", 3.5 * TUNING.lifting_overhead)  # the optimum, and two tests
    tested, _, untested = cause(case(500, *plants), "Unserved energy").partition("could not be tested")
    assert "Availability allows: X, Y." in tested and "Availability allows: Z." in untested


def dams(limits, **cells):
    """Upper gets all its water in the wet season, and its 40 MW are needed in the dry one."""
    time = day(1, 1000, 1, "Wet") + day(1, 1000, 1, "Dry")
    return case(
        [0, 60],
        time=time,
        storage=[store("Upper", 40, 50_000, **cells), store("Lower", 20, 0)],
        reservoirs=[{"store": "Upper", "releases_to": "Lower", "downstream_yield": 0.5}, {"store": "Lower"}],
        inflows=by_step(time, Upper=[45, 0]),
        reservoir_limits=[{"store": "Upper"} | limits],
    )


@pytest.mark.slow
@pytest.mark.parametrize("method", ["direct", "decompose"])
@pytest.mark.parametrize(
    ("limits", "reported"),
    [
        (
            {"lowest_level": 0.9},
            "These plants are limited by the Lowest level of Upper (reservoir_limits!B2): Upper, Lower.",
        ),
        (
            {"highest_level": 0.2},
            "These plants are limited by the Highest level of Upper (reservoir_limits!B2): Upper, Lower.",
        ),
        (
            {"first_level": 0.1, "season": "Dry"},
            "These plants are limited by the First level of Upper (reservoir_limits!B2): Upper, ",
        ),
        ({"least_output": 30, "season": "Wet"}, "These plants are drained by the Least output on Reservoir limits"),
    ],
)
def test_a_reservoir_that_a_limit_holds_back_is_not_out_of_water(method, limits, reported):
    found = cause(dams(limits), "Unserved energy", method=method)
    assert reported in found and "These plants have no water left: Upper" not in found


def test_a_level_that_does_not_bind_is_not_blamed_for_a_dry_river():
    tables = dams({"lowest_level": 0.1})
    tables["inflows"][0]["Upper"] = 10
    reported = cause(tables, "Unserved energy")
    assert (
        "These plants have no water left above their Lowest level: Upper. These plants have no water left: Lower."
        in reported
        and "limited by" not in reported
    )


def test_a_high_outage_rate_is_named_where_clearing_it_helps():
    gas = plant("Gas", 100, outage_rate=0.6, availability=0.9, **BURNS)
    assert "These plants are derated by a high Outage rate: Gas (plants!F2)." in cause(
        case(80, gas, fuels=FUELS), "Unserved energy"
    )
    assert "Outage" not in cause(case(80, gas, fuels=FUELS, fuel_limits=[always(90, fuel="F")]), "Unserved energy")


@pytest.mark.parametrize(
    ("capacity", "build_limit", "reported"),
    [
        (200, 7, "These candidates are built to their limit: New (plants!G2)."),
        (7, 200, "These candidates are built to their limit: New (plants!D2)."),
        (7, 7, "New (plants!D2) and the limit on building New (plants!G2) together"),
    ],
)
def test_of_capacity_and_build_limit_only_what_binds_is_named(capacity, build_limit, reported):
    assert reported in cause(
        case(50, candidate("New", capacity, annuity=1, build_limit=build_limit)), "Unserved energy"
    )


@pytest.mark.parametrize(
    ("limits", "cell"),
    [
        ([always(90, season="Wet"), always(20, season="Dry")], "line_limits!C3"),
        ([always(90), always(20, **{"from": "A"})], "line_limits!B3"),
        ([always(90, season="Wet")], "lines!E2"),
        ([{2040: 90}], "lines!E2"),
    ],
)
def test_of_a_line_s_limits_only_that_in_force_is_named(limits, cell):
    time, rows = day(1, season="Wet") + day(1, season="Dry"), [{"line": "AB"} | row for row in limits]
    tables = case({"A": 0, "B": [10, 50]}, plant("Gas", 99), time=time, lines=[line(30)], line_limits=rows)
    assert f"These lines are full: AB ({cell})." in cause(tables, "Unserved energy")


def test_of_two_minimums_only_that_which_binds_is_named():
    coal = plant("Coal", 100, minimum_output=0.5, unit_size=100)
    tables = case(10, coal, commitment=[{"plant": "Coal", "minimum_stable_output": 0.2}])
    assert "These plants are at their minimum output: Coal (plants!F2)." in cause(tables, "Surplus", variant="mip")


def test_a_shortfall_that_is_due_to_the_optimality_gap_is_reported_as_such():
    unit = candidate("Unit", 120, annuity=100, unit_size=40, whole_units="yes")
    tables = case(90, unit)
    read, clock = epm.read(tables), Clock()
    solution = solve_case(read, Options("mip-build"), "direct", 0, clock)
    fewer = solve_case(epm.read(case(90, unit | {"capacity": 80})), Options("mip-build"), "direct", 0, clock).result
    solution.result = replace(fewer, bound=solution.result.bound)
    (reported,) = make_results(read, solution, clock)["Shortfalls"]["Cause"]
    assert reported.endswith("The least-cost plan has none of it, so a tighter gap removes it.")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "more", "worth", "note"),
    [
        ({}, {"external_costs": [{"harm": "H", "technology": "T", "per_output": 45, "in_the_npv": "yes"}]}, 5, ""),
        ({}, {"external_costs": [{"harm": "H", "technology": "T", "per_capacity": 42, "in_the_npv": "yes"}]}, 8, ""),
        ({}, {"power_contracts": [{"plant": "New", "capacity_payment": 44}]}, 6, ""),
        ({"variable_om": 1045}, {"must_run": [{"fixed": 20}]}, 0, "; it would not pay if it were free"),
        ({"variable_om": 993}, {"must_run": [{"fixed": 80}], "settings": {"surplus_penalty": 0}}, 7, ""),
        ({}, {"capacity_limits": [always(0, technology="T", bound="at most")]}, None, "but for a limit on capacity"),
    ],
)
def test_the_note_on_a_candidate_that_is_not_built(cells, more, worth, note):
    new = candidate("New", 10, technology="T", annuity=20) | cells
    (row,) = solve(case(40, plant("Gas", 60, 50), new, **more))["Not built"].to_dict("records")
    assert row["Note"].endswith(note or "marginal estimate")
    assert worth is None or row["Worth less fixed O&M [USD/MW-year]"] == near(worth)


def test_a_mip_that_is_too_large_to_solve_directly_is_not_solved_again(monkeypatch):
    monkeypatch.setattr(TUNING, "direct_rows_if_integer", 0)
    gas = candidate("Gas", 60, annuity=1, unit_size=60, **BURNS)
    tables = case(50, gas, fuels=FUELS, fuel_limits=[always(90, fuel="F")])
    lp, mip = (epm.solve(tables, variant=variant)["Shortfalls"]["Cause"][0] for variant in ("lp", "mip-build"))
    assert "could not be tested" in mip and "could not be tested" not in lp
