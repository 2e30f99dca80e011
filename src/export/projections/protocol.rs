//! What both FHIR and SDTM need to know of a protocol, in any release of USDM.

use super::account::Account;
use crate::base::{Error, Result, alternatives, distinct, quoted};
use crate::enrich::usdm::days::main_timeline;
use crate::enrich::usdm::values::{Amount, has_code};
use crate::model::Node;
use crate::model::usdm::SPONSOR;
use crate::rdf::tg;

const OFFICIAL_TITLE: &str = "C207616";

/// One design of one version of a study. A version without a design has one of these too.
#[derive(Clone, Copy)]
pub(super) struct Design<'a> {
    pub(super) study: Node<'a>,
    pub(super) version: Node<'a>,
    /// The design, or else the version.
    pub(super) node: Node<'a>,
}

impl<'a> Design<'a> {
    /// The designs of every version, or of the version with this identifier.
    pub(super) fn each(
        document: Node<'a>,
        version: Option<&str>,
        account: &mut Account,
    ) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for study in document.ours(tg::ROOT).filter(|root| root.is_a("Study")) {
            for version in account.objects(study, "versions", "StudyVersion") {
                let mut designs = account.objects(version, "studyDesigns", "StudyDesign");
                if designs.is_empty() {
                    designs.push(version);
                }
                for node in designs {
                    all.push(Self {
                        study,
                        version,
                        node,
                    });
                }
            }
        }
        let Some(wanted) = version else {
            return Ok(all);
        };
        let known = distinct(all.iter().map(|design| quoted(design.version_name())));
        all.retain(|design| design.version_name() == wanted);
        if !all.is_empty() {
            return Ok(all);
        }
        let mut error = Error::usage(format!("has no version {} of a protocol", quoted(wanted)));
        if !known.is_empty() {
            error = error.with_hint(format!("choose {}", alternatives(known)));
        }
        Err(error)
    }

    pub(super) fn version_name(self) -> &'a str {
        self.version.text_or_empty("versionIdentifier").trim()
    }

    pub(super) fn main_timeline(self) -> Option<Node<'a>> {
        main_timeline(self.node)
    }

    pub(super) fn population(self) -> Option<Node<'a>> {
        self.node
            .first("population")
            .filter(|whole| !whole.is_literal())
    }

    pub(super) fn carry(self, account: &mut Account) {
        account.carry_all([self.study, self.version, self.node]);
    }

    /// USDM 3 has on the version some of what USDM 4 has on the design, and the other way round.
    pub(super) fn at(self, path: &str) -> Vec<Node<'a>> {
        distinct([self.node.at(path), self.version.at(path)].concat())
    }

    /// A design that names no interventions has all those of its version.
    pub(super) fn interventions(self, account: &mut Account) -> Vec<Node<'a>> {
        let of_design = account.objects(
            self.node,
            "studyInterventionIds|studyInterventions",
            "StudyIntervention",
        );
        if of_design.is_empty() && self.version.at("studyDesigns").len() <= 1 {
            return account.objects(self.version, "studyInterventions", "StudyIntervention");
        }
        distinct(of_design)
    }

    /// The roles, but for those that apply only to other designs.
    pub(super) fn roles(self) -> Vec<Node<'a>> {
        let designs = self.version.at("studyDesigns");
        let is_other = |target: &Node<'_>| *target != self.node && designs.contains(target);
        let mut roles = self.version.at("roles");
        roles.retain(|role| {
            let targets = role.at("appliesToIds");
            targets.is_empty() || !targets.iter().all(is_other)
        });
        roles
    }

    pub(super) fn organizations(self) -> Vec<Node<'a>> {
        let scopes = self.version.at("studyIdentifiers/studyIdentifierScope");
        distinct(without_literals(
            [self.at("organizations"), scopes].concat(),
        ))
    }

    pub(super) fn sites(self) -> Vec<Node<'a>> {
        without_literals(
            self.organizations()
                .iter()
                .flat_map(|manager| manager.at("managedSites|manages")),
        )
    }

    /// The organizations in the sponsor's role. Without such a role, the organizations whose type is
    /// sponsor; and of several, only those that gave the study an identifier, if any did.
    pub(super) fn sponsors(self, account: &mut Account) -> Vec<Node<'a>> {
        let mut roles = self.roles();
        roles.retain(|role| has_code(*role, "code", &[SPONSOR]));
        let by_role = distinct(without_literals(
            roles.iter().flat_map(|role| role.at("organizationIds")),
        ));
        if !by_role.is_empty() {
            return by_role;
        }
        let mut by_type = self.organizations();
        by_type.retain(|organization| has_code(*organization, "type|organizationType", &[SPONSOR]));
        let scopes = self
            .version
            .at("studyIdentifiers/scopeId|studyIdentifierScope");
        if by_type
            .iter()
            .any(|organization| scopes.contains(organization))
        {
            for other in by_type.extract_if(.., |organization| !scopes.contains(organization)) {
                let note = "an organization whose type is sponsor has neither that role nor an identifier of the study, so it is not taken for the sponsor";
                account.note_about(note, other);
            }
        }
        by_type
    }

    pub(super) fn official_title(self) -> Option<Node<'a>> {
        let is_official = |title: &Node<'_>| {
            let decode = title.text_or_empty("type/decode");
            has_code(*title, "type", &[OFFICIAL_TITLE])
                || decode.eq_ignore_ascii_case("Official Study Title")
        };
        self.version.all("titles").find(is_official)
    }
}

