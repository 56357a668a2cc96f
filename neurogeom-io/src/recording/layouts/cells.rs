//! MATLAB's cells and struct arrays, holding spike times or matrices.

use itertools::Itertools;
use neurogeom_core::{Spike, SpikeRecording, SpikeSession, Table};

use wildmatch::WildMatch;

use super::spikes::LONGEST_TRIAL;
use crate::Array;
use crate::container::{self, Node, is_vector};
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::axes::suggestion;
use crate::recording::epochs::Epoch;
use crate::recording::join::reordered;
use crate::recording::sessions::Tables;
use crate::recording::{Axis, ContinuousSpikes, Reader, Recording};
use crate::source::Source;
use crate::table::beside;

/// Cells, and the cells in them, as one grid of arrays.
struct Grid {
    /// The lengths of the axes of cells, outermost first. A vector of cells has one.
    shape: Vec<usize>,
    /// In C order.
    leaves: Vec<Array>,
}

impl Grid {
    fn of(node: Node) -> Result<Self, String> {
        let (shape, cells) = match node {
            Node::Numbers(array) => return Ok(Self { shape: Vec::new(), leaves: vec![array] }),
            Node::Cells(shape, cells) => (shape, cells),
            Node::Struct(_) => {
                return Err(format!(
                    "each cell holds {}; name the field to read, as FILE:NAME.FIELD‹neurogeom info FILE›",
                    node.describe()
                ));
            }
            other => {
                return Err(format!(
                    "each cell must be a vector of spike times or a matrix, but one is {}",
                    other.describe()
                ));
            }
        };
        if cells.is_empty() {
            return Err("there are no cells".into());
        }
        let mut inner: Vec<Option<Self>> =
            cells.into_iter().map(|cell| Self::of(cell).map(Some)).try_collect()?;
        let (mut shape, order) = match shape[..] {
            _ if is_vector(&shape) => (vec![inner.len()], (0..inner.len()).collect_vec()),
            [rows, columns] if rows * columns == inner.len() => (
                shape,
                itertools::iproduct!(0..rows, 0..columns)
                    .map(|(row, column)| row + column * rows)
                    .collect(),
            ),
            _ => return Err("cells must be a vector or a matrix".into()),
        };
        let Ok(inner_shape) = inner.iter().flatten().map(|grid| &grid.shape).all_equal_value()
        else {
            return Err(
                "the cells hold different numbers of cells; every trial needs one for every unit"
                    .into(),
            );
        };
        shape.extend(inner_shape);
        let leaves = order
            .into_iter()
            .filter_map(|index| inner[index].take())
            .flat_map(|grid| grid.leaves)
            .collect();
        Ok(Self { shape, leaves })
    }

    fn holds_matrices(&self) -> bool {
        self.leaves.iter().any(|leaf| !leaf.values.is_empty() && !is_vector(&leaf.shape))
    }

    /// Whether the cells are of one length, and hold whole numbers that repeat, as spike times would not.
    fn holds_counts(&self) -> bool {
        let repeats = |leaf: &Array| {
            let values = &leaf.values;
            values.len() == 1
                || 2 * values.iter().map(|value| value.to_bits()).unique().count() <= values.len()
                || !values.is_sorted()
        };
        self.leaves.len() > 1
            && self.leaves.iter().map(|leaf| leaf.values.len()).all_equal()
            && !self.leaves[0].values.is_empty()
            && self.leaves.iter().flat_map(|leaf| &leaf.values).all(|value| value.fract() == 0.0)
            && self.leaves.iter().any(repeats)
    }

    fn could_be_trains(&self) -> bool {
        !self.holds_matrices()
            && !self.holds_counts()
            && self.leaves.iter().all(|leaf| leaf.values.is_sorted())
    }

