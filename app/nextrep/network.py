"""What the environment says about reaching an address: its proxy, and whom to trust for TLS.

Only the settings that bear on the address are read, so a bad one for another scheme does no harm.
An error names the variable and never quotes a proxy's address, which may hold a password.
"""

import ipaddress
import os
import ssl
import urllib.request
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import httpx

from nextrep.errors import invalid


class Proxy(NamedTuple):
    """A proxy, and the name of the variable that asks for it."""

    setting: str
    url: httpx.URL


def proxy_for(address: httpx.URL) -> Proxy | None:
    """The proxy to go through, if any. Raises `InvalidInputError` if it cannot be used."""
    # A proxy cannot reach this machine's loopback.
    if address.host == "localhost" or _lies_in(address.host, "127.0.0.0/8", "::1"):
        return None
    proxies = urllib.request.getproxies()
    kind = address.scheme if proxies.get(address.scheme) else "all"
    if not proxies.get(kind) or _is_exempt(address, proxies.get("no", "")):
        return None
    spellings = (name for name in sorted(os.environ) if name.lower() == f"{kind}_proxy")
    setting = next(
        (name for name in spellings if os.environ[name] == proxies[kind]), "the system's settings"
    )
    url = parse_url(proxies[kind].strip())
    if url is None or url.scheme not in ("http", "https", "socks5", "socks5h"):
        raise invalid(setting, "is not a proxy's address like http://proxy.example.org:3128")
    if url.scheme.startswith("socks") and not find_spec("socksio"):
        remedy = f"run `pip install 'httpx[socks]'`, or put {address.host} in NO_PROXY"
        raise invalid(setting, f"names a SOCKS proxy; {remedy}")
    return Proxy(setting, url)


def trusted_authorities() -> ssl.SSLContext:
    """Those in `SSL_CERT_FILE`, or else in `SSL_CERT_DIR`, or else the public ones."""
    file, folders = os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR")
    if not file and folders and not any(Path(x).is_dir() for x in folders.split(os.pathsep)):
        raise invalid("SSL_CERT_DIR", f"there is no folder {folders}")
    try:
        if file:
            return ssl.create_default_context(cafile=file)
        if folders:
            return ssl.create_default_context(capath=folders)
        return httpx.create_ssl_context(trust_env=False)
    except ssl.SSLError:
        raise invalid("SSL_CERT_FILE", f"{file} holds no certificate in PEM format") from None
    except OSError as error:
        # Python's default context also opens the file in SSLKEYLOGFILE.
        if (keys := os.environ.get("SSLKEYLOGFILE")) and error.filename == keys:
            raise invalid("SSLKEYLOGFILE", f"cannot write {keys}: {error.strerror}") from None
        raise invalid("SSL_CERT_FILE", f"cannot read {file}: {error.strerror}") from None


def transport_for(address: httpx.URL) -> httpx.HTTPTransport:
    """An httpx transport that reaches the address as the environment asks."""
    proxy, through = proxy_for(address), None
    if proxy is not None:
        trusted = trusted_authorities() if proxy.url.scheme == "https" else None
        through = httpx.Proxy(proxy.url, ssl_context=trusted)
    # Loading certificates is slow, and plain HTTP has no use for them.
    verify = address.scheme == "https" and trusted_authorities()
    return httpx.HTTPTransport(verify=verify, proxy=through, trust_env=False)


class EnvironmentTransport(httpx.BaseTransport):
    """`transport_for` each request's own address, since a redirect may lead anywhere."""

    def __init__(self) -> None:
        self._opened = ExitStack()

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        return self._opened.enter_context(transport_for(request.url)).handle_request(request)

    def close(self) -> None:
        self._opened.close()


def parse_url(text: str) -> httpx.URL | None:
    """The URL, with `http://` if it has no scheme; or None unless its host and port can exist."""
    with suppress(httpx.InvalidURL, UnicodeError):
        url = httpx.URL(text if "://" in text else f"http://{text}")
        # Raises for a name with an empty or overlong part, as connecting to it would.
        host = url.raw_host.decode().encode("idna")
        if host and url.host and b"%20" not in host and 0 <= (url.port or 0) < 2**16:
            return url
    return None


def _is_exempt(address: httpx.URL, no_proxy: str) -> bool:
    """Whether `NO_PROXY` lists the host: by name, domain, address or network, with any port."""
    port = address.port or (443 if address.scheme == "https" else 80)
    names = {address.host, address.raw_host.decode()}
    names |= {f"[{name}]" for name in names if ":" in name}
    names |= {f"{name}:{port}" for name in names}
    for entry in no_proxy.lower().replace(",", " ").split():
        domain = entry.removeprefix(f"{address.scheme}://").rstrip("/").lstrip("*.")
        is_listed = any(f".{name}".endswith(f".{domain}") for name in names)
        if entry == "*" or is_listed or _lies_in(address.host, entry):
            return True
    return False


def _lies_in(host: str, *networks: str) -> bool:
    try:
        found = ipaddress.ip_address(host)
        return any(found in ipaddress.ip_network(network, strict=False) for network in networks)
    except ValueError:
        return False
