//! Notices when trials cannot be taken as independent, from the design and the noise alone.

use crate::numerics::{axpy, dot, residuals};
use crate::{Conditions, Matrix, Note, Population};

use crate::sampling::members;

/// How many standard errors make a sign count.
const CLEAR: f64 = 3.0;
/// The chance that some unit of a steady population seems to drift by itself.
const FALSE_ALARM: f64 = 1e-3;
/// The most earlier trials that a trial's noise is compared with.
const LONGEST_MEMORY: usize = 32;

/// Labels are compared with so many earlier ones, to find blocks that only bias them.
const LABEL_MEMORY: usize = 8;
/// Labels that are correlated less than this with the one before, and less than three times this with
/// all those in memory, come only in streaks. A real recording then gave 7% false positives.
const STREAKS: f64 = 0.25;

/// A variable with no more values than this is taken for a factor of the task, and not for a counter.
const FEW_VALUES: usize = 4;

/// What the order of the trials says about exchanging them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Order {
    /// Drift cannot pass for coding.
    Interleaved,
    /// Conditions come in blocks, as in a sorted table, but the noise is independent.
    SteadyBlocks,
    /// Interleaved, but with some repeats, as after errors; and the noise of neighbouring trials is alike.
    DriftingStreaks,
    /// Conditions come in blocks, and the noise of neighbouring trials is alike.
    DriftingBlocks,
}

impl Order {
    /// The order of the conditions among trials that agree in `strata`, which are among their variables.
    pub(crate) fn of(population: &Population, conditions: &Conditions, strata: &[String]) -> Self {
        let Some(blocks) = find_blocks(population, conditions, strata) else {
            return Self::Interleaved;
        };
        let sorted_by = sorting_cells(population, conditions);
        let drifts =
            noise_is_alike(population, sorted_by.as_ref().unwrap_or(conditions), blocks.length);
        match (blocks.are_marked, drifts) {
            (true, true) => Self::DriftingBlocks,
            (true, false) => Self::SteadyBlocks,
            (false, true) => Self::DriftingStreaks,
            (false, false) => Self::Interleaved,
        }
    }

    /// The caution for an analysis that takes the trials as independent.
    pub(crate) fn note(self) -> Option<Note> {
        let caution = match self {
            Self::Interleaved | Self::SteadyBlocks => return None,
            Self::DriftingStreaks => {
                "conditions repeat a little more than by chance and activity drifts, so p-values and variances \
                 that take trials as independent are somewhat too small. If that matters, use the circular shift"
            }
            Self::DriftingBlocks => {
                "conditions come in blocks and activity drifts, which can pass for coding: p-values and variances \
                 that take trials as independent are far too small. Where there is a choice of null, use the \
                 circular shift"
            }
        };
        Some(Note::Caution(caution.into()))
    }
}

/// A caution if conditions come in blocks and the noise of neighbouring trials is alike. Either alone
/// does no harm. It is meant for analyses that take trials as independent and have no other null.
///
/// Trials must be in the order of recording. There is no caution if `conditions` are of other trials.
pub fn drift_note(population: &Population, conditions: &Conditions) -> Option<Note> {
    drift_note_within(population, conditions, &[])
}

/// As [`drift_note`], for trials that are exchanged only within `strata`.
pub(crate) fn drift_note_within(
    population: &Population,
    conditions: &Conditions,
    strata: &[String],
) -> Option<Note> {
    conditions.check_fits(population).ok()?;
    Order::of(population, conditions, strata).note()
}

/// Whether the noise of neighbouring trials is alike, whatever the order of `conditions`. The task's other factors
/// make a sorted or cycling table seem to drift, so their effects are left out too.
pub(crate) fn drifts(population: &Population, conditions: &Conditions) -> bool {
    let is_factor = |name: &&str| {
        Conditions::new(population, [name]).is_ok_and(|own| own.count() <= FEW_VALUES)
    };
    let factors = population.sessions()[0].trials().names().filter(is_factor);
    let cells = Conditions::new(
        population,
        itertools::Itertools::unique(conditions.variables().chain(factors)),
    )
    .ok();
    let cells = cells.filter(|cells| cells.count() * LABEL_MEMORY <= population.trial_count());
    noise_is_alike(population, cells.as_ref().unwrap_or(conditions), LABEL_MEMORY)
}

/// As [`drifts`], for drift as slow as any label, and with only the effects of a sorted table left out.
pub(super) fn drifts_slowly(population: &Population, conditions: &Conditions) -> bool {
    let sorted_by = sorting_cells(population, conditions);
    noise_is_alike(population, sorted_by.as_ref().unwrap_or(conditions), LONGEST_MEMORY)
}

