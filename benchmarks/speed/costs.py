"""hpcopt's cost on the functions of a suite, and how it is set against a peer's."""

import os
import time
from statistics import median
from typing import Any

import hpcopt

Costs = dict[int, float]  # CPU microseconds per evaluation, by function

RATIO_COLUMNS = ("Total", "Median function", "Worst function")


def stay_on_one_core() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def warm_up(method: str, name: str, dimension: int, budget: int, **options: Any) -> None:
    """A whole run, which compiles or loads the kernels of every phase."""
    time_hpcopt(method, name, dimension, budget, **options)


def time_hpcopt(method: str, name: str, dimension: int, budget: int, **options: Any) -> float:
    """Over a whole call of `minimize`, once the function has read its data and loaded its kernels."""
    problem = hpcopt.problem(name, dimension)
    problem(problem.lower)
    start = time.process_time()
    evaluations = hpcopt.minimize(problem, method=method, budget=budget, options=options).nfev
    return (time.process_time() - start) / evaluations * 1e6


def least(rounds: list[Costs]) -> Costs:
    return {number: min(costs[number] for costs in rounds) for number in rounds[0]}


def ratio_cells(ours: Costs, *peers: Costs) -> list[str]:
    """Times as fast as the faster peer: of the two in total, and of the two on each function."""
    total = min(sum(peer.values()) for peer in peers) / sum(ours.values())
    ratios = {number: min(peer[number] for peer in peers) / cost for number, cost in ours.items()}
    worst = min(ratios, key=ratios.__getitem__)
    return [f"{total:.1f}×", f"{median(ratios.values()):.1f}×", f"{ratios[worst]:.1f}× (F{worst})"]
