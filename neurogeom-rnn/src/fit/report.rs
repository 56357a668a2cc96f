//! The result of fitting a network.

use std::fmt;

use itertools::Itertools;
use neurogeom_core::{Condition, Matrix, Note, Window};
use neurogeom_stats::{Tidy, ToTable};

use super::Fold;
use crate::Checkpoint;
use crate::task::Trial;

/// A higher rank counts only if it adds this much to the held-out R², and twice the standard error of that gain.
const LEAST_GAIN: f64 = 0.01;

/// How well the networks of one rank do. R² is 1 − Σ (x − mean)² / Σ mean², over conditions, bins and units.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct RankScore {
    rank: usize,
    r2: Option<f64>,
    fitted_r2: f64,
}

impl RankScore {
    /// The rank; 0 for the baseline without recurrence.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// R² on the conditions that were held out, if any were.
    pub fn r2(&self) -> Option<f64> {
        self.r2
    }

    /// R² of the fit to all conditions, on those conditions.
    pub fn fitted_r2(&self) -> f64 {
        self.fitted_r2
    }
}

/// Each rank's score, and the least rank that no higher one clearly beats. `errors` has those of the judged conditions,
/// for each rank from 0 and then each fold.
pub(super) fn scores(folds: &[Fold], errors: &[Vec<f64>]) -> (Vec<RankScore>, Option<usize>) {
    let sizes =
        folds.iter().map(|fold| fold.target.sizes(&fold.judged).iter().sum::<f64>()).collect_vec();
    let last = folds.len() - 1;
    let total: f64 = sizes[..last].iter().sum();
    let mut scores = Vec::new();
    let mut held_out = Vec::new();
    for (rank, own) in errors.chunks(folds.len()).enumerate() {
        let shares = own[..last].concat().iter().map(|error| error / total).collect_vec();
        scores.push(RankScore {
            rank,
            r2: (last > 0).then(|| 1.0 - shares.iter().sum::<f64>()),
            fitted_r2: 1.0 - own[last].iter().sum::<f64>() / sizes[last],
        });
        held_out.push(shares);
    }
    let beats = |higher: &[f64], lower: &[f64]| {
        let gains = lower.iter().zip(higher).map(|(lower, higher)| lower - higher).collect_vec();
        let (count, gain) = (gains.len() as f64, gains.iter().sum::<f64>());
        let squares: f64 = gains.iter().map(|own| (own - gain / count).powi(2)).sum();
        gain > LEAST_GAIN.max(2.0 * (squares * count / (count - 1.0)).sqrt())
    };
    let is_enough =
        |&rank: &usize| !held_out[rank + 1..].iter().any(|higher| beats(higher, &held_out[rank]));
    (scores, (0..held_out.len()).find(is_enough).filter(|_| last > 0))
}

/// The result of [`NetworkFit::run`](super::NetworkFit::run).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct NetworkFitReport {
    pub(super) scores: Vec<RankScore>,
    pub(super) supported_rank: Option<usize>,
    pub(super) ceiling: Option<f64>,
    pub(super) conditions: Vec<Condition>,
    pub(super) units: Vec<String>,
    pub(super) times: Option<Vec<Window>>,
    pub(super) recorded: Vec<Matrix>,
    pub(super) predicted: Vec<Matrix>,
    pub(super) notes: Vec<Note>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) checkpoint: Option<Checkpoint>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) trials: Vec<Trial>,
}

impl NetworkFitReport {
    /// The baseline, and then each rank.
    pub fn scores(&self) -> &[RankScore] {
        &self.scores
    }

    /// The model without recurrence. A network that does no better says nothing about the recording's dynamics.
    pub fn baseline(&self) -> RankScore {
        self.scores.first().copied().unwrap_or(RankScore { rank: 0, r2: None, fitted_r2: 0.0 })
    }

    /// The least rank that no higher one beats on held-out conditions, by 0.01 and by two standard errors over the
    /// conditions. It is 0 if the baseline is enough. This is a rule for choosing a model, and no test.
    pub fn supported_rank(&self) -> Option<usize> {
        self.supported_rank
    }

    /// The held-out R² that the noise of the means allows, from the difference of alternate trials.
    pub fn ceiling(&self) -> Option<f64> {
        self.ceiling
    }

    /// The conditions, in the order of the inputs.
    pub fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    /// The recorded unit that each of the network's stands for.
    pub fn units(&self) -> &[String] {
        &self.units
    }

    /// The time bins, if they are known.
    pub fn times(&self) -> Option<&[Window]> {
        self.times.as_deref()
    }

    /// For each of the first two principal components, the conditions × bins of the means and of the network.
    pub fn leading_courses(&self) -> impl Iterator<Item = (&Matrix, &Matrix)> {
        self.recorded.iter().zip(&self.predicted)
    }

    /// The network of the highest rank, fitted to all conditions. Its one output is the first principal component. A
    /// report that serde restored has none, since a checkpoint has a file of its own.
    pub fn checkpoint(&self) -> Option<&Checkpoint> {
        self.checkpoint.as_ref()
    }

    /// A trial for each condition, to [simulate](crate::task::TrialList) the network on. A restored report has none.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// What was assumed, or should be known.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Display for NetworkFitReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "R² of networks of {} units, fitted to {} conditions:\n",
            self.units.len(),
            self.conditions.len()
        )?;
        write!(f, "model           held out  fitted")?;
        for own in &self.scores {
            let name =
                if own.rank == 0 { "no recurrence".into() } else { format!("rank {}", own.rank) };
            let held_out = own.r2.map_or(String::new(), |r2| format!("{r2:.3}"));
            write!(f, "\n{name:<14}  {held_out:>8}  {:>6.3}", own.fitted_r2)?;
        }
        if let Some(ceiling) = self.ceiling {
            write!(f, "\nnoise ceiling   {ceiling:>8.3}")?;
        }
        match self.supported_rank {
            None => Ok(()),
            Some(0) => write!(f, "\n\nNo network clearly beats the model without recurrence."),
            Some(rank) if rank + 1 == self.scores.len() => {
                write!(
                    f,
                    "\n\nThe held-out conditions support rank {rank}, the highest that was tried."
                )
            }
            Some(rank) => write!(f, "\n\nThe held-out conditions support rank {rank}."),
        }
    }
}

/// A row per `rank`, from 0 for the baseline: its held-out `r2`, its `fitted_r2`, and the `ceiling`.
impl ToTable for NetworkFitReport {
    fn to_table(&self) -> Tidy {
        Tidy::new()
            .with("rank", self.scores.iter().map(RankScore::rank))
            .with("r2", self.scores.iter().map(RankScore::r2))
            .with("fitted_r2", self.scores.iter().map(RankScore::fitted_r2))
            .with_all("ceiling", self.ceiling)
    }
}
