//! The linear decoders. Their solvers are those of `neurogeom-linear`.

use neurogeom_linear::{Method, Solver};

use super::{Batch, Classifier, Decoder, Predictions, TrainingSet};
use crate::{Matrix, Result};

/// A linear support vector machine, one class against the rest.
///
/// With margins m = y (w·x + b) on trials centred at their mean, it minimises
///
/// - by default ½(‖w‖² + b²) + C Σ max(0, 1 − m)², as scikit-learn's `LinearSVC` does;
/// - with [`hinge`](Self::hinge), ½‖w‖² + C Σ max(0, 1 − m), as `SVC` does. With a large C this is
///   the maximum-margin classifier of Bernardi et al.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, LinearSvm, TrainingSet};
///
/// let training = TrainingSet::new(&[[-9.0], [0.0], [4.0], [5.0]], &[0, 0, 1, 1])?;
/// let widest = LinearSvm::new().hinge(true).fit(&training)?;
/// assert_eq!(widest.predict(&[[1.9], [2.1]])?, [0, 1]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LinearSvm {
    cost: f64,
    hinge: bool,
    solver: Solver,
}

impl Default for LinearSvm {
    fn default() -> Self {
        Self { cost: 1.0, hinge: false, solver: Solver::Auto }
    }
}

impl LinearSvm {
    /// The squared hinge with C = 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets C, from 1e-12 to 1e12. Smaller values regularise more.
    #[must_use]
    pub fn cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// Sets whether to use the plain hinge loss with a free intercept.
    #[must_use]
    pub fn hinge(self, hinge: bool) -> Self {
        Self { hinge, ..self }
    }

    /// Sets the solver. [`Solver::Reference`] is a slow textbook method, for checking a result.
    #[must_use]
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    fn method(&self) -> Method {
        let method = if self.hinge { Method::hinge(self.cost) } else { Method::svm(self.cost) };
        method.solver(self.solver)
    }
}

/// Logistic regression with an L2 penalty; softmax regression for more than two classes.
///
/// Minimises ½‖w‖² + C Σ −ln p(class | trial), with the intercept free. This is scikit-learn's
/// `LogisticRegression` with balanced class weights.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, Logistic, TrainingSet};
///
/// let training = TrainingSet::new(&[[0.0], [1.0], [3.0], [4.0]], &[0, 0, 1, 1])?;
/// assert_eq!(Logistic::new().fit(&training)?.predict(&[[1.9], [2.1]])?, [0, 1]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Logistic {
    cost: f64,
    solver: Solver,
}

impl Default for Logistic {
    fn default() -> Self {
        Self { cost: 1.0, solver: Solver::Auto }
    }
}

impl Logistic {
    /// Logistic regression with C = 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets C, from 1e-12 to 1e12. Smaller values regularise more.
    #[must_use]
    pub fn cost(self, cost: f64) -> Self {
        Self { cost, ..self }
    }

    /// Sets the solver. [`Solver::Reference`] is a slow textbook method, for checking a result.
    #[must_use]
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    fn method(&self) -> Method {
        Method::logistic(self.cost).solver(self.solver)
    }
}

/// Ridge regression on targets of ±1, one class against the rest.
///
/// Minimises Σ (y − w·x − b)² + α‖w‖². With classes of equal size this is scikit-learn's
/// `RidgeClassifier`. With unequal ones it is the solution that equal sizes would give for the same
/// class means and within-class scatter, so the larger class has no advantage.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, Ridge, TrainingSet};
///
/// let fitted = Ridge::new().penalty(2.0).fit(&TrainingSet::new(&[[-1.0], [1.0]], &[0, 1])?)?;
/// assert!((fitted.weights().unwrap()[(0, 0)] - 0.5).abs() < 1e-12); // Σxy / (Σx² + α)
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ridge {
    alpha: f64,
    solver: Solver,
}

impl Default for Ridge {
    fn default() -> Self {
        Self { alpha: 1.0, solver: Solver::Auto }
    }
}

impl Ridge {
    /// Ridge with α = 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the penalty α, which must be positive.
    #[must_use]
    pub fn penalty(self, alpha: f64) -> Self {
        Self { alpha, ..self }
    }

