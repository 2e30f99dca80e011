//! A document's default name: study identifier, version and model. The name is part of every IRI,
//! so the way that it is made must never change.

use super::layout::Layout;
use crate::base::joined;
use crate::model::usdm::SPONSOR;
use crate::model::{ROOT_SLOT, Standard, StudyKind};
use crate::syntax::Value;

pub(crate) fn default_name(envelope: &Value, layout: &Layout) -> String {
    let root = envelope.each(ROOT_SLOT).first().unwrap_or(envelope);
    let parts = match Standard::of(&layout.model.0).kind {
        StudyKind::Protocol => protocol_parts(root),
        StudyKind::DataDefinition => [
            first_slug(root, &["studyName", "protocolName", "studyOID"]),
            first_slug(root, &["OID", "id", "name"]),
        ],
    };
    let parts = parts
        .into_iter()
        .flatten()
        .chain([slug(layout.model.name())]);
    joined(parts.filter(|part| !part.is_empty()), "-")
}

/// The sponsor's identifier, and the version.
fn protocol_parts(study: &Value) -> [Option<String>; 2] {
    let version = study.each("versions").last().unwrap_or(study);
    let with_v = |number: String| {
        if number.starts_with(char::is_numeric) {
            format!("v{number}")
        } else {
            number
        }
    };
    let identifier = sponsor_identifier(version)
        .map(slug)
        .or_else(|| first_slug(study, &["name", "id"]));
    [
        identifier,
        first_slug(version, &["versionIdentifier"]).map(with_v),
    ]
}

/// The identifier that the sponsor gave the study, else the first.
fn sponsor_identifier(version: &Value) -> Option<&str> {
    let is_sponsor =
        |owner: &Value, key| owner.get(key).and_then(|code| code.text("code")) == Some(SPONSOR);
    let roles = version
        .each("roles")
        .iter()
        .filter(|role| is_sponsor(role, "code"));
    let by_role = roles
        .flat_map(|role| role.each("organizationIds"))
        .filter_map(Value::as_text);
    let by_type = version
        .each("organizations")
        .iter()
        .filter(|organization| is_sponsor(organization, "type"))
        .filter_map(|organization| organization.text("id"));
    let identifiers = version.each("studyIdentifiers");
    by_role
        .chain(by_type)
        .filter_map(|sponsor| {
            identifiers
                .iter()
                .find(|identifier| identifier.text("scopeId") == Some(sponsor))
        })
        .chain(identifiers.iter().filter(|identifier| {
            identifier
                .get("studyIdentifierScope")
                .is_some_and(|scope| is_sponsor(scope, "organizationType"))
        }))
        .chain(identifiers)
        .filter_map(|identifier| {
            identifier
                .text("text")
                .or(identifier.text("studyIdentifier"))
        })
        .find(|text| !slug(text).is_empty())
}

const PART_LENGTH: usize = 60;

/// Text that needs no quoting in a shell.
pub(crate) fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '.' && c != '_');
    joined(words.filter(|word| !word.is_empty()), "-")
        .chars()
        .take(PART_LENGTH)
        .collect::<String>()
        .trim_matches(['-', '.'])
        .to_owned()
}

/// The first of an object's values under these keys that gives a part of a name.
fn first_slug(object: &Value, keys: &[&str]) -> Option<String> {
    keys.iter()
        .filter_map(|key| object.text(key))
        .map(slug)
        .find(|slug| !slug.is_empty())
}
