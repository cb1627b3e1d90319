"""The earlier place of `Outcome`, which results pickled by a release still name."""

from .results import Outcome as Outcome
