"""Flow and mass cytometry files."""

import io
from collections.abc import Collection

import flowio
import numpy as np

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read, assemble
from dagpen.tables.reading import Reading


def recognises(source: Source) -> bool:
    return source.content.startswith((b"FCS2.0", b"FCS3."))


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    try:
        description = flowio.FlowData(io.BytesIO(source.content), only_text=True)
        limits.check_cells(description.event_count * description.channel_count)
        flow = flowio.FlowData(io.BytesIO(source.content))
        values = flow.as_array(preprocess=True)
    except DagpenError:
        raise
    except Exception as error:  # flowio lets all sorts through on a damaged file
        raise DagpenError(f"{source.name} is not a readable FCS file ({error}).") from None
    markers = zip(flow.pns_labels, flow.pnn_labels, strict=True)
    channels = [marker.strip() or detector.strip() for marker, detector in markers]
    notes = []
    if flow.time_index is not None:
        notes.append(f"The acquisition clock, {channels.pop(flow.time_index)}, was left out.")
        values = np.delete(values, flow.time_index, axis=1)
    if {"spill", "spillover"} & set(flow.text):
        notes.append(
            "The file holds a compensation matrix, which was not applied. Spillover between "
            "channels shows up as edges, so export compensated values."
        )
    return Read(assemble(np.asarray(values, np.float64), channels, None, [], notes))
