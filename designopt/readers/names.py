"""The usual names of the columns of laboratory data and flow records."""

from collections.abc import Sequence

from designopt.readers.headings import Wanted
from designopt.units import Kind, kinds

# By key: its other names, and its symbols.
_NAMES = {
    "time": (
        "elapsed time, time elapsed, elapsed, settling time, sampling time, sample time, detention time, duration, "
        "timestamp, clock, clock time, time of day, temps, tiempo, tempo, zeit",
        "t",
    ),
    "concentration": (
        "conc, tss, ss, suspended solids, total suspended solids, solids, mlss, sludge concentration, tracer, dye, "
        "concentracion, concentracao, konzentration, mes, sst",
        "c, ct, x, rhodamine, rhodaminewt, rwt, fluorescein, uranine, fluoride, lithium",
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
    "diameter": (
        "dia, diam, size, particle size, particle diameter, grain size, sieve, opening, aperture, mesh size, "
        "maschenweite, siebweite, tamis, tamiz, abertura",
        "d, dp, mesh",
    ),
    "turbidity": (
        "settled turbidity, residual turbidity, supernatant turbidity, final turbidity, turb",
        "ntu, ftu, fnu",
    ),
    "dose": ("dosage, coagulant, alum, ferric, ferric chloride, ferric sulfate, pacl", ""),
    "mlss": ("mixed liquor, mixed liquor suspended solids, mixed liquor solids, ml tss, aeration tss", ""),
    "svi": ("sludge volume index, svi30, svi 30", ""),
    "return_flow": (
        "ras, ras flow, ras rate, return, return sludge, return sludge flow, return activated sludge",
        "qr, qras",
    ),
    "mass_fraction": ("fraction, weight fraction, mass, weight, wt, by mass, by weight, retained", "f"),
    "lower": ("lower size, lower diameter, lower bound, lower limit, from, size from, min size, min diameter", "dmin"),
    "upper": ("upper size, upper diameter, upper bound, upper limit, to, size to, max size, max diameter", "dmax"),
    "number": ("count, counts, particles, particle count, number of particles, number concentration", "n"),
    "removal": ("removed, tss removal, ss removal, tss removed, removal efficiency, fraction removed", "r"),
    "remaining": ("fraction remaining, tss remaining, c c0, c co", ""),
    "flow": (
        "flow rate, inflow, influent, influent flow, influent flow rate, plant flow, raw flow, daily flow, total flow, "
        "average flow, avg flow, mean flow, average daily flow, daily average flow, hourly flow, discharge, debit, "
        "monthly average flow, monthly avg flow, monthly mean flow, average monthly flow, caudal, vazao, durchfluss, "
        "zufluss, zulauf, zulaufmenge, abwassermenge, debiet, portata",
        "q, qi, qin, qinf, qinfl, qinfluent, qinflow, qinlet, qraw, qtot, qtotal, qavg, qmean, qzu, "
        "infq, inf, adf, rawsewage, rawwastewater, value, average, avg, mean",
    ),
}

DATE = Wanted(
    "date",
    names="date time, date and time, timestamp, datestamp, stamp, sample date, reading date, date heure, fecha, datum",
    loose=True,
)
CLOCK = Wanted(
    "clock",
    names="time, time of day, local time, start time, sample time, hour, hour ending, hr, heure, hora, uhrzeit, zeit",
    symbols="he, hourend, timeending",
)
ELAPSED = Wanted("elapsed", kinds.TIME, "elapsed time, time elapsed, time, storm time, temps, tiempo, tempo, zeit", "t")
# Where the spec gives a time_unit, any heading of a time is that of elapsed time.
ANY_ELAPSED = Wanted("elapsed", kinds.TIME, f"{ELAPSED.names}, hour, hours, minute, minutes, day, days", "t")


def example(columns: Sequence[Wanted]) -> str:
    """Sample headings for these columns, each with a unit, for an error message."""
    return ", ".join(f'"{one.key} ({(one.kind and one.kind.example.partition(" ")[2]) or "-"})"' for one in columns)


def column(key: str, kind: Kind) -> Wanted:
    """The column to look for in a table for a series' key, with its other names and symbols."""
    names, symbols = _NAMES.get("turbidity" if kind == kinds.TURBIDITY else key, ("", ""))
    if kind == kinds.TURBIDITY:
        names += ", turbidity"
    return Wanted(key, kind, names, symbols, loose=key not in ("lower", "upper", "mass_fraction", "return_flow"))
