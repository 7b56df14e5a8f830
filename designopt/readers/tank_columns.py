"""The columns that a list of tanks may have. A key such as "hopper.top" is one inside a table of the tank."""

from designopt import limits
from designopt.readers.headings import Wanted
from designopt.readers.layout import Layout
from designopt.units import kinds

_OF_THE_TANK = (
    Wanted("depth", kinds.LENGTH, "swd, side water depth, side wall depth, water depth, liquid depth, tank depth", "h"),
    Wanted("length", kinds.LENGTH, "tank length, len", "l"),
    Wanted("width", kinds.LENGTH, "tank width, breadth", "w, b"),
    Wanted("diameter", kinds.LENGTH, "dia, diam, tank diameter, inside diameter, internal diameter", "d, ø"),
    Wanted("freeboard", kinds.LENGTH, "fb"),
    Wanted("weir_length", kinds.LENGTH, "weir, length of weir, weir length per tank, weir length each"),
    Wanted("x", kinds.LENGTH),
    Wanted("y", kinds.LENGTH),
    Wanted("power", kinds.POWER, "mixer power, mixing power"),
    Wanted("trays", kinds.COUNT, "number of trays, no of trays, false floors"),
    Wanted(
        "count",
        kinds.COUNT,
        "qty, quantity, nos, no off, tank count, number of tanks, no of tanks, of tanks, number of units, no of units, "
        "number of basins, no of basins, number of clarifiers, no of clarifiers",
        "n",
    ),
    Wanted(
        "flow_share",
        kinds.FRACTION,
        "flow split, split, share, share of flow, flow fraction, fraction of flow, of flow, of total flow, "
        "flow distribution, flow proportion",
    ),
    Wanted("name", None, "tank name, tank id, tag, tank no, tank number, designation", "tank, id, clarifier, basin"),
    Wanted("shape", None, "tank shape, geometry"),
    Wanted("new", None, "proposed, new existing, existing new, existing proposed, new or existing", "existing"),
    Wanted("status", None, "operating status, service status, duty standby"),
    Wanted(
        "in_service",
        None,
        "in use, in operation, operational, operating, active, online, available, running, enabled, in betrieb, "
        "en service, en servicio",
    ),
    Wanted("out_of_service", None, "out of use, not in service, offline, abandoned, decommissioned, disused, oos"),
)
_OF_ITS_PARTS = (
    Wanted("plates.area", kinds.AREA, "plate area, lamella area, area of plates"),
    Wanted("plates.angle", kinds.ANGLE, "plate angle, lamella angle, angle of plates, angle"),
    Wanted("floor_slope", kinds.SLOPE, "bottom slope, slope of floor"),
    Wanted("sludge_depth", kinds.LENGTH, "sludge allowance"),
    Wanted("sludge_pipe", kinds.PART_SIZE, "sludge pipe diameter, sludge pipe dia"),
    Wanted("hopper.count", kinds.COUNT, "hoppers, number of hoppers, no of hoppers"),
    Wanted("hopper.top", kinds.LENGTH, "hopper top width"),
    Wanted("hopper.bottom", kinds.LENGTH, "hopper bottom width"),
    Wanted("hopper.depth", kinds.LENGTH),
    Wanted("hopper.shape"),
    Wanted("feed_well.diameter", kinds.LENGTH, "feed well dia, centre well diameter, center well diameter"),
    Wanted("feed_well.depth", kinds.LENGTH, "centre well depth, center well depth"),
    Wanted("ports.count", kinds.COUNT, "ports, port count, number of ports, no of ports"),
    Wanted("ports.diameter", kinds.PART_SIZE, "port diameter, port dia"),
    Wanted("notches.spacing", kinds.PART_SIZE, "notch spacing"),
    Wanted("notches.angle", kinds.ANGLE, "notch angle"),
    Wanted("notches.depth", kinds.PART_SIZE, "notch depth"),
    Wanted("launder.width", kinds.LENGTH),
    Wanted("launder.depth", kinds.LENGTH),
    Wanted("launder.outlets", kinds.COUNT),
    Wanted("inlet_pipe.diameter", kinds.PART_SIZE, "inlet pipe dia"),
    Wanted("inlet_pipe.length", kinds.LENGTH),
    Wanted("scraper.load", kinds.LINE_LOAD),
    Wanted("scraper.speed", kinds.VELOCITY),
)
COLUMNS = _OF_THE_TANK + _OF_ITS_PARTS

LAYOUT = Layout(
    wanted=COLUMNS,
    sets=[("depth", "diameter", "length", "width"), ("depth", "diameter"), ("depth", "length", "width")],
    example='"name", "count", "diameter (m)", "depth (m)"',
    most_rows=limits.TANK_GROUPS,
)

# The keys without which a part is not described. A list that has only some of them keeps them as remarks.
NEEDED = {
    "hopper": ("top", "bottom", "depth"),
    "feed_well": ("diameter", "depth"),
    "ports": ("count", "diameter"),
    "notches": ("spacing", "depth"),
    "launder": ("width", "depth"),
    "inlet_pipe": ("diameter", "length"),
}

# In SI. They only decide how to read a number such as 3,500, so each spans less than a factor of 1000. They are not
# the spec's usual sizes, which give warnings: a depth of 10,500 m is an unusual 10.5 m, but must still be read.
POSSIBLE_SIZES = {
    "depth": (0.1, 30.0),
    "length": (0.3, 200.0),
    "width": (0.15, 100.0),
    "diameter": (0.15, 120.0),
    "freeboard": (0.02, 10.0),
    "weir_length": (3.0, 2900.0),
    "power": (200.0, 1.5e5),
    "plates.area": (30.0, 2.5e4),
    "plates.angle": (0.1, 1.6),
}
