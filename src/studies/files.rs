//! Finding the files that paths stand for.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::read::workbook::cells::check_layout;
use crate::store::parts::{is_part_of_store, is_store};
use crate::syntax::Syntax;
use crate::syntax::xlsx::is_archive;

const EXTENSIONS: [&str; 11] = [
    "json", "yaml", "yml", "xml", "ttl", "nt", "nq", "trig", "jsonld", "rdf", "gz",
];

const WORKBOOK_EXTENSIONS: [&str; 7] = ["xlsx", "xlsm", "xltx", "xltm", "xls", "xlsb", "ods"];

/// Replaces each folder by the study files under it, in name order. Hidden files and folders are
/// passed over, and so is any store. A path that does not exist may be a pattern such as `*.json`, as
/// Windows' shells pass it on.
///
/// ```
/// let files = trialgraph::find_files(["examples"])?;
/// assert_eq!(files.len(), 2);
/// # Ok::<(), trialgraph::Error>(())
/// ```
///
/// # Errors
/// If a folder cannot be read, or holds no study file.
pub fn find_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Vec<PathBuf>> {
    search(paths).map(|(files, _)| files)
}

/// Also gives a warning for each file that may be a study and is passed over.
pub(super) fn search(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<(Vec<PathBuf>, Vec<Diagnostic>)> {
    let (mut files, mut warnings) = (Vec::new(), Vec::new());
    for path in paths.into_iter().flat_map(|path| matching(path.as_ref())) {
        let path = path.as_path();
        if !path.is_dir() {
            files.push(path.to_owned());
            continue;
        }
        let before = files.len();
        let walk = walkdir::WalkDir::new(path)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter();
        let is_hidden = |entry: &walkdir::DirEntry| {
            entry.depth() > 0 && entry.file_name().to_string_lossy().starts_with('.')
        };
        let warned = warnings.len();
        for entry in walk.filter_entry(|entry| {
            !(is_hidden(entry) && entry.file_type().is_dir() || is_part_of_store(entry.path()))
        }) {
            let entry = entry.map_err(|error| Error::io(path, std::io::Error::other(error)))?;
            if !entry.file_type().is_file() {
                continue;
            }
            let cause = match judged(entry.path()) {
                Verdict::Other => continue,
                Verdict::Study if !is_hidden(&entry) => {
                    files.push(entry.into_path());
                    continue;
                }
                Verdict::Study
                    if !has_extension(entry.path(), &WORKBOOK_EXTENSIONS)
                        && !starts_like_a_study(&start_of(entry.path())) =>
                {
                    continue;
                }
                Verdict::Study => "it is hidden".to_owned(),
                Verdict::PassedOver(cause) => cause,
            };
            warnings.push(
                Diagnostic::warning("passed-over", format!("is passed over: {cause}"))
                    .in_file(entry.path().display()),
            );
        }
        if files.len() == before {
            let hint = match warnings.get(warned) {
                Some(passed_over) => passed_over.to_string(),
                None => format!(
                    "in a folder, files ending in .{} are read, and specification workbooks",
                    EXTENSIONS.join(", .")
                ),
            };
            return Err(Error::input("holds no study files")
                .in_file(path.display())
                .with_hint(hint));
        }
    }
    Ok((files, warnings))
}

/// What a file in a folder is.
enum Verdict {
    Study,
    /// It may be a study, and this says why it is not read.
    PassedOver(String),
    Other,
}

fn has_extension(path: &Path, known: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    known
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
}

fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    // A file that cannot be read starts like nothing.
    let _ = std::fs::File::open(path).and_then(|file| file.take(8 << 10).read_to_end(&mut start));
    start
}

fn judged(path: &Path) -> Verdict {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    // Excel and macOS keep such files beside the real one.
    if name.starts_with("~$") || name.starts_with("._") {
        return Verdict::Other;
    }
    if has_extension(path, &EXTENSIONS) {
        return Verdict::Study;
    }
    let (start, is_workbook) = (start_of(path), has_extension(path, &WORKBOOK_EXTENSIONS));
    // A folder of studies often has other workbooks too, such as reports.
    let layout = || {
        if path.metadata()?.len() > limits::SIZE as u64 {
            return Err(limits::too_large());
        }
        check_layout(&std::fs::read(path)?)
    };
    let other_extension = || {
        Verdict::PassedOver(
            "in a folder, a file with this extension is not read; name the file to read it"
                .to_owned(),
        )
    };
    if is_workbook && !is_archive(&start) {
        Verdict::PassedOver(
            "it is no .xlsx workbook that can be read; save it as one, without a password"
                .to_owned(),
        )
    } else if is_workbook {
        layout().map_or_else(
            |error| Verdict::PassedOver(format!("it {error}")),
            |()| Verdict::Study,
        )
    } else if starts_like_a_study(&start)
        || is_archive(&start) && name.to_lowercase().contains(".xls")
    {
        other_extension()
    } else {
        Verdict::Other
    }
}

fn starts_like_a_study(start: &[u8]) -> bool {
    // Without its zero bytes, UTF-16 has the same words.
    let text = String::from_utf8_lossy(start).replace(['\0', '\u{feff}', '\u{fffd}'], "");
    let words: &[&str] = match Syntax::of(&text) {
        Syntax::Triples => return !text.trim_start().starts_with('(') && text.contains(" ."),
        Syntax::Xml
            if text.contains("stylesheet ") && !text.contains("<?xml-stylesheet")
                || text.contains("schema ") =>
        {
            &[]
        }
        Syntax::Xml => &["<ODM", ":ODM", "<MetaDataVersion", ":RDF"],
        Syntax::Json => &[
            "\"study\"",
            "\"usdmVersion\"",
            "\"OID\"",
            "\"fileOID\"",
            "\"@context\"",
        ],
        Syntax::Yaml => {
            return text.lines().any(|line| {
                ["OID:", "fileOID:", "metaDataVersion:", "study:"]
                    .iter()
                    .any(|key| line.starts_with(key))
            });
        }
    };
    words.iter().any(|word| text.contains(word))
}

/// The paths that a pattern matches. A path that exists, or matches nothing, stands for itself.
fn matching(path: &Path) -> Vec<PathBuf> {
    let options = glob::MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let pattern = path
        .to_str()
        .filter(|text| text.contains(['*', '?']) && !path.exists());
    // In a Windows path, a bracket is an ordinary character.
    let found = pattern.and_then(|text| glob::glob_with(&text.replace('[', "[[]"), options).ok());
    let mut found: Vec<_> = found.into_iter().flatten().flatten().collect();
    found.retain(|path| !is_store(path) && !is_part_of_store(path));
    found.extend(found.is_empty().then(|| path.to_owned()));
    found
}
