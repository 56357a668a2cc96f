//! Bounds on what a file may make a reader do.

use neurogeom_core::stats::memory;

/// How much a reader may unpack, and how deep it may follow nested data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub struct Limits {
    pub(crate) bytes: u64,
    pub(crate) depth: usize,
}

impl Default for Limits {
    /// 4 GiB, which is 500 million numbers, and 32 levels.
    fn default() -> Self {
        Self { bytes: 4 << 30, depth: 32 }
    }
}

impl Limits {
    /// The default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the most that one file may unpack to. A number counts as 8 bytes.
    pub fn bytes(self, bytes: u64) -> Self {
        Self { bytes, ..self }
    }

    /// Sets the most levels of cells and structs, up to 200.
    pub fn depth(self, depth: usize) -> Self {
        Self { depth: depth.min(200), ..self }
    }

    pub(crate) fn budget(self) -> Budget {
        Budget { limits: self, spent: 0 }
    }
}

/// What one file has used of its limits. Memory is charged before it is allocated.
#[derive(Clone)]
pub(crate) struct Budget {
    limits: Limits,
    spent: u64,
}

impl Budget {
    pub(crate) fn spend(&mut self, count: u64, bytes_each: u64) -> Result<(), String> {
        self.spent = self.spent.saturating_add(count.saturating_mul(bytes_each));
        if self.spent > self.limits.bytes {
            return Err(format!(
                "the file unpacks to more than the limit of {} bytes; if it is sound, raise the limit‹size-limit›",
                self.limits.bytes
            ));
        }
        // Arranging what was read takes a second copy.
        let numbers = usize::try_from(count.saturating_mul(bytes_each) / 8).unwrap_or(usize::MAX);
        memory::require(
            &[numbers, 2],
            "reading the file",
            "save a part of it, or ask for more memory",
        )
        .map_err(|shortage| shortage.to_string())
    }

    /// One more than is left, so that reading this much shows an excess.
    pub(crate) fn excess(&self) -> u64 {
        self.limits.bytes.saturating_sub(self.spent).saturating_add(1)
    }

    pub(crate) fn enter(&self, depth: usize) -> Result<(), String> {
        if depth > self.limits.depth {
            return Err(format!(
                "the data are nested deeper than the limit of {} levels‹depth-limit›",
                self.limits.depth
            ));
        }
        Ok(())
    }
}

/// Deflate cannot expand by more than this, so a larger claim is a lie.
pub(crate) const MOST_EXPANSION: u64 = 1040;
