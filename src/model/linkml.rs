//! Reads LinkML schema files into a [`Schema`].

use std::borrow::Cow;
use std::sync::Arc;

use oxigraph::model::NamedNode;
use rustc_hash::FxHashMap;

use super::dialect::Conventions;
use super::naming::{self, LINKML};
use super::{
    Class, ClassId, Datatype, Enumeration, ROOT_SLOT, Range, Schema, Slot, dialect, inherit,
};
use crate::base::wording::{did_you_mean, quoted};
use crate::model::Relation;
use crate::rdf::iri;
use crate::rdf::vocabulary::{self, tg};
use crate::syntax::{self, Document, Member, Value};
use crate::{Error, Result};

/// One parsed schema file.
pub(super) struct File {
    pub(super) name: String,
    pub(super) document: Document,
    prefixes: Vec<(String, String)>,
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
    pub(super) fn parse(name: &str, text: &str, conventions: &Conventions) -> Result<Self> {
        let document = syntax::parse(text).map_err(|error| error.in_file(name))?;
        let root = &document.root;
        let Some(id) = root.text("id") else {
            return Err(Error::input("is not a LinkML schema: it has no `id`").in_file(name));
        };
        let prefixes: Vec<_> = root
            .get("prefixes")
            .into_iter()
            .flat_map(Value::members)
            .filter_map(|Member { key, value, .. }| {
                Some((
                    key.to_string(),
                    value
                        .as_text()
                        .or_else(|| value.text("prefix_reference"))?
                        .to_owned(),
                ))
            })
            .collect();
        let declared = root
            .text("default_prefix")
            .and_then(|default| prefixes.iter().find(|(prefix, _)| prefix == default));
        let namespace = match declared {
            _ if let Some(namespace) = (conventions.namespace)(id) => namespace.to_owned(),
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
        files
            .iter_mut()
            .for_each(|file| file.shared_prefixes.clone_from(&all));
    }

    fn expand(&self, curie: &str) -> Option<String> {
        let from_map = || {
            let (prefix, local) = curie
                .split_once(':')
                .filter(|(prefix, local)| *prefix != "urn" && !local.starts_with("//"))?;
            let mut maps = self
                .document
                .root
                .each("default_curi_maps")
                .iter()
                .filter_map(Value::as_text);
            Some(maps.find_map(|map| naming::from_curie_map(map, prefix))? + local)
        };
        let declared = vocabulary::expand(curie, &self.prefixes);
        declared
            .or_else(|| vocabulary::expand(curie, &self.shared_prefixes))
            .or_else(from_map)
    }

    pub(super) fn definitions<'a>(
        &'a self,
        parent: &'a Value,
        key: &str,
    ) -> impl Iterator<Item = Definition<'a>> + use<'a> {
        let members = parent.get(key).into_iter().flat_map(Value::members);
        members.map(move |member| Definition {
            name: &member.key,
            body: &member.value,
            file: self,
        })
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
        self.file.definitions(self.body, key)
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

    fn expand(&self, curie: &str) -> Result<NamedNode> {
        let (prefix, local) = curie.split_once(':').unwrap_or_default();
        match self.file.expand(curie) {
            Some(iri) => self.checked(vocabulary::canonical(&iri)),
            None if local.starts_with("//") || prefix == "urn" => self.checked(curie.to_owned()),
            None => Err(self.error(format!("the prefix of {} is not declared", quoted(curie)))),
        }
    }

    fn checked(&self, iri: String) -> Result<NamedNode> {
        if self.file.is_built_in {
            return Ok(NamedNode::new_unchecked(iri));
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

/// Every definition of the files by name. An earlier file, which is the importing one, wins.
pub(super) struct Definitions<'a> {
    pub(super) classes: Vec<Definition<'a>>,
    /// By their names with underscores, since a schema may write a name either way.
    slots: FxHashMap<Cow<'a, str>, Definition<'a>>,
    types: Vec<Definition<'a>>,
    ranges: FxHashMap<&'a str, Range>,
}

impl<'a> Definitions<'a> {
    pub(super) fn slot(&self, name: &str) -> Option<Definition<'a>> {
        self.slots.get(&*naming::underscored(name)).copied()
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

    /// The custom type of this name, then those that it derives from.
    pub(super) fn type_lineage(&self, name: &str) -> impl Iterator<Item = &Definition<'a>> {
        type_lineage(&self.types, name)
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

fn gather<'a>(files: &'a [File], key: &str) -> Vec<Definition<'a>> {
    let mut seen = rustc_hash::FxHashSet::default();
    let all = files
        .iter()
        .flat_map(|file| file.definitions(&file.document.root, key));
    all.filter(|definition| seen.insert(definition.name))
        .collect()
}

pub(super) fn schema(files: &[File], conventions: &Conventions) -> Result<Schema> {
    let (classes, enums, types) = (
        gather(files, "classes"),
        gather(files, "enums"),
        gather(files, "types"),
    );
    let mut ranges = FxHashMap::default();
    ranges.extend(types.iter().map(|definition| {
        (
            definition.name,
            Range::Literal(datatype(definition, &types)),
        )
    }));
    ranges.extend(
        enums
            .iter()
            .enumerate()
            .map(|(index, definition)| (definition.name, Range::Enumeration(index))),
    );
    ranges.extend(
        classes
            .iter()
            .enumerate()
            .map(|(index, definition)| (definition.name, Range::Class(ClassId(index)))),
    );
    let slots = gather(files, "slots")
        .into_iter()
        .map(|slot| (naming::underscored(slot.name), slot))
        .collect();
    let definitions = Definitions {
        classes,
        slots,
        types,
        ranges,
    };

    let namespaces: Vec<_> = files.iter().map(|file| file.namespace.clone()).collect();
    let dialect = (conventions.dialect)(&namespaces);
    let mut classes = inherit::classes(&definitions)?;
    let by_name = classes
        .iter()
        .enumerate()
        .map(|(index, class)| (class.name.clone(), ClassId(index)))
        .collect();
    classes.push(document_class(dialect, ClassId(classes.len())));
    let mut by_iri = FxHashMap::default();
    for (index, class) in classes.iter().enumerate() {
        if let Some(ClassId(other)) = by_iri.insert(class.iri.as_str().to_owned(), ClassId(index)) {
            return Err(definitions.classes[other]
                .error(format!("{} has the same IRI, {}", class.name, class.iri)));
        }
    }
    let main = |key| files.first().and_then(|file| file.document.root.text(key));
    let name = main("name").unwrap_or("model").to_owned();
    Ok(Schema {
        title: main("title").unwrap_or(&name).to_owned(),
        name,
        prefixes: files
            .iter()
            .flat_map(|file| file.prefixes.iter().cloned())
            .collect(),
        dialect,
        enumerations: enums.iter().map(enumeration).collect::<Result<_>>()?,
        root: definitions
            .classes
            .iter()
            .position(|class| class.flag("tree_root") == Some(true))
            .map(ClassId),
        derived: Default::default(),
        namespaces,
        files: Vec::new(),
        paths: Vec::new(),
        warnings: Vec::new(),
        classes,
        by_name,
        by_iri,
    })
}

fn type_lineage<'t, 'a>(
    types: &'t [Definition<'a>],
    name: &str,
) -> impl Iterator<Item = &'t Definition<'a>> + use<'t, 'a> {
    let named = move |name: &str| types.iter().find(|one| one.name == name);
    std::iter::successors(named(name), move |one| named(one.body.text("typeof")?)).take(types.len())
}

/// The built-in type that a custom one is written as, by the nearest `uri`, `base` or `typeof` that
/// tells.
fn datatype(definition: &Definition<'_>, types: &[Definition<'_>]) -> Datatype {
    let stated = |one: &Definition<'_>| {
        let from_uri = one.body.text("uri").and_then(|uri| {
            Datatype::from_xsd(uri.strip_prefix("xsd:").or(uri.rsplit('#').next())?)
        });
        let from_base = || Datatype::from_python(one.body.text("base")?);
        from_uri
            .or_else(from_base)
            .or_else(|| Datatype::from_linkml(one.body.text("typeof")?))
    };
    type_lineage(types, definition.name)
        .find_map(stated)
        .unwrap_or(Datatype::String)
}

