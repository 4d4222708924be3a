"""Rows with declared columns, and their formats."""

from typing import TYPE_CHECKING

from jointlab.lazy import lazy_exports

if TYPE_CHECKING:
    from jointlab.tables.catalogue import flag_table as flag_table
    from jointlab.tables.catalogue import known_flags as known_flags
    from jointlab.tables.catalogue import main_flags as main_flags
    from jointlab.tables.catalogue import method_results as method_results
    from jointlab.tables.catalogue import method_title as method_title
    from jointlab.tables.catalogue import recipe_table as recipe_table
    from jointlab.tables.display import four_digits as four_digits
    from jointlab.tables.display import title_of as title_of
    from jointlab.tables.excel import to_excel as to_excel
    from jointlab.tables.export import encode_table as encode_table
    from jointlab.tables.export import write_csv as write_csv
    from jointlab.tables.export import write_json as write_json
    from jointlab.tables.latex import beyond_pdflatex as beyond_pdflatex
    from jointlab.tables.printed import as_printed as as_printed
    from jointlab.tables.table import Column as Column
    from jointlab.tables.table import Row as Row
    from jointlab.tables.table import Table as Table
else:
    __getattr__ = lazy_exports(__name__)
