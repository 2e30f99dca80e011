//! Streams past subject data, so that nothing later can convert, quote or store it.
//!
//! What is left is the file with line breaks in the data's place, so that every line keeps its number.

use std::io::{self, BufRead, Read};

use quick_xml::events::Event;

use super::limits;
use crate::text::counted;
use crate::{Error, Result};

/// Elements that hold data wherever they stand, and those that do directly under the root.
const DATA: [&str; 4] = ["ClinicalData", "SubjectData", "ItemGroupData", "ItemData"];
pub(super) const DATA_UNDER_ROOT: [&str; 3] = ["ClinicalData", "ReferenceData", "Association"];

#[derive(Debug, Default)]
pub(super) struct Omitted {
    sections: usize,
    subjects: usize,
    values: usize,
}

impl Omitted {
    pub(super) fn note(&self) -> Option<String> {
        let (sections, subjects) = (counted(self.sections, "section"), counted(self.subjects, "subject"));
        (self.sections > 0).then(|| {
            format!("subject data is left out: {sections} with {subjects} and {}", counted(self.values, "value"))
        })
    }
}

/// Keeps a copy of what is read through it, except while it skips.
struct Recorder<R> {
    source: R,
    kept: Vec<u8>,
    skipping: bool,
    /// Line breaks that were skipped and are not yet made up for. At the end of a file they never need be.
    owed: usize,
    /// Bytes since the last token ended, which bounds what a parser buffers.
    token: usize,
}

impl<R: BufRead> Recorder<R> {
    fn new(source: R) -> Self {
        Self { source, kept: Vec::new(), skipping: false, owed: 0, token: 0 }
    }

    fn skip_from(&mut self, offset: usize) {
        self.owed += lines(&self.kept[offset..]);
        self.kept.truncate(offset);
        self.skipping = true;
    }

    fn repay_at(&mut self, offset: usize) -> Result<()> {
        if self.kept.len() + self.owed > limits::SIZE {
            return Err(limits::too_large());
        }
        self.kept.splice(offset..offset, std::iter::repeat_n(b'\n', std::mem::take(&mut self.owed)));
        Ok(())
    }

    fn line(&self) -> usize {
        lines(&self.kept) + self.owed + 1
    }
}

fn lines(bytes: &[u8]) -> usize {
    bytes.iter().filter(|byte| **byte == b'\n').count()
}

impl<R: BufRead> BufRead for Recorder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.kept.len().max(self.token) > limits::SIZE {
            return Err(io::Error::other(limits::too_large()));
        }
        self.source.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        if amount > 0
            && let Some(bytes) = self.source.fill_buf().ok().and_then(|buffer| buffer.get(..amount))
        {
            if self.skipping { self.owed += lines(bytes) } else { self.kept.extend_from_slice(bytes) }
        }
        self.token += amount;
        self.source.consume(amount);
    }
}

impl<R: BufRead> Read for Recorder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(out)?;
        self.consume(amount);
        Ok(amount)
    }
}

/// Also refuses, before any tree is built, what would make one dangerous: deep nesting and entities.
pub(super) fn strip_xml(source: impl BufRead, is_odm: impl Fn(&str) -> bool) -> Result<(Vec<u8>, Omitted)> {
    let mut reader = quick_xml::Reader::from_reader(Recorder::new(source));
    let (mut omitted, mut buffer) = (Omitted::default(), Vec::new());
    let (mut depth, mut skipped_at, mut holds_data) = (0, None, true);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let recorder = reader.get_mut();
        recorder.token = 0;
        let event = event.map_err(|error| malformed_xml(error, recorder.line()))?;
        if let Event::Start(tag) | Event::Empty(tag) = &event {
            let local = tag.local_name();
            let name: &str = local.as_ref();
            holds_data &= depth > 0 || is_odm(name);
            if skipped_at.is_none() {
                let start = memchr::memrchr(b'<', &recorder.kept).unwrap_or(0);
                // A query, under a location, is about a subject's value.
                let is_data =
                    DATA.contains(&name) || (depth == 1 && DATA_UNDER_ROOT.contains(&name)) || tag.name().0 == "Query";
                if holds_data && is_data {
                    recorder.skip_from(start);
                    (skipped_at, omitted.sections) = (Some(depth), omitted.sections + 1);
                } else if recorder.owed > 0 {
                    recorder.repay_at(start)?;
                }
            }
            if skipped_at.is_some() {
                omitted.subjects += usize::from(name == "SubjectData");
                omitted.values += usize::from(name.starts_with("ItemData"));
            }
        }
        match event {
            Event::Start(_) if depth >= limits::DEPTH => return Err(limits::too_deep(recorder.line())),
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::DocType(text) if text.contains("<!ENTITY") && !only_names_iris(&text) => {
                let error = Error::input("declares XML entities, which are neither expanded nor fetched")
                    .at_line(recorder.line());
                return Err(error.with_hint("write the text in place of each entity"));
            }
            Event::Eof if depth > 0 => {
                return Err(Error::syntax("malformed XML: the file ends inside an element").at_line(recorder.line()));
            }
            Event::Eof => break,
            _ => {}
        }
        if skipped_at == Some(depth) {
            (skipped_at, recorder.skipping) = (None, false);
        }
    }
    Ok((reader.into_inner().kept, omitted))
}

