"""How a version 9 study fills blank attributes, availabilities and profiles."""

import pytest
from v9 import (
    HOURS,
    ONE_COUNTRY,
    VOLL,
    annuity,
    candidate,
    close,
    mean_output,
    plain_and_corrected,
    plant,
    solve,
    yearly,
)

pytestmark = pytest.mark.slow

SEASONS = {"Q1": HOURS / 4, "Q2": HOURS * 3 / 4}
HUNGRY = {"North": [1000]}  # every plant makes all it can
FILL = {"EPM_FILL_HYDRO_AVAILABILITY": 1}
FLATTEN = {"EPM_FILL_ROR_FROM_AVAILABILITY": 1}


def over_the_year(first, second):
    """Returns the mean output of 100 MW with these shares in the two seasons."""
    return close([100 * (first / 4 + second * 3 / 4)])


def test_where_an_attribute_comes_from(tmp_path):
    results = solve(
        tmp_path,
        plant("Its own", Capacity=30),
        plant("A written 0", Capacity=0),
        plant("Default", Capacity=None),
        plant("Blank in the default row", fuel="Coal", Capacity=None),
        plant("No default for the zone", "South", Capacity=None),
        plant("No default for the fuel", fuel="Biomass", Capacity=None),
        zones=ONE_COUNTRY,
        pGenDataInputDefault=["z,tech,f,Capacity,VOM", "North,ST,Gas,50,1", "North,ST,Coal,,1"],
        pGenDataInputGeneric=["tech,f,Capacity", "ST,Gas,70", "ST,Coal,80", "ST,Biomass,90"],
    )
    expected = {
        "Its own": 30,
        "A written 0": 0,
        "Default": 50,
        "Blank in the default row": 0,
        "No default for the zone": 70,
        "No default for the fuel": 90,
    }
    assert {name: yearly(results, name)[0] for name in expected} == close(expected)


def test_storage_takes_its_ordinary_attributes_from_the_generator_defaults(tmp_path):
    results = solve(
        tmp_path,
        plant("Gas"),
        pStorageDataInput=[plant("Battery", tech="Storage", Capacity=10, CapacityMWh=30)],
        pGenDataInputGeneric=["tech,f,FOMperMW", "Storage,Battery,7"],
        pStorageDataInputGeneric=["tech,f,FOMperMW,FixedOMMWh,Efficiency", "Storage,Battery,900,5,0.9"],
    )
    assert results.npv == close(10 * 7 + 30 * 5)


def test_where_an_availability_comes_from(tmp_path):
    results = solve(
        tmp_path,
        plant("Half given"),
        plant("A written 0"),
        plant("Blank in the default row", fuel="Coal"),
        plant("No default", fuel="Biomass"),
        demand=HUNGRY,
        seasons=SEASONS,
        pAvailability=["g,Q1,Q2", "Half given,0.2,", "A written 0,0,", "No default,0.2,"],
        pAvailabilityDefault=["z,tech,f,Q1,Q2", "North,ST,Gas,0.5,0.6", "North,ST,Coal,0.5,"],
        pAvailabilityGeneric=["tech,f,value", "ST,Gas,0.9", "ST,Coal,0.9", "ST,Biomass,0.9"],
    )
    assert mean_output(results, "Half given") == over_the_year(0.2, 0.6)
    assert mean_output(results, "A written 0") == over_the_year(0, 0.6)
    assert mean_output(results, "Blank in the default row") == over_the_year(0.5, 0)
    assert mean_output(results, "No default") == over_the_year(0.2, 0.9)


def test_a_plant_with_no_availability_anywhere_cannot_run(tmp_path):
    assert solve(tmp_path, plant("Gas"), pAvailabilityGeneric=["tech,f,value"]).npv == close(HOURS * 100 * VOLL)


def test_availability_evolves(tmp_path):
    results = solve(
        tmp_path,
        plant("Two values"),
        plant("One value"),
        years=(2030, 2031, 2032),
        demand=HUNGRY,
        pAvailability=["g,Q1", "Two values,0.8", "One value,0.8"],
        pEvolutionAvailability=["g,2030,2031,2032", "Two values,0,,-0.5", "One value,,0.1,"],
    )
    assert mean_output(results, "Two values") == close([80, 80 * (1 - 0.5 / 2), 80 * (1 - 0.5)])
    assert mean_output(results, "One value") == close([80 * (1 + 0.1)] * 3)


@pytest.mark.parametrize("settings, shares", [(FILL, ((0.2 + 0.4) / 2, (0.5 + 0.9) / 2)), ({}, (1, 1))])
def test_a_reservoir_takes_the_mean_of_its_zone_plants_left_out_included(tmp_path, settings, shares):
    results = solve(
        tmp_path,
        plant("Blank", tech="ReservoirHydro"),
        plant("Near", tech="ReservoirHydro"),
        plant("Shelved", tech="ReservoirHydro", Status=0),
        plant("Far", "South", "ReservoirHydro"),
        zones=ONE_COUNTRY,
        seasons=SEASONS,
        demand=HUNGRY,
        settings=settings,
        pAvailability=["g,Q1,Q2", "Near,0.2,0.5", "Shelved,0.4,0.9", "Far,0.1,0.1"],
    )
    assert mean_output(results, "Blank") == over_the_year(*shares)


