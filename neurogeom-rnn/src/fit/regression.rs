//! What least squares can do: the model without recurrence, and a first guess at the network.
//!
//! From x = 0 the states are x = m nᵀ F[tanh x] / N + W F[u] + b F[1], where F filters by τ. With the recorded states
//! put in on the right, that is a reduced-rank regression.

use itertools::Itertools;
use neurogeom_core::Matrix;
use neurogeom_core::decompositions::{thin_r, thin_svd};
use neurogeom_core::faer::{Mat, MatRef};

use super::means::{Target, rows_of};
use crate::error::{Result, invalid};
use crate::{Network, Nonlinearity, Tanh, Weights};

/// Penalties on n, as shares of the filtered rates' mean sum of squares. A network that runs by itself strays from the
/// recorded states, so on noisy means a large one is best. The last leaves next to no recurrence.
const RIDGES: [f64; 4] = [1e-4, 1e-2, 1.0, 1e4];

pub(super) struct Inputs {
    /// F of each channel and then of 1, with a row for each condition and then each step.
    filtered: Mat<f64>,
    pub(super) steps: usize,
    pub(super) bins: usize,
    /// dt/τ.
    pub(super) rate: f64,
}

impl Inputs {
    pub(super) fn new(inputs: &[Matrix], bins: usize, rate: f64) -> Self {
        let (steps, channels) = (inputs[0].nrows(), inputs[0].ncols());
        let raw = Mat::from_fn(inputs.len() * steps, channels + 1, |row, channel| {
            inputs[row / steps].row(row % steps).get(channel).copied().unwrap_or(1.0)
        });
        Self { filtered: filter(raw, steps, rate), steps, bins, rate }
    }

    pub(super) fn filtered_at(&self, condition: usize, step: usize) -> Vec<f64> {
        self.filtered.row(condition * self.steps + step).iter().copied().collect()
    }

    /// Of all steps' rows, those of the time bins.
    fn scored(&self, all: &Mat<f64>) -> Mat<f64> {
        let lead = self.steps - self.bins;
        let rows = (0..all.nrows()).filter(|row| row % self.steps >= lead).collect_vec();
        Mat::from_fn(rows.len(), all.ncols(), |row, column| all[(rows[row], column)])
    }

    /// What the model without recurrence predicts for all conditions, once it is `fitted` to some.
    pub(super) fn baseline(
        &self,
        values: &Mat<f64>,
        fitted: &[usize],
        centre: bool,
    ) -> Result<Mat<f64>> {
        let mut design = self.scored(&self.filtered);
        let conditions = design.nrows() / self.bins;
        if centre {
            let raw = design.clone();
            let mean = |bin: usize, column: usize| {
                (0..conditions)
                    .map(|own| raw[(own * self.bins + bin, column)] - raw[(bin, column)])
                    .sum::<f64>()
                    / conditions as f64
            };
            // Measured from the first condition, a channel that all share is 0 even in rounding.
            design = Mat::from_fn(raw.nrows(), raw.ncols(), |row, column| {
                raw[(row, column)] - raw[(row % self.bins, column)] - mean(row % self.bins, column)
            });
        }
        let [own, wanted] = [&design, values].map(|all| rows_of(all, fitted, self.bins));
        Ok(design * least_squares(own.as_ref(), wanted.as_ref())?)
    }

    /// Whether the inputs as they are fit centred `values` about as well as they do once centred too.
    pub(super) fn span_their_means(&self, values: &Mat<f64>) -> Result<bool> {
        let all = Vec::from_iter(0..values.nrows() / self.bins);
        let error = |centre: bool| {
            Ok::<_, crate::Error>((values - self.baseline(values, &all, centre)?).squared_norm_l2())
        };
        Ok(error(false)? - error(true)? < 0.01 * values.squared_norm_l2())
    }
}

/// Each condition's `steps` rows, as a leaky unit that starts at 0 follows them.
fn filter(mut rows: Mat<f64>, steps: usize, rate: f64) -> Mat<f64> {
    for column in 0..rows.ncols() {
        for trial in rows.col_as_slice_mut(column).chunks_mut(steps) {
            let mut state = 0.0;
            for value in trial {
                state += rate * (*value - state);
                *value = state;
            }
        }
    }
    rows
}

/// The shortest solution, with each column of the design taken at unit length.
fn least_squares(design: MatRef<'_, f64>, values: MatRef<'_, f64>) -> Result<Mat<f64>> {
    let lengths =
        design.col_iter().map(|column| column.norm_l2().max(f64::MIN_POSITIVE)).collect_vec();
    let scaled = Mat::from_fn(design.nrows(), design.ncols(), |row, column| {
        design[(row, column)] / lengths[column]
    });
    let svd =
        thin_svd(scaled.as_ref()).ok_or_else(|| invalid("an input", "too large", "finite"))?;
    let sizes = svd.S().column_vector();
    let inverse = Mat::from_fn(design.ncols(), sizes.nrows(), |column, axis| {
        if sizes[axis] > 1e-9 {
            svd.V()[(column, axis)] / sizes[axis] / lengths[column]
        } else {
            0.0
        }
    });
    Ok(inverse * (svd.U().transpose() * values))
}

