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
            let cut_short = |session: &SpikeSession| {
                (0..session.trial_count())
                    .filter(|&trial| is_cut_short(session, trial, inside))
                    .count()
            };
            let counts = Vec::from_iter(self.sessions().iter().map(cut_short));
            let count: usize = counts.iter().sum();
            // A long recording has a rare pause by chance.
            if 100 * count > self.trial_count() {
                let mut place = String::new();
                if counts.len() > 1 {
                    let affected = self.sessions().iter().zip(&counts).filter(|&(_, &own)| own > 0);
                    let names =
                        Vec::from_iter(affected.map(|(session, _)| session.name().to_owned()));
                    place = format!(", in session(s) {}", list(&names));
                }
                notes.push(format!(
                    "on {count} trial(s) all units are silent together at the start or end of {window}{place}. If \
                     those trials were not recorded then, as after a `stop_time`, their length can pass for coding; \
                     shorten the window"
                ));
            }
        }
        notes.into_iter().map(Note::Caution).collect()
    }
}

/// Whether the trial's spikes begin or end so far inside `window` that many more were due at their rate.
fn is_cut_short(session: &SpikeSession, trial: usize, window: Window) -> bool {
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
        return false;
    }
    let silence = (first - window.start()).max(window.end() - last).min(window.duration());
    silence * spikes as f64 / (last - first) > DUE
}
