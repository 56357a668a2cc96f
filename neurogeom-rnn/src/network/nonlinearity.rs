//! How a unit's state becomes its rate.

use std::fmt::Debug;

use neurogeom_stats::numerics::vectorised;

use crate::engine::polynomial;

/// The function φ from a unit's state to its rate.
///
/// ```
/// use neurogeom_rnn::{Architecture, Nonlinearity};
///
/// #[derive(Debug)]
/// struct Softplus;
///
/// impl Nonlinearity for Softplus {
///     fn name(&self) -> &str { "softplus" }
///     fn rate(&self, state: f64) -> f64 { state.exp().ln_1p() }
///     fn slope(&self, state: f64) -> f64 { 1.0 / (1.0 + (-state).exp()) }
/// }
///
/// let network = Architecture::full_rank(2, 10, 1).nonlinearity(Softplus).build()?;
/// assert_eq!(network.nonlinearity().slope(0.0), 0.5);
/// # Ok::<(), neurogeom_rnn::Error>(())
/// ```
pub trait Nonlinearity: Debug + Send + Sync {
    /// The name that a checkpoint records, and by which networks are compared. Put any parameters in it. The names
    /// `relu`, `tanh` and `shifted-tanh`, and those that begin with `neurogeom`, are reserved.
    fn name(&self) -> &str;

    /// φ(state).
    fn rate(&self, state: f64) -> f64;

    /// φ′(state).
    fn slope(&self, state: f64) -> f64;

    /// Many rates in single precision. Override it only for speed.
    fn rates(&self, states: &[f32], rates: &mut [f32]) {
        for (rate, &state) in rates.iter_mut().zip(states) {
            *rate = self.rate(state.into()) as f32;
        }
    }

    /// Many slopes in single precision, given the rates too. Override it only for speed.
    fn slopes(&self, states: &[f32], _rates: &[f32], slopes: &mut [f32]) {
        for (slope, &state) in slopes.iter_mut().zip(states) {
            *slope = self.slope(state.into()) as f32;
        }
    }
}

/// max(x, 0).
#[derive(Debug, Clone, Copy, Default)]
pub struct Relu;

/// tanh x.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tanh;

/// tanh x + 1, which is never negative.
#[derive(Debug, Clone, Copy, Default)]
pub struct ShiftedTanh;

/// Implements the trait from the rate in each precision, and the slope as a function of the rate.
macro_rules! nonlinearity {
    ($type:ty, $name:literal, $double:expr, $single:expr, |$rate:ident| $slope:expr) => {
        impl Nonlinearity for $type {
            fn name(&self) -> &str {
                $name
            }

            fn rate(&self, state: f64) -> f64 {
                $double(state)
            }

            fn slope(&self, state: f64) -> f64 {
                let $rate = self.rate(state);
                $slope
            }

            fn rates(&self, states: &[f32], rates: &mut [f32]) {
                vectorised(
                    #[inline(always)]
                    || {
                        for (rate, &state) in rates.iter_mut().zip(states) {
                            *rate = $single(state);
                        }
                    },
                );
            }

            fn slopes(&self, _states: &[f32], rates: &[f32], slopes: &mut [f32]) {
                vectorised(
                    #[inline(always)]
                    || {
                        for (slope, &$rate) in slopes.iter_mut().zip(rates) {
                            *slope = $slope;
                        }
                    },
                );
            }
        }
    };
}

nonlinearity!(Relu, "relu", |x: f64| x.max(0.0), |x: f32| x.max(0.0), |rate| if rate > 0.0 {
    1.0
} else {
    0.0
});
nonlinearity!(Tanh, "tanh", f64::tanh, fast_tanh, |rate| 1.0 - rate * rate);
nonlinearity!(
    ShiftedTanh,
    "shifted-tanh",
    |x: f64| x.tanh() + 1.0,
    |x| fast_tanh(x) + 1.0,
    |rate| rate * (2.0 - rate)
);

/// tanh without branches or calls, so that it vectorises: (e²ˣ − 1)/(e²ˣ + 1), with e²ˣ = 2ᵏ eᶠ.
#[inline(always)]
pub(crate) fn fast_tanh(x: f32) -> f32 {
    // Adding this leaves the nearest integer in the low bits.
    const ROUND: f32 = 12_582_912.0;
    let twice = 2.0 * if x.abs() < 10.0 { x.abs() } else { 10.0 };
    let rounded = twice.mul_add(std::f32::consts::LOG2_E, ROUND);
    let f = (ROUND - rounded).mul_add(std::f32::consts::LN_2, twice);
    let power = f32::from_bits(rounded.to_bits().wrapping_add(127) << 23);
    let series = polynomial(f, [1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0]);
    let above_one = (power * f).mul_add(series, power - 1.0);
    (above_one / (above_one + 2.0)).copysign(x)
}
