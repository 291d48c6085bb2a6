"""Carbon, fuel and renewable policies in a version 9 study."""

import pytest
from v9 import HOURS, ONE_COUNTRY, TWO_COUNTRIES, close, mean_output, plain_and_corrected, plant, solve

import epm

pytestmark = pytest.mark.slow

THREE_YEARS = (2030, 2031, 2032)
COAL = plant("Coal", fuel="Coal", HeatRate=10, VOM=10)  # 10 MMBtu and 1 t for each MWh
CLEAN = plant("Clean", tech="Geothermal", VOM=50)
COAL_ABROAD = plant("Coal abroad", "South", fuel="Coal", HeatRate=10, VOM=10)
BOTH_ZONES = {"North": [100], "South": [50]}


def test_the_carbon_price_holds_in_the_years_that_have_one(tmp_path):
    results = solve(
        tmp_path,
        COAL,
        CLEAN,
        years=THREE_YEARS,
        settings={"fEnableCarbonPrice": 1},
        pCarbonPrice=["y,value", "2030,15", "2032,70"],
    )
    assert results.npv == close(HOURS * 100 * ((10 + 15) + 10 + 50))


@pytest.mark.parametrize(
    "backstop, hourly",
    [(300, 60 * 10 + 40 * 50), (25, 100 * 10 + 40 * 25)],
    ids=["kept", "bought out"],
)
def test_the_co2_cap_of_a_country(tmp_path, backstop, hourly):
    results = solve(
        tmp_path,
        COAL,
        CLEAN,
        COAL_ABROAD,
        zones=TWO_COUNTRIES,
        demand=BOTH_ZONES,
        settings={"fApplyCountryCo2Constraint": 1, "CO2backstop": backstop},
        pEmissionsCountry=["c,2030", f"Alba,{60 * HOURS}", f"Bora,{500 * HOURS}"],
    )
    assert results.npv == close(HOURS * (hourly + 50 * 10))


@pytest.mark.parametrize(
    "backstop, hourly",
    [(300, 60 * 10 + 90 * 50), (25, 150 * 10 + 90 * 25)],
    ids=["kept", "bought out"],
)
def test_the_co2_cap_of_the_system(tmp_path, backstop, hourly):
    results = solve(
        tmp_path,
        COAL,
        CLEAN,
        COAL_ABROAD,
        zones=TWO_COUNTRIES,
        demand=BOTH_ZONES,
        settings={"fApplySystemCo2Constraint": 1, "CO2backstop": backstop},
        pEmissionsTotal=["y,value", f"2030,{60 * HOURS}"],
    )
    assert results.npv == close(HOURS * hourly)


@plain_and_corrected("middle", 0, (60 + 20) / 2)
@pytest.mark.parametrize(
    "switch, table",
    [
        ("fApplyCountryCo2Constraint", {"pEmissionsCountry": ["c,2030,2031,2032", f"Alba,{60 * HOURS},,{20 * HOURS}"]}),
        ("fApplySystemCo2Constraint", {"pEmissionsTotal": ["y,value", f"2030,{60 * HOURS}", f"2032,{20 * HOURS}"]}),
    ],
    ids=["country", "system"],
)
def test_a_year_without_a_cap_has_a_cap_of_zero(tmp_path, switch, table, corrected, middle):
    settings = {switch: 1, "CO2backstop": 300}
    results = solve(tmp_path, COAL, CLEAN, years=THREE_YEARS, settings=settings, corrected=corrected, **table)
    assert mean_output(results, "Coal") == close([60, middle, 20])


@plain_and_corrected("excess", 50, 0)
def test_a_country_without_a_cap_has_a_cap_of_zero(tmp_path, corrected, excess):
    results = solve(
        tmp_path,
        COAL,
        COAL_ABROAD,
        zones=TWO_COUNTRIES,
        demand=BOTH_ZONES,
        settings={"fApplyCountryCo2Constraint": 1, "CO2backstop": 25},
        pEmissionsCountry=["c,2030", f"Alba,{500 * HOURS}"],
        corrected=corrected,
    )
    assert results.npv == close(HOURS * (150 * 10 + excess * 25))


