"""Setting the server up for a class, and what the teacher is told."""

import os
import sys
from collections.abc import Sequence
from typing import Any

import streamlit as st
from starlette.formparsers import MultiPartParser
from starlette.types import ASGIApp

from dagpen.io import limits
from dagpen.ui.classroom import room, whereabouts
from dagpen.ui.classroom.door import Door
from dagpen.ui.classroom.room import SECRET_PARAMETER, Room


def _bound_reading() -> None:
    MultiPartParser.spool_max_size = sys.maxsize  # or an upload above 1 MB goes by way of the disk
    # The limit on a file also applies to those inside an archive. Streamlit bounds the upload.
    limits.FILE_BYTES = limits.UNPACKED_BYTES = room.UNPACKED_MB * 10**6
    limits.CELLS, limits.WRITTEN_OUT = room.TABLE_VALUES, 20 * room.TABLE_VALUES
    limits.SPARSE_SAMPLES = room.TABLE_VALUES // 20


def announcement(classroom: Room, urls: Sequence[str]) -> str:
    first, *others = (f"{url}?{SECRET_PARAMETER}={classroom.secret}" for url in urls)
    lines = ["Give your class this link:", "", f"    {first}", ""]
    if others:
        lines += ["If it does not open for them, this computer is also at:", ""]
        lines += [*(f"    {other}" for other in others), ""]
    if whereabouts.is_loopback(first):
        lines += ["This address opens on this computer only."]
    lines += ["Anyone who has the link can come in, and nobody else."]
    if first.startswith("http:"):
        lines += [
            "The connection is not encrypted: others on the network could read the link and the",
            "data. Do not upload confidential or patient data.",
        ]
    lines += [
        f"There is room for {classroom.visitors} at a time. Each may upload "
        f"{room.UPLOADS_MB} MB, in files of up to {room.FILE_MB} MB.",
        "Nobody's work is kept. Ctrl+C ends the class.",
    ]
    return "\n".join(lines)


class Opening:
    """From here on, this process serves a class."""

    def __init__(self, visitors: int | None, public_url: str | None) -> None:
        self.public_url = public_url
        self.room = room.current = Room(room.chosen_secret(), visitors or room.VISITORS)
        os.environ["DAGPEN_AUTOSAVE"] = "0"
        _bound_reading()

    @property
    def options(self) -> dict[str, Any]:
        """Streamlit's, which no environment variable or file may loosen."""
        public = [whereabouts.origin_of(self.public_url)] if self.public_url else []
        return {
            # The door checks the host, as this list cannot say "any address in numbers".
            "server.allowedHosts": ["*"],
            "server.corsAllowedOrigins": public,
            "server.enableCORS": True,
            "server.enableXsrfProtection": True,
            "server.enableAgentApi": False,
            "server.enableStaticServing": False,
            "server.maxUploadSize": room.FILE_MB,
            "server.maxMessageSize": room.UNPACKED_MB,
            "client.showErrorDetails": "none",
            "logger.hideWelcomeMessage": True,
        }

    def door(self, app: ASGIApp) -> ASGIApp:
        return Door(app, self.room, self.public_url, st.get_option("server.baseUrlPath"))

    def announce(self) -> str:
        """Once the port is known. Returns the link."""
        scheme = "https" if st.get_option("server.sslCertFile") else "http"
        port, base = st.get_option("server.port"), st.get_option("server.baseUrlPath").strip("/")
        address = st.get_option("server.address")
        hosts = whereabouts.hosts_to_print(address, whereabouts.own_addresses())
        own = [f"{scheme}://{host}:{port}/{base}" for host in hosts]
        urls = [url.rstrip("/") + "/" for url in ([self.public_url] if self.public_url else own)]
        self.room.url = urls[0]
        print(announcement(self.room, urls), flush=True)
        return f"{urls[0]}?{SECRET_PARAMETER}={self.room.secret}"
