use neurogeom::axes::CodingAxes;
use neurogeom::decoder::{BestUnits, Tuned};
use neurogeom::groups::{GroupComparison, Resampled};
use neurogeom::prelude::*;
use neurogeom::rnn::{Architecture, Training, Weights, task::Xor};
use neurogeom::rsa::{ModelRdm, compare_models};
use neurogeom::{CoreResult, Result};

use crate::cube;

#[test]
fn decoders_choose_their_penalty_and_units() -> Result<()> {
    let tuned = Tuned::over([0.1, 1.0], |cost| LinearSvm::new().cost(cost)).folds(2);
    let analysis = Decoding::of("a").decoder(BestUnits::new(8, tuned)).predictions(true);
    let report = analysis.null(Null::Shuffle).nulls(4).run(&cube()?)?;
    assert!(report.accuracy().values()[0] > 0.8);
    assert_eq!(report.null_model().unwrap().name(), "shuffle");
    assert_eq!(report.predictions().unwrap().folds().len(), 96);
    Ok(())
}

#[test]
fn a_users_own_error_comes_back() -> Result<()> {
    let failing = |_: &TrainingSet<'_>| -> CoreResult<Classifier> {
        Err(UserError::new(std::fmt::Error).into())
    };
    let error = Decoding::of("a").decoder(failing).run(&cube()?).unwrap_err();
    assert!(error.user_error::<std::fmt::Error>().is_some());
    Ok(())
}

#[test]
fn groups_are_compared_by_any_score() -> Result<()> {
    let comparison = GroupComparison::by("a").resample([Resampled::Trials]).resamples(4).seed(1);
    let first_value = |group: &Population, _| Ok(vec![group.sessions()[0].bins()[0][(0, 0)]]);
    let report = comparison.run(&cube()?, first_value)?;
    let [first, second] = report.groups() else { panic!("two groups") };
    let difference = report.contrasts()[0].differences()[0].value();
    assert!((difference - (first.scores()[0] - second.scores()[0])).abs() < 1e-12);
    Ok(())
}

#[test]
fn axes_and_models_are_scored() -> Result<()> {
    let axes = CodingAxes::of(["a", "b"]).resamples(20).run(&cube()?)?;
    assert_eq!(axes.pairs()[0].names(), ("a", "b"));

    let rdm = |seed| Rsa::by(["a", "b"]).run(&Synthetic::clustered().seed(seed).generate()?);
    let subjects = (0..4).map(rdm).collect::<CoreResult<Vec<_>>>()?;
    let model = ModelRdm::of_variable(subjects[0].conditions(), "a")?;
    let report = compare_models(&subjects, &[("a".into(), model)], Comparison::Pearson)?;
    assert!(report.models()[0].mean().value() > 0.5);
    Ok(())
}

#[test]
fn a_mask_holds_through_training() -> Result<()> {
    let no_autapses = Matrix::from_fn(8, 8, |row, column| f64::from(row != column))?;
    let plan = Architecture::full_rank(6, 8, 2).dale(0.75).mask(Weights::Recurrent, no_autapses);
    let trained = Training::of(Xor::new().dt(0.05)).iterations(3).run(&plan.build()?)?;
    assert_eq!(trained.network().weights(Weights::Recurrent)[(3, 3)], 0.0);
    Ok(())
}
