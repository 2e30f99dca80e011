//! Leaves parts of XML and JSON out while a file is read, so that they need no memory.
//!
//! Line breaks take the place of what is left out, so that every line keeps its number.

use std::io::{self, BufRead, Read};
use std::sync::Arc;

use quick_xml::events::{BytesStart, Event};

use super::line_breaks;
use crate::base::{Error, Result, limits};

/// Chooses what to leave out. The unit type leaves out nothing.
pub(crate) trait Filter {
    /// Whether to leave out this element with all that is in it. The root has the depth 0.
    fn skips_element(&mut self, _tag: &BytesStart<'_>, _depth: usize) -> bool {
        false
    }

    /// Whether this JSON is worth going through at all.
    fn may_skip_in(&self, _json: &[u8]) -> bool {
        false
    }

    /// Whether to leave out the object or list under this key, of which only the start is given.
    fn skips_key(&mut self, _key: &[u8], _depth: usize) -> bool {
        false
    }

    /// Is told the name of each element that is left out.
    fn skipped_element(&mut self, _name: &str) {}

    /// Is told the start of each JSON string that is left out.
    fn skipped_string(&mut self, _start: &[u8]) {}
}

impl Filter for () {}

/// A reader that keeps a copy of the bytes that pass through, except while it is skipping.
struct Recorder<R> {
    source: R,
    kept: Vec<u8>,
    skipping: bool,
    /// Line breaks that were skipped. They are written before the next bytes that are kept, if any
    /// follow.
    owed: usize,
    /// Bytes since the last token ended, which bounds what a parser buffers.
    token: usize,
}

impl<R: BufRead> Recorder<R> {
    fn new(source: R) -> Self {
        Self {
            source,
            kept: Vec::new(),
            skipping: false,
            owed: 0,
            token: 0,
        }
    }

    fn skip_from(&mut self, offset: usize) {
        self.owed += line_breaks(&self.kept[offset..]);
        self.kept.truncate(offset);
        self.skipping = true;
    }

    fn repay_at(&mut self, offset: usize) -> Result<()> {
        if self.kept.len() + self.owed > limits::SIZE {
            return Err(limits::too_large());
        }
        self.kept.splice(
            offset..offset,
            std::iter::repeat_n(b'\n', std::mem::take(&mut self.owed)),
        );
        Ok(())
    }

    fn line(&self) -> usize {
        line_breaks(&self.kept) + self.owed + 1
    }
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
            && let Ok(buffer) = self.source.fill_buf()
            && let Some(bytes) = buffer.get(..amount)
        {
            if self.skipping {
                self.owed += line_breaks(bytes)
            } else {
                self.kept.extend_from_slice(bytes)
            }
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

/// Also refuses, before any tree is built, what would make one dangerous: deep nesting and
/// entities.
pub(super) fn filter_xml(source: impl BufRead, filter: &mut impl Filter) -> Result<Vec<u8>> {
    let mut reader = quick_xml::Reader::from_reader(Recorder::new(source));
    let (mut buffer, mut depth, mut skipped_at) = (Vec::new(), 0, None);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        let recorder = reader.get_mut();
        recorder.token = 0;
        let event = event.map_err(|error| malformed_xml(error, recorder.line()))?;
        if let Event::Start(tag) | Event::Empty(tag) = &event {
            if skipped_at.is_none() {
                let start = memchr::memrchr(b'<', &recorder.kept).unwrap_or(0);
                if filter.skips_element(tag, depth) {
                    recorder.skip_from(start);
                    skipped_at = Some(depth);
                } else if recorder.owed > 0 {
                    recorder.repay_at(start)?;
                }
            }
            if skipped_at.is_some() {
                filter.skipped_element(tag.local_name().as_ref());
            }
        }
        match event {
            Event::Start(_) if depth >= limits::DEPTH => {
                return Err(limits::too_deep(recorder.line()));
            }
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::DocType(text) if text.contains("<!ENTITY") && !only_names_iris(&text) => {
                let error =
                    Error::input("declares XML entities, which are neither expanded nor fetched")
                        .at_line(recorder.line());
                return Err(error.with_hint("write the text in place of each entity"));
            }
            Event::Eof if depth > 0 => {
                return Err(
                    Error::syntax("malformed XML: the file ends inside an element")
                        .at_line(recorder.line()),
                );
            }
            Event::Eof => break,
            _ => {}
        }
        if skipped_at == Some(depth) {
            (skipped_at, recorder.skipping) = (None, false);
        }
    }
    Ok(reader.into_inner().kept)
}

/// RDF/XML often has entities for its namespaces. Short entities that hold no other entity are
/// harmless.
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
        quick_xml::Error::Io(cause) => Arc::try_unwrap(cause)
            .unwrap_or_else(io::Error::other)
            .into(),
        other => Error::syntax(format!("malformed XML: {other}"))
            .at_line(line)
            .caused_by(other),
    }
}

/// Follows only strings and brackets: the parser that comes next judges the rest.
pub(super) fn filter_json(source: impl BufRead, filter: &mut impl Filter) -> Result<Vec<u8>> {
    let mut recorder = Recorder::new(source);
    let (mut depth, mut skipped_at, mut string) = (0_usize, None, Vec::new());
    while let Some(mark) = next_mark(&mut recorder)? {
        match mark {
            b'"' => {
                if recorder.owed > 0 && skipped_at.is_none() {
                    recorder.repay_at(recorder.kept.len() - 1)?;
                }
                read_string(&mut recorder, &mut string)?;
                if skipped_at.is_some() {
                    filter.skipped_string(&string);
                }
                continue;
            }
            b'{' | b'[' => {
                if skipped_at.is_none() && filter.skips_key(&string, depth) {
                    recorder.skip_from(recorder.kept.len() - 1);
                    recorder.kept.extend_from_slice(b"null");
                    skipped_at = Some(depth);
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
        return Err(
            Error::syntax("malformed JSON: the file ends inside subject data")
                .at_line(recorder.line()),
        );
    }
    Ok(recorder.kept)
}

/// Reads through the next quote, bracket or comma.
fn next_mark(recorder: &mut Recorder<impl BufRead>) -> io::Result<Option<u8>> {
    loop {
        recorder.token = 0;
        let buffer = recorder.fill_buf()?;
        let found = buffer
            .iter()
            .position(|byte| matches!(byte, b'"' | b'{' | b'}' | b'[' | b']' | b','));
        if let Some(offset) = found {
            let mark = buffer[offset];
            recorder.consume(offset + 1);
            return Ok(Some(mark));
        }
        match buffer.len() {
            0 => return Ok(None),
            length => recorder.consume(length),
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
        let (mark, length) = (
            found.map(|offset| buffer[offset]),
            found.unwrap_or(buffer.len()),
        );
        start.extend(
            buffer[..length]
                .iter()
                .take(KEY_LENGTH.saturating_sub(start.len())),
        );
        recorder.consume(length + usize::from(mark.is_some()));
        match mark {
            Some(b'\\') => _ = recorder.read(&mut [0])?,
            None if length > 0 => {}
            _ => return Ok(()),
        }
    }
}
