"""Prints mean ranks, costs and the audit's marks from the result file of jobs/leaderboard.toml, or of a part of it.

    hpcopt run jobs/leaderboard.toml -n 2
    python -m benchmarks.verification leaderboard results/leaderboard.h5

Of an unfinished job, it uses the seeds that every algorithm has finished on every function.
"""

import argparse
from pathlib import Path

import pandas as pd

import hpcopt
from benchmarks.common import markdown_table
from hpcopt import analysis
from hpcopt.algorithms.bias import marks_of
from hpcopt.audit_marks import AXES, CENTRE, DIAGONAL

MARK_NAMES = {CENTRE: "centre", DIAGONAL: "diagonal", AXES: "axes"}


def whole_seeds(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[(runs["status"] == "done").groupby(runs["seed"]).transform("all")]


def table(runs: pd.DataFrame) -> str:
    ranks = analysis.gather(runs[["algorithm", "problem", "dimension", "seed", "error"]]).ranks
    groups = [f"{problem.partition('/')[0].upper()}, {dimension}D" for problem, dimension in ranks.index]
    means = ranks.groupby(groups).mean().T
    means.insert(0, "All", ranks.mean())
    cases = (runs["seconds"] / runs["evaluations"]).groupby(
        [runs[key] for key in ("algorithm", "problem", "dimension")]
    )
    spent = runs.loc[cases.idxmin()].groupby("algorithm")[["seconds", "evaluations"]].sum()  # others were held up
    rows = [
        (
            f"`{name}`",
            *(f"**{rank:.1f}**" if rank == means[group].min() else f"{rank:.1f}" for group, rank in row.items()),
            f"{1e6 * spent.at[name, 'seconds'] / spent.at[name, 'evaluations']:.2g}",
            ", ".join(MARK_NAMES[mark] for mark in marks_of(name, {})),
        )
        for name, row in means.sort_values("All").iterrows()
    ]
    return markdown_table(["Algorithm", *means.columns, "µs", "Audit"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("results", type=Path)
    finished = whole_seeds(hpcopt.load(parser.parse_args().results).runs)
    print(f"{finished['seed'].nunique()} seeds, {len(finished):,} runs\n\n{table(finished)}")
