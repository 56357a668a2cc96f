//! Reads a recording and selects its trials and units.

use neurogeom_core::{Population, Session, SpikeRecording, Table, Window};
use neurogeom_io::{ContinuousSpikes, IncompleteActivity, Recording, Sessions, Traces};

use super::select::{Added, Selectable};
use super::{Activity, Bins, Input};
use crate::context::Context;
use crate::options::{Pair, Rules};
use crate::{Error, Result};

const NO_WINDOW: &str = "the activity is on a running clock; give ‹window START,END› around the \
 event that ‹align› names";

/// The selected part of a recording.
pub(crate) enum Data {
    Activity(Population),
    Incomplete(IncompleteActivity),
    /// With the window that was asked for, or the part of it that all trials share.
    Spikes(SpikeRecording, Option<Pair>),
    /// Spikes on a running clock, when there is no window to align them in.
    Continuous(Sessions<ContinuousSpikes>),
    /// Traces are aligned only once their bins are known.
    Traces(Sessions<Traces>),
    Trials(Table),
}

/// What an analysis takes from a recording.
pub(crate) struct Needs<'a> {
    pub(crate) bins: &'a Bins,
    /// Leaves out the trials or units that the analysis would not use, so that gaps in them do no harm.
    pub(crate) narrow: &'a dyn Fn(Population) -> Result<Population>,
    /// Whether an array is of no use without a table of trials.
    pub(crate) trial_variables: bool,
}

impl<'a> Needs<'a> {
    pub(crate) fn everything_in(bins: &'a Bins) -> Self {
        Self { bins, narrow: &Ok, trial_variables: true }
    }
}

impl Input {
    /// The selected activity, and the warnings from reading it. The window is cut into `bins`; by default
    /// an array keeps its own, and spikes are counted in one.
    ///
    /// ```no_run
    /// use neurogeom::prelude::*;
    ///
    /// let input = Input::file("session.nwb").window((0.0, 0.5)).where_unit(("area", "V1"));
    /// let (population, _warnings) = input.population(&Default::default())?;
    /// Decoding::of("cue").decoder(Lda::new()).run(&population)?.figure().save("decoding.svg")?;
    /// # Ok::<(), neurogeom::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the input cannot be read, holds no activity, or the selection does not suit it.
    pub fn population(&self, bins: &Bins) -> Result<(Population, Vec<String>)> {
        self.alone(|context| self.time_course(&Needs::everything_in(bins), context))
    }

    /// The selected spike times, aligned to their trials, and the warnings from reading them.
    ///
    /// # Errors
    /// If the input cannot be read, holds no spike times, or the selection does not suit it.
    pub fn spike_recording(&self) -> Result<(SpikeRecording, Vec<String>)> {
        self.alone(|context| Ok(self.spikes(context)?.0))
    }

    /// Checks the options and reads, outside any job.
    fn alone<T>(&self, read: impl FnOnce(&Context) -> Result<T>) -> Result<(T, Vec<String>)> {
        let context = Context::silent();
        context.warn_all(Rules::apply(self, false).map_err(Error::into_request)?);
        let value = read(&context).map_err(Error::into_request)?;
        Ok((value, context.into_warnings().iter().map(ToString::to_string).collect()))
    }

    fn read(&self, context: &Context) -> Result<Recording> {
        let Some(data) = &self.data else {
            require!(!self.input.is_empty(), Options: "the job has no input; give it a file or data");
            return Ok(context.take(self.reader()?.read()?));
        };
        Ok(Recording::clone(data))
    }

    /// Reads the input and selects its trials and units.
    pub(crate) fn load(&self, context: &Context) -> Result<Data> {
        self.load_with(&|_| Ok(Vec::new()), context)
    }

