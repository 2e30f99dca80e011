//! A way to walk a study's graph by the names that its standard uses.
//!
//! A name stands for the attribute in any namespace, so one piece of code reads each version of
//! ODM-XML, and a key that stands in the wrong class.

use std::hash::{Hash, Hasher};
use std::sync::Mutex;

use indexmap::IndexSet;
use oxrdf::NamedNodeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Schema, paths};
use crate::base::locked;
use crate::rdf::{Graph, KEY, TG, TermId, term_language, tg};

/// Where a node's label comes from, the best first.
const LABELS: [&str; 6] = ["label", "name", "Name", "decode", "title", "codedValue"];

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub(crate) schema: &'a Schema,
    pub(crate) graph: &'a Graph,
    pub(crate) id: TermId,
    /// Where to record what is read through this node and the nodes that it leads to.
    pub(crate) reads: Option<&'a Reads>,
}

/// Each subject and property whose values some code has read.
pub(crate) type Reads = Mutex<FxHashSet<(TermId, TermId)>>;

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

/// Whether a property is the source's attribute of this name, and not a `tg:` term or the term of a
/// mapping.
fn is_attribute(property: &str, name: &str) -> bool {
    property.strip_suffix(name).is_some_and(|namespace| {
        namespace.ends_with(['/', '#', ':'])
            && (namespace.starts_with(KEY) || namespace != TG)
            && (!namespace.starts_with("http://www.w3.org/") || name == "lang")
    })
}

impl<'a> Node<'a> {
    /// The document of a study that we converted.
    pub(crate) fn document(schema: &'a Schema, graph: &'a Graph) -> Option<Self> {
        graph.id(tg::MODEL)?;
        let mut nodes = graph.subjects().iter().map(|&id| Self {
            schema,
            graph,
            id,
            reads: None,
        });
        nodes.find(|node| node.ours(tg::MODEL).next().is_some())
    }

    /// Another node of the same study.
    pub(crate) fn with_id(self, id: TermId) -> Self {
        Self { id, ..self }
    }

    /// Every node that this node's study describes.
    pub(crate) fn study_nodes(self) -> impl Iterator<Item = Self> {
        self.graph
            .subjects()
            .iter()
            .map(move |&id| self.with_id(id))
    }

