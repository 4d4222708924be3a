"""Compile a table with a real pdfLaTeX, in the barest document that it promises to work in."""

import shutil
import subprocess

from tests.needs import skip_unless_in_ci


def compile_table(path):
    """Gives TeX's log."""
    if not shutil.which("pdflatex"):
        skip_unless_in_ci("pdflatex is not installed")
    document = (
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}\input{{{path.name}}}\end{{document}}"
    )
    (path.parent / "paper.tex").write_text(document)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, errors="replace", timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout
