//! Holds a definition's own code lists against the published lists whose NCIt codes they have, each in the
//! release that the definition names for it.

use std::cell::Cell;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::base::{Diagnostic, Severity, at_most, distinct, quoted};
use crate::enrich::odm::guide::name_of;
use crate::enrich::odm::value_lists::{self, is_slice};
use crate::model::Node;
use crate::model::odm::terms;
use crate::rdf::{NCIT, TermId};
use crate::terminology::{
    CodeList, EXTENSION, Family, ListRelease, RULE, Term, Terminology, UNKNOWN_LIST, guide, ncit,
    release_in,
};
use crate::validate::findings::{Fault, HINTS};
use crate::validate::releases::{OTHER_CONCEPT, Used, name_other_concept};
use crate::validate::run::Run;
use crate::validate::xml;

/// How many of a list's variables a message names.
const USERS: usize = 30;
/// The set to which CDISC has moved some lists of its other sets.
const DEFINE_SET: &str = "Define-XML";

pub(crate) const UNKNOWN_RELEASE: &str = "unknown-release";
pub(crate) const NO_EXTENSION: &str = "no-extension";

/// The faults, and the rules that had something to check.
pub(crate) fn check(run: &Run<'_>) -> (Vec<Fault>, Vec<&'static str>) {
    let requires = |kind| {
        run.xml
            .is_some_and(|study| xml::requires(study.standard, kind))
    };
    let graph = run.graph;
    let node = |id| Node {
        schema: run.schema,
        graph,
        id,
        reads: None,
    };
    let mut checker = Checker {
        terminology: &run.validator.terminology,
        needs_codes: requires("missing-code"),
        needs_marks: requires(EXTENSION),
        hints: Cell::new(0),
        found: Vec::new(),
        applied: Vec::new(),
    };
    let mut standards = FxHashMap::default();
    let listed = graph.with_predicate(terms::CODE_LISTS);
    let versions = FxHashMap::from_iter(listed.map(|said| (said.object, said.subject)));
    for &list in graph.subjects() {
        if graph.object(list, terms::CODE_LIST_ITEMS).is_some() {
            let of_version = standards
                .entry(versions.get(&list))
                .or_insert_with_key(|version| {
                    let named =
                        version.map_or(Vec::new(), |version| node(*version).at("standards"));
                    checker.unread_releases(&named);
                    named
                });
            checker.list(node(list), of_version);
        }
    }
    let users = match Node::document(run.schema, graph) {
        Some(document) if !checker.found.is_empty() => users_of_lists(document),
        _ => FxHashMap::default(),
    };
    let mut faults = Vec::new();
    for ([list, at], mut diagnostic) in checker.found {
        if let Some(variables) = users.get(&list) {
            diagnostic.message += &format!(
                "; the list is used by {}",
                at_most(USERS, variables).join(", ")
            );
        }
        let rule = match diagnostic.kind {
            EXTENSION | NO_EXTENSION => EXTENSION,
            UNKNOWN_LIST => UNKNOWN_LIST,
            UNKNOWN_RELEASE => UNKNOWN_RELEASE,
            _ => RULE,
        };
        let property = match diagnostic.kind {
            UNKNOWN_RELEASE => terms::VERSION,
            _ if at == list => terms::CODING,
            _ => terms::CODED_VALUE,
        };
        faults.push(Fault::in_code(graph, at, property, rule, diagnostic));
    }
    (faults, checker.applied)
}

struct Checker<'a> {
    terminology: &'a Terminology,
    /// A term of the published list must give its code.
    needs_codes: bool,
    /// A term that extends the published list must say so.
    needs_marks: bool,
    hints: Cell<usize>,
    /// Each finding, with its list and the node that it is on.
    found: Vec<([TermId; 2], Diagnostic)>,
    applied: Vec<&'static str>,
}

/// What a definition says of one of its terms.
struct Stated<'a> {
    value: &'a str,
    decode: &'a str,
    code: Option<&'a str>,
    is_marked_extended: bool,
}

