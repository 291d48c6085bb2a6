"""Years, steps, discounting and demand in a version 9 study."""

import pytest
from v9 import HOURS, VOLL, annuity, candidate, close, line, mean_output, plain_and_corrected, plant, solve

pytestmark = pytest.mark.slow

BURNER = plant("Gas", HeatRate=1)
LARGE = plant("Gas", Capacity=1000, VOM=10)
FIVE_YEARS = (2030, 2031, 2032, 2035, 2036)


def test_years_are_weighted_and_discounted(tmp_path):
    results = solve(tmp_path, LARGE, years=(2030, 2032, 2037), settings={"DR": 0.08})
    worth = 1 + 2 * 1.08 ** -(1 - 1 + 2 / 2) + 5 * 1.08 ** -(1 + 2 - 1 + 5 / 2)
    assert results.npv == close(worth * HOURS * 100 * 10)


def test_annuities_use_the_wacc_and_are_discounted_at_the_discount_rate(tmp_path):
    results = solve(tmp_path, candidate("New"), years=(2030, 2034), settings={"DR": 0.03})
    assert results.npv == close(100e6 * annuity(20) * (1 + 4 * 1.03**-2))


def test_a_filled_table_is_interpolated_and_flat_at_its_ends(tmp_path):
    prices = ["c,fuel,2030,2031,2032,2035", "Alba,Gas,,2,0,6"]
    results = solve(tmp_path, BURNER, years=FIVE_YEARS, pFuelPrice=prices)
    assert results.npv == close(HOURS * 100 * (2 + 2 + (2 + (6 - 2) / 4) + 3 * 6 + 6))


@plain_and_corrected("middle", (2 + 4) / 2, (10 + 4) / 2)
def test_only_model_years_are_read(tmp_path, corrected, middle):
    prices = ["c,fuel,2030,2031,2033,2034", "Alba,Gas,2,10,4,4"]
    results = solve(tmp_path, BURNER, years=(2030, 2032, 2034), pFuelPrice=prices, corrected=corrected)
    assert results.npv == close(HOURS * 100 * (2 + 2 * middle + 2 * 4))


@plain_and_corrected("price", 0, 5)
def test_a_series_with_a_single_value_is_dropped(tmp_path, corrected, price):
    prices = ["c,fuel,2030,2031", "Alba,Gas,5,"]
    results = solve(tmp_path, BURNER, years=(2030, 2031), pFuelPrice=prices, corrected=corrected)
    assert results.npv == close(2 * HOURS * 100 * price)


def test_a_single_value_is_kept_in_a_study_of_one_year(tmp_path):
    assert solve(tmp_path, BURNER, pFuelPrice=["c,fuel,2030", "Alba,Gas,5"]).npv == close(HOURS * 100 * 5)


@plain_and_corrected("price", 0, 5)
def test_a_fuel_priced_under_another_spelling_is_free(tmp_path, corrected, price):
    burner = plant("Wood", fuel="Biomass", HeatRate=12)
    results = solve(tmp_path, burner, pFuelPrice=["c,fuel,2030", "Alba,Biomas,5"], corrected=corrected)
    assert results.npv == close(HOURS * 100 * 12 * price)


@pytest.mark.parametrize("corrected", [False, True])
def test_a_fuel_with_no_price_at_all_is_free_with_a_warning(tmp_path, corrected):
    results = solve(tmp_path, plant("Steam", fuel="Coal", HeatRate=9, VOM=2), corrected=corrected)
    assert results.npv == close(HOURS * 100 * 2)
    assert any("Alba Coal" in warning for warning in results.warnings)


@pytest.mark.parametrize(
    "steps, corrected, saved",
    [
        (["t09", "t10"], False, 0),  # the expensive step comes first, when storage is still empty
        (["t09", "t10"], True, 40),
        (["t2", "t1"], False, 0),
        (["t9", "t10"], False, 40),
        (["night", "day"], False, 40),
    ],
)
def test_step_order_decides_whether_a_storage_unit_can_help(tmp_path, steps, corrected, saved):
    results = solve(
        tmp_path,
        plant("Gas", VOM=10),
        plant("Battery", tech="Storage", Capacity=40, CapacityMWh=40, Efficiency=1),
        demand=[50, 140],
        steps=steps,
        corrected=corrected,
    )
    assert results.npv == close(HOURS / 2 * ((150 + saved) * 10 + (40 - saved) * VOLL))


