//! Figures 2f, 3 and 4e: sessions through learning, with two nuisances that can fake its effect.

use std::f64::consts::FRAC_PI_2;

use neurogeom_core::rand::RngExt;
use neurogeom_core::{Conditions, Matrix, Population};
use neurogeom_examples::{Claim, Evidence, Result, Study};
use neurogeom_info::FisherReport;
use neurogeom_info::behaviour::Kernel;
use neurogeom_info::model::SamplingModel;
use neurogeom_plot::{Chart, Colour, Figure, Series};
use neurogeom_stats::classical::{partial_correlation, ranks};
use neurogeom_stats::{DrawRng, NullDistribution, Streams, Tail};
use rand_distr::StandardNormal;

use crate::{LEARNT, UNITS, fisher};

const CONTRAST: f64 = 6.0;

/// One day. The animal's choices always improve; its neurons either learn too, or stay as they were.
struct Session {
    learning_index: NullDistribution,
    /// How far the eyes wander, as the standard deviation of the change in contrast that this mimics.
    wander: f64,
    /// At the matched size, with wandering eyes.
    learning: FisherReport,
    unchanged: FisherReport,
    /// Unchanged neurons and steady eyes: at the matched size, and with all of a yield that grows by the day.
    steady: f64,
    unmatched: f64,
}

impl Session {
    /// `progress` runs from 0 to 1.
    fn simulate(study: &Study, day: usize, progress: f64) -> Result<Self> {
        let (trials, resamples) = study.size((80, 8), (256, 100), (256, 200));
        let rng = &mut Streams::new(study.seed(0), "sessions").draw(day);
        let wander = 4.0 * (progress + rng.random::<f64>());
        let yield_share = 0.25 + 0.25 * progress;
        let recorded: Vec<bool> = (0..256).map(|_| rng.random_bool(yield_share)).collect();
        let record = |model: &SamplingModel| -> Result<Population> {
            let whole = model.generate(&[CONTRAST], trials)?.sum_bins();
            Ok(whole.filter_units(|unit| recorded[unit.index()])?)
        };
        let model = SamplingModel::new(LEARNT * progress).seed(study.seed(100 + day as u64));
        let learning = record(&model)?;
        let unchanged = record(&SamplingModel::new(0.0).seed(study.seed(1000 + day as u64)))?;

        let table = learning.sessions()[0].trials();
        let choices: Vec<bool> = table.rows().map(|own| own.number("choice") > Some(0.0)).collect();
        let energies = model.energies(&[CONTRAST], trials)?;
        let matched = fisher(&[CONTRAST], UNITS);
        Ok(Self {
            learning_index: Kernel::new(FRAC_PI_2).bootstrap(&energies, &choices, resamples, 0)?,
            wander,
            learning: matched
                .clone()
                .resamples(resamples / 4)
                .run(&with_wander(&learning, wander, rng)?)?,
            unchanged: matched.run(&with_wander(&unchanged, wander, rng)?)?,
            steady: matched.run(&unchanged)?.redundancy(),
            unmatched: fisher(&[CONTRAST], unchanged.unit_count()).run(&unchanged)?.redundancy(),
        })
    }

    fn median_index(&self) -> f64 {
        let mut values = self.learning_index.values().to_vec();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    }
}

/// Shifts each trial along the tuning slope f′, as moving the image on the retina would. Such noise limits
/// information, and so raises redundancy.
fn with_wander(population: &Population, wander: f64, rng: &mut DrawRng) -> Result<Population> {
    let means = Conditions::new(population, ["contrast"])?.means(population)?;
    let slope = |unit: usize| (means[(1, unit)] - means[(0, unit)]) / (2.0 * CONTRAST);
    let shifts: Vec<f64> = (0..population.trial_count())
        .map(|_| wander * rng.sample::<f64, _>(StandardNormal))
        .collect();
    Ok(population.map_activity(|_, session| {
        let activity = &session.bins()[0];
        let shifted =
            |trial: usize, unit: usize| activity[(trial, unit)] + shifts[trial] * slope(unit);
        Ok(vec![Matrix::from_fn(activity.nrows(), activity.ncols(), shifted)?])
    })?)
}