/// F[tanh x] in the scored steps, for the recorded `values`. Before the first bin, `plain` stands in for them.
fn filtered_rates(inputs: &Inputs, values: &Mat<f64>, plain: &Mat<f64>) -> Mat<f64> {
    let Inputs { steps, bins, rate, .. } = *inputs;
    let mut filtered = Mat::zeros(values.nrows(), values.ncols());
    let mut states = Vec::new();
    let mut rates = vec![0.0; plain.nrows()];
    for unit in 0..values.ncols() {
        states.clear();
        for (early, late) in
            plain.col_as_slice(unit).chunks(steps).zip(values.col_as_slice(unit).chunks(bins))
        {
            states.extend(early[..steps - bins].iter().chain(late).map(|&state| state as f32));
        }
        Tanh.rates(&states, &mut rates);
        for (trial, scored) in
            rates.chunks(steps).zip(filtered.col_as_slice_mut(unit).chunks_mut(bins))
        {
            // A step is driven by the rates of the one before it.
            let mut sum = 0.0;
            for (step, &earlier) in (1..steps).zip(trial) {
                sum += rate * (f64::from(earlier) - sum);
                if let Some(bin) = (step + bins).checked_sub(steps) {
                    scored[bin] = sum;
                }
            }
        }
    }
    filtered
}

/// The `blank` network with the weights of the regression, for each of [`RIDGES`]. Each n lies among the target's
/// principal axes.
pub(super) fn first_guesses(
    blank: &Network,
    inputs: &Inputs,
    target: &Target,
    fitted: &[usize],
) -> Result<Vec<Network>> {
    let values = rows_of(&target.values, fitted, inputs.bins);
    let all_steps = rows_of(&inputs.filtered, fitted, inputs.steps);
    let design = inputs.scored(&all_steps);
    let direct = least_squares(design.as_ref(), values.as_ref())?;
    let rates = filtered_rates(inputs, &values, &(&all_steps * &direct));

    let width = target.axes.ncols();
    let mut features = Mat::zeros(rates.nrows(), blank.areas().count() * width);
    for (area, (_, units)) in blank.areas().enumerate() {
        let along =
            rates.subcols(units.start, units.len()) * target.axes.subrows(units.start, units.len());
        features.as_mut().subcols_mut(area * width, width).copy_from(along);
    }
    let mean_size = features.squared_norm_l2() / features.ncols() as f64;
    let explained = least_squares(design.as_ref(), features.as_ref())?;
    let features = features - &design * &explained;
    let products = features.transpose() * &features;
    let with_values = features.transpose() * &values;
    let regression = Regression { axes: &target.axes, direct, features, explained };

    let mut guesses = Vec::new();
    for ridge in RIDGES {
        let penalty = ridge * mean_size * Mat::<f64>::identity(products.nrows(), products.nrows());
        let slopes = least_squares((&products + penalty).as_ref(), with_values.as_ref())?;
        guesses.push(regression.network(blank, &slopes)?);
    }
    Ok(guesses)
}

/// What the guesses share. The *features* are each area's filtered rates along the axes.
struct Regression<'a> {
    axes: &'a Mat<f64>,
    /// The filtered inputs' weights on the states, without recurrence.
    direct: Mat<f64>,
    /// What the filtered inputs leave of the features, and their weights on them.
    features: Mat<f64>,
    explained: Mat<f64>,
}

impl Regression<'_> {
    /// Reduces the `slopes` of the states on the features to each projection's rank.
    fn network(&self, blank: &Network, slopes: &Mat<f64>) -> Result<Network> {
        let areas = blank.areas().map(|(_, units)| units).collect_vec();
        let width = self.axes.ncols();
        let mut m = Mat::<f64>::zeros(slopes.ncols(), blank.rank());
        let mut n = m.clone();
        let mut on_features = Mat::<f64>::zeros(slopes.nrows(), blank.rank());
        let pairs = areas.iter().enumerate().cartesian_product(&areas);
        for (projection, ((source, from), to)) in blank.projections().into_iter().zip(pairs) {
            let own = slopes.submatrix(source * width, to.start, width, to.len());
            let drive = thin_r(self.features.subcols(source * width, width)) * own;
            let svd =
                thin_svd(drive.as_ref()).ok_or_else(|| invalid("a mean", "too large", "finite"))?;
            let root = (to.len() as f64).sqrt();
            for (latent, direction) in projection.latents.zip(svd.V().col_iter()) {
                let mixture = own * direction / root;
                let reading = self.axes.subrows(from.start, from.len()) * &mixture;
                on_features.col_mut(latent).subrows_mut(source * width, width).copy_from(mixture);
                m.col_mut(latent).subrows_mut(to.start, to.len()).copy_from(direction * root);
                n.col_mut(latent)
                    .subrows_mut(from.start, from.len())
                    .copy_from(reading * from.len() as f64);
            }
        }
        // The inputs need not give what they already give through the recurrence.
        let direct = &self.direct - &self.explained * on_features * m.transpose();
        let (of_inputs, bias) = direct.transpose().split_at_col(blank.input_count());
        let mut network = blank.clone();
        for (group, weights) in [
            (Weights::M, m.as_ref()),
            (Weights::N, n.as_ref()),
            (Weights::Input, of_inputs),
            (Weights::Bias, bias),
            (Weights::Output, self.axes.subcols(0, 1)),
        ] {
            let entry = |row, column| weights[(row, column)];
            network = network
                .with_weights(group, &Matrix::from_fn(weights.nrows(), weights.ncols(), entry)?)?;
        }
        Ok(network)
    }
}
