"""Tables from flow cytometry (FCS) and single-cell (h5ad) files."""

import io

import flowio
import numpy as np
from scipy import sparse

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.io.spreadsheet import assemble
from dagpen.table import Table


def read_fcs(source: Source) -> Table:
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
    return assemble(np.asarray(values, np.float64), channels, None, [], notes)


def read_h5ad(source: Source) -> Table:
    try:
        import h5py
        from anndata.io import read_elem
    except ImportError:
        raise DagpenError(
            "Reading .h5ad files needs the package anndata: pip install anndata"
        ) from None
    try:
        with h5py.File(io.BytesIO(source.content)) as file:
            stored = file["X"]
            samples, variables = stored.attrs.get("shape", getattr(stored, "shape", None))
            limits.check_cells(int(samples) * int(variables))
            limits.check_variables(int(variables))
            matrix, cells, genes = (read_elem(file[part]) for part in ("X", "obs", "var"))
    except DagpenError:
        raise
    except Exception as error:  # so do h5py and anndata
        raise DagpenError(f"{source.name} is not a readable .h5ad file ({error}).") from None
    values = np.asarray(matrix.toarray() if sparse.issparse(matrix) else matrix, np.float64)
    labels = [(str(name), [str(value) for value in column]) for name, column in cells.items()]
    notes = ["Read the main matrix, X. Layers and raw counts are not used."]
    return assemble(values, [*map(str, genes.index)], [*map(str, cells.index)], labels, notes)
