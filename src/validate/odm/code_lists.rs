//! Holds a definition's own code lists against the published lists whose NCIt codes they have.

use oxigraph::model::NamedNodeRef;
use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::wording::{alternatives, quoted};
use crate::model::odm::terms;
use crate::model::xml_standard::XmlStandard;
use crate::rdf::graph::{Graph, TermId};
use crate::rdf::vocabulary::{NCIT, tg};
use crate::terminology::{
    CodeList, EXTENSION, Fault, Faults, RULE, Term, Terminology, UNKNOWN_LIST, date_in,
};

/// A hint compares a value with all of its list, so a file with very many faults gets hints for the
/// first only.
const HINTS: usize = 200;
const EXTENDED_VALUE: [&str; 4] = [
    "http://www.cdisc.org/ns/def/v2.1#ExtendedValue",
    "http://www.cdisc.org/ns/def/v2.0#ExtendedValue",
    "http://www.cdisc.org/ns/odm/v2.0#ExtendedValue",
    "http://ncicb.nci.nih.gov/xml/odm/EVS/CDISC#ExtendedValue",
];

pub(crate) fn check(graph: &Graph, terminology: &Terminology, xml: Option<&XmlStandard>) -> Faults {
    let requires = |kind| xml.is_some_and(|standard| standard.requires(kind));
    let mut checker = Checker {
        graph,
        needs_codes: requires("missing-code"),
        needs_marks: requires(EXTENSION),
        found: Faults::default(),
    };
    let mut versions = FxHashMap::default();
    for &version in graph.subjects() {
        versions.extend(
            graph
                .objects(version, terms::CODE_LISTS)
                .map(|list| (list, version)),
        );
    }
    for &list in graph.subjects() {
        if graph.object(list, terms::CODE_LIST_ITEMS).is_some() {
            checker.list(list, versions.get(&list).copied(), terminology);
        }
    }
    checker.found
}

struct Checker<'a> {
    graph: &'a Graph,
    /// A term of the published list must give its code.
    needs_codes: bool,
    /// A term that extends the published list must say so.
    needs_marks: bool,
    found: Faults,
}

/// A published list, with its terms by code and by submission value.
struct Published<'a> {
    list: &'a CodeList,
    by_code: FxHashMap<&'a str, &'a Term>,
    by_value: FxHashMap<&'a str, Vec<&'a str>>,
}

impl<'a> Published<'a> {
    fn new(list: &'a CodeList) -> Self {
        let mut by_value: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for term in &list.terms {
            by_value
                .entry(term.value())
                .or_default()
                .push(term.code.as_str());
        }
        let by_code = list
            .terms
            .iter()
            .rev()
            .map(|term| (term.code.as_str(), term))
            .collect();
        Self {
            list,
            by_code,
            by_value,
        }
    }
}

impl<'a> Checker<'a> {
    fn text(&self, node: TermId, property: NamedNodeRef<'_>) -> Option<&'a str> {
        Some(self.graph.text(self.graph.object(node, property)?))
    }

    fn concept(&self, coding: TermId) -> Option<&'a str> {
        self.text(coding, tg::CONCEPT)?.strip_prefix(NCIT)
    }

    fn list(&mut self, study_list: TermId, version: Option<TermId>, terminology: &Terminology) {
        let graph = self.graph;
        let set = self.publishing_set(study_list, version);
        let codes: Vec<_> = graph
            .objects(study_list, terms::CODING)
            .filter_map(|coding| Some((coding, self.concept(coding)?)))
            .collect();
        let known = codes
            .iter()
            .find_map(|(coding, code)| Some((*coding, terminology.published(code, set)?)));
        let Some((coding, list)) = known else {
            let unknown = |(_, code): &(TermId, &str)| {
                let message = format!(
                    "{code} is no list of the terminology that is built in or was given, so its terms are not checked"
                );
                let hint = "--terminology FILE adds the lists of another release".to_owned();
                Fault {
                    node: study_list,
                    property: terms::CODING,
                    rule: UNKNOWN_LIST,
                    diagnostic: Diagnostic::warning(UNKNOWN_LIST, message)
                        .with_hint(hint)
                        .naming([*code]),
                }
            };
            self.found.faults.extend(codes.first().map(unknown));
            return;
        };
        self.found.checked += 1;
        let published = Published::new(list);
        let excuse = self.other_release(
            study_list,
            coding,
            version,
            list,
            terminology.was_given(list),
        );
        let system = self.text(coding, terms::CODE_SYSTEM);
        for term in graph.objects(study_list, terms::CODE_LIST_ITEMS) {
            let Some(mut fault) = self.term(term, system, &published) else {
                continue;
            };
            if let Some(excuse) = &excuse {
                fault.diagnostic.severity = Severity::Warning;
                fault.diagnostic.message += &format!("; {excuse}");
            }
            self.found.faults.push(fault);
        }
    }

