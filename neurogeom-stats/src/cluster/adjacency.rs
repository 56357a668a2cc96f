//! Which points of a map are neighbours.

use crate::error::{Error, Result};

/// The neighbours of each point of a map.
///
/// ```
/// use neurogeom_stats::cluster::{Adjacency, ClusterTest};
/// use neurogeom_stats::Design;
///
/// /// Directions on a circle: the last is next to the first.
/// struct Ring(usize);
///
/// impl Adjacency for Ring {
///     fn points(&self) -> usize {
///         self.0
///     }
///
///     fn neighbours(&self, point: usize, visit: &mut dyn FnMut(usize)) {
///         visit((point + 1) % self.0);
///     }
/// }
///
/// let tuning = [[2.0, 0.1, -0.2, 2.1], [2.2, -0.3, 0.1, 1.9], [1.8, 0.2, 0.1, 2.0]];
/// let result = ClusterTest::new().run(&Design::sign_flip(tuning)?, &Ring(4))?;
/// assert_eq!(result.clusters()[0].points(), [0, 3]);
/// # Ok::<(), neurogeom_stats::Error>(())
/// ```
pub trait Adjacency {
    /// The number of points.
    fn points(&self) -> usize;

    /// Calls `visit` with the neighbours of `point`. Naming a link from one of its ends is enough.
    fn neighbours(&self, point: usize, visit: &mut dyn FnMut(usize));
}

/// A line or a grid of any dimension, in C order. Neighbours share a face; diagonals do not connect.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grid {
    shape: Vec<usize>,
}

impl Grid {
    /// A grid with these lengths; the last axis changes fastest.
    pub fn new(shape: impl Into<Vec<usize>>) -> Self {
        Self { shape: shape.into() }
    }

    /// A line, such as a time axis.
    pub fn line(points: usize) -> Self {
        Self::new([points])
    }
}

impl Adjacency for Grid {
    fn points(&self) -> usize {
        self.shape.iter().fold(1, |points, &length| points.saturating_mul(length))
    }

    fn neighbours(&self, point: usize, visit: &mut dyn FnMut(usize)) {
        if point >= self.points() {
            return;
        }
        let mut stride = 1;
        for &length in self.shape.iter().rev() {
            let position = point / stride % length;
            if position > 0 {
                visit(point - stride);
            }
            if position + 1 < length {
                visit(point + stride);
            }
            stride *= length;
        }
    }
}

/// Any undirected graph, such as a sensor layout or a cortical mesh.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Graph {
    neighbours: Vec<Vec<usize>>,
}

impl Graph {
    /// A graph of `points` points with the given links, in either direction.
    ///
    /// # Errors
    /// If a link names a point that does not exist, or the points do not fit in memory.
    pub fn new(points: usize, links: impl IntoIterator<Item = (usize, usize)>) -> Result<Self> {
        crate::memory::require(
            &[points, 3],
            format_args!("a graph of {points} points"),
            "use fewer",
        )?;
        let mut neighbours = vec![Vec::new(); points];
        for (a, b) in links {
            check_point(a.max(b), points)?;
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        Ok(Self { neighbours })
    }
}

impl Adjacency for Graph {
    fn points(&self) -> usize {
        self.neighbours.len()
    }

    fn neighbours(&self, point: usize, visit: &mut dyn FnMut(usize)) {
        self.neighbours.get(point).into_iter().flatten().copied().for_each(visit);
    }
}

/// The product of two adjacencies, such as sensors × time. Neighbours agree in one and are linked in
/// the other. The inner one changes fastest.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Product<A, B> {
    outer: A,
    inner: B,
}

impl<A: Adjacency, B: Adjacency> Product<A, B> {
    /// The adjacency of maps shaped `outer` × `inner`.
    pub fn new(outer: A, inner: B) -> Self {
        Self { outer, inner }
    }
}

impl<A: Adjacency, B: Adjacency> Adjacency for Product<A, B> {
    fn points(&self) -> usize {
        self.outer.points().saturating_mul(self.inner.points())
    }

    fn neighbours(&self, point: usize, visit: &mut dyn FnMut(usize)) {
        if point >= self.points() {
            return;
        }
        let width = self.inner.points();
        let row = point / width;
        let column = point % width;
        self.outer.neighbours(row, &mut |other| {
            visit(other.saturating_mul(width).saturating_add(column))
        });
        // A neighbour that is out of range must stay so, not land in the next row.
        self.inner.neighbours(column, &mut |other| {
            visit(if other < width { row * width + other } else { usize::MAX })
        });
    }
}

fn check_point(point: usize, points: usize) -> Result<()> {
    if point < points {
        Ok(())
    } else {
        Err(Error::option("a neighbour", point, format!("below the {points} points")))
    }
}

/// An adjacency, checked and laid out for speed: each point's neighbours, sorted.
pub(super) struct Links {
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Links {
    pub(super) fn describe(&self, fingerprint: &mut crate::Fingerprint) {
        fingerprint
            .counts(self.starts.iter().copied())
            .counts(self.neighbours.iter().map(|&point| point as usize));
    }

    pub(super) fn new(adjacency: &dyn Adjacency, points: usize) -> Result<Self> {
        crate::error::check_size(
            "points of the adjacency, as in the data",
            points,
            adjacency.points(),
        )?;
        if u32::try_from(points).is_err() {
            return Err(Error::TooLarge(format!(
                "a map of {points} points is too large to cluster"
            )));
        }
        let mut pairs = Vec::new();
        let mut highest = 0;
        for point in 0..points {
            adjacency.neighbours(point, &mut |other| {
                highest = highest.max(other);
                if other != point {
                    pairs.extend([(point as u32, other as u32), (other as u32, point as u32)]);
                }
            });
        }
        check_point(highest, points)?;
        pairs.sort_unstable();
        pairs.dedup();
        let mut starts = vec![0; points + 1];
        for &(point, _) in pairs.iter() {
            starts[point as usize + 1] += 1;
        }
        for point in 0..points {
            starts[point + 1] += starts[point];
        }
        Ok(Self { starts, neighbours: pairs.iter().map(|&(_, other)| other).collect() })
    }

    pub(super) fn points(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(super) fn of(&self, point: u32) -> &[u32] {
        &self.neighbours[self.starts[point as usize]..self.starts[point as usize + 1]]
    }
}
