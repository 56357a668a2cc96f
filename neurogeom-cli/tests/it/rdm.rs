use approx::assert_abs_diff_eq;
use neurogeom_core::Matrix;
use neurogeom_core::rsa::{Comparison, Rdm};

use crate::support::{Shell, list, number, numbers};

const EXAMPLE: &str = "rdm reversal --window 0.2,0.6 --by context,value,action";

#[test]
fn every_metric_sees_context() {
    for metric in [
        "euclidean",
        "sqeuclidean",
        "cosine",
        "correlation",
        "mahalanobis",
        "crossnobis --noise diagonal",
        "poisson",
        "isi",
        "spike --pooled",
    ] {
        let output = Shell::new().json(&format!("{EXAMPLE} --metric {metric} --compare context"));
        assert!(number(&output["comparison"]["value"]) > 0.2, "{metric}: {}", output["comparison"]);
        assert!(
            output["matrix"][2][5] == output["matrix"][5][2]
                && output["matrix"][7][7] == 0.0
                && output["conditions"][7]["context"] == "B"
        );
    }
}

#[test]
fn a_saved_matrix_serves_as_a_model() {
    let shell = Shell::new();
    shell.text(&format!("{EXAMPLE} --out m.npy"));
    let comparison =
        &shell.json(&format!("{EXAMPLE} --metric sqeuclidean --compare m.npy"))["comparison"];
    assert!(number(&comparison["value"]) > 1.0 - 1e-12 && number(&comparison["p"]) < 0.005);
    shell.assert_refused(
        "rdm reversal --by context,value --compare m.npy",
        "m.npy: rows of the RDM, one per condition: expected 4, found 8",
    );
    shell.assert_refused(
        &format!("{EXAMPLE} --compare reward"),
        "neither a variable of --by nor a file",
    );
    shell.assert_refused(&format!("{EXAMPLE} --partition trial"), "only to --metric crossnobis");
    shell.assert_refused(
        &format!("{EXAMPLE} --partition context --metric crossnobis"),
        "cannot be cross-validated",
    );
}

#[test]
fn bins_give_a_matrix_each() {
    let (shell, arguments) =
        (Shell::new(), format!("{EXAMPLE} --bin 0.1 --compare value --nulls 50 --out m.npy"));
    let output = shell.json(&arguments);
    assert_eq!(
        (list(&output["matrices"]).len(), list(&output["comparison"]["values"]).len()),
        (4, 4)
    );
    assert_eq!(neurogeom_io::read_array(shell.path("m.npy")).unwrap().value().shape(), [4, 8, 8]);
    assert!(shell.plot(&arguments).contains("B, low, release"));
}

#[test]
fn real_human_and_monkey_it_correlate_as_published() {
    let Some(shell) = Shell::real_data() else { return };
    let array =
        neurogeom_io::read_array(shell.path("kriegeskorte-92/rdms.npy")).unwrap().into_parts().0;
    let rdm = |index: usize| {
        Rdm::numbered(&Matrix::new(92, 92, &array.values()[index * 92 * 92..][..92 * 92]).unwrap())
            .unwrap()
    };
    let scores = [Comparison::Pearson, Comparison::Spearman]
        .map(|comparison| rdm(1).compare(&rdm(0), comparison).unwrap());
    assert_abs_diff_eq!(scores[..], [0.4912, 0.4389][..], epsilon = 5e-5);
}

#[test]
fn real_objects_emerge_in_rates_and_in_timing() {
    let Some(shell) = Shell::real_data() else { return };
    for metric in ["crossnobis", "isi"] {
        let arguments = "rdm zhang-desimone-it --by object,position --window -0.5,0.5 --bin 0.1 \
         --compare object --nulls 200";
        let output = shell.json(&format!("{arguments} --metric {metric}"));
        let scores = numbers(&output["comparison"]["values"]);
        println!("{metric}: {scores:.2?}");
        assert!(
            scores[..3].iter().all(|score| score.abs() < 0.15) && scores[7] > 0.25,
            "{metric}: {scores:?}"
        );
    }
}

#[test]
fn real_tied_spike_times_are_merged_with_a_warning() {
    let Some(shell) = Shell::real_data() else { return };
    let arguments =
        "rdm mante-pfc --by context,choice --where session=ar090316_1 --window 0.1,0.85 --bin 0.25";
    let (timing, rates) =
        (shell.json(&format!("{arguments} --metric spike")), shell.json(arguments));
    assert!(
        timing["warnings"].to_string().contains("at the same time")
            && !rates["warnings"].to_string().contains("at the same time")
    );
    assert!((0.1..0.5).contains(&number(&timing["matrices"][2][0][1])));
}
