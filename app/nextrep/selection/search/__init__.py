"""The search of a space that is too large to list, and the choice of the designs to race.

| module | job |
|---|---|
| `domain` | What the search is told: the space and the trials so far. |
| `scale` | The scale on which a criterion is modelled, and its noise. |
| `process` | A Gaussian process for one criterion. |
| `surrogate` | A process for each criterion, fitted to some of the trials. |
| `moves` | Allowed points near a given one. |
| `regions` | The basins that are being followed, and when one is opened or closed. |
| `batches` | What to run next, and how much of a budget the search takes. |
| `race` | The points that are raced once the search is over. |

Nothing here keeps state: the same arguments give the same answer.
"""

from nextrep.selection.search.batches import Batch, default_search_reps, next_batch
from nextrep.selection.search.domain import Domain, Memory, Trials
from nextrep.selection.search.race import challengers, finalists

__all__ = [
    "Batch",
    "Domain",
    "Memory",
    "Trials",
    "challengers",
    "default_search_reps",
    "finalists",
    "next_batch",
]
