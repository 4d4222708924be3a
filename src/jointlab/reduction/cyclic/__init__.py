"""Cyclic records: their reversals, envelopes and cycles."""

from jointlab.reduction.cyclic.cycles import CYCLE_COLUMNS, CYCLIC_FLAGS, CYCLIC_RESULTS, CyclicRecord, find_cycles

__all__ = ["CYCLE_COLUMNS", "CYCLIC_FLAGS", "CYCLIC_RESULTS", "CyclicRecord", "find_cycles"]
