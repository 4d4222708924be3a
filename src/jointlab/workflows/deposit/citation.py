"""A deposit's title, creators and licence, as the Data Package and CITATION.cff give them."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from jointlab.errors import UsageError
from jointlab.tables.printed import one_line

_ORCID = re.compile(r"(?:(?:https?://)?orcid\.org/)?((?:\d{4}-){3}\d{3}[\dX])")
_ADDRESS = re.compile(r"https?://[\w.-]+(/[\w./~%+=?&#-]*)?", re.ASCII)


@dataclass(frozen=True)
class Creator:
    #: "Family, Given" for a person.
    name: str
    affiliation: str = ""
    orcid: str = ""

    @classmethod
    def parse(cls, text: str) -> "Creator":
        """
        >>> Creator.parse("Timber lab; 0000-0002-1825-0097")
        Creator(name='Timber lab', affiliation='', orcid='https://orcid.org/0000-0002-1825-0097')
        """
        name, *rest = (part.strip() for part in one_line(text).split(";"))
        orcids = [found[1] for part in rest if (found := _ORCID.fullmatch(part))]
        others = [part for part in rest if part and not _ORCID.fullmatch(part)]
        if not name.strip(", ") or len(orcids) > 1 or len(others) > 1:
            remedy = 'Write "Family, Given; affiliation; ORCID", and repeat --creator for each person.'
            raise UsageError(f'"{one_line(text)}" is not one creator.', remedy)
        return cls(name, "".join(others), "".join(f"https://orcid.org/{one}" for one in orcids))

    def as_author(self) -> dict[str, str]:
        """A name without a comma is kept whole: which part is the family's cannot be known."""
        family, _, given = (part.strip() for part in self.name.partition(","))
        named = {"family-names": family, "given-names": given} if family and given else {"name": self.name}
        return _given(named | {"affiliation": self.affiliation if "name" not in named else "", "orcid": self.orcid})


@dataclass(frozen=True)
class Citation:
    title: str
    creators: Sequence[Creator]
    #: An SPDX identifier, a web address, or "".
    license: str

    @property
    def license_address(self) -> str:
        return self.license if _ADDRESS.fullmatch(self.license) else f"https://spdx.org/licenses/{self.license}.html"

    def for_manifest(self) -> dict[str, Any]:
        people = [
            _given({"title": one.name, "role": "author", "organization": one.affiliation, "path": one.orcid})
            for one in self.creators
        ]
        named = {} if self.license == self.license_address else {"name": self.license}
        licenses = {"licenses": [named | {"path": self.license_address}]} if self.license else {}
        return {"title": self.title, "contributors": people, **licenses}

    def to_cff(self, version: str, abstract: str) -> str:
        """Citation File Format 1.2.0. Every text is in JSON's quotes, which YAML reads alike."""

        def line(key: str, text: str) -> str:
            return f"{key}: {json.dumps(one_line(text), ensure_ascii=False)}"

        license_key = "license-url" if self.license == self.license_address else "license"
        facts = {"title": self.title, "version": version, "abstract": abstract, license_key: self.license}
        lines = ["cff-version: 1.2.0", 'message: "If you use this data set, please cite it."', "type: dataset"]
        lines += [*(line(*pair) for pair in _given(facts).items()), "authors:"]
        for creator in dict.fromkeys(self.creators):
            lines += [f"  {' ' if at else '-'} {line(*pair)}" for at, pair in enumerate(creator.as_author().items())]
        return "\n".join(lines) + "\n"


def parse_license(text: str) -> str:
    """
    >>> parse_license("cc by 4.0"), parse_license("CC0"), parse_license("https://example.org/terms")
    ('CC-BY-4.0', 'CC0-1.0', 'https://example.org/terms')
    """
    from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression

    text = text.strip()
    if not text or _ADDRESS.fullmatch(text):
        return text
    identifier = "CC0-1.0" if text.upper() == "CC0" else "-".join(text.split())
    try:
        if re.fullmatch(r"(?!LicenseRef)[\w.-]+", identifier, re.ASCII | re.IGNORECASE):
            return str(canonicalize_license_expression(identifier))
    except InvalidLicenseExpression:
        pass
    remedy = "Give its SPDX identifier, like CC-BY-4.0 or CC0-1.0, or the web address of its text."
    raise UsageError(f'"{one_line(text)}" is not a licence that is known here.', remedy)


def _given(values: dict[str, str]) -> dict[str, str]:
    return {key: value for key, value in values.items() if value}
