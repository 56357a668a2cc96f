//! No public call panics on bad input, and constructors are right for each shape that they allow.
//!
//! Every call runs under `catch_unwind`, so that one run lists all that are at fault.
#![cfg(feature = "jobs")]

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use neurogeom::jobs::Bins;
use neurogeom::prelude::*;
use neurogeom::stats::{DrawRng, Streams};
use neurogeom::{Condition, Conditions, Result, Spike, SpikeRecording, SpikeSession};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value as Json;

const MAX: usize = usize::MAX;
const NAN: f64 = f64::NAN;
const INF: f64 = f64::INFINITY;
const NO_NAMES: [&str; 0] = [];
const NO_ROWS: [[f64; 2]; 0] = [];
const NO_COLUMNS: [[f64; 0]; 2] = [[], []];
const X: [f64; 6] = [1.0, 3.0, 2.0, 5.0, 4.0, 7.0];
const Y: [f64; 6] = [2.0, 1.0, 4.0, 3.0, 8.0, 5.0];

#[test]
fn bad_calls_do_not_panic() {
    let mut calls = Calls::default();
    for group in [stats, data, decoding, geometry, similarity, spike, info, rnn, plot, jobs] {
        group(&mut calls).expect("the data for the calls are sound");
    }
    let written = calls.count;
    damaged_json(&mut calls).expect("the reports to damage are sound");
    println!("{written} calls, and {} damaged JSON documents", calls.count - written);
    assert!(
        calls.faults.is_empty(),
        "{} at fault:\n{}",
        calls.faults.len(),
        calls.faults.join("\n")
    );
}

#[derive(Default)]
struct Calls {
    count: usize,
    faults: Vec<String>,
}

impl Calls {
    fn check(&mut self, call: &str, is_right: impl FnOnce() -> Result<bool>) {
        self.count += 1;
        let fault = match catch_unwind(AssertUnwindSafe(is_right)) {
            Ok(Ok(true)) => return,
            Ok(Ok(false)) => "wrong result".into(),
            Ok(Err(error)) => format!("failed too early ({error})"),
            Err(_) => "panicked".into(),
        };
        self.faults.push(format!("{fault}: {}", call.replace('\n', " ")));
    }
}

/// Each call must return an error.
macro_rules! refused {
    ($calls:ident, $($call:expr),* $(,)?) => {
        $($calls.check(stringify!($call), || Ok($call.is_err()));)*
    };
}

/// Each call may return anything, but must return.
macro_rules! survives {
    ($calls:ident, $($call:expr),* $(,)?) => {
        $($calls.check(stringify!($call), || {
            let _ = $call;
            Ok(true)
        });)*
    };
}

/// Each expression must be true.
macro_rules! holds {
    ($calls:ident, $($call:expr),* $(,)?) => {
        $($calls.check(stringify!($call), || Ok($call));)*
    };
}

fn rng() -> DrawRng {
    Streams::new(0, "bad calls").draw(0)
}

/// Four conditions of `a` and `b`, with six trials each.
fn population() -> Result<Population> {
    Ok(Synthetic::cube().variables(["a", "b"]).units(4).trials(6).signal(3.0).generate()?)
}

/// The trials of [`population`] in three bins, with units in two areas.
fn binned() -> Result<Population> {
    let population = population()?;
    let session = &population.sessions()[0];
    let session = Session::from_bins(vec![session.bins()[0].clone(); 3], session.trials().clone())?
        .with_units(Table::new().with("area", [0, 0, 1, 1])?)?;
    Ok(Population::from(session).with_times(Window::new(0.0, 3.0)?.bins(1.0, 1.0)?)?)
}

fn one_unit() -> Result<Population> {
    Ok(population()?.filter_units(|unit| unit.index() == 0)?)
}

fn one_trial() -> Result<Population> {
    Ok(population()?.filter_trials(|trial| trial.index() == 0)?)
}

