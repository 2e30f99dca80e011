//! The files of a LinkML schema, and the definitions in those files, as they are written.

use std::borrow::Cow;

use oxrdf::NamedNode;
use rustc_hash::FxHashMap;

use super::{Datatype, Range};
use crate::base::{Error, Result, did_you_mean, joined, quoted};
use crate::model::Relation;
use crate::rdf::{iri, named_node, vocabulary};
use crate::syntax::{self, Document, Member, Value};

/// CDISC's schema file has this id, while its class pages put the terms in `odm:`.
const DDS_ID: &str = "https://cdisc.org/dds";

/// The prefixes of `semweb_context` that are not among the standard prefixes.
const SEMANTIC_WEB: [(&str, &str); 7] = [
    ("dc", "http://purl.org/dc/terms/"),
    ("faldo", "http://biohackathon.org/resource/faldo#"),
    ("foaf", "http://xmlns.com/foaf/0.1/"),
    ("idot", "http://identifiers.org/"),
    ("oa", "http://www.w3.org/ns/oa#"),
    ("oboInOwl", "http://www.geneontology.org/formats/oboInOwl#"),
    ("void", "http://rdfs.org/ns/void#"),
];
const LINKML: &str = "https://w3id.org/linkml/";

/// One parsed schema file.
pub(super) struct File {
    pub(super) name: String,
    pub(super) document: Document,
    pub(super) prefixes: Vec<(String, String)>,
    /// Those of the schema's other files, which LinkML lets each file use.
    shared_prefixes: Vec<(String, String)>,
    pub(super) namespace: String,
    /// A test checks its IRIs, so that each run need not.
    pub(super) is_built_in: bool,
}

/// A named element, and the file whose prefixes and defaults apply to it.
#[derive(Clone, Copy)]
pub(super) struct Definition<'a> {
    pub(super) name: &'a str,
    pub(super) body: &'a Value,
    pub(super) file: &'a File,
}

impl File {
    pub(super) fn parse(name: &str, text: &str) -> Result<Self> {
        let document = syntax::parse(text).map_err(|error| error.in_file(name))?;
        let root = &document.root;
        let Some(id) = root.text("id") else {
            return Err(Error::input("is not a LinkML schema: it has no `id`").in_file(name));
        };
        let mut prefixes = Vec::new();
        for Member { key, value, .. } in root.get("prefixes").into_iter().flat_map(Value::members) {
            if let Some(namespace) = value.as_text().or(value.text("prefix_reference")) {
                prefixes.push((key.to_string(), namespace.to_owned()));
            }
        }
        let declared = root
            .text("default_prefix")
            .and_then(|default| prefixes.iter().find(|(prefix, _)| prefix == default));
        let namespace = match declared {
            _ if id == DDS_ID => vocabulary::ODM.to_owned(),
            Some((_, namespace)) => namespace.clone(),
            None if id.ends_with(['/', '#']) => id.to_owned(),
            None => format!("{id}/"),
        };
        Ok(Self {
            name: name.to_owned(),
            document,
            prefixes,
            shared_prefixes: Vec::new(),
            namespace,
            is_built_in: false,
        })
    }

    pub(super) fn share_prefixes(files: &mut [Self]) {
        let mut all: Vec<_> = files
            .iter()
            .flat_map(|file| file.prefixes.iter().cloned())
            .collect();
        all.push(("linkml".to_owned(), LINKML.to_owned()));
        for file in files {
            file.shared_prefixes = all.clone();
        }
    }

    pub(super) fn root(&self) -> Definition<'_> {
        Definition {
            name: "the schema",
            body: &self.document.root,
            file: self,
        }
    }

    pub(super) fn expand(&self, curie: &str) -> Option<String> {
        let from_map = || {
            let (prefix, local) = curie
                .split_once(':')
                .filter(|(prefix, local)| *prefix != "urn" && !local.starts_with("//"))?;
            let mut maps = self.root().names("default_curi_maps");
            Some(maps.find_map(|map| from_curie_map(map, prefix))? + local)
        };
        let declared = vocabulary::expand(curie, &self.prefixes);
        declared
            .or_else(|| vocabulary::expand(curie, &self.shared_prefixes))
            .or_else(from_map)
    }
}

impl<'a> Definition<'a> {
    pub(super) fn error(&self, message: impl std::fmt::Display) -> Error {
        let line = self.file.document.places.line(self.body.place);
        Error::input(format!("{}: {message}", self.name))
            .in_file(&self.file.name)
            .at_line(line)
    }

    pub(super) fn flag(&self, key: &str) -> Option<bool> {
        self.body.text(key).map(|text| {
            ["true", "yes"]
                .iter()
                .any(|yes| text.eq_ignore_ascii_case(yes))
        })
    }

    pub(super) fn names(&self, key: &str) -> impl Iterator<Item = &'a str> + use<'a> {
        self.body.each(key).iter().filter_map(Value::as_text)
    }

    pub(super) fn children(&self, key: &str) -> impl Iterator<Item = Definition<'a>> + use<'a> {
        let file = self.file;
        let members = self.body.get(key).into_iter().flat_map(Value::members);
        members.map(move |member| Definition {
            name: &member.key,
            body: &member.value,
            file,
        })
    }