    /// As [`load`](Self::load), with more trial variables from `added`.
    pub(crate) fn load_with(&self, added: Added<'_>, context: &Context) -> Result<Data> {
        let recording = self.read(context)?;
        let has_spikes = matches!(
            recording,
            Recording::Spikes(_) | Recording::Continuous(_) | Recording::Sessions(_)
        );
        let has_bins = matches!(recording, Recording::Activity(_) | Recording::Incomplete(_));
        let realigns_bins = has_bins && self.align.is_some();
        require!(
            has_spikes || !self.assume_observed,
            "‹assume-observed› applies only to spike times"
        );
        require!(
            has_spikes || realigns_bins || !self.shared_window,
            "‹shared-window› applies only to spike times, and to bins that ‹align› realigns"
        );
        let select_activity = |population| {
            let population = self.selected(self.timed(population)?, added, context)?;
            require!(
                !realigns_bins || population.times().is_some(),
                "‹align› needs times; for an array of trials give ‹time-axis›, and for one of units x frames \
                 ‹frame-rate›"
            );
            Ok(population)
        };
        Ok(match recording {
            Recording::Activity(population) if realigns_bins => Data::Activity(
                context.take(self.realignment()?.bins(&select_activity(population)?)?),
            ),
            Recording::Incomplete(activity) if realigns_bins => Data::Incomplete(
                context
                    .take(self.realignment()?.incomplete_bins(activity.select(select_activity)?)?),
            ),
            Recording::Activity(population) => Data::Activity(select_activity(population)?),
            Recording::Incomplete(activity) => Data::Incomplete(activity.select(select_activity)?),
            _ if self.time_axis.is_some() => refuse!("‹time-axis› applies only to an array"),
            Recording::Spikes(spikes) => {
                let (spikes, window) = context
                    .take(self.realignment()?.spikes(self.selected(spikes, added, context)?)?);
                let window = window.map(|window| Pair(window.start(), window.end()));
                let is_fitted = self.align.is_some() || self.shared_window;
                Data::Spikes(
                    spikes,
                    if is_fitted { window } else { self.spike_window()?.or(window) },
                )
            }
            Recording::Continuous(spikes) => {
                self.aligned(self.selected(Sessions::from(spikes), added, context)?, context)?
            }
            Recording::Sessions(spikes) => {
                self.aligned(self.selected(spikes, added, context)?, context)?
            }
            Recording::Traces(traces) => Data::Traces(self.selected(traces, added, context)?),
            Recording::Trials(table) if !self.selects() && self.align.is_none() => {
                Data::Trials(table)
            }
            _ => refuse!("{}", self.no_activity()),
        })
    }

    /// The selected trials of a recording or of a lone table. Each session has one unit, without activity.
    pub(crate) fn behaviour(&self, context: &Context) -> Result<Population> {
        let recording = self.read(context)?;
        let tables = match &recording {
            Recording::Trials(table) => vec![table],
            Recording::Activity(population) => population.trial_tables(),
            Recording::Incomplete(activity) => activity.gaps().trial_tables(),
            Recording::Spikes(spikes) => spikes.trial_tables(),
            Recording::Continuous(spikes) => vec![spikes.trials()],
            Recording::Sessions(spikes) => spikes.trial_tables(),
            Recording::Traces(traces) => traces.trial_tables(),
            _ => Vec::new(),
        };
        require!(
            tables.iter().any(|table| table.nrows() > 0),
            "{} has no table of trials",
            self.name()
        );
        let mut sessions = Vec::new();
        for (index, table) in tables.into_iter().enumerate().filter(|(_, table)| table.nrows() > 0)
        {
            sessions.push(
                Session::new(&vec![[0.0]; table.nrows()], table.clone())?
                    .with_name(index.to_string()),
            );
        }
        self.selected(Population::from_sessions(sessions)?, &|_| Ok(Vec::new()), context)
    }

