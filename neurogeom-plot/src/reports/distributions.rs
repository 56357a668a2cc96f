//! Null and bootstrap distributions.

use itertools::Itertools;
use neurogeom_stats::{BootstrapResult, NullDistribution, PermutationResult};

use super::Plot;
use crate::{Chart, Colour, Figure, Series};

/// The counts of `values` in equal bins.
pub(super) fn histogram(values: &[f64], x_label: &str, y_label: &str) -> Chart {
    let chart = Chart::new(x_label, y_label);
    let Some((low, high)) = values.iter().copied().minmax().into_option() else { return chart };
    let bins = (2.0 * (values.len() as f64).cbrt()).ceil() as usize;
    let width = if high > low { (high - low) / bins as f64 } else { 0.01 * low.abs().max(1.0) };
    let mut counts = vec![0.0; bins];
    for value in values {
        counts[(((value - low) / width) as usize).min(bins - 1)] += 1.0;
    }
    let bar = |(bin, &count): (usize, &f64)| {
        [(low + width * bin as f64, 0.0), (low + width * (bin as f64 + 0.94), count)]
    };
    chart.with(
        Series::bars("", counts.iter().enumerate().map(bar)).colour(Colour::rgb(170, 170, 170)),
    )
}

pub(super) fn permutation_chart(result: &PermutationResult, x_label: &str) -> Chart {
    let observed = Series::vertical(format!("observed, p = {:.4}", result.p()), result.statistic());
    histogram(result.null().values(), x_label, "null draws").with(observed.colour(Colour::nth(1)))
}

pub(super) fn interval_chart(
    values: &[f64],
    estimate: f64,
    interval: Option<(f64, f64)>,
    x_label: &str,
) -> Chart {
    histogram(values, x_label, "resamples")
        .with(Series::spans("95% interval", interval))
        .with(Series::vertical("estimate", estimate).colour(Colour::nth(1)))
}

impl Plot for NullDistribution {
    fn figure(&self) -> Figure {
        histogram(self.values(), "statistic", "null draws").into()
    }
}

impl Plot for PermutationResult {
    fn figure(&self) -> Figure {
        permutation_chart(self, "statistic").into()
    }
}

impl Plot for BootstrapResult {
    fn figure(&self) -> Figure {
        interval_chart(self.values(), self.estimate(), self.interval(0.95).ok(), "statistic").into()
    }
}
