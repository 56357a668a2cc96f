//! Any job, and any report, for programs that learn which only when they run.

use std::fmt;

use neurogeom_io::Array;
use neurogeom_plot::{Figure, Plot};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::Value;

use super::job::Compute;
use super::reports::ComparedReport;
use super::{Compared, Grouping, Job, Outcome, Report, Runner, analyses};
use crate::Result;

/// A way to run a job of any type.
pub(super) trait RunsJobs {
    fn run_job<J: Job>(&self, job: &J) -> Result<Outcome<J::Report>>;
}

impl RunsJobs for Runner {
    fn run_job<J: Job>(&self, job: &J) -> Result<Outcome<J::Report>> {
        self.run(job)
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

macro_rules! any_job {
    ($($variant:ident($job:ident),)*) => {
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
                self.run_by(runner)
            }

            pub(super) fn run_by(&self, runner: &impl RunsJobs) -> Result<Outcome<AnyReport>> {
                match self {
                    $(Self::$variant(job) => {
                        Ok(runner.run_job(&**job)?.map(|report| AnyReport::$variant(report.into())))
                    })*
                    Self::Compared(compared) => compared.run_by(runner),
                }
            }
        }

        impl AnyReport {
            fn inner(&self) -> &dyn Report {
                match self {
                    $(Self::$variant(report) => &**report,)*
                    Self::Compared(report) => &**report,
                }
            }
        }
    };
}

any_job! {
    Geometry(GeometryJob),
    Decode(DecodeJob),
    Rdm(RdmJob),
    SpikeDistance(SpikeDistanceJob),
    Subspace(SubspaceJob),
    Fisher(FisherJob),
    ClusterTest(ClusterTestJob),
    Train(TrainJob),
    Simulate(SimulateJob),
    Info(InfoJob),
    Stretching(StretchingJob),
    Axes(AxesJob),
    Gating(GatingJob),
    Dimensionality(DimensionalityJob),
    Selectivity(SelectivityJob),
    Psychometric(PsychometricJob),
    CompareRdms(CompareRdmsJob),
}

/// Lists the variants whose jobs can be compared.
macro_rules! any_compared {
    ($($variant:ident),*) => {
        impl AnyCompared {
            fn run_by(&self, runner: &impl RunsJobs) -> Result<Outcome<AnyReport>> {
                let grouping = self.grouping.clone();
                let outcome = match &self.job {
                    $(AnyJob::$variant(job) => {
                        let outcome = runner.run_job(&Compared { job: (**job).clone(), grouping })?;
                        outcome.map(|all| all.map(|report| AnyReport::$variant(report.into())))
                    })*
                    other => refuse!("`{}` cannot be run for groups", other.name()),
                };
                Ok(outcome.map(|report| AnyReport::Compared(report.into())))
            }
        }
    };
}

any_compared!(
    Geometry,
    Decode,
    Rdm,
    SpikeDistance,
    Subspace,
    Fisher,
    Stretching,
    Axes,
    Gating,
    Dimensionality,
    Selectivity,
    Psychometric
);

impl fmt::Display for AnyReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner().fmt(f)
    }
}

impl ToTable for AnyReport {
    fn to_table(&self) -> Tidy {
        self.inner().to_table()
    }
}

impl Plot for AnyReport {
    fn figure(&self) -> Figure {
        self.inner().figure()
    }
}

impl Report for AnyReport {
    fn to_json(&self) -> Value {
        self.inner().to_json()
    }

    fn to_array(&self) -> Option<Array> {
        self.inner().to_array()
    }

    fn value_count(&self) -> usize {
        self.inner().value_count()
    }
}
