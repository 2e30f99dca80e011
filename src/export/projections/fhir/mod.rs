//! A study as FHIR R5. Each resource is built once, as JSON, and the RDF is made from that.

mod activities;
mod codes;
pub(super) mod forms;
mod parties;
pub(super) mod rdf;
mod schedule;
mod study;
mod tidy;

use indexmap::IndexMap;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::account::Account;
use super::protocol::Design;
use crate::enrich::odm::vendors::ChoiceLists;
use crate::model::Node;
use crate::rdf::{TermId, split_name, tg, unescape};

/// The kinds of resource that others refer to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    ResearchStudy,
    Organization,
    Location,
    Group,
    PlanDefinition,
    ActivityDefinition,
    ObservationDefinition,
    Questionnaire,
    ValueSet,
    CodeSystem,
}

struct Builder<'b, 'a> {
    document: Node<'a>,
    account: &'b mut Account,
    /// Each resource that has been referred to, so that every reference resolves. A resource is
    /// built for the design that first referred to the resource.
    wanted: IndexMap<(Kind, TermId), Option<Design<'a>>>,
    design: Option<Design<'a>>,
    schedule: schedule::Rows<'a>,
    casebook: schedule::Rows<'a>,
    forms: forms::Forms<'a>,
    choice_lists: ChoiceLists<'a>,
}

pub(super) fn bundle(entries: &[Value]) -> Value {
    json!({"resourceType": "Bundle", "type": "collection", "entry": entries})
}

pub(super) fn entries<'a>(
    document: Node<'a>,
    designs: Vec<Design<'a>>,
    forms: forms::Forms<'a>,
    account: &mut Account,
) -> Result<Vec<Value>, &'static str> {
    let mut builder = Builder {
        document,
        account,
        wanted: IndexMap::new(),
        design: None,
        schedule: schedule::rows_by(document, tg::SCHEDULE_ROW, tg::INSTANCE),
        casebook: schedule::rows(document),
        choice_lists: ChoiceLists::new(document),
        forms,
    };
    for design in designs {
        builder.design = Some(design);
        builder.url(Kind::ResearchStudy, design.node);
    }
    for node in document.study_nodes() {
        if node.ours(tg::FORM_OF).next().is_some() {
            builder.url(Kind::Questionnaire, node);
        } else if node.is_a("CodeList") {
            builder.url(Kind::ValueSet, node);
        } else if builder.casebook.contains_key(&Some(node.id)) {
            builder.url(Kind::PlanDefinition, node);
        }
    }
    let mut entries = Vec::new();
    while let Some((&(kind, id), &design)) = builder.wanted.get_index(entries.len()) {
        builder.design = design;
        entries.push(builder.entry(kind, document.with_id(id)));
    }
    if document.ours(tg::ROOT).count() > 1 {
        tidy::merge(&mut entries, builder.account);
    }
    if entries.is_empty() {
        return Err("it has no version of a study, no form and no code list");
    }
    builder
        .account
        .note("USDM and ODM2 have no status for a resource, so each is \"unknown\"");
    Ok(entries)
}

/// A valid id, which differs for each node of any study.
fn id(node: Node<'_>) -> String {
    let name = unescape(split_name(node.as_str()).1);
    let plain = name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "-");
    format!("{plain:.48}-{:.10x}", Sha256::digest(node.as_str()))
}

/// FHIR's way to say that a value which it requires is not known.
fn unknown() -> Value {
    json!({"extension": [{"url": "http://hl7.org/fhir/StructureDefinition/data-absent-reason", "valueCode": "unknown"}]})
}

impl<'a> Builder<'_, 'a> {
    fn url(&mut self, kind: Kind, node: Node<'a>) -> String {
        self.wanted.entry((kind, node.id)).or_insert(self.design);
        format!("{}/fhir/{kind:?}/{}", self.document.as_str(), id(node))
    }

    fn reference(&mut self, kind: Kind, node: Node<'a>) -> Value {
        json!({"reference": self.url(kind, node)})
    }

    fn entry(&mut self, kind: Kind, node: Node<'a>) -> Value {
        let url = self.url(kind, node);
        self.account.carry(node);
        let content = match (kind, self.design) {
            (Kind::ResearchStudy, Some(design)) => self.research_study(design),
            (Kind::Group, Some(design)) => self.group(design, node),
            (Kind::ResearchStudy | Kind::Group, None) => Value::Null,
            (Kind::Organization, _) => self.organization(node),
            (Kind::Location, _) => self.location(node),
            (Kind::PlanDefinition, Some(_)) => self.plan(node),
            (Kind::PlanDefinition, None) => self.visit_plan(node),
            (Kind::ActivityDefinition, _) => self.activity(node),
            (Kind::ObservationDefinition, _) => self.observation(node),
            (Kind::Questionnaire, _) => self.questionnaire(node),
            (Kind::ValueSet, _) => self.value_set(node),
            (Kind::CodeSystem, _) => self.code_system(node),
        };
        let mut resource = json!({"resourceType": format!("{kind:?}"), "id": id(node), "meta": {"source": node.as_str()}});
        if !matches!(kind, Kind::Organization | Kind::Location | Kind::Group) {
            (resource["url"], resource["status"]) = (url.as_str().into(), "unknown".into());
        }
        if let (Some(members), Value::Object(content)) = (resource.as_object_mut(), content) {
            members.extend(content);
        }
        json!({"fullUrl": url, "resource": tidy::resource(resource, self.account)})
    }
}
