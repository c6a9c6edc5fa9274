"""State that an earlier release saved for a job in Python."""

from __future__ import annotations

import shutil
from collections import Counter
from pathlib import Path

from stored_job import build

from weirflow.datastream import StreamExecutionEnvironment


def test_the_stored_sample_goes_on(config, tmp_path):
    sample = shutil.copytree(Path(__file__).parent / "samples" / "v1", tmp_path / "sample")
    config.set_string("execution.state-recovery.path", str(sample))
    env = StreamExecutionEnvironment.get_execution_environment(config)
    # The sample has seen the times 1, 2 and 3. Now come 4 and 5.
    expected = {
        "sum": [("even", 6, "old2"), ("odd", 9, "old1")],
        "rows": [("even", 2, "old2"), ("odd", 1, "old1")],
        "tuple key": [("even", 2), ("odd", 3)],
        "row key": [("even", 2), ("odd", 3)],
        "assigner": [("even", 2, "old2new4"), ("odd", 1, "old1old3new5")],
        "count": [("odd", 1, "old1old3new5")],
        "interval": [("old2", "new4"), ("old3", "new5")],
    }
    assert Counter(build(env, "new").execute_and_collect()) == Counter(
        (name, value) for name, values in expected.items() for value in values
    )
