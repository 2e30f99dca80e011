//! Works out a file's layout, from the places of its graph's triples.

use compact_str::CompactString;
use oxrdf::vocab::rdf;
use rustc_hash::FxHashMap;

use super::{DOCUMENT, Form, LATIN_1_DECLARATION, OR, SAME_NODE, with_parts};
use crate::base::Result;
use crate::rdf::{Graph, ODM, TermId, curie, tg};
use crate::syntax::xml::{Content, XHTML};
use crate::syntax::{Attribute, Element, PlaceId, RunKind, Source, Syntax};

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

/// The graph with the layout of the text that the graph was converted from, if that text is XML.
pub(crate) fn with_layout(graph: Graph, graph_iri: &str, source: &Source) -> Result<Graph> {
    if Syntax::of(&source.text) != Syntax::Xml {
        return Ok(graph);
    }
    let mut recorder = Recorder {
        graph: &graph,
        graph_iri,
        holders: &holders(&graph),
        last_node: None,
        properties: FxHashMap::default(),
        first_uses: FxHashMap::default(),
        first_definitions: FxHashMap::default(),
    };
    let mut tree = Element::default();
    recorder.content(&source.xml()?.document, &mut tree, Context::default());
    let mut layout = tree.compact()?;
    if source.has_windows_bytes_as_latin_1() {
        layout.insert_str(0, LATIN_1_DECLARATION);
    }
    Ok(with_parts(graph, graph_iri, &layout))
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
        for said in about {
            *counts.entry(said.predicate).or_default() += 1;
        }
        for said in about {
            let part = |wanted| {
                graph
                    .about(said.object)
                    .iter()
                    .find(|part| Some(part.predicate) == wanted)
            };
            if Some(said.predicate) == entry {
                if let [Some(property), Some(position), Some(value)] =
                    [property, position, value].map(part)
                    && !skipped.contains(&Some(property.object))
                {
                    holders.push(Holder {
                        place: value.place,
                        subject,
                        property: property.object,
                        position: Some(position.object),
                        object: value.object,
                    });
                }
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

#[derive(Clone, Copy, Default)]
struct Context<'a> {
    /// The node of the innermost element that has an id. Copies of a definition have the same places as that node.
    owner: Option<TermId>,
    /// Within an ItemRef: the item's OID.
    used_item: Option<&'a str>,
    /// White space between elements is a part of the text here.
    keeps_space: bool,
    /// Within a definition that only repeats an earlier one: by how many places the earlier one is before it.
    repeat_distance: u32,
}

impl Context<'_> {
    /// Where the triples of an element or an attribute are.
    fn place(&self, own: PlaceId) -> PlaceId {
        PlaceId(own.0 - self.repeat_distance)
    }
}

struct Recorder<'a> {
    graph: &'a Graph,
    graph_iri: &'a str,
    holders: &'a [Holder],

    last_node: Option<TermId>,
    properties: FxHashMap<TermId, String>,
    /// ItemRefs that say the same give one Item, whose triples have the first ItemRef's places. The key is
    /// the item's OID, a name and a value.
    first_uses: FxHashMap<(&'a str, CompactString, CompactString), (Holder, Form)>,
    /// By name and OID: the place of each definition.
    first_definitions: FxHashMap<(&'a str, &'a str), PlaceId>,
}

impl<'a> Recorder<'a> {
    /// Adds an element's layout to that of its parent.
    fn element(&mut self, element: &'a Element, parent: &mut Element, mut context: Context<'a>) {
        let name = element.name.local.as_str();
        // A definition that only repeats an earlier definition gives no triples, so the repeat takes the places of
        // that earlier definition.
        if let Some(oid) = element
            .attributes
            .iter()
            .find(|attribute| attribute.name.local == "OID")
        {
            let first = self.first_definitions.entry((name, &oid.value));
            let first = *first.or_insert(context.place(element.place));
            if self.at(context.place(oid.place)).is_empty() {
                context.repeat_distance = element.place.0 - first.0;
            }
        }
        let place = context.place(element.place);
        // A whole piece of XHTML gets one address, if a triple holds that piece.
        let is_markup = |holder: &&Holder| self.graph.text(holder.property) == tg::MARKUP.as_str();
        if element.name.namespace == XHTML
            && let Some(holder) = self.at(place).iter().find(is_markup)
        {
            return parent.push_run(
                RunKind::Text,
                format!("{{{}}}", self.address(*holder, Form::Markup)),
            );
        }
        match name {
            "MetaDataVersion" => self.first_uses.clear(),
            "ItemRef" => context.used_item = element.value("ItemOID"),
            _ => {}
        }
        let id = element
            .attributes
            .iter()
            .find(|attribute| ["OID", "ID"].contains(&&*attribute.name.local));
        let own_node = id.and_then(|id| {
            self.holder(context.place(id.place), id.value.trim(), context, |_| true)
        });
        context.owner = own_node.map(|(holder, _)| holder.subject).or(context.owner);
        let mut layout = Element {
            attributes: element.attributes.clone(),
            ..element.shell()
        };
        for Attribute {
            name,
            value,
            place: own,
        } in &mut layout.attributes
        {
            *value = self
                .value(value, &name.local, context.place(*own), place, context)
                .into();
        }
        if !(element.children.is_empty() && element.runs.is_empty()) {
            self.content(element, &mut layout, context);
        }
        parent.children.push(layout);
    }

    fn content(&mut self, element: &'a Element, layout: &mut Element, mut context: Context<'a>) {
        let has_text = element
            .runs
            .iter()
            .any(|run| run.is_text() && !run.text.trim_ascii().is_empty())
            || element
                .children
                .iter()
                .any(|child| child.name.namespace == XHTML);
        context.keeps_space |= has_text
            || element.children.is_empty()
            || element.value("xml:space") == Some("preserve");
        let (place, mut text) = (context.place(element.place), String::new());
        layout.children.reserve_exact(element.children.len());
        for content in element.content().map(Some).chain([None]) {
            match content {
                Some(Content::Run(run)) if run.is_text() => {
                    if context.keeps_space {
                        text += &run.text;
                    }
                    continue;
                }
                // Only a comment within a text stays. It parts the text into runs, which are values of their own.
                Some(Content::Run(run)) if run.kind == RunKind::Comment && !has_text => continue,
                _ => {}
            }
            // Even an empty text keeps an end tag. Between children, a search for each would take quadratic time.
            if !text.is_empty() || element.children.is_empty() {
                layout.push_run(
                    RunKind::Text,
                    self.value(&std::mem::take(&mut text), "", place, place, context),
                );
            }
            match content {
                Some(Content::Child(child)) => self.element(child, layout, context),
                Some(Content::Run(run)) => layout.push_run(run.kind, run.text.clone()),
                None => {}
            }
        }
    }

    fn at(&self, place: PlaceId) -> &'a [Holder] {
        let rest = &self.holders[self.holders.partition_point(|holder| holder.place < place)..];
        &rest[..rest
            .iter()
            .take_while(|holder| holder.place == place)
            .count()]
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

    /// The layout of an attribute's value, or of a run of text, which has no name and the place of its element.
    fn value(
        &mut self,
        value: &str,
        name: &str,
        place: PlaceId,
        element: PlaceId,
        context: Context<'a>,
    ) -> String {
        if value.is_empty() {
            return String::new();
        }
        let find = |text: &str| {
            let own = self.holder(place, text, context, |_| true);
            // The reader gives some values the place of their element. A study's OID is also a leftover.
            if own.is_some_and(|(holder, _)| name != "OID" || self.is_slot(&holder)) {
                return own;
            }
            self.holder(element, text, context, |holder| {
                own.is_none() || self.is_slot(holder)
            })
            .or(own)
        };
        let (mut held, mut found) = (value, find(value));
        if found.is_none() && value.trim() != value {
            (held, found) = (value.trim(), find(value.trim()));
        }
        if name != "ItemOID"
            && let Some(item) = context.used_item
        {
            let key = (item, name.into(), held.into());
            match found.filter(|(holder, _)| self.is_slot(holder)) {
                Some(of_item) => _ = self.first_uses.entry(key).or_insert(of_item),
                None => found = self.first_uses.get(&key).copied().or(found),
            }
        }
        // A reader of the export would take an address under the name SubjectKey for subject data.
        let is_subject_flag = || name.to_lowercase().replace(['_', '-', '.'], "") == "subjectkey";
        let (holder, form) = match found {
            Some(found) if !held.is_empty() && !is_subject_flag() => found,
            _ => return value.replace('{', "{{"),
        };
        let mut addresses = self.address(holder, form);
        // Mandatory is both a slot and a leftover, and a comparison of studies reads only the slot.
        if form == Form::YesNo
            && let Some((twin, form)) =
                self.holder(place, held, context, |other| !self.is_slot(other))
        {
            addresses = [&addresses, &self.address(twin, form), held].join(OR);
        }
        let (before, after) = value.split_once(held).unwrap_or_default();
        [before, "{", &addresses, "}", after].concat()
    }

    fn address(&mut self, holder: Holder, form: Form) -> String {
        let graph = self.graph;
        let node = if self.last_node.replace(holder.subject) == Some(holder.subject) {
            SAME_NODE
        } else {
            graph
                .text(holder.subject)
                .get(self.graph_iri.len() + 1..)
                .unwrap_or(DOCUMENT)
        };
        let property = self.properties.entry(holder.property).or_insert_with(|| {
            let iri = graph.text(holder.property);
            let short = curie(iri);
            if short == iri {
                format!("<{iri}>")
            } else {
                short
            }
        });
        let mut words = vec![node, property];
        words.extend(holder.position.map(|position| graph.text(position)));
        words.extend(
            Form::NAMED
                .iter()
                .find(|(_, named)| *named == form)
                .map(|(name, _)| name),
        );
        words.join(" ")
    }
}
