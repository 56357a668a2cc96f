//! The result of an analysis of capacity.

use std::fmt;

use itertools::Itertools;
use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::null::NullChoice;
use neurogeom_core::time::TimeCourse;
use neurogeom_core::{Condition, Error, Note, Result};
use neurogeom_stats::{Tidy, ToTable};

use super::ManifoldShape;

/// The result of [`Capacity::run`](super::Capacity::run).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct CapacityReport {
    pub(super) conditions: Vec<Condition>,
    pub(super) points: usize,
    pub(super) unit_count: usize,
    pub(super) course: TimeCourse,
    pub(super) pooled: Vec<ManifoldShape>,
    pub(super) manifolds: Vec<Vec<ManifoldShape>>,
    pub(super) decorrelated: Vec<(usize, ManifoldShape)>,
    pub(super) simulated: Vec<Option<f64>>,
    pub(super) null_model: Option<NullChoice>,
    pub(super) notes: Vec<Note>,
}

impl CapacityReport {
    /// The condition of each manifold.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The points of each manifold. Capacities can be compared only at equal numbers.
    pub fn points(&self) -> usize {
        self.points
    }

    /// The pooled capacity in each bin, with its null draws, p-values and clusters.
    pub fn course(&self) -> &TimeCourse {
        &self.course
    }

    /// The capacity, radius and dimension of all manifolds, in each bin.
    pub fn pooled(&self) -> &[ManifoldShape] {
        &self.pooled
    }

    /// Those of each manifold, for each bin.
    pub fn manifolds(&self) -> &[Vec<ManifoldShape>] {
        &self.manifolds
    }

    /// For each bin, the number of [shared directions](crate::without_shared_directions), and the pooled shape without
    /// them. It is empty if none were to be removed.
    pub fn decorrelated(&self) -> &[(usize, ManifoldShape)] {
        &self.decorrelated
    }

    /// The [simulated capacity](crate::simulated_capacity) in each bin, if it was asked for.
    pub fn simulated(&self) -> &[Option<f64>] {
        &self.simulated
    }

    /// Which null was used and why, if draws were asked for.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// What was left out, or should be known.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    fn write_bin(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let row = |f: &mut fmt::Formatter<'_>, name: &str, shape: &ManifoldShape| {
            write!(
                f,
                "\n{name:<30}  {:>8.4}  {:>6.3}  {:>9.2}",
                shape.capacity(),
                shape.radius(),
                shape.dimension()
            )
        };
        write!(f, "{:<30}  capacity  radius  dimension", "")?;
        self.pooled.iter().try_for_each(|shape| row(f, "mean-field theory", shape))?;
        for (count, shape) in &self.decorrelated {
            row(f, &format!("without {count} shared direction(s)"), shape)?;
        }
        for capacity in self.simulated.iter().flatten() {
            write!(f, "\n{:<30}  {capacity:>8.4}", "by simulation")?;
        }
        if let (Some(null), Some([p])) = (self.course.null(0), self.course.p()) {
            write!(f, "\n{:<30}  {:>8.4}  p = {p:.4}", "with null labels", null.mean())?;
        }
        Ok(())
    }

    fn write_course(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("capacity  radius  dimension    null  cluster p  bin")?;
        let shown = |value: Option<f64>| value.map_or(String::new(), |value| format!("{value:.4}"));
        for (bin, shape) in self.pooled.iter().enumerate() {
            write!(
                f,
                "\n{:>8.4}  {:>6.3}  {:>9.2}  {:>6}  {:>9}  {}",
                shape.capacity(),
                shape.radius(),
                shape.dimension(),
                shown(self.course.null(bin).map(|null| null.mean())),
                shown(self.course.cluster_p().and_then(|all| all.get(bin).copied())),
                self.course
                    .times()
                    .and_then(|times| times.get(bin))
                    .map_or(bin.to_string(), ToString::to_string),
            )?;
        }
        Ok(())
    }
}