impl<'a> Stated<'a> {
    /// `system` is how the term's list names NCIt.
    fn of(term: Node<'a>, system: Option<&str>) -> Option<Self> {
        // A code of another system says nothing here. A malformed one of NCIt is a fault.
        let code = term.all("coding").find_map(|coding| match concept(coding) {
            None if coding.text("codeSystem") == system => coding.first("code").map(Node::as_str),
            concept => concept,
        });
        Some(Self {
            value: term.first("codedValue")?.as_str(),
            decode: term.text_or_empty("decode"),
            code,
            is_marked_extended: term.text("xml/ExtendedValue") == Some("Yes"),
        })
    }

    fn is(&self, term: &Term) -> bool {
        term.value() == self.value && self.code.is_none_or(|code| code == term.code)
    }
}

fn concept(coding: Node<'_>) -> Option<&str> {
    coding.first("concept")?.as_str().strip_prefix(NCIT)
}

fn malformed_code(coding: Node<'_>) -> Option<&str> {
    let code = coding.text("code")?;
    ncit::is_ncit(coding.text("codeSystem")?).then_some(code)
}

/// The sets in which to look for a list first. SDTM and SEND give some lists other terms under the same code.
fn preferred_sets<'a>(own: Node<'a>, standards: &[Node<'a>]) -> Vec<&'a str> {
    let mut sets = Vec::from_iter(own.text("standard/publishingSet"));
    if standards
        .iter()
        .any(|standard| Family::named_in(name_of(*standard)) == Some(Family::Send))
    {
        sets.push("SEND");
    }
    sets.extend(
        standards
            .iter()
            .filter_map(|standard| standard.text("publishingSet")),
    );
    sets
}

/// The releases that a definition names for a list. There are several if the list names none, and the file does.
fn named_releases<'a>(
    own: Node<'a>,
    coding: Node<'a>,
    standards: &[Node<'a>],
    list: &CodeList,
) -> Vec<&'a str> {
    let date = |standard: &Node<'a>| release_in(standard.text("version")?);
    let is_of_set = |standard: &&Node<'a>| {
        let set = standard.text("publishingSet");
        set.is_none_or(|set| set.eq_ignore_ascii_case(&list.source))
    };
    let of_list = own.first("standard");
    let of_code = coding.text("codeSystemVersion").and_then(release_in);
    if let Some(date) = of_list.iter().filter(is_of_set).find_map(date).or(of_code) {
        return vec![date];
    }
    let of_file = distinct(standards.iter().filter(is_of_set).filter_map(date));
    if of_file.is_empty() {
        return of_list.iter().filter_map(date).collect();
    }
    of_file
}

/// The finding in the release that fits best.
fn least(
    named: &[&str],
    finding: impl Fn(Option<&str>) -> Option<Diagnostic>,
) -> Option<Diagnostic> {
    if named.is_empty() {
        return finding(None);
    }
    let findings: Option<Vec<_>> = named.iter().map(|date| finding(Some(date))).collect();
    findings?.into_iter().max_by_key(|finding| finding.severity)
}