pub(crate) fn test(study: &mut Study) -> Result<Vec<Figure>> {
    let count = study.size(5, 32, 32);
    let mut sessions = Vec::new();
    for day in 0..count {
        sessions.push(Session::simulate(study, day, day as f64 / (count - 1) as f64)?);
    }
    let each = |measure: fn(&Session) -> f64| sessions.iter().map(measure).collect::<Vec<_>>();
    let index = each(Session::median_index);

    let above_first = |day: usize| -> Result<Evidence> {
        let (_, first_high) = sessions[0].learning_index.interval(0.95)?;
        let (low, high) = sessions[day].learning_index.interval(0.95)?;
        let text = format!("{low:.2} to {high:.2}, against at most {first_high:.2}");
        Ok(Evidence::new(text, low > first_high))
    };
    study.test(
        Claim::new("2f", "The learning index ends above its start, by its bootstrap intervals"),
        above_first(count - 1)?,
        above_first(1)?.of("the second session"),
    );
    let follows = |values: &[f64]| Evidence::correlates(&index, values, Tail::Upper);
    study.test(
        Claim::new("3a", "Sizes must be matched: a growing yield of units alone fakes a rise")
            .strict(),
        follows(&each(|own| own.unmatched)),
        follows(&each(|own| own.steady)).of("matched at 32"),
    );
    study.test(
        Claim::new("Table S4", "Eye position must be controlled: wandering eyes alone fake a rise")
            .strict(),
        follows(&each(|own| own.unchanged.redundancy())),
        follows(&each(|own| own.steady)).of("steady eyes"),
    );
    let wander = [ranks(&each(|own| own.wander))?];
    let controlled = |values: Vec<f64>| -> Result<Evidence> {
        let test = partial_correlation(&ranks(&index)?, &ranks(&values)?, &wander, Tail::Upper)?;
        Ok(Evidence::with_p(format!("partial Spearman {:.2}", test.statistic()), test.p()))
    };
    const UNCHANGED: &str = "neurons that do not learn";
    study.test(
        Claim::new("3b, Table S4", "With both controlled, redundancy follows the learning index")
            .strict(),
        controlled(each(|own| own.learning.redundancy()))?,
        controlled(each(|own| own.unchanged.redundancy()))?.of(UNCHANGED),
    );
    study.test(
        Claim::new("4e", "So does I_shuffle").strict(),
        controlled(each(|own| own.learning.shuffle()))?,
        controlled(each(|own| own.unchanged.shuffle()))?.of(UNCHANGED),
    );
    panels(&sessions)
}

fn panels(sessions: &[Session]) -> Result<Vec<Figure>> {
    let days = || (1..).map(f64::from).zip(sessions);
    let mut index_band = Vec::new();
    let mut redundancy_band = Vec::new();
    for (day, session) in days() {
        let (low, high) = session.learning_index.interval(0.68)?;
        index_band.push((day, low, high));
        let error = session.learning.bootstrap().map_or(0.0, |own| own.redundancy.sqrt());
        let redundancy = session.learning.redundancy();
        redundancy_band.push((day, redundancy - error, redundancy + error));
    }
    let index = Chart::new("session", "learning index")
        .title("Fig. 2f: median and 68% of the bootstrap")
        .with(Series::band("68% of the bootstrap", index_band).colour(Colour::nth(0)))
        .with(
            Series::line("", days().map(|(day, own)| (day, own.median_index())))
                .colour(Colour::nth(0)),
        );
    let course = days().map(|(day, own)| (day, own.learning.redundancy()));
    let redundancy = Chart::new("session", "redundancy")
        .title("Fig. 3a: 32 units, with the standard error")
        .with(Series::band("± standard error", redundancy_band).colour(Colour::nth(0)))
        .with(Series::line("", course).colour(Colour::nth(0)));
    let against = |value: fn(&Session) -> f64| {
        sessions.iter().map(move |own| (own.median_index(), value(own)))
    };
    let scatter = Chart::new("learning index", "redundancy")
        .title("Fig. 3b: each session")
        .dots("neurons learn", against(|own| own.learning.redundancy()))
        .dots("only the eyes change", against(|own| own.unchanged.redundancy()));
    let information = Chart::new("learning index", "information (per squared contrast)")
        .title("Fig. 4e: each session")
        .dots("I_real", against(|own| own.learning.real()))
        .dots("I_shuffle", against(|own| own.learning.shuffle()));
    Ok([index, redundancy, scatter, information].map(Figure::from).into())
}
