"""Exported tables that come back as sheets, and photos among the logs."""

import csv
import io
import shutil

import openpyxl
import pytest

from jointlab import Lab, analyses
from jointlab.tables import encode_table
from tests.campaign import rows, statuses, write_campaign, write_log

JPEG = b"\xff\xd8\xff generated "


@pytest.fixture
def fitted(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign, fields={"tested_on": "2024-03-01", "slot": "1 in", "run": "1-11", "notes": "=cold"})
    sqlite_lab.edit("A-1", {"specimen": "007", "configuration": None, "main_thickness": 100 / 3})
    sqlite_lab.fit()
    return sqlite_lab


def export(lab, path, units="N", columns=None):
    table = analyses.list_specimens(lab.context, columns=columns).table(units)
    path.write_bytes(encode_table(table, path.suffix[1:]))
    return path


def edit_csv(path, edits, rewrite=str, delimiter=","):
    """`edits` maps (row, column) to a text."""
    table = list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))
    table = [{column: rewrite(text) for column, text in row.items()} for row in table]
    for (row, column), text in edits.items():
        table[row][column] = text
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list({name: 0 for row in table for name in row}), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(table[::-1])
    return path


def as_german_excel_saves(text):
    rewritten = {"007": "7", "1-11": "01. Nov", "2024-03-01": "01.03.2024", "true": "WAHR", "false": "FALSCH"}
    try:
        return rewritten.get(text) or f"{round(float(text), 9):.10g}".replace(".", ",")
    except ValueError:
        return text


def details(report):
    return {outcome.specimen: outcome.detail for outcome in report.outcomes}


@pytest.mark.parametrize("units", ["N", "us"])
def test_only_edited_cells_change_whatever_the_spreadsheet_rewrote(fitted, tmp_path, units):
    before, diameter = rows(fitted), {"N": ("diameter_mm", "15,875"), "us": ("diameter_in", "0,625")}[units]
    edits = {(0, diameter[0]): diameter[1], (1, "operator"): "", (2, "batch"): "oak", (3, "needs_review"): "WAHR"}
    path = edit_csv(export(fitted, tmp_path / "table.csv", units), edits, as_german_excel_saves, ";")
    expected = {"007": "diameter_mm 12.7 → 15.875", "A-2": "operator night shift → empty", "B-1": "batch empty → oak"}

    assert details(fitted.ingest(sheet=path, dry_run=True)) == expected and rows(fitted) == before
    assert details(fitted.ingest(path)) == expected
    assert set(rows(fitted)["B-2"]) - set(before["B-2"]) == {"batch"}
    assert set(statuses(fitted.ingest(sheet=path)).values()) == {"unchanged"}


def test_either_worksheet_of_a_workbook_may_be_edited(fitted, tmp_path):
    book = openpyxl.load_workbook(path := export(fitted, tmp_path / "table.xlsx"))
    for sheet, row, header, value in (("Table", 3, "Diameter (mm)", 16), ("Data", 4, "slot_mm", 30)):
        book[sheet].cell(row, [cell.value for cell in book[sheet][1]].index(header) + 1, value)
    book.save(path)
    assert details(fitted.ingest(path)) == {"A-2": "diameter_mm 12.7 → 16", "B-1": "slot_mm 25.4 → 30"}
    assert set(statuses(fitted.ingest(path, replace=True)).values()) == {"unchanged"}


def test_an_old_export_does_not_undo_a_later_change(fitted, tmp_path, heard):
    path = edit_csv(export(fitted, tmp_path / "table.csv", "us"), {(2, "notes"): "mine"})
    fitted.edit("B-1", {"diameter": 20, "moisture_content": 12})
    assert details(fitted.ingest(sheet=path)) == {"B-1": "notes =cold → mine"}
    assert heard.about("diameter_mm stays 20", "--replace")
    fitted.ingest(sheet=path, replace=True)
    assert rows(fitted)["B-1"]["diameter_mm"] == pytest.approx(19.05)


def test_a_bad_row_is_refused_alone(fitted, tmp_path):
    edits = {
        (0, "diameter_mm"): "l2.7",
        (1, "specimen"): "B-1",
        (1, "notes"): "x",
        (2, "notes"): "kept",
        (3, "id"): "99",
    }
    report = fitted.ingest(sheet=edit_csv(export(fitted, tmp_path / "table.csv"), edits))
    assert statuses(report) == {"B-1": "updated"}
    causes = ("is not a number", "the row has another specimen", "no stored specimen has this row's id")
    assert [cause in one.detail and "row" in one.detail for cause, one in zip(causes, report.refused, strict=True)] == [
        True
    ] * 3


