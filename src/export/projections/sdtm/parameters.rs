//! Where each trial summary parameter is in a protocol.

use super::rules::COUNTRY_CODES;
use super::summary::Summary;
use super::{Row, text};
use crate::base::quoted;
use crate::enrich::usdm::values::{Amount, has_code};
use crate::export::projections::account::Account;
use crate::export::projections::protocol::{
    BOTH_SEXES, Design, Population, Sexes, Stated, any_flag, bounds, flag, printed,
};
use crate::model::Node;
use crate::model::usdm::SPONSOR;

pub(super) const REGISTRY: &str = "C93453";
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
/// For an intervention's role: the parameter that names the intervention, and the type of control
/// that the role implies.
const ROLES: [(&str, &str, &str); 4] = [
    ("C41161", "TRT", ""),
    ("C165822", "CURTRT", ""),
    ("C68609", "COMPTRT", "C49649"),
    ("C753", "COMPTRT", "C49648"),
];
/// Each indicator, with the codes of the characteristics that make the indicator "Y", and the start of
/// their decode.
const INDICATORS: [(&str, &[&str], &str); 3] = [
    ("ADAPT", &["C98704"], "adaptive"),
    ("EXTTIND", &["C207613"], "extension"),
    ("RANDOM", &["C46079", "C147145"], "randomi"),
];

/// An amount that must be one number, not a range.
fn single<'a>(amount: Option<Node<'a>>, account: &mut Account) -> Stated<Amount<'a>> {
    match amount.map(|amount| bounds(amount, account)) {
        None => Ok(None),
        Some([Some(least), Some(most)]) if least.value == most.value => Ok(Some(least)),
        Some([Some(least), Some(most)]) => Err(format!(
            "the protocol gives a range, from {} to {}",
            least.value, most.value
        )),
        Some(_) => Err("the protocol's amount is not a number".to_owned()),
    }
}

pub(super) fn rows(design: Design<'_>, account: &mut Account) -> Vec<Row> {
    let mut summary = Summary::new(account);
    summary.study(design);
    summary.design(design);
    summary.population(design);
    for objective in summary
        .account
        .objects(design.node, "objectives", "Objective")
    {
        summary.group = text(objective, "name");
        summary.aim(objective, &OBJECTIVES);
        objective
            .all("endpoints")
            .for_each(|endpoint| summary.aim(endpoint, &ENDPOINTS));
    }
    for intervention in design.interventions(summary.account) {
        summary.intervention(intervention);
    }
    for retention in design.node.all("biospecimenRetentions") {
        summary.group = text(summary.account.carry(retention), "name");
        summary.flag("BRIND", flag(retention, "isRetained"));
        let includes_dna = flag(retention, "includesDNA");
        if includes_dna.is_err() || flag(retention, "isRetained") == Ok(Some(true)) {
            summary.flag("BRDNAIND", includes_dna);
        }
        summary.text("RTSPCDES", retention.text("description"));
    }
    for role in design.roles() {
        for person in role.all("assignedPersons") {
            summary.group = text(summary.account.carry(person), "name");
            summary.text(
                "CONNAME",
                person
                    .first("personName")
                    .and_then(|name| name.text("text"))
                    .or(Some(&person.called())),
            );
            summary.codes("CONROLE", role.at("code"));
        }
    }
    summary.into_rows()
}

