//! The network that reports a digit's parity and magnitude (Fig. 5).

use candle_core::Tensor;
use candle_nn::{Optimizer, loss::mse};
use neurogeom_core::axes::Specialization;
use neurogeom_core::geometry::{DichotomyReport, GeometryReport, Score};
use neurogeom_core::null::Null;
use neurogeom_core::rand::seq::SliceRandom;
use neurogeom_core::{Geometry, Population, Table};
use neurogeom_examples::deep::{Perceptron, accuracy, adam, from_rows, to_matrix};
use neurogeom_examples::{Claim, Evidence, LEVEL, Result, Study, mean};
use neurogeom_manifold::Capacity;
use neurogeom_plot::{Chart, Figure};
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

/// The paper's units, loss and 400 epochs, with Adam in place of MATLAB's optimiser.
fn train(mut digits: Vec<&Digit>, epochs: usize, seed: u64) -> Result<Perceptron> {
    let (network, weights) = Perceptron::new([PIXELS, 100, 100, 4], Tensor::tanh, seed)?;
    let mut optimiser = adam(&weights, 1e-3)?;
    for epoch in 0..epochs {
        digits.shuffle(&mut Streams::new(seed, "digit order").draw(epoch));
        for batch in digits.chunks(100) {
            let [.., output] = network.layers(&images(batch)?)?;
            optimiser.backward_step(&mse(&output.tanh()?, &targets(batch)?.affine(2.0, -1.0)?)?)?;
        }
    }
    Ok(network)
}

fn population(activity: &Tensor, digits: &[&Digit]) -> Result<Population> {
    let trials = Table::new()
        .with("digit", digits.iter().map(|digit| digit.value))?
        .with(CONCEPTS[0], digits.iter().map(|digit| concepts(digit)[0]))?
        .with(CONCEPTS[1], digits.iter().map(|digit| concepts(digit)[1]))?;
    Ok(Population::new(&to_matrix(activity)?, trials)?)
}

/// A network's responses to held-out digits.
struct Tested {
    accuracies: [f64; 2],
    /// The pixels, and both hidden layers.
    layers: [Population; 3],
    geometry: GeometryReport,
}

/// The images are sorted by digit, but they were not recorded in time, so nothing can drift.
fn analysis() -> Geometry {
    Geometry::by(["digit"]).z_score(false).null(Null::Shuffle)
}

impl Tested {
    fn of(network: &Perceptron, digits: &[&Digit], nulls: usize) -> Result<Self> {
        let wanted = targets(digits)?;
        let pixels = images(digits)?;
        let [first, second, output] = network.layers(&pixels)?;
        let correct = |pair: usize| {
            accuracy(&output.narrow(1, pair, 2)?, &wanted.narrow(1, pair, 2)?.argmax(1)?)
        };
        let layers = [
            population(&pixels, digits)?,
            population(&first, digits)?,
            population(&second, digits)?,
        ];
        let geometry = analysis().nulls(nulls).run(&layers[2])?;
        Ok(Self { accuracies: [correct(0)?, correct(2)?], layers, geometry })
    }

    fn rows(&self, kind: Kind) -> impl Iterator<Item = &DichotomyReport> {
        self.geometry.dichotomies().iter().filter(move |row| {
            kind == match (row.name(), self.geometry.is_orthogonal(row.dichotomy())) {
                (Some(_), _) => Kind::Trained,
                (None, true) => Kind::Orthogonal,
                (None, false) => Kind::Overlapping,
            }
        })
    }

    fn reports_both(&self) -> Evidence {
        let passes = self.accuracies.iter().all(|&accuracy| accuracy > 0.9);
        Evidence::new(format!("accuracy {:.2?}", self.accuracies), passes)
    }

    fn trained_are_highest(&self, score: fn(&DichotomyReport) -> &Score) -> Evidence {
        let values = |kind| self.rows(kind).map(move |row| score(row).value());
        let weakest = values(Kind::Trained).fold(f64::MAX, f64::min);
        let rival =
            values(Kind::Orthogonal).chain(values(Kind::Overlapping)).fold(f64::MIN, f64::max);
        Evidence::new(format!("at least {weakest:.2}, others at most {rival:.2}"), weakest > rival)
    }

    /// Each dichotomy is held to its own null. A correction would make it easier for none to be significant.
    fn count_significant(&self, kind: Kind, score: fn(&DichotomyReport) -> &Score) -> usize {
        self.rows(kind).filter(|row| score(row).p().is_some_and(|p| p <= LEVEL)).count()
    }

    fn only_trained_generalize(&self) -> Evidence {
        let count = |kind| self.count_significant(kind, DichotomyReport::ccgp);
        let own = count(Kind::Trained);
        let others = count(Kind::Orthogonal) + count(Kind::Overlapping);
        Evidence::new(format!("{own} of 2, and {others} of 33 others"), own == 2 && others == 0)
    }

    fn beat_neither_null(&self, kind: Kind) -> Evidence {
        let ccgp = self.count_significant(kind, DichotomyReport::ccgp);
        let parallel = self.count_significant(kind, DichotomyReport::parallelism);
        let text =
            format!("of {}, {ccgp} on CCGP and {parallel} on parallelism", self.rows(kind).count());
        Evidence::new(text, ccgp + parallel == 0)
    }
}

/// For each concept, its CCGP without each number in [`REMOVED`] of the units most purely selective for it.
fn ablation(layer: &Population) -> Result<Vec<Vec<f64>>> {
    let weights = Specialization::by(CONCEPTS).run(layer)?;
    let without = |concept: &&str| {
        let priority = weights.pure_selectivity(concept)?;
        Ok(analysis().ablation(layer, concept, &priority, &REMOVED)?)
    };
    CONCEPTS.iter().map(without).collect()
}