/// Whether trials that share a value of `variable` have like noise about their conditions' means.
pub(crate) fn is_alike_within(
    population: &Population,
    conditions: &Conditions,
    variable: &Conditions,
) -> bool {
    let mut likeness = Evidence::default();
    for index in 0..population.sessions().len() {
        let order = variable.trials(index).concat();
        let cells: Vec<usize> =
            order.iter().map(|&trial| conditions.labels(index)[trial]).collect();
        let noise = Noise::of(population, index, conditions);
        Noise { rows: noise.rows.select_rows(&order), cells, ..noise }
            .add_likeness(1, &mut likeness);
    }
    likeness.exceeds(CLEAR)
}

/// A sum of terms that are 0 on average, and uncorrelated, if trials are exchangeable.
#[derive(Debug, Clone, Copy, Default)]
struct Evidence {
    sum: f64,
    squares: f64,
    /// What the variance is at least. Sparse counts can make the squares far too small.
    least_variance: f64,
}

impl Evidence {
    fn add(&mut self, term: f64, least_variance: f64) {
        self.sum += term;
        self.squares += term * term;
        self.least_variance += least_variance;
    }

    fn exceeds(&self, standard_errors: f64) -> bool {
        self.sum > standard_errors * self.squares.max(self.least_variance).sqrt()
    }
}

/// Labels that repeat more than by chance.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Blocks {
    /// Whether they are more than streaks.
    are_marked: bool,
    /// For about how many trials a label persists.
    length: usize,
}

/// The clearest blocks of any tested variable, or of their combination.
fn find_blocks(
    population: &Population,
    conditions: &Conditions,
    strata: &[String],
) -> Option<Blocks> {
    let is_stratum = |name: &&str| strata.iter().any(|stratum| stratum.eq_ignore_ascii_case(name));
    let tested: Vec<&str> = conditions.variables().filter(|name| !is_stratum(name)).collect();
    let strata = Conditions::new(population, strata).ok();
    let mut found = vec![blocks_of(conditions, strata.as_ref())];
    if tested.len() > 1 {
        for name in tested {
            found.push(blocks_of(&Conditions::new(population, [name]).ok()?, strata.as_ref()));
        }
    }
    found.into_iter().flatten().max()
}

/// The blocks of `labels` within each stratum, if they have any.
fn blocks_of(labels: &Conditions, strata: Option<&Conditions>) -> Option<Blocks> {
    let mut next = Evidence::default();
    let mut nearby = Evidence::default();
    // What `next` would sum to if a label never changed.
    let mut most = 0.0;
    let mut trials = 0;
    let mut runs = 0;
    for session in 0..labels.session_count() {
        let of_trial = labels.labels(session);
        let stratum_of = |trial: usize| strata.map(|strata| strata.labels(session)[trial]);
        for stratum in members((0..of_trial.len()).map(stratum_of)) {
            let sequence: Vec<usize> = stratum.iter().map(|&trial| of_trial[trial]).collect();
            let mut shares = vec![0.0; labels.count()];
            for &label in &sequence {
                shares[label] += (sequence.len() as f64).recip();
            }
            let chance = dot(&shares, &shares);
            // The product of two trials' centred indicator vectors.
            let likeness = |a: usize, b: usize| f64::from(a == b) - shares[a] - shares[b] + chance;
            for (trial, &label) in sequence.iter().enumerate().skip(1) {
                let earlier = &sequence[trial.saturating_sub(LABEL_MEMORY)..trial];
                let variance = chance * (1.0 - chance) / 4.0;
                next.add(likeness(label, sequence[trial - 1]), variance);
                nearby.add(
                    earlier.iter().map(|&other| likeness(label, other)).sum(),
                    variance * earlier.len() as f64,
                );
                most += 1.0 - chance;
            }
            trials += sequence.len();
            runs += sequence.chunk_by(|a, b| a == b).count();
        }
    }
    if most < 1e-6 || !(next.exceeds(CLEAR) || nearby.exceeds(CLEAR)) {
        return None;
    }
    let persists = nearby.sum / most > 3.0 * STREAKS;
    let length = (trials / runs).max(if persists { LABEL_MEMORY } else { 1 });
    Some(Blocks { are_marked: persists || next.sum / most > STREAKS, length })
}

/// The conditions crossed with the other variables that the table is sorted by, if there are any.
/// Their effects make neighbouring rows alike without any drift.
fn sorting_cells(population: &Population, conditions: &Conditions) -> Option<Conditions> {
    let mut variables: Vec<&str> = conditions.variables().collect();
    let given = variables.len();
    for name in population.sessions()[0].trials().names() {
        if variables.iter().any(|own| own.eq_ignore_ascii_case(name)) {
            continue;
        }
        let Ok(other) = Conditions::new(population, [name]) else { continue };

        if crosses(&other, conditions) && blocks_of(&other, None).is_some() {
            variables.push(name);
        }
    }
    if variables.len() == given {
        return None;
    }
    let cells = Conditions::new(population, variables).ok()?;
    let is_one_run_each = |session: usize| {
        let labels = cells.labels(session);
        labels.chunk_by(|a, b| a == b).count() == members(labels.iter()).len()
    };
    (0..cells.session_count()).all(is_one_run_each).then_some(cells)
}

