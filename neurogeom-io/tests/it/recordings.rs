use neurogeom_core::{Population, Value};
use neurogeom_io::{Reader, Recording};

use crate::support::{Files, assert_fails, gzip, npy};

const TRIALS: &str = "session,trial,cue\ns1,0,a\ns1,1,b\ns2,2,a\n";
const UNITS: &str = "unit,session\n10,s2\n11,s1\n";

fn activity(reader: &Reader) -> Population {
    let Recording::Activity(population) = reader.read().unwrap().into_parts().0 else {
        panic!("not activity")
    };
    population
}

fn folder(name: &str, contents: impl AsRef<[u8]>) -> (Files, Reader) {
    let files = Files::new();
    files.add("trials.csv", TRIALS);
    files.add("units.csv", UNITS);
    files.add(name, contents);
    let reader = Reader::new(files.0.path());
    (files, reader)
}

#[test]
fn spikes_go_to_their_own_session() {
    let (_files, reader) =
        folder("spikes.csv.gz", gzip("Time,Unit,Trial\n0.3,11,1\n0.1,11.0,1\n0.2,10,2\n"));
    let Recording::Spikes(spikes) = reader.read().unwrap().into_parts().0 else {
        panic!("not spikes")
    };
    let [first, second] = spikes.sessions() else { panic!("not two sessions") };
    assert_eq!(
        (first.name(), first.train(0, 0), first.train(1, 0)),
        ("s1", &[][..], &[0.1, 0.3][..])
    );
    assert_eq!(
        (second.units().column("unit").unwrap(), second.train(0, 0)),
        (&[Value::from(10)][..], &[0.2][..])
    );
}

#[test]
fn spikes_that_fit_no_trial_or_unit_are_refused() {
    for (row, words) in [
        ("10,0,0.1", "line 2: trial `0` is not in the trial table for this unit's session `s2`"),
        ("12,0,0.1", "unit `12` is not in the unit table"),
        ("11,0,nan", "column `time` holds `nan`"),
    ] {
        assert_fails(folder("spikes.csv", format!("unit,trial,time\n{row}\n")).1.read(), words);
    }
}

#[test]
fn an_array_may_be_nan_only_outside_a_units_session() {
    let array =
        |values: [f32; 6]| npy("'<f4'", false, "(3, 2)", &values.map(f32::to_le_bytes).concat());
    let nan = f32::NAN;
    let (_files, reader) = folder("x.npy", array([nan, 1.0, nan, 2.0, 3.0, nan]));
    let sessions: Vec<_> =
        activity(&reader).sessions().iter().map(|session| session.bins()[0].column(0)).collect();
    assert_eq!(sessions, [vec![1.0, 2.0], vec![3.0]]);
    assert_fails(
        folder("x.npy", array([nan, 1.0, nan, nan, 3.0, nan])).1.read(),
        "trial 1, unit 1 (counting from 0) is NaN",
    );
    assert_fails(
        folder("x.npy", npy("'|u1'", false, "(2, 3)", &[0; 6])).1.read(),
        "has 2 trials, but the trial table has 3 rows; if the axes",
    );
}

#[test]
fn the_third_axis_is_time() {
    let files = Files::new();
    let array = files.add("x.npy", npy("'|u1'", false, "(3, 1, 2)", &[1, 2, 3, 4, 5, 6]));
    let population = activity(&Reader::new(array).trials(files.add("t.csv", TRIALS)));
    assert_eq!(population.sessions()[0].bins()[1].column(0), [2.0, 4.0, 6.0]);
}

#[test]
fn unit_columns_are_never_guessed() {
    let files = Files::new();
    let table = Reader::new(files.add("all.csv", "cue,n1,N2\n0,1,2\n1,3,4\n0,5,6\n"));
    assert!(matches!(table.read().unwrap().value(), Recording::Trials(_)));
    let population = activity(&table.clone().unit_columns(["n*"]));
    assert_eq!(
        (population.unit_count(), population.sessions()[0].trials().names().collect()),
        (2, vec!["cue"])
    );
    assert_fails(table.clone().unit_columns(["u*"]).read(), "the columns begin: cue, n1, N2");
    assert_fails(table.trials(files.add("t.csv", TRIALS)).read(), "`cue` is a trial variable");
}

#[test]
fn a_unit_table_is_matched_to_columns_by_name() {
    let files = Files::new();
    let reader = Reader::new(files.add("all.csv", "cue,n1,n10,novel\n0,1,2,0\n"))
        .unit_table(files.add("u.csv", "unit,area\nn10,V2\nn1,V1\n"));
    let v1 = activity(&reader.clone().unit_columns(["n1*"])).select_units("area", ["V1"]).unwrap();
    assert_eq!(v1.sessions()[0].bins()[0].as_slice(), [1.0]);
    assert_fails(reader.unit_columns(["n*"]).read(), "but not `novel`");
    let loaded = Reader::new(files.0.path().join("all.csv")).unit_columns(["n*"]).read().unwrap();
    assert!(loaded.warnings()[0].contains("(n, novel)"));
}
