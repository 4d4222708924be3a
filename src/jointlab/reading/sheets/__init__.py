"""Specimen sheets: cells to specimens and their fields."""

from jointlab.reading.sheets.assignments import parse_assignments
from jointlab.reading.sheets.blank_sheet import template
from jointlab.reading.sheets.detection import is_named_as_sheet, is_sheet
from jointlab.reading.sheets.failure_terms import failure_modes
from jointlab.reading.sheets.field_checks import check_fields
from jointlab.reading.sheets.model import RefusedRow, SheetOptions, SheetRow, SpecimenSheet, Values
from jointlab.reading.sheets.name_patterns import NamePattern
from jointlab.reading.sheets.names import lookalike_key, name_key
from jointlab.reading.sheets.reader import read_sheet

__all__ = [
    "NamePattern",
    "RefusedRow",
    "SheetOptions",
    "SheetRow",
    "SpecimenSheet",
    "Values",
    "check_fields",
    "failure_modes",
    "is_named_as_sheet",
    "is_sheet",
    "lookalike_key",
    "name_key",
    "parse_assignments",
    "read_sheet",
    "template",
]
