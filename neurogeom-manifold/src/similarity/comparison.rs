//! The values, intervals and ceilings of every pair of representations.

use faer::Mat;
use itertools::Itertools;
use neurogeom_core::engine::Exchange;
use neurogeom_core::{Note, Population, Result, Value};
use neurogeom_stats::classical::Estimate;
use neurogeom_stats::{Streams, parallel};
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::means::{Part, Trials};
use super::metric::Prepared;
use super::{Metric, PairSimilarity};

/// An interval leaves out each of so many groups of conditions in turn.
const GROUPS: usize = 20;
/// Fewer conditions are the cells of a design, and no sample of stimuli.
const FEWEST_FOR_INTERVAL: usize = 8;

pub(super) struct Representation {
    pub(super) name: String,
    pub(super) population: Population,
    pub(super) trials: Trials,
    pub(super) has_halves: bool,
    /// Only if it repeats its conditions.
    pub(super) exchange: Option<Exchange>,
}

/// For each representation and bin, its means of all trials, or of each half.
pub(super) type Views = Vec<Vec<Vec<Prepared>>>;

pub(super) struct Comparison<'a> {
    pub(super) metric: Metric,
    pub(super) is_split: bool,
    pub(super) bins: usize,
    pub(super) all: &'a [Representation],
    pub(super) shared: &'a [Vec<Value>],
}

