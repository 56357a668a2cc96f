use std::borrow::Cow;

use neurogeom_core::axes::Encoding;
use neurogeom_core::decoder::{Classifier, Decoder, TrainingSet};
use neurogeom_core::null::NullModel;
use neurogeom_core::rand::seq::SliceRandom;
use neurogeom_core::rsa::{Dissimilarity, Patterns, Rdm, RdmComparison, RdmTest, Rsa, Stretching};
use neurogeom_core::subspace::{AreaPair, Cca, ReducedRank};
use neurogeom_core::{
    Condition, Conditions, Decoding, Error, Geometry, Matrix, Population, Result, ToMatrix,
    stats::DrawRng, synthetic::Synthetic,
};

use crate::{Outcome, assert_near};

/// Reads two classes along the difference of their means.
struct MeanDifference;

impl Decoder for MeanDifference {
    fn fit(&self, training: &TrainingSet<'_>) -> Result<Classifier> {
        if training.class_count() != 2 {
            return Err(Error::Custom("two classes only".into()));
        }
        let (activity, weights) = (training.activity(), training.balanced_weights());
        let mut means = [vec![0.0; activity.ncols()], vec![0.0; activity.ncols()]];
        for ((trial, &class), weight) in activity.rows().zip(training.labels()).zip(&weights) {
            let share = 2.0 * weight / weights.len() as f64;
            means[class].iter_mut().zip(trial).for_each(|(mean, value)| *mean += share * value);
        }
        let pairs = || means[0].iter().zip(&means[1]);
        let axis: Vec<f64> = pairs().map(|(a, b)| b - a).collect();
        Classifier::linear(&vec![axis], &[pairs().map(|(a, b)| (a * a - b * b) / 2.0).sum()])
    }
}

struct ShuffledTrials;

impl NullModel for ShuffledTrials {
    fn draw(&self, data: &Population, _: &Conditions, rng: &mut DrawRng) -> Result<Population> {
        data.map_activity(|_, session| {
            let mut rows: Vec<usize> = (0..session.trial_count()).collect();
            rows.shuffle(rng);
            Ok(session.bins().iter().map(|bin| bin.select_rows(&rows)).collect())
        })
    }
}

struct SquaredDistance;

impl Dissimilarity for SquaredDistance {
    fn dissimilarities(&self, patterns: &Patterns<'_>) -> Result<Vec<f64>> {
        let means = patterns.means();
        let pairs = (0..means.nrows()).flat_map(|a| (a + 1..means.nrows()).map(move |b| (a, b)));
        Ok(pairs.map(|(a, b)| squared_distance(means.row(a), means.row(b))).collect())
    }
}

impl RdmComparison for SquaredDistance {
    fn compare(&self, a: &[f64], b: &[f64]) -> Result<f64> {
        Ok(-squared_distance(a, b))
    }
}

fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum()
}

/// A matrix kept column by column.
struct Columns(Vec<Vec<f64>>);

impl ToMatrix for Columns {
    fn to_matrix(&self) -> Result<Cow<'_, Matrix>> {
        Ok(Cow::Owned(self.0.to_matrix()?.transpose()))
    }
}

fn square() -> Result<Population> {
    Synthetic::cube().variables(["a", "b"]).units(12).trials(15).noise(0.2).seed(1).generate()
}

#[test]
fn the_sides_of_a_square_generalize_and_its_diagonal_does_not() -> Outcome {
    let geometry = Geometry::by(["a", "b"]).decoder(MeanDifference).label_null(ShuffledTrials);
    let report = geometry.nulls(19).seed(7).run(&square()?)?;
    let side = report.named("a").ok_or("no side")?;
    assert!(side.ccgp().value() > 0.9 && side.parallelism().value() > 0.9);
    assert_near(side.decoding().p().ok_or("no p")?, 1.0 / 20.0, 1e-12);
    assert!(report.named("a XOR b").ok_or("no diagonal")?.ccgp().value() < 0.5);
    Ok(())
}

#[test]
fn a_decoder_transfers_across_contexts_and_its_error_reaches_the_caller() -> Outcome {
    let decoding = |label: &str| Decoding::of(label).decoder(MeanDifference).nulls(0);
    let report = decoding("a").train_where("b", [0]).test_where("b", [1]).run(&square()?)?;
    assert!(report.accuracy().values()[0] > 0.9);
    let thirds = square()?.with_trial_variable("third", |trial| trial.index() % 3)?;
    let error = decoding("third").run(&thirds).unwrap_err();
    assert!(matches!(error, Error::Custom(_)) && error.to_string().contains("two classes only"));
    Ok(())
}

#[test]
fn an_rdm_matches_the_square_that_made_it() -> Outcome {
    let rdm = Rsa::by(["a", "b"]).metric(SquaredDistance).run(&square()?)?;
    let model = Rdm::new(rdm.conditions(), [4.0, 4.0, 8.0, 8.0, 4.0, 4.0])?;
    let test = RdmTest::new().nulls(99).run(&rdm, &model, SquaredDistance)?;
    assert_near(test.statistic(), 0.0, 3.0);
    // Of the 24 orders of its corners, 8 map a square onto itself.
    assert_near(test.p(), 8.0 / 24.0, 1e-12);
    Ok(())
}

#[test]
fn stretching_recovers_a_planted_attention_weight() -> Outcome {
    let grid = || (0..16).map(|k| (f64::from(k % 4), f64::from(k / 4)));
    let stimuli: Vec<_> = grid().map(|(x, y)| Condition::new([("x", x), ("y", y)])).collect();
    let (xs, ys) = grid().map(|(x, y)| (x * 0.7_f64.sqrt(), y * 0.3_f64.sqrt())).unzip();
    let rdm = Rdm::from_coordinates(stimuli, &Columns(vec![xs, ys]))?;
    assert_near(Stretching::of("x", "y").attention(&rdm)?.weight(), 0.7, 0.06);
    Ok(())
}

#[test]
fn encoding_finds_edges_of_length_two_at_right_angles() -> Outcome {
    let report = Encoding::by(["a", "b"]).run(&square()?)?;
    assert_near(report.vector("a")?.strength(), 2.0 / 12_f64.sqrt(), 0.06);
    assert!(report.vector("a")?.overlap(report.vector("b")?)? < 0.15);
    Ok(())
}

#[test]
fn two_halves_of_a_population_share_the_plane_of_the_square() -> Outcome {
    let population = square()?;
    let half = |first: bool| population.filter_units(|unit| (unit.index() < 6) == first);
    let pair = AreaPair::new(&half(true)?, &half(false)?)?;
    let cca = Cca::new().folds(5).run(&pair)?;
    assert!(cca.held_out()[1] > 0.7 && cca.held_out()[2] < 0.5, "{cca}");
    assert_eq!(ReducedRank::new().folds(5).run(&pair)?.dimensions(), 2);
    Ok(())
}
