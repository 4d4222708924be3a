"""Take a specimen's fields from its name, by a `--pattern`."""

import re
from dataclasses import dataclass

from jointlab.errors import InputError, UsageError
from jointlab.reading.sheets import vocabulary
from jointlab.reading.sheets.assignments import parse_assignments, settable_header
from jointlab.reading.sheets.model import Values
from jointlab.reading.sheets.names import SEPARATOR

_TOKEN = re.compile(r"\{[^{}]*\}|" + SEPARATOR + "+|.", re.DOTALL)
_PLACEHOLDER = re.compile(r"\{(?P<name>.*?)(?:(?P<operator>[/*])\s*(?P<scale>\d+(?:\.\d+)?))?\s*\}")
_EXAMPLE = "Write it like S{s_over_d/10}E{e_over_d/10}[P{p_over_d/10}]-{replicate}."
# Each open-ended part multiplies the ways to split a name, so there are few of them, and names are short.
_MAX_OPEN_ENDED, _MAX_PARTS, _MAX_NAME_LENGTH = 3, 16, 120


def _is_number(placeholder: str) -> bool:
    field = settable_header(re.sub(r"[/*][\d. ]+$", "", placeholder.strip("{}"))).field
    return field is not None and field.type in ("number", "integer") and not vocabulary.entry(f"values.{field.name}")


@dataclass(frozen=True)
class _Part:
    name: str
    scale: float | None
    is_number: bool


class NamePattern:
    """A template that takes fields from a name.

    `{field}` is a value, `{field/10}` or `{field*2}` a scaled one, `[...]` an optional part and `*` anything.

    >>> NamePattern("S{s_over_d/10}E{e_over_d/10}[P{p_over_d/10}]-{replicate}").values("S20E35-2")
    Values(fields={'s_over_d': 2.0, 'e_over_d': 3.5}, extras={'replicate': 2}, reported={})
    """

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern
        self._parts: list[_Part] = []
        try:
            self._expression = re.compile(self._translate(_TOKEN.findall(pattern.strip())), re.IGNORECASE)
            parse_assignments(dict.fromkeys(part.name for part in self._parts))
        except UsageError as error:
            raise UsageError(error.cause, error.remedy, f'--pattern "{pattern}"') from None

    def values(self, name: str) -> Values | None:
        """What the name gives, or None if it does not fit. Raises InputError if a value is impossible."""
        match = self._expression.fullmatch(name.strip()) if len(name) <= _MAX_NAME_LENGTH else None
        if match is None:
            return None
        found: dict[str, object] = {}
        for part, text in zip(self._parts, match.groups(), strict=True):
            if text is not None and part.is_number and text[0].isdigit():
                found[part.name] = float(re.sub("[,pP]", ".", text)) * (part.scale or 1)
            elif text is not None:
                found[part.name] = text
        try:
            return parse_assignments(found)
        except UsageError as error:
            remedy = "Check the name against --pattern."
            raise InputError(error.cause, remedy, f'{name}, by --pattern "{self.pattern}"') from None

    def _translate(self, tokens: list[str]) -> str:
        pieces, depth = [], 0
        for at, token in enumerate(tokens):
            depth += (token == "[") - (token == "]")
            if token in "{}" or depth < 0:
                raise UsageError(f'a "{token}" has no partner.', _EXAMPLE)
            if token[0] == "{":
                following = next((later for later in tokens[at + 1 :] if later not in "[]"), "")
                pieces.append(f"({self._placeholder(token, following)})")
            elif re.match(SEPARATOR, token):
                pieces.append(SEPARATOR + "++")
            else:
                pieces.append({"[": "(?:", "]": ")?", "*": ".*"}.get(token) or re.escape(token))
        if depth:
            raise UsageError('a "[" has no partner.', _EXAMPLE)
        if not self._parts:
            raise UsageError("it names no field.", _EXAMPLE)
        open_ended = sum(piece in (".*", "(.+)") for piece in pieces)
        if open_ended > _MAX_OPEN_ENDED or len(self._parts) + tokens.count("[") > _MAX_PARTS:
            raise UsageError("it has too many parts.", "Use a sheet for so many fields.")
        return "".join(pieces)

    def _placeholder(self, token: str, following: str) -> str:
        match = _PLACEHOLDER.fullmatch(token)
        if match is None or any(part.name == match["name"].strip() for part in self._parts):
            raise UsageError(f"{token} is not a field, or is there twice.", _EXAMPLE)
        header = settable_header(match["name"].strip())
        holds = header.field.type if header.field else "number" if match["scale"] or header.unit else "text"
        scale = float(match["scale"] or 1)
        if scale == 0 or (match["scale"] and holds not in ("number", "integer")):
            raise UsageError(f"{token} cannot be scaled so.", _EXAMPLE)
        is_number = holds in ("number", "integer")
        self._parts.append(_Part(header.text, 1 / scale if match["operator"] == "/" else scale, is_number))
        if is_number:
            digits = r"[0-9]++" if holds == "integer" or match["scale"] else r"[0-9]++(?:[.,p][0-9]++)?"
            words = vocabulary.meanings(f"values.{header.name}")
            if not words and following.startswith("{") and _is_number(following):
                raise UsageError(f"nothing shows where {token} ends and {following} begins.", _EXAMPLE)
            return "|".join([digits, *sorted((word for word in words if word.isalpha()), key=len, reverse=True)])
        if holds == "date":
            return r"[0-9]{4}[-_.]?[0-9]{2}[-_.]?[0-9]{2}"
        if following.startswith("{"):
            return r"[^\W\d_]++"
        return ".+" if header.name == "configuration" else r"[^\W_]+"
