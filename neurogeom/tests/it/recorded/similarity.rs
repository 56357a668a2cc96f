use neurogeom::rsa::*;
use neurogeom::{Condition, CoreResult, Result};

use super::decoding::add_course;
use super::*;

fn cube() -> Rsa {
    Rsa::by(["a", "b", "c"])
}

fn subjects() -> CoreResult<Vec<Rdm>> {
    (0..5).map(|seed| cube().run(&session(40, seed).into())).collect()
}

#[test]
fn dissimilarities() -> Result<()> {
    let mut book = Book::default();
    let noises = [Noise::Diagonal, Noise::ShrinkToDiagonal, Noise::ShrinkToIdentity];
    for noise in noises {
        book.subject(format!("{noise:?}"));
        let crossnobis = Crossnobis::new().noise(noise.clone());
        let rdm = |rsa: Rsa| rsa.run(&sessions(2)).map(|rdm| rdm.values().to_vec());
        book.add("mahalanobis", &rdm(cube().metric(Mahalanobis::new().noise(noise)))?);
        book.add("crossnobis", &rdm(cube().metric(crossnobis.clone()))?);
        book.add("many folds", &rdm(Rsa::by(["a"]).metric(crossnobis.clone()))?);
        book.add(
            "all noise",
            &rdm(cube().partition("block").metric(crossnobis.noise_from_all_trials(true)))?,
        );
    }
    let poisson = Poisson::new().prior(2.0, 0.3).cross_validated(true);
    let rdm = cube().metric(poisson).run(&course())?;
    report!(book, "poisson", rdm =>
        conditions, values, matrix, notes, select(&rdm.conditions()[2..5]),
    );
    values!(book:
        Rdm::mean(&cube().run_per_unit(&course())?)?.values(),
        Rdm::from_categories(rdm.conditions(), [1, 1, 2, 2, 3, 1, 1, 2])?.values(),
        linear_cka(&noise(9, 3, 0), &noise(9, 5, 1))?,
        procrustes_distance(&noise(9, 3, 0), &noise(9, 5, 1))?,
    );
    book.check("dissimilarities")
}

#[test]
fn models() -> Result<()> {
    let mut book = Book::default();
    let subjects = subjects()?;
    let conditions = subjects[0].conditions();
    let model = |name: &str| Ok((name.to_string(), ModelRdm::of_variable(conditions, name)?));
    let models = ["a", "b", "c"].map(model).into_iter().collect::<CoreResult<Vec<_>>>()?;
    let compared = compare_models(&subjects, &models, Comparison::Pearson)?;
    report!(book, "subjects", compared);
    report!(book, "ceiling", compared.ceiling() => lower, upper);
    fields!(book, compared.models()[1] => name, scores, mean, p_corrected);
    fields!(book, compared.contrasts()[2] => names, difference, p_corrected);
    fields!(book, models[0].1 =>
        conditions, open_pairs, notes, score(&subjects[0], Whitened::pearson()),
    );

    for bootstrap in
        [RdmBootstrap::over_subjects(), RdmBootstrap::over_conditions(), RdmBootstrap::over_both()]
    {
        let result = bootstrap.resamples(60).seed(3).run(
            &subjects[1..],
            &subjects[0],
            Comparison::Cosine,
        )?;
        report!(book, "bootstrap", result => estimate, values, standard_error, interval(0.7));
    }
    let test = RdmTest::new().nulls(19).seed(8);
    let over_time = cube().run_over_time(&course())?;
    report!(book, "test", test.run_against(&subjects[0], &models[1].1, Comparison::Pearson)?);
    add_course(
        &mut book,
        &test.run_over_time(&over_time, course().times(), &subjects[1], Comparison::Pearson)?,
    );
    let subsets = [&over_time[..], &subjects[..3]];
    add_course(&mut book, &test.run_on_subsets(&subsets, None, &models[0].1, Comparison::Pearson)?);

    let measures =
        [("first", &over_time[..]), ("second", &subjects[..3]), ("third", &subjects[1..4])];
    let measured = compare_measures(&measures, &subjects[4])?;
    report!(book, "measures", measured => scores, means, anova, notes);
    fields!(book, measured.contrasts()[1] => names, paired, unpaired, p_corrected);
    book.check("models")
}

#[test]
fn stretching() -> Result<()> {
    let mut book = Book::default();
    let grid: Vec<[f64; 2]> = (0..9).map(|k| [k % 3, k / 3].map(f64::from)).collect();
    let stimuli: Vec<_> = grid.iter().map(|&[x, y]| Condition::new([("x", x), ("y", y)])).collect();
    let stretched = |factors: [f64; 2], seed| {
        let jitter = noise(9, 2, seed);
        let points = Matrix::from_fn(9, 2, |k, axis| {
            factors[axis] * grid[k][axis] + 0.3 * jitter[(k, axis)]
        });
        Rdm::from_coordinates(stimuli.clone(), &points.unwrap()).unwrap()
    };
    let first = [0, 1, 2, 3].map(|seed| stretched([1.4, 0.9], seed));
    let second = [4, 5, 6, 7].map(|seed| stretched([0.8, 1.1], seed));
    let stretching = Stretching::of("x", "y").nulls(9).seed(2);
    report!(book, "attention", stretching.attention(&first[0])? => weight, interval, correlation);
    report!(book, "pairs", stretching.matched_pairs(&first[0], &second[0])? => tests, notes);
    report!(book, "units", stretching.test_units(&first, &second)? => tests, notes, p_of_sum);
    report!(book, "course", stretching.over_time(&first, &second)? => relevant, irrelevant, gaps);
    book.check("stretching")
}
