"""Intervals for the designs' own means."""

from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from nextrep.selection.estimates import Flags, Floats, Ints


class Samples(NamedTuple):
    """What is known of some designs' results. The arrays are by output, then design.

    Attributes:
        reps: By design; at least 2.
        lowest, highest: The extreme values seen.
        binary: By output: whether it is a noisy one that has taken no value but 0 and 1.
    """

    reps: Ints
    mean: Floats
    std: Floats
    lowest: Floats
    highest: Floats
    binary: Flags


def t_intervals(reps: Ints, mean: Floats, std: Floats, confidence: float) -> Floats:
    """Student's interval for each mean alone. The ends are on a new last axis."""
    counts, place = np.unique(np.maximum(reps, 2), return_inverse=True)
    # From the lower tail, where a confidence next to 1 does not round to an infinite quantile.
    radius = (-stdtrit(counts - 1, (1 - confidence) / 2) / np.sqrt(counts))[place] * std
    return np.stack((mean - radius, mean + radius), axis=-1)


def selected_intervals(samples: Samples, confidence: float, designs: int) -> Floats:
    """Intervals that hold for designs which were picked, out of `designs`, by these very results.

    The winner is partly the luckiest, and was sampled until it looked so. The risk is therefore
    split among all the designs, and among the stages at which sampling might have stopped: one
    for each time that the replications have grown by a factor of e.

    Student's interval is too short on the side of a long tail. That end moves out by the
    Cornish-Fisher term for skewness (Johnson 1978), with the skewness judged by how lopsided the
    range is. A 0/1 output gets the exact interval of Clopper and Pearson (1934).
    """
    reps, mean, std, lowest, highest, binary = samples
    tail = (1 - confidence) / (2 * designs * np.maximum(np.log(reps), 1.0))
    quantile = -stdtrit(reps - 1, tail)
    radius = quantile * std / np.sqrt(reps)
    lean = (lowest + highest - 2 * mean) * (2 * ndtri(tail) ** 2 + 1) / (6 * reps)
    ends = np.stack((mean - radius + lean.clip(max=0), mean + radius + lean.clip(min=0)), axis=-1)
    if binary.any():
        ones: Floats = (mean[binary] * reps).round()
        ends[binary, :, 0] = _least_rate(ones, reps, tail)
        ends[binary, :, 1] = 1 - _least_rate(reps - ones, reps, tail)
    return ends


def _least_rate(events: Floats, reps: Ints, tail: Floats) -> Floats:
    """The rate at which this many events or more have the probability `tail`."""
    return np.where(events > 0, betaincinv(np.maximum(events, 1), reps - events + 1, tail), 0.0)
