//! What least squares can do: the model without recurrence, and a first guess at the network.
//!
//! From x = 0 the states are x = m nᵀ F[tanh x] / N + W F[u] + b F[1], where F filters by τ. With the recorded states
//! put in on the right, that is a reduced-rank regression.

use itertools::Itertools;
use neurogeom_core::Matrix;
use neurogeom_core::faer::{Mat, MatRef};

use super::means::{Target, rows_of};
use crate::error::{Result, invalid};
use crate::{Network, Weights};

/// Penalties on n, as shares of the filtered rates' mean sum of squares. A network that runs by itself strays from the
/// recorded states, so on noisy means a large one is best. The last leaves next to no recurrence.
pub(super) const RIDGES: [f64; 4] = [1e-4, 1e-2, 1.0, 1e4];

pub(super) struct Inputs {
    /// F of each channel and then of 1, with a row for each condition and then each step.
    filtered: Mat<f64>,
    steps: usize,
    bins: usize,
    /// dt/τ.
    rate: f64,
}

impl Inputs {
    pub(super) fn new(inputs: &[Matrix], bins: usize, rate: f64) -> Self {
        let (steps, channels) = (inputs[0].nrows(), inputs[0].ncols());
        let raw = Mat::from_fn(inputs.len() * steps, channels + 1, |row, channel| {
            inputs[row / steps].row(row % steps).get(channel).copied().unwrap_or(1.0)
        });
        Self { filtered: filter(raw, steps, rate), steps, bins, rate }
    }

    /// Of all steps' rows, those of the time bins.
    fn scored(&self, all: &Mat<f64>) -> Mat<f64> {
        let lead = self.steps - self.bins;
        Mat::from_fn(all.nrows() / self.steps * self.bins, all.ncols(), |row, column| {
            all[(row / self.bins * self.steps + lead + row % self.bins, column)]
        })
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
    let svd = scaled.thin_svd().map_err(|_| invalid("an input", "too large", "finite"))?;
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

/// The `blank` network with the weights of the regression. Each n lies among the target's principal axes.
pub(super) fn first_guess(
    blank: Network,
    inputs: &Inputs,
    target: &Target,
    fitted: &[usize],
    ridge: f64,
) -> Result<Network> {
    let Inputs { steps, bins, rate, .. } = *inputs;
    let values = rows_of(&target.values, fitted, bins);
    let all_steps = rows_of(&inputs.filtered, fitted, steps);
    let design = inputs.scored(&all_steps);
    let unexplained = |own: &Mat<f64>| {
        Ok::<_, crate::Error>(own - &design * least_squares(design.as_ref(), own.as_ref())?)
    };

    // Before the first bin, the model without recurrence stands in for the recording.
    let plain = &all_steps * least_squares(design.as_ref(), values.as_ref())?;
    let earlier_rates = Mat::from_fn(plain.nrows(), plain.ncols(), |row, unit| {
        match (row % steps).checked_sub(1) {
            None => 0.0,
            Some(step) if step + bins < steps => plain[(row - 1, unit)].tanh(),
            Some(step) => values[(row / steps * bins + step + bins - steps, unit)].tanh(),
        }
    });
    let rates = inputs.scored(&filter(earlier_rates, steps, rate));

    let areas = blank.areas().map(|(_, units)| units).collect_vec();
    let width = target.axes.ncols();
    let mut features = Mat::zeros(rates.nrows(), areas.len() * width);
    for (area, units) in areas.iter().enumerate() {
        let along =
            rates.subcols(units.start, units.len()) * target.axes.subrows(units.start, units.len());
        features.as_mut().subcols_mut(area * width, width).copy_from(along);
    }
    let penalty = ridge * features.squared_norm_l2() / features.ncols() as f64;
    let features = unexplained(&features)?;
    let products = features.transpose() * &features
        + penalty * Mat::<f64>::identity(features.ncols(), features.ncols());
    let slopes = least_squares(products.as_ref(), (features.transpose() * &values).as_ref())?;

    let mut m = Mat::<f64>::zeros(values.ncols(), blank.rank());
    let mut n = m.clone();
    let mut recurrent = Mat::<f64>::zeros(values.nrows(), values.ncols());
    let pairs = areas.iter().enumerate().cartesian_product(&areas);
    for (projection, ((source, from), to)) in blank.projections().into_iter().zip(pairs) {
        let own = slopes.submatrix(source * width, to.start, width, to.len());
        let drive = features.subcols(source * width, width).qr().thin_R() * own;
        let svd = drive.thin_svd().map_err(|_| invalid("a mean", "too large", "finite"))?;
        let root = (to.len() as f64).sqrt();
        for (latent, direction) in projection.latents.zip(svd.V().col_iter()) {
            let reading = target.axes.subrows(from.start, from.len()) * (own * direction) / root;
            let driven = direction * root;
            let mut block = recurrent.as_mut().subcols_mut(to.start, to.len());
            block += (rates.subcols(from.start, from.len()) * &reading).as_mat()
                * driven.transpose().as_mat();
            m.col_mut(latent).subrows_mut(to.start, to.len()).copy_from(driven);
            n.col_mut(latent)
                .subrows_mut(from.start, from.len())
                .copy_from(reading * from.len() as f64);
        }
    }
    let direct = least_squares(design.as_ref(), (values - recurrent).as_ref())?;
    let (of_inputs, bias) = direct.transpose().split_at_col(blank.input_count());
    let mut network = blank;
    for (group, weights) in [
        (Weights::M, m.as_ref()),
        (Weights::N, n.as_ref()),
        (Weights::Input, of_inputs),
        (Weights::Bias, bias),
        (Weights::Output, target.axes.subcols(0, 1)),
    ] {
        network = network.with_weights(
            group,
            &Matrix::from_fn(weights.nrows(), weights.ncols(), |row, column| {
                weights[(row, column)]
            })?,
        )?;
    }
    Ok(network)
}
