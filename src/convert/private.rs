//! What a study holds that is not for publishing: staff's contact details, Developer Notes and hidden columns.
//!
//! This is the one place that decides what is private. A study's graph is the graph that this module gives,
//! so every output is without those values unless its job asks for the whole graph.

use std::sync::LazyLock;

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{LiteralRef, NamedNodeRef, TermRef};
use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::xml_layout::with_public_layout;
use crate::base::words::words;
use crate::base::{plain_name, spaced};
use crate::model::standard::People;
use crate::model::{Schema, Standard};
use crate::rdf::{
    Graph, GraphBuilder, Statement, TG, TermId, dcterms, named_ref, segment, split_name, tg,
};
use crate::read::workbook::{COLUMN_NAMESPACE, HIDDEN_NAMESPACE};

/// A text with fewer digits is no telephone number.
const PHONE_DIGITS: usize = 7;

fn is_id(people: &People, property: &str) -> bool {
    people
        .revealing_id
        .is_some_and(|id| id.as_str() == property)
}

fn is_public(people: &People, graph: &Graph, said: &Statement) -> bool {
    let property = graph.text(said.predicate);
    let (namespace, name) = split_name(property);
    let is_standard = namespace.contains("cdisc.org/");
    // Some systems put the e-mail address where the name belongs.
    let is_address = graph.term(said.object).is_literal() && graph.text(said.object).contains('@');
    is_id(people, property) || is_standard && people.public.contains(&name) && !is_address
}

/// Whether a query with this class or property may be after a private value.
pub(crate) fn may_lead_to_private(term: &str) -> bool {
    let people = Standard::of_term(term).map(|standard| &standard.people);
    term.starts_with(COLUMN_NAMESPACE)
        || people.is_some_and(|people| {
            people.class.as_str() == term
                || people.login.is_some_and(|login| login.as_str() == term)
        })
}

/// Such as `HomeMail` or `telephone`, but not `PageRefs`, which has "pager" in it.
fn is_name_for_contact(name: &str) -> bool {
    const PARTS: [&str; 5] = ["mail", "phone", "fax", "mobile", "contact"];
    const WORDS: [&str; 3] = ["tel", "telecom", "pager"];
    words(&spaced(name).to_lowercase())
        .any(|word| WORDS.contains(&word) || PARTS.iter().any(|part| word.contains(part)))
}

/// An e-mail address or a telephone number. The date of a contact is neither.
fn is_address_or_number(text: &str) -> bool {
    let digits = text.matches(|c: char| c.is_ascii_digit()).count();
    let is_date = text
        .get(..10)
        .is_some_and(|start| start.parse::<oxsdatatypes::Date>().is_ok());
    text.contains('@') || digits >= PHONE_DIGITS && !is_date
}

/// A graph without its private values.
pub(crate) struct Public {
    pub(crate) graph: Graph,
    pub(crate) new_iris: NewIris,
}

/// The IRI of each person whose id is replaced, with the IRI that takes its place.
#[derive(Debug, Default)]
pub(crate) struct NewIris(FxHashMap<String, String>);

impl NewIris {
    /// The new IRI of such a person, or of a part of such a person.
    pub(crate) fn of(&self, iri: &str) -> Option<String> {
        let ends = iri.match_indices('/').map(|(end, _)| end);
        let mut ends = ends.chain([iri.len()]);
        ends.find_map(|end| Some([self.0.get(&iri[..end])?, &iri[end..]].concat()))
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = (&String, &String)> {
        self.0.iter()
    }
}

/// Gives `None` if the graph has nothing private. Unless the graph says which columns were hidden, any
/// extra column may have been.
pub(crate) fn public(
    schema: &Schema,
    graph: &Graph,
    graph_iri: &str,
    marks_hidden_columns: bool,
) -> Option<Public> {
    let mut search = Search {
        marks_hidden_columns,
        schema,
        graph,
        people: &Standard::of(schema).people,
        private: FxHashSet::default(),
        new_ids: FxHashMap::default(),
        new_iris: NewIris::default(),
    };
    let people = search.people();
    for &person in &people {
        search.person(person);
    }
    // Anyone's RDF may have properties with such names, and is not ours to judge.
    if graph.id(tg::MODEL).is_some() {
        search.extra_values();
        search.replace_ids(&people);
    }
    if search.private.is_empty() && search.new_ids.is_empty() {
        return None;
    }
    search.bookkeeping();
    let without = search.without_private(&search.unreachable(&people));
    Some(Public {
        graph: with_public_layout(without, graph, graph_iri, |iri| search.new_iris.of(iri)),
        new_iris: search.new_iris,
    })
}

struct Search<'a> {
    schema: &'a Schema,
    graph: &'a Graph,
    people: &'static People,
    marks_hidden_columns: bool,
    private: FxHashSet<[TermId; 3]>,
    /// By a person and the person's id.
    new_ids: FxHashMap<[TermId; 2], String>,
    new_iris: NewIris,
}

