//! Scores and activity over time.

use std::fmt::Display;

use itertools::Itertools;
use neurogeom_core::decoding::{
    AcrossReport, DecodingReport, Generalization, HeldOut, RegressionReport, WeightCourse,
};
use neurogeom_core::engine::ScoreReport;
use neurogeom_core::rsa::ModelReport;
use neurogeom_core::time::{PeriodMean, Psth, TimeCourse};
use neurogeom_core::{Value, Window};
use neurogeom_stats::classical::Estimate;
use neurogeom_stats::cluster::Cluster;

use super::distributions::histogram;
use super::{ALPHA, NULL_BAND, Plot, SIGNIFICANT_CLUSTER, numbered, short_name, variable_names};
use crate::{Cells, Chart, Colour, Figure, HeatMap, Marker, Series};

/// More classes than this get no confusion matrix with names.
const MOST_NAMED_CLASSES: usize = 30;

/// No figure can show more bins than this.
const MOST_BINS: usize = 1 << 24;

/// The label of a time axis, and each bin's place on it.
pub fn time_axis(times: Option<&[Window]>, bins: usize) -> (&'static str, Vec<f64>) {
    match times {
        Some(times) => ("time (s, centre of bin)", times.iter().map(Window::centre).collect()),
        None => ("time (bin)", (0..bins.min(MOST_BINS)).map(|bin| bin as f64).collect()),
    }
}

/// An empty chart over time, and each bin's place on it. A line marks time 0 if there are bins before and after it.
pub fn time_chart(
    times: Option<&[Window]>,
    bins: usize,
    y_label: impl Display,
) -> (Chart, Vec<f64>) {
    let (x_label, places) = time_axis(times, bins);
    let mut chart = Chart::new(x_label, y_label).x_counts(times.is_none());
    if matches!(places[..], [first, .., last] if first < 0.0 && last > 0.0) {
        chart = chart.with(Series::vertical("", 0.0));
    }
    (chart, places)
}

/// Half the distance between neighbouring places.
pub(super) fn half_step(places: &[f64]) -> f64 {
    if let [first, second, ..] = places { (second - first) / 2.0 } else { 0.5 }
}

/// The range of `places` that each unbroken run of the clusters' points covers.
pub(super) fn spans<'a>(
    clusters: impl IntoIterator<Item = &'a Cluster>,
    places: &[f64],
) -> Vec<(f64, f64)> {
    let half = half_step(places);
    let runs =
        clusters.into_iter().flat_map(|cluster| cluster.points().chunk_by(|a, b| a + 1 == *b));
    runs.filter_map(|run| {
        Some((places.get(run[0])? - half, places.get(run[run.len() - 1])? + half))
    })
    .collect()
}

/// The significant times of a course.
pub(super) fn significant_spans(course: &TimeCourse, places: &[f64]) -> Vec<(f64, f64)> {
    spans(course.clusters().iter().filter(|cluster| cluster.p() <= ALPHA), places)
}

/// A score over time, with its null band and its significant clusters. `label` says what the score is.
pub fn course_chart(course: &TimeCourse, label: &str) -> Chart {
    let (mut chart, places) = time_chart(course.times(), course.values().len(), label);
    let null = |bin: usize| course.null(bin)?.interval(0.95).ok();
    let mut band: Vec<_> = (0..places.len())
        .filter_map(|bin| null(bin).map(|(low, high)| (places[bin], low, high)))
        .collect();
    let mut significant = significant_spans(course, &places);
    if let [centre] = places[..] {
        // One bin is drawn as wide as it is.
        let half = course.times().map_or(0.5, |times| times[0].duration() / 2.0);
        band = band
            .iter()
            .flat_map(|&(_, low, high)| [(centre - half, low, high), (centre + half, low, high)])
            .collect();
        significant.fill((centre - half, centre + half));
        chart = chart.include_x(centre - half).include_x(centre + half);
    }
    chart
        .size(720, 340)
        .with(Series::band(NULL_BAND, band))
        .line(label, places.iter().copied().zip(course.values().iter().copied()))
        .with(Series::spans(SIGNIFICANT_CLUSTER, significant))
}

impl Plot for TimeCourse {
    fn figure(&self) -> Figure {
        course_chart(self, "score").into()
    }
}

