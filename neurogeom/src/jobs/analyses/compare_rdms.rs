//! `compare-rdms`

use std::path::PathBuf;

use itertools::Itertools;
use neurogeom_core::rsa::{ModelComparison, Rdm, Stretching};
use neurogeom_core::{Condition, Matrix, Table, Value};

use super::ComparisonKind;
use crate::Result;
use crate::jobs::reports::CompareRdmsJobReport;
use crate::jobs::{Compute, Contents, Context, FileLimits, Filter, InFile, Job, Rules, Seed, Side};

choices! {
    /// What a comparison of models takes as a sample.
    pub enum Generalise {
        /// About new subjects with these conditions
        Subjects,
        /// About new subjects and new conditions
        Both,
    }
}

options! {
    /// Score models against several subjects' dissimilarity matrices, with a noise ceiling
    ///
    /// The ceiling is the score that the true model would reach, given how much the subjects differ. Tests are
    /// about new subjects and new conditions. With --attention, fits the attention weight of Zhang et al. to each
    /// matrix.
    #[command(after_help = "Example:\n  neurogeom compare-rdms subjects.npy --model animacy.csv \
     --model shape.csv --plot models.svg")]
    pub struct CompareRdmsJob {
        /// An array of matrices x conditions x conditions, or a file for each square matrix
        #[arg(value_name = "MATRICES", required = true)]
        input: Vec<Side> => Source,

        /// Table with a row per matrix, such as its subject and area
        #[arg(long, value_name = "TABLE")]
        matrix_table: Option<Side> => Source,

        /// Table with a row per condition, in the matrices' order
        #[arg(long, value_name = "TABLE")]
        conditions: Option<Side> => Source,

        /// The matrices that are data (repeatable; default: all but the models)
        #[arg(long = "where", value_name = "VAR=A[,B]")]
        r#where: Vec<Filter>,

        /// Average the matrices that share this variable, such as a subject's sessions
        #[arg(long, value_name = "VAR")]
        subject: Option<String>,

        /// A variable of --conditions, or a file with a square matrix (repeatable)
        #[arg(long, value_name = "MODEL")]
        model: Vec<Side> => Source,

        /// The matrices that are models, named by their variable `name` (repeatable)
        #[arg(long, value_name = "VAR=A[,B]")]
        model_where: Vec<Filter>,

        /// Add the weighted sum of the models that fits best, and score all on held-out subjects and conditions
        #[arg(long)]
        weighted: bool,

        /// How to score a model
        #[arg(long, value_enum)]
        comparison: ComparisonKind = ComparisonKind::Spearman,

        /// What intervals and p are about (default: both, given 10 conditions and a comparison that is not whitened)
        #[arg(long, value_enum, value_name = "WHAT")]
        resample: Option<Generalise>,

        /// Two variables of --conditions; gives each matrix's weight on the first
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        attention: Vec<String>,
    }
    groups {
        limits: FileLimits,
        random: Seed,
    }
}

/// A square matrix as it was read.
struct Stored {
    name: String,
    cells: Matrix,
    labels: Option<Vec<String>>,
}

impl CompareRdmsJob {
    /// The job for the matrices in these files.
    pub fn of(files: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { input: files.into_iter().map(Side::file).collect(), ..Self::default() }
    }

    fn read_matrices(&self, side: &Side, context: &Context) -> Result<Vec<Stored>> {
        let (name, path, limits) = (side.short_name(), side.name(), self.limits.to_limits());
        if let Some(Contents::Rdm(rdm)) = side.contents() {
            return Ok(vec![Stored { name, cells: rdm.matrix(), labels: None }]);
        }
        if side.is_table() {
            let square = side.square(limits, context)?;
            let both_labels = square.row_labels().zip(square.column_labels());
            let mut pairs =
                both_labels.into_iter().flat_map(|(rows, columns)| rows.iter().zip(columns));
            if let Some((row, column)) = pairs.find(|(row, column)| row != column) {
                refuse!(
                    "{}: the rows and the columns must have the same labels in the same order, but the row `{row}` \
                     stands where the columns have `{column}`",
                    path.display()
                );
            }
            let size = square.cells().len().isqrt();
            let cells = Matrix::new(size, size, square.cells()).in_file(path)?;
            let labels = square.row_labels().or(square.column_labels()).map(<[String]>::to_vec);
            return Ok(vec![Stored { name, cells, labels }]);
        }
        let array = side.array(limits, context)?;
        let size = match *array.shape() {
            [rows, columns] | [_, rows, columns] if rows == columns && rows > 0 => rows,
            _ => refuse!(
                "{} is {}, not matrices x conditions x conditions",
                path.display(),
                array.shape().iter().join(" x ")
            ),
        };
        let mut stored = Vec::new();
        for (index, cells) in array.values().chunks(size * size).enumerate() {
            let name =
                if array.shape().len() == 2 { name.clone() } else { format!("{name} {index}") };
            stored.push(Stored {
                name,
                cells: Matrix::new(size, size, cells).in_file(path)?,
                labels: None,
            });
        }
        Ok(stored)
    }

