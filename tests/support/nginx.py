"""A real nginx with the settings that ship in deploy/nginx.conf, moved to loopback."""

import socket
import subprocess
from pathlib import Path

from tests.support.daemon import UNPRIVILEGED, Daemon, free_port
from tests.support.programs import program

_SHIPPED = Path(__file__).parents[2] / "deploy" / "nginx.conf"
_TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


class Nginx(Daemon):
    """Serves the nextrep on `upstream_port` at `url`, with TLS and under a prefix.

    Attributes:
        certificate: The file to trust.
        outage: While this file exists, nginx answers every request with its own 404 page.
    """

    def __init__(self, upstream_port: int) -> None:
        self._upstream_port, self.port = upstream_port, free_port()
        self.url = f"https://localhost:{self.port}/nextrep"

    def _set_up(self) -> None:
        self.certificate, self.outage = self.folder / "nextrep.pem", self.folder / "outage"
        request = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=localhost"
        request += " -addext subjectAltName=DNS:localhost -keyout nextrep.key -out nextrep.pem"
        command = [program("openssl"), *request.split()]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True, **UNPRIVILEGED)

        site = _SHIPPED.read_text()
        outage = f"if (-f {self.outage}) {{ return 404; }}"
        for shipped, here in {
            "listen 443 ssl;": f"listen 127.0.0.1:{self.port} ssl; {outage}",
            "127.0.0.1:8000": f"127.0.0.1:{self._upstream_port}",
            "/etc/ssl": str(self.folder),
        }.items():
            assert shipped in site
            site = site.replace(shipped, here)
        folders = "".join(f"{name}_temp_path {name};" for name in _TEMPORARY)
        self._write(
            "nginx.conf",
            "daemon off; master_process off; pid nginx.pid; error_log stderr; events {}\n"
            f"http {{ access_log access.log; gzip on; gzip_types *; {folders}\n{site}}}\n",
        )

    def _command(self) -> list[str]:
        return [program("nginx"), "-p", str(self.folder), "-c", "nginx.conf", "-e", "stderr"]

    def _is_ready(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0
