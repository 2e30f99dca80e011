//! A design as a ResearchStudy, and who may take part as a Group.

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::{Builder, Kind, id, unknown};
use crate::base::distinct;
use crate::enrich::usdm::values::in_order;
use crate::export::projections::protocol::{
    Design, Population, Sexes, Stated, bounds, criterion_text, excludes, printed, without_literals,
};
use crate::model::Node;

/// The codes that describe a design, in USDM 4 and in USDM 3.
const DESIGN_CODES: &str = "studyType|model|interventionModel|subTypes|trialTypes|blindingSchema|characteristics|timePerspective|samplingMethod";

/// A characteristic that each member of a Group has. `key` is the value's key, which names its type.
fn has(text: &str, key: &str, value: Value) -> Value {
    json!({"code": {"text": text}, key: value, "exclude": false})
}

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
        for concept in without_literals(design.at("biomedicalConcepts|bcSurrogates")) {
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
            "objective": Vec::from_iter(objectives.into_iter().map(|objective| self.aim(objective))),
            "outcomeMeasure": Vec::from_iter(endpoints.into_iter().map(|endpoint| self.endpoint(endpoint))),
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
    fn aim(&mut self, aim: Node<'a>) -> Value {
        json!({
            "name": self.account.carry(aim).called(),
            "type": self.concept(aim, "level"),
            "description": printed(aim).or(aim.text("description")),
        })
    }

    /// Unlike an objective, an outcome measure has a list of types.
    fn endpoint(&mut self, endpoint: Node<'a>) -> Value {
        let mut measure = self.aim(endpoint);
        measure["type"] = json!([measure["type"]]);
        measure
    }

    fn recruitment(&mut self, design: Design<'a>) -> Value {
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
        let group = design.population().or(design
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
            if let Some(whole) = design.node.first("population") {
                characteristics.push(has(
                    "Member of",
                    "valueReference",
                    self.reference(Kind::Group, whole),
                ));
            }
        } else {
            let cohorts = self.account.objects(population, "cohorts", "StudyCohort");
            let mut named_by = FxHashMap::<_, usize>::default();
            for criterion in cohorts
                .iter()
                .flat_map(|cohort| distinct(cohort.at("criterionIds|criteria")))
            {
                *named_by.entry(criterion).or_default() += 1;
            }
            let mut shared =
                self.account
                    .objects(design.node, "eligibilityCriteria", "EligibilityCriterion");
            let of_population = FxHashSet::from_iter(criteria.clone());
            shared.extend(cohorts.iter().flat_map(|cohort| cohort.at("criteria")));
            let is_partial = |criterion: &mut Node<'_>| {
                !of_population.contains(criterion)
                    && named_by
                        .get(criterion)
                        .is_some_and(|count| *count != cohorts.len())
            };
            for criterion in shared.extract_if(.., is_partial) {
                let note = "a criterion of only some cohorts is in those cohorts' Groups, and not in the study's Group";
                self.account.note_about(note, criterion);
            }
            criteria = distinct(without_literals([shared, criteria].concat()));
            for cohort in cohorts {
                self.url(Kind::Group, cohort);
            }
        }
        for criterion in in_order(criteria) {
            characteristics.push(self.criterion(criterion));
        }
        let mut group = json!({"type": "person", "membership": "definitional"});
        let description = population.text("description");
        if population != design.node {
            characteristics.extend(self.each(
                population,
                "characteristics",
                "Characteristic",
                |_, characteristic| {
                    let text = printed(characteristic)
                        .map_or_else(|| characteristic.called(), str::to_owned);
                    has(&text, "valueBoolean", true.into())
                },
            ));
            characteristics.extend(self.age_and_sex(population));
            group["name"] = population.called().into();
            group["description"] = description.into();
        }
        group["characteristic"] = characteristics.into();
        group
    }

    fn criterion(&mut self, criterion: Node<'a>) -> Value {
        self.account.carry(criterion);
        let text = criterion_text(criterion, self.account).or(criterion.text("description"));
        let exclude = excludes(criterion);
        match criterion.first("category") {
            Some(category) if exclude.is_some() => _ = self.account.carry(category),
            _ => self.account.note_about(
                "it is unknown whether a criterion includes or excludes",
                criterion,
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
                self.account.note_about(
                    "an age range that ends before it starts is left out",
                    population,
                );
            }
            bounds => {
                let [low, high] = bounds.map(|bound| bound.map(Self::quantity));
                found.push(has("Age", "valueRange", json!({"low": low, "high": high})));
            }
        }
        // A member must meet every characteristic, and nobody has both sexes.
        let sexes = with_cohorts.sexes(self.account);
        match self.usable("the sex", sexes) {
            Some(Sexes::Only(sexes)) if sexes.len() == 1 => {
                found.push(has(
                    "Sex",
                    "valueCodeableConcept",
                    json!({"coding": [self.coding(sexes[0])]}),
                ));
            }
            Some(Sexes::Only(_)) => self
                .account
                .note_about("a choice among several sexes is left out of", population),
            Some(Sexes::Both) | None => {}
        }
        found
    }
}
