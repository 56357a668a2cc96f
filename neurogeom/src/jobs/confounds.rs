//! The variables whose effect a job removes.

use crate::Result;

options! {
    /// The trial variables that are regressed out of the activity.
    #[command(next_help_heading = "Confounds")]
    pub struct Confounds: trait WithConfounds {
        /// Remove the linear effect of these trial variables, such as running speed; a decoder fits it to its training
        /// trials
        #[arg(long, value_name = "A,B", value_delimiter = ',')]
        regress_out: Vec<String>,
    }
}

impl Confounds {
    /// Refuses to remove what is being analysed.
    pub(super) fn check_apart_from<'a>(
        &self,
        analysed: impl IntoIterator<Item = &'a String>,
    ) -> Result<()> {
        for name in analysed {
            let is_removed = self.regress_out.iter().any(|own| own.eq_ignore_ascii_case(name));
            require!(!is_removed, Options: "‹regress-out› would remove `{name}`, which is what is analysed");
        }
        Ok(())
    }
}
