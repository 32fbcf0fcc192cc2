"""Metrics and readiness, also while the database is away."""

from contextlib import closing

from prometheus_client.parser import text_string_to_metric_families

from nextrep.service import Service
from tests.support.http import refusal, serving
from tests.support.studies import THREE


def metric(http, name, **labels):
    families = text_string_to_metric_families(http.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples if sample.name == name]
    return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


def test_requests_are_counted_by_route_and_never_by_id(http, study):
    http.get(study)
    http.get("/v1/studies/missing")
    http.get("/made-up")
    http.post(f"{study}/pause")

    route = "/v1/studies/{study_id}"
    assert metric(http, "nextrep_requests_total", route=route, status="404") == 1
    assert metric(http, "nextrep_request_seconds_count", route=route) == 2
    assert metric(http, "nextrep_studies", state="paused") == 1
    assert not any(word in http.get("/metrics").text for word in (study, "missing", "made-up"))


def test_while_the_database_is_away_callers_are_told_to_retry(postgres):
    url = postgres.new_database()
    with closing(Service.open(url)) as service, serving(service, admin_token="t") as http:
        name = service.database.engine.url.database
        http.headers["Authorization"] = "Bearer t"
        study = http.post("/v1/studies", json=THREE).headers["Location"]
        postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        postgres.execute(
            f"SELECT pg_terminate_backend(pid, 9000) FROM pg_stat_activity WHERE datname = '{name}'"
        )

        for response in (http.post(f"{study}/leases"), http.get(study), http.get("/readyz")):
            assert name not in refusal(response, 503)["detail"]
            assert int(response.headers["Retry-After"]) > 0
        assert http.get("/healthz").status_code == 200
        assert metric(http, "nextrep_database_up") == 0

        postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")

        assert http.get("/readyz").status_code == 200
        assert http.post(f"{study}/leases").json()["leases"][0]["first_rep"] == 0
        assert metric(http, "nextrep_database_up") == 1


def test_a_probe_may_use_head(http):
    probe = http.head("/readyz")

    assert (probe.status_code, probe.content) == (200, b"")


def test_the_count_of_faults_exists_before_the_first_so_that_its_rise_is_seen(http):
    series = 'nextrep_requests_total{method="GET",route="/v1/rules",status="500"} 0.0'

    assert series in http.get("/metrics").text
