"""A folder that changes between runs."""

import gzip
import shutil
import sqlite3
from contextlib import closing

import pytest

from jointlab import Lab, UsageError, analyses
from jointlab.tables import encode_table
from tests.campaign import KNEES, SHEET, STIFFNESS, bilinear, peak, rows, statuses, write_campaign, write_log
from tests.store.test_formats import KEPT
from tests.workflows.test_ingest_channels import write_columns

RESULTS = "specimen,diameter [mm],Fmax [kN]\nA1,12,20\nA2,12,20\nA3,12,30\n"


@pytest.fixture
def week(sqlite_lab, campaign):
    sqlite_lab.ingest(campaign)
    return sqlite_lab


def peaks(lab):
    lab.fit()
    return {name: pytest.approx(row["peak_load_N"]) for name, row in rows(lab).items()}


def labels(lab):
    return sorted(f"{row['campaign']}/{row['specimen']}" for row in analyses.list_specimens(lab.context).table().rows)


def in_campaign(name):
    return [f"{name}/{specimen}" for specimen in KNEES]


def with_column(header, cell):
    first, *others = SHEET.splitlines()
    return "\n".join([f"{first},{header}", *(f"{line},{cell}" for line in others), ""])


@pytest.mark.parametrize("repeated", ["nothing", "option", "row"])
def test_replacing_one_log_keeps_the_reread_of_another(sqlite_lab, campaign, repeated):
    options = {"load_unit": "N"} if repeated == "option" else {}
    if repeated == "row":
        (campaign / "specimens.csv").write_text(with_column("load_unit", "N"))
    sqlite_lab.ingest(campaign, **options)
    sqlite_lab.reread("A-1", load_unit="daN")
    write_log(campaign / "A-2.csv", 15_000)
    assert statuses(sqlite_lab.ingest(campaign, replace=True, **options))["A-1"] == "unchanged"
    assert [peaks(sqlite_lab)[name] for name in ("A-1", "A-2")] == [10 * peak(10_000), peak(15_000)]


def test_a_log_that_is_named_alone_is_read_afresh(week, campaign, heard):
    week.reread("A-1", load_unit="daN")
    week.ingest(campaign / "A-1.csv", replace=True)
    assert peaks(week)["A-1"] == peak(10_000) and heard.about("--load-unit daN", "set aside")


def test_a_reread_of_one_curve_in_a_file_leaves_the_others(sqlite_lab, tmp_path):
    header = "left,,right,\nStroke,Force,Stroke,Force\nmm,N,mm,N"
    folder = write_columns(tmp_path / "rig" / "both.csv", header, [*bilinear(10_000), *bilinear(20_000)]).parent
    sqlite_lab.ingest(folder)
    sqlite_lab.reread("both-right", load_unit="daN")
    assert not sqlite_lab.ingest(folder, replace=True).refused
    assert peaks(sqlite_lab) == {"both-left": peak(10_000), "both-right": 10 * peak(20_000)}


def test_a_retest_sets_each_correction_aside_by_name(lab, campaign, heard):
    lab.ingest(campaign)
    lab.reread("A-2", load_unit="daN")
    lab.edit("A-2", {"diameter": 13, "notes": "split"})
    lab.override("A-2", exclude=True, trim=(0, 5), reason="gauge fell off")
    lab.remove("B-1")
    write_log(campaign / "A-2.csv", 15_000)
    write_log(campaign / "B-1.csv", 21_000)
    lab.ingest(campaign, replace=True)
    assert [peaks(lab)[name] for name in ("A-2", "B-1")] == [peak(15_000), peak(21_000)]
    assert [rows(lab)["A-2"][column] for column in ("diameter_mm", "overrides", "excluded")] == [12.7, None, False]
    for words in ("exclude override (gauge fell off)", "trim override", "--load-unit daN", "edited to 13"):
        assert heard.about("A-2.csv", words, "set aside")
    assert heard.about("A-2.csv", "keeps", "notes split") and heard.about("B-1.csv", "is back")


