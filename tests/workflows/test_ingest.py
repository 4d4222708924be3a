import shutil
import zipfile

import pytest

from jointlab import UsageError
from tests.campaign import KNEES, SHEET, peak, rows, statuses, write_campaign, write_log


def test_logs_are_joined_to_their_rows(lab, campaign, heard):
    assert statuses(lab.ingest(campaign)) == dict.fromkeys(KNEES, "added")
    row = rows(lab)["B-1"]
    assert (row["campaign"], row["configuration"], row["diameter_mm"]) == ("timber", "B", 19.05)
    assert (row["e_over_d"], row["operator"], row["points"]) == (pytest.approx(4), "day shift", 601)
    assert lab.original("B-1") == ("B-1.csv", (campaign / "B-1.csv").read_bytes())
    assert lab.original("B-1", sheet=True).data == (campaign / "specimens.csv").read_bytes()


def test_the_same_folder_again_changes_nothing(lab, campaign, heard):
    lab.ingest(campaign)
    before = lab.show("A-1").stored
    assert statuses(lab.ingest(campaign)) == dict.fromkeys(KNEES, "unchanged")
    assert lab.show("A-1").stored == before
    assert heard.messages == []


def test_a_bad_file_is_named_and_the_others_go_on(lab, campaign):
    write_log(campaign / "A-2.csv", header="Displacement,Force")
    report = lab.ingest(campaign)
    (refusal,) = report.refused
    assert all(word in refusal.detail for word in ("A-2.csv", "line 1", "--load-unit"))
    assert set(rows(lab)) == {"A-1", "B-1", "B-2"}


def test_a_dry_run_stores_nothing_and_says_what_a_real_one_does(lab, campaign, tmp_path):
    assert statuses(lab.ingest(campaign, dry_run=True)) == dict.fromkeys(KNEES, "added")
    assert not (tmp_path / "store.db").exists()
    lab.ingest(campaign)
    (campaign / "specimens.csv").write_text(SHEET.replace("A-1,A,12.7", "A-1,A,12"))
    dry = lab.ingest(campaign, dry_run=True)
    assert rows(lab)["A-1"]["diameter_mm"] == 12.7
    assert dry.outcomes == lab.ingest(campaign).outcomes


def test_other_bytes_need_replace_which_keeps_the_old(lab, campaign):
    lab.ingest(campaign)
    old, old_hash = lab.original("A-1").data, rows(lab)["A-1"]["source_sha256"]
    write_log(campaign / "A-1.csv", 15_000)
    assert "--replace" in lab.ingest(campaign).refused[0].detail
    assert lab.original("A-1").data == old
    assert statuses(lab.ingest(campaign, replace=True))["A-1"] == "replaced"
    lab.fit()
    assert rows(lab)["A-1"]["peak_load_N"] == pytest.approx(peak(15_000))
    assert lab.original("A-1", sha256=old_hash[:8]).data == old


def test_a_corrected_unit_needs_replace(sqlite_lab, tmp_path):
    log = write_log(tmp_path / "logs" / "C.csv", header="Displacement,Force")
    sqlite_lab.ingest(log, load_unit="N", disp_unit="mm")
    assert "stored in N and mm" in sqlite_lab.ingest(log, load_unit="lbf", disp_unit="mm").refused[0].detail
    sqlite_lab.ingest(log, load_unit="lbf", disp_unit="mm", replace=True)
    sqlite_lab.fit()
    assert rows(sqlite_lab)["C"]["peak_load_N"] == pytest.approx(peak(10_000) * 4.44822, rel=1e-5)


def test_a_twin_is_named(lab, campaign, heard):
    lab.ingest(campaign)
    shutil.copy(campaign / "A-1.csv", campaign / "A-3.csv")
    lab.ingest(campaign)
    assert heard.about("A-3.csv", "same bytes", "timber/A-1")
    assert heard.about("1 log without a sheet row: A-3")


def test_a_corrected_sheet_says_what_changed(lab, campaign):
    lab.ingest(campaign)
    (campaign / "specimens.csv").write_text(SHEET.replace("A-2,A,12.7,0,38.1,night shift", "A-2,A,13,0,38.1,"))
    changed = [outcome for outcome in lab.ingest(sheet=campaign / "specimens.csv").outcomes if outcome.detail]
    assert [one.specimen for one in changed] == ["A-2"]
    assert set(changed[0].detail.split("; ")) == {"diameter_mm 12.7 → 13", "operator night shift → empty"}


