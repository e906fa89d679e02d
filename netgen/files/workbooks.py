"""The cells of a spreadsheet's first sheet, as text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

from netgen.errors import InputError
from netgen.files.text import read_bytes

_MOST_COLUMNS = 200
_UNPACKED_RATIO = 4


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm")


def sheet_cells(path: Path, max_bytes: int, max_rows: int) -> Iterator[list[str]]:
    import openpyxl

    data, most = io.BytesIO(read_bytes(path, max_bytes)), _UNPACKED_RATIO * max_bytes
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(data).infolist()) > most:
            raise ValueError(f"unpacked, it is over the limit of {most / 1e6:g} MB")
        with warnings.catch_warnings(action="ignore"):
            sheet = openpyxl.load_workbook(data, read_only=True, data_only=True).worksheets[0]
        sheet.reset_dimensions()  # some programs state them wrongly, and rows would be lost
        for count, values in enumerate(sheet.iter_rows(values_only=True)):
            cells = ["" if x is None else " ".join(str(x).split()) for x in values[:_MOST_COLUMNS]]
            if count >= max_rows and any(cells):
                raise ValueError(f"it is over the limit of {max_rows:,} rows")
            yield cells
    except Exception as error:  # a damaged workbook fails in the ways of zip, XML and openpyxl
        raise InputError(f"{path}: cannot be read as a workbook: {error}.") from None
