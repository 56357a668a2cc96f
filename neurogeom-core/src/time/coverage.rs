//! Notices trials that were not recorded throughout a window.

use crate::error::list;
use crate::{Note, SpikeRecording, SpikeSession, Window};

/// A silence in which this many spikes were due is no accident.
const DUE: f64 = 15.0;
/// Fewer units may all fall silent by themselves.
const FEWEST_UNITS: usize = 3;

impl SpikeRecording {
    /// Cautions if `window` seems to cover time that was not observed, which counts as silence: if it
    /// reaches beyond all spikes, or if on some trials all units stop, or start, together.
    ///
    /// ```
    /// use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table, Window};
    ///
    /// // Four units fire every 20 ms, but the second trial's recording ends at 0.5 s.
    /// let mut spikes = Vec::new();
    /// for (trial, count) in [(0, 50), (1, 25)] {
    ///     spikes.extend((0..4 * count).map(|k| Spike { trial, unit: k % 4, time: 0.02 * (k / 4) as f64 }));
    /// }
    /// let recording = SpikeRecording::from(SpikeSession::new(&spikes, 4, Table::new().with("cue", ["A", "B"])?)?);
    /// assert_eq!(recording.coverage_notes(Window::new(0.0, 1.0)?).len(), 1);
    /// assert!(recording.coverage_notes(Window::new(0.0, 0.5)?).is_empty());
    ///
    /// let days = ["monday", "friday"].map(|day| recording.sessions()[0].clone().with_name(day));
    /// let notes = SpikeRecording::from_sessions(days)?.coverage_notes(Window::new(0.0, 1.0)?);
    /// assert!(notes[0].to_string().contains("session(s) monday, friday"));
    /// assert!(notes[0].to_string().contains("end as early as 0.480 s"));
    /// # Ok::<(), neurogeom_core::Error>(())
    /// ```
    pub fn coverage_notes(&self, window: Window) -> Vec<Note> {
        let Some((first, last)) = self.time_range() else { return Vec::new() };
        let mut notes = Vec::new();
        if (first - window.start()).max(window.end() - last) > 0.05 * window.duration() {
            notes.push(format!(
                "the window {window} reaches beyond the spikes, which run from {first} to {last} s"
            ));
        }
        if let Ok(inside) = Window::new(window.start().max(first), window.end().min(last)) {
            let mut spans = Vec::new();
            let mut names = Vec::new();
            for session in self.sessions() {
                let before = spans.len();
                spans.extend(
                    (0..session.trial_count())
                        .filter_map(|trial| span_if_cut_short(session, trial, inside)),
                );
                if spans.len() > before {
                    names.push(session.name().to_owned());
                }
            }
            // A long recording has a rare pause by chance.
            if 100 * spans.len() > self.trial_count() {
                let count = spans.len();
                let place = match self.sessions().len() {
                    1 => String::new(),
                    _ => format!(", in session(s) {}", list(&names)),
                };
                let latest = spans.iter().fold(window.start(), |latest, span| latest.max(span.0));
                let earliest =
                    spans.iter().fold(window.end(), |earliest, span| earliest.min(span.1));
                notes.push(format!(
                    "on {count} trial(s) all units are silent together at the start or end of {window}{place}. Their \
                     spikes start as late as {latest:.3} s and end as early as {earliest:.3} s. If those trials were \
                     not recorded then, as after a `stop_time`, their length can pass for coding; shorten the window. \
                     If they were recorded, the silence is the units' own, and nothing need be done"
                ));
            }
        }
        notes.into_iter().map(Note::Caution).collect()
    }
}

/// The trial's first and last spike, if one is so far inside `window` that many more were due at their rate.
fn span_if_cut_short(session: &SpikeSession, trial: usize, window: Window) -> Option<(f64, f64)> {
    let mut first = f64::INFINITY;
    let mut last = f64::NEG_INFINITY;
    let mut spikes = 0;
    let mut active_units = 0;
    for unit in 0..session.unit_count() {
        if let train @ [earliest, .., latest] = session.train(trial, unit) {
            first = first.min(*earliest);
            last = last.max(*latest);
            spikes += train.len();
            active_units += 1;
        } else if let [only] = session.train(trial, unit) {
            first = first.min(*only);
            last = last.max(*only);
        }
    }
    if active_units < FEWEST_UNITS || last <= first {
        return None;
    }
    let silence = (first - window.start()).max(window.end() - last).min(window.duration());
    (silence * spikes as f64 / (last - first) > DUE).then_some((first, last))
}
