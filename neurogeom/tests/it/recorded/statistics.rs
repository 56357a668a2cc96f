use neurogeom::Result;
use neurogeom::stats::classical::*;
use neurogeom::stats::cluster::*;
use neurogeom::stats::{Bootstrap, IntervalMethod, NullDistribution, Permutation, statistic};

use super::*;

fn sample(size: usize, shift: f64, seed: u64) -> Vec<f64> {
    noise(size, 1, seed).column(0).iter().map(|value| (value + shift).exp()).collect()
}

#[test]
fn classical_tests() -> Result<()> {
    let mut book = Book::default();
    for size in [9, 70] {
        let x = sample(size, 0.3, 0);
        let y = sample(size, 0.0, 1);
        let tied: Vec<f64> = x.iter().zip(&y).map(|(x, y)| (2.0 * (x - y)).round()).collect();
        for method in [RankMethod::Auto, RankMethod::Normal] {
            book.subject(format!("{size}, {method:?}"));
            values!(book:
                wilcoxon(&tied, Tail::Upper, method)?,
                mann_whitney(&tied, &y, Tail::Lower, method)?,
                kendall(&x, &y, Tail::Both, method)?,
                kendall(&tied, &x, Tail::Both, method)?,
            );
        }
        report!(book, "welch", welch_t(&x, &y, Tail::Lower)? => statistic, df, p, is_exact);
        report!(book, "anova", anova(&[&x, &y, &tied])?);
        let fit = LeastSquares::without_intercept(size, &[&y, &tied])?.fit(&x)?;
        report!(book, "regression", fit =>
            coefficients, standard_errors, residuals, r_squared, t_tests(Tail::Upper), f_test,
            f_test_of(&[1]),
        );
    }
    report!(book, "pooled", inverse_variance_pool(&[1.0, 3.0], &[0.5, 2.0])? =>
        estimate, variance, weights, z_test(Tail::Both),
    );
    let estimate = Estimate::new(0.7, &[(0.04, 9.0), (0.02, 4.0)])?;
    book.add_text("estimate", &estimate);
    fields!(book, estimate =>
        value, standard_error, df, interval(0.8), interval_95, t_test(Tail::Both),
    );
    book.check("classical")
}

#[test]
fn resampling() -> Result<()> {
    let mut book = Book::default();
    let x = sample(12, 0.3, 0);
    let y = sample(12, 0.0, 1);
    let null = NullDistribution::new(sample(50, 0.0, 2))?;
    report!(book, "null", null =>
        mean, sd, interval(0.7), expanded_interval(0.7, 5), p_value(1.9, Tail::Both),
    );
    values!(book:
        statistic::median(&[&x]),
        statistic::median(&[&x[1..]]),
        statistic::spearman(&[&x, &y]),
        statistic::anova_f(&[&x, &y, &x[3..]]),
    );
    for method in [IntervalMethod::Bca, IntervalMethod::Percentile, IntervalMethod::Expanded] {
        let bootstrap = Bootstrap::new().method(method).resamples(300).seed(1);
        for paired in [false, true] {
            let result =
                bootstrap.clone().paired(paired).run(&[&x, &y], statistic::mean_difference)?;
            report!(book, format!("{method:?}"), result => estimate, standard_error, interval(0.8));
        }
    }
    let test = Permutation::new().permutations(50).tail(Tail::Upper).seed(4);
    let blocked = Design::paired(&x[..], &y[..])?.blocks((0..12).map(|pair| pair / 3))?;
    fields!(book, blocked => sizes, points);
    report!(book, "blocked", test.run(&blocked, statistic::paired_t)? =>
        statistic, p, null, is_exact,
    );
    let family = Design::independent([noise(7, 3, 0).to_rows(), noise(9, 3, 1).to_rows()])?;
    report!(book, "family", test.run_family(&family, statistic::welch_t)? =>
        statistics, p, p_corrected, null, is_exact,
    );
    book.check("resampling")
}

#[test]
fn clusters() -> Result<()> {
    let mut book = Book::default();
    let maps = |shift: f64, seed| {
        let noise = noise(8, 12, seed);
        let value = |row, point| {
            if point == 11 { 0.0 } else { noise[(row, point)] + shift * (point as f64 / 2.0).sin() }
        };
        Matrix::from_fn(8, 12, value).unwrap().to_rows()
    };
    let sensors = SensorGrid::new(&[3, 4], &[(0, 2), (1, 2)], Some(1))?;
    fields!(book, sensors => notes);
    let test = || ClusterTest::new().permutations(40).seed(2);
    let tfce = Measure::Tfce(Tfce::new().step(0.5).powers(1.5, 0.7));
    let tests = [
        (
            "extent",
            test().measure(Measure::Extent).threshold_p(0.2),
            Design::sign_flip(maps(0.7, 0))?,
        ),
        (
            "tfce",
            test().measure(tfce).tail(Tail::Lower),
            Design::paired(maps(1.0, 0), maps(0.0, 1))?,
        ),
        (
            "welch",
            test().statistic(GroupStatistic::Welch),
            Design::independent([maps(1.0, 0), maps(0.0, 1)])?,
        ),
        ("repeated", test(), Design::repeated([maps(1.0, 0), maps(0.0, 1), maps(0.3, 2)])?),
        (
            "correlation",
            test().threshold(0.8),
            Design::correlation(&sample(8, 0.0, 3), maps(0.0, 1))?,
        ),
    ];
    for (name, test, design) in tests {
        let result = test.run(&design, &sensors)?;
        report!(book, name, result =>
            clusters, regions(0.3, &sensors), statistic, symbol, tail, threshold, enhanced, p,
            constant_points, notes, null, is_exact,
        );
    }
    let nulls = NullMaps::new(&maps(2.0, 5)[0], maps(0.0, 6))?;
    let difference = nulls.minus(&NullMaps::new(&maps(0.0, 7)[0], maps(0.0, 8))?)?;
    let ring = Product::new(Graph::new(3, [(0, 1), (1, 2), (2, 0)])?, Grid::line(4));
    let result = test().run_on_maps(&difference, &ring)?;
    report!(book, "maps", result);
    fields!(book, result.clusters()[0] => points, size, mass, p);
    book.check("clusters")
}
