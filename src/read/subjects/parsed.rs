//! The check for subject data that every parsed document passes, whatever its format.

use oxrdf::vocab::rdf;
use oxrdf::{Quad, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Omitted, Role, inseparable, is_flag, normalized, role};
use crate::base::{Error, Result};
use crate::rdf::{property_key, split_name};
use crate::syntax::{Document, Kind, Member, PlaceId, Source, Value, reserved};

/// The keys under which an object states its class.
const TYPE_KEYS: [&str; 2] = [reserved::TYPE, "instanceType"];

/// Parses the source, and cuts any subject data that the document has out of both.
pub(crate) fn without_data(
    source: &mut Source,
    omitted: &mut Omitted,
    mut parse: impl FnMut(&Source) -> Result<Document>,
) -> Result<Document> {
    let document = parse(source)?;
    let data = find(&document, omitted)?;
    let Some(first) = data.first() else {
        return Ok(document);
    };
    let refusal = || inseparable(document.places.line(*first));
    source.set_text(
        document
            .places
            .cut(&source.text, &data)
            .ok_or_else(refusal)?,
    );
    let clean = parse(source).map_err(|_| refusal())?;
    if !find(&clean, &mut Omitted::default())?.is_empty() {
        return Err(refusal());
    }
    Ok(clean)
}

/// The places of the document's subject data.
fn find(document: &Document, omitted: &mut Omitted) -> Result<Vec<PlaceId>> {
    let keys = || document.places.keys.iter().map(|key| &**key);
    let suspects = FxHashMap::from_iter(keys().filter_map(|key| Some((key, role(key)?))));
    if keys().any(|key| normalized(key) == "datasetjsonversion") {
        omitted.sections += 1;
        return Err(Error::input(
            "is Dataset-JSON, which holds subject data, not study metadata",
        ));
    }
    if suspects.is_empty() && !keys().any(|key| TYPE_KEYS.contains(&key)) {
        return Ok(Vec::new());
    }
    if document
        .root
        .items()
        .iter()
        .any(|item| is_record(item) && !is_definition(item))
    {
        omitted.sections += 1;
        return Err(crate::read::odm::no_metadata());
    }
    let mut finder = Finder {
        suspects,
        places: Vec::new(),
        omitted,
    };
    if let Err(place) = finder.search(&document.root, 0) {
        omitted.sections += 1;
        return Err(inseparable(document.places.line(place)));
    }
    Ok(finder.places)
}

fn has(object: &Value, names: &[&str]) -> bool {
    object
        .present()
        .any(|member| names.contains(&normalized(&member.key).as_str()))
}

/// The value that names the subject whom an object is about. A key that is `null` counts: the rest
/// of such a record is still about a subject.
fn subject_key(object: &Value) -> Option<&Value> {
    let names_subject = |member: &&Member| {
        member.key.trim_end().ends_with(['y', 'Y'])
            && role(&member.key) == Some(Role::SubjectKey)
            && !member.value.as_text().is_some_and(is_flag)
    };
    Some(&object.members().iter().find(names_subject)?.value)
}

/// Whether an object is about one subject, whatever key it stands under.
fn is_record(object: &Value) -> bool {
    let is_blank = |key: &Value| key.is_absent() || key.as_text() == Some("");
    states_data(object)
        || subject_key(object).is_some_and(|key| !(is_blank(key) && is_definition(object)))
}

fn states_data(object: &Value) -> bool {
    (TYPE_KEYS.iter()).any(|key| object.text(key).and_then(role) == Some(Role::Data))
}

/// Whether an object has a mark of metadata, which cutting the object out would lose.
fn is_definition(object: &Value) -> bool {
    let marks = ["oid", "fileoid", "study", "metadataversion", "instancetype"];
    has(object, &marks) && !states_data(object)
}

struct Finder<'a> {
    /// The roles of the document's keys. The keys that the XML reader makes are IRIs, and have no
    /// role.
    suspects: FxHashMap<&'a str, Role>,
    places: Vec<PlaceId>,
    omitted: &'a mut Omitted,
}

impl Finder<'_> {
    /// Fails with the place of an object that is both a record and a definition.
    fn search(&mut self, value: &Value, depth: usize) -> Result<(), PlaceId> {
        // In a dictionary of records, each key names a subject too.
        let is_keyed_by_subject = |member: &Member| {
            subject_key(&member.value).and_then(Value::as_text) == Some(&member.key)
        };
        if is_record(value) || value.members().iter().any(is_keyed_by_subject) {
            if depth == 0 || is_definition(value) {
                return Err(value.place);
            }
            self.take(value);
            return Ok(());
        }
        if let Kind::List(items) = &value.kind {
            items.iter().try_for_each(|item| self.search(item, depth))?;
        }
        for member in value.present() {
            if self.is_data(member, depth) {
                self.take(&member.value);
            } else if &*member.key == reserved::XML && is_record(&member.value) {
                return Err(member.value.place);
            } else {
                self.search(&member.value, depth + 1)?;
            }
        }
        Ok(())
    }

    fn is_data(&self, Member { key, value, .. }: &Member, depth: usize) -> bool {
        let any_has = |marks| value.items().iter().any(|item| has(item, marks));
        let role = if key.contains(':') {
            role(key)
        } else {
            self.suspects.get(&**key).copied()
        };
        match role {
            Some(Role::Data) => !matches!(value.kind, Kind::Bool(_)),
            Some(Role::ReferenceData) => value
                .items()
                .iter()
                .any(|item| item.is_object() || item.is_list()),
            Some(Role::Association) => {
                any_has(&["keyset"])
                    || depth <= 1 && any_has(&["keysets", "annotation", "annotations"])
            }
            Some(Role::Query) => any_has(&["state", "value"]),
            Some(Role::SubjectKey) | None => false,
        }
    }

    fn take(&mut self, section: &Value) {
        self.omitted.sections += 1;
        self.take_within(section);
    }

    /// Inner values count too, since YAML may define such a value elsewhere and only refer to the
    /// value here.
    fn take_within(&mut self, value: &Value) {
        self.places.push(value.place);
        self.omitted.subjects += usize::from(has(value, &["subjectkey"]));
        self.omitted.values += usize::from(has(value, &["itemoid"]));
        for part in value.parts() {
            self.take_within(part);
        }
    }
}

/// A graph has no sections to cut out, so a graph with subject data is refused.
pub(crate) fn refuse_in_graph(quads: &[Quad], omitted: &mut Omitted) -> Result<()> {
    let mut seen = FxHashSet::default();
    let names = quads.iter().filter_map(|quad| match &quad.object {
        Term::NamedNode(class) if quad.predicate == rdf::TYPE => Some(class.as_str()),
        Term::Literal(value) if is_flag(value.value()) => None,
        _ => Some(quad.predicate.as_str()),
    });
    let Some(iri) = names
        .filter(|iri| seen.insert(*iri))
        .find(|iri| names_data(iri))
    else {
        return Ok(());
    };
    omitted.sections += 1;
    Err(Error::input(format!("has subject data: it uses <{iri}>"))
        .with_hint("remove those triples, or convert the study's own file again"))
}

/// Whether a class or property holds subject data.
fn names_data(iri: &str) -> bool {
    let name = property_key(iri).unwrap_or_else(|| split_name(iri).1.to_owned());
    match role(&name) {
        Some(Role::Data | Role::SubjectKey) => true,
        // Other vocabularies have queries of their own.
        Some(Role::Query) => iri.contains("cdisc.org/ns/odm/"),
        _ => false,
    }
}
