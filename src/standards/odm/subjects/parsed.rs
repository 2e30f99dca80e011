//! The check for subject data that every parsed document passes, whatever its format.

use oxigraph::model::vocab::rdf;
use oxigraph::model::{Quad, Term};

use super::Omitted;
use super::names::{Role, normalized, role};
use crate::rdf::iri::{property_key, split_name};
use crate::rdf::vocabulary::TG;
use crate::syntax::places::Extent;
use crate::syntax::{Document, Kind, Member, PlaceId, Places, Source, Value, reserved};
use crate::{Error, Result};

/// Parses the source, and cuts any subject data that the document has out of both.
pub(crate) fn without_data(
    source: &mut Source,
    omitted: &mut Omitted,
    mut parse: impl FnMut(&str, Places) -> Result<Document>,
) -> Result<Document> {
    let document = parse(&source.text, Places::for_text(&source.text))?;
    let Some(first) = find(&document, omitted)?.first().copied() else {
        return Ok(document);
    };
    let inseparable = Error::input("has subject data that cannot be separated from its metadata")
        .at_line(document.places.line(first))
        .with_hint("remove the subject data, or export the metadata alone");

    // Only such a file pays for knowing where each value starts and ends.
    let measured = parse(&source.text, Places::with_extents())?;
    let data = find(&measured, &mut Omitted::default())?;
    source.text = cut(&source.text, &measured.places, &data).ok_or_else(|| inseparable.clone())?;
    let clean =
        parse(&source.text, Places::for_text(&source.text)).map_err(|_| inseparable.clone())?;
    if find(&clean, &mut Omitted::default())?.is_empty() {
        Ok(clean)
    } else {
        Err(inseparable)
    }
}

/// The places of the document's subject data.
fn find(document: &Document, omitted: &mut Omitted) -> Result<Vec<PlaceId>> {
    let is_suspect =
        |key: &str| key == reserved::TYPE || is_dataset_json(key) || role(key).is_some();
    if !document.places.keys().any(is_suspect) {
        return Ok(Vec::new());
    }
    if document.places.keys().any(is_dataset_json) {
        omitted.sections += 1;
        return Err(Error::input(
            "is Dataset-JSON, which holds subject data, not study metadata",
        ));
    }
    if document.root.items().iter().any(is_record) {
        omitted.sections += 1;
        return Err(crate::standards::odm::read::no_metadata());
    }
    let suspects = document
        .places
        .keys()
        .filter_map(|key| Some((key, role(key)?)))
        .collect();
    let mut finder = Finder {
        suspects,
        places: Vec::new(),
        omitted,
    };
    finder.search(&document.root, 0);
    Ok(finder.places)
}

fn is_dataset_json(key: &str) -> bool {
    normalized(key) == "datasetjsonversion"
}

fn has(object: &Value, names: &[&str]) -> bool {
    object
        .present()
        .any(|member| names.contains(&normalized(&member.key).as_str()))
}

/// Whether an object is about one subject, whatever key it stands under. What has an OID is a
/// definition.
fn is_record(object: &Value) -> bool {
    let states_data = object.text(reserved::TYPE).and_then(role) == Some(Role::Data);
    let ends_like_key = |member: &&Member| member.key.trim_end().ends_with(['y', 'Y']);
    let has_subject = object
        .present()
        .filter(ends_like_key)
        .any(|one| role(&one.key) == Some(Role::SubjectKey));
    states_data
        || has_subject
            && !has(
                object,
                &["oid", "fileoid", "id", "study", "metadataversion"],
            )
}

struct Finder<'a> {
    /// The roles of the document's keys. Those that the XML reader makes are IRIs, and are not
    /// among them.
    suspects: rustc_hash::FxHashMap<&'a str, Role>,
    places: Vec<PlaceId>,
    omitted: &'a mut Omitted,
}

