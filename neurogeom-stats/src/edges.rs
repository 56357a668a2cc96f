//! How close to a bin's edge a time must be to count as on it.

/// The rounding error by which a time may fall short of `edge` and still count as on it, for bins of
/// this `width`: the precision of 32 bits, but from a nanosecond to a microsecond, and never more than
/// a thousandth of the width.
///
/// ```
/// let spike = 10.3 - 10.0 - 1e-12;
/// assert!(spike < 0.3 && spike >= 0.3 - neurogeom_stats::edge_slack(0.3, 0.001));
/// ```
pub fn edge_slack(edge: f64, width: f64) -> f64 {
    let single_precision = f64::from(f32::EPSILON) / 2.0 * edge.abs();
    single_precision.clamp(1e-9, 1e-6).min(1e-3 * width)
}
