//! Finding the files that paths stand for.

use std::borrow::Cow;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::base::{Diagnostic, Error, Result, has_extension, limits};
use crate::read::workbook::cells::check_layout;
use crate::store::parts::{is_part_of_store, is_store};
use crate::syntax::Syntax;
use crate::syntax::xlsx::is_archive;

const EXTENSIONS: &str = "json yaml yml xml ttl nt nq trig jsonld rdf gz";
const WORKBOOK_EXTENSIONS: &str = "xlsx xlsm xltx xltm xls xlsb ods";

/// Replaces each folder by the study files under it, in name order. Hidden files and folders are
/// passed over, and so is any store. A path that does not exist may be a pattern such as `*.json`, as
/// Windows' shells pass it on.
/// It also gives a warning for each file that may be a study and is passed over.
pub(super) fn search(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<(Vec<PathBuf>, Vec<Diagnostic>)> {
    let (mut files, mut warnings) = (Vec::new(), Vec::new());
    for path in paths.into_iter().flat_map(|path| matching(path.as_ref())) {
        if path.is_dir() {
            let (found, passed_over) = search_folder(&path)?;
            files.extend(found);
            warnings.extend(passed_over);
        } else {
            files.push(path);
        }
    }
    Ok((files, warnings))
}

fn search_folder(folder: &Path) -> Result<(Vec<PathBuf>, Vec<Diagnostic>)> {
    let (mut files, mut warnings) = (Vec::new(), Vec::new());
    let walk = walkdir::WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name();
    for entry in walk.into_iter().filter_entry(|entry| {
        let is_hidden_folder = entry.depth() > 0
            && entry.file_type().is_dir()
            && name_of(entry.path()).starts_with('.');
        !is_hidden_folder && !is_part_of_store(entry.path())
    }) {
        let entry = entry
            .map_err(std::io::Error::other)
            .map_err(Error::io(folder))?;
        if !entry.file_type().is_file() {
            continue;
        }
        match judged(entry.path()) {
            Verdict::Study => files.push(entry.into_path()),
            Verdict::PassedOver(cause) => {
                let warning =
                    Diagnostic::warning("passed-over", format!("is passed over: {cause}"));
                warnings.push(warning.in_file(entry.path().display()));
            }
            Verdict::Other => {}
        }
    }
    if files.is_empty() {
        let hint = match warnings.first() {
            Some(passed_over) => passed_over.to_string(),
            None => format!(
                "in a folder, files ending in .{} are read, and specification workbooks",
                EXTENSIONS.replace(' ', ", .")
            ),
        };
        return Err(Error::input("holds no study files")
            .in_file(folder.display())
            .with_hint(hint));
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

fn name_of(path: &Path) -> Cow<'_, str> {
    path.file_name().unwrap_or_default().to_string_lossy()
}

fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    // A file that cannot be read starts like nothing.
    let _ = std::fs::File::open(path).and_then(|file| file.take(8 << 10).read_to_end(&mut start));
    start
}

fn judged(path: &Path) -> Verdict {
    let name = name_of(path);
    let (is_hidden, has_study_extension) = (name.starts_with('.'), has_extension(path, EXTENSIONS));
    // Excel and macOS keep such files beside the real one.
    if name.starts_with("~$") || name.starts_with("._") {
        return Verdict::Other;
    }
    if has_study_extension && !is_hidden {
        return Verdict::Study;
    }
    let start = start_of(path);
    let cause = if has_extension(path, WORKBOOK_EXTENSIONS) {
        if !is_archive(&start) {
            "it is no .xlsx workbook that can be read; save it as one, without a password"
        } else if let Err(error) = check_workbook(path) {
            &format!("it {error}")
        } else if is_hidden {
            "it is hidden"
        } else {
            return Verdict::Study;
        }
    } else if has_study_extension {
        if !starts_like_a_study(&start) {
            return Verdict::Other;
        }
        "it is hidden"
    } else if starts_like_a_study(&start)
        || is_archive(&start) && name.to_lowercase().contains(".xls")
    {
        "in a folder, a file with this extension is not read; name the file to read it"
    } else {
        return Verdict::Other;
    };
    Verdict::PassedOver(cause.to_owned())
}

/// A folder of studies often has other workbooks too, such as reports.
fn check_workbook(path: &Path) -> Result<()> {
    if path.metadata()?.len() > limits::SIZE as u64 {
        return Err(limits::too_large());
    }
    check_layout(&std::fs::read(path)?)
}

fn starts_like_a_study(start: &[u8]) -> bool {
    let text = text_of(start);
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
    if found.is_empty() {
        found.push(path.to_owned());
    }
    found
}

/// Tells from a file's start, so that most studies need not be parsed for it.
pub(super) fn may_be_rdf(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let text = text_of(&start_of(path));
    has_extension(path, "gz")
        || Syntax::of(&text) == Syntax::Triples
        || ["RDF", "\"@"].iter().any(|mark| text.contains(mark))
}

/// Without its zero bytes, UTF-16 has the same words.
fn text_of(start: &[u8]) -> String {
    String::from_utf8_lossy(start).replace(['\0', '\u{feff}', '\u{fffd}'], "")
}
