"""The library's iterates with an exact oracle, for the notebooks to check their own loops against."""

import itertools

import networkx as nx
import numpy as np

from sdplite.arrays import Array
from sdplite.io.objects import as_graph
from sdplite.methods.cgal import Cgal, repair_by_vertices
from sdplite.methods.homotopy.general import TemplatePoint, laziest_oracle
from sdplite.methods.homotopy.method import HomotopyLoop, Inexact, Setting
from sdplite.methods.packing import Atoms, MaxCutPacking
from sdplite.problems.graph import Graph
from sdplite.problems.maxcut import MaxCut
from sdplite.problems.mixing import Mixing
from sdplite.problems.template import Template


def homotopy_values(problem: Template, setting: Setting, steps: int) -> list[float]:
    """−g after each step. An inexact oracle finds no more gap than it must."""
    point = TemplatePoint(problem, None if setting.oracle == Inexact() else laziest_oracle(problem.domain))
    values = (-point.value for moving in HomotopyLoop(point, [setting]) if moving[0])
    return list(itertools.islice(values, steps))


class _ExactPacking(MaxCutPacking):
    def atoms(self, multipliers: Array, steps: int) -> Atoms:
        cost = self.problem.cost.toarray()
        top = np.linalg.eigh(cost - np.diag(multipliers[0]))[1][:, -1]
        return Atoms(top[None], np.array([top @ cost @ top]), top[None] ** 2)


def cgal_values(network: nx.Graph, steps: int) -> list[float]:
    """The repaired value after each step, under diag X = 1."""
    method = Cgal(_ExactPacking(MaxCut(as_graph(network)), 1, np.random.default_rng(0)), [True])
    return [method.repaired_value[0] for _ in itertools.islice(method, steps)]


def repaired_by_vertices(graph: Graph, gram: Array) -> float:
    """The value that the revised paper's repair leaves of a matrix for the mixing problem."""
    return Mixing(graph).value(repair_by_vertices(Mixing(graph), gram))