def test_a_log_that_is_only_saved_again_keeps_its_overrides(week, campaign):
    week.override("A-1", exclude=True, reason="a knot")
    (campaign / "A-1.csv").write_bytes((campaign / "A-1.csv").read_bytes().replace(b"\n", b"\r\n"))
    week.ingest(campaign, replace=True)
    assert rows(week)["A-1"]["excluded"]


@pytest.mark.parametrize("log", ["no unit", "not replacing", "deleted", "empty"])
def test_a_row_waits_for_its_log(week, campaign, log):
    write_log(campaign / "A-2.csv", 15_000, *(["Displacement,Force"] if log == "no unit" else []))
    if log == "deleted":
        (campaign / "A-2.csv").unlink()
    if log == "empty":
        (campaign / "A-2.csv").write_text("")
    (campaign / "specimens.csv").write_text(SHEET.replace("A-2,A,12.7", "A-2,A,20"))
    report = week.ingest(campaign)
    assert rows(week)["A-2"]["diameter_mm"] == 12.7
    assert "A-2.csv" in str(report.refused) or any("held back" in line and "A-2" in line for line in report.warnings)


def test_what_has_left_is_reported_at_each_run_until_it_is_removed(lab, campaign):
    lab.ingest(campaign)
    (campaign / "A-1.csv").unlink()
    (campaign / "specimens.csv").write_text(SHEET.replace("B-2,B,19.05,90,76.2,day shift\n", ""))
    for _ in range(2):
        without_log, without_row = (line for line in lab.ingest(campaign).warnings if "no longer" in line)
        assert "whose log" in without_log and "jointlab remove timber/A-1" in without_log
        assert "whose row" in without_row and "jointlab remove timber/B-2" in without_row
    assert set(rows(lab)) == set(KNEES)
    assert not [line for line in lab.ingest(campaign / "A-2.csv").warnings if "no longer" in line]
    lab.remove("A-1")
    lab.remove("B-2")
    assert not [line for line in lab.ingest(campaign).warnings if "no longer" in line]


def test_a_mistyped_row_of_results_is_reported_once_it_is_corrected(sqlite_lab, tmp_path):
    (folder := tmp_path / "d").mkdir()
    (folder / "specimens.csv").write_text(RESULTS.replace("A3", "A33"))
    sqlite_lab.ingest(folder)
    (folder / "specimens.csv").write_text(RESULTS)
    for _ in range(2):
        (warning,) = sqlite_lab.ingest(folder).warnings
        assert "no longer in its sheet" in warning and "jointlab remove d/A33" in warning


def test_a_column_that_has_left_the_sheet_is_reported(week, campaign):
    (campaign / "specimens.csv").write_text("\n".join(line.rpartition(",")[0] for line in SHEET.splitlines()))
    assert "--set operator=" in week.ingest(campaign).warnings[0]
    week.ingest(campaign, fields={"operator": ""})
    assert not week.ingest(campaign).warnings


@pytest.mark.parametrize("fault", ["an open quote", "locked"])
def test_a_refused_sheet_holds_back_its_logs(sqlite_lab, campaign, heard, monkeypatch, fault):
    (campaign / "specimens.csv").unlink()
    (sheet := campaign / "plan.csv").write_text(with_column("campaign", "glulam"))
    sqlite_lab.ingest(campaign)
    write_log(campaign / "C-1.csv", 9_000)
    with monkeypatch.context() as patch:
        if fault == "locked":
            read = type(sheet).read_bytes
            patch.setattr(type(sheet), "read_bytes", lambda path: read(path.parent if path == sheet else path))
        else:
            sheet.write_text(with_column("campaign", "glulam").replace("night", '"night'))
        assert statuses(sqlite_lab.ingest(campaign)) == {}
    assert len(heard.about("held back", "plan.csv")) == 1 and labels(sqlite_lab) == in_campaign("glulam")
    sheet.write_text(with_column("campaign", "glulam"))
    sqlite_lab.ingest(campaign)
    assert labels(sqlite_lab) == [*in_campaign("glulam"), "glulam/C-1"]