    /// The activity in two parts of the window: summed over the first, and in any `bins` of the second.
    pub(crate) fn before_and_during(
        &self,
        before: Pair,
        during: Pair,
        bins: &Bins,
        context: &Context,
    ) -> Result<[Population; 2]> {
        require!(
            !self.shared_window,
            "‹shared-window› would shorten only one of the two windows; give them as shared"
        );
        require!(self.smooth.is_none(), "‹smooth› would mix the two windows");
        let mut data = self.load(context)?;
        if let Data::Traces(traces) = &data {
            let first = Window::new(before.0, before.1)?;
            let second = Window::new(during.0, during.1)?;
            let both = self.aligned_traces(
                traces,
                &[vec![first], bins.within(second)?].concat(),
                context,
            )?;
            return Ok([both.select_bins(&[first])?, both.select_bins(&[second])?]);
        }
        let mut within = |window: Pair, bins: &Bins| -> Result<Population> {
            self.check_recorded(window)?;
            if let Data::Spikes(_, own) = &mut data {
                *own = Some(window);
            }
            let input = Self { window: Some(window), ..self.clone() };
            let population = input.binned(&data, &Needs::everything_in(bins), context)?;
            Ok(if bins.are_asked_for() { population } else { population.sum_bins() })
        };
        Ok([within(before, &Bins::default())?, within(during, bins)?])
    }

    fn aligned_traces(
        &self,
        traces: &Sessions<Traces>,
        bins: &[Window],
        context: &Context,
    ) -> Result<Population> {
        let has_times = traces.sessions().iter().all(|session| session.times().is_some());
        require!(
            has_times,
            "{} does not say when its frames were taken; give ‹frame-rate› or ‹frame-times›",
            self.name()
        );
        let event =
            self.event(traces.sessions().iter().map(Traces::trials), || traces.event_names())?;
        Ok(context.take(traces.align(event, bins)?))
    }

    /// The activity in the whole window, and in the bins of `needs` if any are asked for.
    pub(crate) fn whole_and_course(
        &self,
        data: &Data,
        needs: &Needs<'_>,
        context: &Context,
    ) -> Result<Activity> {
        let unbinned = Needs { bins: &Bins::default(), ..*needs };
        let has_bins = needs.bins.are_asked_for() || needs.bins.step.is_some();
        require!(has_bins || self.smooth.is_none(), "‹smooth› needs several time bins; give ‹bin›");
        let whole = self.unsmoothed(data, &unbinned, context)?.sum_bins();
        let course = has_bins.then(|| self.binned(data, needs, context)).transpose()?;
        Ok(Activity { course, ..whole.into() })
    }

    /// The activity in the window: in the bins asked for, else in an array's own, else in one.
    pub(crate) fn time_course(&self, needs: &Needs<'_>, context: &Context) -> Result<Population> {
        self.binned(&self.load(context)?, needs, context)
    }

    /// The same, for an analysis that sums the window unless bins are asked for.
    pub(crate) fn whole_or_course(&self, bins: &Bins, context: &Context) -> Result<Population> {
        let both =
            self.whole_and_course(&self.load(context)?, &Needs::everything_in(bins), context)?;
        Ok(both.course.unwrap_or(both.population))
    }

    /// As [`time_course`](Self::time_course), of data that are loaded already.
    pub(crate) fn binned(
        &self,
        data: &Data,
        needs: &Needs<'_>,
        context: &Context,
    ) -> Result<Population> {
        let population = self.unsmoothed(data, needs, context)?;
        let Some(sigma) = self.smooth else { return Ok(population) };
        require!(population.bin_count() > 1, "‹smooth› needs several time bins; give ‹bin›");
        require!(
            population.times().is_some(),
            "‹smooth› needs times, and this array has none; give them with ‹time-axis START,WIDTH›"
        );
        Ok(population.smooth(sigma)?)
    }

