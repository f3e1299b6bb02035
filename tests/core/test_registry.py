"""Names are found through entry points, a third party's exactly as our own."""

import os
import subprocess
import sys
import zipfile
from importlib.metadata import EntryPoint

import pytest

from refinement import Graph, InputError, available, fibers, registry

PLUGIN = """
from refinement import Policy, splitting_function
from refinement.policies import Queue
from refinement.strategy import EngineStrategy

@splitting_function(subtracts=True)
def odd_inputs(graph, pivot):
    odd = set()
    for node in pivot:
        for edge in graph.out_edges(node):
            odd ^= {edge.target}
    return dict.fromkeys(odd, "odd")

class Middle(Queue):
    def pop(self):
        self.parts.rotate(len(self.parts) // 2)
        return super().pop()

middle = Policy("middle", Middle)
midway = EngineStrategy("midway", policy=middle)
"""
ENTRY_POINTS = """
[refinement.rules]
parity = tiny_plugin:odd_inputs
broken = tiny_plugin:missing
output = tiny_plugin:odd_inputs
[refinement.policies]
middle = tiny_plugin:middle
[refinement.strategies]
midway = tiny_plugin:midway
"""


def python(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    """Runs `fibers COMMAND net.csv ...` with an outside package installed by pip."""
    folder = tmp_path_factory.mktemp("plugin")
    wheel, info = folder / "tiny_plugin-1-py3-none-any.whl", "tiny_plugin-1.dist-info"
    with zipfile.ZipFile(wheel, "w") as files:
        files.writestr("tiny_plugin.py", PLUGIN)
        files.writestr(f"{info}/entry_points.txt", ENTRY_POINTS)
        files.writestr(f"{info}/METADATA", "Metadata-Version: 2.1\nName: tiny-plugin\nVersion: 1\n")
        files.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        files.writestr(f"{info}/RECORD", "")
    offline = "--no-index", "--no-deps", "--disable-pip-version-check"
    python("-m", "pip", "install", *offline, "--target", folder / "site", wheel, check=True)
    (folder / "net.csv").write_text("source,target\ns,a\ns,b\nt,b\nu,b\ns,c\nt,c\n")
    (folder / "odd.csv").write_text("node,color\ns,0\nt,0\nu,0\nc,0\na,1\nb,1\n")
    where = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder / "site")}}

    def run(line):
        name, *options = line.split()
        return python("-m", "refinement.cli", name, "net.csv", *options, **where)

    return run


@pytest.mark.parametrize("how", ["--policy middle", "--strategy midway"])
def test_an_outside_rule_policy_and_strategy_work_in_find(command, how):
    done = command(f"find --rule parity --format csv {how}")
    assert done.returncode == 0, done.stderr
    fiber = dict(line.split(",") for line in done.stdout.split()[1:])
    assert fiber == {"s": "0", "t": "0", "u": "0", "c": "0", "a": "1", "b": "1"}


@pytest.mark.parametrize(
    ("line", "shown"),
    [
        ("check odd.csv --rule parity", "parity"),
        ("explain --rule parity --policy middle", "odd"),
        ("compare --rule parity --strategy midway --strategy ffp --policy middle", "2 runs agree"),
    ],
)
def test_they_work_in_the_other_commands(command, line, shown):
    done = command(line)
    assert (done.returncode, shown in done.stdout) == (0, True), done.stdout + done.stderr


def test_a_saved_result_names_the_rule_as_it_is_registered(command):
    assert command("find --rule parity -o saved.json").returncode == 0
    done = command("check saved.json")
    assert (done.returncode, "the rule 'parity'" in done.stdout) == (0, True), done.stderr


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("broken", "cannot load the rule 'broken' from tiny_plugin:missing"),
        ("output", "two packages register the rule 'output'"),
    ],
)
def test_a_faulty_registration_is_named(command, rule, cause):
    done = command(f"find --rule {rule}")
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"strategy": "kamei"}, r"no strategy 'kamei' \(known: aldis, .*did you mean 'kamei-cock'"),
        ({"rule": "inptu"}, "did you mean 'input'"),
        ({"policy": "FIFO"}, "did you mean 'fifo'"),
        ({"strategy": 3}, "3 is not a strategy"),
        ({"rule": 3}, "3 is not a splitting function"),
        ({"policy": 3}, "3 is not a refinement.Policy"),
    ],
)
def test_an_unknown_name_gets_the_known_ones(options, cause):
    with pytest.raises(InputError, match=cause):
        fibers(Graph.from_edges([]), **options)


def test_an_unknown_kind_is_refused():
    with pytest.raises(InputError, match="the kind must be"):
        available("rules")


def test_a_plug_in_whose_module_is_missing_is_named(monkeypatch):
    point = EntryPoint("lost", "no_such_module:rule", "refinement.rules")
    monkeypatch.setattr(registry, "_entry_points", lambda kind: {"lost": {point.value: point}})
    with pytest.raises(InputError, match="cannot load the rule 'lost' from no_such_module"):
        registry.get_rule("lost")


def test_a_name_that_two_packages_register_is_refused(monkeypatch):
    rivals = {"one:rule": None, "other:rule": None}
    monkeypatch.setattr(registry, "_entry_points", lambda kind: {"twice": rivals})
    with pytest.raises(InputError, match="one:rule and other:rule"):
        registry.get_rule("twice")