/// A reference that names nothing is a literal.
pub(super) fn without_literals<'a>(nodes: impl IntoIterator<Item = Node<'a>>) -> Vec<Node<'a>> {
    nodes
        .into_iter()
        .filter(|node| !node.is_literal())
        .collect()
}

/// A boolean attribute. The error says what stands there in place of a boolean.
pub(super) fn flag(node: Node<'_>, attribute: &str) -> Result<Option<bool>, String> {
    let parsed = |text: &str| {
        text.parse()
            .map_err(|_| format!("{attribute} is {}, which is not a boolean", quoted(text)))
    };
    node.text(attribute).map(parsed).transpose()
}

/// A template's text as the protocol prints it.
pub(super) fn printed(template: Node<'_>) -> Option<&str> {
    let plain = template.ours(tg::PLAIN_TEXT).next().map(Node::as_str);
    plain
        .or_else(|| template.text("text"))
        .filter(|text| !text.trim().is_empty())
}

/// USDM 4 keeps a criterion's text in an item of its own.
pub(super) fn criterion_text<'a>(criterion: Node<'a>, account: &mut Account) -> Option<&'a str> {
    let item = account.object(criterion, "criterionItemId", "EligibilityCriterionItem");
    item.and_then(|item| printed(account.carry(item)))
        .or_else(|| printed(criterion))
}

/// `Some(true)` for an exclusion criterion, `Some(false)` for an inclusion criterion, and `None`
/// for any other category.
pub(super) fn excludes(criterion: Node<'_>) -> Option<bool> {
    let decode = criterion.text_or_empty("category/decode").to_lowercase();
    match criterion.text("category/code").map(str::trim) {
        Some("C25532") => Some(false),
        Some("C25370") => Some(true),
        _ if decode.starts_with("inclusion") => Some(false),
        _ => decode.starts_with("exclusion").then_some(true),
    }
}

/// The least and the most of a Quantity or a Range, which then counts as carried.
pub(super) fn bounds<'a>(node: Node<'a>, account: &mut Account) -> [Option<Amount<'a>>; 2] {
    let bounds = Amount::bounds(node);
    for amount in bounds.iter().flatten() {
        account.carry_all([node, amount.holder]);
        account.carry_all(amount.holder.first("unit").into_iter().chain(amount.unit));
    }
    bounds
}

// Who takes part in a study as a whole, whether the protocol says so once or cohort by cohort.

pub(super) const BOTH_SEXES: &str = "C49636";
const FEMALE: &str = "C16576";
const MALE: &str = "C20197";

/// What a protocol states. The error says why a statement that is there cannot be used.
pub(super) type Stated<T> = Result<Option<T>, String>;

pub(super) enum Sexes<'a> {
    Both,
    Only(Vec<Node<'a>>),
}

/// A design's population with its cohorts, or a single cohort.
pub(super) struct Population<'a> {
    whole: Option<Node<'a>>,
    cohorts: Vec<Node<'a>>,
}

impl<'a> Population<'a> {
    pub(super) fn of(design: Design<'a>) -> Self {
        Self::with_cohorts(design.population())
    }

    pub(super) fn with_cohorts(whole: Option<Node<'a>>) -> Self {
        let cohorts = whole.map_or(Vec::new(), |whole| whole.at("cohorts"));
        Self { whole, cohorts }
    }

