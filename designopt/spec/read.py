"""A plant from its file."""

from designopt.readers.documents import Document
from designopt.readers.reading import Reading
from designopt.spec.faults import validated
from designopt.spec.plant import Plant, Source


def read_plant(document: Document) -> Plant:
    """The plant that a document describes. Raises InputError with every fault in it."""
    context = Reading(folder=document.path.parent, digests={document.path.name: document.digest})
    plant = validated(Plant, document.data, context, document)
    plant._source = Source(document, context.folder.resolve(), tuple(dict.fromkeys(context.warnings)), context.digests)
    return plant
