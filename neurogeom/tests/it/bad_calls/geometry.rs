use super::*;

pub(super) fn check(calls: &mut Calls) -> Result<()> {
    use neurogeom::dimensionality::*;
    use neurogeom::geometry::{Dichotomy, ccgp, parallelism};
    use neurogeom::subspace::*;

    let all = population()?;
    let geometry = || Geometry::by(["a", "b"]).nulls(0);
    let halves = Dichotomy::new(&[0, 1], 4)?;
    let pair = AreaPair::from_matrices(&X.map(|x| [x]), &Y.map(|y| [y]))?;
    refused!(
        calls,
        Dichotomy::new(&[0, MAX], 4),
        Dichotomy::all(MAX),
        Dichotomy::all(128),
        parallelism(&NO_ROWS, &halves),
        ccgp(&[[1.0]], &[0, 1, 2, 3], &halves, Lda::new()),
        Geometry::by(["a"]).run(&all),
        geometry().ccgp_training(0).run(&all),
        geometry().ccgp_training(MAX).run(&all),
        geometry().ablation(&all, "a", &[0.0; 4], &[MAX]),
        geometry().ablation(&all, "unknown", &[0.0; 4], &[0]),
        geometry().run(&all)?.mds(MAX),
        Pca::fit(&NO_COLUMNS),
        Pca::fit(&[X, Y])?.project(&[X], MAX),
        classical_mds(&NO_ROWS, 0),
        SignalDimensions::by(["a"]).alpha(1e-300).run(&all),
        SignalDimensions::by(["a"]).nulls(MAX).run(&all),
        principal_angles(&NO_COLUMNS, &NO_COLUMNS),
        Cca::new().folds(0).run(&pair),
        Cca::new().pca(0).run(&pair),
        ReducedRank::new().ridge(NAN).run(&pair),
    );
    let rare =
        AreaPair::from_matrices(&[[1.0], [0.0], [0.0], [0.0]], &[[0.0], [0.0], [0.0], [1.0]])?;
    survives!(
        calls,
        geometry().max_dichotomies(0).run(&all).map(|report| report.to_string()),
        geometry().run(&one_unit()?).map(|report| report.figure().to_svg()),
        parallelism(&[[0.0; 0]; 4], &halves),
        classical_mds(&[[0.0]], 1),
        Cca::new().folds(2).run(&rare),
        ReducedRank::new().folds(2).run(&rare),
        ReducedRank::new().folds(2).ridge(1e300).run(&pair),
    );
    holds!(calls, Dichotomy::new(&[3, 2], 4)? == halves);
    Ok(())
}
