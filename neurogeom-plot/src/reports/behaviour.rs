//! Psychometric curves and kernels.

use itertools::Itertools;
use neurogeom_info::behaviour::{BehaviouralInformation, Count, KernelFit, PsychometricFit};

use super::{Plot, numbered};
use crate::{Chart, Colour, Figure, Series};

impl Plot for PsychometricFit {
    fn figure(&self) -> Figure {
        let (low, high) =
            self.counts().iter().map(Count::level).minmax().into_option().unwrap_or((0.0, 1.0));
        let levels = (0..=200).map(|step| low + (high - low) * f64::from(step) / 200.0);
        let threshold = self.threshold(0.75).unwrap_or(f64::NAN);
        Chart::new("stimulus level", "probability of the response")
            .include_y(1.0)
            .line("fit", levels.map(|level| (level, self.probability(level))))
            .dots("observed", self.counts().iter().map(|count| (count.level(), count.rate())))
            .with(Series::vertical(format!("75% at {threshold:.3}"), threshold))
            .with(
                Series::spans("its 95% interval", self.threshold_interval(0.75, 0.95).ok())
                    .colour(Colour::GREY),
            )
            .into()
    }
}

impl Plot for KernelFit {
    fn figure(&self) -> Figure {
        let degrees_each = 180.0 / self.orientation().len() as f64;
        let orientation =
            numbered(self.orientation(), 0).map(|(index, weight)| (index * degrees_each, weight));
        Figure::row([
            Chart::new("orientation (degrees)", "weight").level("", 0.0).line("", orientation),
            Chart::new("frame", "weight")
                .x_counts(true)
                .level("", 0.0)
                .line("", numbered(self.temporal(), 1)),
        ])
    }
}

impl Plot for BehaviouralInformation {
    fn figure(&self) -> Figure {
        Chart::new("stimulus magnitude", "information (1 / stimulus unit²)")
            .include_y(0.0)
            .level("weighted mean", self.information())
            .line("at each magnitude", self.levels().iter().copied())
            .into()
    }
}
