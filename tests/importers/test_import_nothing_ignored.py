"""Each file, column, setting and technology of a study is changed in turn: the case changes, or a warning names it."""

import csv
import re
from contextlib import suppress

import pytest
from old_layouts import beta, coded, flat, late_2025, store
from v9 import TWO_COUNTRIES, candidate, plant, write
from v85 import tiny

import epm
from epm.api.sources import read_source
from epm.importers.folder import Folder
from epm.importers.reading import Reading
from epm.importers.routes import find_study
from epm.importers.translate import translate
from epm.importers.v85.workbook import Workbook
from epm.inputs.base.grids import Grid, cell_at
from epm.inputs.base.report import Report

pytestmark = pytest.mark.slow

YEARS, SEASONS = "2030,2031,2033", {"Q1": 4380, "Q2": 4380}  # 2031 is no model year
RUNNING = {"HeatRate": 9, "VOM": 2, "FOMperMW": 900, "ReserveCost": 1, "ResLimShare": 0.2, "OverLoadFactor": 0.1}
RUNNING |= {"RampUpRate": 0.3, "RampDnRate": 0.4, "MinGenShareAllHours": 0.1, "MinLimitShare": 0.2, "minUT": 3}
PLANTS = (
    plant("Gas", **RUNNING, CapacityCredit=0.5, Colour=4),
    candidate("Coal", "South", fuel="Coal", HeatRate=10, UnitSize=20, DescreteCap=1),
    candidate("Sun", tech="PV"),
    plant("River", tech="ROR"),
    plant("Lake", tech="ReservoirHydro"),
)
KEYS = ("z", "c", "g", "q", "d", "y", "f", "fuel", "tech", "type", "from", "to", "zext", "way")
STORE = {"CapacityMWh": 400, "Efficiency": 0.8, "CapexMWh": 90, "FixedOMMWh": 3, "VOMMWh": 1, "StorageDuration": 3}


def by_year(keys, *rows):
    return [f"{keys},{YEARS}", *(f"{row},{value},{value * 1.1},{value * 1.2}" for row, value in rows)]


def by_step(keys, row, value, after=""):
    return [f"{keys},t1,t2", *(f"{row},{season},d1{after},{value},{value / 2}" for season in SEASONS)]


