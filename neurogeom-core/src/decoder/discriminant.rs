//! Least-squares decoders.
//!
//! Each inverts a matrix that differs from the trials' total scatter only by a term in the class
//! means. The scatter is factored once, and each labelling then costs a classes × classes solve
//! (the Woodbury identity).

use nalgebra::DMatrix;

use super::basis::{Basis, ClassMeans};
use super::linear::{Rules, linear_decoder};
use super::{Batch, Predictions};
use crate::Matrix;
use crate::error::{Error, Result, check_positive};
use crate::numerics::{Cholesky, LedoitWolf, axpy, dot, gram, product, subtract_row, vectorised};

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
}

impl Default for Ridge {
    fn default() -> Self {
        Self { alpha: 1.0 }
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
        Self { alpha }
    }

    /// With two classes of equal weight the boundary passes through the mean, and a test trial's side is that of its
    /// summed inner products with one class. No weights need be formed.
    fn predict_halves(&self, batch: &Batch<'_>, test: &Matrix) -> Result<Option<Predictions>> {
        let even = batch.labelings.are_halves()
            && batch.weights.iter().all(|&weight| weight == batch.weights[0]);
        let worthwhile = even && 2 * test.nrows() <= 3 * test.ncols();
        let Some(subsets) = worthwhile.then(|| batch.labelings.subsets()).flatten() else {
            return Ok(None);
        };
        check_positive("the ridge penalty", self.alpha)?;
        let (basis, diagonal) = Basis::regularised(batch, self.alpha)?;
        let mut test = basis.coordinates(test);
        for row in test.rows_mut() {
            for (value, scatter) in row.iter_mut().zip(&diagonal) {
                *value /= scatter;
            }
        }
        let centred = subtract_row(batch.activity, basis.centre());
        let overlaps = product(centred.as_faer(), basis.unit_weights(test).as_faer().transpose());
        let classes = subsets.signs(&overlaps);
        Ok(Some(Predictions { classes, ..Predictions::default() }))
    }

    fn fit_rules(&self, batch: &Batch<'_>) -> Result<Rules> {
        check_positive("the ridge penalty", self.alpha)?;
        let (basis, diagonal) = Basis::regularised(batch, self.alpha)?;
        let inverse: Vec<f64> = diagonal.iter().map(|value| value.recip()).collect();
        let trials = batch.activity.nrows() as f64;
        let classes = batch.labelings.classes();
        let share = trials / classes as f64;
        let mut rules = Rules::new(basis.clone(), batch);
        let mut direction = vec![0.0; inverse.len()];
        ClassMeans::for_each_in(&basis, batch, |fit| {
            if classes == 2 {
                let update = trials / 4.0 - fit.sizes[0] * fit.sizes[1] / trials;
                let intercept = solve_pair(fit, &inverse, update, share, &mut direction);
                rules.push(&direction, intercept);
                return Ok(());
            }
            let update = DMatrix::from_fn(classes, classes, |a, b| {
                f64::from(a == b) * (share - fit.sizes[a]) - share / classes as f64
            });
            let solved = solve_classes(fit, &inverse, &update)?;
            let mean_solved = mean_row(&solved);
            let mean = mean_row(&fit.means);
            for row in solved.rows() {
                let weights =
                    row.iter().zip(&mean_solved).map(|(own, all)| 2.0 * share * (own - all));
                let weights: Vec<f64> = weights.collect();
                rules.push(&weights, 2.0 / classes as f64 - 1.0 - dot(&weights, &mean));
            }
            Ok(())
        })?;
        Ok(rules)
    }
}

linear_decoder!(Ridge, penalty: alpha, shortcut: predict_halves);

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
}

impl Lda {
    /// LDA with the shrinkage estimated from the training trials.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fixes the shrinkage γ, above 0 and at most 1.
    #[must_use]
    pub fn shrinkage(self, shrinkage: f64) -> Self {
        Self { shrinkage: Some(shrinkage) }
    }

