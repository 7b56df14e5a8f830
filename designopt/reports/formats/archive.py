"""The zip files that Word and Excel documents are."""

import datetime
import io
import zipfile

EPOCH = datetime.datetime(1980, 1, 1)  # the earliest that a zip file can hold


def undated(archive: io.BytesIO) -> bytes:
    """The same files with no clock in the bytes, so that the same input gives the same report."""
    packed = io.BytesIO()
    with zipfile.ZipFile(archive) as source, zipfile.ZipFile(packed, "w") as target:
        for name in source.namelist():
            method = zipfile.ZIP_STORED if name.endswith(".png") else zipfile.ZIP_DEFLATED
            target.writestr(zipfile.ZipInfo(name), source.read(name), method)
    return packed.getvalue()