impl fmt::Display for CapacityReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{} manifolds of {} points, in {} units:\n",
            self.conditions.len(),
            self.points,
            self.unit_count
        )?;
        if self.pooled.len() == 1 {
            self.write_bin(f)?
        } else {
            self.write_course(f)?
        }
        NullChoice::write(f, self.null_model())
    }
}

/// A row for all manifolds and then for each, in each `bin`: the `manifold`, its `capacity`, `radius` and `dimension`.
/// The first also has `null_mean`, `p`, `cluster_p`, `decorrelated` and `simulated`.
impl ToTable for CapacityReport {
    fn to_table(&self) -> Tidy {
        let names = || {
            std::iter::once("all".to_owned()).chain(self.conditions.iter().map(ToString::to_string))
        };
        let of_bin = |(bin, (pooled, each)): (usize, (&ManifoldShape, &Vec<ManifoldShape>))| {
            let shapes = || std::iter::once(pooled).chain(each);
            let only_first =
                |value: Option<f64>| (0..=each.len()).map(move |row| value.filter(|_| row == 0));
            let at = |all: Option<&[f64]>| all?.get(bin).copied();
            Tidy::new()
                .with("manifold", names())
                .with("capacity", shapes().map(ManifoldShape::capacity))
                .with("radius", shapes().map(ManifoldShape::radius))
                .with("dimension", shapes().map(ManifoldShape::dimension))
                .with("null_mean", only_first(self.course.null(bin).map(|null| null.mean())))
                .with("p", only_first(at(self.course.p())))
                .with("cluster_p", only_first(at(self.course.cluster_p())))
                .with(
                    "decorrelated",
                    only_first(self.decorrelated.get(bin).map(|own| own.1.capacity())),
                )
                .with("simulated", only_first(self.simulated.get(bin).copied().flatten()))
                .labelled(
                    "time",
                    self.course.times().and_then(|times| Some(times.get(bin)?.centre())),
                )
                .labelled("bin", bin)
        };
        self.pooled
            .iter()
            .zip(&self.manifolds)
            .enumerate()
            .map(of_bin)
            .collect::<Tidy>()
            .without_empty_columns()
    }
}

/// Over subsets, each number is the mean of theirs.
impl Combine for CapacityReport {
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let course =
            TimeCourse::combined(&parts.iter().map(|part| &part.course).collect_vec(), kind)?;
        let sizes = |part: &&Self| {
            (
                part.manifolds.iter().map(Vec::len).collect_vec(),
                part.pooled.len(),
                part.decorrelated.len(),
                part.simulated.len(),
            )
        };
        let (Some(&first), true) = (parts.first(), parts.iter().map(sizes).all_equal()) else {
            return Err(Error::InvalidData("the reports differ in their manifolds or bins".into()));
        };
        let mut all = Self { course, ..first.clone() };
        if kind == Parts::Shards {
            return Ok(all);
        }
        let mean = |shape: &dyn Fn(&Self) -> ManifoldShape| {
            ManifoldShape::mean(parts.iter().map(|part| shape(part)))
        };
        for (bin, pooled) in all.pooled.iter_mut().enumerate() {
            *pooled = mean(&|part| part.pooled[bin]);
        }
        for (bin, manifolds) in all.manifolds.iter_mut().enumerate() {
            for (index, own) in manifolds.iter_mut().enumerate() {
                *own = mean(&|part| part.manifolds[bin][index]);
            }
        }
        for (bin, own) in all.decorrelated.iter_mut().enumerate() {
            let directions: usize = parts.iter().map(|part| part.decorrelated[bin].0).sum();
            *own = (
                (directions + parts.len() / 2) / parts.len(),
                mean(&|part| part.decorrelated[bin].1),
            );
        }
        for (bin, own) in all.simulated.iter_mut().enumerate() {
            *own = parts.iter().map(|part| Some(part.simulated[bin]? / parts.len() as f64)).sum();
        }
        Ok(all)
    }
}
