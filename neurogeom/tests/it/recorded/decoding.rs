use neurogeom::decoder::{
    BestUnits, MaxCorrelation, NearestCentroid, PoissonBayes, TrainOn, Tuned,
};
use neurogeom::decoding::{AcrossReport, DecodingReport, Regression, RegressionReport};
use neurogeom::geometry::{Dichotomy, Distance, GeometryCourse, GeometryReport, parallelism};
use neurogeom::null::{CircularShift, LabelShuffle, RandomGeometry};
use neurogeom::stats::IntoObservations;
use neurogeom::time::{Curves, TimeCourse};
use neurogeom::{PseudoTrials, Result};

use super::*;

pub(super) fn add_course(book: &mut Book, course: &TimeCourse) {
    book.add_text("course", course);
    book.add_table("its table", course.to_table());
    fields!(book, course =>
        times, values, p, null(0), clusters, onset(0.1), half_rise(0.1), significant_period(0.1),
    );
}

fn add_decoding(book: &mut Book, name: &str, report: &DecodingReport) {
    report!(book, name, report =>
        label, classes, chance, confusion, intervals, settings, null_model, notes,
    );
    add_course(book, report.accuracy());
    if let Some(map) = report.generalization() {
        fields!(book, map => accuracy, p, clusters, training_bin_decodes);
        values!(book: map.significant_clusters(0.1).count());
    }
    if let Some(held_out) = report.predictions() {
        values!(book: held_out.trials().column("time"));
        fields!(book, held_out => folds);
        values!(book: held_out.predicted()[1], held_out.decision_values()[1], held_out.to_table().nrows());
    }
}

#[test]
fn decoding() -> Result<()> {
    let mut book = Book::default();
    let plain = || Decoding::of("a").decoder(Ridge::new()).nulls(19).seed(3);
    let whole = plain().generalize(true).resamples(3).predictions(true).run(&course())?;
    let balanced =
        plain().balance(["b"]).z_score(false).generalize(true).resamples(3).run(&course())?;
    add_decoding(&mut book, "whole", &whole);
    add_decoding(&mut book, "balanced", &balanced);
    add_decoding(&mut book, "pooled", &DecodingReport::pooled(&[&whole, &balanced])?);
    add_course(&mut book, &whole.accuracy().minus(balanced.accuracy())?);
    report!(book, "period", whole.accuracy().mean_over([1, 2])? => value, p, null);
    values!(book:
        Curves::of([whole.accuracy(), balanced.accuracy()]).minus(0.5).into_observations(),
    );
    report!(book, "weights", plain().weights(&course())? =>
        classes, weights, mean_axes, correlation, notes,
    );
    let across = plain().nulls(9).run_across("b", &course())?;
    report!(book, "across", across => variable, values, accuracy(1), within, across, notes);
    report!(book, "pooled across", AcrossReport::pooled(&[&across, &across])?);
    book.check("decoding")
}

#[test]
fn splits_and_nulls() -> Result<()> {
    let mut book = Book::default();
    let plain = || Decoding::of("b").decoder(NearestCentroid::new()).nulls(5);
    let analyses = [
        ("sides", plain().train_where("c", [0]).test_where("a", [1])),
        ("held out", plain().split(Split::hold_out(0.3).repeats(2))),
        ("grouped", plain().split(Split::grouped("block", 3))),
        ("groups", Decoding::of("half").nulls(5).split(Split::grouped("block", 2))),
        ("singly", plain().pseudo_trials(PseudoTrials::per_unit().count(30))),
        ("few trials", plain().min_trials(44).train_on(TrainOn::ConditionMeans)),
        ("each unit", plain().null(Null::UnitShuffle)),
        ("shift", plain().label_null(CircularShift::new())),
        ("within", plain().label_null(LabelShuffle::new().within("a"))),
        ("sequences", plain().pseudo_sessions(["a", "c"])),
    ];
    let is_even = |trial: neurogeom::Row<'_>| trial.index() / 16 % 2;
    let population = sessions(2).sum_bins().with_trial_variable("half", is_even)?;
    for (name, analysis) in analyses {
        let report = analysis.run(&population)?;
        report!(book, name, report => notes);
        fields!(book, report.accuracy() => null(0));
    }
    book.check("nulls")
}