    /// The options of a boolean operator such as `any_of`.
    pub(super) fn options(&self, key: &str) -> impl Iterator<Item = Definition<'a>> + use<'a> {
        let owner = *self;
        self.body
            .each(key)
            .iter()
            .map(move |body| Definition { body, ..owner })
    }

    /// The IRI stated under `key`, else `local` in the file's namespace.
    pub(super) fn iri(&self, key: &str, local: &str) -> Result<NamedNode> {
        match self.body.text(key) {
            Some(curie) => self.expand(curie),
            None => self.checked([self.file.namespace.as_str(), &iri::segment(local)].concat()),
        }
    }

    pub(super) fn expand(&self, curie: &str) -> Result<NamedNode> {
        let (prefix, local) = curie.split_once(':').unwrap_or_default();
        match self.file.expand(curie) {
            Some(iri) => self.checked(vocabulary::canonical(&iri)),
            None if local.starts_with("//") || prefix == "urn" => self.checked(curie.to_owned()),
            None => Err(self.error(format!("the prefix of {} is not declared", quoted(curie)))),
        }
    }

    pub(super) fn checked(&self, iri: String) -> Result<NamedNode> {
        if self.file.is_built_in {
            return Ok(named_node(iri));
        }
        NamedNode::new(iri.as_str())
            .map_err(|error| self.error(format!("{} is not an IRI: {error}", quoted(&iri))))
    }

    pub(super) fn mappings(&self) -> Result<Vec<(Relation, NamedNode)>> {
        let mut mappings = Vec::new();
        for relation in Relation::ALL {
            for target in self.names(relation.linkml_key()) {
                mappings.push((relation, self.expand(target)?));
            }
        }
        Ok(mappings)
    }
}

/// Every definition of the files, by name. The definition in an importing file wins over that in an
/// imported file.
pub(super) struct Definitions<'a> {
    pub(super) classes: Vec<Definition<'a>>,
    /// By their names with underscores, since a schema may write a name either way.
    pub(super) slots: FxHashMap<Cow<'a, str>, Definition<'a>>,
    pub(super) types: Vec<Definition<'a>>,
    pub(super) ranges: FxHashMap<&'a str, Range>,
}

impl<'a> Definitions<'a> {
    pub(super) fn slot(&self, name: &str) -> Option<Definition<'a>> {
        self.slots.get(&*underscored(name)).copied()
    }

    /// Whether a range is LinkML's `Any`, which takes every value.
    pub(super) fn is_any(&self, range: Range) -> bool {
        let Range::Class(class) = range else {
            return false;
        };
        let stated = self.classes[class.0].body.text("class_uri");
        stated.and_then(|iri| iri.strip_prefix("linkml:").or(iri.strip_prefix(LINKML)))
            == Some("Any")
    }

    /// The custom type of this name, then the types that it derives from.
    pub(super) fn type_lineage(&self, name: &str) -> impl Iterator<Item = &Definition<'a>> {
        let named = |name: &str| self.types.iter().find(|definition| definition.name == name);
        std::iter::successors(named(name), move |definition| {
            named(definition.body.text("typeof")?)
        })
        .take(self.types.len())
    }

    pub(super) fn range(&self, name: &str, user: &Definition<'_>) -> Result<Range> {
        self.ranges
            .get(name)
            .copied()
            .or_else(|| Datatype::from_linkml(name).map(Range::Literal))
            .ok_or_else(|| {
                let hint = did_you_mean(name, self.ranges.keys().copied());
                user.error(format!(
                    "there is no class, type or enumeration {}",
                    quoted(name)
                ))
                .with_optional_hint(hint)
            })
    }
}

/// A slot's name as a key or in an IRI: `first name` and `first-name` are `first_name`.
pub(super) fn underscored(name: &str) -> Cow<'_, str> {
    if !name.bytes().any(|byte| matches!(byte, b' ' | b'-' | b',')) {
        return name.into();
    }
    joined(name.split_whitespace(), "_")
        .replace('-', "_")
        .replace(',', "")
        .into()
}

/// The name of a class or an enumeration in an IRI: `study arm` and `study_arm` are `StudyArm`.
pub(super) fn camel_case(name: &str) -> String {
    let mut joined = String::new();
    for word in name.replace(',', "").split([' ', '_']) {
        let mut letters = word.chars();
        joined.extend(
            letters
                .next()
                .into_iter()
                .flat_map(char::to_uppercase)
                .chain(letters),
        );
    }
    joined
}

/// The namespace that one of `default_curi_maps` gives a prefix. Two of the maps are lists of
/// thousands that follow one pattern, so the pattern stands in for them.
fn from_curie_map(map: &str, prefix: &str) -> Option<String> {
    let is_name = !prefix.is_empty()
        && prefix
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._".contains(c));
    match map {
        "semweb_context" => SEMANTIC_WEB
            .iter()
            .find(|(known, _)| *known == prefix)
            .map(|(_, namespace)| (*namespace).to_owned()),
        "obo_context" if is_name && prefix.starts_with(char::is_uppercase) => {
            Some(format!("http://purl.obolibrary.org/obo/{prefix}_"))
        }
        "idot_context" if is_name => Some(format!(
            "http://identifiers.org/{}/",
            prefix.to_ascii_lowercase()
        )),
        _ => None,
    }
}
