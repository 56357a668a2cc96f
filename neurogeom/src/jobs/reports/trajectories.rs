//! The forms of a report on trajectories.

use std::fmt;

use itertools::Itertools;
use neurogeom_core::Matrix;
use neurogeom_io::Array;
use neurogeom_latent::{AlignmentReport, Projection, TrajectoryReport};
use neurogeom_plot::{Figure, Plot};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Map, Value, json};

use crate::jobs::{Dimension, LabelledArray, Report};

/// The report of a [`TrajectoriesJob`](crate::jobs::TrajectoriesJob). Its array is the held-out trajectories,
/// components × conditions × bins.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct TrajectoriesJobReport {
    pub(crate) trajectories: TrajectoryReport,
    pub(crate) alignment: Option<AlignmentReport>,
}

impl TrajectoriesJobReport {
    /// The axes, the components and the trajectories.
    pub fn trajectories(&self) -> &TrajectoryReport {
        &self.trajectories
    }

    /// The overlap of two windows, if it was asked for.
    pub fn alignment(&self) -> Option<&AlignmentReport> {
        self.alignment.as_ref()
    }
}

impl fmt::Display for TrajectoriesJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.trajectories.fmt(f)?;
        self.alignment.iter().try_for_each(|alignment| write!(f, "\n{alignment}"))
    }
}

impl ToTable for TrajectoriesJobReport {
    fn to_table(&self) -> Tidy {
        self.trajectories.to_table()
    }
}

impl Plot for TrajectoriesJobReport {
    fn figure(&self) -> Figure {
        self.trajectories.figure()
    }
}

fn flat(matrices: &[Matrix]) -> impl Iterator<Item = f64> {
    matrices.iter().flat_map(Matrix::as_slice).copied()
}

impl Report for TrajectoriesJobReport {
    fn to_json(&self) -> Value {
        let report = &self.trajectories;
        let mut components = Vec::new();
        for (index, (own, weights)) in
            report.components().iter().zip(report.axes().weights().rows()).enumerate()
        {
            components.push(json!({
                "name": own.name(),
                "variance": own.variance(),
                "held_out_variance": own.held_out_variance(),
                "noise_variance": own.noise_variance(),
                "shares": own.shares().iter().map(|(name, share)| (name.clone(), json!(share))).collect::<Map<_, _>>(),
                "signal": report.signal(index),
                "cluster_p": report.cluster_p(index),
                "weights": weights,
            }));
        }
        let alignment = self.alignment().map(|own| {
            json!({
                "index": own.index(),
                "held_out": own.held_out(),
                "ceiling": own.ceiling(),
                "null_mean": own.null().map(|null| null.mean()),
                "null_sd": own.null().map(|null| null.sd()),
                "share_below": own.share_below(),
            })
        });
        json!({
            "conditions": report.held_out().conditions(),
            "times": report.times(),
            "units": report.axes().units(),
            "components": components,
            "cumulative_variance": report.cumulative_variance(),
            "ridge": report.ridge(),
            "alignment": alignment,
            "null_model": report.null_model(),
        })
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let report = &self.trajectories;
        let components = || Dimension::new("component", 1..=report.components().len());
        let bins = || Dimension::of_bins(report.times(), report.bin_count());
        let units = || Dimension::of_units(report.axes().units());
        let along = |name: &str, own: &Projection, values: fn(&Projection) -> &[Matrix]| {
            LabelledArray::new(
                name,
                [components(), Dimension::of_conditions(own.conditions()), bins()],
                flat(values(own)),
            )
        };
        let draws = report.null_draws();
        let (names, cosines): (Vec<_>, Vec<_>) = report.stability().iter().cloned().unzip();
        let other_bins = Dimension::new(format!("other_{}", bins().name()), bins().labels());
        let (centre, scale) = report.axes().scaling();
        let arrays = [
            along("trajectories", report.held_out(), Projection::means),
            along("standard_errors", report.held_out(), Projection::standard_errors),
            along("fitted_trajectories", report.fitted(), Projection::means),
            report.others().and_then(|own| along("other_trajectories", own, Projection::means)),
            LabelledArray::of_components("weights", report.axes().weights(), units()),
            LabelledArray::of_components("encoders", report.axes().encoders(), units()),
            LabelledArray::new("centre", [units()], centre.iter().copied()),
            LabelledArray::new("scale", [units()], scale.iter().copied()),
            LabelledArray::new(
                "stability",
                [Dimension::new("variable", names), bins(), other_bins],
                flat(&cosines),
            ),
            LabelledArray::new(
                "null_draws",
                [Dimension::new("draw", 0..draws.len()), components(), bins()],
                draws.concat(),
            ),
        ];
        arrays.into_iter().flatten().collect()
    }

    fn to_array(&self) -> Option<Array> {
        let own = self.trajectories.held_out();
        Array::new(
            [own.means().len(), own.conditions().len(), self.trajectories.bin_count()],
            flat(own.means()).collect_vec(),
        )
    }

    fn value_count(&self) -> usize {
        let report = &self.trajectories;
        report.components().len()
            * (report.axes().units().len()
                + 12 * report.held_out().conditions().len() * report.bin_count())
    }
}
