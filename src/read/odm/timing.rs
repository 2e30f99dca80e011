//! A NominalOccurrence and its Timing for each study event that an ODM 2.0 timing constraint
//! places.
//!
//! The events and constraints stay as elements too, with the windows, for which ODM2 has dates
//! only.

use rustc_hash::FxHashMap;

use super::definitions::UnslottedObject;
use super::element::Element;
use super::object::{Object, text, untyped};
use super::parts::Mapper;
use crate::rdf::vocabulary::tg;
use crate::syntax::{Value, reserved};

struct Constraint<'a> {
    element: &'a Element,
    value: &'a str,
    after: Option<&'a str>,
}

impl Mapper {
    pub(super) fn occurrences(&mut self, version: &Element) -> Vec<UnslottedObject> {
        let (mut stated, mut transitions) = (Vec::new(), FxHashMap::default());
        version.walk(&mut |element| match &*element.name.local {
            "Transition" => transitions.extend(element.oid().map(|oid| (oid, element))),
            name if name.ends_with("TimingConstraint") && element.name.is_standard() => {
                stated.push(element)
            }
            _ => {}
        });
        let is_event = |oid: &&str| self.scope.find(oid, &["StudyEventDef"]).is_some();
        let mut constraints = FxHashMap::default();
        for element in stated {
            let transition = element
                .get("TransitionOID")
                .and_then(|oid| transitions.get(oid));
            let event = element
                .get("SuccessorOID")
                .or(element.get("StudyEventOID"))
                .or_else(|| transition?.get("TargetOID"));
            let after = element
                .get("PredecessorOID")
                .or_else(|| transition?.get("SourceOID"))
                .filter(is_event);
            let value = element
                .get("TimepointRelativeTarget")
                .or(element.get("TimepointTarget"));
            // An occurrence has one timing: the first.
            if let Some((event, value)) = event.filter(is_event).zip(value) {
                constraints.entry(event).or_insert(Constraint {
                    element,
                    value,
                    after,
                });
            }
        }
        let anchors: rustc_hash::FxHashSet<_> = constraints
            .values()
            .filter_map(|constraint| constraint.after)
            .collect();

        let mut placed = Vec::new();
        for event in version.each("StudyEventDef") {
            let Some(oid) = event
                .oid()
                .filter(|oid| constraints.contains_key(oid) || anchors.contains(oid))
            else {
                continue;
            };
            let timing = self.timing(oid, constraints.get(oid), event);
            let occurrence = Object::with_oid(oid, event.place)
                .with(reserved::TYPE, text("NominalOccurrence", event.place))
                .with(
                    "name",
                    event.get("Name").map(|name| text(name, event.place)),
                )
                .with("event", text(oid, event.place))
                .with("timing", timing);
            placed.push((tg::OCCURRENCE.as_str().to_owned(), occurrence.into()));
        }
        placed
    }

    /// The timing of an event. An event that has no constraint, but that other events are timed
    /// from, is day zero.
    fn timing(
        &mut self,
        event: &str,
        constraint: Option<&Constraint<'_>>,
        element: &Element,
    ) -> Value {
        let element = constraint.map_or(element, |constraint| constraint.element);
        let place = element.place;
        let (kind, value) = match constraint {
            None => ("Fixed", "P0D"),
            Some(constraint) if element.is("AbsoluteTimingConstraint") => {
                ("Fixed", constraint.value)
            }
            Some(constraint) => constraint
                .value
                .strip_prefix('-')
                .map_or(("After", constraint.value), |before| ("Before", before)),
        };
        let oid = constraint.and(element.oid()).map_or_else(
            || self.scope.fresh(&format!("{event}.TIMING")),
            str::to_owned,
        );
        Object::with_oid(&oid, place)
            .with("name", element.get("Name").map(|name| text(name, place)))
            .with("type", text(kind, place))
            .with("value", text(value, place))
            .with("isNominal", untyped("true", place))
            .with(
                "relativeTo",
                constraint
                    .and_then(|constraint| constraint.after)
                    .map(|after| text(after, place)),
            )
            .into()
    }
}