# Zone, technology and availability in the first season; the second has half of it.
RIVERS_HERE = [("North", "ROR", 0.1), ("North", "ROR", 0.2)]
LAKES_HERE = [("North", "ReservoirHydro", 0.3), ("North", "ReservoirHydro", 0.4)]
RIVERS_AWAY = [("South", "ROR", 0.5), ("East", "ROR", 0.6)]
LAKES_AWAY = [("South", "ReservoirHydro", 0.9), ("South", "ReservoirHydro", None), ("East", "ReservoirHydro", 0.3)]


@pytest.mark.parametrize(
    "donors, share",
    [
        pytest.param(RIVERS_HERE + LAKES_HERE + RIVERS_AWAY + LAKES_AWAY, (0.1 + 0.2) / 2, id="its zone's rivers"),
        pytest.param(LAKES_HERE + RIVERS_AWAY + LAKES_AWAY, (0.3 + 0.4) / 2, id="its zone's reservoirs"),
        pytest.param(RIVERS_AWAY + LAKES_AWAY, (0.5 + 0.6) / 2, id="all rivers"),
        pytest.param(LAKES_AWAY, (0.9 + 0.9 + 0.3) / 3, id="all reservoirs, those just filled included"),
    ],
)
def test_a_river_takes_the_mean_of_the_first_group_that_has_any(tmp_path, donors, share):
    results = solve(
        tmp_path,
        plant("Blank", tech="ROR"),
        *(plant(f"Donor {at}", zone, tech, Status=0) for at, (zone, tech, _) in enumerate(donors)),
        zones=ONE_COUNTRY | {"East": "Alba"},
        seasons=SEASONS,
        settings=FILL | FLATTEN,
        pAvailability=["g,Q1,Q2", *(f"Donor {at},{x},{x / 2}" for at, (*_, x) in enumerate(donors) if x)],
    )
    assert mean_output(results, "Blank") == over_the_year(share, share / 2)


def test_a_river_with_its_own_profile_is_neither_filled_nor_flattened(tmp_path):
    results = solve(
        tmp_path,
        plant("Shaped", tech="ROR"),
        plant("Both", tech="ROR"),
        demand=HUNGRY,
        settings=FILL | FLATTEN,
        pAvailability=["g,Q1", "Both,0.5"],
        pVREgenProfile=["g,q,d,t1", "Shaped,Q1,d1,0.8", "Both,Q1,d1,0.6"],
    )
    assert mean_output(results, "Shaped") == close([100 * 0.8])
    assert mean_output(results, "Both") == close([100 * 0.6 * 0.5])


@pytest.mark.parametrize("settings, shares", [(FLATTEN, (0.4, 0.8)), ({}, (0, 0))])
def test_a_river_runs_flat_at_its_seasonal_availability(tmp_path, settings, shares):
    results = solve(
        tmp_path,
        plant("River", tech="ROR"),
        seasons=SEASONS,
        settings=settings,
        pAvailability=["g,Q1,Q2", "River,0.4,0.8"],
    )
    assert mean_output(results, "River") == over_the_year(*shares)


@pytest.mark.parametrize(
    "tech, other, switch, capex",
    [
        ("ROR", "ReservoirHydro", 1, (2 + 4) / 2),
        ("ReservoirHydro", "ROR", 1, (2 + 4) / 2),
        ("ROR", "ReservoirHydro", 0, 7),
    ],
)
def test_new_hydro_takes_the_mean_capex_of_its_zone_and_technology(tmp_path, tech, other, switch, capex):
    never = {"BuildLimitperYear": None}
    results = solve(
        tmp_path,
        candidate("Blank", tech=tech, Status=2, Capex=None),
        candidate("Cheap", tech=tech, Capex=2, **never),
        candidate("Dear", tech=tech, Capex=4, Status=2, StYr=2050),
        candidate("Far", "South", tech, Capex=50, **never),
        candidate("Unlike", tech=other, Capex=60, **never),
        plant("Old", tech=tech, Capex=70),
        zones=ONE_COUNTRY,
        settings={"EPM_FILL_HYDRO_CAPEX": switch},
        pGenDataInputGeneric=["tech,f,Capex", f"{tech},Water,7"],
    )
    assert results.costs["Capital"] == close(100e6 * capex * annuity(20))


@plain_and_corrected("second", 0.5, 0)
def test_a_zero_in_the_profile_of_a_plant_counts_as_blank(tmp_path, corrected, second):
    results = solve(
        tmp_path,
        plant("Sun", tech="PV"),
        demand=[100, 100, 100],
        pVREProfile=["z,tech,q,d,t1,t2,t3", "North,PV,Q1,d1,0.4,0.5,0.6"],
        pVREgenProfile=["g,q,d,t1,t2,t3", "Sun,Q1,d1,0.9,0,"],
        corrected=corrected,
    )
    assert mean_output(results, "Sun") == close([100 * (0.9 + second + 0.6) / 3])
