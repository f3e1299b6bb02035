"""Every code sample of the README and the docs runs, and prints what the page says it does.

The blocks of a page run in order, in one namespace and one empty folder:

- `python`: run; as a doctest if it has prompts. With a title it is also saved under that name.
- `sh`: each `fibers` command must succeed. Other commands install or build; `.ci/run` runs those.
- `console`: each `$ fibers` command must print the lines below it, where `...` matches anything.
- any other block with a title is saved under that name.
"""

import doctest
import importlib
import re
import shlex
import sys
import textwrap
import types
from pathlib import Path

import pytest
from click.testing import CliRunner

from refinement.cli import main

PROJECT = Path(__file__).resolve().parents[1]
PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/**/*.md"))]
FENCE = re.compile(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page):
    for _, language, attributes, body in FENCE.findall(page.read_text(encoding="utf-8")):
        title = re.search(r'title="([^"]+)"', attributes)
        if not body.lstrip().startswith("--8<--"):  # the project's own source, included
            yield language, title and title[1], textwrap.dedent(body)


def run_python(code, namespace, name):
    if ">>>" not in code:
        exec(compile(code, name, "exec"), namespace)
        return
    test = doctest.DocTestParser().get_doctest(code, {}, name, name, 0)
    test.globs, report = namespace, []
    doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
    assert not report, "".join(report)


def run_command(line, expected=None):
    words = shlex.split(line, comments=True)
    if words[:1] != ["fibers"]:
        return
    result = CliRunner().invoke(main, words[1:], catch_exceptions=False)
    # `check` answers no with status 1; the page must then show the answer.
    assert result.exit_code == 0 or (expected and result.exit_code == 1), (line, result.output)
    if expected is not None:
        matches = doctest.OutputChecker().check_output(expected, result.stdout, FLAGS)
        assert matches, f"{line}\n{result.stdout}"


def run_page(page, monkeypatch):
    module = types.ModuleType("__docs__")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    for language, title, body in blocks(page):
        if title:
            Path(title).parent.mkdir(parents=True, exist_ok=True)
            Path(title).write_text(body, encoding="utf-8")
        if language == "python":
            run_python(body, vars(module), page.name)
        elif language == "sh":
            for line in body.replace("\\\n", " ").splitlines():
                run_command(line)
        elif language == "console":
            for entry in re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
                run_command(*entry.split("\n", 1))


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(PROJECT)))
def test_the_samples_of_a_page_run(page, monkeypatch):
    run_page(page, monkeypatch)


@pytest.mark.parametrize(
    "sample",
    [
        "```python\n>>> 1 + 1\n3\n```",
        "```python\nassert False\n```",
        "```sh\nfibers find absent.csv\n```",
        "```console\n$ fibers find example:paper\nsomething else\n```",
    ],
)
def test_a_wrong_sample_is_caught(sample, monkeypatch):
    page = Path("page.md")
    page.write_text(sample, encoding="utf-8")
    with pytest.raises(AssertionError):
        run_page(page, monkeypatch)


@pytest.mark.parametrize("part", ["", ".analysis", ".views", ".study", ".testing"])
def test_the_reference_lists_every_public_name(part):
    module = importlib.import_module(f"refinement{part}")
    listed = (PROJECT / "docs" / "api.md").read_text(encoding="utf-8").splitlines()
    assert {f"::: {module.__name__}.{name}" for name in module.__all__} <= set(listed)
