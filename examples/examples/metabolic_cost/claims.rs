//! The paper's claims about networks of 50 units at its named settings and their variants, each beside a control.

use neurogeom_examples::{Claim, Evidence, LEVEL, Result, Study};

use crate::lab::{COLOUR_PERIOD, FIXATION, LOW, Lab, MEDIUM, NOISY, SHAPE_PERIOD};
use crate::measures::Feature::{self, Colour, Shape, Width, Xor};
use crate::measures::Stage::{Trained, Untrained};
use crate::measures::{Measured, Measures, Results, decoding};

fn rises(cell: &Measured, measure: impl Fn(&Measures) -> f64) -> Evidence {
    Evidence::rises(&cell.values(Untrained, &measure), &cell.values(Trained, &measure))
}

fn falls(cell: &Measured, measure: impl Fn(&Measures) -> f64) -> Evidence {
    Evidence::falls(&cell.values(Untrained, &measure), &cell.values(Trained, &measure))
}

/// The same measure in the first and the second half of the untrained networks.
fn untrained_halves(cell: &Measured, measure: impl Fn(&Measures) -> f64) -> [Vec<f64>; 2] {
    let mut first = cell.values(Untrained, measure);
    let second = first.split_off(first.len() / 2);
    [first, second]
}

fn stays_decodable(cell: &Measured, feature: Feature) -> Evidence {
    let accuracy = cell.mean(Trained, |network| network.decoding(feature));
    Evidence::new(format!("{accuracy:.2}"), accuracy > 0.95)
}

/// Figure 2b.
pub(crate) fn regimes(study: &mut Study, results: &Results) {
    let [low, medium] = [LOW, MEDIUM].map(|setting| results.at(setting));
    study.test(
        Claim::new("2b", "With low noise and cost, the irrelevant width stays decodable"),
        stays_decodable(low, Width),
        stays_decodable(medium, Width).of("medium"),
    );
}

/// Figure 3b: cluster tests between one network's courses before and after learning.
pub(crate) fn one_network(study: &mut Study, lab: Lab, results: &Results) -> Result {
    let nulls = study.size(5, 100, 100);
    let change = |cell: &Measured, feature: Feature| -> Result<Evidence> {
        // The example was chosen on the trials of its own seed.
        let fresh = !cell.example.seed;
        let course = |network| -> Result<_> {
            Ok(decoding(feature).nulls(nulls).run(&lab.record(network, fresh)?)?.accuracy().clone())
        };
        let change = course(&cell.example.after)?.minus(&course(&cell.example.before)?)?;
        let mut period = change.significant_period(LEVEL);
        period.retain(|bin| SHAPE_PERIOD.contains(bin));
        if period.is_empty() {
            return Ok(Evidence::new("no significant cluster", false).of(feature.variable()));
        }
        let milliseconds = 100 * period.len();
        let mean = change.mean_over(period)?.value();
        let has_papers_sign = (mean > 0.0) == (feature == Xor);
        let text = format!("{mean:+.2} over {milliseconds} ms");
        Ok(Evidence::new(text, has_papers_sign).of(feature.variable()))
    };
    let both = |cell| -> Result<Evidence> { Ok(change(cell, Xor)?.and(change(cell, Width)?)) };
    study.test(
        Claim::new("3b", "In a typical medium network, clusters show XOR rising and width falling"),
        both(results.at(MEDIUM))?,
        both(results.at(LOW))?.of("low"),
    );
    Ok(())
}

/// Figures 3c and d.
pub(crate) fn learning(study: &mut Study, results: &Results) {
    let [low, noisy, medium] = [LOW, NOISY, MEDIUM].map(|setting| results.at(setting));
    let plain = |feature: Feature| move |network: &Measures| network.decoding(feature);
    let cross = |feature: Feature| move |own: &Measures| own.cross_generalized[feature as usize];
    study.test(
        Claim::new("3c", "With medium noise and cost, learning raises the decoding of XOR"),
        rises(medium, plain(Xor)),
        rises(low, plain(Xor)).of("low"),
    );
    study.test(
        Claim::new("3c", "It lowers that of width"),
        falls(medium, plain(Width)),
        falls(low, plain(Width)).of("low"),
    );
    study.test(
        Claim::new("3c", "It lowers that of early colour"),
        falls(medium, plain(Colour)),
        falls(noisy, plain(Colour)).of("noisy"),
    );
    study.test(
        Claim::new("3c", "With high noise and low cost, early colour rises instead"),
        rises(noisy, plain(Colour)),
        rises(medium, plain(Colour)).of("medium"),
    );
    let [xor, other_xor] = untrained_halves(medium, cross(Xor));
    let [width, other_width] = untrained_halves(medium, cross(Width));
    study.test(
        Claim::new("3d", "Cross-generalized decoding rises for XOR and falls for width"),
        rises(medium, cross(Xor)).and(falls(medium, cross(Width))),
        Evidence::rises(&xor, &other_xor)
            .and(Evidence::falls(&width, &other_width))
            .of("two untrained sets"),
    );
    study.test(
        Claim::new("3d", "For early colour it falls only with medium noise and cost"),
        falls(medium, cross(Colour)),
        falls(noisy, cross(Colour)).of("noisy"),
    );
}

