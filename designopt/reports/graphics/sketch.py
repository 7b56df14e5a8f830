"""Shapes with a role, which picks a pen on the page and a layer in CAD. On the ground y runs up; on the page, down."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

Point = tuple[float, float]
WIDTH = 640.0  # of every picture, in pixels: the text width of a printed page
FONT_SIZE = 12.5
LEADING = 18.0


@dataclass(frozen=True)
class Path:
    """Straight lines through points; a polygon if closed."""

    role: str
    points: Sequence[Point]
    closed: bool = False


@dataclass(frozen=True)
class Circle:
    """A circle, in the unit of its drawing."""

    role: str
    centre: Point
    radius: float


@dataclass(frozen=True)
class Label:
    """One line of text. `at` is at half the height of the letters."""

    text: str
    at: Point
    anchor: Literal["start", "middle", "end"] = "middle"
    role: Literal["label", "faint", "title"] = "label"
    upright: bool = False  # reads from the bottom up


Shape = Path | Circle


@dataclass
class Sketch:
    """A picture in pixels. Later marks are drawn over earlier ones."""

    height: float = 0
    width: float = WIDTH
    marks: list[Shape | Label] = field(default_factory=list)

    def add(self, *marks: Shape | Label) -> None:
        """Draws these marks over what is there."""
        self.marks.extend(marks)


def line(role: str, *points: Point) -> Path:
    """An open path through the points."""
    return Path(role, points)


def rectangle(role: str, x: float, y: float, dx: float, dy: float) -> Path:
    """A rectangle from its corner of least x and y, and its size."""
    return Path(role, ((x, y), (x + dx, y), (x + dx, y + dy), (x, y + dy)), closed=True)


def moved(shapes: Iterable[Shape], to: Callable[[Point], Point], scale: float = 1) -> list[Shape]:
    """The shapes with each point mapped by `to`, and each radius multiplied by `scale`."""
    return [
        Circle(shape.role, to(shape.centre), shape.radius * scale)
        if isinstance(shape, Circle)
        else replace(shape, points=[to(point) for point in shape.points])
        for shape in shapes
    ]


@dataclass(frozen=True)
class View:
    """Metres on the ground to pixels on the page."""

    origin: Point  # where (0, 0) falls
    scale: float
    stretch: float = 1  # of the vertical

    def __call__(self, point: Point) -> Point:
        """Where a point on the ground falls on the page."""
        return self.origin[0] + point[0] * self.scale, self.origin[1] - point[1] * self.scale * self.stretch

    def of(self, shapes: Iterable[Shape]) -> list[Shape]:
        """Shapes in metres as shapes in pixels."""
        return moved(shapes, self, self.scale)


def text_width(text: str) -> float:
    """The width of text in pixels, erring wide of the usual sans-serif faces."""
    return FONT_SIZE * sum(map(_advance, text))


def _advance(character: str) -> float:
    if character in " .,:;'|!iljtfrI()/-²³":
        return 0.34
    if character in "mwMW%@" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.76 if character.isupper() else 0.58


def shortened(text: str, width: float) -> str:
    """Text cut to fit `width` pixels, with an ellipsis if it was cut."""
    text = text[:200]
    if text_width(text) <= width:
        return text
    while text and text_width(text + "…") > width:
        text = text[:-1]
    return text.rstrip() + "…"
