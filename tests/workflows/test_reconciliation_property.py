"""After any sequence of changes, the store is a fresh ingest of the folder plus the corrections that still apply,
or the difference was reported. JOINTLAB_EXAMPLES=500 searches longer."""

import os
import shutil
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from jointlab import Lab
from jointlab.store import specimens
from jointlab.workflows.ingest.report import IngestReport
from tests.campaign import Listener

NAMES = ["A1", "A2", "A3", "A4", "A5"]
names, which = st.sampled_from(NAMES), st.integers(0, 11)
diameters = st.sampled_from([10, 12, 16])


@dataclass
class Corrections:
    """What a person did to one test, which is known by the number of points in its log."""

    #: The edited diameter, and what the row said when it was edited.
    diameter: tuple | None = None
    overrides: set = field(default_factory=set)
    in_kn: bool = False
    removed: bool = False


@dataclass
class Log:
    test: int
    folder: str = ""
    has_units: bool = True


def contents(lab):
    """Each stored specimen, by its test's number."""
    if not lab.context.store.exists():
        return {}
    with lab.context.store.reading() as tx:
        stored = specimens.by_keys(tx, [key for _, _, key in specimens.names(tx)])
    counts = Counter(one.log.facts.points for one in stored)
    assert max(counts.values(), default=1) == 1, "a log is stored twice"
    return {one.log.facts.points: one for one in stored}


