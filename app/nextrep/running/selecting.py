"""`select`: a whole study in one call."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any

from nextrep.client import Client
from nextrep.client.protocols import Document, Studies, all_results
from nextrep.errors import NextrepError, invalid
from nextrep.files.locations import is_url
from nextrep.running.connecting import Database, connect
from nextrep.running.document import study_document
from nextrep.running.result import Result
from nextrep.terminal.live import live_view
from nextrep.workers import Command, Design, Simulator
from nextrep.workers.function import Function
from nextrep.workers.loop import default_name, log, run_worker
from nextrep.workers.pools import check_pool
from nextrep.workers.provenance import Provenance


def select(
    simulate: Callable[..., Any],
    designs: Iterable[Any] | Mapping[str, Mapping[str, Any]] | None = None,
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    database: Database | None = None,
    server: str | Client | None = None,
    progress: bool = False,
    timeout: float | None = None,
    vectorized: bool = False,
    same_simulator: bool = False,
    reuse: bool = False,
    **fields: Any,
) -> Result:
    """Run replications until the study's question is answered or its budget is spent.

    >>> import random
    >>> def simulate(design, seed):
    ...     return random.Random(seed).gauss(design["mean"], 1)
    >>> select(simulate, {"low": {"mean": 1}, "high": {"mean": 3}}, direction="min").selection
    [['low']]

    A study that is kept in a database or on a server can be resumed: the same call continues it.
    A finished one is returned as it stands if it was given a `name`, and run anew if not. A
    simulator that has changed starts a new study.

    Args:
        simulate: `simulate(design, seed)` returns one replication's output. `design` is a mapping
            of its params, with `.name`.
        designs: names; or mappings of params; or `{name: params}`; or `{name, params, cost}`
            entries; or a data frame with a row for each. Leave it out to give a `grid` or a
            `space`.
        workers: how many replications to run at once, in processes of their own if above 1.
        executor: a `concurrent.futures.Executor` or a Dask client to run them on.
        database: a file or database URL in which to keep the study. By default it is in memory.
        server: a server's address, or a `Client`, on which to keep it instead.
        progress: whether to show the study on standard error while it runs.
        timeout: the seconds after which the function is ended, and its replication fails. The
            function then runs in a process of its own.
        vectorized: whether it is `simulate(design, seeds)`, and returns a value for each seed.
        same_simulator: whether to continue a stored study though the simulator has changed.
        reuse: whether to change the stored study of this name to these designs and this question,
            and so pay only for what is new.
        **fields: any field of a study, such as `direction`, `confidence`, `goal` or `seed`.

    Raises:
        InvalidInputError: the study is malformed.
        SimulatorError: one replication failed three times. It names the design and the seed.
        KeyboardInterrupt: its attribute `result` holds what had been found.
    """
    # Imported here, with numpy behind it, so that showing a status needs none of it.
    from nextrep.running.memory import MemoryStudy
    from nextrep.specs import parse_spec

    simulate = Function.of(simulate, timeout, vectorized)
    check_pool(simulate, workers, executor)
    if database is not None and server is not None:
        raise invalid("server", "give either `server` or `database`, not both")
    if reuse and database is None and server is None:
        raise invalid("reuse", "needs a `database` or a `server`, where the results are kept")
    document = study_document(designs, fields)
    # Only a command needs the study's designs and outputs before the study exists.
    spec = parse_spec(document) if isinstance(simulate, Command) else None
    outputs, examples = (spec.output_names, spec.examples) if spec else (None, ())
    designs_to_check = [Design(design.name, design.params) for design in examples]
    run = partial(run_worker, workers=workers, executor=executor, outputs=outputs)

    if database is None and server is None:
        study = MemoryStudy(document)
        in_memory = partial(run, _provenance(simulate, designs_to_check), study.id, study)
        return _see_through(in_memory, study.status, study.result, progress)

    # A simulator may change the current folder before the results are read.
    if database is not None and not is_url(database):
        database = Path(database).expanduser().absolute()
    provenance = _provenance(simulate, designs_to_check)
    with connect(database, server) as studies:
        study_id = _take_up(studies, document, provenance, same_simulator, reuse)
        fetch = partial(studies.status, study_id)

        def result() -> Result:
            read = partial(_stored_results, database, server, study_id)
            return Result(fetch(), studies.history(study_id)["items"], read)

        return _see_through(partial(run, provenance, study_id, studies), fetch, result, progress)


def _see_through(
    run: Callable[[], object],
    fetch: Callable[[], Document],
    result: Callable[[], Result],
    progress: bool,
) -> Result:
    """Run the study. If that is interrupted, the interrupt carries the result so far."""
    try:
        with live_view(fetch) if progress else nullcontext():
            run()
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["result"] = None
        with suppress(NextrepError):
            vars(interrupt)["result"] = result()
            interrupt.add_note("What the study had found is in this exception's `result`.")
        raise
    return result()


def _provenance(simulate: Simulator, designs: list[Design]) -> Provenance:
    """The simulator as it is now. A command is first checked against each design."""
    if not isinstance(simulate, Command):
        return Provenance(simulate)
    # The program may be installed only where an executor runs it.
    for warning in simulate.check(designs, program=False):
        log.warning(warning)
    return Provenance(simulate, designs)


def _take_up(
    studies: Studies, document: Document, provenance: Provenance, same_simulator: bool, reuse: bool
) -> str:
    """The id of the stored study that this call continues, or else of a new one."""
    from nextrep.running.resuming import take_up

    simulate, is_named = provenance.simulate, document.get("name") is not None
    if not is_named:
        named = simulate.function if isinstance(simulate, Function) else simulate
        document = {**document, "name": getattr(named, "__name__", type(named).__name__)}
    record = provenance.record | {"worker": default_name()}

    def is_ours(status: Document) -> bool:
        return is_named or (status.get("simulator") or record)["name"] == record["name"]

    choice = take_up(
        studies,
        document,
        record,
        same_simulator=same_simulator,
        is_ours=is_ours,
        returns_finished=is_named,
        reuse=reuse,
    )
    if note := choice.note("same_simulator=True", "reuse=True"):
        log.warning(note)
    return choice.study_id


def _stored_results(
    database: Database | None, server: str | Client | None, study_id: str
) -> list[Document]:
    with connect(database, server) as studies:
        return list(all_results(studies, study_id))
