from datetime import date

import pytest

from jointlab.errors import InputError
from jointlab.reading import Limits, ReadOptions
from jointlab.reading.formats.grid import read_grids
from tests.reading.logs.helpers import workbook


def grid(data, max_rows=None, **options):
    [only] = read_grids(data, "sheet.csv", ReadOptions(**options), Limits(), max_rows)
    return only


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_cells_stay_as_typed(separator, end):
    lines = [["Series 1 of 2"], ["name", "d", "note"], ["007", "12.7", "split at the end"], ["1E3", "", " dry"]]
    found = grid("".join(separator.join(line) + end for line in lines).encode())
    assert (found.rows, found.lines) == (lines, [1, 2, 3, 4])


def test_decimal_commas_do_not_pass_for_separators():
    assert grid(b"name;d;t\nA;12,7;6,35\nB;12,7;6,35\n").rows[1] == ["A", "12,7", "6,35"]


def test_one_column_is_not_split_at_its_spaces():
    assert grid(b"specimen\nS 1 2\nS 1 3\n").rows == [["specimen"], ["S 1 2"], ["S 1 3"]]


def test_lines_count_a_declared_separator_and_a_wrapped_cell():
    found = grid(b'sep=;\na;b\n"x\ny";1\nz;2\n')
    assert (found.rows[1], found.lines) == (["x\ny", "1"], [2, 3, 5])


def test_a_quote_that_never_closes_is_refused():
    with pytest.raises(InputError, match="line 2"):
        grid(b'a,b\nA,"split\nB,dry\nC,dry\n')


def test_a_peek_gives_only_the_first_rows():
    assert grid(b"a,b\n" + b"1,2\n" * 100_000, max_rows=2).rows == [["a", "b"], ["1", "2"]]


def test_a_workbook_gives_native_cells_at_their_own_rows():
    found = grid(workbook(Tests=[[], ["", "007", 12.7, True, date(2020, 3, 14)]]))
    assert (found.title, found.rows[1], found.lines) == ("Tests", ["", "007", 12.7, True, date(2020, 3, 14)], [1, 2])


@pytest.mark.parametrize(
    ("note", "encoding", "is_sure"),
    [
        ("Prüfkörper gerissen, 90°", "cp1252", True),
        ("fente près du trou", "cp1252", False),
        ("pęknięcie wzdłuż", "cp1250", True),
        ("낙엽송 갈라짐", "cp949", False),
        ("スギ 割裂", "cp932", False),
        ("落叶松", "gbk", False),
        ("劈裂", "gbk", True),
        ("钢板", "gbk", True),
        ("전단", "cp949", True),
        ("落葉松 劈裂", "big5", True),
        ("сосна скол", "cp1251", False),
        ("Дуб", "cp1251", False),
        ("낙엽송", "utf-16-le", True),
    ],
)
def test_a_code_page_is_found_and_a_guess_is_admitted(note, encoding, is_sure):
    data = f"name;note\nA;{note}\n".encode(encoding)
    assert grid(data).rows[1] == ["A", note]
    assert ("--encoding" in "".join(grid(data).warnings)) != is_sure
    assert grid(data, encoding=encoding).warnings == ()


def test_a_guess_between_korean_and_chinese_names_the_other_reading():
    [warning] = grid("name\n合格\n".encode("gbk")).warnings
    assert 'If it should be "合格", use --encoding gb18030.' in warning


def test_a_wrong_encoding_is_refused_at_its_line():
    with pytest.raises(InputError, match="line 2"):
        grid("a;b\nü;1\n".encode("cp1252"), encoding="utf-8")
