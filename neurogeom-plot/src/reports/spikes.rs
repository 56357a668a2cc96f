//! Distances between spike trains.

use neurogeom_spike::{DuplicateReport, PairMatrix, Profile};

use super::Plot;
use crate::{Cells, Chart, Figure, HeatMap};

impl Plot for PairMatrix {
    fn figure(&self) -> Figure {
        let trains = || Cells::numbered("spike train (index)", self.train_count());
        // Only a similarity gives a train 1 against itself.
        let label = if self.get(0, 0) == Some(1.0) { "synchronization" } else { "distance" };
        HeatMap::new(trains(), trains(), self.as_slice(), label).pairwise(true).into()
    }
}

impl Plot for Profile {
    fn figure(&self) -> Figure {
        let pieces = self.times().windows(2).zip(self.values());
        let points = pieces.flat_map(|(ends, &(from, to))| [(ends[0], from), (ends[1], to)]);
        Chart::new("time (s)", "dissimilarity").include_y(0.0).line("", points).into()
    }
}

impl Plot for DuplicateReport {
    fn figure(&self) -> Figure {
        let points = self.pairs().iter().map(|pair| (pair.sparse as f64, 100.0 * pair.share));
        Chart::new("the sparser unit of a pair (index)", "spikes shared (%)")
            .title(format!("{} unit(s) to drop", self.to_drop().len()))
            .x_counts(true)
            .include_y(0.0)
            .level("duplicate", 10.0)
            .dots("pairs", points)
            .into()
    }
}