@plain_and_corrected("made", 100 + 0 + 10, 10 + 0 + 10)
def test_step_order_decides_which_steps_a_ramp_joins(tmp_path, corrected, made):
    # Operated as t10, t08, t09, the day opens with its peak, and the plant need not climb to it.
    results = solve(
        tmp_path,
        plant("Gas", RampUpRate=0.1, RampDnRate=1),
        demand=[10, 0, 100],
        steps=["t08", "t09", "t10"],
        settings={"fApplyRampConstraint": 1, "CostSurplus": 5 * VOLL},
        corrected=corrected,
    )
    assert results.npv == close(HOURS / 3 * (110 - made) * VOLL)


def forecast(peak, energy, *profile):
    return {
        "demand": [1] * len(profile),
        "pDemandForecast": ["z,type,2030", line("North", "Peak", peak), line("North", "Energy", energy)],
        "pDemandProfile": ["z,q,d,t1,t2,t3", line("North", "Q1", "d1", *profile)],
    }


@pytest.mark.parametrize("missing", [30, -15])
def test_missing_energy_is_spread_over_the_room_below_the_top_of_the_profile(tmp_path, missing):
    energy = (90 + 70 + 50 + missing) * HOURS / 3 / 1000
    results = solve(
        tmp_path,
        plant("Base", Capacity=60, VOM=10),
        settings={"fUseSimplifiedDemand": 1},
        **forecast(100, energy, 0.9, 0.7, 0.5),
    )
    demand = (90, 70 + missing * 0.2 / 0.6, 50 + missing * 0.4 / 0.6)
    assert results.npv == close(HOURS / 3 * sum(min(mw, 60) * 10 + max(mw - 60, 0) * VOLL for mw in demand))


def test_the_forecast_is_filled_between_years(tmp_path):
    results = solve(
        tmp_path,
        LARGE,
        years=(2030, 2031, 2032),
        demand=[1, 1],
        settings={"fUseSimplifiedDemand": 1},
        pDemandForecast=["z,type,2030,2031,2032", "North,peak,100,0,200", "North,ENERGY,600,,1300"],
        pDemandProfile=["z,q,d,t1,t2", "North,Q1,d1,1,0.5"],
    )
    assert results.npv == close((600 + (600 + 1300) / 2 + 1300) * 1000 * 10)


def test_demand_data_is_used_unless_demand_is_simplified(tmp_path):
    results = solve(
        tmp_path,
        LARGE,
        years=(2030, 2031),
        pHours=["q,d,t1,t2,t3", "Q1,d1,1000,1000,1000", "Q1,d2,1500,2000,2260"],
        pDemandData=[
            "z,q,d,y,t1,t2,t3",
            *("North,Q1,d1,2030,10,20,30", "North,Q1,d2,2030,40,50,60"),
            *("North,Q1,d1,2031,70,,", "North,Q1,d2,2031,,,80"),
        ],
        **forecast(900, 5000, 1, 0.5, 0.5),
    )
    assert results.npv == close(10 * (1000 * (10 + 20 + 30 + 70) + 1500 * 40 + 2000 * 50 + 2260 * (60 + 80)))


@plain_and_corrected("middle", 0, (100 + 200) / 2)
def test_a_year_without_demand_data_has_no_demand(tmp_path, corrected, middle):
    data = ["z,q,d,y,t1", "North,Q1,d1,2030,100", "North,Q1,d1,2032,200"]
    results = solve(tmp_path, LARGE, years=(2030, 2031, 2032), pDemandData=data, corrected=corrected)
    assert mean_output(results, "Gas") == close([100, middle, 200])


@pytest.mark.parametrize("switch, factors", [(1, [0.8, 1, 1]), (0, [1, 1, 1])])
def test_energy_efficiency_scales_demand_data(tmp_path, switch, factors):
    results = solve(
        tmp_path,
        LARGE,
        years=(2030, 2031, 2032),
        settings={"fEnableEnergyEfficiency": switch},
        pEnergyEfficiencyFactor=["z,2030,2031,2032", "North,0.8,0,"],
    )
    assert mean_output(results, "Gas") == close([100 * factor for factor in factors])


def test_energy_efficiency_scales_a_forecast(tmp_path):
    results = solve(
        tmp_path,
        LARGE,
        settings={"fUseSimplifiedDemand": 1, "fEnableEnergyEfficiency": 1},
        pEnergyEfficiencyFactor=["z,2030", "North,0.8"],
        **forecast(100, 700, 1, 0.7, 0.5),
    )
    assert results.npv == close(0.8 * 700 * 1000 * 10)
