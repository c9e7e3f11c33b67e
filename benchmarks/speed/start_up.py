"""The time from the command to the first evaluation, and the cost of the first use with an empty cache."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.common import markdown_table
from hpcopt.parallel.starting.threads import limit_threads_at_start

REPEATS = 7
RUN = [sys.executable, "-m", "hpcopt", "run", "-q"]
# Its first call of `evaluate` ends the process, so the process's life is the time to the first evaluation.
FIRST_EVALUATION = """
import os
from hpcopt.algorithms.lshade import Lshade

class First(Lshade):
    def start(self, evaluate):
        evaluate(self.initial_points(self.size))
        os.execvp("true", ["true"])  # an exit would be reported as a crash
"""
JOB = 'algorithms = {algorithms}\nproblems = "cec2014"\ndimensions = [50, 100]\nseeds = 1\nbudget = 4000\n'
SEVEN = ["cea", "ea", "ia", "eboa", "cade", "aefa", "lshade"]


def timed(command: list[str], folder: Path, cache: str) -> float:
    shutil.rmtree(folder / "results", ignore_errors=True)
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, env=os.environ | {"HPCOPT_CACHE": str(folder / cache)}, check=True)
    return time.perf_counter() - started


def main() -> None:
    limit_threads_at_start()  # for the baseline too
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # pip gives an installed package its bytecode, but not a checkout
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "first.py").write_text(FIRST_EVALUATION)
        for job, algorithms in {"first": ["first.py:First"], "one": ["lshade"], "seven": SEVEN}.items():
            (folder / f"{job}.toml").write_text(JOB.format(algorithms=algorithms))
        cold_one = timed([*RUN, "one.toml"], folder, "cache")
        cold_seven = timed([*RUN, "seven.toml"], folder, "another-cache")
        commands = ([sys.executable, "-c", "import numba, h5py, mpi4py.MPI"], [*RUN, "first.toml"])
        pairs = [[timed(command, folder, "cache") for command in commands] for _ in range(REPEATS)]
    imports, warm = map(median, zip(*pairs, strict=True))
    rows = [
        ("From the command to the first evaluation of a job on all of CEC2014, warm cache", f"{warm:.2f} s"),
        ("Importing Numba, h5py and mpi4py alone", f"{imports:.2f} s"),
        ("A short job on all of CEC2014 with `lshade`, empty cache", f"{cold_one:.0f} s"),
        ("The same with seven algorithms", f"{cold_seven:.0f} s"),
    ]
    print(markdown_table(["Measure", "Time"], rows))


if __name__ == "__main__":
    main()
