//! The chart parts. The figures of the reports are tested in the crate `neurogeom`.

use neurogeom_plot::{Cells, Chart, Error, Figure, HeatMap};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn chart() -> Chart {
    Chart::new("time (s)", "rate (Hz)").line("V1", [(0.0, 1.0), (1.0, 3.0)])
}

/// The number that follows `name="` in an element.
fn attribute(element: &str, name: &str) -> f64 {
    let (_, rest) = element.split_once(&format!(" {name}=\"")).unwrap();
    rest.split('"').next().unwrap().parse().unwrap()
}

fn any_number() -> impl Strategy<Value = f64> {
    prop_oneof![
        -10.0..10.0,
        proptest::num::f64::ANY,
        Just(f64::NAN),
        Just(f64::MAX),
        Just(f64::MIN),
        Just(0.0)
    ]
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_numbers_give_finite_coordinates(
        points in proptest::collection::vec((any_number(), any_number()), 0..6),
    ) {
        let values: Vec<f64> = points.iter().map(|point| point.0).collect();
        let map =
            HeatMap::new(Cells::numbered("row", 2), Cells::at("column", &values), &values, "value");
        let chart = Chart::new("x", "y").line("line", points.clone()).dots("dots", points);
        let svg = Figure::from(chart).beside(map).to_svg();
        // A cell's name may well be NaN.
        let shapes = svg.replace(">NaN<", "").replace("inf<", "");
        prop_assert!(!shapes.contains("NaN") && !shapes.contains("inf"), "{svg}");
    }

    #[test]
    fn labels_of_close_points_do_not_overlap(
        points in proptest::collection::vec((0.4..0.6, 0.4..0.6), 2..12),
    ) {
        let chart = Chart::new("x", "y").dots("", [(0.0, 0.0), (1.0, 1.0)]);
        let svg = Figure::from(chart.labels(points.iter().map(|&point| (point, "label")))).to_svg();
        let labels = svg.lines().filter(|element| element.ends_with(">label</text>"));
        let places: Vec<_> =
            labels.map(|element| (attribute(element, "x"), attribute(element, "y"))).collect();
        prop_assert_eq!(places.len(), points.len());
        for (index, a) in places.iter().enumerate() {
            for b in &places[..index] {
                prop_assert!(
                    (a.0 - b.0).abs() > 22.0 || (a.1 - b.1).abs() > 9.0,
                    "{a:?} and {b:?}"
                );
            }
        }
    }
}

#[test]
fn text_is_escaped() {
    let svg = Figure::from(chart()).title("a < b & c").to_svg();
    assert!(svg.contains("a &lt; b &amp; c"));
}

#[test]
fn a_figure_takes_the_size_asked_for() {
    let svg = Figure::row([chart(), chart()]).size(900, 300).to_svg();
    assert_eq!((attribute(&svg, "width"), attribute(&svg, "height")), (900.0, 300.0));
}

#[cfg(feature = "png")]
#[test]
fn a_png_is_scaled_and_shows_its_text() {
    let png =
        |label: &str| Figure::from(Chart::new(label, "y")).size(300, 200).to_png(2.0).unwrap();
    assert_eq!(png("first")[16..24], [600_u32.to_be_bytes(), 400_u32.to_be_bytes()].concat());
    assert_ne!(png("first"), png("other"));
    assert!(Figure::from(chart()).to_png(f32::NAN).is_err());
}

#[test]
fn an_unknown_extension_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let result = Figure::from(chart()).save(folder.path().join("figure.jpg"));
    assert!(matches!(result, Err(Error::UnknownFormat { .. })));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn rows_run_from_the_top_and_named_places_from_the_bottom() {
    let drop_from_first_to_second = |chart: Chart| {
        let svg = Figure::from(chart).to_svg();
        let height = |name| attribute(svg.split('<').find(|own| own.ends_with(name)).unwrap(), "y");
        height(">second") - height(">first")
    };
    assert!(drop_from_first_to_second(chart().rows(["first", "second"])) > 0.0);
    assert!(drop_from_first_to_second(chart().y_names(["first", "second"])) < 0.0);
}

#[test]
fn time_zero_is_marked_only_between_the_first_time_and_the_last() {
    let is_marked = |start: f64, end: f64| {
        let bins = neurogeom_core::Window::new(start, end).unwrap().bins(0.1, 0.1).unwrap();
        let (chart, _) = neurogeom_plot::time_chart(Some(&bins), bins.len(), "score");
        Figure::from(chart).to_svg().contains("stroke-dasharray")
    };
    assert!(is_marked(-0.1, 0.3));
    assert!(!is_marked(0.0, 0.3) && !is_marked(-0.3, 0.0) && !is_marked(-0.05, 0.05));
}
