//! A way to walk a study's graph by the names that its standard uses.
//!
//! A name stands for the attribute in any namespace, so one piece of code reads each version of
//! ODM-XML, and a key that stands in the wrong class.

use oxigraph::model::NamedNodeRef;

use crate::rdf::graph::{Graph, TermId, term_language};
use crate::rdf::vocabulary::{KEY, TG, tg};

/// Where a node's label comes from, the best first.
const LABELS: [&str; 6] = ["label", "name", "Name", "decode", "title", "codedValue"];

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) id: TermId,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

/// Whether a property is the source's attribute of this name, and no term of ours or of a mapping.
fn is_attribute(property: &str, name: &str) -> bool {
    property.strip_suffix(name).is_some_and(|namespace| {
        namespace.ends_with(['/', '#', ':'])
            && (namespace.starts_with(KEY) || namespace != TG)
            && (!namespace.starts_with("http://www.w3.org/") || name == "lang")
    })
}

impl<'a> Node<'a> {
    /// The document of a study that we converted.
    pub(crate) fn document(graph: &'a Graph) -> Option<Self> {
        graph.id(tg::MODEL)?;
        Self::each(graph).find(|node| node.ours(tg::MODEL).next().is_some())
    }

    pub(crate) fn each(graph: &'a Graph) -> impl Iterator<Item = Self> {
        graph.subjects().iter().map(move |&id| Self { graph, id })
    }

    /// Its IRI, or the text of a literal.
    pub(crate) fn as_str(self) -> &'a str {
        self.graph.text(self.id)
    }

    /// A reference that names nothing is a literal too.
    pub(crate) fn is_literal(self) -> bool {
        self.graph.term(self.id).is_literal()
    }

    pub(crate) fn is_a(self, class: &str) -> bool {
        self.graph
            .types(self.id)
            .any(|own| is_attribute(own, class))
    }

    /// The values of an attribute.
    pub(crate) fn all(self, name: &str) -> impl Iterator<Item = Self> + Clone {
        let graph = self.graph;
        let about = graph.about(self.id).iter();
        let own = about.filter(move |one| is_attribute(graph.text(one.predicate), name));
        own.map(move |one| Self {
            graph,
            id: one.object,
        })
    }

    /// The values of one of our own properties.
    pub(crate) fn ours(self, property: NamedNodeRef<'a>) -> impl Iterator<Item = Self> {
        let graph = self.graph;
        graph
            .objects(self.id, property)
            .map(move |id| Self { graph, id })
    }

    /// The values at the end of a path such as `code/standardCode`. The step `xml` leads to what an
    /// element had beyond the model, and `a|b` takes both.
    pub(crate) fn at(self, path: &str) -> Vec<Self> {
        // On texts this short, a set of characters is found more quickly than a single one.
        path.split(['/']).fold(vec![self], |nodes, step| {
            let mut found = Vec::new();
            for node in nodes {
                for name in step.split(['|']) {
                    match name {
                        "xml" => found.extend(node.ours(tg::XML)),
                        "concept" => found.extend(node.ours(tg::CONCEPT)),
                        _ => found.extend(node.all(name)),
                    }
                }
            }
            found
        })
    }

    pub(crate) fn one(self, path: &str) -> Option<Self> {
        self.at(path).first().copied()
    }

    /// The text at the end of a path: the English one, if there are several. An empty one is none.
    pub(crate) fn text(self, path: &str) -> Option<&'a str> {
        english(self.at(path).into_iter()).map(Self::content)
    }

    /// A literal's text, or that of an XML element that has attributes too.
    fn content(self) -> &'a str {
        if self.is_literal() {
            return self.as_str();
        }
        self.ours(tg::TEXT).next().map_or("", Self::as_str)
    }

    fn language(self) -> Option<&'a str> {
        term_language(self.graph.term(self.id))
            .or_else(|| self.all("lang").next().map(Self::as_str))
    }

    /// The literal by which a person would call it.
    pub(crate) fn naming(self) -> Option<Self> {
        let mut present = [false; LABELS.len()];
        for one in self.graph.about(self.id) {
            let property = self.graph.text(one.predicate);
            for (name, is_present) in LABELS.iter().zip(&mut present) {
                *is_present |= property.ends_with(name);
            }
        }
        let mut names = LABELS
            .iter()
            .zip(present)
            .filter(|(_, is_present)| *is_present);
        names.find_map(|(name, _)| english(self.all(name).filter(|value| value.is_literal())))
    }

    /// Its label, else its id. A reference that names nothing says so.
    pub(crate) fn called(self) -> String {
        if self.is_literal() {
            return format!("{} (missing)", self.as_str());
        }
        let label = self
            .naming()
            .map(Self::as_str)
            .or_else(|| self.text("id|OID"));
        label.unwrap_or_default().trim().to_owned()
    }

    pub(crate) fn ordinal(self) -> Option<usize> {
        self.ours(tg::ORDINAL).next()?.as_str().parse().ok()
    }
}

fn english<'a>(values: impl Iterator<Item = Node<'a>>) -> Option<Node<'a>> {
    let is_foreign = |value: &Node<'_>| {
        let primary = value.language().and_then(|tag| tag.split('-').next());
        primary.is_some_and(|primary| !primary.eq_ignore_ascii_case("en"))
    };
    values
        .filter(|value| !value.content().trim().is_empty())
        .min_by_key(is_foreign)
}
