//! Works out a file's layout, from the places of its graph's triples.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Literal, NamedNodeRef};
use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::address::{DOCUMENT, Form, OR, SAME_NODE};
use super::markup::{LATIN_1_DECLARATION, open_tag, push_remark, qualified_name};
use crate::base::error::Result;
use crate::rdf::graph::{Graph, TermId};
use crate::rdf::vocabulary::{ODM, curie, prov, tg};
use crate::read::odm::{XHTML, xml_tree};
use crate::syntax::tags::push_escaped;
use crate::syntax::{PlaceId, Source};

/// Other stores and parsers have limits on the length of a literal.
const PART_BYTES: usize = 16_000;

/// A triple that may hold a value of the file.
#[derive(Clone, Copy)]
struct Holder {
    place: PlaceId,
    subject: TermId,
    property: TermId,
    /// Its position, if the property has several values.
    position: Option<TermId>,
    object: TermId,
}

/// The graph with the layout of the XML text that the graph was converted from.
pub(crate) fn with_layout(graph: Graph, graph_iri: &str, source: &Source) -> Result<Graph> {
    let text = &source.text;
    let (tree, holders) = (xml_tree(text)?, holders(&graph));
    let mut recorder = Recorder {
        graph: &graph,
        graph_iri,
        holders: &holders,
        out: String::with_capacity(text.len()),
        place: PlaceId::default(),
        last_node: None,
        properties: FxHashMap::default(),
        first_uses: FxHashMap::default(),
        first_definitions: FxHashMap::default(),
    };
    if source.has_windows_bytes_as_latin_1() {
        recorder.out.push_str(LATIN_1_DECLARATION);
    }
    for node in tree.root().children().filter(|node| !node.is_comment()) {
        match node.is_element() {
            true => recorder.element(node, Context::default()),
            false => push_remark(&mut recorder.out, node),
        }
    }
    let layout = recorder.out;
    Ok(with_parts(graph, graph_iri, &layout))
}

/// The graph with a layout, in numbered parts.
pub(super) fn with_parts(graph: Graph, graph_iri: &str, layout: &str) -> Graph {
    let document = graph.id(NamedNodeRef::new_unchecked(graph_iri));
    let source = document.and_then(|document| graph.object(document, prov::WAS_DERIVED_FROM));
    let (mut rest, mut parts) = (layout, Vec::new());
    while let Some(source) = source.filter(|_| !rest.is_empty()) {
        let part;
        (part, rest) = rest.split_at(rest.floor_char_boundary(PART_BYTES));
        parts.push((
            source,
            tg::LAYOUT,
            Literal::from(format!("{} {part}", parts.len() + 1)),
        ));
    }
    graph.with_literals(parts)
}

/// In order of place. Only a triple that an address can name counts: a property's only value, or an entry of a list.
fn holders(graph: &Graph) -> Vec<Holder> {
    let [entry, property, position, value] =
        [tg::ENTRY, tg::PROPERTY, tg::POSITION, tg::VALUE].map(|term| graph.id(term));
    let skipped = [graph.id(rdf::TYPE), graph.id(tg::DANGLING_REFERENCE), entry];
    let (mut holders, mut counts) = (Vec::new(), FxHashMap::<_, usize>::default());
    for &subject in graph.subjects() {
        let about = graph.about(subject);
        if about
            .first()
            .is_some_and(|first| Some(first.predicate) == property)
        {
            continue;
        }
        counts.clear();
        counts.shrink_to(64);
        about
            .iter()
            .for_each(|said| *counts.entry(said.predicate).or_default() += 1);
        for said in about {
            let part = |wanted| {
                graph
                    .about(said.object)
                    .iter()
                    .find(|part| Some(part.predicate) == wanted)
            };
            if Some(said.predicate) == entry {
                let listed = || {
                    let (property, value) = (part(property)?.object, part(value)?);
                    let position = Some(part(position)?.object);
                    Some(Holder {
                        place: value.place,
                        subject,
                        property,
                        position,
                        object: value.object,
                    })
                };
                holders.extend(listed().filter(|holder| !skipped.contains(&Some(holder.property))));
            } else if counts[&said.predicate] == 1 && !skipped.contains(&Some(said.predicate)) {
                holders.push(Holder {
                    place: said.place,
                    subject,
                    property: said.predicate,
                    position: None,
                    object: said.object,
                });
            }
        }
    }
    holders.sort_by_key(|holder| holder.place);
    holders
}

fn place_count(element: Node<'_, '_>) -> usize {
    let all = element.descendants().filter(Node::is_element);
    all.map(|inner| 1 + inner.attributes().len()).sum()
}

