//! The results that CaImAn saves as HDF5.

use neurogeom_core::Table;

use crate::container::{self, Node};
use crate::error::{Error, InFile, Result};
use crate::loaded::Warnings;
use crate::recording::join::UnitIds;
use crate::recording::{Reader, Recording, Traces};
use crate::source::Source;

/// The denoised traces, the deconvolved ones, and ΔF/F.
const SIGNALS: [&str; 3] = ["C", "S", "F_dff"];
/// The components that passed the evaluation, from 0. It holds text if none was made, or the others were removed.
const ACCEPTED: &str = "estimates/idx_components";
const FRAME_RATE: &str = "params/data/fr";

impl Reader {
    /// `None` if the file is not CaImAn's, or the part that is named is none of its traces.
    pub(crate) fn read_caiman(
        &self,
        source: &Source,
        warnings: &mut Warnings,
    ) -> Result<Option<Recording>> {
        let fail = |problem: String| Error::format(&self.path, problem);
        let named = source
            .part
            .as_deref()
            .map(|part| part.trim_matches('/').trim_start_matches("estimates/"));
        if named.is_some_and(|name| !SIGNALS.contains(&name)) {
            return Ok(None);
        }
        let signal = named.or(self.signal.as_deref()).unwrap_or("C");
        let place = format!("estimates/{signal}");
        let wanted = [&place, ACCEPTED, FRAME_RATE];
        let mut found = Node::Struct(
            source.parse(|| container::variables(source, Some(&wanted), self.limits))?,
        );
        if found.get(ACCEPTED).is_none() && found.get(FRAME_RATE).is_none() {
            return Ok(None);
        }
        let Some(Node::Numbers(traces)) = found.take(&place) else {
            return Err(fail(format!(
                "CaImAn saved no `{signal}`; its signals‹signal› are `C`, `S` and `F_dff`"
            )));
        };
        let [components @ (1..), frames @ (1..)] = traces.shape[..] else {
            return Err(fail(format!("`{place}` must be components × frames")));
        };
        if named.is_none() && self.signal.is_none() {
            warnings.add(
                &self.path,
                "read the denoised traces, `C`; the signal may‹signal› also be `S` or `F_dff`",
            );
        }
        let mut units = Table::new().with("unit", 0..components).in_file(&self.path)?;
        if let Some(indices) = found.get(ACCEPTED).and_then(Node::vector) {
            let mut accepted = vec![0.0; components];
            for &index in indices {
                if !(0.0..components as f64).contains(&index) {
                    return Err(fail(format!(
                        "`{ACCEPTED}` names component {index}, but there are {components}"
                    )));
                }
                accepted[index as usize] = 1.0;
            }
            units = units.with("accepted", accepted).in_file(&self.path)?;
        }
        let tables = self.with_own_units(units, UnitIds::Rows, None, warnings)?;
        let times = self.frame_times_or(found.number(FRAME_RATE), FRAME_RATE, frames, warnings)?;
        self.cells_only(Traces::new(&self.path, traces, times, tables, self.clock)?, warnings)
            .map(Some)
    }
}
