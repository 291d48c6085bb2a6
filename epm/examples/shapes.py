"""Made-up daily shapes for the examples. `hour` is the middle of a step."""

import math


def _bump(hour: float, centre: float, width: float) -> float:
    distance = min(abs(hour - centre), 24 - abs(hour - centre))
    return math.exp(-((distance / width) ** 2))


def load(hour: float, daytime: float) -> float:
    """Return a load with an evening peak, and a daytime bump of the height `daytime`."""
    return 0.55 + daytime * _bump(hour, 12, 4.5) + 0.42 * _bump(hour, 19.5, 2.4)


def sun(hour: float, clearness: float) -> float:
    return round(clearness * max(math.sin(math.pi * (hour - 6) / 12), 0) ** 1.3, 3)


def wind(hour: float, mean: float) -> float:
    return round(mean * (1 + 0.35 * math.cos(2 * math.pi * (hour - 17) / 24)), 3)


def scaled_to_peak(values: list[float]) -> list[float]:
    peak = max(values)
    return [round(value / peak, 3) for value in values]
