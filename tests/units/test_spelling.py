"""Each spelling beside the same quantity in pint's own strict syntax: pint is the independent reference."""

import functools

import numpy as np
import pint
import pytest

from designopt.units import Dimension, UnitError, kinds, parse_any, parse_quantity, parse_unit
from designopt.units.table import NAMES


@functools.cache
def registry():
    return pint.UnitRegistry()


def in_si(expression):
    return registry().parse_expression(expression).to_base_units().magnitude


# Spellings of one quantity are parted by |.
SPELLINGS = {
    kinds.FLOW: {
        "4.2e6 gallon/day": "4.2 MGD|4.2mgd|4.2 M.G.D.|4.2 Mgal/d|4.2 MG/day|4.2 mg/d|4.2 million gallons a day"
        "|4.2 million-gallon-per day|4,200,000 GPD|4.200.000 gal/d|4 200 000 US gal/day|4.2 mgd (US)|42 lakh gpd"
        "|4'200'000 gallons per day|4.2 x 10⁶ gpd|4.2·10⁶ gpd|4.2*10^(6) g.p.d.|4,2 MGD|4.2 mil gal/day",
        "3e6 imperial_gallon/day": "3 MIGD|3 IMGD|3 Imperial MGD|3 mgd (imp)|3 million Imperial gallons per day"
        "|3e6 igpd|3e6 gal (UK)/d|3e6 imp. gal/day|3e6 UKgal/d|3e6 U.K. gallons/day",
        "9000 m**3/day": "9 MLD|9 ML/d|9 Ml/day|9 ML/D|9 megalitres per day|9000 KLD|9,000 m³/d|9, 000 m^{3}/d"
        "|9\u202f000\u00a0m3/día|9000 m 3/dia|9000 cu.m./day|9000 cum/day|9000 m³·d⁻¹|9000 m3 d-1|9000 M3/D"
        "|9000 cubic metres per day|9000 m3 a day|９０００ ㎥/d|90,00,000 lit/day|9000 m3/j|9000 (m3/d)|9_000 CMD",
        "5 foot**3/s": "5 cfs|432000 ft3/24h|432000 cf daily|5 cusecs|5 ft³/s|5 cu ft/sec|5 c.f.s."
        "|five cubic feet per second|300 cfm",
        "40 ml/min": "40 mL/min|40 ml/min|40 cc/min|0.04 LPM|.04 ℓ/min",
        "250 gallon/min": "250 gpm|250 USgpm|250 U.S. gallons per minute|15,000 gph",
    },
    kinds.LENGTH: {
        "174 inch": "14'-6\"|14' 6\"|14’6”|14′–6″|14'6''|14'-6|14 ft 6 in|14 ft. 6 in.|14ft6in|14 FT - 6 IN|14.5 LF"
        "|14 feet and 6 inches|14 ft, 6 in|14 1/2 ft|14-1/2'|14½ ft|14 ½ feet|14¹⁄₂ ft|14,5 pies|14.5 lineal ft"
        '|174-inch|174"|14\' - 6"|+14.5 ft',
        "98.5 inch": "8'-2 1/2\"|8 ft 2½ in|8'2.5\"|8 ft 2-1/2 in",
        "0.75 inch": '¾-inch|3/4"|0\'-3/4"|.75 in|0,75 pulg',
        "4.5 m": "4.5M|4,50 m|4·5 m|4 m 50 cm|450 cms|4500 MM|4.5 Meters|  4.5\tm. |4.5e3 mm|4.5 m3/m2",
        "-18 inch": "-1'-6\"|−1.5 ft",
        "60 micrometer": "60 µm|60 μm|60 um|60 microns|6 × 10⁻⁵ m|sixty micras",
    },
    kinds.AREA: {
        "90 foot**2": "90 ft2|90 ft 2|90 sq. ft.|90 sq/ft|90 SF|90 s.f.|90 sqft|90 square feet|90 feet squared|10 sy",
        "2 hectare": "2 ha|20 000 m²|20000 sq.m|20000 sqm",
    },
    kinds.VOLUME: {
        "2e6 gallon": "2 MG|2 mg|2 million-gallon|2,000,000 gal.|2000 kgal",
        "54 foot**3": "54 cuft|54 Cuft|54 cf|2 cu yd|2 CY",
        "3000 m**3": "3 ML|3000 kL|3 million litres",
    },
    kinds.OVERFLOW_RATE: {
        "900 gallon/day/foot**2": "900 gpd/ft 2|900 gal/(d ⭈ ft2)|900 gal/day sq/ft|900 g.p.d./sq.ft.|900 GPD/SF"
        "|900 gallons per day per square foot|900 gal/ft2-d|900 (gal/d)/ft2|900 gpd per sq ft|900 gal d-1 ft-2",
        "36 m/day": "36 m3/m2.dia|36 m3 / (m2 . dia)|36 m³/m²·day|36 m^3/(m^2*d)|36 m3/d · m2|36 m3/m2d|1.5 m3/m2 h"
        "|36000 Lpd/m²|25 L/m2.min|1.5 mh-1|1.5 m h⁻¹|36 m3/(m2 x d)|36 m3/m2,d|36 cum/sqm/day|36 m3 m-2 d-1",
        "2 cm/s": "2 cms-1|20 mm/sec|0.02 meters / second|0.02 ms⁻¹",
        "1 foot/s": "1 fps|60 ft/min|720 in/min",
    },
    kinds.WEIR_LOADING: {
        "15000 gallon/day/foot": "15,000 gpd/LF|15000 gal/day lineal ft|15000 gpd//ft|15000 gpd per foot of weir",
        "2 l/s/m": "2 L/s m|7.2 m³/h·m|172.8 m³/(m.d)|172.8 m3/md|0.002 m2/s",
    },
    kinds.SOLIDS_FLUX: {
        "24 pound/day/foot**2": "24 lbs/day sq/ft|1 lb/ft2/hr|24 ppd/sf|24 pounds per day per square foot",
        "5 kg/m**2/hour": "5 kg/(m^2·h)|120 kg/m2-d|5 kg MLSS/m2/h|5 kgSS/m2.h|5 kg m⁻² h⁻¹",
    },
    kinds.CONCENTRATION: {
        "3.2 g/l": "3200 MG/L|3200 MG/DM3|3200 Mg/l|3,200 ppm|3.2 gm/l|3200 mg L-1|3200 mgL⁻¹|3200 gm-3|3200 mg TSS/L"
        "|3200 mg/L MLSS|3200 milligrams per liter|3200 MG PER LITER|3200 kg/ML",
        "8 pound/(1e6*gallon)": "8 lb/MG|8 lbs per million gallons",
    },
    kinds.DENSITY: {"2.6 g/cm**3": "2.6 g/cc|2.6 grams/cm^3|2.6 t/m3|2.6 Mg/m3", "62 pound/foot**3": "62 pcf"},
    kinds.SLUDGE_INDEX: {"150 ml/g": "150 mL/g|150 ml/gm|150 ML/G|150 cm3/g|0.15 L/g"},
    kinds.TIME: {
        "135 min": "2 hr and 15 min|2h15min|2h 15m|2hr 15 min|2¼ hours|135-min|135minutes|2.25 HRS|8100 sec",
        "26 hour": "1 d 2 h|twenty-six hours",
    },
    kinds.VISCOSITY: {
        "0.002 Pa*s": "2 cP|2 mPa · s|2 MPA.S|0.002 N-s/m2|0.002 Ns/m2|0.002 kg/m.sec|0.002 kgm-1 s -1|0.02 g/(cm·s)",
        "2e-5 force_pound*s/foot**2": "2e-5 lb·s/ft2|2e-5 slug/ft-s",
    },
    kinds.POWER: {"2 hp": "2 HP|1100 ft'lb/s|1100 ft-lb/s", "3 kW": "3 KW|3000 watts|0.003 MW|3e6 mW"},
    kinds.VELOCITY_GRADIENT: {"70/s": "70 s⁻¹|70 s−1|70 s−¹|70/sec|70 1/s|70 per second|70 sec^-1"},
    kinds.ROTATION: {"3/min": "3 rpm|3 rev/min|3 revolutions per minute|18 deg/s"},
    kinds.ANGLE: {"55 degree": "55°|55º|55 deg|55 Degrees"},
    kinds.PRESSURE: {"60 psi": "60 psi|60 lb/in2", "4 bar": "4 bar|400 kPa|0.4 MPa"},
    kinds.PER_VOLUME: {"650/yard**3": "650 /yd3|650 per cu yd|$650/CY|650 $/yd³|650 1/yd3"},
    kinds.PER_AREA: {"12/(43560*foot**2)": "12 /acre|12 per acre", "3/hectare": "3 /ha|€3/ha"},
    kinds.NUMBER_CONCENTRATION: {"500/ml": "500 /mL|500 per mL|500 #/mL|500 particles/ml|500 /ML|500 mL-1"},
}


