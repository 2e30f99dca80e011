//! The built-in releases of CDISC Controlled Terminology. A set is unpacked when one of its lists is
//! first asked for, and only that list is then parsed.

use std::sync::{LazyLock, OnceLock};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::code_list::ONE_RELEASE;
use super::{CodeList, cells, sections, unpacked};

/// Each set's name, and the dates of its releases.
static RELEASES: LazyLock<Vec<(&str, Vec<&str>)>> = LazyLock::new(|| {
    let lines = include_str!("../../terminology/releases.tsv")
        .lines()
        .skip(1);
    let set = |[name, dates]: [&'static str; 2]| (name, dates.split(' ').collect());
    lines.map(cells).map(set).collect()
});

pub(super) struct Set {
    pub(super) name: &'static str,
    text: fn() -> &'static str,
    lists: OnceLock<IndexMap<&'static str, Section, FxBuildHasher>>,
}

struct Section {
    /// In USDM's table: the set whose releases the list has, or else the name of its one release.
    source: &'static str,
    lines: &'static str,
    list: OnceLock<CodeList>,
}

macro_rules! sets {
    ($($name:literal),+) => {
        [$(Set::new($name, || unpacked(include_bytes!(concat!("../../terminology/", $name, ".tsv.gz"))))),+]
    };
}

/// Several sets have some of the same lists, not always with the same terms. The first set here
/// that has a list wins.
pub(super) static SETS: [Set; 5] = sets!["SDTM", "ADaM", "SEND", "CDASH", "Define-XML"];
/// The lists that USDM binds.
pub(super) static BOUND: Set = Set::new("USDM", || include_str!("../../terminology/codelists.tsv"));

/// The list with this code, from the first of the `preferred` sets that has the list, or else from any set.
pub(crate) fn list(code: &str, preferred: &[&str]) -> Option<&'static CodeList> {
    let preferred = preferred.iter().filter_map(|name| set(name));
    preferred.chain(&SETS).find_map(|set| set.list(code))
}

pub(super) fn set(name: &str) -> Option<&'static Set> {
    SETS.iter().find(|set| set.name.eq_ignore_ascii_case(name))
}

/// The dates on which any set has a release.
pub(super) fn dates() -> impl Iterator<Item = &'static str> + Clone {
    RELEASES.iter().flat_map(|(_, dates)| dates).copied()
}

fn releases(set: &str) -> Option<&'static [&'static str]> {
    Some(&RELEASES.iter().find(|(name, _)| *name == set)?.1)
}

impl Set {
    const fn new(name: &'static str, text: fn() -> &'static str) -> Self {
        Self {
            name,
            text,
            lists: OnceLock::new(),
        }
    }

    fn sections(&self) -> &IndexMap<&'static str, Section, FxBuildHasher> {
        self.lists.get_or_init(|| {
            let mut lists = IndexMap::default();
            for (heading, lines) in sections((self.text)()) {
                let ([code, source], list) = (cells(heading), OnceLock::new());
                lists.insert(
                    code,
                    Section {
                        source,
                        lines,
                        list,
                    },
                );
            }
            lists
        })
    }

    pub(super) fn list(&self, code: &str) -> Option<&CodeList> {
        let (
            code,
            Section {
                source,
                lines,
                list,
            },
        ) = self.sections().get_key_value(code)?;
        Some(
            list.get_or_init(|| match (releases(self.name), releases(source)) {
                (Some(releases), _) => CodeList::parse(code, self.name, releases, lines),
                // A protocol names a release by its date alone.
                (None, Some(releases)) => CodeList::parse(code, "", releases, lines),
                (None, None) => CodeList::parse(code, source, ONE_RELEASE, lines),
            }),
        )
    }

    pub(super) fn codes(&self) -> impl Iterator<Item = &'static str> {
        self.sections().keys().copied()
    }

    pub(super) fn lists(&self) -> impl Iterator<Item = &CodeList> {
        self.codes().filter_map(|code| self.list(code))
    }
}
