"""Running a protocol on unknown costs, and asking Z3 about the result."""
