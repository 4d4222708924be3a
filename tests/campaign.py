"""Generated logs whose results are known in closed form."""

from dataclasses import replace

import numpy as np

from jointlab import analyses
from jointlab.fitting import task
from jointlab.observer import Observer

STIFFNESS, HARDENING, END_MM = 10_000.0, 500.0, 12.0
KNEES = {"A-1": 10_000.0, "A-2": 12_000.0, "B-1": 20_000.0, "B-2": 24_000.0}
SHEET = """specimen,configuration,diameter [mm],load_angle [deg],end_distance [mm],operator
A-1,A,12.7,0,38.1,day shift
A-2,A,12.7,0,38.1,night shift
B-1,B,19.05,90,76.2,day shift
B-2,B,19.05,90,76.2,day shift
"""


def bilinear(knee):
    disp = np.linspace(0, END_MM, 601)
    return disp, np.minimum(STIFFNESS * disp, knee + HARDENING * (disp - knee / STIFFNESS))


def offset_yield(knee, diameter, fraction=0.05):
    """Where the offset line meets the second branch."""
    return knee + HARDENING * STIFFNESS * fraction * diameter / (STIFFNESS - HARDENING)


def peak(knee):
    return knee + HARDENING * (END_MM - knee / STIFFNESS)


def write_log(path, knee=10_000.0, header="Displacement (mm),Force (N)"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(header + "\n" + "".join(f"{d:.4f},{p:.3f}\n" for d, p in zip(*bilinear(knee), strict=True)))
    return path


def write_campaign(folder):
    for name, knee in KNEES.items():
        write_log(folder / f"{name}.csv", knee)
    (folder / "specimens.csv").write_text(SHEET)
    return folder


def change_loads(monkeypatch, change):
    """As another algorithm would: every fit in this process sees `change(load)`."""
    real = task.reduce_in_stages
    monkeypatch.setattr(
        task, "reduce_in_stages", lambda record, *rest: real(replace(record, load=change(record.load)), *rest)
    )


def rows(lab, *filters, **options):
    """A query's rows by specimen."""
    return {row["specimen"]: row for row in analyses.list_specimens(lab.context, *filters, **options).table().rows}


def statuses(report):
    return {outcome.specimen: outcome.status for outcome in report.outcomes if outcome.status != "refused"}


class Listener(Observer):
    def __init__(self):
        self.messages = []

    def warn(self, message):
        self.messages.append(message)

    def refuse(self, error):
        self.messages.append(str(error))

    def about(self, *words):
        return [message for message in self.messages if all(word in message for word in words)]
