//! The laws of each method, and what they find in planted data.

mod laws;
mod planted;
mod support;
