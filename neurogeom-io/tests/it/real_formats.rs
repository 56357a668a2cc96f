//! Public files from other laboratories. The position-weighted sums are h5py's, SciPy's and NumPy's.

use std::io::Write;
use std::path::{Path, PathBuf};

use approx::assert_relative_eq;
use neurogeom_io::{Reader, Recording, read_array, read_table};

use crate::formats::continuous;
use crate::support::assert_fails;

fn folder() -> Option<PathBuf> {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data");
    let state = if data.is_dir() { "read by" } else { "absent, so skipped" };
    let test = std::thread::current();
    // Unlike `eprintln!`, this is not captured by the test harness. `.ci/run` counts these lines.
    let line = format!("real data {state} {}\n", test.name().unwrap_or_default());
    let _ = std::io::stderr().write_all(line.as_bytes());
    data.is_dir().then(|| data.join("formats"))
}

fn weighted(values: impl Iterator<Item = f64>) -> f64 {
    values.zip(1..).map(|(value, place)| value * f64::from(place)).sum()
}

#[test]
fn real_spike_files_match_python() {
    let Some(folder) = folder() else { return };
    let open = |name: &str| Reader::new(folder.join(name));
    for (reader, counts, sum) in [
        (open("nwb/pynwb-guo-2017.nwb"), [4, 34_057, 412], 253287704.86497203),
        (open("nwb/matnwb-zheng-2022.nwb:encoding_table"), [35, 214_278, 90], 3959802234.3796268),
        (open("nwb/pynwb-pynapple-units-only.nwb"), [3, 21_354, 0], 21633261.822456),
        (open("phy-template"), [62, 314, 0], 54995.08672),
        (open("kilosort-bombcell").sample_rate(30_000.0), [15, 94_565, 0], 1017252254.0126),
        (
            open("mat/v7-zeta-struct-array.mat:sNeuron.SpikeTimes")
                .trials(folder.join("mat/v7-zeta-struct-array.mat:sStim")),
            [2, 17_404, 960],
            25634366.135190304,
        ),
        (open("mat/v73-cellexplorer.mat:cell_metrics.spikes.times"), [1, 849, 0], 87913.4222),
    ] {
        let spikes = continuous(reader).0;
        assert_eq!(
            [
                spikes.trains().len(),
                spikes.trains().iter().map(Vec::len).sum(),
                spikes.trials().nrows()
            ],
            counts
        );
        assert_relative_eq!(
            weighted(spikes.trains().iter().map(|train| train.iter().sum())),
            sum,
            max_relative = 1e-12
        );
    }
    assert_fails(open("nwb/matnwb-tutorial-2018.nwb").read(), "NWB 2.0b");
    assert_fails(open("kilosort-bombcell").read(), "sample rate");
}

#[test]
fn real_matlab_arrays_match_python() {
    let Some(folder) = folder() else { return };
    let path = |name: &str| folder.join("mat").join(name);
    for (name, shape, sum) in [
        ("v7-ndt-raster.mat:raster_data", [420, 1000], 240502143.0),
        ("v7-semedo-matrices.mat:X", [4000, 79], -25477500.0),
        ("v7-semedo-matrices.mat:Y_V1", [4000, 31], -28568515.0),
        ("v7-semedo-matrices.mat:Y_V2", [4000, 31], -78005920.0),
        ("v73-all-types.mat:data.arr_two_three", [3, 2], 91.0),
        ("v73-all-types.mat:data.arr_float", [2, 3], 51.400000154972076),
        ("v73-all-types.mat:data.arr_bool", [1, 3], 3.0),
        ("v73-all-types.mat:data.int64_", [1, 1], 65243.0),
        ("v73-all-types.mat:data.sparse_", [10, 8], 6.0 * 13.0 + 7.0 * 32.0),
    ] {
        let array = read_array(path(name)).unwrap().into_parts().0;
        assert_eq!(array.shape(), shape, "{name}");
        assert_relative_eq!(weighted(array.values().iter().copied()), sum, max_relative = 1e-9);
    }
    assert_eq!(read_table(path("v7-ndt-raster.mat:raster_labels")).unwrap().value().nrows(), 420);
    assert_fails(read_array(path("v73-all-types.mat:data.complex_")), "complex");
}

/// The values are mat-io's.
#[test]
fn real_matlab_objects_match_python() {
    let Some(folder) = folder() else { return };
    for version in ["v7", "v73"] {
        let texts = |part: &str, name: &str| {
            let table =
                read_table(folder.join(format!("mat/{version}-{part}"))).unwrap().into_parts().0;
            itertools::join(table.column(name).unwrap(), " ")
        };
        assert_eq!(texts("tables.mat:table_numeric", "Var2"), "4.4 5.5 6.6");
        assert_eq!(texts("tables.mat:table_strings", "Var1"), "apple banana cherry");
        assert_eq!(texts("tables.mat:table_nan", "Var2"), "A NA C");
        assert_eq!(texts("tables.mat:table_time", "Duration"), "30 60 90");
        assert_eq!(texts("tables.mat:table_row_names", "Row"), "R1 R2 R3");
        assert_eq!(texts("tables.mat:table_multi_col_data", "multicoldata_2"), "4 5 6");
        assert_eq!(texts("tables.mat:cat_missing", "cat_missing"), "cat NA dog mouse");
        assert_eq!(texts("tables.mat:cat_mixed_case", "cat_mixed_case"), "On off OFF ON on");
        assert_eq!(texts("strings.mat:string_array", "string_array_3"), "Cherry Grapes");
    }
    let sparse = read_array(folder.join("mat/v7-sparse-logical.mat")).unwrap().into_parts().0;
    assert_eq!((sparse.shape(), weighted(sparse.values().iter().copied())), (&[5, 4][..], 24.0));
}

#[test]
fn real_trials_and_traces_match_python() {
    let Some(folder) = folder() else { return };
    let reader = Reader::new(folder.join("mat/v7-datahigh-trials.mat:D.data"))
        .trials(folder.join("mat/v7-datahigh-trials.mat:D"));
    let (Recording::Activity(population), _) = reader.read().unwrap().into_parts() else {
        panic!()
    };
    assert_eq!(
        (population.unit_count(), population.trial_count(), population.bin_count()),
        (61, 112, 1018)
    );
    assert_eq!(population.select_trials("condition", ["reach2"]).unwrap().trial_count(), 56);

    let traces = |reader: Reader| match reader.read().unwrap().into_parts().0 {
        Recording::Traces(traces) => traces.sessions()[0].values().to_vec(),
        other => panic!("{other:?}"),
    };
    assert_eq!(traces(Reader::new(folder.join("suite2p"))).len(), 20);
    let all = traces(Reader::new(folder.join("suite2p")).keep_noise(true));
    assert_relative_eq!(all.concat().iter().sum::<f64>(), 23_221.72, epsilon = 0.01);
}
