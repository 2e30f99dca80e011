//! Code lists: the lists that USDM binds, the built-in releases, and the lists that a user gives.

mod code_list;
pub(crate) mod cosmos;
mod evs;
pub(crate) mod fhir;
pub(crate) mod followed;
pub(crate) mod glossary;
pub(crate) mod guide;
pub(crate) mod ncit;
pub(crate) mod published;
pub(crate) mod systems;
pub(crate) mod test_codes;
pub(crate) mod time;

use std::io::Read;
use std::sync::Arc;

pub(crate) use code_list::{CodeList, ListRelease, Span, Term};
pub(crate) use cosmos::Specialization;
pub(crate) use guide::{Family, Variable};
use rustc_hash::FxHashMap;
pub(crate) use systems::CodeSystems;
pub(crate) use time::{DAY, Duration, duration_parts};

use crate::base::{Error, Result, alternatives, plain_name};

const BINDINGS: &str = include_str!("../../terminology/bindings.tsv");

/// An attribute that takes its codes from a list.
#[derive(Clone, Copy)]
pub(crate) struct Binding {
    pub(crate) class: &'static str,
    pub(crate) attribute: &'static str,
    pub(crate) list: &'static str,
    /// CDISC's id for the rule, or trialgraph's id where CDISC has no rule.
    pub(crate) rule: &'static str,
}

pub(crate) const RULE: &str = "terminology";
pub(crate) const EXTENSION: &str = "extension";
pub(crate) const UNKNOWN_LIST: &str = "unknown-list";

/// The built-in lists, and what a user chose in place of the releases that the studies name.
#[derive(Debug, Clone, Default)]
pub(crate) struct Terminology {
    /// These take precedence over the built-in lists.
    given: FxHashMap<String, Arc<CodeList>>,
    pub(crate) release: Option<&'static str>,
}

/// The cells of a line of a built-in table. The last cell has the rest of the line, and missing cells are empty.
fn cells<const N: usize>(mut line: &str) -> [&str; N] {
    std::array::from_fn(|place| {
        if place + 1 == N {
            return line;
        }
        // Most cells are a few bytes long, for which `split` takes several times as long.
        let end = line.bytes().position(|byte| byte == b'\t');
        let cell = &line[..end.unwrap_or(line.len())];
        line = line.get(cell.len() + 1..).unwrap_or(&line[line.len()..]);
        cell
    })
}

/// A built-in table's text. Each table is unpacked once, and stays for the life of the process.
fn unpacked(packed: &[u8]) -> &'static str {
    let mut text = String::with_capacity(packed.len() * 8);
    // The tests read every built-in table, so this cannot fail in a release.
    let _ = flate2::read::GzDecoder::new(packed).read_to_string(&mut text);
    text.leak()
}

/// The parts of a built-in table: each a heading, and the indented lines under it.
fn sections(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let lines = memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| end + 1);
    let mut starts = lines
        .filter(|start| !text[*start..].starts_with(['\t', '#']))
        .peekable();
    std::iter::from_fn(move || text[starts.next()?..*starts.peek()?].split_once('\n'))
}

pub(crate) fn bindings(model: &str) -> Vec<Binding> {
    let mut bindings = Vec::new();
    for [of_model, class, attribute, list, rule] in BINDINGS.lines().map(cells) {
        if of_model == model {
            let rule = if rule.is_empty() { RULE } else { rule };
            bindings.push(Binding {
                class,
                attribute,
                list,
                rule,
            });
        }
    }
    bindings
}

impl Terminology {
    pub(crate) fn has_given_lists(&self) -> bool {
        !self.given.is_empty()
    }

    /// Whether a user's files have most lists of a built-in list's set, and so are a release of it, but lack that list.
    pub(crate) fn given_release_lacks(&self, list: &CodeList) -> bool {
        let Some(set) = published::set(&list.source) else {
            return false;
        };
        self.has_given_lists()
            && 2 * set
                .codes()
                .filter(|code| self.given.contains_key(*code))
                .count()
                > set.codes().count()
    }

    /// Holds all studies to the built-in releases of a date.
    pub(crate) fn choose_release(&mut self, date: &str) -> Result<()> {
        let Some(release) = published::dates().find(|known| *known == date) else {
            let earlier = published::dates().filter(|known| *known < date).max();
            let later = published::dates().filter(|known| *known > date).min();
            let nearest = alternatives(earlier.into_iter().chain(later));
            let cause = format!("no release of the terminology from {date} is built in");
            let hint = format!("choose {nearest}, or give NCI's file of that release");
            return Err(Error::usage(cause).with_hint(hint));
        };
        if let Some(other) = self.release.replace(release).filter(|other| *other != date) {
            return Err(Error::usage(format!(
                "studies can be held to one release of the terminology, and not to both {other} and {date}"
            )));
        }
        Ok(())
    }

    /// A list that USDM binds.
    pub(crate) fn list(&self, code: &str) -> Option<&CodeList> {
        let given = self.given.get(code).map(Arc::as_ref);
        given.or_else(|| published::BOUND.list(code))
    }

    /// Such a list in the chosen release, or else in the newest.
    pub(crate) fn list_in_force(&self, code: &str) -> Option<ListRelease<'_>> {
        let list = self.list(code)?;
        Some(self.release.map_or(list.newest(), |date| list.on(date)))
    }

    /// A list among all that CDISC publishes. `sets` are where to look first, such as `SEND`.
    pub(crate) fn published(&self, code: &str, sets: &[&str]) -> Option<&CodeList> {
        let given = self.given.get(code).map(Arc::as_ref);
        given
            .or_else(|| published::list(code, sets))
            .or_else(|| self.list(code))
    }
}

/// The release that a study's text names: any date such as `2025-03-28`, or the date of a built-in release as
/// people and SAS also write it, such as `28MAR2025` or `3/28/2025`.
pub(crate) fn release_in(text: &str) -> Option<&str> {
    const MONTHS: [&str; 12] = [
        "january",
        "february",
        "march",
        "april",
        "may",
        "june",
        "july",
        "august",
        "september",
        "october",
        "november",
        "december",
    ];
    if let Some(date) = date_in(text) {
        return (("01"..="12").contains(&&date[5..7]) && ("01"..="31").contains(&&date[8..]))
            .then_some(date);
    }
    let plain = plain_name(text);
    published::dates()
        .filter(|date| plain.contains(&date[..4]))
        .find(|date| {
            let [year, month, day] = [&date[..4], &date[5..7], &date[8..]];
            let name = MONTHS[month.parse::<usize>().map_or(0, |number| number - 1)];
            [month, month.trim_start_matches('0'), name, &name[..3]]
                .into_iter()
                .any(|month| {
                    let orders = [[year, month, day], [day, month, year], [month, day, year]];
                    orders.iter().any(|parts| plain.ends_with(&parts.concat()))
                })
        })
}

/// The first date such as `2025-03-28` in a text. A release of the terminology is named by its
/// date.
pub(crate) fn date_in(text: &str) -> Option<&str> {
    const FORM: &[u8] = b"0000-00-00";
    let form = |byte: &u8| if byte.is_ascii_digit() { b'0' } else { *byte };
    let mut windows = text.as_bytes().windows(FORM.len());
    let start = windows.position(|window| window.iter().map(form).eq(FORM.iter().copied()))?;
    text.get(start..start + FORM.len())
}
