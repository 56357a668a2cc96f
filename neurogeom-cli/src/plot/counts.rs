//! The number of trials at each level of each variable.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use neurogeom_core::Value;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::style::{Axis, PALETTE, anchored, chart, figure, shorten};

pub(crate) fn trial_counts(variables: &[&(String, BTreeMap<Value, usize>)]) -> Result<String> {
    let bars = variables.iter().zip(PALETTE.iter().cycle()).flat_map(|((name, levels), colour)| {
        levels
            .iter()
            .map(move |(value, &count)| (format!("{name} = {value}"), count as f64, colour))
    });
    let bars: Vec<_> = bars.collect();
    ensure!(!bars.is_empty(), "no trial variable has few enough levels to plot");
    let most = bars.iter().map(|bar| bar.1).fold(0.0, f64::max);
    figure((820, 80 + 22 * bars.len() as u32), |root| {
        let area = root.margin(0, 0, 200, 0);
        let x = Axis::new("trials", 0.0..1.03 * most).whole_numbers();
        let mut chart = chart(&area, &x, &Axis::new("", 0.0..bars.len() as f64))?;
        for ((label, count, colour), row) in bars.iter().rev().zip(0..) {
            let middle = f64::from(row) + 0.5;
            chart.draw_series([Rectangle::new(
                [(0.0, middle - 0.35), (*count, middle + 0.35)],
                colour.filled(),
            )])?;
            let (x, y) = chart.backend_coord(&(0.0, middle));
            root.draw(&Text::new(shorten(label, 38), (x - 8, y), anchored(15, HPos::Right)))?;
        }
        Ok(())
    })
}