impl<'a> Checker<'a> {
    fn unread_releases(&mut self, standards: &[Node<'a>]) {
        for standard in standards {
            if standard.text("type") == Some("CT")
                && self.terminology.release.is_none()
                && let Some(written) = standard.text("version")
            {
                self.applied.push(UNKNOWN_RELEASE);
                if release_in(written).is_none() {
                    let message = format!(
                        "the version {} is no date such as 2024-03-29, so its lists are checked as if no release were named",
                        quoted(written)
                    );
                    self.found.push((
                        [standard.id; 2],
                        Diagnostic::warning(UNKNOWN_RELEASE, message),
                    ));
                }
            }
        }
    }

    fn list(&mut self, own: Node<'a>, standards: &[Node<'a>]) {
        let sets = preferred_sets(own, standards);
        let codes = Vec::from_iter(own.all("coding").filter_map(|coding| {
            Some((coding, concept(coding).or_else(|| malformed_code(coding))?))
        }));
        let Some(&(_, first)) = codes.first() else {
            return;
        };
        self.applied.push(UNKNOWN_LIST);
        let published =
            |(coding, code): &(_, &str)| Some((*coding, self.terminology.published(code, &sets)?));
        let Some((coding, mut list)) = codes.iter().find_map(published) else {
            return self.found.push(([own.id; 2], unknown_list(own, first)));
        };
        self.applied.extend([RULE, EXTENSION]);
        let releases = |list| match self.terminology.release {
            Some(chosen) => vec![chosen],
            None => named_releases(own, coding, standards, list),
        };
        let stands = |list| match releases(list)[..] {
            [] => !list.is_retired(),
            ref named => named.iter().any(|date| list.stands_on(date)),
        };
        if !stands(list)
            && let Some(moved) = self.terminology.published(&list.code, &[DEFINE_SET])
            && stands(moved)
        {
            list = moved;
        }
        let named = releases(list);
        let mut of_list = least(&named, |named| absence(list, named));
        if self.terminology.given_release_lacks(list) {
            let message = format!(
                "the release that was given lacks {}, so that built-in list is used",
                list.newest().in_words()
            );
            of_list = Some(Diagnostic::warning(UNKNOWN_LIST, message).naming([&*list.code]));
        }
        self.found
            .extend(of_list.map(|finding| ([own.id; 2], finding)));

        let mut by_code_or_value = FxHashMap::<_, Vec<_>>::default();
        for term in &list.terms {
            for key in [&term.code, term.value()] {
                by_code_or_value.entry(key).or_default().push(term);
            }
        }
        let with_list = Vec::from_iter(list.history().map(|release| release.date));
        for node in own.all("codeListItems") {
            let Some(stated) = Stated::of(node, coding.text("codeSystem")) else {
                continue;
            };
            let keys = [stated.value].into_iter().chain(stated.code);
            let related = Vec::from_iter(
                keys.filter_map(|key| by_code_or_value.get(key))
                    .flatten()
                    .copied(),
            );
            let same = related.iter().filter(|term| stated.is(term));
            let used = Used {
                noun: "term",
                list,
                releases: &with_list,
                spans: same.map(|term| term.span).collect(),
            };
            let fault_in = |date| self.fault(&stated, list.at(date)?, &related);
            let mut finding = least(&named, |named| used.finding(named, fault_in));
            // Without a release, nothing says that the term was CDISC's when the file was written.
            finding.take_if(|finding| {
                finding.kind == NO_EXTENSION && named.is_empty() && list.releases.len() > 1
            });
            self.found
                .extend(finding.map(|finding| ([own.id, node.id], finding)));
        }
    }

    /// `related` are the terms of any release that have the value or the code.
    fn fault(
        &self,
        stated: &Stated<'_>,
        list: ListRelease<'_>,
        related: &[&Term],
    ) -> Option<Diagnostic> {
        let Stated { value, code, .. } = *stated;
        let mut terms = related.iter().filter(|term| list.has(term));
        let of_value = terms.clone().find(|term| term.value() == value);
        let of_code = terms.clone().find(|term| Some(&*term.code) == code);
        let is_other_concept =
            || code.is_some_and(|code| ncit::other_name(code, &[value, stated.decode]).is_some());
        let in_words = || list.in_words();
        let marked = || format!("which is marked as extending {}", in_words());
        let (kind, fault) = if stated.is_marked_extended && !list.is_extensible() {
            ("extends-closed-list", marked())
        } else if stated.is_marked_extended && is_other_concept() {
            (OTHER_CONCEPT, marked())
        } else if stated.is_marked_extended {
            let message = format!(
                "the value is {}, which is marked as an extension, but is the term {} of {}",
                quoted(value),
                of_value?.code,
                in_words()
            );
            return Some(Diagnostic::warning(NO_EXTENSION, message).naming([value]));
        } else if terms.any(|term| stated.is(term)) && (code.is_some() || !self.needs_codes) {
            return None;
        } else if let Some(term) = of_code {
            (
                "wrong-decode",
                format!(
                    "but in {} that code is {}",
                    in_words(),
                    quoted(term.value())
                ),
            )
        } else {
            match of_value.map(|term| &term.code) {
                Some(right) if code.is_some() => (
                    "wrong-decode",
                    format!("but in {} that value has the code {right}", in_words()),
                ),
                Some(right) => (
                    "missing-code",
                    format!("without its code {right} of {}", in_words()),
                ),
                None if !list.is_extensible() => {
                    ("not-in-list", format!("which is not in {}", in_words()))
                }
                None if self.needs_marks => (
                    EXTENSION,
                    format!("which extends {} without def:ExtendedValue", in_words()),
                ),
                None => (EXTENSION, format!("which extends {}", in_words())),
            }
        };
        let with_code = code.map_or(String::new(), |code| {
            format!(" with the code {}", quoted(code))
        });
        let mut diagnostic = Diagnostic::violation(
            kind,
            format!("the value is {}{with_code}, {fault}", quoted(value)),
        );
        if kind == EXTENSION && !self.needs_marks {
            diagnostic.severity = Severity::Warning;
        }
        if of_code.is_none() || kind == OTHER_CONCEPT {
            name_other_concept(&mut diagnostic, code, &[value, stated.decode]);
        }
        if of_value.is_none()
            && kind != "wrong-decode"
            && self.hints.replace(self.hints.get() + 1) < HINTS
        {
            let former = related
                .iter()
                .find(|term| stated.is(term) && term.span.last < list.date);
            let successor = former.and_then(|term| list.successor(term));
            diagnostic
                .hints
                .extend(successor.or_else(|| list.hint(value, "")));
        }
        Some(diagnostic.naming([value]).naming(code))
    }
}