    /// Its IRI, or the text of a literal.
    pub(crate) fn as_str(self) -> &'a str {
        self.graph.text(self.id)
    }

    /// A reference that names nothing is a literal too.
    pub(crate) fn is_literal(self) -> bool {
        self.graph.term(self.id).is_literal()
    }

    /// Whether the node has this class or a subclass. If the model lacks the class, whether the node
    /// is CDISC's XML element of this name. The rest of a `<CodeList>` element is no second code list.
    pub(crate) fn is_a(self, class: &str) -> bool {
        debug_assert!(paths::is_class(class), "no model has the class {class}");
        self.graph
            .types(self.id)
            .any(|iri| match self.schema.class_with_iri(iri) {
                Some(stated) => self.schema.is_a(stated, class),
                None => {
                    let is_element = is_attribute(iri, class) && iri.contains("cdisc.org/");
                    is_element && self.schema.class_named(class).is_none()
                }
            })
    }

    /// The values of an attribute.
    pub(crate) fn all(self, name: &str) -> impl Iterator<Item = Self> + Clone {
        debug_assert!(paths::is_path(name), "no model has the attribute {name}");
        (self.graph.about(self.id).iter())
            .filter(move |statement| is_attribute(self.graph.text(statement.predicate), name))
            .inspect(move |statement| self.record(statement.predicate))
            .map(move |statement| self.with_id(statement.object))
    }

    /// The values of one of our own properties.
    pub(crate) fn ours(self, property: NamedNodeRef<'a>) -> impl Iterator<Item = Self> {
        let property = self.graph.id(property);
        self.graph.values(self.id, property).map(move |id| {
            if let Some(property) = property {
                self.record(property);
            }
            self.with_id(id)
        })
    }

    pub(crate) fn record(self, property: TermId) {
        if let Some(reads) = self.reads {
            locked(reads).insert((self.id, property));
        }
    }

    /// Records attributes as read, for code that takes their values from the study's annotations.
    pub(crate) fn mark_read(self, path: &str) {
        self.at(path);
    }

    pub(crate) fn was_read(self, property: TermId) -> bool {
        self.reads
            .is_some_and(|reads| locked(reads).contains(&(self.id, property)))
    }

    /// The values at the end of a path such as `code/standardCode`. The step `xml` leads to what an
    /// element had beyond the model, and `a|b` takes both.
    pub(crate) fn at(self, path: &str) -> Vec<Self> {
        debug_assert!(paths::is_path(path), "no model has the path {path}");
        // On texts this short, a pattern that is an array of characters is found more quickly than
        // a `char`.
        let mut found = vec![self];
        for step in path.split(['/']) {
            for node in std::mem::take(&mut found) {
                for name in step.split(['|']) {
                    match name {
                        "xml" => found.extend(node.ours(tg::XML)),
                        "concept" => found.extend(node.ours(tg::CONCEPT)),
                        _ => found.extend(node.all(name)),
                    }
                }
            }
        }
        found
    }

    pub(crate) fn first(self, path: &str) -> Option<Self> {
        self.at(path).first().copied()
    }

    /// The values at the end of a path, without the references that name nothing.
    pub(crate) fn objects(self, path: &str) -> impl Iterator<Item = Self> + Clone {
        self.at(path)
            .into_iter()
            .filter(|value| !value.is_literal())
    }

    /// The text at the end of a path, else what the node is [called](Self::called).
    pub(crate) fn text_or_label(self, path: &str) -> String {
        self.text(path).map_or_else(|| self.called(), str::to_owned)
    }

    /// The text at the end of a path: the English text, if there are several. An empty text gives
    /// `None`.
    pub(crate) fn text(self, path: &str) -> Option<&'a str> {
        english(self.at(path).into_iter()).map(Self::content)
    }

    pub(crate) fn text_or_empty(self, path: &str) -> &'a str {
        self.text(path).unwrap_or_default()
    }

    /// A literal's text, or that of an XML element that has attributes too.
    pub(crate) fn content(self) -> &'a str {
        if self.is_literal() {
            return self.as_str();
        }
        self.ours(tg::TEXT).next().map_or("", Self::as_str)
    }

    pub(crate) fn language(self) -> Option<&'a str> {
        term_language(self.graph.term(self.id))
            .or_else(|| self.all("lang").next().map(Self::as_str))
    }

    /// The literal by which a person would call it.
    pub(crate) fn naming(self) -> Option<Self> {
        LABELS
            .iter()
            .find_map(|name| english(self.all(name).filter(|value| value.is_literal())))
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

/// For each node that a slot of these nodes leads to, those of them that lead to it.
pub(crate) fn referrers<'a>(
    nodes: impl IntoIterator<Item = Node<'a>>,
    slot: &str,
) -> FxHashMap<TermId, Vec<Node<'a>>> {
    let mut found = FxHashMap::<_, Vec<_>>::default();
    for node in nodes {
        for target in node.all(slot) {
            found.entry(target.id).or_default().push(node);
        }
    }
    found
}

/// The nodes and all that `next` leads to from them, each once.
pub(crate) fn reach<'a>(
    start: impl IntoIterator<Item = Node<'a>>,
    next: impl Fn(Node<'a>) -> Vec<Node<'a>>,
) -> Vec<Node<'a>> {
    let (mut found, mut done) = (IndexSet::<_>::from_iter(start), 0);
    while let Some(&node) = found.get_index(done) {
        found.extend(next(node));
        done += 1;
    }
    Vec::from_iter(found)
}
