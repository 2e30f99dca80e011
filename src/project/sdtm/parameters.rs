//! Where each trial summary parameter is in a protocol.

use super::Row;
use super::summary::Summary;
use crate::project::account::Account;
use crate::project::protocol::{Amount, Design, has_code, printed};
use crate::standards::node::Node;

const REGISTRY: &str = "C93453";
const OBSERVATIONAL: &str = "C16084";
/// The parameter for each level of an objective and of an endpoint, by its code or a word of its decode.
const OBJECTIVES: [(&str, &str, &str); 3] = [
    ("OBJPRIM", "C85826", "primary"),
    ("OBJSEC", "C85827", "secondary"),
    ("OBJEXP", "C163559", "exploratory"),
];
const ENDPOINTS: [(&str, &str, &str); 3] = [
    ("OUTMSPRI", "C94496", "primary"),
    ("OUTMSSEC", "C139173", "secondary"),
    ("OUTMSEXP", "C170559", "exploratory"),
];
/// For an intervention's role: the parameter that names it, and the type of control that it is.
const ROLES: [(&str, &str, &str); 4] = [
    ("C41161", "TRT", ""),
    ("C165822", "CURTRT", ""),
    ("C68609", "COMPTRT", "C49649"),
    ("C753", "COMPTRT", "C49648"),
];
/// Indicators, each with the characteristics of a design that set it. That none is there is no "no".
const INDICATORS: [(&str, &[&str]); 3] = [
    ("ADAPT", &["C98704"]),
    ("EXTTIND", &["C207613"]),
    ("RANDOM", &["C46079", "C147145"]),
];

fn flag(node: Node<'_>, path: &str) -> Option<bool> {
    node.text(path)?.parse().ok()
}

/// True if any is, and false if all that say are.
fn any(nodes: &[Node<'_>], path: &str) -> Option<bool> {
    nodes.iter().filter_map(|node| flag(*node, path)).max()
}

pub(super) fn rows<'a>(design: Design<'a>, account: &mut Account<'a>) -> Vec<Row> {
    let mut summary = Summary::new(account);
    summary.study(design);
    summary.design(design);
    summary.population(design);
    for objective in summary
        .account
        .objects(design.node, "objectives", "Objective")
    {
        summary.group = objective.text("name").unwrap_or_default().to_owned();
        summary.aim(objective, &OBJECTIVES);
        objective
            .all("endpoints")
            .for_each(|endpoint| summary.aim(endpoint, &ENDPOINTS));
    }
    for intervention in design.interventions(summary.account) {
        summary.intervention(intervention);
    }
    for retention in design.node.all("biospecimenRetentions") {
        summary.group = summary
            .account
            .carry(retention)
            .text("name")
            .unwrap_or_default()
            .to_owned();
        let is_retained = flag(retention, "isRetained");
        summary.flag("BRIND", is_retained);
        summary.flag(
            "BRDNAIND",
            flag(retention, "includesDNA").filter(|_| is_retained == Some(true)),
        );
        summary.text("RTSPCDES", retention.text("description"));
    }
    for role in design.roles() {
        for person in role.all("assignedPersons") {
            summary.group = summary
                .account
                .carry(person)
                .text("name")
                .unwrap_or_default()
                .to_owned();
            summary.text(
                "CONNAME",
                person
                    .one("personName")
                    .and_then(|name| name.text("text"))
                    .or(Some(&person.called())),
            );
            summary.codes("CONROLE", role.at("code"));
        }
    }
    summary.into_rows()
}

