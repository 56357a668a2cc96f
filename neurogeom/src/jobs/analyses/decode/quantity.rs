//! Decoding of a quantity, by ridge regression.

use neurogeom_core::decoding::Regression;

use super::DecodeJob;
use crate::jobs::{Activity, Context, Effort, Penalty, with_validation};

impl DecodeJob {
    pub(super) fn regression(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Regression {
        let mut analysis =
            with_validation!(Regression::of(&self.label), self, activity, effort, context)
                .tail(self.tail.into())
                .resamples(if effort.is_reported() { self.bootstrap } else { 0 })
                .predictions(self.predictions && effort.is_whole());
        if let Some(period) = self.period {
            analysis = analysis.period(period);
        }
        if let Some(Penalty::Fixed(alpha)) = self.decoding.alpha {
            analysis = analysis.penalty(alpha);
        }
        if let Some(sequences) = self.sequences(activity, effort) {
            analysis = analysis.pseudo_sessions(sequences);
        }
        analysis
    }
}
