//! Several files as one population.

use neurogeom_core::{Value, Window};
use neurogeom_io::{ContinuousSpikes, Reader, Recording, Sessions};

use crate::formats::fixture;
use crate::layouts::layout;
use crate::support::{Files, assert_fails};

/// Two subjects' folders, whose files have the same name and the same unit ids.
fn subjects() -> Files {
    let files = Files::new();
    for subject in ["a", "b"] {
        std::fs::create_dir(files.0.path().join(subject)).unwrap();
        files.add(&format!("{subject}/day.nwb"), std::fs::read(fixture("recording.nwb")).unwrap());
    }
    files
}

fn read(reader: Reader) -> (Sessions<ContinuousSpikes>, String) {
    let (Recording::Sessions(sessions), warnings) = reader.read().unwrap().into_parts() else {
        panic!()
    };
    (sessions, warnings.join("\n"))
}

#[test]
fn a_folder_of_files_is_a_population_with_its_ids_kept_apart() {
    let files = subjects();
    let (sessions, _) = read(Reader::new(files.0.path()));
    assert_eq!(
        sessions,
        read(Reader::new(files.0.path().join("a/day.nwb")).and(files.0.path().join("b/day.nwb"))).0
    );
    let window = Window::new(0.0, 0.6).unwrap();
    let spikes = sessions.clone().align("onset", window).unwrap().into_parts().0;
    assert_eq!((spikes.unit_count(), spikes.trial_count()), (6, 16));
    let second = &spikes.sessions()[1];
    assert_eq!(
        (second.name(), &second.units().column("unit").unwrap()[2]),
        ("b/day", &"b/day:2".into())
    );
    assert_eq!(second.trials().levels("session").unwrap(), [Value::from("b/day")]);
    assert_eq!(sessions.select_units("unit", ["a/day:0"]).unwrap().sessions().len(), 1);
}

#[test]
fn variables_that_some_files_lack_are_named() {
    let (sessions, warnings) = read(Reader::new(fixture("recording.nwb")).and(layout("ibl")));
    assert!(warnings.contains("`late` (not in ibl)"), "{warnings}");
    let aligned = sessions.align("late", Window::new(0.0, 0.1).unwrap()).unwrap();
    assert!(aligned.warnings()[0].contains("left out this session"));
    assert_eq!(aligned.value().sessions().len(), 1);
}

#[test]
fn a_unit_table_must_say_which_session_it_means() {
    let files = subjects();
    let with = |table: &str| Reader::new(files.0.path()).unit_table(files.add("types.csv", table));
    assert_fails(with("unit,type\n0,x\n").read(), "needs a column `session`");
    let (sessions, _) = read(with("session,unit,type\na/day,0,x\nb/day,0,y\n"));
    assert_eq!(sessions.sessions()[1].units().column("type").unwrap()[0], "y".into());
}

#[test]
fn what_cannot_be_one_population_is_refused() {
    let first = || Reader::new(fixture("recording.nwb"));
    assert_fails(first().and(fixture("phy/../recording.nwb")).read(), "given twice");
    assert_fails(first().and(layout("imaging.nwb:by_rate")).read(), "different kinds");
    assert_fails(first().and(fixture("trials.csv")).read(), "no activity");
}
