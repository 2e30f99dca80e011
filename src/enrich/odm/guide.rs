//! Which guide a dataset follows, and which variable of the guide each of its items is.

use rustc_hash::{FxHashMap, FxHashSet};

use super::items::{caption, definition};
use super::value_lists::is_slice;
use crate::base::{distinct, first_part, last_part, only};
use crate::enrich::outline::GuideLink;
use crate::model::Node;
use crate::rdf::tg;
use crate::terminology::followed::{Followed, StudyDataset, class_key, guides_named};
use crate::terminology::guide::Guide;
use crate::terminology::{Family, Variable};

/// A dataset or a form, with the guide that its content is of.
pub(crate) struct GuidedGroup<'a> {
    pub(crate) version: Node<'a>,
    /// The version's `defineVersion`, or an empty text.
    pub(crate) define_version: &'a str,
    pub(crate) group: Node<'a>,
    pub(crate) dataset: StudyDataset,
    /// The Standards that the group refers to. A group without such a reference gets the version's
    /// implementation guides for that kind of dataset.
    pub(crate) standards: Vec<NamedGuide<'a>>,
    /// `None` for a standard that is none of CDISC's guides.
    pub(crate) family: Option<Family>,
    /// `None` unless the file names one version that is built in.
    pub(crate) followed: Option<Followed>,
}

/// A Standard, and the built-in guide that it means.
#[derive(Clone, Copy)]
pub(crate) struct NamedGuide<'a> {
    pub(crate) standard: Node<'a>,
    pub(crate) guide: Option<&'static Guide>,
    /// The Standard may mean several versions, of which this one fits the file best.
    pub(crate) is_best_fit: bool,
}

impl<'a> NamedGuide<'a> {
    fn new(standard: Node<'a>, version: Node<'a>) -> Self {
        let by_content = version
            .all("itemGroups")
            .find(|group| !group.is_literal())
            .map_or(Family::Sdtm, |first| family_by_content(first, true));
        let guides = guides_named(
            name_of(standard),
            standard.text_or_empty("version"),
            by_content,
        );
        let guide = match guides[..] {
            [only] => Some(only),
            _ => guides
                .iter()
                .copied()
                .min_by_key(|guide| -fit(guide, version)),
        };
        Self {
            standard,
            guide,
            is_best_fit: guides.len() > 1,
        }
    }

    fn family(self) -> Option<Family> {
        let of_guide = self.guide.map(|guide| guide.family);
        of_guide.or_else(|| Family::named_in(name_of(self.standard)))
    }

    fn is_supplement(self) -> bool {
        self.guide
            .is_some_and(|guide| !guide.supplement().is_empty())
    }
}

pub(crate) fn name_of(standard: Node<'_>) -> &str {
    standard.text("name|label").unwrap_or_default()
}

/// The label of a dataset or a variable.
pub(crate) fn label_of(node: Node<'_>) -> &str {
    caption(node).trim()
}

/// How many of a version's variables have the label that a guide gives, less those that have another.
fn fit(guide: &'static Guide, version: Node<'_>) -> isize {
    let variables = guide
        .datasets()
        .iter()
        .flat_map(|dataset| &dataset.variables);
    let labels = FxHashMap::from_iter(variables.map(|variable| (variable.name, variable.label)));
    let mut fit = 0;
    for item in version.objects("itemGroups/items") {
        if let Some(label) = labels.get(item.text_or_empty("name")) {
            fit += if *label == label_of(item) { 1 } else { -1 };
        }
    }
    fit
}

fn family_by_content(group: Node<'_>, names_guide: bool) -> Family {
    let name = group.text_or_empty("name").trim().to_uppercase();
    match group.text("purpose") {
        _ if is_form(group) => Family::Cdash,
        Some("Analysis") => Family::Adam,
        None if name.starts_with("AD") && (names_guide || name == "ADSL") => Family::Adam,
        _ => Family::Sdtm,
    }
}

