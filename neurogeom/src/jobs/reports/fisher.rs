//! The forms of a Fisher-information report.

use std::fmt;

use neurogeom_core::Window;
use neurogeom_info::{FisherReport, SizeCurve};
use neurogeom_io::Array;
use neurogeom_plot::{Chart, Figure, Plot};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use crate::jobs::Report;
use crate::jobs::outcome::merged;

/// The report of a [`FisherJob`](crate::jobs::FisherJob). Its table has a row per bin, else per population
/// size, else one; its array is those rows × (I_real, I_shuffle).
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct FisherJobReport {
    pub(crate) whole: FisherReport,
    pub(crate) course: Vec<(Window, FisherReport)>,
    pub(crate) curve: Option<SizeCurve>,
}

impl FisherJobReport {
    /// The information in the whole window.
    pub fn whole(&self) -> &FisherReport {
        &self.whole
    }

    /// That in each bin, if there were bins.
    pub fn course(&self) -> &[(Window, FisherReport)] {
        &self.course
    }

    /// That of each population size, if it was asked for or a figure was saved.
    pub fn curve(&self) -> Option<&SizeCurve> {
        self.curve.as_ref()
    }

    fn rows(&self) -> Vec<&FisherReport> {
        match (&self.course[..], &self.curve) {
            ([], None) => vec![&self.whole],
            ([], Some(curve)) => curve.reports().iter().collect(),
            (course, _) => course.iter().map(|(_, report)| report).collect(),
        }
    }
}

impl fmt::Display for FisherJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.whole.fmt(f)?;
        if !self.course.is_empty() {
            f.write_str("\n\n     I_real    I_shuffle  units  bin")?;
        }
        for (time, report) in &self.course {
            write!(
                f,
                "\n{:>11.4e}  {:>11.4e}  {:>5}  {time}",
                report.real(),
                report.shuffle(),
                report.unit_count()
            )?;
        }
        self.curve.as_ref().map_or(Ok(()), |curve| write!(f, "\n\n{curve}"))
    }
}

impl ToTable for FisherJobReport {
    fn to_table(&self) -> Tidy {
        let rows: Tidy = self.rows().into_iter().map(FisherReport::to_table).collect();
        if self.course.is_empty() {
            return rows;
        }
        let times = || self.course.iter().map(|(time, _)| time);
        Tidy::new()
            .with("start", times().map(Window::start))
            .with("end", times().map(Window::end))
            .beside(rows)
    }
}

impl Plot for FisherJobReport {
    fn figure(&self) -> Figure {
        let whole = self.curve.as_ref().map_or_else(|| self.whole.figure(), Plot::figure);
        if self.course.is_empty() {
            return whole;
        }
        let over_time = |value: fn(&FisherReport) -> f64| {
            self.course.iter().map(move |(time, report)| (time.centre(), value(report)))
        };
        let chart =
            Chart::new("time (s, centre of bin)", "Fisher information (1 / stimulus unit²)")
                .level("", 0.0)
                .line("I_real", over_time(FisherReport::real))
                .line("I_shuffle", over_time(FisherReport::shuffle));
        whole.beside(chart)
    }
}

impl Report for FisherJobReport {
    fn to_json(&self) -> Value {
        let mut object = estimates_json(&self.whole);
        object["null_model"] = json!(self.whole.null_model());
        if !self.course.is_empty() {
            object["course"] = self
                .course
                .iter()
                .map(|(time, report)| merged(json!(time), estimates_json(report)))
                .collect();
        }
        if let Some(curve) = &self.curve {
            object["curve"] = curve.reports().iter().map(estimates_json).collect();
            object["saturation"] = json!(curve.saturation());
        }
        object
    }

    fn to_array(&self) -> Option<Array> {
        let rows = self.rows();
        Array::new(
            [rows.len(), 2],
            rows.iter().flat_map(|row| [row.real(), row.shuffle()]).collect::<Vec<_>>(),
        )
    }
}

fn estimates_json(report: &FisherReport) -> Value {
    json!({
        "real": report.real(),
        "shuffle": report.shuffle(),
        "redundancy": report.redundancy(),
        "redundant_fraction": report.redundant_fraction(),
        "real_variance": report.real_variance(),
        "real_interval": report.real_interval(0.95).ok(),
        "shuffle_variance": report.shuffle_variance(),
        "bootstrap": report.bootstrap(),
        "units": report.unit_count(),
        "subsets": report.real_per_subset().len(),
    })
}
