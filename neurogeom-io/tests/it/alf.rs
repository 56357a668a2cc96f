//! Which of an ALF folder's files count.

use neurogeom_core::Value;
use neurogeom_io::*;

use crate::support::{Files, assert_fails};

struct Session(Files);

impl Session {
    /// Two clusters of a probe, with one spike each.
    fn new() -> Self {
        let session = Self(Files::new());
        session.add("probe00/spikes.times.npy", &[1.0, 2.0]);
        session.add("probe00/spikes.clusters.npy", &[0.0, 2.0]);
        session
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        let path = self.0.0.path().join("alf").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    fn add(&self, name: &str, values: &[f64]) {
        write_npy(self.path(name), &[values.len()], values).unwrap();
    }

    fn add_text(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn reader(&self) -> Reader {
        Reader::new(self.0.0.path())
    }

    fn read(&self) -> (ContinuousSpikes, String) {
        let (Recording::Continuous(spikes), warnings) = self.reader().read().unwrap().into_parts()
        else {
            panic!()
        };
        (spikes, warnings.join("\n"))
    }
}

#[test]
fn the_table_beats_an_attribute_and_the_latest_revision_an_earlier_one() {
    let session = Session::new();
    session.add("task_00/_ibl_trials.choice.npy", &[0.0, 0.0]);
    session.add_text("task_00/#2020-01-01#/_ibl_trials.table.csv", "choice\n1\n1\n");
    session.add_text("task_00/#2021-01-01#/_ibl_trials.table.csv", "choice\n2\n3\n");
    let (spikes, warnings) = session.read();
    assert_eq!(spikes.trials().column("choice").unwrap(), [2, 3].map(Value::from));
    assert!(warnings.contains("different revisions"), "{warnings}");

    session.add("task_01/_ibl_trials.choice.npy", &[7.0, 8.0]);
    assert_fails(session.reader().read(), "several tasks");
    let Recording::Continuous(spikes) =
        session.reader().trials(session.path("task_01")).read().unwrap().into_parts().0
    else {
        panic!()
    };
    assert_eq!(spikes.trials().column("choice").unwrap(), [7, 8].map(Value::from));
}

#[test]
fn other_namespaces_and_sorters_are_passed_over_and_parts_are_refused() {
    let session = Session::new();
    session.add("probe00/#2025-01-01#/_av_spikes.clusters.npy", &[0.0, 0.0]);
    assert_eq!(session.read().0.trains(), [[1.0], [2.0]]);
    session.add("probe00/pykilosort/spikes.times.npy", &[5.0, 6.0]);
    session.add("probe00/pykilosort/spikes.clusters.npy", &[0.0, 0.0]);
    assert_eq!(session.read().0.trains(), [[5.0, 6.0]]);
    session.add("probe00/pykilosort/spikes.times.second.npy", &[7.0]);
    assert_fails(session.reader().read(), "hold spikes.times");
}

#[test]
fn metrics_go_by_id_and_peak_channels_count_from_one() {
    let session = Session::new();
    session.add("probe00/clusters.peakChannel.npy", &[2.0, 2.0, 1.0]);
    session.add_text("probe00/clusters.metrics.csv", "cluster_id,rate\n2,20\n0,10\n");
    session.add_text("probe00/channels.brainLocation.tsv", "x\tallen_ontology\n0\tCA1\n1\tVISp\n");
    let (spikes, _) = session.read();
    assert_eq!(spikes.units().column("rate").unwrap(), [10, 20].map(Value::from));
    assert_eq!(spikes.units().column("area").unwrap(), ["VISp", "CA1"].map(Value::from));
}

#[test]
fn behaviour_alone_is_a_table_of_trials() {
    let session = Session(Files::new());
    session.add("_ibl_trials.choice.npy", &[1.0, -1.0]);
    assert!(
        matches!(session.reader().read().unwrap().value(), Recording::Trials(trials) if trials.nrows() == 2)
    );
}
