//! Whether a subpopulation passes the stimulus on in one context only.

use std::fmt;
use std::sync::Arc;

use neurogeom_stats::{
    Fingerprint, NullDistribution, Progress, Sharding, Silent, Streams, Tail, Tracker, parallel,
};
use rand::seq::index;

use super::Subpopulations;
use crate::decoder::{Decoder, NearestCentroid, Readout};
use crate::engine::{Combine, Parts};
use crate::error::{Result, check_null_size, check_size};
use crate::numerics::{dot, group_means};
use crate::sampling::Pool;
use crate::{Matrix, Note, Population, PseudoTrials, Value, Window};

/// The added trial variable that is 1 on go trials.
const IS_GO: &str = "is a go trial";

/// The output-gating ratio of each subpopulation (Barbosa et al., 2023, Fig. 3d).
///
/// A subpopulation's output axis is the weights of a decoder of the two-valued response, such as go
/// and no-go, fitted to its z-scored units in both contexts. The paper's axis instead tells the go of one
/// context from that of the other; [`no_go`](Self::no_go) asks for it. Along the axis,
///
/// ratio = |go − no-go in its own context| / |go − no-go in the other|,
///
/// where its own context is the one that lowers its baseline. The null is the ratio of as many units
/// drawn at random. The paper instead regroups the units on shuffled baselines, which after correction
/// for multiple tests leaves the groups empty in most draws.
///
/// ```
/// use neurogeom_core::axes::{OutputGating, subpopulations};
/// # let population = neurogeom_core::synthetic::Synthetic::cube().variables(["context", "go"]).units(20).generate()?;
/// # let (baseline, stimulus) = (&population, &population);
///
/// let groups = subpopulations(baseline, "context", 0.05)?;
/// println!("{}", OutputGating::of("go").nulls(200).run(stimulus, &groups)?);
/// # Ok::<(), neurogeom_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct OutputGating {
    response: String,
    no_go: Option<Value>,
    readout: Readout,
    nulls: usize,
    seed: u64,
    sharding: Sharding,
    progress: Arc<dyn Progress>,
}

impl OutputGating {
    /// The analysis of the trial variable `response`.
    pub fn of(response: impl Into<String>) -> Self {
        Self {
            response: response.into(),
            no_go: None,
            readout: Readout::of(NearestCentroid::new()),
            nulls: 1000,
            seed: 0,
            sharding: Sharding::default(),
            progress: Arc::new(Silent),
        }
    }

    /// Names the response that is no-go, and takes the paper's output axis: that which tells the go trials of
    /// one context (go left) from those of the other (go right). Every other value of the response is a go.
    #[must_use]
    pub fn no_go(self, value: impl Into<Value>) -> Self {
        Self { no_go: Some(value.into()), ..self }
    }

    /// Sets the linear decoder that finds the output axis. The default, [`NearestCentroid`], takes the
    /// difference of the responses' means; the paper uses [`Lda`](crate::decoder::Lda).
    #[must_use]
    pub fn decoder(self, decoder: impl Decoder + 'static) -> Self {
        Self { readout: Readout::of(decoder), ..self }
    }

    /// Sets the number of random groups; by default 1,000. With 0 there are no p-values.
    #[must_use]
    pub fn nulls(self, nulls: usize) -> Self {
        Self { nulls, ..self }
    }

    /// Sets the seed; by default 0.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Computes one shard of the draws, or takes them all from shards.
    #[must_use]
    pub fn sharding(self, sharding: &Sharding) -> Self {
        Self { sharding: sharding.clone(), ..self }
    }

    /// Reports progress, counted in random groups, to an observer that may cancel.
    #[must_use]
    pub fn progress(self, observer: impl Progress + 'static) -> Self {
        Self { progress: Arc::new(observer), ..self }
    }

