"""What the commands that analyse, draw or explain a network do alike with -o."""

import gzip
from pathlib import Path

import pytest

from refinement.cli.settings import Settings
from tests.analysis.commands import empty_folder, refusal, run  # noqa: F401

TABLES = ["blocks {}", "tree {} 2", "significance {} --samples 2", "simulate {}"]
TEXTS = [*TABLES, "compare {} --strategy ffp", "explain {}"]


@pytest.mark.parametrize("command", TEXTS)
def test_no_input_is_replaced(command):
    files = {"net.txt": "source,target\n1,2\n", "colors.txt": "node,color\n1,red\n"}
    for name, text in files.items():
        Path(name).write_text(text)
    for name, text in files.items():
        line = f"{command.format('net.txt')} --colors colors.txt -o ./{name}"
        assert "would replace" in refusal(line)
        assert Path(name).read_text() == text


@pytest.mark.parametrize("command", [*TEXTS, "plot {}"])
def test_a_bad_name_is_refused_before_any_work(command, monkeypatch):
    monkeypatch.setattr(Settings, "problem", None)
    line = command.format("example:paper")
    ending = "html" if command.startswith("plot") else "txt"
    assert "no folder absent" in refusal(f"{line} -o absent/out.{ending}")
    for name in "out.gif", "out.svg.gz", "out":
        assert "cannot tell a format" in refusal(f"{line} -o {name}")


@pytest.mark.parametrize("command", [*TABLES, "explain {}"])
def test_a_dash_and_a_compressed_file_get_the_text_of_standard_output(command):
    line = command.format("example:paper")
    run(f"{line} -o out.txt.gz")
    saved = gzip.decompress(Path("out.txt.gz").read_bytes()).decode()
    assert saved == run(f"{line} -o -").stdout == run(line).stdout != ""
