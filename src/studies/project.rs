//! A set of studies in another standard, laid out as files.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::Studies;
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::export::projections::{Projection, ProjectionFormat, Target};

/// What [`Studies::project`] makes.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Projections {
    /// Each file's relative path and bytes. FHIR and Data Cube have one file for all the studies. SDTM
    /// has a file for each dataset, and with several studies a folder for each study.
    pub files: Vec<(PathBuf, Vec<u8>)>,
    /// Each study's [`Projection::account`].
    pub account: Vec<String>,
    /// For each study that is in no file, the reason.
    pub left_out: Vec<Error>,
}

impl Studies {
    /// The studies in another standard. A study with nothing to project is left out, and the others
    /// are still projected.
    ///
    /// # Errors
    /// If a study cannot be read, two studies have the same name, or the standard lacks the format.
    pub fn project(&self, target: Target, format: ProjectionFormat) -> Result<Projections> {
        let (mut all, mut names, mut projections) =
            (Projections::default(), Vec::new(), Vec::new());
        for outcome in self.each(|study| {
            Ok((
                study.project_version(target, self.version.as_deref(), &self.stop),
                study.name,
            ))
        }) {
            match outcome? {
                (_, name) if names.contains(&name) => {
                    let error = Error::usage(format!("two studies have the name {name}"));
                    return Err(error.with_hint("project them one at a time"));
                }
                (Ok(projection), name) => {
                    all.account.extend_from_slice(projection.account());
                    names.push(name);
                    projections.push(projection);
                }
                (Err(error), _) => {
                    self.events.say(error.diagnostic());
                    all.left_out.push(error);
                }
            }
        }
        let mut folders = vec![String::new()];
        if target == Target::Sdtm && names.len() > 1 {
            folders = folder_names(names.iter().map(String::as_str));
        } else if names.len() > 1 {
            let first = projections.remove(0);
            projections = vec![
                projections
                    .into_iter()
                    .try_fold(first, Projection::append)?,
            ];
        }
        for (projection, folder) in projections.iter().zip(folders) {
            let in_folder = |(name, bytes)| (Path::new(&folder).join(name), bytes);
            all.files
                .extend(projection.files(format)?.into_iter().map(in_folder));
        }
        Ok(all)
    }
}

impl Projections {
    /// A note for each folder, from `folder` down, that holds datasets which these files would not
    /// replace. A reader could take those datasets for a part of this projection.
    pub fn leftovers(&self, folder: &Path) -> Vec<Diagnostic> {
        let written: HashSet<_> = self
            .files
            .iter()
            .map(|(path, _)| folder.join(path))
            .collect();
        let message = "has datasets from an earlier run, which this run did not replace";
        let note = |folder: PathBuf| {
            Diagnostic::note("earlier-datasets", message).in_file(folder.display())
        };
        earlier_datasets(folder, &written)
            .into_iter()
            .map(note)
            .collect()
    }
}

/// The folders, from `folder` down, that hold a dataset's file which is not among those written.
fn earlier_datasets(folder: &Path, written: &HashSet<PathBuf>) -> BTreeSet<PathBuf> {
    let datasets: HashSet<_> = written.iter().filter_map(|file| file.file_stem()).collect();
    // The deepest file is that of a design of a study.
    let files = walkdir::WalkDir::new(folder)
        .max_depth(3)
        .into_iter()
        .flatten();
    let is_earlier = |file: &walkdir::DirEntry| {
        file.file_type().is_file()
            && file
                .path()
                .file_stem()
                .is_some_and(|name| datasets.contains(name))
            && !written.contains(file.path())
    };
    (files.filter(is_earlier))
        .filter_map(|file| file.path().parent().map(Path::to_owned))
        .collect()
}

/// A folder for each study. Windows and macOS take two names that differ in case alone for the same.
fn folder_names<'a>(studies: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut times_used = HashMap::<String, usize>::new();
    let distinct = |name: String| {
        let times = times_used
            .entry(name.to_uppercase().to_lowercase())
            .or_default();
        *times += 1;
        // `folder_name` escapes any tilde, so no other study has this name.
        match *times {
            1 => name,
            times => format!("{name}~{times}"),
        }
    };
    studies.map(folder_name).map(distinct).collect()
}

/// A study's name may have any character, and must not lead out of the folder. Windows drops a dot
/// at the end, and keeps some names for devices.
fn folder_name(study: &str) -> String {
    let stem = study.split('.').next().unwrap_or_default().to_uppercase();
    let is_device = match stem.split_at_checked(3) {
        Some(("CON" | "PRN" | "AUX" | "NUL", "")) => true,
        Some(("COM" | "LPT", number)) => {
            number.chars().count() == 1 && number.chars().all(char::is_numeric)
        }
        _ => false,
    };
    let is_plain = |place: usize, c: char| match c {
        _ if place == 0 && is_device => false,
        '.' => place > 0 && place + 1 < study.len(),
        _ => c.is_alphanumeric() || "-_".contains(c),
    };
    let escape = |(place, c): (usize, char)| match is_plain(place, c) {
        true => c.to_string(),
        false => format!("%{:02X}", u32::from(c)),
    };
    study.char_indices().map(escape).collect()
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
            folder_names(["ab", "AB", "ab~2"].into_iter()),
            ["ab", "AB~2", "ab%7E2"]
        );
    }
}
