//! Which guides a definition means by the standards that it names, and what those guides have for one of its datasets.

use super::guide::{Dataset, Family, Guide, Variable};
use crate::base::{joined, plain_name};

pub(crate) const BASIC_STRUCTURE: &str = "BDS";
pub(crate) const OCCURRENCES: &str = "OCCDS";
const SUBJECT_LEVEL: &str = "ADSL";
const SUPPLEMENTAL: &str = "SUPPQUAL";
/// ADaM's model, on which every version of ADaMIG rests.
const ADAM_MODEL: &str = "2.1";
/// The words of a standard's name that tell no guide from another.
const FILLERS: [&str; 9] = [
    "implementationguide",
    "cdisc",
    "version",
    "final",
    "model",
    "bdsfor",
    "amendment",
    "ig",
    "v",
];

/// The guides that a standard's name and version may mean, the oldest first, however a file spells them.
/// There are several only for ADaM's model. `by_content` is the family for a name that has none, such as `CDISC`.
pub(crate) fn guides_named(name: &str, version: &str, by_content: Family) -> Vec<&'static Guide> {
    let family = Family::named_in(name).unwrap_or(by_content);
    let mut supplement = plain_name(name).replace(char::is_numeric, "");
    for word in [family.prefix()].into_iter().chain(FILLERS) {
        supplement = supplement.replace(word, "");
    }
    let version = version_in(version).or(version_in(name)).unwrap_or_default();
    let mut guides = Vec::from_iter(family.guides().rev());
    guides.retain(|guide| guide.supplement().eq_ignore_ascii_case(&supplement));
    // A file often gives the version of the model in place of the guide's.
    let is_of_model = |guide: &Guide| match family {
        Family::Adam => version == ADAM_MODEL,
        _ => guide.model == version,
    };
    if guides.iter().any(|guide| guide.version == version) {
        guides.retain(|guide| guide.version == version);
    } else {
        guides.retain(|guide| supplement.is_empty() && !version.is_empty() && is_of_model(guide));
    }
    guides
}

/// `3.2` for `v3-2 Final`, and `1.0` for the number 1 of a spreadsheet.
fn version_in(text: &str) -> Option<String> {
    let text = &text[text.find(|c: char| c.is_ascii_digit())?..];
    let end = text.find(|c: char| !c.is_ascii_digit() && !".-_,".contains(c));
    let (number, rest) = text.split_at(end.unwrap_or(text.len()));
    let mut parts = Vec::from_iter(
        number
            .split(['.', '-', '_', ','])
            .filter(|part| !part.is_empty()),
    );
    match parts[..] {
        [_] => parts.push("0"),
        [_, _, "0"] => parts.truncate(2),
        // The variables that this amendment added to 3.1.2 were next published as 3.1.3.
        ["3", "1", "2"] if plain_name(rest).starts_with('a') => parts[2] = "3",
        _ => {}
    }
    Some(joined(parts, "."))
}

/// A class under the name that ADaM's guides have for its structure, and any other class in small letters.
pub(crate) fn class_key(written: &str) -> String {
    let plain = plain_name(written);
    let structure = match plain.as_str() {
        "adsl" | "subjectlevelanalysisdataset" => SUBJECT_LEVEL,
        "bds" | "basicdatastructure" => BASIC_STRUCTURE,
        "occds" | "occurrencedatastructure" => OCCURRENCES,
        "adae" | "adverseeventanalysisdataset" | "adverseeventsanalysisdataset" => "ADAE",
        "devicelevelanalysisdataset" => "ADDL",
        "medicaldevicebasicdatastructure" => "MDBDS",
        "medicaldeviceoccurrencedatastructure" => "MDOCCDS",
        _ => return plain.trim_end_matches("datasets").to_owned(),
    };
    structure.to_owned()
}

/// What a study says of a dataset. The name and the domain are in capitals.
#[derive(Default)]
pub(crate) struct StudyDataset {
    pub(crate) name: String,
    pub(crate) domain: String,
    /// As [`class_key`] gives it.
    pub(crate) class: String,
    pub(crate) subclasses: Vec<String>,
}

impl StudyDataset {
    /// Whether it is about associated persons, as APMH and SQAPMH are.
    pub(crate) fn is_of_associates(&self) -> bool {
        self.name.starts_with("AP") && self.name.len() >= 4 || self.name.starts_with("SQAP")
    }

    /// The two letters that start the names of its variables. A dataset may be split from its domain, as LBCH is.
    pub(crate) fn prefix(&self) -> &str {
        let name = match self.domain.len() {
            2 => &self.domain,
            _ if self.is_of_associates() => &self.name[2..],
            _ => &self.name,
        };
        name.get(..2).unwrap_or(name)
    }