pub(crate) fn groups(document: Node<'_>) -> Vec<GuidedGroup<'_>> {
    document.ours(tg::ROOT).flat_map(groups_of).collect()
}

pub(super) fn groups_of(version: Node<'_>) -> Vec<GuidedGroup<'_>> {
    let standards = version.all("standards");
    let guides = standards.filter(|standard| standard.text("type") != Some("CT"));
    let named = Vec::from_iter(guides.map(|standard| NamedGuide::new(standard, version)));
    let define_version = version.text_or_empty("defineVersion");
    let forms = version
        .objects("itemGroups")
        .filter(|group| is_form(*group));
    let on_forms = FxHashSet::from_iter(forms.flat_map(|form| form.all("slices")));
    let mut all = Vec::new();
    for group in version.objects("itemGroups") {
        let by_content = if on_forms.contains(&group) {
            Family::Cdash
        } else {
            family_by_content(group, !named.is_empty())
        };
        if by_content == Family::Cdash || !is_slice(group) {
            all.push(GuidedGroup::new(
                version,
                define_version,
                group,
                &named,
                by_content,
            ));
        }
    }
    all
}

/// ODM 2.0 calls a form's part for one biomedical concept a Concept, which ODM2 has no type for.
fn is_form(group: Node<'_>) -> bool {
    matches!(group.text("type"), Some("Form" | "Section"))
        || group.text("xml/Type") == Some("Concept")
}

/// What a form's item says that it is in CDASH or SDTM, as in `VSORRES when VSTESTCD = SYSBP`.
pub(super) fn aliases(item: Node<'_>) -> impl Iterator<Item = &str> {
    let mut all = definition(item).at("xml/Alias");
    let family = |alias: &Node<'_>| Family::named_in(alias.text_or_empty("Context"));
    all.retain(|alias| matches!(family(alias), Some(Family::Cdash | Family::Sdtm)));
    all.sort_by_key(|alias| family(alias) != Some(Family::Cdash));
    all.into_iter().filter_map(|alias| alias.text("Name"))
}

/// The field of CDASH that a form's item is by its name, as `AESTDAT` and `SYSBP_VSORRES` are, or else the field
/// or the SDTM variable that an alias names.
fn field_of(
    item: Node<'_>,
    followed: &Followed,
    dataset: &StudyDataset,
) -> Option<&'static Variable> {
    let named = |text: &str, followed: &Followed| {
        let text = text.to_uppercase();
        let name = last_part(first_part(text.trim(), " /,"), "_.");
        // A form's section seldom states a domain, but most fields start with theirs.
        let in_domain = |domain: &str| {
            followed
                .guides
                .iter()
                .find_map(|guide| guide.dataset(domain)?.variable(name))
        };
        let own = followed
            .variable(dataset, name)
            .or_else(|| in_domain(name.get(..2)?));
        own.or_else(|| in_domain("DM")).or_else(|| in_domain("VS"))
    };
    let in_any = |text: &str| {
        let families = [Family::Cdash, Family::Sdtm].map(Followed::any);
        [followed]
            .into_iter()
            .chain(&families)
            .find_map(|followed| named(text, followed))
    };
    // `Race of mother` and `mother_race` are not RACE.
    let is_name = |name: &&str| match name.rsplit_once(['_', '.']) {
        Some((_, last)) => !name.contains(char::is_lowercase) && last.len() > 4 && last != "ETHNIC",
        None => !name.trim().contains(' '),
    };
    item.text("name")
        .filter(is_name)
        .and_then(in_any)
        .or_else(|| aliases(item).find_map(in_any))
}

impl<'a> GuidedGroup<'a> {
    fn new(
        version: Node<'a>,
        define_version: &'a str,
        group: Node<'a>,
        named: &[NamedGuide<'a>],
        by_content: Family,
    ) -> Self {
        let mut standards = Vec::new();
        for standard in group.objects("standard") {
            let known = named.iter().find(|known| known.standard == standard);
            standards.push(
                known
                    .copied()
                    .unwrap_or_else(|| NamedGuide::new(standard, version)),
            );
        }
        if standards.is_empty() {
            standards = named.to_vec();
            if named.iter().any(|known| known.family() == Some(by_content)) {
                standards.retain(|known| known.family() == Some(by_content));
            }
            if !standards.iter().all(|known| known.is_supplement()) {
                standards.retain(|known| !known.is_supplement());
            }
        }
        let titles = standards.iter().map(|known| Some(&known.guide?.title));
        let is_one = only(distinct(titles)).is_some();
        let main = standards.first().and_then(|first| first.guide);
        let others = Vec::from_iter(named.iter().filter_map(|known| known.guide));
        let [name, domain] =
            ["name", "domain"].map(|key| group.text_or_empty(key).trim().to_uppercase());
        let subclasses = group.at("observationClass/subClasses/name").into_iter();
        Self {
            version,
            define_version,
            group,
            dataset: StudyDataset {
                name,
                domain,
                class: class_key(group.text_or_empty("observationClass/name")),
                subclasses: subclasses.map(|name| name.as_str().to_owned()).collect(),
            },
            family: standards
                .first()
                .map_or(Some(by_content), |first| first.family()),
            followed: match main {
                Some(main) if is_one => Some(Followed::with_companions(main, &others)),
                _ => None,
            },
            standards,
        }
    }

    pub(crate) fn is_non_standard(&self) -> bool {
        self.group.text("isNonStandard") == Some("true")
    }

    /// Each item that is a variable of the group's guide. Without one known version, any version's
    /// variable will do, those that the file names first.
    pub(super) fn variables(&self) -> Vec<(Node<'a>, &'static Variable)> {
        let mut found = Vec::new();
        let Some(mut followed) = self
            .followed
            .clone()
            .or_else(|| self.family.map(Followed::any))
        else {
            return found;
        };
        if self.followed.is_none() {
            let is_named = |title| {
                self.standards
                    .iter()
                    .any(|named| named.guide.is_some_and(|guide| guide.title == title))
            };
            followed
                .guides
                .sort_by_key(|guide| !is_named(guide.title.as_str()));
        }
        for item in self.group.all("items") {
            let name = item.text_or_empty("name").trim().to_uppercase();
            let variable = match followed.family {
                Family::Cdash => field_of(item, &followed, &self.dataset),
                _ => followed.variable(&self.dataset, &name),
            };
            found.extend(variable.map(|variable| (item, variable)));
        }
        found
    }
}

pub(crate) fn links(document: Node<'_>) -> Vec<GuideLink> {
    let mut links = Vec::new();
    for group in groups(document) {
        for (item, variable) in group.variables() {
            links.push(GuideLink {
                group: group.group.as_str().to_owned(),
                item: item.as_str().to_owned(),
                variable: variable.own_iri(),
            });
        }
    }
    links
}