/// Only the rows whose decoder works in its own bin are outlined.
fn generalization_map(map: &Generalization, times: Option<&[Window]>, score: &str) -> HeatMap {
    let bins = map.accuracy().nrows();
    let (label, places) = time_axis(times, bins);
    let points = map.significant_clusters(ALPHA).flat_map(Cluster::points).copied();
    let supported =
        points.filter(|point| map.training_bin_decodes().get(point / bins) == Some(&true));
    let rows = Cells::at(format!("training {label}"), &places);
    let columns = Cells::at(format!("test {label}"), &places);
    HeatMap::new(rows, columns, map.accuracy().as_slice(), score)
        .outline(SIGNIFICANT_CLUSTER, supported)
}

impl Plot for Generalization {
    fn figure(&self) -> Figure {
        generalization_map(self, None, "balanced accuracy").into()
    }
}

/// The accuracy over time; beside it any generalization map, or for a single bin the confusion matrix.
impl Plot for DecodingReport {
    fn figure(&self) -> Figure {
        let chart = course_chart(self.accuracy(), self.score().name())
            .with(interval_series(self.accuracy().times(), self.intervals()))
            .level("chance", self.chance())
            .title(format!("Decoding of {}", self.label()));
        if let Some(map) = self.generalization() {
            return Figure::from(chart.size(560, 470)).beside(
                generalization_map(map, self.accuracy().times(), self.score().name())
                    .centre(self.chance()),
            );
        }
        let [confusion] = self.confusion() else { return chart.into() };
        let classes = |role: &str| match self.classes() {
            few if few.len() <= MOST_NAMED_CLASSES => Cells::named(
                format!("{role} {}", self.label()),
                few.iter().map(ToString::to_string),
            ),
            many => Cells::numbered(format!("{role} {} (index)", self.label()), many.len()),
        };
        let map = HeatMap::new(
            classes("true"),
            classes("decoded"),
            confusion.as_slice(),
            "share of the true class's trials",
        );
        Figure::from(chart.size(380, 470)).beside(map)
    }
}

/// A bar for one bin, or a band over several.
fn interval_series(times: Option<&[Window]>, estimates: &[Estimate]) -> Series {
    let (_, places) = time_axis(times, estimates.len());
    let ends = places.into_iter().zip(estimates.iter().map(Estimate::interval_95));
    let series = if estimates.len() == 1 {
        Series::segments("95% interval", ends.map(|(x, (low, high))| [(x, low), (x, high)]))
    } else {
        Series::band("95% interval", ends.map(|(x, (low, high))| (x, low, high)))
    };
    series.colour(Colour::nth(0))
}

/// R² over time, and the predictions in the best bin.
impl Plot for RegressionReport {
    fn figure(&self) -> Figure {
        let label = self.label();
        let has_course = self.r2().values().len() > 1;
        let course = course_chart(self.r2(), "held-out R²")
            .with(interval_series(self.r2().times(), self.intervals()))
            .level("", 0.0)
            .title(format!("Decoding of {label}"))
            .size(if has_course { 620 } else { 380 }, 420);
        let labels = || self.best_fit().iter().map(|&(truth, _)| truth);
        let ends =
            [labels().fold(f64::INFINITY, f64::min), labels().fold(f64::NEG_INFINITY, f64::max)];
        let fit = Chart::new(format!("true {label}"), format!("decoded {label}"))
            .title(if has_course { "In the best bin" } else { "Held-out trials" })
            .size(440, 420)
            .with(Series::markers("trials", Marker::Speck, self.best_fit().iter().copied()))
            .with(Series::segments("perfect", [ends.map(|end| (end, end))]).colour(Colour::GREY));
        Figure::from(course).beside(fit)
    }
}

/// The matrix of the bin that decodes best, and over time the means of its diagonal and of the rest.
impl Plot for AcrossReport {
    fn figure(&self) -> Figure {
        let first = &self.cells()[0];
        let variable = self.variable();
        let within = self.within();
        let best = (0..within.len()).max_by(|&a, &b| within[a].total_cmp(&within[b])).unwrap_or(0);
        let names = |role: &str| Cells::named(format!("{role} {variable}"), self.values());
        let accuracies: Vec<f64> =
            self.cells().iter().map(|cell| cell.accuracy().values()[best]).collect();
        let map = HeatMap::new(names("training"), names("test"), &accuracies, first.score().name())
            .centre(first.chance());
        let title = format!("Decoding of {} (chance {:.2})", first.label(), first.chance());
        if within.len() == 1 {
            return map.title(title).into();
        }
        let y_label = format!("mean {}", first.score().name());
        let (chart, places) = time_chart(first.accuracy().times(), within.len(), y_label);
        let chart = chart
            .title(title)
            .size(560, 470)
            .level("chance", first.chance())
            .line(format!("same {variable}"), places.iter().copied().zip(within))
            .line(format!("other {variable}"), places.iter().copied().zip(self.across()));
        Figure::from(chart).beside(map.title("In the best bin"))
    }
}