    fn unsmoothed(&self, data: &Data, needs: &Needs<'_>, context: &Context) -> Result<Population> {
        match data {
            Data::Spikes(spikes, window) => {
                let bins =
                    needs.bins.within(super::times::spike_window(spikes, *window, context)?)?;
                Ok(if self.literal_edges {
                    spikes.bin_literally(&bins)
                } else {
                    spikes.bin(&bins)
                }?)
            }
            Data::Activity(population) => {
                self.check_has_trials(population, needs)?;
                self.rebinned(population, needs.bins)
            }
            Data::Incomplete(activity) => {
                self.check_has_trials(activity.gaps(), needs)?;
                let used = activity
                    .clone()
                    .select(|all| self.bins_used(&(needs.narrow)(all)?, needs.bins))?;
                self.rebinned(&used.complete()?, needs.bins)
            }
            Data::Traces(traces) => {
                let Some(Pair(start, end)) = self.window else { refuse!("{NO_WINDOW}") };
                self.aligned_traces(traces, &needs.bins.within(Window::new(start, end)?)?, context)
            }
            Data::Continuous(_) => refuse!("{NO_WINDOW}"),
            Data::Trials(_) => refuse!("{}", self.no_activity()),
        }
    }

    /// The selected spike times, and their window if there is one.
    pub(crate) fn spikes(&self, context: &Context) -> Result<(SpikeRecording, Option<Pair>)> {
        require!(self.smooth.is_none(), "‹smooth› applies to binned activity, not to spike times");
        match self.load(context)? {
            Data::Spikes(spikes, window) => Ok((spikes, window)),
            Data::Continuous(_) => refuse!("{NO_WINDOW}"),
            _ => refuse!("this needs spike times, and {} holds none", self.name()),
        }
    }

    /// The selected spike times, with the window asked for or else one around them all.
    pub(crate) fn windowed_spikes(&self, context: &Context) -> Result<(SpikeRecording, Window)> {
        let (spikes, window) = self.spikes(context)?;
        let window = super::times::spike_window(&spikes, window, context)?;
        Ok((spikes, window))
    }

    /// What to align to, given the sessions' trial tables.
    fn event<'a>(
        &self,
        tables: impl Iterator<Item = &'a Table>,
        likely: impl Fn() -> Vec<String>,
    ) -> Result<&str> {
        let Some(trials) = tables.into_iter().find(|table| table.nrows() > 0) else {
            refuse!(
                "there is no table of event times; give ‹trials TABLE›, or name an NWB interval table as FILE:NAME \
                 (‹neurogeom info› lists them)"
            );
        };
        if self.align.is_none() && trials.column("start_time").is_err() {
            let mut names = likely();
            if names.is_empty() {
                names = trials.names().map(String::from).collect();
            }
            refuse!("name the event times with ‹align›, from: {}", names.join(", "));
        }
        Ok(self.align.as_deref().unwrap_or("start_time"))
    }

    fn aligned(&self, spikes: Sessions<ContinuousSpikes>, context: &Context) -> Result<Data> {
        let Some(Pair(start, end)) = self.window else { return Ok(Data::Continuous(spikes)) };
        let event = self.event(spikes.sessions().iter().map(ContinuousSpikes::trials), || {
            spikes.event_names()
        })?;
        let mut window = Window::new(start, end)?;
        if self.shared_window {
            let shared = spikes.shared_window(event, window)?;
            if shared != window {
                context.warn(message!(
                    LeftOut,
                    "the window was shortened to {shared}, which all trials share"
                ));
            }
            window = shared;
        }
        let spikes = spikes.assume_observed(self.assume_observed || self.literal_edges);
        Ok(Data::Spikes(
            context.take(spikes.align(event, window)?),
            Some(Pair(window.start(), window.end())),
        ))
    }

    fn check_has_trials(&self, population: &Population, needs: &Needs<'_>) -> Result<()> {
        let has_variables = population.sessions()[0].trials().nrows() > 0;
        require!(
            has_variables || self.data.is_some() || !needs.trial_variables,
            "{} has no trial variables; give their table with ‹trials›",
            self.name()
        );
        Ok(())
    }

    fn no_activity(&self) -> String {
        format!(
            "{} gives trial variables but no activity. For one table, name the activity columns with ‹units›, \
             such as ‹units 'n*'›, or its time bins with ‹time-columns›; for a table of numbers or spikes, \
             add ‹trials›; a folder needs spikes.csv or one .npy file",
            self.name()
        )
    }
}
