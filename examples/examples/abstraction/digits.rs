//! The network that reports a digit's parity and magnitude (Fig. 5).

use candle_core::Tensor;
use candle_nn::{Optimizer, loss::mse};
use neurogeom_core::geometry::{DichotomyReport, GeometryReport};
use neurogeom_core::rand::seq::SliceRandom;
use neurogeom_core::{Geometry, Population, Table};
use neurogeom_examples::deep::{Perceptron, accuracy, adam, from_rows, to_matrix};
use neurogeom_examples::{Result, Study};
use neurogeom_plot::Chart;
use neurogeom_stats::Streams;

use crate::handwriting::{Digit, PIXELS};

const CONCEPTS: [&str; 2] = ["parity", "magnitude"];

fn concepts(digit: &Digit) -> [u32; 2] {
    [digit.value % 2, u32::from(digit.value > 4)]
}

fn images(digits: &[&Digit]) -> Result<Tensor> {
    from_rows(digits.iter().map(|digit| digit.pixels.clone()))
}

/// A pair of outputs for each concept.
fn targets(digits: &[&Digit]) -> Result<Tensor> {
    let one_hot = |side: u32| [1.0 - side as f32, side as f32];
    from_rows(digits.iter().map(|digit| concepts(digit).map(one_hot).concat()))
}

/// The paper's units and loss, with Adam in place of MATLAB's optimiser.
fn train(mut digits: Vec<&Digit>, epochs: usize) -> Result<Perceptron> {
    let (network, weights) = Perceptron::new(PIXELS, 4, Tensor::tanh, 0)?;
    let mut optimiser = adam(&weights, 1e-3)?;
    for epoch in 0..epochs {
        digits.shuffle(&mut Streams::new(0, "digit order").draw(epoch));
        for batch in digits.chunks(100) {
            let [.., output] = network.layers(&images(batch)?)?;
            optimiser.backward_step(&mse(&output.tanh()?, &targets(batch)?.affine(2.0, -1.0)?)?)?;
        }
    }
    Ok(network)
}

pub(crate) fn parity_and_magnitude(
    study: &mut Study,
    digits: &[Digit],
    generated: bool,
) -> Result<[Chart; 2]> {
    let part = |held_out: bool| {
        let numbered = digits.iter().enumerate();
        numbered
            .filter(|(at, _)| (at % 4 == 0) == held_out)
            .map(|(_, digit)| digit)
            .collect::<Vec<_>>()
    };
    let (network, test) = (train(part(false), study.size(1, 60, 400))?, part(true));
    let (pixels, wanted) = (images(&test)?, targets(&test)?);
    let [_, second, output] = network.layers(&pixels)?;
    let correct =
        |pair: usize| accuracy(&output.narrow(1, pair, 2)?, &wanted.narrow(1, pair, 2)?.argmax(1)?);
    let correct = [correct(0)?, correct(2)?];
    study.claim(
        "A network reports parity and magnitude of held-out digits",
        format!("accuracy {correct:.2?}"),
        correct[0].min(correct[1]) > 0.9,
    );

    let trials = Table::new()
        .with("digit", test.iter().map(|digit| digit.value))?
        .with("parity", test.iter().map(|digit| concepts(digit)[0]))?
        .with("magnitude", test.iter().map(|digit| concepts(digit)[1]))?;
    let geometry = |layer: &Tensor, nulls: usize| -> Result<GeometryReport> {
        let population = Population::new(&to_matrix(layer)?, trials.clone())?;
        Ok(Geometry::by(["digit"]).z_score(false).nulls(nulls).run(&population)?)
    };
    let hidden = geometry(&second, study.size(1, 100, 1000))?;
    let own: Vec<&DichotomyReport> =
        CONCEPTS.iter().filter_map(|name| hidden.named(name)).collect();
    let others = || hidden.dichotomies().iter().filter(|row| !own.contains(row));
    let scores = |row: &DichotomyReport| (row.parallelism().value(), row.ccgp().value());
    let weakest =
        own.iter().map(|row| scores(row)).fold((1.0, 1.0), |a, b| (b.0.min(a.0), b.1.min(a.1)));
    let rival = others().map(scores).fold((0.0, 0.0), |a, b| (b.0.max(a.0), b.1.max(a.1)));
    for (name, own, rival) in [("CCGP", weakest.1, rival.1), ("parallelism", weakest.0, rival.0)] {
        study.claim(
            &format!(
                "In its second layer, these two have the highest {name} of the 35 dichotomies"
            ),
            format!("at least {own:.2}, against at most {rival:.2}"),
            own > rival,
        );
    }
    let p = own
        .iter()
        .flat_map(|row| [row.ccgp().p(), row.parallelism().p()])
        .flatten()
        .fold(0.0, f64::max);
    let (claim, measured) =
        ("Both exceed their null models on both scores", format!("p at most {p:.3}"));
    // The manual lists this as reproduced on the generated digits only.
    if generated {
        study.claim(claim, measured, p <= 0.05);
    } else {
        study.report(claim, measured, p <= 0.05);
    }
    let input = geometry(&pixels, 0)?;
    let before: Vec<f64> =
        CONCEPTS.iter().filter_map(|name| Some(input.named(name)?.ccgp().value())).collect();
    study.claim(
        "Their CCGP is lower in the pixels",
        format!("{before:.2?}"),
        before.iter().all(|&ccgp| ccgp < weakest.1),
    );

    let places = hidden.mds(2)?;
    let groups = [("1, 3", [0, 2]), ("2, 4", [1, 3]), ("5, 7", [4, 6]), ("6, 8", [5, 7])];
    let map = Chart::new("first MDS axis (activation)", "second MDS axis (activation)")
        .title("Digits in the second layer");
    Ok([
        groups.iter().fold(map, |map, (name, rows)| {
            map.dots(name, rows.map(|row| (places[(row, 0)], places[(row, 1)])))
        }),
        CONCEPTS.iter().zip(&own).fold(
            Chart::new("parallelism", "CCGP")
                .title("Dichotomies of the digits, second layer")
                .dots("others", others().map(scores)),
            |panel, (name, row)| panel.dots(name, [scores(row)]),
        ),
    ])
}
