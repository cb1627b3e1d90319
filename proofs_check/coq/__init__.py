"""The theorems proved in Coq, and checking them on this machine. See docs/coq.md, which also lists the `.v` files.

Read in this order:

1. `compiler.py` runs Coq, and `cache.py` keeps finished builds.
2. `coverage.py` pairs claims with theorems, and `compared.py` notices when a theorem's statement changes.
3. `checking.py` checks the whole library, and says which claims that settles.
4. For an exported proof, `excerpts.py` copies parts of the library, and `single_file.py` checks the result.
"""

from .checking import CoqReport, CoqStatus, check
from .coverage import COVERAGE, Coverage

__all__ = ["COVERAGE", "CoqReport", "CoqStatus", "Coverage", "check"]
