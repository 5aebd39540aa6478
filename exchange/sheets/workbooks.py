"""Reading XLSX, XLS and ODS. A small file can unfold to gigabytes, so each is read in a capped process."""

import io
import zipfile
from contextlib import suppress

from exchange.core.errors import TooLarge
from exchange.core.isolation import run_isolated
from exchange.sheets.grids import Grid
from exchange.sheets.limits import LARGEST_STYLES, LARGEST_UNPACKED, MOST_PARTS
from exchange.sheets.workbook_cells import grids_in
from exchange.sheets.workbook_survey import ZIP_MARK

_COMPOUND_MARK = b"\xd0\xcf\x11\xe0"
_ZIP_ENTRY = b"PK\x01\x02"


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_MARK, _COMPOUND_MARK))


def check_archive(content: bytes, filename: str) -> None:
    """Refuse a workbook that unpacks hugely, from its table of contents alone."""
    if content.count(_ZIP_ENTRY) > MOST_PARTS:
        raise TooLarge(f"“{filename}” has more than the limit of {MOST_PARTS:,} parts.", field="file")
    with (
        suppress(zipfile.BadZipFile, NotImplementedError, ValueError),
        zipfile.ZipFile(io.BytesIO(content)) as archive,
    ):
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > LARGEST_UNPACKED:
            limit = LARGEST_UNPACKED >> 20
            raise TooLarge(f"“{filename}” unpacks to more than the limit of {limit} MB.", field="file")
        if any(part.filename.endswith("styles.xml") and part.file_size > LARGEST_STYLES for part in parts):
            raise TooLarge(
                f"“{filename}” has more than the limit of {LARGEST_STYLES >> 20} MB of cell styles. "
                "Save it as CSV.",
                field="file",
            )


def read_workbook(content: bytes, filename: str) -> list[Grid]:
    """Return each worksheet's cells. Hold no lock while calling this."""
    check_archive(content, filename)
    advice = "Save the sheet that you need as CSV, or split it."
    return run_isolated(
        grids_in, content, filename, what=f"Reading “{filename}”", advice=advice, field="file"
    )
