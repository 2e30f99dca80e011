//! Reads LinkML schema files into a [`Schema`].

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::definitions::{Definition, Definitions, File, camel_case, underscored};
use super::{
    Class, ClassId, Datatype, Enumeration, ROOT_SLOT, Range, Schema, Slot, Standard, inherit, odm,
    standard,
};
use crate::base::Result;
use crate::rdf::{named_node, tg};

fn gather<'a>(files: &'a [File], key: &str) -> Vec<Definition<'a>> {
    let mut seen = rustc_hash::FxHashSet::default();
    let all = files.iter().flat_map(|file| file.root().children(key));
    all.filter(|definition| seen.insert(definition.name))
        .collect()
}

pub(super) fn schema(files: &[File]) -> Result<Schema> {
    let enums = gather(files, "enums");
    let slots = gather(files, "slots").into_iter();
    let mut definitions = Definitions {
        classes: gather(files, "classes"),
        slots: slots.map(|slot| (underscored(slot.name), slot)).collect(),
        types: gather(files, "types"),
        ranges: FxHashMap::default(),
    };
    for custom in &definitions.types {
        let datatype = definitions
            .type_lineage(custom.name)
            .find_map(stated_datatype);
        definitions.ranges.insert(
            custom.name,
            Range::Literal(datatype.unwrap_or(Datatype::String)),
        );
    }
    for (index, enumeration) in enums.iter().enumerate() {
        definitions
            .ranges
            .insert(enumeration.name, Range::Enumeration(index));
    }
    let mut by_name = FxHashMap::default();
    for (index, class) in definitions.classes.iter().enumerate() {
        definitions
            .ranges
            .insert(class.name, Range::Class(ClassId(index)));
        by_name.insert(class.name.to_owned(), ClassId(index));
    }

    let namespaces: Vec<_> = files.iter().map(|file| file.namespace.clone()).collect();
    let dialect =
        Standard::among(&namespaces).map_or(&odm::PLAIN_LINKML, |standard| standard.dialect);
    let mut classes = inherit::classes(&definitions)?;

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
        compiled_shapes: Default::default(),
        namespaces,
        files: Vec::new(),
        paths: Vec::new(),
        diagnostics: Vec::new(),

        classes,
        by_name,
        by_iri,
    })
}

/// The built-in type that a custom type is written as, if its `uri`, `base` or `typeof` tells.
fn stated_datatype(Definition { body, .. }: &Definition<'_>) -> Option<Datatype> {
    let from_uri = || {
        Datatype::from_xsd(
            body.text("uri")?
                .trim_start_matches("xsd:")
                .rsplit('#')
                .next()?,
        )
    };
    from_uri()
        .or_else(|| Datatype::from_python(body.text("base")?))
        .or_else(|| Datatype::from_linkml(body.text("typeof")?))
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
        iri: definition.iri("enum_uri", &camel_case(definition.name))?,
        values: listed.chain(described).collect::<Result<_>>()?,
    })
}

fn document_class(dialect: &standard::Dialect, id: ClassId) -> Class {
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
        iri: named_node([dialect.namespace, key].concat()),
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
