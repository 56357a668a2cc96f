//! The geometry scores in each time bin.

use std::fmt;

use neurogeom_stats::parallel;

use super::scorer::{Activity, CcgpNull, Scorer, Which};
use super::scores::Scores;
use super::{Dichotomy, Geometry};
use crate::decoder::Fitter;
use crate::error::Result;

use crate::null::NullChoice;
use crate::resampling::Scored;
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
        let scorer = Scorer::new(self, population, Which::Named)?;
        let ccgp_null = if self.ccgp_null.is_some() { CcgpNull::Own } else { CcgpNull::Labels };
        let each_bin = |fitter: &Fitter<'_>, activity: Activity<'_>| -> Result<Vec<_>> {
            parallel::try_map(0..population.bin_count(), |bin| scorer.score(fitter, &activity, bin))
        };
        let Scored { observed, draws, null_model, mut notes } = self.resampling.run(
            scorer.work(ccgp_null),
            |fitter| each_bin(fitter, scorer.observed()),
            |fitter, range| {
                let score = |draw| {
                    let bins = each_bin(fitter, scorer.surrogate(ccgp_null, draw)?)?;
                    Ok(bins.into_iter().flat_map(Scores::into_flat).collect())
                };
                parallel::try_map(range, score)
            },
        )?;
        let per_bin = Scores::flat_length(scorer.dichotomies.len());
        let unflatten = |draw: Vec<f64>| draw.chunks(per_bin).map(Scores::from_flat).collect();
        let draws: Vec<Vec<_>> = draws.into_iter().map(unflatten).collect();

        let mut dichotomies = Vec::new();
        for (index, dichotomy) in scorer.dichotomies.iter().enumerate() {
            let Scores { decoding, ccgp, parallelism, abstraction_index } =
                Scores::try_from_fn(|pick| {
                    let course = |bins: &Vec<_>| bins.iter().map(|bin| pick(bin)[index]).collect();
                    TimeCourse::new(
                        population.times(),
                        course(&observed),
                        draws.iter().filter(|_| scorer.can_test(dichotomy)).map(course).collect(),
                    )
                })?;
            dichotomies.push(DichotomyCourse {
                names: scorer.names_of(dichotomy),
                dichotomy: dichotomy.clone(),
                decoding,
                ccgp,
                parallelism,
                abstraction_index,
            });
        }
        if ccgp_null == CcgpNull::Labels && null_model.as_ref().is_some_and(NullChoice::has_test) {
            let caution = "over time, CCGP is tested against the label null, which a random geometry can also \
                           beat; to call a variable abstract, test it in one window";
            notes.push(Note::Caution(caution.into()));
        }
        Ok(GeometryCourse {
            conditions: scorer.pool().conditions.as_slice().to_vec(),
            dichotomies,
            null_model,
            notes: [scorer.pool().notes.clone(), notes].concat(),
        })
    }
}

/// The scores of one dichotomy over time.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DichotomyCourse {
    pub(super) names: Vec<String>,
    pub(super) dichotomy: Dichotomy,
    pub(super) decoding: TimeCourse,
    pub(super) ccgp: TimeCourse,
    pub(super) parallelism: TimeCourse,
    pub(super) abstraction_index: TimeCourse,
}

#[cfg(feature = "serde")]
neurogeom_stats::deserialize_if_whole!(DichotomyCourse {
    names: Vec<String>,
    dichotomy: Dichotomy,
    decoding: TimeCourse,
    ccgp: TimeCourse,
    parallelism: TimeCourse,
    abstraction_index: TimeCourse,
});

#[cfg(feature = "serde")]
impl DichotomyCourse {
    fn is_whole(&self) -> bool {
        let bins = self.decoding.values().len();
        [&self.ccgp, &self.parallelism, &self.abstraction_index]
            .iter()
            .all(|course| course.values().len() == bins)
    }
}

impl DichotomyCourse {
    super::report::dichotomy_accessors!(TimeCourse);
}

/// The result of [`Geometry::run_over_time`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct GeometryCourse {
    pub(super) conditions: Vec<Condition>,
    pub(super) dichotomies: Vec<DichotomyCourse>,
    pub(super) null_model: Option<NullChoice>,
    pub(super) notes: Vec<Note>,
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
        NullChoice::write(f, self.null_model())?;
        crate::Note::write_all(f, &self.notes)
    }
}
