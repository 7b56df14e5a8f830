"""A plant from its file."""

from designopt.readers.documents import Document
from designopt.readers.reading import Reading
from designopt.spec.faults import validated
from designopt.spec.plant import Confirmed, Plant, Source


def read_plant(document: Document) -> Plant:
    """The plant that a document describes. Raises InputError with every fault in it."""
    context = Reading(folder=document.path.parent, digests={document.path.name: document.digest})
    plant = validated(Plant, document.data, context, document)
    confirmed = tuple(row for name in plant.confirmations for row in _signed_rows(name, context))
    warnings, assumptions = (tuple(dict.fromkeys(texts)) for texts in (context.warnings, context.assumptions))
    plant._source = Source(document, context.folder.resolve(), warnings, context.digests, (), assumptions, confirmed)
    return plant


def _signed_rows(name: str, context: Reading) -> list[Confirmed]:
    from designopt.spec.worksheet import signed_rows  # few specs have one

    return signed_rows(name, context)
