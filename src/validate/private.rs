//! A study is checked whole, so that no fault goes unseen. Its findings must then not quote a private value.

use aho_corasick::{AhoCorasick, MatchKind};
use oxrdf::{Literal, NamedNode, Term};

use super::Finding;
use crate::base::error::{Error, Result};
use crate::base::wording::quoted;
use crate::rdf::graph::{Graph, term_text};
use crate::study::Whole;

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
            .map_or(term.clone(), |new| NamedNode::new_unchecked(new).into()),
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
