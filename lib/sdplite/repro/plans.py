"""The jobs that notebooks ask for, with a rough cost in seconds for each."""

from collections.abc import Sequence

from sdplite.problems.graph import Graph
from sdplite.problems.sdp import BlockSDP
from sdplite.repro.jobs import Job
from sdplite.repro.runs import cgal, cgal_repair, dd_sdd, examples, frank_wolfe, homotopy, mixing, reference, shinde
from sdplite.solvers.dd_sdd.method import Settings as DDSettings
from sdplite.solvers.frank_wolfe.method import Settings
from sdplite.solvers.homotopy.method import Setting


def _seconds(graph: Graph, products: float) -> float:
    return products * (1.2e-9 * graph.edges + 4e-9 * graph.nodes + 2e-6)


def homotopy_maxcut(
    graph: Graph,
    settings: Sequence[Setting],
    iterations: int,
    seed: int,
    lanczos_steps: int | None = 25,
    decades: float = 0,
) -> Job:
    arguments = dict(
        graph=graph,
        settings=list(settings),
        iterations=iterations,
        lanczos_steps=lanczos_steps,
        seed=seed,
        decades=decades,
    )
    cost = _seconds(graph, 1.4 * iterations * (lanczos_steps or 200))
    return Job(homotopy.maxcut_grid, arguments, f"homotopy on {graph.name}", cost)


def homotopy_mixing(
    graph: Graph,
    settings: Sequence[Setting],
    iterations: int,
    seed: int,
    seconds: float,
    marks: Sequence[int] = (),
    lanczos_steps: int = 60,
) -> Job:
    arguments = dict(
        graph=graph,
        settings=list(settings),
        iterations=iterations,
        lanczos_steps=lanczos_steps,
        seed=seed,
        seconds=seconds,
        marks=sorted(marks),
    )
    cost = max(seconds, _seconds(graph, 2.5 * iterations * lanczos_steps))
    return Job(homotopy.mixing_grid, arguments, f"homotopy on {graph.name}", cost)


def cgal_maxcut(graph: Graph, iterations: int, seed: int, decades: float = 0) -> Job:
    arguments = dict(graph=graph, iterations=iterations, seed=seed, decades=decades)
    return Job(cgal.maxcut_both_ways, arguments, f"CGAL on {graph.name}", _seconds(graph, 6 * iterations**1.25))


def cgal_two_sided_repair(graph: Graph, iterations: int, seed: int) -> Job:
    arguments = dict(graph=graph, iterations=iterations, seed=seed)
    return Job(cgal_repair.two_sided, arguments, f"CGAL on {graph.name}", _seconds(graph, 6 * iterations**1.25))


def cgal_to_rule(graph: Graph, seed: int, at_least: int = 0) -> Job:
    arguments = dict(graph=graph, seed=seed, at_least=at_least)
    return Job(cgal.maxcut_to_rule, arguments, f"CGAL on {graph.name}", _seconds(graph, 30 * max(at_least, 500)))


def cgal_mixing(graph: Graph, iterations: int, seed: int, seconds: float, marks: Sequence[int] = ()) -> Job:
    arguments = dict(graph=graph, iterations=iterations, seed=seed, seconds=seconds, marks=sorted(marks))
    return Job(cgal.mixing, arguments, f"CGAL on {graph.name}", max(seconds, _seconds(graph, 8 * iterations**1.25)))


def shinde_to_rule(graph: Graph, seed: int) -> Job:
    degrees = graph.degrees(abs(graph.weights))
    steps = 15 * graph.nodes * degrees.max() / degrees.mean()  # skewed degrees slow it down
    return Job(shinde.to_rule, dict(graph=graph, seed=seed), f"Shinde on {graph.name}", _seconds(graph, 25 * steps))


def frank_wolfe_to_gap(graph: Graph, settings: Settings, gap: float, seed: int, shifted: bool = False) -> Job:
    arguments = dict(graph=graph, settings=settings, gap=gap, seed=seed, shifted=shifted)
    return Job(frank_wolfe.to_gap, arguments, f"Frank-Wolfe on {graph.name}", _seconds(graph, 400 / gap**0.5))


def frank_wolfe_regular(nodes: int, degree: int, settings: Settings, gap: float, seed: int) -> Job:
    arguments = dict(nodes=nodes, degree=degree, settings=settings, gap=gap, seed=seed)
    return Job(
        frank_wolfe.on_regular_graph,
        arguments,
        f"Frank-Wolfe, {degree}-regular, n = {nodes}",
        0.05 + 4e-5 * nodes * degree,
    )


def frank_wolfe_rounding(graph: Graph, settings: Settings, gap: float, seed: int, samples: int = 32) -> Job:
    arguments = dict(graph=graph, settings=settings, gap=gap, seed=seed, samples=samples)
    return Job(frank_wolfe.rounding, arguments, f"rounding on {graph.name}", _seconds(graph, 600 / gap**0.5))


def maxcut_optimum(graph: Graph, at_most: bool) -> Job:
    return Job(reference.maxcut_optimum, dict(graph=graph, at_most=at_most), f"optimum of {graph.name}", 0.2)


def mixing_optimum(graph: Graph) -> Job:
    return Job(mixing.optimum, dict(graph=graph), f"optimum of {graph.name}", 1e-7 * graph.nodes**3)


def example(name: str, seed: int, iterations: int = 20_000) -> Job:
    return Job(examples.solve_example, dict(name=name, seed=seed, iterations=iterations), name, 2e-4 * iterations)


def guarantee(name: str, setting: Setting, share: float, seed: int) -> Job:
    return Job(examples.guarantee, dict(name=name, seed=seed, setting=setting, share=share), name, 5e-4 / share**2)


def decrease_and_centre(sdp: BlockSDP, settings: DDSettings, width: float) -> Job:
    cost = 2e-8 * sdp.order**2.7 * sdp.constraints * (20 if settings.centering == "paper" else 1)
    return Job(dd_sdd.decrease_and_centre, dict(sdp=sdp, settings=settings, width=width), f"DD/SDD on {sdp.name}", cost)


def basis_updates(sdp: BlockSDP, ridge: float, most_steps: int) -> Job:
    cost = 2e-9 * most_steps * sdp.order**2.7 * sdp.constraints
    return Job(
        dd_sdd.basis_updates_alone, dict(sdp=sdp, ridge=ridge, most_steps=most_steps), f"IBU on {sdp.name}", cost
    )