    /// The names that a guide may have for it. Each of ADaM's structures applies, and of the others only the first.
    pub(crate) fn names_in(&self, family: Family) -> Vec<&str> {
        if family != Family::Adam {
            if self.name.starts_with("SUPP") || self.name.starts_with("SQAP") {
                return vec![SUPPLEMENTAL];
            }
            let mut names = vec![self.name.as_str(), &self.domain];
            if family != Family::Cdash && self.name.len() <= 4 {
                names.push(self.prefix());
            }
            return names;
        }
        let mut names = match self.class.as_str() {
            _ if self.name == SUBJECT_LEVEL => vec![SUBJECT_LEVEL],
            "MDBDS" => vec![BASIC_STRUCTURE, "MDBDS"],
            "MDOCCDS" => vec![OCCURRENCES, "MDOCCDS"],
            "ADAE" => vec!["ADAE", OCCURRENCES],
            class => vec![class],
        };
        for subclass in &self.subclasses {
            match plain_name(subclass).as_str() {
                "timetoevent" => names.push("TTE"),
                "adverseevent" if self.class != "ADAE" => names.push("ADAE"),
                "noncompartmentalanalysis" => names.push("ADNCA"),
                _ => {}
            }
        }
        names
    }
}

/// The guides of one family that a dataset follows, in the order in which they decide.
#[derive(Clone)]
pub(crate) struct Followed {
    pub(crate) family: Family,
    pub(crate) guides: Vec<&'static Guide>,
}

impl Followed {
    /// Every version, for a dataset whose own version is not known.
    pub(crate) fn any(family: Family) -> Self {
        let guides = family.guides().collect();
        Self { family, guides }
    }

    /// A guide or a supplement, with the others of its family that the file names, and then with those of its time.
    pub(crate) fn with_companions(main: &'static Guide, named: &[&'static Guide]) -> Self {
        let companions: &[&str] = match main.title.as_str() {
            "SDTMIG 3.1.2" | "SDTMIG 3.1.3" | "SDTMIG 3.2" => &["SDTMIG-MD 1.0"],
            "SDTMIG-MD 1.0" | "SDTMIG-AP 1.0" => &["SDTMIG 3.2"],
            "SDTMIG-MD 1.1" => &["SDTMIG 3.3"],
            "SENDIG-AR 1.0" | "SENDIG-DART 1.1" => &["SENDIG 3.1"],
            "ADaMIG 1.0" => &["ADaMIG-ADAE 1.0", "ADaMIG-OCCDS 1.0"],
            "ADaMIG 1.1" | "ADaMIG 1.2" => &["ADaMIG-OCCDS 1.0"],
            "ADaMIG-OCCDS 1.0" => &["ADaMIG 1.1"],
            "ADaMIG-ADAE 1.0" | "ADaMIG-TTE 1.0" => &["ADaMIG 1.0"],
            _ => &[],
        };
        let (family, mut guides) = (main.family, vec![main]);
        // A supplement of SEND's has its own DM and other datasets, which hold for all of its study.
        if family == Family::Send && main.supplement().is_empty() {
            let of_send = named.iter().filter(|guide| guide.family == family);
            guides.splice(
                ..0,
                of_send
                    .filter(|guide| !guide.supplement().is_empty())
                    .copied(),
            );
        }
        let of_its_time = family
            .guides()
            .filter(|guide| companions.contains(&guide.title.as_str()));
        // That for adverse events is replaced by OCCDS.
        let newest = family.guides().filter(|guide| guide.supplement() != "ADAE");
        for guide in named.iter().copied().chain(of_its_time).chain(newest) {
            if guide.family == family && guides.iter().all(|known| known.name != guide.name) {
                guides.push(guide);
            }
        }
        Self { family, guides }
    }

    /// The guide itself, and not a supplement.
    pub(crate) fn base(&self) -> Option<&'static Guide> {
        let mut guides = self.guides.iter().copied();
        guides.find(|guide| guide.supplement().is_empty())
    }

    /// What the guides have for a study's dataset, the most decisive first.
    pub(crate) fn datasets(
        &self,
        dataset: &StudyDataset,
    ) -> impl Iterator<Item = &'static Dataset> {
        dataset.names_in(self.family).into_iter().flat_map(|name| {
            self.guides
                .iter()
                .filter_map(move |guide| guide.dataset(name))
        })
    }

    fn variable_in(&self, dataset: &str, name: &str) -> Option<&'static Variable> {
        let mut guides = self.guides.iter();
        guides.find_map(|guide| guide.dataset(dataset)?.variable(name))
    }

    /// The guide's variable for a variable of a study's dataset. An analysis dataset may copy variables
    /// from ADSL and from SDTM, under the same names and with the same meanings.
    pub(crate) fn variable(&self, dataset: &StudyDataset, name: &str) -> Option<&'static Variable> {
        let own = || {
            self.datasets(dataset)
                .find_map(|known| known.variable(name))
        };
        if self.family != Family::Adam {
            return own();
        }
        let of_sdtm = |domain| {
            Family::Sdtm
                .guides()
                .next()?
                .dataset(domain)?
                .variable(name)
        };
        let copied = of_sdtm(name.get(..2).unwrap_or_default());
        // The structures for occurrences list many of SDTM's variables.
        match own() {
            Some(own) if [OCCURRENCES, "ADAE"].contains(&own.dataset) => copied.or(Some(own)),
            Some(own) => Some(own),
            None if dataset.name == SUBJECT_LEVEL => copied,
            None => self
                .variable_in(BASIC_STRUCTURE, name)
                .or_else(|| self.variable_in(SUBJECT_LEVEL, name))
                .or(copied),
        }
        .or_else(|| of_sdtm("DM"))
        .or_else(|| of_sdtm("SV"))
    }
}
