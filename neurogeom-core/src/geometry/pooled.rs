//! One geometry report from those of shards, or of random subsets of one population.

use itertools::Itertools;

use super::{DichotomyCourse, DichotomyReport, GeometryCourse, GeometryReport, Score};
use crate::engine::{Combine, Parts};
use crate::null::NullChoice;
use crate::time::TimeCourse;
use crate::{Error, Note, Result};

fn unlike() -> Error {
    Error::InvalidData("the subsets differ in their conditions or dichotomies".into())
}

impl GeometryReport {
    /// The mean scores of random subsets of one population, tested as in [`TimeCourse::pooled`]. It has the
    /// dichotomies that all of them scored, and the first subset's [`means`](Self::means).
    ///
    /// # Errors
    /// If there are no reports, or they differ in their conditions or share no dichotomy.
    pub fn pooled(reports: &[&Self]) -> Result<Self> {
        Self::combined(reports, Parts::OwnDraws)
    }
}

impl Combine for GeometryReport {
    fn combined(reports: &[&Self], kind: Parts) -> Result<Self> {
        let first = Parts::first(reports)?;
        let mut shared: Vec<Vec<&DichotomyReport>> = Vec::new();
        for row in &first.dichotomies {
            let rows = reports.iter().map(|report| {
                let place =
                    report.dichotomies.binary_search_by(|own| own.dichotomy.cmp(&row.dichotomy));
                Some(&report.dichotomies[place.ok()?])
            });
            shared.extend(rows.collect::<Option<Vec<_>>>());
        }
        if shared.is_empty() || reports.iter().any(|report| report.conditions != first.conditions) {
            return Err(unlike());
        }
        let scores = itertools::izip!(
            pooled_family(&shared, kind, DichotomyReport::decoding)?,
            pooled_family(&shared, kind, DichotomyReport::ccgp)?,
            pooled_family(&shared, kind, DichotomyReport::parallelism)?,
            pooled_family(&shared, kind, DichotomyReport::abstraction_index)?
        );
        let mut dichotomies = Vec::new();
        for (rows, (decoding, ccgp, parallelism, abstraction_index)) in shared.iter().zip(scores) {
            dichotomies.push(DichotomyReport {
                decoding,
                ccgp,
                parallelism,
                abstraction_index,
                ..rows[0].clone()
            });
        }
        let whole = Self { dichotomies, ..first.clone() };
        let nulls = whole.null_count();
        Ok(Self {
            null_model: NullChoice::of_pooled(
                reports.iter().filter_map(|report| report.null_model()),
            ),
            notes: Note::combined(reports.iter().flat_map(|report| report.notes()), kind, nulls),
            ..whole
        })
    }
}

/// One score of every dichotomy, given each dichotomy's row in each report.
fn pooled_family(
    shared: &[Vec<&DichotomyReport>],
    kind: Parts,
    pick: fn(&DichotomyReport) -> &Score,
) -> Result<Vec<Score>> {
    let mut values = Vec::new();
    let mut nulls = Vec::new();
    for rows in shared {
        let scores = rows.iter().map(|row| pick(row)).collect_vec();
        values.extend(kind.scores(&scores.iter().map(|score| [score.value()]).collect_vec())?);
        let each = scores
            .iter()
            .map(|score| score.null().map_or(&[][..], |null| null.values()).chunks(1).collect());
        nulls.push(kind.draws(&each.collect_vec())?.concat());
    }
    Score::family(&values, nulls)
}

impl GeometryCourse {
    /// The mean courses of random subsets of one population, tested as in [`TimeCourse::pooled`]. It has the
    /// dichotomies that all of them scored.
    ///
    /// # Errors
    /// If there are no reports, or they differ in their conditions or bins or share no dichotomy.
    pub fn pooled(reports: &[&Self]) -> Result<Self> {
        Self::combined(reports, Parts::OwnDraws)
    }
}

impl Combine for GeometryCourse {
    fn combined(reports: &[&Self], kind: Parts) -> Result<Self> {
        let first = Parts::first(reports)?;
        let mut dichotomies = Vec::new();
        for row in &first.dichotomies {
            let is_same = |own: &&DichotomyCourse| own.dichotomy == row.dichotomy;
            let rows = reports.iter().map(|report| report.dichotomies.iter().find(is_same));
            let Some(rows) = rows.collect::<Option<Vec<_>>>() else { continue };
            let pooled = |pick: fn(&DichotomyCourse) -> &TimeCourse| {
                TimeCourse::combined(&rows.iter().map(|row| pick(row)).collect_vec(), kind)
            };
            dichotomies.push(DichotomyCourse {
                names: row.names.clone(),
                dichotomy: row.dichotomy.clone(),
                decoding: pooled(DichotomyCourse::decoding)?,
                ccgp: pooled(DichotomyCourse::ccgp)?,
                parallelism: pooled(DichotomyCourse::parallelism)?,
                abstraction_index: pooled(DichotomyCourse::abstraction_index)?,
            });
        }
        if dichotomies.is_empty()
            || reports.iter().any(|report| report.conditions != first.conditions)
        {
            return Err(unlike());
        }
        let nulls = dichotomies.iter().map(|row| row.decoding.null_count()).max().unwrap_or(0);
        Ok(Self {
            conditions: first.conditions.clone(),
            dichotomies,
            null_model: NullChoice::of_pooled(
                reports.iter().filter_map(|report| report.null_model()),
            ),
            notes: Note::combined(reports.iter().flat_map(|report| report.notes()), kind, nulls),
        })
    }
}
