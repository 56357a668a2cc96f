//! Which solvers are tried, and in which order.
//!
//! Every threshold was found by timing, and none can change an answer beyond the tolerance of `loss`. A fit goes down
//! its list of routes until one of them passes that test. A route that fails hands what it found to the next.

use crate::model::Model;
use crate::{Labellings, Trials};

/// Who finds the weights.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Solver {
    /// The fastest route for the size of the problem.
    #[default]
    Auto,
    /// A short textbook method in 64 bits, one labelling at a time. It is many times slower, and serves as a check.
    Reference,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Route {
    /// The textbook solver of any model.
    Reference,

    /// Either hinge: guesses which trials lie on or inside the margin, for many problems at once.
    Guess,
    /// The squared hinge: conjugate gradients, with many problems sharing each pass over the trials.
    SharedPasses,
    /// The squared hinge: Newton's method with factors in 32 bits, refined in 64.
    RoughNewton,
    /// The squared hinge: Newton's method in 64 bits.
    Newton,
    /// The plain hinge: solves for the trials that were guessed to lie on the margin.
    ActiveSet,
    /// The plain hinge: an interior-point method.
    InteriorPoint,

    /// Logistic regression: conjugate gradients, with many labellings sharing one preconditioner.
    SharedGradients,
    /// Softmax regression: dual coordinate ascent.
    DualAscent,
    /// Logistic and softmax regression: limited-memory BFGS.
    Lbfgs,

    /// Ridge: one Cholesky factor of the trials' scatter serves every labelling.
    SharedFactor,
    /// Ridge and the linear discriminant: the trials' principal axes serve every labelling.
    SharedAxes,
    /// Class means are summed by table look-up. It goes before the route that uses them.
    LookUp,
    /// Ridge on two equal classes: test trials are classified without forming weights. It goes before a factor.
    Halves,
    /// The nearest or most correlated class mean.
    Means,
}

/// From so many labellings on, sharing a matrix between them repays forming it.
const MANY_LABELLINGS: usize = 8;
/// So many classes against the rest count as many labellings.
const MANY_PROBLEMS: usize = 6;
/// From so many labellings on, tables of sums repay making them.
const LOOK_UP_LABELLINGS: usize = 16;

/// With fewer varying units, an exact step is as cheap as a guess or a pass.
const GUESS_UNITS: usize = 32;
/// Likewise with fewer units for each trial than this. The plain hinge gains sooner, being slower to solve.
const GUESS_WIDTH_SQUARED: f64 = 0.4;
const GUESS_WIDTH_PLAIN: f64 = 0.15;
/// Beyond this C ‖x‖², or below its inverse, 32 bits are too few for a useful guess.
const GUESS_STIFFNESS: f64 = 1e6;
/// With so many units, and so many trials for each, a factor costs more than all the steps of conjugate gradients.
const PASSES_UNITS: usize = 280;
const PASSES_TRIALS_PER_UNIT: f64 = 2.5;
/// Up to so many trials for each unit, Newton's method takes many steps, and passes gain from fewer units on.
const CROWDED_TRIALS_PER_UNIT: usize = 6;

/// With fewer classes or units, L-BFGS is as fast as the dual ascent.
const ASCENT_CLASSES: usize = 8;
const ASCENT_UNITS: usize = 100;
/// Below this C ‖x‖² the scores are so small that the ascent's intercepts would blur them, and L-BFGS is quick.
const ASCENT_STIFFNESS: f64 = 0.2;

/// With more units for each trial than these, principal axes over the trials cost less than a factor over the units.
const RIDGE_FACTOR_WIDTH: usize = 2;
const LDA_FACTOR_WIDTH: usize = 3;
/// Below this shrinkage a factor of the covariance may fail.
const LDA_FACTOR_SHRINKAGE: f64 = 1e-5;
/// With more test trials for each unit, forming the weights costs less than a sum for each test trial.
const HALVES_TESTS_PER_UNIT: f64 = 1.5;

/// The reference solver takes on what the fast ones could not finish, up to so many trials plus units. Its time grows
/// with the cube of that, and here reaches some seconds a fit.
const LAST_RESORT_SIZE: usize = 1500;

