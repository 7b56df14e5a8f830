"""A rule file as it is written. Limits stay text here, because their dimension depends on the quantity."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from designopt import limits
from designopt.rules.rule import Level, Provenance, Water
from designopt.spec.base import AnyCase, Measured, Model, Schema, Text, Whole, listed
from designopt.spec.flows import FlowName
from designopt.units import kinds


def _id(text: str) -> str:
    if not all(character.isalnum() or character in "-_.()" for character in text):
        raise ValueError('an id has only letters, digits and - _ . ( ), such as "final-overflow"')
    return text


def _name(text: str) -> str:
    if not (text.isascii() and text.isidentifier() and text.islower() and text[0] != "_"):
        raise ValueError('a name has only lower-case letters, digits and _, such as "sludge_index"')
    return text


Id = Annotated[Text, AfterValidator(_id)]
Name = Annotated[Text, AfterValidator(_name)]
Limit = Annotated[Any, Field(description="A value with its unit, a pure number, or a formula")]


class Header(Model):
    """What a pack is, and where it comes from."""

    id: Id
    title: Text
    publisher: Text | None = None
    edition: Text | None = None
    url: Text | None = None
    place: Text | None = Field(None, description='Where it is used, such as "Texas, United States"')
    covers: Text | None = Field(None, description="Which clauses the pack covers, and which it does not")
    note: Text | None = Field(None, description="Shown as an assumption whenever the pack is used")
    water: Annotated[Water, AnyCase] | None = Field(
        None, description="A drinking-water pack does not judge a stage that follows a primary or secondary one"
    )
    extends: Text | None = Field(None, description="A bundled pack's id, or a path")


class InputEntry(Model):
    """Something that the pack asks of a stage."""

    name: Name
    title: Text
    type: Annotated[Literal["boolean", "choice", "number"], AnyCase]
    choices: tuple[Text, ...] = ()
    unit: Text | None = None
    default: Any = None
    min: Any = Field(None, description="The least number that is accepted; by default zero")
    max: Any = None


class QuantityEntry(Model):
    """A formula with a name, for the pack's own rules."""

    name: Name
    title: Text
    formula: Text
    unit: Text | None = None
    clause: Text | None = None
    provenance: Annotated[Provenance, AnyCase] | None = None


class CriterionEntry(Model):
    """A quantity, its limits, and the load case that it is judged in."""

    when: dict[str, Any] = Field(default_factory=dict)
    quantity: Text | None = None
    unit: Text | None = Field(None, description="The unit that the value is shown in, in specs of its system")
    flow: Annotated[FlowName, AnyCase] | None = None
    out_of_service: Annotated[Whole, Field(ge=0, le=limits.TANKS)] | None = None
    flow_fraction: Annotated[float, Measured(kinds.RATIO, most=10)] | None = None
    min: Limit = None
    max: Limit = None
    above: Limit = None
    below: Limit = None
    multiple_of: Limit = None


class RuleEntry(CriterionEntry):
    """One rule."""

    id: Id
    clause: Text
    title: Text
    level: Annotated[Level, AnyCase]
    provenance: Annotated[Provenance, AnyCase] | None = None
    url: Text | None = None
    note: Text | None = None
    or_else: Annotated[tuple[CriterionEntry, ...], BeforeValidator(listed)] = ()
    water: Annotated[Water, AnyCase] | None = Field(None, description="In place of the pack's")
    exempts: bool = Field(False, description="Where this rule does not apply, nor does the inherited one it replaces")
    tightens: Id | None = Field(None, description="An earlier rule of this pack, whose waivers cover this one too")
    if_absent: Annotated[Literal["manual", "unknown"], AnyCase] = Field(
        "unknown", description="manual makes it a checklist item where the spec does not describe the part"
    )
    unread: bool = Field(False, description="The standard has this limit, but its figure was never read")
    usual: Limit = Field(None, description="For an unread limit: past this, and with no figure given, it is unknown")
    recheck: bool = Field(False, description="Judge the other packs' loading limits again")
    given: dict[str, Any] = Field(default_factory=dict, description="Keys shared by this rule's cases")
    cases: tuple[dict[str, Any], ...] = ()


class PackFile(Model):
    """A pack of design rules."""

    schema_version: Schema = Field(1, alias="schema")
    pack: Header
    given: dict[str, Any] = Field(default_factory=dict, description="Keys shared by all cases")
    input: Annotated[tuple[InputEntry, ...], BeforeValidator(listed)] = ()
    quantity: Annotated[tuple[QuantityEntry, ...], BeforeValidator(listed)] = ()
    rule: Annotated[tuple[RuleEntry, ...], BeforeValidator(listed)] = ()
