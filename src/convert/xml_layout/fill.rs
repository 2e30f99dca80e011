//! Writes XML by filling a layout with the values that the graph has now.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{DOCUMENT, Form, LATIN_1_DECLARATION, OR, Piece, SAME_NODE, damaged, layout, pieces};
use crate::base::{Budget, Result, limits};
use crate::convert::entries;
use crate::model::xml_standard::version_in;
use crate::rdf::vocabulary::expand;
use crate::rdf::{Graph, ODM, TermId, named_ref};
use crate::read::odm::attributes;
use crate::read::odm::attributes::ValueKind;
use crate::syntax::xml::{Content, DECLARATION};
use crate::syntax::{Attribute, Element, Name, RunKind, local_name};

/// Whether an element also gets attributes for the slots that its object has gained.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Additions {
    Ignored,
    Written,
}

/// The XML file of a graph, or `None` if the graph has no layout.
pub(crate) fn fill(
    graph: &Graph,
    graph_iri: &str,
    additions: Additions,
) -> Result<Option<Vec<u8>>> {
    let Some((text, tree)) = layout(graph)? else {
        return Ok(None);
    };
    let (declaration, encoding) = if text.starts_with(LATIN_1_DECLARATION) {
        (LATIN_1_DECLARATION, encoding_rs::WINDOWS_1252)
    } else {
        (DECLARATION, encoding_rs::UTF_8)
    };
    let mut filler = Filler {
        graph,
        graph_iri,
        additions,

        last_node: None,
        lists: FxHashMap::default(),
        budget: Budget::of_bytes("its XML comes to", 3 * limits::EXPANSION),
    };
    let mut document = Element::default();
    for content in tree.document.content() {
        match content {
            Content::Child(root) => document.add([filler.element(root, "")?.element]),
            Content::Run(run) => document.push_run(run.kind, run.text.clone()),
        }
    }
    // A character that the encoding lacks becomes a character reference.
    Ok(Some(
        encoding
            .encode(&format!("{declaration}{}\n", document.indented()?))
            .0
            .into_owned(),
    ))
}

/// An element with its values.
struct Filled {
    element: Element,
    /// Its object or its own value is gone from the graph.
    is_gone: bool,
    /// Whether the graph has a value for some address within the element, and lacks one for some.
    has_value: bool,
    lacks_value: bool,
}

/// What an address leads to.
struct Filling<'a> {
    node: Option<TermId>,
    object: Option<TermId>,
    text: Option<&'a str>,
    form: Form,
}

struct Filler<'a> {
    graph: &'a Graph,
    graph_iri: &'a str,
    additions: Additions,

    last_node: Option<TermId>,
    /// For a subject and a property: the value at each position.
    lists: FxHashMap<[TermId; 2], FxHashMap<Option<usize>, TermId>>,
    budget: Budget,
}

impl<'a> Filler<'a> {
    /// `define` is the prefix that Define-XML's namespace has around the element, or empty.
    fn element(&mut self, layout: &Element, define: &str) -> Result<Filled> {
        let mut filled = Filled {
            element: layout.shell(),
            is_gone: false,
            has_value: false,
            lacks_value: false,
        };
        let declared = layout
            .namespaces
            .iter()
            .find(|(_, uri)| version_in(uri, "def").is_some());
        let define = declared.map_or(define, |(prefix, _)| prefix);
        let mut own_node = None;
        for attribute in &layout.attributes {
            let (runs, last) = self.runs(&attribute.value, &mut filled)?;
            if let Some(filling) = last {
                let name = attribute.name.local.as_str();
                let kind = name.trim_end_matches("ID").trim_end_matches('O');
                let is_target = layout
                    .name
                    .local
                    .strip_suffix("Ref")
                    .is_some_and(|own| [own, "leaf"].contains(&kind));
                let is_key = ["OID", "ID", "CodedValue"].contains(&name);
                if is_target {
                    own_node = filling.object;
                } else if is_key {
                    own_node = filling.node;
                }
                if filling.text.is_none() {
                    filled.is_gone |= is_target || is_key;
                    continue;
                }
            }
            let value = runs.into_iter().map(|(_, text)| text).collect();
            filled.element.attributes.push(Attribute {
                value,
                ..attribute.clone()
            });
        }
        if self.additions == Additions::Written
            && let Some(node) = own_node
        {
            self.add_attributes(layout, &mut filled.element, node, define);
        }
        for content in layout.content() {
            match content {
                Content::Child(child) => {
                    let child = self.element(child, define)?;
                    let is_dropped = child.is_gone || child.lacks_value && !child.has_value;
                    filled.lacks_value |= is_dropped || child.lacks_value;
                    if !is_dropped {
                        filled.has_value |= child.has_value;
                        filled.element.add([child.element]);
                    }
                }
                Content::Run(run) if run.is_text() => {
                    let (runs, last) = self.runs(&run.text, &mut filled)?;
                    filled.is_gone |=
                        layout.children.is_empty() && last.is_some_and(|last| last.text.is_none());
                    for (kind, text) in runs {
                        filled.element.push_run(kind, text);
                    }
                }
                Content::Run(run) => filled.element.push_run(run.kind, run.text.clone()),
            }
        }
        let Element { children, runs, .. } = &mut filled.element;
        if children.is_empty() && runs.iter().all(|run| run.is_text() && run.text.is_empty()) {
            runs.clear();
        }
        Ok(filled)
    }

