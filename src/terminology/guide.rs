//! The datasets and variables of SDTMIG, ADaMIG and CDASH.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::cells;
use crate::base::is_digits;
use crate::base::words::words;
use crate::rdf::TG;

const TABLE: &str = include_str!("../../terminology/guides.tsv");
const SUBJECT_LEVEL: &str = "ADSL";
pub(crate) const BASIC_STRUCTURE: &str = "BDS";
const SUPPLEMENTAL: &str = "SUPPQUAL";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Guide {
    Sdtm,
    Adam,
    Cdash,
}

pub(crate) struct Dataset {
    pub(crate) guide: Guide,
    pub(crate) name: &'static str,
    pub(crate) label: &'static str,
    pub(crate) variables: Vec<Variable>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Variable {
    pub(crate) guide: Guide,
    pub(crate) dataset: &'static str,
    /// In ADaM, lower-case letters stand for digits, as in `TRTxxP`.
    pub(crate) name: &'static str,
    pub(crate) label: &'static str,
    /// `Char` or `Num`.
    pub(crate) kind: &'static str,
    pub(crate) role: &'static str,
    /// Empty for a variable that only CDISC's specializations name.
    pub(crate) core: &'static str,
    /// NCIt codes between spaces.
    lists: &'static str,
}

static DATASETS: LazyLock<Vec<Dataset>> = LazyLock::new(|| {
    let mut datasets = Vec::<Dataset>::new();
    for [prefix, name, label, kind, role, core, lists, _] in TABLE.lines().map(cells) {
        if let Some(guide) = Guide::with_prefix(prefix) {
            datasets.push(Dataset {
                guide,
                name,
                label,
                variables: Vec::new(),
            });
        } else if let Some(dataset) = datasets.last_mut() {
            dataset.variables.push(Variable {
                guide: dataset.guide,
                dataset: dataset.name,
                name,
                label,
                kind,
                role,
                core,
                lists,
            });
        }
    }
    datasets
});

/// Every variable, those of SDTM first.
pub(crate) fn variables() -> impl Iterator<Item = &'static Variable> {
    DATASETS.iter().flat_map(|dataset| &dataset.variables)
}

/// Whether any dataset has a variable of this name.
pub(crate) fn has_name(name: &str) -> bool {
    static NAMES: LazyLock<FxHashSet<&str>> =
        LazyLock::new(|| variables().map(|variable| variable.name).collect());
    NAMES.contains(name)
}

/// The variables that SDTM writes as `--` and this suffix.
pub(crate) fn with_suffix(suffix: &str) -> impl Iterator<Item = &'static Variable> {
    variables().filter(move |variable| variable.suffix() == Some(suffix))
}

/// The guide of an IRI such as that of `sdtm:DM/SEX`, and the rest of the IRI.
pub(crate) fn split(iri: &str) -> Option<(Guide, &str)> {
    let (prefix, local) = iri.strip_prefix(TG)?.split_once(':')?;
    Some((Guide::with_prefix(prefix)?, local))
}

pub(crate) fn variable_with_iri(iri: &str) -> Option<&'static Variable> {
    let (guide, local) = split(iri)?;
    let (dataset, name) = local.split_once('/')?;
    guide
        .dataset(dataset)?
        .variables
        .iter()
        .find(|variable| variable.name == name)
}

impl Guide {
    pub(crate) fn with_prefix(prefix: &str) -> Option<Self> {
        [Self::Sdtm, Self::Adam, Self::Cdash]
            .into_iter()
            .find(|guide| guide.prefix().eq_ignore_ascii_case(prefix))
    }