/// Whether every value of `other` occurs with several conditions, as a block's number would not.
fn crosses(other: &Conditions, conditions: &Conditions) -> bool {
    (0..other.session_count()).all(|session| {
        let labels = conditions.labels(session);
        let is_mixed =
            |trials: &Vec<usize>| trials.iter().any(|&trial| labels[trial] != labels[trials[0]]);
        members(other.labels(session).iter()).iter().all(is_mixed)
    })
}

/// Looks for fast drift, for weak drift as slow as the blocks, and for drift in single units.
fn noise_is_alike(population: &Population, cells: &Conditions, block_length: usize) -> bool {
    let one_unit = (2.0 * (population.unit_count() as f64 / FALSE_ALARM).ln()).sqrt();
    let mut fast = Evidence::default();
    let mut slow = Evidence::default();
    for session in 0..population.sessions().len() {
        let noise = Noise::of(population, session, cells);
        if noise.likeness_per_unit().iter().any(|unit| unit.exceeds(one_unit)) {
            return true;
        }
        let memory = block_length.min(LONGEST_MEMORY).min(noise.rows.nrows() / 16).max(1);
        noise.add_likeness(1, &mut fast);
        noise.add_likeness(memory, &mut slow);
    }
    fast.exceeds(CLEAR) || slow.exceeds(CLEAR)
}

/// One session's residuals about its cells' means, with each unit scaled to a variance of 1.
struct Noise {
    rows: Matrix,
    /// Each trial's cell.
    cells: Vec<usize>,
    cell_sizes: Vec<usize>,
    noisy_units: usize,
}

impl Noise {
    fn of(population: &Population, session: usize, cells: &Conditions) -> Self {
        let activity = population.sessions()[session].sum(0..population.bin_count());
        let mut rows = residuals(&activity, cells.labels(session), cells.count());
        let scales = noise_scales(&activity, &rows);
        for row in rows.rows_mut() {
            for (value, scale) in row.iter_mut().zip(&scales) {
                *value *= scale;
            }
        }
        Self {
            rows,
            cells: cells.labels(session).to_vec(),
            cell_sizes: cells.trials(session).iter().map(Vec::len).collect(),
            noisy_units: scales.iter().filter(|&&scale| scale > 0.0).count(),
        }
    }

    /// Two residuals about one mean have the correlation −1 / (n − 1). This is what offsets it, for
    /// `trial` against the `memory` trials before it.
    fn offset(&self, trial: usize, memory: usize) -> f64 {
        let cell = self.cells[trial];
        let earlier = &self.cells[trial.saturating_sub(memory)..trial];
        let in_cell = earlier.iter().filter(|&&other| other == cell).count();
        in_cell as f64 / (self.cell_sizes[cell] - 1).max(1) as f64
    }

    /// Adds each trial's product with the sum of the `memory` trials before it.
    fn add_likeness(&self, memory: usize, evidence: &mut Evidence) {
        let mut earlier = vec![0.0; self.rows.ncols()];
        for (trial, row) in self.rows.rows().enumerate() {
            let term = dot(row, &earlier) + self.offset(trial, memory) * dot(row, row);
            evidence.add(term, (trial.min(memory) * self.noisy_units) as f64);
            axpy(&mut earlier, 1.0, row);
            if trial >= memory {
                axpy(&mut earlier, -1.0, self.rows.row(trial - memory));
            }
        }
    }

    fn likeness_per_unit(&self) -> Vec<Evidence> {
        let mut units = vec![Evidence::default(); self.rows.ncols()];
        for trial in 1..self.rows.nrows() {
            let offset = self.offset(trial, 1);
            let pairs = self.rows.row(trial).iter().zip(self.rows.row(trial - 1));
            for (evidence, (now, before)) in units.iter_mut().zip(pairs) {
                evidence.add(now * (before + offset * now), 1.0);
            }
        }
        units
    }
}

/// One over each unit's noise, or 0 where its residuals are only rounding.
fn noise_scales(activity: &Matrix, residuals: &Matrix) -> Vec<f64> {
    let noise = crate::numerics::column_squares(residuals);
    let size = crate::numerics::column_squares(activity);
    let trials = activity.nrows() as f64;
    let scale = |(&noise, &size): (&f64, &f64)| {
        if noise > 1e-26 * size { (trials / noise).sqrt() } else { 0.0 }
    };
    noise.iter().zip(&size).map(scale).collect()
}
