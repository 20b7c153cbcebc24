"""The events of an FCS data set, as numbers on a linear scale."""

from collections.abc import Collection

import numpy as np

from dagpen.errors import DagpenError
from dagpen.estimation.arrays import Floats
from dagpen.io import limits
from dagpen.io.tables.cytometry.keywords import HEADER_BYTES, DataSet, as_number, unreadable
from dagpen.text import count, listing

_FLOAT_BYTES = {"F": 4, "D": 8}


def _storage(data_set: DataSet, channel: int) -> tuple[str, int]:
    """A channel's type, I, F or D, and its width in bytes."""
    keyword = f"P{channel}DATATYPE" if data_set.text(f"P{channel}DATATYPE") else "DATATYPE"
    kind = data_set.text(keyword).upper()
    if kind in _FLOAT_BYTES:
        return kind, _FLOAT_BYTES[kind]
    if kind == "A":
        raise DagpenError("Events stored as text ($DATATYPE A) are not read. Export as FCS 3.1.")
    if kind != "I":
        raise data_set.fault(keyword, "the type of its numbers")
    bits = data_set.count(f"P{channel}B")
    if not bits or bits > 64:
        raise data_set.fault(f"P{channel}B", "a channel's number of bits")
    if bits % 8:
        raise DagpenError(f"Integers packed in {bits} bits are not read. Export as FCS 3.1.")
    return kind, bits // 8


def _is_big_endian(data_set: DataSet) -> bool:
    order = "".join(filter(str.isdigit, data_set.text("BYTEORD")))
    if not order or not ("12345678".startswith(order) or "87654321".endswith(order)):
        raise data_set.fault("BYTEORD", "the order of its bytes")
    return order[0] != "1"


def _segment(data_set: DataSet, needed: int | None) -> tuple[int, int]:
    """Where the events start, and their stated size. The keywords and the header each tell."""
    by_keywords = data_set.count("BEGINDATA") or 0, data_set.count("ENDDATA") or 0
    places = [by_keywords, data_set.header_data]
    if data_set.content[:4] == b"FCS2":  # where only the header is binding
        places.reverse()
    stated = [(first, last - first + 1) for first, last in places if first >= HEADER_BYTES]
    if not stated:
        raise unreadable("it does not say where the events are")

    def misfit(place: tuple[int, int]) -> tuple[bool, int]:
        start, size = place
        return start + (needed or size) > len(data_set.content), abs(size - (needed or size))

    best = min(stated, key=misfit)
    if not misfit(best)[0] and any(p[0] != best[0] and misfit(p) == misfit(best) for p in stated):
        raise unreadable("its header and $BEGINDATA disagree on where the events start")
    return best


def _locate(data_set: DataSet, width: int, notes: list[str]) -> tuple[int, int]:
    """Where the events start, and how many there are."""
    total = data_set.count("TOT")
    if total == 0 and not (data_set.count("ENDDATA") or data_set.header_data[1]):
        return 0, 0
    start, size = _segment(data_set, total * width if total else None)
    events = (size + 1) // width if size > 1 else 0
    whole = events > 0 and abs(size - events * width) <= 1
    if total and total != events:
        surplus = bytes(data_set.content[start + total * width : start + max(size, 0)])
        padded = size > total * width and not surplus.strip(b"\0 ")
        if padded or not whole or start + size > len(data_set.content) + 1:
            events = total
        if 1 < size < events * width - 1:
            raise unreadable(f"its data segment is too short for the {total:,} events of $TOT")
    elif not total and events and not whole:
        raise data_set.fault("TOT", "the number of events")
    if start + events * width > len(data_set.content):
        raise unreadable(f"it is cut short, and lacks some of its {events:,} events. Copy it again")
    if total is not None and total != events:
        notes.append(
            f"The file states {count(total, 'event')} but holds {events:,}; all were read."
        )
    elif events and size != events * width:
        off = count(abs(size - events * width), "byte")
        notes.append(
            f"The stated end of the data segment is off by {off}. "
            f"All {count(events, 'event')} were read from its start."
        )
    return start, events