    /// Sets the solver. [`Solver::Reference`] is a slow textbook method, for checking a result.
    #[must_use]
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    fn method(&self) -> Method {
        Method::ridge(self.alpha).solver(self.solver)
    }
}

/// Linear discriminant analysis with a shrunk covariance and equal priors.
///
/// With S the pooled within-class covariance of N units, it uses Σ = (1 − γ) S + γ (tr S / N) I
/// and scores class k as μₖᵀ Σ⁻¹ x − ½ μₖᵀ Σ⁻¹ μₖ. By default γ is Ledoit and Wolf's (2004) estimate.
/// Without any within-class variance, Σ is the identity.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, Lda, TrainingSet};
///
/// let training = TrainingSet::new(&[[0.0], [2.0], [5.0], [7.0]], &[0, 0, 1, 1])?;
/// assert_eq!(Lda::new().fit(&training)?.predict(&[[3.4], [3.6]])?, [0, 1]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Lda {
    shrinkage: Option<f64>,
    solver: Solver,
}

impl Lda {
    /// LDA with the shrinkage estimated from the training trials.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fixes the shrinkage γ, above 0 and at most 1.
    #[must_use]
    pub fn shrinkage(self, shrinkage: f64) -> Self {
        Self { shrinkage: Some(shrinkage), ..self }
    }

    /// Sets the solver. [`Solver::Reference`] is a slow textbook method, for checking a result.
    #[must_use]
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    fn method(&self) -> Method {
        Method::lda(self.shrinkage).solver(self.solver)
    }
}

/// Chooses the class whose mean is nearest in Euclidean distance.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, NearestCentroid, TrainingSet};
///
/// let training = TrainingSet::new(&[[0.0], [4.0], [10.0]], &[0, 1, 2])?;
/// assert_eq!(NearestCentroid::new().fit(&training)?.predict(&[[1.9], [7.1]])?, [0, 2]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct NearestCentroid;

impl NearestCentroid {
    /// The decoder; it has no options.
    pub fn new() -> Self {
        Self
    }

    fn method(&self) -> Method {
        Method::centroid()
    }
}

/// Chooses the class whose mean has the highest Pearson correlation with the trial, across units
/// (Meyers, 2013). It needs at least two units.
///
/// ```
/// use neurogeom_core::decoder::{Decoder, MaxCorrelation, TrainingSet};
///
/// let training = TrainingSet::new(&[[1.0, 2.0, 3.0], [30.0, 20.0, 10.0]], &[0, 1])?;
/// assert_eq!(MaxCorrelation::new().fit(&training)?.predict(&[[20.0, 21.0, 22.0]])?, [0]);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct MaxCorrelation;

impl MaxCorrelation {
    /// The decoder; it has no options.
    pub fn new() -> Self {
        Self
    }

    fn method(&self) -> Method {
        Method::correlation()
    }
}

/// Implements `Decoder` for types with a `method`. The field after a type is a penalty whose default is 1.
macro_rules! linear_decoders {
    ($($decoder:ty $(: $penalty:ident)?),*) => {$(
        impl Decoder for $decoder {
            fn fit(&self, training: &TrainingSet<'_>) -> Result<Classifier> {
                let labellings = training.labellings()?;
                let batch = Batch::new(training.activity(), training.weights(), &labellings);
                let fit = self.method().fit(&batch.trials()?, &labellings)?.remove(0);
                Ok(Classifier::linear(&fit.weights(), fit.intercepts())?.with_convergence(fit.converged()))
            }

            fn predict_each(&self, batch: &Batch<'_>, test: &Matrix) -> Result<Predictions> {
                Ok(self.method().classify(&batch.trials()?, batch.labellings, test.as_faer())?.into())
            }

            fn linear_method(&self) -> Option<Method> {
                Some(self.method())
            }

            $(fn has_default_penalty(&self) -> bool {
                self.$penalty == 1.0
            })?
        }
    )*};
}

linear_decoders!(LinearSvm: cost, Logistic: cost, Ridge: alpha, Lda, NearestCentroid, MaxCorrelation);
