//! Fisher information, and the units' correlations and sensitivity.

use neurogeom_info::units::{NoiseCorrelations, UnitSensitivity};
use neurogeom_info::{FisherReport, SizeCurve};

use super::Plot;
use crate::{Cells, Chart, Colour, Figure, HeatMap, Marker, Series};

const INFORMATION: &str = "Fisher information (1 / stimulus unit²)";

impl Plot for FisherReport {
    fn figure(&self) -> Figure {
        let values = [self.real(), self.shuffle(), self.redundancy()];
        let mut chart = Chart::new(format!("{} units", self.unit_count()), INFORMATION).x_names([
            "I_real",
            "I_shuffle",
            "redundancy",
        ]);
        for (value, x) in values.into_iter().zip([0.0, 1.0, 2.0]) {
            chart = chart.with(Series::bars("", [[(x - 0.3, 0.0), (x + 0.3, value)]]));
        }
        let interval = self.real_interval(0.95).ok().map(|(low, high)| [(0.0, low), (0.0, high)]);
        chart.with(Series::segments("95% interval", interval).colour(Colour::BLACK)).into()
    }
}

impl Plot for SizeCurve {
    fn figure(&self) -> Figure {
        let sized = || self.reports().iter().map(|report| (report.unit_count() as f64, report));
        let errors = sized().filter_map(|(units, report)| {
            let error = report.real_variance()?.sqrt();
            Some((units, report.real() - error, report.real() + error))
        });
        let mut chart = Chart::new("units", INFORMATION)
            .size(640, 400)
            .x_counts(true)
            .include_x(0.0)
            .include_y(0.0)
            .with(Series::band("one subset's standard error", errors).colour(Colour::nth(0)));
        if let Some(fit) = self.saturation() {
            let most = sized().map(|(units, _)| units).fold(0.0, f64::max);
            let places = (0..=100).map(|step| most * f64::from(step) / 100.0);
            let name = fit.limit().map_or("fit: no saturation".into(), |limit| {
                if (1.0..1e4).contains(&limit) {
                    format!("fit: saturates at {limit:.1}")
                } else {
                    format!("fit: saturates at {limit:.2e}")
                }
            });
            chart = chart.with(
                Series::line(name, places.map(|units| (units, fit.at(units)))).colour(Colour::GREY),
            );
        }
        chart
            .line("I_real", sized().map(|(units, report)| (units, report.real())))
            .line("I_shuffle", sized().map(|(units, report)| (units, report.shuffle())))
            .into()
    }
}

impl Plot for NoiseCorrelations {
    fn figure(&self) -> Figure {
        let units = || Cells::numbered("unit (index)", self.matrix().nrows());
        let map = HeatMap::new(units(), units(), self.matrix().as_slice(), "noise correlation");
        map.centre(0.0).pairwise(true).title(format!("Mean {:.3}", self.mean())).into()
    }
}

impl Plot for UnitSensitivity {
    fn figure(&self) -> Figure {
        let units = self.stimulus().iter().copied().zip(self.choice().iter().copied());
        Chart::new("stimulus d′", "choice d′")
            .level("", 0.0)
            .with(Series::markers("units", Marker::Speck, units))
            .into()
    }
}
