"""Files with several curves or several transducers, on their way into the store."""

import pytest

from tests.campaign import STIFFNESS, bilinear, peak, rows


def write_columns(path, header, columns):
    path.parent.mkdir(exist_ok=True)
    lines = (",".join(f"{value:.5f}" for value in row) for row in zip(*columns, strict=True))
    path.write_text("\n".join([header, *lines, ""]))
    return path


@pytest.fixture
def with_transducers(tmp_path):
    """The crosshead travels twice as far as the joint slips."""
    disp, load = bilinear(10_000)
    header = "Force (N),Crosshead (mm),LVDT 1 (mm),LVDT 2 (mm)"
    return write_columns(tmp_path / "rig" / "J.csv", header, [load, 2 * disp, 0.9 * disp, 1.1 * disp])


@pytest.fixture
def side_by_side(tmp_path):
    header = "left,,right,\nStroke,Force,Stroke,Force\nmm,N,mm,N"
    return write_columns(tmp_path / "rig" / "both.csv", header, [*bilinear(10_000), *bilinear(20_000)])


def stiffness(lab):
    lab.fit()
    return rows(lab)["J"]["stiffness_N_per_mm"]


def test_passing_over_a_transducer_flags_the_results(sqlite_lab, with_transducers, heard):
    sqlite_lab.ingest(with_transducers)
    assert stiffness(sqlite_lab) == pytest.approx(STIFFNESS / 2, rel=1e-3)
    assert list(rows(sqlite_lab, "flags=transducer_passed_over")) == ["J"]
    assert heard.about("LVDT 1", "--disp")
    assert {"LVDT 1", "LVDT 2"} <= set(sqlite_lab.show("J").channels)


@pytest.mark.parametrize("way", ["option", "sheet", "profile", "reread", "override"])
def test_transducers_can_be_chosen_in_every_way(sqlite_lab, with_transducers, way):
    folder, both = with_transducers.parent, "LVDT 1,LVDT 2"
    (folder / "lab.toml").write_text(f'disp = "{both}"')
    if way == "sheet":
        (folder / "specimens.csv").write_text(f'specimen,disp\nJ,"{both}"\n')
    options = {"option": {"disp": both}, "profile": {"profile": folder / "lab.toml"}}
    sqlite_lab.ingest(folder, **options.get(way, {}))
    if way == "reread":
        assert sqlite_lab.reread("J", disp=both)
    if way == "override":
        sqlite_lab.override("J", disp=both, reason="the frame gives")
    assert stiffness(sqlite_lab) == pytest.approx(STIFFNESS, rel=1e-3)
    assert not rows(sqlite_lab, "flags=transducer_passed_over")


def test_a_channels_override_survives_an_ingest_and_can_be_undone(lab, with_transducers):
    lab.ingest(with_transducers)
    lab.override("J", disp="LVDT 2", reason="LVDT 1 came off")
    assert not lab.ingest(with_transducers).refused
    assert stiffness(lab) == pytest.approx(STIFFNESS / 1.1, rel=1e-3)
    lab.undo_override("J", "channels")
    assert stiffness(lab) == pytest.approx(STIFFNESS / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("sheet", "names"),
    [
        ("specimen,diameter [mm]\nboth-left,12\nboth-right,16\n", ["both-left", "both-right"]),
        ("specimen,diameter [mm]\nright,16\nleft,12\n", ["left", "right"]),
        ("specimen,file,load,disp,diameter [mm]\nP,both.csv,2,1,12\nQ,both.csv,4,3,16\n", ["P", "Q"]),
    ],
)
def test_several_curves_in_a_file_find_their_rows(sqlite_lab, side_by_side, sheet, names, heard):
    (side_by_side.parent / "specimens.csv").write_text(sheet)
    assert not sqlite_lab.ingest(side_by_side.parent).refused
    sqlite_lab.fit()
    found = [(name, row["diameter_mm"], row["peak_load_N"]) for name, row in rows(sqlite_lab).items()]
    assert found == [(names[0], 12, peak(10_000)), (names[1], 16, peak(20_000))]
    assert not heard.about("same bytes")


