//! Any job, and any report, for programs that learn which only when they run.

use super::job::Computed;
use super::outcome::merged;
use super::reports::{ComparedReport, forward_report};
use super::{Compared, Compute, Grouping, Job, JobKind, Outcome, Runner, analyses};
use crate::Result;
use crate::options::{Options, Slot};

/// A way to compute a job of any type. Its outputs are saved once it is an [`AnyReport`], so that the code for them is
/// not compiled for each job.
pub(super) trait RunsJobs {
    fn run_job<J: Job>(&self, job: &J) -> Result<Computed<J::Report>>;
}

impl RunsJobs for Runner {
    fn run_job<J: Job>(&self, job: &J) -> Result<Computed<J::Report>> {
        self.in_pool(|context| self.terms.compute(job, job, context))
    }
}

/// Any job with its [`Grouping`]. Its description has the job's under the key `job`.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub struct AnyCompared {
    job: AnyJob,
    #[serde(flatten)]
    grouping: Grouping,
}

impl<J: Into<AnyJob>> From<Compared<J>> for AnyJob {
    fn from(compared: Compared<J>) -> Self {
        Self::Compared(Box::new(AnyCompared {
            job: compared.job.into(),
            grouping: compared.grouping,
        }))
    }
}

/// Lists the jobs, each as `plain` or as one that can be `compared` between groups.
macro_rules! jobs {
    ($($variant:ident($job:ident): $kind:ident,)*) => {
        /// Any job. Its description is its options, with the name of its command under the key `command`.
        ///
        /// ```
        /// use neurogeom::{jobs::AnyJob, serde_json};
        ///
        /// let job: AnyJob = serde_json::from_str(r#"{"command": "decode", "input": "a.nwb", "label": "cue"}"#)?;
        /// assert_eq!(job.name(), "decode");
        /// # Ok::<(), neurogeom::Error>(())
        /// ```
        #[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
        #[serde(tag = "command", rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum AnyJob {$(
            #[doc = concat!("A [`", stringify!($job), "`](analyses::", stringify!($job), ").")]
            $variant(Box<analyses::$job>),
        )*
            /// One of those, for several groups.
            Compared(Box<AnyCompared>),
        }

        /// The report of [`AnyJob`].
        #[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum AnyReport {$(
            #[doc = concat!("Of a [`", stringify!($job), "`](analyses::", stringify!($job), ").")]
            $variant(Box<<analyses::$job as Compute>::Report>),
        )*
            /// Of one of those, for several groups.
            Compared(Box<ComparedReport<AnyReport>>),
        }

        $(impl From<analyses::$job> for AnyJob {
            fn from(job: analyses::$job) -> Self {
                Self::$variant(Box::new(job))
            }
        })*

        impl AnyJob {
            /// The name of its command.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => analyses::$job::NAME,)*
                    Self::Compared(compared) => compared.job.name(),
                }
            }

            /// What its progress is counted in.
            pub fn steps(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => analyses::$job::STEPS,)*
                    Self::Compared(_) => <Compared<analyses::DecodeJob>>::STEPS,
                }
            }

            /// Runs it.
            ///
            /// # Errors
            /// As [`Runner::run`].
            pub fn run(&self, runner: &Runner) -> Result<Outcome<AnyReport>> {
                runner.saved(self.run_by(runner))
            }

            pub(super) fn run_by(&self, runner: &impl RunsJobs) -> Result<Computed<AnyReport>> {
                match self {
                    $(Self::$variant(job) => {
                        Ok(runner.run_job(&**job)?.map(|report| AnyReport::$variant(report.into())))
                    })*
                    Self::Compared(compared) => compared.run_by(runner),
                }
            }
        }

        impl JobKind {
            /// Every built-in job, in the order of the command's help.
            pub const ALL: &'static [Self] = &[$(Self::$kind::<analyses::$job>(),)*];
        }

        impl AnyJob {
            /// Calls `visit` with each option and its name.
            pub(super) fn visit(&mut self, visit: &mut dyn FnMut(&'static str, &mut dyn Slot)) {
                match self {
                    $(Self::$variant(job) => job.visit(visit),)*
                    Self::Compared(compared) => {
                        compared.job.visit(visit);
                        compared.grouping.visit(visit);
                    }
                }
            }
        }

        impl AnyCompared {
            fn run_by(&self, runner: &impl RunsJobs) -> Result<Computed<AnyReport>> {
                let outcome = match &self.job {
                    $(AnyJob::$variant(_job) => jobs!(@$kind self, runner, _job, $variant),)*
                    AnyJob::Compared(_) => None,
                };
                let Some(outcome) = outcome else { refuse!(Options: "`{}` cannot be run for groups", self.job.name()) };
                Ok(outcome.map(|report: ComparedReport<AnyReport>| AnyReport::Compared(report.into())))
            }
        }

        forward_report!(AnyReport: $($variant,)* Compared);
    };
    (@plain $($unused:tt)*) => { None };
    (@compared $any:ident, $runner:ident, $job:ident, $variant:ident) => {{
        let outcome = $runner.run_job(&Compared { job: (**$job).clone(), grouping: $any.grouping.clone() })?;
        Some(outcome.map(|all| all.map(|report| AnyReport::$variant(report.into()))))
    }};
}

// The command, Python, their help and the shards all take their jobs from this list.
jobs! {
    Geometry(GeometryJob): compared,
    Decode(DecodeJob): compared,
    FitDecoder(FitDecoderJob): plain,
    Predict(PredictJob): plain,
    Selectivity(SelectivityJob): compared,
    Axes(AxesJob): compared,
    Trajectories(TrajectoriesJob): compared,
    Dimensionality(DimensionalityJob): compared,
    Capacity(CapacityJob): compared,
    Gating(GatingJob): compared,
    Rdm(RdmJob): compared,
    CompareRdms(CompareRdmsJob): plain,
    Similarity(SimilarityJob): compared,
    Stretching(StretchingJob): compared,
    SpikeDistance(SpikeDistanceJob): compared,
    Subspace(SubspaceJob): compared,
    Fisher(FisherJob): compared,
    Psychometric(PsychometricJob): compared,
    ClusterTest(ClusterTestJob): plain,
    Train(TrainJob): plain,
    Simulate(SimulateJob): plain,
    Dynamics(DynamicsJob): plain,
    FitNetwork(FitNetworkJob): plain,
    Export(ExportJob): plain,
    Info(InfoJob): plain,
}

impl AnyJob {
    /// Its options, as its outcome's JSON has them.
    ///
    /// # Errors
    /// If a path is not Unicode.
    pub fn options(&self) -> Result<serde_json::Value> {
        if let Self::Compared(compared) = self {
            return Ok(merged(compared.job.options()?, serde_json::to_value(&compared.grouping)?));
        }
        let mut options = serde_json::to_value(self)?;
        options.as_object_mut().map(|keys| keys.shift_remove("command"));
        Ok(options)
    }

    /// The job alone, if no option of its grouping is set.
    pub(super) fn simplified(self) -> Self {
        match self {
            Self::Compared(compared) if !compared.grouping.is_asked_for() => compared.job,
            other => other,
        }
    }
}
