//! The `--compare` part of `neurogeom rdm`.

use std::path::Path;

use anyhow::{Context, Result, bail};
use neurogeom_core::rsa::{Comparison, Rdm, RdmComparison, RdmTest, Whitened};
use neurogeom_core::time::TimeCourse;
use neurogeom_core::{Matrix, Value, Window};
use serde_json::json;

use super::decode::course_json;
use crate::output::Warnings;

#[derive(Debug, Clone, Copy, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
enum Method {
    Spearman,
    Pearson,
    RhoA,
    TauA,
    Cosine,
    WhitenedCosine,
    WhitenedPearson,
}

#[derive(Debug, clap::Args, serde::Serialize)]
#[command(next_help_heading = "Model")]
pub(super) struct ModelArgs {
    /// A --by variable, or a file with a square matrix whose rows are the sorted conditions
    #[arg(long, value_name = "MODEL")]
    compare: Option<String>,

    /// How to score the model
    #[arg(long, value_enum, default_value_t = Method::Spearman, requires = "compare")]
    comparison: Method,

    /// Permutations of the conditions; 0 for none
    #[arg(long, value_name = "N", default_value_t = 1000, requires = "compare")]
    nulls: usize,
}

pub(super) struct Compared {
    pub(super) text: String,
    pub(super) json: serde_json::Value,
    pub(super) course: Option<TimeCourse>,
}

impl ModelArgs {
    pub(super) fn path(&self) -> Option<&std::path::Path> {
        self.compare.as_deref().map(AsRef::as_ref)
    }

    /// Scores one RDM, or with `times` one per bin.
    pub(super) fn compare(
        &self,
        rdms: &[Rdm],
        times: Option<&[Window]>,
        seed: u64,
        warnings: &mut Warnings,
    ) -> Result<Option<Compared>> {
        let Some(name) = &self.compare else { return Ok(None) };
        let model = model(name, &rdms[0], warnings)?;
        let run = Run {
            rdms,
            times,
            model: &model,
            nulls: self.nulls,
            seed,
            title: format!("{:?} against {name}", self.comparison),
        };
        let compared = match self.comparison {
            Method::Spearman => run.with(Comparison::Spearman),
            Method::Pearson => run.with(Comparison::Pearson),
            Method::RhoA => run.with(Comparison::RhoA),
            Method::TauA => run.with(Comparison::TauA),
            Method::Cosine => run.with(Comparison::Cosine),
            Method::WhitenedCosine => run.with(Whitened::cosine()),
            Method::WhitenedPearson => run.with(Whitened::pearson()),
        };
        compared.map(Some)
    }
}

struct Run<'a> {
    rdms: &'a [Rdm],
    times: Option<&'a [Window]>,
    model: &'a Rdm,
    nulls: usize,
    seed: u64,
    title: String,
}

impl Run<'_> {
    fn with(&self, comparison: impl RdmComparison) -> Result<Compared> {
        let (test, title) = (RdmTest::new().nulls(self.nulls).seed(self.seed), &self.title);
        if self.times.is_some() {
            let course = test.run_over_time(self.rdms, self.times, self.model, comparison)?;
            return Ok(Compared {
                text: format!("{title}:\n{course}"),
                json: course_json("values", &course),
                course: Some(course),
            });
        }
        let (value, p) = if self.nulls == 0 {
            (self.rdms[0].compare(self.model, comparison)?, None)
        } else {
            test.run(&self.rdms[0], self.model, comparison)
                .map(|result| (result.statistic(), Some(result.p())))?
        };
        let tested =
            p.map_or(String::new(), |p| format!(", p = {p:.4} by permuting the conditions"));
        Ok(Compared {
            text: format!("{title}: {value:.4}{tested}"),
            json: json!({ "value": value, "p": p }),
            course: None,
        })
    }
}

/// A numeric variable predicts the difference of its values; a text one, whether they differ.
fn model(name: &str, rdm: &Rdm, warnings: &mut Warnings) -> Result<Rdm> {
    let conditions = rdm.conditions();
    if let Some(values) =
        conditions.iter().map(|condition| condition.get(name)).collect::<Option<Vec<&Value>>>()
    {
        return Ok(match values
            .iter()
            .map(|value| value.as_number().map(|number| [number]))
            .collect::<Option<Vec<_>>>()
        {
            Some(points) => Rdm::from_coordinates(conditions, &points),
            None => Rdm::from_categories(conditions, values),
        }?);
    }
    if !Path::new(name).is_file() {
        bail!("the model `{name}` is neither a --by variable nor a file");
    }
    let array = warnings.take_from(neurogeom_io::read_array(name)?);
    let &[rows, columns] = array.shape() else {
        bail!("{name} has shape {:?}, but a model must be a square matrix", array.shape())
    };
    Matrix::new(rows, columns, array.into_values())
        .and_then(|matrix| Rdm::from_matrix(conditions, &matrix))
        .with_context(|| name.to_owned())
}
