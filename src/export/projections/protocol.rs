//! What both FHIR and SDTM need to know of a protocol, in any release of USDM.

use indexmap::{IndexMap, IndexSet};

use super::account::Account;
use crate::base::error::{Error, Result};
use crate::base::wording::{alternatives, quoted};
use crate::enrich::usdm::days::main_timeline;
use crate::enrich::usdm::values::{Amount, has_code};
use crate::model::node::Node;
use crate::rdf::vocabulary::tg;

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
        let known =
            IndexSet::<_>::from_iter(all.iter().map(|design| quoted(design.version_name())));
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
        self.version
            .text("versionIdentifier")
            .unwrap_or_default()
            .trim()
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

/// The least and the most of a Quantity or a Range, which then counts as carried.
pub(super) fn bounds<'a>(node: Node<'a>, account: &mut Account) -> [Option<Amount<'a>>; 2] {
    let bounds = Amount::bounds(node);
    for amount in bounds.iter().flatten() {
        account.carry_all([node, amount.holder]);
        account.carry_all(amount.holder.first("unit").into_iter().chain(amount.unit));
    }
    bounds
}
