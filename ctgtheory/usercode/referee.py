"""The old home of these two names."""

from .function import one_snapshot as one_snapshot
from .pricing import Paid as Paid
