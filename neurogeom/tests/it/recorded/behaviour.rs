use neurogeom::Result;
use neurogeom::info::behaviour::*;

use super::*;

#[test]
fn psychometric() -> Result<()> {
    let mut book = Book::default();
    let counts = |points: [(f64, usize); 6]| {
        points.map(|(level, hits)| Count::new(level, hits, 80).unwrap())
    };
    let choices = counts([(-6.0, 7), (-3.0, 10), (-1.0, 30), (1.0, 47), (3.0, 70), (6.0, 76)]);
    let correct = counts([(0.5, 42), (1.0, 46), (2.0, 57), (4.0, 72), (8.0, 77), (16.0, 78)]);
    let ragged = counts([(-6.0, 0), (-3.0, 45), (-1.0, 12), (1.0, 70), (3.0, 45), (6.0, 80)]);
    let fits = [
        ("normal", Psychometric::choices(), choices),
        ("logistic", Psychometric::choices().sigmoid(Sigmoid::Logistic), choices),
        ("weibull", Psychometric::proportion_correct().sigmoid(Sigmoid::Weibull), correct),
    ];
    for (name, analysis, counts) in fits {
        let fit = analysis.resamples(20).seed(2).run(&counts)?;
        report!(book, name, fit =>
            counts, probability(1.5), threshold(0.7), threshold_interval(0.7, 0.6), note_if_misfit,
            guess, lapse, converged,
        );
    }
    values!(book: Psychometric::choices().resamples(0).run(&ragged)?.note_if_misfit().is_some());
    report!(book, "information", behavioural_information(&ragged)? => information, levels, clipped);
    values!(book:
        Count::of_trials([(2.0, true), (1.0, false), (2.0, false), (2.0, true)])?,
        leave_one_out_accuracy(1.0, &noise(9, 2, 0), &noise(11, 2, 1))?,
    );
    fields!(book, choices[1] => level, rate);
    book.check("psychometric")
}

#[test]
fn kernel() -> Result<()> {
    let mut book = Book::default();
    let stimulus = OrientedNoise::new(16, 0.2, 0.1)?;
    let image = stimulus.image(0.7, 0.4, &mut Streams::new(0, "image").draw(0))?;
    values!(book: image.row(3), image.column(9), stimulus.energy(&image)?);
    let energies = stimulus.trials(&[(0.3, 0.1); 150], 3, 1)?;
    let lapses = noise(150, 1, 0).column(0);
    let choose = |(trial, lapse): (&Matrix, f64)| {
        (trial[(0, 0)] + trial[(1, 1)] > trial[(0, 6)] + trial[(1, 7)]) != (lapse > 0.7)
    };
    let choices: Vec<bool> = energies.iter().zip(lapses).map(choose).collect();
    let kernel = Kernel::new(0.2);
    report!(book, "kernel", kernel.run(&energies, &choices)? =>
        orientation, temporal, bias, lapses, learning_index, converged,
    );
    values!(book: kernel.bootstrap(&energies, &choices, 2, 5)?);
    book.check("kernel")
}
