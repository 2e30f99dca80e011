//! Holds a definition's own code lists against the published lists whose NCIt codes they have.

use indexmap::IndexSet;
use oxrdf::NamedNodeRef;
use rustc_hash::FxHashMap;

use crate::base::{Diagnostic, Severity, alternatives, quoted};
use crate::model::odm::terms;
use crate::rdf::{Graph, NCIT, TermId, named_ref, tg};
use crate::terminology::{CodeList, EXTENSION, RULE, Terminology, UNKNOWN_LIST, date_in};
use crate::validate::findings::Fault;
use crate::validate::run::Run;
use crate::validate::xml;

/// A hint compares a value with all of its list, so a file with very many faults gets hints for the
/// first only.
const HINTS: usize = 200;
const EXTENDED_VALUE: [&str; 4] = [
    "http://www.cdisc.org/ns/def/v2.1#ExtendedValue",
    "http://www.cdisc.org/ns/def/v2.0#ExtendedValue",
    "http://www.cdisc.org/ns/odm/v2.0#ExtendedValue",
    "http://ncicb.nci.nih.gov/xml/odm/EVS/CDISC#ExtendedValue",
];

/// The faults, and the rules that had something to check.
pub(crate) fn check(run: &Run<'_>) -> (Vec<Fault>, Vec<&'static str>) {
    let requires = |kind| {
        run.xml
            .is_some_and(|study| xml::requires(study.standard, kind))
    };
    let graph = run.graph;
    let mut checker = Checker {
        graph,
        terminology: &run.validator.terminology,
        needs_codes: requires("missing-code"),
        needs_marks: requires(EXTENSION),
        faults: Vec::new(),
        applied: Vec::new(),
    };
    let listed = graph.with_predicate(terms::CODE_LISTS);
    let versions = FxHashMap::from_iter(listed.map(|said| (said.object, said.subject)));
    for &list in graph.subjects() {
        if graph.object(list, terms::CODE_LIST_ITEMS).is_some() {
            checker.list(list, versions.get(&list).copied());
        }
    }
    (checker.faults, checker.applied)
}

struct Checker<'a> {
    graph: &'a Graph,
    terminology: &'a Terminology,
    /// A term of the published list must give its code.
    needs_codes: bool,
    /// A term that extends the published list must say so.
    needs_marks: bool,
    faults: Vec<Fault>,
    applied: Vec<&'static str>,
}

impl<'a> Checker<'a> {
    fn text(&self, node: TermId, property: NamedNodeRef<'_>) -> Option<&'a str> {
        Some(self.graph.text(self.graph.object(node, property)?))
    }

    fn concept(&self, coding: TermId) -> Option<&'a str> {
        self.text(coding, tg::CONCEPT)?.strip_prefix(NCIT)
    }

    fn list(&mut self, own: TermId, version: Option<TermId>) {
        let graph = self.graph;
        let set = self.publishing_set(own, version);
        let codes = Vec::from_iter(
            graph
                .objects(own, terms::CODING)
                .filter_map(|coding| Some((coding, self.concept(coding)?))),
        );
        let Some(&(_, first)) = codes.first() else {
            return;
        };
        self.applied.push(UNKNOWN_LIST);
        let known = codes
            .iter()
            .find_map(|(coding, code)| Some((*coding, self.terminology.published(code, set)?)));
        let Some((coding, list)) = known else {
            let message = format!(
                "{first} is no list of the terminology that is built in or was given, so its terms are not checked"
            );
            let hint = "--terminology FILE adds the lists of another release".to_owned();
            let diagnostic = Diagnostic::warning(UNKNOWN_LIST, message)
                .with_hint(hint)
                .naming([first]);
            return self.faults.push(Fault::in_code(
                graph,
                own,
                terms::CODING,
                UNKNOWN_LIST,
                diagnostic,
            ));
        };
        self.applied.extend([RULE, EXTENSION]);
        let mut by_value = FxHashMap::<_, Vec<_>>::default();
        for term in &list.terms {
            by_value
                .entry(term.value())
                .or_default()
                .push(term.code.as_str());
        }
        let excuse = self.other_release(own, coding, version, list);
        let system = self.text(coding, terms::CODE_SYSTEM);
        for term in graph.objects(own, terms::CODE_LIST_ITEMS) {
            let Some(mut diagnostic) = self.term(term, system, list, &by_value) else {
                continue;
            };
            if let Some(excuse) = &excuse {
                diagnostic.severity = Severity::Warning;
                diagnostic.message += &format!("; {excuse}");
            }
            let rule = if diagnostic.kind == EXTENSION {
                EXTENSION
            } else {
                RULE
            };
            self.faults.push(Fault::in_code(
                graph,
                term,
                terms::CODED_VALUE,
                rule,
                diagnostic,
            ));
        }
    }

