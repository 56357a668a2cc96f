//! The null draws of a decoder's scores: their options, progress, memory and shards.

use std::ops::Range;
use std::sync::Arc;

use neurogeom_stats::{DrawRng, Fingerprint, Progress, Sharding, Silent, Streams, Tracker, memory};

use crate::decoder::{Fitter, Readout};
use crate::engine::{Draws, Exchange, Request, TrialDesign};
use crate::error::check_null_size;
use crate::null::NullChoice;
use crate::sampling::{Pool, Sampling};
use crate::{Note, Population, Result};

#[derive(Debug, Clone)]
pub(crate) struct Resampling {
    /// Without its variables.
    pub(crate) design: TrialDesign,
    pub(crate) request: Request,
    pub(crate) nulls: usize,
    pub(crate) seed: u64,
    pub(crate) sharding: Sharding,
    pub(crate) progress: Arc<dyn Progress>,
}

impl Default for Resampling {
    fn default() -> Self {
        Self {
            design: TrialDesign::default(),
            request: Request::Named,
            nulls: 100,
            seed: 0,
            sharding: Sharding::default(),
            progress: Arc::new(Silent),
        }
    }
}

/// What one scoring of the data, or of a draw, involves.
pub(crate) struct Work<'a> {
    pub(crate) population: &'a Population,
    pub(crate) readout: &'a Readout,
    pub(crate) exchange: &'a Exchange,
    pub(crate) fits: usize,
    /// What a draw has beyond those.
    pub(crate) more_fits_of_a_draw: usize,
    pub(crate) scores: usize,
}

/// The observed result, and the scores of each null draw.
pub(crate) struct Scored<T> {
    pub(crate) observed: T,
    pub(crate) draws: Vec<Vec<f64>>,
    pub(crate) null_model: Option<NullChoice>,
    pub(crate) notes: Vec<Note>,
}

impl Resampling {
    /// The generator of one draw of the label null.
    pub(crate) fn label_stream(&self, draw: usize) -> DrawRng {
        Streams::new(self.seed, "label null").draw(draw)
    }

    /// Makes each of these trial variables one draw of the null.
    pub(crate) fn use_sequences(&mut self, variables: impl IntoIterator<Item = impl Into<String>>) {
        let variables: Arc<[String]> = variables.into_iter().map(Into::into).collect();
        self.nulls = variables.len();
        self.request = Request::Sequences(variables);
    }

    /// The design that tests `variables` under a split.
    pub(crate) fn design_of(&self, variables: &[String], sampling: &Sampling) -> TrialDesign {
        let mut design =
            self.design.testing(variables).null(self.design.null.as_saved_in(&self.sharding));
        design.group = design.group.or(sampling.split.group().map(String::from));
        design
    }

    /// The draws for a pool. Trials of conditions that are not `trained` keep their labels.
    pub(crate) fn exchange(
        &self,
        design: &TrialDesign,
        pool: &Pool,
        trained: &[bool],
    ) -> Result<Exchange> {
        Exchange::new(design, &self.request, &pool.population, pool.conditions.clone(), trained)
    }

