//! What both FHIR and SDTM need to know of a protocol, whichever release of USDM it is in.

use indexmap::IndexMap;

use super::account::Account;
use crate::rdf::vocabulary::tg;
use crate::standards::node::Node;

pub(super) const SPONSOR: &str = "C70793";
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
    pub(super) fn each(document: Node<'a>, account: &mut Account<'a>) -> Vec<Self> {
        let mut all = Vec::new();
        let studies: Vec<_> = document
            .ours(tg::ROOT)
            .filter(|root| account.is(*root, "Study"))
            .collect();
        for study in studies {
            for version in account.objects(study, "versions", "StudyVersion") {
                let designs = account.objects(version, "studyDesigns", "StudyDesign");
                let none = designs.is_empty().then_some(version);
                all.extend(designs.into_iter().chain(none).map(|node| Self {
                    study,
                    version,
                    node,
                }));
            }
        }
        all
    }

    pub(super) fn carry(self, account: &mut Account<'a>) {
        account.carry_all([self.study, self.version, self.node]);
    }

    /// USDM 3 has on the version some of what USDM 4 has on the design, and the other way round.
    pub(super) fn at(self, path: &str) -> Vec<Node<'a>> {
        distinct([self.node.at(path), self.version.at(path)].concat())
    }

    /// A design that names no interventions has all those of its version.
    pub(super) fn interventions(self, account: &mut Account<'a>) -> Vec<Node<'a>> {
        match account.objects(
            self.node,
            "studyInterventionIds|studyInterventions",
            "StudyIntervention",
        ) {
            own if own.is_empty() && self.version.at("studyDesigns").len() <= 1 => {
                account.objects(self.version, "studyInterventions", "StudyIntervention")
            }
            own => distinct(own),
        }
    }

    /// The roles, but for those that apply only to other designs.
    pub(super) fn roles(self) -> Vec<Node<'a>> {
        let designs = self.version.at("studyDesigns");
        let is_other = |target: &Node<'_>| *target != self.node && designs.contains(target);
        let applies = |role: &Node<'_>| {
            let targets = role.at("appliesToIds");
            targets.is_empty() || !targets.iter().all(is_other)
        };
        self.version
            .at("roles")
            .into_iter()
            .filter(applies)
            .collect()
    }

    pub(super) fn organizations(self) -> Vec<Node<'a>> {
        let all = [
            self.at("organizations"),
            self.version.at("studyIdentifiers/studyIdentifierScope"),
        ];
        distinct(all.concat())
            .into_iter()
            .filter(|one| !one.is_literal())
            .collect()
    }

    pub(super) fn sites(self) -> Vec<Node<'a>> {
        let sites = self
            .organizations()
            .into_iter()
            .flat_map(|one| one.at("managedSites|manages"));
        sites.filter(|site| !site.is_literal()).collect()
    }

    /// Those in the sponsor's role, or else those of that type.
    pub(super) fn sponsors(self) -> Vec<Node<'a>> {
        let roles = self
            .roles()
            .into_iter()
            .filter(|role| has_code(*role, "code", &[SPONSOR]));
        let by_role = roles
            .flat_map(|role| role.at("organizationIds"))
            .filter(|one| !one.is_literal());
        match distinct(by_role) {
            none if none.is_empty() => {
                let all = self.organizations().into_iter();
                all.filter(|one| has_code(*one, "type|organizationType", &[SPONSOR]))
                    .collect()
            }
            some => some,
        }
    }

    pub(super) fn official_title(self) -> Option<Node<'a>> {
        let is_official = |title: &Node<'_>| {
            let decode = title.text("type/decode").unwrap_or_default();
            has_code(*title, "type", &[OFFICIAL_TITLE])
                || decode.eq_ignore_ascii_case("Official Study Title")
        };
        self.version.all("titles").find(is_official)
    }
}

pub(super) fn distinct<'a>(nodes: impl IntoIterator<Item = Node<'a>>) -> Vec<Node<'a>> {
    IndexMap::<_, _>::from_iter(nodes.into_iter().map(|node| (node.id, node)))
        .into_values()
        .collect()
}

