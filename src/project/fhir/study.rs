//! A design as a ResearchStudy, and who may take part as a Group.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::{Builder, Kind, id, unknown};
use crate::project::protocol::{
    Amount, Design, criterion_text, distinct, excludes, in_order, printed,
};
use crate::standards::node::Node;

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
            .map(|one| self.reference(Kind::PlanDefinition, one))
            .collect();
        for activity in in_order(self.account.objects(node, "activities", "Activity")) {
            self.url(Kind::ActivityDefinition, activity);
        }
        for concept in design
            .at("biomedicalConcepts|bcSurrogates")
            .into_iter()
            .filter(|one| !one.is_literal())
        {
            self.url(Kind::ObservationDefinition, concept);
        }
        // FHIR has room for one purpose, and USDM does not say which of several comes first.
        let mut purposes = self.concepts(node.at("intentTypes|trialIntentTypes"));
        let purpose = (purposes.len() == 1).then(|| purposes.remove(0));
        let objectives = self.account.objects(node, "objectives", "Objective");
        let endpoints = objectives
            .iter()
            .flat_map(|one| self.account.objects(*one, "endpoints", "Endpoint"));
        let endpoints = distinct(endpoints);
        let countries = design
            .sites()
            .into_iter()
            .filter_map(|site| site.one("country"));
        let countries =
            indexmap::IndexMap::<_, _>::from_iter(countries.map(|one| (one.text("code"), one)));
        let rationales = distinct([version, node])
            .into_iter()
            .map(|one| json!({"text": one.text("rationale")}));
        json!({
            "identifier": self.each(version, "studyIdentifiers", "StudyIdentifier", Self::study_identifier),
            "version": version.text("versionIdentifier"),
            "name": study.text("name"),
            "title": design.official_title().and_then(|title| title.text("text")).or(study.text("label")),
            "label": self.each(version, "titles", "StudyTitle", |own, title| json!({"type": own.concept(title, "type"), "value": title.text("text")})),
            "protocol": plans,
            "primaryPurposeType": purpose,
            "phase": self.concepts(design.at("studyPhase")).first(),
            "studyDesign": ([self.concepts(design.at(DESIGN_CODES)), purposes].concat()),
            "focus": Vec::from_iter(design.interventions(self.account).into_iter().map(|one| json!({"concept": self.coded(one)}))),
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
            "objective": Vec::from_iter(objectives.into_iter().map(|one| self.aim(one, false))),
            "outcomeMeasure": Vec::from_iter(endpoints.into_iter().map(|one| self.aim(one, true))),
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
            .one("population")
            .filter(|one| !one.is_literal());
        let planned = design.node.one("population/plannedEnrollmentNumber");
        let number = planned.and_then(|planned| match Amount::bounds(planned, self.account) {
            [Some(Amount { value, .. }), Some(most)]
                if value == most.value && (0.0..2e9).contains(&value) && value.fract() == 0.0 =>
            {
                Some(value as u32)
            }
            _ => {
                self.account.note(
                    "the planned enrolment is not one whole number, so targetNumber is empty",
                );
                None
            }
        });
        let group = population.or(design.node.one("eligibilityCriteria").map(|_| design.node));
        json!({"targetNumber": number, "eligibility": group.map(|group| self.reference(Kind::Group, group))})
    }

    /// A cohort's Group has the criteria that it names, and the population's Group has the others.
    pub(super) fn group(&mut self, design: Design<'a>, population: Node<'a>) -> Value {
        let mut criteria =
            self.account
                .objects(population, "criterionIds|criteria", "EligibilityCriterion");
        let mut characteristics = Vec::new();
        if self.account.is(population, "StudyCohort") {
            let whole = design
                .node
                .one("population")
                .map(|whole| self.reference(Kind::Group, whole));
            characteristics.extend(whole.map(|whole| json!({"code": {"text": "Member of"}, "valueReference": whole, "exclude": false})));
        } else {
            let cohorts = self.account.objects(population, "cohorts", "StudyCohort");
            let theirs: FxHashSet<_> = cohorts
                .iter()
                .flat_map(|one| one.at("criterionIds|criteria"))
                .map(|one| one.id)
                .collect();
            let all =
                self.account
                    .objects(design.node, "eligibilityCriteria", "EligibilityCriterion");
            let own: FxHashSet<_> = criteria.iter().map(|one| one.id).collect();
            let shared = all
                .into_iter()
                .filter(|one| own.contains(&one.id) || !theirs.contains(&one.id));
            criteria = distinct(shared.chain(criteria));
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
            characteristics.extend(self.each(population, "characteristics", "Characteristic", |_, one| {
                json!({"code": {"text": printed(one).map_or_else(|| one.called(), str::to_owned)}, "valueBoolean": true, "exclude": false})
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
        match criterion.one("category").filter(|_| exclude.is_some()) {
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
        let mut found = Vec::new();
        match population
            .one("plannedAge")
            .map(|age| Amount::bounds(age, self.account))
        {
            Some([Some(low), Some(high)])
                if low.value > high.value && low.time_unit() == high.time_unit() =>
            {
                self.account.note_on(
                    "an age range that ends before it starts is left out",
                    &population.called(),
                );
            }
            Some(bounds @ ([Some(_), _] | [_, Some(_)])) => {
                let [low, high] = bounds.map(|bound| bound.map(Self::quantity));
                found.push(json!({"code": {"text": "Age"}, "valueRange": {"low": low, "high": high}, "exclude": false}));
            }
            _ => {}
        }
        // A member must meet every characteristic, and two sexes are no restriction.
        if let [sex] = population.at("plannedSex")[..]
            && sex.text("code|decode").is_some()
        {
            found.push(json!({"code": {"text": "Sex"}, "valueCodeableConcept": {"coding": [self.coding(sex)]}, "exclude": false}));
        }
        found
    }
}
