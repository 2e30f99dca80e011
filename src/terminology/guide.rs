//! The datasets and variables of each version of the implementation guides, and of the SDTM model. A guide is
//! parsed when it is first asked for.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashSet;

use super::{cells, sections};
use crate::base::words::words;
use crate::base::{begins_with, is_digits};
use crate::rdf::TG;

const TABLE: &str = include_str!("../../terminology/guides.tsv");
const MODEL: &str = "SDTM";

/// The guides that share their variables: the versions of one guide, and its supplements.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Family {
    Sdtm,
    Adam,
    Cdash,
    Send,
}

/// One version of a guide, of a supplement, or of the SDTM model.
pub(crate) struct Guide {
    pub(crate) family: Family,
    /// Such as `SDTMIG` or `SDTMIG-MD`.
    pub(crate) name: &'static str,
    pub(crate) version: &'static str,
    /// The name and the version.
    pub(crate) title: String,
    /// The version of the SDTM model that it rests on.
    pub(super) model: &'static str,
    lines: &'static str,
    datasets: OnceLock<Vec<Dataset>>,
}

pub(crate) struct Dataset {
    pub(crate) guide: &'static Guide,
    /// Empty for the variables that the model gives a class.
    pub(crate) name: &'static str,
    pub(crate) label: &'static str,
    pub(crate) class: &'static str,
    pub(crate) variables: Vec<Variable>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Variable {
    pub(crate) family: Family,
    pub(crate) dataset: &'static str,
    /// In ADaM, lower-case letters stand for digits, as in `TRTxxP`. `--` stands for a domain.
    pub(crate) name: &'static str,
    /// The guide's title.
    pub(crate) guide: &'static str,
    pub(crate) label: &'static str,
    /// `Char` or `Num`.
    pub(crate) kind: &'static str,
    pub(crate) role: &'static str,
    /// Empty in the model.
    pub(crate) core: &'static str,
    /// NCIt codes between spaces.
    lists: &'static str,
    /// In the model: `+LB` if it is only for such domains, and `-AE` if it is not for that domain or class.
    limits: &'static str,
}

/// By name, each with its newest version first.
static GUIDES: LazyLock<Vec<Guide>> = LazyLock::new(|| {
    let mut guides = Vec::new();
    for (heading, lines) in sections(TABLE) {
        let [name, version, model] = cells(heading);
        guides.extend(Family::named_in(name).map(|family| Guide {
            family,
            name,
            version,
            title: format!("{name} {version}"),
            model,
            lines,
            datasets: OnceLock::new(),
        }));
    }
    guides
});

/// Each variable as the newest guide that has it defines it, those of SDTM first.
pub(crate) fn variables() -> impl Iterator<Item = &'static Variable> {
    static NEWEST: LazyLock<Vec<&Variable>> = LazyLock::new(|| {
        let guides = Family::ALL.into_iter().flat_map(Family::guides);
        let datasets = guides.flat_map(Guide::datasets);
        let mut all = Vec::from_iter(datasets.flat_map(|dataset| &dataset.variables));
        let mut seen = FxHashSet::default();
        all.retain(|variable| {
            !variable.name.starts_with("--")
                && seen.insert((variable.family, variable.dataset, variable.name))
        });
        all
    });
    NEWEST.iter().copied()
}

/// Whether any dataset has a variable of this name.
pub(crate) fn has_name(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| variables().map(|variable| variable.name).collect());
    NAMES.contains(name)
}

/// Whether the newest SDTMIG has a variable that takes its values from a list.
pub(crate) fn gives_list(code: &str) -> bool {
    static LISTS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        let newest = Family::Sdtm.guides().take(1).flat_map(Guide::datasets);
        let variables = newest.flat_map(|dataset| &dataset.variables);
        variables.flat_map(Variable::lists).collect()
    });
    LISTS.contains(code)
}

/// The variables that SDTM writes as `--` and this suffix.
pub(crate) fn with_suffix(suffix: &str) -> impl Iterator<Item = &'static Variable> {
    variables().filter(move |variable| variable.suffix() == Some(suffix))
}

/// The family of an IRI such as that of `sdtm:DM/SEX`, and the rest of the IRI.
pub(crate) fn split(iri: &str) -> Option<(Family, &str)> {
    let (prefix, local) = iri.strip_prefix(TG)?.split_once(':')?;
    Some((Family::with_prefix(prefix)?, local))
}

