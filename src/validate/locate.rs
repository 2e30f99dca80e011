//! From a triple back to its place in the source.

use std::sync::OnceLock;

use oxrdf::TermRef;
use rustc_hash::FxHashMap;

use crate::base::shortened;
use crate::model::Schema;
use crate::rdf::{Graph, TermId};
use crate::study::{Origin, Private, Study};
use crate::syntax::{PlaceId, Places};

const EXCERPT_CHARACTERS: usize = 110;
/// A line of more bytes is likely to hold many elements, so its start says little about a fault.
const LONG_LINE: usize = 400;

pub(crate) struct Locator<'a> {
    schema: &'a Schema,
    graph: &'a Graph,
    places: &'a Places,
    /// The objects that have an id, by their place.
    owners: OnceLock<FxHashMap<PlaceId, TermId>>,
    /// The lines that are not empty, with their numbers. Omitted subject data leaves very many
    /// empty lines.
    lines: Vec<(usize, &'a str)>,
    text: &'a str,
}

pub(crate) struct Location {
    pub(crate) place: PlaceId,
    pub(crate) line: usize,
    pub(crate) path: String,
    pub(crate) excerpt: Option<String>,
}

impl<'a> Locator<'a> {
    pub(crate) fn new(study: &'a Study) -> Option<Self> {
        let Origin::Converted {
            source,
            places: Some(places),
            ..
        } = &study.origin
        else {
            return None;
        };
        // A line of the source can have a private value on it.
        let text = match study.private {
            Private::LeftOut(_) => "",
            _ => &source.text,
        };
        Some(Self {
            schema: &study.model.0,
            owners: OnceLock::new(),
            graph: &study.graph,
            places,
            text,

            lines: (1..)
                .zip(text.lines())
                .filter(|(_, text)| !text.is_empty())
                .collect(),
        })
    }

    /// The place of the value itself if the value is a node further on, else the place of the
    /// triple that has the value.
    pub(super) fn locate_value(
        &self,
        node: TermRef<'_>,
        property: Option<TermRef<'_>>,
        value: Option<TermRef<'_>>,
    ) -> Option<Location> {
        let (subject, object) = (
            self.graph.id(node)?,
            value.and_then(|value| self.graph.id(value)),
        );
        let mut statements = self.graph.about(subject).iter();
        if let Some(direct) =
            statements.find(|said| Some(said.object) == object && said.object != subject)
        {
            return self.locate(
                node,
                property.or(Some(self.graph.term(direct.predicate))),
                value,
            );
        }
        match value {
            Some(further) if further.is_named_node() && further != node => self
                .locate(further, None, None)
                .or_else(|| self.locate(node, None, None)),
            _ => self.locate(node, property, None),
        }
    }

    /// The place of a value in an object, or in an object a few levels inside it.
    pub(super) fn locate_inside(
        &self,
        object: TermRef<'_>,
        value: TermRef<'_>,
    ) -> Option<Location> {
        const LEVELS: usize = 3;
        let (graph, wanted) = (self.graph, self.graph.id(value)?);
        let mut level = graph.about(graph.id(object)?).to_vec();
        for _ in 0..LEVELS {
            if let Some(found) = level.iter().find(|statement| statement.object == wanted) {
                return Some(self.at(found.place));
            }
            level = level
                .iter()
                .flat_map(|statement| graph.about(statement.object))
                .copied()
                .collect();
        }
        None
    }

    /// The place of the triple, else of the property's last value, else of the node.
    pub(crate) fn locate(
        &self,
        node: TermRef<'_>,
        property: Option<TermRef<'_>>,
        value: Option<TermRef<'_>>,
    ) -> Option<Location> {
        let subject = self.graph.id(node)?;
        let [predicate, object] = [property, value].map(|term| self.graph.id(term?));
        if let Some(place) = predicate
            .zip(object)
            .and_then(|(predicate, object)| self.graph.place([subject, predicate, object]))
        {
            return Some(self.at(place));
        }
        let about = self.graph.about(subject);
        let last = about.iter().rfind(|said| Some(said.predicate) == predicate);
        Some(self.at(last.or(about.first())?.place))
    }

    /// The innermost object with an id that a place is in.
    pub(crate) fn owner(&self, place: PlaceId) -> Option<TermRef<'a>> {
        let (graph, schema) = (self.graph, self.schema);
        let owners = self.owners.get_or_init(|| {
            let with_id = |&node: &TermId| {
                let identifier = schema[schema.class_of(graph, node)?].identifier()?;
                graph.object(node, identifier.iri.as_ref())?;
                Some((graph.about(node).first()?.place, node))
            };
            graph.subjects().iter().rev().filter_map(with_id).collect()
        });
        // The reader makes some objects of attributes, such as a Standard of def:StandardName.
        let mut outwards = self
            .places
            .outwards(place)
            .filter(|place| !self.places.is_attribute(*place));
        outwards.find_map(|place| Some(graph.term(*owners.get(&place)?)))
    }

    /// The XML from where a place starts, up to the end of that line.
    fn xml_from(&self, place: PlaceId) -> Option<&'a str> {
        if !self.text.trim_start().starts_with('<') || place == PlaceId::default() {
            return None;
        }
        let rest = self.text.get(self.places.extent(place).start..)?;
        rest[..rest.floor_char_boundary(LONG_LINE)].lines().next()
    }

    pub(crate) fn at(&self, place: PlaceId) -> Location {
        let line = self.places.line(place);
        let found = self
            .lines
            .binary_search_by_key(&line, |(number, _)| *number);
        let whole = found.ok().map(|index| self.lines[index].1.trim());
        let mut text = None;
        if whole.is_some_and(|text| text.len() > LONG_LINE) {
            text = self.xml_from(place);
        }
        // Minified JSON has a single line, whose start would show nothing of the fault.
        if self.lines.len() > 2 {
            text = text.or(whole);
        }
        let excerpt = text
            .filter(|text| text.contains(char::is_alphanumeric))
            .map(|text| shortened(text, EXCERPT_CHARACTERS));
        Location {
            place,
            line,
            path: self.places.path(place),
            excerpt,
        }
    }
}
