"""Starting and driving in-memory studies."""

import numpy as np

from nextrep.specs import parse_spec
from nextrep.studies import MemoryArchive, Study


def document(k=3, **fields):
    designs = [f"d{index}" for index in range(k)]
    defaults = {"seed": 1}
    if "grid" not in fields:
        defaults["designs"] = designs
    if "outputs" not in fields:
        defaults["direction"] = "min"
    return defaults | fields


def start(k=3, **fields):
    return Study.start(parse_spec(document(k, **fields)), MemoryArchive(), now=0)


def noise(seed):
    return np.random.default_rng(seed).standard_normal()


def normal(means, std=1.0):
    """A simulator whose output depends on the design and the seed alone."""
    stds = np.broadcast_to(std, len(means))
    return lambda design, seed: float(means[design] + stds[design] * noise(seed))


def correlated(means, own=0.3):
    """A simulator whose noise is mostly shared between designs that get the same seed."""
    return lambda design, seed: float(means[design] + 5 * noise(seed) + own * noise([seed, design]))


def answer(study, lease, simulate, now=0, **more):
    values = [simulate(lease.design, seed) for seed in study.seeds(lease)]
    study.tell(lease.number, values, now, **more)


def run_step(study, simulate, now=0, max_reps=None):
    leases = study.ask(now, max_reps=max_reps)
    for lease in leases:
        answer(study, lease, simulate, now)
    return leases


def finish(study, simulate, max_reps=None, now=0):
    while study.state == "running":
        assert run_step(study, simulate, now, max_reps), "a lone worker was left waiting"
    return study


def counted_values(study, design, output=0):
    span = (design, 0, int(study.tallies.counted[design]))
    return np.array([row[output] for row in study.archive.read([span])])
