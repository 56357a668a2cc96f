//! Shared with the other neurogeom crates. Not part of the public API.

pub use crate::distribution::expanded_level;

/// Runs `work` with the widest vector instructions available. Only code inlined into it benefits,
/// so mark the closure `#[inline(always)]`.
// The `FnOnce` bound matters: any other kind of closure is called through a shim that is not inlined.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