/// Whether Newton's method forms the inner products of all trials once, and not those inside the margin at each step.
/// That pays for more trials the more classes there are, up to a few hundred megabytes.
pub(crate) fn keeps_products(trials: &Trials<'_>, labellings: &Labellings) -> bool {
    let most = (2 * trials.units() * labellings.scores().isqrt()).clamp(2000, 8000);
    trials.count() <= most.max(2 * trials.units())
}

/// The routes to try, in order. `tests` is the number of trials to classify, if that is all that is wanted.
pub(crate) fn choose(
    model: Model,
    solver: Solver,
    trials: &Trials<'_>,
    labellings: &Labellings,
    tests: Option<usize>,
) -> Vec<Route> {
    use Route::*;
    if solver == Solver::Reference {
        return vec![Reference];
    }
    let (count, units, classes) = (trials.count(), trials.units(), labellings.class_count());
    // Labellings that are some of many must not take another route for being few.
    let at_least = |fewest: usize| labellings.is_among_many() || labellings.count() >= fewest;
    let many_problems = at_least(MANY_LABELLINGS) || labellings.scores() >= MANY_PROBLEMS;
    let guesses = |cost: f64, least_width: f64| {
        let spread = trials.spread();
        spread.varying_units >= GUESS_UNITS
            && spread.varying_units as f64 >= least_width * count as f64
            && (GUESS_STIFFNESS.recip()..GUESS_STIFFNESS).contains(&(cost * spread.squared_length))
    };
    let looks_up = classes == 2 && at_least(LOOK_UP_LABELLINGS);
    let last_resort = count + units <= LAST_RESORT_SIZE;

    let candidates = match model {
        Model::SquaredHinge { cost } => {
            let is_crowded = count <= CROWDED_TRIALS_PER_UNIT * units;
            let least_units = if is_crowded { GUESS_UNITS } else { PASSES_UNITS };
            let passes =
                units >= least_units && count as f64 > PASSES_TRIALS_PER_UNIT * units as f64;
            vec![
                (SharedPasses, many_problems && passes),
                (Guess, many_problems && !passes && guesses(cost, GUESS_WIDTH_SQUARED)),
                (RoughNewton, true),
                (Newton, true),
                (Reference, last_resort),
            ]
        }
        Model::Hinge { cost } => {
            let guesses = many_problems && guesses(cost, GUESS_WIDTH_PLAIN);
            vec![
                (Guess, guesses),
                (ActiveSet, guesses),
                (InteriorPoint, true),
                (ActiveSet, true),
                (Reference, last_resort),
            ]
        }
        Model::Logistic { cost } => {
            let is_large = classes >= ASCENT_CLASSES && units >= ASCENT_UNITS;
            vec![
                (SharedGradients, classes == 2 && at_least(MANY_LABELLINGS)),
                (DualAscent, is_large && cost * trials.spread().squared_length >= ASCENT_STIFFNESS),
                (Lbfgs, true),
                (Reference, last_resort),
            ]
        }
        Model::Ridge { .. } => {
            let few_tests =
                tests.is_some_and(|tests| tests as f64 <= HALVES_TESTS_PER_UNIT * units as f64);
            let is_wide = units > RIDGE_FACTOR_WIDTH * count;
            vec![
                (LookUp, looks_up),
                (
                    Halves,
                    looks_up && few_tests && labellings.are_halves() && trials.weigh_the_same(),
                ),
                (SharedFactor, !is_wide),
                (SharedAxes, is_wide),
            ]
        }
        Model::Lda { shrinkage } => {
            let factors = labellings.is_single()
                && units <= LDA_FACTOR_WIDTH * count
                && shrinkage.is_none_or(|shrinkage| shrinkage >= LDA_FACTOR_SHRINKAGE);
            vec![(Reference, factors), (LookUp, looks_up), (SharedAxes, !factors)]
        }
        Model::Centroid | Model::Correlation => vec![(LookUp, looks_up), (Means, true)],
    };
    candidates.into_iter().filter(|&(_, applies)| applies).map(|(route, _)| route).collect()
}