def _integers(octets: np.ndarray, limit: float | None) -> np.ndarray:
    """Little-endian integers of any width, without the bits above the channel's range."""
    padded = np.zeros((len(octets), 8), np.uint8)
    padded[:, : octets.shape[1]] = octets
    numbers = padded.view("<u8")[:, 0]
    if limit is not None and 1 < limit < 2**63:
        numbers &= np.uint64(2 ** (int(limit) - 1).bit_length() - 1)
    return numbers


def channel_count(data_set: DataSet) -> int:
    channels = data_set.count("PAR")
    if not channels or channels > len(data_set.keywords):
        raise data_set.fault("PAR", "the number of channels")
    limits.check_variables(channels)
    return channels


def stored_values(data_set: DataSet, notes: list[str]) -> Floats:
    """Events by channels, as the instrument stored them."""
    if data_set.text("MODE").upper() in ("C", "U"):
        raise DagpenError("This FCS file holds histograms, not events. Export it in list mode.")
    storage = [_storage(data_set, channel + 1) for channel in range(channel_count(data_set))]
    big_endian, width = _is_big_endian(data_set), sum(size for _, size in storage)
    start, events = _locate(data_set, width, notes)
    limits.check_cells(events * len(storage))
    octets = np.frombuffer(data_set.content[start : start + events * width], np.uint8)
    octets = octets.reshape(events, width)
    values = np.empty((events, len(storage)), order="F")
    for channel, (kind, size) in enumerate(storage):
        own, octets = octets[:, :size], octets[:, size:]
        own = own[:, ::-1] if big_endian else own
        if kind == "I":
            values[:, channel] = _integers(own, as_number(data_set.text(f"P{channel + 1}R")))
        else:
            with np.errstate(invalid="ignore"):  # a signalling NaN is just a missing value
                values[:, channel] = own.copy().view(f"<f{size}")[:, 0]
    return values


def make_linear(
    data_set: DataSet, values: Floats, channels: Collection[int], notes: list[str]
) -> None:
    """Undo the logarithmic amplification or else the gain of those channels, in place."""
    faulty, on_floats, on_logarithms = [], [], []
    for channel in channels:
        name, column = f"P{channel + 1}", values[:, channel]
        amplification, stated_gain = data_set.text(f"{name}E"), data_set.text(f"{name}G")
        decades, lowest, *_ = map(as_number, f"{amplification},".split(","))
        gain = as_number(stated_gain)
        if decades is None and amplification:
            faulty.append(f"${name}E")
        if gain is None and stated_gain:
            faulty.append(f"${name}G")
        if decades and _storage(data_set, channel + 1)[0] != "I":
            on_floats.append(f"${name}E")
            decades = None
        with np.errstate(over="ignore", invalid="ignore"):
            if decades is not None and decades > 0:
                limit = as_number(data_set.text(f"{name}R"))
                if limit is None or limit <= 0:
                    raise data_set.fault(f"{name}R", "the range of a logarithmic channel")
                column[:] = 10 ** (decades * column / limit) * (lowest or 1)
                on_logarithms += [f"${name}G"] * (gain not in (None, 0, 1))
            else:
                column /= gain or 1
    if faulty:
        notes.append(
            f"These keywords on amplification hold no number and were ignored: {listing(faulty)}."
        )
    if on_floats:
        notes.append(
            "These keywords call a channel logarithmic and were ignored, because the FCS standard "
            f"stores floating-point values on a linear scale: {listing(on_floats)}."
        )
    if on_logarithms:
        notes.append(
            "These keywords give a logarithmic channel a gain and were ignored, because the FCS "
            f"standard applies gain only to linear channels: {listing(on_logarithms)}."
        )