impl<'a> Summary<'_> {
    fn study(&mut self, design: Design<'a>) {
        let title = design
            .official_title()
            .map(|title| self.account.carry(title));
        self.text("TITLE", title.and_then(|title| title.text("text")));
        if title.is_none() && design.version.first("titles").is_some() {
            self.usable::<()>(
                "TITLE",
                Err("none of the protocol's titles is the official title".to_owned()),
            );
        }
        let roles = design.roles();
        let of_sponsor = roles
            .iter()
            .filter(|role| has_code(**role, "code", &[SPONSOR]));
        let mut sponsors = design.sponsors(self.account);
        // An investigator can be the sponsor.
        if sponsors.is_empty() {
            sponsors.extend(of_sponsor.flat_map(|role| role.at("assignedPersons")));
        }
        for sponsor in sponsors {
            let name = self.account.carry(sponsor).called();
            self.text("SPONSOR", Some(&name));
        }
        let is_cosponsor = |role: &&Node<'_>| {
            let decode = role.text_or_empty("code/decode").to_lowercase();
            decode.ends_with("co-sponsor") || decode.ends_with("local sponsor")
        };
        let cosponsors: Vec<_> = roles
            .iter()
            .filter(is_cosponsor)
            .flat_map(|role| role.at("organizationIds"))
            .collect();
        for identifier in design.version.all("studyIdentifiers") {
            let text = identifier.text_or_empty("text|studyIdentifier");
            match identifier.first("scopeId|studyIdentifierScope") {
                Some(scope) if has_code(scope, "type|organizationType", &[REGISTRY]) => {
                    let registry = self.account.carry(scope).called();
                    self.add("REGID", [text, text, &registry, ""]);
                }
                Some(scope) if cosponsors.contains(&scope) => self.text("SPREFID", Some(text)),
                _ => continue,
            }
            self.account.carry(identifier);
        }
        let has_committee = roles
            .iter()
            .any(|role| has_code(*role, "code", &["C142578"]));
        if has_committee {
            self.flag("DMCIND", Ok(Some(true)));
        }
        let types = design.version.at("referenceIdentifiers/type/decode");
        let has_plan = types.iter().any(|kind| {
            kind.as_str()
                .eq_ignore_ascii_case("Pediatric Investigation Plan")
        });
        if has_plan {
            self.flag("PIPIND", Ok(Some(true)));
        }
        for site in design.sites() {
            let code = site.text_or_empty("country/code");
            if !code.is_empty() {
                self.account.carry_all(site.all("country").chain([site]));
            }
            let system = site.text_or_empty("country/codeSystem");
            let is_alpha_3 = system.contains("3166")
                && code.len() == 3
                && code.bytes().all(|letter| letter.is_ascii_uppercase());
            self.add(
                "FCNTRY",
                [
                    code,
                    code,
                    if is_alpha_3 { COUNTRY_CODES } else { system },
                    "",
                ],
            );
        }
    }

    fn design(&mut self, design: Design<'a>) {
        let node = design.node;
        let is_observational = node.is_a("ObservationalStudyDesign")
            || design
                .at("studyType/code")
                .iter()
                .any(|code| code.as_str() == OBSERVATIONAL);
        self.codes("STYPE", design.at("studyType"));
        self.codes("TPHASE", design.at("studyPhase"));
        self.codes("TBLIND", design.at("blindingSchema"));
        self.codes("THERAREA", design.at("therapeuticAreas"));
        // The description counts as read for any design.
        let description = node.text("population/description");
        if is_observational {
            self.codes("OBSMODEL", design.at("model"));
            self.codes("OBSTIMP", design.at("timePerspective"));
            self.codes("OBSTSMM", design.at("samplingMethod"));
            self.text("OBSTPOPD", description);
        } else {
            self.codes("INTMODEL", design.at("model|interventionModel"));
            self.codes("TINDTP", design.at("intentTypes|trialIntentTypes"));
            self.codes("TTYPE", design.at("subTypes|trialTypes"));
        }
        self.indicators(node);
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
            let name = name.or(indication.text("name")).unwrap_or_default();
            self.coded_name("INDIC", name, indication.at("codes"), "SNOMED");
        }
        self.flag("RDIND", any_flag(&indications, "isRareDisease"));
        self.length(
            "LENGTH",
            design
                .main_timeline()
                .and_then(|main| main.first("plannedDuration")),
        );
    }

    /// CDISC's table makes ADAPT "N" for a design that is not said to be adaptive. That is followed only
    /// if the design lists any characteristic, since an empty list says nothing.
    fn indicators(&mut self, design: Node<'a>) {
        let characteristics = design.at("characteristics");
        for (parameter, codes, word) in INDICATORS {
            let sets_it = |code: &&Node<'_>| {
                code.text("code")
                    .is_some_and(|code| codes.contains(&code.trim()))
                    || code
                        .text("decode")
                        .is_some_and(|decode| decode.to_lowercase().starts_with(word))
            };
            if let Some(code) = characteristics.iter().find(sets_it) {
                self.account.carry(*code);
                self.flag(parameter, Ok(Some(true)));
            } else if parameter == "ADAPT" && !characteristics.is_empty() {
                self.account.note("ADAPT is N, because the design's characteristics do not include an adaptive design");
                self.flag(parameter, Ok(Some(false)));
            }
        }
    }

    fn length(&mut self, parameter: &'static str, duration: Option<Node<'a>>) {
        let Some(duration) = duration else { return };
        let length = match single(duration.first("quantity"), self.account) {
            _ if flag(duration, "durationWillVary") == Ok(Some(true)) => {
                Err("the protocol says that the duration varies".to_owned())
            }
            Ok(None) => Err(format!(
                "the protocol has it only in words: {}",
                quoted(duration.text_or_empty("text"))
            )),
            other => other,
        };
        if length.is_ok() {
            self.account.carry(duration);
        }
        self.duration(parameter, length);
    }

    fn population(&mut self, design: Design<'a>) {
        let population = Population::of(design);
        self.account.carry_all(population.parts());
        self.flag("HLTSUBJI", population.includes_healthy());
        let [least, greatest] = population.ages(self.account);
        self.duration("AGEMIN", least);
        self.duration("AGEMAX", greatest);
        let sexes = population.sexes(self.account);
        match self.usable("SEXPOP", sexes) {
            Some(Sexes::Both) => _ = self.term("SEXPOP", BOTH_SEXES),
            Some(Sexes::Only(sexes)) => self.codes("SEXPOP", sexes),
            None => {}
        }
        let enrolment = population.enrolment(self.account);
        match self.usable("PLANSUB", enrolment) {
            Some([least, most]) if least == most => self.text("PLANSUB", Some(&least.to_string())),
            Some([least, most]) => {
                self.account
                    .note("the planned enrolment is a range, where PLANSUB takes one number");
                self.text("PLANSUB", Some(&format!("{least}-{most}")));
            }
            None => {}
        }
    }

    fn aim(&mut self, aim: Node<'a>, levels: &[(&'static str, &str, &str)]) {
        let decode = aim.text_or_empty("level/decode").to_lowercase();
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

    /// A dose must stay with its own unit, route and treatment, so each administration has a group of
    /// rows that repeats what is said of the intervention.
    fn intervention(&mut self, intervention: Node<'a>) {
        let name = self.account.carry(intervention).text_or_empty("name");
        let administrations = intervention.at("administrations");
        for number in 0..administrations.len().max(1) {
            self.group = match administrations.len() {
                0 | 1 => name.to_owned(),
                _ => format!("{name}.{}", number + 1),
            };
            match ROLES
                .iter()
                .find(|(role, ..)| has_code(intervention, "role", &[role]))
            {
                Some((_, parameter, control)) => {
                    self.coded_name(
                        parameter,
                        &intervention.called(),
                        intervention.at("codes"),
                        "UNII",
                    );
                    self.term("TCNTRL", control);
                }
                None => self.account.note_on(
                    "TS has no parameter for the role of an intervention, so only TSGRPID names it",
                    name,
                ),
            }
            self.codes("INTTYPE", intervention.at("type"));
            self.codes("PCLAS", intervention.at("pharmacologicClass"));
            let response = single(intervention.first("minimumResponseDuration"), self.account);
            self.duration("CRMDUR", response);
            if let Some(administration) = administrations.get(number) {
                self.administration(*administration);
            }
        }
    }

    fn administration(&mut self, administration: Node<'a>) {
        let dose = single(
            self.account.carry(administration).first("dose"),
            self.account,
        );
        let dose = self.usable("DOSE", dose);
        self.text("DOSE", dose.map(|dose| dose.value.to_string()).as_deref());
        self.codes(
            "DOSU",
            dose.and_then(|dose| dose.unit).into_iter().collect(),
        );
        self.codes("DOSFRQ", administration.at("frequency"));
        self.codes("ROUTE", administration.at("route"));
        self.codes(
            "DOSFRM",
            administration.at("administrableProductId/administrableDoseForm"),
        );
        self.codes(
            "PCLAS",
            administration.at("administrableProductId/pharmacologicClass"),
        );
        self.length("PTRTDUR", administration.first("duration"));
    }
}