def test_a_file_goes_in_whole_or_not_at_all(sqlite_lab, side_by_side):
    (side_by_side.parent / "specimens.csv").write_text("specimen,diameter [mm]\nleft,12\nright,-16\n")
    assert sqlite_lab.ingest(side_by_side.parent).refused
    assert rows(sqlite_lab) == {}


@pytest.fixture
def mixed(tmp_path):
    """One log in kN, and one with no units."""
    disp, load = bilinear(10_000)
    write_columns(tmp_path / "mixed" / "stated.csv", "Displacement (mm),Force (kN)", [disp, load / 1000])
    return write_columns(tmp_path / "mixed" / "bare.csv", "Displacement,Force", [disp, load]).parent


def test_the_remedy_for_one_log_among_others_works_as_written(sqlite_lab, mixed):
    (refusal,) = sqlite_lab.ingest(mixed).refused
    assert "in its sheet row, under load_unit, disp_unit" in refusal.detail
    (mixed / "specimens.csv").write_text("specimen,load_column,disp_column,load_unit,disp_unit\nbare,2,1,N,mm\n")
    assert not sqlite_lab.ingest(mixed).refused
    sqlite_lab.fit()
    assert [row["peak_load_N"] for row in rows(sqlite_lab).values()] == pytest.approx([peak(10_000)] * 2)


def test_options_for_one_log_spoil_no_other_and_are_remembered(lab, mixed, heard):
    lab.ingest(mixed)
    (refusal,) = lab.ingest(mixed, load_unit="N", disp_unit="mm").refused
    assert "stored in kN and mm, and stays so" in refusal.detail
    assert [outcome.status for outcome in lab.ingest(mixed).outcomes] == ["unchanged"] * 2
    assert heard.about("bare.csv", "read as before, with", "--load-unit N")
    write_columns(mixed / "bare.csv", "Displacement,Force", bilinear(11_000))
    assert "no unit" in lab.ingest(mixed).refused[0].detail


def test_a_row_that_fits_two_logs_is_no_specimen_of_its_own(sqlite_lab, tmp_path, heard):
    for folder, knee in (("first", 10_000), ("first/again", 11_000)):
        write_columns(tmp_path / folder / "J.csv", "Displacement (mm),Force (N)", bilinear(knee))
    (tmp_path / "first" / "specimens.csv").write_text("specimen,diameter_mm\nJ,12\n")
    assert not sqlite_lab.ingest(tmp_path / "first").refused
    assert heard.about("fits both") and set(rows(sqlite_lab)) == {"J", "again-J"}


@pytest.mark.parametrize(("file", "knee"), [("J.csv", 10_000), ("./J.csv", 10_000), ("again/J.csv", 11_000)])
def test_a_file_column_says_which_of_two_logs(sqlite_lab, tmp_path, file, knee):
    for folder, own in (("first", 10_000), ("first/May", 12_000), ("first/May/again", 11_000)):
        write_columns(tmp_path / folder / "J.csv", "Displacement (mm),Force (N)", bilinear(own))
    (tmp_path / "first" / "specimens.csv").write_text(f"specimen,diameter_mm,file\nJ,12,{file}\n")
    assert not sqlite_lab.ingest(tmp_path / "first").refused
    sqlite_lab.fit()
    assert [row["peak_load_N"] for row in rows(sqlite_lab, "diameter=12").values()] == pytest.approx([peak(knee)])
    assert len(rows(sqlite_lab)) == 3


def test_an_overruled_unit_is_flagged_for_review(sqlite_lab, mixed):
    sqlite_lab.ingest(mixed, load_unit="N", disp_unit="mm")
    sqlite_lab.fit()
    assert list(rows(sqlite_lab, "flags=unit_overruled", "needs_review=true")) == ["stated"]