    fn fit_rules(&self, batch: &Batch<'_>) -> Result<Rules> {
        if let Some(bad) = self.shrinkage.filter(|&gamma| !(gamma > 0.0 && gamma <= 1.0)) {
            return Err(Error::option("the shrinkage", bad, "above 0 and at most 1"));
        }
        if let Some(rules) = self.fit_alone(batch) {
            return Ok(rules);
        }
        let (basis, scatter) = Basis::principal(batch)?;
        let coordinates = basis.coordinates(batch.activity);
        let trials = coordinates.nrows() as f64;
        let units = batch.activity.ncols() as f64;
        let total: f64 = scatter.iter().sum();
        let lengths: Vec<f64> = coordinates.rows().map(|row| dot(row, row)).collect();
        let mut rules = Rules::new(basis, batch);
        let mut direction = vec![0.0; scatter.len()];
        ClassMeans::for_each(batch, &coordinates, |labels, fit| {
            let between: f64 =
                fit.means.rows().zip(&fit.sizes).map(|(m, size)| size * dot(m, m)).sum();
            let within = total - between;
            let (gamma, target) = if within <= 1e-12 * total {
                (1.0, trials)
            } else {
                let estimate = || {
                    let (fourth_moment, samples) =
                        fourth_moment(batch, &coordinates, &lengths, labels, fit);
                    let squared_norm = within_norm_squared(&scatter, fit) / (trials * trials);
                    LedoitWolf {
                        samples,
                        units,
                        trace: within / trials,
                        squared_norm,
                        fourth_moment,
                    }
                };
                (self.shrinkage.unwrap_or_else(|| estimate().shrinkage()), within / units)
            };
            let invert = |value: &f64| ((1.0 - gamma) * value + gamma * target).recip();
            let inverse: Vec<f64> = scatter.iter().map(invert).collect();
            if let [first, second] = fit.sizes[..] {
                let update = (gamma - 1.0) * first * second / trials;
                let intercept = solve_pair(fit, &inverse, update, trials, &mut direction);
                rules.push(&direction, intercept);
                return Ok(());
            }
            let update = DMatrix::from_diagonal(&fit.sizes.clone().into()) * (gamma - 1.0);
            let solved = solve_classes(fit, &inverse, &update)?;
            for (row, mean) in solved.rows().zip(fit.means.rows()) {
                let weights: Vec<f64> = row.iter().map(|value| trials * value).collect();
                rules.push(&weights, -0.5 * dot(&weights, mean));
            }
            Ok(())
        })?;
        Ok(rules)
    }

    /// For one labelling, a Cholesky factor of Σ itself costs far less than principal axes. Gives `None` for several
    /// labellings, for very many units, and where Σ is nearly singular.
    fn fit_alone(&self, batch: &Batch<'_>) -> Option<Rules> {
        let trials = batch.activity.nrows();
        let units = batch.activity.ncols();
        if !batch.labelings.is_single() || units > 3 * trials {
            return None;
        }
        let basis = Basis::centred(batch);
        let centred = basis.coordinates(batch.activity);
        let labels = batch.labelings.iter().next()?;
        let means = ClassMeans::of_one(batch, &centred).ok()?;
        let mut residuals = centred;
        let mut fourth_moment = 0.0;
        for (trial, residual) in residuals.rows_mut().enumerate() {
            axpy(residual, -1.0, means.row(labels[trial]));
            let share = batch.weights[trial] / trials as f64;
            fourth_moment += share * dot(residual, residual).powi(2);
            let root = share.sqrt();
            for value in residual.iter_mut() {
                *value *= root;
            }
        }

        let mut covariance = gram(residuals.as_faer().transpose());
        let variances: Vec<f64> = (0..units).map(|unit| covariance[(unit, unit)]).collect();
        let trace: f64 = variances.iter().sum();
        let estimate = LedoitWolf {
            samples: (trials as f64).powi(2) / dot(batch.weights, batch.weights),
            units: units as f64,
            trace,
            squared_norm: 2.0 * covariance.squared_norm_l2() - dot(&variances, &variances),
            fourth_moment,
        };
        let gamma = self.shrinkage.unwrap_or_else(|| estimate.shrinkage());
        if gamma < 1e-5 || trace <= 1e-9 * dot(means.as_slice(), means.as_slice()) {
            return None;
        }
        covariance *= faer::Scale(1.0 - gamma);
        for unit in 0..units {
            covariance[(unit, unit)] += gamma * trace / units as f64;
        }
        let factor = Cholesky::new(covariance).ok()?;

        let mut weights = means.clone();
        let mut intercepts = Vec::new();
        for (row, mean) in weights.rows_mut().zip(means.rows()) {
            factor.solve(row);
            intercepts.push(-0.5 * dot(row, mean));
        }
        let mut rules = Rules::new(basis, batch);
        rules.push_per_class(&weights, &intercepts);
        Some(rules)
    }
}

