"""Chapters as one HTML document, with its pictures inside it. Every text is escaped."""

import base64
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from jointlab.observer import Observer
from jointlab.workflows.report.layout import PrintedColumn, parts_of
from jointlab.workflows.report.section import Section

#: CSS pixels to one of a picture. The widest figures then fill the page, and all have type of about one size.
_PICTURE_SCALE = 0.48


class Picture(NamedTuple):
    caption: str
    #: A PNG, or with `jpeg_width` a JPEG of so many pixels across.
    data: bytes
    jpeg_width: int | None = None

    @property
    def width(self) -> int:
        """In CSS pixels. A PNG's is in its header."""
        return round((self.jpeg_width or int.from_bytes(self.data[16:20])) * _PICTURE_SCALE)

    @property
    def address(self) -> str:
        return f"data:image/{'jpeg' if self.jpeg_width else 'png'};base64,{base64.b64encode(self.data).decode()}"


class Chapter(NamedTuple):
    """A section as it is printed: each table in parts that fit the page, each figure as a picture."""

    title: str
    paragraphs: Sequence[str]
    tables: Sequence[tuple[str, list[list[PrintedColumn]]]]
    pictures: Sequence[Picture]
    notes: Sequence[str] = ()


def chapter_of(section: Section, units: str, observer: Observer) -> Chapter:
    """Tables without rows are left out."""
    from jointlab.figures.compact_png import compact_png

    tables = [(caption, parts_of(table.in_units(units))) for caption, table in section.tables if table.rows]
    pictures = []
    for done, (caption, figure) in enumerate(section.figures, 1):
        pictures.append(Picture(caption, compact_png(figure)))
        observer.progress(f"Drawing the {section.title.lower()}", done, len(section.figures))
    return Chapter(section.title, section.paragraphs, tables, pictures, section.notes)


def to_html(title: str, facts: Mapping[str, str], warnings: Sequence[str], chapters: Sequence[Chapter]) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("report.html").render(title=title, facts=facts, warnings=warnings, chapters=chapters)
