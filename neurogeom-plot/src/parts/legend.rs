//! A panel's title and legend. They go above the plot, where they can cover no data.

use super::Series;
use crate::canvas::{Anchor, Canvas, Frame, fitted, text_width};
use crate::style::{NORMAL, SMALL};

const LINE: f64 = 18.0;
const KEY: f64 = 22.0;
const GAP: f64 = 14.0;

/// Draws from the top of `frame`, and returns the height at which the plot may begin.
pub(super) fn draw_heading(
    canvas: &mut Canvas,
    frame: Frame,
    title: &str,
    series: &[Series],
) -> f64 {
    let mut top = frame.top + 6.0;
    if !title.is_empty() {
        canvas.text(
            &fitted(title, NORMAL + 1.0, frame.width()),
            (frame.left, top + 9.0),
            NORMAL + 1.0,
            Anchor::Start,
        );
        top += LINE + 3.0;
    }
    let mut named: Vec<&Series> = Vec::new();
    for series in series.iter().filter(|series| !series.name.is_empty()) {
        if named.iter().all(|listed| listed.name != series.name) {
            named.push(series);
        }
    }
    let mut left = frame.left;
    let mut previous = "";
    for series in &named {
        let name = without_repeated_variable(&series.name, previous);
        previous = &series.name;
        let name = fitted(name, SMALL, frame.width() - KEY);
        let width = KEY + text_width(&name, SMALL);
        if left > frame.left && left + width > frame.right {
            left = frame.left;
            top += LINE;
        }
        series.draw_key(canvas, (left + 8.0, top + LINE / 2.0));
        canvas.text(&name, (left + KEY, top + LINE / 2.0), SMALL, Anchor::Start);
        left += width + GAP;
    }
    top + 6.0 + if named.is_empty() { 0.0 } else { LINE }
}

/// Of `variable=value`, only the value, if the `previous` entry was of the same variable.
fn without_repeated_variable<'a>(name: &'a str, previous: &str) -> &'a str {
    match (name.split_once('='), previous.split_once('=')) {
        (Some((variable, value)), Some((last, _))) if variable == last && !value.contains('=') => {
            value
        }
        _ => name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_is_named_once_for_a_run_of_its_values() {
        assert_eq!(without_repeated_variable("a=2", "a=1"), "2");
        for (name, previous) in [("a=2", ""), ("a=2", "b=1"), ("a=1, b=2", "a=1, b=1")] {
            assert_eq!(without_repeated_variable(name, previous), name);
        }
    }
}
