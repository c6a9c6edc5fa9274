"""Spaces out Python's garbage collections, which would otherwise visit every record in flight."""

from __future__ import annotations

import gc

# The containers that may be alive for each record of a bundle: its own, and those of the bundles
# before and behind it.
_PER_RECORD = 8

_usual = _ours = gc.get_threshold()[0]


def allow_for(records: int) -> None:
    """Make room for a bundle, unless user code has chosen a threshold.

    Slow functions have small bundles, so their large garbage is still collected soon.
    """
    global _ours
    if gc.get_threshold()[0] == _ours:
        _ours = _usual + _PER_RECORD * records
        gc.set_threshold(_ours)
