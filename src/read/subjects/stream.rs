//! Skips subject data in XML and JSON while the file is read.

use std::io::{self, BufRead, Read};

use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use super::Omitted;
use super::names::{Role, normalized, role};
use crate::read::limits;
use crate::{Error, Result};

/// The keys that JSON is searched for. The check of the parsed document finds the rest.
const DATA_KEYS: [&str; 2] = ["ClinicalData", "SubjectData"];
const DATA_KEYS_UNDER_ROOT: [&str; 2] = ["ReferenceData", "Association"];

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
pub(crate) fn strip_xml(source: impl BufRead) -> Result<(Vec<u8>, Omitted)> {
    let mut reader = quick_xml::Reader::from_reader(Recorder::new(source));
    let (mut omitted, mut buffer) = (Omitted::default(), Vec::new());
    let (mut depth, mut skipped_at, mut is_rdf) = (0, None, false);
    let mut roles = FxHashMap::default();
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let recorder = reader.get_mut();
        recorder.token = 0;
        let event = event.map_err(|error| malformed_xml(error, recorder.line()))?;
        if let Event::Start(tag) | Event::Empty(tag) = &event {
            let local = tag.local_name();
            let name: &str = local.as_ref();
            is_rdf |= depth == 0 && name == "RDF";
            if skipped_at.is_none() {
                let start = memchr::memrchr(b'<', &recorder.kept).unwrap_or(0);
                let role =
                    roles.get(name).copied().unwrap_or_else(|| *roles.entry(name.to_owned()).or_insert(role(name)));
                if !is_rdf && is_data(tag, role, depth) {
                    recorder.skip_from(start);
                    (skipped_at, omitted.sections) = (Some(depth), omitted.sections + 1);
                } else if recorder.owed > 0 {
                    recorder.repay_at(start)?;
                }
            }
            if skipped_at.is_some() {
                omitted.subjects += usize::from(name.eq_ignore_ascii_case("SubjectData"));
                omitted.values += usize::from(
                    name.get(.."ItemData".len()).is_some_and(|start| start.eq_ignore_ascii_case("ItemData")),
                );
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
            Event::Comment(text) if skipped_at.is_none() && has_data_tag(&text) => {
                recorder.skip_from(recorder.kept.len().saturating_sub(text.len() + "<!---->".len()));
                (skipped_at, omitted.sections) = (Some(depth), omitted.sections + 1);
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

fn is_data(tag: &BytesStart<'_>, role: Option<Role>, depth: usize) -> bool {
    match role {
        Some(Role::Data | Role::ReferenceData) => true,
        Some(Role::Association) => depth == 1,
        // A vendor's element of this name may be something else.
        Some(Role::Query) => {
            tag.name().prefix().is_none() || tag.attributes().flatten().any(|one| normalized(one.key.0) == "state")
        }
        Some(Role::SubjectKey) | None => false,
    }
}

/// Whether a comment is subject data that someone commented out.
fn has_data_tag(comment: &str) -> bool {
    let mut tags = comment.split('<').skip(1).filter_map(|rest| rest.split_once('>'));
    tags.any(|(tag, _)| tag.split_once(char::is_whitespace).is_some_and(|(name, _)| role(name) == Some(Role::Data)))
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
pub(crate) fn is_hinted_at(json: &[u8]) -> bool {
    let ends_a_name = |offset: usize| {
        ["linical", "ubject", "eference"].iter().any(|start| json[..offset].ends_with(start.as_bytes()))
    };
    memchr::memmem::find_iter(json, b"Data\"").any(ends_a_name) || memchr::memmem::find(json, b"ssociation\"").is_some()
}

/// Follows only strings and brackets: the parser that comes next judges the rest.
pub(crate) fn strip_json(source: impl BufRead) -> Result<(Vec<u8>, Omitted)> {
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
                let is_data = key_is(&DATA_KEYS) || (depth <= 2 && key_is(&DATA_KEYS_UNDER_ROOT));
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

fn is_key(key: &[u8], name: &str) -> bool {
    key.eq_ignore_ascii_case(name.as_bytes())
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