@pytest.mark.parametrize("kind", SPELLINGS, ids=lambda kind: kind.name)
def test_spellings_agree_with_pint(kind):
    for reference, spellings in SPELLINGS[kind].items():
        for text in spellings.split("|"):
            parsed = parse_quantity(text, kind)
            assert parsed.value == pytest.approx(in_si(reference), rel=1e-12), text
            assert parsed.warning is None, text


# Names that pint lacks or gives another meaning.
OUR_OWN = {
    "m": "mtr mtrs mts rm rmt lm metro metros",
    "foot": "fts lf lft rft pie pies",
    "inch": "ins pulg pulgada pulgadas",
    "cm": "cms centimetro centimetros",
    "mm": "milimetro milimetros",
    "um": "micra micras",
    "foot**2": "sf sft",
    "yard**2": "sy",
    "43560*foot**2": "ac acre acres",
    "m**3": "cbm",
    "liter": "lt lts ltr ltrs lit lits litro litros",
    "foot**3": "cf cft",
    "yard**3": "cy",
    "gallon": "usg",
    "imperial_gallon": "igal ig",
    "1e6*gallon": "mgal mgals",
    "s": "seg segundo segundos",
    "min": "mn minuto minutos",
    "hour": "h hora horas heure heures",
    "day": "j dia dias jour jours",
    "week": "wk wks",
    "g": "gm gms gramme grammes",
    "kg": "kgs kilogramme kilogrammes",
    "mg": "milligramme milligrammes",
    "pound": "lbm",
    "gallon/day": "gpd",
    "gallon/hour": "gph",
    "gallon/min": "gpm",
    "gallon/s": "gps",
    "1e3*gallon/day": "kgpd",
    "1e6*gallon/day": "mgd mgpd",
    "imperial_gallon/day": "igpd",
    "imperial_gallon/hour": "igph",
    "imperial_gallon/min": "igpm",
    "1e6*imperial_gallon/day": "migd imgd",
    "foot**3/s": "cfs cusec cusecs",
    "foot**3/min": "cfm",
    "foot**3/hour": "cfh",
    "foot**3/day": "cfd",
    "m**3/s": "cumec cumecs",
    "m**3/hour": "cmh",
    "m**3/day": "cmd kld klpd",
    "megaliter/day": "mld mlpd",
    "gigaliter/day": "bld",
    "liter/s": "lps",
    "liter/min": "lpm",
    "liter/hour": "lph",
    "liter/day": "lpd",
    "foot/min": "fpm",
    "foot/hour": "fph",
    "gallon/day/foot**2": "gpdsf gfd",
    "liter/m**2/hour": "lmh",
    "pound/day": "ppd",
    "pound/foot**3": "pcf",
    "mg/liter": "ppm",
    "ug/liter": "ppb",
    "N": "n",
    "kN": "kn",
    "Pa": "pa",
    "kPa": "kpa",
    "hPa": "hpa",
    "force_pound/foot**2": "psf",
    "Pa*s": "pas",
    "N*s": "ns",
    "cP": "cp mpas",
    "cSt": "cst",
    "W": "w",
    "kW": "kw",
    "hp": "bhp",
    "1/min": "rpm",
    "1/s": "rps hz",
    "degree": "°",
    "percent": "% pct",
    "1e2*m/m": "hundred hundreds",
    "1e3*m/m": "thousand thousands",
    "1e5*m/m": "lakh lakhs lac lacs",
    "1e6*m/m": "mil mill million millions",
    "1e7*m/m": "crore crores",
    "1e9*m/m": "billion billions",
}