fn unknown_list(own: Node<'_>, code: &str) -> Diagnostic {
    let message = format!(
        "{code} is no list of the terminology that is built in or was given, so its terms are not checked"
    );
    let hint = "--terminology FILE adds the lists of another release".to_owned();
    let mut finding = Diagnostic::warning(UNKNOWN_LIST, message).with_hint(hint);
    name_other_concept(
        &mut finding,
        Some(code),
        &[own.text_or_empty("name"), own.text_or_empty("label")],
    );
    if finding.severity == Severity::Violation {
        (finding.kind, finding.hints) = (OTHER_CONCEPT, Vec::new());
    }
    finding.naming([code])
}

/// The finding on a list that the named release lacks. Its terms are then held to the nearest release that has it.
fn absence(list: &CodeList, named: Option<&str>) -> Option<Diagnostic> {
    // The newest guide may still ask for a list that the newest release has dropped.
    let is_excused = list.is_retired() && guide::gives_list(&list.code);
    if is_excused && named.is_none() {
        return None;
    }
    let used = Used {
        noun: "list",
        list,
        releases: list.releases,
        spans: list.spans().collect(),
    };
    used.finding(named, |date| {
        if list.at(date).is_some() {
            return None;
        }
        let message = format!(
            "{} {date} has no list {} ({})",
            list.source,
            list.newest().name(),
            list.code
        );
        let mut finding = Diagnostic::violation("list-not-in-release", message.trim());
        if is_excused && date > list.newest().date {
            finding.severity = Severity::Warning;
        }
        Some(finding.naming([&*list.code]))
    })
}

/// For each code list, the variables that use it, as in `DM.SEX`.
fn users_of_lists(document: Node<'_>) -> FxHashMap<TermId, IndexSet<String>> {
    let mut users = FxHashMap::<_, IndexSet<_>>::default();
    let mut add = |item: Node<'_>, dataset: &str, variable: &str| {
        for list in item.objects("codeList") {
            let name = format!("{dataset}.{variable}");
            users
                .entry(list.id)
                .or_default()
                .insert(name.trim_matches('.').to_owned());
        }
    };
    for group in document.study_nodes() {
        if group.is_a("ItemGroup") && !is_slice(group) {
            for item in group.objects("items") {
                add(
                    item,
                    group.text_or_empty("name"),
                    item.text_or_empty("name"),
                );
            }
        }
    }
    // Value lists that expand past the limit only go unnamed here.
    for row in value_lists::rows(document).unwrap_or_default() {
        add(row.item, row.dataset, row.variable);
    }
    users
}
