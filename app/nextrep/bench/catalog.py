"""Every problem that has a name."""

from nextrep.bench import awkward, changing, flow_line, losses, margins, papers, problems
from nextrep.bench.problem import Problem

CATALOG: dict[str, Problem] = {
    problem.name: problem
    for family in (problems, losses, awkward, changing, flow_line, margins, papers)
    for problem in family.PROBLEMS
}