/// What the name of a property that the model lacks says of its values.
#[derive(Clone, Copy)]
enum Extra {
    Private,
    /// Its value only says that the column of this property was hidden.
    HiddenMark(Option<TermId>),
    Contact,
    Other,
}

impl Search<'_> {
    /// The nodes of the class for staff, and of a user's subclasses of that class.
    fn people(&self) -> Vec<TermId> {
        let (schema, graph) = (self.schema, self.graph);
        let class = schema.class_with_iri(self.people.class.as_str());
        let concrete = class.into_iter().flat_map(|class| schema.concrete(class));
        let in_use = Vec::from_iter(concrete.filter_map(|class| graph.id(&schema[class].iri)));
        if in_use.is_empty() {
            return Vec::new();
        }
        let is_person = |node: &TermId| graph.type_ids(*node).any(|class| in_use.contains(&class));
        graph.subjects().iter().copied().filter(is_person).collect()
    }

    /// A person's login, unless that is a name such as "Ada Byron".
    fn login(&self, person: TermId) -> Option<TermId> {
        let login = self.graph.object(person, self.people.login?);
        login.filter(|login| !self.graph.text(*login).contains(' '))
    }

    fn person(&mut self, person: TermId) {
        let graph = self.graph;
        let (mut waiting, mut seen) = (vec![person], FxHashSet::from_iter([person]));
        let login = self.login(person);
        while let Some(holder) = waiting.pop() {
            let about = graph.about(holder);
            let people = self.people;
            let is_named = |said: &&Statement| is_public(people, graph, said);
            let names = FxHashSet::from_iter(about.iter().filter(is_named).map(|said| said.object));
            let is_name_part = holder != person && graph.object(person, tg::XML) != Some(holder);
            for said in about {
                let property = graph.text(said.predicate);
                let is_text = matches!(graph.term(said.object), TermRef::Literal(literal) if literal.datatype() == xsd::STRING);
                let is_kept = if property == tg::TEXT.as_str() {
                    is_name_part
                } else if property
                    .strip_prefix(TG)
                    .is_some_and(|name| !name.contains(':'))
                {
                    !is_text
                } else {
                    // An export repeats a name under the W3C's properties, such as `skos:prefLabel`.
                    is_named(&said)
                        || property.starts_with("http://www.w3.org/")
                            && names.contains(&said.object)
                        || [rdf::TYPE.as_str(), dcterms::IS_PART_OF.as_str()].contains(&property)
                };
                // A reference such as `organizationId` leads to something that is no part of the person.
                let leads_to_part =
                    property == tg::XML.as_str() || is_named(&said) && !property.ends_with("Id");
                // Some systems show the login where the name belongs.

                if !is_kept || Some(said.object) == login && !is_id(people, property) {
                    self.private.insert(said.ids());
                } else if leads_to_part && seen.insert(said.object) {
                    waiting.push(said.object);
                }
            }
        }
    }

    /// Finds the private values among extra columns, vendors' extensions and keys that the model lacks.
    fn extra_values(&mut self) {
        let graph = self.graph;
        let mut kinds = vec![None; graph.terms().len()];
        for said in graph.statements() {
            match *kinds[said.predicate.index()].get_or_insert_with(|| self.kind_of(said.predicate))
            {
                Extra::Private => _ = self.private.insert(said.ids()),
                Extra::HiddenMark(column) => {
                    let cells = graph
                        .about(said.subject)
                        .iter()
                        .filter(|cell| Some(cell.predicate) == column);
                    self.private.extend(cells.chain([said]).map(Statement::ids));
                }
                Extra::Contact => self.contact_details(said),
                Extra::Other => {}
            }
        }
    }

    fn kind_of(&self, property: TermId) -> Extra {
        let iri = self.graph.text(property);
        if let Some(heading) = iri.strip_prefix(HIDDEN_NAMESPACE) {
            let column = [COLUMN_NAMESPACE, heading].concat();
            return Extra::HiddenMark(self.graph.id(named_ref(&column)));
        }
        if iri.starts_with(self.schema.dialect.namespace) {
            return Extra::Other;
        }
        let name = plain_name(split_name(iri).1);
        let is_notes = name.contains("note")
            && (name.starts_with("developer") || name.replace("x0020", "").starts_with("devnote"));
        if iri.starts_with(COLUMN_NAMESPACE) && (is_notes || !self.marks_hidden_columns) {
            Extra::Private
        } else if is_name_for_contact(split_name(iri).1) {
            Extra::Contact
        } else {
            Extra::Other
        }
    }

    /// Finds the addresses and numbers in a value, which may be an element with attributes and children.
    fn contact_details(&mut self, said: &Statement) {
        let graph = self.graph;
        let class = self.schema.class_of(graph, said.subject);
        if class.is_some_and(|class| {
            self.schema[class]
                .slot_with_iri(graph.text(said.predicate))
                .is_some()
        }) {
            return;
        }
        let (mut waiting, mut seen) = (vec![said], FxHashSet::default());
        while let Some(said) = waiting.pop() {
            let value = graph.text(said.object);
            if graph.term(said.object).is_literal() {
                if is_address_or_number(value) {
                    self.private.insert(said.ids());
                }
            } else if value.starts_with(graph.text(said.subject)) && seen.insert(said.object) {
                waiting.extend(graph.about(said.object));
            }
        }
    }

    /// An id stands in a person's IRI too, so each id that is more than a serial number gets a new one.
    fn replace_ids(&mut self, people: &[TermId]) {
        static SERIAL: LazyLock<Result<Regex, regex::Error>> =
            LazyLock::new(|| Regex::new("^(?i-u:u|usr|user)?[._-]?[0-9]{1,6}$"));
        let graph = self.graph;
        let id_of =
            |person: &TermId| Some((*person, graph.object(*person, self.people.revealing_id?)?));
        let (mut by_old_id, mut number) = (FxHashMap::default(), 0);
        for (person, id) in Vec::from_iter(people.iter().filter_map(id_of)) {
            if SERIAL
                .as_ref()
                .is_ok_and(|serial| serial.is_match(graph.text(id)))
                && self.login(person) != Some(id)
            {
                continue;
            }
            let new_id = by_old_id.entry(id).or_insert_with(|| {
                loop {
                    number += 1;
                    let free = format!("User.{number}");
                    if graph.id(LiteralRef::new_simple_literal(&free)).is_none() {
                        break free;
                    }
                }
            });
            let iri = graph.text(person);
            if let Some((before, after)) = iri.rsplit_once(&format!("/{}", segment(graph.text(id))))
            {
                self.new_iris
                    .0
                    .insert(iri.to_owned(), format!("{before}/{new_id}{after}"));
            }
            self.new_ids.insert([person, id], new_id.clone());
        }
    }

    /// A list's entry repeats its value, and the XML that is left of an element may now be empty.
    fn bookkeeping(&mut self) {
        let graph = self.graph;
        let having = |property: NamedNodeRef<'_>| {
            let property = graph.id(property);
            graph
                .statements()
                .iter()
                .filter(move |said| Some(said.predicate) == property)
        };
        let class = graph.id(rdf::TYPE);
        for said in having(tg::ENTRY) {
            if let [Some(property), Some(value)] =
                [tg::PROPERTY, tg::VALUE].map(|part| graph.object(said.object, part))
                && self.private.contains(&[said.subject, property, value])
            {
                self.private.insert(said.ids());
            }
        }
        for said in having(tg::XML) {
            let mut content = graph
                .about(said.object)
                .iter()
                .filter(|part| Some(part.predicate) != class)
                .peekable();
            if content.peek().is_some() && content.all(|part| self.private.contains(&part.ids())) {
                self.private.insert(said.ids());
            }
        }
    }

    /// The nodes that only private statements lead to, such as the parts of an address.
    fn unreachable(&self, people: &[TermId]) -> FxHashSet<TermId> {
        let graph = self.graph;
        let mut doubtful = FxHashSet::default();
        let mut waiting = Vec::from_iter(self.private.iter().map(|[.., object]| *object));
        while let Some(node) = waiting.pop() {
            if doubtful.insert(node) {
                waiting.extend(graph.about(node).iter().map(|said| said.object));
            }
        }
        let is_root =
            |node: &TermId| !doubtful.contains(node) || graph.object(*node, tg::MODEL).is_some();
        waiting.extend(graph.subjects().iter().copied().filter(is_root));
        waiting.extend(people);
        while let Some(node) = waiting.pop() {
            doubtful.remove(&node);
            for said in graph.about(node) {
                if !self.private.contains(&said.ids()) && doubtful.remove(&said.object) {
                    waiting.push(said.object);
                }
            }
        }
        doubtful
    }

    /// The graph without the layout too. It has no term that its statements do not use.
    fn without_private(&self, unreachable: &FxHashSet<TermId>) -> Graph {
        let (graph, layout) = (self.graph, self.graph.id(tg::LAYOUT));
        let mut builder = GraphBuilder::with_capacity(graph.len());
        let mut ids = vec![None; graph.terms().len()];
        for said in graph.statements() {
            if Some(said.predicate) == layout
                || unreachable.contains(&said.subject)
                || self.private.contains(&said.ids())
            {
                continue;
            }
            let mut copy = |id: TermId| {
                *ids[id.index()].get_or_insert_with(|| match graph.term(id) {
                    TermRef::NamedNode(iri) if let Some(new) = self.new_iris.of(iri.as_str()) => {
                        builder.term(named_ref(&new))
                    }
                    term => builder.term(term),
                })
            };
            let [subject, predicate] = [said.subject, said.predicate].map(&mut copy);
            let object = match self.new_ids.get(&[said.subject, said.object]) {
                Some(new_id) => builder.term(LiteralRef::new_simple_literal(new_id)),
                None => copy(said.object),
            };
            builder.link(subject, predicate, object, said.place);
        }
        builder.finish()
    }
}
