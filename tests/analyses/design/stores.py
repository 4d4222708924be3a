"""Stores for the design models' tests."""

from tests.conftest import ROOT

GFRP = ROOT / "sample_data" / "gfrp-tajeuna"
TIMBER = {
    "main_material": "larch",
    "side_material": "larch",
    "main_thickness": 10,
    "side_thickness": 100,
    "main_specific_gravity": 0.5,
    "side_specific_gravity": 0.5,
    "fastener": "bolt",
    "fasteners": 1,
    "shear_planes": 2,
    "fastener_yield_strength": 310,
}
SIMULATED = {
    "kind": "simulated",
    "diameter": 12.7,
    "main_thickness": 6.35,
    "main_material": "GFRP",
    "main_tensile_strength": 340,
    "main_shear_strength": 104.2,
}


def ingest_sheet(lab, folder, text, campaign="own", **fields):
    (path := folder / f"{campaign}.csv").write_text(text)
    report = lab.ingest(sheet=path, campaign=campaign, fields=fields)
    assert not report.refused
