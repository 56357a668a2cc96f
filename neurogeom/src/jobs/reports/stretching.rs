//! The forms of a stretching report.

use std::fmt;

use neurogeom_core::null::NullChoice;
use neurogeom_core::rsa::{AttentionFit, Rdm, StretchingReport};
use neurogeom_core::{Value, Window};
use neurogeom_io::Array;
use neurogeom_plot::{Figure, Plot, rdm_map, time_chart};
use neurogeom_stats::{PermutationResult, Tidy, ToTable};
use serde_json::json;

use crate::jobs::Report;

/// The attention weight in one task.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct TaskFit {
    pub(crate) task: Value,
    pub(crate) relevant: String,
    pub(crate) rdm: Rdm,
    pub(crate) attention: AttentionFit,
    pub(crate) course: Vec<f64>,
}

impl TaskFit {
    /// The value of the task variable.
    pub fn task(&self) -> &Value {
        &self.task
    }

    /// The task's dissimilarities in the whole window.
    pub fn rdm(&self) -> &Rdm {
        &self.rdm
    }

    /// The weight fitted to them, on the variable that is relevant in this task.
    pub fn attention(&self) -> AttentionFit {
        self.attention
    }

    /// That weight in each bin, if there were bins.
    pub fn course(&self) -> &[f64] {
        &self.course
    }
}

/// The report of a [`StretchingJob`](crate::jobs::StretchingJob). Its table has a row per task, or per task
/// and bin; its array is the two weights, × bins.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct StretchingJobReport {
    pub(crate) tasks: [TaskFit; 2],
    pub(crate) times: Option<Vec<Window>>,
    pub(crate) tests: Option<StretchingReport<PermutationResult>>,
}

impl StretchingJobReport {
    /// The task in which the first variable is relevant, and the other.
    pub fn tasks(&self) -> &[TaskFit; 2] {
        &self.tasks
    }

    /// The test of each task, if there were permutations.
    pub fn tests(&self) -> Option<&StretchingReport<PermutationResult>> {
        self.tests.as_ref()
    }

    pub(crate) fn p(&self, task: usize) -> Option<f64> {
        let has_test = self.null_model().is_none_or(NullChoice::has_test);
        has_test.then_some(self.tests.as_ref()?.tests()[task].p())
    }

    fn null_model(&self) -> Option<&NullChoice> {
        self.tests.as_ref()?.null_model()
    }
}

impl fmt::Display for StretchingJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Attention weight on the relevant variable (0.5 weighs the two alike):\n")?;
        for (index, TaskFit { task, relevant, attention, .. }) in self.tasks.iter().enumerate() {
            write!(f, "\n`{relevant}` in task {task}: {attention}")?;
            if let Some(p) = self.p(index) {
                write!(f, ", p = {p:.4}")?;
            }
        }
        if self.p(0).is_some() {
            f.write_str("\np is for the weight being the same in both tasks.")?;
        }
        NullChoice::write(f, self.null_model())?;
        let [first, second] = &self.tasks;
        if let Some(times) = &self.times {
            write!(f, "\n\n{:>12}  {:>12}  bin", first.relevant, second.relevant)?;
            for (time, first, second) in itertools::izip!(times, &first.course, &second.course) {
                write!(f, "\n{first:>12.2}  {second:>12.2}  {time}")?;
            }
        }
        Ok(())
    }
}

impl ToTable for StretchingJobReport {
    fn to_table(&self) -> Tidy {
        let of_task = |(index, task): (usize, &TaskFit)| {
            let rows = match &self.times {
                Some(times) => Tidy::new()
                    .with("time_start", times.iter().map(Window::start))
                    .with("time_end", times.iter().map(Window::end))
                    .with("weight", &task.course),
                None => task.attention.to_table().with_all("p", self.p(index)),
            };
            rows.labelled("relevant", &task.relevant).labelled("task", &task.task)
        };
        self.tasks.iter().enumerate().map(of_task).collect()
    }
}

/// Each task's matrix; below them the tests, and the weights over time.
impl Plot for StretchingJobReport {
    fn figure(&self) -> Figure {
        let maps = self.tasks.iter().map(|TaskFit { task, relevant, rdm, attention, .. }| {
            rdm_map(rdm, "dissimilarity")
                .title(format!("Task {task}: weight {:.2} on {relevant}", attention.weight()))
        });
        let mut parts = vec![Figure::row(maps)];
        parts.extend(self.tests.as_ref().map(Plot::figure));
        if let Some(times) = &self.times {
            let y_label = "weight on the relevant variable";
            let (chart, places) = time_chart(Some(times), times.len(), y_label);
            let mut chart = chart.level("no preference", 0.5);
            for TaskFit { task, course, .. } in &self.tasks {
                chart = chart.line(
                    format!("task {task}"),
                    places.iter().copied().zip(course.iter().copied()),
                );
            }
            parts.push(chart.into());
        }
        Figure::column(parts)
    }
}

impl Report for StretchingJobReport {
    fn to_json(&self) -> serde_json::Value {
        let of_task = |(index, task): (usize, &TaskFit)| {
            json!({
                "task": task.task,
                "relevant": task.relevant,
                "weight": task.attention.weight(),
                "best_weights": task.attention.interval(),
                "correlation": task.attention.correlation(),
                "p": self.p(index),
                "course": task.course,
                "matrix": task.rdm.matrix(),
            })
        };
        json!({
            "conditions": self.tasks[0].rdm.conditions(),
            "times": self.times,
            "null_model": self.null_model(),
            "tasks": self.tasks.iter().enumerate().map(of_task).collect::<Vec<_>>(),
        })
    }

    fn to_array(&self) -> Option<Array> {
        let [first, second] = &self.tasks;
        if first.course.is_empty() {
            return super::vector(&[first.attention.weight(), second.attention.weight()]);
        }
        Array::new([2, first.course.len()], [&first.course[..], &second.course].concat())
    }
}
