//! The XML that ODM2 has no place for. Such XML keeps its name and namespace, and its OID
//! references become links.

use rustc_hash::FxHashMap;

use super::element::{Attribute, Element};
use super::object::{Object, link, text};
use super::scope::Scope;
use crate::syntax::{Kind, Value, reserved};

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

impl Scope {
    /// Finishes an object with what is left of its element.
    pub(super) fn finish(&self, object: Object, element: Element) -> Value {
        self.finish_with(object, element, Vec::new())
    }

    /// `placed` are values for children that were taken out, each with the IRI of the child's name.
    pub(super) fn finish_with(
        &self,
        object: Object,
        element: Element,
        placed: Vec<(String, Value)>,
    ) -> Value {
        let is_empty = element.is_empty() && placed.is_empty();
        object
            .with(
                reserved::XML,
                (!is_empty).then(|| self.node(element, None, placed)),
            )
            .into()
    }

    pub(super) fn kept(&self, element: Element) -> Value {
        if element.attributes.is_empty() && element.children.is_empty() && element.markup.is_none()
        {
            return text(element.text().trim(), element.place);
        }
        let id = self.id_of(&element).map(str::to_owned);
        self.node(element, id, Vec::new())
    }

    pub(super) fn node(
        &self,
        element: Element,
        id: Option<String>,
        placed: Vec<(String, Value)>,
    ) -> Value {
        let place = element.place;
        let mut object = Object::new(place)
            .with(reserved::TYPE, text(element.name.iri(), place))
            .with(reserved::ID, id.map(|id| text(id, place)));
        // A source item may name things of another study, and a vendor's elements follow the
        // vendor's rules.
        let is_checked = element.name.is_standard() && !element.is("SourceItem");
        let mut members: Vec<(String, Vec<Value>, bool)> = Vec::new();
        let mut index = FxHashMap::default();
        let mut add = |key: String, value, is_child| {
            let at = *index.entry(key.clone()).or_insert(members.len());
            match members.get_mut(at) {
                Some((_, values, _)) => values.push(value),
                None => members.push((key, vec![value], is_child)),
            }
        };
        for attribute in element.attributes {
            let (value, dangles) = self.attribute(&attribute);
            object.extend(
                reserved::DANGLING,
                (dangles && is_checked).then(|| value.clone()),
            );
            add(attribute.name.iri(), value, false);
        }
        for child in element.children {
            let is_item = !child.attributes.is_empty();
            add(child.name.iri(), self.kept(child), is_item);
        }
        placed
            .into_iter()
            .for_each(|(key, value)| add(key, value, true));
        for (key, mut values, is_item) in members {
            let place = values.first().map_or(place, |first| first.place);
            let single = if is_item || values.len() > 1 {
                None
            } else {
                values.pop()
            };
            object.set(
                &key,
                single.unwrap_or(Value {
                    place,
                    kind: Kind::List(values),
                }),
            );
        }
        let mut texts: Vec<_> = element
            .texts
            .iter()
            .map(|run| run.trim())
            .filter(|run| !run.is_empty())
            .map(|run| text(run, place))
            .collect();
        if texts.len() == 1 {
            object.set(reserved::TEXT, texts.pop())
        } else {
            object.extend(reserved::TEXT, texts)
        }
        object
            .with(
                reserved::MARKUP,
                element.markup.map(|(source, _)| text(source, place)),
            )
            .into()
    }

    /// The attribute's value, and whether it is a reference of the standards that names nothing.
    fn attribute(&self, Attribute { name, value, place }: &Attribute) -> (Value, bool) {
        let required = REFERENCES
            .iter()
            .find(|(known, _)| name.local.eq_ignore_ascii_case(known))
            .map(|(_, elements)| *elements);
        let oid = value.trim();
        if oid.is_empty() || (required.is_none() && !name.local.ends_with("OID")) {
            return (text(value, *place), false);
        }
        let elements = required.unwrap_or(match &*name.local {
            "StudyOID" => &["Study"],
            "MetaDataVersionOID" => &["MetaDataVersion"],
            _ => &[],
        });
        match self
            .find(oid, elements)
            .filter(|_| &*name.local != "OID" && &*name.local != "FileOID")
        {
            Some(target) => (typed_link(&target.oid, &target.class, *place), false),
            None => (text(oid, *place), required.is_some() && name.is_standard()),
        }
    }
}

pub(super) fn typed_link(oid: &str, class: &str, place: crate::syntax::PlaceId) -> Value {
    let mut link = link(oid, place);
    if let Kind::Object(members) = &mut link.kind {
        members.push(crate::syntax::Member::new(
            reserved::TYPE,
            text(class, place),
        ));
    }
    link
}
