"""The source stays easy to find one's way in."""

import ast
import re
from collections import Counter, defaultdict
from pathlib import Path

import jointlab

SOURCE = Path(jointlab.__file__).parent
MODULES = sorted(path for path in SOURCE.rglob("*.py") if "_data" not in path.parts)


def test_no_folder_has_over_25_modules():
    counts = Counter(path.parent for path in MODULES)
    assert {str(folder): count for folder, count in counts.items() if count > 25} == {}


def test_no_class_name_has_two_meanings():
    homes = defaultdict(list)
    for path in MODULES:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(path.relative_to(SOURCE).as_posix())
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


def test_the_modules_that_a_log_is_followed_through_exist():
    page = (Path(__file__).parents[1] / "docs" / "architecture.md").read_text("utf-8")
    named = re.findall(r"`([\w/]+(?:\.py|/))`", page.partition("## Layers")[0])
    assert len(named) > 10 and [name for name in named if not (SOURCE / name).exists()] == ["src/jointlab/"]
