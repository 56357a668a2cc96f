//! The panels of a comparison of latencies.

use itertools::{Itertools, izip};
use neurogeom_core::groups::{GroupReport, GroupScores};
use neurogeom_plot::{Chart, Colour, Marker, Point, Series, time_chart};
use neurogeom_stats::Digits;

use super::figure::{MOST_NAMED, contrast_chart};
use super::{ComparedReport, Scores};

/// The share of its row that a course's peak fills.
const PEAK_HEIGHT: f64 = 0.7;

/// One group's latency, and the course that it is read from.
struct Onset<'a> {
    name: String,
    colour: Colour,
    course: &'a [f64],
    latency: &'a GroupScores,
    /// Whether the group never beats its null, so that its latency means little.
    is_noise: bool,
}

impl Onset<'_> {
    fn time(&self) -> f64 {
        self.latency.scores().first().copied().unwrap_or(f64::NAN)
    }

    fn peak(&self) -> f64 {
        self.course.iter().fold(f64::MIN_POSITIVE, |peak, value| value.abs().max(peak))
    }

    /// Its latency, at the height `y`.
    fn mark(&self, y: f64) -> Series {
        let point = [(self.time(), y)];
        let mark = if self.is_noise {
            Series::markers("has no significant cluster", Marker::Ring, point)
        } else {
            Series::markers("", Marker::Square, point)
        };
        mark.colour(self.colour)
    }
}

impl<R> ComparedReport<R> {
    /// The courses, the latencies, and the contrasts of the latencies.
    pub(super) fn latency_charts(&self) -> Vec<Chart> {
        let (Some(latency), Some(scores)) = (&self.latency, self.shared_scores()) else {
            return Vec::new();
        };
        let onsets = self.onsets(latency);
        let heading = self.variable().unwrap_or_default();
        let mut charts = vec![courses_chart(&onsets, scores), intervals_chart(&onsets, heading)];
        if (1..=MOST_NAMED).contains(&latency.contrasts().len()) {
            let contrasts = contrast_chart(latency.contrasts(), 0, "latency (s)");
            charts.push(contrasts.title("Contrasts of the latencies"));
        }
        charts
    }

    /// From the earliest group to the latest, and then those whose latency means little.
    fn onsets<'a>(&'a self, latency: &'a GroupReport) -> Vec<Onset<'a>> {
        izip!(&self.groups, latency.groups(), &self.rises, self.colours())
            .map(|(group, latency, course, colour)| Onset {
                name: self.group_name(group),
                colour,
                course,
                latency,
                is_noise: group.scores.first_fails_its_test(),
            })
            .sorted_by(|a, b| a.is_noise.cmp(&b.is_noise).then(a.time().total_cmp(&b.time())))
            .collect()
    }
}

/// A row for each course. Peaks can differ tenfold, so each fills its row, and the row's name gives its size.
fn courses_chart(onsets: &[Onset<'_>], scores: &Scores) -> Chart {
    let (chart, times) =
        time_chart(scores.times(), scores.bin_count(), "signal, scaled to its peak");
    let digits = Digits::among(onsets.iter().map(Onset::peak));
    let names = onsets.iter().map(|onset| format!("{} ({})", onset.name, digits(onset.peak())));
    let mut chart =
        chart.title("Each course (peak), and its latency").size(560, height(onsets)).rows(names);
    let real = onsets.iter().filter(|onset| !onset.is_noise);
    let least_peak = real.map(Onset::peak).reduce(f64::min).unwrap_or(0.0);
    for (onset, row) in onsets.iter().zip((0..).map(f64::from)) {
        // Noise is enlarged no more than the weakest signal. Rows are counted downwards.
        let scale = PEAK_HEIGHT / onset.peak().max(least_peak);
        let course = izip!(&times, onset.course)
            .map(|(&time, value)| (time, row - scale * value))
            .collect_vec();
        let mark = onset.mark(height_at(&course, onset.time()));
        let line =
            if onset.is_noise { Series::thin_line("", course) } else { Series::line("", course) };
        chart = chart.level("", row).with(line.colour(onset.colour)).with(mark);
    }
    chart
}

fn intervals_chart(onsets: &[Onset<'_>], heading: &str) -> Chart {
    let mut chart = Chart::new("latency (s)", heading)
        .title("Latencies, with 95% intervals")
        .size(440, height(onsets))
        .rows(onsets.iter().map(|onset| &onset.name));
    for (onset, row) in onsets.iter().zip((0..).map(f64::from)) {
        let ends = onset.latency.estimates().iter().map(|own| own.interval_95());
        let bar = Series::segments("", ends.map(|(low, high)| [(low, row), (high, row)]));
        chart = chart.with(bar.colour(onset.colour)).with(onset.mark(row));
    }
    chart
}

fn height(onsets: &[Onset<'_>]) -> u32 {
    (120 + 30 * onsets.len().min(200) as u32).max(360)
}

/// The height of a line at `x`, or at its first point if that is later.
fn height_at(line: &[Point], x: f64) -> f64 {
    let next = line.partition_point(|point| point.0 < x);
    match (line[..next].last(), line.get(next)) {
        (Some(a), Some(b)) => a.1 + (b.1 - a.1) * (x - a.0) / (b.0 - a.0),
        (before, after) => before.or(after).map_or(f64::NAN, |point| point.1),
    }
}
