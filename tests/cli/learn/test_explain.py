"""`fibers explain`."""

import pytest
from click.testing import CliRunner

from refinement import example
from refinement.cli import main
from refinement.views import explain, explore


def run(*arguments):
    return CliRunner().invoke(main, ["explain", "example:paper", *map(str, arguments)])


@pytest.mark.parametrize("strategy", ["ffp", "kamei-cock", "aldis", "boldi-vigna"])
def test_the_text_is_that_of_the_python_call(strategy):
    done = run("--strategy", strategy, "--start", "uniform")
    assert (done.exit_code, done.stderr) == (0, "")
    assert done.stdout == explain(example("paper"), strategy=strategy, start="uniform") + "\n"


def test_the_default_is_ffp_and_asking_for_fast_says_so():
    default, fast = run(), run("--strategy", "fast")
    assert default.stdout.startswith("ffp on 8 nodes") and "start paper" in default.stdout
    assert fast.stdout == default.stdout
    assert "'fast' has no steps" in fast.stderr and default.stderr == ""


@pytest.mark.parametrize(
    ("name", "second"),
    [
        ("aldis", {"strategy": "aldis", "policy": None}),
        ("lifo", {"policy": "lifo"}),
        ("kamei-cock:batch", {"strategy": "kamei-cock", "policy": "batch"}),
    ],
)
def test_versus_names_the_second_run(tmp_path, name, second):
    assert run("--policy", "largest", "--versus", name, "-o", tmp_path / "run.html").exit_code == 0
    page = explore(example("paper"), policy="largest", versus=second, title="example:paper")
    assert (tmp_path / "run.html").read_text(encoding="utf-8") == page.html


def test_two_runs_can_be_saved_as_text(tmp_path):
    run("--versus", "aldis", "-o", tmp_path / "run.txt")
    text = (tmp_path / "run.txt").read_text(encoding="utf-8")
    assert text == f"{run().stdout}\n\n{run('--strategy', 'aldis').stdout}"


@pytest.mark.parametrize(
    ("arguments", "name", "message"),
    [
        ([], "run.png", ".txt, .html"),
        ([], "absent/run.html", "cannot write"),
        (["--versus", "aldiss"], "run.html", "did you mean 'aldis'"),
        (["--versus", "aldis", "--rule", "presence"], "run.html", "cannot serve"),
    ],
)
def test_bad_options_give_one_message_and_no_file(tmp_path, arguments, name, message):
    done = run(*arguments, "-o", tmp_path / name)
    assert done.exit_code == 2 and message in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_keep_largest_skips_no_part():
    assert "Skipped as largest" in run().stdout
    keeping = run("--keep-largest").stdout
    assert "policy fifo, all parts" in keeping and "Skipped as largest" not in keeping