    /// One array with these `axes`, cut to the shortest cell along time; and a warning if that lost any bins.
    fn stacked(mut self, axes: &[Axis]) -> Result<(Array, Option<String>), String> {
        let inner_axes = &axes[self.shape.len()..];
        for leaf in &mut self.leaves {
            if inner_axes.len() == 1 && is_vector(&leaf.shape) {
                leaf.shape = vec![leaf.values.len()];
            }
            if leaf.shape.len() != inner_axes.len() || leaf.values.is_empty() {
                return Err(format!(
                    "a cell has the shape {}, which does not fit the axes",
                    leaf.describe_shape()
                ));
            }
        }
        let mut warning = None;
        let mut inner_shape = Vec::new();
        for (index, axis) in inner_axes.iter().enumerate() {
            let (shortest, longest) = self
                .leaves
                .iter()
                .map(|leaf| leaf.shape[index])
                .minmax()
                .into_option()
                .unwrap_or_default();
            if shortest < longest && *axis != Axis::Time {
                return Err(format!(
                    "the cells have from {shortest} to {longest} entries on an axis that is not time; name the \
                     axes‹axes›"
                ));
            }
            if shortest < longest {
                warning = Some(format!(
                    "the trials have from {shortest} to {longest} time bins; only the first \
                     {shortest}, which all share, are read"
                ));
            }
            inner_shape.push(shortest);
        }
        let mut values = Vec::new();
        for leaf in &self.leaves {
            let (rows, columns) = if let [rows, columns] = inner_shape[..] {
                (rows, columns)
            } else {
                (1, inner_shape[0])
            };
            for row in leaf.values.chunks(leaf.shape[leaf.shape.len() - 1]).take(rows) {
                values.extend_from_slice(&row[..columns]);
            }
        }
        Ok((Array { shape: [self.shape, inner_shape].concat(), values }, warning))
    }
}

impl Reader {
    pub(crate) fn read_cells(
        &self,
        node: Node,
        source: &Source,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let fail = |problem: String| Error::format(&self.path, problem);
        let holds_cells = |cell: &Node| matches!(cell, Node::Cells(..));
        let is_nested = matches!(&node, Node::Cells(_, cells) if cells.iter().any(holds_cells));
        let outer_shape =
            if let Node::Cells(shape, _) = &node { shape.clone() } else { Vec::new() };
        let mut grid = Grid::of(node).map_err(fail)?;
        let tables = self.tables(None, None, warnings)?;
        let axes = if self.axes.is_empty() {
            self.evident_axes(&grid, &tables, is_nested, source).map_err(fail)?
        } else {
            self.axes.clone()
        };
        if self.axes.is_empty() && axes.starts_with(&[Axis::Units, Axis::Trials]) {
            let said = "each outer cell was taken for a unit, only because what it holds is as long as the \
             trial table; check that, and name the axes‹axes›";
            warnings.add(&self.path, said);
        }
        // A vector of cells may be named as the matrix that it is to MATLAB.
        if grid.shape.len() == 1
            && axes.len() == 2
            && !axes.contains(&Axis::Time)
            && grid.could_be_trains()
        {
            grid.shape = outer_shape;
        }
        self.read_grid(grid, axes, tables, warnings)
    }

    /// A struct whose fields are units, each with a cell or a row for every trial. `None` if the fields that are named
    /// are plain vectors, which make a table.
    pub(crate) fn read_unit_fields(
        &self,
        source: &Source,
        warnings: &mut Warnings,
    ) -> Result<Option<Recording>> {
        let Node::Struct(mut fields) = container::open(source, self.limits)? else {
            return Ok(None);
        };
        let patterns = self
            .unit_columns
            .iter()
            .map(|pattern| WildMatch::new_case_insensitive(pattern))
            .collect_vec();
        fields.retain(|(name, _)| patterns.iter().any(|pattern| pattern.matches(name)));
        if fields.is_empty() || fields.iter().any(|(_, field)| field.column().is_some()) {
            return Ok(None);
        }
        let (names, units): (Vec<String>, Vec<Node>) = fields.into_iter().unzip();
        let grid = Grid::of(Node::Cells(vec![units.len()], units))
            .map_err(|problem| Error::format(&self.path, problem))?;
        let mut axes = self.axes.clone();
        if axes.is_empty() {
            let is_even = grid.leaves.iter().map(|leaf| leaf.values.len()).all_equal();
            let holds_bins = grid.holds_matrices() || (is_even && !grid.could_be_trains());
            axes = [Axis::Units, Axis::Trials]
                .into_iter()
                .chain(holds_bins.then_some(Axis::Time))
                .collect();
        }
        let mut tables = self.tables(None, None, warnings)?;
        tables.units = Table::new()
            .with("unit", names)
            .and_then(|ids| beside(tables.units, &ids))
            .in_file(&self.path)?;
        self.read_grid(grid, axes, tables, warnings).map(Some)
    }

