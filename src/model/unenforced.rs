//! A warning for each construct of a user's schema that is not enforced.

use std::collections::BTreeMap;

use super::Relation;
use super::condition::{self, OPERATORS, TESTS};
use super::definitions::{Definition, File};
use crate::base::Diagnostic;

/// Keys that document and constrain nothing.
const DOCUMENTATION: &str = "name title description comments notes todos examples see_also aliases structured_aliases \
    alt_descriptions annotations extensions deprecated in_subset subsets from_schema imported_from source status rank \
    license version created_by created_on modified_by last_updated_on contributors categories keywords in_language \
    domain_of owner domain slot_group text repr recommended emit_prefixes generation_date metamodel_version \
    source_file source_file_date source_file_size definition_uri local_names conforms_to";

#[derive(Clone, Copy, PartialEq)]
enum Element {
    Schema,
    Class,
    Slot,
    Type,
    Enumeration,
    Value,
    /// An option of a boolean operator.
    SlotOption,
    ClassOption,
    SlotCondition,
}

impl Element {
    /// The keys that the loader acts on, besides tests and operators.
    fn keys(self) -> &'static str {
        match self {
            Self::Schema => {
                "id prefixes default_prefix default_range default_curi_maps imports classes slots enums types"
            }
            Self::Class => {
                "is_a mixins mixin abstract tree_root attributes slots slot_usage class_uri"
            }
            Self::Slot => {
                "is_a mixins mixin abstract slot_uri alias range identifier key required multivalued \
                 minimum_cardinality maximum_cardinality exact_cardinality inlined inlined_as_list"
            }
            Self::Type => "typeof uri base",
            Self::Enumeration => "enum_uri permissible_values",
            Self::Value => "meaning is_a mixins",
            Self::SlotOption => "range",
            Self::ClassOption => "is_a slot_conditions",
            Self::SlotCondition => "range required value_presence",
        }
    }

    /// What kind of element the options of this element's operators are, if it can have operators.
    fn option(self) -> Option<Self> {
        match self {
            Self::Class | Self::ClassOption => Some(Self::ClassOption),
            Self::Slot | Self::Type | Self::SlotOption | Self::SlotCondition => {
                Some(Self::SlotOption)
            }
            Self::Schema | Self::Enumeration | Self::Value => None,
        }
    }

    fn enforces(self, definition: &Definition<'_>, key: &str) -> bool {
        if TESTS.contains(&key) {
            return self.option() == Some(Self::SlotOption)
                && condition::test(definition, key).is_some();
        }
        if OPERATORS.iter().any(|(operator, _)| *operator == key) {
            return self.option().is_some()
                && (self != Self::Type || definition.has_only_tests_in(key));
        }
        let mut known = self
            .keys()
            .split(' ')
            .chain(DOCUMENTATION.split(' '))
            .chain(Relation::ALL.map(Relation::linkml_key));
        known.any(|known| known == key)
    }
}

const CHILDREN: [(&str, Element); 8] = [
    ("classes", Element::Class),
    ("enums", Element::Enumeration),
    ("types", Element::Type),
    ("permissible_values", Element::Value),
    ("slots", Element::Slot),
    ("attributes", Element::Slot),
    ("slot_usage", Element::Slot),
    ("slot_conditions", Element::SlotCondition),
];

/// One warning for each construct, naming where it is first used.
pub(super) fn warnings(file: &File) -> Vec<Diagnostic> {
    let mut uses: BTreeMap<&str, Vec<(usize, &str)>> = BTreeMap::new();
    let mut waiting = vec![(file.root(), Element::Schema)];
    while let Some((definition, element)) = waiting.pop() {
        for member in definition
            .body
            .present()
            .filter(|member| !element.enforces(&definition, &member.key))
        {
            uses.entry(&member.key).or_default().push((
                file.document.places.line(member.value.place),
                definition.name,
            ));
        }
        for (key, child) in CHILDREN {
            waiting.extend(
                definition
                    .children(key)
                    .map(|definition| (definition, child)),
            );
        }
        if let Some(option) = element.option() {
            let options = OPERATORS
                .iter()
                .flat_map(|(key, _)| definition.options(key));
            waiting.extend(options.map(|definition| (definition, option)));
        }
    }
    let warning = |(construct, uses): (&str, Vec<(usize, &str)>)| {
        let (line, element) = uses.iter().min()?;
        let more = if uses.len() > 1 {
            format!(" and {} more", uses.len() - 1)
        } else {
            String::new()
        };
        let message = format!("`{construct}` is not enforced (on {element}{more})");
        Some(
            Diagnostic::warning("not-enforced", message)
                .in_file(&file.name)
                .at_line(*line),
        )
    };
    uses.into_iter().filter_map(warning).collect()
}
