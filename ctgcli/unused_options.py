"""For the commands that read a game only sometimes: a warning of reading options that were given in vain."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Collection
from dataclasses import fields

from ctgtheory.files import ReadOptions
from ctgtheory.files.unused_options import no_effect
from ctgtheory.support.options import option

from .file_options import RATES
from .files import warn


def warn_of_reading_options(arguments: Namespace, used: Collection[str] = ()) -> None:
    """Call this where no game is read. `used` names the options that apply all the same."""
    names = [field.name for field in fields(ReadOptions) if field.name != "rates"] + list(RATES)
    given = [option(name) for name in names if getattr(arguments, name) and name not in used]
    for warning in no_effect(given, "no game is read from a file"):
        warn(warning)
