"""A worker pool on a Dask cluster.

A block's solver is the result of a task, so it stays, warm, on the worker that made it, and Dask makes it anew if that
worker is lost. Its state changes only how soon it answers, never whether the answer is right.
"""

import logging
import re
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import wait
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from importlib.util import find_spec
from typing import Any

from epm.case import Case
from epm.case.problems import InputError, NoPlanError, refusal
from epm.language import tr, tr_noop
from epm.language.threads import Threads, in_this_language
from epm.model import cut_into_blocks
from epm.model.part import Contradiction, Options
from epm.solver.benders.subproblem import Subproblem
from epm.solver.clock import Clock, Stopped
from epm.solver.matrices.compile import Compiled
from epm.solver.parallel.pool import Subproblems, WorkerPool, build_packed, pack
from epm.solver.result import Result
from epm.version import __version__

CLUSTER_FAILED = "cluster failed"
_SECONDS_TO_ANSWER = 20.0
_SECONDS_WITHOUT_WORKERS = 60.0  # a worker that is started again is back well within this
_SECONDS_BETWEEN_LOOKS = 1.0
_MOST_CALLS = 256  # at once
_TRIES = 4  # of one iteration
_KEEPS_LOSING = tr_noop("The cluster at {address} loses one worker after another, perhaps for lack of memory.")


