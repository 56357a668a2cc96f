use super::*;

pub(super) fn check(calls: &mut Calls) -> Result<()> {
    use neurogeom::stats::classical::*;
    use neurogeom::stats::cluster::*;
    use neurogeom::stats::{
        Bootstrap, NullDistribution, Observations, Permutation, Sharding, statistic,
    };

    let (maps, line, both) = (maps()?, Grid::line(3), Tail::Both);
    let pairs = Design::paired(X, Y)?;
    let null = NullDistribution::new(X.to_vec())?;
    refused!(
        calls,
        pearson(&[], &[], both),
        pearson(&X, &Y[..4], both),
        spearman(&[1.0; 6], &Y, both),
        partial_correlation(&X, &Y, &[[1.0]], both),
        kendall(&[1.0], &[1.0], both, RankMethod::Exact),
        mann_whitney(&[], &Y, both, RankMethod::Exact),
        wilcoxon(&[0.0], both, RankMethod::Exact),
        one_sample_t(&X, NAN, both),
        welch_t(&[1.0], &Y, both),
        anova(&[[0.0; 0]; 2]),
        holm(&[NAN]),
        clopper_pearson(1, 0, 0.95),
        clopper_pearson(1, 2, NAN),
        inverse_variance_pool(&[1.0], &[0.0]),
        LeastSquares::new(0, &[X]),
        LeastSquares::new(MAX, &[X]),
        LeastSquares::new(MAX, &NO_ROWS),
        LeastSquares::new(6, &[X])?.fit(&Y)?.f_test_of(&[MAX]),
        LeastSquares::new(6, &NO_ROWS)?.fit(&Y)?.f_test(),
        NullDistribution::new(vec![]),
        null.interval(NAN),
        null.p_value(INF, both),
        Observations::new(MAX, MAX, [1.0]),
        Observations::from_shape(&[], &X),
        Design::repeated([&X[..], &Y[..2]]),
        pairs.clone().blocks([0]),
        Permutation::new().permutations(0).run(&pairs, statistic::paired_t),
        Permutation::new().run(&pairs, statistic::mean),
        Bootstrap::new().resamples(0).run(&[X], statistic::mean),
        Bootstrap::new().resamples(MAX).run(&[X], statistic::mean),
        Bootstrap::new().run(&NO_ROWS, statistic::mean),
        Graph::new(2, [(0, MAX)]),
        Graph::new(MAX, []),
        SensorGrid::new(&[], &[], None),
        SensorGrid::new(&[MAX], &[(0, 1)], None),
        ClusterTest::new().run(&maps, &Grid::new([MAX, MAX])),
        ClusterTest::new().permutations(0).run(&maps, &line),
        ClusterTest::new().threshold(NAN).run(&maps, &line),
        ClusterTest::new().run(&Design::sign_flip([1.0])?, &Grid::line(1)),
        Tfce::new().step(0.0).enhance(&X, &Grid::line(6)),
        NullMaps::new(&X, NO_ROWS),
        Sharding::part(0, 0, ""),
        Sharding::merge([], ""),
    );
    survives!(
        calls,
        clopper_pearson(MAX / 2, MAX, 0.95),
        clopper_pearson(1, MAX, 0.95),
        mann_whitney(&[1.0], &[1.0], both, RankMethod::Normal),
        student_t(&[1e300, -1e300], &[1e-300, 0.0], both),
        welch_t(&[1e-160, 0.0], &[2e-160, 0.0], both),
        null.expanded_interval(0.95, MAX),
        statistic::anova_f(&[]),
        statistic::median(&[&[]]),
        statistic::spearman(&[&[NAN], &[NAN]]),
        Permutation::new().permutations(MAX).run(&pairs, statistic::paired_t),
        ClusterTest::new().permutations(MAX).run(&maps, &line),
        ClusterTest::new().threshold_p(1e-300).run(&maps, &line),
        neurogeom::stats::numerics::minimise(vec![], NAN, |_, _| NAN),
    );
    holds!(
        calls,
        Observations::from_shape(&[6], &X)?.points() == 1,
        Observations::from_shape(&[1, 2, 3], &X)?.points() == 6,
        LeastSquares::new(6, &NO_ROWS)?.fit(&[2.0; 6])?.coefficients() == [2.0],
        (LeastSquares::without_intercept(6, &[X])?.fit(&X)?.coefficients()[0] - 1.0).abs() < 1e-9,
        Design::correlation(&X, Y.map(|y| [y, -y]))?.points() == 2,
        Design::independent([&X[..], &Y[..2], &Y[2..]])?.sizes() == [6, 2, 4],
        SensorGrid::new(&[2, 3], &[(0, 2)], Some(1))?.points() == 6,
    );
    Ok(())
}
