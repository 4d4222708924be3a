"""Write the empty specimen sheet of `jointlab template`, from the declared fields."""

import csv
import io

from jointlab.errors import UsageError
from jointlab.fields import CONFIGURATION, SPECIMEN, SPECIMEN_FIELDS, Field
from jointlab.results import RESULTS

_FILE = Field("file", "The log's file name, if it is not named like the specimen.", type="text")
_REPORTED = tuple(result for result in RESULTS if result.name in ("yield_load", "peak_load"))
_COLUMNS = (SPECIMEN, _FILE, CONFIGURATION, *SPECIMEN_FIELDS, *_REPORTED)
_LAST_ROW = 2**20 - 1


def template(suffix: str) -> bytes:
    """An empty sheet as the bytes of a ".csv" or ".xlsx" file."""
    if suffix.lower() == ".xlsx":
        return _workbook()
    if suffix.lower() != ".csv":
        raise UsageError(f'a template cannot be written as "{suffix}".', "End the file's name in .csv or .xlsx.")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(_header, _COLUMNS))
    return text.getvalue().encode()


def _header(field: Field) -> str:
    return f"{field.name} [{field.dimension.unit}]" if field.dimension.unit else field.name


def _workbook() -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("specimens")
        bold = book.add_format({"bold": True, "bottom": 1})
        # Formatted as text, a column keeps 007, 1E3 and 1-11 as they are typed.
        formats = {"text": book.add_format({"num_format": "@"}), "date": book.add_format({"num_format": "yyyy-mm-dd"})}
        for at, field in enumerate(_COLUMNS):
            header = _header(field)
            sheet.set_column(at, at, max(len(header) + 2, 12), formats.get(field.type))
            sheet.write_string(0, at, header, bold)
            reported = " Only for a value worked out elsewhere." if field in _REPORTED else ""
            sheet.write_comment(0, at, field.meaning + reported, {"x_scale": 2})
            if choices := list(field.choices or ("yes", "no") * (field.type == "boolean")):
                sheet.data_validation(1, at, _LAST_ROW, at, {"validate": "list", "source": choices})
        sheet.freeze_panes(1, 1)
    return stream.getvalue()
