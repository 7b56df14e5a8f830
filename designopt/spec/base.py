"""What every table of a spec or a rule file is built from: a frozen model, and fields that read quantities."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    ValidationInfo,
)
from pydantic_core import CoreSchema, core_schema

from designopt.errors import quoted
from designopt.readers.reading import Reading
from designopt.units import Kind, kinds, parse_quantity, show


def _untitle_tables(schema: dict[str, Any]) -> None:
    """A table has its model's title in the JSON Schema, so one that is loaded on demand needs no second one."""
    for field in schema["properties"].values():
        if "$ref" in field.get("anyOf", [{}])[0]:
            field.pop("title", None)


class Model(BaseModel):
    """A table of keys, validated as it is read and then frozen. Numbers are in SI, with temperature in degC."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, json_schema_extra=_untitle_tables
    )

    def kind_held(self, declared: Kind) -> Kind:
        """The kind of a value whose field declares this one. It differs where a field takes either of two."""
        return declared


@dataclass(frozen=True)
class Serves:
    """Marks a key, or a whole table, that `check` need not work into any figure: it gets no warning for that."""

    purpose: Literal["name", "reading", "judging", "report", "site", "optimize", "simulate"]


def reading(info: ValidationInfo) -> Reading:
    """The folder, warnings and digests of the file being validated; blank ones if there is no file."""
    return info.context if isinstance(info.context, Reading) else Reading()


@dataclass(frozen=True)
class Measured:
    """Marks a float that is written with its unit: `Annotated[float, Measured(kinds.LENGTH, usual=(1, 10))]`.

    A value outside `usual` gets a warning, and a number with two readings is settled by it.
    A value must be above zero unless `least` says otherwise.
    """

    kind: Kind
    usual: tuple[float, float] | None = None
    least: float | None = None
    most: float | None = None

    def read(self, written: Any, warn: Callable[[str], None]) -> float:
        """The written value in SI. Raises ValueError if it cannot be read or is out of range."""
        parsed = parse_quantity(written, self.kind, usual=self.usual)
        value = parsed.value
        if self.least is None and not value > 0:
            raise ValueError(f"{quoted(written)} must be greater than zero")
        if self.least is not None and not value >= self.least:
            raise ValueError(f"{quoted(written)} must be at least {show(self.least, self.kind)}")
        if self.most is not None and not value <= self.most:
            raise ValueError(f"{quoted(written)} must be at most {show(self.most, self.kind)}")
        # Products of such values would overflow or vanish.
        if value and not abs(math.log10(abs(value))) < 18:
            raise ValueError(f"{quoted(written)} is beyond any physical size; check the number and its unit")
        if parsed.warning:
            warn(parsed.warning)
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        def validate(written: Any, info: ValidationInfo) -> float:
            return self.read(written, lambda text: reading(info).warnings.append(f"{info.field_name}: {text}"))

        return core_schema.with_info_plain_validator_function(validate)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        written = ["number", "string"] if self.kind.dimension == kinds.NUMBER.dimension else "string"
        return {"type": written, "examples": [self.kind.example]}


def word(written: Any) -> Any:
    """A word in any case, with spaces or hyphens for its underscores."""
    return "_".join(written.lower().replace("-", " ").split()) if isinstance(written, str) else written


def _text(written: Any, info: ValidationInfo) -> Any:
    if isinstance(written, float):
        lost = "any zeros at its end are lost; put it in quotes"
        reading(info).warnings.append(f"{info.field_name}: {written} is written as a number, so {lost}")
    if isinstance(written, int | float) and not isinstance(written, bool):
        return str(written)
    if isinstance(written, str):
        # Control codes would act on a terminal and cannot be stored in a workbook.
        return " ".join("".join(" " if _control(c) else c for c in written).split())
    return written


def _control(character: str) -> bool:
    code = ord(character)
    return (
        code < 32
        or 127 <= code < 160
        or 0x202A <= code <= 0x202E
        or 0xD800 <= code < 0xE000
        or code in (0xFFFE, 0xFFFF)
    )


def _whole(written: Any) -> Any:
    if isinstance(written, bool):
        raise ValueError("expected a whole number, such as 2")
    return written


def _schema(written: Any) -> Any:
    if written not in (1, "1") or written is True:
        raise ValueError(
            f"this version of designopt reads schema = 1, not {quoted(written)}; a later one needs an upgrade"
        )
    return 1


def listed(written: Any) -> Any:
    """One item stands for a list of one."""
    return written if isinstance(written, list | tuple) else [written]


DateOrder = Literal["day_first", "month_first"]
AnyCase = BeforeValidator(word)
Text = Annotated[str, Field(min_length=1, max_length=4000), BeforeValidator(_text)]
Whole = Annotated[int, BeforeValidator(_whole)]
Schema = Annotated[Literal[1], BeforeValidator(_schema)]
Number = Annotated[float, Measured(kinds.NUMBER)]
Fraction = Annotated[float, Measured(kinds.FRACTION, most=1)]
Length = Annotated[float, Measured(kinds.LENGTH)]
