//! The recording of `formats`, in the layouts that scripts/make_layout_fixtures.py writes.

use std::path::{Path, PathBuf};

use neurogeom_core::{Matrix, Value, Window};
use neurogeom_io::*;
use proptest::prelude::*;

use crate::formats::{binned, continuous, fixture};
use crate::support::{Files, assert_fails, seeded};

pub(crate) fn layout(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/layouts").join(name)
}

fn open(name: &str) -> Reader {
    Reader::new(layout(name))
}

fn with_trials(name: &str) -> Reader {
    open(name).trials(fixture("trials.csv"))
}

fn expected() -> (Vec<Matrix>, Vec<Value>) {
    binned(&Reader::new(fixture("counts.npy")).trials(fixture("trials.csv")))
}

#[test]
fn every_layout_gives_the_same_counts() {
    let counts = || Reader::new(fixture("counts.npy"));
    let readers = [
        open("awkward.nwb").time_unit(TimeUnit::Milliseconds),
        open("imaging.nwb:by_rate"),
        open("imaging.nwb").signal("Fluorescence/by_times"),
        with_trials("suite2p").frame_rate(10.0),
        with_trials("suite2p").frame_rate(10.0).signal("corrected"),
        with_trials("frames.npy")
            .frame_times(layout("frame-times.npy"))
            .axes([Axis::Time, Axis::Units]),
        with_trials("phy").spike_times("spike_times_sec_adj.npy"),
        open("ibl"),
        open("v7.mat:D.data").trials(layout("v7.mat:D")),
        open("v73.mat:D.data").trials(layout("v73.mat:D")),
        open("v7.mat:R.unit.times").trials(layout("v7.mat:R")).time_unit(TimeUnit::Milliseconds),
        with_trials("v7.mat:nested"),
        with_trials("v7.mat:per_unit"),
        with_trials("v7.mat:spike"),
        with_trials("v73.mat:spike"),
        open("v7.mat:sp").trials(layout("objects-v7.mat:T")),
        open("v73.mat:sp").trials(layout("objects-v73.mat:T")),
        counts().trials(layout("objects-v7.mat:cue")),
        counts().trials(layout("objects-v73.mat:cue")),
        open("spikes.parquet").trials(layout("trials.parquet")),
        counts().trials(layout("cue.npy")),
        counts().trials(layout("all.npz")),
        open("all.npz"),
        open("raster.csv"),
    ];
    for reader in readers {
        assert_eq!(binned(&reader), expected(), "{reader:?}");
    }
}

#[test]
fn a_folder_of_rasters_has_a_session_per_unit_and_its_bins_times() {
    let (Recording::Activity(population), _) = open("toolbox").read().unwrap().into_parts() else {
        panic!()
    };
    assert_eq!(population.times().unwrap()[1], Window::new(0.2, 0.4).unwrap());
    for (unit, session) in population.sessions().iter().enumerate() {
        assert_eq!(session.bins()[2].as_slice(), expected().0[2].transpose().row(unit));
        assert_eq!(session.units().column("area").unwrap(), [["V1", "V1", "PFC"][unit].into()]);
    }
}

#[test]
fn nwb_columns_are_read_by_their_types() {
    let (spikes, warnings) = continuous(open("awkward.nwb").time_unit(TimeUnit::Milliseconds));
    let column = |name| spikes.trials().column(name).unwrap()[..2].to_vec();
    assert_eq!(column("cue_index"), [8, 7].map(Value::from));
    assert_eq!(column("target_1"), [1, 3].map(Value::from));
    assert_eq!(column("reward"), [Value::Missing, 2.into()]);
    assert!(spikes.trials().column("cue_elements").is_err());
    assert!(warnings.ends_with("a row: licks"), "{warnings}");
    assert!(continuous(open("awkward.nwb")).1.contains("milliseconds"));
}

