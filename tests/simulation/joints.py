"""Generated specimens that solve in a fraction of a second: narrow plates with one bolt."""

from tests.simulation.tajeuna import GFRP, write_sheet

NARROW = GFRP | {"diameter": 12.7, "main_thickness": 6.35, "e_over_d": 3, "s_over_d": 1, "rows": 1}


def ingest(lab, folder, campaign="gfrp", **joints):
    """Each joint is `NARROW` with some changes."""
    sheet = write_sheet(folder / f"{campaign}.csv", [NARROW | own | {"specimen": name} for name, own in joints.items()])
    assert not lab.ingest(sheet=sheet, campaign=campaign).refused