    /// Every matrix, and the table that describes them.
    fn read(&self, context: &Context) -> Result<(Vec<Rdm>, Table)> {
        let mut stored = Vec::new();
        for side in &self.input {
            stored.extend(self.read_matrices(side, context)?);
        }
        require!(!stored.is_empty(), "the input holds no matrices");
        let table = |side: &Option<Side>| side.as_ref().map(|side| side.table(context)).transpose();
        let described = table(&self.conditions)?.map(|table| conditions_of(&table));
        let mut rdms = Vec::new();
        for Stored { name, cells, labels } in &stored {
            let rdm = match (labels, &described) {
                (None, None) => Rdm::numbered(cells),
                (None, Some(conditions)) => Rdm::from_matrix(&conditions[..], cells),
                (Some(labels), None) => {
                    let condition =
                        |label: &String| Condition::new([("condition", Value::parse(label))]);
                    Rdm::from_matrix(labels.iter().map(condition).collect_vec(), cells)
                }
                (Some(_), Some(_)) => {
                    refuse!("`{name}` names its own conditions, so it takes no ‹conditions›")
                }
            };
            rdms.push(rdm.or_else(|cause| refuse!("the matrix `{name}`: {cause}"))?);
        }
        let mut matrices = table(&self.matrix_table)?.unwrap_or_default();
        require!(
            self.matrix_table.is_none() || matrices.nrows() == rdms.len(),
            "‹matrix-table› has {} rows, but there are {} matrices",
            matrices.nrows(),
            rdms.len()
        );
        if matrices.column("name").is_err() {
            matrices = matrices.with("name", stored.iter().map(|matrix| &matrix.name))?;
        }
        Ok((rdms, matrices))
    }

    fn rules(&self, rules: &mut Rules) -> Result<()> {
        rules.required(&["input"])?;
        rules.tolerate(rules.needs("attention", "conditions"), "")
    }

    /// A matrix per subject, and the table that describes them.
    fn subjects(&self, rdms: &[Rdm], table: &Table, rows: &[usize]) -> Result<(Vec<Rdm>, Table)> {
        let Some(variable) = &self.subject else {
            return Ok((
                rows.iter().map(|&row| rdms[row].clone()).collect(),
                table.select_rows(rows),
            ));
        };
        let column = table.column(variable)?;
        let ids = rows.iter().map(|&row| &column[row]).sorted().dedup().collect_vec();
        require!(
            !ids.iter().any(|id| id.is_missing()),
            "`{variable}` is empty for some matrices; leave them out with ‹where›"
        );
        let mut subjects = Vec::new();
        for &id in &ids {
            let own = rows.iter().filter(|&&row| column[row] == *id).map(|&row| rdms[row].clone());
            subjects.push(Rdm::mean(&own.collect_vec())?);
        }
        Ok((subjects, Table::new().with(variable, ids)?))
    }
}

fn conditions_of(table: &Table) -> Vec<Condition> {
    table
        .rows()
        .map(|row| Condition::new(table.names().map(|name| (name, row.get(name)))))
        .collect()
}

/// The rows that pass every filter.
fn rows_passing(filters: &[Filter], table: &Table) -> Result<Vec<usize>> {
    for filter in filters {
        let known = table.levels(&filter.variable)?;
        if let Some(absent) = filter.wanted([table])?.iter().find(|value| !known.contains(value)) {
            refuse!(
                "`{}` is never `{absent}`; its values are: {}",
                filter.variable,
                known.iter().take(24).join(", ")
            );
        }
    }
    let listed: Vec<_> = filters.iter().map(|filter| filter.listed([table])).try_collect()?;
    Ok(table.rows().positions(|row| listed.iter().all(|filter| filter.accepts(row))).collect())
}

impl Job for CompareRdmsJob {
    const NAME: &'static str = "compare-rdms";
    const STEPS: &'static str = "steps";
}

impl Compute for CompareRdmsJob {
    type Report = CompareRdmsJobReport;

    fn compute(&self, context: &Context) -> Result<CompareRdmsJobReport> {
        let (rdms, table) = self.read(context)?;
        let model_rows = if self.model_where.is_empty() {
            Vec::new()
        } else {
            rows_passing(&self.model_where, &table)?
        };
        require!(
            self.model_where.is_empty() || !model_rows.is_empty(),
            "no matrix passes every ‹model-where›"
        );
        let mut data_rows = rows_passing(&self.r#where, &table)?;
        data_rows.retain(|row| !model_rows.contains(row));
        require!(!data_rows.is_empty(), "the selection leaves no matrices of data");
        let (subjects, matrices) = self.subjects(&rdms, &table, &data_rows)?;

        let names = table.column("name")?;
        let mut models = model_rows
            .iter()
            .map(|&row| (names[row].to_string(), rdms[row].clone().into()))
            .collect_vec();
        for side in &self.model {
            let conditions = subjects[0].conditions();
            models.push(super::model::model(
                side,
                conditions,
                "conditions",
                self.limits.to_limits(),
                context,
            )?);
        }
        let attention = match &self.attention[..] {
            [] => Vec::new(),
            [first, second] => subjects
                .iter()
                .map(|rdm| Stretching::of(first, second).attention(rdm))
                .try_collect()?,
            _ => refuse!("‹attention› names two variables, but has {}", self.attention.len()),
        };
        let is_scored = self.weighted || attention.is_empty() || !models.is_empty();
        let mut analysis = ModelComparison::new()
            .weighted(self.weighted)
            .seed(self.random.seed)
            .progress(context.progress());
        if let Some(what) = self.resample {
            analysis = analysis.resample_conditions(what == Generalise::Both);
        }
        let scores = is_scored
            .then(|| analysis.run(&subjects, &models, &*self.comparison.to_comparison()))
            .transpose()?;
        Ok(CompareRdmsJobReport {
            mean: Rdm::mean(&subjects)?,
            matrices,
            scores,
            attended: self.attention.first().cloned(),
            attention,
        })
    }
}
