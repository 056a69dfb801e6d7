"""A table's cells over several seeds. Each frame here has a row for each cell, and a column for each seed."""

import itertools
from collections.abc import Callable

import numpy as np
import pandas as pd

Close = Callable[[pd.Series, pd.Series], pd.Series]  # whether each of our values is within tolerance of a printed one


def each_within(ours: pd.DataFrame, printed: pd.Series, close: Close) -> pd.DataFrame:
    """Whether each seed's value is close to the printed one. It is missing where that run was cut."""
    return pd.DataFrame({seed: close(ours[seed], printed) for seed in ours}).astype("boolean").mask(ours.isna())


def could_be_ours(ours: pd.DataFrame, printed: pd.Series, close: Close) -> pd.Series:
    """Whether the paper's one draw is close to the range of ours."""
    nearest = printed.clip(ours.min(axis=1), ours.max(axis=1))
    return close(nearest, printed).astype("boolean").mask(ours.isna().all(axis=1))


def seed_agreement(ours: pd.DataFrame, close: Close) -> float:
    """The share of cells on which one of our seeds reproduces another, as a mean over pairs. With no pair it is 1."""
    pairs = (ours[list(pair)].dropna() for pair in itertools.permutations(ours, 2))
    shares = [close(pair.iloc[:, 0], pair.iloc[:, 1]).mean() for pair in pairs if len(pair)]
    return float(np.mean(shares)) if shares else 1.0
