//! Checks the paths and class names by which our code walks a study, such as
//! `code/standardCode`. A misspelt path would otherwise give an empty answer and no error.
//!
//! One test checks each path that the source writes out in a call. A build with debug assertions
//! also checks each path as it is used, which covers the paths that are put together from parts.

use std::sync::{LazyLock, Mutex};

use rustc_hash::FxHashSet;

use super::xml_standard::XML_STANDARDS;
use super::{Class, Model, RELEASES, Range};
use crate::base::locked;

/// Names that no schema of ours has: those of REDCap, OpenClinica and Define-XML 1.0, and the `xml:lang` of a text.
const OTHER_NAMES: &str = "BranchingLogic CheckboxChoices FieldType Variable \
    CodedOptionValue ControlItemName ItemDetails ItemPresentInForm ItemResponse MultiSelectList MultiSelectListID \
    MultiSelectListItem MultiSelectListRef OptionValue ResponseType SimpleConditionalDisplay \
    AnalysisResults ComputationMethod lang";

static MODELS: LazyLock<Vec<Model>> = LazyLock::new(|| {
    RELEASES
        .iter()
        .filter_map(|release| release.model().ok())
        .collect()
});

/// The names of all the elements and attributes of ODM-XML and Define-XML.
static XML_NAMES: LazyLock<FxHashSet<&'static str>> = LazyLock::new(|| {
    let schemas = XML_STANDARDS
        .iter()
        .filter_map(|standard| standard.schema().ok().flatten());
    let names = schemas.flat_map(|schema| schema.names());
    names
        .filter_map(|name| name.rsplit(':').next())
        .chain(OTHER_NAMES.split(' '))
        .collect()
});

/// Whether a built-in model or an XML schema has a class or an element of this name.
pub(super) fn is_class(name: &str) -> bool {
    XML_NAMES.contains(name)
        || MODELS
            .iter()
            .any(|model| model.0.class_named(name).is_some())
}

/// Whether each step of a path can follow the step before, in a built-in model or in XML.
pub(super) fn is_path(path: &str) -> bool {
    static CHECKED: LazyLock<Mutex<FxHashSet<String>>> = LazyLock::new(Mutex::default);
    if locked(&CHECKED).contains(path) {
        return true;
    }
    let every_class = || {
        Vec::from_iter(
            MODELS
                .iter()
                .flat_map(|model| model.0.classes.iter().map(move |class| (model, class))),
        )
    };
    let mut owners: Vec<(&Model, &Class)> = every_class();
    for step in path.split('/') {
        let mut next = Vec::new();
        for name in step.split('|') {
            let slots = Vec::from_iter(
                owners
                    .iter()
                    .filter_map(|(model, class)| Some((*model, class.slot(name)?))),
            );
            // An XML element may refer to an object of any class.
            if XML_NAMES.contains(name) || ["xml", "concept"].contains(&name) {
                next.extend(every_class());
            } else if slots.is_empty() {
                return false;
            }
            for (model, slot) in slots {
                next.extend(slot.classes.iter().map(|class| (model, &model.0[*class])));
                let takes_literals = slot
                    .ranges
                    .iter()
                    .any(|range| matches!(range, Range::Literal(_)));
                if !takes_literals && slot.classes.is_empty() {
                    next.extend(every_class());
                }
            }
        }
        owners = next;
    }
    locked(&CHECKED).insert(path.to_owned());
    true
}

#[cfg(test)]
mod tests {
    use regex::Regex;

    use super::{is_class, is_path};

    #[test]
    fn a_step_must_be_a_slot_of_the_class_before() {
        assert!(is_path("versions/studyDesigns/encounters|arms/label"));
        assert!(is_path("xml/ItemRef/ItemOID"));
        for wrong in [
            "lable",
            "versions/encounters",
            "label|nmae",
            "xml/ItemReff",
            "dataOriginType/label",
        ] {
            assert!(!is_path(wrong), "{wrong}");
        }
    }

    #[test]
    fn each_path_and_class_in_the_source_is_in_a_model_or_an_xml_schema() {
        let calls = [
            // The method `text` of the trial summary takes an SDTM parameter, such as TITLE.
            r#"\b(?:self|summary)\.text\(|\.(?:at|first|all|text|text_or_empty)\(\s*"([^"]+)""#,
            r#"\b(?:texts|codes|objects?|codings|any)\(\s*[&*\w.]+,\s*"([^"]+)""#,
        ];
        let path = Regex::new(&calls.join("|")).unwrap();
        let class = Regex::new(r#"\.is_a\(\s*"([^"]+)"|\.objects?\([^()]*",\s*"([^"]+)""#).unwrap();
        let (mut checked, mut wrong) = (0, Vec::new());
        for file in walkdir::WalkDir::new("src").into_iter().flatten() {
            let source = std::fs::read_to_string(file.path()).unwrap_or_default();
            // Parsed documents have methods of the same names, for keys that need no model.
            if !source.contains("Node<")
                || source.contains("roxmltree")
                || file.path().ends_with("paths.rs")
            {
                continue;
            }
            for (pattern, is_known) in [(&path, is_path as fn(&str) -> bool), (&class, is_class)] {
                for found in pattern.captures_iter(&source) {
                    let Some(text) = found.iter().skip(1).flatten().next() else {
                        continue;
                    };
                    let text = text.as_str();
                    checked += 1;
                    wrong.extend(
                        (!is_known(text)).then(|| format!("{}: {text}", file.path().display())),
                    );
                }
            }
        }
        assert!(wrong.is_empty(), "{wrong:#?}");
        assert!(checked > 350, "{checked}");
    }
}