TABLES = {
    "pStorageDataInput": [candidate("Battery", tech="Storage", **STORE), plant("Pumped", tech="Storage", **STORE)],
    "pGenDataInputDefault": ["z,tech,f,VOM,RampDnRate", "South,ST,Coal,4,0.5", "North,Wave,Sea,3,0.5"],
    "pAvailability": ["g,Q1,Q2,Q3", "Gas,0.8,0.7,0.6", "River,0.5,0.4,0.3"],
    "pEvolutionAvailability": by_year("g", ("Gas", 0.05)),
    "pCapexTrajectories": by_year("g", ("Sun", 0.6)),
    "pVREProfile": by_step("z,tech,q,d", "North,PV", 0.6) + by_step("", "North,ST", 0.3)[1:],
    "pDemandForecast": by_year("z,type", ("North,Peak", 100), ("North,Energy", 600)),
    "pDemandProfile": by_step("z,q,d", "North", 0.9),
    "pEnergyEfficiencyFactor": by_year("z", ("North", 0.7)),
    "pFuelPrice": by_year("c,fuel", ("Alba,Gas", 5), ("Bora,Coal", 2)),
    "pMaxFuellimit": by_year("c,fuel", ("Alba,Gas", 5)),
    "pMaxGenerationByFuel": by_year("z,tech,f", ("North,ST,Gas", 50)),
    "pTransferLimit": by_year("from,to,q", ("North,South,Q1", 30), ("South,North,Q1", 30)),
    "pLossFactorInternal": by_year("from,to", ("North,South", 0.02)),
    "pNewTransmission": [
        "from,to,EarliestEntry,MaximumNumOfLines,CapacityPerLine,CostPerLine,Life,Status,LossFactor",
        "North,South,2030,2,50,8,40,3,0.1",
    ],
    "zext": ["zext", "Isle"],
    "pExtTransferLimit": by_year("z,zext,q,way", ("North,Isle,Q1,Import", 20)),
    "pTradePrice": by_step("zext,q,d,y", "Isle", 40, ",2030") + by_step("", "Isle", 50, ",2033")[1:],
    "pPlanningReserveMargin": ["c,value", "Alba,0.1"],
    "pSpinningReserveReqCountry": by_year("c", ("Alba", 5)),
    "pEmissionsCountry": by_year("c", ("Alba", 9e5)),
    "pCarbonPrice": ["y,value", "2030,10", "2033,20"],
    "pTidalRights": by_year("z", ("North", 5)),
}
FIGURES = {"DR": 0.05, "ReserveVoLL": 9000, "sReserveMarginPct": 0.1, "sMaxCapitalInvestment": 2, "sTides": 3}
FIGURES |= {"sRenewableTargetYear": 2030, "sVREForecastErrorPct": 0.1, "sMaxHourlyImportExternalShare": 0.4}
SWITCHES = (
    "fUseSimplifiedDemand fEnableEnergyEfficiency fEnableStorage fEnableInternalExchange fEnableExternalExchange "
    "fAllowTransferExpansion fApplyFuelConstraint fApplyGenerationPhaseout fApplyPlanningReserveConstraint "
    "fApplyCountrySpinReserveConstraint fApplyCountryCo2Constraint fEnableCarbonPrice fApplyCapitalConstraint "
    "fApplyRampConstraint fApplyMinGenShareAllHours fEnableEconomicRetirement fEnableTides"
)
CONTRACTS = {
    "pContractedTradeFlag": ["from,to,q,value", "North,South,Q1,1"],
    "pContractedTradeEnergy": by_year("from,to,q", ("North,South,Q1", 9)),
}
SOUTHERN = {
    "pMinGenByFuel": by_year("c,tech,f", ("Alba,ST,Gas", 900)),
    "pMaxShareGenerationByTech": by_year("z,tech", ("North,PV", 0.3)),
    "pMaxAnnualInternalTradeShare": ["y,Alba", "2030,0.2"],
    "pCountryBuildLimitY": by_year("c", ("Alba", 15)),
    "pMaxGenerationByFuel": TABLES["pMaxGenerationByFuel"],
}
# The tables, figures and switches that each adds.
BRANCHES = {
    "main-line": (CONTRACTS, {"sContractedTradeFirstYear": 2030}, "fApplyContractedTrade"),
    "central-asia": (
        {
            "pPlanningReserveMarginZone": ["z,value", "North,0.1"],
            "pReserveSeasonFlag": ["q,value", "Q1,1"],
            "pMaxFuellimitZone": by_year("z,fuel", ("North,Gas", 4)),
            "pHistoricalTradeFlag": ["from,to,value", "North,South,1"],
            "pMaxAnnualTransfer": ["from,to,value", "North,South,70"],
        },
        {"sHistoricalTradeLastYear": 2030},
        "fApplyZonalPlanningReserve fApplyZonalFuelLimit fApplyHistoricalTradeLimit",
    ),
    "southern-africa": (SOUTHERN, {}, "fApplyCapacityExpansionLimit"),
    "southern-africa-autumn": (
        SOUTHERN | {"pTransferOutage": by_year("from,to,q", ("North,South,Q1", 0.1))},
        {},
        "fApplyCapacityExpansionLimit",
    ),
}


def study(tmp_path, on, tables=None, figures=None, switches=""):
    settings = FIGURES | (figures or {}) | dict.fromkeys(f"{SWITCHES} {switches}".split(), on)
    frame = {"zones": TWO_COUNTRIES, "years": (2030, 2033), "seasons": SEASONS, "demand": [100, 60]}
    return write(tmp_path, *PLANTS, settings=settings, **frame, **TABLES | (tables or {}))


def opened(folder):
    return Folder(find_study(folder), Reading(), Report())


def translated(source):
    """Returns the sheets of the case, and its warnings as one text."""
    sheets = {grid.name: grid.rows for grid in translate(source, corrected=False)}
    source.report.refuse_if_errors()
    return sheets, "\n".join(" ".join(row[1:]) for row in sheets.pop("Import notes") if row[0] == "warning")


def changed(cell):
    """Returns another value of the same kind: a switch or a status is cleared, a year moves, a figure is halved."""
    if not re.fullmatch(r"[\d.]+", cell) or not float(cell):
        return cell
    return {"1": 0, "3": 0, "2030": 2033, "2033": 2029, "2100": 2031}.get(cell, float(cell) / 2)


