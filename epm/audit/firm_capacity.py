"""Works out the firm capacity of an area again, from the capacities in the result tables."""

import numpy as np

from epm.audit.books import Books
from epm.case.firm import Basis, CreditCurve
from epm.case.plants import Plant
from epm.case.policies import Area, Policy
from epm.case.time import Array


def firm_plants(books: Books, area: Area, is_zonal: bool = False) -> Array:
    """Returns the firm MW of an area's plants and storage units."""
    case, firm = books.case, np.zeros(len(books.case.periods))
    alone = {}
    for plant in books.plants_in(area):
        if is_zonal and plant.name in case.zonal_credits:
            firm += case.zonal_credits[plant.name] * books.capacity_of(plant.asset)
        else:
            alone[plant] = _within_energy(books, plant)
    for curve in case.credit_curves:
        if plants := [plant for plant in alone if plant.name in curve.plants]:
            installed = np.sum([books.capacity_of(plant.asset) for plant in plants], axis=0)
            firm += np.minimum(_under(curve, area, installed), sum(alone.pop(plant) for plant in plants))
    return firm + sum(alone.values())


def firm_imports(books: Books, area: Area) -> Array:
    case, firm = books.case, np.zeros(len(books.case.periods))
    for each in (each for each in case.firm_imports if each.zone in area.zones):
        firm += each.credit * (books.capacity_of(case.assets[each.asset]) if each.asset else np.asarray(each.capacity))
    return firm


def _within_energy(books: Books, plant: Plant) -> Array:
    case, firm = books.case, plant.capacity_credit * books.capacity_of(plant.asset)
    hours, storage = case.settings.firm_duration, plant.storage
    if hours and storage and not storage.reservoir and case.credit_bases[plant.name] is not Basis.TYPED:
        deliverable = storage.discharge_efficiency * books.capacity_of(storage.energy)
        return np.minimum(firm, plant.in_service * deliverable / hours)
    if limits := case.firm_limits.get(plant.name):
        sizes = [books.capacity_of(case.assets[key]) for key in limits.assets]
        for constant, factors in zip(limits.constants, limits.factors, strict=True):
            firm = np.minimum(firm, constant + sum(f * size for f, size in zip(factors, sizes, strict=True)))
    return firm


def _under(curve: CreditCurve, area: Area, installed: Array) -> Array:
    """Adds up the credit of each MW, by filling the segments of the curve one after another."""
    share = sum(curve.shares[zone] for zone in area.zones if zone in curve.shares)
    firm, left = np.zeros_like(installed), installed
    for start, end, credit in zip(curve.above, curve.above[1:], curve.credits, strict=False):
        filled = np.minimum(left, share * (end - curve.taken.clip(start, end)))
        firm, left = firm + credit * filled, left - filled
    return firm + curve.credits[-1] * left


def check_listed(books: Books, margin: Policy, firm: Array) -> None:
    """Checks that the rows of the table Firm capacity add up to the firm MW, in the years that have a margin."""
    key = margin.sheet, margin.area.country, margin.area.zone
    listed = books.figures("Firm capacity", "Firm", "Reserve", "Country", "Zone")
    books.agree("Firm capacity, Firm", listed[key], np.where(np.isnan(margin.values), 0, firm))
