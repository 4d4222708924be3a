"""What a release promised still holds. After an addition, pin it too: python -m tests.test_public_surface."""

import dataclasses
import inspect
import json
import tempfile
from pathlib import Path

import click
import pyarrow.parquet as pq
from click.testing import CliRunner

import jointlab
from jointlab.cli import main
from jointlab.reduction import builtin_recipes
from jointlab.tables.catalogue import known_flags
from jointlab.web.app import create_app
from jointlab.web.settings import Settings
from tests.campaign import write_log

PINNED = Path(__file__).with_name("public_surface.txt")
#: What the command line and the web service use of `Lab`, and programs do not.
INTERNAL = ("context", "service")
#: Commands whose columns are in no dataset, on the store that `datasets` fills.
PRINTING = (
    "inspect {log}",
    "reduce {log} --diameter 12",
    "ingest {log} --dry-run --db {db}",
    "fit --db {db}",
    "fit --dry-run --db {db}",
    "methods 1 --db {db}",
    "mean-curve --db {db}",
    "compare --by model --db {db}",
    "compare --modes --db {db}",
    "compare --geometry --db {db}",
    "fatigue --specimens --db {db}",
    "check-bolts --db {db}",
    "regress peak_load --on diameter --db {db}",
    "predict --A -38kN --B -0.49",
    "categories B",
    "verify --db {db}",
)


def arguments(name, function):
    yield name
    for at, one in enumerate(inspect.signature(function).parameters.values()):
        place = f"#{at}" if one.kind is one.POSITIONAL_OR_KEYWORD else one.kind.name.lower()
        if one.name not in ("self", "lab", "observer"):
            yield f"{name}({one.name}) {place}" + ("" if one.default is one.empty else f" = {_default(one.default)}")


def _default(value):
    return repr(value) if isinstance(value, str | int | float | tuple | None) else "…"


def python():
    for name in jointlab.__all__:
        member = getattr(jointlab, name)
        yield from arguments(name, member) if inspect.isfunction(member) or name == "Lab" else [name]
    for name, member in inspect.getmembers(jointlab.Lab):
        if not name.startswith("_") and name not in INTERNAL:
            yield from arguments(f"Lab.{name}", member) if callable(member) else [f"Lab.{name}"]


def commands(group=main, path="jointlab"):
    for name, command in group.commands.items():
        yield f"{path} {name}"
        if isinstance(command, click.Group):
            yield from commands(command, f"{path} {name}")
        for option in command.params:
            if isinstance(option, click.Option):
                yield from (f"{path} {name} {flag}{'' if option.is_flag else ' VALUE'}" for flag in option.opts)
                choices = getattr(option.type, "choices", ())
                yield from (f"{path} {name} {flag} {one}" for flag in option.opts for one in choices)


def routes(lab):
    description = create_app(lab, Settings()).openapi()
    for path, operations in description["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            yield f"{route} gives {min(operation['responses'])}"
            yield from (f"{route} ?{one['name']}" for one in operation.get("parameters", ()) if one["in"] == "query")
    for name, schema in description["components"]["schemas"].items():
        if not name.startswith("Body_"):
            yield from (f"JSON {name}.{field}" for field in schema.get("properties", ()))


def datasets(lab, folder):
    for number in range(1, 5):
        lab.ingest(write_log(folder / "logs" / f"{number}.csv", 900 * number**2), fields={"diameter": 10 + number})
    lab.fit()
    version = lab.publish(folder / "datasets").path
    for path in sorted(version.glob("*.parquet")):
        for field in pq.read_schema(path):
            kind, unit = str(field.type).partition("<")[0], field.metadata.get(b"unit", b"").decode()
            yield f"{path.name} {field.name} {kind} {unit}".strip()
    yield from (
        f"datapackage.json jointlab.{key}" for key in json.loads((version / "datapackage.json").read_text())["jointlab"]
    )


def printed_columns(lab, folder):
    places = {"log": folder / "logs" / "1.csv", "db": lab.location}
    for line in PRINTING:
        result = CliRunner().invoke(main, [*(word.format(**places) for word in line.split()), "--format", "csv"])
        assert result.exit_code == 0, result.output
        command = line.removesuffix(" --db {db}")
        yield from (f"jointlab {command} prints {column}" for column in result.stdout.splitlines()[0].split(","))


def words():
    yield from (f"flag {name}" for name in known_flags())
    yield from (f"recipe {name}" for name in builtin_recipes())
    yield from (f"recipe key {field.name}" for field in dataclasses.fields(jointlab.Recipe))


def surface(folder):
    with jointlab.Lab(folder / "store.db") as lab:
        return [*python(), *commands(), *words(), *routes(lab), *datasets(lab, folder), *printed_columns(lab, folder)]


def test_nothing_public_is_removed_changed_or_added_unawares(tmp_path):
    pinned, present = set(PINNED.read_text("utf-8").splitlines()), set(surface(tmp_path))
    assert sorted(pinned - present) == [], "programs written against a release rely on these"
    assert sorted(present - pinned) == [], "if these are meant to be public for good, pin them"


def test_what_comes_back_has_its_promised_attributes(sqlite_lab, campaign, tmp_path):
    report, (curve,) = sqlite_lab.ingest(campaign), jointlab.read(campaign / "A-1.csv")
    promised = [
        (curve, "disp load time title load_column load_unit disp_column disp_unit metadata warnings"),
        (jointlab.reduce(curve.disp, curve.load, diameter=12), "yield_load_N flags needs_review as_dict"),
        (jointlab.fit_semi_rigid(curve.disp, curve.load), "A B A_stderr B_stderr r2 rmse load_at"),
        (report, "outcomes refused warnings"),
        (report.outcomes[0], "file campaign specimen status detail"),
        (sqlite_lab.fit(), "recipe fitted reused up_to_date failed"),
        (sqlite_lab.publish(tmp_path / "datasets"), "version path new"),
        (sqlite_lab.show("A-1"), "row history"),
        (sqlite_lab.show("A-1").history[0], "at author action detail"),
        (sqlite_lab.original("A-1"), "name data"),
        (sqlite_lab.prediction(A=-38_000, B=-0.49), "law figure opensees"),
        (jointlab.InputError("a cause"), "place cause remedy"),
    ]
    assert [(given, name) for given, names in promised for name in names.split() if not hasattr(given, name)] == []


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        # Only ever adds: a line can be taken out by hand alone.
        kept = PINNED.read_text("utf-8").splitlines() if PINNED.exists() else []
        PINNED.write_text("\n".join(sorted({*kept, *surface(Path(scratch))})) + "\n", encoding="utf-8")
