//! A document's default name: study identifier, version and model. It is part of every IRI, so it must never change.

use rustc_hash::FxHashSet;

use super::layout::Layout;
use crate::model::ROOT_SLOT;
use crate::read::Value;

/// The NCIt code of a clinical study sponsor, as a role and as a type of organisation.
const SPONSOR: &str = "C70793";
const PART_LENGTH: usize = 60;

pub(super) fn default_name(envelope: &Value, layout: &Layout) -> String {
    let root = envelope.each(ROOT_SLOT).first().unwrap_or(envelope);
    let first = |keys: &[&str]| keys.iter().filter_map(|key| root.text(key)).find(|text| !slug(text).is_empty());
    let parts = if layout.model.0.dialect.strict {
        let version = root.each("versions").last().unwrap_or(root);
        let number = version.text("versionIdentifier").map(slug).filter(|number| !number.is_empty());
        let number =
            number.map(|number| if number.starts_with(char::is_numeric) { format!("v{number}") } else { number });
        [sponsor_identifier(version).or_else(|| first(&["name", "id"])).map(slug), number]
    } else {
        [first(&["studyName", "protocolName", "studyOID"]).map(slug), first(&["OID", "id", "name"]).map(slug)]
    };
    let parts: Vec<_> =
        parts.into_iter().flatten().chain([slug(layout.model.name())]).filter(|part| !part.is_empty()).collect();
    parts.join("-")
}

/// The identifier that the sponsor gave the study, else the first.
fn sponsor_identifier(version: &Value) -> Option<&str> {
    let is_sponsor = |owner: &Value, key| owner.get(key).and_then(|code| code.text("code")) == Some(SPONSOR);
    let roles = version.each("roles").iter().filter(|role| is_sponsor(role, "code"));
    let by_role = roles.flat_map(|role| role.each("organizationIds")).filter_map(Value::as_text);
    let by_type =
        version.each("organizations").iter().filter(|one| is_sponsor(one, "type")).filter_map(|one| one.text("id"));
    let identifiers = version.each("studyIdentifiers");
    by_role
        .chain(by_type)
        .filter_map(|sponsor| identifiers.iter().find(|identifier| identifier.text("scopeId") == Some(sponsor)))
        .chain(
            identifiers.iter().filter(|one| {
                one.get("studyIdentifierScope").is_some_and(|scope| is_sponsor(scope, "organizationType"))
            }),
        )
        .chain(identifiers)
        .filter_map(|identifier| identifier.text("text").or(identifier.text("studyIdentifier")))
        .find(|text| !slug(text).is_empty())
}

/// Text that needs no quoting in a shell.
fn slug(text: &str) -> String {
    let words: Vec<_> =
        text.split(|c: char| !c.is_alphanumeric() && c != '.' && c != '_').filter(|word| !word.is_empty()).collect();
    words.join("-").chars().take(PART_LENGTH).collect::<String>().trim_matches(['-', '.']).to_owned()
}

/// The names given out in one run.
#[derive(Default)]
pub(crate) struct Names {
    taken: FxHashSet<String>,
    last_number: rustc_hash::FxHashMap<String, usize>,
}

impl Names {
    pub(super) fn distinct(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            let number = self.last_number.entry(wanted.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{wanted}-{number}");
        }
        name
    }
}
