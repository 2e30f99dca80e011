//! A protocol's default name: the sponsor's identifier, and the version.

use crate::standards::naming::{first_slug, slug};
use crate::syntax::Value;

/// The NCIt code of a clinical study sponsor, as a role and as a type of organisation.
const SPONSOR: &str = "C70793";

pub(super) fn parts(study: &Value) -> [Option<String>; 2] {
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
