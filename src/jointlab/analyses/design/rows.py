"""The comparisons as rows: of a specimen and model, of each mode, and of each manual's minimum geometry."""

from collections.abc import Iterable, Sequence

from jointlab.analyses.design.comparer import Compared
from jointlab.errors import InputError
from jointlab.fields import CAMPAIGN, CONFIGURATION, SETTABLE, SPECIMEN
from jointlab.models.design import MODELS, Joint
from jointlab.models.design.asce_frp import spacings_of
from jointlab.models.design.frp_geometry import MANUALS, Spacings, minimum_geometry, too_small
from jointlab.tables.table import Column, Row, Table, text_column
from jointlab.units import Dimension

_FORCE = Dimension.FORCE
_SPECIMEN_COLUMNS = (
    Column("id", "The specimen's number in the store.", type="integer"),
    *map(Column.of, (CAMPAIGN, SPECIMEN, CONFIGURATION, SETTABLE["kind"])),
)
MODEL = text_column("model", "The design model; null where none is for the specimen's materials.")
PREDICTED = Column("predicted_load", "The whole joint's nominal strength, with no safety factor.", _FORCE)
PREDICTED_MODE = text_column("predicted_mode", "The governing mode; two joined by + where the model mixes them.")
TESTED = Column("tested_load", "The tested or simulated load that the model predicts.", _FORCE)
TESTED_RESULT = text_column("tested_result", "Which result that is, such as yield_load or peak_load.")
OBSERVED_MODE = text_column("observed_mode", "The specimen's failure modes in the model's words, joined by +.")
STIFFNESSES = (
    Column("predicted_stiffness", "The whole joint's slip modulus, where the model has one.", Dimension.STIFFNESS),
    Column("tested_stiffness", "Beside it, the test's slip_modulus, else its stiffness.", Dimension.STIFFNESS),
)
MISSING = Column("missing", "The fields that the model needs and the specimen lacks.", type="words")
ASSUMPTIONS = Column("assumptions", "What the prediction takes for granted, a sentence each.", type="words")
OUT_OF_SCOPE = text_column("out_of_scope", "Why the model says nothing about a joint that lacks no field.")
_MODE_COLUMNS = {
    mode: Column(f"mode_{mode.replace('-', '_')}", f"The whole joint's least strength in the mode {mode}.", _FORCE)
    for model in MODELS.values()
    for mode in model.modes
}
COLUMNS = (
    *_SPECIMEN_COLUMNS,
    MODEL,
    PREDICTED,
    PREDICTED_MODE,
    TESTED,
    TESTED_RESULT,
    Column("predicted_over_tested", "Predicted load over tested load. Below 1, the model is on the safe side."),
    OBSERVED_MODE,
    Column("modes_agree", "Whether the predicted mode is among the observed ones.", type="boolean"),
    *_MODE_COLUMNS.values(),
    *STIFFNESSES,
    MISSING,
    OUT_OF_SCOPE,
    ASSUMPTIONS,
    Column("excluded", "Whether an engineer left the specimen out of the statistics.", type="boolean"),
    Column("needs_review", "Whether a flag of the specimen asks an engineer to look at its curve.", type="boolean"),
    Column("stale", "Whether the tested load waits for a fit.", type="boolean"),
)
_EMPTY: Row = dict.fromkeys(column.name for column in COLUMNS)
_COPIED = [*(column.name for column in _SPECIMEN_COLUMNS), "excluded", "needs_review", "stale"]
_MODE_NAMES = {mode: column.name for mode, column in _MODE_COLUMNS.items()}

_OF_MODES = (
    *_SPECIMEN_COLUMNS,
    MODEL,
    text_column("mode", "The failure or yield mode."),
    text_column("equation", "Its equation in the standard or paper."),
    Column("strength", "The whole joint's nominal strength in this mode.", _FORCE),
    Column("counted", "False where the standard leaves this mode out for such a joint.", type="boolean"),
    Column("governs", "Whether the predicted load comes from it.", type="boolean"),
    TESTED,
    Column("strength_over_tested", "That strength over the tested load."),
    MISSING,
)
_OF_GEOMETRY = (
    Column.of(CAMPAIGN),
    Column.of(CONFIGURATION),
    text_column("manual", "The design manual for pultruded FRP."),
    Column("meets", "Whether the joint has all of the manual's least distances.", type="boolean"),
    Column("too_small", "The distances that fall short.", type="words"),
    *(
        Column(prefix + name, f"{whose} {name.replace('_', ' ')}.", Dimension.LENGTH)
        for name in Spacings._fields
        for prefix, whose in (("", "The joint's"), ("min_", "The manual's least"))
    ),
    MISSING,
)


