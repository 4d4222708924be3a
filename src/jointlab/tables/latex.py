"""A table as LaTeX that needs only the booktabs package."""

import re
import unicodedata
from collections.abc import Sequence

from jointlab.tables.printed import as_printed
from jointlab.tables.table import Table

#: A tabular cannot break across pages, so a longer table is set as several.
_LINES_PER_PAGE = 40
#: In characters. A longer text is wrapped.
_WIDEST_CELL = 20
_MATH_NAMES = (
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu µmu νnu ξxi πpi ρrho σsigma "
    "τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ·cdot "
    "×times ±pm ≤leq ≥geq ≈approx ≠neq ∥parallel ⊥perp →to ∞infty \\backslash {{ }} ~sim"
)
#: In math where the text form would need a font that a small TeX lacks. Braces keep `\\[` and `\\*` from forming.
_ESCAPES = {
    **{sign: rf"\{sign}" for sign in "&%$#_"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{named[0]: rf"$\{named[1:]}$" for named in _MATH_NAMES.split()},
    "^": r"\^{}",
    '"': r'\texttt{"}',
    "`": r"\`{}",
    "ο": "o",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "⌀": r"\O{}",
    "°": r"$^\circ$",
    "²": "$^2$",
    "³": "$^3$",
    "′": "$'$",
    "″": "$''$",
    "…": r"\dots{}",
    "½": "1/2",
    "¼": "1/4",
    "¾": "3/4",
    "⅛": "1/8",
    "⅜": "3/8",
    "⅝": "5/8",
    "⅞": "7/8",
}
#: What LaTeX's default font encoding sets, besides ASCII: these letters, and Latin ones with these accents.
_LETTERS, _ACCENTS = "ßæÆœŒøØłŁı‘’“”", "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"


def latex_text(text: str) -> str:
    r"""
    >>> print(latex_text(r"5% \input{a_b} --"))
    5\% $\backslash$input$\{$a\_b$\}$ -{}-
    """
    pieces = re.split(r"(?<=-)(?=-)|(?<=')(?=')|(?<=\d)(?=[½¼¾⅛⅜⅝⅞])", unicodedata.normalize("NFC", text))
    escaped = ["".join(_ESCAPES.get(one, one) for one in piece) for piece in pieces]
    # Apart, lest two hyphens become a dash, or 1½ become 11/2.
    return escaped[0] + "".join(("~" if piece[0].isdigit() else "{}") + piece for piece in escaped[1:])


def beyond_pdflatex(latex: str) -> str:
    """The characters that need XeLaTeX or LuaLaTeX, or another font encoding."""

    def is_set(character: str) -> bool:
        parts = unicodedata.normalize("NFD", character)
        return character in _LETTERS or (parts[0].isascii() and parts[1:] in ("", *_ACCENTS))

    return "".join(one for one in dict.fromkeys(latex) if not is_set(one))


def to_latex(table: Table) -> str:
    """Tabulars and their notes, to input inside the paper's own table environment."""
    text = as_printed(table)
    wrapped = [
        not numeric and any(len(row[at]) > _WIDEST_CELL for row in text.rows) for at, numeric in enumerate(text.numeric)
    ]
    columns = "".join(
        "p{8em}" if wraps else "lr"[numeric] for wraps, numeric in zip(wrapped, text.numeric, strict=True)
    )

    def line(cells: Sequence[str]) -> str:
        escaped = (_wrapped(cell) if wraps else latex_text(cell) for cell, wraps in zip(cells, wrapped, strict=True))
        return " & ".join(escaped) + (r" \tabularnewline" if wrapped[-1] else r" \\")

    header = [line(text.titles), *([line(text.units)] if any(text.units) else [])]
    lines = [r"% Needs \usepackage{booktabs}.", r"\begingroup\footnotesize\setlength{\tabcolsep}{4pt}"]
    for page in _pages(text.rows):
        lines += [rf"\noindent\begin{{tabular}}{{@{{}}{columns}@{{}}}}", r"\toprule", *header, r"\midrule"]
        # A bracket straight after a rule would be read as its argument.
        lines += [*(re.sub(r"^\(", "{(}", line(row)) for row in page), r"\bottomrule", r"\end{tabular}\par\smallskip"]
    notes = [rf"\noindent\raggedright {latex_text(' '.join(text.notes))}\par"] if text.notes else []
    return "\n".join([*lines, *notes, r"\endgroup"]) + "\n"


def _wrapped(cell: str) -> str:
    return r"\raggedright " + latex_text(cell).replace(r"\_", r"\_\allowbreak{}").replace("+", r"+\allowbreak{}")


def _pages(rows: Sequence[list[str]]) -> list[list[list[str]]]:
    pages: list[list[list[str]]] = [[]]
    room = _LINES_PER_PAGE
    for row in rows:
        height = 1 + (max(map(len, row)) - 1) // _WIDEST_CELL
        if height > room and pages[-1]:
            pages.append([])
            room = _LINES_PER_PAGE
        pages[-1].append(row)
        room -= height
    return pages