    /// The runs that a text of the layout gives, and the filling of the text's last address.
    fn runs<'t>(
        &mut self,
        text: &'t str,
        owner: &mut Filled,
    ) -> Result<(Runs<'t>, Option<Filling<'a>>)>
    where
        'a: 't,
    {
        let (mut runs, mut last) = (Vec::new(), None);
        for piece in pieces(text)? {
            match piece {
                Piece::Text(text) => runs.push((RunKind::Text, text)),
                Piece::Addresses(addresses) => {
                    let filling = self.either(addresses)?;
                    let kind = if filling.form == Form::Markup {
                        RunKind::Markup
                    } else {
                        RunKind::Text
                    };
                    self.budget.spend(filling.text.map_or(0, str::len))?;
                    runs.extend(filling.text.map(|text| (kind, text)));
                    owner.has_value |= filling.text.is_some();
                    owner.lacks_value |= filling.text.is_none();
                    last = Some(filling);
                }
            }
        }
        Ok((runs, last))
    }

    /// Of two triples that held the same value, the triple that was edited counts.
    fn either(&mut self, addresses: &str) -> Result<Filling<'a>> {
        let mut parts = addresses.split(OR);
        let first = self.filling(parts.next().unwrap_or_default())?;
        let Some(second) = parts.next() else {
            return Ok(first);
        };
        let second = self.filling(second)?;
        Ok(if first.text == parts.next() {
            second
        } else {
            first
        })
    }

    fn filling(&mut self, address: &str) -> Result<Filling<'a>> {
        let (graph, mut words) = (self.graph, address.split(' '));
        let (node, property) = words
            .next()
            .zip(words.next())
            .ok_or_else(|| damaged("an address has no property"))?;
        let id = |iri: &str| graph.id(named_ref(iri));
        self.last_node = match node {
            SAME_NODE => self.last_node,
            DOCUMENT => id(self.graph_iri),
            _ => id(&[self.graph_iri, "/", node].concat()),
        };
        let property = match property.strip_prefix('<') {
            Some(iri) => id(iri.trim_end_matches('>')),
            None => expand(property, &[]).and_then(|iri| id(&iri)),
        };
        let (mut form, mut position) = (Form::Plain, None);
        for word in words {
            match Form::NAMED.iter().find(|(name, _)| *name == word) {
                Some((_, named)) => form = *named,
                None => position = Some(word),
            }
        }
        let object = self
            .last_node
            .zip(property)
            .and_then(|(node, property)| match position {
                Some(position) => self
                    .list(node, property)
                    .get(&position.parse().ok())
                    .copied(),
                None => graph
                    .about(node)
                    .iter()
                    .find(|said| said.predicate == property)
                    .map(|said| said.object),
            });
        Ok(Filling {
            node: self.last_node,
            object,
            text: object.and_then(|object| form.of(graph, object)),
            form,
        })
    }

    /// The direct triples give the values, and the entries their positions. If one value was replaced in the
    /// direct triples alone, the new value takes the old value's position.
    fn list(&mut self, node: TermId, property: TermId) -> &FxHashMap<Option<usize>, TermId> {
        let graph = self.graph;
        self.lists.entry([node, property]).or_insert_with(|| {
            let (mut standing, mut stale) = (FxHashMap::default(), Vec::new());
            for entry in entries(graph, node)
                .filter(|entry| entry.property == property && entry.position.is_some())
            {
                if graph.place([node, property, entry.value]).is_some() {
                    standing.insert(entry.position, entry.value);
                } else {
                    stale.push(entry.position);
                }
            }
            let listed = FxHashSet::from_iter(standing.values().copied());
            let unlisted = graph
                .about(node)
                .iter()
                .filter(|said| said.predicate == property && !listed.contains(&said.object));
            if let ([position], [new]) = (&stale[..], &Vec::from_iter(unlisted)[..]) {
                standing.insert(*position, new.object);
            }
            standing
        })
    }

    fn add_attributes(&self, layout: &Element, element: &mut Element, node: TermId, define: &str) {
        for (slot, name, kind) in attributes::of_element(&layout.name.local) {
            let local = local_name(name);
            let is_there = layout
                .attributes
                .iter()
                .any(|attribute| attribute.name.local == local)
                || layout
                    .children
                    .iter()
                    .any(|child| child.name.local == local);
            let form = if *kind == ValueKind::Typed {
                Form::YesNo
            } else {
                Form::Plain
            };
            let written = match define {
                _ if local == *name || layout.name.namespace.ends_with("odm/v2.0") => {
                    local.to_owned()
                }
                "" => continue,
                prefix => format!("{prefix}:{local}"),
            };
            if !is_there
                && let Some(object) = self.graph.object(node, named_ref(&[ODM, slot].concat()))
                && let Some(value) = form.of(self.graph, object)
            {
                let name = Name {
                    written,
                    ..Name::default()
                }
                .into();
                element.attributes.push(Attribute {
                    name,
                    value: value.into(),
                    place: layout.place,
                });
            }
        }
    }
}

type Runs<'t> = Vec<(RunKind, &'t str)>;
