"""Options are keywords to a Python caller, and flags to the command."""

import ast
import inspect
import pickle
import re
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import refinement
from refinement import InputError, InputWarning, analysis, errors, study
from refinement.cli import main
from refinement.errors import in_python, showing_flags
from refinement.io.options import ReadOptions

PROJECT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("--drop-repeats keeps one", "drop_repeats=True keeps one"),
        ("give --header or --no-header", "give header=True or header=False"),
        ("see --directed.", "see undirected=False."),
        ("--type chooses, --type none ignores", "type= chooses, type='none' ignores"),
        ("--weight 3 or --weight 'n'", "weight=3 or weight='n'"),
        ("give --decimal , or --decimal .", "give decimal=',' or decimal='.'"),
        ("(see --source)", "(see source=)"),
        ("--weight: there is no column", "weight: there is no column"),
        ("--input-layout list --source 'a'", "input_layout='list', source='a'"),
        ("--type 3 --type 'sign' does it", "type=[3, 'sign'] does it"),
        ("--start uniform lets them", "start='uniform' lets them"),
        ("see --max-classes and --repressor", "see max_classes= and repressors="),
        ("a matrix's rows: --transpose, or 'x'", "a matrix's rows: transpose=True, or 'x'"),
        ("--source '--type none' fits", "source='--type none' fits"),
    ],
)
def test_a_flag_becomes_a_keyword_with_its_value(written, read):
    assert str(InputError(written)) == str(InputWarning(written)) == read
    with showing_flags():
        assert str(InputError(written)) == written


@pytest.mark.parametrize(
    "text",
    [
        repr("a --type none b"),
        repr("it's --header"),
        repr('"it\'s" --header'),
        repr(b"a --header b"),
        "a--type, /tmp/--header, --weight.csv and ---header",
    ],
)
def test_what_only_looks_like_a_flag_stays(text):
    assert in_python(f"{text}; --header") == f"{text}; header=True"


def test_names_in_a_warning_stay_as_they_are():
    edge = "--header", "it's --type none"
    with pytest.warns(InputWarning, match="drop_repeats=True keeps one") as caught:
        refinement.as_graph([edge, edge])
    assert f"{edge[0]!r} -> {edge[1]!r}" in str(caught[0].message)


@pytest.mark.parametrize("name", ["--weight", "a --type none b.csv", "it 's --header .csv"])
def test_the_name_of_a_file_stays_as_it_is(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path(name).write_text("source,target\na,b\n")
    with pytest.raises(InputError) as caught:
        refinement.read(name, weight="w")
    for error in caught.value, pickle.loads(pickle.dumps(caught.value)):
        assert str(error).startswith(f"{name}: weight: there is no column")


def test_an_error_that_repeats_another_leaves_it_alone():
    with pytest.raises(InputError) as caught:
        try:
            raise InputError("--header is locked; see --sheet", verbatim="--header")
        except InputError as error:
            raise InputError(f"with --depth 2, {error}") from None
    assert str(caught.value) == "with depth=2, --header is locked; see sheet="


def test_the_command_shows_flags_and_python_afterwards_does_not(tmp_path):
    path = tmp_path / "net.csv"
    path.write_text("source,target\na,b\na,b\n")
    command = ["find", str(path), "--strategy", "ffp"]
    assert "--drop-repeats keeps one" in CliRunner().invoke(main, command).stderr
    assert "--digits applies" in CliRunner().invoke(main, [*command, "--digits", "2"]).stderr
    with pytest.raises(InputError, match="digits= applies"):
        refinement.read(path, digits=2)


def flags_of_the_command():
    commands = (main.get_command(None, name) for name in main.list_commands(None))
    options = (p for command in commands for p in command.params if isinstance(p, click.Option))
    return {flag: option for option in options for flag in (*option.opts, *option.secondary_opts)}


def flags_in_messages():
    """Each flag in the library's text, with the word after it. Docstrings are no messages."""
    for path in [*PROJECT.glob("refinement/**/*.py"), *PROJECT.glob("strategies/**/*.py")]:
        if "cli" in path.relative_to(PROJECT).parts or path.name == "errors.py":
            continue
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and node not in docstrings:
                yield from re.findall(r"(?<![\w-])(--[a-z][a-z-]*)(?: ([\w-]+))?", node.value)


def test_every_flag_in_a_message_has_a_keyword_that_exists():
    keywords = set(ReadOptions.__annotations__)
    for module in refinement, analysis, study:
        for value in map(module.__getattribute__, set(module.__all__) & vars(module).keys()):
            if inspect.isfunction(value):
                keywords.update(inspect.signature(value).parameters)
    options = flags_of_the_command()
    named = [(flag, word) for flag, word in flags_in_messages() if flag in options]
    assert ("--drop-repeats", "keeps") in named
    for flag, word in named:
        assert options[flag].is_flag == (flag in errors.SWITCHES), flag
        assert flag in errors.SWITCHES or in_python(flag).removesuffix("=") in keywords, flag
        if word in getattr(options[flag].type, "choices", ()):
            assert in_python(f"{flag} {word}").endswith(f"={word!r}"), (flag, word)


def test_every_format_is_known_as_a_value():
    for name in flags_of_the_command()["--input-format"].type.choices:
        assert in_python(f"--input-format {name}") == f"input_format={name!r}"


def test_a_missing_library_is_named_with_the_way_to_get_it():
    with pytest.raises(errors.MissingExtraError, match=r"needs no_such_module, .* '\.\[plot\]'"):
        errors.require("no_such_module", "plot")
    with pytest.raises(errors.MissingExtraError, match="needs no_such_module; install it"):
        errors.require("no_such_module")


def test_the_three_nearest_names_are_suggested():
    hint = errors.suggest("gene", ["gene1", "gene12", "gene123", "gene1234"])
    assert hint == "; did you mean 'gene1' or 'gene12' or 'gene123'?"


def test_both_the_name_of_a_file_and_a_repeated_error_are_left_alone():
    inner = InputError("no column in --split x.csv", verbatim="--split x.csv")
    outer = InputError(f"--weight y.csv: {inner}; give --header", verbatim="--weight y.csv")
    outer.__context__ = inner
    assert str(outer) == "--weight y.csv: no column in --split x.csv; give header=True"