impl Finder<'_> {
    fn search(&mut self, value: &Value, depth: usize) {
        if is_record(value) {
            return self.take(value);
        }
        if let Kind::List(items) = &value.kind {
            items.iter().for_each(|item| self.search(item, depth));
        }
        for member in value.present() {
            if self.is_data(member, depth) {
                self.take(&member.value)
            } else {
                self.search(&member.value, depth + 1)
            }
        }
    }

    fn is_data(&self, Member { key, value, .. }: &Member, depth: usize) -> bool {
        let has_content = || {
            value
                .items()
                .iter()
                .any(|item| item.is_object() || item.is_list())
        };
        match self
            .suspects
            .get(&**key)
            .copied()
            .or_else(|| key.contains(':').then(|| role(key)).flatten())
        {
            Some(Role::Data | Role::SubjectKey) => !matches!(value.kind, Kind::Bool(_)),
            Some(Role::ReferenceData) => has_content(),
            Some(Role::Association) => {
                let marks: &[&str] = if depth <= 1 {
                    &["keyset", "keysets", "annotation", "annotations"]
                } else {
                    &["keyset"]
                };
                value.items().iter().any(|item| has(item, marks))
            }
            Some(Role::Query) => value
                .items()
                .iter()
                .any(|item| has(item, &["state", "value"])),
            None => false,
        }
    }

    fn take(&mut self, section: &Value) {
        self.omitted.sections += 1;
        self.take_within(section);
    }

    /// Inner values count too, since YAML may define them elsewhere and only refer to them here.
    fn take_within(&mut self, value: &Value) {
        self.places.push(value.place);
        self.omitted.subjects += usize::from(has(value, &["subjectkey"]));
        self.omitted.values += usize::from(has(value, &["itemoid"]));
        if let Kind::List(items) = &value.kind {
            items.iter().for_each(|item| self.take_within(item));
        }
        value
            .members()
            .iter()
            .for_each(|member| self.take_within(&member.value));
    }
}

/// The text without these values. There is none if one of them is a YAML alias for a value that
/// would stay.
fn cut(text: &str, places: &Places, data: &[PlaceId]) -> Option<String> {
    let mut extents: Vec<&Extent> = data
        .iter()
        .map(|place| places.extent(*place))
        .collect::<Option<_>>()?;
    extents.sort_by_key(|extent| (extent.bytes.start, std::cmp::Reverse(extent.bytes.end)));
    let originals: Vec<_> = extents
        .iter()
        .filter_map(|extent| extent.alias_of)
        .collect();
    extents.dedup_by(|inner, outer| inner.bytes.start < outer.bytes.end);
    let is_cut = |place| {
        let bytes = places
            .extent(place)
            .map_or(0..usize::MAX, |extent| extent.bytes.clone());
        let before = extents.partition_point(|extent| extent.bytes.start <= bytes.start);
        extents[..before]
            .last()
            .is_some_and(|outer| bytes.end <= outer.bytes.end)
    };
    if !originals.into_iter().all(is_cut) {
        return None;
    }
    let (mut kept, mut done) = (String::new(), 0);
    for Extent { bytes, filler, .. } in extents {
        kept.extend([text.get(done..bytes.start)?, filler]);
        let removed = text.get(bytes.clone())?;
        kept.extend(removed.matches('\n'));
        // A block in YAML ends where the next token starts, whose indentation has a meaning.
        kept.extend(
            removed
                .rsplit_once('\n')
                .map(|(_, last)| &last[..last.len() - last.trim_start().len()]),
        );
        done = bytes.end;
    }
    Some(kept + text.get(done..)?)
}

/// A graph has no sections to cut out, so one with subject data is refused.
pub(crate) fn refuse_in_graph(quads: &[Quad], omitted: &mut Omitted) -> Result<()> {
    let mut seen = rustc_hash::FxHashSet::default();
    let names = quads.iter().map(|quad| match &quad.object {
        Term::NamedNode(class) if quad.predicate == rdf::TYPE => class.as_str(),
        _ => quad.predicate.as_str(),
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

/// Whether a class or property holds subject data. Outside CDISC's namespaces and ours, only the
/// plainest names do.
fn names_data(iri: &str) -> bool {
    let name = property_key(iri).unwrap_or_else(|| split_name(iri).1.to_owned());
    if iri.starts_with(TG) || iri.contains("cdisc.org/") {
        return matches!(role(&name), Some(Role::Data | Role::SubjectKey));
    }
    ["clinicaldata", "subjectdata", "subjectkey"].contains(&normalized(&name).as_str())
}
