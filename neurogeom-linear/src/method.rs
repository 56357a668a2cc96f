//! A classifier with its settings, ready to be fitted.

use faer::MatRef;

use crate::error::{Result, check_size};
use crate::loss::Hinge;
use crate::model::Model;
use crate::route::{self, Route, Solver};
use crate::rule::check_test;
use crate::stack::Stack;
use crate::{Classified, Fit, Labellings, Trials, closed_form, logistic, svm};

/// A linear classifier and its settings.
///
/// Below, x is a trial less the mean trial, y is ±1 for its class, and m = y (w·x + b) is its margin. A trial's cost
/// is C times its weight, rescaled so that all classes weigh the same. C may be from 1e-12 to 1e12, and smaller
/// values regularise more.
///
/// ```
/// use neurogeom_linear::{Labellings, Method, Trials, faer::mat};
///
/// let activity = mat![[-9.0], [0.0], [4.0], [5.0]];
/// let fits = Method::hinge(100.0).fit(&Trials::new(activity.as_ref())?, &Labellings::one(&[0, 0, 1, 1])?)?;
/// let boundary = -fits[0].intercepts()[0] / fits[0].weights()[(0, 0)];
/// assert!((boundary - 2.0).abs() < 1e-6); // halfway between the nearest trials
/// # Ok::<(), neurogeom_linear::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Method {
    pub(crate) model: Model,
    solver: Solver,
}

impl Method {
    /// The support vector machine that minimises ½(‖w‖² + b²) + Σ C max(0, 1 − m)², one class against the rest. This
    /// is scikit-learn's `LinearSVC` on centred trials.
    pub fn svm(cost: f64) -> Self {
        Self::of(Model::SquaredHinge { cost })
    }

    /// The support vector machine that minimises ½‖w‖² + Σ C max(0, 1 − m), one class against the rest (Cortes and
    /// Vapnik, 1995). Where a range of intercepts is optimal it takes the middle, as scikit-learn's `SVC` does.
    pub fn hinge(cost: f64) -> Self {
        Self::of(Model::Hinge { cost })
    }

    /// Logistic regression, which minimises ½‖w‖² + Σ C · −ln p(class | trial); softmax for more than two classes.
    pub fn logistic(cost: f64) -> Self {
        Self::of(Model::Logistic { cost })
    }

    /// Ridge regression, which minimises Σ (y − w·x − b)² + `penalty` ‖w‖², one class against the rest. With unequal
    /// classes it is the solution that equal ones would give for the same class means and within-class scatter.
    pub fn ridge(penalty: f64) -> Self {
        Self::of(Model::Ridge { penalty })
    }

    /// The linear discriminant with the covariance (1 − γ) S + γ (tr S / N) I, where S is the pooled covariance of N
    /// units. The `shrinkage` γ is above 0 and at most 1; without one it is Ledoit and Wolf's (2004) estimate.
    pub fn lda(shrinkage: Option<f64>) -> Self {
        Self::of(Model::Lda { shrinkage })
    }

    /// The class whose mean is nearest.
    pub fn centroid() -> Self {
        Self::of(Model::Centroid)
    }

    /// The class whose mean has the highest Pearson correlation with the trial, across two or more units.
    pub fn correlation() -> Self {
        Self::of(Model::Correlation)
    }

    fn of(model: Model) -> Self {
        Self { model, solver: Solver::Auto }
    }

    /// Sets the solver.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// The rule of each labelling.
    ///
    /// # Errors
    /// If a setting is out of range, the labellings are of another number of trials, or the trials are too
    /// ill-conditioned for the method.
    pub fn fit(&self, trials: &Trials<'_>, labellings: &Labellings) -> Result<Vec<Fit>> {
        let routes = self.routes(trials, labellings, None)?;
        self.solve(&routes, trials, labellings, None)?.into_fits(trials)
    }

    /// Fits each labelling, and classifies the rows of `test` with it. This is quicker than [`fit`](Self::fit) followed
    /// by [`Rule::classify`](crate::Rule::classify).
    ///
    /// # Errors
    /// As for those two.
    pub fn classify(
        &self,
        trials: &Trials<'_>,
        labellings: &Labellings,
        test: MatRef<'_, f64>,
    ) -> Result<Classified> {
        check_test(test, trials.units())?;
        let routes = self.routes(trials, labellings, Some(test.nrows()))?;
        if let Model::Ridge { penalty } = self.model
            && routes.contains(&Route::Halves)
        {
            return closed_form::classify_halves(penalty, &routes, trials, labellings, test);
        }
        self.solve(&routes, trials, labellings, Some(test))?.classify(trials, test)
    }

    /// What [`classify`](Self::classify) gives for each of the `methods`. For [`svm`](Self::svm) at rising costs it is
    /// quicker, since each fit starts from the one before.
    ///
    /// # Errors
    /// As for `classify`.
    pub fn classify_by_each(
        methods: &[Self],
        trials: &Trials<'_>,
        labellings: &Labellings,
        test: MatRef<'_, f64>,
    ) -> Result<Vec<Classified>> {
        let mut path = Vec::new();
        for method in methods {
            let Model::SquaredHinge { cost } = method.model else {
                return methods.iter().map(|own| own.classify(trials, labellings, test)).collect();
            };
            path.push((cost, method.routes(trials, labellings, None)?));
        }
        check_test(test, trials.units())?;
        let stacks = svm::fit(Hinge::Squared, &path, trials, labellings, Some(test))?;
        stacks.iter().map(|stack| stack.classify(trials, test)).collect()
    }

    pub(crate) fn routes(
        &self,
        trials: &Trials<'_>,
        labellings: &Labellings,
        tests: Option<usize>,
    ) -> Result<Vec<Route>> {
        self.model.check()?;
        check_size("labels, one per trial", trials.count(), labellings.trial_count())?;
        Ok(route::choose(self.model, self.solver, trials, labellings, tests))
    }

    pub(crate) fn solve(
        &self,
        routes: &[Route],
        trials: &Trials<'_>,
        labellings: &Labellings,
        test: Option<MatRef<'_, f64>>,
    ) -> Result<Stack> {
        let svm = |hinge, cost| {
            Ok(svm::fit(hinge, &[(cost, routes.to_vec())], trials, labellings, test)?.remove(0))
        };
        match self.model {
            Model::SquaredHinge { cost } => svm(Hinge::Squared, cost),
            Model::Hinge { cost } => svm(Hinge::Plain, cost),
            Model::Logistic { cost } => logistic::fit(cost, routes, trials, labellings),
            Model::Ridge { penalty } => closed_form::ridge(penalty, routes, trials, labellings),
            Model::Lda { shrinkage } => closed_form::lda(shrinkage, routes, trials, labellings),
            Model::Centroid => closed_form::centroid(routes, trials, labellings),
            Model::Correlation => closed_form::correlation(routes, trials, labellings),
        }
    }
}
