import socket
import subprocess
import sysconfig
import time
from contextlib import ExitStack
from pathlib import Path

import pytest
from sqlalchemy import make_url

from nextrep import Client
from nextrep.errors import AccessError
from tests.deploy.image import ROOT, Image, instructions, services

SECRETS = {"NEXTREP_TOKEN": "a-token-for-this-test", "POSTGRES_PASSWORD": "a-password"}


def test_the_compose_file_fits_its_schema():
    tool = Path(sysconfig.get_path("scripts")) / "check-jsonschema"
    command = [tool, "--builtin-schema", "vendor.compose-spec", "docker-compose.yml"]
    subprocess.run(command, cwd=ROOT, check=True)


@pytest.mark.parametrize("missing", SECRETS)
def test_no_secret_has_a_default(missing):
    with pytest.raises(KeyError, match=missing):
        services({name: secret for name, secret in SECRETS.items() if name != missing})


def test_only_the_server_is_published_on_loopback_and_it_is_not_root():
    ports = [port for service in services(SECRETS).values() for port in service.get("ports", ())]
    assert ports == [f"127.0.0.1:8000:{dict(instructions())['EXPOSE']}"]
    assert int(dict(instructions())["USER"].partition(":")[0]) > 0


def test_the_server_is_given_the_database_that_is_set_up():
    composed = services(SECRETS)
    given, set_up = composed["server"]["environment"], composed["database"]["environment"]
    url = make_url(given["NEXTREP_DATABASE_URL"])
    assert (url.host, url.username, url.database, given["PGPASSWORD"]) == (
        "database",
        set_up["POSTGRES_USER"],
        set_up["POSTGRES_DB"],
        set_up["POSTGRES_PASSWORD"],
    )


# The first run downloads the pinned dependencies.
@pytest.mark.timeout(900)
def test_the_image_serves_on_postgresql_and_the_demo_workers_finish_a_study(tmp_path, postgres):
    image, composed, port = Image(tmp_path), services(SECRETS), free_port()

    def on_loopback(text):
        """What the containers' network would have done."""
        for address in ("0.0.0.0", "server"):
            text = text.replace(address, "127.0.0.1")
        return text.replace("8000", str(port))

    def start(name, **changes):
        command = [on_loopback(word) for word in composed[name].get("command", image.command)]
        assert name != "server" or command[command.index("--host") + 1] == "127.0.0.1"
        variables = {key: on_loopback(text) for key, text in composed[name]["environment"].items()}
        process = stack.enter_context(image.start(command, **variables | changes))
        stack.callback(process.kill)
        return process

    def is_healthy():
        return image.run([on_loopback(word) for word in image.health_check]).returncode == 0

    url = f"http://127.0.0.1:{port}"
    with ExitStack() as stack:
        assert not is_healthy()
        server = start("server", NEXTREP_DATABASE_URL=postgres.new_database())
        while not is_healthy():
            assert server.poll() is None
            time.sleep(1)
        assert start("study").wait() == 0
        workers = [start("worker") for _ in range(2)]
        assert [worker.wait() for worker in workers] == [0, 0]

        with Client(url, SECRETS["NEXTREP_TOKEN"]) as client:
            (study,) = client.list_studies()["items"]
        assert study["stop_reason"] == "confidence"
        with Client(url) as stranger, pytest.raises(AccessError):
            stranger.list_studies()
        server.terminate()
        assert server.wait() == 0


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]