linear_decoder!(Lda);

/// Sets `direction` to `gain` (A + `update` δδᵀ)⁻¹ δ, for the diagonal A and the difference δ of two
/// class means. Returns the intercept that puts the boundary halfway between them.
fn solve_pair(
    fit: &ClassMeans,
    inverse: &[f64],
    update: f64,
    gain: f64,
    direction: &mut [f64],
) -> f64 {
    let first = fit.means.row(0);
    let second = fit.means.row(1);
    vectorised(
        #[inline(always)]
        || {
            for (((out, a), b), inverse) in direction.iter_mut().zip(first).zip(second).zip(inverse)
            {
                *out = (b - a) * inverse;
            }
            let at_first = dot(direction, first);
            let at_second = dot(direction, second);
            // The exact denominator is positive; rounding must not flip the rule.
            let scale = gain / (1.0 + update * (at_second - at_first)).max(f64::EPSILON);
            for value in direction.iter_mut() {
                *value *= scale;
            }
            -scale * (at_first + at_second) / 2.0
        },
    )
}

/// (A + Mᵀ E M)⁻¹ applied to each class mean, for the diagonal A, the means M and `update` E.
fn solve_classes(fit: &ClassMeans, inverse: &[f64], update: &DMatrix<f64>) -> Result<Matrix> {
    let classes = fit.sizes.len();
    let scaled =
        Matrix::build(classes, inverse.len(), |k, axis| fit.means[(k, axis)] * inverse[axis]);
    let overlaps = product(scaled.as_faer(), fit.means.as_faer().transpose()).to_nalgebra();
    let mixing =
        (DMatrix::identity(classes, classes) + overlaps * update).try_inverse().ok_or_else(
            || Error::Numerical("the class covariance is singular; regularise more".into()),
        )?;
    let mixing = faer::MatRef::from_column_major_slice(mixing.as_slice(), classes, classes);
    Ok(product(mixing, scaled.as_faer()))
}

fn mean_row(rows: &Matrix) -> Vec<f64> {
    let mut mean = vec![0.0; rows.ncols()];
    for row in rows.rows() {
        axpy(&mut mean, (rows.nrows() as f64).recip(), row);
    }
    mean
}

/// The sum of squared entries of the within-class scatter, diag(`scatter`) − Σ nₖ mₖ mₖᵀ.
fn within_norm_squared(scatter: &[f64], fit: &ClassMeans) -> f64 {
    let classes = || fit.means.rows().zip(&fit.sizes);
    let mut sum = dot(scatter, scatter);
    for (mean, size) in classes() {
        sum -= 2.0 * size * mean.iter().zip(scatter).map(|(m, s)| m * m * s).sum::<f64>();
        sum += classes().map(|(other, its)| size * its * dot(mean, other).powi(2)).sum::<f64>();
    }
    sum
}

/// The weighted mean of |trial − its class mean|⁴, and the effective number of trials.
fn fourth_moment(
    batch: &Batch<'_>,
    coordinates: &Matrix,
    lengths: &[f64],
    labels: &[usize],
    fit: &ClassMeans,
) -> (f64, f64) {
    let mean_lengths: Vec<f64> = fit.means.rows().map(|mean| dot(mean, mean)).collect();
    let sum = vectorised(
        #[inline(always)]
        || {
            let mut sum = 0.0;
            for (trial, &class) in labels.iter().enumerate() {
                let overlap = dot(coordinates.row(trial), fit.means.row(class));
                let squared = lengths[trial] - 2.0 * overlap + mean_lengths[class];
                sum += batch.weights[trial] * squared * squared;
            }
            sum
        },
    );
    let trials = labels.len() as f64;
    (sum / trials, trials * trials / dot(batch.weights, batch.weights))
}
