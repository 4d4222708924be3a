"""Read whether each fatigue test failed or ran out. An unknown word is refused, never taken for a failure."""

import re
from collections.abc import Sequence
from functools import lru_cache

from jointlab.errors import InputError
from jointlab.reading.formats.cells import FormattedNumber
from jointlab.reading.sheets import vocabulary
from jointlab.reading.sheets.cells import as_boolean, as_text, is_missing
from jointlab.reading.sheets.failure_terms import failure_modes
from jointlab.reading.sheets.headers import Header, header_words
from jointlab.units import find_unit

Cells = Sequence[object]
#: True for a run-out, False for a failure, None where nothing is said.
Outcome = bool | InputError | None

_MARKED_LIFE = re.compile(r"(?P<before>>=?|[≥＞⩾])?\s*(?P<life>.*?)\s*(?P<after>[+→>])?", re.DOTALL)
_WORDED_LIFE = re.compile(r"(?P<life>.*?[\d⁰¹²³⁴-⁹][kM]?)[\s,;(\[]+(?P<words>[^\d()\[\]]+)[)\]]?", re.DOTALL)
_FIRST_CLAUSE = re.compile(r"(?i)[,;:(\d>]|\. | [-–@] | (?:at|after) ")
_LEGEND = re.compile(r"\b([01])\s*[=:]\s*([^\d,;/)\]]+)")
# Reliability programs write F and S. R and C stand for a break in some labs and a run-out in others.
_LETTERS = {"F": False, "S": True}
_MAX_PHRASE_WORDS = 3
# A column with so few different texts holds labels, not remarks.
_MAX_LABELS = 3
_TICKS = ("x", "✓", "✔")


def split_life(cell: object) -> tuple[object, bool | None]:
    """A cell of cycles without its mark, and whether that says run-out.

    >>> [split_life(cell) for cell in (">2e6", "2e6 (run-out)", "81000")]
    [('2e6', True), ('2e6', True), ('81000', None)]
    """
    if isinstance(cell, FormattedNumber):
        return cell, split_life(cell.shown)[1]
    if not isinstance(cell, str) or not (marked := _MARKED_LIFE.fullmatch(cell)) or not marked["life"]:
        return cell, None
    life, is_marked = marked["life"], bool(marked["before"] or marked["after"])
    if (worded := _WORDED_LIFE.fullmatch(life)) and (said := _word(worded["words"])) in (True, is_marked):
        return worded["life"], said
    return life, is_marked or None


def _word(text: str) -> bool | None:
    """What the text says, if it is just a word for an outcome."""
    key = vocabulary.key(text)
    listed = vocabulary.meanings("values.run_out").get(key) if len(key) > 1 else None
    return None if listed is None else listed == "true"


def _mentions(text: str) -> set[bool]:
    """The outcomes that are named anywhere in the text. The longest phrase wins: "no failure" is no failure."""
    words, found, at = vocabulary.words(text), set(), 0
    while at < len(words):
        sizes = range(min(_MAX_PHRASE_WORDS, len(words) - at), 0, -1)
        size = next((size for size in sizes if _word("".join(words[at : at + size])) is not None), 1)
        found.add(_word("".join(words[at : at + size])))
        at += size
    return {outcome for outcome in found if outcome is not None}


@lru_cache(maxsize=1024)
def _note_outcome(text: str) -> bool | None:
    """The outcome that a note states plainly: "run-out at 2e6" does, "retest of a run-out" does not."""
    if (word := _word(text)) is not None:
        return word
    named = _mentions(text)
    if named == {True} and _word(_FIRST_CLAUSE.split(text)[0]):
        return True
    is_denied = not vocabulary.keys("failure_words.negations").isdisjoint(vocabulary.words(text))
    is_failure = named == {False} or (not named and set(failure_modes(text)) - {"slip"})
    return False if is_failure and not is_denied else None


def _yes(cell: object) -> bool | None:
    text = as_text(cell).lower()
    if re.fullmatch(r"[01]([.,]0+)?", text):
        return text[0] == "1"
    return text in _TICKS or as_boolean(cell)


def _texts(cells: Cells) -> list[str]:
    return [as_text(cell) for cell in cells if not is_missing(cell, is_text=True)]


