//! Each unit gets its own area, and its own row of a table.

use neurogeom_core::Value;
use neurogeom_io::{Reader, TimeUnit};

use crate::formats::{continuous, fixture};
use crate::layouts::layout;
use crate::support::{Files, assert_fails};

fn texts(reader: Reader, name: &str) -> Vec<String> {
    continuous(reader).0.units().column(name).unwrap().iter().map(Value::to_string).collect()
}

#[test]
fn a_units_area_is_that_of_its_peak_electrode() {
    for name in ["awkward.nwb", "peak-id.nwb", "peak-waveform.nwb", "ibl"] {
        assert_eq!(texts(Reader::new(layout(name)), "area"), ["V1", "V1", "PFC"], "{name}");
    }
    let (spikes, warnings) = continuous(Reader::new(layout("peak-unknown.nwb")));
    assert_eq!(spikes.units().levels("area").unwrap(), [Value::Missing]);
    assert!(warnings.contains("no known peak"));
}

#[test]
fn a_table_is_joined_by_an_id_that_both_sides_have() {
    let files = Files::new();
    let with = |table: &str| {
        Reader::new(layout("awkward.nwb"))
            .time_unit(TimeUnit::Milliseconds)
            .unit_table(files.add("units.csv", table))
    };
    for table in ["cluster_id,probe,type\n4,b,z\n7,a,y\n4,a,x\n", "unit,type\n2,z\n0,x\n1,y\n"] {
        assert_eq!(texts(with(table), "type"), ["x", "y", "z"]);
        assert_eq!(texts(with(table), "area"), ["V1", "V1", "PFC"]);
        assert!(continuous(with(table)).1.contains("for 3 of 3 units"));
    }
    assert_eq!(texts(with("unit,area\n1,LM\n"), "area"), ["V1", "LM", "PFC"]);
    assert_fails(with("cluster_id,type\n4,x\n7,y\n").read(), "a column `probe`");
    assert_fails(with("unit,type\n0,x\n0,y\n").read(), "listed twice");
    assert_fails(with("type\nx\ny\nz\n").read(), "column of ids");
}

#[test]
fn a_sorters_ids_are_not_taken_for_row_numbers() {
    let files = Files::new();
    let table = files.add("units.csv", "cluster_id,type\n0,x\n2,y\n5,z\n");
    assert_fails(
        Reader::new(fixture("recording.nwb")).unit_table(table).read(),
        "only numbers its units by row",
    );
}

#[test]
fn only_phys_own_files_label_its_clusters() {
    let (spikes, warnings) = continuous(Reader::new(layout("phy")));
    assert_eq!(spikes.units().column("group").unwrap(), ["good", "good", "mua"].map(Value::from));
    assert_eq!(spikes.units().column("depth").unwrap(), [100.into(), Value::Missing, 300.into()]);
    for words in [
        "cluster_backup.tsv, cluster_group (old).tsv, cluster_notes.csv",
        "without an id: 2",
        "spike_times_sec_adj.npy",
    ] {
        assert!(warnings.contains(words), "{warnings}");
    }
}
