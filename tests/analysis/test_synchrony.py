import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from refinement import Graph, InputError, InputWarning, example, fibers
from refinement.analysis import (
    Model,
    gene_regulation,
    kuramoto,
    lorenz,
    optical_map,
    rossler,
    simulate,
)
from refinement.analysis.dynamics import divergence
from refinement.testing import graphs, shuffles
from refinement.views.drawing.palette import edge_styles
from tests.analysis.dynamics.networks import STIFFENING

FITZHUGH_NAGUMO = Model(
    node=lambda x, total: np.c_[x[:, 0] - x[:, 0] ** 3 - x[:, 1] + total, 0.1 * x[:, 0]],
    edge=lambda source, target, kind: np.tanh(source[:, 0]) * (2 if kind == "b" else 1),
    variables=2,
    signals=1,
)
MODELS = st.sampled_from(
    [gene_regulation(repressors=["a"]), kuramoto(repressors=["a"]), FITZHUGH_NAGUMO]
)
pytestmark = pytest.mark.filterwarnings("ignore:no edge has the model's type 'a'")

SHORT = {"duration": 1.5, "points": 4}
few = settings(max_examples=30)


@few
@given(graphs(weighted=False), MODELS)
def test_a_synchronous_start_stays_synchronous(graph, model):
    run = simulate(graph, model=model, initial="synchronous", start="uniform", **SHORT)
    leaders = np.unique(run.labels, return_index=True)[1][run.labels]
    assert np.abs(run.states - run.states[:, leaders]).max() < 1e-9
    assert run.spread.max() < 1e-9
    assert (run.states[0] != run.states[-1]).any()


@few
@given(graphs(weighted=False), MODELS)
def test_the_dynamics_of_the_base_lift_to_the_network(graph, model):
    base = fibers(graph, start="uniform").base()
    below = simulate(base.graph, model=model, **SHORT).states[:, base.node_map]
    above = simulate(graph, model=model, initial=below[0], **SHORT).states
    assert above == pytest.approx(below, abs=1e-5)


@pytest.mark.parametrize("model", ["gene", "kuramoto"])
def test_an_unbalanced_colouring_drifts_apart(model):
    coloring = [{"1", "2"}, {"3", "4"}, {"5"}, {"6", "7"}, {"8"}]
    run = simulate(example("paper-typed"), model=model, initial="synchronous", classes=coloring)
    assert not run.spread[0].any()
    drifted = run.spread.max(axis=0)[run.labels] > 0.01
    assert {run.result.graph.names[node] for node in np.flatnonzero(drifted)} == {"1", "2"}


def test_balance_does_not_make_synchrony_stable():
    switch = Graph.from_edges([("a", "b", "-"), ("b", "a", "-")])
    model = gene_regulation(hill=4)
    assert simulate(switch, model=model, initial=[0.5, 0.5]).spread[-1, 0] < 1e-6
    assert simulate(switch, model=model, initial=[0.5, 0.501]).spread[-1, 0] > 0.5


def test_a_linear_model_follows_the_matrix_exponential():
    graph = Graph.from_arrays([0, 1, 1, 2], [1, 2, 2, 0], weights=[0.5, 1, 0.25, -1], names="cab")
    linear = Model(node=lambda x, total: total - x, edge=lambda source, target, kind: source)
    run = simulate(graph, model=linear, initial={"a": 2, "b": 3, "c": 1}, duration=2)
    matrix = np.array([[-1, 0, -1], [0.5, -1, 0], [0, 1.25, -1]])
    assert run.states[-1] == pytest.approx(expm(2 * matrix) @ [1, 2, 3], abs=1e-6)


def test_the_external_rule_is_synchronous_under_diffusion():
    graph = Graph.from_edges([("r", "a"), ("r", "b"), ("a", "b")])
    diffusion = Model(node=lambda x, total: total, edge=lambda xj, xi, kind: xj - xi)
    run = simulate(graph, model=diffusion, initial="synchronous", rule="external", colors={"r": 1})
    assert run.result.nontrivial == [["a", "b"]]
    assert run.spread.max() < 1e-9


@few
@given(graphs(weighted=False), MODELS, st.sampled_from(["random", "synchronous"]), st.data())
def test_states_do_not_depend_on_the_order_of_the_rows(graph, model, initial, data):
    shuffled = data.draw(shuffles(graph))
    one, other = (simulate(g, model=model, initial=initial, **SHORT) for g in (graph, shuffled))
    nodes = list(shuffled.names)
    assert np.array_equal(one.states[:, nodes], other.states)
    assert np.array_equal(one.spread[:, one.labels[nodes]], other.spread[:, other.labels])


def test_the_spread_is_that_of_the_variable_that_differs_most():
    run = simulate(
        [("a", "b"), ("b", "a")], model=FITZHUGH_NAGUMO, initial=[[1, 0], [2, 3]], **SHORT
    )
    assert run.spread[0].tolist() == [3]


def test_phases_are_compared_round_the_circle():
    star = Graph.from_edges([("r", "a"), ("r", "b")])
    run = simulate(star, model="kuramoto", initial=[0, 0.1, 2 * np.pi - 0.1], **SHORT)
    assert run.spread[0].tolist() == pytest.approx([0, 0.2])
    assert run.values == pytest.approx(np.sin(run.states))