def test_an_old_sheet_does_not_undo_an_edit_but_a_corrected_one_wins(sqlite_lab, campaign, heard):
    sqlite_lab.ingest(campaign)
    sqlite_lab.edit("A-1", {"diameter": 12, "specimen": "renamed"})
    assert "added" not in statuses(sqlite_lab.ingest(campaign)).values()
    assert rows(sqlite_lab)["renamed"]["diameter_mm"] == 12
    assert heard.about("diameter_mm was edited to 12", "12.7")
    (campaign / "specimens.csv").write_text(SHEET.replace("A-1,A,12.7", "A-1,A,12.5"))
    sqlite_lab.ingest(campaign)
    assert rows(sqlite_lab)["renamed"]["diameter_mm"] == 12.5


def test_rows_without_a_log(lab, campaign, heard):
    (campaign / "specimens.csv").write_text(
        "specimen,diameter [mm],peak_load [kN]\nA-1,12.7,15.4\nlost,12.7,20\nuntested,12.7,\n"
    )
    lab.ingest(campaign)
    lab.fit()
    found = rows(lab)
    assert (found["lost"]["peak_load_N"], found["lost"]["flags"]) == (20_000, ["reported"])
    assert (found["A-1"]["peak_load_N"], found["A-1"]["reported_peak_load_N"]) == (peak(10_000), 15_400)
    assert "untested" not in found
    assert heard.about("without a log", "lost") and heard.about("not stored", "untested")


def test_a_mistyped_row_is_pointed_to_its_log(sqlite_lab, campaign, heard):
    write_log(campaign / "glulam-12.csv", 9_000)
    (campaign / "specimens.csv").write_text(SHEET + "gulam-12,A,12.7,0,38.1,\n")
    sqlite_lab.ingest(campaign)
    assert heard.about('row "gulam-12"', 'log "glulam-12"')


def test_a_sheet_may_come_before_or_after_its_logs(sqlite_lab, tmp_path):
    sheet = tmp_path / "plan.csv"
    sheet.write_text("specimen,file,diameter [mm]\nfirst,,12\nSecond,run 2.csv,16\n")
    sqlite_lab.ingest(write_log(tmp_path / "run 2.csv", 9_000), campaign="c")
    sqlite_lab.ingest(sheet=sheet, campaign="c")
    assert rows(sqlite_lab)["first"]["flags"] == ["no_curve"]
    sqlite_lab.ingest(write_log(tmp_path / "FIRST.csv"), campaign="c")
    found = rows(sqlite_lab)
    assert {name: (row["diameter_mm"], row["file"]) for name, row in found.items()} == {
        "first": (12, "FIRST.csv"),
        "Second": (16, "run 2.csv"),
    }


@pytest.mark.parametrize("cells", ["-12.7,14", "12.7,12"])
def test_an_impossible_row_holds_back_its_log(sqlite_lab, campaign, cells):
    (campaign / "specimens.csv").write_text(f"specimen,diameter [mm],hole_diameter [mm]\nA-1,{cells}\nA-2,12.7,14\n")
    report = sqlite_lab.ingest(campaign)
    assert "line 2" in report.refused[0].detail
    assert set(rows(sqlite_lab)) == {"A-2", "B-1", "B-2"}


def test_set_wins_over_the_sheet_and_is_checked_against_it(sqlite_lab, campaign, heard):
    report = sqlite_lab.ingest(campaign, fields={"hole_diameter": "9/16 in", "load_angle": 45})
    assert len(report.refused) == 2
    assert {(row["hole_diameter_mm"], row["load_angle_deg"]) for row in rows(sqlite_lab).values()} == {(14.2875, 45)}
    assert heard.about("--set", "load_angle")


def test_a_second_folder_of_the_same_name_asks_for_a_campaign(lab, campaign, tmp_path):
    lab.ingest(campaign)
    other = write_campaign(tmp_path / "next year" / "timber")
    with pytest.raises(UsageError, match="--campaign"):
        lab.ingest(other)
    lab.ingest(other, campaign="timber-2")
    assert len(lab.query()) == 8
    with pytest.raises(UsageError, match="timber-2/A-1"):
        lab.show("A-1")


