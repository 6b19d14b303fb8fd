"""A job shop, its checks, and its model."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from statistics import fmean
from typing import Any, NamedTuple

from pslib.content import content_digest
from pslib.errors import InputError, RowError, check_size, is_whole, shown
from pslib.families.csp.formulation import Formulation, Phase, ValueChoice, VariableChoice
from pslib.families.csp.job_shop import FAMILY, MOST_OPERATIONS
from pslib.families.csp.objective import Objective
from pslib.families.csp.problem import GeneralProblem, check_names
from pslib.propagation.constraints import NoOverlap
from pslib.propagation.integers import IntegerModel

MAKESPAN = "makespan"  # the variable for the time by which all jobs are done
_LONGEST = 10**9
_WINDOW = 0.75

Operation = tuple[int, int]  # a machine, counted from 0, and a duration


def start_of(job: int, step: int) -> str:
    """The variable for the start of one of a job's operations. Both count from 0."""
    return f"job{job}_{step}"


class Task(NamedTuple):
    """An operation with its place in the shop."""

    name: str
    job: int
    machine: int
    duration: int
    successor: str  # the variable by which it must end


class _Outputs(NamedTuple):
    names: list[str]
    variables: range

    def solution(self, values: Sequence[int]) -> dict[str, int]:
        return dict(zip(self.names, values, strict=False))


