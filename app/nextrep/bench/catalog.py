"""Every problem that has a name."""

from nextrep.bench import awkward, changing, losses, papers, problems
from nextrep.bench.problem import Problem

CATALOG: dict[str, Problem] = {
    problem.name: problem
    for problem in (
        *problems.PROBLEMS,
        *losses.PROBLEMS,
        *awkward.PROBLEMS,
        *changing.PROBLEMS,
        *papers.PROBLEMS,
    )
}
