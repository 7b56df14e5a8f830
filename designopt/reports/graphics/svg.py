"""A sketch as SVG. Pens differ in weight, dash or marker as well as in colour, so that they read in grey."""

from html import escape

from designopt.reports.document import one_line
from designopt.reports.graphics.sketch import FONT_SIZE, Circle, Label, Shape, Sketch

SANS = "Helvetica, Arial, 'Liberation Sans', sans-serif"
_INK, _GREY, _NAVY, _WATER, _RED = "#1c2530", "#5b6673", "#17395c", "#dcebf6", "#c2410c"
# From Okabe and Ito's palette for the colour-blind.
_SERIES = (("#0072b2", ""), ("#1c2530", "9 4"), ("#009e73", "2 3"), ("#b0568c", "10 3 2 3"), ("#a86f00", "5 5"))
_PHASES = ("#fbe3b0", "#8fd3bc", "#e3a9cb", "#f6f0a0", "#b9b3e0")  # the water of each phase after the first
_DASHES = ("5 3", "1.5 3", "9 3 2 3", "")
_LONG_DASHES = ("14 4", "14 3 2 3 2 3", "4 4")
# For the roles of a curve with several pens, "model-0", "model-1" and so on: how many.
PENS_OF = {"model": len(_SERIES), "samples": len(_SERIES), "construction": len(_DASHES), "limit": len(_LONG_DASHES)}


def _pen(stroke: str = "none", width: float = 1, dash: str = "", fill: str = "none") -> str:
    pen = f'fill="{fill}" stroke="{stroke}" stroke-width="{width:g}"'
    return f'{pen} stroke-dasharray="{dash}"' if dash else pen


_PENS = {
    "new": _pen(_NAVY, 1.6, fill=_NAVY),
    "new-water": _pen(fill="#cfe4f4"),
    **{f"phase-{n}": _pen(_NAVY, 1.2, "5 3", fill="#fff") for n in range(1, len(_PHASES) + 1)},
    **{f"phase-{n}-water": _pen(fill=colour) for n, colour in enumerate(_PHASES, 1)},
    "existing": _pen("#77818c", 0.7, fill="#c3c9cf"),
    "existing-water": _pen("#77818c", 0.5, fill="#f4f6f8"),
    "water": _pen(fill=_WATER),
    "level": _pen("#0072b2", 1),
    "weir": _pen(_RED, 1.8),
    "launder": _pen(_GREY, 0.7, fill="#fff"),
    "baffle": _pen(_INK, 1.4),
    "tray": _pen(_INK, 1.4, "7 2"),
    "plates": _pen(_GREY, 0.9),
    "media": _pen(_GREY, 0.7, fill="#e6d9b8"),
    "hopper": _pen(_INK, 0.8),
    "feed-well": _pen(_INK, 1.8),
    "pipe": _pen(_INK, 0.8, fill="#fff"),
    "port": _pen(_INK, 0.5, fill="#fff"),
    "sludge": _pen(fill="#e6d9b8"),
    "unknown": _pen(_GREY, 1, "2 2"),
    "clearance": _pen("#9aa3ad", 0.6, "2 3"),
    "plot": _pen(_INK, 1.2, "12 3 2 3"),
    "centre": _pen(_GREY, 0.6, "10 3 2 3"),
    "dimension": _pen(_INK, 0.6),
    "solid": _pen(_INK, 0.7, fill=_INK),
    "open": _pen(_INK, 0.7, fill="#fff"),
    "mask": _pen(fill="#fff"),
    "grid": _pen("#e1e5ea", 0.7),
    "frame": _pen(_GREY, 0.8),
    "iso": _pen("#0072b2", 1.1),
    "design_point": _pen("#fff", 1, fill=_RED),
    "ring": _pen(_INK, 1.2),
    **{f"model-{n}": _pen(colour, 1.9, dash) for n, (colour, dash) in enumerate(_SERIES)},
    **{f"samples-{n}": _pen(colour, 1.2, fill=colour if n % 2 else "#fff") for n, (colour, _) in enumerate(_SERIES)},
    **{f"limit-{n}": _pen(_RED, 1.5, dash) for n, dash in enumerate(_LONG_DASHES)},
    **{f"construction-{n}": _pen(_GREY, 1.1, dash) for n, dash in enumerate(_DASHES)},
}
_LETTERING = {"label": f'fill="{_INK}"', "faint": f'fill="{_GREY}"', "title": f'fill="{_NAVY}" font-weight="bold"'}


def svg(sketch: Sketch, title: str, font: str = SANS) -> str:
    """An SVG element that stands alone or goes inside HTML. `title` is read out by screen readers."""
    width, height = f"{sketch.width:.0f}", f"{sketch.height:.0f}"
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'role="img" aria-label="{escape(one_line(title))}" font-family="{font}" font-size="{FONT_SIZE}" '
        'stroke-linejoin="round">'
    )
    paper = f'<rect width="{width}" height="{height}" fill="#fff"/>'
    marks = (_label(mark) if isinstance(mark, Label) else _shape(mark) for mark in sketch.marks)
    return "\n".join((head, paper, *marks, "</svg>"))


def _shape(shape: Shape) -> str:
    if isinstance(shape, Circle):
        x, y = shape.centre
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{shape.radius:.2f}" {_PENS[shape.role]}/>'
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in shape.points)
    return f'<{"polygon" if shape.closed else "polyline"} points="{points}" {_PENS[shape.role]}/>'


def _label(label: Label) -> str:
    x, y = label.at
    turn = f' transform="rotate(-90 {x:.1f} {y:.1f})"' if label.upright else ""
    place = f'x="{x:.1f}" y="{y + 0.35 * FONT_SIZE:.1f}" text-anchor="{label.anchor}"{turn}'
    return f"<text {place} {_LETTERING[label.role]}>{escape(one_line(label.text))}</text>"
