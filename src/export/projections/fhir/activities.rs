//! Activities, and the biomedical concepts that they assess.

use serde_json::{Value, json};

use super::codes::identifier;
use super::{Builder, Kind};
use crate::model::Node;
use crate::rdf::tg;

impl<'a> Builder<'_, 'a> {
    /// An ActivityDefinition has one code. Several procedures are actions in the plan.
    pub(super) fn activity(&mut self, activity: Node<'a>) -> Value {
        let code = match self
            .account
            .objects(activity, "definedProcedures", "Procedure")[..]
        {
            [only] => {
                json!({"coding": self.codings(only, "code"), "text": self.account.carry(only).called()})
            }
            _ => Value::Null,
        };
        let mut results = Vec::new();
        for concept in activity.ours(tg::ASSESSES) {
            if concept.is_a("BiomedicalConcept") || concept.is_a("BiomedicalConceptSurrogate") {
                results.push(self.url(Kind::ObservationDefinition, concept));
            } else {
                self.account.note_about(
                    "what should be a BiomedicalConcept, and is not, is left out",
                    concept,
                );
            }
        }
        json!({
            "identifier": [identifier(activity.text("name"))],
            "title": activity.called(),
            "description": activity.text("description"),
            "code": code,
            "observationResultRequirement": results,
        })
    }

    pub(super) fn observation(&mut self, concept: Node<'a>) -> Value {
        let mut properties =
            self.account
                .objects(concept, "properties", "BiomedicalConceptProperty");
        properties.retain(|property| property.text("isEnabled") != Some("false"));
        let is_address =
            |text: &&str| text.starts_with(['/', 'h']) && text.contains('/') && !text.contains(' ');
        json!({
            "identifier": identifier(concept.text("name")),
            "title": concept.called(),
            "description": concept.text("description"),
            "derivedFromUri": [concept.text("reference").filter(is_address)],
            "code": self.observed(concept),
            "component": Vec::from_iter(properties.into_iter().map(|property| self.component(property))),
        })
    }

    fn observed(&mut self, node: Node<'a>) -> Value {
        match self.account.carry(node).called() {
            name if name.is_empty() => super::unknown(),
            name => json!({"coding": self.codings(node, "code"), "text": name}),
        }
    }

    fn component(&mut self, property: Node<'a>) -> Value {
        let permitted = match property
            .text_or_empty("datatype")
            .trim()
            .to_lowercase()
            .as_str()
        {
            "string" | "text" => Some("string"),
            "integer" => Some("integer"),
            "float" | "decimal" => Some("Quantity"),
            "boolean" => Some("boolean"),
            "date" | "datetime" => Some("dateTime"),
            "time" => Some("time"),
            _ => None,
        };
        json!({"code": self.observed(property), "permittedDataType": [permitted]})
    }
}