/// Takes what [`Variable::own_iri`] gives.
pub(crate) fn variable_with_iri(iri: &str) -> Option<&'static Variable> {
    let (family, local) = split(iri)?;
    let (dataset, name) = local.split_once('/')?;
    match name.split_once('@') {
        None => family.versions_of(dataset, name).next(),
        Some((name, guide)) => family
            .versions_of(dataset, name)
            .find(|variable| variable.guide.replace(' ', "-") == guide),
    }
}

impl Family {
    pub(crate) const ALL: [Self; 4] = [Self::Sdtm, Self::Adam, Self::Cdash, Self::Send];

    pub(crate) fn with_prefix(prefix: &str) -> Option<Self> {
        let mut all = Self::ALL.into_iter();
        all.find(|family| family.prefix().eq_ignore_ascii_case(prefix))
    }

    /// The family of a standard with this name.
    pub(crate) fn named_in(name: &str) -> Option<Self> {
        let (name, mut all) = (name.to_lowercase(), Self::ALL.into_iter());
        all.rfind(|family| name.contains(family.prefix()))
    }

    pub(crate) fn prefix(self) -> &'static str {
        ["sdtm", "adam", "cdash", "send"][self as usize]
    }

    pub(crate) fn kind_of_variable(self) -> &'static str {
        [
            "SDTM variable",
            "ADaM variable",
            "CDASH field",
            "SEND variable",
        ][self as usize]
    }

    /// The versions of its guide, the newest first, and then those of each supplement.
    pub(crate) fn guides(self) -> impl DoubleEndedIterator<Item = &'static Guide> + Clone {
        GUIDES
            .iter()
            .filter(move |guide| guide.family == self && guide.name != MODEL)
    }

    /// The dataset of the newest guide that has it.
    pub(crate) fn dataset(self, name: &str) -> Option<&'static Dataset> {
        self.guides().find_map(|guide| guide.dataset(name))
    }

    /// A variable in each guide that has it, the newest first.
    pub(crate) fn versions_of(
        self,
        dataset: &str,
        name: &str,
    ) -> impl Iterator<Item = &'static Variable> {
        let datasets = self
            .guides()
            .filter_map(move |guide| guide.dataset(dataset));
        let variables = datasets.flat_map(|dataset| &dataset.variables);
        variables.filter(move |variable| variable.name == name)
    }
}

impl Guide {
    /// The `MD` of `SDTMIG-MD`. It is empty for the guide itself.
    pub(crate) fn supplement(&self) -> &'static str {
        self.name.split_once('-').map_or("", |(_, end)| end)
    }

    pub(crate) fn model(&self) -> Option<&'static Self> {
        let mut guides = GUIDES.iter();
        guides.find(|guide| guide.name == MODEL && guide.version == self.model)
    }

    pub(crate) fn datasets(&'static self) -> &'static [Dataset] {
        self.datasets.get_or_init(|| {
            let mut datasets = Vec::<Dataset>::new();
            for [_, name, label, class, variable] in self.lines.lines().map(cells) {
                if variable.is_empty() {
                    datasets.push(Dataset {
                        guide: self,
                        name,
                        label,
                        class,
                        variables: Vec::new(),
                    });
                } else if let Some(dataset) = datasets.last_mut() {
                    let [name, label, kind, role, core, lists, limits] = cells(variable);
                    dataset.variables.push(Variable {
                        family: self.family,
                        dataset: dataset.name,
                        name,
                        guide: &self.title,
                        label,
                        kind,
                        role,
                        core,
                        lists,
                        limits,
                    });
                }
            }
            datasets
        })
    }

    pub(crate) fn dataset(&'static self, name: &str) -> Option<&'static Dataset> {
        let mut datasets = self.datasets().iter();
        datasets.find(|dataset| dataset.name == name && !name.is_empty())
    }
}

impl Dataset {
    pub(crate) fn variable(&self, name: &str) -> Option<&Variable> {
        let named = self.variables.iter().find(|variable| variable.name == name);
        let may_be_pattern =
            self.guide.family == Family::Adam && name.contains(|c: char| c.is_ascii_digit());
        if named.is_some() || !may_be_pattern {
            return named;
        }
        let mut variables = self.variables.iter();
        variables.find(|variable| fits(variable.name, name))
    }
}

impl Variable {
    /// The variable in any version of its guide.
    pub(crate) fn curie(&self) -> String {
        format!("{}:{}/{}", self.family.prefix(), self.dataset, self.name)
    }

    pub(crate) fn iri(&self) -> String {
        format!("{}/{}", self.dataset_iri(), self.name)
    }

    /// The IRI whose facts are those of this version: it names the guide only if the newest says something else.
    pub(crate) fn own_iri(&self) -> String {
        let facts = |of: &Self| [of.label, of.kind, of.role, of.core, of.lists];
        let newest = self.family.versions_of(self.dataset, self.name).next();
        if newest.map(facts) == Some(facts(self)) {
            return self.iri();
        }
        format!("{}@{}", self.iri(), self.guide.replace(' ', "-"))
    }

    pub(crate) fn dataset_iri(&self) -> String {
        format!("{TG}{}:{}", self.family.prefix(), self.dataset)
    }

    pub(crate) fn lists(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.lists.split_whitespace()
    }

    /// Whether it is not in the guide, and only CDISC's specializations name it.
    pub(crate) fn is_only_specialized(&self) -> bool {
        self.family == Family::Sdtm && self.label.is_empty()
    }

    /// `ORRES` for VSORRES.
    pub(crate) fn suffix(&self) -> Option<&'static str> {
        self.name
            .strip_prefix(self.dataset)
            .filter(|suffix| self.family != Family::Adam && suffix.len() > 1)
    }

    /// Whether the model lets a domain of a class have this variable.
    pub(crate) fn is_for(&self, domain: &str, class: &str) -> bool {
        let limited_to = |sign| {
            self.limits
                .split(' ')
                .filter_map(move |limit| limit.strip_prefix(sign))
        };
        let is_meant =
            |limit: &str| limit == domain || begins_with(class, limit) && limit.len() > 2;
        !limited_to('-').any(is_meant)
            && (limited_to('+').next().is_none() || limited_to('+').any(is_meant))
    }
}

