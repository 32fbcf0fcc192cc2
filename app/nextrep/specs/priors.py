"""The order in which results without seeds or replication numbers are judged."""

import zlib

import numpy as np

from nextrep.selection.estimates import Floats


def in_neutral_order(name: str, values: Floats) -> Floats:
    """A design's results, a row each, shuffled in a way that ignores the order they came in.

    A tolerance pairs the designs' results by their place. Results that somebody has sorted would
    look far more alike than they are, so they are sorted here and then shuffled. The shuffle
    depends on the design's `name`, so that no two designs get the same one.
    """
    ordered = np.sort(values, axis=0) if values.shape[1] == 1 else values[np.lexsort(values.T)]
    # Unlike `Generator`, `RandomState` promises the same numbers in every version of numpy.
    shuffle = np.random.RandomState(zlib.crc32(name.encode())).permutation(len(values))
    return ordered[shuffle]
