//! A grid in which one axis runs over sensors.

use super::{Adjacency, Graph, Grid, Product};
use crate::error::{Error, Result};

/// A grid with one axis whose neighbours are listed, such as time × sensors.
///
/// ```
/// use neurogeom_stats::cluster::SensorGrid;
///
/// let ring = [(0, 1), (1, 2), (2, 0)];
/// assert!(SensorGrid::new(&[50, 3], &ring, Some(1)).is_ok());
/// // Three sensors do not fit the first axis, and the error names the one that they fit.
/// assert!(SensorGrid::new(&[50, 3], &ring, None).is_err());
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SensorGrid {
    layout: Product<Grid, Product<Graph, Grid>>,
    notes: Vec<String>,
}

impl SensorGrid {
    /// Maps of this `shape`, with `links` between the sensors on `axis`. Sensors and the maps' axes
    /// count from 0. Without an axis it is the first, unless the links suit another one better.
    ///
    /// # Errors
    /// If there is no such axis, a link names a sensor that does not exist, or no axis is given and
    /// the links fit only a later one.
    pub fn new(shape: &[usize], links: &[(usize, usize)], axis: Option<usize>) -> Result<Self> {
        let sensors = links.iter().map(|&(a, b)| a.max(b).saturating_add(1)).max().unwrap_or(0);
        let chosen = axis.unwrap_or(0);
        let Some(&length) = shape.get(chosen) else {
            return Err(Error::option(
                "the sensors' axis",
                chosen,
                format!("an axis of maps of shape {shape:?}"),
            ));
        };
        let mut notes = Vec::new();
        let later_fit = (1..shape.len()).find(|&other| shape[other] == sensors);
        if let (None, Some(other)) = (axis, later_fit) {
            if length != sensors {
                return Err(Error::Undefined(format!(
                    "the neighbours link {sensors} sensors, but the first axis of the maps, whose shape is \
                     {shape:?}, has {length} points; name the sensors' axis, which seems to be their axis {other}"
                )));
            }
            notes.push(format!(
                "several axes have {sensors} points, and the first was taken for the sensors; name their axis if \
                 it is another"
            ));
        }
        if sensors < length {
            notes.push(format!(
                "the neighbours name only the first {sensors} of the {length} points on the sensors' axis, so the \
                 others have none"
            ));
        }
        let graph = Graph::new(length, links.iter().copied())?;
        let before = Grid::new(&shape[..chosen]);
        let after = Grid::new(&shape[chosen + 1..]);
        Ok(Self { layout: Product::new(before, Product::new(graph, after)), notes })
    }

    /// Doubts about whether the links suit the axis.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }
}

impl Adjacency for SensorGrid {
    fn points(&self) -> usize {
        self.layout.points()
    }

    fn neighbours(&self, point: usize, visit: &mut dyn FnMut(usize)) {
        self.layout.neighbours(point, visit);
    }
}