@pytest.mark.parametrize("logs", [True, False], ids=["logs", "results alone"])
def test_no_change_of_campaign_or_folder_stores_a_test_twice(lab, campaign, heard, logs):
    names = list(KNEES)
    sheet = SHEET
    if not logs:
        names, sheet = ["A1", "A2", "A3"], RESULTS
        shutil.rmtree(campaign)
        campaign.mkdir()
        (campaign / "specimens.csv").write_text(sheet)

    def campaigns(folder, **options):
        assert not lab.ingest(folder, **options).refused
        assert [label.split("/")[1] for label in sorted(labels(lab), key=lambda one: one.split("/")[1])] == names
        return {label.split("/")[0] for label in labels(lab)}

    assert campaigns(campaign) == {"timber"}
    assert campaigns(campaign, campaign="oak") == {"oak"}
    assert campaigns(campaign) == {"oak"} and heard.about('stay in the campaign "oak"')
    renamed = campaign.rename(campaign.with_name("timber 2024"))
    assert campaigns(renamed) == {"oak"}
    lab.edit(names[0], {"campaign": "trials"})
    assert campaigns(renamed) == {"oak", "trials"}
    (renamed / "specimens.csv").write_text(sheet.replace("\n", ",ash\n").replace(",ash", ",campaign", 1))
    assert campaigns(renamed) == {"ash"}


def test_a_folder_that_moves_takes_along_what_is_missing_from_it(week, campaign, tmp_path):
    (campaign / "A-1.csv").unlink()
    write_log(campaign / "A-2.csv", 15_000)
    (tmp_path / "archive").mkdir()
    moved = campaign.rename(tmp_path / "archive" / "timber")
    assert statuses(week.ingest(moved, replace=True))["A-2"] == "replaced"
    assert any("jointlab remove timber/A-1" in line for line in week.ingest(moved).warnings)


def test_a_copy_is_stored_only_when_asked_for(week, campaign, tmp_path, heard):
    shutil.copy(campaign / "A-1.csv", campaign / "A-1 - Copy.csv")
    shutil.copytree(campaign, tmp_path / "backup")
    shutil.copytree(tmp_path / "backup", campaign / "backup")
    assert not week.ingest(campaign).refused
    assert labels(week) == in_campaign("timber") and heard.about("A-1 - Copy.csv", "not stored")
    for _ in range(2):
        assert any("Is it a copy?" in line for line in week.ingest(tmp_path / "backup").warnings)
    assert labels(week) == in_campaign("backup") + in_campaign("timber")


@pytest.mark.parametrize("old_file", ["renamed", "renamed, with no edit", "gone"])
def test_a_retest_takes_the_name_that_the_first_test_gave_up(week, campaign, old_file):
    first = rows(week)["A-1"]["id"]
    if "no edit" not in old_file:
        week.edit("A-1", {"specimen": "A-1-first"})
    if old_file != "gone":
        (campaign / "A-1.csv").rename(campaign / "A-1-first.csv")
        (campaign / "specimens.csv").write_text(SHEET + "A-1-first,A,12.7,0,38.1,\n")
    write_log(campaign / "A-1.csv", 15_000)
    assert statuses(week.ingest(campaign))["A-1"] == "added"
    assert [peaks(week)[name] for name in ("A-1-first", "A-1")] == [peak(10_000), peak(15_000)]
    assert rows(week)["A-1-first"]["id"] == first