    fn standards(&self, version: Option<TermId>) -> impl Iterator<Item = TermId> + use<'a> {
        let graph = self.graph;
        version
            .into_iter()
            .flat_map(move |version| graph.objects(version, terms::STANDARDS))
    }

    /// SDTM and SEND give some lists other terms under the same code.
    fn publishing_set(&self, study_list: TermId, version: Option<TermId>) -> Option<&'a str> {
        let standard = self.graph.object(study_list, terms::STANDARD);
        let is_send = |standard| {
            [terms::NAME, terms::LABEL].iter().any(|key| {
                self.text(standard, *key)
                    .is_some_and(|name| name.contains("SEND"))
            })
        };
        let stated = standard.and_then(|standard| self.text(standard, terms::PUBLISHING_SET));
        stated.or_else(|| self.standards(version).any(is_send).then_some("SEND"))
    }

    /// Why the file may be right although it differs from the published list.
    fn other_release(
        &self,
        study_list: TermId,
        coding: TermId,
        version: Option<TermId>,
        list: &CodeList,
        was_given: bool,
    ) -> Option<String> {
        let ours = date_in(&list.release)?;
        let of_standard = |standard| self.text(standard, terms::VERSION).and_then(date_in);
        let of_list = self
            .graph
            .object(study_list, terms::STANDARD)
            .and_then(of_standard);
        let declared: Vec<_> = match of_list.or_else(|| {
            self.text(coding, terms::CODE_SYSTEM_VERSION)
                .and_then(date_in)
        }) {
            Some(date) => vec![date],
            None => self.standards(version).filter_map(of_standard).collect(),
        };
        if !declared.is_empty() {
            let others: indexmap::IndexSet<_> =
                declared.into_iter().filter(|date| *date != ours).collect();
            return (!others.is_empty()).then(|| {
                format!(
                    "the file declares another release, {}",
                    alternatives(others)
                )
            });
        }
        let written = date_in(self.text(version?, terms::CREATION_DATE_TIME)?)?;
        (!was_given && written < ours)
            .then(|| format!("the file is from {written}, and so follows an earlier release"))
    }

    fn is_marked_extended(&self, term: TermId) -> bool {
        let says_yes = |xml, name| self.text(xml, NamedNodeRef::new_unchecked(name)) == Some("Yes");
        self.graph
            .objects(term, tg::XML)
            .any(|xml| EXTENDED_VALUE.iter().any(|name| says_yes(xml, name)))
    }

    fn term(&self, node: TermId, system: Option<&str>, published: &Published<'_>) -> Option<Fault> {
        let Published {
            list,
            by_code,
            by_value,
        } = published;
        let value = self.text(node, terms::CODED_VALUE)?;
        // A code of another system says nothing here. A malformed one of NCIt is a fault.
        let code = self.graph.objects(node, terms::CODING).find_map(|coding| {
            let is_of_list = self.text(coding, terms::CODE_SYSTEM) == system;
            self.concept(coding)
                .or_else(|| self.text(coding, terms::CODE).filter(|_| is_of_list))
        });
        let codes = by_value.get(value).map_or(&[][..], Vec::as_slice);
        let in_words = list.in_words();
        let hint = || {
            (self.found.faults.len() < HINTS)
                .then(|| list.hint(value, ""))
                .flatten()
        };
        let (kind, fault, hint) =
            match (code, codes.first(), code.and_then(|code| by_code.get(code))) {
                _ if !list.extensible && self.is_marked_extended(node) => (
                    "extends-closed-list",
                    format!("which is marked as extending {in_words}"),
                    hint().filter(|_| codes.is_empty()),
                ),
                (Some(code), ..) if codes.contains(&code) => return None,
                _ if self.is_marked_extended(node) => return None,
                (_, _, Some(term)) => (
                    "wrong-decode",
                    format!("but in {in_words} that code is {}", quoted(term.value())),
                    None,
                ),
                (Some(_), Some(right), _) => (
                    "wrong-decode",
                    format!("but in {in_words} that value has the code {right}"),
                    None,
                ),
                (None, Some(right), _) if self.needs_codes => (
                    "missing-code",
                    format!("without its code {right} of {in_words}"),
                    None,
                ),
                (None, Some(_), _) => return None,
                (_, None, _) if !list.extensible => {
                    ("not-in-list", format!("which is not in {in_words}"), hint())
                }
                _ if self.needs_marks => (
                    EXTENSION,
                    format!("which extends {in_words} without def:ExtendedValue"),
                    hint(),
                ),
                _ => (EXTENSION, format!("which extends {in_words}"), hint()),
            };
        let with_code = code.map_or(String::new(), |code| {
            format!(" with the code {}", quoted(code))
        });
        let message = format!("the value is {}{with_code}, {fault}", quoted(value));
        let severity = match kind == EXTENSION && !self.needs_marks {
            true => Severity::Warning,
            false => Severity::Violation,
        };
        Some(Fault {
            node,
            property: terms::CODED_VALUE,
            rule: if kind == EXTENSION { EXTENSION } else { RULE },
            diagnostic: Diagnostic::new(severity, kind, message)
                .with_hint(hint)
                .naming([value].into_iter().chain(code)),
        })
    }
}