def test_a_fuel_limit_is_shared_by_the_zones_of_a_country(tmp_path):
    results = solve(
        tmp_path,
        COAL,
        CLEAN,
        COAL_ABROAD,
        zones=ONE_COUNTRY,
        demand=BOTH_ZONES,
        settings={"fApplyFuelConstraint": 1},
        pMaxFuellimit=["c,fuel,2030", "Alba,Coal,7"],
    )
    made = 7e6 / 10
    assert results.npv == close(made * 10 + (150 * HOURS - made) * 50)


@plain_and_corrected("last", 100, 0)
def test_a_fuel_limit_of_zero_is_no_limit(tmp_path, corrected, last):
    results = solve(
        tmp_path,
        COAL,
        CLEAN,
        years=(2030, 2031),
        settings={"fApplyFuelConstraint": 1},
        pMaxFuellimit=["c,fuel,2030,2031", "Alba,Coal,4,0"],
        corrected=corrected,
    )
    assert mean_output(results, "Coal") == close([4e6 / 10 / HOURS, last])


def test_a_phase_out_caps_one_fuel_of_one_technology_in_one_zone(tmp_path):
    results = solve(
        tmp_path,
        COAL,
        plant("Gas", VOM=30),
        COAL_ABROAD,
        zones=ONE_COUNTRY,
        years=THREE_YEARS,
        demand=BOTH_ZONES,
        settings={"fApplyGenerationPhaseout": 1},
        pMaxGenerationByFuel=["z,tech,f,2030,2031,2032", "North,ST,Coal,600,0,200"],
    )
    coal = (600 + (600 + 200) / 2 + 200) * 1000
    assert results.npv == close(coal * 10 + (3 * 100 * HOURS - coal) * 30 + 3 * 50 * HOURS * 10)


def test_each_country_meets_the_renewable_target_from_its_year(tmp_path):
    results = solve(
        tmp_path,
        COAL,
        CLEAN,
        COAL_ABROAD,
        plant("Clean abroad", "South", "Geothermal", VOM=70),
        zones=TWO_COUNTRIES,
        years=THREE_YEARS,
        demand=BOTH_ZONES,
        settings={"sMinRenewableSharePct": 0.3, "sRenewableTargetYear": 2031},
    )
    assert mean_output(results, "Clean") == close([0, 0.3 * 100, 0.3 * 100])
    assert mean_output(results, "Clean abroad") == close([0, 0.3 * 50, 0.3 * 50])


def test_a_renewable_target_cannot_be_bought_out(tmp_path):
    small = plant("Clean", tech="Geothermal", Capacity=10)
    with pytest.raises(epm.NoPlanError):
        solve(tmp_path, COAL, small, settings={"sMinRenewableSharePct": 0.3, "sRenewableTargetYear": 2030})


@plain_and_corrected("clean", 0, 0.3 * 100)
def test_one_renewable_fuel_makes_its_whole_technology_renewable(tmp_path, corrected, clean):
    results = solve(
        tmp_path,
        COAL,
        CLEAN,
        settings={"sMinRenewableSharePct": 0.3, "sRenewableTargetYear": 2030},
        pTechFuel=["tech,f,HourlyVariation,RETechnology", "ST,Coal,0,0", "ST,Biomass,0,1", "Geothermal,Heat,0,1"],
        corrected=corrected,
    )
    assert mean_output(results, "Clean") == close([clean])


def test_policies_that_are_switched_off_do_nothing(tmp_path):
    results = solve(
        tmp_path,
        COAL,
        CLEAN,
        settings={"CO2backstop": 300, "sRenewableTargetYear": 2030},
        pCarbonPrice=["y,value", "2030,15"],
        pEmissionsCountry=["c,2030", "Alba,1"],
        pEmissionsTotal=["y,value", "2030,1"],
        pMaxFuellimit=["c,fuel,2030", "Alba,Coal,1"],
        pMaxGenerationByFuel=["z,tech,f,2030", "North,ST,Coal,1"],
    )
    assert results.npv == close(HOURS * 100 * 10)