@pytest.mark.parametrize("batch", [1, 100])
def test_mislabelled_logs_swap_names_and_keep_their_corrections(lab, campaign, monkeypatch, batch):
    monkeypatch.setattr("jointlab.workflows.ingest.read_task.BATCH_FILES", batch)
    lab.ingest(campaign)
    lab.override("A-1", exclude=True, reason="a knot")
    write_log(campaign / "A-1.csv", KNEES["B-1"])
    write_log(campaign / "B-1.csv", KNEES["A-1"])
    assert not lab.ingest(campaign).refused
    assert [peaks(lab)[name] for name in ("A-1", "B-1")] == [peak(20_000), peak(10_000)]
    assert [(rows(lab)[name]["diameter_mm"], rows(lab)[name]["excluded"]) for name in ("A-1", "B-1")] == [
        (12.7, False),
        (19.05, True),
    ]


def test_a_stored_retest_that_is_renamed_over_the_first_test(week, campaign):
    retest = write_log(campaign / "A-1 again.csv", 15_000)
    week.ingest(campaign)
    retest.replace(campaign / "A-1.csv")
    assert "--replace" in week.ingest(campaign).refused[0].detail
    week.ingest(campaign, replace=True)
    assert labels(week) == in_campaign("timber") and peaks(week)["A-1"] == peak(15_000)
    (earlier,) = rows(week, removed=True)
    assert week.original(earlier).data == write_log(retest, 10_000).read_bytes()


def test_a_log_without_its_sheet_keeps_the_name_that_its_row_gave(sqlite_lab, tmp_path):
    log = write_log(tmp_path / "d" / "run 7.csv")
    (log.parent / "specimens.csv").write_text("specimen,file,diameter [mm]\nS1,run 7.csv,12\n")
    sqlite_lab.ingest(log.parent)
    assert statuses(sqlite_lab.ingest(log)) == {"S1": "unchanged"}


def test_another_folder_of_the_same_name_is_not_taken_for_a_moved_one(week, campaign, tmp_path):
    shutil.rmtree(campaign)
    with pytest.raises(UsageError, match="--campaign"):
        week.ingest(write_log(tmp_path / "next year" / "timber" / "A-1.csv", 9_000).parent)


@pytest.mark.parametrize("format", ["csv", "json", "xlsx", "parquet"])
def test_our_own_exports_are_passed_over(week, campaign, heard, format):
    week.fit()
    week.publish(campaign / "datasets")
    tables = {"results": analyses.list_specimens(week.context), "summary": analyses.summarise(week.context)}
    for name, found in tables.items():
        (campaign / f"{name}.{format}").write_bytes(encode_table(found.table(), format))
    report = week.ingest(campaign)
    assert statuses(report) == dict.fromkeys(KNEES, "unchanged") and not report.refused
    assert heard.about("2 tables that jointlab wrote", f"results.{format}")


@pytest.mark.parametrize("named", ["S{0}/specimen.dat", "specimen.dat", "C:\\rig\\S{0}\\specimen.dat"])
def test_logs_that_share_one_file_name_each_find_their_row(sqlite_lab, tmp_path, named):
    for at in range(1, 4):
        write_log(tmp_path / "d" / f"S{at}" / "specimen.dat", 10_000 * at)
    lines = [f"S{at},{named.format(at)},12\n" for at in range(1, 4)]
    (tmp_path / "d" / "specimens.csv").write_text("specimen,file,diameter [mm]\n" + "".join(lines))
    assert not sqlite_lab.ingest(tmp_path / "d").warnings
    assert peaks(sqlite_lab) == {f"S{at}": peak(10_000 * at) for at in range(1, 4)}


@pytest.fixture
def two_loggers(tmp_path):
    disp, load = bilinear(10_000)
    write_columns(tmp_path / "rig" / "J.csv", "Time (s),Force (N)", [10 * disp, load])
    write_columns(tmp_path / "rig" / "J gauge.csv", "Time (s),LVDT (mm)", [10 * disp[::2], disp[::2]])
    (tmp_path / "rig" / "specimens.csv").write_text("specimen,diameter [mm],second_file\nJ,12,J gauge.csv\n")
    return tmp_path / "rig"


