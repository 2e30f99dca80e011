//! A design as a ResearchStudy, and who may take part as a Group.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::{Builder, Kind, id, unknown};
use crate::enrich::usdm::values::in_order;
use crate::export::projections::population::{Population, Sexes, Stated};
use crate::export::projections::protocol::{
    Design, bounds, criterion_text, distinct, excludes, printed,
};
use crate::model::node::Node;

/// The codes that describe a design, in USDM 4 and in USDM 3.
const DESIGN_CODES: &str = "studyType|model|interventionModel|subTypes|trialTypes|blindingSchema|characteristics|timePerspective|samplingMethod";

impl<'a> Builder<'_, 'a> {
    pub(super) fn research_study(&mut self, design: Design<'a>) -> Value {
        design.carry(self.account);
        let Design {
            study,
            version,
            node,
        } = design;
        let mut timelines = self
            .account
            .objects(node, "scheduleTimelines", "ScheduleTimeline");
        timelines.sort_by_key(|timeline| timeline.text("mainTimeline") != Some("true"));
        let plans: Vec<_> = timelines
            .into_iter()
            .map(|timeline| self.reference(Kind::PlanDefinition, timeline))
            .collect();
        for activity in in_order(self.account.objects(node, "activities", "Activity")) {
            self.url(Kind::ActivityDefinition, activity);
        }
        for concept in design
            .at("biomedicalConcepts|bcSurrogates")
            .into_iter()
            .filter(|concept| !concept.is_literal())
        {
            self.url(Kind::ObservationDefinition, concept);
        }
        // FHIR has room for one purpose, and USDM does not say which of several comes first.
        let mut purposes = self.concepts(node.at("intentTypes|trialIntentTypes"));
        let purpose = (purposes.len() == 1).then(|| purposes.remove(0));
        let objectives = self.account.objects(node, "objectives", "Objective");
        let endpoints = objectives
            .iter()
            .flat_map(|objective| self.account.objects(*objective, "endpoints", "Endpoint"));
        let endpoints = distinct(endpoints);
        let countries = design
            .sites()
            .into_iter()
            .filter_map(|site| site.first("country"));
        let countries = indexmap::IndexMap::<_, _>::from_iter(
            countries.map(|country| (country.text("code"), country)),
        );
        let rationales = distinct([version, node])
            .into_iter()
            .map(|holder| json!({"text": holder.text("rationale")}));
        json!({
            "identifier": self.each(version, "studyIdentifiers", "StudyIdentifier", Self::study_identifier),
            "version": version.text("versionIdentifier"),
            "name": study.text("name"),
            "title": design.official_title().and_then(|title| title.text("text")).or(study.text("label")),
            "label": self.each(version, "titles", "StudyTitle", |builder, title| json!({"type": builder.concept(title, "type"), "value": title.text("text")})),
            "protocol": plans,
            "primaryPurposeType": purpose,
            "phase": self.concepts(design.at("studyPhase")).first(),
            "studyDesign": ([self.concepts(design.at(DESIGN_CODES)), purposes].concat()),
            "focus": Vec::from_iter(design.interventions(self.account).into_iter().map(|intervention| json!({"concept": self.coded(intervention)}))),
            "condition": self.each(node, "indications", "Indication", Self::coded),
            "keyword": self.concepts(design.at("therapeuticAreas|businessTherapeuticAreas")),
            "region": self.concepts(countries.into_values().collect()),
            "descriptionSummary": node.text("description"),
            "description": study.text("description"),
            "site": Vec::from_iter(design.sites().into_iter().map(|site| self.reference(Kind::Location, site))),
            "note": Vec::from_iter(rationales),
            "associatedParty": self.parties(design),
            "recruitment": self.recruitment(design),
            "comparisonGroup": self.each(node, "arms", "StudyArm", Self::arm),
            "objective": Vec::from_iter(objectives.into_iter().map(|objective| self.aim(objective, false))),
            "outcomeMeasure": Vec::from_iter(endpoints.into_iter().map(|endpoint| self.aim(endpoint, true))),
        })
    }

    /// What `make` gives for each object of a class at the end of a path.
    pub(super) fn each(
        &mut self,
        owner: Node<'a>,
        path: &str,
        class: &str,
        make: impl Fn(&mut Self, Node<'a>) -> Value,
    ) -> Vec<Value> {
        let objects = self.account.objects(owner, path, class).into_iter();
        let made = |object| {
            self.account.carry(object);
            make(self, object)
        };
        objects.map(made).collect()
    }

    fn study_identifier(&mut self, identifier: Node<'a>) -> Value {
        let scope = self
            .account
            .object(identifier, "scopeId|studyIdentifierScope", "Organization");
        let assigner = scope.map(|scope| self.reference(Kind::Organization, scope));
        json!({"value": identifier.text("text|studyIdentifier"), "assigner": assigner})
    }

    fn coded(&mut self, node: Node<'a>) -> Value {
        json!({"coding": self.codings(node, "codes"), "text": self.account.carry(node).called()})
    }

    fn arm(&mut self, arm: Node<'a>) -> Value {
        let name = Some(arm.called()).filter(|name| !name.is_empty());
        json!({
            "linkId": id(arm),
            "_name": name.is_none().then(unknown),
            "name": name,
            "type": self.concept(arm, "type"),
            "description": arm.text("description"),
        })
    }

    /// An objective, or an endpoint.
    fn aim(&mut self, aim: Node<'a>, has_many_types: bool) -> Value {
        let level = self.concept(aim, "level");
        json!({
            "name": self.account.carry(aim).called(),
            "type": if has_many_types { json!([level]) } else { level },
            "description": printed(aim).or(aim.text("description")),
        })
    }

    fn recruitment(&mut self, design: Design<'a>) -> Value {
        let population = design
            .node
            .first("population")
            .filter(|population| !population.is_literal());
        let number = match Population::of(design).enrolment(self.account) {
            Ok(Some([least, most]))
                if least == most && (0.0..2e9).contains(&least) && least.fract() == 0.0 =>
            {
                Ok(Some(least as u32))
            }
            Ok(Some([least, most])) => Err(format!(
                "the planned enrolment, from {least} to {most}, is not one whole number"
            )),
            other => other.map(|_| None),
        };
        let number = self.usable("targetNumber", number);
        let group = population.or(design
            .node
            .first("eligibilityCriteria")
            .map(|_| design.node));
        json!({"targetNumber": number, "eligibility": group.map(|group| self.reference(Kind::Group, group))})
    }

    /// What the protocol states for an element. If that cannot be used, a note says why.
    fn usable<T>(&mut self, element: &str, stated: Stated<T>) -> Option<T> {
        let note = |reason| {
            self.account
                .note(&format!("{element} is left out, because {reason}"))
        };
        stated.map_err(note).ok()?
    }

    /// A cohort's Group has the criteria that the cohort names. The population's Group has each
    /// criterion that holds for everyone: all but those that only some of the cohorts name.
    pub(super) fn group(&mut self, design: Design<'a>, population: Node<'a>) -> Value {
        let mut criteria =
            self.account
                .objects(population, "criterionIds|criteria", "EligibilityCriterion");
        let mut characteristics = Vec::new();
        if population.is_a("StudyCohort") {
            let whole = design
                .node
                .first("population")
                .map(|whole| self.reference(Kind::Group, whole));
            characteristics.extend(whole.map(|whole| json!({"code": {"text": "Member of"}, "valueReference": whole, "exclude": false})));
        } else {
            let cohorts = self.account.objects(population, "cohorts", "StudyCohort");
            let mut named_by = FxHashMap::<_, usize>::default();
            for criterion in cohorts
                .iter()
                .flat_map(|cohort| distinct(cohort.at("criterionIds|criteria")))
            {
                *named_by.entry(criterion.id).or_default() += 1;
            }
            let all =
                self.account
                    .objects(design.node, "eligibilityCriteria", "EligibilityCriterion");
            let of_population: FxHashSet<_> =
                criteria.iter().map(|criterion| criterion.id).collect();
            let of_cohorts = cohorts.iter().flat_map(|cohort| cohort.at("criteria"));
            let (shared, partial): (Vec<_>, Vec<_>) =
                all.into_iter().chain(of_cohorts).partition(|criterion| {
                    of_population.contains(&criterion.id)
                        || named_by
                            .get(&criterion.id)
                            .is_none_or(|count| *count == cohorts.len())
                });
            for criterion in partial {
                let note = "a criterion of only some cohorts is in those cohorts' Groups, and not in the study's Group";
                self.account.note_on(note, &criterion.called());
            }
            criteria = distinct(
                shared
                    .into_iter()
                    .chain(criteria)
                    .filter(|criterion| !criterion.is_literal()),
            );
            cohorts
                .into_iter()
                .for_each(|cohort| _ = self.url(Kind::Group, cohort));
        }
        characteristics.extend(
            in_order(criteria)
                .into_iter()
                .map(|criterion| self.criterion(criterion)),
        );
        if population != design.node {
            characteristics.extend(self.each(population, "characteristics", "Characteristic", |_, characteristic| {
                json!({"code": {"text": printed(characteristic).map_or_else(|| characteristic.called(), str::to_owned)}, "valueBoolean": true, "exclude": false})
            }));
            characteristics.extend(self.age_and_sex(population));
        }
        json!({
            "type": "person",
            "membership": "definitional",
            "name": (population != design.node).then(|| population.called()),
            "description": population.text("description").filter(|_| population != design.node),
            "characteristic": characteristics,
        })
    }

    fn criterion(&mut self, criterion: Node<'a>) -> Value {
        self.account.carry(criterion);
        let text = criterion_text(criterion, self.account).or(criterion.text("description"));
        let exclude = excludes(criterion);
        match criterion.first("category").filter(|_| exclude.is_some()) {
            Some(category) => _ = self.account.carry(category),
            None => self.account.note_on(
                "it is unknown whether a criterion includes or excludes",
                &criterion.called(),
            ),
        }
        json!({
            "id": id(criterion),
            "code": {"text": text.map_or_else(|| criterion.called(), str::to_owned)},
            "valueBoolean": true,
            "exclude": exclude,
            "_exclude": exclude.is_none().then(unknown),
        })
    }

    fn age_and_sex(&mut self, population: Node<'a>) -> Vec<Value> {
        let (mut found, with_cohorts) = (Vec::new(), Population::with_cohorts(Some(population)));
        let ages = match population.first("plannedAge") {
            Some(range) => bounds(range, self.account),
            None => with_cohorts
                .ages(self.account)
                .map(|age| self.usable("a limit of age", age)),
        };
        match ages {
            [None, None] => {}
            [Some(low), Some(high)]
                if low.value > high.value && low.time_unit() == high.time_unit() =>
            {
                self.account.note_on(
                    "an age range that ends before it starts is left out",
                    &population.called(),
                );
            }
            bounds => {
                let [low, high] = bounds.map(|bound| bound.map(Self::quantity));
                found.push(json!({"code": {"text": "Age"}, "valueRange": {"low": low, "high": high}, "exclude": false}));
            }
        }
        // A member must meet every characteristic, and nobody has both sexes.
        let sexes = with_cohorts.sexes(self.account);
        match self.usable("the sex", sexes) {
            Some(Sexes::Only(sexes)) if sexes.len() == 1 => {
                found.push(json!({"code": {"text": "Sex"}, "valueCodeableConcept": {"coding": [self.coding(sexes[0])]}, "exclude": false}));
            }
            Some(Sexes::Only(_)) => self.account.note_on(
                "a choice among several sexes is left out of",
                &population.called(),
            ),
            Some(Sexes::Both) | None => {}
        }
        found
    }
}
