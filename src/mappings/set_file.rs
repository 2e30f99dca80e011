//! An SSSOM file's text, as editors and spreadsheets save it: its metadata, and where its table is.

use std::path::Path;

use crate::base::Result;
use crate::syntax::{self, Source, Value};

/// The parts of an SSSOM file, as an editor or a spreadsheet saves the file.
pub(super) struct Layout<'a> {
    /// The lines of YAML, without their `#`.
    pub(super) header: Vec<String>,
    pub(super) table: &'a str,
    pub(super) delimiter: u8,
}

impl<'a> Layout<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        let is_header = |line: &&str| {
            line.trim_start_matches('"').starts_with('#')
                || line
                    .trim_matches([',', ';', '\t', ' ', '\r', '\n'])
                    .is_empty()
        };
        let lines = Vec::from_iter(text.split_inclusive('\n').take_while(is_header));
        let table = &text[lines.iter().map(|line| line.len()).sum()..];
        let headings = table.lines().next().unwrap_or_default();
        let delimiter = ['\t', ',', ';']
            .into_iter()
            .find(|delimiter| headings.contains(*delimiter))
            .unwrap_or('\t');
        // A spreadsheet pads each line to the width of the table, and quotes a cell that has a quote.
        let yaml = |line: &&str| {
            let line = unquoted(line.trim_end_matches([delimiter, ' ', '\t', '\r', '\n']));
            line.strip_prefix('#').unwrap_or_default().to_owned()
        };
        Self {
            header: lines.iter().map(yaml).collect(),
            table,
            delimiter: delimiter as u8,
        }
    }
}

/// A line that a spreadsheet may have saved as a quoted cell.
pub(super) fn unquoted(line: &str) -> String {
    match line
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(cell) => cell.replace("\"\"", "\""),
        None => line.to_owned(),
    }
}

/// The metadata in a file beside a set: `x.sssom.yml` for `x.sssom.tsv`. A set with a `curie_map` of
/// its own has no such file.
pub(super) fn metadata_beside(path: &Path, text: &str) -> Result<Option<String>> {
    if Layout::of(text).header.join("\n").contains("curie_map") {
        return Ok(None);
    }
    for stem in [path, &path.with_extension("")] {
        for file in ["yml", "yaml"].map(|extension| stem.with_extension(extension)) {
            if file.is_file() {
                let source = Source::open(&file)?;
                curie_map(&source.text).map_err(|error| error.in_file(&source.file))?;
                return Ok(Some(source.text));
            }
        }
    }
    Ok(None)
}

pub(super) fn curie_map(metadata: &str) -> Result<Vec<(String, String)>> {
    if !metadata.contains("curie_map") {
        return Ok(Vec::new());
    }
    let metadata = syntax::yaml::parse(metadata, syntax::Places::default())?;
    let prefixes = metadata
        .root
        .get("curie_map")
        .into_iter()
        .flat_map(Value::members);
    Ok(prefixes
        .filter_map(|member| Some((member.key.to_string(), member.value.as_text()?.to_owned())))
        .collect())
}

/// A quoted cell may have several lines. But a line that looks like a mapping, with terms in
/// columns, shows that a quote was left open.
pub(super) fn has_open_quote(record: &csv::StringRecord, written: &str) -> bool {
    let is_mapping = |line: &str| line.contains('\t') && line.contains(':');
    let is_unclosed = || written.matches('"').count() % 2 == 1;
    record
        .iter()
        .filter_map(|cell| cell.split_once('\n'))
        .any(|(_, rest)| rest.lines().any(is_mapping) || is_unclosed())
}
