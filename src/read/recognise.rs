//! Tells from a file's content which model it follows.

use super::usdm as release;
use crate::base::error::{Error, Result};
use crate::base::wording::quoted;
use crate::model::dialect::Dialect;
use crate::model::releases::{RELEASES, Release};
use crate::model::standard::STANDARDS;
use crate::model::{Model, odm, usdm};
use crate::syntax::{Value, reserved};

/// Keys that, among the files that users hold, only a MetaDataVersion has.
const METADATA_VERSION_KEYS: [&str; 7] = [
    "fileOID",
    "odmVersion",
    "studyOID",
    "itemGroups",
    "codeLists",
    "whereClauses",
    "defineVersion",
];

/// Whether a document wraps its root in the standard's envelope, and is not that root alone.
pub(crate) fn is_envelope(document: &Value, dialect: &Dialect) -> bool {
    has_objects(document, dialect.root_key) || is_only_xml(document)
}

/// An ODM file with users and sites but no MetaDataVersion.
fn is_only_xml(root: &Value) -> bool {
    matches!(root.members(), [only] if &*only.key == reserved::XML)
}

fn has_objects(value: &Value, key: &str) -> bool {
    value.each(key).iter().any(Value::is_object)
}

/// The model of a document. With `class`, the document holds objects of that class.
pub(crate) fn model_for(root: &Value, class: Option<&str>) -> Result<Model> {
    let first = root.items().first().unwrap_or(root);
    let states = |key| first.get(key).is_some();
    let usdm_envelope = root.get(usdm::DIALECT.root_key).is_some_and(|study| {
        study.is_object()
            && (states("usdmVersion")
                || ["instanceType", "versions"]
                    .iter()
                    .any(|key| study.get(key).is_some()))
    });
    let is_usdm = usdm_envelope || states(usdm::DIALECT.class_key);
    if let Some(class) = class {
        let odm2 = Model::built_in("odm2")?;
        let either = !is_usdm && !class.starts_with("usdm:") && !class.starts_with("odm:");
        if class.starts_with("odm:") || (either && odm2.0.class_named(class).is_some()) {
            return Ok(odm2);
        }
        let usdm = release::nearest(root)?;
        return Ok(if either && usdm.0.class_named(class).is_none() {
            odm2
        } else {
            usdm
        });
    }
    if is_usdm {
        return release::nearest(root);
    }
    let is_odm2 = has_objects(root, odm::DIALECT.root_key)
        || is_only_xml(root)
        || METADATA_VERSION_KEYS
            .iter()
            .any(|key| first.members().iter().any(|member| &*member.key == *key));
    if is_odm2
        || first
            .text(odm::DIALECT.class_key)
            .is_some_and(|name| !name.contains(':'))
    {
        return Model::built_in("odm2");
    }
    let keys: Vec<_> = first
        .members()
        .iter()
        .take(5)
        .map(|member| quoted(&member.key))
        .collect();
    let found = if keys.is_empty() {
        "it has no keys".to_owned()
    } else {
        format!("it starts with {}", keys.join(", "))
    };
    Err(Error::input(format!(
        "is not a known kind of file: USDM has `study`, ODM has `Study`, ODM2 has `metaDataVersion` or `fileOID`, and {found}"
    ))
    .with_remedy("unknown-file", "for one object of a model, name its class, such as NominalOccurrence"))
}

/// The newest release of the standard that a class of a graph belongs to.
pub(crate) fn release_of_class(iri: &str) -> Option<&'static Release> {
    let mut standards = STANDARDS.iter();
    standards
        .find(|standard| {
            iri.starts_with(standard.dialect.namespace)
                || iri == standard.dialect.document_class.as_str()
        })?
        .releases()
        .next()
}

/// The release that a file probably is, by its first bytes.
pub(crate) fn likely_release(text: &str) -> &'static Release {
    let start = &text.as_bytes()[..text.len().min(1 << 14)];
    let is_usdm = [&b"instanceType"[..], b"usdmVersion"]
        .iter()
        .any(|mark| memchr::memmem::find(start, mark).is_some());
    let standard = if is_usdm {
        &usdm::STANDARD
    } else {
        &odm::STANDARD
    };
    standard.releases().next().unwrap_or(&RELEASES[0])
}
