//! Targeted dimensionality reduction (Mante et al., 2013).

use faer::{Mat, MatRef};
use itertools::Itertools;
use neurogeom_core::axes::orthonormalize;
use neurogeom_core::{Conditions, Error, Matrix, Population, Result, ToMatrix};

use crate::algebra::{centred, eigen, principal_axes, to_matrix};
use crate::means::Trials;

/// For each condition, 1 and then each variable: ±1 for two values, and otherwise its number over its largest
/// magnitude.
pub(crate) fn regressors(conditions: &Conditions) -> Result<Mat<f64>> {
    let mut regressors = Mat::ones(conditions.count(), 1 + conditions.variables().len());
    for (index, name) in conditions.variables().enumerate() {
        let values =
            conditions.as_slice().iter().filter_map(|condition| condition.get(name)).collect_vec();
        let levels = values.iter().sorted().dedup().collect_vec();
        let numbers: Vec<f64> =
            match (&levels[..], values.iter().map(|value| value.as_number()).collect()) {
                ([first, _], _) => {
                    values.iter().map(|value| if value == *first { -1.0 } else { 1.0 }).collect()
                }
                ([_, _, ..], Some(numbers)) => numbers,
                _ => {
                    let problem = format!(
                        "`{name}` has {} value(s), but a regressor needs two, or numbers",
                        levels.len()
                    );
                    return Err(Error::InvalidData(problem));
                }
            };
        let largest = numbers.iter().fold(0.0, |largest: f64, number| largest.max(number.abs()));
        for (condition, number) in numbers.into_iter().enumerate() {
            regressors[(condition, 1 + index)] = number / largest;
        }
    }
    Ok(regressors)
}

/// For each variable, bins × units. Where a session's variables do not vary apart, it gives the least coefficients that
/// fit.
pub(crate) fn regress(
    population: &Population,
    trials: &Trials,
    regressors: MatRef<'_, f64>,
) -> Result<Vec<Mat<f64>>> {
    let variables = regressors.ncols() - 1;
    let mut all = vec![Mat::zeros(population.bin_count(), population.unit_count()); variables];
    let mut first = 0;
    for (session, own) in population.sessions().iter().zip(&trials.0) {
        let design = centred(Mat::from_fn(own.len(), variables, |row, term| {
            regressors[(own[row].1, 1 + term)]
        }));
        let (values, vectors) = eigen((design.transpose() * &design).as_ref())?;
        let scaled = Mat::from_fn(variables, values.len(), |term, axis| {
            vectors[(term, axis)] / values[axis]
        });
        let solver = scaled * vectors.transpose() * design.transpose();
        // With a column for every trial, the activity need not be gathered.
        let mut wide = Mat::<f64>::zeros(variables, session.trial_count());
        for (row, &(trial, _)) in own.iter().enumerate() {
            wide.as_mut().col_mut(trial).copy_from(solver.col(row));
        }
        for (bin, activity) in session.bins().iter().enumerate() {
            let slopes = &wide * activity.as_faer();
            for (variable, own) in all.iter_mut().enumerate() {
                own.as_mut()
                    .row_mut(bin)
                    .subcols_mut(first, slopes.ncols())
                    .copy_from(slopes.row(variable));
            }
        }
        first += session.unit_count();
    }
    Ok(all)
}

/// For each of the trial `variables`, the coefficients of each bin and unit in a regression on all of them. A variable
/// of two values counts as −1 and +1, and any other number is divided by its largest magnitude.
///
/// # Errors
/// If a variable is unknown, has missing values, or has more than two values that are not numbers.
pub fn coefficients(
    population: &Population,
    variables: impl IntoIterator<Item = impl AsRef<str>>,
) -> Result<Vec<Matrix>> {
    let conditions = Conditions::new(population, variables)?;
    let all = regress(population, &Trials::all(&conditions), regressors(&conditions)?.as_ref())?;
    all.iter().map(|own| to_matrix(own.as_ref())).collect()
}

/// The result of [`targeted_axes`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TargetedAxes {
    /// An orthonormal row for each variable.
    pub axes: Matrix,
    /// The bin in which each variable's denoised coefficients are longest, and that length.
    pub peaks: Vec<(usize, f64)>,
}

/// An axis for each variable, from its [`coefficients`] (Mante et al., 2013).
///
/// The coefficients are denoised by keeping their part in so many principal `components` of the `means`, which have a
/// row for each condition and bin and are z-scored here. A variable's axis is that of the bin where they are longest.
/// Each is then made orthogonal to the earlier ones, so their order matters.
///
/// ```
/// use neurogeom_latent::neurogeom_core::Matrix;
///
/// let coefficients = [Matrix::new(2, 2, [1.0, 0.0, 3.0, 4.0])?];
/// let found = neurogeom_latent::targeted_axes(&coefficients, &[[0.0, 1.0], [1.0, 0.0], [3.0, 3.0]], 2)?;
/// assert_eq!(found.peaks[0].0, 1);
/// assert!((found.axes[(0, 1)] - 0.8).abs() < 1e-12);
/// # Ok::<(), neurogeom_latent::Error>(())
/// ```
///
/// # Errors
/// If the units differ in number, or a variable's axis lies among the earlier ones.
pub fn targeted_axes(
    coefficients: &[Matrix],
    means: &(impl ToMatrix + ?Sized),
    components: usize,
) -> Result<TargetedAxes> {
    let means = means.to_matrix()?;
    if coefficients.iter().any(|own| own.ncols() != means.ncols()) {
        return Err(Error::InvalidData(
            "the coefficients and the means differ in their number of units".into(),
        ));
    }
    denoised(coefficients.iter().map(Matrix::as_faer), means.as_faer().to_owned(), components)
}

pub(crate) fn denoised<'a>(
    coefficients: impl Iterator<Item = MatRef<'a, f64>>,
    means: Mat<f64>,
    components: usize,
) -> Result<TargetedAxes> {
    let mut scaled = centred(means);
    for mut unit in scaled.col_iter_mut() {
        let length = unit.as_ref().norm_l2();
        unit *= if length > 0.0 { length.recip() } else { 0.0 };
    }
    let (_, basis) = principal_axes(scaled.as_ref(), components)?;
    let mut vectors = Vec::new();
    let mut peaks = Vec::new();
    for own in coefficients {
        let kept = own * &basis;
        let lengths = kept.row_iter().map(|bin| bin.norm_l2()).collect_vec();
        let peak = lengths.iter().position_max_by(|a, b| a.total_cmp(b)).unwrap_or(0);
        vectors.push((kept.row(peak) * basis.transpose()).iter().copied().collect_vec());
        peaks.push((peak, lengths[peak]));
    }
    let axes = orthonormalize(&vectors).map_err(|_| {
        Error::InvalidData(
            "the variables' axes are not independent; the means have too few dimensions, or a \
         variable follows from the others"
                .into(),
        )
    })?;
    Ok(TargetedAxes { axes, peaks })
}
