//! The geometry scores in each time bin.

use std::fmt;

use neurogeom_stats::Tracker;
use rayon::prelude::*;

use super::scorer::{Activity, Scorer, Which};
use super::{Dichotomy, Geometry};
use crate::decoder::Fitter;
use crate::error::{Result, check_null_size};
use crate::note::write_notes;
use crate::time::{TimeCourse, bin_label};
use crate::{Condition, Note, Population};

impl Geometry {
    /// Scores the named dichotomies (all, if none has a name) in each time bin, with clusters
    /// corrected over time.
    ///
    /// Every score, CCGP too, is tested against the label null, drawn once for all bins. A CCGP null
    /// that you set is used instead, and must keep the dependence between bins for clusters to be
    /// valid. With [`ccgp_training(2)`](Self::ccgp_training) on eight conditions, CCGP is Stroud et
    /// al.'s cross-generalized decoding: the mean of 6 × 6 splits.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_over_time(&self, population: &Population) -> Result<GeometryCourse> {
        let (scorer, bins) = (Scorer::new(self, population, Which::Named)?, population.bin_count());
        check_null_size(self.nulls, 4 * bins * scorer.dichotomies.len())?;
        let fits = scorer.fit_count() * bins * (self.sharding.range(self.nulls).len() + 1);
        let fitter = Fitter::new(&self.readout, Tracker::new(&*self.progress, fits));
        let each_bin = |activity: Activity<'_>| -> Result<Vec<f64>> {
            let scores = (0..bins).into_par_iter().map(|bin| scorer.score(&fitter, &activity, bin));
            Ok(scores.collect::<Result<Vec<_>>>()?.concat())
        };
        let observed = each_bin(scorer.observed())?;
        let draw = |draw| {
            each_bin(if self.ccgp_null.is_some() {
                scorer.surrogates(draw)
            } else {
                scorer.shuffled(draw)
            }?)
        };
        let draws = fitter.nulls(
            &self.sharding,
            (self.nulls, observed.len()),
            self.seed,
            &scorer.pool.population,
            |range| range.into_par_iter().map(draw).collect(),
        )?;
        let count = scorer.dichotomies.len();
        let dichotomies = scorer.dichotomies.iter().enumerate().map(|(index, dichotomy)| {
            let course = |score: usize| {
                let along = |bins: &Vec<f64>| {
                    bins[score * count + index..].iter().step_by(4 * count).copied().collect()
                };
                TimeCourse::new(
                    population.times(),
                    along(&observed),
                    draws.iter().map(along).collect(),
                )
            };
            Ok(DichotomyCourse {
                names: scorer.names.get(dichotomy).cloned().unwrap_or_default(),
                dichotomy: dichotomy.clone(),
                decoding: course(0)?,
                ccgp: course(1)?,
                parallelism: course(2)?,
                abstraction_index: course(3)?,
            })
        });
        let caution = (self.ccgp_null.is_none() && self.nulls > 0).then(|| Note::Caution(
            "over time, CCGP is tested against shuffled labels, which a random geometry can also beat; to \
             call a variable abstract, test it in one window".into(),
        ));
        Ok(GeometryCourse {
            conditions: scorer.pool.conditions.as_slice().to_vec(),
            dichotomies: dichotomies.collect::<Result<_>>()?,
            notes: scorer.pool.notes.iter().cloned().chain(fitter.note()).chain(caution).collect(),
        })
    }
}

/// The scores of one dichotomy over time.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DichotomyCourse {
    names: Vec<String>,
    dichotomy: Dichotomy,
    decoding: TimeCourse,
    ccgp: TimeCourse,
    parallelism: TimeCourse,
    abstraction_index: TimeCourse,
}

impl DichotomyCourse {
    super::report::dichotomy_accessors!(TimeCourse);
}

/// The result of [`Geometry::run_over_time`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GeometryCourse {
    conditions: Vec<Condition>,
    dichotomies: Vec<DichotomyCourse>,
    notes: Vec<Note>,
}

impl GeometryCourse {
    super::report::report_accessors!(DichotomyCourse);
}

impl fmt::Display for GeometryCourse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for row in &self.dichotomies {
            let title = if row.names.is_empty() {
                row.dichotomy.to_string()
            } else {
                row.names.join(" = ")
            };
            writeln!(f, "{title}\n{:>24}  decoding       CCGP  parallelism  abs. index", "bin")?;
            for bin in 0..row.decoding.values().len() {
                write!(f, "{:>24}", bin_label(row.decoding.times(), bin))?;
                for (course, width) in [
                    (&row.decoding, 9),
                    (&row.ccgp, 10),
                    (&row.parallelism, 12),
                    (&row.abstraction_index, 11),
                ] {
                    let mark =
                        if course.cluster_p().is_some_and(|p| p[bin] <= 0.05) { '*' } else { ' ' };
                    write!(f, "{:>width$.3}{mark}", course.values()[bin])?;
                }
                writeln!(f)?;
            }
            writeln!(f)?;
        }
        f.write_str(
            "* in a cluster with p <= 0.05, corrected over time but not across dichotomies.",
        )?;
        write_notes(f, &self.notes)
    }
}
