//! From the faults that the checks find to findings: each in words, with its place, in the order of the source.

use aho_corasick::{AhoCorasick, MatchKind};
use oxrdf::{Literal, NamedNodeRef, Term};

use super::describe::Describer;
use super::fingerprint::Identity;
use super::locate::{Location, Locator};
use super::run::Run;
use super::xml::{self, XmlFault};
use super::{Finding, fingerprint};
use crate::base::{Diagnostic, Error, Result, quoted};
use crate::model::Node;
use crate::rdf::{Graph, TG, TermId, named_node, term_text, tg};
use crate::shacl::{Outcome, Path, severity_iri};
use crate::study::Whole;
use crate::xsd::Problem;

/// A hint compares what is wrong with all that it may mean, so only this many findings of a check get one.
pub(super) const HINTS: usize = 200;

/// What a check finds.
pub(crate) struct Fault {
    pub(super) outcome: Outcome,
    /// Empty as long as there is no diagnostic.
    rule: String,
    /// The kind and the words. A fault of structure gets those only when the faults are in order, since only
    /// the first faults get the costly hints.
    diagnostic: Option<Diagnostic>,
    /// The message should go on to name the result's value, and any culprit as what that value repeats.
    pub(super) names_value: bool,
    /// What is at fault inside the result's value, where that is an object. The finding shows its line.
    pub(super) culprit: Option<Term>,
    /// Only for a fault that the XML shows.
    problem: Option<Problem>,
}

impl From<Outcome> for Fault {
    fn from(outcome: Outcome) -> Self {
        Self {
            outcome,
            rule: String::new(),
            diagnostic: None,
            names_value: false,
            culprit: None,
            problem: None,
        }
    }
}

impl Fault {
    /// A shape's result in words. The finding has the severity of the result.
    pub(super) fn of_shape(outcome: Outcome, rule: &str, diagnostic: Diagnostic) -> Self {
        Self {
            rule: rule.to_owned(),
            diagnostic: Some(diagnostic),
            ..outcome.into()
        }
    }

    /// What a rule that is not run as a shape finds in a node's property.
    pub(super) fn in_code(
        graph: &Graph,
        node: TermId,
        property: NamedNodeRef<'_>,
        rule: &str,
        diagnostic: Diagnostic,
    ) -> Self {
        let term = |id| graph.term(id).into_owned();
        let mut fault = Self::in_node(term(node), rule, diagnostic);
        fault.outcome.path = Some(Path::Property(property.into()));
        fault.outcome.value = graph.object(node, property).map(term);
        fault
    }

    /// The same for a rule whose id is the diagnostic's kind.
    pub(super) fn of_kind(
        node: Node<'_>,
        property: NamedNodeRef<'_>,
        diagnostic: Diagnostic,
    ) -> Self {
        Self::in_code(node.graph, node.id, property, diagnostic.kind, diagnostic)
    }

    fn in_node(focus: Term, rule: &str, diagnostic: Diagnostic) -> Self {
        let outcome = Outcome {
            focus,
            path: None,
            value: None,
            shape: named_node(format!("{TG}rule:{rule}")).into(),
            component: tg::CHECKED_IN_CODE.into(),
            constraint: None,
            severity: severity_iri(diagnostic.severity).into(),
            messages: Vec::new(),
            requirement: String::new(),
            bindings: Vec::new(),
        };
        Self::of_shape(outcome, rule, diagnostic)
    }

    fn locate(&self, locator: &Locator<'_>, describer: &Describer<'_>) -> Option<Location> {
        let Self { outcome, .. } = self;
        let (focus, value) = (
            outcome.focus.as_ref(),
            outcome.value.as_ref().map(Term::as_ref),
        );
        if self.diagnostic.is_none() {
            return locator.locate(
                focus,
                describer.property(outcome).as_ref().map(Into::into),
                value,
            );
        }
        // A method is named on the ItemRef, and not on the ItemDef.
        if self.rule == "derived-has-method"
            && let Some(usage) = describer.item_use(describer.graph.id(focus)?)
        {
            return locator.locate(describer.graph.term(usage.reference.id), None, None);
        }
        let inside = || locator.locate_inside(value?, self.culprit.as_ref()?.as_ref());
        inside().or_else(|| locator.locate_value(focus, outcome.property().map(Into::into), value))
    }

    fn into_finding(
        self,
        location: Option<Location>,
        describer: &Describer<'_>,
        file: &str,
    ) -> Option<Finding> {
        let outcome = self.outcome;
        let node = describer.graph.id(&outcome.focus);
        let (rule, diagnostic) = match self.diagnostic {
            Some(diagnostic) => (self.rule, diagnostic),
            None => describer.describe(node?, &outcome),
        };
        let (id, mut message) = (node.and_then(|node| describer.id(node)), diagnostic.message);
        if id.is_some()
            || self.problem.is_none()
            || node.is_some_and(|node| describer.owner_with_id(node).is_some())
        {
            message = format!("{}: {message}", describer.subject(outcome.focus.as_ref()));
        }
        if self.names_value {
            if let Some(value) = &outcome.value
                && *value != outcome.focus
            {
                message += &format!("; found {}", describer.value(value.as_ref()));
            }
            if let Some(repeated) = self.culprit {
                message += &format!(", which repeats {}", describer.value(repeated.as_ref()));
            }
        }
        Some(Finding {
            severity: outcome.severity(),
            rule,
            kind: diagnostic.kind,
            message,
            file: file.to_owned(),
            line: location.as_ref().map(|location| location.line),
            path: location.as_ref().map(|location| location.path.clone()),
            excerpt: location.and_then(|location| location.excerpt),
            node: match &outcome.focus {
                Term::NamedNode(iri) => iri.as_str().to_owned(),
                other => other.to_string(),
            },
            class: node.and_then(|node| Some(describer.class(node)?.name.clone())),
            id: id.map(str::to_owned),
            hint: diagnostic.hints.into_iter().next(),
            fingerprint: String::new(),
            identity: Identity::of_values(diagnostic.names),
            is_new: None,
            explanation: None,
            study: 0,
            other_rule: None,
            outcome,
        })
    }
}

