//! One recording in every format, as written by scripts/make_format_fixtures.py.

use std::path::{Path, PathBuf};

use neurogeom_core::{Matrix, Table, Value, Window};
use neurogeom_io::*;
use proptest::prelude::*;

use crate::support::{assert_fails, seeded};

pub(crate) fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/formats").join(name)
}

fn reader(name: &str, trials: &str) -> Reader {
    Reader::new(fixture(name)).trials(fixture(trials))
}

fn window() -> Window {
    Window::new(0.0, 0.6).unwrap()
}

pub(crate) fn binned(reader: &Reader) -> (Vec<Matrix>, Vec<Value>) {
    let bins = window().bins(0.2, 0.2).unwrap();
    let population = match reader.read().unwrap().into_parts().0 {
        Recording::Activity(population) => population,
        Recording::Spikes(spikes) => spikes.bin(&bins).unwrap(),
        Recording::Continuous(spikes) => {
            spikes.align("onset", window()).unwrap().value().bin(&bins).unwrap()
        }
        Recording::Traces(traces) => traces.align("onset", &bins).unwrap().into_parts().0,
        other => panic!("{other:?}"),
    };
    let session = &population.sessions()[0];
    (session.bins().to_vec(), session.trials().column("cue").unwrap().to_vec())
}

pub(crate) fn continuous(reader: Reader) -> (ContinuousSpikes, String) {
    let (Recording::Continuous(spikes), warnings) = reader.read().unwrap().into_parts() else {
        panic!()
    };
    (spikes, warnings.join("\n"))
}

#[test]
fn every_format_gives_the_same_counts() {
    let expected = binned(&reader("counts.npy", "trials.csv"));
    let mut readers = vec![
        Reader::new(fixture("recording.nwb")),
        reader("phy", "trials.xlsx"),
        reader("phy", "trials-ms.csv").time_unit(TimeUnit::Milliseconds),
        reader("spikes.csv", "trials.xlsx:Trials"),
        reader("spikes-ms.csv.gz", "trials-ms.csv").time_unit(TimeUnit::Milliseconds),
        reader("spikes-ms.csv.gz", "recording.nwb:trials").sample_rate(1000.0),
        reader("recording.npz:counts", "recording.npz").axes([
            Axis::Time,
            Axis::Units,
            Axis::Trials,
        ]),
    ];
    for (file, part) in
        itertools::iproduct!(["v5", "v7", "v73"], ["counts", "neurons.times", "aligned"])
    {
        readers.push(reader(&format!("{file}.mat:{part}"), &format!("{file}.mat:info")));
    }
    for reader in readers {
        assert_eq!(binned(&reader), expected, "{reader:?}");
    }
}

#[test]
fn untimed_and_unobserved_trials_are_left_out() {
    let spikes = continuous(Reader::new(fixture("recording.nwb"))).0;
    assert_eq!(spikes.units().column("area").unwrap(), ["V1", "V1", "PFC"].map(Value::from));
    let all = spikes.align("late", window()).unwrap();
    assert_eq!((all.value().trial_count(), all.warnings().len()), (5, 2));
    assert_eq!(spikes.trials().levels("code").unwrap().len(), 8);
    assert_eq!(spikes.trials().levels("contrast").unwrap(), [0.1, 0.3].map(Value::from));
    assert_fails(spikes.align("cue", window()), "event times");
    assert_fails(spikes.align("onset", Window::new(0.0, 30.0).unwrap()), "observed throughout");
    assert_eq!(
        spikes
            .select_units("area", ["V1"])
            .unwrap()
            .align("late", window())
            .unwrap()
            .value()
            .trial_count(),
        6
    );
}

#[test]
fn noise_clusters_and_odd_clocks_are_reported() {
    let (spikes, warnings) = continuous(Reader::new(fixture("phy")));
    assert_eq!(
        spikes.units().column("group").unwrap(),
        ["good".into(), Value::Missing, "mua".into()]
    );
    assert!(warnings.contains("1 cluster(s) labelled noise"));
    assert_eq!(continuous(Reader::new(fixture("phy")).keep_noise(true)).0.trains().len(), 4);
    assert!(continuous(Reader::new(fixture("spikes-ms.csv.gz"))).1.contains("milliseconds"));
    assert_fails(
        continuous(reader("phy", "trials-ms.csv")).0.align("onset", window()),
        "time unit",
    );
}

#[test]
fn mistakes_get_the_way_out() {
    assert_fails(reader("recording.npz:counts", "trials.csv").read(), "axes option");
    assert_fails(Reader::new(fixture("v7.mat:rasters")).read(), "not spike times");
    assert_fails(Reader::new(fixture("pickled.npz")).read(), "pickled");
    assert_fails(Reader::new(fixture("v7.mat")).read(), "FILE:NAME");
    assert_fails(read_array(fixture("v73.mat:info.offset")), "the fields are");
    assert_fails(read_array(fixture("v7.mat:neurons(4).times")), "no element 4");
    assert_fails(read_table(fixture("trials.xlsx:Sheet9")), "Trials");
    assert_fails(Reader::new(fixture("recording.nwb:epochs")).read(), "has: invalid_times, trials");
}

#[test]
fn limits_and_false_claims_are_refused() {
    for name in [
        "recording.nwb",
        "recording.npz",
        "v5.mat",
        "v7.mat",
        "v73.mat",
        "trials.xlsx",
        "counts.npy",
        "spikes-ms.csv.gz",
    ] {
        assert_fails(
            Reader::new(fixture(name)).limits(Limits::default().bytes(500)).read(),
            "limit",
        );
    }
    for name in ["v7.mat:neurons.times", "v73.mat:neurons.times"] {
        assert_fails(
            Reader::new(fixture(name)).limits(Limits::default().depth(0)).read(),
            "nested",
        );
    }
    let (folder, mut bytes) =
        (tempfile::tempdir().unwrap(), std::fs::read(fixture("v5.mat")).unwrap());
    bytes[135] = 0x7f;
    std::fs::write(folder.path().join("big.mat"), bytes).unwrap();
    assert_fails(read_array(folder.path().join("big.mat")), "claims more");
}

#[test]
fn written_labels_are_never_formulas() {
    let folder = tempfile::tempdir().unwrap();
    let table =
        Table::new().with("=name", ["=1+1", "a,b"]).unwrap().with("x", [-1.5, 2.0]).unwrap();
    write_table(folder.path().join("t.csv"), &table).unwrap();
    assert_eq!(
        std::fs::read_to_string(folder.path().join("t.csv")).unwrap(),
        "'=name,x\n'=1+1,-1.5\n\"a,b\",2\n"
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn damaged_files_never_panic(
        cut: prop::sample::Index,
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6),
    ) {
        let folder = tempfile::tempdir().unwrap();
        for name in ["recording.nwb", "recording.npz", "v5.mat", "v7.mat", "v73.mat", "trials.xlsx"]
        {
            let (path, mut bytes) =
                (folder.path().join(name), std::fs::read(fixture(name)).unwrap());
            let (truncated, length) = (bytes[..cut.index(bytes.len())].to_vec(), bytes.len());
            changes.iter().for_each(|(place, byte)| bytes[place.index(length)] = *byte);
            for bytes in [truncated, bytes] {
                std::fs::write(&path, bytes).unwrap();
                let reader = Reader::new(&path).limits(Limits::default().bytes(1 << 26));
                for error in [reader.read().err(), reader.contents().err()].into_iter().flatten() {
                    prop_assert!(!error.to_string().contains("its parser cannot name"), "{error}");
                }
            }
        }
    }
}
