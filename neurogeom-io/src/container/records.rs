//! NumPy's arrays of records, as a struct with a vector for each field.

use std::io::Read;

use npyz::TypeStr;

use super::node::Node;
use crate::limits::Budget;
use crate::source::damaged;

/// The fields of a vector of records that each hold one value per field.
pub(super) struct Records {
    /// Each field's name and type.
    fields: Vec<(String, TypeStr)>,
    count: usize,
}

impl Records {
    /// From a header such as `{'descr': [('time', '<f8'), ('unit', '<i4')], 'fortran_order': False, 'shape': (9,)}`.
    pub(super) fn described_by(header: &str) -> Option<Self> {
        let (list, rest) = header.split_once("'descr': [(")?.1.split_once(")]")?;
        let mut fields = Vec::new();
        for pair in list.split("), (") {
            let (name, kind) = pair.strip_prefix('\'')?.strip_suffix('\'')?.split_once("', '")?;
            fields.push((name.into(), kind.parse().ok()?));
        }
        let count = rest.split_once("'shape': (")?.1.split_once(",)")?.0.trim().parse().ok()?;
        Some(Self { fields, count })
    }

    /// Reads the records from the `held` bytes of `source`.
    pub(super) fn read(
        &self,
        mut source: impl Read,
        held: u64,
        budget: &mut Budget,
    ) -> Result<Node, String> {
        let widths: Option<Vec<usize>> =
            self.fields.iter().map(|(_, kind)| kind.num_bytes()).collect();
        let widths = widths.ok_or_else(|| damaged("a field has no size"))?;
        let width = widths.iter().copied().fold(0, usize::saturating_add);
        if width == 0 || (width as u64).saturating_mul(self.count as u64) != held {
            return Err(damaged(format!(
                "{} records of {width} bytes do not take {held}",
                self.count
            )));
        }
        budget.spend(held, 1)?;
        let mut bytes = vec![0; held as usize];
        source.read_exact(&mut bytes).map_err(damaged)?;
        let mut fields = Vec::new();
        let mut offset = 0;
        for ((name, kind), own_width) in self.fields.iter().zip(widths) {
            // Each field is read as the file that would hold it alone.
            let header = format!(
                "{{'descr': '{kind}', 'fortran_order': False, 'shape': ({},)}}\n",
                self.count
            );
            let mut alone =
                [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()]
                    .concat();
            for record in bytes.chunks(width) {
                alone.extend_from_slice(&record[offset..offset + own_width]);
            }
            offset += own_width;
            fields.push((name.clone(), super::npy::parse(&alone[..], alone.len() as u64, budget)?));
        }
        Ok(Node::Struct(fields))
    }
}
