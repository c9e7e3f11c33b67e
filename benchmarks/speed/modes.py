"""What `split` and `islands` gain from a second rank. It needs two idle cores and about a quarter of an hour.

python -m benchmarks.speed modes [split] [islands] [--repeats N] [--seconds S]

A run is made on one rank and then on two, in turn. The figure is the ratio of the least wall times, start-up apart,
since a shared machine only ever adds time. "Two cores" is the same for two one-rank runs at once.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from hpcopt.job.from_dict import job_text
from hpcopt.job.job import job_from_text
from hpcopt.parallel.launch import Request, launch
from hpcopt.parallel.starting.launcher import launcher_command
from hpcopt.parallel.starting.signals import StopRequest
from hpcopt.parallel.world import Ranks, find_world
from hpcopt.store.reader import ResultFile

MODEL = """
from time import perf_counter

def of_a_point(x, seconds):
    end = perf_counter() + seconds
    value = float(x @ x)
    while perf_counter() < end:
        pass
    return value

def of_a_batch(points, seconds, seconds_a_call=0.0):
    end = perf_counter() + seconds * len(points) + seconds_a_call
    values = (points * points).sum(axis=1)
    while perf_counter() < end:
        pass
    return values
"""

Setting = tuple[str, dict[str, Any], str, int, int]  # the problem's name and table, algorithm, population, dimension


def own(function: str, *seconds: float) -> dict[str, Any]:
    return {"name": f"model.py:{function}", "bounds": [-5, 5], "args": seconds, "vectorized": function == "of_a_batch"}


def built_in(number: int, algorithm: str, population: int, dimension: int) -> Setting:
    return f"CEC2014 F{number}", {"name": f"cec2014/{number}"}, algorithm, population, dimension


SETTINGS: dict[str, list[Setting]] = {
    "split": [
        built_in(9, "jde", 100, 50),
        built_in(9, "jde", 2000, 100),
        built_in(6, "jde", 2000, 100),
        ("Vectorised, 200 µs a call", own("of_a_batch", 0, 2e-4), "jde", 100, 30),
        ("Python, 2 µs a point", own("of_a_point", 2e-6), "jde", 100, 30),
        ("Python, 20 µs a point", own("of_a_point", 2e-5), "jde", 100, 30),
        ("Python, 20 µs a point", own("of_a_point", 2e-5), "jde", 2000, 30),
        ("Vectorised, 20 µs a point", own("of_a_batch", 2e-5), "jde", 100, 30),
        ("Python, 1 ms a point", own("of_a_point", 1e-3), "jde", 100, 30),
    ],
    "islands": [
        built_in(9, "jde", 400, 50),
        built_in(11, "lshade", 800, 50),
        built_in(9, "jde", 2000, 100),
        built_in(6, "cade", 2000, 100),
        built_in(9, "jde", 20_000, 100),
    ],
}
# Repeats and seconds. Islands run at the pace of the slower core, so they need many tries to find both undisturbed.
# A split needs longer runs, since it first tries out whether sharing pays.
ROUNDS = {"split": (10, 1.5), "islands": (60, 0.5)}


def run_seconds(job: dict[str, Any], folder: Path, ranks: Ranks) -> float:
    output = ranks.from_first(lambda: Path(tempfile.mkdtemp(dir=folder), "run.h5"))
    launch(
        Request(partial(job_from_text, job_text(job), folder / "job.toml"), output, quiet=True), ranks, StopRequest()
    )
    with ResultFile(output) as file:
        return float(file.outcomes["seconds"].sum())


def times(job: dict[str, Any], folder: Path, world: Ranks) -> tuple[float, float, float]:
    """Of a run on one rank, on two, and on one while the other makes it too."""
    one = world.from_first(partial(run_seconds, job, folder, Ranks()))
    two = run_seconds(job, folder, world)
    return one, two, max(world.allgather(run_seconds(job, folder, Ranks())))


def sized_job(mode: str, setting: Setting, folder: Path, world: Ranks, seconds: float) -> dict[str, Any]:
    _, problem, algorithm, population, dimension = setting
    job = {
        "algorithms": {"name": algorithm, "population": population},
        "problems": problem,
        "dimensions": dimension,
        "seeds": 1,
        "budget": (trial := 3 * population),
        "parallel": {"mode": mode},
    }
    run_seconds(job, folder, world)  # compiles
    while (spent := world.from_first(partial(run_seconds, job | {"budget": trial}, folder, Ranks()))) < seconds / 2:
        trial *= 4
    return job | {"budget": population * math.ceil(trial * seconds / spent / population)}


def measure(mode: str, folder: Path, world: Ranks, repeats: int, seconds: float) -> Iterator[str]:
    """The settings take turns, so that a slow minute of the machine spoils none of them."""
    jobs = [sized_job(mode, setting, folder, world, seconds) for setting in SETTINGS[mode]]
    least = np.min([[times(job, folder, world) for job in jobs] for _ in range(repeats)], axis=0)
    for (name, _, algorithm, population, dimension), (one, two, beside) in zip(SETTINGS[mode], least, strict=True):
        ratios = f"{one / two:.2f} | {2 * one / beside:.2f}"
        yield f"| `{mode}` | {name}, {dimension}D | `{algorithm}`, {population:,} | {ratios} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("modes", nargs="*", default=list(SETTINGS), help="default: both")
    parser.add_argument("--repeats", type=int, help="default: 10 for split, 60 for islands")
    parser.add_argument("--seconds", type=float, help="of a run on one rank; default: 1.5 for split, 0.5 for islands")
    arguments, world = parser.parse_args(), find_world()
    if world.size == 1:
        sys.exit(
            subprocess.call([*launcher_command(2), sys.executable, "-m", "mpi4py", "-m", __spec__.name, *sys.argv[1:]])
        )
    if hasattr(os, "sched_setaffinity"):
        cores = sorted(os.sched_getaffinity(0))
        os.sched_setaffinity(0, {cores[world.rank % len(cores)]})
    with tempfile.TemporaryDirectory(prefix="hpcopt-modes-") as scratch:
        folder = world.broadcast(Path(scratch))
        world.from_first(lambda: (folder / "model.py").write_text(MODEL))
        show = partial(print, flush=True) if world.rank == 0 else lambda line: None
        show("| Mode | Objective | Algorithm, members | Two ranks | Two cores |\n|---|---|---|--:|--:|")
        for mode in arguments.modes:
            repeats, seconds = arguments.repeats or ROUNDS[mode][0], arguments.seconds or ROUNDS[mode][1]
            for line in measure(mode, folder, world, repeats, seconds):
                show(line)
        world.barrier()


if __name__ == "__main__":
    main()
