//! Says what is wrong with a code.

use oxigraph::model::{Literal, NamedNodeRef};

use super::describe::{Culprit, Description};
use crate::base::diagnostic::Diagnostic;
use crate::base::wording::{alternatives, quoted};
use crate::generate::terminology::CodedAttribute;
use crate::rdf::graph::{Graph, TermId};
use crate::terminology::EXTENSION;

pub(super) fn describe(
    checked: &CodedAttribute<'_>,
    family: &str,
    graph: &Graph,
    coded: Option<TermId>,
) -> Description {
    let CodedAttribute {
        attribute,
        list,
        form,
        ..
    } = checked;
    let follow = |path: &[NamedNodeRef<'_>]| {
        path.iter()
            .try_fold(coded?, |node, step| graph.object(node, *step))
            .map(|value| graph.text(value))
    };
    let (code, name) = (follow(form.code), follow(&[form.name]).unwrap_or_default());
    let at = |part: &str, diagnostic| Description {
        culprit: Some(Culprit::Part(Literal::from(part).into())),
        ..Description::new(checked.rule, diagnostic)
    };
    let terms = list.terms_for(family);
    let found = code.map_or_else(
        || quoted(name),
        |code| format!("{} with the code {}", quoted(name), quoted(code)),
    );
    let right_names: Vec<_> = terms
        .clone()
        .filter(|term| Some(term.code.as_str()) == code)
        .flat_map(|term| term.names.iter().take(2))
        .collect();
    if !right_names.is_empty() {
        let text = format!(
            "{attribute} has {found}, but in {} that code is {}",
            list.in_words(),
            alternatives(right_names.iter().map(|name| quoted(name)))
        );
        return at(name, Diagnostic::violation("wrong-decode", text));
    }
    let (kind, fault) = match checked.rule {
        EXTENSION => (EXTENSION, "extends"),
        _ => ("not-in-list", "is not in"),
    };
    let text = format!("{attribute} has {found}, which {fault} {}", list.in_words());
    let diagnostic = Diagnostic::violation(kind, text).with_hint(list.hint(name, family));
    at(code.unwrap_or(name), diagnostic)
}