def test_every_name_in_the_table_agrees_with_pint():
    reference = {name: expression for expression, names in OUR_OWN.items() for name in names.split()}
    for name, (unit, *_) in NAMES.items():
        if unit.dimension.turbidity:
            continue  # pint has none
        expected = registry().parse_expression(f"1.0*{reference.get(name, name)}").to_base_units()
        assert float(unit.factor) == pytest.approx(expected.magnitude, rel=1e-12), name
        exponents = tuple(expected.dimensionality[f"[{base}]"] for base in ("length", "mass", "time"))
        assert unit.dimension.exponents[:3] == exponents, name


@pytest.mark.parametrize(
    "text", ["15°C", "15 ºC", "15 ℃", "15 oC", "15 deg. C", "15 degrees Celsius", "59'F", "59 degF", "59 f", "288.15 K"]
)
def test_temperatures(text):
    assert parse_quantity(text, kinds.TEMPERATURE).value == 15


def test_a_header_unit_converts_arrays():
    assert parse_unit("(°F)", kinds.TEMPERATURE).to_si(np.array([32.0, 212.0])) == pytest.approx([0, 100])
    assert parse_unit("%", kinds.FRACTION).to_si(40.0) == pytest.approx(0.4)
    with pytest.raises(UnitError, match="unit of a length, but a time"):
        parse_unit("m", kinds.TIME)
    with pytest.raises(UnitError, match="no unit"):
        parse_unit("", kinds.TIME)


