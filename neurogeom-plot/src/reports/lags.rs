//! Two areas' correlation over time and lags.

use neurogeom_core::subspace::LagReport;
use neurogeom_stats::cluster::Cluster;

use super::time::{spans, time_axis, time_chart};
use super::{ALPHA, NULL_BAND, Plot, SIGNIFICANT_CLUSTER};
use crate::{Cells, Chart, Figure, HeatMap, Series};

const EXCESS: &str = "canonical correlation above chance";

/// The map, and its mean over time against the null. Without lags, the course over time.
impl Plot for LagReport {
    fn figure(&self) -> Figure {
        let (label, places) = time_axis(Some(self.times()), self.times().len());
        let significant = || self.clusters().iter().filter(|cluster| cluster.p() <= ALPHA);
        let excess = self.excess();
        if self.lags().len() == 1 {
            let (chart, _) = time_chart(Some(self.times()), places.len(), EXCESS);
            let chart = chart
                .size(720, 340)
                .level("chance", 0.0)
                .line("", places.iter().copied().zip(excess));
            return chart
                .with(Series::spans(SIGNIFICANT_CLUSTER, spans(significant(), &places)))
                .into();
        }
        let lag_label = "lag (s); the source leads above 0";
        let map = HeatMap::new(
            Cells::at(format!("source's {label}"), &places),
            Cells::at(lag_label, self.lags()),
            &excess,
            EXCESS,
        )
        .centre(0.0)
        .outline(SIGNIFICANT_CLUSTER, significant().flat_map(Cluster::points).copied());
        let Ok(by_lag) = self.by_lag() else { return map.into() };
        let band = self.lags().iter().enumerate().filter_map(|(index, &lag)| {
            let (low, high) = by_lag.null(index)?.interval(0.95).ok()?;
            Some((lag, low, high))
        });
        let profile = Chart::new(lag_label, "canonical correlation, mean over time")
            .size(480, 470)
            .with(Series::band(NULL_BAND, band))
            .with(Series::vertical("", 0.0))
            .line("recorded", self.lags().iter().copied().zip(by_lag.values().iter().copied()));
        Figure::from(map).beside(profile)
    }
}
