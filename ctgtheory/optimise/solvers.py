"""Threads that run CP-SAT, and the one place that calls it."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from threading import Semaphore
from typing import Any, NamedTuple, Protocol

from ..support.deadline import Deadline
from ..support.errors import ToolkitFault
from .rows import Rows


class Task(Protocol):
    """Work for one thread."""

    def run(self, solvers: Solvers) -> None:
        """Do the work, calling CP-SAT through `solvers`."""


class Model(NamedTuple):
    """Rows over some 0/1 variables, and anything further in CP-SAT's own text format, such as an objective."""

    variable_count: int
    rows: Rows
    further: str


class Response(NamedTuple):
    """CP-SAT's status, each variable's value if it has a solution, and its lower bound on the objective."""

    status: str
    values: list[int]
    bound: int


class Watcher(NamedTuple):
    """Is told of each solution and each bound while a search runs."""

    on_solution: Callable[[list[int]], None]
    on_bound: Callable[[float], None]


class Solvers:
    """Threads for CP-SAT, which releases Python's lock. Leaving the block stops them all."""

    def __init__(self, jobs: int, deadline: Deadline, *, is_watched: bool = False) -> None:
        self.jobs = jobs
        self.deadline = deadline
        self.is_watched = is_watched
        self._pool = ThreadPoolExecutor(jobs)
        self._futures: list[Future[None]] = []
        self._running: list[Any] = []
        self._is_stopped = False
        self._free_cores = Semaphore(max(1, jobs - 1))  # the caller keeps one while it prepares the tasks

    def use_every_core(self) -> None:
        """The caller has prepared all its tasks, and now only waits."""
        self._free_cores.release()

    def __enter__(self) -> Solvers:
        return self

    def __exit__(self, *_: object) -> None:
        self._is_stopped = True
        while not all(future.done() for future in self._futures):
            for solver in list(self._running):
                solver.stop_search()
            with suppress(KeyboardInterrupt):
                wait(self._futures, 0.05)
        self._pool.shutdown()

    @property
    def may_work(self) -> bool:
        """The block has not been left, and there is time."""
        return not self._is_stopped and self.deadline.remaining > 0

    def start(self, task: Task) -> Future[None]:
        """Run it when a core is free."""
        future = self._pool.submit(self._in_turn, task)
        self._futures.append(future)
        return future

    def _in_turn(self, task: Task) -> None:
        with self._free_cores:
            task.run(self)

    def call(self, model: Model, settings: list[str], watcher: Watcher | None = None) -> Response:
        """Run CP-SAT once, in this thread. Of the `settings`, later ones overrule earlier ones."""
        if not self.may_work:
            return Response("UNKNOWN", [], 0)
        # The documented `cp_model` wraps this binding, and spends half a second importing pandas.
        from ortools.sat.python import cp_model_helper as binding

        loaded = _loaded(binding, model)
        parameters = binding.SatParameters()
        for text in [*settings, f"max_time_in_seconds:{self.deadline.remaining}"]:
            if not parameters.merge_text_format(text):
                raise ToolkitFault("CP-SAT could not read its settings")
        solver = binding.SolveWrapper()
        solver.set_parameters(parameters)
        _callback = watcher and _attach(binding, solver, watcher)  # the solver does not keep it alive

        self._running.append(solver)
        try:
            response = solver.solve(loaded)
        finally:
            self._running.remove(solver)
        if response.status.name == "MODEL_INVALID":
            raise ToolkitFault(f"CP-SAT refused its model: {response.solution_info[:200]}")
        return Response(response.status.name, list(response.solution), response.inner_objective_lower_bound)


def _loaded(binding: Any, model: Model) -> Any:
    """The model as CP-SAT's own object."""
    loaded = binding.CpModelProto()
    loaded.parse_text_format("variables{domain:[0,1]}" * model.variable_count)
    add_constraint = loaded.constraints.add
    for row in model.rows.exactly_one:
        add_constraint().exactly_one.literals.extend(row)
    for row in model.rows.at_most_one:
        add_constraint().at_most_one.literals.extend(row)
    for row in model.rows.at_least_one:
        add_constraint().bool_or.literals.extend(row)
    if not loaded.merge_text_format(model.further):
        raise ToolkitFault("CP-SAT could not read its model")
    return loaded


def _attach(binding: Any, solver: Any, watcher: Watcher) -> object:
    class Callback(binding.SolutionCallback):  # type: ignore[misc]
        def OnSolutionCallback(self) -> None:
            watcher.on_solution(list(self.Response().solution))

    callback = Callback()
    solver.add_solution_callback(callback)
    solver.add_best_bound_callback(watcher.on_bound)
    return callback
