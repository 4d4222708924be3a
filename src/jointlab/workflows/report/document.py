"""Chapters as one HTML document, with its pictures inside it. Every text is escaped."""

import base64
import io
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from jointlab.observer import Observer
from jointlab.workflows.report.layout import PrintedColumn, parts_of
from jointlab.workflows.report.section import Section

#: CSS pixels to one of a picture. The widest figures then fill the page, and all have type of about one size.
_PICTURE_SCALE = 0.48


class Picture(NamedTuple):
    caption: str
    #: An `<svg>` element whose text is escaped already, or the `data:` address of an image.
    source: str
    #: In CSS pixels.
    width: int

    @classmethod
    def of_image(cls, caption: str, data: bytes) -> "Picture":
        """Of a PNG or a JPEG."""
        from PIL import Image

        image = Image.open(io.BytesIO(data))
        address = f"data:{image.get_format_mimetype()};base64,{base64.b64encode(data).decode()}"
        return cls(caption, address, round(image.width * _PICTURE_SCALE))


class Chapter(NamedTuple):
    """A section as it is printed: each table in parts that fit the page, each figure as a picture."""

    title: str
    paragraphs: Sequence[str]
    tables: Sequence[tuple[str, list[list[PrintedColumn]]]]
    pictures: Sequence[Picture]
    notes: Sequence[str] = ()


def chapter_of(section: Section, units: str, observer: Observer) -> Chapter:
    """Tables without rows are left out."""
    tables = [(caption, parts_of(table.in_units(units))) for caption, table in section.tables if table.rows]
    pictures = []
    for done, (caption, figure) in enumerate(section.figures, 1):
        from jointlab.figures.compact_png import compact_png  # a report of curves alone needs no matplotlib

        pictures.append(Picture.of_image(caption, compact_png(figure)))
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