/// The supplements to Figures 2 and 3.
pub(crate) fn variants(study: &mut Study, results: &Results) {
    let [zero, large, costly] = [0, 1, 2].map(|index| &results.variants[index]);
    let medium = results.at(MEDIUM);
    let late_colour = |own: &Measures| own.courses[Colour as usize][Shape.bin()];
    let only_xor = |cell: &Measured| {
        stays_decodable(cell, Xor)
            .of("xor")
            .and(falls(cell, late_colour).of("colour"))
            .and(falls(cell, |own| own.decoding(Shape)).of("shape"))
    };
    study.test(
        Claim::open("2-S1d", "A very high cost leaves XOR, and weakens colour and shape"),
        only_xor(costly),
        only_xor(results.at(LOW)).of("low"),
    );
    study.test(
        Claim::open("3-S2", "If input weights start at 0, early colour can only rise"),
        rises(zero, |own| own.decoding(Colour)),
        rises(medium, |own| own.decoding(Colour)).of("the usual start"),
    );
    study.test(
        Claim::new("3-S3", "If they start large, width stays decodable"),
        stays_decodable(large, Width),
        stays_decodable(medium, Width).of("the usual start"),
    );
}

/// Figure 4i.
pub(crate) fn strengths(study: &mut Study, results: &Results) {
    let sharpens = |cell: &Measured| {
        rises(cell, |own| own.xor_strength).and(falls(cell, |own| own.width_strength))
    };
    let medium = results.at(MEDIUM);
    let [xor, other_xor] = untrained_halves(medium, |own| own.xor_strength);
    let [width, other_width] = untrained_halves(medium, |own| own.width_strength);
    study.test(
        Claim::new("4i", "In medium networks XOR's strength rises and width's falls"),
        sharpens(medium),
        Evidence::rises(&xor, &other_xor)
            .and(Evidence::falls(&width, &other_width))
            .of("two untrained sets"),
    );
    let stays_small = |measure: fn(&Measures) -> f64| {
        let after = medium.values(Trained, measure);
        let unchanged = Evidence::stays(&medium.values(Untrained, measure), &after);
        unchanged.and(Evidence::below(&after, 0.5).of("below 0.5"))
    };
    study.test(
        Claim::new("4i", "Their absolute cosine is small, and learning does not change it"),
        stays_small(|own| own.overlap),
        stays_small(|own| own.own_overlap).of("XOR with itself"),
    );
}

/// Figures 5e and f, and their supplement.
pub(crate) fn silence(study: &mut Study, results: &Results) {
    let [low, noisy, medium] = [LOW, NOISY, MEDIUM].map(|setting| results.at(setting));
    study.test(
        Claim::new("5e", "In medium networks the share of negative colour weights rises"),
        rises(medium, |own| own.negative_share),
        rises(low, |own| own.negative_share).of("low"),
    );

    let quieter = |cell: &Measured| {
        falls(cell, |own| own.magnitude(COLOUR_PERIOD))
            .and(falls(cell, |own| own.magnitude(SHAPE_PERIOD)))
    };
    study.test(
        Claim::new("5f", "Learning lowers their rates in the colour and the shape period"),
        quieter(medium),
        quieter(noisy).of("noisy"),
    );
    let with_colour = |cell: &Measured| {
        let fixation = cell.values(Trained, |own| own.magnitude(FIXATION));
        Evidence::stays(&fixation, &cell.values(Trained, |own| own.magnitude(COLOUR_PERIOD)))
    };
    study.test(
        Claim::open("5f", "After learning, their rates do not change when the colour comes on"),
        with_colour(medium),
        with_colour(low).of("low"),
    );
    let below_shuffled = |stage| {
        let own = medium.values(stage, |own| own.magnitude(COLOUR_PERIOD));
        Evidence::falls(&medium.values(stage, |own| own.shuffled_magnitude), &own)
    };
    study.test(
        Claim::new("5-S1d", "The colour evokes less activity than shuffled inputs do"),
        below_shuffled(Trained),
        below_shuffled(Untrained).of("untrained"),
    );
}
