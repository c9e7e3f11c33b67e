"""Each algorithm beside minionpy's C++ version of it, on CEC2017 at 10D and 30D, with the same first population.

    python -m benchmarks.speed small_dimensions [ALGORITHM ...] [--dimensions 10 30] [--rounds N] [--by-function]

Costs are CPU microseconds per evaluation, function included, over whole runs of 30,000 evaluations, and on both sides
the least of the rounds, since a shared machine only ever adds time. minionpy's native driver runs its own compiled
functions. The first use takes longer, because it counts the evaluations of minionpy's runs.
"""

import argparse
from statistics import median
from typing import Any

from benchmarks.common import markdown_table
from benchmarks.speed.costs import RATIO_COLUMNS, Costs, least, ratio_cells, stay_on_one_core, time_hpcopt, warm_up
from benchmarks.speed.peers import minionpy_evaluations, time_minionpy
from hpcopt.algorithms.registry import BUILT_IN, find_algorithm

YEAR, BUDGET = 2017, 30_000
NUMBERS = (1, *range(3, 31))
# Its name in minionpy, and the options under which ours does what that one does by default.
TWINS: dict[str, tuple[str, dict[str, Any]]] = {
    "de": ("DE", {"strategy": "best/1/bin", "cr": 0.8}),
    "jade": ("JADE", {}),
    "lshade": ("LSHADE", {}),
    "jso": ("jSO", {}),
    "lsrtde": ("LSRTDE", {}),
    "lshadecnepsin": ("LSHADE_cnEpSin", {}),
    "agsk": ("AGSK", {}),
    "imode": ("IMODE", {}),
    "nlshadersp": ("NLSHADE_RSP", {}),
    "nlshadelbc": ("NLSHADE_LBC", {}),
    "rdex": ("RDEX", {}),
    "abc": ("ABC", {}),
    "pso": ("PSO", {}),
    "spso2011": ("SPSO2011", {}),
    "cmaes": ("ACMAES", {"restarts": "same"}),
}


def compare(name: str, dimension: int, rounds: int) -> tuple[Costs, Costs]:
    """Ours and theirs."""
    algorithm, (twin, options) = find_algorithm(name), TWINS[name]
    population = getattr(algorithm.parameters_type(), "population", None) or algorithm.default_population(dimension)
    run = twin, population, YEAR, dimension, BUDGET
    evaluations, ours, theirs = minionpy_evaluations(*run), [], []
    warm_up(name, f"cec{YEAR}/5", dimension, BUDGET, **options)
    for _ in range(rounds):
        seconds = time_minionpy(*run)
        theirs.append({n: seconds[n] / evaluations[n] * 1e6 for n in NUMBERS})
        ours.append({n: time_hpcopt(name, f"cec{YEAR}/{n}", dimension, BUDGET, **options) for n in NUMBERS})
    return least(ours), least(theirs)


def summary(ours: Costs, theirs: Costs) -> list[str]:
    slower = sum(ours[number] > theirs[number] for number in NUMBERS)
    return [f"{median(ours.values()):.2f}", *ratio_cells(ours, theirs), str(slower)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("algorithms", nargs="*", default=[name for name in TWINS if name in BUILT_IN])
    parser.add_argument("--dimensions", type=int, nargs="+", default=[10, 30], choices=[10, 30, 50, 100])
    parser.add_argument("--rounds", type=int, help="default: 7 at 10D, where times are short, and otherwise 1")
    parser.add_argument("--by-function", action="store_true", help="also print both costs on each function")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.algorithms if name not in TWINS]:
        parser.error(f"minionpy has no {', '.join(unknown)}; choose from {', '.join(TWINS)}")
    stay_on_one_core()
    for dimension in arguments.dimensions:
        rounds = arguments.rounds or (7 if dimension == 10 else 1)
        results = {name: compare(name, dimension, rounds) for name in arguments.algorithms}
        header = [f"CEC{YEAR}, {dimension}D", "µs, median", *RATIO_COLUMNS, "Slower on"]
        print(markdown_table(header, [[f"`{name}`", *summary(*costs)] for name, costs in results.items()]), end="\n\n")
        if arguments.by_function:
            rows = [[f"F{n}", *(f"{a[n]:.2f} / {b[n]:.2f}" for a, b in results.values())] for n in NUMBERS]
            print(markdown_table(["hpcopt / minionpy, µs", *results], rows), end="\n\n")


if __name__ == "__main__":
    main()
