//! Turtle, N-Triples and N-Quads. Oxigraph's writers format a character at a time, which took most
//! of a conversion.
//!
//! Each term is formatted once. Later uses copy those bytes from earlier in the output.

use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{GraphNameRef, LiteralRef, NamedNodeRef, TermRef};

use crate::rdf::format::Format;
use crate::rdf::graph::TermId;

/// In a list of objects, a line that is shorter than this gets one more.
const SHORT_LINE: usize = 60;

#[derive(Default)]
pub(crate) struct LineWriter {
    /// For Turtle: the prefixes, longest namespace first.
    prefixes: Option<Vec<(String, String)>>,
    base: Option<String>,
}

impl LineWriter {
    /// The writer, if the format is Turtle, N-Triples or N-Quads. The prefixes are declared in
    /// `out`, which already has any base.
    pub(crate) fn of(
        format: Format,
        prefixes: &[(&str, &str)],
        base: Option<String>,
        out: &mut Vec<u8>,
    ) -> Option<Self> {
        if format != Format::Turtle {
            return matches!(format, Format::NTriples | Format::NQuads).then(Self::default);
        }
        out.extend(
            prefixes
                .iter()
                .flat_map(|(prefix, iri)| format!("@prefix {prefix}: <{iri}> .\n").into_bytes()),
        );
        let mut prefixes: Vec<(String, String)> = prefixes
            .iter()
            .map(|(prefix, iri)| ((*prefix).into(), (*iri).into()))
            .collect();
        prefixes.sort_by_key(|(_, iri)| std::cmp::Reverse(iri.len()));
        Some(Self {
            prefixes: Some(prefixes),
            base,
        })
    }

    /// `term` gives the term for each id, and `terms` is how many there are.
    pub(crate) fn write<'a>(
        &self,
        graph: GraphNameRef<'_>,
        triples: impl Iterator<Item = [TermId; 3]>,
        (terms, term): (usize, impl Fn(TermId) -> TermRef<'a>),
        out: &mut Vec<u8>,
    ) {
        let mut spelled = vec![(0, 0); terms];
        let mut put = |out: &mut Vec<u8>, id: TermId| match spelled[id.index()] {
            (_, 0) => {
                let start = out.len();
                self.term(out, term(id));
                // Past 4 GiB, a term is spelled each time.
                spelled[id.index()] =
                    u32::try_from(out.len()).map_or((0, 0), |end| (start as u32, end));
            }
            (start, end) => out.extend_from_within(start as usize..end as usize),
        };
        if self.prefixes.is_none() {
            let end = if graph.is_default_graph() {
                " .\n".to_owned()
            } else {
                format!(" {graph} .\n")
            };
            triples.for_each(|[subject, predicate, object]| {
                for id in [subject, predicate] {
                    put(out, id);
                    out.push(b' ');
                }
                put(out, object);
                out.extend_from_slice(end.as_bytes());
            });
            return;
        }
        let (mut open, mut type_property, mut line_start) = (None, None, 0);
        triples.for_each(|[subject, predicate, object]| {
            match open.replace((subject, predicate)) {
                Some(last)
                    if last == (subject, predicate) && out.len() - line_start < SHORT_LINE =>
                {
                    out.extend_from_slice(b" , ")
                }
                Some(last) if last == (subject, predicate) => {
                    out.extend_from_slice(b" ,\n\t\t");
                    line_start = out.len();
                }
                last => {
                    line_start = out.len();
                    let is_type = type_property
                        .map_or_else(|| term(predicate) == rdf::TYPE.into(), |id| id == predicate);
                    type_property = type_property.or(is_type.then_some(predicate));
                    if last.is_some_and(|(last, _)| last == subject) {
                        out.extend_from_slice(b" ;\n\t");
                    } else {
                        out.extend_from_slice(if last.is_some() { b" .\n" } else { b"" });
                        // An empty line sets each typed node off.
                        out.extend(is_type.then_some(b'\n'));
                        put(out, subject);
                        out.push(b' ');
                    }
                    if is_type {
                        out.push(b'a')
                    } else {
                        put(out, predicate)
                    }
                    out.push(b' ');
                }
            }
            put(out, object);
        });
        out.extend_from_slice(if open.is_some() { b" .\n" } else { b"" });
    }