#[test]
fn decoders() -> Result<()> {
    let mut book = Book::default();
    let tuned = Tuned::over([1e-3, 30.0, 1e3], |alpha| Ridge::new().penalty(alpha)).folds(4);
    let decoders: [(&str, Box<dyn Decoder>); 10] = [
        ("svm", Box::new(LinearSvm::new().cost(0.3))),
        ("hinge", Box::new(LinearSvm::new().hinge(true).cost(2.0))),
        ("logistic", Box::new(Logistic::new().cost(0.2))),
        ("lda", Box::new(Lda::new())),
        ("shrunk", Box::new(Lda::new().shrinkage(0.4))),
        ("ridge", Box::new(Ridge::new().penalty(7.0))),
        ("correlation", Box::new(MaxCorrelation::new())),
        ("poisson", Box::new(PoissonBayes::new())),
        ("best units", Box::new(BestUnits::new(3, Lda::new()))),
        ("tuned", Box::new(tuned)),
    ];
    let population =
        course().sum_bins().with_trial_variable("three", |trial| trial.index() % 8 % 3)?;
    for (name, decoder) in decoders {
        let decoder: std::sync::Arc<dyn Decoder> = decoder.into();
        for label in ["b", "three"] {
            let analysis = Decoding::of(label).decoder(decoder.clone()).nulls(3).predictions(true);
            let report = analysis.run(&population)?;
            book.subject(format!("{name} of {label}"));
            book.add_text("summary", &report);
            fields!(book, report.predictions().unwrap() => decision_values);
            values!(book: analysis.weights(&population).map(|fit| fit.weights().to_vec()));
        }
    }
    book.check("decoders")
}

#[test]
fn regression() -> Result<()> {
    let mut book = Book::default();
    let plain = || Regression::of("speed").nulls(9).seed(2);
    let analyses = [
        ("tuned", plain().resamples(3).predictions(true), course()),
        ("circular", plain().period(200.0).penalty(4.0).z_score(false).predictions(true), course()),
        ("grouped", plain().split(Split::grouped("block", 3)), course()),
        ("sequences", plain().pseudo_sessions(["time", "block"]), course()),
        ("sessions", plain().split(Split::k_fold(2)), sessions(2)),
    ];
    for (name, analysis, population) in analyses {
        let report = analysis.run(&population)?;
        report!(book, name, report =>
            label, period, mean_error, penalties, intervals, null_model,
            notes,
        );
        book.add("best fit", report.best_fit().iter().step_by(12).collect::<Vec<_>>());
        if let Some(held_out) = report.predictions() {
            book.add("predicted", &held_out.predicted()[1]);
        }
        add_course(&mut book, report.r2());
        report!(book, "pooled", RegressionReport::pooled(&[&report, &report])?);
    }
    let by_block = Regression::of("block").split(Split::grouped("block", 3)).nulls(5);
    report!(book, "a label per group", by_block.run(&course().sum_bins())?);
    book.check("regression")
}

#[test]
fn geometry() -> Result<()> {
    let mut book = Book::default();
    let plain = || Geometry::by(["a", "b"]).decoder(Ridge::new()).split(Split::k_fold(2)).seed(1);
    let report = plain().nulls(19).distance(Distance::Mahalanobis).run(&sessions(2))?;
    report!(book, "window", report => conditions, shattering, means, null_model, notes);
    values!(book: report.ranked().iter().map(|row| row.name()).collect::<Vec<_>>());
    let row = report.named("a").unwrap();
    fields!(book, row =>
        name, names, dichotomy, decoding, parallelism, abstraction_index, is_abstract(0.1),
        is_abstract(0.01),
    );
    fields!(book, row.ccgp() => value, p, p_corrected, null);
    values!(book: report.mds(2)?.row_products(), report.is_orthogonal(row.dichotomy()));
    let other = plain().nulls(19).ccgp_null(RandomGeometry::new().z_score(false)).run(&course())?;
    report!(book, "pooled", GeometryReport::pooled(&[&report, &other])?);

    let over_time = plain().nulls(19).run_over_time(&course())?;
    report!(book, "course", over_time => conditions, null_model, notes);
    fields!(book, over_time.named("b").unwrap() =>
        name, dichotomy, decoding, ccgp, parallelism, abstraction_index,
    );
    report!(book, "pooled course", GeometryCourse::pooled(&[&over_time, &over_time])?);
    let cube = Geometry::by(["a", "b", "c"]).decoder(NearestCentroid::new()).nulls(0);
    report!(book, "sampled", cube.clone().max_dichotomies(4).ccgp_training(2).run(&course())?);
    values!(book:
        cube.ablation(&course(), "a", noise(1, 8, 0).row(0), &[0, 3, 6])?,
        parallelism(&noise(20, 5, 1), &Dichotomy::sample(20, 1, 0)?[0])?,
    );
    book.check("geometry")
}
