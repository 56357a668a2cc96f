//! `psychometric`

use itertools::Itertools;
use neurogeom_core::groups::{GroupComparison, Resampled};
use neurogeom_core::{Conditions, Population};
use neurogeom_info::behaviour::{Count, Psychometric, PsychometricFit, Sigmoid};

use crate::Result;
use crate::jobs::reports::{Measure, Scores, THRESHOLD_PROBABILITY};
use crate::jobs::{
    Activity, Comparable, Context, Effort, Input, Rules, Seed, comparable_job, level_named,
};

choices! {
    /// What a psychometric curve describes.
    pub enum CurveKind {
        /// Correct answers against the stimulus's strength, rising from one half
        Correct,
        /// One of two choices against the signed stimulus, rising from near zero
        Choice,
    }
}

choices! {
    /// The shape of a psychometric curve.
    pub enum SigmoidKind {
        /// The cumulative Gaussian
        Normal,
        /// The logistic function
        Logistic,
        /// The Weibull function, for levels from 0 up
        Weibull,
    }
}

options! {
    /// Fit a psychometric curve to behaviour
    ///
    /// INPUT is a table with a row per trial, or any recording. Gives the stimulus level at which the response
    /// has a probability of 0.75, with its bootstrap interval, and the lapse rate.
    #[command(after_help = "Example:\n  neurogeom psychometric trials.csv --stimulus coherence \
     --response correct --plot curve.svg")]
    pub struct PsychometricJob {
        /// The trial variable with the stimulus level
        #[arg(long, value_name = "VAR")]
        stimulus: String,

        /// The trial variable with the response
        #[arg(long, value_name = "VAR")]
        response: String,

        /// The response whose probability rises (default: the larger of two numbers, such as 1 of 0 and 1)
        #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
        success: Option<String>,

        /// What the response is (default: choice if any level is negative, else correct)
        #[arg(long, value_enum)]
        curve: Option<CurveKind>,

        /// The curve's shape
        #[arg(long, value_enum)]
        sigmoid: SigmoidKind = SigmoidKind::Normal,

        /// Simulated experiments, for the interval; 0 for none
        #[arg(long, value_name = "N")]
        bootstrap: usize = 999,
    }
    groups {
        source: Input,
        random: Seed,
    }
}

impl PsychometricJob {
    /// The job for these two trial variables.
    pub fn of(response: impl Into<String>, stimulus: impl Into<String>) -> Self {
        Self { response: response.into(), stimulus: stimulus.into(), ..Self::default() }
    }

    /// The responses at each level.
    fn counts(&self, trials: &Population) -> Result<Vec<Count>> {
        let Self { stimulus, response, .. } = self;
        // For its errors, which name a trial without a value.
        Conditions::new(trials, [stimulus, response])?;
        let mut pairs = Vec::new();
        for session in trials.sessions() {
            pairs.extend(
                session.trials().column(stimulus)?.iter().zip(session.trials().column(response)?),
            );
        }
        let responses = pairs.iter().map(|(_, response)| *response).sorted().dedup().collect_vec();
        let listed = responses.iter().take(12).join(", ");
        let success = match (&self.success, &responses[..]) {
            (_, [_, _, _, ..]) => refuse!(
                "`{response}` must have two values, but has {listed}; choose two with ‹where›"
            ),
            (Some(named), _) => level_named(named, responses.iter().copied()),
            (None, [first, second])
                if first.as_number().is_some() && second.as_number().is_some() =>
            {
                (*second).clone()
            }
            (None, _) => refuse!(
                "say with ‹success› which `{response}` becomes likelier with `{stimulus}`: {listed}"
            ),
        };
        require!(
            responses.contains(&&success),
            "`{response}` is never `{success}`; its values are: {listed}"
        );
        let mut outcomes = Vec::new();
        for (level, response) in pairs {
            let Some(level) = level.as_number() else {
                refuse!("`{stimulus}` must be a number, but has the value `{level}`")
            };
            outcomes.push((level, *response == success));
        }
        Ok(Count::of_trials(outcomes)?)
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.required(&["stimulus", "response"])
    }
}

comparable_job!(PsychometricJob, "psychometric", "fits", PsychometricFit);

impl Comparable for PsychometricJob {
    const SHOWS_EACH: bool = true;

    fn load(&self, context: &Context) -> Result<Activity> {
        Ok(self.source.behaviour(context)?.into())
    }

    fn analyse(
        &self,
        activity: &Activity,
        effort: Effort,
        context: &Context,
    ) -> Result<PsychometricFit> {
        let counts = self.counts(&activity.population)?;
        let is_signed = counts.iter().any(|count| count.level() < 0.0);
        let analysis = match self.curve {
            Some(CurveKind::Choice) => Psychometric::choices(),
            None if is_signed => Psychometric::choices(),
            _ => Psychometric::proportion_correct(),
        };
        let sigmoid = match self.sigmoid {
            SigmoidKind::Normal => Sigmoid::Normal,
            SigmoidKind::Logistic => Sigmoid::Logistic,
            SigmoidKind::Weibull => Sigmoid::Weibull,
        };
        let analysis =
            analysis.sigmoid(sigmoid).resamples(effort.nulls(self.bootstrap)).seed(effort.seed);
        let fit = analysis.progress(context.progress()).run(&counts)?;
        if let Some(note) = fit.note_if_misfit() {
            context.warn(message!(Caution, "{note}; see ‹curve›, ‹success› and ‹sigmoid›"));
        }
        context.warn_all(fit.note_if_unbounded(THRESHOLD_PROBABILITY).iter());
        Ok(fit)
    }

    fn design(&self, _: &Activity, comparison: GroupComparison) -> GroupComparison {
        comparison
            .conditions([&self.stimulus])
            .match_units(false)
            .match_trials(false)
            .resample([Resampled::Trials])
    }

    fn scores(&self, fit: &PsychometricFit) -> Result<Scores> {
        Ok(Scores::new(
            None,
            [Measure::new("threshold", fit.threshold(THRESHOLD_PROBABILITY).ok())],
        ))
    }
}
