"""The tables of Tajeuna et al. as specimens' fields, read from their folder."""

import csv

from jointlab.fields import SETTABLE

#: One test a material.
CALIBRATION = ("S20E30", "S27E33", "S27E33P43")
#: Their Table 2's first plate, in MPa.
GFRP = {
    "main_material": "GFRP",
    "main_modulus": 18_600,
    "main_transverse_modulus": 4030,
    "main_shear_modulus": 4800,
    "main_poisson_ratio": 0.33,
    "main_tensile_strength": 340,
    "main_transverse_strength": 88.4,
    "main_shear_strength": 104.2,
}
_HEADERS = ("EL [GPa]", "ET [GPa]", "G [GPa]", "nu_LT", "fuL [MPa]", "fuT [MPa]", "f_shear [MPa]")
#: The bolt and thickness of each plate's tests, by ET/EL. The paper gives no constants for 0.3, which is run as 0.2.
_TESTED_SIZES = {"0.2": (12.7, 6.35), "0.3": (12.7, 6.35), "0.7": (19.05, 9.53), "0.8": (19.05, 12.7)}


def _rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _ratio(text):
    """The paper prints thirds to one decimal."""
    return round(3 * float(text)) / 3 if text.endswith((".3", ".7")) else float(text)


def _joint(folder, table, name, row, diameter, thickness):
    plate = row["ET_over_EL"].replace("0.3", "0.2")
    (material,) = (one for one in _rows(folder / "materials.csv") if one["ET_over_EL"] == plate)
    constants = [float(material[header]) * (1000 if "GPa" in header else 1) for header in _HEADERS]
    return {
        "specimen": name,
        "table": table,
        "ET_over_EL": row["ET_over_EL"],
        **dict(zip(GFRP, ["GFRP", *constants], strict=True)),
        "diameter": float(diameter),
        "main_thickness": float(thickness),
        "rows": int(row["rows"]),
        "columns": int(row.get("columns", 1)),
        **{name: _ratio(text) for name, text in row.items() if name.endswith("_over_d") and text},
    }


def table_5(folder):
    """The 14 tests that the paper validates its model on. Its S30E20 is S20E30."""
    return [
        _joint(
            folder,
            5,
            row["configuration"].replace("S30E20", "S20E30"),
            row,
            row["diameter [mm]"],
            row["thickness [mm]"],
        )
        | {"peak_load": 1000 * float(row["test_load [kN]"]), "printed_mode": row["test_mode"]}
        | {"paper_load": 1000 * float(row["fe_load [kN]"]), "paper_mode": row["fe_mode"]}
        for row in _rows(folder / "validation.csv")
    ]


def table_6(folder):
    """The paper's 260 finite-element results."""
    return [
        _joint(folder, 6, f"six-{at}", row, *_TESTED_SIZES["0.2"])
        | {"paper_load": 1000 * float(row["peak_load [kN]"]), "printed_mode": row["failure_mode"][0].upper()}
        for at, row in enumerate(_rows(folder / "finite-element.csv"))
    ]


def table_7(folder):
    """44 tested failure modes."""
    return [
        _joint(folder, 7, f"seven-{at}", row, *_TESTED_SIZES[row["ET_over_EL"]]) | {"printed_mode": row["test_mode"]}
        for at, row in enumerate(_rows(folder / "modes.csv"))
    ]


def agrees(mode, case):
    """Where the paper prints two modes, as in C/S, either agrees."""
    return mode[0].upper() in case["printed_mode"]


def write_sheet(path, joints):
    """Numbers are in N, mm and MPa."""
    headers = {"specimen": "specimen", "peak_load": "peak_load_N"} | {
        name: one.column for name, one in SETTABLE.items()
    }
    names = [name for name in headers if any(name in joint for joint in joints)]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([map(headers.get, names), *(map(joint.get, names) for joint in joints)])
    return path
