//! Holds a protocol's codes against the lists that USDM binds, each in the release that the code names.
//!
//! The generated shapes state the same for one release, and a result names the shape that it would have.

use oxrdf::{Literal, NamedNodeRef};
use rustc_hash::FxHashMap;

use crate::base::{Diagnostic, alternatives, distinct, quoted};
use crate::generate::terminology::{CodedAttribute, coded_attributes};
use crate::model::Release;
use crate::model::usdm::terms;
use crate::rdf::{NCIT, TermId, named_ref, tg};
use crate::shacl::Path;
use crate::terminology::{CodeList, EXTENSION, ListRelease, Term, release_in};
use crate::validate::findings::Fault;
use crate::validate::releases::{Used, name_other_concept};
use crate::validate::run::Run;

/// What a Code says. A part that is missing is a finding of structure, and fits any term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Stated<'a> {
    code: Option<&'a str>,
    decode: Option<&'a str>,
    /// The code, if its system is NCIt.
    concept: Option<&'a str>,
    release: Option<&'a str>,
}

/// The faults, and the rules that had something to check.
pub(crate) fn check(run: &Run<'_>, release: &Release) -> (Vec<Fault>, Vec<&'static str>) {
    let (graph, terminology) = (run.graph, &run.validator.terminology);
    let (mut faults, mut applied) = (Vec::new(), Vec::new());
    let mut by_class = FxHashMap::<_, Vec<_>>::default();
    for said in graph.with_predicate(oxrdf::vocab::rdf::TYPE) {
        by_class.entry(said.object).or_default().push(said.subject);
    }
    for attribute in coded_attributes(run.schema, release.name) {
        let classes = attribute
            .classes
            .iter()
            .filter_map(|class| by_class.get(&graph.id(*class)?));
        let owners = distinct(classes.flatten().copied());
        if owners.is_empty() {
            continue;
        }
        let Some(list) = terminology.list(attribute.binding.list) else {
            continue;
        };
        applied.push(attribute.binding.rule);
        if list.newest().is_extensible() {
            applied.push(EXTENSION);
        }
        // A protocol repeats a few codes very often.
        let mut verdicts = FxHashMap::default();
        for owner in owners {
            for node in follow(run, owner, &attribute.path) {
                let stated = Stated::of(run, node);
                let verdict = verdicts.entry(stated).or_insert_with(|| {
                    stated.finding(attribute.binding.attribute, list, release.name)
                });
                if let Some(diagnostic) = verdict {
                    faults.push(fault(
                        run,
                        &attribute,
                        [owner, node],
                        stated,
                        diagnostic.clone(),
                    ));
                }
            }
        }
    }
    (faults, applied)
}

fn follow(run: &Run<'_>, start: TermId, path: &[NamedNodeRef<'_>]) -> Vec<TermId> {
    let mut nodes = vec![start];
    for step in path {
        nodes = distinct(
            nodes
                .into_iter()
                .flat_map(|node| run.graph.objects(node, *step)),
        );
    }
    nodes
}

fn fault(
    run: &Run<'_>,
    attribute: &CodedAttribute<'_>,
    [owner, node]: [TermId; 2],
    stated: Stated<'_>,
    diagnostic: Diagnostic,
) -> Fault {
    let is_extension = diagnostic.kind == EXTENSION;
    let rule = if is_extension {
        EXTENSION
    } else {
        attribute.binding.rule
    };
    let culprit = match diagnostic.kind {
        "wrong-decode" => stated.decode,
        _ => stated.code.or(stated.decode),
    };
    let mut fault = Fault::in_code(run.graph, owner, attribute.path[0], rule, diagnostic);
    if attribute.path.len() > 1 {
        let steps = attribute
            .path
            .iter()
            .map(|step| Path::Property((*step).into()));
        fault.outcome.path = Some(Path::Sequence(steps.collect()));
    }
    fault.outcome.value = Some(run.graph.term(node).into_owned());
    fault.outcome.component = named_ref("http://www.w3.org/ns/shacl#AndConstraintComponent").into();
    fault.outcome.shape = attribute.shape(run.schema, rule).into();
    fault.culprit = Some(Literal::from(culprit.unwrap_or_default()).into());
    fault
}

impl<'a> Stated<'a> {
    fn of(run: &Run<'a>, node: TermId) -> Self {
        let text = |property| Some(run.graph.text(run.graph.object(node, property)?));
        let concept = text(tg::CONCEPT).and_then(|iri| iri.strip_prefix(NCIT));
        let version = text(terms::CODE_SYSTEM_VERSION).and_then(release_in);
        Self {
            code: text(terms::CODE),
            decode: text(terms::DECODE),
            concept,
            release: run.validator.terminology.release.or(version),
        }
    }

    fn has_code_of(self, term: &Term) -> bool {
        self.code == Some(&term.code)
    }

    fn has_name_of(self, term: &Term) -> bool {
        term.names().any(|name| Some(name) == self.decode)
    }

    fn is(self, term: &Term) -> bool {
        (self.code.is_none() || self.has_code_of(term))
            && (self.decode.is_none() || self.has_name_of(term))
    }

    fn finding(self, attribute: &str, list: &CodeList, model: &str) -> Option<Diagnostic> {
        let mut related = Vec::from_iter(&list.terms);
        related.retain(|term| {
            term.is_for(model) && (self.has_code_of(term) || self.has_name_of(term))
        });
        let used = Used {
            noun: "term",
            list,
            releases: &Vec::from_iter(list.history().map(|release| release.date)),
            spans: related
                .iter()
                .filter(|term| self.is(term))
                .map(|term| term.span)
                .collect(),
        };
        used.finding(self.release, |date| {
            let release = list.at(date)?;
            let terms = Vec::from_iter(related.iter().copied().filter(|term| release.has(term)));
            self.fault(attribute, release, &terms, model)
        })
    }

    /// `related` are the terms of the release that have the code or the decode.
    fn fault(
        self,
        attribute: &str,
        list: ListRelease<'_>,
        related: &[&Term],
        model: &str,
    ) -> Option<Diagnostic> {
        let is_empty = self.code.is_none() && self.decode.is_none();
        if related.iter().any(|term| self.is(term)) || is_empty && !list.is_extensible() {
            return None;
        }
        let (decode, in_words) = (self.decode.unwrap_or_default(), list.in_words());
        let mut found = format!("{attribute} has {}", quoted(decode));
        if let Some(code) = self.code {
            found += &format!(" with the code {}", quoted(code));
        }
        let of_code = related.iter().filter(|term| self.has_code_of(term));
        let right_names = alternatives(
            distinct(of_code.flat_map(|term| term.names().take(2)))
                .into_iter()
                .map(quoted),
        );
        if !right_names.is_empty() {
            let message = format!("{found}, but in {in_words} that code is {right_names}");
            return Some(Diagnostic::violation("wrong-decode", message));
        }
        let mut fault = if list.is_extensible() && related.is_empty() {
            Diagnostic::warning(EXTENSION, format!("{found}, which extends {in_words}"))
        } else {
            Diagnostic::violation(
                "not-in-list",
                format!("{found}, which is not in {in_words}"),
            )
        };
        if let Some(term) = related.first() {
            fault.message += &format!("; that name has the code {}", term.code);
        }
        name_other_concept(&mut fault, self.concept, &[decode]);
        Some(fault.with_hint(list.hint(decode, model)))
    }
}
