//! A set of studies in another standard, laid out as files.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::Studies;
use super::writing::Output;
use crate::base::{Diagnostic, Error, Result, first_part};
use crate::export::projections::{ProjectionFormat, Target, project};

/// What [`Studies::project`] makes.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Projections {
    /// Each file's relative path and bytes. FHIR and Data Cube have one file for all the studies. SDTM
    /// has a file for each dataset, and with several studies a folder for each study.
    pub files: Vec<(PathBuf, Vec<u8>)>,
    /// Lines for people, study by study: what was carried and what was left, and then what to check.
    pub account: Vec<String>,
    /// For each study that is in no file, the reason.
    pub left_out: Vec<Error>,
    is_folder: bool,
}

impl Studies {
    /// The studies in another standard. A study with nothing to project is left out, and the others
    /// are still projected. The same studies always give the same bytes.
    ///
    /// ```
    /// use trialgraph::{ProjectionFormat, Studies, Target};
    ///
    /// let design = Studies::open(["examples/protocol.json"])?.project(Target::Sdtm, ProjectionFormat::Csv)?;
    /// assert!(design.files[0].0.ends_with("ta.csv"));
    /// assert!(design.account[0].contains("2 StudyArm"));
    /// # Ok::<(), trialgraph::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a study cannot be read, or the standard lacks the format.
    pub fn project(&self, target: Target, format: ProjectionFormat) -> Result<Projections> {
        let mut all = Projections {
            is_folder: target == Target::Sdtm,
            ..Projections::default()
        };
        let (mut names, mut projections) = (Vec::new(), Vec::new());
        let version = self.version.as_deref();
        for outcome in
            self.each(|study| Ok((project(&study, target, version, &self.stop), study.name)))
        {
            let (projection, name) = outcome?;

            match projection {
                Ok(projection) => {
                    all.account.extend_from_slice(&projection.account);
                    names.push(name);
                    projections.push(projection);
                }
                Err(error) => {
                    self.events.say(error.diagnostic());
                    all.left_out.push(error);
                }
            }
        }
        let mut folders = vec![String::new()];
        if all.is_folder && names.len() > 1 {
            folders = folder_names(&names);
        } else if names.len() > 1 {
            for later in projections.split_off(1) {
                projections[0].append(later)?;
            }
        }
        for (projection, folder) in projections.iter().zip(folders) {
            for (name, bytes) in projection.files(format)? {
                all.files.push((Path::new(&folder).join(name), bytes));
            }
        }
        Ok(all)
    }
}

impl Projections {
    /// Writes the file, or for SDTM the folder of files. It gives a note for each folder that also holds
    /// datasets from an earlier run, which a reader could take for a part of this projection.
    ///
    /// # Errors
    /// If there is no file to write, SDTM is given no folder, or as [`Output::write`].
    pub fn write(&self, output: &Output) -> Result<Vec<Diagnostic>> {
        match (&self.files[..], &output.path) {
            ([], _) => {
                let reason = self.left_out.first().cloned();
                Err(reason.unwrap_or(Error::usage("there is no study to write")))
            }
            ([(_, bytes)], _) if !self.is_folder => output.write_bytes(bytes).map(|()| Vec::new()),
            (files, Some(folder)) => {
                output.write_folder(folder, files)?;
                Ok(self.earlier_datasets(folder))
            }
            (_, None) => Err(Error::usage("several files need a folder")),
        }
    }

    fn earlier_datasets(&self, folder: &Path) -> Vec<Diagnostic> {
        let written: HashSet<_> = self
            .files
            .iter()
            .map(|(path, _)| folder.join(path))
            .collect();
        let datasets: HashSet<_> = written.iter().map(|file| file.file_stem()).collect();
        let mut folders = BTreeSet::new();
        // The deepest file is that of a design of a study.
        for entry in walkdir::WalkDir::new(folder)
            .max_depth(3)
            .into_iter()
            .flatten()
        {
            let file = entry.path();
            if entry.file_type().is_file()
                && datasets.contains(&file.file_stem())
                && !written.contains(file)
            {
                folders.extend(file.parent().map(Path::to_owned));
            }
        }
        let message = "has datasets from an earlier run, which this run did not replace";
        let note = |folder: &PathBuf| {
            Diagnostic::note("earlier-datasets", message).in_file(folder.display())
        };
        folders.iter().map(note).collect()
    }
}

/// A folder for each study. Windows and macOS take two names that differ in case alone for the same.
fn folder_names(studies: &[String]) -> Vec<String> {
    let (mut folders, mut times_used) = (Vec::new(), HashMap::new());
    for study in studies {
        let name = folder_name(study);
        let times = times_used
            .entry(name.to_uppercase().to_lowercase())
            .or_insert(0);
        *times += 1;
        // `folder_name` escapes any tilde, so no other study has this name.
        folders.push(if *times == 1 {
            name
        } else {
            format!("{name}~{times}")
        });
    }
    folders
}

/// A study's name may have any character, and must not lead out of the folder. Windows drops a dot
/// at the end, and keeps some names for devices.
fn folder_name(study: &str) -> String {
    let stem = first_part(study, ".").to_uppercase();
    let is_device = match stem.split_at_checked(3) {
        Some(("CON" | "PRN" | "AUX" | "NUL", "")) => true,
        Some(("COM" | "LPT", number)) => {
            number.chars().count() == 1 && number.chars().all(char::is_numeric)
        }
        _ => false,
    };
    let mut name = String::new();
    for (place, c) in study.char_indices() {
        let is_plain = match c {
            _ if place == 0 && is_device => false,
            '.' => place > 0 && place + 1 < study.len(),
            _ => c.is_alphanumeric() || "-_".contains(c),
        };
        if is_plain {
            name.push(c);
        } else {
            name += &format!("%{:02X}", u32::from(c));
        }
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_folder_name_stays_in_its_folder_and_is_no_device() {
        assert_eq!(folder_name("../a/b"), "%2E.%2Fa%2Fb");
        assert_eq!(folder_name("nul.1"), "%6Eul.1");
        assert_eq!(folder_name("v1."), "v1%2E");
    }

    #[test]
    fn names_that_differ_only_in_case_get_distinct_folders() {
        assert_eq!(
            folder_names(&["ab", "AB", "ab~2"].map(String::from)),
            ["ab", "AB~2", "ab%7E2"]
        );
    }
}