    /// Measures gating in the activity during the stimulus, for groups of the same units. The axis and the
    /// ratio are of the activity summed over time, and [`Gating::course`] follows it bin by bin.
    ///
    /// # Errors
    /// If the groups are of other units; the response or context is unknown or does not have two
    /// values, the same as in the groups; a combination has no trials; or the decoder fails or is not
    /// linear.
    pub fn run(&self, stimulus: &Population, groups: &Subpopulations) -> Result<GatingReport> {
        check_size(
            "units, as in the subpopulations",
            groups.groups().len(),
            stimulus.unit_count(),
        )?;
        check_null_size(self.nulls, 3)?;
        let (stimulus, response) = self.with_two_responses(stimulus)?;
        let mut pool = Pool::new(&stimulus.sum_bins(), &[groups.context.clone(), response], 1)?;
        if pool.conditions.two_levels(0)?.0 != groups.contexts {
            return Err(crate::Error::InvalidData(format!(
                "`{}` has other values than in the subpopulations",
                groups.context
            )));
        }
        pool.conditions.two_levels(1)?;
        pool.conditions.check_crossed(1, "both responses must occur in both contexts")?;
        let sample = pool.sample(
            PseudoTrials::default(),
            &mut Streams::new(self.seed, "pseudo-trials").draw(0),
        )?;
        let activity = sample.gather(&pool.population, 0);
        let means = group_means(&activity, &sample.conditions, 4);
        let axis = |units: &[usize]| self.axis(activity.select_columns(units), &sample.conditions);
        let ratio = |units: &[usize], own: usize| -> Result<f64> {
            let gaps = gaps(&axis(units)?, &means.select_columns(units)).map(f64::abs);
            let (own, other) = (gaps[own], gaps[1 - own]);
            Ok(if own == other { 1.0 } else { own / other.max(own * f64::EPSILON) })
        };
        let binned = stimulus.select_columns(&pool.columns)?;
        let means_in = |bin| group_means(&sample.gather(&binned, bin), &sample.conditions, 4);
        let bin_means: Vec<Matrix> = (0..binned.bin_count()).map(means_in).collect();

        let mut populations = Vec::new();
        let tracker = Tracker::new(&*self.progress, 3 * self.sharding.range(self.nulls).len());
        for (index, context) in groups.contexts.iter().cloned().map(Some).chain([None]).enumerate()
        {
            let units: Vec<usize> = (0..pool.columns.len())
                .filter(|&unit| groups.groups()[pool.columns[unit]] == context)
                .collect();
            if units.is_empty() {
                pool.notes.push(Note::Caution(format!(
                    "the {} subpopulation is empty",
                    describe(&context)
                )));
                continue;
            }
            let own = index % 2;
            let streams = Streams::new(self.seed, &format!("random units {index}"));
            let random = |draw| -> Result<Vec<f64>> {
                tracker.advance(1)?;
                let drawn = index::sample(&mut streams.draw(draw), activity.ncols(), units.len());
                Ok(vec![ratio(&drawn.into_vec(), own)?])
            };
            let describe = |fingerprint: &mut Fingerprint| {
                pool.population.describe(fingerprint.seed(self.seed))
            };
            let draws = self
                .sharding
                .rows(self.nulls, 1, describe, |range| parallel::try_map(range, random))?;
            let ratio = ratio(&units, own)?;
            let axis = axis(&units)?;
            let gating = Gating {
                course: bin_means
                    .iter()
                    .map(|means| gaps(&axis, &means.select_columns(&units)))
                    .collect(),
                context,
                units: units.len(),
                ratio,
                p: None,
                null: None,
            };
            populations.push(gating.against(draws.concat(), activity.ncols())?);
        }
        let times = stimulus.times().map(<[Window]>::to_vec);
        Ok(GatingReport {
            populations,
            contexts: groups.contexts.clone(),
            times,
            notes: pool.notes,
        })
    }

    /// The activity, and its variable that has two responses.
    fn with_two_responses(&self, stimulus: &Population) -> Result<(Population, String)> {
        let Some(no_go) = &self.no_go else { return Ok((stimulus.clone(), self.response.clone())) };
        // For their errors, which name a missing or misspelt value.
        crate::Conditions::new(stimulus, [&self.response])?;
        stimulus.select_trials(&self.response, [no_go])?;
        let marked = stimulus
            .clone()
            .with_trial_variable(IS_GO, |trial| trial.get(&self.response) != Some(no_go))?;
        Ok((marked, IS_GO.into()))
    }

    /// The output axis of `rows`, as weights on their unscaled activity. A condition is 2 × context + response.
    fn axis(&self, rows: Matrix, conditions: &[usize]) -> Result<Vec<f64>> {
        let scaler = crate::numerics::Scaler::fit(&rows);
        let weights = if self.no_go.is_some() {
            let go: Vec<usize> =
                (0..conditions.len()).filter(|&row| conditions[row] % 2 == 1).collect();
            let contexts: Vec<usize> = go.iter().map(|&row| conditions[row] / 2).collect();
            let unscaled = Readout { z_score: false, ..self.readout.clone() };
            unscaled
                .prepare(scaler.apply(rows).select_rows(&go), &contexts)
                .linear_weights(|context| context)?
        } else {
            self.readout.prepare(rows, conditions).linear_weights(|condition| condition % 2)?
        };
        if self.no_go.is_none() && self.readout.decoder.needs_raw_activity() {
            return Ok(weights.row(0).to_vec());
        }
        Ok(weights
            .row(0)
            .iter()
            .zip(&scaler.inverse_sd)
            .map(|(weight, scale)| weight * scale)
            .collect())
    }
}