/// Whether a text is a variable's label, with any numbers in place of the `xx`, `y`, `w` and `zz` of its name.
pub(crate) fn fits_label(
    name: &str,
    label: &str,
    text: &str,
    same: impl Fn(&str, &str) -> bool,
) -> bool {
    let is_placeholder = |word: &str| ["xx", "y", "w", "zz"].contains(&word) && name.contains(word);
    let mut pairs = words(label).zip(words(text));
    words(label).count() == words(text).count()
        && pairs
            .all(|(ours, theirs)| same(ours, theirs) || is_placeholder(ours) && is_digits(theirs))
}

/// ADaMIG's rules: `xx` and `zz` are 01 to 99, `y` is 1 to 99, and `w` is 1 to 9.
pub(crate) fn fits(pattern: &str, name: &str) -> bool {
    let (letters, digits): (_, &[usize]) = match pattern.as_bytes() {
        [] => return name.is_empty(),
        [b'x' | b'z', ..] => (2, &[2]),
        [b'y', ..] => (1, &[1, 2]),
        [b'w', ..] => (1, &[1]),
        [letter, ..] if letter.is_ascii() => {
            return name
                .strip_prefix(char::from(*letter))
                .is_some_and(|rest| fits(&pattern[1..], rest));
        }
        _ => return false,
    };
    digits
        .iter()
        .filter_map(|count| name.split_at_checked(*count))
        .any(|(number, rest)| {
            is_digits(number)
                && number != "00"
                && (letters == 2 || !number.starts_with('0'))
                && fits(&pattern[letters..], rest)
        })
}

#[cfg(test)]
mod tests {
    use super::fits;

    #[test]
    fn a_pattern_takes_the_numbers_that_adamig_allows() {
        for (pattern, name) in [
            ("TRTxxP", "TRT01P"),
            ("AGEGRy", "AGEGR12"),
            ("PxxSw", "P02S1"),
            ("ANLzzFL", "ANL10FL"),
        ] {
            assert!(fits(pattern, name), "{name}");
        }
        for (pattern, name) in [
            ("TRTxxP", "TRT1P"),
            ("TRTxxP", "TRT00P"),
            ("TRTxxP", "TRT01PN"),
            ("AGEGRy", "AGEGR01"),
            ("PHwSDT", "PH10SDT"),
            ("AyLO", "AéLO"),
        ] {
            assert!(!fits(pattern, name), "{name}");
        }
    }
}
