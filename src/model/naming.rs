//! How LinkML makes keys and IRIs from the names in a schema, and the prefixes that a schema need
//! not declare.

use std::borrow::Cow;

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
pub(super) const LINKML: &str = "https://w3id.org/linkml/";

/// A slot's name as a key or in an IRI: `first name` and `first-name` are `first_name`.
pub(super) fn underscored(name: &str) -> Cow<'_, str> {
    if !name.bytes().any(|byte| matches!(byte, b' ' | b'-' | b',')) {
        return name.into();
    }
    name.split_whitespace()
        .collect::<Vec<_>>()
        .join("_")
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
pub(super) fn from_curie_map(map: &str, prefix: &str) -> Option<String> {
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
