import re
import subprocess
from pathlib import Path

import yaml

from nextrep import Client
from tests.deploy.image import ROOT
from tests.support.programs import program

RULES = ROOT / "deploy" / "alerts.yml"


def promtool(*arguments, **options):
    subprocess.run([program("promtool"), *arguments], check=True, text=True, **options)


def test_each_alert_fires_in_its_trouble_and_none_on_a_healthy_server():
    promtool("check", "rules", RULES)
    promtool("test", "rules", Path(__file__).with_name("alert_cases.yml"))


def test_a_server_has_every_metric_that_an_alert_reads_before_any_trouble(server):
    with Client(server.url) as client:
        client.health()
        metrics = client.metrics()
    promtool("check", "metrics", input=metrics)
    [group] = yaml.safe_load(RULES.read_text())["groups"]
    read = set(re.findall(r"nextrep_\w+", " ".join(rule["expr"] for rule in group["rules"])))
    assert read
    assert read <= set(re.findall(r"^\w+", metrics, re.MULTILINE))
    assert 'nextrep_studies{state="paused"}' in metrics