#[derive(Clone, Copy, Default)]
struct Context<'a> {
    /// The node of the innermost element that has an id. Copies of a definition have the same places as that node.
    owner: Option<TermId>,
    /// Within an ItemRef: the item's OID.
    used_item: Option<&'a str>,
    /// White space between elements is a part of the text here.
    keeps_space: bool,
}

struct Recorder<'a> {
    graph: &'a Graph,
    graph_iri: &'a str,
    holders: &'a [Holder],
    out: String,
    /// The last place that was passed. The reader numbers elements and attributes in the order of the file.
    place: PlaceId,
    last_node: Option<TermId>,
    properties: FxHashMap<TermId, String>,
    /// ItemRefs that say the same give one Item, whose triples have the first ItemRef's places. The key is
    /// the item's OID, a name and a value.
    first_uses: FxHashMap<(&'a str, &'a str, String), (Holder, Form)>,
    /// By name and OID: the place before each definition.
    first_definitions: FxHashMap<(&'a str, &'a str), PlaceId>,
}

impl<'a> Recorder<'a> {
    fn next_place(&mut self) -> PlaceId {
        self.place = self.place.after(1);
        self.place
    }

    fn element(&mut self, element: Node<'a, 'a>, mut context: Context<'a>) {
        if self.repeated_definition(element, context) {
            return;
        }
        let place = self.next_place();
        if element.tag_name().namespace() == Some(XHTML) && self.markup(element, place) {
            return;
        }
        match element.tag_name().name() {
            "MetaDataVersion" => self.first_uses.clear(),
            "ItemRef" => context.used_item = element.attribute("ItemOID"),
            _ => {}
        }
        let attributes = Vec::from_iter(
            element
                .attributes()
                .map(|attribute| (attribute, self.next_place())),
        );
        let id = attributes
            .iter()
            .find(|(attribute, _)| ["OID", "ID"].contains(&attribute.name()));
        let own_node =
            id.and_then(|(id, place)| self.holder(*place, id.value().trim(), context, |_| true));
        context.owner = own_node.map(|(holder, _)| holder.subject).or(context.owner);
        let name = open_tag(&mut self.out, element);
        for (attribute, own_place) in attributes {
            self.out
                .extend([" ", qualified_name(element, &attribute), "=\""]);
            self.value(
                attribute.value(),
                Some((attribute.name(), own_place)),
                place,
                context,
            );
            self.out.push('"');
        }
        if !element.has_children() {
            return self.out.push_str("/>");
        }
        self.out.push('>');
        let has_text = |child: Node<'_, '_>| match child.is_text() {
            true => child
                .text()
                .is_some_and(|text| !text.trim_ascii().is_empty()),
            false => child.tag_name().namespace() == Some(XHTML),
        };
        let has_text = element.children().any(has_text);
        context.keeps_space |= has_text
            || element.first_element_child().is_none()
            || element.attribute((roxmltree::NS_XML_URI, "space")) == Some("preserve");
        let mut run = String::new();
        // A comment within a text parts the text into runs, which are values of their own.
        for child in element
            .children()
            .filter(|child| has_text || !child.is_comment())
        {
            if child.is_text() {
                run.extend(child.text().filter(|_| context.keeps_space));
                continue;
            }
            self.value(&std::mem::take(&mut run), None, place, context);
            match child.is_element() {
                true => self.element(child, context),
                false => push_remark(&mut self.out, child),
            }
        }
        self.value(&run, None, place, context);
        self.out.extend(["</", name, ">"]);
    }

    /// A definition that only repeats an earlier definition gives no triples, so the repeat takes the places of
    /// that earlier definition.
    fn repeated_definition(&mut self, element: Node<'a, 'a>, context: Context<'a>) -> bool {
        let Some((index, oid)) = element
            .attributes()
            .enumerate()
            .find(|(_, attribute)| attribute.name() == "OID")
        else {
            return false;
        };
        let (before, key) = (self.place, (element.tag_name().name(), oid.value()));
        let first = *self.first_definitions.entry(key).or_insert(before);
        if first == before || !self.at(before.after(index + 2)).is_empty() {
            return false;
        }
        self.place = first;
        self.first_definitions.remove(&key);
        self.element(element, context);
        self.place = before.after(place_count(element));
        true
    }

    /// Writes one address for a whole piece of XHTML, if a triple holds that piece.
    fn markup(&mut self, element: Node<'_, '_>, place: PlaceId) -> bool {
        let markup = self.graph.id(tg::MARKUP);
        let Some(holder) = self
            .at(place)
            .iter()
            .find(|holder| Some(holder.property) == markup)
        else {
            return false;
        };
        self.out.push('{');
        self.address(*holder, Form::Markup);
        self.out.push('}');
        self.place = place.after(place_count(element) - 1);
        true
    }