def changes(table, path, only):
    """Yields each changed copy of a file's rows, with patterns of which a warning must match one."""
    header, *rows = csv.reader(path.read_text().splitlines())
    if table in ("pSettings", "pScalars"):
        for row in (row for row in rows if row[-1] != "0" and (only is None or row[-2] in only)):
            yield [header, *([*own[:-1], changed(own[-1])] if own is row else own for own in rows)], [rf"\b{row[-2]}\b"]
    elif rows and (only is None or table in only):
        unused = rf"(table |^tables .*){table}\b"
        yield [header], [unused]
        for at, name in enumerate(header):
            if (own := [[*row[:at], changed(row[at]), *row[at + 1 :]] for row in rows]) != rows:
                yield [header, *own], [unused, rf"columns [^;]*\b{name}\b"]
        for name in {row[header.index("tech")] for row in rows} if "tech" in header else ():
            if path.parent.name != "resources":
                yield [header, *(row for row in rows if name not in row)], [unused, rf"technology {name}\b"]


def unseen(folder, only=None):
    """Returns the changes that neither alter the case nor draw a warning."""
    source = opened(folder)
    case, warnings = translated(source)
    passed = []
    for name in [*(route.name for route in source.routes.values()), *(p.stem for p in source.resources.glob("*.csv"))]:
        for number, (rows, patterns) in enumerate(changes(name, source.path_of(name), only)):
            if not any(re.search(pattern, warnings, re.MULTILINE) for pattern in patterns):
                with (copy := folder / f"{name}{number}.csv").open("w", newline="") as file:
                    csv.writer(file).writerows(rows)
                with suppress(epm.InputError):  # a refusal is seen
                    passed += [(name, patterns[-1])] * (translated(source.rerouted({name: str(copy)}))[0] == case)
    return passed


@pytest.mark.parametrize("on", [1, 0])
def test_no_input_is_silently_ignored(tmp_path, on):
    assert unseen(study(tmp_path, on)) == []


@pytest.mark.parametrize("on", [1, 0])
@pytest.mark.parametrize("dialect", BRANCHES)
def test_no_input_that_a_branch_adds_is_silently_ignored(tmp_path, dialect, on):
    tables, figures, switches = BRANCHES[dialect]
    assert unseen(study(tmp_path, on, tables, figures, switches), {*tables, *figures, *switches.split()}) == []


@pytest.mark.parametrize("layout", [beta, late_2025])
def test_no_input_is_silently_ignored_in_the_layout_of_2025(tmp_path, layout):
    plants = (
        plant("Gas", **RUNNING, fuel2=2, HeatRate2=11),
        PLANTS[2],
        store(Life=9, **STORE),
    )
    settings = {"system_reserve_margin": 0.1, "CapCreditSto": 0.4, "EarlyRetirement": 1}
    folder = layout(
        tmp_path, *plants, settings=settings, pLossFactor=TABLES["pLossFactorInternal"], mapGG=["a,b", "A,B"]
    )
    own = {"pGenDataExcel", "pGenDataInput", "pStorDataExcel", "pTechData", "ftfindex", "pLossFactor", "mapGG"}
    assert unseen(folder, {*own, *settings}) == []


def test_no_input_is_silently_ignored_in_a_flat_folder(tmp_path):
    folder = flat(
        tmp_path,
        coded("Gas", HeatRate=9, MinLimitShare=0.2, RampUpRate=0.3, Colour=4),
        coded("New", Status=3, StYr=2030, BuildLimitperYear=80, MaxTotalBuild=50, Capex=2, Life=20),
        coded("Battery", Type=3),
        settings={"MaxCapital": 4, "systemReserve": 1, "interconMode": 0},
        pStorDataExcel=["Plant,Linked plant,Capacity,Efficiency,Colour", "Battery,,200,0.8,4"],
        pCapexTrajectory=["Plant,2030", "Gas,0.5"],
        pReserveMargin=TABLES["pPlanningReserveMargin"],
        pAnnualMaxBuildZ=["z,2030", "North,50"],
    )
    assert unseen(folder) == []


