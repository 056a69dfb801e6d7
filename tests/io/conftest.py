from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def inputs():
    return Path(__file__).parents[1] / "inputs"


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """Write text or bytes to a file whose name says nothing about its format."""
    folder = tmp_path_factory.mktemp("saved")

    def save(content, name="input"):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder / name

    return save


@pytest.fixture(scope="session")
def edges_of():
    """A graph as {(label, label): weight}, with the labels as sorted strings."""

    def edges(graph):
        labels = [str(label) for label in (range(1, graph.nodes + 1) if graph.labels is None else graph.labels)]
        assert len(set(labels)) == graph.nodes
        assert (graph.tails < graph.heads).all()
        found = {tuple(sorted((labels[u], labels[v]))): w for u, v, w in zip(graph.tails, graph.heads, graph.weights)}
        assert len(found) == graph.edges
        return found

    return edges
