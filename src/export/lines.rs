//! Turtle, N-Triples and N-Quads. Oxigraph's writers format a character at a time, which took most of a conversion.

use std::io::{self, Write};

use oxigraph::model::vocab::{rdf, xsd};
use oxigraph::model::{GraphNameRef, LiteralRef, TermRef, TripleRef};

const CHUNK: usize = 1 << 16;

pub(super) struct Lines<W> {
    out: W,
    buffer: Vec<u8>,
    /// For Turtle: the prefixes, longest namespace first.
    prefixes: Option<Vec<(String, String)>>,
    /// For Turtle: the subject and the property that are open, as they were written.
    open: [Vec<u8>; 2],
    scratch: Vec<u8>,
}

impl<W: Write> Lines<W> {
    /// With prefixes it writes Turtle.
    pub(super) fn new(prefixes: Option<&[(&str, &str)]>, out: W) -> Self {
        let declared = prefixes.into_iter().flatten().map(|(prefix, iri)| format!("@prefix {prefix}: <{iri}> .\n"));
        let buffer = declared.collect::<String>().into_bytes();
        let mut prefixes: Option<Vec<(String, String)>> =
            prefixes.map(|all| all.iter().map(|(prefix, iri)| ((*prefix).into(), (*iri).into())).collect());
        prefixes.iter_mut().for_each(|all| all.sort_by_key(|(_, iri)| std::cmp::Reverse(iri.len())));
        Self { out, buffer, prefixes, open: Default::default(), scratch: Vec::new() }
    }

    pub(super) fn write(&mut self, triple: TripleRef<'_>, graph: GraphNameRef<'_>) -> io::Result<()> {
        let Self { buffer, prefixes, open, scratch, .. } = self;
        if let Some(prefixes) = prefixes {
            let is_first = open[0].is_empty();
            let mut differs = [TermRef::from(triple.subject), triple.predicate.into()]
                .into_iter()
                .zip(open.iter_mut())
                .map(|(new, old)| {
                    scratch.clear();
                    term(scratch, new, Some(prefixes));
                    std::mem::swap(scratch, old);
                    scratch != old
                });
            let [subject, property] = [(); 2].map(|()| differs.next() == Some(true));
            let is_type = triple.predicate == rdf::TYPE;
            let name: &[u8] = if is_type { b"a" } else { &open[1] };
            // An empty line sets each typed node off.
            let parts: &[&[u8]] = match (subject, property) {
                (true, _) => &[
                    if is_first { b"" } else { b" .\n" },
                    if is_type { b"\n" } else { b"" },
                    &open[0],
                    b" ",
                    name,
                    b" ",
                ],
                (false, true) => &[b" ;\n\t", name, b" "],
                (false, false) => &[b" , "],
            };
            parts.iter().for_each(|part| buffer.extend_from_slice(part));
            term(buffer, triple.object, Some(prefixes));
        } else {
            let graph = if let GraphNameRef::NamedNode(graph) = graph { Some(graph.into()) } else { None };
            for part in [triple.subject.into(), triple.predicate.into(), triple.object].into_iter().chain(graph) {
                term(buffer, part, None);
                buffer.push(b' ');
            }
            buffer.extend_from_slice(b".\n");
        }
        if self.buffer.len() >= CHUNK {
            self.out.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> io::Result<W> {
        self.buffer.extend_from_slice(if self.open[0].is_empty() { b"" } else { b" .\n\n" });
        self.out.write_all(&self.buffer).map(|()| self.out)
    }
}

fn term(out: &mut Vec<u8>, term: TermRef<'_>, prefixes: Option<&[(String, String)]>) {
    let parts = match term {
        TermRef::NamedNode(iri) => {
            shortened(iri.as_str(), prefixes.unwrap_or_default()).unwrap_or(["<", iri.as_str(), ">"])
        }
        TermRef::BlankNode(node) => ["_:", node.as_str(), ""],
        TermRef::Literal(value) => return literal(out, value, prefixes),
    };
    parts.iter().for_each(|part| out.extend_from_slice(part.as_bytes()));
}

/// The last byte of a namespace rules most IRIs out at once.
pub(super) fn may_start(iri: &str, namespace: &str) -> bool {
    iri.as_bytes().get(namespace.len().wrapping_sub(1)) == namespace.as_bytes().last()
}

/// A prefixed name, where the rest of the IRI needs no escape.
pub(super) fn shortened<'a>(iri: &'a str, prefixes: &'a [(impl AsRef<str>, impl AsRef<str>)]) -> Option<[&'a str; 3]> {
    let is_plain = |name: &&str| {
        name.bytes().all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.'))
            && !name.starts_with(['.', '-'])
            && !name.ends_with('.')
    };
    let mut fitting = prefixes.iter().filter(|(_, start)| may_start(iri, start.as_ref()));
    fitting.find_map(|(prefix, start)| Some([prefix.as_ref(), ":", iri.strip_prefix(start.as_ref()).filter(is_plain)?]))
}

fn literal(out: &mut Vec<u8>, literal: LiteralRef<'_>, prefixes: Option<&[(String, String)]>) {
    let (text, datatype) = (literal.value().as_bytes(), literal.datatype());
    let is_number = || datatype == xsd::INTEGER && !text.is_empty() && text.iter().all(u8::is_ascii_digit);
    if prefixes.is_some() && (is_number() || datatype == xsd::BOOLEAN && matches!(text, b"true" | b"false")) {
        return out.extend_from_slice(text);
    }
    out.push(b'"');
    let needs_escape = |byte: &u8| matches!(byte, 0..=0x1f | b'"' | b'\\' | 0x7f);
    for run in text.split_inclusive(needs_escape) {
        let Some((last, before)) = run.split_last().filter(|(last, _)| needs_escape(last)) else {
            out.extend_from_slice(run);
            continue;
        };
        out.extend_from_slice(before);
        match b"\"\\\n\r\t\x08\x0c".iter().position(|special| special == last) {
            Some(index) => out.extend_from_slice(&[b'\\', b"\"\\nrtbf"[index]]),
            None => out.extend_from_slice(format!("\\u{last:04X}").as_bytes()),
        }
    }
    out.push(b'"');
    if let Some(language) = literal.language() {
        out.push(b'@');
        out.extend_from_slice(language.as_bytes());
    } else if datatype != xsd::STRING {
        out.extend_from_slice(b"^^");
        term(out, datatype.into(), prefixes);
    }
}