class DaskCluster(WorkerPool):
    is_remote = True

    def __init__(self, address: str, clock: Clock) -> None:
        super().__init__()
        if not find_spec("distributed"):
            raise refusal(
                "cluster",
                tr("Dask is not installed."),
                tr("Install it with: {command}", command='pip install "dask[distributed]"'),
            )
        self._address, self._clock = address.strip().rstrip("/"), clock
        self._built: dict[Compiled, Any] = {}  # each block's future
        self._workers: list[str] = []
        clock.report(tr("Connecting to {address}", address=self._address))
        with ExitStack() as closing:
            closing.enter_context(_dask_silenced())
            self._waiter = closing.enter_context(Threads(_MOST_CALLS))
            self._client = _connected(self._address, clock)
            self._closing = closing.pop_all()

    def close(self) -> None:
        super().close()
        with self._closing, suppress(OSError):
            self._client.close(timeout=_SECONDS_TO_ANSWER)

    def count(self) -> int:
        """The number of workers."""
        with self._plain_failures():
            self._check_workers()
        return len(self._workers)

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Calls a function on any worker. Several threads may call at once."""
        with self._plain_failures():
            return self._await(self._client.gather, [self._submit(function, *arguments)])[0]

    def build(self, case: Case, options: Options, clock: Clock) -> list[Compiled]:
        if options.step_rules:  # the planner's function may count on this process
            return super().build(case, options, clock)
        count = len(cut_into_blocks(case, options))
        with self._plain_failures():
            self._check_workers()
            clock.report(
                tr(
                    "Building the model on the cluster. Blocks: {count}, workers: {workers}",
                    count=count,
                    workers=len(self._workers),
                )
            )
            packed = self._submit(bytes, pack(case, options))  # a task: Dask cannot make scattered data anew
            futures = [self._submit(build_packed, packed, number) for number in range(count)]
            blocks = self._await(self._client.gather, futures, unless=lambda: not clock.remaining)
        if blocks is None:
            raise Stopped
        self._built |= zip(blocks, futures, strict=True)
        return blocks

    @contextmanager
    def subproblems(self, blocks: list[Compiled]) -> Iterator[Subproblems]:
        with self._plain_failures():
            self._check_workers()
            subproblems = [self._submit(Subproblem, self._built.pop(block, block)) for block in blocks]
        try:
            yield partial(self._each, subproblems)
        finally:
            subproblems.clear()

    def _each(
        self, subproblems: list[Any], method: Callable[..., Result], arguments: Sequence[tuple[Any, ...]]
    ) -> list[Result]:
        """Each call is tied to its worker. Else Dask would move subproblems to even the load, and lose their bases."""
        with self._plain_failures():
            for _ in range(_TRIES):
                homes = self._await(self._homes, subproblems)
                self._count_workers()  # a loss is reported even if Dask has made it good at once
                calls = [
                    self._client.submit(in_this_language(method), subproblem, *given, workers=[home], pure=False)
                    for subproblem, given, home in zip(subproblems, arguments, homes, strict=True)
                ]
                done = self._await(self._client.gather, calls, unless=partial(self._is_any_lost, homes))
                if done is not None:
                    return done
        raise self._failure(_KEEPS_LOSING)

    def _homes(self, futures: list[Any]) -> list[str]:
        """The worker that holds each future, once all are made or made again."""
        while True:
            holders = self._client.who_has(futures)
            if all(holders.get(future.key) for future in futures):
                return [holders[future.key][0] for future in futures]
            for future in futures:
                if future.status in ("error", "cancelled"):
                    future.result()  # raises why
            time.sleep(0.05)

    def _is_any_lost(self, workers: list[str]) -> bool:
        return not set(workers) <= set(self._workers)

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Names no worker, since Dask would never hand such a task to one that joins after all were lost."""
        return self._client.submit(in_this_language(function), *arguments, pure=False)

    def _await(self, ask: Callable[[list[Any]], Any], futures: list[Any], unless: Callable[[], bool] = bool) -> Any:
        """Waits only while there is a worker. If `unless` comes true, it cancels the futures and returns None."""
        answer = self._waiter.submit(ask, futures)
        while not wait([answer], _SECONDS_BETWEEN_LOOKS).done:
            self._count_workers()
            if unless():
                self._client.cancel(futures)
                return None
        return answer.result()

    def _count_workers(self) -> None:
        """Updates the list of workers. If there is none, it waits a while for one."""
        deadline = time.monotonic() + _SECONDS_WITHOUT_WORKERS
        while True:
            before, self._workers = self._workers, sorted(self._client.nthreads(callback_timeout=_SECONDS_TO_ANSWER))
            for lost in set(before) - set(self._workers):
                self._clock.report(tr("The worker {lost} is lost, so its blocks are built again", lost=lost))
            if self._workers:
                return
            if time.monotonic() > deadline or not self._clock.remaining:
                raise self._failure(tr_noop("The cluster at {address} has no worker."))
            self._clock.note(tr("Waiting for a worker"))
            time.sleep(0.2)

    def _check_workers(self) -> None:
        """Refuses a worker with another version, which might state another model."""

        def installed() -> str:  # nested, so that it can be sent to a worker that lacks the package
            from importlib import import_module, util

            return import_module("epm").__version__ if util.find_spec("epm") else "none"

        self._count_workers()
        for worker, version in self._client.run(installed, on_error="ignore").items():
            if version != __version__:
                message = tr(
                    "The worker {worker} does not have epm {version}; it has {installed}.",
                    worker=worker,
                    version=__version__,
                    installed=version,
                )
                raise refusal("cluster", message, tr("Install the same version on every worker."))

    @contextmanager
    def _plain_failures(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except KilledWorker as error:
            raise self._failure(_KEEPS_LOSING) from error
        except (InputError, NoPlanError, Contradiction):
            raise
        except Exception as error:  # whatever a worker or a broken connection raises
            if isinstance(error, OSError) or self._client.status != "running":
                raise self._failure(tr_noop("The cluster at {address} no longer answers.")) from error
            raise self._failure(tr_noop("The cluster at {address} failed with {error}."), error=repr(error)) from error

    def _failure(self, message: str, **blanks: str) -> NoPlanError:
        remedy = tr("Fix it, or leave the option out to use this machine.")
        return NoPlanError(CLUSTER_FAILED, f"{tr(message, address=self._address, **blanks)} {remedy}")


def _connected(address: str, clock: Clock) -> Any:
    """Dask's own time limit does not hold where something else answers, such as its dashboard."""
    from distributed import Client

    clients = []

    def connect() -> None:
        with suppress(Exception):  # Dask has many for an address that it cannot use
            clients.append(Client(address, timeout=_SECONDS_TO_ANSWER, set_as_default=False))

    connecting, deadline = threading.Thread(target=connect, daemon=True), time.monotonic() + _SECONDS_TO_ANSWER + 1
    if re.fullmatch(r"((tcp|tls|wss?)://)?[^/\s]+|inproc://.+", address):
        connecting.start()
    while connecting.is_alive() and time.monotonic() < deadline and not clock.interrupted:
        connecting.join(0.1)
    if clients:
        return clients[0]
    if clock.interrupted:
        raise KeyboardInterrupt
    fault = (
        tr("No Dask scheduler answers at '{address}'.", address=address)
        if connecting.ident
        else tr("'{address}' is not an address.", address=address)
    )
    raise refusal("cluster", fault, tr("Give the one that 'dask scheduler' prints, such as tcp://localhost:8786."))


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Hides the tracebacks that Dask logs for what is reported here in plain words."""
    import distributed  # noqa: F401  # it sets its levels as it loads

    levels = {logger: logger.level for logger in map(logging.getLogger, ("distributed", "distributed.client"))}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