OLD_SWITCHES = (
    "altDemand includeEE includeStorage includeCSP IncludeH2 Captraj includeCarbonPrice econRetire interconMode "
    "pAllowHighTransfer allowExports fuel_constraints capital_constraints mingen_constraints ramp_constraints "
    "planning_reserve_constraints system_co2_constraints zonal_co2_constraints system_spinning_reserve_constraints "
    "zonal_spinning_reserve_constraints VRECapacityCredits IncludeDecomCom Tides"
)
OLD_FIGURES = {"DR": 0.05, "MaxCapital": 2, "system_reserve_margin": 0.1, "H2UnservedCost": 30, "MaxImports": 0.4}
OLD_FIGURES |= {"VREForecastError": 0.1, "RETargetYr": 2030}
# The sheets with several tables, and the table under each header.
SHARED = {
    "ZoneData": dict.fromkeys(("EarliestEntry", "MaximumNumOfLines", "CapacityPerLine", "CostPerLine", "Life"), "new"),
    "EmissionFactors": {None: "carbon price", "CO2Price": "carbon price"},
    "Emissions": {2030: r"\w+ cap"},
    "SpinReserve": {"Year": "system reserve", "MW": "system reserve", 2030: "country reserve"},
    "FuelTechnologies": {"HydrogenIndex": "hydrogen fuels"},
    "LoadDefinition": {"Critical Day?": "critical days"},
}


def workbook(on, *off):
    """Returns the rows of each sheet, with something in every table of version 8.5."""

    def steps(*keys, after=(), value=0.6):
        rows = [[*keys, "Q1", day, *after, value, value / 2] for day in ("d1", "d2")]
        return [[None] * (len(rows[0]) - 2) + ["t09", "t10"], *rows]

    def years(*keys, value=5):
        return [[None] * len(keys) + [2030, 2031], [*keys, value, value * 1.2]]

    def table(*rows):
        header = list(dict.fromkeys(name for row in rows for name in row))
        return [header, *([row.get(name) for name in header] for row in rows)]

    old = {"Plants": "Gas", "Zone": 1, "Type": 1, "fuel1": 1, "Status": 1, "Capacity": 100, "RetrYr": 2100}
    new = old | {"Status": 3, "StYr": 2030, "Capex": 2, "Life": 20, "BuildLimitperYear": 80, "MaxTotalBuild": 50}
    running = {name: value for name, value in RUNNING.items() if name != "MinGenShareAllHours"}
    plants = (
        old | running | {"fuel2": 2, "HeatRate2": 11, "CapacityCredit": 0.5, "Colour": 4},
        new | {"Plants": "Sun", "Type": 2, "fuel1": 3, "UnitSize": 10, "DescreteCap": 1},
        old | {"Plants": "Farm", "Type": 2, "fuel1": 3},
        new | {"Plants": "Battery", "Type": 3},
        new | {"Plants": "Tower", "Type": 4, "fuel1": 3},
    )
    switches = {name: on * (name not in off) for name in OLD_SWITCHES.split()}
    sheets = tiny(*plants, settings=OLD_FIGURES | switches, critical=1)
    zones, kinds = sheets["ZoneData"], sheets["FuelTechnologies"]
    zones[0] += ["Toll"]
    zones[1] += ["North", "South", 2030, 2, 50, 8, 40, 6]
    zones.append(["Isle", 3, "NO", "YES"])
    kinds[0] += ["HydrogenIndex"]
    kinds[2] += [None, 1]
    kinds += [["STORAGE", 3, "NO", "NO"], ["CSP", 4, "NO", "YES"]]
    part = {"Capacity": 200, "Capex": 90, "FixedOM": 4, "VOM": 2, "Efficiency": 0.8, "Life": 15, "Colour": 4}
    tower = {"Plant": "Tower", "Part": "Thermal Field"} | part | {"Availability": 0.9}
    return sheets | {
        "GenData": table(*plants),
        "Storage": table({"Plant": "Battery", "LinkedPlant": None} | part),
        "CSP": table(tower, tower | {"Part": "Storage"}),
        "H2Data": table(new | running | {"Plants": "Cell", "HeatRate": 2, "Colour": 4}),
        "H2Availability": [[None, "Q1", "Q2"], ["Cell", 0.9, 0.8]],
        "CapexTrajectoriesH2": years("Cell", value=0.7),
        "ExternalH2Demand": years("North", "Q1"),
        "CapexTrajectories": years("Sun", value=0.7),
        "Retrofit": [[None, "Gas"], ["Sun", 1]],
        "DemandProfile": steps("North"),
        "Demand_Forecast": years("North", "Peak", value=100) + years("North", "Energy", value=500)[1:],
        "EnergyEfficiency": years("North", value=0.7),
        "REProfile": steps("North", "Sun"),
        "REgenProfile": steps("Farm", "Sun", value=0.4),
        "FuelPrices": years("Alba", "Gas"),
        "FuelLimit": years("Alba", "Gas"),
        "EmissionFactors": [[None, "CO2Price", "Fuel Name", "Index", "Methane"], [2030, 20, "Gas", 0.05, 4]],
        "Emissions": [["Total CO2"], *years(None, value=9e5), ["Country CO2"], *years("Alba", value=8e5)],
        "Reserve": [["Zone", "per unit", "Winter"], ["Alba", 0.1, 0.2]],
        "SpinReserve": [["Year", "MW", None, 2030], [2030, 8, "Alba", 6]],
        "Topology": [[None, "North", "South"], ["North", None, 1], ["South", 1]],
        "TransferLimit": years("North", "South", "Q1", value=30) + years("South", "North", "Q1")[1:],
        "LossFactor": years("North", "South", value=0.02),
        "ExternalLimits": years("North", "Isle", "Q1", "Import"),
        "TradePrices": steps("Isle", after=[2030], value=40),
        "ImportShare": [["y", "Alba", "Bora"], [2030, 0.2, 0.3]],
        "Tides": years("North"),
    }


