//! Which guide a dataset follows, and which variable of the guide each of its items is.

use super::value_lists::is_slice;
use crate::enrich::outline::GuideLink;
use crate::model::Node;
use crate::rdf::tg;
use crate::terminology::{Guide, Variable};

/// A dataset or a form, with the guide that its content is of.
pub(crate) struct GuidedGroup<'a> {
    pub(crate) version: Node<'a>,
    pub(crate) group: Node<'a>,
    pub(crate) name: String,
    pub(crate) domain: String,
    /// The Standards that the group refers to. A group without such a reference gets the version's
    /// implementation guides for that kind of dataset.
    pub(crate) standards: Vec<Node<'a>>,
    /// `None` for SEND, and for any other standard that is not built in.
    pub(crate) guide: Option<Guide>,
}

pub(crate) fn name_of(standard: Node<'_>) -> &str {
    standard
        .text("name")
        .or_else(|| standard.text("label"))
        .unwrap_or_default()
}

/// A guide's supplements, such as SDTMIG-MD, share its variables.
fn family(standard: Node<'_>) -> Option<Guide> {
    let name = name_of(standard).to_uppercase();
    [Guide::Sdtm, Guide::Adam, Guide::Cdash]
        .into_iter()
        .find(|guide| name.contains(&guide.prefix().to_uppercase()))
}

pub(crate) fn groups(document: Node<'_>) -> Vec<GuidedGroup<'_>> {
    let mut all = Vec::new();
    for version in document.ours(tg::ROOT) {
        let guides = Vec::from_iter(
            version
                .all("standards")
                .filter(|standard| standard.text("type") != Some("CT")),
        );
        for group in version
            .objects("itemGroups")
            .filter(|group| !is_slice(*group))
        {
            let [name, domain] =
                ["name", "domain"].map(|key| group.text_or_empty(key).trim().to_uppercase());
            let is_form = matches!(group.text("type"), Some("Form" | "Section"));
            let by_content = match group.text("purpose") {
                _ if is_form => Guide::Cdash,
                Some("Analysis") => Guide::Adam,
                None if name.starts_with("AD") && (!guides.is_empty() || name == "ADSL") => {
                    Guide::Adam
                }
                _ => Guide::Sdtm,
            };
            let mut standards = Vec::from_iter(group.objects("standard"));
            if standards.is_empty() && group.text("isNonStandard") != Some("true") {
                standards.clone_from(&guides);
                if guides
                    .iter()
                    .any(|standard| family(*standard) == Some(by_content))
                {
                    standards.retain(|standard| family(*standard) == Some(by_content));
                }
            }
            let guide = standards
                .first()
                .map_or(Some(by_content), |standard| family(*standard));
            all.push(GuidedGroup {
                version,
                group,
                name,
                domain,
                standards,
                guide,
            });
        }
    }
    all
}

impl<'a> GuidedGroup<'a> {
    /// Each item with its name, and with the guide's variable if there is one.
    pub(crate) fn items(
        &self,
    ) -> impl Iterator<Item = (Node<'a>, &'a str, Option<&'static Variable>)> {
        self.group.all("items").filter_map(|item| {
            let name = item.text("name")?.trim();
            let upper = name.to_uppercase();
            // A form's section seldom states a domain, but most fields start with theirs.
            let domain = match (self.guide, self.domain.is_empty()) {
                (Some(Guide::Cdash), true) => upper.get(..2).unwrap_or_default(),
                _ => &self.domain,
            };
            Some((
                item,
                name,
                self.guide
                    .and_then(|guide| guide.variable(&self.name, domain, &upper)),
            ))
        })
    }
}

pub(crate) fn links(document: Node<'_>) -> Vec<GuideLink> {
    let mut links = Vec::new();
    for group in groups(document) {
        links.extend(group.items().filter_map(|(item, _, variable)| {
            Some(GuideLink {
                group: group.group.as_str().to_owned(),
                item: item.as_str().to_owned(),
                variable: variable?.iri(),
            })
        }));
    }
    links
}
