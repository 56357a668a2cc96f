"""Arrays and tables in memory."""

import pickle

import numpy as np
import pandas as pd
import pytest
from conftest import results

import neurogeom as ng


def matrix(*data, **keywords):
    return ng.rdm(*data, by=["colour", "motion"], **keywords).to_numpy()


def levels(column):
    table = ng.info({"x": column}).to_dict()["trial_variables"]["x"]
    return dict(zip(table["levels"], table["counts"], strict=True))


def unaligned(array):
    buffer = np.zeros(array.size * 8 + 1, np.uint8)[1:].view(np.float64).reshape(array.shape)
    buffer[...] = array
    return buffer


@pytest.mark.parametrize(
    "form",
    [
        lambda x: x.astype(np.uint8),
        lambda x: x.astype(np.float16),
        lambda x: x.astype(">f8"),
        lambda x: np.asfortranarray(x, float),
        lambda x: x[::-1].astype(float)[::-1],
        lambda x: np.repeat(x, 2, 1).astype(float)[:, ::2],
        lambda x: x.tolist(),
        lambda x: np.ma.masked_less(x, 0),
        lambda x: pd.DataFrame(x.sum(2)).astype("Int64"),
        unaligned,
    ],
)
def test_any_real_array_gives_the_textbook_distances(data, form):
    means = pd.DataFrame(data.flat).groupby([data.trials.colour, data.trials.motion]).mean().values
    expected = np.linalg.norm(means[:, None] - means, axis=-1)
    np.testing.assert_allclose(matrix(form(data.counts), trials=data.trials), expected)


def test_other_layouts_agree(data):
    expected = matrix(data.counts, trials=data.trials)
    turned = data.counts.transpose(1, 2, 0)
    records = data.trials.to_records(index=False)
    one_table = data.trials.join(pd.DataFrame(data.flat).add_prefix("n"))
    for same in [
        matrix(turned, axes=["units", "time", "trials"], trials=data.trials.to_dict("list")),
        matrix(data.counts, trials=records),
        matrix(one_table, units="n*"),
        matrix(data.counts, trials=data.trials.set_index("colour")),
        matrix(data.folder / "activity.npy", trials=data.trials),
        matrix(pickle.loads(pickle.dumps(ng.Population(data.counts, data.trials)))),
    ]:
        np.testing.assert_array_equal(same, expected)


def test_a_recording_keeps_its_own_copy(data):
    activity = data.flat.astype(float)
    population = ng.Population(activity, data.trials)
    expected = matrix(population)
    activity[:] = 0
    np.testing.assert_array_equal(matrix(pickle.loads(pickle.dumps(population))), expected)


def test_kinds_of_column():
    assert levels(pd.Categorical(["b", None, "a", "a"])) == {"a": 2, "b": 1, None: 1}
    assert levels(pd.array([True, None, False], "boolean")) == {0: 1, 1: 1, None: 1}
    assert levels(pd.array(["NA", pd.NA, "DA"], "string")) == {"DA": 1, "NA": 1, None: 1}
    assert levels(["a", float("nan"), 2]) == {2: 1, "a": 1, None: 1}
    assert levels(np.array([0.1, 0.1], np.float32)) == {0.1: 2}
    assert levels(np.array([b"left"])) == {"left": 1}
    assert levels(["7", "07", "7.0"]) == {7: 1, "07": 1, "7.0": 1}
    assert levels(np.array([2**60, 2**60 + 1])) == {str(2**60): 1, str(2**60 + 1): 1}
    assert levels(pd.to_timedelta([500, None], "ms")) == {0.5: 1, None: 1}
    assert levels(pd.Series(pd.to_datetime(["2020-01-01", None])))[None] == 1


def test_indexes_are_aligned_or_refused(data):
    activity = pd.DataFrame(data.flat)
    expected = matrix(activity, trials=data.trials)
    shuffled = data.trials.sample(frac=1, random_state=0)
    for trials in [shuffled, dict(shuffled.items())]:
        with pytest.warns(ng.AnalysisWarning, match="put in the order"):
            np.testing.assert_array_equal(matrix(activity, trials=trials), expected)
    for index in [range(1, 81), [0] * 80]:
        with pytest.raises(ng.InputError, match="same labels"):
            ng.Population(activity, data.trials.set_axis(index))
    with pytest.raises(ng.InputError, match="same labels"):
        ng.Population(activity[:40], data.trials)


def test_units_are_matched_to_columns_by_name(data):
    activity = pd.DataFrame(data.flat, columns=list("abcdef"))
    units = data.units.assign(unit=list("abcdef"))[::-1]
    with pytest.warns(ng.AnalysisWarning, match="put in the order"):
        population = ng.Population(activity, data.trials, units)
    expected = matrix(data.flat[:, :3], trials=data.trials)
    np.testing.assert_array_equal(matrix(population, where_unit={"area": "V1"}), expected)
    with pytest.raises(ng.InputError, match="same labels"):
        ng.Population(activity, data.trials, data.units)


def test_gaps_are_refused_unless_a_selection_leaves_them_out(data):
    activity = np.ma.array(data.flat)
    activity[5, 4] = np.ma.masked
    population = ng.Population(activity, data.trials, data.units)
    with pytest.raises(ng.InputError, match="trial 5, unit 4"):
        matrix(population)
    assert matrix(population, where_unit={"area": "V1"}).shape == (4, 4)
    with pytest.raises(ng.InputError, match="session `1` has NaN"):
        matrix([ng.Population(data.flat, data.trials), population])


@pytest.mark.filterwarnings("ignore::neurogeom.AnalysisWarning")
def test_sessions_are_joined_as_files_are(data, tmp_path):
    sessions = {}
    for name, trials, units in [("mon", slice(50), slice(3)), ("tue", slice(80), slice(3, 6))]:
        sessions[name] = ng.Population(data.flat[trials, units], data.trials[trials])
        (tmp_path / name).mkdir()
        np.save(tmp_path / name / "activity.npy", data.flat[trials, units])
        data.trials[trials].to_csv(tmp_path / name / "trials.csv", index=False)
    keywords = {"label": "colour", "decoder": "centroid", "nulls": 3}
    expected = results(ng.decode([tmp_path / "mon", tmp_path / "tue"], **keywords))
    assert results(ng.decode(sessions, **keywords)) == expected
    # A session's null draws follow its name, which in a list is its place.
    listed = results(ng.decode(list(sessions.values()), **keywords))
    assert listed == results(ng.decode({"0": sessions["mon"], "1": sessions["tue"]}, **keywords))
    assert listed["accuracy"] == expected["accuracy"]
    assert ng.info(sessions, where={"session": "mon"}).trials == 50
