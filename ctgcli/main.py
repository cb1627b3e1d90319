"""From arguments to an exit status. Whatever goes wrong, it never looks like a verdict."""

from __future__ import annotations

import gc
import io
import json
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from typing import NoReturn

from .arguments import UsageError, parse
from .reply import Reply, Status

INTERRUPTED = 130
_SECONDS_TO_WIND_DOWN = 1.2


def run() -> NoReturn:
    """The command itself. The garbage collector is kept back: it would take a fifth of the run."""
    # Games are many small objects, and hold no cycles. Importing `collect_seldom` for this would slow --help.
    gc.set_threshold(1_000_000, 50, 100)
    sys.setswitchinterval(0.0002)  # a solver thread needs the lock briefly, and must not idle 5 ms for it
    interrupted = _watch_for_ctrl_c()
    status = main()
    gc.freeze()
    sys.exit(INTERRUPTED if interrupted.is_set() else status)  # an import can turn Ctrl-C into another error


def _watch_for_ctrl_c() -> threading.Event:
    """End the process soon after Ctrl-C, even if a solver is slow to stop. Files are written atomically."""
    interrupted = threading.Event()

    def watch() -> None:
        while os.read(heard, 1)[0] != signal.SIGINT:
            pass
        interrupted.set()
        time.sleep(_SECONDS_TO_WIND_DOWN)
        os._exit(INTERRUPTED)

    if os.name == "posix":
        heard, told = os.pipe()
        os.set_blocking(told, False)
        signal.set_wakeup_fd(told, warn_on_full_buffer=False)
        threading.Thread(target=watch, daemon=True).start()
    return interrupted


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, print its answer, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # What is redirected becomes a file, and our files are UTF-8 in every locale.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        return _print(*_answer(list(sys.argv[1:] if argv is None else argv)))
    except KeyboardInterrupt:
        print("ctg: interrupted", file=sys.stderr)
        return INTERRUPTED


def _print(reply: Reply, output: str) -> int:
    try:
        if output:
            print(output.removesuffix("\n"), flush=True)
    except OSError as error:
        with suppress(OSError):  # or Python complains again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            print(f"ctg: cannot write the answer: {error.strerror}", file=sys.stderr)
            return Status.BAD_INPUT
    return int(reply.status)


def _answer(words: list[str]) -> tuple[Reply, str]:
    wants_json = "--json" in words
    try:
        arguments = parse(words)
        from ctgtheory.support.alarm import Alarm  # not before, so that --help stays quick
        from ctgtheory.support.options import spelt_as_flags

        from .terminal import screen_of, text_for

        screen = screen_of(sys.stdout)
        with Alarm(), spelt_as_flags(), redirect_stdout(sys.stderr):  # a protocol may print
            reply: Reply = arguments.run(arguments)
            return reply, json.dumps(reply.document()) if wants_json else text_for(screen, reply)
    except Exception as error:
        status, message = _diagnosis(error)
    print(f"ctg: {message}", file=sys.stderr)
    return Reply(status, str, dict), json.dumps({"error": message}) if wants_json else ""


def _diagnosis(error: Exception) -> tuple[Status, str]:
    errors = sys.modules.get("ctgtheory.support.errors")
    if isinstance(error, UsageError) or (errors and isinstance(error, errors.InputError)):
        return Status.BAD_INPUT, " ".join(str(error).splitlines())
    if isinstance(error, MemoryError | TimeoutError):
        return Status.UNKNOWN, f"unknown: {str(error) or 'out of memory'}"
    traceback.print_exc()
    return Status.FAULT, f"a fault of ctg's own, and no verdict: {type(error).__name__}: {error}"
