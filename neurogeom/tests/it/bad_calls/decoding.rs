use super::*;

pub(super) fn check(calls: &mut Calls) -> Result<()> {
    use neurogeom::PseudoTrials;
    use neurogeom::axes::*;
    use neurogeom::decoder::{Batch, MaxCorrelation, Predictions};

    /// Predicts a class that does not exist.
    struct Astray;
    impl Decoder for Astray {
        fn fit(&self, training: &TrainingSet<'_>) -> neurogeom::CoreResult<Classifier> {
            Ok(Classifier::from_fn(training, |_| 9))
        }

        fn predict_each(
            &self,
            batch: &Batch<'_>,
            test: &Matrix,
        ) -> neurogeom::CoreResult<Predictions> {
            let mut predictions = Predictions::new();
            predictions.push(&vec![9; batch.training_sets().len() * test.nrows()], true);
            Ok(predictions)
        }
    }
    /// Gives three rows of weights, however many classes there are.
    fn three_rows(training: &TrainingSet<'_>) -> neurogeom::CoreResult<Classifier> {
        let weights = Matrix::from_fn(3, training.activity().ncols(), |_, _| 1.0)?;
        Classifier::linear(&weights, &[0.0, 0.0, 1.0])
    }

    let all = population()?;
    let decode = || Decoding::of("a").nulls(0);
    refused!(
        calls,
        Classifier::linear(&NO_ROWS, &[]),
        Classifier::linear(&[[1.0]], &[NAN]),
        Classifier::linear(&[[1.0]], &[0.0])?.predict(&[X]),
        TrainingSet::new(&[[1.0], [2.0]], &[0, MAX]),
        TrainingSet::new(&[[1.0], [2.0]], &[0, 1])?.with_weights(&[0.0, 0.0]),
        Split::k_fold(2).folds(&[], &Table::new(), &mut rng()),
        decode().run(&one_trial()?),
        decode().split(Split::k_fold(0)).run(&all),
        decode().split(Split::k_fold(MAX)).run(&all),
        decode().split(Split::grouped("b", MAX)).run(&all),
        decode().split(Split::train_fraction(NAN)).run(&all),
        decode().split(Split::default().repeats(0)).run(&all),
        decode().pseudo_trials(PseudoTrials::per_unit().count(0)).run(&all),
        decode().pseudo_trials(PseudoTrials::per_unit().count(MAX)).run(&all),
        decode().nulls(MAX).run(&all),
        decode().min_trials(MAX).run(&all),
        decode().train_where("b", [0; 0]).run(&all),
        decode().decoder(LinearSvm::new().cost(NAN)).run(&all),
        decode().decoder(Lda::new().shrinkage(INF)).run(&all),
        decode().decoder(MaxCorrelation::new()).run(&one_unit()?),
        decode().decoder(Astray).run(&all),
        decode().decoder(three_rows).run(&all),
        decode().decoder(three_rows).weights(&all),
        Geometry::by(["a", "b"]).nulls(0).decoder(Astray).run(&all),
        Specialization::by(["a", "b"]).decoder(three_rows).run(&all),
        Specialization::by(NO_NAMES).run(&all),
        Encoding::by(["a"]).run(&one_trial()?),
        SelectionAxes::of("a").relevant_when("b", 7).run(&all),
        SelectionAxes::of("a").relevant_when("b", 0).run(&one_unit()?),
        subpopulations(&all, "a", NAN),
        OutputGating::of("b").nulls(MAX).run(&all, &subpopulations(&all, "a", 0.05)?),
        angle(&[], &[]),
        orthonormalize(&NO_COLUMNS),
    );
    let constant = TrainingSet::new(&[[1.0], [1.0], [1.0]], &[0, 1, 2])?;
    survives!(
        calls,
        Lda::new().fit(&constant),
        Ridge::new().fit(&constant),
        Logistic::new().fit(&constant),
        LinearSvm::new().fit(&constant),
        LinearSvm::new().hinge(true).fit(&constant),
        decode().decoder(Ridge::new().penalty(1e-320)).run(&one_unit()?),
        decode().balance(["a"]).run(&all),
        Split::train_fraction(0.5).folds(&[], &Table::new(), &mut rng()),
        Classifier::linear(&NO_COLUMNS, &[0.0, 1.0])?.predict(&NO_COLUMNS),
        orthonormalize(&NO_ROWS),
    );
    let trials = [[-2.0], [2.0]];
    holds!(
        calls,
        Classifier::linear(&[[1.0]], &[0.0])?.predict(&trials)? == [0, 1],
        Classifier::linear(&[[1.0], [-1.0]], &[0.0; 2])?.predict(&trials)? == [1, 0],
        Classifier::linear(&[[0.0], [1.0], [-1.0]], &[0.0; 3])?.predict(&trials)? == [2, 1],
    );
    Ok(())
}