    pub(super) fn parts(&self) -> Vec<Node<'a>> {
        self.whole.iter().chain(&self.cohorts).copied().collect()
    }

    fn stated(&self, attribute: &str) -> Vec<Node<'a>> {
        self.parts()
            .iter()
            .flat_map(|part| part.at(attribute))
            .collect()
    }

    /// The values of an attribute in the population and its cohorts. If only cohorts have the
    /// attribute, every cohort must have it, since a cohort that is silent may differ.
    fn values(&self, attribute: &str) -> Result<Vec<Node<'a>>, String> {
        let lacks = |part: &Node<'_>| part.first(attribute).is_none();
        let values = self.stated(attribute);
        if !values.is_empty()
            && self.whole.iter().all(lacks)
            && let Some(silent) = self.cohorts.iter().copied().find(lacks)
        {
            let cohort = quoted(&silent.called());
            return Err(format!(
                "the cohort {cohort} has no {attribute}, and another cohort has"
            ));
        }
        Ok(values)
    }

    /// The least and the greatest age.
    pub(super) fn ages(&self, account: &mut Account) -> [Stated<Amount<'a>>; 2] {
        let ranges = self.values("plannedAge");
        let ranges = ranges
            .map(|ranges| Vec::from_iter(ranges.into_iter().map(|range| bounds(range, account))));
        [0, 1].map(|end| {
            let mut ages = Vec::new();
            for range in ranges.as_ref()? {
                let age = range[end].ok_or("a planned age has no number at this end")?;
                ages.push((age.value * age.time_unit_or_reason()?.mean_seconds(), age));
            }
            ages.sort_by(|a, b| a.0.total_cmp(&b.0));
            Ok([ages.first(), ages.last()][end].map(|(_, age)| *age))
        })
    }

    pub(super) fn sexes(&self, account: &mut Account) -> Stated<Sexes<'a>> {
        let stated = self.stated("plannedSex");
        let has = |code, word: &str| {
            let is_it = |sex: &Node<'_>| {
                sex.text("code") == Some(code)
                    || sex
                        .text("decode")
                        .is_some_and(|decode| decode.eq_ignore_ascii_case(word))
            };
            stated.iter().any(is_it)
        };
        if has(BOTH_SEXES, "Both") || has(FEMALE, "Female") && has(MALE, "Male") {
            account.carry_all(stated);
            return Ok(Some(Sexes::Both));
        }
        let (mut sexes, mut seen) = (self.values("plannedSex")?, rustc_hash::FxHashSet::default());
        account.carry_all(sexes.iter().copied());
        sexes.retain(|sex| {
            sex.text("code|decode")
                .is_some_and(|code| seen.insert(code))
        });
        Ok((!sexes.is_empty()).then_some(Sexes::Only(sexes)))
    }

    /// The least and the greatest number of participants. Without a number for the whole population,
    /// the numbers of the cohorts are added up.
    pub(super) fn enrolment(&self, account: &mut Account) -> Stated<[f64; 2]> {
        let numbers = match self
            .whole
            .and_then(|whole| whole.first("plannedEnrollmentNumber"))
        {
            Some(total) => vec![total],
            None => self.values("plannedEnrollmentNumber")?,
        };
        if numbers.len() > 1 {
            account.note("the planned enrolment is the sum of the cohorts' numbers");
        }
        let mut sum = None;
        for number in numbers {
            let [Some(least), Some(most)] = bounds(number, account) else {
                return Err("a planned enrolment is not a number or a closed range".to_owned());
            };
            let [low, high] = sum.unwrap_or([0.0; 2]);
            sum = Some([low + least.value, high + most.value]);
        }
        Ok(sum)
    }

    pub(super) fn includes_healthy(&self) -> Stated<bool> {
        any_flag(&self.parts(), "includesHealthySubjects")
    }
}

/// True if any node says true, and false if all the nodes that have the attribute say false.
pub(super) fn any_flag(nodes: &[Node<'_>], attribute: &str) -> Stated<bool> {
    let flags = Vec::from_iter(nodes.iter().map(|node| flag(*node, attribute)));
    if flags.contains(&Ok(Some(true))) {
        return Ok(Some(true));
    }
    let mut known = None;
    for flag in flags {
        known = known.or(flag?);
    }
    Ok(known)
}
