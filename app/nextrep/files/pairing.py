"""Which replications of different designs ran on the same random numbers."""

import numpy as np

from nextrep.files.cells import numbered, quoted, some
from nextrep.files.column import Array, Column, by_appearance, combined, count_distinct
from nextrep.files.runs import Results
from nextrep.files.table import Table


def note_reused_seeds(table: Table, seed: Column, rows: dict[str, Array]) -> None:
    """Note seeds that come back in results that are taken to be independent."""
    seeds = {name: seed.keys[at[seed.filled[at]]] for name, at in rows.items()}
    if twice := [quoted(name) for name, own in seeds.items() if count_distinct(own) < len(own)]:
        table.note(f"a seed repeats within {some(twice)}, so a run may count twice")
    elif 4 * count_distinct(every := np.concatenate(list(seeds.values()))) < 3 * len(every):
        table.note(
            f"the designs share the seeds in column {seed}, but are compared as if they did not; "
            "`nextrep analyze --paired` makes use of that"
        )


def line_up(table: Table, found: Results, keys: Array, names: list[str]) -> Results:
    """Order the results alike in all designs, by key. A design may stop early, but not skip one."""
    codes, firsts = by_appearance(combined(found.design, keys))
    if len(firsts) < len(keys):
        again = np.setdiff1d(np.arange(len(keys)), firsts)[0]
        row, name = table.rows[found.at[firsts[codes[again]]]], quoted(names[found.design[again]])
        cause = f"repeats the seed or replication number of row {row} for {name}"
        raise table.error(f"{cause}, so it cannot be paired", found.at[again])
    keys = by_appearance(keys)[0]
    # The results' own order suits columns of unequal length; the most shared first, shuffled rows.
    ranks = (keys, np.argsort(np.argsort(-np.bincount(keys), kind="stable"))[keys])
    kept = max((_without_gaps(found.design, rank) for rank in ranks), key=len)
    designs, starts = np.unique(found.design[kept], return_index=True)
    if len(designs) < count_distinct(found.design) or count_distinct(keys[kept[starts]]) > 1:
        raise table.error("has no seed or row that all designs share, so they cannot be paired")
    if len(gone := table.rows[np.unique(np.delete(found.at, kept))]):
        table.note(f"left out {numbered('row', gone)}: not every design has a result to pair")
    return found.take(kept)


def _without_gaps(design: Array, rank: Array) -> Array:
    """The results' indexes in order of rank, less the ranks that a design skips."""
    ends = np.full(design.max() + 1, -1)
    np.maximum.at(ends, design, rank)
    running = np.bincount(ends[ends >= 0])[::-1].cumsum()[::-1]
    kept = np.flatnonzero((np.bincount(rank) == running)[rank])
    return kept[np.argsort(rank[kept], kind="stable")]
