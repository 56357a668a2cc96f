use neurogeom::latent::{Method, Trajectories};
use neurogeom::manifold::{Capacity, Similarity};
use neurogeom::prelude::*;
use neurogeom::stats::Sharding;
use neurogeom::{CoreResult, Result};

use crate::cube;

#[test]
fn classifiers_on_plain_matrices() -> neurogeom_linear::Result<()> {
    use neurogeom_linear::{Labellings, Method, Solver, Trials, faer::mat};

    let activity = mat![[0.0, 1.0], [1.0, 2.0], [4.0, 0.0], [5.0, 1.0]];
    let trials = Trials::weighted(activity.as_ref(), &[1.0, 2.0, 1.0, 1.0])?;
    let labels = Labellings::one(&[0, 0, 1, 1])?;
    let test = mat![[4.5, 0.0]];
    let methods = [
        Method::svm(1.0).solver(Solver::Reference),
        Method::hinge(1.0),
        Method::logistic(1.0),
        Method::ridge(1.0),
        Method::lda(Some(0.5)),
        Method::centroid(),
    ];
    for method in methods {
        let fit = method.fit(&trials, &labels)?.remove(0);
        assert!(fit.converged() && fit.weights().ncols() == 2 && fit.intercepts().len() == 1);
        assert_eq!(fit.rule().classify(test.as_ref())?, [1]);
        assert_eq!(method.classify(&trials, &labels, test.as_ref())?.classes, [1]);
    }
    assert_eq!(Method::classify_by_each(&methods, &trials, &labels, test.as_ref())?.len(), 6);
    Ok(())
}

#[test]
fn a_score_of_ones_own_in_shards() -> Result<()> {
    fn agreement(train: &Labelled, test: &Labelled) -> CoreResult<f64> {
        let train = train.activity.group_means(&train.conditions)?;
        let test = test.activity.group_means(&test.conditions)?;
        let product =
            |unit| (train[(1, unit)] - train[(0, unit)]) * (test[(1, unit)] - test[(0, unit)]);
        Ok((0..train.ncols()).map(product).sum())
    }
    let population = cube(0)?;
    let test = ScoreTest::by(["a"]).name("agreement").nulls(30).seed(7);
    let part = |number| {
        let sharding = Sharding::part(number, 2, "")?;
        test.clone().sharding(&sharding).run_cross_validated(&population, agreement)
    };
    let joined = neurogeom::engine::ScoreReport::combined(&[&part(1)?, &part(2)?], Parts::Shards)?;
    assert_eq!(joined.to_table(), test.run_cross_validated(&population, agreement)?.to_table());
    Ok(())
}

#[test]
fn a_decoder_is_fitted_saved_and_applied() -> Result<()> {
    let activity = [[0.0, 1.0], [1.0, 2.0], [5.0, 1.0], [6.0, 2.0]];
    let trials = Table::new().with("side", ["left", "left", "right", "right"])?;
    let decoder = Decoding::of("side").fit(&Population::new(&activity, trials)?)?;
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("decoder.safetensors");
    decoder.save(&path)?;
    assert_eq!(FittedDecoder::load(&path)?.predict_trial(&[5.5, 1.0])?, Value::from("right"));
    Ok(())
}

#[test]
fn trajectories_and_manifolds() -> Result<()> {
    let by = ["a", "b", "c"];
    let report = Trajectories::by(by).method(Method::Demixed).components(3).run(&cube(0)?)?;
    assert!(report.components().iter().all(|own| own.held_out_variance() > own.noise_variance()));
    assert_eq!(report.axes().project(&cube(0)?)?.unit_count(), 3);

    let capacity = Capacity::by(by).nulls(20).run(&cube(1)?)?;
    assert!(capacity.course().p().unwrap()[0] < 0.05);
    let similarity = Similarity::by(by).run(&[("V1", &cube(1)?), ("V2", &cube(2)?)])?;
    assert!(similarity.pairs()[0].values()[0] > 0.7);
    Ok(())
}
