//! Scores against the number of dimensions.

use neurogeom_core::dimensionality::{Pca, SignalReport};
use neurogeom_core::subspace::{CcaReport, HalfSplitReport, ReducedRankReport};

use super::{Plot, numbered};
use crate::{Chart, Colour, Figure, Series};

/// Dimensions beyond this many, and beyond twice those that count, are left out.
const FEWEST_SHOWN: usize = 20;

fn shown(values: &[f64], dimensions: usize) -> &[f64] {
    &values[..values.len().min(FEWEST_SHOWN.max(2 * dimensions))]
}

fn held_out(chart: Chart, scores: &[f64], errors: &[f64], dimensions: usize) -> Chart {
    let points = numbered(shown(scores, dimensions), 1);
    let bars = points.clone().zip(errors).map(|((x, y), error)| [(x, y - error), (x, y + error)]);
    chart
        .x_counts(true)
        .size(640, 380)
        .with(Series::shade(
            format!("{dimensions} shared dimension(s)"),
            0.5,
            dimensions as f64 + 0.5,
        ))
        .level("", 0.0)
        .with(Series::segments("", bars).colour(Colour::nth(0)))
        .line("held out, ± standard error", points)
}

impl Plot for CcaReport {
    fn figure(&self) -> Figure {
        let chart = Chart::new("canonical pair", "correlation");
        let fitted = numbered(shown(self.correlations(), self.dimensions()), 1);
        held_out(chart, self.held_out(), self.standard_errors(), self.dimensions())
            .line("on all samples", fitted)
            .into()
    }
}

impl Plot for HalfSplitReport {
    fn figure(&self) -> Figure {
        let means = self.held_out();
        let points = numbered(shown(&means, self.dimensions()), 1);
        let bars =
            points.clone().zip(self.ranges()).map(|((x, _), (low, high))| [(x, low), (x, high)]);
        Chart::new("canonical pair", "held-out correlation")
            .x_counts(true)
            .level("", 0.0)
            .with(Series::segments("central 95% of the splits", bars).colour(Colour::nth(0)))
            .line("mean", points)
            .into()
    }
}

impl Plot for ReducedRankReport {
    fn figure(&self) -> Figure {
        held_out(
            Chart::new("rank", "held-out R²"),
            self.performance(),
            self.standard_errors(),
            self.dimensions(),
        )
        .into()
    }
}

impl Plot for Pca {
    fn figure(&self) -> Figure {
        Chart::new("principal component", "share of the variance")
            .title(format!("Participation ratio {:.1}", self.participation_ratio()))
            .x_counts(true)
            .include_y(0.0)
            .line("", numbered(&self.explained(), 1))
            .into()
    }
}

/// The components against the noise, or with several bins their number over time.
impl Plot for SignalReport {
    fn figure(&self) -> Figure {
        if let ([variances], [noise], &[dimensions]) =
            (self.variances(), self.noise(), self.dimensions())
        {
            let ceiling = noise.interval(0.9).map_or(f64::NAN, |ends| ends.1);
            return Chart::new("component of the condition means", "variance (z-scores²)")
                .x_counts(true)
                .include_y(0.0)
                .with(Series::shade(
                    format!("{dimensions} above noise"),
                    0.5,
                    dimensions as f64 + 0.5,
                ))
                .level("95th percentile of the largest noise component", ceiling)
                .line("", numbered(shown(variances, dimensions), 1))
                .into();
        }
        let counts: Vec<f64> = self.dimensions().iter().map(|&count| count as f64).collect();
        Chart::new("time (bin)", "dimensions above noise")
            .x_counts(true)
            .include_y(0.0)
            .line("", numbered(&counts, 0))
            .into()
    }
}