/// In each context, the second response's mean minus the first's, along `axis`.
fn gaps(axis: &[f64], means: &Matrix) -> [f64; 2] {
    [0, 2].map(|first| dot(axis, means.row(first + 1)) - dot(axis, means.row(first)))
}

fn describe(context: &Option<Value>) -> String {
    context.as_ref().map_or("unmodulated".into(), |context| format!("`{context}`"))
}

/// The output gating of one subpopulation.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Gating {
    context: Option<Value>,
    units: usize,
    ratio: f64,
    p: Option<f64>,
    null: Option<NullDistribution>,
    #[cfg_attr(feature = "serde", serde(default))]
    course: Vec<[f64; 2]>,
}

impl Gating {
    /// Tests the ratio against those of random groups of `all_units`.
    fn against(mut self, draws: Vec<f64>, all_units: usize) -> Result<Self> {
        if draws.is_empty() {
            return Ok(self);
        }
        let null = NullDistribution::new(draws)?;
        let tail = if self.context.is_some() { Tail::Upper } else { Tail::Both };
        // A group of all units equals every draw but for the order of its sums.
        self.p = Some(if self.units == all_units { 1.0 } else { null.p_value(self.ratio, tail)? });
        self.null = Some(null);
        Ok(self)
    }

    /// Its own context; `None` for the unmodulated units.
    pub fn context(&self) -> Option<&Value> {
        self.context.as_ref()
    }

    /// The ratio; for the unmodulated units, the first context in sorted order over the second.
    pub fn ratio(&self) -> f64 {
        self.ratio
    }

    /// The uncorrected p-value: upper-tailed, or two-tailed for the unmodulated units.
    pub fn p(&self) -> Option<f64> {
        self.p
    }

    /// In each time bin, go minus no-go along its axis, in each of the report's [contexts](GatingReport::contexts)
    /// (Fig. 3c). Without [`no_go`](OutputGating::no_go) it is the second response minus the first, in sorted order.
    pub fn course(&self) -> &[[f64; 2]] {
        &self.course
    }

    /// The ratios of the random groups.
    pub fn null(&self) -> Option<&NullDistribution> {
        self.null.as_ref()
    }
}

/// The result of [`OutputGating::run`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct GatingReport {
    populations: Vec<Gating>,
    #[cfg_attr(feature = "serde", serde(default))]
    contexts: Vec<Value>,
    times: Option<Vec<Window>>,
    notes: Vec<Note>,
}

/// Only shards can be combined.
impl Combine for GatingReport {
    fn combined(parts: &[&Self], kind: Parts) -> Result<Self> {
        let first = kind.first_shard(parts)?;
        let all_units = first.populations.iter().map(|group| group.units).sum();
        let mut populations = Vec::new();
        for (index, group) in first.populations.iter().enumerate() {
            let nulls = parts.iter().filter_map(|part| part.populations.get(index)?.null());
            populations.push(
                group.clone().against(
                    nulls.flat_map(NullDistribution::values).copied().collect(),
                    all_units,
                )?,
            );
        }
        Ok(Self { populations, ..first.clone() })
    }
}

impl GatingReport {
    /// The subpopulations that have units: one per context, then the unmodulated.
    pub fn populations(&self) -> &[Gating] {
        &self.populations
    }

    /// The two contexts, sorted.
    pub fn contexts(&self) -> &[Value] {
        &self.contexts
    }

    /// The span of each time bin, if known.
    pub fn times(&self) -> Option<&[Window]> {
        self.times.as_deref()
    }

    /// What was left out.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for GatingReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("units     ratio       p  subpopulation")?;
        for Gating { context, units, ratio, p, .. } in &self.populations {
            let p = p.map_or(String::new(), |p| format!("{p:.4}"));
            write!(f, "\n{units:>5}  {ratio:>8.3}  {p:>6}  {}", describe(context))?;
        }
        crate::Note::write_all(f, &self.notes)
    }
}

/// A row per subpopulation: the context that it is `lower_in` (missing if none), `units`, `ratio` and `p`.
impl crate::ToTable for GatingReport {
    fn to_table(&self) -> crate::Tidy {
        let each = || self.populations.iter();
        crate::Tidy::new()
            .with("lower_in", each().map(Gating::context))
            .with("units", each().map(|group| group.units))
            .with("ratio", each().map(Gating::ratio))
            .with("p", each().map(Gating::p))
    }
}