@pytest.mark.parametrize(
    ("written", "kind", "value"),
    [
        (0.7, kinds.FRACTION, 0.7),
        ("70%", kinds.FRACTION, 0.7),
        ("70 per cent", kinds.FRACTION, 0.7),
        ("0,7", kinds.FRACTION, 0.7),
        ("1/12", kinds.FRACTION, 1 / 12),
        ("150 %", kinds.RATIO, 1.5),
        ("4:1", kinds.RATIO, 4),
        ("5 : 2", kinds.NUMBER, 2.5),
        ("one lakh", kinds.NUMBER, 1e5),
        ("three", kinds.COUNT, 3),
    ],
)
def test_numbers_without_a_dimension(written, kind, value):
    assert parse_quantity(written, kind).value == value


@pytest.mark.parametrize(
    ("text", "value", "dimension"),
    [
        ("500 L/m3", 0.5, Dimension()),
        ("1 h 30 min", 5400, Dimension(time=1)),
        ("1,000 mL/g", 1, Dimension(length=3, mass=-1)),
        ("10'-0\"", 3.048, Dimension(length=1)),
        ("1 MG", 3785.411784, Dimension(length=3)),
        ("7200 kg/h", 2, Dimension(mass=1, time=-1)),
        ("2", 2, Dimension()),
    ],
)
def test_a_literal_of_unknown_dimension(text, value, dimension):
    assert parse_any(text) == (pytest.approx(value), dimension)


REFUSED = {
    kinds.LENGTH: {
        "has no unit": "12|12.5|12'000",
        "range": "3-5 m|3 – 5 m|3 to 5 m|3 m to 5 m|3 m - 5 m|3~5 m|3..5 m|3-50M|4 ± 0.5 m|10'-12'|3 or 4 m|1/2-1 ft",
        "finite": "nan m|inf m|-Infinity ft",
        "too large": "1e999 m",
        "too small": "1e-999 m",
        "bound": "<4 m|~4 m|≥ 4 m",
        "unit of an area": "4 m2|4 sq ft",
        "unknown unit": "4 m deep|4 meetres|2 OOO mm",
        "out of place": "12 ft %|12 ft million|1,2,3 m|1.2.3 m|1,23.4 m|4 m)",
        "common fraction": "101/2 ft|10/12 ft|1/0 m",
        "as large as": "12'-14\"|12'500\"",
        "do not add up": "12.5 ft 6 in|12 ft 6 cm",
        "not one number": "4 5 m|3, 5 m|2 x 4 m|1:2 m",
        "not part of a unit": "4 m + 1|4 m = 13 ft",
        "second number": "12 ft 6|3m50",
        "cut short": "4 m/|4 (m",
        "limit of 200": "4" + " " * 300 + "m",
        "empty": " ",
    },
    kinds.FLOW: {
        "megalitres": "10 ml/d|900 ML/MIN",
        "superscript": "8*106 gpd|10 x 103 m3/d",
        "misplaced": "1250,000 gpd|12,0000 m3/d",
        "unit of a volume": "3 MG",
        "one gallon": "10 Imperial m3/d",
        "range": "10 MLD - 12 MLD|8 m3/d to 9 m3/d",
    },
    kinds.OVERFLOW_RATE: {"unit of a flow": "35 m3/d", "unit of a solids flux": "35 mg/m2/d"},
    kinds.CONCENTRATION: {"10 g/L": "2 %", "second number": "20 mg/1"},
    kinds.TEMPERATURE: {"degC or degF": "20°|20 degrees"},
    kinds.TIME: {"unit of a length": "90 m|5 ft 6 in", "range": "2 h - 30 min"},
    kinds.VELOCITY_GRADIENT: {"rotation": "60 rpm"},
    kinds.MASS: {"short, long or metric": "2 tons"},
    kinds.FRACTION: {'"70 %" or as 0.7': "70"},
    kinds.NUMBER: {"unit of a concentration": "5 mg/L", "ratio of two": "4:0|1:2:3"},
    kinds.COUNT: {"whole": "2.5"},
}


@pytest.mark.parametrize("kind", REFUSED, ids=lambda kind: kind.name)
def test_a_refusal_quotes_the_text_and_names_the_cause(kind):
    for cause, texts in REFUSED[kind].items():
        for text in texts.split("|"):
            with pytest.raises(UnitError) as refusal:
                parse_quantity(text, kind)
            assert cause in str(refusal.value), text
            assert text[:40] in str(refusal.value)


@pytest.mark.parametrize("written", [True, None, [4], {"value": 4}, float("nan"), float("inf"), 10**400, b"4"])
def test_what_is_not_a_number_is_refused(written):
    with pytest.raises(UnitError, match="such as"):
        parse_quantity(written, kinds.NUMBER)


def test_a_bare_number_is_told_to_add_its_unit():
    with pytest.raises(UnitError, match=r'no unit.*"4 m"'):
        parse_quantity(4, kinds.LENGTH)