    fn standards(&self, version: Option<TermId>) -> impl Iterator<Item = TermId> {
        version
            .into_iter()
            .flat_map(|version| self.graph.objects(version, terms::STANDARDS))
    }

    /// SDTM and SEND give some lists other terms under the same code.
    fn publishing_set(&self, own: TermId, version: Option<TermId>) -> Option<&'a str> {
        let standard = self.graph.object(own, terms::STANDARD);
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
        own: TermId,
        coding: TermId,
        version: Option<TermId>,
        list: &CodeList,
    ) -> Option<String> {
        let ours = date_in(&list.release)?;
        let date = |node, property| date_in(self.text(node, property)?);
        let of_standard = |standard| date(standard, terms::VERSION);
        let of_list = self
            .graph
            .object(own, terms::STANDARD)
            .and_then(of_standard);
        let mut declared =
            IndexSet::<_>::from_iter(of_list.or(date(coding, terms::CODE_SYSTEM_VERSION)));
        if declared.is_empty() {
            declared.extend(self.standards(version).filter_map(of_standard));
        }
        if !declared.is_empty() {
            declared.shift_remove(ours);
            return (!declared.is_empty()).then(|| {
                format!(
                    "the file declares another release, {}",
                    alternatives(declared)
                )
            });
        }
        let written = date(version?, terms::CREATION_DATE_TIME)?;
        (written < ours && !self.terminology.was_given(list))
            .then(|| format!("the file is from {written}, and so follows an earlier release"))
    }

    fn is_marked_extended(&self, term: TermId) -> bool {
        let says_yes = |xml, name| self.text(xml, named_ref(name)) == Some("Yes");
        self.graph
            .objects(term, tg::XML)
            .any(|xml| EXTENDED_VALUE.iter().any(|name| says_yes(xml, name)))
    }

    /// `by_value` has the codes of each submission value of the list.
    fn term(
        &self,
        node: TermId,
        system: Option<&str>,
        list: &CodeList,
        by_value: &FxHashMap<&str, Vec<&str>>,
    ) -> Option<Diagnostic> {
        let value = self.text(node, terms::CODED_VALUE)?;
        // A code of another system says nothing here. A malformed one of NCIt is a fault.
        let code =
            self.graph
                .objects(node, terms::CODING)
                .find_map(|coding| match self.concept(coding) {
                    None if self.text(coding, terms::CODE_SYSTEM) == system => {
                        self.text(coding, terms::CODE)
                    }
                    concept => concept,
                });
        let codes = by_value.get(value).map_or(&[][..], Vec::as_slice);
        let in_words = list.in_words();
        let (kind, fault) = if self.is_marked_extended(node) {
            if list.extensible {
                return None;
            }
            (
                "extends-closed-list",
                format!("which is marked as extending {in_words}"),
            )
        } else if let Some(code) = code
            && codes.contains(&code)
        {
            return None;
        } else if let Some(code) = code
            && let Some(term) = list.terms.iter().find(|term| term.code == code)
        {
            (
                "wrong-decode",
                format!("but in {in_words} that code is {}", quoted(term.value())),
            )
        } else {
            match codes.first() {
                Some(right) if code.is_some() => (
                    "wrong-decode",
                    format!("but in {in_words} that value has the code {right}"),
                ),
                Some(right) if self.needs_codes => (
                    "missing-code",
                    format!("without its code {right} of {in_words}"),
                ),
                Some(_) => return None,
                None if !list.extensible => ("not-in-list", format!("which is not in {in_words}")),
                None if self.needs_marks => (
                    EXTENSION,
                    format!("which extends {in_words} without def:ExtendedValue"),
                ),
                None => (EXTENSION, format!("which extends {in_words}")),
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
        if codes.is_empty() && kind != "wrong-decode" && self.faults.len() < HINTS {
            diagnostic.hints.extend(list.hint(value, ""));
        }
        Some(diagnostic.naming([value]).naming(code))
    }
}
