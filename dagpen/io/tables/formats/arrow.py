"""Parquet and Feather files."""

from collections.abc import Collection

from dagpen.errors import DagpenError
from dagpen.io import limits
from dagpen.io.source import Source
from dagpen.io.tables.assembly import Read
from dagpen.io.tables.frames_as_text import read_frame
from dagpen.tables.reading import Reading

_PARQUET, _FEATHER = b"PAR1\x15", b"ARROW1\0\0"  # PAR1 alone is also a gene


def _is_parquet(content: bytes) -> bool:
    return content.startswith(_PARQUET) or (content[:4] == content[-4:] == b"PAR1" and 0 in content)


def recognises(source: Source) -> bool:
    return _is_parquet(source.content) or source.content.startswith(_FEATHER)


def read(source: Source, asked: Reading, hints: Collection[str]) -> Read:
    # Here, so that other formats do not wait for them.
    import pyarrow as pa
    from pyarrow import ipc, parquet

    what = "a Parquet file" if _is_parquet(source.content) else "a Feather file"
    try:
        stream = pa.BufferReader(source.content)
        if _is_parquet(source.content):
            file = parquet.ParquetFile(stream)
            limits.check_cells(file.metadata.num_rows * file.metadata.num_columns)
            frame = file.read().to_pandas()
        else:
            reader, batches, cells = ipc.open_file(stream), [], 0
            for number in range(reader.num_record_batches):  # it states no size, and may be packed
                batches.append(reader.get_batch(number))
                cells += batches[-1].num_rows * batches[-1].num_columns
                limits.check_cells(cells)
            frame = pa.Table.from_batches(batches, reader.schema).to_pandas()
    except DagpenError:
        raise
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError) as error:
        raise DagpenError(
            f"{source.name} is {what} that cannot be read. It may be damaged or incomplete "
            f"({str(error).strip():.120})."
        ) from None
    return read_frame(frame, what, source, asked, hints)
