"""The sheet and the reader of each version 9 table in the workbook."""

from collections.abc import Callable
from functools import partial

from epm.importers.v85 import assets, system
from epm.importers.v85.book import Book
from epm.importers.v85.page import Block, Page
from epm.importers.v85.settings import settings

Reader = Callable[[Book, Page], Block]


TABLES: dict[str, tuple[str, Reader]] = {
    "pSettings": ("Settings1", lambda _, page: settings(page)),
    "y": ("LoadDefinition", lambda book, _: Block(["y"], [[year] for year in book.names.years])),
    "pMinGenDays": ("LoadDefinition", system.minimum_output_days),
    "pHours": ("Duration", system.hours),
    "zcmap": ("ZoneData", system.zones),
    "zext": ("ZoneData", system.external_zones),
    "pDemandData": ("Demand", partial(Book.by_step, keys=4)),
    "pDemandProfile": ("DemandProfile", partial(Book.by_step, keys=3)),
    "pDemandForecast": ("Demand_Forecast", partial(Book.by_year, keys=2)),
    "pEnergyEfficiencyFactor": ("EnergyEfficiency", partial(Book.by_year, keys=1)),
    "pTechFuel": ("FuelTechnologies", assets.technologies),
    "pGenDataInput": ("GenData", assets.plants),
    "pStorageDataInput": ("Storage", assets.storage_units),
    "pAvailability": ("GenAvailability", Book.by_season),
    "pCapexTrajectories": ("CapexTrajectories", partial(Book.by_year, keys=1)),
    "pVREProfile": ("REProfile", assets.zone_profiles),
    "pVREgenProfile": ("REgenProfile", assets.plant_profiles),
    "pCSPData": ("CSP", assets.solar_fields),
    "pRetrofit": ("Retrofit", lambda book, page: book.pairs(page, book.names.plants)),
    "pH2DataExcel": ("H2Data", assets.electrolysers),
    "pAvailabilityH2": ("H2Availability", Book.by_season),
    "pCapexTrajectoryH2": ("CapexTrajectoriesH2", partial(Book.by_year, keys=1)),
    "pExternalH2": ("ExternalH2Demand", partial(Book.by_year, keys=2)),
    "pFuelDataH2": ("FuelTechnologies", assets.hydrogen_fuels),
    "pFuelPrice": ("FuelPrices", system.fuel_prices),
    "pMaxFuellimit": ("FuelLimit", partial(Book.by_year, keys=2)),
    "pFuelCarbonContent": ("EmissionFactors", system.carbon_contents),
    "pCarbonPrice": ("EmissionFactors", partial(Book.one_column, label="CO2Price")),
    "pEmissionsTotal": ("Emissions", system.system_cap),
    "pEmissionsCountry": ("Emissions", lambda book, page: book.by_year(page, 1, page.row_titled("Country CO2"))),
    "pPlanningReserveMargin": ("Reserve", partial(Book.one_column, label="per unit")),
    "pSpinningReserveReqSystem": ("SpinReserve", lambda _, page: page.labelled("Year", "MW")),
    "pSpinningReserveReqCountry": ("SpinReserve", system.country_spinning_reserve),
    "sTopology": ("Topology", system.topology),
    "pTransferLimit": ("TransferLimit", lambda book, page: system.joined(book, book.by_year(page, 3))),
    "pNewTransmission": ("ZoneData", system.new_lines),
    "pLossFactorInternal": ("LossFactor", partial(Book.by_year, keys=2)),
    "pExtTransferLimit": ("ExternalLimits", partial(Book.by_year, keys=4)),
    "pTradePrice": ("TradePrices", partial(Book.by_step, keys=4)),
    "pMaxAnnualExternalTradeShare": ("ImportShare", system.import_shares),
}
