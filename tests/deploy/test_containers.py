import time
from contextlib import ExitStack

import pytest
from sqlalchemy import make_url

from nextrep import Client
from nextrep.errors import AccessError
from tests.deploy.image import Image, instructions, services
from tests.support.daemon import free_port
from tests.support.server import Server

SECRETS = {"NEXTREP_ADMIN_TOKEN": "a-token-for-this-test", "POSTGRES_PASSWORD": "a-password"}


def test_the_databases_password_has_no_default():
    with pytest.raises(ValueError, match="POSTGRES_PASSWORD"):
        services({"NEXTREP_ADMIN_TOKEN": "a-token"})


@pytest.mark.parametrize(
    ("tokens", "expected"),
    [
        ({"NEXTREP_ADMIN_TOKEN": "new"}, "new"),
        ({"NEXTREP_TOKEN": "old"}, "old"),
        ({"NEXTREP_ADMIN_TOKEN": "new", "NEXTREP_TOKEN": "old"}, "new"),
        ({}, None),
    ],
)
def test_the_admins_token_is_the_one_in_the_file_and_never_the_shells_own(tokens, expected):
    composed = services({"POSTGRES_PASSWORD": "a-password"} | tokens, NEXTREP_TOKEN="a-workers")
    assert "a-workers" not in str(composed)
    for name in ("server", "study", "worker"):
        assert composed[name]["environment"].get("NEXTREP_TOKEN") == expected


def test_a_server_with_an_admins_token_of_its_own_does_not_take_the_shells(tmp_path):
    variables = {"NEXTREP_ADMIN_TOKEN": "the-admins", "NEXTREP_TOKEN": "a-workers"}
    with Server(tmp_path / "nextrep.db", tmp_path / "server.log", variables) as server:
        roles = [Client(server.url, token).access()["role"] for token in variables.values()]
    assert roles == ["admin", None]


def test_only_the_server_is_published_on_loopback_and_it_is_not_root():
    [port] = [port for service in services(SECRETS).values() for port in service.get("ports", ())]
    assert (port["host_ip"], port["target"]) == ("127.0.0.1", int(dict(instructions())["EXPOSE"]))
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
        command = [on_loopback(word) for word in composed[name].get("command") or image.command]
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

        with Client(url, SECRETS["NEXTREP_ADMIN_TOKEN"]) as client:
            (study,) = client.list_studies()["items"]
        assert study["stop_reason"] == "confidence"
        with Client(url) as stranger, pytest.raises(AccessError):
            stranger.list_studies()
        server.terminate()
        assert server.wait() == 0
