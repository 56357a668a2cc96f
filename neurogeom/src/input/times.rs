//! The times that a job takes from a recording.

use neurogeom_core::{Population, SpikeRecording, Window};

use neurogeom_io::Realignment;

use super::{Bins, Input};
use crate::Result;
use crate::context::Context;
use crate::options::Pair;

impl Input {
    /// Gives an array's bins the times of `time_axis`.
    pub(super) fn timed(&self, population: Population) -> Result<Population> {
        let Some(Pair(start, width)) = self.time_axis else { return Ok(population) };
        require!(width > 0.0, "the bin width of ‹time-axis› is {width}, but must be positive");
        let span = Window::new(start, start + width * population.bin_count() as f64)?;
        Ok(population.with_times(span.bins(width, width)?)?)
    }

    /// How trials that are already cut out are moved to the event, and fitted to the window.
    pub(super) fn realignment(&self) -> Result<Realignment> {
        let mut realignment =
            self.align.as_ref().map_or_else(Realignment::default, Realignment::to);
        if let Some(Pair(start, end)) = self.window {
            realignment = realignment.window(Window::new(start, end)?);
        }
        if let Some(Pair(start, end)) = self.shared_time()? {
            realignment = realignment.recorded(Window::new(start, end)?);
        }
        if let Some(unit) = self.time_unit {
            realignment = realignment.time_unit(unit.to_unit());
        }
        Ok(realignment
            .named(self.name())
            .shared_window(self.shared_window)
            .assume_observed(self.assume_observed || self.literal_edges))
    }

    /// The window that was asked for, or else the time that was `recorded` on every trial, if that is known.
    pub(crate) fn spike_window(&self) -> Result<Option<Pair>> {
        let window = self.window.or(self.shared_time()?);
        window.map_or(Ok(()), |window| self.check_recorded(window))?;
        Ok(window)
    }

    /// Time that was not observed is not silence.
    pub(super) fn check_recorded(&self, Pair(start, end): Pair) -> Result<()> {
        // A realignment has checked each trial.
        let (Some(Pair(first, last)), None) = (self.shared_time()?, &self.align) else {
            return Ok(());
        };
        require!(
            start >= first - 1e-9 && end <= last + 1e-9,
            "‹window› or ‹baseline› reaches beyond {first} to {last} s, the time in which all trains were observed"
        );
        Ok(())
    }

    fn shared_time(&self) -> Result<Option<Pair>> {
        let shared = self.recorded.iter().copied().reduce(|a, b| Pair(a.0.max(b.0), a.1.min(b.1)));
        require!(
            shared.is_none_or(|Pair(start, end)| start < end),
            "the spans in which the trains were observed share no time; align each trial's trains to its event"
        );
        Ok(shared)
    }

    /// The window of an array, unless the array is to be taken as it is.
    fn array_window(&self, population: &Population, bins: &Bins) -> Result<Option<Window>> {
        if self.window.is_none() && bins.bin.is_none() && bins.step.is_none() {
            return Ok(None);
        }
        let Some(times) = population.times() else {
            refuse!(
                "‹window› and ‹bin› need times, and this array has none; give them with ‹time-axis START,WIDTH›"
            );
        };
        // A realignment has cut the bins to the window, which it may have shortened.
        let asked = self.window.filter(|_| !self.shared_window);
        let Pair(start, end) =
            asked.unwrap_or(Pair(times[0].start(), times[times.len() - 1].end()));
        Ok(Some(Window::new(start, end)?))
    }

    /// Those of an array's own bins that `bins` are made of.
    pub(super) fn bins_used(&self, population: &Population, bins: &Bins) -> Result<Population> {
        match self.array_window(population, bins)? {
            Some(window) => Ok(population.select_bins(&bins.within(window)?)?),
            None => Ok(population.clone()),
        }
    }

    /// An array in the bins asked for, or else in its own bins within the window.
    pub(super) fn rebinned(&self, population: &Population, bins: &Bins) -> Result<Population> {
        let Some(window) = self.array_window(population, bins)? else {
            return Ok(population.clone());
        };
        // Without bins, this shows whether the window is made of whole ones.
        let rebinned = population.rebin(&bins.within(window)?)?;
        Ok(if bins.are_asked_for() { rebinned } else { population.select_bins(&[window])? })
    }
}

/// The window asked for, or else one around all spikes.
pub(super) fn spike_window(
    spikes: &SpikeRecording,
    asked: Option<Pair>,
    context: &Context,
) -> Result<Window> {
    let (Some((first, last)), Some(extent)) = (spikes.time_range(), spikes.extent()) else {
        refuse!("the selection has no spikes");
    };
    let window = match asked {
        Some(Pair(start, end)) => Window::new(start, end)?,
        None => {
            context.warn(message!(
                Caution,
                "no ‹window› was given, so all spikes from {first} to {last} s are used"
            ));
            extent
        }
    };
    require!(
        first < window.end() && window.start() <= last,
        "the window {window} holds no spikes: they run from {first} to {last} s"
    );
    context.warn_all(spikes.coverage_notes(window));
    Ok(window)
}
