"""The LUSYM paper's study in its three variants: with and without storage, and with flexible and inflexible plants.

python benchmarks/lusym.py [SCENARIO ...]      no-nuclear or nuclear. The data are found through EPM_REFERENCE_DATA.
"""

import itertools
import sys

from lusym_study import CARBON_PRICE, study
from studies import DATA

import epm

MIP_SECONDS, MIP_GAP = 600, 1e-3
HEADERS = (
    *("Scenario", "Storage", "Plants", "mo", "lp", "mip, best plan", "mip, bound", "lp below mip", "mo below mip"),
    *("Renewable share: mo, mip", "Storage, GW: mo, mip", "Seconds: mo, lp, mip", "Audit"),
)


def renewable_share(results: epm.Results) -> float:
    plants = results["Plants"][results["Plants"]["Storage [MWh]"] == 0]
    return float(plants.loc[plants["Fuel"] == "", "Output [GWh]"].sum() / plants["Output [GWh]"].sum())


def storage_gigawatts(results: epm.Results) -> float:
    return float(results["Plants"].query("`Storage [MWh]` > 0")["Capacity [MW]"].sum() / 1000)


def main() -> None:
    print(f"Costs are in billion EUR a year.\n\n| {' | '.join(HEADERS)} |\n" + "|---" * len(HEADERS) + "|")
    for scenario, storage, flexible in itertools.product(sys.argv[1:] or CARBON_PRICE, (False, True), (False, True)):
        case = epm.read(study(DATA.parent / "grimsel", scenario, storage, flexible))
        mo, lp = (epm.solve(case, variant=variant) for variant in ("mo", "lp"))
        mip = epm.solve(case, variant="mip", gap=MIP_GAP, time_limit=MIP_SECONDS)
        cells = (
            *(scenario, "yes" if storage else "no", "flexible" if flexible else "inflexible"),
            *(f"{cost / 1e9:.3f}" for cost in (mo.npv, lp.npv, mip.npv, mip.npv * (1 - mip.gap))),
            f"{1 - lp.npv / mip.npv:.2%}",
            f"{1 - mo.npv / mip.npv:.1%}",
            ", ".join(f"{renewable_share(results):.0%}" for results in (mo, mip)),
            ", ".join(f"{storage_gigawatts(results):.0f}" for results in (mo, mip)),
            ", ".join(f"{results.seconds:.0f}" for results in (mo, lp, mip)),
            ", ".join(sorted({results.audit for results in (mo, lp, mip)})),
        )
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