impl Run<'_> {
    pub(super) fn findings(
        &self,
        faults: Vec<Fault>,
        of_xml: Vec<XmlFault>,
    ) -> Result<Vec<Finding>> {
        if faults.is_empty() && of_xml.is_empty() {
            return Ok(Vec::new());
        }
        let again = self.study.converted_again()?;
        let locator = Locator::new(again.as_ref().unwrap_or(self.study));
        let locator = locator.as_ref();
        let describer = Describer::new(self.schema, self.graph, locator);
        let mut located = Vec::with_capacity(faults.len() + of_xml.len());
        for fault in faults {
            located.push((
                locator.and_then(|locator| fault.locate(locator, &describer)),
                fault,
            ));
        }
        for in_xml in of_xml {
            // Such a fault is about the object in whose element it is.
            let owner = locator.and_then(|locator| locator.owner(in_xml.place));
            let focus = owner.unwrap_or(self.study.iri.as_ref().into());
            let mut fault = Fault::in_node(focus.into(), in_xml.rule, in_xml.diagnostic);
            fault.problem = Some(in_xml.problem);
            located.push((locator.map(|locator| locator.at(in_xml.place)), fault));
        }
        located.sort_by_cached_key(|(location, fault)| {
            let Outcome {
                focus,
                component,
                shape,
                value,
                ..
            } = &fault.outcome;
            let message = fault.diagnostic.as_ref().map(|words| &words.message);
            (
                location.as_ref().map(|at| (at.line, at.place)),
                fault.rule.clone(),
                format!("{focus} {component} {shape} {value:?} {message:?}"),
            )
        });
        let described = located.into_iter().filter_map(|(location, fault)| {
            let problem = fault.problem;
            Some((
                fault.into_finding(location, &describer, self.study.file())?,
                problem,
            ))
        });
        let mut findings = match self.xml.zip(self.release) {
            Some((file, release)) => xml::numbered(file.standard, release, described.collect())?,
            None => described.map(|(finding, _)| finding).collect(),
        };
        fingerprint::assign(&mut findings, &describer, self.study.graph_iri());
        findings.retain(|finding| {
            !finding
                .rules()
                .chain([finding.kind])
                .any(|name| self.validator.skips(name))
        });
        Ok(findings)
    }
}

// A study is checked whole, so that no fault goes unseen. Its findings must then not quote a private value.

const LEFT_OUT: &str = "(private)";
/// A message may have a value without quotes, but a shorter value may as well be a part of another word.
const DISTINCTIVE_BYTES: usize = 6;

pub(super) fn leave_out(findings: &mut [Finding], whole: &Whole, public: &Graph) -> Result<()> {
    if findings.is_empty() {
        return Ok(());
    }
    let mut replacements = Vec::from_iter(
        whole
            .new_iris
            .pairs()
            .map(|(old, new)| (old.clone(), new.as_str())),
    );
    for value in whole
        .graph
        .terms()
        .filter(|term| term.is_literal() && public.id(*term).is_none())
    {
        let text = term_text(value);
        replacements.push((quoted(text), LEFT_OUT));
        if text.len() >= DISTINCTIVE_BYTES {
            replacements.push((text.to_owned(), LEFT_OUT));
        }
    }
    let (old, new): (Vec<_>, Vec<_>) = replacements.into_iter().unzip();
    let search = AhoCorasick::builder()
        .match_kind(MatchKind::LeftmostLongest)
        .build(old);
    let search =
        search.map_err(|error| Error::input(format!("has too many private values: {error}")))?;
    let in_text = |text: &str| search.replace_all(text, &new);
    let in_term = |term: &Term| match term {
        _ if public.id(term).is_some() || whole.graph.id(term).is_none() => term.clone(),
        Term::Literal(_) => Literal::from(LEFT_OUT).into(),
        Term::NamedNode(iri) => whole
            .new_iris
            .of(iri.as_str())
            .map_or(term.clone(), |new| named_node(new).into()),
        Term::BlankNode(_) => term.clone(),
    };
    for finding in findings {
        finding.message = in_text(&finding.message);
        finding.hint = finding.hint.as_deref().map(in_text);
        finding.id = finding
            .id
            .take()
            .map(|id| term_text(in_term(&Literal::from(id).into()).as_ref()).to_owned());
        finding.node = whole
            .new_iris
            .of(&finding.node)
            .unwrap_or(finding.node.clone());
        // A line of the source can have anything on it.
        finding.excerpt = None;
        let outcome = &mut finding.outcome;
        (outcome.focus, outcome.value) =
            (in_term(&outcome.focus), outcome.value.as_ref().map(in_term));
        for message in &mut outcome.messages {
            if search.is_match(message.value()) {
                *message = in_text(message.value()).into();
            }
        }
    }
    Ok(())
}
