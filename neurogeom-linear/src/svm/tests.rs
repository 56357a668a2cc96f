//! A guess saves work only if it is nearly right, which the exact solver after it would hide.

use super::*;

/// Takes the route on two classes that lie `gap` to either side along the first unit, and counts the trials that it
/// puts on the wrong side of the margin.
fn misplaced(route: Route, count: usize, units: usize, gap: f64) -> usize {
    let noise = crate::tests::noise(count, units, 0);
    let sides: Vec<f64> = (0..count).map(|trial| [-1.0, 1.0][trial % 2]).collect();
    let entry = |trial, unit| match unit {
        0 => noise[(trial, 0)] + gap * sides[trial],
        _ if unit == units => 1.0,
        _ => noise[(trial, unit)],
    };
    let svm = Svm::new(Hinge::Squared, Rows::from_fn(count, units + 1, entry));
    let costs = (0..count).map(|trial| 0.5 + (trial % 3) as f64 / 4.0).collect();
    let mut progress = Progress { problem: Problem { sides, costs }, guess: None, plane: None };
    Solvers { cost: 0.75, ..Solvers::default() }.advance(&svm, route, vec![&mut progress]).unwrap();

    let exact = reference::svm(&svm, &progress.problem).unwrap().rule.multipliers;
    let pairs = progress.guess.unwrap().into_iter().zip(exact);
    pairs.filter(|&(guessed, exact)| (guessed > 0.0) != (exact > 1e-7)).count()
}

#[test]
fn the_guess_is_nearly_right() {
    assert!(misplaced(Route::Guess, 120, 100, 0.5) <= 6);
    assert!(misplaced(Route::Guess, 120, 50, 0.5) <= 6);
}

#[test]
fn shared_passes_guess_what_is_separable() {
    assert!(misplaced(Route::SharedPasses, 400, 60, 2.0) <= 3);
}
