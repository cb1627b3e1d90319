"""The protocol lab: prove a property of a protocol, or find the smallest counterexample."""