    fn at(&self, place: PlaceId) -> &'a [Holder] {
        let rest = &self.holders[self.holders.partition_point(|holder| holder.place < place)..];
        &rest[..rest.partition_point(|holder| holder.place == place)]
    }

    fn is_slot(&self, holder: &Holder) -> bool {
        self.graph.text(holder.property).starts_with(ODM)
    }

    /// The triple at a place that has the value: a slot of the model before a leftover, and the owner's before a copy's.
    fn holder(
        &self,
        place: PlaceId,
        value: &str,
        context: Context<'_>,
        is_wanted: impl Fn(&Holder) -> bool,
    ) -> Option<(Holder, Form)> {
        let graph = self.graph;
        let fitting = self
            .at(place)
            .iter()
            .filter(|holder| is_wanted(holder))
            .filter_map(|holder| {
                let mut forms = [Form::Plain, Form::YesNo, Form::Language].into_iter();
                Some((
                    *holder,
                    forms.find(|form| form.of(graph, holder.object) == Some(value))?,
                ))
            });
        let is_owned = |holder: &Holder| {
            let rest = context
                .owner
                .and_then(|owner| graph.text(holder.subject).strip_prefix(graph.text(owner)));
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        };
        fitting.min_by_key(|(holder, _)| {
            (
                !self.is_slot(holder),
                !is_owned(holder),
                holder.position.is_some(),
            )
        })
    }

    /// Writes the value of an attribute, which has a name and a place of its own, or a run of text.
    fn value(
        &mut self,
        value: &str,
        attribute: Option<(&'a str, PlaceId)>,
        element: PlaceId,
        context: Context<'a>,
    ) {
        // An empty run stands between any two children, and a search for each would take quadratic time.
        if value.is_empty() {
            return;
        }
        let (name, place) = attribute.unwrap_or(("", element));
        let find = |text: &str| {
            let own = self.holder(place, text, context, |_| true);
            // The reader gives some values the place of their element. A study's OID is also a leftover.
            let is_settled = own.is_some_and(|(holder, _)| name != "OID" || self.is_slot(&holder));
            let of_element = (!is_settled).then(|| {
                self.holder(element, text, context, |holder| {
                    own.is_none() || self.is_slot(holder)
                })
            });
            of_element.flatten().or(own)
        };
        let (mut held, mut found) = (value, find(value));
        if found.is_none() && value.trim() != value {
            (held, found) = (value.trim(), find(value.trim()));
        }
        if let Some(item) = context.used_item.filter(|_| name != "ItemOID") {
            let key = (item, name, held.to_owned());
            match found.filter(|(holder, _)| self.is_slot(holder)) {
                Some(of_item) => _ = self.first_uses.entry(key).or_insert(of_item),
                None => found = self.first_uses.get(&key).copied().or(found),
            }
        }
        // A reader of the export would take an address under the name SubjectKey for subject data.
        let is_subject_flag = || name.to_lowercase().replace(['_', '-', '.'], "") == "subjectkey";
        let Some((holder, form)) = found.filter(|_| !(held.is_empty() || is_subject_flag())) else {
            return push_escaped(
                &mut self.out,
                &value.replace('{', "{{"),
                attribute.is_some(),
            );
        };
        let (before, after) = value.split_once(held).unwrap_or_default();
        push_escaped(&mut self.out, before, attribute.is_some());
        self.out.push('{');
        self.address(holder, form);
        // Mandatory is both a slot and a leftover, and a comparison of studies reads only the slot.
        if form == Form::YesNo
            && let Some((twin, form)) =
                self.holder(place, held, context, |other| !self.is_slot(other))
        {
            self.out.push_str(OR);
            self.address(twin, form);
            self.out.extend([OR, held]);
        }
        self.out.push('}');
        push_escaped(&mut self.out, after, attribute.is_some());
    }

    fn address(&mut self, holder: Holder, form: Form) {
        let graph = self.graph;
        let node = match self.last_node.replace(holder.subject) == Some(holder.subject) {
            true => SAME_NODE,
            false => graph
                .text(holder.subject)
                .get(self.graph_iri.len() + 1..)
                .unwrap_or(DOCUMENT),
        };
        let property = self.properties.entry(holder.property).or_insert_with(|| {
            let (iri, mut escaped) = (graph.text(holder.property), String::new());
            let short = curie(iri);
            push_escaped(
                &mut escaped,
                &if short == iri {
                    format!("<{iri}>")
                } else {
                    short
                },
                true,
            );
            escaped
        });
        push_escaped(&mut self.out, node, true);
        self.out.extend([" ", property]);
        let position = holder.position.map(|position| graph.text(position));
        let form = Form::NAMED
            .iter()
            .find(|(_, named)| *named == form)
            .map(|(name, _)| *name);
        self.out.extend(
            position
                .into_iter()
                .chain(form)
                .flat_map(|word| [" ", word]),
        );
    }
}
