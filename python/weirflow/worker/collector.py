"""Spaces out Python's garbage collections, which would otherwise visit every record in flight."""

from __future__ import annotations

import gc

# The containers that may be alive for each record of a bundle: its own, and those of the bundles
# before and behind it.
_PER_RECORD = 8

_usual = gc.get_threshold()[0]
_extra = 0


def allow_for(records: int) -> None:
    """Make room for a bundle.

    Slow functions have small bundles, so their large garbage is still collected soon. The room
    shrinks gradually, since the operators of one worker take turns.
    """
    _set_extra(max(_PER_RECORD * records, _extra * 7 // 8))


def allow_none() -> None:
    """Go back to the usual threshold. In thread mode the interpreter outlives the job."""
    _set_extra(0)


def _set_extra(extra: int) -> None:
    global _extra
    # Any other threshold is the choice of user code.
    if gc.get_threshold()[0] == _usual + _extra:
        _extra = extra
        gc.set_threshold(_usual + extra)
