use neurogeom::Result;
use neurogeom::axes::*;
use neurogeom::dimensionality::{Pca, SignalDimensions, classical_mds};
use neurogeom::subspace::{AreaPair, Cca, ReducedRank};
use neurogeom::time::psth;

use super::*;

#[test]
fn coding_axes() -> Result<()> {
    let mut book = Book::default();
    let axes = CodingAxes::of(["a", "b"]).within("c").resamples(40).seed(2).run(&sessions(2))?;
    report!(book, "axes", axes => times, notes);
    fields!(book, axes.axes()[1] => name, vector, strength, course);
    fields!(book, axes.pairs()[2] => names, angle, interval);

    let encoding = Encoding::by(["a", "b"]).alpha(0.2).run(&sessions(2))?;
    report!(book, "encoding", encoding => variables, intercepts, p("b"));
    for selective in encoding.selectivity() {
        book.add_text("selectivity", &format_args!("{selective:?}"));
    }
    fields!(book, encoding.vector("a")? =>
        values, standard_errors, strength, unbiased_squared_strength,
        overlap(encoding.vector("b")?),
    );

    let selection =
        SelectionAxes::of("a").relevant_when("c", 1).balance(["b"]).decoder(Ridge::new());
    report!(book, "selection", selection.seed(4).run(&sessions(2))? =>
        axes, sensory, selection, angle, notes,
    );
    let weights = Specialization::by(["a", "b"]).seed(4).run(&sessions(2))?;
    report!(book, "weights", weights =>
        variables, weights("a"), axis_angle("a", "b"), unit_angles("a", "b"), pure_selectivity("b"),
        total, notes,
    );
    book.check("axes")
}

#[test]
fn gating() -> Result<()> {
    let mut book = Book::default();
    let groups = subpopulations(&course(), "c", 0.3)?;
    report!(book, "subpopulations", groups => groups, lower_in(1), unmodulated, p, notes);
    let plain = OutputGating::of("a").nulls(19).seed(1);
    for (name, gating) in [("plain", plain.clone()), ("go", plain.no_go(0).decoder(Lda::new()))] {
        let report = gating.run(&course(), &groups)?;
        report!(book, name, report => contexts, times, notes);
        for population in report.populations() {
            fields!(book, population => context, ratio, p, course, null);
        }
    }
    book.check("gating")
}

/// The sign of an axis is arbitrary, so these are the products of its entries.
fn unsigned(axes: &Matrix) -> Matrix {
    axes.column_products()
}

#[test]
fn dimensions() -> Result<()> {
    let mut book = Book::default();
    let samples = noise(12, 4, 0);
    let pca = Pca::fit(&samples)?;
    report!(book, "pca", pca => mean, variances, explained, participation_ratio);
    values!(book:
        unsigned(&pca.components().select_rows(&[0])),
        pca.project(&samples, 2)?.row_products(),
        classical_mds(&[[0.0, 3.0, 4.0], [3.0, 0.0, 5.0], [4.0, 5.0, 0.0]], 1)?.row_products(),
    );
    let signal = SignalDimensions::by(["a", "b"]).nulls(19).alpha(0.2).seed(5).run(&sessions(2))?;
    report!(book, "signal", signal => dimensions, variances, participation_ratios, noise, notes);
    let histogram = psth(&sessions(2), ["a"])?;
    report!(book, "psth", histogram =>
        conditions, times, means, standard_errors, rate_magnitude, project(&noise(2, 16, 1)),
    );
    book.check("dimensions")
}

#[test]
fn subspaces() -> Result<()> {
    let mut book = Book::default();
    let [source, target] = ["V1", "V2"].map(|area| course().select_units("area", [area]).unwrap());
    let pair = AreaPair::new(&source, &target)?.residuals(["a", "b"])?;
    values!(book: pair.source().row(7), pair.target().row(200), pair.source().column_products());
    for (name, cca) in [("cca", Cca::new().folds(4).pca(3)), ("ridge cca", Cca::new().ridge(0.5))] {
        let report = cca.run(&pair)?;
        report!(book, name, report => correlations, held_out, standard_errors, dimensions, notes);
        values!(book:
            unsigned(report.source_axes()),
            unsigned(report.target_axes()),
            unsigned(&report.fold_axes()[1].0),
        );
    }
    let halves = Cca::new().run_half_splits(&pair, 25, 3)?;
    report!(book, "halves", halves => held_out, ranges, dimensions, notes);
    let reduced = ReducedRank::new().ridge(0.2).folds(4).run(&pair)?;
    report!(book, "reduced rank", reduced => performance, standard_errors, dimensions, notes);
    values!(book:
        unsigned(&halves.axes()[1].1),
        unsigned(reduced.source_axes()),
        unsigned(reduced.target_axes()),
    );
    let few = AreaPair::from_matrices(&noise(12, 9, 1), &noise(12, 8, 2))?;
    report!(book, "few samples", Cca::new().ridge(1.0).folds(3).run(&few)?);
    book.check("subspaces")
}