def test_a_sheet_saved_elsewhere_asks_which_campaign_it_corrects(sqlite_lab, campaign, tmp_path):
    sqlite_lab.ingest(campaign)
    with pytest.raises(UsageError, match='--campaign "timber"'):
        sqlite_lab.ingest(sheet=shutil.copy(campaign / "specimens.csv", tmp_path / "corrected.csv"))


def test_clashing_stems_take_their_subfolder_and_their_own_sheet(sqlite_lab, tmp_path):
    for folder, diameter in (("dry", 12), ("wet", 16)):
        write_log(tmp_path / "tests" / folder / "1.csv", diameter * 1000)
        (tmp_path / "tests" / folder / "specimens.csv").write_text(f"specimen,diameter [mm]\n1,{diameter}\n")
    sqlite_lab.ingest(tmp_path / "tests")
    assert {name: row["diameter_mm"] for name, row in rows(sqlite_lab).items()} == {"dry-1": 12, "wet-1": 16}


def test_a_later_clash_renames_and_does_not_double(sqlite_lab, tmp_path, heard):
    write_log(tmp_path / "tests" / "dry" / "1.csv")
    sqlite_lab.ingest(tmp_path / "tests")
    write_log(tmp_path / "tests" / "wet" / "1.csv", 9_000)
    (tmp_path / "tests" / "specimens.csv").write_text("specimen,diameter [mm]\nwet-1,16\n")
    sqlite_lab.ingest(tmp_path / "tests")
    assert set(rows(sqlite_lab)) == {"dry-1", "wet-1"}
    assert rows(sqlite_lab)["wet-1"]["diameter_mm"] == 16


def test_a_row_that_fits_two_logs_goes_to_neither(sqlite_lab, tmp_path, heard):
    write_log(tmp_path / "tests" / "dry" / "1.csv")
    write_log(tmp_path / "tests" / "wet" / "1.csv", 9_000)
    (tmp_path / "tests" / "specimens.csv").write_text("specimen,diameter [mm]\n1,12\n")
    sqlite_lab.ingest(tmp_path / "tests")
    assert {name: row["diameter_mm"] for name, row in rows(sqlite_lab).items()} == {"dry-1": None, "wet-1": None}
    assert heard.about("fits both")


def test_two_files_for_one_specimen(sqlite_lab, campaign):
    write_log(campaign / "A-1.txt", 9_000)
    (refusal,) = sqlite_lab.ingest(campaign, replace=True).refused
    assert "A-1.txt" in refusal.detail and "A-1.csv" in refusal.detail


def test_sheets_that_disagree_are_refused(sqlite_lab, campaign):
    (campaign / "more.csv").write_text("specimen,diameter [mm],width [mm]\nA-1,16,80\nA-2,12.7,90\n")
    (refusal,) = sqlite_lab.ingest(campaign).refused
    assert "diameter_mm" in refusal.detail
    found = rows(sqlite_lab)
    assert "A-1" not in found and (found["A-2"]["width_mm"], found["A-2"]["operator"]) == (90, "night shift")


def test_configurations_follow_the_defining_fields(sqlite_lab, campaign):
    (campaign / "specimens.csv").write_text(
        "specimen,diameter [mm],main_material,moisture_content [%]\n"
        "A-1,12.7,Larch,11\nA-2,0.5in,larch,13\nB-1,12.7,spruce,11\nB-2,16,spruce,11\n"
    )
    sqlite_lab.ingest(campaign)
    names = [row["configuration"] for row in rows(sqlite_lab).values()]
    assert names == ["d12.7_larch", "d12.7_larch", "d12.7_spruce", "d16_spruce"]


def test_only_a_large_spread_in_a_named_configuration_warns(lab, campaign, heard):
    (campaign / "specimens.csv").write_text(
        "specimen,configuration,main_thickness [mm]\nA-1,A,1.43\nA-2,A,1.44\nB-1,B,1.43\nB-2,B,2.56\n"
    )
    assert not lab.ingest(campaign).refused
    assert [message.split(":")[0] for message in heard.about("replicates differ")] == ["Configuration timber/B"]


