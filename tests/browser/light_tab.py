"""Tabs that speak Streamlit's protocol in place of a browser, and a class for them to join."""

import http.client
import re
import sys
import time
from contextlib import contextmanager
from http.cookies import SimpleCookie
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from driver import dashboard
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

PATIENCE_SECONDS = 300


@contextmanager
def served_class(folder, *flags, first="", **environment):
    """On loopback alone, after the code `first`. Yields its address, its secret and its process."""
    flags = ["--class", "--address", "127.0.0.1", *flags]
    code = f"{first}\nimport sys\nfrom dagpen.commands.main import main\nmain(sys.argv[1:]+{flags})"
    with dashboard(folder, [sys.executable, "-c", code], **environment) as (address, server):
        printed = (Path(folder) / "server.log").read_text()
        yield address, re.search(r"\?key=(\S+)", printed)[1], server


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes


class Client:
    """One browser: its cookies and its requests."""

    def __init__(self, address):
        self.host, self.cookies = urlsplit(address).netloc, {}

    @property
    def _cookie(self):
        return {"Cookie": "; ".join(map("=".join, self.cookies.items()))} if self.cookies else {}

    def ask(self, path, method="GET", body=None, **headers):
        connection = http.client.HTTPConnection(self.host, timeout=PATIENCE_SECONDS)
        try:
            connection.request(method, path, body, self._cookie | headers)
            response = connection.getresponse()
            for cookie in response.headers.get_all("Set-Cookie", []):
                self.cookies |= {name: one.value for name, one in SimpleCookie(cookie).items()}
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()

    def upload(self, session, content):
        self.ask("/_stcore/health")  # which sets the token
        head = b'--cut\r\nContent-Disposition: form-data; name="a"; filename="a.csv"\r\n\r\n'
        headers = {
            "Content-Type": "multipart/form-data; boundary=cut",
            "X-Xsrftoken": self.cookies["_streamlit_xsrf"],
        }
        body = head + content + b"\r\n--cut--\r\n"
        return self.ask(f"/_stcore/upload_file/{session}/a", "PUT", body, **headers)

    @contextmanager
    def tab(self, **headers):
        with connect(
            f"ws://{self.host}/_stcore/stream",
            additional_headers=self._cookie | headers,
            open_timeout=PATIENCE_SECONDS,
            ping_interval=None,
            proxy=None,
            max_size=None,
        ) as connection:
            yield Tab(self, connection)


class Tab:
    def __init__(self, client, connection):
        self.client, self.connection = client, connection
        self.session, self.page, self.cached = None, [], {}
        self.graph_at = None  # when the latest run's first graph came

    def _ask(self, is_last, **request):
        self.connection.send(BackMsg(**request).SerializeToString())
        answers = []
        while not answers or not is_last(answers[-1]):
            answer = ForwardMsg.FromString(self.connection.recv(PATIENCE_SECONDS))
            if answer.metadata.cacheable:
                self.cached[answer.hash] = answer
            answers.append(self.cached.get(answer.ref_hash, answer))
            self.session = answer.new_session.initialize.session_id or self.session
            if answers[-1].delta.new_element.bidi_component.component_name == "graph":
                self.graph_at = self.graph_at or time.perf_counter()
        return answers

    def run(self, query="", page="", **widget):
        def finished(answer):
            early = answer.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
            return answer.HasField("script_finished") and not early

        request = {
            "query_string": query,
            "page_name": page,
            "cached_message_hashes": list(self.cached),
            "widget_states": {"widgets": [widget] * bool(widget)},
        }
        self.graph_at = None
        answers = self._ask(finished, rerun_script=request)
        last_run = max(at for at, answer in enumerate(answers) if answer.HasField("new_session"))
        self.page = answers[last_run:]
        return self

    def elements(self, kind):
        drawn = (message.delta.new_element for message in self.page)
        return [getattr(element, kind) for element in drawn if element.HasField(kind)]

    def text(self):
        return " ".join(part.body for part in self.elements("html"))

    def slide(self, key, option):
        slider = next(one for one in self.elements("slider") if one.id.endswith(f"-{key}"))
        return self.run(id=slider.id, string_array_value={"data": [option]})

    def give(self, content, name):
        """To the first uploader of the Data page."""
        uploader = self.run(page="data").elements("file_uploader")[0]
        assert self.client.upload(self.session, content).status == 204
        files = {"uploaded_file_info": [{"file_id": "a", "name": name, "size": len(content)}]}
        return self.run(page="data", id=uploader.id, file_uploader_state_value=files)

    def click_download(self, label):
        """Where the browser is told to fetch it."""
        button = next(one for one in self.elements("download_button") if one.label == label)
        file = {"file_id": button.deferred_file_id}
        request = {"request_id": "1", "session_id": self.session, "deferred_file": file}
        answers = self._ask(
            lambda answer: answer.HasField("backend_operation_response"),
            backend_operation_request=request,
        )
        return answers[-1].backend_operation_response.deferred_file.url
