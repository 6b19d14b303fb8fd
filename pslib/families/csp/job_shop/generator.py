"""Seeded random job shops."""

from pslib.errors import check_size
from pslib.families.csp.job_shop import MOST_OPERATIONS
from pslib.families.csp.job_shop.problem import JobShop
from pslib.families.draws import Dice, permutation, size
from pslib.family import Generator, Slider

LONGEST = 1_000


def job_shop(jobs: int = 6, machines: int = 6, seed: int = 0, longest: int = 20) -> JobShop:
    """A random job shop, in which each job visits each machine once.

    Parameters
    ----------
    jobs, machines : int
    seed : int
        The same seed always gives the same instance.
    longest : int
        Durations are drawn evenly from 1 to this.

    Returns
    -------
    JobShop
    """
    jobs = size(jobs, MOST_OPERATIONS, "the number of jobs")
    machines = size(machines, MOST_OPERATIONS, "the number of machines")
    check_size(jobs * machines, MOST_OPERATIONS, "the number of operations")
    longest = size(longest, LONGEST, "the longest duration")
    dice = Dice(seed)
    routes = [permutation(machines, dice.draw).tolist() for _ in range(jobs)]
    listed = (tuple((machine, dice.roll(1, longest)) for machine in route) for route in routes)
    return JobShop(tuple(listed), f"job shop {jobs}x{machines}, seed {seed}")


GENERATOR = Generator(
    job_shop,
    sliders={
        "jobs": Slider("Jobs", "Each job visits every machine once.", 2, 100, 6, (4, 6)),
        "machines": Slider("Machines", "Each does one operation at a time.", 2, 20, 5, (4, 5)),
    },
    flags={
        "jobs": "the number of jobs",
        "machines": "the number of machines",
        "longest": "the longest duration",
    },
)
