"""What `census` and `sweep` share."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from ctgtheory.support.cores import cores
from proofs_check import Running

from .files import check_output
from .progress import progress_bar


@contextmanager
def running(arguments: Namespace, label: str) -> Iterator[Running]:
    """How the options say to run, with a progress bar. A bad path for the plot or the log is refused first."""
    if arguments.plot is not None:
        from .pictures.style import format_of

        format_of(arguments.plot)
        check_output(arguments, arguments.plot, "plot")
    check_output(arguments, arguments.log, "log")
    with progress_bar(label) as progress:
        is_spread_over_cores = arguments.scheduler is None and not getattr(arguments, "decide", False)
        jobs = arguments.jobs or (cores() if is_spread_over_cores else 1)
        yield Running(jobs, arguments.scheduler, arguments.log, arguments.timeout, progress)
