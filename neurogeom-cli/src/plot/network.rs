//! A network's learning and activity.

use anyhow::Result;

use super::curve::Curve;
use super::style::figure;

fn line(x_label: &str, y_label: &str, x: &[f64], y: &[f64]) -> Result<String> {
    figure((900, 420), |root| Curve { x_label, y_label, x, y, ..Curve::default() }.draw(root))
}

pub(crate) fn loss(losses: &[f64]) -> Result<String> {
    let points =
        losses.iter().enumerate().map(|(index, loss)| (index as f64, loss.max(1e-30).log10()));
    let (x, y): (Vec<_>, Vec<_>) = points.unzip();
    line("iteration", "log10 of the loss", &x, &y)
}

pub(crate) fn mean_activity(times: &[f64], means: &[f64]) -> Result<String> {
    line("time (s)", "root mean square activity", times, means)
}
