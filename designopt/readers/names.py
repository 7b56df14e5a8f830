"""The usual names of the columns of laboratory data and flow records."""

from designopt.readers.headings import Wanted
from designopt.units import Kind

# By key: its other names, and its symbols.
_NAMES = {
    "time": (
        "elapsed time, time elapsed, elapsed, settling time, sampling time, sample time, detention time, duration, "
        "temps, tiempo, tempo, zeit",
        "t",
    ),
    "concentration": (
        "conc, tss, ss, suspended solids, total suspended solids, solids, mlss, sludge concentration, tracer, dye, "
        "concentracion, concentracao, konzentration, mes, sst",
        "c, ct, x",
    ),
    "depth": ("port depth, sampling depth, sample depth, depth below surface, profondeur, profundidad, tiefe", "d, z"),
    "height": (
        "interface, height of interface, interface level, blanket height, sludge height, sludge blanket height, "
        "sludge level, hauteur, altura, hohe",
        "h, z",
    ),
    "velocity": (
        "settling velocity, zone settling velocity, hindered settling velocity, initial settling velocity, "
        "settling rate, zsv, isv, vitesse, velocidad",
        "v, vs, vi",
    ),
    "diameter": ("dia, diam, size, particle size, particle diameter, grain size", "d, dp"),
    "mass_fraction": ("fraction, weight fraction, mass, weight, wt, by mass, by weight, retained", "f"),
    "lower": ("lower size, lower diameter, lower bound, lower limit, from, size from, min size, min diameter", "dmin"),
    "upper": ("upper size, upper diameter, upper bound, upper limit, to, size to, max size, max diameter", "dmax"),
    "number": ("count, counts, particles, particle count, number of particles, number concentration", "n"),
    "removal": ("removed, tss removal, ss removal, tss removed, removal efficiency, fraction removed", "r"),
    "remaining": ("fraction remaining, tss remaining, c c0, c co", ""),
    "flow": (
        "flow rate, inflow, influent, influent flow, influent flow rate, plant flow, raw flow, daily flow, total flow, "
        "average flow, avg flow, mean flow, average daily flow, daily average flow, hourly flow, discharge, debit, "
        "caudal, vazao, durchfluss, zufluss",
        "q, qin, value",
    ),
}

DATE = Wanted(
    "date",
    names="date time, date and time, timestamp, stamp, sample date, reading date, date heure, fecha, datum",
    loose=True,
)
CLOCK = Wanted(
    "clock",
    names="time, time of day, local time, start time, sample time, hour, hour ending, hr, heure, hora, uhrzeit, zeit",
)


def column(key: str, kind: Kind) -> Wanted:
    """The column to look for in a table for a series' key, with its other names and symbols."""
    names, symbols = _NAMES.get(key, ("", ""))
    return Wanted(key, kind, names, symbols, loose=key not in ("lower", "upper", "mass_fraction"))