def outcome_heading(header: Header, cells: Cells) -> str | None:
    """For a column that is there to give the outcome, what a yes means in it: run_out, failure or either."""
    if header.name == "run_out":
        return "run_out"
    if header.role != "extra" and header.name != "failure_mode":
        return None
    answers = [_yes(text) is not None for text in _texts(cells)]
    if legend := {
        (digit == "1") == said for digit, words in _LEGEND.findall(header.text) if (said := _word(words)) is not None
    }:
        return "either" if len(legend) > 1 else "run_out" if legend.pop() else "failure"
    words = header_words(re.sub(r"[(\[].*", "", header.text))
    listed = vocabulary.meanings("fatigue.outcome")
    heading = listed.get("".join(word for word in words if word not in vocabulary.keys("fatigue.outcome_filler")))
    if heading is None and all(answers) and True in (named := _mentions(header.text)):
        return "either" if False in named or re.search(r"(?i)\b(no|not|non)\b", header.label) else "run_out"
    # "Failure" as often heads the modes.
    return None if (heading == "failure" and not any(answers)) or find_unit(header.unit) else heading


def tells_outcomes(header: Header, cells: Cells) -> bool:
    """Whether the column says of several tests that they failed, as no machine's log does."""
    return outcome_heading(header, cells) in ("run_out", "failure") or [*map(_word, _texts(cells))].count(False) > 1


def read_outcomes(
    headers: Sequence[Header], cells: Sequence[Cells], marks: Sequence[bool | None]
) -> tuple[str, list[Outcome]] | None:
    """The header of the column that tells most, and each row's outcome. `marks` are those of the cycles."""
    columns = [(header, own) for header, own in zip(headers, cells, strict=True) if _texts(own)]
    sources = [
        (header.text, _stated_column(own, heading))
        for header, own in columns
        if (heading := outcome_heading(header, own))
    ]
    if any(mark is not None for mark in marks):
        sources.append(("", list(marks)))
    is_settled = bool(sources)
    for header, own in columns:
        is_free = header.role == "extra" or header.name in ("notes", "failure_mode")
        if is_free and not outcome_heading(header, own) and _notes_give_outcomes(header, own):
            sources.append((header.text, [_outcome_in_note(cell, header, is_settled) for cell in own]))
    if not sources:
        return None
    # Where only the run-outs are marked, the rest failed.
    blank = None if any(entry is False for entry in sources[0][1]) else False
    outcomes = [_agreed(said) for said in zip(*(entries for _, entries in sources), strict=True)]
    return sources[0][0], [blank if entry is None else entry for entry in outcomes]


def _stated_column(cells: Cells, heading: str) -> list[Outcome]:
    if heading == "failure" and all(text.lower() in _TICKS for text in _texts(cells)):
        return [is_missing(cell) for cell in cells]
    return [_stated(cell, heading) for cell in cells]


def _stated(cell: object, heading: str) -> Outcome:
    if is_missing(cell, is_text=True):
        return None
    text, yes = as_text(cell), _yes(cell)
    if yes is None:
        said = _LETTERS.get(text.upper(), _note_outcome(text))
        return _unknown(text) if said is None else said
    if heading == "either":
        remedy = 'Head the column "run-out" if 1 or yes is a run-out, and "failed" if it is a failure.'
        return InputError(f'"{text}" may mean a run-out or a failure.', remedy)
    return yes == (heading == "run_out")


def _is_mode(header: Header) -> bool:
    """Whether the column says how or where a test failed."""
    return header.name == "failure_mode" or _mentions(header.label) == {False}


def _notes_give_outcomes(header: Header, cells: Cells) -> bool:
    texts = _texts(cells)
    if any(True in _mentions(text) or (_is_mode(header) and text.lower() == "none") for text in set(texts)):
        return True
    worded = sum(_word(text) is not None for text in texts)
    return 2 * worded >= len(texts) or (worded > 1 and len(set(texts)) <= _MAX_LABELS)


def _outcome_in_note(cell: object, header: Header, is_settled: bool) -> Outcome:
    """The outcome in a note. If another column gives the outcome, only a bare word such as "run-out" counts."""
    if is_missing(cell, is_text=True):
        return None
    text = as_text(cell)
    if is_settled:
        return _word(text)
    said = False if text == "F" else _note_outcome(text)
    if said is None and _is_mode(header) and True not in _mentions(text):
        return text.lower() == "none"
    return _unknown(text) if said is None else said


def _unknown(text: str) -> InputError:
    remedy = 'Write "failed" or "run-out", or add a column "run_out" of yes and no.'
    return InputError(f'"{text[:60]}" does not say whether the test failed or ran out.', remedy)


def _agreed(said: Sequence[Outcome]) -> Outcome:
    if error := next((entry for entry in said if isinstance(entry, InputError)), None):
        return error
    if True in said and False in said:
        return InputError("the row says both that the test failed and that it ran out.", "Make its cells agree.")
    return next((entry for entry in said if entry is not None), None)
