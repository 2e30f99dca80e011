//! Tells from a file's content which model it follows. USDM's labels are often wrong, or name a version between
//! releases, so there the shape decides.

use crate::base::{Diagnostic, Error, Result, quoted};
use crate::model::standard::{Dialect, STANDARDS};
use crate::model::{Model, RELEASES, Release, Schema, odm, usdm};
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
    // An ODM file with users and sites but no MetaDataVersion has only XML.
    let is_only_xml = matches!(document.members(), [only] if &*only.key == reserved::XML);
    is_only_xml || document.each(dialect.root_key).iter().any(Value::is_object)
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
        let usdm = nearest_usdm(root)?;
        return Ok(if either && usdm.0.class_named(class).is_none() {
            odm2
        } else {
            usdm
        });
    }
    if is_usdm {
        return nearest_usdm(root);
    }
    let is_odm2 = is_envelope(root, &odm::DIALECT)
        || first
            .members()
            .iter()
            .any(|member| METADATA_VERSION_KEYS.contains(&&*member.key));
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

/// The release that the label names, unless the file's classes and keys fit another better.
fn nearest_usdm(root: &Value) -> Result<Model> {
    let major = label(root)
        .and_then(|label| label.split('.').next()?.parse::<u32>().ok())
        .unwrap_or(u32::MAX);
    let mut releases = Vec::from_iter(usdm::STANDARD.releases());
    let labelled = releases
        .iter()
        .rposition(|release| release.major_version >= major);
    releases[..=labelled.unwrap_or(0)].rotate_right(1);
    let mut best = (usize::MAX, releases[0].model()?);
    for release in releases {
        let model = release.model()?;
        match misfits(&model.0, root) {
            0 => return Ok(model),
            faults if faults < best.0 => best = (faults, model),
            _ => {}
        }
    }
    Ok(best.1)
}

fn label(root: &Value) -> Option<&str> {
    root.text("usdmVersion")
        .map(|label| label.trim().trim_start_matches(['v', 'V']))
}

/// A note, unless the label is the release that the file is read as.
pub(crate) fn release_note(root: &Value, model: &Model) -> Option<Diagnostic> {
    let (label, release) = (label(root)?, model.name().strip_prefix("usdm-")?);
    let mut parts = label.split('.');
    let matches = parts.next() == Some(release) && parts.next().is_none_or(|minor| minor == "0");
    (!matches).then(|| {
        Diagnostic::note(
            "release",
            format!(
                "usdmVersion is {}; read as USDM {release}, the release nearest to its shape",
                quoted(label)
            ),
        )
    })
}

/// How many classes and keys the model lacks.
fn misfits(schema: &Schema, value: &Value) -> usize {
    let class_key = usdm::DIALECT.class_key;
    let here = value.text(class_key).map_or(0, |name| {
        match schema.class_named(name).map(|class| &schema[class]) {
            Some(class) if class.is_concrete => {
                let keys = value.members().iter().map(|member| &*member.key);
                keys.filter(|key| *key != class_key && class.slot(key).is_none())
                    .count()
            }
            _ => value.members().len(),
        }
    });
    let inner = value
        .parts()
        .filter(|part| part.is_list() || part.is_object());
    here + inner.map(|part| misfits(schema, part)).sum::<usize>()
}
