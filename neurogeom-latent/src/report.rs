//! The result of following conditions along some axes.

use std::fmt;

use itertools::Itertools;
use neurogeom_core::engine::{Combine, Parts};
use neurogeom_core::null::NullChoice;
use neurogeom_core::time::TimeCourse;
use neurogeom_core::{Condition, Error, Matrix, Note, Result, Tidy, ToTable, Window};

use crate::{FittedAxes, Projection};

const ALPHA: f64 = 0.05;

/// One component, and how much of the condition means it holds.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Component {
    pub(crate) name: String,
    pub(crate) variance: f64,
    pub(crate) held_out_variance: f64,
    pub(crate) noise_variance: f64,
    pub(crate) shares: Vec<(String, f64)>,
}

impl Component {
    /// `PC 1`; the variable of a regression; a demixed component's variable, `time` or interaction `a x b`; or
    /// `sensory` and `selection`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its share of the variance of the means that it was fitted to, noise included: 1 − ‖X − f d X‖² / ‖X‖².
    pub fn variance(&self) -> f64 {
        self.variance
    }

    /// The same in half of the trials, for the component as found in the other half.
    pub fn held_out_variance(&self) -> f64 {
        self.held_out_variance
    }

    /// What noise alone would give there.
    pub fn noise_variance(&self) -> f64 {
        self.noise_variance
    }

    /// How its held-out variance divides among time, the variables and their interactions. It is empty unless every
    /// combination of the variables occurs.
    pub fn shares(&self) -> &[(String, f64)] {
        &self.shares
    }
}

/// The result of [`Trajectories::run`](crate::Trajectories::run).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct TrajectoryReport {
    pub(crate) axes: FittedAxes,
    pub(crate) components: Vec<Component>,
    pub(crate) cumulative_variance: f64,
    pub(crate) times: Option<Vec<Window>>,
    pub(crate) events: Vec<f64>,
    pub(crate) held_out: Projection,
    pub(crate) fitted: Projection,
    pub(crate) others: Option<Projection>,
    pub(crate) stability: Vec<(String, Matrix)>,
    /// The components' courses in a row, each followed by a 0 that keeps their clusters apart.
    pub(crate) tested: TimeCourse,
    pub(crate) ridge: Option<f64>,
    pub(crate) null_model: Option<NullChoice>,
    pub(crate) notes: Vec<Note>,
}

impl TrajectoryReport {
    /// The axes, fitted to all the trials that were chosen for that.
    pub fn axes(&self) -> &FittedAxes {
        &self.axes
    }

    /// The components, in the order of the axes.
    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// The share of the means' variance that all components rebuild together.
    pub fn cumulative_variance(&self) -> f64 {
        self.cumulative_variance
    }

    /// The bins' times, if they are known.
    pub fn times(&self) -> Option<&[Window]> {
        self.times.as_deref()
    }

    /// The number of bins.
    pub fn bin_count(&self) -> usize {
        self.held_out.means().first().map_or(0, Matrix::ncols)
    }

    /// The times that a figure marks.
    pub fn events(&self) -> &[f64] {
        &self.events
    }

    /// The trajectories of trials that the axes were not fitted to. Principal and demixed components are found in one
    /// half of the trials and shown in the other. The other methods' axes have signs of their own, so both halves take
    /// turns.
    pub fn held_out(&self) -> &Projection {
        &self.held_out
    }

    /// The trajectories of the trials that the [axes](Self::axes) were fitted to. Noise alone separates them.
    pub fn fitted(&self) -> &Projection {
        &self.fitted
    }

    /// The trajectories of the trials that were not chosen for fitting, such as errors, if there are any.
    pub fn others(&self) -> Option<&Projection> {
        self.others.as_ref()
    }

    /// For each variable or term, bins × bins: the cosine of its effect on the units in one half of the trials and one
    /// bin, and in the other half and another bin. Noise lowers it, on the diagonal too.
    pub fn stability(&self) -> &[(String, Matrix)] {
        &self.stability
    }