def from_sheets(sheets):
    return translated(Workbook("tiny", [Grid(name, list(map(list, rows))) for name, rows in sheets.items()], Report()))


def changed_sheets(name, rows):
    """Yields each copy of a sheet in which a setting or a column's figures differ, with its name or header."""
    start = 3 * (name == "Emissions")  # its second table is under its first

    def change(is_chosen):
        return [
            [
                float(changed(str(cell))) if is_chosen(number, at) and isinstance(cell, int | float) else cell
                for at, cell in enumerate(row)
            ]
            for number, row in enumerate(rows)
        ]

    if name == "Settings1":
        yield from ((row[0], change(lambda number, _, own=own: number == own)) for own, row in enumerate(rows))
        return
    for head, end in ((1, start), (start + 1, len(rows))) if start else ((0, len(rows)),):
        for column in range(max(map(len, rows))):
            copy = change(lambda number, at, own=(head, end, column): own[0] < number < own[1] and at == own[2])
            yield cell_at(rows[head], column), copy


# Which switches are off, and the table that each leaves idle on a sheet that is still read.
@pytest.mark.parametrize(
    "on, off",
    [
        (1, {}),
        (0, {}),
        (1, {"system_co2_constraints": "Emissions", "zonal_spinning_reserve_constraints": "SpinReserve"}),
        (1, {"zonal_co2_constraints": "Emissions", "system_spinning_reserve_constraints": "SpinReserve"}),
    ],
)
def test_no_input_is_silently_ignored_in_a_workbook(on, off):
    sheets = workbook(on, *off)
    case, warnings = from_sheets(sheets)
    passed = []
    for name in off.values() or sheets:
        for header, rows in changed_sheets(name, sheets[name]):
            reported = rf"sheet {name}\b|^Sheets .*\b{name}\b|columns [^;]*\b{header}\b[^;]*\((in {name}|not model)"
            reported += rf"|^(Settings1|Unused data) .*\b{header}\b" * (name == "Settings1")
            part = SHARED[name].get(header) if name in SHARED else None
            reported += rf"|table of {part}" if part else rf"|table {name}\b" * (name not in SHARED)
            if rows != list(map(list, sheets[name])) and header != "Index" and not re.search(reported, warnings, re.M):
                with suppress(epm.InputError):
                    passed += [(name, header)] * (from_sheets(sheets | {name: rows}) == (case, warnings))
    assert passed == []


@pytest.mark.parametrize("name", ["Duration", "Demand", "REProfile", "REgenProfile", "TradePrices"])
def test_a_mistyped_day_in_a_workbook_is_named(name):
    sheets = workbook(1, "altDemand")
    sheets[name].append(["dl" if cell == "d1" else cell for cell in sheets[name][1]])
    assert re.search(rf"^{name} .*dropped: dl$|\bdl \(in {name}\)", from_sheets(sheets)[1], re.MULTILINE)


def test_a_switch_that_a_version_lacks_is_named_only_if_the_study_has_it():
    assert "includeIntercoReserves" not in from_sheets(workbook(0))[1]
    assert "as 1: includeIntercoReserves" in from_sheets(tiny(settings={"includeIntercoReserves": 0}))[1]


