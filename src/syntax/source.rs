//! From bytes as saved to a text in UTF-8: gzip, byte-order marks and declared encodings.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE};
use sha2::{Digest, Sha256};

use super::skipping::{Filter, filter_json, filter_xml};
use super::xml::XmlFile;
use super::{Syntax, line_breaks, position};
use crate::base::{Error, Result, limits, quoted};

/// Enough bytes to tell the syntax by, and all of most files.
const HEAD: usize = 4 << 20;
const CHUNK: usize = 32 << 10;

/// A file's text, and what identifies the file.
#[derive(Debug, Clone)]
pub(crate) struct Source {
    /// The path as the user gave it.
    pub(crate) file: String,
    /// Of the file as it lay on disk.
    pub(crate) sha256: String,
    /// Unpacked, decoded, and without what a filter left out.
    pub(crate) text: String,

    xml: OnceLock<Arc<XmlFile>>,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let (file, reader) = opened(path)?;
        Self::read(&file, reader)
    }

    /// `file` is what messages call the source.
    pub(crate) fn read(file: &str, reader: impl Read) -> Result<Self> {
        Self::read_with(file, reader, |bytes| text_of(bytes, &mut ()))
    }

    /// `to_text` reads the file's bytes to their end, and gives the text that stands for them.
    pub(crate) fn read_with(
        file: &str,
        reader: impl Read,
        to_text: impl FnOnce(&mut dyn Read) -> Result<String>,
    ) -> Result<Self> {
        let mut hashing = Hashing(reader, Sha256::new());
        let text = to_text(&mut hashing).map_err(|error| error.in_file(file))?;
        Ok(Self::stored(
            file,
            &format!("{:x}", hashing.1.finalize()),
            text,
        ))
    }

    /// A text that was read from this file earlier.
    pub(crate) fn stored(file: &str, sha256: &str, text: String) -> Self {
        Self {
            file: file.to_owned(),
            sha256: sha256.to_owned(),
            text,

            xml: OnceLock::new(),
        }
    }

    /// The text as XML. The reader, the layout and the validator all get the tree of one parse.
    pub(crate) fn xml(&self) -> Result<&XmlFile> {
        if let Some(parsed) = self.xml.get() {
            return Ok(parsed);
        }
        let parsed = XmlFile::parse(&self.text)?;
        Ok(self.xml.get_or_init(|| parsed.into()))
    }

    pub(crate) fn set_text(&mut self, text: String) {
        (self.text, self.xml) = (text, OnceLock::new());
    }

    /// Whether the text is XML that is labelled Latin-1, but had bytes which are characters only in Windows-1252.
    pub(crate) fn has_windows_bytes_as_latin_1(&self) -> bool {
        let label = declared_encoding(&self.text)
            .unwrap_or_default()
            .to_lowercase();
        ["iso-8859-1", "latin1"].contains(&label.as_str()) && self.text.contains(|c| c > '\u{ff}')
    }

    /// The file's name without its folder, so that a graph does not depend on where the file lay.
    pub(crate) fn file_name(&self) -> &str {
        Path::new(&self.file)
            .file_name()
            .and_then(|name| name.to_str())
            .unwrap_or(&self.file)
    }
}

/// What messages call a file, and its reader. `-` is standard input.
pub(crate) fn opened(path: &Path) -> Result<(String, Box<dyn Read>)> {
    if path == Path::new("-") {
        return Ok(("stdin".to_owned(), Box::new(io::stdin().lock())));
    }
    let file = File::open(path).map_err(Error::io(path))?;
    Ok((path.display().to_string(), Box::new(file)))
}

/// A file's text, without what the filter leaves out.
pub(crate) fn text_of(bytes: &mut dyn Read, filter: &mut impl Filter) -> Result<String> {
    let (mut start, mut bytes) = peek(bytes)?;
    if start.starts_with(b"\x1f\x8b") {
        (start, bytes) = peek(Gzip(flate2::read::MultiGzDecoder::new(bytes)))?;
    }
    let mut stream = Utf8 {
        bytes: BufReader::with_capacity(CHUNK, bytes),
        decoder: encoding(&start)?.new_decoder(),
        buffer: vec![0; CHUNK],
        unread: 0..0,
        line: 1,
        state: State::Open,
    };
    let mut head = Vec::with_capacity(HEAD / 2);
    (&mut stream).take(HEAD as u64).read_to_end(&mut head)?;
    let (is_whole, encoding) = (stream.fill_buf()?.is_empty(), stream.decoder.encoding());
    let kept = match Syntax::of(&String::from_utf8_lossy(&head[..head.len().min(64 << 10)])) {
        Syntax::Xml => filter_xml(head.as_slice().chain(stream), filter)?,
        Syntax::Json if !is_whole || filter.may_skip_in(&head) => {
            filter_json(head.as_slice().chain(stream), filter)?
        }
        _ => {
            stream.take(limits::SIZE as u64).read_to_end(&mut head)?;
            head
        }
    };
    if kept.len() > limits::SIZE {
        return Err(limits::too_large());
    }
    let text = String::from_utf8(kept).map_err(|_| Error::syntax("is not text"))?;
    // Any bytes fit an encoding of single bytes, so a wrong label would garble the text unseen.
    if encoding.is_single_byte()
        && let Some(first) = text.find(|c: char| !c.is_ascii())
        && str::from_utf8(&encoding.encode(&text).0).is_ok()
    {
        let error = Error::syntax("is UTF-8, but declares another encoding")
            .with_hint("declare encoding=\"UTF-8\"");
        return Err(error.at_line(position(text.as_bytes(), first).0));
    }
    // Old Macs end lines with a carriage return alone.
    if !text.contains('\n') && text.contains('\r') {
        return Ok(text.replace('\r', "\n"));
    }
    Ok(text)
}

