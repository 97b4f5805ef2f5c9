"""Looks a column of text up in a large set."""

from collections.abc import Collection

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc


def isin(text: pd.Series, keys: Collection[str]) -> np.ndarray:
    """Mark the cells that are among the keys."""
    # Series.isin makes a Python object of each key: 16 s for a million, against 0.3 s here.
    known = keys if isinstance(keys, pd.Series) else pd.Series(list(keys))
    return np.asarray(pc.is_in(pa.array(text.astype("str")), pa.array(known.astype("str"))))