def test_a_zip_is_a_folder(sqlite_lab, campaign, tmp_path):
    with zipfile.ZipFile(tmp_path / "glulam.zip", "w") as archive:
        for path in campaign.iterdir():
            archive.write(path, f"timber/{path.name}")
    sqlite_lab.ingest(tmp_path / "glulam.zip")
    assert {(row["campaign"], row["diameter_mm"]) for row in rows(sqlite_lab).values()} == {
        ("glulam", 12.7),
        ("glulam", 19.05),
    }


def test_names_give_fields_by_a_pattern(sqlite_lab, tmp_path, heard):
    write_log(tmp_path / "gfrp" / "S40E30-2.csv")
    write_log(tmp_path / "gfrp" / "trial.csv", 9_000)
    sqlite_lab.ingest(tmp_path / "gfrp", pattern="S{s_over_d/10}E{e_over_d/10}-{replicate}")
    assert list(rows(sqlite_lab, "s_over_d=4", "e_over_d=3", "replicate=2")) == ["S40E30-2"]
    assert heard.about("trial.csv", "--pattern")


def test_text_stays_text(lab, tmp_path):
    nasty = "x'); DROP TABLE specimens; -- 100% _Ü\\"
    lab.ingest(
        write_log(tmp_path / "a" / "1.csv"), campaign=nasty, fields={"notes": nasty, "stale": "own", "Prüfer": "Ä"}
    )
    (row,) = rows(lab, f"notes={nasty.lower()}", "prüfer=ä").values()
    assert (row["campaign"], row["notes"], row["sheet_stale"]) == (nasty, nasty, "own")
    assert not rows(lab, "notes=x%")


@pytest.mark.parametrize("typed", ["A-l", "A-01", "A-O1"])
def test_a_mistyped_name_with_a_result_makes_no_second_specimen(sqlite_lab, campaign, heard, typed):
    (campaign / "specimens.csv").write_text(f"specimen,peak_load [kN]\n{typed},15\nA-3,16\n")
    sqlite_lab.ingest(campaign)
    assert set(rows(sqlite_lab)) == {*KNEES, "A-3"}
    assert heard.about(f'"{typed}" for "A-1"')


def test_a_renamed_header_says_how_to_clear_what_it_left(sqlite_lab, campaign, heard):
    sheet = campaign / "specimens.csv"
    sheet.write_text("specimen,diamter [mm],s [mm]\nA-1,12,40\n")
    sqlite_lab.ingest(campaign)
    assert heard.about("without a diameter", "A-1")
    sheet.write_text("specimen,diameter [mm],pitch [mm]\nA-1,12,40\n")
    sqlite_lab.ingest(campaign)
    assert heard.about("--set diamter_mm=") and heard.about("--set side_distance_mm=")
    sqlite_lab.ingest(campaign, fields={"diamter_mm": "", "side_distance_mm": ""})
    row = rows(sqlite_lab)["A-1"]
    assert (row.get("diamter_mm"), row["side_distance_mm"], row["pitch_mm"]) == (None, None, 40)


def test_a_sheet_that_adds_columns_has_renamed_none(sqlite_lab, campaign, heard, tmp_path):
    sqlite_lab.ingest(campaign)
    (tmp_path / "more.csv").write_text("specimen,MC %\nA-1,11\n")
    sqlite_lab.ingest(sheet=tmp_path / "more.csv", campaign="timber")
    assert heard.messages == []


def test_what_was_refused_is_not_also_called_missing(sqlite_lab, campaign, heard):
    write_log(campaign / "A-2.csv", header="Displacement,Force")
    sqlite_lab.ingest(campaign, dry_run=True)
    (campaign / "specimens.csv").write_text("specimen,diameter [kN]\nA-1,12\n")
    sqlite_lab.ingest(campaign, dry_run=True)
    assert heard.about("unit like mm")
    assert not heard.about("without a log") and not heard.about("No specimen sheet")


def test_a_ratio_goes_with_the_cell_that_gave_it(sqlite_lab, tmp_path):
    sheet = tmp_path / "sheet.csv"
    for cells in (("7d", "7d", "7d"), ("", "60", "7d")):
        sheet.write_text("specimen,diameter_mm,end_distance_mm\nA,12,{}\nB,12,{}\nC,12,{}\n".format(*cells))
        assert not sqlite_lab.ingest(sheet=sheet).refused
    assert {name: row["e_over_d"] for name, row in rows(sqlite_lab).items()} == {"A": None, "B": 5, "C": 7}
