import pytest

from jointlab import analyses
from jointlab.reading import Limits
from jointlab.service.drafts import Draft
from jointlab.service.job_queue import UPLOADS
from jointlab.service.uploading import UploadOptions
from tests.campaign import offset_yield, write_log

SHEETS = {
    "by name": ("specimen,diameter [mm]\nrun1,12.7\nrun2,19.05\n", "uploads", ("run1", "run2")),
    "by file": ("specimen,file,diameter [mm]\nS1,run1.csv,12.7\nS2,run2.csv,19.05\n", "uploads", ("S1", "S2")),
    "own campaign": ("campaign,specimen,diameter [mm]\noak,run1,12.7\noak,run2,19.05\n", "oak", ("run1", "run2")),
    "both": (
        "campaign,specimen,file,diameter [mm]\noak,S1,run1.csv,12.7\noak,S2,run2.csv,19.05\n",
        "oak",
        ("S1", "S2"),
    ),
}


def upload_in_turn(lab, folder, kind, order):
    """Each word of `order` is an upload: s is the sheet, and 1 and 2 are the logs."""
    sheet, campaign, names = SHEETS[kind]
    lab.service.open()
    for parts in order.split():
        draft = Draft.new(folder)
        for part in parts:
            if part == "s":
                (draft.files / "specimens.csv").write_text(sheet)
            else:
                write_log(draft.files / f"run{part}.csv", 10_000.0 * int(part))
        lab.service.jobs.upload(draft, UploadOptions(), Limits())
        lab.service.runner(own_process=False).run_next(UPLOADS)
    found = {
        (row["campaign"], row["specimen"]): row["yield_load_N"]
        for row in analyses.list_specimens(lab.context).table().rows
    }
    expected = {(campaign, names[0]): offset_yield(10_000, 12.7), (campaign, names[1]): offset_yield(20_000, 19.05)}
    return found, pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("order", ["s 1 2", "12 s", "s1 2", "1 s2"])
@pytest.mark.parametrize("kind", SHEETS)
def test_a_sheet_and_its_logs_may_come_in_any_order(sqlite_lab, tmp_path, kind, order):
    found, expected = upload_in_turn(sqlite_lab, tmp_path, kind, order)
    assert found == expected


def test_a_sheet_between_its_logs_on_each_database(lab, tmp_path):
    found, expected = upload_in_turn(lab, tmp_path, "both", "1 s 2")
    assert found == expected
