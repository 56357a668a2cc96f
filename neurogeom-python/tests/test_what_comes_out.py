"""Activity, fitted decoders, labelled arrays and figures, as they are handed back."""

import pickle
import tracemalloc

import matplotlib
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from matplotlib import pyplot
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import neurogeom as ng

matplotlib.use("agg")
pytestmark = pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")
RNG = np.random.default_rng(5)
ORDER = RNG.permutation(120)
TRIALS = pd.DataFrame({"a": ORDER % 2, "b": ORDER // 2 % 2, "c": ORDER // 4 % 2})
TRIALS = TRIALS.assign(level=ORDER // 8 % 3, x=RNG.normal(size=120))
VALUES = RNG.normal(size=(120, 8, 4))
VALUES[:, :5] += TRIALS.to_numpy()[:, :, None]
TIMES = [(0, 0.1), (0.1, 0.2), (0.2, 0.3), (0.3, 0.4)]
UNITS = {"unit": list("stuvwxyz"), "area": list("ppppqqqq"), "layer": [1, 2] * 4}
POPULATION = ng.Population(VALUES, TRIALS, UNITS, times=TIMES)
FIXTURES = ROOT / "neurogeom-io/tests/fixtures"


def layouts():
    """Each fixture with its keywords, and the activity that the script which wrote it computed."""
    counts = np.load(FIXTURES / "formats/counts.npy")
    table = {"trials": FIXTURES / "formats/trials.csv"}
    aligned = {"align": "onset", "window": (0, 0.6), "bin": 0.2}
    yield "formats/counts.npy", table, counts
    yield "layouts/all.npz", {}, counts
    yield "layouts/raster.csv", {"time_columns": "t*"}, counts
    for name in ["formats/recording.nwb", "layouts/ibl"]:
        yield name, aligned, counts
    for name in ["spikes.csv", "phy", "v7.mat:neurons.times", "v73.mat:neurons.times"]:
        yield f"formats/{name}", table | aligned, counts
    yield "layouts/spikes.parquet", table | aligned, counts

    values = np.fromfunction(lambda t, u, b: 100 * t + 10 * u + b, (6, 3, 4))
    for name in ["fieldtrip.mat", "epochs.set", "plain.h5"]:
        yield f"described/{name}", {}, values
    yield "described/trial_data.mat", {"align": "idx_go"}, values
    onsets = pd.DataFrame({"onset": 1.0 + np.arange(6)})
    clocked = {"trials": onsets, "align": "onset", "window": (0, 0.4), "bin": 0.1}
    for name in ["Fall.mat", "caiman.hdf5", "planes.nwb"]:
        yield f"described/{name}", clocked, values[:, [0, 2]]
    spikes = np.fromfunction(lambda t, u, b: (t <= u) & (b == 0), (6, 3, 4))
    yield "described/sorting.npz", clocked, spikes
    yield "described/analyzer", clocked, spikes[:, [0, 2]]


def test_every_layout_loads_as_it_was_written_and_exports_to_the_same(tmp_path):
    for number, (name, keywords, expected) in enumerate(layouts()):
        loaded = ng.load(FIXTURES / name, out=tmp_path / str(number), **keywords)
        again = ng.load(tmp_path / str(number))
        assert np.allclose(loaded.activity.reshape(expected.shape), expected, atol=1e-3), name
        assert np.array_equal(again.activity, loaded.activity)
        assert np.array_equal(again.times, loaded.times)


def test_exported_sessions_give_the_same_analysis(tmp_path):
    sessions = {"z/1": POPULATION, "a": ng.Population(VALUES[::-1], TRIALS[::-1], times=TIMES)}
    loaded = ng.load(sessions, window=(0.1, 0.4), out=tmp_path / "all")
    expected = ng.decode(sessions, label="a", window=(0.1, 0.4), nulls=5).null_draws
    for source in (tmp_path / "all", loaded, pickle.loads(pickle.dumps(loaded))):
        assert np.array_equal(ng.decode(source, label="a", nulls=5).null_draws, expected)
    assert "240 trials, 16 units, 3 bin(s) from 0.1 to 0.4 s, in 2 sessions" in repr(loaded)
    with pytest.raises(ng.InputError, match="share no trials"):
        loaded.activity  # noqa: B018


def test_activity_is_copied_once_and_never_by_python():
    population = ng.load(np.zeros((200, 100, 50)) + np.arange(200)[:, None, None])
    tracemalloc.start()
    first = population.activity
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < first.nbytes / 100 and population.activity is first


def test_means_smoothing_and_pseudo_trials():
    means = POPULATION.condition_means("a")
    own = VALUES[TRIALS.a == 1]
    assert np.allclose(means.mean[1], own.mean(0)) and list(means.conditions["a"]) == [0, 1]
    assert np.allclose(means.standard_error[1], own.std(0, ddof=1) / np.sqrt(len(own)))
    kernel = np.exp(-0.5 * np.arange(4) ** 2)
    assert np.allclose(
        ng.load(POPULATION, smooth=0.1).activity[..., 0], VALUES @ kernel / sum(kernel)
    )
    for train, test in ng.load([POPULATION, POPULATION]).pseudo_trials("a", folds=3):
        assert train.activity.shape[1:] == (16, 4)
        for unit in (0, 8):
            assert not set(train.activity[:, unit, 0]) & set(test.activity[:, unit, 0])


def test_layers_masks_and_labels_go_in_as_they_come():
    layers = {"conv": VALUES.reshape(120, 2, 4, 4).astype(np.float16), "fc": VALUES[..., 0]}
    loaded = ng.load(layers, trials=TRIALS)
    assert list(loaded.units["layer"]) == ["conv"] * 32 + ["fc"] * 8
    assert ng.decode(VALUES.sum(2), TRIALS.a.to_numpy(), nulls=0).accuracy[0] > 0.75
    masked = ng.load(POPULATION, where=TRIALS.x > 0, where_unit=np.arange(8) < 3)
    assert np.array_equal(masked.activity, VALUES[TRIALS.x > 0, :3])
    assert not any(name.startswith("in_") for name in [*masked.trials, *masked.units])
    report = ng.subspace(POPULATION, source={"area": "p", "layer": 1}, target=np.arange(8) > 3)
    assert report.source_axes.shape == (2, 2) and report.target_axes.shape == (2, 4)


def test_a_saved_decoder_predicts_as_scikit_learn_with_its_units_reordered(tmp_path):
    summed = pd.DataFrame(VALUES.sum(2), columns=UNITS["unit"])
    first, second = summed[:60], summed[60:]
    later = ng.Population(second.iloc[:, ::-1], TRIALS[60:])
    for label, keywords, peer in [
        ("level", {"decoder": "logistic"}, LogisticRegression(class_weight="balanced", tol=1e-10)),
        ("x", {"regress": True, "alpha": 2}, Ridge(alpha=2)),
    ]:
        ng.fit_decoder(first, trials=TRIALS[:60], label=label, out=tmp_path / "m", **keywords)
        expected = (
            make_pipeline(StandardScaler(), peer).fit(first, TRIALS[label][:60]).predict(second)
        )
        model = pickle.loads(pickle.dumps(ng.FittedDecoder.load(tmp_path / "m")))
        assert np.allclose(model.predict(later), expected)
        assert np.allclose(ng.predict(tmp_path / "m", later).predicted, expected)
    with pytest.raises(ng.InputError, match="lacks 2 of the model's units: s, t"):
        model.predict(second.iloc[:, 2:])


def test_estimators_run_in_scikit_learns_tools():
    activity, names = VALUES.sum(2), np.array(["no", "yes"])[TRIALS.a]
    pipeline = make_pipeline(StandardScaler(), ng.DecoderClassifier())
    assert cross_val_score(pipeline, activity, names, scoring="roc_auc").mean() > 0.85
    search = GridSearchCV(pipeline, {"decoderclassifier__cost": [0.01, 1]}).fit(activity, names)
    assert search.best_score_ > 0.75 and set(search.predict(activity)) == {"no", "yes"}
    assert cross_val_score(ng.DecoderRegressor(), activity, TRIALS.x).mean() > 0.6


def test_draws_weights_and_the_area_under_the_curve(tmp_path):
    keywords = {"label": "a", "nulls": 19, "score": "auc", "weights": True, "predictions": True}
    report = ng.decode(POPULATION, npz=tmp_path / "all.npz", **keywords)
    assert np.allclose(report.p, (1 + (report.null_draws >= report.auc).sum(0)) / 20)
    folds = report.to_frame().query("bin == 0").groupby("fold")
    assert report.auc[0] == pytest.approx(
        np.mean([roc_auc_score(own.a, own.decision_value) for _, own in folds])
    )
    assert report.arrays["patterns"].to_xarray().mean("time").idxmax("unit").item() == "s"
    saved = np.load(tmp_path / "all.npz")
    assert np.array_equal(saved["weights"], report.weights)
    assert (
        list(saved["weights.axes"]) == ["time", "score", "unit"] and saved["weights.unit"][0] == "s"
    )


def test_a_score_of_ones_own():
    def distance(activity, conditions):
        return np.linalg.norm(activity[conditions == 0].mean(0) - activity[conditions == 1].mean(0))

    result = ng.score_test(POPULATION, distance, by="a", nulls=49, window=(0, 0.1))
    assert result.score == pytest.approx(distance(VALUES[..., 0], TRIALS.a.to_numpy()))
    assert result.p == 0.02 and result.null_draws.shape == (49, 1) and result.plot().axes
    with pytest.raises(ZeroDivisionError):
        ng.score_test(POPULATION, lambda *sides: len(sides) / 0, by="a", folds=3)


def reports():
    trains = [[np.sort(RNG.uniform(0, 1, 6)) for _ in range(2)] for _ in range(120)]
    network = ng.train("xor", iterations=2)
    square = np.abs(np.subtract.outer(*[np.arange(6.0)] * 2))
    plain = {"nulls": 20, "bin": 0.1}
    model = ng.fit_decoder(POPULATION, label="a")
    areas = {"source": "area=p", "target": "area=q"}
    return [
        ng.geometry(POPULATION, by="a,b", nulls=20),
        ng.geometry(POPULATION, by="a,b", **plain),
        ng.decode(POPULATION, label="a", generalize=True, **plain),
        ng.decode(POPULATION, label="a", across="b", nulls=0),
        ng.decode(POPULATION, label="x", regress=True, nulls=20),
        ng.decode(POPULATION, label="a", each="area", nulls=20, replicates=4),
        model,
        ng.predict(model, POPULATION),
        ng.selectivity(POPULATION, by="a,x"),
        ng.axes(POPULATION, by="a,b", bin=0.1),
        ng.trajectories(POPULATION, by="a,b", method="demixed", fit_where="c=0", nulls=20),
        ng.dimensionality(POPULATION, by="a,b", nulls=20),
        ng.gating(POPULATION, context="a", response="b", baseline=(0, 0.1), window=(0.1, 0.4)),
        ng.rdm(POPULATION, by="a,b", compare="a", nulls=20),
        ng.compare_rdms(np.array([square, square**2, square**0.5]), model=square),
        ng.stretching(POPULATION, by="a,b", task="c", first_task=0, nulls=20),
        ng.spike_distance(ng.TrialSpikes(trains, TRIALS), where_unit=[True, False], window=(0, 1)),
        ng.subspace(POPULATION, **areas),
        ng.subspace(POPULATION, lags=0.1, **areas, **plain),
        ng.fisher(POPULATION, label="a"),
        ng.psychometric(
            TRIALS.assign(a=1 * (TRIALS.x + TRIALS.a > 0.5)), stimulus="x", response="a"
        ),
        ng.cluster_test(VALUES),
        network,
        ng.simulate(network, trials=20),
        ng.dynamics(network, starts=20),
        ng.fit_network(POPULATION, by="a,b,c", inputs=RNG.normal(size=(8, 4, 2)), iterations=5),
        ng.capacity(POPULATION, by="a,b,c", nulls=5),
        ng.capacity(POPULATION, by="a,b,c", nulls=5, bin=0.1),
        ng.similarity(POPULATION, by="a,b,c", pairs="time", nulls=20),
        ng.similarity(POPULATION, by="a,b,c", **areas, **plain),
        ng.export(POPULATION),
        ng.info(POPULATION),
    ]


def test_every_report_draws_through_matplotlib(tmp_path):
    drawn = set()
    for number, report in enumerate(reports()):
        figure = report.plot()
        assert any(ax.has_data() for ax in figure.axes), report.command
        figure.savefig(tmp_path / f"{number}-{report.command}.png", dpi=50)
        own, ax = pyplot.subplots()
        assert report.plot(ax=ax) is own and ax.has_data()
        pyplot.close("all")
        drawn.add(report.command.replace("-", "_"))
    assert drawn == set(ng._analyses.COMMANDS)


def test_legends_fit_below_narrow_panels_and_name_their_variable_once():
    trials = TRIALS.assign(motion_coherence=np.arange(120) % 6 / 8 - 0.3)
    report = ng.trajectories(VALUES, trials=trials, by="motion_coherence", nulls=0)
    with pyplot.rc_context({"font.size": 7}):
        figure, axes = pyplot.subplots(1, 3, figsize=(7, 3), layout="constrained")
        for ax in axes:
            report.plot(ax)
        figure.canvas.draw()
    for ax in axes:
        legend, own = ax.get_legend().get_window_extent(), ax.get_window_extent()
        assert legend.y1 < own.y0 and legend.width <= own.width
        assert ax.get_legend().get_title().get_text() == "motion_coherence"
    with pytest.raises(ng.InputError, match="one matplotlib Axes"):
        report.plot(axes)
    with pytest.raises(ng.InputError, match="1: PC 2 axis against PC 1 axis"):
        report.plot(panel=99)
    with pytest.raises(ng.InputError, match="savefig"):
        report.save("figure.pdf")


def test_a_variable_that_the_state_space_hides_gets_a_panel_for_each_value():
    report = ng.trajectories(VALUES, trials=TRIALS, by="level,a", nulls=0)
    for number, value in zip(list(report.panels)[-2:], sorted(set(TRIALS.a)), strict=True):
        assert report.panels[number].endswith(f"a = {value}")
        lines = report.plot(panel=number).axes[0].lines
        shown = [own["a"] == value for own in report.conditions]
        assert np.allclose([line.get_xdata() for line in lines[:3]], report.trajectories[0, shown])
    pyplot.close("all")


def test_the_state_space_is_of_the_variables_shown_and_dashes_tell_two_values_apart():
    trials = TRIALS.assign(hidden=np.random.default_rng(0).normal(size=len(TRIALS)))
    options = {"by": "hidden,a,level", "show": "a,level", "method": "regression", "nulls": 0}
    report = ng.trajectories(VALUES, trials=trials, **options)
    assert report.panels[1].startswith("level axis against a axis")
    lines = report.plot(panel=1).axes[0].lines
    for line, condition in zip(lines, report.conditions, strict=False):
        assert line.is_dashed() == (condition["a"] == TRIALS.a.max())
    pyplot.close("all")


def test_strips_have_the_colours_of_the_groups_or_animals_that_they_are_about():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(120, 40, 4))
    for area, gain in enumerate([0, 0, 3, 0, 3]):
        values[:, 8 * area : 8 * area + 8] += gain * TRIALS.a.to_numpy()[:, None, None]
    population = ng.Population(values, TRIALS, {"area": np.arange(40) // 8}, times=TIMES)
    plain = {"label": "a", "bin": 0.1, "decoder": "centroid", "nulls": 0}
    lines = ng.decode(population, **plain, each="area").plot(panel=1).axes[0].lines
    colours = {own.get_label(): own.get_color() for own in lines}
    strips = [own for own in lines if "≠" in own.get_label()]
    assert len(strips) >= 4
    for strip in strips:
        pair = [colours[area] for area in strip.get_label().split(" ≠ ")]
        assert [strip.get_color(), strip.get_gapcolor()] == pair

    # Only the two that carry the label get a strip, which is their second line.
    ax = ng.decode(population, **plain | {"nulls": 199}, subject="area").plot(panel=1).axes[0]
    colours = {own.get_label(): own.get_color() for own in ax.lines}
    drawn = [own.get_color() for own in ax.lines]
    assert [drawn.count(colours[str(area)]) for area in range(5)] == [1, 1, 2, 1, 2]
    labels = ax.get_legend_handles_labels()[1]
    assert len(set(labels)) == len(labels)
    pyplot.close("all")


def test_a_square_marks_each_latency_on_its_course_and_the_earliest_is_on_top():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(120, 16, 4))
    values[:, :8, 3:] += TRIALS.a.to_numpy()[:, None, None]
    values[:, 8:, 1:] += 3 * TRIALS.a.to_numpy()[:, None, None]
    areas = {"area": ["a, late"] * 8 + ["b, early"] * 8}
    population = ng.Population(values, TRIALS, areas, times=TIMES)
    report = ng.decode(population, label="a", bin=0.1, each="area", latency=True, nulls=0)
    *_, courses, intervals, contrasts = (report.plot(panel=own).axes[0] for own in report.panels)
    for row, group in enumerate(reversed(report.groups)):
        _, course, mark = courses.lines[-6:][3 * row : 3 * row + 3]
        time, signal = group["latency"]["value"], np.array(group["latency"]["course"])
        assert course.get_ydata() == pytest.approx(row - 0.7 * signal / signal.max())
        assert mark.get_xydata()[0] == pytest.approx([time, np.interp(time, *course.get_data())])
        assert mark.get_color() == course.get_color()
    assert [own.get_text() for own in intervals.get_yticklabels()] == ["b, early", "a, late"]
    assert contrasts.get_xlabel() == "difference in latency (s)"
    pyplot.close("all")


def test_help_is_grouped_and_has_an_example():
    text = ng.decode.__doc__
    assert text.index("Input\n-----") < text.index("Returns\n---") < text.index(">>> report = ")