    pub(crate) fn draws(&self) -> Draws<'_> {
        Draws {
            count: self.nulls,
            seed: self.seed,
            sharding: &self.sharding,
            progress: &*self.progress,
        }
    }

    /// What a report says of its null.
    pub(crate) fn statement(&self, exchange: &Exchange) -> (Option<NullChoice>, Vec<Note>) {
        if self.nulls == 0 {
            return (None, Vec::new());
        }
        let decision = exchange.decision();
        let mut notes = decision.notes();
        notes.extend(Note::few_nulls(self.nulls).filter(|_| decision.choice().has_test()));
        (Some(decision.choice().clone()), notes)
    }

    /// Scores the data and this run's range of draws, with progress counted in fits.
    pub(crate) fn run<T>(
        &self,
        work: Work<'_>,
        observe: impl FnOnce(&Fitter<'_>) -> Result<T>,
        draw: impl FnOnce(&Fitter<'_>, Range<usize>) -> Result<Vec<Vec<f64>>>,
    ) -> Result<Scored<T>> {
        check_null_size(self.nulls.max(1), work.scores)?;
        check_working_memory(work.population)?;
        let count = work.exchange.possible(self.nulls)?;
        let is_spare = self.sharding.is_spare(count);
        let own = if is_spare { 0..0 } else { self.sharding.range(count) };
        let fits = work.fits + own.len() * (work.fits + work.more_fits_of_a_draw);
        let tracker = Tracker::new(&*self.progress, fits);
        let fitter = Fitter::new(work.readout, tracker);
        let observed = observe(&fitter)?;

        let (null_model, mut notes) = self.statement(work.exchange);
        let describe = |fingerprint: &mut Fingerprint| {
            work.population.describe(fingerprint.seed(self.seed).counts([work.scores]));
            if let Some(choice) = &null_model {
                fingerprint.method(choice.name());
            }
        };
        // Every shard fits the recorded labels, and only the first counts those fits.
        let mut unconverged = fitter.take_unconverged() * usize::from(own.start == 0 && !is_spare);
        // A shard's values end with its number of unconverged fits.
        let ranges = self.sharding.draws(count, describe, |_| -> Result<_> {
            let mut values = if own.is_empty() { Vec::new() } else { draw(&fitter, own)?.concat() };
            values.push(fitter.take_unconverged() as f64);
            Ok(values)
        })?;
        let mut draws = Vec::new();
        for mut values in ranges {
            unconverged += values.pop().unwrap_or_default() as usize;
            draws.extend(values.chunks_exact(work.scores).map(<[f64]>::to_vec));
        }
        if unconverged > 0 {
            notes.push(Note::NotConverged { fits: unconverged });
        }
        Ok(Scored { observed, draws, null_model, notes })
    }
}

/// Each thread holds a surrogate, two copies of one bin's training trials, and their inner products.
fn check_working_memory(population: &Population) -> Result<()> {
    let units = population.unit_count();
    let trials =
        population.sessions().iter().map(|session| session.trial_count()).max().unwrap_or(0);
    let per_thread = trials * units * (population.bin_count() + 2) + trials.min(units).pow(2);
    let threads = rayon::current_num_threads();
    let what = format_args!("decoding {trials} trials of {units} units on {threads} thread(s)");
    Ok(memory::require(&[threads, per_thread], what, "use fewer threads, units or time bins")?)
}

/// Gives a builder with a `resampling` field its options for null draws.
macro_rules! resampling_options {
    () => {
        /// Sets the label null by name. By default it is [chosen to fit the design](crate::null::Null::Automatic).
        #[must_use]
        pub fn null(mut self, null: $crate::null::Null) -> Self {
            self.resampling.design.null = null;
            self.resampling.request = $crate::engine::Request::Named;
            self
        }

        /// Sets the label null to any model, such as your own.
        #[must_use]
        pub fn label_null(mut self, model: impl $crate::null::NullModel + 'static) -> Self {
            self.resampling.request = $crate::engine::Request::Own(std::sync::Arc::new(model));
            self
        }

        /// Follows what was decided for the whole recording, of which this analysis gets some units.
        #[must_use]
        pub fn decided(mut self, decision: &$crate::engine::Decision) -> Self {
            self.resampling.design.decided = Some(decision.clone());
            self
        }

        /// Sets the number of null draws; by default 100. With 0 there are no p-values.
        #[must_use]
        pub fn nulls(mut self, nulls: usize) -> Self {
            self.resampling.nulls = nulls;
            self
        }

        /// Sets the seed of splits, pseudo-trials and nulls; by default 0.
        #[must_use]
        pub fn seed(mut self, seed: u64) -> Self {
            self.resampling.seed = seed;
            self
        }

        /// Computes one shard of the null draws, or takes them all from shards.
        #[must_use]
        pub fn sharding(mut self, sharding: &neurogeom_stats::Sharding) -> Self {
            self.resampling.sharding = sharding.clone();
            self
        }

        /// Reports progress, counted in decoder fits or else in draws, to an observer that may cancel.
        #[must_use]
        pub fn progress(mut self, observer: impl neurogeom_stats::Progress + 'static) -> Self {
            self.resampling.progress = std::sync::Arc::new(observer);
            self
        }
    };
}
pub(crate) use resampling_options;
