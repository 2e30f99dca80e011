//! The parts of an SSSOM file, as an editor or a spreadsheet saves the file.

use std::path::Path;

use crate::base::error::Result;
use crate::syntax::{self, Source, Value};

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
            let line = line.trim_end_matches([delimiter, ' ', '\t', '\r', '\n']);
            let cell = line
                .strip_prefix('"')
                .and_then(|rest| rest.strip_suffix('"'));
            let line = cell.map_or(line.to_owned(), |cell| cell.replace("\"\"", "\""));
            line.strip_prefix('#').unwrap_or_default().to_owned()
        };
        Self {
            header: lines.iter().map(yaml).collect(),
            table,
            delimiter: delimiter as u8,
        }
    }
}

/// The metadata in a file beside a set: `x.sssom.yml` for `x.sssom.tsv`. A set with a `curie_map` of
/// its own has no such file.
pub(super) fn metadata_beside(path: &Path, text: &str) -> Result<Option<Source>> {
    if Layout::of(text)
        .header
        .iter()
        .any(|line| line.contains("curie_map"))
    {
        return Ok(None);
    }
    let stems = [path.to_owned(), path.with_extension("")];
    let mut files = stems
        .iter()
        .flat_map(|stem| ["yml", "yaml"].map(|extension| stem.with_extension(extension)));
    let source = files
        .find(|file| file.is_file())
        .map(|file| Source::open(&file))
        .transpose()?;
    if let Some(source) = &source {
        curie_map(&source.text).map_err(|error| error.in_file(&source.file))?;
    }
    Ok(source)
}

/// A set's table with `metadata` as the header, so that a store can keep the table and the metadata in a
/// single file.
pub(super) fn with_header(metadata: &str, text: &str) -> String {
    String::from_iter(metadata.lines().map(|line| format!("#{line}\n"))) + Layout::of(text).table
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