/// RDF/XML often has entities for its namespaces. Short ones that hold no other entity are harmless.
fn only_names_iris(doctype: &str) -> bool {
    let is_iri = |entity: &str| {
        entity.len() < 200
            && entity
                .split_whitespace()
                .nth(1)
                .is_some_and(|value| value.trim_start_matches(['"', '\'']).starts_with("http"))
    };
    doctype.trim_start().starts_with("rdf:RDF")
        && !doctype.contains(['&', '%'])
        && doctype.split("<!ENTITY").skip(1).all(is_iri)
}

fn malformed_xml(error: quick_xml::Error, line: usize) -> Error {
    match error {
        quick_xml::Error::Io(cause) => cause
            .get_ref()
            .and_then(|inner| inner.downcast_ref::<Error>())
            .cloned()
            .unwrap_or_else(|| io::Error::other(cause).into()),
        other => Error::syntax(format!("malformed XML: {other}")).at_line(line),
    }
}

/// Whether JSON could have a key that holds data. Most files have none, and need not be gone through.
pub(super) fn is_hinted_at(json: &[u8]) -> bool {
    let ends_a_name = |offset: usize| {
        ["linical", "ubject", "eference"].iter().any(|start| json[..offset].ends_with(start.as_bytes()))
    };
    memchr::memmem::find_iter(json, b"Data\"").any(ends_a_name) || memchr::memmem::find(json, b"ssociation\"").is_some()
}

/// Follows only strings and brackets: the parser that comes next judges the rest.
pub(super) fn strip_json(source: impl BufRead) -> Result<(Vec<u8>, Omitted)> {
    let mut recorder = Recorder::new(source);
    let mut omitted = Omitted::default();
    let (mut depth, mut skipped_at, mut string) = (0_usize, None, Vec::new());
    while let Some(mark) = next_mark(&mut recorder)? {
        let key_is = |names: &[&str]| names.iter().any(|name| is_key(&string, name));
        match mark {
            b'"' => {
                if recorder.owed > 0 && skipped_at.is_none() {
                    recorder.repay_at(recorder.kept.len() - 1)?;
                }
                read_string(&mut recorder, &mut string)?;
                let is = |name: &str| skipped_at.is_some() && is_key(&string, name);
                omitted.subjects += usize::from(is("SubjectKey"));
                omitted.values += usize::from(is("ItemOID"));
                continue;
            }
            b'{' | b'[' => {
                let is_data = key_is(&DATA[..2]) || (depth <= 2 && key_is(&DATA_UNDER_ROOT));
                if skipped_at.is_none() && is_data {
                    recorder.skip_from(recorder.kept.len() - 1);
                    recorder.kept.extend_from_slice(b"null");
                    (skipped_at, omitted.sections) = (Some(depth), omitted.sections + 1);
                }
                depth += 1;
            }
            b'}' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        string.clear();
        if skipped_at == Some(depth) {
            (skipped_at, recorder.skipping) = (None, false);
        }
    }
    if skipped_at.is_some() {
        return Err(Error::syntax("malformed JSON: the file ends inside subject data").at_line(recorder.line()));
    }
    Ok((recorder.kept, omitted))
}

/// Whether a key is this name, as it is or in camel case.
pub(super) fn is_key(key: &[u8], name: &str) -> bool {
    key.eq_ignore_ascii_case(name.as_bytes()) && key.get(1..) == name.as_bytes().get(1..)
}

/// Reads through the next quote, bracket or comma.
fn next_mark(recorder: &mut Recorder<impl BufRead>) -> io::Result<Option<u8>> {
    loop {
        recorder.token = 0;
        let buffer = recorder.fill_buf()?;
        let found = buffer.iter().position(|byte| matches!(byte, b'"' | b'{' | b'}' | b'[' | b']' | b','));
        let (mark, amount) = (found.map(|offset| buffer[offset]), found.map_or(buffer.len(), |offset| offset + 1));
        recorder.consume(amount);
        if mark.is_some() || amount == 0 {
            return Ok(mark);
        }
    }
}

/// Reads through the closing quote, and keeps enough of the string's start to know a key by.
fn read_string(recorder: &mut Recorder<impl BufRead>, start: &mut Vec<u8>) -> io::Result<()> {
    const KEY_LENGTH: usize = 16;
    start.clear();
    loop {
        recorder.token = 0;
        let buffer = recorder.fill_buf()?;
        let found = memchr::memchr2(b'"', b'\\', buffer);
        let (mark, length) = (found.map(|offset| buffer[offset]), found.unwrap_or(buffer.len()));
        start.extend(buffer[..length].iter().take(KEY_LENGTH.saturating_sub(start.len())));
        recorder.consume(length + usize::from(mark.is_some()));
        match mark {
            Some(b'\\') => _ = recorder.read(&mut [0])?,
            None if length > 0 => {}
            _ => return Ok(()),
        }
    }
}
