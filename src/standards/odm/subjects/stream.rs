//! Tells subject data by the names that stream past while a file is read.

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::Omitted;
use super::names::{Role, normalized, role};
use crate::syntax::skipping::Filter;

/// The keys that JSON is searched for. The check of the parsed document finds the rest.
const DATA_KEYS: [&str; 2] = ["ClinicalData", "SubjectData"];
const DATA_KEY_UNDER_ROOT: &str = "ReferenceData";

#[derive(Default)]
pub(crate) struct SubjectFilter {
    pub(crate) omitted: Omitted,
    roles: FxHashMap<String, Option<Role>>,
    /// RDF/XML is checked as a graph.
    is_rdf: bool,
}

impl SubjectFilter {
    fn count_section(&mut self, is_data: bool) -> bool {
        self.omitted.sections += usize::from(is_data);
        is_data
    }
}

impl Filter for SubjectFilter {
    fn skips_element(&mut self, tag: &BytesStart<'_>, depth: usize) -> bool {
        let local = tag.local_name();
        let name: &str = local.as_ref();
        self.is_rdf |= depth == 0 && name == "RDF";
        let known = self.roles.get(name).copied();
        let role =
            known.unwrap_or_else(|| *self.roles.entry(name.to_owned()).or_insert(role(name)));
        self.count_section(!self.is_rdf && is_data(tag, role, depth))
    }

    fn skips_comment(&mut self, text: &str) -> bool {
        self.count_section(has_data_tag(text))
    }

    fn may_skip_in(&self, json: &[u8]) -> bool {
        may_have_data_key(json)
    }

    fn skips_key(&mut self, key: &[u8], depth: usize) -> bool {
        let is = |name: &str| key.eq_ignore_ascii_case(name.as_bytes());
        self.count_section(DATA_KEYS.into_iter().any(is) || depth <= 2 && is(DATA_KEY_UNDER_ROOT))
    }

    fn skipped_element(&mut self, name: &str) {
        let is_value = name
            .get(.."ItemData".len())
            .is_some_and(|start| start.eq_ignore_ascii_case("ItemData"));
        self.omitted.subjects += usize::from(name.eq_ignore_ascii_case("SubjectData"));
        self.omitted.values += usize::from(is_value);
    }

    fn skipped_string(&mut self, start: &[u8]) {
        self.omitted.subjects += usize::from(start.eq_ignore_ascii_case(b"SubjectKey"));
        self.omitted.values += usize::from(start.eq_ignore_ascii_case(b"ItemOID"));
    }
}

fn is_data(tag: &BytesStart<'_>, role: Option<Role>, depth: usize) -> bool {
    match role {
        Some(Role::Data | Role::ReferenceData) => true,
        Some(Role::Association) => depth == 1,
        // A vendor's element of this name may be something else.
        Some(Role::Query) => {
            tag.name().prefix().is_none()
                || tag
                    .attributes()
                    .flatten()
                    .any(|one| normalized(one.key.0) == "state")
        }
        Some(Role::SubjectKey) | None => false,
    }
}

/// Whether a comment is subject data that someone commented out.
fn has_data_tag(comment: &str) -> bool {
    let mut tags = comment
        .split('<')
        .skip(1)
        .filter_map(|rest| rest.split_once('>'));
    tags.any(|(tag, _)| {
        tag.split_once(char::is_whitespace)
            .is_some_and(|(name, _)| role(name) == Some(Role::Data))
    })
}

/// Whether JSON could have a key that holds data. Most files have none, and need not be gone
/// through.
fn may_have_data_key(json: &[u8]) -> bool {
    let ends_a_name = |offset: usize| {
        ["linical", "ubject", "eference"]
            .iter()
            .any(|start| json[..offset].ends_with(start.as_bytes()))
    };
    memchr::memmem::find_iter(json, b"Data\"").any(ends_a_name)
        || memchr::memmem::find(json, b"ssociation\"").is_some()
}
