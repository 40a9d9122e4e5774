"""A model of twenty lines, from outside the package, gets every command."""

import json
import math

import pytest
from conftest import chiro, contents, read, sets
from pytest import approx

from chironomus_cli import models
from chironomus_cli.config.declare import POSITIVE, SHARE, declare
from chironomus_cli.models.parts import Column
from chironomus_cli.models.protocol import Model
from chironomus_cli.outputs import checkpoint


class Keys:
    r: float = declare("Rate of growth", "1/d", POSITIVE, at="settings.txt/growth")
    K: float = declare("Carrying capacity", "1/m^2", POSITIVE)
    noise: float = declare("SD of the logarithm of a day's growth", "", SHARE, 0.0)


class Logistic(Model):
    names = ("logistic",)
    declarations = (Keys,)
    columns = {"size": Column("1/m²", "Individuals")}

    def begin(self, scenario, random):
        return {"size": 1.0}

    def advance(self, scenario, state, day, random):
        keys, size = scenario.keys, state["size"]
        gain = math.exp(keys.r + keys.noise * random.normal())
        return {"size": keys.K * size * gain / (keys.K + size * (gain - 1))}


def exact(day, r=0.3, K=500):
    return K / (1 + (K - 1) * math.exp(-r * day))


@pytest.fixture(autouse=True)
def scenario(tmp_path, monkeypatch):
    monkeypatch.setattr(models, "_registered", {})
    models.register(Logistic())
    monkeypatch.chdir(tmp_path)
    (tmp_path / "settings.txt").write_text("model = logistic\ndays = 40\nseed = 1\nr = 0.3\nK = 500\n")


def page(tmp_path):
    chiro("report")
    return (tmp_path / "results/report.html").read_text(encoding="utf-8")


def test_run_and_check(tmp_path):
    assert "No problems" in chiro("check").stdout
    chiro("run", "--plot")
    assert list(read("results/totals.csv")["size"]) == approx([exact(day) for day in range(41)])
    assert (tmp_path / "results/figures/size.png").exists() and "Carrying capacity" in page(tmp_path)
    assert "p_Am" in chiro("run", *sets(p_Am=1), status=2).stderr


def test_resume(tmp_path, monkeypatch):
    chiro("run", *sets(noise=0.1), "-o", "whole")
    save, advance, days = checkpoint.save, Logistic.advance, []

    def save_and_stop(path, run, *rest):
        save(path, run, *rest)
        if run.day == 17:
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoint, "save", save_and_stop)
    chiro("run", *sets(noise=0.1), "--checkpoint-every", 0, status=130)
    monkeypatch.setattr(Logistic, "advance", lambda *arguments: days.append(arguments[3]) or advance(*arguments))
    chiro("run", *sets(noise=0.1), "--resume")
    assert days == list(range(18, 41)) and contents(tmp_path / "results") == contents(tmp_path / "whole")


def test_montecarlo(tmp_path, write):
    chiro("montecarlo", "--treatments", write("t.csv", "treatment,K,noise\nsmall,50,\nnoisy,,0.2\n"), "--runs", 5)
    ends = read("results/endpoints.csv").groupby("treatment").final_size
    assert ends.mean()["small"] == approx(exact(40, K=50)) and ends.std()["noisy"] > 0
    assert "noisy" in page(tmp_path)


def test_calibrate(tmp_path, write):
    seen = write("o.csv", "day,size\n" + "".join(f"{day},{exact(day, 0.42, 320)}\n" for day in range(2, 40, 3)))
    chiro("calibrate", "--observed", seen, "--fit", "r=0.1:1", "--fit", "K=100:1000")
    fitted = json.loads((tmp_path / "results/calibration.json").read_bytes())["parameters"]
    assert fitted == approx({"r": 0.42, "K": 320}, rel=1e-3) and "Fitted parameters" in page(tmp_path)
    chiro("run", "results/scenario", "-o", "again")
    assert read("again/totals.csv")["size"][20] == approx(exact(20, 0.42, 320), rel=1e-3)


def test_sensitivity(tmp_path):
    chiro("sensitivity", "--vary", "r=0.5:1", "--vary", "K=100:1000", "--samples", 30, "--endpoint", "final_size")
    assert list(read("results/indices.csv").parameter) == ["K", "r"] and "final_size" in page(tmp_path)