/// A layer that is abstract only through a few specialised units: the wanted outputs, among 96 untrained units.
fn specialised_layer(untrained: &Perceptron, digits: &[&Digit]) -> Result<Population> {
    let [_, second, _] = untrained.layers(&images(digits)?)?;
    population(&Tensor::cat(&[targets(digits)?, second.narrow(1, 0, 96)?], 1)?, digits)
}

/// A dichotomy's relation to parity and magnitude.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Trained,
    Orthogonal,
    Overlapping,
}

/// Of the 100 units.
const REMOVED: [usize; 8] = [0, 10, 25, 50, 75, 90, 95, 99];

pub(crate) fn parity_and_magnitude(study: &mut Study, digits: &[Digit]) -> Result<Vec<Figure>> {
    let part = |held_out: bool| -> Vec<&Digit> {
        (0..digits.len()).filter(|at| (at % 4 == 0) == held_out).map(|at| &digits[at]).collect()
    };
    let (epochs, nulls) = study.size((1, 1), (400, 100), (400, 200));
    // The nulls cost time in proportion to the digits, and a thousand pin the scores down.
    let held_out = part(true);
    let test: Vec<&Digit> =
        held_out.iter().step_by(held_out.len().div_ceil(1000).max(1)).copied().collect();
    let trained = Tested::of(&train(part(false), epochs, study.seed(0))?, &test, nulls)?;
    let naive = train(Vec::new(), 0, study.seed(0))?;
    let untrained = Tested::of(&naive, &test, nulls)?;

    let mut against_untrained = |claim: Claim, measure: &dyn Fn(&Tested) -> Evidence| {
        study.test(claim, measure(&trained), measure(&untrained).of("untrained"));
    };
    against_untrained(
        Claim::new("5a", "A network reports parity and magnitude of held-out digits"),
        &Tested::reports_both,
    );
    against_untrained(
        Claim::new("5d, e", "In its second layer, these two have the highest CCGP and parallelism"),
        &|own| {
            own.trained_are_highest(DichotomyReport::ccgp)
                .and(own.trained_are_highest(DichotomyReport::parallelism))
        },
    );
    against_untrained(
        Claim::new("5d", "Only these two beat the null of CCGP"),
        &Tested::only_trained_generalize,
    );
    study.test(
        Claim::new("5d, e", "Dichotomies orthogonal to both beat neither null"),
        trained.beat_neither_null(Kind::Orthogonal),
        trained.beat_neither_null(Kind::Trained).of("parity and magnitude"),
    );
    let curves = ablation(&trained.layers[2])?;
    let survives = |curves: &[Vec<f64>]| {
        let [whole, rest] = [0, 2].map(|step| mean(curves.iter().map(|curve| curve[step])));
        Evidence::new(format!("{whole:.2} to {rest:.2}"), whole - rest < 0.05)
    };
    study.test(
        Claim::new("S6", "Removing the 25 most purely selective units hardly lowers CCGP"),
        survives(&curves),
        survives(&ablation(&specialised_layer(&naive, &test)?)?).of("four specialised units"),
    );
    panels(&trained, &curves)
}

fn panels(trained: &Tested, ablation: &[Vec<f64>]) -> Result<Vec<Figure>> {
    let places = trained.geometry.mds(2)?;
    let mut map = Chart::new("first MDS axis", "second MDS axis")
        .title("Fig. 5c: digits in the second layer");
    for (name, rows) in [("1, 3", [0, 2]), ("2, 4", [1, 3]), ("5, 7", [4, 6]), ("6, 8", [5, 7])] {
        map = map.dots(name, rows.map(|row| (places[(row, 0)], places[(row, 1)])));
    }
    let mut scores = Chart::new("parallelism", "CCGP").title("Fig. 5d, e: the 35 dichotomies");
    for (name, kind) in [
        ("overlapping", Kind::Overlapping),
        ("parity, magnitude", Kind::Trained),
        ("orthogonal", Kind::Orthogonal),
    ] {
        let points = trained.rows(kind).map(|row| (row.parallelism().value(), row.ccgp().value()));
        scores = scores.dots(name, points);
    }
    let mut removal =
        Chart::new("units removed, the purest first", "CCGP").title("Fig. S6: ablation");
    for (concept, curve) in CONCEPTS.into_iter().zip(ablation) {
        removal =
            removal.line(concept, REMOVED.iter().map(|&count| count as f64).zip(curve.clone()));
    }
    let removal = removal.level("chance", 0.5);
    Ok([map, scores, removal, by_layer(trained)?].map(Figure::from).into())
}

/// The paper has no such panel.
fn by_layer(trained: &Tested) -> Result<Chart> {
    let mut capacities = Vec::new();
    let mut ccgps = Vec::new();
    for (place, layer) in (0..).map(f64::from).zip(&trained.layers) {
        let capacity = Capacity::by(["digit"]).nulls(0).run(layer)?;
        capacities.push((place, capacity.pooled()[0].capacity()));
        let geometry = analysis().max_dichotomies(1).nulls(0).run(layer)?;
        let named = CONCEPTS.iter().filter_map(|concept| geometry.named(concept));
        ccgps.push((place, mean(named.map(|row| row.ccgp().value()))));
    }
    Ok(Chart::new("layer", "score")
        .title("The digit network, layer by layer")
        .x_names(["pixels", "first", "second"])
        .line("CCGP of parity and magnitude", ccgps)
        .line("capacity for digits", capacities))
}