/// Along their chain of next and previous.
pub(super) fn in_order(mut nodes: Vec<Node<'_>>) -> Vec<Node<'_>> {
    nodes.sort_by_key(|node| node.ordinal().unwrap_or(usize::MAX));
    nodes
}

/// The Code itself, or an alias's standard one.
pub(super) fn standard(code: Node<'_>) -> Node<'_> {
    code.one("standardCode").unwrap_or(code)
}

pub(super) fn has_code(owner: Node<'_>, path: &str, codes: &[&str]) -> bool {
    let mut own = owner
        .at(path)
        .into_iter()
        .filter_map(|code| standard(code).text("code"));
    own.any(|code| codes.contains(&code.trim()))
}

/// A template's text as the protocol prints it.
pub(super) fn printed(template: Node<'_>) -> Option<&str> {
    let plain = template.ours(tg::PLAIN_TEXT).next().map(Node::as_str);
    plain
        .or_else(|| template.text("text"))
        .filter(|text| !text.trim().is_empty())
}

/// USDM 4 keeps a criterion's text in an item of its own.
pub(super) fn criterion_text<'a>(
    criterion: Node<'a>,
    account: &mut Account<'a>,
) -> Option<&'a str> {
    let item = account.object(criterion, "criterionItemId", "EligibilityCriterionItem");
    item.and_then(|item| printed(account.carry(item)))
        .or_else(|| printed(criterion))
}

/// `Some(true)` for an exclusion criterion, and none if its category is neither.
pub(super) fn excludes(criterion: Node<'_>) -> Option<bool> {
    let decode = criterion
        .text("category/decode")
        .unwrap_or_default()
        .to_lowercase();
    match criterion.text("category/code").map(str::trim) {
        Some("C25532") => Some(false),
        Some("C25370") => Some(true),
        _ if decode.starts_with("inclusion") => Some(false),
        _ => decode.starts_with("exclusion").then_some(true),
    }
}

/// A number, with the Code of its unit.
#[derive(Clone, Copy)]
pub(super) struct Amount<'a> {
    pub(super) value: f64,
    pub(super) unit: Option<Node<'a>>,
}

impl<'a> Amount<'a> {
    /// The least and the most of a Quantity or a Range. A Range of USDM 3 has bare numbers.
    pub(super) fn bounds(node: Node<'a>, account: &mut Account<'a>) -> [Option<Self>; 2] {
        ["minValue|value", "maxValue|value"].map(|path| {
            let bound = node.one(path)?;
            let (number, holder) = if bound.is_literal() {
                (bound, node)
            } else {
                (bound.one("value")?, bound)
            };
            let value = number
                .as_str()
                .trim()
                .parse()
                .ok()
                .filter(|value: &f64| value.is_finite())?;
            account.carry_all([node, holder]);
            let unit = holder
                .one("unit")
                .map(|unit| account.carry(unit))
                .map(standard);
            Some(Self {
                value,
                unit: unit.map(|unit| account.carry(unit)),
            })
        })
    }

    /// The unit's letter in ISO 8601 and its code in UCUM, if it is one of time.
    pub(super) fn time_unit(self) -> Option<(&'static str, &'static str)> {
        const UNITS: [(&str, &str, &str, &str); 7] = [
            ("C29848", "year", "Y", "a"),
            ("C29846", "month", "M", "mo"),
            ("C29844", "week", "W", "wk"),
            ("C25301", "day", "D", "d"),
            ("C25529", "hour", "H", "h"),
            ("C48154", "minute", "M", "min"),
            ("C42535", "second", "S", "s"),
        ];
        let [code, decode] = ["code", "decode"].map(|name| self.unit?.text(name));
        let decode = decode.unwrap_or_default().trim().to_lowercase();
        let by_word = || {
            UNITS
                .iter()
                .find(|(_, word, ..)| *word == decode.trim_end_matches('s'))
        };
        let unit = UNITS
            .iter()
            .find(|(own, ..)| Some(*own) == code)
            .or_else(by_word);
        unit.map(|(.., letter, ucum)| (*letter, *ucum))
    }
}
