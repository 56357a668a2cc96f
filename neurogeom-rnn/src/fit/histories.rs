//! The distinct histories of input that some conditions have. Those that begin alike share their first states.

use std::ops::Range;

use super::regression::Inputs;

/// A state that one or more conditions pass through.
pub(super) struct Node {
    /// The state one step earlier, unless that is x = 0.
    pub(super) parent: Option<usize>,
    /// The filtered inputs, and last the filtered constant.
    pub(super) inputs: Vec<f64>,
}

pub(super) struct Histories {
    pub(super) nodes: Vec<Node>,
    /// The nodes after each step.
    pub(super) steps: Vec<Range<usize>>,
    /// The node of each condition and then each time bin.
    pub(super) scored: Vec<usize>,
}

impl Histories {
    pub(super) fn of(inputs: &Inputs, conditions: &[usize]) -> Self {
        let mut nodes: Vec<Node> = Vec::new();
        let mut steps = Vec::new();
        let mut paths = vec![Vec::new(); conditions.len()];
        for step in 0..inputs.steps {
            let first = nodes.len();
            let mut known = std::collections::HashMap::new();
            for (path, &condition) in paths.iter_mut().zip(conditions) {
                let node = Node {
                    parent: path.last().copied(),
                    inputs: inputs.filtered_at(condition, step),
                };
                let bits = Vec::from_iter(node.inputs.iter().map(|input| input.to_bits()));
                let place = *known.entry((node.parent, bits)).or_insert(nodes.len());
                if place == nodes.len() {
                    nodes.push(node);
                }
                path.push(place);
            }
            steps.push(first..nodes.len());
        }
        let scored =
            paths.iter().flat_map(|path| &path[inputs.steps - inputs.bins..]).copied().collect();
        Self { nodes, steps, scored }
    }
}