impl Comparison<'_> {
    fn parts(&self) -> &'static [Part] {
        if self.is_split { &[Part::Even, Part::Odd] } else { &[Part::All] }
    }

    fn indices(&self) -> Vec<(usize, usize)> {
        (0..self.all.len()).tuple_combinations().collect()
    }

    /// `trials` has those of each representation.
    pub(super) fn prepared(&self, trials: &[&Trials]) -> Result<Views> {
        self.views(trials, self.parts(), |means| means)
    }

    fn views(
        &self,
        trials: &[&Trials],
        parts: &[Part],
        choose: impl Fn(Mat<f64>) -> Mat<f64> + Sync,
    ) -> Result<Views> {
        let of_one = |(own, trials): (&Representation, &&Trials)| {
            let in_bin = |bin: usize| {
                let view = |&part| {
                    self.metric.prepare(choose(trials.means(&own.population, bin, part)).as_ref())
                };
                parts.iter().map(view).collect()
            };
            parallel::try_map(0..self.bins, in_bin)
        };
        self.all.par_iter().zip(trials).map(of_one).collect()
    }

    pub(super) fn without_structure(&self, views: &Views) -> Option<Note> {
        let is_flat = |own: &&Vec<Prepared>| own.iter().any(|view| view.size == 0.0);
        let flat = self
            .all
            .iter()
            .zip(views)
            .map(|(own, bins)| (&own.name, bins.iter().filter(is_flat).count()));
        let named = flat
            .filter(|(_, count)| *count > 0)
            .map(|(name, count)| format!("{name} in {count} bin(s)"))
            .join(", ");
        (!named.is_empty()).then(|| {
            Note::Caution(format!(
                "means without any structure count as unrelated to all others: {named}"
            ))
        })
    }

    /// Each pair's value in each bin. A 0 between pairs keeps their clusters apart.
    pub(super) fn values(&self, views: &Views, order: Option<&[usize]>) -> Result<Vec<f64>> {
        let mut values = Vec::new();
        for (first, second) in self.indices() {
            for (first, second) in views[first].iter().zip(&views[second]) {
                // Each half meets the other one.
                let crossed = first
                    .iter()
                    .zip(second.iter().rev())
                    .map(|(a, b)| self.metric.cosine(a, b, order));
                values.push(self.metric.value(crossed.sum::<Result<f64>>()? / first.len() as f64));
            }
            values.push(0.0);
        }
        values.pop();
        Ok(values)
    }

    /// The values under a draw of each design that has one. Populations of one session get the same draw.
    pub(super) fn relabelled(&self, seed: u64, draw: usize) -> Result<Vec<f64>> {
        let mut drawn = Vec::new();
        for own in self.all {
            let labels =
                own.exchange.as_ref().map(|exchange| exchange.draw(seed, draw)).transpose()?;
            drawn.push(labels.map(|labels| Trials::of(&labels, self.shared)));
        }
        let trials =
            drawn.iter().zip(self.all).map(|(drawn, own)| drawn.as_ref().unwrap_or(&own.trials));
        self.values(&self.prepared(&trials.collect_vec())?, None)
    }

    pub(super) fn pairs(
        &self,
        observed: &[f64],
        with_intervals: bool,
    ) -> Result<Vec<PairSimilarity>> {
        let trials = self.all.iter().map(|own| &own.trials).collect_vec();
        let whole = self.views(&trials, &[Part::All], |means| means)?;
        let on_all_trials = self.values(&whole, None)?;
        let reliabilities = self.reliabilities(
            &whole,
            &self.views(&trials, &[Part::Even, Part::Odd], |means| means)?,
        )?;
        let left_out = if with_intervals { self.without_each_group(&trials)? } else { Vec::new() };

        let mut pairs = Vec::new();
        for (index, (first, second)) in self.indices().into_iter().enumerate() {
            let places = index * (self.bins + 1)..index * (self.bins + 1) + self.bins;
            let ceiling = |(a, b): (&f64, &f64)| self.metric.value((a * b).sqrt());
            let interval = |place: usize| {
                self.jackknife(
                    observed[place],
                    &left_out.iter().map(|own| own[place]).collect_vec(),
                )
            };
            pairs.push(PairSimilarity {
                members: [first, second],
                values: observed[places.clone()].to_vec(),
                on_all_trials: on_all_trials[places.clone()].to_vec(),
                ceilings: reliabilities[first]
                    .iter()
                    .zip(&reliabilities[second])
                    .map(ceiling)
                    .collect(),
                estimates: places.filter(|_| !left_out.is_empty()).map(interval).try_collect()?,
            });
        }
        Ok(pairs)
    }

    /// For each representation and bin, the cosine that its means would have with those of another recording of it.
    fn reliabilities(&self, whole: &Views, halves: &Views) -> Result<Vec<Vec<f64>>> {
        let of_bin = |whole: &Prepared, [even, odd]: [&Prepared; 2]| -> Result<f64> {
            let between = self.metric.cosine(even, odd, None)?;
            let reliability = match self.metric {
                _ if self.is_split => between,
                // The Spearman–Brown formula, for twice the trials.
                Metric::Shape(_) => 2.0 * between / (1.0 + between),
                // Noise adds nothing to H between the halves, whatever their size.
                _ if whole.size > 0.0 => self.metric.product(even, odd, None)? / whole.size,
                _ => 0.0,
            };
            Ok(reliability.clamp(0.0, 1.0))
        };
        let mut all = Vec::new();
        for (own, whole, halves) in itertools::izip!(self.all, whole, halves) {
            let bins = whole.iter().zip(halves);
            let of = |(whole, halves): (&Vec<Prepared>, &Vec<Prepared>)| {
                if own.has_halves { of_bin(&whole[0], [&halves[0], &halves[1]]) } else { Ok(1.0) }
            };
            all.push(bins.map(of).try_collect()?);
        }
        Ok(all)
    }

    /// The values without each group of conditions in turn; none if there are too few.
    fn without_each_group(&self, trials: &[&Trials]) -> Result<Vec<Vec<f64>>> {
        let count = self.shared.len();
        let groups = if count < FEWEST_FOR_INTERVAL { 0 } else { count.min(GROUPS) };
        // Sorted conditions cycle through their last variable, which a group must not follow.
        let mut order = Vec::from_iter(0..count);
        order.shuffle(&mut Streams::new(0, "groups of conditions").draw(0));
        let without = |group: usize| {
            let kept = order.iter().positions(|own| own % groups != group).collect_vec();
            let choose = |means: Mat<f64>| {
                Mat::from_fn(kept.len(), means.ncols(), |row, unit| means[(kept[row], unit)])
            };
            self.values(&self.views(trials, self.parts(), choose)?, None)
        };
        parallel::try_map(0..groups, without)
    }

    fn jackknife(&self, value: f64, left_out: &[f64]) -> Result<Estimate> {
        let count = left_out.len() as f64;
        let mean = left_out.iter().sum::<f64>() / count;
        let variance =
            (count - 1.0) / count * left_out.iter().map(|own| (own - mean).powi(2)).sum::<f64>();
        let (least, most) = self.metric.range();
        Ok(Estimate::new(value, &[(variance, count - 1.0)])?.within(least, most))
    }
}
