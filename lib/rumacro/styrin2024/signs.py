"""Scores each regime's signs against each year, under every mapping, and says what a coin would score."""

from dataclasses import asdict
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rumacro.styrin2024.mappings import OUTCOMES, REGIMES, Array, Episode, Mapping, every_mapping
from rumacro.styrin2024.model import Parameters
from rumacro.styrin2024.years import LAST_FREE_YEAR, Record

__all__ = ["Trials", "agreement", "chance_of_a_coin", "right_size"]

FIT = 5
SURVIVES = 0.9
COIN = len(OUTCOMES) / 2
HEADLINE_YEARS = (2022, 2023)
_SIZE_FACTOR = 3

Years = tuple[int, int]
"""A year, and the year before the shock."""


def agreement(predicted: Array, happened: Array) -> Array:
    """1 for a right sign, 0 for a wrong one, and ½ for no change: so any prediction gets ½ from a coin."""
    return (1 + np.sign(predicted) * np.sign(happened)) / 2


def right_size(predicted: Array, happened: Array) -> NDArray[np.bool_]:
    """Whether the sign is right and the size within a factor of three."""
    sizes = np.abs(predicted), np.abs(happened)
    near = np.maximum(*sizes) <= _SIZE_FACTOR * np.minimum(*sizes)
    return np.asarray(near & (agreement(predicted, happened) == 1))


def chance_of_a_coin(predicted: Array, points: float) -> float:
    """How often the best row of `predicted` would reach `points`, if each sign were tossed."""
    tosses = np.array(list(product((-1.0, 1.0), repeat=predicted.shape[1])))
    scores = agreement(predicted, tosses[:, None]).sum(axis=-1)
    return float((scores >= points).any(axis=1).mean())


class Trials:
    """The four regimes against each year that the record covers. The κ and χ of `p` are the restrictions.

    A regime with no equilibrium has NaN for its points, and does not fit.
    """

    def __init__(self, p: Parameters, record: Record) -> None:
        self.record = record
        self.episodes = record.episodes()
        self.headline = [one for one in self.episodes if one[0] in HEADLINE_YEARS]
        self.ordinary = [one for one in self.episodes if one[0] <= LAST_FREE_YEAR]
        self._exports: dict[Years, float] = {}
        self._changes: dict[Years, Array] = {}
        for years in self.episodes:
            episode = Episode(p, record, *years)
            self._exports[years] = 100 * (episode.exports(Mapping()) - 1)
            self._changes[years] = np.array([episode.changes(mapping) for mapping in every_mapping()])

    def exports(self, years: Years) -> float:
        """The change in exports that the model is given under our mapping, in per cent."""
        return self._exports[years]

    def changes(self, years: Years) -> pd.DataFrame:
        """What happened and what each regime predicts, under our mapping."""
        return pd.DataFrame(self._changes[years][0], index=["happened", *REGIMES], columns=list(OUTCOMES))

    def points(self, years: Years) -> pd.DataFrame:
        """A row a mapping, ours first, indexed by its choices; a column a regime."""
        values = self._changes[years]
        points = agreement(values[:, 1:], values[:, :1]).sum(axis=-1)
        return pd.DataFrame(points, index=_choices(), columns=list(REGIMES))

    def one_choice_at_a_time(self, years: Years) -> pd.DataFrame:
        """The points under our mapping, and under each that differs from it in one choice."""
        labels = _neighbours()
        return self.points(years).iloc[list(labels)].set_axis(list(labels.values()))

    def shares(self, years: Years) -> pd.Series:
        """The share of the mappings under which each regime fits."""
        return (self.points(years) >= FIT).mean()

    def coin(self, years: Years) -> float:
        """How often a coin would give some regime the year's best score, under our mapping."""
        return chance_of_a_coin(self._changes[years][0, 1:], self.points(years).iloc[0].max())

    def summary(self) -> pd.DataFrame:
        """In per cent, for each year: `exports`, the `shares` and `coin`."""
        rows = {
            "{} on {}".format(*one): [self.exports(one), *(100 * self.shares(one)), 100 * self.coin(one)]
            for one in self.episodes
        }
        columns = ["change in exports", *(f"fits: {regime}" for regime in REGIMES), "coin"]
        return pd.DataFrame(list(rows.values()), pd.Index(rows, name="year"), columns, dtype=float)


@cache
def _choices() -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(pd.DataFrame(map(vars, every_mapping())))


@cache
def _neighbours() -> dict[int, str]:
    ours, labels = asdict(Mapping()), {}
    for row, mapping in enumerate(every_mapping()):
        changed = [f"{name}: {option}" for name, option in vars(mapping).items() if option != ours[name]]
        if len(changed) == 1:
            labels[row] = changed[0].replace("_", " ")
    # The last choice changes fastest, so the rows come in the reverse order of the choices.
    return {0: "our mapping"} | dict(reversed(labels.items()))