    fn of_component<'a>(&self, all: &'a [f64], component: usize) -> Option<&'a [f64]> {
        all.chunks(self.bin_count() + 1).nth(component)?.get(..self.bin_count())
    }

    /// In each bin, the product of a component's effect in the half of the trials that it was found in and in the
    /// other. It is 0 on average where the component carries nothing of its variable, and always for `time`.
    pub fn signal(&self, component: usize) -> &[f64] {
        self.of_component(self.tested.values(), component).unwrap_or_default()
    }

    /// The p of each bin's cluster of that signal, corrected over all bins and components; `None` without a test.
    pub fn cluster_p(&self, component: usize) -> Option<&[f64]> {
        self.of_component(self.tested.cluster_p()?, component)
    }

    /// For each null draw, the signals of all components in turn.
    pub fn null_draws(&self) -> Vec<Vec<f64>> {
        let signals = |draw: &[f64]| {
            (0..self.components.len())
                .filter_map(|own| self.of_component(draw, own))
                .flatten()
                .copied()
                .collect()
        };
        self.tested.null_maps().iter().flat_map(|maps| maps.nulls().rows()).map(signals).collect()
    }

    /// The runs of bins in which a component carries its variable, at a corrected p ≤ 0.05, as their first and last
    /// bin.
    pub fn significant_runs(&self, component: usize) -> Vec<(usize, usize)> {
        let bins = self
            .cluster_p(component)
            .unwrap_or_default()
            .iter()
            .positions(|&p| p <= ALPHA)
            .collect_vec();
        bins.chunk_by(|a, b| a + 1 == *b).map(|run| (run[0], run[run.len() - 1])).collect()
    }

    /// The ridge of demixed components.
    pub fn ridge(&self) -> Option<f64> {
        self.ridge
    }

    /// Which null was used and why, if draws were asked for.
    pub fn null_model(&self) -> Option<&NullChoice> {
        self.null_model.as_ref()
    }

    /// What was left out or assumed.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl Combine for TrajectoryReport {
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let (Some(&first), Parts::Shards) = (parts.first(), kind) else {
            return Err(Error::InvalidData("trajectories have no mean over subsets".into()));
        };
        Ok(Self {
            tested: TimeCourse::combined(
                &parts.iter().map(|part| &part.tested).collect_vec(),
                kind,
            )?,
            ..first.clone()
        })
    }
}

impl fmt::Display for TrajectoryReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.components.iter().map(|own| own.name.chars().count()).fold(9, usize::max);
        write!(
            f,
            "Components of {} conditions and {} units, with their shares of the means' variance:\n\n{:width$}  \
             fitted  held out  noise",
            self.held_out.conditions().len(),
            self.axes.units.len(),
            "component",
        )?;
        if self.tested.p().is_some() {
            f.write_str("  carries its variable")?;
        }
        for (index, own) in self.components.iter().enumerate() {
            write!(
                f,
                "\n{:width$}  {:6.3}  {:8.3}  {:5.3}",
                own.name, own.variance, own.held_out_variance, own.noise_variance
            )?;
            let span = |(first, last): (usize, usize)| match self
                .times()
                .and_then(|times| times.get(first..=last))
            {
                Some(bins) => format!("{} to {} s", bins[0].start(), bins[bins.len() - 1].end()),
                None => format!("bins {first} to {last}"),
            };
            if self.tested.p().is_some() && own.name != crate::cells::TIME {
                let runs = self.significant_runs(index).into_iter().map(span).join(", ");
                write!(f, "  {}", if runs.is_empty() { "at no time" } else { &runs })?;
            }
        }
        write!(
            f,
            "\n\nTogether they hold {:.3} of the fitted variance.",
            self.cumulative_variance
        )?;
        if let Some(ridge) = self.ridge {
            write!(f, " The ridge is {ridge:.1e}.")?;
        }
        NullChoice::write(f, self.null_model())?;
        Note::write_all(f, &self.notes)
    }
}

/// A row per `component`, condition and `bin`: the `value` on held-out trials with its `standard_error`, and the bin's
/// `cluster_p`. `trials` is `held out`, or `others` for those not chosen for fitting.
impl ToTable for TrajectoryReport {
    fn to_table(&self) -> Tidy {
        let bins = self.bin_count();
        let mut parts = Vec::new();
        for (trials, projection) in [("held out", Some(&self.held_out)), ("others", self.others())]
        {
            let Some(projection) = projection else { continue };
            let cells = || itertools::iproduct!(projection.conditions(), 0..bins);
            let time = |bin: usize| self.times().and_then(|times| times.get(bin));
            for (index, (means, errors)) in
                projection.means().iter().zip(projection.standard_errors()).enumerate()
            {
                let p = self.cluster_p(index).filter(|_| trials != "others");
                let own = Tidy::new()
                    .with("bin", cells().map(|(_, bin)| bin))
                    .with("time_start", cells().map(|(_, bin)| time(bin).map(Window::start)))
                    .with("time_end", cells().map(|(_, bin)| time(bin).map(Window::end)))
                    .with("value", means.as_slice())
                    .with("standard_error", errors.as_slice())
                    .with("cluster_p", cells().map(|(_, bin)| p.map(|p| p[bin])))
                    .labelled("trials", trials)
                    .labelled("name", self.components.get(index).map(Component::name))
                    .labelled("component", index + 1);
                let mut variables = Condition::table(cells().map(|(condition, _)| condition));
                for name in own.names() {
                    variables = variables.renamed(name, &format!("trial_{name}"));
                }
                parts.push(variables.beside(own));
            }
        }
        parts.into_iter().collect()
    }
}