@pytest.mark.parametrize("factor", [1e-3, 1e3, -1])
def test_a_scenario_is_kept_exactly_when_its_files_make_a_valid_study(tmp_path, factor):
    """Most of these change only figures, which an import checks by a short way."""
    folder = study(tmp_path, 1)
    tables = ["pFuelPrice", "pCapexTrajectories", "pDemandForecast", "pMaxFuellimit", "pTransferLimit"]
    sound, index = set(), [["paramNames", *tables]]
    for table in tables:
        path, text = folder / "tables" / f"{table}.csv", "\n".join(TABLES[table])
        scaled = re.sub(r"(?<=,)(?!20\d\d)[\d.]+", lambda cell: str(float(cell[0]) * factor), text)
        (folder / path.name).write_text(scaled)
        index.append([table, *(path.name * (own == table) for own in tables)])
        path.write_text(scaled)
        with suppress(epm.InputError):
            sound.add(epm.read(folder) and table)
        path.write_text(text)
    (folder / "scenarios.csv").write_text("\n".join(map(",".join, index)))
    grids = {grid.name: grid.rows for grid in read_source(folder, Reading(), Report(), with_scenarios=True)[0]}
    assert {row[0] for row in grids.get("Scenarios", [])[1:]} == sound
    assert (sound == set(tables)) == (factor > 0)


@pytest.mark.parametrize("dialect", BRANCHES)
def test_a_row_with_any_one_key_mistyped_is_named(tmp_path, dialect):
    folder, typos = study(tmp_path, 1, *BRANCHES[dialect]), []
    for path in (folder / "tables").iterdir():
        header, *rows = csv.reader(path.read_text().splitlines())
        if path.stem not in ("y", "zcmap", "zext", "pHours", "pSettings", "pTidalRights", "pDemandData"):
            keys = [at for at, name in enumerate(header) if name in KEYS and (at or "DataInput." not in path.name)]
            for at in keys:
                typos.append(f"{path.stem}{at}x")
                rows.append([*rows[0][:at], typos[-1], *rows[0][at + 1 :]])
            path.write_text("\n".join(map(",".join, [header, *rows])))
    case, warnings = translated(opened(folder))
    assert len(typos) > 50
    assert [typo for typo in typos if typo not in f"{warnings}{case}"] == []


def test_what_is_used_draws_no_warning(tmp_path):
    warnings = translated(opened(study(tmp_path, 1)))[1]
    unused = " ".join(re.findall(r"^(?:tables|Unused data|pSettings) .*: (.*)", warnings, re.MULTILINE))
    assert set(re.findall(r"\w+", re.sub(r"\(.*?\)|\b(table|columns|setting|technology) ", "", unused))) == {
        *("pTidalRights", "pDemandData", "sTides", "fEnableTides", "sRenewableTargetYear", "Wave", "ST", "2031", "Q3"),
        *("MinLimitShare", "minUT", "CapacityCredit", "Colour", "LossFactor"),
    }


def test_every_file_that_nothing_routes_is_named_in_one_warning(tmp_path):
    folder = write(tmp_path, plant("Gas"), pSettingsHeader=["name", "WACC"], pMaxPriceImportShare=["y,Alba", "2030,1"])
    (folder / "spare").mkdir()
    named = [f"spare/pTides{number}.csv" for number in range(30)] + ["pMoon.CSV", "../../resources/pStars.csv"]
    for name in (*named, "dear.csv", "spare/pH2Header.csv"):
        (folder / name).write_text("z,2030\rNorth,5\r")
    (folder / "spare" / "bare.csv").write_text("z,2030\n,\n")
    (folder / "scenarios.csv").write_text("paramNames,Dear\npTides,dear.csv\n")
    (warning,) = (line for line in translated(opened(folder))[1].splitlines() if ".csv" in line)
    assert sorted(re.findall(r"\w+\.csv", warning, re.IGNORECASE)) == sorted(name.split("/")[-1] for name in named)


def test_a_setting_that_is_given_twice_or_has_no_abbreviation_is_named(tmp_path):
    rows = ["Parameter,Abbreviation,Value", ",VoLL,500", ",VoLL,900", "Tidal tax,,4", ",Seasonalreporting,1"]
    warnings = translated(opened(write(tmp_path, plant("Gas"), pSettings=rows)))[1]
    assert ("used. VoLL" in warnings, "Tidal tax" in warnings, "Seasonal" in warnings) == (True, True, False)
