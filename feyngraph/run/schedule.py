"""The tasks of one map, and who takes which. Safe to use from several threads."""

import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

BATCH_SECONDS = 0.2  # long beside the cost of sending and storing a batch, and short beside a run
_MAX_BATCH = 2000


class Schedule:
    """Hands out batches of task numbers, the most costly first.

    Tasks of equal affinity form a group. A worker stays with the groups that it has worked on, then opens the most
    costly one that nobody has, and only then helps with those of others. `holders` records this from map to map.
    """

    def __init__(
        self,
        numbers: Iterable[int],
        costs: Sequence[float],
        affinity: Sequence[Hashable],
        holders: dict[Hashable, set[Hashable]],
        store: Callable[[list[int], list[Any]], None],
    ) -> None:
        self._costs, self._affinity, self._holders, self._store = costs, affinity, holders, store
        self._groups: dict[Hashable, deque[int]] = defaultdict(deque)
        self._group_costs: dict[Hashable, float] = defaultdict(float)
        self._changed = threading.Condition()
        self._taken: dict[int, float] = {}  # when each running batch began, by its first task
        self._seconds = self._cost_done = 0.0
        self._error: BaseException | None = None
        self._queue(sorted(numbers, key=lambda number: (costs[number], -number)))

    def _queue(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            self._groups[self._affinity[number]].appendleft(number)
            self._group_costs[self._affinity[number]] += self._costs[number]

    def waiting(self) -> tuple[int, float]:
        """How many tasks nobody has taken, and an estimate of their seconds: infinite before any has finished."""
        with self._changed:
            cost = sum(self._group_costs[group] for group in self._groups)
            running = sum(time.monotonic() - began for began in self._taken.values())
            seconds = cost * (self._seconds + running) / self._cost_done if self._cost_done else float("inf")
            return sum(map(len, self._groups.values())), seconds

    def take(self, worker: Hashable, budget: float | None = None) -> list[int]:
        """The worker's next batch, or [] if none waits. It costs about `budget`, by default BATCH_SECONDS' worth."""
        with self._changed:
            if self._error is not None or not self._groups:
                return []
            if budget is None:  # costs are rough, so a batch is never larger than all that has been timed
                budget = self._cost_done * min(1.0, BATCH_SECONDS / max(self._seconds, 1e-9))

            def preference(group: Hashable) -> tuple[bool, bool, float]:
                holders = self._holders.get(group, ())
                return worker in holders, not holders, self._group_costs[group]

            batch: list[int] = []
            while self._groups and len(batch) < _MAX_BATCH:
                if not batch or self._affinity[batch[-1]] not in self._groups:
                    group = max(self._groups, key=preference)
                queue = self._groups[group]
                budget -= self._costs[queue[0]]
                if batch and budget < 0:
                    break
                self._holders.setdefault(group, set()).add(worker)
                self._group_costs[group] -= self._costs[queue[0]]
                batch.append(queue.popleft())
                if not queue:
                    del self._groups[group]
            self._taken[batch[0]] = time.monotonic()
            return batch

    def finish(self, batch: list[int], results: list[Any]) -> None:
        """Accept the results of a batch's first tasks, and queue its other tasks again."""
        done = batch[: len(results)]
        seconds = time.monotonic() - self._taken[batch[0]]
        if done:
            self._store(done, results)
        with self._changed:
            del self._taken[batch[0]]
            self._seconds += seconds
            self._cost_done += sum(self._costs[number] for number in done)
            self._queue(reversed(batch[len(results) :]))
            self._changed.notify_all()

    def fail(self, error: BaseException) -> None:
        with self._changed:
            self._error = self._error or error
            self._changed.notify_all()

    def unfinished(self) -> bool:
        """Wait until a task is waiting (True) or all are done (False). Raises the error of a task that failed."""
        with self._changed:
            while self._error is None and self._taken and not self._groups:
                self._changed.wait(0.2)  # a wait without a limit would hold up Ctrl-C on Windows
            if self._error is not None:
                raise self._error
            return bool(self._groups)


def run_batch(function: Callable[[Any], Any], tasks: Iterable[Any], seconds: float = 5 * BATCH_SECONDS) -> list[Any]:
    """The results of the tasks, or of as many as `seconds` allow: a batch may prove more costly than it looked."""
    end = time.monotonic() + seconds
    results = []
    for task in tasks:
        results.append(function(task))
        if time.monotonic() > end:
            break
    return results
