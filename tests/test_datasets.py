import hashlib
import http.server
import threading

import pytest

import dagpen
from dagpen.io import kao


def counts(dataset, method):
    score = dagpen.score(dagpen.estimate(dataset.data, dataset.order, method=method), dataset.known)
    return score.tp, score.fp, score.fn


def test_sachs(sachs):
    assert sachs.data.shape == (7466, 11) and sachs.labels.condition.nunique() == 9
    assert counts(sachs, "lasso") == (16, 16, 4)
    assert counts(sachs, "adaptive") == (15, 16, 5)


@pytest.mark.parametrize("method", ["lasso", "adaptive"])
def test_sachs_logged_and_adjusted(sachs, method):
    logged = dagpen.prepare(sachs, transform="log")
    net = dagpen.estimate(logged, sachs.order, method=method, conditions=logged.labels.condition)
    score = dagpen.score(net, sachs.known)
    assert (score.tp, score.fp, score.fn) == (9, 1, 11)


def test_ecoli():
    assert counts(dagpen.datasets.load("ecoli"), "lasso") == (62, 161, 67)


def test_ecoli_genome():
    genome = dagpen.datasets.load("ecoli-genome")
    assert [len(tier) for tier in genome.order] == [188, 2397]
    net = dagpen.estimate(genome.data, genome.order, method="lasso")
    assert round(dagpen.score(net, genome.known).mcc, 2) == 0.05


def test_ecoli_kao(kao_file, monkeypatch):
    monkeypatch.setenv("DAGPEN_DATA_DIR", str(kao_file.parent))
    dataset = dagpen.datasets.load("ecoli-kao")
    assert dataset.data.shape == (23, 43)
    assert counts(dataset, "lasso") == (13, 9, 28)
    assert counts(dataset, "adaptive") == (15, 20, 26)


def test_an_unknown_example_lists_the_real_ones():
    with pytest.raises(dagpen.DagpenError, match="sachs, ecoli"):
        dagpen.datasets.load("yeast")


@pytest.fixture
def mirror(monkeypatch):
    """A loopback server in place of the real address. It serves `files`."""
    files = {}

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path in files else 404)
            self.end_headers()
            self.wfile.write(files.get(self.path, b""))

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(kao, "URL", f"http://127.0.0.1:{server.server_port}/Ecoli.rda")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield files
        server.shutdown()


def test_kao_is_downloaded_only_on_request(mirror, kao_file):
    mirror["/Ecoli.rda"] = kao_file.read_bytes()
    with pytest.raises(dagpen.DagpenError, match="not on this computer"):
        dagpen.datasets.load("ecoli-kao")
    assert len(dagpen.datasets.load("ecoli-kao", download=True).known) == 41


def test_a_download_is_kept_only_if_its_checksum_is_right(mirror, monkeypatch):
    with pytest.raises(dagpen.DagpenError, match="download failed.*404.*upload"):
        kao.download()
    mirror["/Ecoli.rda"] = b"something else"
    with pytest.raises(dagpen.DagpenError, match="checksum"):
        kao.download()
    assert not kao.cached_file().exists()
    monkeypatch.setattr(kao, "SHA256", hashlib.sha256(b"something else").hexdigest())
    kao.download()
    assert kao.cached_file().read_bytes() == b"something else"
