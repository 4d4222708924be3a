"""Format numbers and column titles, alike for the terminal, the pages and the report."""

import math

_SPELT_OUT = {"ab": "A/B", "r2": "r²", "over": "/", "disp": "disp.", "cov": "CoV"}
_SPELT_OUT |= {word: word.upper() for word in ("sd", "rmse", "aashto", "en", "vif")}


def four_digits(number: float) -> str:
    """Whole from a thousand up, where an exponent would read worse.

    >>> [four_digits(number) for number in (41251.43, 12.7, -0.0123456)]
    ['41251', '12.7', '-0.01235']
    """
    if isinstance(number, Rounded):
        return number.text
    return f"{number:.0f}" if 1e3 <= abs(number) < 1e9 else f"{number:.4g}"


def title_of(name: str) -> str:
    """
    >>> title_of("yield_load_cov"), title_of("e_over_d"), title_of("ab_r2")
    ('Yield load CoV', 'e/d', 'A/B r²')
    """
    words = name.replace("n_needs_review", "to_review").split("_")
    text = " ".join(_SPELT_OUT.get(word, word) for word in words).replace(" / ", "/")
    return text if len(words[0]) == 1 else text[:1].upper() + text[1:]


class Rounded(float):
    """A number that is shown with exactly the digits that it was rounded to.

    >>> Rounded(41.298, 1).text, Rounded(2.0, 2).text, Rounded(41251.4, -2).text
    ('41.3', '2.00', '41300')
    """

    decimals: int

    def __new__(cls, number: float, decimals: int = 0) -> "Rounded":
        rounded = super().__new__(cls, round(number, decimals) + 0.0)
        rounded.decimals = max(decimals, 0)
        return rounded

    @property
    def text(self) -> str:
        return f"{self:.{self.decimals}f}"


def significant(number: float, digits: int) -> Rounded:
    """
    >>> significant(9.996, 3).text, significant(0.04, 2).text
    ('10.0', '0.040')
    """
    return Rounded(number, digits - 1 - _exponent(float(f"{number:.{digits}g}")))


def justified(number: float, standard_error: float | None) -> Rounded:
    """Two digits; a third if the second's step is over half the standard error; a fourth if the third's is over all.

    Three digits where the error is unknown.

    >>> [justified(41.2987, error).text for error in (30, 1.9, 0.15, 0.05, None)]
    ['41', '41.3', '41.3', '41.30', '41.3']
    """
    if standard_error is None:
        return significant(number, 3)
    step = 10.0 ** (_exponent(number) - 1)
    return significant(number, 2 + (step > standard_error / 2) + (step / 10 > standard_error))


def _exponent(number: float) -> int:
    return math.floor(math.log10(abs(number))) if number else 0


def unit_text(label: str) -> str:
    """
    >>> unit_text("kN*mm"), unit_text("kg/m3"), unit_text("deg")
    ('kN·mm', 'kg/m³', '°')
    """
    return label.translate(str.maketrans("*23", "·²³")).replace("deg", "°")
