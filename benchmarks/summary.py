"""Tables and the cactus plot for a set of benchmark runs."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import geometric_mean, mean

from benchmarks.tables import print_head, print_row


@dataclass
class Run:
    suite: str
    name: str
    label: str
    status: str
    seconds: float
    megabytes: float
    limit: float
    decided_by: str | None
    decisions: int | None
    conflicts: int | None = None

    @property
    def solved(self) -> bool:
        return self.status in ("SAT", "UNSAT")

    def charged(self, penalty: int = 1) -> float:
        return self.seconds if self.solved else penalty * self.limit


def load_runs(path: Path) -> list[Run]:
    lines = path.read_text().splitlines() if path.exists() else []
    return [Run(**json.loads(line)) for line in lines]


def save_runs(runs: list[Run], path: Path) -> None:
    with path.open("a") as file:
        file.writelines(json.dumps(asdict(run)) + "\n" for run in runs)


def _latest(runs: list[Run]) -> dict[str, dict[str, dict[str, Run]]]:
    """suite → label → formula → its last run."""
    table: dict[str, dict[str, dict[str, Run]]] = defaultdict(lambda: defaultdict(dict))
    for run in runs:
        table[run.suite][run.label][run.name] = run
    return table


def print_summary(runs: list[Run], baseline: str) -> None:
    for suite, solvers in _latest(runs).items():
        print(f"\n{suite} (speed-ups against {baseline}: geometric mean, and the worst)")
        costs = "total s", "PAR-2", "speed-up", "worst", "peak MB", "decisions"
        print_head("solver", "solved", "wrong", *costs, "decided by")
        for label, by_name in solvers.items():
            print_row(label, *_row(list(by_name.values()), solvers.get(baseline, {})))


def _row(runs: list[Run], baseline: dict[str, Run]) -> list[str]:
    ratios = [baseline[r.name].charged() / r.charged() for r in runs if r.name in baseline]
    deciders = Counter(run.decided_by for run in runs if run.decided_by)
    decisions = [run.decisions for run in runs if run.solved and run.decisions]
    return [
        f"{sum(run.solved for run in runs)}/{len(runs)}",
        str(sum(run.status == "WRONG" for run in runs)),
        f"{sum(run.charged() for run in runs):.1f}",
        f"{mean(run.charged(2) for run in runs):.2f}",
        f"{geometric_mean(ratios):.2f}" if ratios else "",
        f"{min(ratios):.2f}" if ratios else "",
        f"{max(run.megabytes for run in runs):.0f}",
        f"{geometric_mean(decisions):.0f}" if decisions else "",
        ", ".join(f"{name} {count}" for name, count in deciders.most_common()),
    ]


def plot_cactus(runs: list[Run], path: Path) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    times: dict[str, list[float]] = defaultdict(list)
    table = _latest(runs)
    for solvers in table.values():
        for label, by_name in solvers.items():
            times[label] += [run.seconds for run in by_name.values() if run.solved]
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for label, seconds in times.items():
        axes.plot(range(1, len(seconds) + 1), sorted(seconds), marker=".", label=label)
    axes.set(xlabel="formulas solved", ylabel="seconds", yscale="log", title=", ".join(table))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)
