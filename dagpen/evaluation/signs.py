"""Found edges whose sign contradicts the known network."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from dagpen.model.network import sign_of

Key = TypeVar("Key", bound=tuple[Hashable, ...])  # an edge as it is scored: its ends, and any lag


def known_signs(known: pd.DataFrame, keys: Sequence[Key]) -> dict[Key, int]:
    """+1 or −1 for each edge whose rows all agree on one. `keys` has an entry for each row."""
    if "sign" not in known:
        return {}
    numbers = pd.to_numeric(known["sign"], errors="coerce").astype(float).fillna(0)
    signs: dict[Key, int] = {}
    for key, sign in zip(keys, np.sign(numbers).astype(int).tolist(), strict=True):
        signs[key] = sign if signs.get(key, sign) == sign else 0
    return {key: sign for key, sign in signs.items() if sign and key[0] != key[1]}


def opposed(edges: pd.DataFrame, keys: Sequence[Key], signs: Mapping[Key, int]) -> dict[Key, int]:
    """The known edges that are estimated with the other sign, each with its row of `edges`.

    Where several lags are scored as one edge, the strongest gives the sign.
    """
    rows = [row for row, key in enumerate(keys) if key in signs]
    if not rows:
        return {}
    found = zip(rows, edges[["weight", "refit"]].iloc[rows].to_dict("records"), strict=True)
    rising = sorted(found, key=lambda pair: abs(pair[1]["weight"]))
    strongest = {keys[row]: (row, sign_of(edge)) for row, edge in rising}
    return {key: row for key, (row, sign) in strongest.items() if sign == -signs[key]}
