"""What to drop when a run is over its memory limit."""

from __future__ import annotations

from collections import Counter

from partition_solve.solving.planning.planner import Planner
from partition_solve.solving.planning.policy import is_promising
from partition_solve.solving.run import MEMORY_LIMIT
from partition_solve.workers.scheduler import WorkerGroup

# A strategy with child problems starts ever more workers, so it counts as so many times its size.
DIVISION_GROWTH = 4


def evict(planner: Planner, used: Counter[WorkerGroup]) -> bool:
    """Work on fewer child problems at once. Failing that, drop the largest analysis or strategy
    that the problem can do without, if there is one.
    """
    if any(children.shrink() for p in planner.planners() for children in p.below.values()):
        return True
    sizes: Counter[WorkerGroup] = Counter()
    for group, size in used.items():
        sizes.update(dict.fromkeys(group.lineage(), size))
    started = {a.strategy: a for a in planner.attempts if a.strategy}
    for strategy in started:
        sizes[strategy.group] *= DIVISION_GROWTH if strategy.children else 1
    likely = [s.group for s, attempt in started.items() if is_promising(attempt.terms)]
    # The only one that is likely to answer goes last. One that holds no memory yet stays.
    for group in sorted(+sizes, key=lambda group: (likely == [group], -sizes[group])):
        if planner.analysis and group is planner.analysis.group and started:
            planner.analysis.skip(MEMORY_LIMIT)
            return True
        if not (owner := next((s for s in started if s.group is group), None)):
            continue
        below = planner.below[started[owner]].live.values()
        if any(evict(child, used) for child in sorted(below, key=lambda p: -sizes[p.group])):
            return True
        # The later Kissats depend on the first one's simplification, so drop the newest.
        team = [strategy for strategy in started if strategy.team is owner.team]
        holders = [strategy for strategy in team if sizes[strategy.group]]
        if len(holders) > 1 or len(team) < len(started):
            holders[-1].note_eviction()
            planner.drop(started[holders[-1]], MEMORY_LIMIT)
            return True
    return False
