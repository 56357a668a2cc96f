//! The one thing that Parquet's own types lack: which columns are durations, and in what unit.
//!
//! pyarrow, pandas and polars keep that in the metadata `ARROW:schema`, a FlatBuffers `Message` in base 64. The numbers
//! here are the places of fields in Arrow's `Message.fbs` and `Schema.fbs`.

use base64::Engine;

const MESSAGE_HEADER: usize = 2;
const SCHEMA_FIELDS: usize = 1;
const FIELD_TYPE_TAG: usize = 2;
const FIELD_TYPE: usize = 3;
const DURATION_TAG: u8 = 18;
const DURATION_UNIT: usize = 0;
const TICKS_PER_SECOND: [f64; 4] = [1.0, 1e3, 1e6, 1e9];
const DEFAULT_UNIT: u8 = 1;

struct Buffer<'a>(&'a [u8]);

impl Buffer<'_> {
    fn bytes<const N: usize>(&self, at: usize) -> Option<[u8; N]> {
        self.0.get(at..)?.first_chunk().copied()
    }

    /// Where the offset at `at` points.
    fn follow(&self, at: usize) -> Option<usize> {
        at.checked_add(u32::from_le_bytes(self.bytes(at)?) as usize)
    }

    /// Where a field of the table at `table` is, unless it has its default.
    fn field(&self, table: usize, place: usize) -> Option<usize> {
        let directory =
            usize::try_from(table as i64 - i64::from(i32::from_le_bytes(self.bytes(table)?)))
                .ok()?;
        let entry = |at: usize| {
            Some(usize::from(u16::from_le_bytes(self.bytes(directory.checked_add(at)?)?)))
        };
        let slot = 4 + 2 * place;
        if slot >= entry(0)? {
            return None;
        }
        table.checked_add(entry(slot).filter(|&offset| offset > 0)?)
    }

    fn duration(&self, column: usize) -> Option<f64> {
        let schema = self.follow(self.field(self.follow(0)?, MESSAGE_HEADER)?)?;
        let fields = self.follow(self.field(schema, SCHEMA_FIELDS)?)?;
        let field = self.follow(fields.checked_add(4 + 4 * column)?)?;
        if self.bytes(self.field(field, FIELD_TYPE_TAG)?)? != [DURATION_TAG] {
            return None;
        }
        let duration = self.follow(self.field(field, FIELD_TYPE)?)?;
        let [unit] = self
            .field(duration, DURATION_UNIT)
            .map_or(Some([DEFAULT_UNIT]), |at| self.bytes(at))?;
        TICKS_PER_SECOND.get(usize::from(unit)).copied()
    }
}

/// For each of so many `columns`, its ticks per second if it holds durations.
pub(super) fn durations(schema: &str, columns: usize) -> Vec<Option<f64>> {
    let bytes = base64::engine::general_purpose::STANDARD.decode(schema).unwrap_or_default();
    // The message follows its length, and since Arrow 0.15 a mark before that.
    let start = if bytes.starts_with(&[0xff; 4]) { 8 } else { 4 };
    let buffer = Buffer(bytes.get(start..).unwrap_or_default());
    (0..columns).map(|column| buffer.duration(column)).collect()
}
