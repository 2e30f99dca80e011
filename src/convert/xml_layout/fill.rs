//! Writes XML by filling a layout with the values that the graph has now.

use oxigraph::model::NamedNodeRef;
use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::address::{DOCUMENT, Form, OR, SAME_NODE};
use super::markup::{LATIN_1_DECLARATION, open_tag, push_remark, qualified_name};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::limits::Budget;
use crate::rdf::graph::{Graph, TermId};
use crate::rdf::vocabulary::{ODM, expand, tg};
use crate::read::odm::attributes::ValueKind;
use crate::read::odm::{attributes, xml_tree};
use crate::syntax::tags::{DECLARATION, push_escaped, push_line};

/// Whether an element also gets attributes for the slots that its object has gained.
#[derive(Clone, Copy, PartialEq, Eq)]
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
    let Some(layout) = layout(graph)? else {
        return Ok(None);
    };
    let tree = xml_tree(&layout).map_err(|error| damaged(&error.diagnostic().message))?;
    let (declaration, encoding) = match layout.starts_with(LATIN_1_DECLARATION) {
        true => (LATIN_1_DECLARATION, encoding_rs::WINDOWS_1252),
        false => (DECLARATION, encoding_rs::UTF_8),
    };
    let mut filler = Filler {
        graph,
        graph_iri,
        additions,
        out: declaration.to_owned(),
        last_node: None,
        lists: FxHashMap::default(),
        budget: Budget::of_bytes("its XML comes to", 3 * limits::EXPANSION),
    };
    for node in tree.root().children() {
        push_line(&mut filler.out, 0);
        match node.is_element() {
            true => drop(filler.element(node, Some(0), 0)?),
            false => push_remark(&mut filler.out, node),
        }
    }
    // A character that the encoding lacks becomes a character reference.
    Ok(Some(encoding.encode(&(filler.out + "\n")).0.into_owned()))
}

fn damaged(cause: &str) -> Error {
    Error::input(format!("its tg:layout is damaged: {cause}"))
}

/// The parts of the layout, joined in the order of the numbers that they start with.
pub(super) fn layout(graph: &Graph) -> Result<Option<String>> {
    let Some(property) = graph.id(tg::LAYOUT) else {
        return Ok(None);
    };
    let parts = graph
        .statements()
        .iter()
        .filter(|said| said.predicate == property);
    let parts = parts.map(|said| graph.text(said.object).split_once(' ').unwrap_or_default());
    let mut parts =
        Vec::from_iter(parts.map(|(number, part)| (number.parse::<usize>().ok(), part)));
    parts.sort_unstable();
    if let Some((_, number)) = parts
        .iter()
        .zip(1..)
        .find(|((stated, _), number)| *stated != Some(*number))
    {
        return Err(damaged(&format!("part {number} is missing or repeated")));
    }
    let layout = String::from_iter(parts.into_iter().map(|(_, part)| part));
    match layout.contains("<!ENTITY") && layout.contains("<!DOCTYPE") {
        true => Err(damaged("it declares an entity")),
        false => Ok(Some(layout)),
    }
}

/// How many of the addresses within an element the graph has a value for, and how many not.
#[derive(Default, Clone, Copy)]
struct Tally {
    found: usize,
    missing: usize,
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
    out: String,
    last_node: Option<TermId>,
    /// For a subject and a property: the value at each position.
    lists: FxHashMap<[TermId; 2], FxHashMap<&'a str, TermId>>,
    budget: Budget,
}

impl<'a> Filler<'a> {
    /// Writes an element, unless its object or its values are gone. `indent` is `None` within text.
    fn element(
        &mut self,
        element: Node<'_, '_>,
        indent: Option<usize>,
        depth: usize,
    ) -> Result<Option<Tally>> {
        if depth > limits::DEPTH {
            return Err(damaged("it is nested too deep"));
        }
        let (local, mut tally) = (element.tag_name().name(), Tally::default());
        let name = open_tag(&mut self.out, element);
        let (mut own_node, mut is_gone) = (None, false);
        for attribute in element.attributes() {
            let start = self.out.len();
            self.out
                .extend([" ", qualified_name(element, &attribute), "=\""]);
            let filled = self.text(attribute.value(), true, &mut tally)?;
            self.out.push('"');
            let Some(filled) = filled else { continue };
            let is_target = local.strip_suffix("Ref").is_some_and(|kind| {
                [kind, "leaf"].contains(
                    &attribute
                        .name()
                        .trim_end_matches("ID")
                        .trim_end_matches('O'),
                )
            });
            let is_key = ["OID", "ID", "CodedValue"].contains(&attribute.name());
            own_node = if is_target {
                filled.object
            } else if is_key {
                filled.node
            } else {
                own_node
            };
            if filled.text.is_none() {
                self.out.truncate(start);
                is_gone |= is_target || is_key;
            }
        }
        if let Some(node) = own_node.filter(|_| self.additions == Additions::Written) {
            self.added_attributes(element, node);
        }
        self.out.push('>');
        let content_start = self.out.len();
        let inner = indent
            .filter(|_| !element.children().any(|child| child.is_text()))
            .map(|indent| indent + 1);
        for child in element.children() {
            let start = self.out.len();
            inner
                .into_iter()
                .for_each(|indent| push_line(&mut self.out, indent));
            if child.is_text() {
                let filled = self.text(child.text().unwrap_or_default(), false, &mut tally)?;
                is_gone |= filled.is_some_and(|filled| filled.text.is_none())
                    && element.first_element_child().is_none();
            } else if !child.is_element() {
                push_remark(&mut self.out, child);
            } else if let Some(within) = self.element(child, inner, depth + 1)? {
                (tally.found, tally.missing) =
                    (tally.found + within.found, tally.missing + within.missing);
            } else {
                self.out.truncate(start);
                tally.missing += 1;
            }
        }
        if self.out.len() == content_start {
            self.out.insert(content_start - 1, '/');
        } else {
            inner
                .into_iter()
                .for_each(|indent| push_line(&mut self.out, indent - 1));
            self.out.extend(["</", name, ">"]);
        }
        let is_emptied = tally.found == 0 && tally.missing > 0;
        Ok(Some(tally).filter(|_| depth == 0 || !(is_gone || is_emptied)))
    }

