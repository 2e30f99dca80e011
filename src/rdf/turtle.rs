//! Turtle, and N-Triples and N-Quads as its plain forms. Oxigraph's writers format a character at a
//! time, which took most of a conversion, and do not nest. Sophia's takes minutes over a code list.

use indexmap::IndexMap;
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{GraphNameRef, LiteralRef, NamedNodeRef, TermRef, Triple};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Format, TermId};
use crate::rdf::named_ref;

/// In a list of objects, a line that is shorter than this gets one more.
const SHORT_LINE: usize = 60;

/// A list whose items are longer than this together has a line for each item.
const LONG_LIST: usize = 100;

#[derive(Default)]
pub(crate) struct TurtleWriter {
    /// For Turtle: each prefix with its namespace.
    prefixes: Option<Vec<(String, String)>>,
    base: Option<String>,
}

impl TurtleWriter {
    /// The writer, if the format is Turtle, N-Triples or N-Quads. The prefixes are declared in
    /// `out`, which already has any base.
    pub(crate) fn of(
        format: Format,
        prefixes: &[(&str, &str)],
        base: Option<String>,
        out: &mut Vec<u8>,
    ) -> Option<Self> {
        match format {
            Format::Turtle => Some(Self::with_prefixes(prefixes, base, out)),
            Format::NTriples | Format::NQuads => Some(Self::default()),
            _ => None,
        }
    }

    fn with_prefixes(prefixes: &[(&str, &str)], base: Option<String>, out: &mut Vec<u8>) -> Self {
        let mut declared = Vec::new();
        for &(prefix, namespace) in prefixes {
            out.extend(format!("@prefix {prefix}: <{namespace}> .\n").bytes());
            declared.push((prefix.to_owned(), namespace.to_owned()));
        }
        Self {
            prefixes: Some(declared),
            base,
        }
    }

    /// `term` gives the term for each id, and `terms` is how many there are. Each term is formatted
    /// once, and later uses copy those bytes from earlier in the output.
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
        let (mut open, mut line_start) = (None, 0);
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
                    let is_type = term(predicate) == rdf::TYPE.into();
                    if last.is_some_and(|(last, _)| last == subject) {
                        out.extend_from_slice(b" ;\n\t");
                    } else {
                        if last.is_some() {
                            out.extend_from_slice(b" .\n");
                        }
                        // An empty line sets each typed node off.
                        if is_type {
                            out.push(b'\n');
                        }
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
        if open.is_some() {
            out.extend_from_slice(b" .\n");
        }
    }

    /// What follows the last triple.
    pub(crate) fn end(&self) -> &'static [u8] {
        if self.prefixes.is_some() { b"\n" } else { b"" }
    }

    fn term(&self, out: &mut Vec<u8>, term: TermRef<'_>) {
        let parts = match term {
            TermRef::NamedNode(node) => self.iri(node),
            TermRef::BlankNode(node) => ["_:", node.as_str(), ""],
            TermRef::Literal(literal) => return self.literal(out, literal),
        };
        parts
            .iter()
            .for_each(|part| out.extend_from_slice(part.as_bytes()));
    }

    /// An IRI is relative to the base, else a prefixed name if that needs no escape, else whole.
    fn iri<'a>(&'a self, node: NamedNodeRef<'a>) -> [&'a str; 3] {
        let is_plain = |name: &str| {
            name.bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.'))
                && !name.starts_with(['.', '-'])
                && !name.ends_with('.')
        };
        let iri = relative(node, self.base.as_deref()).as_str();
        for (prefix, namespace) in self.prefixes.iter().flatten() {
            if let Some(name) = local_name(iri, namespace)
                && is_plain(name)
            {
                return [prefix, ":", name];
            }
        }
        ["<", iri, ">"]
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
        .map_or(node, named_ref)
}

/// The rest of an IRI after a namespace. Namespaces share their start but mostly differ in the last
/// byte, so that is the quickest to test first.
pub(super) fn local_name<'a>(iri: &'a str, namespace: &str) -> Option<&'a str> {
    if iri.as_bytes().get(namespace.len().wrapping_sub(1)) != namespace.as_bytes().last() {
        return None;
    }
    iri.strip_prefix(namespace)
}

/// A whole document in which each blank node stands inside its one parent.
pub(super) fn nested(triples: &[Triple], prefixes: &[(&str, &str)]) -> String {
    let mut head = Vec::new();
    let mut nesting = Nesting {
        writer: TurtleWriter::with_prefixes(prefixes, None, &mut head),
        described: IndexMap::default(),
    };
    for triple in triples {
        nesting
            .described
            .entry(triple.subject.as_ref().into())
            .or_default()
            .push(triple);
    }
    let objects = FxHashSet::from_iter(triples.iter().map(|triple| triple.object.as_ref()));
    let mut text = String::from_utf8_lossy(&head).into_owned();
    for &subject in nesting.described.keys() {
        let name = match subject {
            TermRef::BlankNode(_) if objects.contains(&subject) => continue,
            TermRef::BlankNode(_) => "[]".to_owned(),
            _ => nesting.term(subject),
        };
        text += &format!("\n{name} {} .\n", nesting.properties(subject).join(";\n  "));
    }
    text
}

struct Nesting<'a> {
    writer: TurtleWriter,
    described: IndexMap<TermRef<'a>, Vec<&'a Triple>, FxBuildHasher>,
}

impl<'a> Nesting<'a> {
    fn properties(&self, subject: TermRef<'a>) -> Vec<String> {
        let property = |triple: &&'a Triple| match triple.predicate.as_ref() {
            rdf::TYPE => format!("a {}", self.term(triple.object.as_ref())),
            other => format!(
                "{} {}",
                self.term(other.into()),
                self.term(triple.object.as_ref())
            ),
        };
        self.described
            .get(&subject)
            .into_iter()
            .flatten()
            .map(property)
            .collect()
    }

    /// The item and the rest of a list's cell.
    fn cell(&self, node: TermRef<'a>) -> Option<(TermRef<'a>, TermRef<'a>)> {
        match self.described.get(&node)?[..] {
            [first, rest] if first.predicate == rdf::FIRST => {
                Some((first.object.as_ref(), rest.object.as_ref()))
            }
            _ => None,
        }
    }

    fn term(&self, term: TermRef<'a>) -> String {
        match term {
            TermRef::NamedNode(rdf::NIL) => "()".to_owned(),
            TermRef::NamedNode(node) => self.writer.iri(node).concat(),
            TermRef::BlankNode(_) if self.cell(term).is_some() => {
                let cells = std::iter::successors(self.cell(term), |(_, rest)| self.cell(*rest));
                let items: Vec<_> = cells.map(|(item, _)| self.term(item)).collect();
                if items.concat().len() > LONG_LIST {
                    format!("(\n    {} )", items.join("\n    "))
                } else {
                    format!("({})", items.join(" "))
                }
            }
            TermRef::BlankNode(_) => format!("[ {} ]", self.properties(term).join("; ")),
            TermRef::Literal(literal)
                if [xsd::INTEGER, xsd::BOOLEAN].contains(&literal.datatype()) =>
            {
                literal.value().to_owned()
            }
            TermRef::Literal(literal) => literal.to_string(),
        }
    }
}