    fn read_grid(
        &self,
        grid: Grid,
        axes: Vec<Axis>,
        tables: Tables,
        warnings: &mut Warnings,
    ) -> Result<Recording> {
        let fail = |problem: String| Error::format(&self.path, problem);
        if axes.len() < grid.shape.len() || axes.len() > 3 || !axes.iter().all_unique() {
            return Err(fail(format!("the cells have {} axes; name each once", grid.shape.len())));
        }
        if self.for_realignment
            && axes.len() == 3
            && axes[0] == Axis::Trials
            && grid.shape.len() == 1
        {
            let order = if axes[1] == Axis::Units { [0, 1] } else { [1, 0] };
            let arranged =
                |leaf: Array| if leaf.shape.len() == 2 { leaf.permuted(&order) } else { leaf };
            let epochs = grid
                .leaves
                .into_iter()
                .map(|leaf| Epoch { start: 0.0, values: arranged(leaf) })
                .collect_vec();
            return self.epochs(&epochs, None, tables, warnings);
        }
        if axes.len() > grid.shape.len() {
            let (array, warning) = grid.stacked(&axes).map_err(fail)?;
            warnings.extend(&self.path, warning);
            return Self { axes, ..self.clone() }.activity(&self.path, array, tables, warnings);
        }
        if grid.holds_matrices() || grid.holds_counts() {
            return Err(fail(
                "the cells hold counts or rasters, not spike times; name the axes‹axes› \
             within them too, such as `trials,units,time`"
                    .into(),
            ));
        }
        warnings.extend(&self.path, reordered(&tables.units, "unit"));
        let mut trains = grid.leaves.into_iter().map(|leaf| leaf.values).collect_vec();
        let counts = match (&axes[..], &grid.shape[..]) {
            ([Axis::Units], _) => {
                return ContinuousSpikes::new(&self.path, trains, tables, self.clock, warnings)
                    .map(Recording::Continuous);
            }
            ([Axis::Trials], &[trials]) => [trials, 1],
            ([Axis::Trials, Axis::Units], &[trials, units]) => [trials, units],
            ([Axis::Units, Axis::Trials], &[units, trials]) => {
                let order = itertools::iproduct!(0..trials, 0..units);
                trains = order
                    .map(|(trial, unit)| std::mem::take(&mut trains[unit * trials + trial]))
                    .collect();
                [trials, units]
            }
            _ => {
                return Err(fail(
                    "cells of spike times must be trials × units or units × trials".into(),
                ));
            }
        };
        self.aligned_trains(&trains, counts, tables, warnings).map(Recording::Spikes)
    }

