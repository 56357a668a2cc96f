use neurogeom::stats::Stages;
use neurogeom::{Conditions, Note, Result, Tidy};

use super::*;

#[test]
fn populations() -> Result<()> {
    let mut book = Book::default();
    let population = sessions(2).filter_trials(|trial| trial.index() < 5)?;
    let population = population.filter_units(|unit| unit.index() % 8 == 0)?;
    let halves = [Window::new(-0.1, 0.3)?, Window::new(0.3, 0.5)?];
    fields!(book, population =>
        unit_count, trial_count, bin_count, unit_labels, rates, smooth(0.15), z_scored,
        rate_magnitude, rebin(&halves), select_bins(&halves[1..]), select_trials("a", [1]),
    );
    let conditions = Conditions::new(&population, ["b"])?;
    fields!(book, conditions =>
        count, session_count, get(1), get_labels(1), get_trials(1), means(&population),
    );
    fields!(book, Window::new(0.2, 1.0)? =>
        centre, duration, contains(0.2), contains(1.0), bins(0.3, 0.2),
    );
    let table = population.sessions()[0].trials();
    fields!(book, table => levels("speed"), try_select_rows(&[4, 0]), try_select_rows(&[5]));
    let matrix = noise(3, 2, 0);
    fields!(book, matrix =>
        get(2, 1), get(3, 1), get_row(2), get_row(3), get_column(1), get_column(2),
        try_select_rows(&[2]), try_select_columns(&[1]), column_means, row_products,
    );
    values!(book: matrix.to_nalgebra().as_slice());

    let shapes = [
        Synthetic::clustered(),
        Synthetic::cube(),
        Synthetic::distorted_cube(0.7),
        Synthetic::random(),
    ];
    for shape in shapes {
        let shape =
            shape.variables(["p", "q"]).units(5).trials(2).sessions(2).signal(1.5).noise(0.3);
        fields!(book, shape.seed(2) => means, generate);
    }
    book.check("populations")
}

#[test]
fn tables_and_notes() -> Result<()> {
    let mut book = Book::default();
    let table = Tidy::new()
        .with("bin", 0..2)
        .with_all("unit", "s")
        .with("p", [Value::Missing, Value::Missing]);
    let table = table
        .labelled("area", "V1")
        .beside(Tidy::new().with("x", [0.5, 1e-7]))
        .renamed("bin", "step");
    fields!(book, table => nrows, column("x"));
    values!(book: table.without_empty_columns().into_columns());
    for text in ["3", " 2.50 ", "NA", "", "left", "1e20", "-0"] {
        book.add_text(text, &format!("{0:?} {0}", Value::parse(text)));
    }
    let silent =
        |count: usize| Note::silent_units((0..count).map(|unit| unit.to_string()).collect());
    for note in [silent(2), silent(30)] {
        book.add_text("note", &note);
    }
    values!(book:
        Note::merged(&[silent(2), Note::Caution("x".into()), silent(3), Note::Caution("x".into())]),
    );
    book.check("tables")
}

#[test]
fn stages_add_up_to_the_whole() {
    let (sender, reports) = std::sync::mpsc::channel();
    let observer = move |done, total| {
        sender.send((done, total)).unwrap();
        std::ops::ControlFlow::Continue(())
    };
    let stages = Stages::new(observer, 10);
    let first = stages.stage(4);
    let second = stages.stage(6);
    for (stage, done, total) in [(&first, 1, 2), (&second, 1, 3), (&first, 2, 2), (&second, 3, 3)] {
        assert!(stage.update(done, total).is_continue());
    }
    assert_eq!(reports.try_iter().collect::<Vec<_>>(), [(2, 10), (4, 10), (6, 10), (10, 10)]);
}