@pytest.mark.parametrize(
    ("kind", "represses", "warns"),
    [
        *[(kind, True, False) for kind in ("-", -1, "Negative", "represses", "inhibition")],
        *[(kind, False, False) for kind in (None, "+", 1, "positive", "activator")],
        *[(kind, False, True) for kind in ("dual", "+-", "-+", 10, "activator/repressor")],
        *[(kind, False, True) for kind in ("downstream", "post-translational", "up or down")],
        *[(kind, True, False) for kind in ("down-regulates activity", "DOWNREGULATION")],
    ],
)
def test_the_sign_of_a_type_is_told_from_its_name(kind, represses, warns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run = simulate(Graph.from_edges([("r", "a", kind)]), initial=[0.1, 0])
    assert run.states[-1, 1] == pytest.approx(0.1 + (25 if represses else 1) / 26)
    assert [warning.category for warning in caught] == [InputWarning] * warns
    assert (edge_styles([kind])[kind].head == "bar") == represses


def test_a_mistyped_repressor_is_noticed():
    with pytest.warns(InputWarning, match="'negativ'; did you mean 'negative'"):
        simulate(example("paper-typed"), model=gene_regulation(repressors="negativ"), points=2)


def test_a_map_is_iterated_and_recorded_at_whole_steps():
    growth = Model(node=lambda x, total: x + total, edge=lambda xj, xi, kind: xj, discrete=True)
    pair = [("a", "b"), ("b", "a")]
    run = simulate(pair, model=growth, initial=[1, 0], duration=4)
    assert run.states.tolist() == [[1, 0], [1, 1], [2, 2], [4, 4], [8, 8]]
    run = simulate(pair, model=growth, initial=[1, 0], duration=4, points=3)
    assert (run.times.tolist(), run.states[:, 1].tolist()) == ([0, 2, 4], [0, 2, 8])


def test_the_optical_map_takes_its_published_step():
    model = optical_map(beta=6, sigma=2, delta=0.5)
    run = simulate([("a", "b")], model=model, initial=[np.pi / 2, np.pi], duration=1)
    assert run.states[1] == pytest.approx([3.5, 7.5 - 2 * np.pi])


@pytest.mark.parametrize(
    ("model", "rates"),
    [
        (rossler(a=2, b=3, c=4, coupling=2), [-5 + 2 * 4, 5, -6]),
        (lorenz(sigma=2, rho=5, beta=4, coupling=2), [2 + 2 * 4, 0, -10]),
    ],
)
def test_the_oscillators_have_their_equations(model, rates):
    run = simulate([("a", "b")], model=model, initial=[[5, 0, 0], [1, 2, 3]], duration=1e-6)
    assert (run.states[-1, 1] - run.states[0, 1]) / 1e-6 == pytest.approx(rates, abs=1e-3)
    assert pickle.loads(pickle.dumps(model)).name == model.name


def test_a_model_stored_before_there_were_maps_is_a_flow():
    state = kuramoto().__getstate__()
    del state["discrete"]
    model = Model.__new__(Model)
    model.__setstate__(state)
    assert (model.name, model.discrete) == ("kuramoto", False)


@pytest.mark.parametrize("discrete", [False, True])
def test_a_run_that_diverges_comes_with_a_warning(discrete):
    model = Model(node=lambda x, total: x + total, edge=lambda xj, *_: xj, discrete=discrete)
    pair = [("a", "b"), ("b", "a")]
    with pytest.warns(InputWarning, match="diverges: its states reach .* by time 50"):
        run = simulate(pair, model=model, initial=[1, 1], duration=50)
    assert run.states[-1] == pytest.approx(2**50 if discrete else np.exp(100), rel=1e-5)
    with warnings.catch_warnings(action="error"):  # large, but as it began
        simulate(pair, model=model, initial=[1e15, 1e15], duration=2)
        simulate(pair, model=kuramoto(frequency=1e14, coupling=0), duration=2)


def test_a_flow_that_stalls_as_it_diverges_is_refused_only_if_its_end_is_out_of_reach(monkeypatch):
    monkeypatch.setattr(divergence, "_FIRST_CHECKPOINT", 50)
    monkeypatch.setattr(divergence, "_SUSPECT_GROWTH", 50)
    options = {"model": STIFFENING, "initial": [[1, 1]] * 2}
    with pytest.raises(InputError, match=r"diverges.*too short to get to time 200"):
        simulate([("a", "b")], duration=200, **options)
    run = simulate([("a", "b")], duration=7.5, **options)
    assert run.states[-1, 0, 0] == pytest.approx(np.exp(7.5))


def model_with(node):
    return {"model": Model(node=node, edge=lambda source, target, kind: 1.0)}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "kuramato"}, "did you mean 'kuramoto'"),
        ({"model": len}, "is not a refinement.analysis.Model"),
        ({"initial": "sync"}, "initial must be"),
        ({"initial": [1, 2]}, r"shape \(3,\)"),
        ({"initial": {"x": 1}}, "leave out node 'y'"),
        ({"initial": [1, 2, "high"]}, "must be numbers"),
        ({"initial": [1, 2, np.nan]}, "finite"),
        ({"duration": float("inf")}, "duration must be"),
        ({"method": "Euler"}, "no method"),
        (model_with(lambda x, total: x[:1]), "node function"),
        (model_with(lambda x, total: None), "not None"),
        (model_with(lambda x, total: x * np.nan), "not finite at time 0"),
        (model_with(lambda x, total: 1 + x * x), "could not be integrated"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        simulate(example("fibonacci"), **options)
