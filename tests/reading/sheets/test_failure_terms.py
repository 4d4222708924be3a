import pytest

from jointlab.reading.sheets import failure_modes, vocabulary


@pytest.mark.parametrize(
    ("text", "modes"),
    [
        ("Cleavage", "cleavage"),
        ("net tension failure", "net-section"),
        ("Block shear", "block-shear"),
        ("Shear-out + BEARING", "shear bearing"),
        ("screw sheared", "fastener-shear"),
        ("tilting/bearing, then pullout", "tilting bearing pull-out"),
        ("tension perpendicular to the grain", "splitting"),
        ("bearing, no splitting", "bearing"),
        ("bearing w/o splitting or shear", "bearing"),
        ("no splitting but bearing", "bearing"),
        ("splitting not observed", ""),
        ("double shear, crushed", "bearing"),
        ("IIIs", "mode-IIIs"),
        ("Mode Im and IV", "mode-Im mode-IV"),
        ("I think it is split", "splitting"),
        ("割裂破壊", "splitting"),
        ("see photo", ""),
    ],
)
def test_the_labs_words(text, modes):
    assert failure_modes(text) == modes.split()


def test_each_term_and_each_of_its_phrases_means_that_term_alone():
    for mode, phrases in vocabulary.table("failure_modes").items():
        for phrase in (mode, *phrases):
            assert (phrase, failure_modes(phrase)) == (phrase, [mode])
