//! The built-in releases of CDISC Controlled Terminology. A set is unpacked when one of its lists is
//! first asked for, and only that list is then parsed.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::{CodeList, Term, cells, sections, unpacked};

const RELEASES: &str = include_str!("../../terminology/releases.tsv");

struct Set {
    name: &'static str,
    packed: &'static [u8],
    unpacked: OnceLock<Unpacked>,
}

struct Unpacked {
    text: &'static str,
    /// By code: a list's heading and lines, and the list once it is parsed.
    lists: FxHashMap<&'static str, (&'static str, &'static str, OnceLock<CodeList>)>,
}

macro_rules! sets {
    ($($name:literal),+) => {
        [$(Set {
            name: $name,
            packed: include_bytes!(concat!("../../terminology/", $name, ".tsv.gz")),
            unpacked: OnceLock::new(),
        }),+]
    };
}

/// Several sets have some of the same lists, not always with the same terms. The first set here
/// that has a list wins.
static SETS: [Set; 5] = sets!["SDTM", "ADaM", "SEND", "CDASH", "Define-XML"];

/// The list with this code, from the `preferred` set if that set has the list.
pub(crate) fn list(code: &str, preferred: Option<&str>) -> Option<&'static CodeList> {
    let is_preferred =
        |set: &&Set| preferred.is_some_and(|name| name.eq_ignore_ascii_case(set.name));
    SETS.iter()
        .filter(is_preferred)
        .chain(&SETS)
        .find_map(|set| set.list(code))
}

/// Each set's name and its table.
pub(super) fn texts() -> impl Iterator<Item = (&'static str, &'static str)> {
    SETS.iter().map(|set| (set.name, set.unpacked().text))
}

impl Set {
    fn unpacked(&self) -> &Unpacked {
        self.unpacked.get_or_init(|| {
            let (text, mut lists) = (unpacked(self.packed), FxHashMap::default());
            for (heading, lines) in sections(text) {
                let [code, _] = cells(heading);
                lists.insert(code, (heading, lines, OnceLock::new()));
            }
            Unpacked { text, lists }
        })
    }

    fn list(&self, code: &str) -> Option<&CodeList> {
        let (heading, lines, list) = self.unpacked().lists.get(code)?;
        Some(list.get_or_init(|| {
            let [code, _, name, extensible, _] = cells(heading);
            let mut releases = RELEASES.lines().map(cells);
            let [set, date, _] = releases
                .find(|[set, _, _]| *set == self.name)
                .unwrap_or_default();
            let term = |[_, code, names]: [&str; 3]| Term::new(code, "", names);
            CodeList {
                code: code.to_owned(),
                name: name.to_owned(),
                extensible: extensible == "true",
                release: format!("{set} {date}"),
                terms: lines.lines().map(cells).map(term).collect(),
            }
        }))
    }
}
