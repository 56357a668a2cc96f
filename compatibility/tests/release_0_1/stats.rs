use std::ops::ControlFlow;

use neurogeom_stats::cluster::{Adjacency, ClusterTest, Grid};
use neurogeom_stats::{
    Bootstrap, Design, Error, IntoObservations, Observations, Permutation, Progress, Result,
    Sharding, Statistic, Tail, statistic,
};

use crate::{Outcome, assert_near};

/// The share of pairs in which the first sample's value is the larger.
struct AreaUnderRoc;

impl Statistic for AreaUnderRoc {
    fn compute(&self, samples: &[&[f64]]) -> f64 {
        let beaten = |a: &f64| samples[1].iter().filter(|&b| a > b).count();
        let wins: usize = samples[0].iter().map(beaten).sum();
        wins as f64 / (samples[0].len() * samples[1].len()) as f64
    }
}

/// Directions on a circle.
struct Ring(usize);

impl Adjacency for Ring {
    fn points(&self) -> usize {
        self.0
    }

    fn neighbours(&self, point: usize, visit: &mut dyn FnMut(usize)) {
        visit((point + 1) % self.0);
    }
}

/// Cancels once so many steps are done.
pub(crate) struct Budget(pub(crate) usize);

impl Progress for Budget {
    fn update(&self, done: usize, _total: usize) -> ControlFlow<()> {
        if done < self.0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

/// Reaction times in milliseconds, observed as speeds.
struct Reactions(Vec<u32>);

impl IntoObservations for Reactions {
    fn into_observations(self) -> Result<Observations> {
        if self.0.contains(&0) {
            return Err(Error::Undefined("an instant reaction has no speed".into()));
        }
        let speeds: Vec<f64> = self.0.iter().map(|&time| 1000.0 / f64::from(time)).collect();
        Observations::new(speeds.len(), 1, speeds)
    }
}

#[test]
fn separated_groups_are_the_most_extreme_of_twenty_arrangements() -> Outcome {
    let groups = [Reactions(vec![200, 210, 220]), Reactions(vec![300, 310, 320])];
    let design = Design::independent(groups)?;
    let test = Permutation::new().tail(Tail::Upper).run(&design, AreaUnderRoc)?;
    assert!(test.is_exact());
    assert_near(test.statistic(), 1.0, 1e-12);
    assert_near(test.p(), 1.0 / 20.0, 1e-12);
    Ok(())
}

#[test]
fn an_error_from_observations_reaches_the_caller() {
    let error = Design::sign_flip(Reactions(vec![200, 0])).unwrap_err();
    assert!(matches!(error, Error::Undefined(reason) if reason.contains("instant")));
}

#[test]
fn a_ring_joins_the_clusters_at_the_ends_of_a_line() -> Outcome {
    let subject = |s: u32| {
        let noise = f64::from(s) / 10.0 - 0.35;
        [3.0 + noise, noise, -noise, 3.0 - noise]
    };
    let design = Design::sign_flip((0..8).map(subject).collect::<Vec<_>>())?;
    assert_eq!(ClusterTest::new().run(&design, &Grid::line(4))?.clusters().len(), 2);
    let result = ClusterTest::new().run(&design, &Ring(4))?;
    assert_eq!(result.clusters()[0].points(), [0, 3]);
    assert_near(result.clusters()[0].p(), 1.0 / 128.0, 1e-12);
    Ok(())
}

#[test]
fn the_bootstrap_finds_the_standard_error_of_a_mean_unless_cancelled() -> Outcome {
    let samples = [(0..25).map(f64::from).collect::<Vec<_>>()];
    let bootstrap = Bootstrap::new().resamples(999).seed(1);
    let result = bootstrap.clone().progress(Budget(usize::MAX)).run(&samples, statistic::mean)?;
    // The integers below 25 have the variance 52.
    assert_near(result.standard_error(), (52.0_f64 / 25.0).sqrt(), 0.15);
    let (low, high) = result.interval(0.95)?;
    assert_near(low, 9.2, 0.7);
    assert_near(high, 14.8, 0.7);
    let stopped = bootstrap.progress(Budget(1)).run(&samples, statistic::mean);
    assert!(matches!(stopped, Err(Error::Cancelled(_))));
    Ok(())
}

#[test]
fn shards_add_up_to_one_run_and_a_missing_one_is_named() -> Outcome {
    let design = Design::sign_flip((0..20).map(|k| f64::from(k % 7) - 2.5).collect::<Vec<_>>())?;
    let test = Permutation::new().permutations(99).seed(3);
    let run = |sharding: &Sharding| test.clone().sharding(sharding).run(&design, statistic::mean);
    let mut shards = Vec::new();
    for number in 1..=3 {
        let part = Sharding::part(number, 3, "mean")?;
        run(&part)?;
        shards.extend(part.shard());
    }
    assert_eq!(run(&Sharding::merge(shards.clone(), "mean")?)?, run(&Sharding::default())?);
    shards.remove(1);
    assert!(
        matches!(Sharding::merge(shards, "mean"), Err(Error::Merge { rerun, .. }) if rerun == [2])
    );
    Ok(())
}