#[test]
fn matlab_objects_and_sparse_logicals_are_read() {
    let first_bin = &expected().0[0];
    let sparse = read_array(layout("sparse.mat")).unwrap().into_parts().0;
    assert!(
        sparse
            .values()
            .iter()
            .copied()
            .eq(first_bin.as_slice().iter().map(|&count| f64::from(count > 1.0)))
    );
    let (bins, _) = binned(&open("objects-v7.mat:T").unit_columns(["n*"]));
    assert_eq!(bins[0].as_slice(), first_bin.transpose().row(0));
    let trials = continuous(open("v7.mat:sp")).0.trials().nrows();
    assert_eq!(trials, 0);
    let (Recording::Spikes(spikes), _) = open("v7.mat:spike").read().unwrap().into_parts() else {
        panic!()
    };
    assert_eq!(
        spikes.sessions()[0].trials().column("trialinfo_1").unwrap()[..2],
        [0, 1].map(Value::from)
    );
}

#[test]
fn an_ambiguous_shape_is_asked_about() {
    assert_fails(with_trials("v7.mat:one_unit").read(), "as `trials` or `units`");
    let (bins, _) = binned(&with_trials("v7.mat:one_unit").axes([Axis::Trials]));
    assert_eq!(bins[1].as_slice(), expected().0[1].transpose().row(0));
    assert_fails(open("v7.mat:nested").read(), "name the axes");
    assert_fails(open("frames.npy").frame_rate(10.0).read(), "name its axes");
    assert_fails(open("imaging.nwb").read(), "by_rate, by_times");
    assert_fails(open("v7.mat:R.unit").read(), "name the field");
    assert!(open("v7.mat:D.data").read().unwrap().warnings()[0].contains("only the first 3"));
}

#[test]
fn an_option_that_does_not_apply_is_refused() {
    assert_fails(open("phy").frame_rate(10.0).read(), "only to traces");
    assert_fails(open("raster.csv").spike_times("x.npy").read(), "only a Kilosort folder");
    assert_fails(open("suite2p").signal("dff").read(), "no signal `dff`");
    assert_fails(open("suite2p").frame_rate(f64::NAN).read(), "must be positive");
}

#[test]
fn frames_that_were_not_taken_are_not_averaged() {
    let files = Files::new();
    let times: Vec<f64> = (0..60)
        .map(|frame| f64::from(frame) / 10.0 + if frame < 30 { 0.0 } else { 10.0 })
        .collect();
    write_npy(files.0.path().join("times.npy"), &[60], &times).unwrap();
    let reader = Reader::new(files.0.path().join("times.npy"))
        .frame_times(files.0.path().join("times.npy"))
        .trials(files.add("trials.csv", "onset\n1\n2\n2.8\n14\n15.9\n"));
    let (Recording::Traces(traces), _) = reader.read().unwrap().into_parts() else { panic!() };
    let aligned = traces.align("onset", &[Window::new(0.0, 0.5).unwrap()]).unwrap();
    assert!(aligned.warnings()[0].contains("2 of 5"), "{:?}", aligned.warnings());
    // Each frame's value is its time.
    approx::assert_relative_eq!(
        aligned.value().sessions()[0].bins()[0].as_slice(),
        &[1.2, 2.2, 14.2][..],
        epsilon = 1e-12
    );
    assert_fails(traces.align("onset", &[Window::new(0.01, 0.05).unwrap()]), "wider bins");
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn damaged_layouts_never_panic(
        changes in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6),
    ) {
        let files = Files::new();
        for (name, part) in [
            ("awkward.nwb", ""),
            ("imaging.nwb", ":by_rate"),
            ("objects-v73.mat", ":T"),
            ("v73.mat", ":spike"),
            ("raster.csv", ""),
        ] {
            let mut bytes = std::fs::read(layout(name)).unwrap();
            let length = bytes.len();
            for (place, byte) in &changes {
                bytes[place.index(length)] = *byte;
            }
            let path = format!("{}{part}", files.add(name, bytes).display());
            if let Err(error) = Reader::new(path).limits(Limits::default().bytes(1 << 26)).read() {
                prop_assert!(!error.to_string().contains("its parser cannot name"), "{error}");
            }
        }
    }
}
