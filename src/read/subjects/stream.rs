//! Tells subject data by the names that stream past while a file is read.

use quick_xml::events::BytesStart;
use rustc_hash::FxHashMap;

use super::{Omitted, Role, normalized, role};
use crate::base::begins_with;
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

    fn may_skip_in(&self, json: &[u8]) -> bool {
        // Most files have no such key, and need not be searched.
        let ends_a_name = |offset: usize| {
            ["linical", "ubject", "eference"]
                .iter()
                .any(|start| json[..offset].ends_with(start.as_bytes()))
        };
        memchr::memmem::find_iter(json, b"Data\"").any(ends_a_name)
            || memchr::memmem::find(json, b"ssociation\"").is_some()
    }

    fn skips_key(&mut self, key: &[u8], depth: usize) -> bool {
        let is = |name: &str| key.eq_ignore_ascii_case(name.as_bytes());
        self.count_section(DATA_KEYS.into_iter().any(is) || depth <= 2 && is(DATA_KEY_UNDER_ROOT))
    }

    fn skipped_element(&mut self, name: &str) {
        let is_value = begins_with(name, "ItemData");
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
                    .any(|attribute| normalized(attribute.key.0) == "state")
        }
        Some(Role::SubjectKey) | None => false,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::base::properties::{config, damaged, xml};
    use crate::read::Input;

    const DATA: [&str; 4] = [
        "ClinicalData",
        "SubjectData",
        "ItemDataString",
        "ReferenceData",
    ];
    const TOKENS: &[&str] = &[
        "<",
        ">",
        "</",
        "/>",
        "\"",
        "'",
        "<!--",
        "-->",
        "<![CDATA[",
        "]]>",
        "<?",
        "?>",
        "&",
        "\n",
        "<ItemData>",
    ];

    fn document() -> impl Strategy<Value = String> {
        let leaves = &[
            "é",
            "\n",
            "\r\n",
            " &lt; ",
            "<![CDATA[</a> ]]>",
            "<!-- </a>\n> -->",
            "<?pi </a>?>",
            "<ItemData\nA='/>'/>",
        ];
        let names = &[
            DATA[0],
            DATA[1],
            DATA[2],
            DATA[3],
            "a",
            "a",
            "v:SubjectData",
            "ItemDef",
            "Study",
            "Data",
        ];
        let content = xml(leaves, names, &["", " A='>'", "\nA=\"'/>\" B='\n'", " "]);
        prop::collection::vec(content, 0..4)
            .prop_map(|parts| format!("<ODM xmlns:v='urn:v'>{}</ODM>", parts.concat()))
    }

    /// The line, the attributes and the direct text of each element outside subject data.
    fn metadata(text: &str) -> Vec<String> {
        let tree = roxmltree::Document::parse(text).unwrap();
        let is_data = |node: roxmltree::Node<'_, '_>| {
            DATA.contains(&node.tag_name().name()) || node.has_tag_name("ItemData")
        };
        let kept = tree
            .descendants()
            .filter(|node| node.is_element() && !node.ancestors().any(is_data));
        kept.map(|node| {
            let texts = node
                .children()
                .filter(|child| child.is_text())
                .filter_map(|child| child.text());
            let words: String = texts.flat_map(str::split_whitespace).collect();
            let (line, attributes) = (
                tree.text_pos_at(node.range().start).row,
                Vec::from_iter(node.attributes()),
            );
            format!("{line} {:?} {attributes:?} {words}", node.tag_name())
        })
        .collect()
    }

    proptest! {
        #![proptest_config(config())]

        #[test]
        fn property_the_filter_keeps_just_what_roxmltree_finds_outside_subject_data(text in document()) {
            let kept = Input::read("f", text.as_bytes()).unwrap().source.text;
            prop_assert_eq!(metadata(&kept), metadata(&text));
            prop_assert!(!DATA.iter().any(|name| kept.contains(name))); prop_assert!(!kept.contains("ItemData"));
        }

        #[test]
        fn property_damaged_xml_does_not_grow(text in damaged(document(), TOKENS)) {
            if let Ok(mut input) = Input::read("f", text.as_bytes()) {
                let _ = input.parse();
                prop_assert!(input.source.text.len() <= 3 * text.len());
            }
        }
    }
}
