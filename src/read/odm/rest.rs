//! The XML that ODM2 has no place for. Such XML keeps its name and namespace, and its OID
//! references become links.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::object::{Object, link, text};
use super::scope::{Scope, iri};
use crate::syntax::{Attribute, Element, Kind, Member, Value, reserved};

const STRUCTURE: &[&str] = &[
    "StudyEventDef",
    "StudyEventGroupDef",
    "ItemGroupDef",
    "ItemDef",
    "Branching",
    "Arm",
    "Epoch",
];

/// The standards' references, with the elements that each must name. Any other `…OID` becomes a
/// link if some element has that OID.
const REFERENCES: [(&str, &[&str]); 37] = [
    ("ItemOID", &["ItemDef"]),
    ("UnitsItemOID", &["ItemDef"]),
    ("ParameterOID", &["ItemDef"]),
    ("ItemGroupOID", &["ItemGroupDef"]),
    ("FormOID", &["FormDef"]),
    ("ValueListOID", &["ValueListDef"]),
    ("CodeListOID", &["CodeList"]),
    ("RoleCodeListOID", &["CodeList"]),
    ("MethodOID", &["MethodDef"]),
    ("ConditionOID", &["ConditionDef"]),
    ("StartConditionOID", &["ConditionDef"]),
    ("EndConditionOID", &["ConditionDef"]),
    ("CollectionExceptionConditionOID", &["ConditionDef"]),
    ("WhereClauseOID", &["WhereClauseDef"]),
    ("CommentOID", &["CommentDef"]),
    ("StandardOID", &["Standard"]),
    ("leafID", &["leaf"]),
    ("ArchiveLocationID", &["leaf"]),
    ("MeasurementUnitOID", &["MeasurementUnit"]),
    ("StudyEventOID", &["StudyEventDef"]),
    ("StudyEventGroupOID", &["StudyEventGroupDef"]),
    ("ArmOID", &["Arm"]),
    ("EpochOID", &["Epoch"]),
    ("WorkflowOID", &["WorkflowDef"]),
    ("TransitionOID", &["Transition"]),
    ("TargetTransitionOID", &["Transition"]),
    ("StudyEndPointOID", &["StudyEndPoint"]),
    ("StudyInterventionOID", &["StudyIntervention"]),
    ("StudyTargetPopulationOID", &["StudyTargetPopulation"]),
    ("StartOID", STRUCTURE),
    ("EndOID", STRUCTURE),
    ("SourceOID", STRUCTURE),
    ("TargetOID", STRUCTURE),
    ("PredecessorOID", STRUCTURE),
    ("SuccessorOID", STRUCTURE),
    ("LocationOID", &["Location"]),
    ("PresentationOID", &["Presentation"]),
];

/// A value for a child that was taken out of its element, under the IRI of the child's name.
pub(super) type Placed = (Arc<str>, Value);

impl Scope {
    /// Finishes an object with what is left of its element.
    pub(super) fn finish(&self, object: Object, element: Element) -> Value {
        self.finish_with(object, element, Vec::new())
    }

    pub(super) fn finish_with(
        &self,
        mut object: Object,
        element: Element,
        placed: Vec<Placed>,
    ) -> Value {
        if !(element.is_empty() && placed.is_empty()) {
            object.set(reserved::XML, self.node(element, None, placed));
        }
        object.into()
    }

    fn kept(&self, element: Element) -> Value {
        if element.attributes.is_empty() && element.children.is_empty() && element.markup.is_none()
        {
            return text(element.text().trim(), element.place);
        }
        let id = self.id_of(&element);
        self.node(element, id, Vec::new())
    }

    pub(super) fn node(
        &self,
        mut element: Element,
        id: Option<&str>,
        placed: Vec<Placed>,
    ) -> Value {
        let place = element.place;
        let mut object = Object::new(place)
            .with_text(reserved::TYPE, &*iri(&element.name))
            .with_text(reserved::ID, id);
        // A source item may name things of another study, and a vendor's elements follow the
        // vendor's rules.
        let is_checked = element.name.is_standard && !element.is("SourceItem");
        // Each key's values, and whether even a single value stands in a list.
        let mut members = IndexMap::<_, _, FxBuildHasher>::default();
        let mut add = |key, value, is_listed| {
            members
                .entry(key)
                .or_insert((Vec::new(), is_listed))
                .0
                .push(value)
        };
        for attribute in &element.attributes {
            let (value, dangles) = self.attribute(attribute);
            if dangles && is_checked {
                object.extend(reserved::DANGLING, [value.clone()]);
            }
            add(iri(&attribute.name), value, false);
        }
        for child in std::mem::take(&mut element.children) {
            let is_listed = !child.attributes.is_empty();
            add(iri(&child.name), self.kept(child), is_listed);
        }
        for (key, value) in placed {
            add(key, value, true);
        }
        for run in element.texts().map(str::trim).filter(|run| !run.is_empty()) {
            add(reserved::TEXT.into(), text(run, place), false);
        }
        for (key, (mut values, is_listed)) in members {
            let value = if is_listed || values.len() > 1 {
                Value {
                    place: values[0].place,
                    kind: Kind::List(values),
                }
            } else {
                values.remove(0)
            };
            object.members.push(Member::new(key, value));
        }
        object
            .with_text(reserved::MARKUP, element.markup.as_deref())
            .into()
    }

    /// The attribute's value, and whether it is a reference of the standards that names nothing.
    fn attribute(&self, Attribute { name, value, place }: &Attribute) -> (Value, bool) {
        let required = REFERENCES
            .iter()
            .find(|(known, _)| name.local.eq_ignore_ascii_case(known));
        let oid = value.trim();
        if oid.is_empty() || (required.is_none() && !name.local.ends_with("OID")) {
            return (text(value, *place), false);
        }
        let target = match (required, name.local.as_str()) {
            (Some((_, elements)), _) => self.find(oid, elements),
            (_, "OID" | "FileOID") => None,
            (_, "StudyOID") => self.find(oid, &["Study"]),
            (_, "MetaDataVersionOID") => self.find(oid, &["MetaDataVersion"]),
            _ => self.find(oid, &[]),
        };
        match target {
            Some(target) => (
                link(&target.oid, *place)
                    .with_text(reserved::TYPE, &*target.class)
                    .into(),
                false,
            ),
            None => (text(oid, *place), required.is_some() && name.is_standard),
        }
    }
}
