//! Getting a study again. Only the versions of a study are ever compared, and which those are is known only when all
//! the studies have been read, and let go.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;
use std::sync::Arc;

use super::{Origin, Study};
use crate::base::{Error, Result};
use crate::read::Input;
use crate::syntax::Source;

trait Read: Fn() -> Result<Study> + Send + Sync + UnwindSafe + RefUnwindSafe {}
impl<T: Fn() -> Result<Study> + Send + Sync + UnwindSafe + RefUnwindSafe> Read for T {}

#[derive(Clone)]
pub(crate) struct Reread(Arc<dyn Read>);

impl fmt::Debug for Reread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reread").finish_non_exhaustive()
    }
}

impl Reread {
    pub(crate) fn new(
        read: impl Fn() -> Result<Study> + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) -> Self {
        Self(Arc::new(read))
    }

    pub(crate) fn study(&self) -> Result<Study> {
        (self.0)()
    }
}

impl Study {
    /// A way to get the study again from memory, whatever becomes of its file or store.
    pub(crate) fn reread_from_memory(&self) -> Reread {
        if let Origin::Converted {
            source,
            places: Some(_),
        } = &self.origin
        {
            let source = Arc::clone(source);
            return self.converting(move || Ok(Source::clone(&source)));
        }
        let copy = self.clone();
        Reread::new(move || Ok(copy.clone()))
    }

    /// Has the study read again from its file, unless that is a pipe or may hold several graphs.
    pub(super) fn with_file_to_reread(mut self) -> Self {
        let (file, sha256) = (self.file.clone(), self.sha256.clone());
        if matches!(
            self.origin,
            Origin::Converted {
                places: Some(_),
                ..
            }
        ) && file != "stdin"
            && Path::new(&file).is_file()
        {
            self.reread = Some(self.converting(move || {
                let source = Input::open(Path::new(&file))?.source;
                if source.sha256 != sha256 {
                    return Err(Error::input("has changed while it was being read").in_file(&file));
                }
                Ok(source)
            }));
        }
        self
    }

    fn converting(
        &self,
        source: impl Fn() -> Result<Source> + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) -> Reread {
        let (converter, iri) = (self.converter().without_layout(), self.iri.clone());
        Reread::new(move || {
            let study = converter.convert_again(source()?, &iri)?;
            study.ok_or_else(|| Error::input("is no longer a document").in_file(&iri))
        })
    }
}