/// The first bytes of a stream, and the stream with them put back.
pub(crate) fn peek<'a>(mut reader: impl Read + 'a) -> io::Result<(Vec<u8>, Box<dyn Read + 'a>)> {
    let mut start = Vec::new();
    reader.by_ref().take(1024).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(reader))))
}

/// The encoding that a file declares, or UTF-8. The decoder lets a byte-order mark take its place.
fn encoding(start: &[u8]) -> Result<&'static Encoding> {
    match start {
        [0, b'<', 0, b'?', ..] => Ok(UTF_16BE),
        [b'<', 0, b'?', 0, ..] => Ok(UTF_16LE),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            Err(Error::input("is UTF-32, or not text").with_hint("save it as UTF-8"))
        }
        [0, ..] | [_, 0, ..] => {
            let error = Error::input("is UTF-16 without a byte-order mark, or not text");
            Err(error.at_line(1).with_hint("save it as UTF-8"))
        }
        [b'P', b'K', 3, 4, ..] => Err(Error::input(
            "is a zip archive or a spreadsheet, not a study file",
        )),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            let error = Error::input("is an Office file of an old format, or has a password");
            Err(error.with_hint("save a workbook as .xlsx, without a password"))
        }
        _ => {
            let start = String::from_utf8_lossy(start);
            let label = declared_encoding(&start).unwrap_or("UTF-8");
            // A label that could be read as ASCII does not stand in UTF-16, which `output_encoding` allows for.
            let declared = Encoding::for_label_no_replacement(label.as_bytes());
            declared.map(Encoding::output_encoding).ok_or_else(|| {
                Error::input(format!("declares the unknown encoding {}", quoted(label)))
                    .at_line(1)
                    .with_hint("save it as UTF-8")
            })
        }
    }
}

fn declared_encoding(xml: &str) -> Option<&str> {
    let declaration = xml.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    declaration
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)
}

/// Decodes a stream, and fails at the line of the first bytes that do not fit. The libraries' own
/// readers either replace such bytes or lose the lines just before them.
struct Utf8<R> {
    bytes: R,
    decoder: Decoder,
    buffer: Vec<u8>,
    unread: Range<usize>,
    line: usize,
    state: State,
}

#[derive(PartialEq)]
enum State {
    Open,
    Malformed,
    Ended,
}

impl<R: BufRead> BufRead for Utf8<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.unread.is_empty() && self.state != State::Ended {
            if self.state == State::Malformed {
                let name = self.decoder.encoding().name();
                let error = Error::syntax(format!("has bytes that are not {name}"))
                    .at_line(self.line)
                    .with_hint("save the file as UTF-8, or in XML declare its encoding");
                return Err(io::Error::other(error));
            }
            let input = self.bytes.fill_buf()?;
            let is_last = input.is_empty();
            let (outcome, read, written) =
                self.decoder
                    .decode_to_utf8_without_replacement(input, &mut self.buffer, is_last);
            self.bytes.consume(read);
            self.unread = 0..written;
            self.line += line_breaks(&self.buffer[..written]);
            self.state = match outcome {
                DecoderResult::Malformed(..) => State::Malformed,
                DecoderResult::InputEmpty if is_last => State::Ended,
                _ => State::Open,
            };
        }
        Ok(&self.buffer[self.unread.clone()])
    }

    fn consume(&mut self, amount: usize) {
        self.unread.start += amount;
    }
}

impl<R: BufRead> Read for Utf8<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let amount = self.fill_buf()?.read(out)?;
        self.consume(amount);
        Ok(amount)
    }
}

/// Says that it was unpacking that failed.
struct Gzip<R>(R);

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let damaged = |error| io::Error::other(Error::syntax(format!("is damaged gzip: {error}")));
        self.0.read(out).map_err(damaged)
    }
}

struct Hashing<R>(R, Sha256);

impl<R: Read> Read for Hashing<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(out)
            .inspect(|amount| self.1.update(&out[..*amount]))
    }
}