def test_for_another_store_an_export_is_a_sheet_without_its_computed_columns(fitted, campaign, tmp_path):
    (campaign / "specimens.csv").unlink()
    with Lab(tmp_path / "other.db") as other:
        assert not other.ingest(campaign, sheet=export(fitted, tmp_path / "table.csv")).refused
        other.fit()
        assert set(rows(other)["B-1"]) == set(rows(fitted)["B-1"])
        assert rows(other)["B-1"]["yield_load_N"] == rows(fitted)["B-1"]["yield_load_N"]


def test_logs_without_a_diameter_get_a_sheet_with_their_names(cli, campaign):
    (campaign / "specimens.csv").unlink()
    assert "--where diameter=null" in cli("run", campaign).stderr
    cli("template missing.xlsx --where diameter=null")
    book = openpyxl.load_workbook("missing.xlsx")
    assert [cell.value for cell in book.active["C"]] == ["specimen", "A-1", "A-2", "B-1", "B-2"]
    book.active["D2"] = '1/2"'
    book.save("missing.xlsx")
    assert "A-1: diameter_mm empty → 12.7" in cli("ingest --sheet missing.xlsx").stderr


def photos(lab, name):
    return [photo.name for photo in lab.show(name).photos]


@pytest.mark.parametrize("zipped", [False, True])
def test_photos_named_after_a_specimen_are_attached(sqlite_lab, campaign, heard, zipped):
    write_log(campaign / "A-10.csv", 9000)
    (campaign / "photos").mkdir()
    for name in ("A-1.JPG", "A-1_2.jpg", "photos/a1-side.jpg", "A-10_failure.jpg", "A-1-2.jpg", "rig.jpg", "._A-1.jpg"):
        (campaign / name).write_bytes(JPEG + name.encode())
    (campaign / "B-1.png").write_text("<html>")
    given = shutil.make_archive(campaign, "zip", campaign) if zipped else campaign
    assert "photo A-10_failure.jpg" in details(sqlite_lab.ingest(given, dry_run=True))["A-10"]
    assert not sqlite_lab.ingest(given).refused
    assert sorted(photos(sqlite_lab, "A-1")) == ["A-1.JPG", "A-1_2.jpg", "a1-side.jpg"]
    assert (photos(sqlite_lab, "A-10"), photos(sqlite_lab, "B-1")) == (["A-10_failure.jpg"], [])
    assert heard.about("A-1-2.jpg", "rig.jpg") and heard.about("B-1.png", "not a photo")
    sqlite_lab.detach("A-1", "A-1.JPG")
    assert set(statuses(sqlite_lab.ingest(given)).values()) == {"unchanged"}


def test_a_photo_goes_to_the_specimen_beside_it_or_to_none(sqlite_lab, tmp_path, heard):
    for name in ("dry", "wet"):
        write_campaign(tmp_path / name)
    (tmp_path / "wet" / "A-1.jpg").write_bytes(JPEG)
    sqlite_lab.ingest(tmp_path / "dry", tmp_path / "wet")
    assert (photos(sqlite_lab, "dry/A-1"), photos(sqlite_lab, "wet/A-1")) == ([], ["A-1.jpg"])
    (later := tmp_path / "B-1_later.jpg").write_bytes(JPEG)
    assert sqlite_lab.ingest(later).refused and heard.about("dry/B-1, wet/B-1")
    assert statuses(sqlite_lab.ingest(later, campaign="dry")) == {"B-1": "updated"}


def test_a_title_above_the_header_and_retyped_headers_change_nothing(fitted, tmp_path):
    header, body = edit_csv(export(fitted, tmp_path / "table.csv"), {(3, "notes"): "mine"}).read_text().split("\n", 1)
    (tmp_path / "table.csv").write_text(f"Our tests\n\n{header.upper().replace('_', ' ').replace(',', ', ')}\n{body}")
    assert details(fitted.ingest(sheet=tmp_path / "table.csv")) == {"B-2": "notes =cold → mine"}