@dataclass(frozen=True, repr=False)
class JobShop(GeneralProblem):
    """Jobs, each of which visits machines in its own order, to be finished as early as possible.

    A solution is a dict. "job2_0" is the start of the first operation of job 2, counted from 0,
    and "makespan" is the time by which all jobs are done.

    Parameters
    ----------
    jobs : list of lists
        Each job's operations in their order, as pairs of a machine, counted from 0, and a whole
        duration. A job may skip or repeat machines. There may be 2,000 operations in all.
    name : str
    semi_active : bool
        Search only the schedules in which each operation starts at 0, or as the one before it in
        its job or on its machine ends. One of them is optimal. Under preset "model", an operation
        that does not start at its earliest time is then postponed until another can end.
    """

    jobs: tuple[tuple[Operation, ...], ...]
    name: str = "job shop"
    semi_active: bool = False

    family, kind, objective_name = FAMILY, FAMILY.kind, MAKESPAN

    def __post_init__(self) -> None:
        if not hasattr(self.jobs, "__iter__") or isinstance(self.jobs, str | Mapping):
            raise InputError(f"the jobs must be a list, not {shown(self.jobs)}")
        jobs = tuple(_checked(job, operations) for job, operations in enumerate(self.jobs))
        check_size(sum(map(len, jobs)), MOST_OPERATIONS, "the number of operations")
        self._set(jobs=jobs, name=str(self.name))

    def _tasks(self) -> Iterator[Task]:
        for job, operations in enumerate(self.jobs):
            for step, (machine, duration) in enumerate(operations):
                successor = start_of(job, step + 1) if step + 1 < len(operations) else MAKESPAN
                yield Task(start_of(job, step), job, machine, duration, successor)

    def _queues(self) -> dict[int, dict[str, int]]:
        """For each machine, the durations of the operations that take up time on it."""
        queues: dict[int, dict[str, int]] = defaultdict(dict)
        for task in self._tasks():
            if task.duration:
                queues[task.machine][task.name] = task.duration
        return queues

    @property
    def machines(self) -> int:
        """The number of machines."""
        return 1 + max(machine for job in self.jobs for machine, _ in job)

    @property
    def domains(self) -> dict[Hashable, range]:
        """Each variable's values. They go beyond `horizon`, which a first try often exceeds."""
        times = range(3 * self.horizon() // 2 + 1)
        return dict.fromkeys([*(task.name for task in self._tasks()), MAKESPAN], times)

    @cached_property
    def _formulation(self) -> Formulation:  # type: ignore[override]
        model = IntegerModel()
        at = {str(name): model.variable([(0, times[-1])]) for name, times in self.domains.items()}
        for task in self._tasks():
            model.linear([(1, at[task.name]), (-1, at[task.successor])], "<=", -task.duration)
        for queue in self._queues().values():
            durations = list(map(model.constant, queue.values()))
            model.add(NoOverlap([at[name] for name in queue], durations))
        if self.semi_active:
            self._start_at_ends(model, at)
        names, starts = list(at), at[MAKESPAN]
        outputs = _Outputs(names, range(len(names)))
        objective = Objective(1, {}, variable=at[MAKESPAN])
        phases = [Phase([*range(starts)], VariableChoice.SMALLEST, ValueChoice.INDOMAIN_MIN)]
        return Formulation(model, starts, names, outputs, objective, phases=phases, shown=starts)

    def _start_at_ends(self, model: IntegerModel, at: Mapping[str, int]) -> None:
        """Each operation starts when its job is ready, or when another frees its machine."""
        ends, ready, queues = {}, {}, self._queues()
        for task in self._tasks():
            ready[task.successor] = ends[task.name] = model.variable(model.domains[at[MAKESPAN]])
            model.linear([(1, ends[task.name]), (-1, at[task.name])], "==", task.duration)
        for task in self._tasks():
            others = [ends[name] for name in queues[task.machine] if name != task.name]
            times = [ready.get(task.name, model.constant(0)), *others]
            model.element(model.variable(), times, at[task.name])

    def check(self, solution: Any) -> None:
        """Raise InputError, naming the cause, unless this dict of times is a schedule."""
        check_names(solution, self.domains, "a variable")
        for name, time in solution.items():
            if not is_whole(time) or time < 0:
                raise InputError(f"{name} must be a whole number from 0, not {shown(time)}")
        for name, _, _, duration, successor in self._tasks():
            if (end := solution[name] + duration) > solution[successor]:
                raise InputError(f"{name} ends at {end}, but {successor} is {solution[successor]}")
        for machine, queue in self._queues().items():
            for one, other in pairwise(sorted(queue, key=solution.__getitem__)):
                if solution[one] + queue[one] > solution[other]:
                    raise InputError(f"{one} and {other} overlap on machine {machine}")

    def _verify(self, solution: Any) -> None:
        self.check(solution)

    def _numbers(self, answer: Any, formulation: Formulation) -> Sequence[int]:
        if isinstance(answer, Mapping):  # it may give only the starts
            answer = {MAKESPAN: self.domains[MAKESPAN][-1], **answer}
        self.check(answer)
        starts = [(task.name, at, answer[task.name]) for at, task in enumerate(self._tasks())]
        return self._complete(starts, optimises=True).numbers

    def objective(self, solution: Mapping[str, int]) -> int:
        """Find when a schedule's last operation ends.

        Parameters
        ----------
        solution : dict
            The start of each operation.

        Returns
        -------
        int
        """
        return max(solution[task.name] + task.duration for task in self._tasks())

    def solution_text(self, solution: Any) -> str:
        """A line for each job, with the start of each of its operations."""
        jobs = groupby(self._tasks(), lambda task: task.job)
        starts = (", ".join(str(solution[task.name]) for task in tasks) for _, tasks in jobs)
        return "\n".join(f"job {job} starts at {times}" for job, times in enumerate(starts))

    def problem(self) -> Any:
        """Write the shop in python-constraint, with no time beyond `horizon`.

        The shop itself can be solved too, and is quicker.

        Returns
        -------
        CSP
            It has the same variables, and minimises the makespan.
        """
        from pslib import constraints
        from pslib.families.csp.python_constraint.constraint_package import constraint
        from pslib.families.csp.python_constraint.problem import CSP

        model = constraint.Problem()
        model.addVariables(list(self.domains), range(self.horizon() + 1))
        for task in self._tasks():
            model.addConstraint(f"{task.name} + {task.duration} <= {task.successor}")
        for queue in self._queues().values():
            model.addConstraint(constraints.NoOverlap(queue.values()), list(queue))
        return CSP(model, minimise=MAKESPAN, name=self.name)

    def horizon(self) -> int:
        """Find a makespan that can be met, by placing the operations step by step.

        Returns
        -------
        int
        """
        job_ends, machine_ends = [0] * len(self.jobs), dict[int, int]()
        for step in range(max(map(len, self.jobs))):
            for job, operations in enumerate(self.jobs):
                for machine, duration in operations[step : step + 1]:
                    start = max(job_ends[job], machine_ends.get(machine, 0))
                    job_ends[job] = machine_ends[machine] = start + duration
        return max(job_ends)

    def fingerprint(self) -> str:
        """SHA-256 of the jobs, and of which schedules are searched."""
        return content_digest(self.kind, self.jobs, self.semi_active)

    def __repr__(self) -> str:
        return self._display(f"JobShop {self.name!r}: {len(self.jobs)} × {self.machines}")


def with_windows(shop: JobShop, options: Any) -> Any:
    """Start times form no clusters, so "auto" ties those within a share of the mean duration.

    Search around the best solution adapts its own widths.
    """
    if (options.heuristic, options.ties) != ("chronological", "auto") or options.strategy == "lns":
        return options
    width = _WINDOW * fmean(task.duration for task in shop._tasks())
    return options.changed(ties=f"within:{round(width)}")


def _checked(job: int, operations: Any) -> tuple[Operation, ...]:
    try:
        pairs = [(machine, duration) for machine, duration in operations]
    except (TypeError, ValueError):
        pairs = []
    if not pairs:
        cause = f"must be a list of (machine, duration) pairs, not {shown(operations)}"
        raise RowError(f"job {job} {cause}", job)
    for pair in pairs:
        limits = ("machine", MOST_OPERATIONS - 1), ("duration", _LONGEST)
        for number, (what, most) in zip(pair, limits, strict=True):
            if not is_whole(number) or not 0 <= number <= most:
                cause = f"must be a whole number from 0 to {most:,}, not {shown(number)}"
                raise RowError(f"a {what} of job {job} {cause}", job)
    return tuple((int(machine), int(duration)) for machine, duration in pairs)