    /// The axes that the tables leave no doubt about, or the question to ask.
    fn evident_axes(
        &self,
        grid: &Grid,
        tables: &Tables,
        is_nested: bool,
        source: &Source,
    ) -> Result<Vec<Axis>, String> {
        let trials = tables.trials.nrows();
        // `D.data` with the trial table `D`: the elements are the trials.
        let is_own_table = self.trials.as_deref().map(Source::new).is_some_and(|table| {
            let root =
                |source: &Source| source.part.as_deref()?.split('.').next().map(String::from);
            table.file == source.file && (table.part.is_none() || table.part == root(source))
        });
        let outer_is_trials = |outer: usize, inner: usize| match (outer == trials, inner == trials)
        {
            (true, true) if is_own_table => Some(true),
            (true, false) => Some(true),
            (false, true) => Some(false),
            _ => None,
        };
        match grid.shape[..] {
            [outer] if grid.holds_matrices() => {
                match outer_is_trials(outer, grid.leaves[0].shape[0]) {
                    Some(false) => Ok(vec![Axis::Units, Axis::Trials, Axis::Time]),
                    None if outer == trials => {
                        Err(question("trials,units,time", "units,trials,time"))
                    }
                    _ => Ok(vec![Axis::Trials, Axis::Units, Axis::Time]),
                }
            }
            [outer] if outer == trials && !grid.holds_counts() => Err(format!(
                "there are {outer} cells and as many trials, so a cell could be a trial of one unit, \
                 or a unit; name the axis‹axes›, as `trials` or `units`"
            )),
            [_] => Ok(vec![Axis::Units]),
            [_, _] if !is_nested => Ok(vec![Axis::Trials, Axis::Units]),
            [outer, inner] => match outer_is_trials(outer, inner) {
                Some(true) => Ok(vec![Axis::Trials, Axis::Units]),
                Some(false) => Ok(vec![Axis::Units, Axis::Trials]),
                None => Err(format!(
                    "there are {outer} cells of {inner} cells each, and {}",
                    question("trials,units", "units,trials")
                )),
            },
            _ => {
                Err("the cells are nested more than two deep; name a part of them, as FILE:NAME{1}"
                    .into())
            }
        }
    }

    /// `trains` has a train of trial-aligned times for each trial and unit, in C order.
    pub(crate) fn aligned_trains(
        &self,
        trains: &[Vec<f64>],
        counts: [usize; 2],
        mut tables: Tables,
        warnings: &mut Warnings,
    ) -> Result<SpikeRecording> {
        let [trials, units] = counts;
        warnings.extend(&self.path, reordered(&tables.trials, "trial"));
        if tables.trials.nrows() == 0 {
            tables.trials = Table::new().with("trial", 0..trials).in_file(&self.path)?;
        }
        for (what, rows, count) in
            [("trial", tables.trials.nrows(), trials), ("unit", tables.units.nrows(), units)]
        {
            if rows != 0 && rows != count {
                let hint = suggestion(&counts, what, rows);
                return Err(Error::format(
                    &self.path,
                    format!(
                        "the cells have {count} {what}s, but the {what} table has {rows} rows{hint}"
                    ),
                ));
            }
        }
        warnings
            .extend(&self.path, self.clock.doubt(trains.iter().flatten().copied(), LONGEST_TRIAL));
        let mut sessions = Vec::new();
        for rows in tables.sessions(&self.path, trials, units)? {
            let mut spikes = Vec::new();
            for ((trial, row), (unit, column)) in
                itertools::iproduct!(rows.trials.iter().enumerate(), rows.units.iter().enumerate())
            {
                let times = trains[row * units + column]
                    .iter()
                    .map(|time| time / self.clock.spikes_per_second());
                spikes.extend(times.map(|time| Spike { trial, unit, time }));
            }
            let session = SpikeSession::new(
                &spikes,
                rows.units.len(),
                tables.trials.select_rows(&rows.trials),
            );
            let session = session.and_then(|session| {
                session.with_name(rows.name).with_units(tables.units.select_rows(&rows.units))
            });
            sessions.push(session.in_file(&self.path)?);
        }
        SpikeRecording::from_sessions(sessions).in_file(&self.path)
    }
}

fn question(one: &str, other: &str) -> String {
    format!(
        "no trial table tells which are the trials; give one, or name the axes‹axes›, as `{one}` or `{other}`"
    )
}
