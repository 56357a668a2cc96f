//! Union-find over the points of a map, in which only some points are present.

const ABSENT: u32 = u32::MAX;

/// Reused from map to map: clearing costs only as much as the points that were present.
pub(super) struct Forest {
    parents: Vec<u32>,
}

impl Forest {
    pub(super) fn new(points: usize) -> Self {
        Self { parents: vec![ABSENT; points] }
    }

    /// Puts `point` under `parent`, which may be itself.
    #[inline]
    pub(super) fn attach(&mut self, point: u32, parent: u32) {
        self.parents[point as usize] = parent;
    }

    #[inline]
    pub(super) fn remove(&mut self, point: u32) {
        self.attach(point, ABSENT);
    }

    #[inline]
    pub(super) fn is_root(&self, point: u32) -> bool {
        self.parents[point as usize] == point
    }

    /// The root of a point's tree, if it is present. Halves the path on the way.
    #[inline]
    pub(super) fn root(&mut self, mut point: u32) -> Option<u32> {
        let mut parent = self.parents[point as usize];
        if parent == ABSENT {
            return None;
        }
        loop {
            let grandparent = self.parents[parent as usize];
            if grandparent == parent {
                return Some(parent);
            }
            self.attach(point, grandparent);
            (point, parent) = (grandparent, self.parents[grandparent as usize]);
        }
    }
}
