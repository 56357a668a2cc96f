//! Decoding of classes, in one set of trials or across the values of a variable.

use neurogeom_core::Decoding;

use neurogeom_core::decoding::DecodingScore;

use super::{DecodeJob, ScoreKind};
use crate::jobs::reports::DecodeJobReport;
use crate::jobs::{Activity, Context, Effort, with_validation};
use crate::{CoreError, Result};

impl DecodeJob {
    pub(super) fn decoding_of_classes(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<Decoding> {
        let population = &activity.population;
        let options = &self.decoding;
        let mut analysis =
            with_validation!(Decoding::of(&self.label), self, activity, effort, context)
                .decoder(options.checked_classifier())
                .train_on(options.train_on())
                .balance(&self.balance)
                .tail(self.tail.into())
                .score(if self.score == ScoreKind::Auc {
                    DecodingScore::Auc
                } else {
                    DecodingScore::Accuracy
                })
                .decoders(self.weights && effort.is_whole())
                .generalize(self.generalize && effort.is_reported())
                .resamples(if effort.is_reported() { self.bootstrap } else { 0 })
                .predictions(self.predictions && effort.is_whole());
        let tables = || population.sessions().iter().map(|session| session.trials());
        for filter in &self.train_where {
            analysis = analysis.train_where(&filter.variable, filter.wanted(tables())?);
        }
        for filter in &self.test_where {
            analysis = analysis.test_where(&filter.variable, filter.wanted(tables())?);
        }
        if let Some(sequences) = self.sequences(activity, effort) {
            analysis = analysis.pseudo_sessions(sequences);
        }
        Ok(analysis)
    }

    pub(super) fn classify(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<DecodeJobReport> {
        let population = &activity.population;
        let analysis = self.decoding_of_classes(activity, effort, context)?;
        let report = match &self.across {
            Some(variable) => {
                analysis.run_across(variable, population).map(DecodeJobReport::Across)
            }
            None => analysis.run(population).map(|report| DecodeJobReport::Classes(report.into())),
        };
        match report {
            Err(error @ CoreError::ContinuousLabel { .. }) => {
                refuse!("{error}: give ‹regress›, or ‹derive NAME=quantiles:{}:4›", self.label)
            }
            other => Ok(other?),
        }
    }
}
