//! A way for one thread to stop the job of another.

use std::fmt;

use oxigraph::sparql::CancellationToken;

use super::{Error, ErrorKind, Result};

/// The token with which the caller of a job may cancel the job, if the caller gave a token.
#[derive(Clone, Default)]
pub(crate) struct Cancellation(pub(crate) Option<CancellationToken>);

impl Cancellation {
    pub(crate) fn check(&self) -> Result<()> {
        if self.0.as_ref().is_some_and(CancellationToken::is_cancelled) {
            return Err(Error::new(
                ErrorKind::Limit,
                "the job was stopped by its caller",
            ));
        }
        Ok(())
    }
}

impl fmt::Debug for Cancellation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cancellation").finish_non_exhaustive()
    }
}