fn enumeration(definition: &Definition<'_>) -> Result<Enumeration> {
    let meaning = |value: &Definition<'_>| {
        value
            .body
            .text("meaning")
            .map(|curie| value.expand(curie))
            .transpose()
    };
    let listed = definition
        .names("permissible_values")
        .map(|value| Ok((value.to_owned(), None)));
    let described = definition
        .children("permissible_values")
        .map(|value| Ok((value.name.to_owned(), meaning(&value)?)));
    Ok(Enumeration {
        name: definition.name.to_owned(),
        iri: definition.iri("enum_uri", &naming::camel_case(definition.name))?,
        values: listed.chain(described).collect::<Result<_>>()?,
    })
}

fn document_class(dialect: &dialect::Dialect, id: ClassId) -> Class {
    let root = Slot {
        name: ROOT_SLOT.to_owned(),
        iri: tg::ROOT.into_owned(),
        title: None,
        defined_in: id,
        schema_name: None,
        is_identifier: false,
        is_key: false,
        multivalued: true,
        required: false,
        is_dictionary: false,
        conditions: Vec::new(),
        min: 0,
        max: None,
        inlined: true,
        ranges: Vec::new(),
        classes: Vec::new(),
        translated: None,
        mappings: Vec::new(),
    };
    let texts = dialect.envelope_keys.iter().map(|key| Slot {
        name: (*key).to_owned(),
        iri: NamedNode::new_unchecked([dialect.namespace, key].concat()),
        multivalued: false,
        max: Some(1),
        ranges: vec![Range::Literal(Datatype::String)],
        ..root.clone()
    });
    Class {
        name: "Document".to_owned(),
        iri: dialect.document_class.into_owned(),
        title: None,
        is_concrete: true,
        parents: Vec::new(),
        lineage: vec![id],
        slots: texts.chain([root.clone()]).map(Arc::new).collect(),
        conditions: Vec::new(),
        mappings: Vec::new(),
    }
}
