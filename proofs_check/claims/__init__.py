"""The register of claims: the paper's, its errata, and the results beyond it."""
