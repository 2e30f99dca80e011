//! From ODM 1.2 to 2.0, Define-XML and ODM 2.0 JSON to a document of the ODM2 model.
//!
//! `docs/inputs.md` has the table of elements and classes.

pub(crate) mod attributes;
mod definitions;

mod from_json;

mod groups;
mod include;
mod object;
mod parts;
mod rest;
mod scope;
mod terms;

mod workbook;

pub(crate) use definitions::english_or_first;
use include::Version;
use object::{Object, text};
use parts::{Mapper, copy_of};
use rustc_hash::FxHashMap;
use scope::{Scope, iri};

use crate::base::{Diagnostic, Error, Result, quoted};
use crate::model::odm::DIALECT;
use crate::syntax::{Document, Element, Kind, Name, Places, Value, XmlFile, reserved};

/// Whether a file can have this element as its root.
pub(crate) fn is_root(element: &Element) -> bool {
    ["ODM", "Study", "MetaDataVersion"]
        .iter()
        .any(|name| element.is(name))
}

pub(crate) fn from_xml(file: &XmlFile, notes: &mut Vec<Diagnostic>) -> Result<Document> {
    let (root, places) = (file.root().clone(), file.places.clone());
    if !is_root(&root) {
        let [name, namespace] = [&root.name.local, &root.name.namespace].map(|part| quoted(part));
        let message = format!(
            "is XML, but not ODM or Define-XML: its root element is {name} in the namespace {namespace}"
        );
        return Err(Error::input(message).at_line(places.line(root.place)));
    }
    document(root, places, notes)
}

/// Maps the text that stands for a workbook.
pub(crate) fn from_workbook(text: &str, notes: &mut Vec<Diagnostic>) -> Result<Document> {
    let (study, places) = workbook::study(text, notes)?;
    // No workbook has a file's attributes, so their lack needs no note.
    document(study, places, &mut Vec::new())
}

/// Maps a document of ODM 2.0 JSON, and gives any other back as it is.
pub(crate) fn from_json(json: Document, notes: &mut Vec<Diagnostic>) -> Result<Document> {
    match from_json::root(&json.root) {
        Some(root) => document(root, json.places, notes),
        None => Ok(json),
    }
}

pub(crate) fn no_metadata() -> Error {
    Error::input("holds no metadata: it has no MetaDataVersion")
        .with_hint("export the study's metadata; subject data is never converted")
}

fn document(mut root: Element, places: Places, notes: &mut Vec<Diagnostic>) -> Result<Document> {
    let is_fragment = !root.is("ODM");
    if is_fragment {
        notes.push(Diagnostic::note(
            "fragment",
            format!(
                "the file is a {} alone, so it has no file attributes",
                root.name.local
            ),
        ));
    }
    for (inner, outer) in [("MetaDataVersion", "Study"), ("Study", "ODM")] {
        if root.is(inner) {
            let name = Name::new(&root.name.namespace, outer);
            root = Element::named(name.into(), root.place).with_children([root]);
        }
    }
    let mut outer = Mapper::new();
    outer.scope.add_within(&root);
    let versions = include::versions(&mut root, notes)?;
    if versions.is_empty() && root.each("AdminData").all(Element::is_empty) {
        return Err(no_metadata());
    }
    // The units have moved into the versions.
    outer.scope.forget("MeasurementUnit");

    let mut envelope = Object::new(root.place);
    let mut file = if versions.is_empty() {
        Object::new(root.place)
    } else {
        file_attributes(&mut root)
    };
    if is_fragment {
        file.set(
            reserved::FRAGMENT,
            Value {
                place: root.place,
                kind: Kind::Bool(true),
            },
        );
    }
    let mut studies = FxHashMap::default();

    let outside = std::rc::Rc::new(outer.scope.clone());
    let mut mapper = Mapper::new();
    for version in versions {
        let study = studies
            .entry(version.study)
            .or_insert_with(|| study_attributes(&mut root.children[version.study]));
        (mapper.scope, mapper.leaves) = (Scope::within(outside.clone()), FxHashMap::default());
        envelope.extend(DIALECT.root_key, [mapper.version(version, [&file, study])]);
        mapper.copies.spend(0)?;
    }

    let mut placed = Vec::new();
    for mut administration in root.take_each("AdminData") {
        let people = outer.people(&mut administration);
        placed.push((
            iri(&administration.name),
            outer.scope.node(administration, None, people),
        ));
    }
    root.children
        .retain(|child| !(child.is("Study") && child.is_empty()));
    Ok(Document {
        root: outer.scope.finish_with(envelope, root, placed),
        places,
    })
}

fn file_attributes(root: &mut Element) -> Object {
    let mut file = Object::new(root.place);
    file.attributes(root, attributes::ODM);
    // ODM lets a file leave its version to the namespace.
    if !file.has("odmVersion")
        && let Some((_, version)) = root.name.namespace.rsplit_once("/v")
    {
        file.set("odmVersion", text(version, root.place));
    }
    file
}

/// The Study element keeps its OID, since other elements refer to it.
fn study_attributes(study: &mut Element) -> Object {
    const NAMES: [(&str, &str); 3] = [
        ("studyName", "StudyName"),
        ("protocolName", "ProtocolName"),
        ("studyDescription", "StudyDescription"),
    ];
    let mut object = Object::new(study.place).with_text("studyOID", study.oid());
    object.texts(study, &NAMES);
    study.drain("GlobalVariables", |variables| {
        object.texts(variables, &NAMES);
        Some(())
    });
    if !object.has("studyDescription")
        && let Some(description) = study.child("Description")
        && let Some(first) = description.child("TranslatedText")
    {
        object.set("studyDescription", text(first.text().trim(), first.place));
    }
    object
}

impl Mapper {
    /// `outer` has what the file and the study say, which ODM2 repeats in each version.
    fn version(
        &mut self,
        Version {
            mut element,
            included,
            ..
        }: Version,
        outer: [&Object; 2],
    ) -> Value {
        self.scope.add_within(&element);
        let (mut version, _) = self.governed(&mut element);
        version.texts(
            &mut element,
            &[
                ("description", "Description"),
                ("defineVersion", "DefineVersion"),
            ],
        );
        for outer in outer {
            version
                .members
                .extend(copy_of(&outer.members, &mut self.copies));
        }
        version.set("wasDerivedFrom", included.map(Value::from));

        self.leaves(&mut element, &mut version);
        self.standards(&mut element, &mut version);
        version.extend(
            "annotatedCRFs",
            element
                .drain("AnnotatedCRF", |forms| Some(self.documents(forms)))
                .concat(),
        );
        self.groups_and_items(&mut element, &mut version);
        self.code_lists(&mut element, &mut version);
        self.conditions(&mut element, &mut version);
        self.methods(&mut element, &mut version);
        self.displays(&mut element, &mut version);
        let placed = [self.comments(&mut element), self.occurrences(&element)].concat();
        self.scope.finish_with(version, element, placed)
    }
}