fn spikes() -> Result<SpikeRecording> {
    let spike = |at: usize| Spike { trial: at % 4, unit: 0, time: at as f64 / 12.0 };
    let spikes: Vec<Spike> = (0..12).map(spike).collect();
    Ok(SpikeSession::new(&spikes, 1, Table::new().with("a", [0, 1, 0, 1])?)?.into())
}

fn maps() -> Result<Design> {
    Ok(Design::sign_flip(X.iter().zip(Y).map(|(&x, y)| vec![x, y, x - y]).collect::<Vec<_>>())?)
}

fn stats(calls: &mut Calls) -> Result<()> {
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

fn data(calls: &mut Calls) -> Result<()> {
    use neurogeom::time::psth;

    let (all, binned, spikes) = (population()?, binned()?, spikes()?);
    let (matrix, second) = (Matrix::new(2, 3, X)?, Window::new(0.0, 1.0)?);
    refused!(
        calls,
        Matrix::new(MAX, MAX, X),
        Matrix::new(MAX, 0, []),
        Matrix::new(1, 1, [NAN]),
        Matrix::from_fn(MAX, 2, |_, _| 0.0),
        Matrix::from_fn(0, MAX, |_, _| 0.0),
        matrix.try_select_rows(&[MAX]),
        matrix.try_select_columns(&[3]),
        matrix.group_means(&[0, MAX]),
        matrix.times(&matrix),
        vec![vec![1.0], vec![]].to_matrix(),
        Population::new(&NO_ROWS, Table::new()),
        Population::from_shape(&[MAX, MAX, 0], &[0.0; 0], Table::new()),
        Population::from_sessions([]),
        all.select_trials("a", [7]),
        all.filter_units(|_| false),
        all.rates(),
        binned.rebin(&[]),
        binned.select_bins(&[]),
        binned.smooth(NAN),
        binned.map_activity(|_, _| Ok(vec![])),
        Conditions::new(&all, NO_NAMES),
        Conditions::new(&all, ["a"])?.means(&one_trial()?),
        psth(&one_trial()?, ["a"]),
        Window::new(NAN, 1.0),
        second.bins(0.0, 0.0),
        second.bins(1e-300, 1e-300),
        SpikeSession::new(&[], MAX, Table::new().with("a", [0, 1])?),
        spikes.bin(&[]),
        spikes.smoothed_rates(second, 0.5, 0.0),
        Synthetic::cube().units(0).generate(),
        Synthetic::cube().units(MAX).means(),
        Synthetic::cube().trials(MAX).generate(),
        Synthetic::cube().sessions(MAX).generate(),
        Synthetic::cube().noise(NAN).generate(),
    );
    survives!(
        calls,
        Matrix::new(0, 3, [])?.row_products().to_string(),
        Matrix::new(3, 0, [])?.centred().column_products(),
        one_trial()?.z_scored(),
        spikes.smoothed_rates(second, 0.5, 1e308),
    );
    let cube = Population::from_shape(&[1, 2, 3], &X, Table::new())?;
    holds!(
        calls,
        matrix.get(MAX, MAX).is_none(),
        spikes.sessions()[0].get_train(MAX, 0).is_none(),
        Conditions::new(&all, ["a"])?.get_trials(1).is_none(),
        cube.sessions()[0].bins()[1].as_slice() == [X[1], X[4]],
        Population::from_shape(&[2, 3], &X, Table::new())?.sessions()[0].bins() == [matrix.clone()],
    );
    Ok(())
}

fn decoding(calls: &mut Calls) -> Result<()> {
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

fn geometry(calls: &mut Calls) -> Result<()> {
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

fn similarity(calls: &mut Calls) -> Result<()> {
    use neurogeom::rsa::*;

    let all = population()?;
    let rdm = Rsa::by(["a", "b"]).run(&all)?;
    let (conditions, rdms) = (rdm.conditions(), [rdm.clone(), rdm.clone()]);
    let pearson = Comparison::Pearson;
    refused!(
        calls,
        Rdm::new([], []),
        Rdm::new(conditions, [NAN; 6]),
        Rdm::numbered(&NO_ROWS),
        Rdm::from_coordinates(conditions, &[X]),
        Rdm::mean(&[]),
        rdm.select(&[Condition::new([("z", 0)])]),
        ModelRdm::new(conditions, &[NAN; 6]),
        ModelRdm::of_variable(&[], "a"),
        ModelRdm::from_square(&[], &[], Some(&[]), None),
        Rsa::by(["a"]).run(&one_trial()?),
        Rsa::by(["a"]).metric(Crossnobis::new()).partition("a").run(&all),
        Rsa::by(["a"]).metric(Poisson::new().prior(NAN, 0.0)).run(&all),
        Rsa::by(["a"]).metric(|_: &[f64], _: &[f64]| NAN).run(&all),
        RdmTest::new().nulls(0).run(&rdm, &rdm, pearson),
        RdmTest::new().nulls(MAX).run_over_time(&rdms, None, &rdm, pearson),
        RdmBootstrap::over_subjects().resamples(MAX).run(&rdms, &rdm, pearson),
        RdmBootstrap::over_conditions().run(&[], &rdm, pearson),
        noise_ceiling(&[], pearson),
        Whitened::cosine().normalize(&[]),
        Whitened::pearson().compare(&X[..2], &Y[..2]),
        Stretching::of("a", "b").test_units(&[], &[]),
        linear_cka(&NO_ROWS, &NO_ROWS),
    );
    survives!(calls, Stretching::of("a", "a").attention(&rdm), pearson.normalize(&[]));
    let triangle = [0.0, 1.0, 2.0, NAN, 0.0, 4.0, NAN, NAN, 0.0];
    let three = Rdm::new(&conditions[..3], [1.0, 2.0, 4.0])?;
    // The same model as a lower triangle in another order, with a row that names no condition.
    let lower =
        [[0.0, NAN, NAN, NAN], [9.0, 0.0, NAN, NAN], [2.0, 9.0, 0.0, NAN], [4.0, 9.0, 1.0, 0.0]];
    let labels = ["a=1, b=0", "other", "0_0", "0/1"].map(String::from);
    let labelled = |rows, columns| {
        ModelRdm::from_square(&conditions[..3], lower.as_flattened(), rows, columns)?
            .score(&three, pearson)
    };
    holds!(
        calls,
        labelled(Some(&labels), None)? > 0.999,
        labelled(None, Some(&labels))? > 0.999,
        labelled(Some(&labels), Some(&labels))? > 0.999,
        ModelRdm::from_square(&conditions[..3], &triangle, None, None)?.score(&three, pearson)?
            > 0.999,
        Rdm::from_categories(&conditions[..3], [0, 0, 1])?.values() == [0.0, 1.0, 1.0],
    );
    Ok(())
}

fn spike(calls: &mut Calls) -> Result<()> {
    use neurogeom::spike::*;

    let span = Span::new(0.0, 1.0)?;
    let (a, empty) = (SpikeTrain::new([0.0, 0.5, 1.0], span)?, SpikeTrain::new([], span)?);
    let trains = [a.clone(), empty.clone()];
    refused!(
        calls,
        Span::new(0.0, INF),
        Span::shared_by(&[]),
        SpikeTrain::new([NAN], span),
        SpikeTrain::poisson(INF, span, &mut rng()),
        SpikeTrain::gamma(1.0, 0.0, span, &mut rng()),
        a.jittered(NAN, &mut rng()),
        a.cut(Span::new(2.0, 3.0)?),
        IsiDistance::new().matrix(&[]),
        IsiDistance::new().profile(&trains[..1]),
        SpikeDistance::new().min_time_scale(NAN).compare(&a, &a),
        SpikeSync::new().max_lag(0.0).matrix(&trains),
        VictorPurpura::new(NAN).compare(&a, &a),
        VanRossum::new(1.0).multi_unit(&[], &[], 0.5),
        automatic_time_scale(&[]),
        TimingRsa::by(NO_NAMES).run(&spikes()?, Window::new(0.0, 1.0)?),
    );
    survives!(
        calls,
        a.jittered(1e308, &mut rng()),
        a.jittered_in_bins(1e-320, &mut rng()),
        SpikeDistance::new().matrix(&vec![empty.clone(); 70]),
        SpikeDistance::new().matrices(&trains, &[]),
        SpikeDistance::new().compare_in(&a, &empty, &[Span::new(0.0, 1e-299)?]),
        SpikeSync::new().visit_pairs(&trains, 1..MAX, &[span], &mut |_, _, _| {}),
        CountDistance::new().between(&trains, &[]),
        TimingRsa::by(["a"]).run_over_time(&spikes()?, &[]),
    );
    holds!(
        calls,
        VictorPurpura::new(0.0).compare(&a, &empty)? == 3.0,
        VictorPurpura::new(INF).compare(&a, &a)? == 0.0,
        (VanRossum::new(0.0).compare(&a, &empty)? - 3_f64.sqrt()).abs() < 1e-9,
        VanRossum::new(INF).compare(&a, &empty)? == 3.0,
        IsiDistance::new().matrix(&trains)?.get(0, MAX).is_none(),
    );
    Ok(())
}

fn info(calls: &mut Calls) -> Result<()> {
    use neurogeom::info::behaviour::*;
    use neurogeom::info::model::*;
    use neurogeom::info::units::*;
    use neurogeom::info::{DecoderBound, Naive, Responses, Saturation};

    let (all, second) = (population()?, Window::new(0.0, 1.0)?);
    let responses = Responses::new(&X.map(|x| [x]), &Y.map(|y| [y]), 1.0)?;
    refused!(
        calls,
        Responses::new(&NO_ROWS, &NO_ROWS, 1.0),
        Naive::new().information(&responses, &[]),
        Naive::new().information(&responses, &[0, 0]),
        DecoderBound::new().alone(&responses, MAX),
        Fisher::of("a").run(&one_trial()?),
        Fisher::of("a").pair(0, 1, NAN).run(&all),
        Fisher::of("a").subset_size(0).run(&all),
        Fisher::of("a").subsets(MAX).run(&all),
        Fisher::of("a").resamples(MAX).run(&all),
        Fisher::of("a").subset_size(MAX).run_over_sizes(&all, &[]),
        Fisher::of("a").run_on_halves(&one_unit()?, &[0.0]),
        noise_correlations(&one_unit()?, ["a"]),
        sensitivity(&one_trial()?, "a", "b"),
        waveform_snr(&NO_COLUMNS),
        Inclusion::new(second, second, "a").stability(1.0, NAN).run(&binned()?),
        Count::new(0.0, 1, 0),
        Psychometric::choices().run(&[]),
        behavioural_information(&[]),
        Kernel::new(0.0).run(&[], &[]),
        leave_one_out_accuracy(0.0, &NO_ROWS, &NO_ROWS),
        OrientedNoise::new(MAX, 0.1, 0.1),
        OrientedNoise::new(16, 0.1, 0.1)?.image(NAN, 0.5, &mut rng()),
        OrientedNoise::new(16, 0.1, 0.1)?.trials(&[(0.0, 0.5)], MAX, 0),
        GaussianPopulation::new(0).slopes(),
        GaussianPopulation::new(MAX).slopes(),
        GaussianPopulation::new(2).generate(&[]),
        GaussianPopulation::new(2).generate(&[(0.0, MAX), (1.0, MAX)]),
        SamplingModel::new(0.1).generate(&[1.0], MAX),
        SamplingModel::new(NAN).energies(&[], 0),
    );
    survives!(
        calls,
        Saturation::fit(&[(0, NAN), (1, INF), (MAX, 0.0)]),
        Count::new(1.0, 1, MAX).map(|count| behavioural_information(&[count, count])),
        sensitivity(&all, "a", "a"),
    );
    holds!(calls, responses.get_covariance(0, MAX).is_none());
    Ok(())
}

fn rnn(calls: &mut Calls) -> Result<()> {
    use neurogeom::rnn::analysis::*;
    use neurogeom::rnn::task::{GoNoGo, Timing, Trial, Xor};
    use neurogeom::rnn::{
        Architecture, Loading, Precision, Simulation, Training, Weights, engineered,
    };

    let plan = || Architecture::low_rank(6, 4, 2, 1).tau(0.5);
    let (network, task) = (plan().build()?, || Xor::new().dt(0.25));
    let training = || Training::of(task()).batch(2).iterations(1);
    let simulation = || Simulation::of(task()).trials(2);
    let timing = Timing::new(0.0, 1.0, 0.5)?;
    let part = || Subpopulation::new("rnn", 1.0);
    let two_areas = plan().area("other", 4).build()?;
    refused!(
        calls,
        Architecture::new(0, 0).build(),
        Architecture::full_rank(MAX, 2, MAX).build(),
        Architecture::full_rank(1, MAX, 1).build(),
        Architecture::low_rank(1, 2, 1, MAX).build(),
        plan().projection("rnn", "unknown", 1).build(),
        plan().tau(NAN).build(),
        GoNoGo::architecture(0, 0).build(),
        engineered::a1(0, 0),
        engineered::a1_pfc(MAX, 0),
        network.loading(Loading::M(MAX)),
        network.clone().with_weights(Weights::M, &NO_ROWS),
        Timing::new(NAN, 1.0, 0.1),
        Trial::new(timing, MAX, MAX),
        Trial::new(timing, 1, 1)?.input(0, NAN..INF, 1.0),
        training().batch(0).run(&network),
        training().learning_rate(NAN).run(&network),
        training().freeze_input(MAX).run(&network),
        Training::of(Xor::new().dt(0.0)).run(&network),
        simulation().trials(0).run(&network),
        simulation().trials(MAX).accuracy(&network),
        simulation().steps_per_bin(0).run(&network),
        simulation().silence([MAX]).run(&network),
        latents(&network, &[X]),
        fixed_points(&latent_dynamics(&network, &X)?, &NO_COLUMNS),
        flow_field(&latent_dynamics(&network, &X)?, &X, &Y),
        Mixture::new([]).sample(&network, 0),
        Mixture::new([part().with_variance(Loading::Bias, -1.0)]).sample(&network, 0),
        Mixture::new([part()
            .with_covariance(Loading::Bias, Loading::M(0), 1e300)
            .with_mean(Loading::N(0), 1.0)])
        .sample(&network, 0),
        Architecture::low_rank(1, 1 << 28, 1, 1 << 28).build(),
        MixtureFit::new(0).run(&network),
        MixtureFit::new(1).starts(MAX).run(&two_areas),
        LinearTheory::new(0.0, NAN),
    );
    let double = || training().precision(Precision::Double);
    survives!(
        calls,
        plan().initial_scale(Weights::M, 1e60).build().map(|built| built.weights(Weights::M)),
        Mixture::new([part().with_mean(Loading::Bias, 1e60)])
            .sample(&network, 0)
            .map(|sampled| sampled.weights(Weights::Bias)),
        double().weight_cost(1e60).gradient(&network).map(|gradient| gradient.of(Weights::M)),
        double()
            .freeze(Weights::M)
            .freeze(Weights::N)
            .learning_rate(1e55)
            .run(&network)
            .map(|trained| trained.network().weights(Weights::Output)),
        training().iterations(0).run(&network),
        simulation().steps_per_bin(MAX).run(&network),
        latents(&Architecture::new(0, 1).area("rnn", 2).build()?, &NO_ROWS),
        latents(&Architecture::new(0, 1).area("rnn", 2).build()?, &[[1.0, 2.0]]),
        unit_dynamics(&network, &X)?.velocity(&[]),
        MixtureFit::new(4).starts(1).run(&network),
        engineered::a1(1, 0),
    );
    Ok(())
}

fn plot(calls: &mut Calls) -> Result<()> {
    use neurogeom::plot::*;

    fn svg(figure: impl Into<Figure>) -> String {
        figure.into().to_svg()
    }
    let chart = || Chart::new("x", "y");
    let map = |rows, columns| {
        HeatMap::new(Cells::numbered("", rows), Cells::numbered("", columns), &X, "")
    };
    let clusters = ClusterTest::new().run(&maps()?, &Grid::line(3))?;
    survives!(
        calls,
        svg(chart()),
        svg(chart().line("", [(NAN, INF)]).level("", NAN).include_x(INF)),
        svg(chart().line("", [(f64::MAX, 5e-324), (f64::MIN, 0.0)]).equal_scales(true)),
        svg(chart().dots("", [(1e99, 1e-320), (1e99, 2e-320)])),
        svg(chart().size(u32::MAX, 0).x_names(NO_NAMES).y_names(["é".repeat(300)])),
        svg(chart().labels([((0.0, 0.0), ""), ((0.0, 0.0), "<&>")])),
        svg(map(0, 0).centre(NAN)),
        svg(map(MAX, 2)),
        svg(map(2, MAX)),
        svg(map(2, MAX).outline("", [1, MAX])),
        svg(HeatMap::new(Cells::at("", &[NAN]), Cells::at("", &[]), &[], "")),
        svg(Figure::grid(0, [chart(); 0])),
        svg(Figure::grid(MAX, [chart()]).size(0, 0).lettered(true)),
        svg(cluster_figure(&clusters, &[])),
        svg(cluster_figure(&clusters, &[0, MAX, MAX])),
        svg(loss_chart(&[NAN, -1.0])),
    );
    #[cfg(feature = "png")]
    refused!(calls, Figure::from(chart()).to_png(f32::NAN), Figure::from(chart()).to_png(-1.0));
    Ok(())
}

fn jobs(calls: &mut Calls) -> Result<()> {
    use neurogeom::io::Array;
    use neurogeom::jobs::Merge;

    let (binned, spikes) = (binned()?, spikes()?);
    let decode = || DecodeJob::of("a").data(binned.clone()).nulls(0);
    let rdm = || RdmJob::of(["a", "b"]).data(binned.clone());
    let fisher = || FisherJob::of("a").data(binned.clone());
    let subspace = || {
        SubspaceJob::between(Filter::is("area", [0]), Filter::is("area", [1])).data(binned.clone())
    };
    let distance = || SpikeDistanceJob::by(SpikeMetricKind::Spike).data(spikes.clone());
    let clusters =
        |shape: &[usize], values: &[f64]| ClusterTestJob::of_arrays(Array::new(shape, values));
    let train = || TrainJob::on(TaskKind::Decision).units(2).batch(2).dt(0.05).iterations(1);
    let trained = train().run()?.into_report();
    let simulate =
        || SimulateJob::of_checkpoint(trained.checkpoint().expect("just trained").clone());
    refused!(
        calls,
        DecodeJob::default().run(),
        decode().folds(0).run(),
        decode().repeats(0).run(),
        decode().hold_out(NAN).run(),
        decode().window((NAN, 1.0)).run(),
        decode().window((2.0, 1.0)).run(),
        decode().bin(0.0).run(),
        decode().bin(1.0).step(NAN).run(),
        decode().time_axis((NAN, 0.0)).run(),
        decode().r#where(Filter::is("b", [0; 0])).run(),
        GeometryJob::of(NO_NAMES).data(binned.clone()).run(),
        RdmJob::of(NO_NAMES).data(binned.clone()).run(),
        rdm().metric(RdmMetric::Isi).run(),
        rdm().compare("a").bin(1.0).nulls(MAX).run(),
        fisher().pair("").run(),
        fisher().dtheta([NAN]).run(),
        fisher().subsets(0).run(),
        SubspaceJob::default().run(),
        subspace().folds(0).run(),
        subspace().ridge(INF).run(),
        distance().window((NAN, NAN)).run(),
        distance().interval((5.0, 6.0)).run(),
        distance().bin(-1.0).run(),
        ClusterTestJob::default().run(),
        ClusterTestJob::of_arrays([]).paired(true).run(),
        clusters(&[], &[1.0]).run(),
        clusters(&[0, MAX, MAX], &[]).run(),
        clusters(&[3, 2], &X).permutations(0).run(),
        clusters(&[3, 2], &X).tfce(true).tfce_step(NAN).run(),
        TrainJob::default().run(),
        train().iterations(0).run(),
        train().units(0).run(),
        train().dt(NAN).run(),
        train().rank(MAX).run(),
        simulate().trials(0).run(),
        simulate().bin(NAN).run(),
        simulate().bin(0.0).run(),
        InfoJob::new().run(),
        Input::default().population(&Bins::default()),
        Merge::of(NO_NAMES).run(&Runner::new()),
    );
    survives!(calls, Runner::new().threads(0).run(&decode()));
    Ok(())
}

/// Copies of `json` with one fault each: a list emptied, shortened or lengthened, or a whole number
/// made zero or huge. Of a list's items, only the first is damaged.
fn damaged(json: &Json) -> Vec<(String, Json)> {
    let mut copies = Vec::new();
    match json {
        Json::Number(number) if number.is_u64() => {
            copies.push((" = 0".into(), 0.into()));
            copies.push((" = MAX".into(), MAX.into()));
        }
        Json::Array(items) if !items.is_empty() => {
            copies.push((" emptied".into(), items[..0].into()));
            copies.push((" shortened".into(), items[1..].into()));
            copies.push((" lengthened".into(), [items, &items[..1]].concat().into()));
            for (fault, first) in damaged(&items[0]) {
                copies.push((format!("[0]{fault}"), [&[first], &items[1..]].concat().into()));
            }
        }
        Json::Object(fields) => {
            for (name, field) in fields {
                for (fault, field) in damaged(field) {
                    let mut copy = json.clone();
                    copy[name] = field;
                    copies.push((format!(".{name}{fault}"), copy));
                }
            }
        }
        _ => {}
    }
    copies
}

impl Calls {
    /// `value` must load again; a damaged copy must be refused, or else be safe to use.
    fn damage<T: Serialize + DeserializeOwned>(&mut self, value: &T, use_it: impl Fn(&T)) {
        let name = std::any::type_name::<T>().rsplit("::").next().unwrap_or_default();
        let json = serde_json::to_value(value).expect("it can be saved");
        self.check(name, || Ok(T::deserialize(&json).map(|loaded| use_it(&loaded)).is_ok()));
        for (fault, copy) in damaged(&json) {
            self.check(&format!("{name}{fault}"), || {
                T::deserialize(&copy).iter().for_each(&use_it);
                Ok(true)
            });
        }
    }
}

fn show(report: &(impl Display + ToTable + Plot)) {
    let _ = (report.to_string(), report.to_table(), report.figure());
}

fn export(report: &impl Report) {
    show(report);
    let _ = (report.to_json(), report.to_array());
}

fn damaged_json(calls: &mut Calls) -> Result<()> {
    use neurogeom::axes::{Encoding, SelectionAxes, Specialization};
    use neurogeom::dimensionality::{Pca, SignalDimensions};
    use neurogeom::geometry::{Dichotomy, parallelism};
    use neurogeom::info::behaviour::{Count, behavioural_information};
    use neurogeom::info::units::noise_correlations;
    use neurogeom::rnn::analysis::fixed_points;
    use neurogeom::stats::classical::LeastSquares;
    use neurogeom::stats::cluster::NullMaps;
    use neurogeom::stats::{Bootstrap, Permutation, statistic};

    let (all, binned, span) = (population()?, binned()?, Span::new(0.0, 1.0)?);
    let line = Grid::line(3);

    calls.damage(&LeastSquares::new(6, &[X])?.fit(&Y)?, |fit| {
        let _ = (fit.to_string(), fit.to_table(), fit.f_test());
    });
    calls.damage(&Permutation::new().run_family(&maps()?, statistic::mean)?, show);
    calls.damage(&Bootstrap::new().resamples(20).run(&[X], statistic::mean)?, show);
    calls.damage(&NullMaps::new(&X[..3], [&X[3..], &Y[3..]])?, |maps| {
        let _ = ClusterTest::new().run_on_maps(maps, &Grid::line(maps.observed().len()));
    });
    calls.damage(&ClusterTest::new().run(&maps()?, &line)?, |result| {
        show(result);
        let _ = result.regions(1.0, &line);
    });

    calls.damage(&Dichotomy::new(&[0, 1], 4)?, |halves| drop(parallelism(&[X, Y, Y, X], halves)));
    calls.damage(&Pca::fit(&[X, Y])?, |pca| drop(pca.project(&[X], pca.variances().len())));
    calls.damage(&neurogeom::time::psth(&binned, ["a"])?, show);
    calls.damage(&Encoding::by(["a", "b"]).run(&all)?, show);
    calls.damage(&SelectionAxes::of("a").relevant_when("b", 0).run(&all)?, show);
    calls.damage(&Specialization::by(["a", "b"]).run(&all)?, show);
    calls.damage(&SignalDimensions::by(["a"]).nulls(20).run(&all)?, show);
    calls.damage(&Decoding::of("a").weights(&binned)?, |weights| {
        show(weights);
        let _ = weights.mean_axes();
    });

    let trains = [SpikeTrain::new([0.5], span)?, SpikeTrain::new([0.2], span)?];
    calls.damage(&neurogeom::spike::IsiDistance::new().profile(&trains)?, |profile| {
        let _ = (profile.average(span), profile.figure());
    });
    let below = Count::new(-1.0, 1, 4)?;
    calls.damage(&Count::new(1.0, 3, 4)?, |&above| drop(behavioural_information(&[below, above])));
    calls.damage(&noise_correlations(&all, ["a"])?, show);
    let decay = (1, |state: &[f64]| vec![-state[0]]);
    calls.damage(&fixed_points(&decay, &[[1.0]])?[0], |point| _ = point.is_stable());

    let data = || binned.clone();
    let decode = DecodeJob::of("a").decoder(DecoderKind::Centroid).generalize(true).nulls(20);
    calls.damage(decode.data(data()).run()?.report(), export);
    let geometry = GeometryJob::of(["a", "b"]).data(data()).decoder(DecoderKind::Centroid).nulls(2);
    calls.damage(geometry.run()?.report(), export);
    calls.damage(geometry.bin(1.0).run()?.report(), export);
    calls.damage(
        RdmJob::of(["a", "b"]).data(data()).bin(1.0).compare("a").nulls(2).run()?.report(),
        export,
    );
    calls.damage(FisherJob::of("a").data(data()).run()?.report(), export);
    let subspace =
        SubspaceJob::between(Filter::is("area", [0]), Filter::is("area", [1])).data(data());
    calls.damage(subspace.run()?.report(), export);
    calls.damage(subspace.method(SubspaceMethod::Rrr).run()?.report(), export);
    calls.damage(SpikeDistanceJob::default().data(spikes()?).run()?.report(), export);
    let array = neurogeom::io::Array::new([6, 2], [X, Y].concat());
    calls.damage(ClusterTestJob::of_arrays(array).run()?.report(), export);
    calls.damage(InfoJob::new().data(data()).run()?.report(), export);
    calls.damage(&DecodeJob::of("a").balance(["b"]).nulls(1), |job| {
        drop(job.clone().data(all.clone()).run())
    });
    Ok(())
}
