"""Format numbers and column titles, alike for the terminal, the pages and the report."""

_SPELT_OUT = {"ab": "A/B", "r2": "r²", "over": "/", "disp": "disp.", "cov": "CoV"}
_SPELT_OUT |= {word: word.upper() for word in ("sd", "rmse", "aashto", "en", "vif")}


def four_digits(number: float) -> str:
    """Whole from a thousand up, where an exponent would read worse.

    >>> [four_digits(number) for number in (41251.43, 12.7, -0.0123456)]
    ['41251', '12.7', '-0.01235']
    """
    return f"{number:.0f}" if 1e3 <= abs(number) < 1e9 else f"{number:.4g}"


def title_of(name: str) -> str:
    """
    >>> title_of("yield_load_cov"), title_of("e_over_d"), title_of("ab_r2")
    ('Yield load CoV', 'e/d', 'A/B r²')
    """
    words = name.replace("n_needs_review", "to_review").split("_")
    text = " ".join(_SPELT_OUT.get(word, word) for word in words).replace(" / ", "/")
    return text if len(words[0]) == 1 else text[:1].upper() + text[1:]