impl<'a> Summary<'_, 'a> {
    fn study(&mut self, design: Design<'a>) {
        let title = design
            .official_title()
            .map(|title| self.account.carry(title));
        self.text("TITLE", title.and_then(|title| title.text("text")));
        for sponsor in design.sponsors() {
            let name = self.account.carry(sponsor).called();
            self.text("SPONSOR", Some(&name));
        }
        let roles = design.roles();
        let is_cosponsor = |role: &&Node<'_>| {
            let decode = role.text("code/decode").unwrap_or_default().to_lowercase();
            decode.ends_with("co-sponsor") || decode.ends_with("local sponsor")
        };
        let cosponsors: Vec<_> = roles
            .iter()
            .filter(is_cosponsor)
            .flat_map(|role| role.at("organizationIds"))
            .collect();
        for identifier in design.version.all("studyIdentifiers") {
            let text = identifier.text("text|studyIdentifier").unwrap_or_default();
            match identifier.one("scopeId|studyIdentifierScope") {
                Some(scope) if has_code(scope, "type|organizationType", &[REGISTRY]) => {
                    let registry = self.account.carry(scope).called();
                    self.add("REGID", [text, text, &registry, ""]);
                }
                Some(scope) if cosponsors.contains(&scope) => self.text("SPREFID", Some(text)),
                _ => continue,
            }
            self.account.carry(identifier);
        }
        self.flag(
            "DMCIND",
            roles
                .iter()
                .any(|role| has_code(*role, "code", &["C142578"]))
                .then_some(true),
        );
        let types = design.version.at("referenceIdentifiers/type/decode");
        let has_plan = types.iter().any(|one| {
            one.as_str()
                .eq_ignore_ascii_case("Pediatric Investigation Plan")
        });
        self.flag("PIPIND", has_plan.then_some(true));
        for site in design.sites() {
            let code = site.text("country/code").unwrap_or_default();
            self.account.carry_all(
                site.all("country")
                    .chain([site])
                    .filter(|_| !code.is_empty()),
            );
            self.add(
                "FCNTRY",
                [
                    code,
                    code,
                    site.text("country/codeSystem").unwrap_or_default(),
                    "",
                ],
            );
        }
    }

    fn design(&mut self, design: Design<'a>) {
        let node = design.node;
        let is_observational = self.account.is(node, "ObservationalStudyDesign")
            || design
                .at("studyType/code")
                .iter()
                .any(|code| code.as_str() == OBSERVATIONAL);
        let paths: &[_] = match is_observational {
            true => &[
                ("OBSMODEL", "model"),
                ("OBSTIMP", "timePerspective"),
                ("OBSTSMM", "samplingMethod"),
            ],
            false => &[
                ("INTMODEL", "model|interventionModel"),
                ("TINDTP", "intentTypes|trialIntentTypes"),
                ("TTYPE", "subTypes|trialTypes"),
            ],
        };
        let common = [
            ("STYPE", "studyType"),
            ("TPHASE", "studyPhase"),
            ("TBLIND", "blindingSchema"),
            ("THERAREA", "therapeuticAreas"),
        ];
        for (parameter, path) in common.iter().chain(paths) {
            self.codes(parameter, design.at(path));
        }
        self.text(
            "OBSTPOPD",
            node.text("population/description")
                .filter(|_| is_observational),
        );
        for (parameter, codes) in INDICATORS {
            self.flag(
                parameter,
                has_code(node, "characteristics", codes).then_some(true),
            );
        }
        for (parameter, path) in [("NARMS", "arms"), ("NCOHORT", "population/cohorts")] {
            let count = node.at(path).len();
            self.text(parameter, (count > 0).then(|| count.to_string()).as_deref());
        }
        let indications = self.account.objects(node, "indications", "Indication");
        for indication in &indications {
            let name = self
                .account
                .carry(*indication)
                .text("label")
                .or(indication.text("description"));
            self.text("INDIC", name.or(indication.text("name")));
        }
        self.flag("RDIND", any(&indications, "isRareDisease"));
        let main = node
            .all("scheduleTimelines")
            .filter(|one| flag(*one, "mainTimeline") == Some(true));
        for length in main.filter_map(|timeline| timeline.one("plannedDuration")) {
            self.length("LENGTH", length);
        }
    }

    /// A length that is a range has no one value.
    fn length(&mut self, parameter: &'static str, duration: Node<'a>) {
        match duration
            .one("quantity")
            .map(|quantity| Amount::bounds(quantity, self.account))
        {
            Some([Some(least), Some(most)]) if least.value == most.value => {
                self.account.carry(duration);
                self.duration(parameter, Some(least));
            }
            Some(_) => self
                .account
                .note_on("a length that is a range is left out of TS", parameter),
            None => {}
        }
    }

    fn population(&mut self, design: Design<'a>) {
        let all = [
            design.node.at("population"),
            design.node.at("population/cohorts"),
        ]
        .concat();
        self.account.carry_all(all.iter().copied());
        self.flag("HLTSUBJI", any(&all, "includesHealthySubjects"));
        let ages = all.iter().filter_map(|one| one.one("plannedAge"));
        let ages: Vec<_> = ages.map(|age| Amount::bounds(age, self.account)).collect();
        let in_days = |amount: &Amount<'_>| {
            let days = [
                ("a", 365.25),
                ("mo", 365.25 / 12.0),
                ("wk", 7.0),
                ("d", 1.0),
                ("h", 1.0 / 24.0),
            ];
            let unit = amount
                .time_unit()
                .and_then(|(_, ucum)| days.into_iter().find(|(own, _)| *own == ucum));
            amount.value * unit.map_or(0.0, |(_, days)| days)
        };
        let by_length = |a: &Amount<'_>, b: &Amount<'_>| in_days(a).total_cmp(&in_days(b));
        // One cohort without a bound leaves the study without one.
        let bounds = |end: usize| {
            ages.iter()
                .map(|age| age[end])
                .collect::<Option<Vec<_>>>()
                .into_iter()
                .flatten()
        };
        self.duration("AGEMIN", bounds(0).min_by(by_length));
        self.duration("AGEMAX", bounds(1).max_by(by_length));
        let sexes: Vec<_> = all.iter().flat_map(|one| one.at("plannedSex")).collect();
        let has = |code| sexes.iter().any(|sex| sex.text("code") == Some(code));
        if has("C49636") || has("C16576") && has("C20197") {
            self.account.carry_all(sexes.iter().copied());
            self.term("SEXPOP", "C49636");
        } else {
            self.codes("SEXPOP", sexes);
        }
        let planned = design.node.one("population/plannedEnrollmentNumber");
        match planned.map(|planned| Amount::bounds(planned, self.account)) {
            Some([Some(least), Some(most)]) if least.value == most.value => {
                self.text("PLANSUB", Some(&least.value.to_string()))
            }
            Some([Some(least), Some(most)]) => {
                self.account
                    .note("the planned enrolment is a range, where PLANSUB takes one number");
                self.text("PLANSUB", Some(&format!("{}-{}", least.value, most.value)));
            }
            _ => {}
        }
    }

    fn aim(&mut self, aim: Node<'a>, levels: &[(&'static str, &str, &str)]) {
        let decode = aim.text("level/decode").unwrap_or_default().to_lowercase();
        let by_code = levels
            .iter()
            .find(|(_, code, _)| has_code(aim, "level", &[code]));
        let level = by_code.or_else(|| levels.iter().find(|(.., word)| decode.contains(word)));
        match level.zip(printed(aim)) {
            Some(((parameter, ..), text)) => {
                self.account.carry_all(aim.all("level").chain([aim]));
                self.text(parameter, Some(text));
            }
            None => self.account.note_on(
                "an objective or an endpoint without a level or a text is left out",
                &aim.called(),
            ),
        }
    }

    fn intervention(&mut self, intervention: Node<'a>) {
        let name = self
            .account
            .carry(intervention)
            .text("name")
            .unwrap_or_default();
        self.group = name.to_owned();
        match ROLES
            .iter()
            .find(|(role, ..)| has_code(intervention, "role", &[role]))
        {
            Some((_, parameter, control)) => {
                self.text(parameter, Some(&intervention.called()));
                self.term("TCNTRL", control);
            }
            None => self.account.note_on(
                "TS has no parameter for the role of an intervention, so only TSGRPID names it",
                name,
            ),
        }
        self.codes("INTTYPE", intervention.at("type"));
        let response = intervention
            .one("minimumResponseDuration")
            .and_then(|one| Amount::bounds(one, self.account)[0]);
        self.duration("CRMDUR", response);
        let administrations = intervention.at("administrations");
        for (administration, number) in administrations.iter().zip(1..) {
            // A dose must stay with its own unit and route.
            self.group = if administrations.len() > 1 {
                format!("{name}.{number}")
            } else {
                name.to_owned()
            };
            let dose = self
                .account
                .carry(*administration)
                .one("dose")
                .and_then(|dose| Amount::bounds(dose, self.account)[0]);
            self.text("DOSE", dose.map(|dose| dose.value.to_string()).as_deref());
            self.codes(
                "DOSU",
                dose.and_then(|dose| dose.unit).into_iter().collect(),
            );
            let paths = [
                ("DOSFRQ", "frequency"),
                ("ROUTE", "route"),
                ("DOSFRM", "administrableProductId/administrableDoseForm"),
                ("PCLAS", "administrableProductId/pharmacologicClass"),
            ];
            for (parameter, path) in paths {
                self.codes(parameter, administration.at(path));
            }
            if let Some(duration) = administration
                .one("duration")
                .filter(|one| flag(*one, "durationWillVary") != Some(true))
            {
                self.length("PTRTDUR", duration);
            }
        }
        self.group = name.to_owned();
        self.codes("PCLAS", intervention.at("pharmacologicClass"));
    }
}