    /// Writes a text of the layout with its addresses filled in, and gives the last address's filling.
    fn text(
        &mut self,
        mut text: &str,
        is_attribute: bool,
        tally: &mut Tally,
    ) -> Result<Option<Filling<'a>>> {
        let mut last = None;
        while let Some((before, after)) = text.split_once('{') {
            push_escaped(&mut self.out, before, is_attribute);
            if let Some(after) = after.strip_prefix('{') {
                self.out.push('{');
                text = after;
                continue;
            }
            let addresses;
            (addresses, text) = after
                .split_once('}')
                .ok_or_else(|| damaged("an address does not end"))?;
            let filled = self.either(addresses)?;
            self.budget.spend(filled.text.map_or(0, str::len))?;
            match filled.text {
                Some(markup) if filled.form == Form::Markup => self.out.push_str(markup),
                value => push_escaped(&mut self.out, value.unwrap_or_default(), is_attribute),
            }
            *(if filled.text.is_some() {
                &mut tally.found
            } else {
                &mut tally.missing
            }) += 1;
            last = Some(filled);
        }
        push_escaped(&mut self.out, text, is_attribute);
        Ok(last)
    }

    /// Of two triples that held the same value, the triple that was edited counts.
    fn either(&mut self, addresses: &str) -> Result<Filling<'a>> {
        let mut parts = addresses.split(OR);
        let first = self.filling(parts.next().unwrap_or_default())?;
        Ok(
            match parts
                .next()
                .map(|second| self.filling(second))
                .transpose()?
            {
                Some(second) if first.text == parts.next() => second,
                _ => first,
            },
        )
    }

    fn filling(&mut self, address: &str) -> Result<Filling<'a>> {
        let (graph, mut words) = (self.graph, address.split(' '));
        let (node, property) = words
            .next()
            .zip(words.next())
            .ok_or_else(|| damaged("an address has no property"))?;
        let id = |iri: &str| graph.id(NamedNodeRef::new_unchecked(iri));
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
                Some(position) => self.list(node, property).get(position).copied(),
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
    fn list(&mut self, node: TermId, property: TermId) -> &FxHashMap<&'a str, TermId> {
        let graph = self.graph;
        self.lists.entry([node, property]).or_insert_with(|| {
            let entries = graph
                .objects(node, tg::ENTRY)
                .filter(|entry| graph.object(*entry, tg::PROPERTY) == Some(property));
            let entry = |entry| {
                Some((
                    graph.text(graph.object(entry, tg::POSITION)?),
                    graph.object(entry, tg::VALUE)?,
                ))
            };
            let stands =
                |(_, value): &(&str, TermId)| graph.place([node, property, *value]).is_some();
            let (mut standing, stale): (Vec<_>, Vec<_>) =
                entries.filter_map(entry).partition(stands);
            let listed = FxHashSet::from_iter(standing.iter().map(|(_, value)| *value));
            let unlisted = graph
                .about(node)
                .iter()
                .filter(|said| said.predicate == property && !listed.contains(&said.object));
            if let ([(position, _)], [new]) = (&stale[..], &Vec::from_iter(unlisted)[..]) {
                standing.push((position, new.object));
            }
            standing.into_iter().collect()
        })
    }

    fn added_attributes(&mut self, element: Node<'_, '_>, node: TermId) {
        let define = element
            .namespaces()
            .find(|namespace| namespace.uri().starts_with("http://www.cdisc.org/ns/def/"));
        let is_odm_2 = element
            .tag_name()
            .namespace()
            .is_some_and(|namespace| namespace.ends_with("odm/v2.0"));
        for (slot, name, kind) in attributes::of_element(element.tag_name().name()) {
            let (prefix, local) = name.split_once(':').unwrap_or(("", name));
            let is_there = element
                .attributes()
                .any(|attribute| attribute.name() == local)
                || element
                    .children()
                    .any(|child| child.tag_name().name() == local);
            let form = if *kind == ValueKind::Typed {
                Form::YesNo
            } else {
                Form::Plain
            };
            let object = self
                .graph
                .object(node, NamedNodeRef::new_unchecked(&[ODM, slot].concat()));
            let Some(value) = object
                .filter(|_| !is_there)
                .and_then(|object| form.of(self.graph, object))
            else {
                continue;
            };
            match define.and_then(|namespace| namespace.name()) {
                _ if prefix.is_empty() || is_odm_2 => self.out.push(' '),
                Some(prefix) => self.out.extend([" ", prefix, ":"]),
                None => continue,
            }
            self.out.extend([local, "=\""]);
            push_escaped(&mut self.out, value, true);
            self.out.push('"');
        }
    }
}