def comparison_row(one: Compared) -> Row:
    specimen, model, outcome, tested = one.specimen, one.model, one.outcome, one.tested
    observed = specimen["failure_modes"]
    row = _EMPTY | {name: specimen[name] for name in _COPIED}
    row.update(
        model=model and model.name,
        tested_load_N=tested,
        tested_result=one.result,
        observed_mode="+".join(one.observed_modes) or None,
        missing=list(outcome.missing),
        out_of_scope=outcome.out_of_scope,
        assumptions=list(outcome.assumptions) if outcome.prediction else [],
    )
    if model and (prediction := outcome.prediction):
        agreeing = {term for mode in prediction.modes for term in model.modes[mode]}
        row.update(
            predicted_load_N=prediction.load,
            predicted_mode=prediction.mode,
            predicted_over_tested=tested and prediction.load / tested,
            modes_agree=not agreeing.isdisjoint(observed) if observed and agreeing else None,
        )
        for mode, _, load, is_counted in prediction.strengths:
            if is_counted:
                row[_MODE_NAMES[mode]] = min(load, row[_MODE_NAMES[mode]] or load)
        if prediction.stiffness:
            row["predicted_stiffness_N_per_mm"] = prediction.stiffness
            row["tested_stiffness_N_per_mm"] = specimen["slip_modulus_N_per_mm"] or specimen["stiffness_N_per_mm"]
    return row


def specimen_table(compared: Iterable[Compared]) -> Table:
    rows = [comparison_row(one) for one in compared]
    headline = ["specimen", "model", "predicted_load_N", "tested_load_N", "predicted_over_tested", "predicted_mode"]
    if not any(row["predicted_load_N"] for row in rows):
        headline = ["specimen", "model", "missing", "out_of_scope"]
    elif any(row["observed_mode"] for row in rows):
        # There is room for only one of the two, and the ratio gives the tested load away.
        headline = [*(name for name in headline if name != "tested_load_N"), "observed_mode"]
    return Table(COLUMNS, rows, headline=headline).without_empty(_MODE_NAMES.values())


def mode_table(compared: Iterable[Compared]) -> Table:
    rows = []
    for one in compared:
        known = comparison_row(one)
        base = {column.name: known.get(column.name) for column in _OF_MODES}
        if not (prediction := one.outcome.prediction):
            rows.append(base)
            continue
        for strength in prediction.strengths:
            own = {"mode": strength.mode, "equation": strength.equation, "strength_N": strength.load}
            ratio = one.tested and strength.load / one.tested
            standing = {"counted": strength.counted, "governs": strength in prediction.governing}
            rows.append(base | own | standing | {"strength_over_tested": ratio})
    headline = ("specimen", "model", "mode", "equation", "strength_N", "counted", "governs")
    return Table(_OF_MODES, rows, headline=headline)


def geometry_table(compared: Sequence[Compared]) -> Table:
    """Of the FRP joints: a row for each manual and each geometry within a configuration."""
    rows: dict[str, Row] = {}
    for one in compared:
        if one.model is MODELS["asce-frp"]:
            for row in _geometry_rows(one):
                rows.setdefault(repr(row), row)
    last = ["missing"] if any(row["missing"] for row in rows.values()) else []
    return Table(_OF_GEOMETRY, list(rows.values()), headline=["configuration", "manual", "meets", "too_small", *last])


def _geometry_rows(one: Compared) -> list[Row]:
    joint = Joint(one.fields)
    base = {column.name: one.specimen.get(column.name) for column in _OF_GEOMETRY[:2]}
    base |= {column.name: None for column in _OF_GEOMETRY[2:]} | {"too_small": [], "missing": joint.missing}
    try:
        layout, diameter = joint.layout(), joint.need("diameter")
        actual = spacings_of(joint, layout)
        joint.complete()
    except InputError:
        return [base | {"missing": joint.missing or ["rows"]}]
    rows = []
    for manual in MANUALS:
        least = minimum_geometry(manual, diameter, joint.hole_diameter(), layout.rows, actual.gauge)
        short = too_small(actual, least)
        row = base | {"manual": manual, "meets": not short, "too_small": short}
        for name, has, needs in zip(Spacings._fields, actual, least, strict=True):
            row[f"{name}_mm"], row[f"min_{name}_mm"] = has, has and needs
        rows.append(row)
    return rows
