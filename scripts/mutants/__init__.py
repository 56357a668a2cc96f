"""Test the tests: the share of small faults, sampled from cargo-mutants' list, that they catch."""
