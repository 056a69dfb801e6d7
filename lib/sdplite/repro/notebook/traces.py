"""The one format of a run's trace, whoever made it: a paper's method, a baseline or a guest.

A record has the arrays "iteration", "seconds" and "value", of one length. The value is that of a feasible point, with
the paper's sign. A record may have further columns, and one with several runs in lockstep tells them apart by "lane".
"""

import numpy as np
import pandas as pd

from sdplite.repro.engine.jobs import Record

COLUMNS = ("iteration", "seconds", "value")


def trace_frame(record: Record) -> pd.DataFrame:
    """A row for each point of the trace."""
    return pd.DataFrame({name: column for name, column in record.items() if np.ndim(column) == 1})