impl Plot for WeightCourse {
    fn figure(&self) -> Figure {
        let bins = || Cells::numbered("time (bin)", self.weights().len());
        HeatMap::new(bins(), bins(), self.correlation().as_slice(), "correlation of the weights")
            .centre(0.0)
            .into()
    }
}

/// Each condition's mean over the units. A single unit has its standard error.
impl Plot for Psth {
    fn figure(&self) -> Figure {
        let units = self.means().first().map_or(0, |means| means.ncols());
        let y_label = if units == 1 {
            "activity ± standard error".into()
        } else {
            format!("mean activity of {units} units")
        };
        let (chart, places) = time_chart(self.times(), self.means().len(), y_label);
        let mut chart = chart.title(format!("By {}", variable_names(self.conditions())));
        let colours = super::condition_colours(self.conditions());
        for (index, condition) in self.conditions().iter().enumerate() {
            let mean = |bin: usize| self.means()[bin].row(index).iter().sum::<f64>() / units as f64;
            let error = |bin: usize| self.standard_errors()[bin][(index, 0)];
            let bins = || places.iter().copied().enumerate();
            let band = bins()
                .filter(|_| units == 1)
                .map(|(bin, x)| (x, mean(bin) - error(bin), mean(bin) + error(bin)));
            let name = if index < 2 * Colour::PALETTE.len() {
                short_name(condition)
            } else {
                String::new()
            };
            chart = chart
                .with(
                    Series::band(if index == 0 { "± standard error" } else { "" }, band)
                        .colour(colours[index]),
                )
                .with(
                    Series::line(name, bins().map(|(bin, x)| (x, mean(bin))))
                        .colour(colours[index]),
                );
        }
        chart.into()
    }
}

impl Plot for PeriodMean {
    fn figure(&self) -> Figure {
        let draws = self.null().map_or(&[][..], |null| null.values());
        let observed =
            Series::vertical(format!("observed: {self}"), self.value()).colour(Colour::nth(1));
        histogram(draws, "mean score over the period", "null draws").with(observed).into()
    }
}

/// How often each class was predicted, over time.
impl Plot for HeldOut {
    fn figure(&self) -> Figure {
        let classes: Vec<&Value> = self.predicted().iter().flatten().sorted().dedup().collect();
        let mut chart =
            Chart::new("time (bin)", "share of the predictions").x_counts(true).include_y(0.0);
        for class in classes.into_iter().take(MOST_NAMED_CLASSES) {
            let share = |bin: &Vec<Value>| {
                bin.iter().filter(|own| *own == class).count() as f64 / bin.len() as f64
            };
            let shares: Vec<f64> = self.predicted().iter().map(share).collect();
            chart = chart.line(class, numbered(&shares, 0));
        }
        chart.into()
    }
}

impl Plot for ScoreReport {
    fn figure(&self) -> Figure {
        course_chart(self.course(), self.name()).into()
    }
}

impl Plot for ModelReport {
    fn figure(&self) -> Figure {
        course_chart(self.course(), "score of the model").into()
    }
}

/// Each unit's weight against its pattern.
impl Plot for neurogeom_core::decoding::FittedDecoder {
    fn figure(&self) -> Figure {
        let mut chart = Chart::new("weight", "activation pattern")
            .title(format!("The units in a decoder of {}", self.label()));
        chart = chart.level("", 0.0).with(Series::vertical("", 0.0));
        for (row, name) in self.score_names().iter().enumerate().take(Colour::PALETTE.len()) {
            chart = chart.dots(
                name,
                self.weights()
                    .row(row)
                    .iter()
                    .copied()
                    .zip(self.patterns().row(row).iter().copied()),
            );
        }
        chart.into()
    }
}
