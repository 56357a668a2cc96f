//! Any job, and any report, for programs that learn which only when they run.

use std::fmt;

use neurogeom_io::Array;
use neurogeom_plot::{Figure, Plot};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::Value;

use super::job::Compute;
use super::shards::Replay;
use super::{Job, Outcome, Report, Runner, analyses};
use crate::Result;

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
        )*}

        /// The report of [`AnyJob`].
        #[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum AnyReport {$(
            #[doc = concat!("Of a [`", stringify!($job), "`](analyses::", stringify!($job), ").")]
            $variant(Box<<analyses::$job as Compute>::Report>),
        )*}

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
                }
            }

            /// What its progress is counted in.
            pub fn steps(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => analyses::$job::STEPS,)*
                }
            }

            /// Runs it.
            ///
            /// # Errors
            /// As [`Runner::run`].
            pub fn run(&self, runner: &Runner) -> Result<Outcome<AnyReport>> {
                match self {
                    $(Self::$variant(job) => Ok(runner.run(&**job)?.map(|report| AnyReport::$variant(Box::new(report)))),)*
                }
            }

            pub(super) fn replay(&self, replay: &Replay<'_>) -> Result<Outcome<AnyReport>> {
                match self {
                    $(Self::$variant(job) => Ok(replay.run(&**job)?.map(|report| AnyReport::$variant(Box::new(report)))),)*
                }
            }
        }

        impl AnyReport {
            fn inner(&self) -> &dyn Report {
                match self {
                    $(Self::$variant(report) => &**report,)*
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
}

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
