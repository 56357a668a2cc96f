//! The crate as its users see it.

use approx::assert_abs_diff_eq;
use neurogeom_linear::faer::{Mat, mat};
use neurogeom_linear::{Labellings, Method, Result, Rule, Solver, Trials, algebra};

fn methods() -> Vec<Method> {
    let fast = [
        Method::svm(1.0),
        Method::hinge(1.0),
        Method::logistic(1.0),
        Method::ridge(1.0),
        Method::lda(None),
        Method::centroid(),
        Method::correlation(),
    ];
    fast.into_iter().chain(fast.map(|method| method.solver(Solver::Reference))).collect()
}

fn activity(trials: usize) -> Mat<f64> {
    Mat::from_fn(trials, 4, |trial, unit| ((trial * trial + 3 * unit * trial + unit) as f64).sin())
}

#[track_caller]
fn assert_fails<T>(result: Result<T>, words: &str) {
    let message = result.err().expect("an error").to_string();
    assert!(message.contains(words), "`{words}` is not in `{message}`");
}

#[test]
fn classifying_at_once_equals_fitting_and_then_classifying() -> Result<()> {
    let (train, test) = (activity(30), activity(45));
    let trials = Trials::new(train.as_ref())?;
    for classes in [2, 3] {
        let labels = (0..60).map(|place| place * (1 + place / 30) / 2 % classes).collect();
        let labellings = Labellings::new(30, classes, labels)?;
        for method in methods() {
            let mut expected = Vec::new();
            for fit in method.fit(&trials, &labellings)? {
                expected.extend(fit.rule().classify(test.as_ref())?);
            }
            assert_eq!(
                method.classify(&trials, &labellings, test.as_ref())?.classes,
                expected,
                "{method:?}"
            );
        }
    }
    Ok(())
}

/// With five trials for each unit, the search for many labellings ends once the test trials' classes are certain.
#[test]
fn a_test_trial_beside_the_boundary_gets_the_class_of_the_finished_fit() -> Result<()> {
    let (count, units) = (400, 80);
    let noise = |rows, shift: usize| {
        Mat::from_fn(rows, units, |row, unit| (((row + shift) * units + unit) as f64).powi(2).sin())
    };
    let train = noise(count, 0);
    let trials = Trials::new(train.as_ref())?;
    let labellings = Labellings::one(&[0, 1].repeat(count / 2))?.among_many();
    let fit = Method::svm(1.0).fit(&trials, &labellings)?.remove(0);
    let weights = fit.weights().row(0);
    for distance in [1e-1, 1e-3, 1e-5, 1e-7] {
        let mut test = noise(40, count);
        for (trial, mut row) in test.row_iter_mut().enumerate() {
            let score = row.as_ref() * weights.transpose() + fit.intercepts()[0];
            let wanted = [-distance, distance][trial % 2];
            row += (wanted - score) / weights.squared_norm_l2() * weights;
        }
        let found = Method::svm(1.0).classify(&trials, &labellings, test.as_ref())?;
        assert_eq!(found.classes, [0, 1].repeat(20), "{distance} from the boundary");
        assert_eq!(found.unconverged, 0);
    }
    Ok(())
}

#[test]
fn the_order_of_a_matrix_in_memory_changes_nothing() -> Result<()> {
    let by_columns = activity(12);
    let by_rows = by_columns.transpose().to_owned();
    let labels = Labellings::one(&[0, 1, 1].repeat(4))?;
    for method in methods() {
        let first = method.fit(&Trials::new(by_columns.as_ref())?, &labels)?.remove(0);
        let second = method.fit(&Trials::new(by_rows.transpose())?, &labels)?.remove(0);
        assert!(first.weights() == second.weights() && first.intercepts() == second.intercepts());
    }
    Ok(())
}

/// The boundary lies halfway between the classes: between their means, or for the hinge their furthest trials.
#[test]
fn at_the_smallest_cost_a_common_class_has_no_advantage() -> Result<()> {
    let activity = mat![[0.0], [1.0], [1.0], [2.0], [8.0]];
    let labels = Labellings::one(&[0, 0, 0, 0, 1])?;
    for (method, expected) in [(Method::logistic(1e-12), 4.5), (Method::hinge(1e-12), 4.0)] {
        for solver in [Solver::Auto, Solver::Reference] {
            let fit =
                method.solver(solver).fit(&Trials::new(activity.as_ref())?, &labels)?.remove(0);
            assert_abs_diff_eq!(
                -fit.intercepts()[0] / fit.weights()[(0, 0)],
                expected,
                epsilon = 1e-3
            );
        }
    }
    Ok(())
}

#[test]
fn bad_input_is_refused_by_its_cause() -> Result<()> {
    let x = activity(4);
    let (trials, labels) = (Trials::new(x.as_ref())?, Labellings::one(&[0, 1, 0, 1])?);
    assert_fails(Trials::new(Mat::zeros(0, 3).as_ref()), "no trials");
    assert_fails(Trials::new(mat![[1.0, 2.0], [0.0, f64::INFINITY]].as_ref()), "unit 1");
    assert_fails(Trials::weighted(x.as_ref(), &[1.0; 3]), "expected 4, found 3");
    assert_fails(Trials::weighted(x.as_ref(), &[1.0, 0.0, 1.0, 1.0]), "weight is 0");
    assert_fails(Labellings::new(0, 2, vec![0, 1]), "labellings of 0 trials");
    assert_fails(Labellings::new(2, 2, vec![0, 1, 0]), "3 labels");
    assert_fails(Labellings::new(2, 2, vec![0, 1, 1, 1]), "class 0 has no training trials");
    assert_fails(Labellings::new(2, 2, vec![0, 2]), "class 2");
    assert_fails(Labellings::one(&[0, usize::MAX]), "classes of 2 trials");
    assert_fails(Method::svm(0.0).fit(&trials, &labels), "the cost C is 0");
    assert_fails(Method::ridge(f64::NAN).fit(&trials, &labels), "penalty is NaN");
    assert_fails(Method::svm(1.0).fit(&trials, &Labellings::one(&[0, 1])?), "expected 4, found 2");
    assert_fails(
        Method::svm(1.0).classify(&trials, &labels, mat![[1.0]].as_ref()),
        "units, as in training",
    );
    assert_fails(
        Method::svm(1.0).classify(&trials, &labels, Mat::full(1, 4, f64::NAN).as_ref()),
        "not finite",
    );
    assert_fails(Rule::new(x.as_ref(), &[0.0]), "one per row");
    assert_fails(algebra::principal_axes(mat![[f64::NAN]].as_ref()), "eigendecomposition");
    Ok(())
}

#[test]
fn extreme_values_give_an_error_or_finite_weights() -> Result<()> {
    let labels = Labellings::one(&[0, 1, 2].repeat(3))?;
    for scale in [0.0, 1e-300, 1e-150, 1e150, 1e300] {
        let activity = scale * activity(9);
        for method in methods() {
            for fit in method.fit(&Trials::new(activity.as_ref())?, &labels).unwrap_or_default() {
                let are_finite = fit.intercepts().iter().all(|intercept| intercept.is_finite());
                assert!(are_finite && fit.weights().is_all_finite(), "{method:?} at {scale}");
            }
        }
    }
    Ok(())
}
