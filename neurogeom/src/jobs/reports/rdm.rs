//! The forms of an RDM and its score against a model.

use std::fmt;

use neurogeom_core::Window;
use neurogeom_core::null::NullChoice;
use neurogeom_core::rsa::{ModelReport, Rdm};
use neurogeom_core::time::TimeCourse;
use neurogeom_io::Array;
use neurogeom_plot::{Figure, Plot, course_chart, rdm_map};
use neurogeom_stats::{Tidy, ToTable};
use serde_json::{Value, json};

use super::course_json;
use crate::jobs::{LabelledArray, Report};

/// How well a model predicts an RDM, or an RDM in each bin.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ModelScore {
    pub(crate) title: String,
    pub(crate) value: Option<f64>,
    pub(crate) p: Option<f64>,
    pub(crate) course: Option<TimeCourse>,
    tested: Option<ModelReport>,
}

impl ModelScore {
    pub(crate) fn new(title: String, tested: ModelReport, has_bins: bool) -> Self {
        let course = tested.course();
        Self {
            title,
            value: (!has_bins).then(|| course.values()[0]),
            p: course.p().filter(|_| !has_bins).map(|p| p[0]),
            course: has_bins.then(|| course.clone()),
            tested: Some(tested),
        }
    }

    /// The test, with its null and its draws. A report saved by release 0.1.1 lacks it.
    pub fn tested(&self) -> Option<&ModelReport> {
        self.tested.as_ref()
    }

    /// The score, if there were no bins.
    pub fn value(&self) -> Option<f64> {
        self.value
    }

    /// Its p-value.
    pub fn p(&self) -> Option<f64> {
        self.p
    }

    /// The score in each bin, if there were bins.
    pub fn course(&self) -> Option<&TimeCourse> {
        self.course.as_ref()
    }
}

impl fmt::Display for ModelScore {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:", self.title)?;
        if let Some(course) = &self.course {
            write!(f, "\n{course}")?;
        }
        if let Some(value) = self.value {
            write!(f, " {value:.4}")?;
        }
        if let Some(p) = self.p {
            write!(
                f,
                ", p = {p:.4} by {}",
                self.tested().map_or("permuting the conditions", ModelReport::method)
            )?;
        }
        NullChoice::write(f, self.tested().and_then(ModelReport::null_model))
    }
}

/// The report of an [`RdmJob`](crate::jobs::RdmJob). Its array is the matrix, or bins × matrices.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct RdmJobReport {
    pub(crate) measure: String,
    pub(crate) mean: Rdm,
    pub(crate) course: Vec<(Window, Rdm)>,
    pub(crate) model: Option<ModelScore>,
    #[serde(default)]
    pub(crate) notes: Vec<neurogeom_core::Note>,
}

impl RdmJobReport {
    /// The RDM; with bins, their mean.
    pub fn rdm(&self) -> &Rdm {
        &self.mean
    }

    /// The RDM of each bin, if there were bins.
    pub fn course(&self) -> &[(Window, Rdm)] {
        &self.course
    }

    /// The RDM of each bin, or the only one.
    pub(crate) fn per_bin(&self) -> Vec<Rdm> {
        if self.course.is_empty() {
            return vec![self.mean.clone()];
        }
        self.course.iter().map(|(_, rdm)| rdm.clone()).collect()
    }

    pub(crate) fn times(&self) -> Option<Vec<Window>> {
        (!self.course.is_empty()).then(|| self.course.iter().map(|(time, _)| *time).collect())
    }

    /// The score against the model, if there was one.
    pub fn model(&self) -> Option<&ModelScore> {
        self.model.as_ref()
    }
}

impl fmt::Display for RdmJobReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.course.is_empty() {
            f.write_str("Mean over the bins:\n")?;
        }
        write!(f, "{}", self.mean)?;
        self.model.as_ref().map_or(Ok(()), |model| write!(f, "\n\n{model}"))
    }
}

impl ToTable for RdmJobReport {
    fn to_table(&self) -> Tidy {
        if self.course.is_empty() {
            return self.mean.to_table();
        }
        let in_bin = |(bin, (time, rdm)): (usize, &(Window, Rdm))| {
            rdm.to_table()
                .labelled("time_end", time.end())
                .labelled("time_start", time.start())
                .labelled("bin", bin)
        };
        self.course.iter().enumerate().map(in_bin).collect()
    }
}

impl Plot for RdmJobReport {
    fn figure(&self) -> Figure {
        let map = rdm_map(&self.mean, &format!("{} dissimilarity", self.measure));
        match &self.model {
            Some(ModelScore { course: Some(course), title, .. }) => {
                Figure::from(map.title("Mean over the bins"))
                    .beside(course_chart(course, "score of the model").title(title).size(560, 400))
            }
            Some(ModelScore { title, value: Some(value), p, .. }) => map
                .title(format!(
                    "{title}: {value:.2}{}",
                    p.map_or(String::new(), |p| format!(", p = {p:.3}"))
                ))
                .into(),
            _ => map.into(),
        }
    }
}

impl Report for RdmJobReport {
    fn to_json(&self) -> Value {
        let mut object =
            json!({ "conditions": self.mean.conditions(), "matrix": self.mean.matrix() });
        if !self.course.is_empty() {
            object["times"] = self.course.iter().map(|(time, _)| json!(time)).collect();
            object["matrices"] = self.course.iter().map(|(_, rdm)| json!(rdm.matrix())).collect();
        }
        if let Some(model) = &self.model {
            object["null_model"] = json!(model.tested().and_then(ModelReport::null_model));
            object["comparison"] = match &model.course {
                Some(course) => course_json("values", course),
                None => json!({ "value": model.value, "p": model.p }),
            };
        }
        object
    }

    fn arrays(&self) -> Vec<LabelledArray> {
        let draws = self
            .model()
            .and_then(ModelScore::tested)
            .and_then(|tested| LabelledArray::of_null_draws("null_draws", tested.course()));
        let conditions = self.mean.conditions();
        // A cross-validated distance may be below 0.
        let matrix = self.mean.matrix();
        let distances =
            neurogeom_core::Matrix::from_fn(conditions.len(), conditions.len(), |a, b| {
                let own = matrix[(a, b)].max(0.0);
                if ["euclidean", "isi", "spike"].contains(&self.measure.as_str()) {
                    own
                } else {
                    own.sqrt()
                }
            });
        let places = distances.and_then(|own| {
            neurogeom_core::dimensionality::classical_mds(
                &own,
                conditions.len().saturating_sub(1).min(3),
            )
        });
        draws.into_iter().chain(super::mds(places.ok(), conditions)).collect()
    }

    fn to_array(&self) -> Option<Array> {
        let size = self.mean.conditions().len();
        if self.course.is_empty() {
            return Array::new([size, size], self.mean.matrix().as_slice());
        }
        let values: Vec<f64> =
            self.course.iter().flat_map(|(_, rdm)| rdm.matrix().as_slice().to_vec()).collect();
        Array::new([self.course.len(), size, size], values)
    }

    fn value_count(&self) -> usize {
        self.mean.conditions().len().pow(2) * (1 + self.course.len())
    }
}
