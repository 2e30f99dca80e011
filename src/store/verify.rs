//! Finding what is wrong in a store.

use rayon::prelude::*;

use super::files::Blob;
use super::manifest::Manifest;
use super::reading::damaged;
use super::{Store, StoredStudy};
use crate::base::wording::quoted;
use crate::mappings::Set;
use crate::standards::input::holds_subject_data;
use crate::{Error, ErrorKind, Result};

impl Store {
    /// Reads every stored file. It gives an error of the kind [`ErrorKind::Store`] for each that is
    /// damaged or missing, and one of the kind [`ErrorKind::Input`] for each that is whole but
    /// should be replaced, such as a study that holds subject data.
    pub fn verify(&self) -> Result<Vec<Error>> {
        self.faults(|manifest, name, file| {
            let bytes = file.read(&self.folder).map_err(|error| damaged(name, &error))?;
            let text = || String::from_utf8_lossy(&bytes);
            match file.extension() {
                "source" if holds_subject_data(&text()) => Err(subject_data_fault(manifest.study(name)?)),
                "tsv" => Set::parse(name, &text())?.fault.map_or(Ok(()), |fault| {
                    let hint = "correct the file, and store it again with `trialgraph load --replace --mapping-set`";
                    Err(Error::new(ErrorKind::Input, fault.in_file(name).to_string()).with_hint(hint))
                }),
                _ => Ok(()),
            }
        })
    }

    /// The damage that shows without reading the stored files: entries that cannot be read, and
    /// missing files.
    pub fn damage(&self) -> Result<Vec<Error>> {
        self.faults(|_, name, file| {
            let path = file.path(&self.folder);
            path.metadata()
                .map(drop)
                .map_err(|error| damaged(name, &Error::io(&path, error)))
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

fn subject_data_fault(study: &StoredStudy) -> Error {
    let hint = format!(
        "load {} again with `trialgraph load --replace --name {}`, which leaves the data out, or remove the study",
        study.file,
        quoted(&study.name)
    );
    Error::input(format!(
        "{}: the stored study holds subject data",
        study.name
    ))
    .with_hint(hint)
}
