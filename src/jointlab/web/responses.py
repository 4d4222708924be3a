"""Answers that are not pages: JSON, tables, downloads and figures."""

import json
import re
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from pydantic import BaseModel, Field
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from jointlab.filesystem import not_a_device
from jointlab.tables import Row, Table, encode_table, to_excel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from jointlab.web.dependencies import FigureRequest

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "parquet": "application/vnd.apache.parquet",
    "latex": "text/x-tex; charset=utf-8",
    "markdown": "text/markdown; charset=utf-8",
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
}
_ENDINGS = {"latex": "tex", "markdown": "md"}
# matplotlib's fonts and text layout are shared between threads, and building a figure already uses them.
_DRAWING_LOCK = threading.Lock()


class Json(JSONResponse):
    """In ASCII, so that no text from a request can fail to encode; dates as ISO 8601."""

    def render(self, content: Any) -> bytes:
        return json.dumps(content, allow_nan=False, separators=(",", ":"), default=lambda day: day.isoformat()).encode()


class Rows(BaseModel):
    items: list[dict[str, Any]] = Field(description="Flat rows. A column's name ends in its unit.")
    total: int = Field(description="How many rows there are on all pages.")
    warnings: list[str] = Field(description="Such as stale results.")


def warnings_of(request: Request) -> list[str]:
    warnings = getattr(request.state, "warnings", None)
    return warnings.messages if warnings else []


def rows_response(request: Request, items: list[Row], total: int | None = None, **more: Any) -> Response:
    """`Rows`, and any further members."""
    total = len(items) if total is None else total
    return Json({**more, "items": items, "total": total, "warnings": warnings_of(request)})


def table_response(request: Request, table: Table, format: str = "json", name: str = "table") -> Response:
    """`Rows` as JSON, or a download called `name`."""
    if format == "json":
        return rows_response(request, table.rows, table.total)
    # Programs read a download's first worksheet.
    data = to_excel(table, data_first=True) if format == "xlsx" else encode_table(table, format)
    return download(data, f"{name}.{_ENDINGS.get(format, format)}", MEDIA_TYPES[format])


def download(data: bytes, name: str, media_type: str = "application/octet-stream") -> Response:
    return Response(data, media_type=media_type, headers={"content-disposition": disposition(name)})


def disposition(name: str, kind: str = "attachment") -> str:
    """A header that gives a user's text as a file's name, and as nothing else.

    >>> print(disposition('../a"b\\r\\nü.csv'))
    attachment; filename="a_b___.csv"; filename*=UTF-8''a_b__%C3%BC.csv
    """
    safe = not_a_device(re.sub(r"[^\w .+()=,@-]", "_", name).lstrip("._ ")[-150:] or "file")
    plain = re.sub(r"[^ -~]", "_", safe)
    return f"{kind}; filename=\"{plain}\"; filename*=UTF-8''{quote(safe)}"


def figure_response(draw: Callable[[], "Figure"], asked: "FigureRequest", name: str = "figure") -> Response:
    """The figure that `draw` makes, as an image to show or save."""
    from jointlab.figures import render

    format = asked.format
    with _DRAWING_LOCK, asked.options.applied():
        data = render(draw(), format)
    headers = {"content-disposition": disposition(f"{name}.{format}", "inline")}
    if format == "svg":
        # matplotlib styles its drawing inline. Nothing else is let in, scripts least of all.
        headers["content-security-policy"] = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
    return Response(data, media_type=MEDIA_TYPES[format], headers=headers)
