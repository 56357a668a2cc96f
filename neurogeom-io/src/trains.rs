//! Text with one spike train per line, as PySpike reads and writes it.

use std::path::Path;

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::loaded::Loaded;

/// What a blank line between trains means.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BlankLines {
    /// Nothing, as in PySpike. They get a warning, since they might be trains without spikes.
    Skip,
    /// A train without spikes.
    EmptyTrains,
}

/// Reads a train per line, with times separated by spaces, tabs, commas or semicolons. Lines that start
/// with `#` are comments. The times are returned as written, neither sorted nor merged.
///
/// # Errors
/// If the file cannot be read, a time is not a finite number, or commas could be decimal marks.
pub fn read_spike_trains(
    path: impl AsRef<Path>,
    blank_lines: BlankLines,
) -> Result<Loaded<Vec<Vec<f64>>>> {
    let path = path.as_ref();
    Loaded::collect(|warnings| {
        let mut text = crate::table::read_text(path, crate::Limits::default(), warnings)?;
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let lines = text.lines().zip(1..).filter(|(line, _)| !line.trim_start().starts_with('#'));
        let lines: Vec<(&str, usize)> = lines.collect();
        let trains = lines.into_par_iter().map(|(line, number)| {
            times(line).map_err(|problem| Error::at_line(path, number, problem))
        });
        let mut trains: Vec<Vec<f64>> =
            trains.collect::<Vec<_>>().into_iter().collect::<Result<_>>()?;
        if blank_lines == BlankLines::Skip {
            let spiking = |train: &Vec<f64>| !train.is_empty();
            let ends = trains.iter().position(spiking).zip(trains.iter().rposition(spiking));
            trains.retain(spiking);
            let between = ends.map_or(0, |(first, last)| last + 1 - first - trains.len());
            if between > 0 {
                warnings.add(
                    path,
                    format!(
                        "skipped {between} blank line(s); if they are trains \
                 without spikes, ask to keep them"
                    ),
                );
            }
        }
        Ok(trains)
    })
}

fn times(line: &str) -> Result<Vec<f64>, String> {
    let line = line.trim().trim_end_matches([',', ';']);
    let number = |word: &str| {
        word.parse()
            .ok()
            .filter(|time: &f64| time.is_finite())
            .ok_or_else(|| format!("`{word}` is not a spike time"))
    };
    if !line.contains([',', ';']) {
        return line.split_ascii_whitespace().map(number).collect();
    }
    // With two kinds of separator, or no point to be seen, a comma may be a decimal mark.
    let cells: Vec<&str> = line.split([',', ';']).map(str::trim).collect();
    let mixed = line.contains(';') || cells.iter().any(|cell| cell.contains(char::is_whitespace));
    if line.contains(',') && (mixed || (cells.len() == 2 && !line.contains(['.', ' ']))) {
        return Err("the commas may be decimal marks; write times with a decimal point, separated by spaces".into());
    }
    cells.into_iter().map(number).collect()
}