    pub(crate) fn prefix(self) -> &'static str {
        ["sdtm", "adam", "cdash"][self as usize]
    }

    /// The name and the version that a data definition has for this guide.
    pub(crate) fn release(self) -> [&'static str; 2] {
        [["SDTMIG", "3.4"], ["ADaMIG", "1.3"], ["CDASHIG", "2.1"]][self as usize]
    }

    pub(crate) fn title(self) -> String {
        self.release().join(" ")
    }

    pub(crate) fn kind_of_variable(self) -> &'static str {
        ["SDTM variable", "ADaM variable", "CDASH field"][self as usize]
    }

    pub(crate) fn dataset(self, name: &str) -> Option<&'static Dataset> {
        DATASETS
            .iter()
            .find(|dataset| dataset.guide == self && dataset.name == name)
    }

    /// The guide's dataset for a study's dataset, which may be split from its domain, as LBCH is.
    pub(crate) fn dataset_for(self, name: &str, domain: &str) -> Option<&'static Dataset> {
        match self {
            Self::Adam if name != SUBJECT_LEVEL => self.dataset(BASIC_STRUCTURE),
            Self::Sdtm if name.starts_with("SUPP") => self.dataset(SUPPLEMENTAL),
            _ => self.dataset(name).or_else(|| self.dataset(domain)),
        }
    }

    /// The guide's variable for a variable of a study's dataset. An analysis dataset may copy variables
    /// from ADSL and from SDTM, under the same names and with the same meanings.
    pub(crate) fn variable(
        self,
        dataset: &str,
        domain: &str,
        name: &str,
    ) -> Option<&'static Variable> {
        let own = self
            .dataset_for(dataset, domain)
            .and_then(|dataset| dataset.variable(name));
        if own.is_some() || self != Self::Adam {
            return own;
        }
        let domain = name.get(..2).unwrap_or_default();
        let origins = [
            (Self::Adam, SUBJECT_LEVEL),
            (Self::Sdtm, domain),
            (Self::Sdtm, "DM"),
            (Self::Sdtm, "SV"),
        ];
        origins
            .into_iter()
            .find_map(|(guide, dataset)| guide.dataset(dataset)?.variable(name))
    }
}

impl Dataset {
    pub(crate) fn variable(&self, name: &str) -> Option<&Variable> {
        let named = self.variables.iter().find(|variable| variable.name == name);
        let may_be_pattern =
            self.guide == Guide::Adam && name.contains(|c: char| c.is_ascii_digit());
        if named.is_some() || !may_be_pattern {
            return named;
        }
        self.variables
            .iter()
            .find(|variable| variable.has_name(name))
    }
}

impl Variable {
    pub(crate) fn curie(&self) -> String {
        format!("{}:{}/{}", self.guide.prefix(), self.dataset, self.name)
    }

    pub(crate) fn iri(&self) -> String {
        format!("{}/{}", self.dataset_iri(), self.name)
    }

    pub(crate) fn dataset_iri(&self) -> String {
        format!("{TG}{}:{}", self.guide.prefix(), self.dataset)
    }

    pub(crate) fn lists(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.lists.split_whitespace()
    }

    /// `ORRES` for VSORRES.
    pub(crate) fn suffix(&self) -> Option<&'static str> {
        self.name
            .strip_prefix(self.dataset)
            .filter(|suffix| self.guide != Guide::Adam && suffix.len() > 1)
    }

    pub(crate) fn has_name(&self, name: &str) -> bool {
        fits(self.name, name)
    }

    /// Whether a text is the label, with any numbers in place of ADaM's `xx`, `y`, `w` and `zz`.
    pub(crate) fn has_label(&self, text: &str, same: impl Fn(&str, &str) -> bool) -> bool {
        let is_placeholder =
            |word: &str| ["xx", "y", "w", "zz"].contains(&word) && self.name.contains(word);

        let mut pairs = words(self.label).zip(words(text));
        words(self.label).count() == words(text).count()
            && pairs.all(|(ours, theirs)| {
                same(ours, theirs) || is_placeholder(ours) && is_digits(theirs)
            })
    }
}

/// ADaMIG's rules: `xx` and `zz` are 01 to 99, `y` is 1 to 99, and `w` is 1 to 9.
fn fits(pattern: &str, name: &str) -> bool {
    let (letters, digits): (_, &[usize]) = match pattern.as_bytes() {
        [] => return name.is_empty(),
        [b'x' | b'z', ..] => (2, &[2]),
        [b'y', ..] => (1, &[1, 2]),
        [b'w', ..] => (1, &[1]),
        [letter, ..] => {
            return name
                .strip_prefix(char::from(*letter))
                .is_some_and(|rest| fits(&pattern[1..], rest));
        }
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
