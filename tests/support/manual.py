"""Follow a page of the manual as its reader would, in the current folder.

| block         | what is done with it                                                                             |
| `sh`          | Each `geomgen` command is run. It must succeed, unless its comment says `exits with status N`.   |
| `python`      | It is run, with the names of the page's earlier blocks.                                          |
| `toml`        | It is saved as design.toml and built. A first line `# FILE` or `# add to FILE` names another.    |
| `text output` | The block before it must have printed these lines, in this order. `...` stands for lines between.|
| `text`        | Nothing. It is for commands that need minutes, a browser or something of the reader's own.       |
"""

import contextlib
import io
import re
import shlex
import shutil
from pathlib import Path

from typer.testing import CliRunner

import geomgen
from geomgen.cli import app

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```(python|toml|sh|text output)\n(.*?)^```", re.M | re.S)


def follow(page):
    shutil.copytree(ROOT / "profiles", "profiles")
    names, printed = {}, ""
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(text, names)
            printed = output.getvalue()
        elif language == "toml":
            _save_design(text)
        elif language == "sh":
            commands = re.findall(r"(?m)^(?:geomgen|scripts/run) (.*)", re.sub(r"\\\n", " ", text))
            printed = "".join(_run(command) for command in commands)
        else:
            assert_quoted(text, printed)


def assert_quoted(quotation, printed):
    """Compare whole lines, but not the spaces in them, since a table's columns are as wide as its unquoted rows."""
    lines = (line.split() for line in printed.splitlines())
    for line in quotation.splitlines():
        if line.strip() not in ("", "..."):
            assert line.split() in lines, f"The manual quotes\n{line}\nbut the output is\n{printed}"


def _save_design(text):
    named = re.match(r"# (add to )?(\S+\.toml)\n", text)
    path = Path(named[2] if named else "design.toml")
    before = path.read_text(encoding="utf-8") if named and named[1] else ""
    path.write_text(before + text, encoding="utf-8")
    assert geomgen.load(path).build().parts


def _run(command):
    status = re.search(r"# exits with status (\d)", command)
    done = CliRunner().invoke(app, shlex.split(command, comments=True), catch_exceptions=False)
    assert done.exit_code == (int(status[1]) if status else 0), f"{command}\n{done.stderr}"
    return done.stdout + done.stderr
