//! The built-in releases of CDISC Controlled Terminology. A set is unpacked when one of its lists is
//! first asked for, and only that list is then parsed.

use std::ops::Range;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::{CodeList, Term, rows, sections, unpacked};

const RELEASES: &str = include_str!("../../terminology/releases.tsv");

struct Set {
    name: &'static str,
    packed: &'static [u8],
    unpacked: OnceLock<Unpacked>,
}

struct Unpacked {
    text: String,
    /// By code: a list's lines in the text.
    lists: FxHashMap<String, (Range<usize>, OnceLock<CodeList>)>,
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
    SETS.iter()
        .map(|set| (set.name, &*set.unpacked.get_or_init(|| set.unpack()).text))
}

impl Set {
    fn list(&self, code: &str) -> Option<&CodeList> {
        let Unpacked { text, lists } = self.unpacked.get_or_init(|| self.unpack());
        let (lines, list) = lists.get(code)?;
        Some(list.get_or_init(|| self.parse(&text[lines.clone()])))
    }

    fn unpack(&self) -> Unpacked {
        let text = unpacked(self.packed);
        let entry = |lines: Range<usize>| {
            let code = text[lines.clone()].split('\t').next().unwrap_or_default();
            (code.to_owned(), (lines, OnceLock::new()))
        };
        let lists = sections(&text).map(entry).collect();
        Unpacked { text, lists }
    }

    fn parse(&self, lines: &str) -> CodeList {
        let mut lines = lines
            .lines()
            .map(|line| line.split('\t').map(str::to_owned));
        let mut heading = lines.next().into_iter().flatten();
        let [code, _, name, extensible] =
            std::array::from_fn(|_| heading.next().unwrap_or_default());
        let date = rows(RELEASES)
            .find(|row| row[0] == self.name)
            .and_then(|row| row.get(1).copied());
        let term = |mut cells: std::iter::Map<_, _>| Term {
            code: cells.nth(1).unwrap_or_default(),
            names: cells.collect(),
            model: "",
        };
        CodeList {
            code,
            name,
            extensible: extensible == "true",
            release: format!("{} {}", self.name, date.unwrap_or_default()),
            terms: lines.map(term).collect(),
        }
    }
}