    /// What follows the last triple.
    pub(crate) fn end(&self) -> &'static [u8] {
        if self.prefixes.is_some() { b"\n" } else { b"" }
    }

    fn term(&self, out: &mut Vec<u8>, term: TermRef<'_>) {
        let parts = match term {
            TermRef::NamedNode(node) => {
                let iri = relative(node, self.base.as_deref()).as_str();
                let is_whole = iri.len() == node.as_str().len();
                let prefixes = self
                    .prefixes
                    .as_deref()
                    .filter(|_| is_whole)
                    .unwrap_or_default();
                shortened(iri, prefixes).unwrap_or(["<", iri, ">"])
            }
            TermRef::BlankNode(node) => ["_:", node.as_str(), ""],
            TermRef::Literal(literal) => return self.literal(out, literal),
        };
        parts
            .iter()
            .for_each(|part| out.extend_from_slice(part.as_bytes()));
    }

    fn literal(&self, out: &mut Vec<u8>, literal: LiteralRef<'_>) {
        let (text, datatype) = (literal.value().as_bytes(), literal.datatype());
        let is_number =
            || datatype == xsd::INTEGER && !text.is_empty() && text.iter().all(u8::is_ascii_digit);
        if self.prefixes.is_some()
            && (is_number() || datatype == xsd::BOOLEAN && matches!(text, b"true" | b"false"))
        {
            return out.extend_from_slice(text);
        }
        quoted(out, text);
        if let Some(language) = literal.language() {
            out.push(b'@');
            out.extend_from_slice(language.as_bytes());
        } else if datatype != xsd::STRING {
            out.extend_from_slice(b"^^");
            self.term(out, datatype.into());
        }
    }
}

fn quoted(out: &mut Vec<u8>, mut text: &[u8]) {
    const BLOCK: usize = 16;
    let needs_escape =
        |byte: &u8| (*byte < 0x20) | (*byte == b'"') | (*byte == b'\\') | (*byte == 0x7f);
    // With no early exit, the compiler tests a whole block at once.
    let is_plain = |block: &&[u8; BLOCK]| {
        !block
            .iter()
            .fold(false, |found, byte| found | needs_escape(byte))
    };
    out.push(b'"');
    loop {
        let skipped = BLOCK * text.as_chunks().0.iter().take_while(is_plain).count();
        let Some(offset) = text[skipped..]
            .iter()
            .position(needs_escape)
            .map(|offset| skipped + offset)
        else {
            break;
        };
        out.extend_from_slice(&text[..offset]);
        match b"\"\\\n\r\t\x08\x0c"
            .iter()
            .position(|special| *special == text[offset])
        {
            Some(index) => out.extend_from_slice(&[b'\\', b"\"\\nrtbf"[index]]),
            None => out.extend_from_slice(format!("\\u{:04X}", text[offset]).as_bytes()),
        }
        text = &text[offset + 1..];
    }
    out.extend_from_slice(text);
    out.push(b'"');
}

/// The IRI without the base, if every parser resolves the shortened form back to the whole IRI.
pub(crate) fn relative<'a>(node: NamedNodeRef<'a>, base: Option<&str>) -> NamedNodeRef<'a> {
    let is_safe = |rest: &&str| {
        rest.starts_with(char::is_alphabetic)
            && memchr::memchr2_iter(b':', b'.', rest.as_bytes())
                .all(|at| rest[at..].starts_with('.') && !rest[..at].ends_with('/'))
    };
    base.and_then(|base| node.as_str().strip_prefix(base))
        .filter(is_safe)
        .map_or(node, NamedNodeRef::new_unchecked)
}

/// A quick test before `starts_with`: namespaces share their start, but mostly differ in the last
/// byte.
pub(crate) fn may_start(iri: &str, namespace: &str) -> bool {
    iri.as_bytes().get(namespace.len().wrapping_sub(1)) == namespace.as_bytes().last()
}

/// A prefixed name, where the rest of the IRI needs no escape.
pub(crate) fn shortened<'a>(
    iri: &'a str,
    prefixes: &'a [(impl AsRef<str>, impl AsRef<str>)],
) -> Option<[&'a str; 3]> {
    let is_plain = |name: &&str| {
        name.bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.'))
            && !name.starts_with(['.', '-'])
            && !name.ends_with('.')
    };
    let mut fitting = prefixes
        .iter()
        .filter(|(_, start)| may_start(iri, start.as_ref()));
    fitting.find_map(|(prefix, start)| {
        Some([
            prefix.as_ref(),
            ":",
            iri.strip_prefix(start.as_ref()).filter(is_plain)?,
        ])
    })
}