class SecondWeek(RuleBasedStateMachine):
    empty_store = None

    def __init__(self):
        super().__init__()
        self.home = Path(tempfile.mkdtemp())
        self.folder = self.next_folder = self.home / "week"
        self.logs, self.rows, self.corrections = {}, {}, {}
        self.tests, self.sheet_is_broken, self.campaign_column = 20, False, None
        self.heard = Listener()
        self.lab = self.new_lab("store.db", self.heard)

    def new_lab(self, name, observer):
        """From a copy of an empty store, since making one takes longer than all the rest."""
        if SecondWeek.empty_store is None:
            with Lab(self.home / "empty.db") as lab:
                lab.context.store.open(create=True)
            SecondWeek.empty_store = (self.home / "empty.db").read_bytes()
        (self.home / name).write_bytes(SecondWeek.empty_store)
        return Lab(self.home / name, author="tester", observer=observer)

    def teardown(self):
        try:
            if self.logs:
                self.sheet_is_broken = False
                self.run(replace=True, campaign=None)
        finally:
            self.lab.close()
            shutil.rmtree(self.home)

    def write_folder(self):
        shutil.rmtree(self.folder, ignore_errors=True)
        # Elsewhere, and with mostly new logs, it would be another folder.
        if 2 * len({log.test for log in self.logs.values()} & contents(self.lab).keys()) >= len(self.logs):
            self.folder = self.next_folder
        for name, log in self.logs.items():
            path = self.folder / log.folder / f"{name}.csv"
            path.parent.mkdir(parents=True, exist_ok=True)
            header = "Displacement (mm),Force (N)" if log.has_units else "Displacement,Force"
            path.write_text(header + "\n" + "".join(f"{at / 10},{min(at, 10) * 100}\n" for at in range(log.test)))
        column = f",{self.campaign_column}" if self.campaign_column else ""
        lines = [f"specimen,diameter [mm]{',campaign' if column else ''},notes"]
        lines += [f"{name},{diameter}{column}," for name, diameter in {"spare": 12, **self.rows}.items()]
        if self.sheet_is_broken:
            lines[1] += '"an open quote'
        (self.folder / "specimens.csv").write_text("\n".join([*lines, f"last,12{column},", ""]))

    def a_log(self, at):
        return sorted(self.logs)[at % len(self.logs)]

    def a_stored_test(self, at):
        stored = contents(self.lab)
        test = sorted(stored)[at % len(stored)]
        return stored[test], self.corrections.setdefault(test, Corrections())

    @initialize()
    def first_week(self):
        for name in NAMES[:3]:
            self.add_or_retest(name, 12, has_units=True)
        self.run(replace=False, campaign=None)

    @rule(name=names, diameter=diameters, has_units=st.sampled_from([True, True, True, False]))
    def add_or_retest(self, name, diameter, has_units):
        self.tests += 1
        self.logs[name], self.rows[name] = Log(self.tests, has_units=has_units), diameter

    @rule(at=which, new=names, with_row=st.booleans())
    def rename_or_swap(self, at, new, with_row):
        old = self.a_log(at)
        for kept in (self.logs, self.rows) if with_row else (self.logs,):
            swapped = {{old: new, new: old}.get(name, name): value for name, value in kept.items()}
            kept.clear()
            kept.update(swapped)

    @rule(at=which, new=names)
    def rename_over_another(self, at, new):
        self.logs[new] = self.logs.pop(self.a_log(at))

    @rule(at=which, folder=st.sampled_from(["", "may", "may/late"]))
    def move(self, at, folder):
        self.logs[self.a_log(at)].folder = folder

    @rule(name=st.sampled_from(["week", "week 2", "archive/week"]))
    def move_the_folder(self, name):
        self.next_folder = self.home / name

    @precondition(lambda self: len(self.logs) > 1)
    @rule(at=which)
    def delete_a_log(self, at):
        del self.logs[self.a_log(at)]

    @rule(name=names, diameter=st.none() | diameters | st.just(-1))
    def change_delete_or_spoil_a_row(self, name, diameter):
        self.rows = {other: value for other, value in (self.rows | {name: diameter}).items() if value is not None}

    @rule(name=st.sampled_from([None, "oak", "ash"]))
    def change_the_campaign_column(self, name):
        self.campaign_column = name

    @rule()
    def break_or_mend_the_sheet(self):
        self.sheet_is_broken = not self.sheet_is_broken

    @rule(at=which)
    def edit(self, at):
        stored, corrections = self.a_stored_test(at)
        self.lab.edit(stored.id, {"diameter": 13})
        corrections.diameter = 13, stored.description.sheet_values.get("diameter_mm")

    @rule(at=which)
    def override(self, at):
        stored, corrections = self.a_stored_test(at)
        self.lab.override(stored.id, exclude=True, reason="the gauge fell off")
        corrections.overrides.add("exclude")

    @rule(at=which)
    def reread(self, at):
        stored, corrections = self.a_stored_test(at)
        self.lab.reread(stored.id, load_unit="kN")
        corrections.in_kn = True

    @rule(at=which)
    def remove(self, at):
        stored, corrections = self.a_stored_test(at)
        self.lab.remove(stored.id)
        corrections.removed = True

    @rule(replace=st.booleans(), campaign=st.sampled_from([None, None, "glulam"]))
    def run(self, replace, campaign):
        self.write_folder()
        before = contents(self.lab)
        dry = self.lab.ingest(self.folder, replace=replace, campaign=campaign, dry_run=True)
        report = self.lab.ingest(self.folder, replace=replace, campaign=campaign)
        assert dry.outcomes == report.outcomes
        after = contents(self.lab)
        self.check_nothing_is_lost(before, after, report)
        again = self.lab.ingest(self.folder, replace=replace, campaign=campaign)
        assert {outcome.status for outcome in again.outcomes} <= {"unchanged", "refused"}
        with self.new_lab("fresh.db", Listener()) as lab:
            lab.ingest(self.folder, campaign=campaign)
            fresh = contents(lab)
        for each in (report, again):  # a difference is reported at each run
            self.compare(before, after, fresh, each, replace=replace)

    def check_nothing_is_lost(self, before, after, report):
        by_id = {one.id: one for one in after.values()}
        for test, old in before.items():
            new = by_id[old.id]
            assert test in [curve.facts.points for curve in new.curves]
            if test not in after and (lost := self.corrections.pop(test, None)):
                lines = [*report.warnings, *(outcome.detail for outcome in report.outcomes)]
                said = " ".join(line for line in lines if f"{new.description.name}.csv" in line)
                assert "exclude" in said or not lost.overrides
                assert "--load-unit kN" in said or not lost.in_kn
                assert "removed" in said or not lost.removed
                assert "diameter_mm" in said or not lost.diameter
            elif test in after and new.removed and not old.removed:
                assert any(new.description.name in line for line in report.warnings)
                self.corrections.setdefault(test, Corrections()).removed = True

    def compare(self, before, after, fresh, report: IngestReport, *, replace):
        refused = {Path(outcome.file).stem for outcome in report.refused}
        in_folder = {log.test: name for name, log in self.logs.items()}
        said = " ".join(report.warnings)
        has_units = all(log.has_units for log in self.logs.values())
        if replace and has_units and not self.sheet_is_broken and -1 not in self.rows.values():
            assert not refused
        for test in fresh.keys() - after.keys():
            assert in_folder[test] in refused
        for test, stored in after.items():
            own, described = self.corrections.get(test, Corrections()), stored.description
            assert {one.kind for one in stored.overrides} == own.overrides
            assert (stored.log.facts.load_unit, stored.removed) == ("kN" if own.in_kn else "N", own.removed)
            if test not in fresh or in_folder[test] in refused:
                # Neither its log nor its row goes in.
                assert stored.removed or described == before[test].description
                is_refused = in_folder.get(test, described.name) in refused
                assert is_refused or own.removed or own.overrides or stored.label in said
                continue
            expected = fresh[test].description
            assert described.name == expected.name
            assert described.campaign == expected.campaign or f'"{described.campaign}"' in said
            if own.removed:
                continue
            diameter = expected.fields.get("diameter")
            if own.diameter and diameter not in (None, own.diameter[1]):
                own.diameter = None  # the row has changed since
            if diameter is None and described.sheet_sha256:
                assert own.overrides or stored.label in said
            elif diameter is not None:
                assert described.fields["diameter"] == (13 if own.diameter else diameter)
            assert stored.log.facts.file_name == fresh[test].log.facts.file_name


TestSecondWeek = SecondWeek.TestCase
TestSecondWeek.settings = settings(
    max_examples=int(os.environ.get("JOINTLAB_EXAMPLES", "12")),
    stateful_step_count=25,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
