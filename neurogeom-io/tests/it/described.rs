//! Files that describe their own contents, as scripts/make_described_fixtures.py writes them.

use std::path::{Path, PathBuf};

use neurogeom_core::{Population, Table, Value, Window};
use neurogeom_io::*;

use crate::support::{Files, assert_fails, npy};

pub(crate) fn described(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/described").join(name)
}

fn open(name: &str) -> Reader {
    Reader::new(described(name))
}

fn bins() -> Vec<Window> {
    Window::new(0.0, 0.4).unwrap().bins(0.1, 0.1).unwrap()
}

fn onsets() -> Table {
    Table::new().with("onset", 1..7).unwrap()
}

fn population(reader: &Reader) -> Population {
    match reader.read().unwrap().into_parts().0 {
        Recording::Activity(population) => population,
        Recording::Traces(traces) => traces.align("onset", &bins()).unwrap().into_parts().0,
        other => panic!("{other:?}"),
    }
}

/// Checks that these `units` have the value 100 t + 10 u + b on every trial and in every bin.
#[track_caller]
pub(crate) fn assert_holds(population: &Population, units: &[usize]) {
    let [session] = population.sessions() else { panic!("several sessions") };
    assert_eq!(
        (session.trial_count(), session.unit_count(), session.bins().len()),
        (6, units.len(), 4)
    );
    for (bin, values) in session.bins().iter().enumerate() {
        for (trial, row) in values.rows().enumerate() {
            for (value, unit) in row.iter().zip(units) {
                approx::assert_abs_diff_eq!(
                    *value,
                    (100 * trial + 10 * unit + bin) as f64,
                    epsilon = 1e-3
                );
            }
        }
    }
}

fn column(table: &Table, name: &str) -> String {
    table.column(name).unwrap().iter().map(|value| format!("{value} ")).collect()
}

#[test]
fn epochs_are_placed_by_their_own_times() {
    for name in ["fieldtrip.mat", "fieldtrip.mat:data.trial", "epochs.set", "apart.set"] {
        let population = population(&open(name));
        assert_holds(&population, &[0, 1, 2]);
        assert_eq!(population.times().unwrap(), bins(), "{name}");
    }
    let trials = |name| population(&open(name)).sessions()[0].trials().clone();
    assert_eq!(column(&trials("fieldtrip.mat"), "trialinfo_1"), "0 1 0 1 0 1 ");
    assert_eq!(column(&trials("epochs.set"), "type"), "left right left right left right ");
    let as_many_as_channels = Table::new().with("cue", 0..3).unwrap();
    assert_fails(
        open("fieldtrip.mat:data.trial").trials_in_memory(as_many_as_channels).read(),
        "6 trials, but the trial table has 3 rows",
    );
}

#[test]
fn rejected_regions_are_left_out_wherever_the_verdict_is_kept() {
    let files = Files::new();
    let traces = read_array(described("Fall.mat:spks")).unwrap().into_parts().0;
    for (folder, units, classes) in [("plane0", 0..2, &[1.0; 4][..]), ("plane1", 2..3, &[1.0; 2])] {
        let path = files.0.path().join(folder);
        std::fs::create_dir(&path).unwrap();
        write_npy(
            path.join("spks.npy"),
            &[units.len(), 80],
            &traces.values()[80 * units.start..80 * units.end],
        )
        .unwrap();
        write_npy(path.join("iscell.npy"), &[units.len(), 2], classes).unwrap();
    }
    let combined = files.0.path().join("combined/iscell.npy");
    std::fs::create_dir(combined.parent().unwrap()).unwrap();
    write_npy(&combined, &[3, 2], &[1.0, 1.0, 0.0, 1.0, 1.0, 1.0]).unwrap();
    let folder = Reader::new(files.0.path()).frame_rate(10.0);
    let planes = open("planes.nwb:plane0").and(described("planes.nwb:plane1"));
    for reader in [
        folder.clone(),
        planes,
        open("Fall.mat"),
        open("Fall.mat:spks"),
        open("caiman.hdf5"),
        open("planes.nwb"),
    ] {
        let reader = reader.trials_in_memory(onsets());
        assert_holds(&population(&reader), &[0, 2]);
        assert_holds(&population(&reader.keep_noise(true)), &[0, 1, 2]);
    }
    write_npy(&combined, &[1, 2], &[1.0, 1.0]).unwrap();
    assert_fails(folder.read(), "classes 1 regions, but the planes have 3");
}

#[test]
fn each_plane_keeps_its_own_frame_times() {
    let Recording::Traces(traces) =
        open("planes.nwb").trials_in_memory(onsets()).read().unwrap().into_parts().0
    else {
        panic!()
    };
    // The first plane's second frame falls in this bin, and the second plane's first.
    let aligned = traces.align("onset", &[Window::new(0.03, 0.13).unwrap()]).unwrap();
    assert_eq!(aligned.value().sessions()[0].bins()[0].row(0), [1.0, 20.0]);
}

