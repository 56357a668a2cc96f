"""What a report gives."""

import gzip
import json
import pickle
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT

import neurogeom as ng

pytestmark = pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")


def test_scores_are_arrays(data):
    report = ng.decode(data.counts, trials=data.trials, label="colour", decoder="lda", nulls=0)
    assert report.accuracy.shape == (4,)
    assert report.confusion.shape == (4, 2, 2)
    assert np.isnan(report.p).all()
    assert "accuracy" in dir(report)
    with pytest.raises(AttributeError, match="it has: .*accuracy"):
        _ = report.acuracy
    geometry = ng.geometry(data.flat, trials=data.trials, by=["colour", "motion"], nulls=0)
    np.testing.assert_array_equal(geometry.ccgp, geometry.to_numpy()[:, 1])
    assert "colour" in repr(geometry)


def test_saving(data, tmp_path):
    report = ng.rdm(data.folder, by="colour", plot=tmp_path / "first.svg")
    for name in ["a.svg", "a.png", "a.npy", "a.json"]:
        report.save(tmp_path / name)
    assert (tmp_path / "a.svg").read_text() == (tmp_path / "first.svg").read_text()
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    np.testing.assert_array_equal(np.load(tmp_path / "a.npy"), report.matrix)
    assert json.loads((tmp_path / "a.json").read_text()) == report.to_dict()
    with pytest.raises(ng.InputError, match="input"):
        report.save(data.folder / "trials.csv")


def test_the_notebook_view_has_a_table_and_a_figure_and_escapes_labels():
    html = ng.rdm(np.eye(2), trials=["<script>", "b"], by="label")._repr_html_()
    assert "<table" in html and "<svg" in html
    assert "<script>" not in html


def test_pickles_of_format_1_open():
    kept = Path(__file__).parent / "fixtures/format-1.pickle"
    population, report, trained = pickle.loads(kept.read_bytes())
    assert report.matrix[0, 1] == 5
    assert ng.rdm(population, by="label").matrix[0, 1] == 5
    assert trained.network.weights["m"].shape == (4, 1)


def test_pickles_of_format_2_open():
    kept = gzip.decompress((Path(__file__).parent / "fixtures/format-2.pickle.gz").read_bytes())
    population, reports = pickle.loads(kept)
    assert population.activity.shape == (160, 8, 2)
    for report, saved in reports:
        assert_holds(report.to_dict(), json.loads(saved))
        assert report.to_svg().startswith("<svg")
    by_command = {report.to_dict()["command"]: report for report, _ in reports}
    assert len(by_command["fit-decoder"].model.predict(np.zeros((3, 8)))) == 3
    assert by_command["train"].network.weights["m"].shape == (4, 1)


def assert_holds(found, saved):
    """Later releases may add keys."""
    if isinstance(saved, dict):
        for key, value in saved.items():
            assert_holds(found[key], value)
    elif isinstance(saved, list):
        for own, value in zip(found, saved, strict=True):
            assert_holds(own, value)
    else:
        assert found == (pytest.approx(saved) if isinstance(saved, float) else saved)


def test_the_manuals_tutorial_runs(tmp_path, monkeypatch):
    page = (ROOT / "docs/python.md").read_text("utf-8")
    tutorial = page.split("## From arrays to a figure")[1].split("\n## ")[0]
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", tutorial, re.DOTALL):
        exec(block, names)
    abstract = [own["name"] for own in names["report"].dichotomies if own["abstract"]]
    assert abstract == ["context"]
    assert (tmp_path / "geometry.png").exists()


@pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")
def test_the_rest_of_the_manuals_page_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    page = (ROOT / "docs/python.md").read_text("utf-8").split("## Getting the activity")[1]
    shutil.copytree(ROOT / "examples/data", tmp_path / "examples/data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    names = {"ng": ng, "np": np}
    blocks = re.findall(r"```python\n(.*?)```\n\n(?:```text\n(.*?)```)?", page, re.DOTALL)
    for code, shown in blocks:
        exec(code, names)
        assert capsys.readouterr().out == shown
    assert (tmp_path / "figure.pdf").exists()


@pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")
def test_the_gallerys_calls_draw_its_figures(tmp_path, monkeypatch):
    page = (ROOT / "docs/gallery.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    runpy.run_path(ROOT / "scripts/make_gallery.py")["draw"](tmp_path)
    drawn = {path.name for path in tmp_path.glob("*.svg")}
    assert drawn == set(re.findall(r"figures/gallery/(\w+\.svg)", page))
    for line in re.findall(r"```text\nneurogeom (.*?)\n```", page):
        subprocess.run([sys.executable, "-m", "neurogeom", *line.split()], check=True)


def test_shards_of_data_in_memory_merge(data, tmp_path):
    keywords = {"trials": data.trials, "label": "colour", "decoder": "lda", "nulls": 9}
    paths = [
        ng.decode(data.counts, shard=(number, 2), out=tmp_path / f"{number}.json", **keywords)
        for number in (1, 2)
    ]
    whole = ng.decode(data.counts, **keywords).to_dict()
    assert ng.merge(paths).to_dict() == whole
    assert ng.decode(data.counts, checkpoint=tmp_path / "parts", **keywords).to_dict() == whole
    with pytest.raises(ng.InputError, match="2 missing"):
        ng.merge(paths[:1])