def test_two_logs_of_one_test_are_one_specimen_and_a_change_to_either_is_a_retest(sqlite_lab, two_loggers):
    report = sqlite_lab.ingest(two_loggers)
    assert statuses(report) == {"J": "added"} and not report.refused
    assert statuses(sqlite_lab.ingest(two_loggers)) == {"J": "unchanged"}
    sqlite_lab.fit()
    assert rows(sqlite_lab)["J"]["stiffness_N_per_mm"] == pytest.approx(STIFFNESS, rel=1e-3)
    name, data = sqlite_lab.original("J")
    (kept := two_loggers.parent / name).write_bytes(data)
    shutil.unpack_archive(kept, two_loggers.parent / "kept")
    originals = {path.read_bytes() for path in (two_loggers.parent / "kept").rglob("*") if path.is_file()}
    assert {path.read_bytes() for path in two_loggers.glob("J*")} <= originals
    disp, _ = bilinear(10_000)
    write_columns(two_loggers / "J gauge.csv", "Time (s),LVDT (mm)", [10 * disp, disp / 2])
    assert "--replace" in sqlite_lab.ingest(two_loggers).refused[0].detail
    sqlite_lab.ingest(two_loggers, replace=True)
    sqlite_lab.fit()
    assert rows(sqlite_lab)["J"]["stiffness_N_per_mm"] == pytest.approx(2 * STIFFNESS, rel=1e-3)


@pytest.mark.parametrize(("missing", "words"), [("J gauge.csv", "is not among the logs"), ("J.csv", "no log to join")])
def test_neither_of_two_logs_goes_in_alone(sqlite_lab, two_loggers, missing, words):
    (two_loggers / missing).unlink()
    report = sqlite_lab.ingest(two_loggers)
    assert statuses(report) == {} and [words in refusal.detail for refusal in report.refused] == [True]


@pytest.mark.parametrize("folder_is_known", [True, False])
def test_a_store_of_format_0001_is_reconciled(tmp_path, folder_is_known):
    """In it, A-1 was replaced by a retest, A-2 is trimmed and B-2 is removed."""
    folder = write_campaign(tmp_path / "timber")
    write_log(folder / "A-1.csv", 11_000)
    (store := tmp_path / "old.db").write_bytes(gzip.decompress((KEPT / "0001.db.gz").read_bytes()))
    with closing(sqlite3.connect(store)) as old, old:
        known = f'["{tmp_path.resolve() / "as it was called"}"]' if folder_is_known else "[]"
        old.execute("UPDATE campaigns SET folders = ? WHERE name = 'timber'", [known])
    (folder / "A-2.csv").rename(folder / "A-3.csv")
    (folder / "B-1.csv").unlink()
    with Lab(store) as lab:
        report = lab.ingest(folder)
        assert statuses(report) | {"B-1": "unchanged"} == {
            "B-1": "unchanged",
            "A-1": "unchanged",
            "A-3": "updated",
            "B-2": "unchanged",
        }
        assert "trim" in rows(lab)["A-3"]["overrides"]
        assert any("remove timber/B-1" in line for line in lab.ingest(folder).warnings) == folder_is_known


def test_a_new_log_joins_the_campaign_of_most_of_its_folder_but_not_of_a_neighbour(sqlite_lab, campaign, tmp_path):
    sqlite_lab.ingest(campaign, campaign="oak")
    sqlite_lab.ingest(campaign / "A-1.csv", campaign="trials")
    write_log(campaign / "may" / "C-1.csv", 9_000)
    write_log(tmp_path / "steel" / "D-1.csv", 8_000)
    sqlite_lab.ingest(tmp_path)
    assert [rows(sqlite_lab)[name]["campaign"] for name in ("A-1", "C-1", "D-1")] == ["trials", "oak", tmp_path.name]


def test_the_advice_to_remove_names_the_specimen_as_it_is_called_now(week, campaign):
    (campaign / "A-1.csv").rename(campaign / "A-1-first.csv")
    write_log(campaign / "A-1.csv", 15_000)
    assert week.ingest(campaign).warnings[0].endswith("jointlab remove timber/A-1-first")
