"""Long runs: censuses and sweeps, in chunks that can be resumed and spread over machines."""
