//! Finding what is wrong in a store.

use rayon::prelude::*;

use super::files::Blob;
use super::manifest::Manifest;
use super::reading::damaged;
use super::{Store, StoredStudy};
use crate::base::{Error, ErrorKind, Result, quoted};
use crate::mappings::Set;
use crate::read::holds_subject_data;
use crate::syntax::Source;

impl Store {
    /// Reads every stored file. It gives an error of the kind [`ErrorKind::Store`] for each that is
    /// damaged or missing, and one of the kind [`ErrorKind::Input`] for each that is whole but
    /// should be replaced, such as a study that holds subject data.
    ///
    /// # Errors
    /// If the manifest cannot be read.
    pub fn verify(&self) -> Result<Vec<Error>> {
        self.faults(|manifest, name, file| {
            let bytes = file
                .read(&self.folder)
                .map_err(|error| damaged(name, &error))?;
            let text = || String::from_utf8_lossy(&bytes);
            match file.extension() {
                "source" => check_for_subject_data(manifest.study(name)?, text().into_owned()),
                "tsv" => Set::parse(name, &text(), None)?
                    .fault
                    .map_or(Ok(()), |fault| {
                        let remedy = "correct the file, and store it again in place of this set";
                        Err(
                            Error::new(ErrorKind::Input, fault.in_file(name).to_string())
                                .with_remedy("faulty-stored-set", remedy),
                        )
                    }),
                _ => Ok(()),
            }
        })
    }

    /// The damage that shows without reading the stored files: entries that cannot be read, and
    /// missing files.
    ///
    /// # Errors
    /// If the manifest cannot be read.
    pub fn damage(&self) -> Result<Vec<Error>> {
        self.faults(|_, name, file| {
            let path = file.path(&self.folder);
            let found = path.metadata().map_err(Error::io(&path));
            found.map(drop).map_err(|error| damaged(name, &error))
        })
    }

    pub(crate) fn unreadable_entries(&self) -> Result<Vec<Error>> {
        Ok(self
            .manifest()?
            .unreadable
            .into_iter()
            .map(|(_, error)| error)
            .collect())
    }

    fn faults(
        &self,
        check: impl Fn(&Manifest, &str, &Blob) -> Result<()> + Sync,
    ) -> Result<Vec<Error>> {
        let manifest = self.manifest()?;
        let of_studies = manifest
            .studies
            .iter()
            .flat_map(|study| study.blobs().map(|file| (&study.name, file)));
        let of_sets = manifest
            .mapping_sets
            .iter()
            .map(|set| (&set.name, &set.file));
        let suspects: Vec<_> = of_studies.chain(of_sets).collect();
        let faults = suspects.into_par_iter().filter_map(|(name, file)| {
            check(&manifest, name, file).err()?;
            // A writer may have deleted the file since the manifest was read.
            let check_again = || {
                let current = self.manifest()?;
                if current.blobs().any(|known| known == file) {
                    check(&manifest, name, file)
                } else {
                    Ok(())
                }
            };
            self.consistently(check_again).err()
        });
        let faults: Vec<_> = faults.collect();
        Ok(manifest
            .unreadable
            .iter()
            .map(|(_, error)| error.clone())
            .chain(faults)
            .collect())
    }
}

fn check_for_subject_data(study: &StoredStudy, source: String) -> Result<()> {
    if !holds_subject_data(&Source::stored(&study.file, &study.sha256, source)) {
        return Ok(());
    }
    let remedy = "load its file again under the same name, or remove the study; a load leaves the data out, but take a listing out of a workbook first";
    let message = format!("{}: the stored study holds subject data", study.name);
    let error = Error::input(message).with_remedy("stored-subject-data", remedy);
    Err(error.naming(&study.file).naming(&quoted(&study.name)))
}
