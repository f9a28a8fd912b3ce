"""Where jobs run: threads here, each driving a kernel process, or a Dask cluster."""

import contextlib
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from typing import Any

from lccmaint.errors import InputError
from lccmaint.pipeline.build import Built, build
from lccmaint.pipeline.forks import stop_servers
from lccmaint.pipeline.job import Job, Options, Progress, StudyError
from lccmaint.pipeline.kernel import interrupt_all, interrupted, running

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 30


class Workers:
    def __init__(self, executor: futures.Executor, capacity: Callable[[], int]) -> None:
        self._executor = executor
        self._capacity = capacity

    def run(
        self, tasks: Sequence[tuple[Job, Options]], tick: Callable[[Progress], None]
    ) -> Iterator[tuple[Job, Built | Exception]]:
        """Each job with its files or its fault, as they finish.

        Only a few are under way at a time, so memory does not grow with the size of a batch.
        Twice a second `tick` is told of those that are running.
        """
        waiting = list(reversed(tasks))
        patience = min(NO_WORKER_SECONDS, tasks[0][1].timeout)
        under_way: dict[futures.Future[Built], Job] = {}
        last_seen = time.monotonic()
        while waiting or under_way:
            if capacity := self._capacity():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > patience:
                lost = StudyError("the Dask cluster has no worker left, or its scheduler is gone")
                yield from (
                    (job, lost) for job in [*under_way.values(), *(job for job, _ in waiting)]
                )
                return
            while waiting and len(under_way) <= capacity:
                job, options = waiting.pop()
                under_way[self._executor.submit(build, job, options)] = job
            done, _ = futures.wait(under_way, timeout=0.5, return_when=futures.FIRST_COMPLETED)
            for future in done:
                yield under_way.pop(future), _outcome(future)
            places = {kernel.study: kernel.progress for kernel in list(running)}
            tick(
                {job.name: places.get(job.name, "") for job in list(under_way.values())[:capacity]}
            )


def _outcome(future: futures.Future[Built]) -> Built | Exception:
    try:
        return future.result()
    except futures.CancelledError:
        return StudyError("the Dask scheduler was lost, or it cancelled this study")
    except Exception as error:  # whatever it is, the other studies go on
        if type(error).__name__ == "KilledWorker":
            return StudyError("each Dask worker that took this study was lost")
        return error


@contextlib.contextmanager
def local(count: int) -> Iterator[Workers]:
    executor = futures.ThreadPoolExecutor(count)
    try:
        yield Workers(executor, lambda: count)
    except BaseException:
        executor.shutdown(wait=False, cancel_futures=True)
        interrupt_all()
        stop_servers()  # a study may be waiting for one to finish its imports
        raise
    finally:
        executor.shutdown()
        interrupted.clear()


@contextlib.contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Dask itself gives a lost worker's studies to another."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install lccmaint with its `dask` extra") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client: Any = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error})"
        ) from None

    def threads() -> int:
        try:
            return sum(client.nthreads().values()) if client.status == "running" else 0
        except OSError:
            return 0

    with client:
        yield Workers(client.get_executor(pure=False), threads)
