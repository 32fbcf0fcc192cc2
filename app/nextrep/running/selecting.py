"""`select`: a whole study in one call."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from functools import partial
from typing import Any

from nextrep.client import Client
from nextrep.client.protocols import Document, Studies, all_results
from nextrep.errors import invalid
from nextrep.running.connecting import Database, connect
from nextrep.running.document import study_document
from nextrep.running.live import live_view
from nextrep.running.result import Result
from nextrep.workers import Simulator
from nextrep.workers.loop import work
from nextrep.workers.pools import check_pool


def select(
    simulate: Simulator,
    designs: Iterable[Any] | Mapping[str, Mapping[str, Any]] | None = None,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    database: Database | None = None,
    server: str | Client | None = None,
    progress: bool = False,
    **fields: Any,
) -> Result:
    """Run replications until the study's question is answered or its budget is spent.

    >>> import random
    >>> def simulate(design, seed):
    ...     return random.Random(seed).gauss(design["mean"], 1)
    >>> select(simulate, {"low": {"mean": 1}, "high": {"mean": 3}}, direction="min").selection
    [['low']]

    A study that is kept in a database or on a server can be resumed: the same call continues it.
    A finished one is returned as it stands if it was given a `name`, and run anew if not.

    Args:
        simulate: `simulate(design, seed)` returns one replication's output. `design` is a mapping
            of its params, with `.name`.
        designs: names; or mappings of params; or `{name: params}`; or `{name, params, cost}`
            entries; or a data frame with a row for each. Leave it out to give a `grid`.
        workers: how many replications to run at once, in processes of their own if above 1.
        executor: a `concurrent.futures.Executor` or a Dask client to run them on.
        database: a file or database URL in which to keep the study. By default it is in memory.
        server: a server's address, or a `Client`, on which to keep it instead.
        progress: whether to show the study on standard error while it runs.
        **fields: any field of a study, such as `direction`, `confidence`, `goal` or `seed`.

    Raises:
        InvalidInputError: the study is malformed.
        SimulatorError: one replication failed three times. It names the design and the seed.
    """
    # Imported here, with numpy behind it, so that showing a status needs none of it.
    from nextrep.running.memory import MemoryStudy

    check_pool(simulate, workers, executor)
    if database is not None and server is not None:
        raise invalid("server", "give either `server` or `database`, not both")
    document = study_document(designs, fields)
    run = partial(work, simulate, workers=workers, executor=executor)

    if database is None and server is None:
        study = MemoryStudy(document)
        with live_view(study.status) if progress else nullcontext():
            run(study.id, study)
        return study.result()

    with connect(database, server) as studies:
        study_id = _take_up(studies, document, simulate)
        with live_view(partial(studies.status, study_id)) if progress else nullcontext():
            run(study_id, studies)
        read = partial(_stored_results, database, server, study_id)
        return Result(studies.status(study_id), studies.history(study_id)["items"], read)


def _take_up(studies: Studies, document: Document, simulate: Simulator) -> str:
    """The id of the stored study that this call continues, or else of a new one."""
    from nextrep.running.resuming import continue_study, earlier_studies, has_more_to_do

    is_named = document.get("name") is not None
    if not is_named:
        document = {**document, "name": getattr(simulate, "__name__", type(simulate).__name__)}
    status, changes = next(earlier_studies(studies, document), (None, {}))
    # Without a name to go by, a finished study may well be that of an earlier simulator.
    if status is None or not (is_named or has_more_to_do(status, changes)):
        return str(studies.create_study(document)["id"])
    continue_study(studies, status, changes)
    return str(status["id"])


def _stored_results(
    database: Database | None, server: str | Client | None, study_id: str
) -> list[Document]:
    with connect(database, server) as studies:
        return list(all_results(studies, study_id))