#[test]
fn any_hdf5_file_is_read_by_its_parts() {
    assert_holds(
        &population(&open("plain.h5:day/counts").trials(described("plain.h5:day/cue"))),
        &[0, 1, 2],
    );
    assert_eq!(column(population(&open("plain.h5")).sessions()[0].trials(), "cue"), "0 1 0 1 0 1 ");
    assert_fails(open("plain.h5:counts").read(), "the file has: day/counts, day/cue");
    assert_fails(open("plain.h5").limits(Limits::default().depth(0)).read(), "nested deeper");
    assert_fails(
        open("plain.h5:day/counts").limits(Limits::default().bytes(500)).read(),
        "more than the limit",
    );
}

#[test]
fn sortings_of_spikeinterface_are_read_with_their_curation() {
    let read = |name| match open(name).read().unwrap().into_parts().0 {
        Recording::Continuous(spikes) => (column(spikes.units(), "unit"), spikes.trains().to_vec()),
        other => panic!("{other:?}"),
    };
    assert_eq!(read("analyzer"), ("a c ".into(), vec![vec![1.0], vec![1.0, 2.0, 3.0]]));
    assert_eq!(
        read("sorting.npz"),
        ("a b c ".into(), vec![vec![1.0], vec![1.0, 2.0], vec![1.0, 2.0, 3.0]])
    );
}

#[test]
fn parquet_states_its_index_names_types_and_units_of_time() {
    let counts = read_array(described("filtered.parquet")).unwrap().into_parts().0;
    assert_eq!(
        (counts.shape(), &counts.values()[..4]),
        (&[6, 3][..], &[0.0, 10.0, 20.0, 100.0][..])
    );
    let typed = read_table(described("typed.parquet")).unwrap().into_parts().0;
    assert_eq!(column(&typed, "trial"), "1 2 3 4 5 6 ");
    assert_eq!(
        typed.column("name").unwrap()[..3],
        ["a|b", "NA", "1,5"].map(|text| Value::Text(text.into()))
    );
    for name in ["typed.parquet", "arrow.parquet"] {
        assert_eq!(column(read_table(described(name)).unwrap().value(), "onset"), "1 2 3 4 5 6 ");
        let reader = open("Fall.mat").trials(described(name));
        assert_holds(&population(&reader), &[0, 2]);
        assert_holds(&population(&reader.time_unit(TimeUnit::Milliseconds)), &[0, 2]);
    }
}

#[test]
fn fields_can_be_units_and_a_lone_variable_keeps_its_name() {
    let population =
        population(&open("fields.mat:D").unit_columns(["cell*"]).trials(described("lone.mat")));
    let session = &population.sessions()[0];
    assert_eq!(session.bins()[0].row(1), [103.5, 113.5, 123.5]);
    assert_eq!(column(session.units(), "unit"), "cell0 cell1 cell2 ");
    assert_eq!(column(session.trials(), "position"), column(session.trials(), "label"));
}

#[test]
fn probes_share_their_trials_only_if_they_are_said_to() {
    let files = Files::new();
    let probes = Reader::new(files.add("a.csv", "unit,time\n0,0.5\n0,1.1\n0,7\n"))
        .and(files.add("b.csv", "unit,time\n0,0.5\n0,2.1\n0,7\n"));
    let probes = probes.trials_in_memory(onsets());
    assert!(
        probes
            .read()
            .unwrap()
            .warnings()
            .iter()
            .any(|warning| warning.contains("share all their event times"))
    );
    let Recording::Continuous(spikes) = probes.simultaneous(true).read().unwrap().into_parts().0
    else {
        panic!()
    };
    assert_eq!(
        (column(spikes.units(), "unit"), column(spikes.units(), "probe")),
        ("a:0 b:0 ".into(), "a b ".into())
    );
    assert_eq!((spikes.trials().nrows(), spikes.trains()[1][1]), (6, 2.1));

    let array = |name: &str, cue: &str, value: u8| {
        files.add(name, format!("cue,n1\n{cue},{value}\nB,{value}\n"))
    };
    let together = |other| {
        Reader::new(array("x.csv", "A", 1)).and(other).unit_columns(["n*"]).simultaneous(true)
    };
    assert_eq!(
        population(&together(array("y.csv", "A", 2))).sessions()[0].bins()[0].as_slice(),
        [1.0, 2.0, 1.0, 2.0]
    );
    assert_fails(together(array("y.csv", "C", 2)).read(), "differs from the others in `cue`");
}

#[test]
fn old_headers_are_read_and_foreign_formats_are_named() {
    let files = Files::new();
    let old = files.add("old.npy", npy("'|u1'", false, "(1L, 2L)", &[3, 4]));
    assert_eq!(read_array(old).unwrap().value().values(), [3.0, 4.0]);
    assert_fails(Reader::new(files.add("a-epo.fif", "x")).read(), "MNE's FIF format; in Python");
}
