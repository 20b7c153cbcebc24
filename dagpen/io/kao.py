"""The paper's own E. coli data, which their licence keeps out of the package."""

import hashlib
import http.client
import io
import os
import tempfile
import urllib.request
from pathlib import Path

import pandas as pd
import platformdirs

from dagpen.errors import DagpenError

URL = (
    "https://raw.githubusercontent.com/cran/plsgenomics/"
    "8c770daf139b94f6dd073529a53863d6db902a98/data/Ecoli.rda"
)
SHA256 = "3db9d885fa970500116f5f27eba96a3d1ebf24baed8d41d6c72349957d204267"
TIMEOUT_SECONDS = 20
MOST_BYTES = 1_000_000


def cached_file() -> Path:
    folder = os.environ.get("DAGPEN_DATA_DIR") or platformdirs.user_cache_dir("dagpen")
    return Path(folder) / "Ecoli.rda"


def _is_genuine(content: bytes) -> bool:
    return hashlib.sha256(content).hexdigest() == SHA256


def is_cached() -> bool:
    try:
        return _is_genuine(cached_file().read_bytes())
    except OSError:
        return False


def store(content: bytes) -> None:
    if not _is_genuine(content):
        raise DagpenError(f"That is not the expected Ecoli.rda: its checksum differs. Get {URL}")
    path = cached_file()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as partial:
            partial.write(content)
        os.replace(partial.name, path)
    except OSError as error:
        raise DagpenError(
            f"Cannot write to {path.parent}: {error.strerror}. Set DAGPEN_DATA_DIR to a folder "
            "that you can write to."
        ) from None


def download() -> None:
    try:
        with urllib.request.urlopen(URL, timeout=TIMEOUT_SECONDS) as response:
            content = response.read(MOST_BYTES)
    except (OSError, http.client.HTTPException) as error:
        raise DagpenError(
            f"The download failed ({error}). Get {URL} some other way, then upload it in the "
            f"dashboard or put it in {cached_file().parent}."
        ) from None
    store(content)


def read() -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The measurements with regulators first, their labels, and the known edges."""
    import rdata

    if not is_cached():
        raise DagpenError(
            "The ecoli-kao data are not on this computer yet. Download them in the dashboard or "
            f"with dagpen.datasets.load('ecoli-kao', download=True), or put {URL} in "
            f"{cached_file().parent}."
        )
    parsed = rdata.parser.parse_file(io.BytesIO(cached_file().read_bytes()))
    stored = rdata.conversion.convert(parsed, default_encoding="ascii")["Ecoli"]
    expression, links = stored["GEdata"].to_pandas(), stored["CONNECdata"].to_pandas()
    expression.index = links.index = pd.Index(map(str, expression.index))
    links.columns = pd.Index(name[0].lower() + name[1:] for name in map(str, links.columns))
    factors = [name for name in links.columns if name in expression.index]
    signs = links[factors].drop(index=factors).T.stack()
    known = signs[signs != 0].astype(int).rename_axis(["source", "target"]).reset_index(name="sign")
    data = expression.loc[[*factors, *sorted(set(known.target))]].T.reset_index(drop=True)
    return data, pd.DataFrame({"hours": [f"{time:g}" for time in stored["timepoint"]]}), known
