"""Where a class is served, and under which names. Nothing here sends a packet."""

import ipaddress
import socket
import sys
from collections.abc import Sequence
from contextlib import suppress
from urllib.parse import urlsplit

LOOPBACK, EVERY_NETWORK = "127.0.0.1", "0.0.0.0"


def listening_address(for_class: bool, address: str | None) -> str:
    return (address or EVERY_NETWORK) if for_class else LOOPBACK


def _of_interfaces() -> list[str]:
    if sys.platform == "win32":  # which answers for its own name from its adapters
        return socket.gethostbyname_ex(socket.gethostname())[2]
    import fcntl

    get_address = 0x8915 if sys.platform == "linux" else 0xC0206921  # SIOCGIFADDR
    found = []
    with socket.socket(type=socket.SOCK_DGRAM) as unconnected:
        for _, name in socket.if_nameindex():
            with suppress(OSError):  # it has no address
                answer = fcntl.ioctl(unconnected, get_address, name.encode().ljust(256, b"\0"))
                found.append(socket.inet_ntoa(answer[20:24]))
    return found


def own_addresses() -> list[str]:
    try:
        return _of_interfaces()
    except OSError:
        return []


def hosts_to_print(listening: str, own: Sequence[str]) -> list[str]:
    """The likeliest first. With no network, that is this computer alone."""
    if not ipaddress.ip_address(listening).is_unspecified:
        return [f"[{listening}]" if ":" in listening else listening]
    usable = [one for one in map(ipaddress.ip_address, own) if not one.is_loopback]
    return [str(one) for one in sorted(usable, key=lambda one: one.is_link_local)] or [LOOPBACK]


def own_names(public_url: str | None) -> list[str]:
    name = socket.gethostname().lower()
    short, public = name.partition(".")[0], urlsplit(public_url or "").hostname
    return ["localhost", name, short, f"{short}.local", *filter(None, [public])]


def is_own(host: str, names: Sequence[str]) -> bool:
    """Of a Host header. Another site can point its name at this computer, but not a number."""
    try:
        name = urlsplit(f"//{host}").hostname or ""
        return name.rstrip(".") in names or ipaddress.ip_address(name) is not None
    except ValueError:
        return False


def is_loopback(url: str) -> bool:
    name = urlsplit(url).hostname or ""
    return name in ("localhost", "::1") or name.startswith("127.")


def origin_of(url: str) -> str:
    """As a browser would send it."""
    parts = urlsplit(url.lower())
    usual_port = ":443" if parts.scheme == "https" else ":80"
    return f"{parts.scheme}://{parts.netloc.removesuffix(usual_port)}"
