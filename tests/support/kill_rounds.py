"""The kill test: SIGKILL at seeded random moments, each followed by a resume and compared with an unbroken job.

PYTHONPATH=tests python -m support.kill_rounds 200
"""

import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import hpcopt
from hpcopt.store.lock import lock_path
from support.launching import bits, command, kill, mpiexec, rows_done, start, wait_until

JOB = """
algorithms = ["cade", "lshade"]
problems = ["yao1999/7", "yao1999/9"]
dimensions = 10
budget = 10000
seeds = {seeds}
[parallel]
mode = "{mode}"
"""
MODES = ("sweep", "split", "islands")
SEEDS = 15


def kill_and_resume(folder, mode, rng, unbroken):
    """One round. Returns how far the launch had come."""
    job, output = folder / "job.toml", folder / "out.h5"
    output.unlink(missing_ok=True)
    finished = {}
    if rng.random() < 0.3:  # the killed launch has to grow an older file
        job.write_text(JOB.format(seeds=4, mode=mode))
        finished = bits(hpcopt.run(job, output, quiet=True))
    job.write_text(JOB.format(seeds=SEEDS, mode=mode))
    ranks = rng.choice([1, 2, 2, 3])
    process = start("run", job, "-q", "-o", output, launcher=mpiexec(ranks) if ranks > 1 else ())
    # Start-up takes most of a launch, so the moment is counted from the lock or from some row.
    if rng.random() < 0.3:
        wait_until(lock_path(output).exists, process)
        time.sleep(rng.uniform(0, 0.03))
    else:
        rows = rng.randrange(len(finished) + 1, len(unbroken) - 5)
        wait_until(lambda: rows_done(output) >= rows, process)
        time.sleep(rng.uniform(0, 0.005))
    kill(process)

    survivors = bits(output) if output.exists() else {}
    assert finished.items() <= survivors.items() <= unbroken.items()
    if rng.random() < 0.15:
        assert command("run", job, "-q", "-o", output, "-n", 2).returncode == 0
    else:
        hpcopt.run(job, output, quiet=True)
    assert bits(output) == unbroken
    if len(survivors) == len(unbroken):
        return "after the last run"
    return "among the runs" if len(survivors) > len(finished) else "in layout, growth or the first run"


def run_rounds(count, folder):
    unbroken = {}
    for mode in MODES:
        (folder / "job.toml").write_text(JOB.format(seeds=SEEDS, mode=mode))
        unbroken[mode] = bits(hpcopt.run(folder / "job.toml", folder / f"{mode}.h5", quiet=True))
    for number in range(count):
        mode = MODES[number % len(MODES)]
        yield kill_and_resume(folder, mode, random.Random(number), unbroken[mode])


if __name__ == "__main__":
    moments = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for moment in run_rounds(int(sys.argv[1]), Path(scratch)):
            moments[moment] += 1
            print(f"{moments.total()} survived: {dict(moments)}", flush=True)
