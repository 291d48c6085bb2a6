"""Writes files in the layouts of data portals, with made-up values that differ in every step."""

import datetime as dt

from year_cases import HOUR, hours

QUARTER = HOUR / 4
SPRING, AUTUMN = dt.datetime(2019, 3, 31, 2), dt.datetime(2019, 10, 27, 2)  # in winter time


def sun(at):
    return (1 + (at.month * 744 + at.day * 24 + at.hour) % 997) / 1000


def load(at):
    return 1000 + at.month * 3000 + at.day * 96 + at.hour * 4 + at.minute // 15


def ninja_point(stamps, capacity=1):
    lines = [
        "# Solar PV at a point - 12.5, 30.25 - Version: 1.3 - Licence: free",
        "# Units: time in UTC, local_time in Africa/Khartoum, electricity in kW, temperature in deg C",
        f'# {{"units": {{"time": "UTC", "electricity": "kW"}}, "params": {{"capacity": "{capacity}", "tilt": 35}}}}',
        "time,local_time,electricity,irradiance_direct,temperature",
    ]
    for at in stamps:
        lines.append(
            f"{at:%Y-%m-%d %H:%M},{at + 2 * HOUR:%Y-%m-%d %H:%M},{capacity * sun(at):.3f},0.25,{at.hour - 4}.5"
        )
    return lines


def ninja_country(stamps):
    lines = ['"# Wind of a country - Version: 1.1",,', '"# Units: time in UTC, others are capacity factors [0-1]",,']
    return [*lines, "time,national,offshore", *(f"{at:%Y-%m-%d %H:%M:%S},{sun(at)},0.5" for at in stamps)]


def pvgis_hourly(stamps, minute=10):
    lines = ["Latitude (decimal degrees):\t12.500", "Elevation (m):\t410", "", "", "Slope: 15 deg. "]
    lines += ["Nominal power of the PV system (c-Si) (kWp):\t1.0", "time,P,G(i),H_sun,T2m,WS10m,Int"]
    lines += [f"{at:%Y%m%d:%H}{minute},{1000 * sun(at):.1f},801.5,33.25,-2.5,3.1,0.0" for at in stamps]
    return [*lines, "", "P: power (W)", "T2m: 2-m air temperature (degree Celsius)", "", "", "Made up (c) by us, 2024"]


def pvgis_typical(stamps):
    years = [2008, 2016, 2005, 2005, 2019, 2011, 2007, 2020, 2013, 2006, 2014, 2009]
    lines = ["Latitude (decimal degrees): 12.500", "month,year", *(f"{n},{year}" for n, year in enumerate(years, 1))]
    lines += ["time(UTC),T2m,RH,G(h),Gb(n),WS10m,SP"]
    lines += [f"{years[at.month - 1]}{at:%m%d:%H%M},4.5,80.1,{1000 * sun(at):.1f},-0.0,2.2,99870.0" for at in stamps]
    return [*lines, "", "RH: relative humidity (%)", "G(h): irradiance on the horizontal plane (W/m2)"]


def nsrdb(stamps, zone=0):
    lines = ["Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,GHI Units,Version"]
    lines += [f"NSRDB,1234,-,12.5,30.25,{zone},410,2,w/m2,3.2.0", "Year,Month,Day,Hour,Minute,GHI,Temperature,,,"]
    for at in stamps:
        lines.append(f"{at.year},{at.month},{at.day},{at.hour},{at.minute},{1000 * sun(at):.0f},-3.5,,,")
    return lines


def _local(at):
    return (at + HOUR, "CEST") if SPRING <= at < AUTUMN else (at, "CET")


def entsoe_old(stamps, zone="CET/CEST"):
    """The hour that the clocks skip has empty rows."""
    step = stamps[1] - stamps[0]
    lines = [f'"Time ({zone})","Day-ahead Total Load Forecast [MW] - BZN|XX","Actual Total Load [MW] - BZN|XX"']
    for at in stamps:
        skipped = hours(HOUR // step, str(SPRING), step) if at == SPRING else []
        for start, values in (*((own, '"",""') for own in skipped), (_local(at)[0], f'"N/A","{load(at)}"')):
            lines.append(f'"{start:%d.%m.%Y %H:%M} - {start + step:%d.%m.%Y %H:%M}",{values}')
    return lines


def entsoe_new(stamps):
    """The stamps name their zone on the days that the clocks change."""

    def written(at):
        local, zone = _local(at)
        return f"{local:%d/%m/%Y %H:%M:%S}" + (f" ({zone})" if at.date() in (SPRING.date(), AUTUMN.date()) else "")

    lines = ['"MTU (CET/CEST)","Area","Actual Total Load (MW)","Day-ahead Total Load Forecast (MW)"']
    step = stamps[1] - stamps[0]
    return lines + [f'"{written(at)} - {written(at + step)}","BZN|XX","{load(at)}","7.5"' for at in stamps]


def day_rows(days, labels, date=lambda day: {"Date": f"{day:%Y-%m-%d}"}, value=load):
    step = 24 * HOUR / len(labels)
    rows = ([*date(day).values(), *(value(day + n * step) for n in range(len(labels)))] for day in days)
    return [",".join(map(str, row)) for row in ([*date(days[0]), *labels], *rows)]
