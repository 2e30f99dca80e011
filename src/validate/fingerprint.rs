//! What identifies a finding: its rule, its object and its faulty value. Lines, positions in lists, the file's
//! name, the study's version and the words of the message have no part in that.

use std::sync::LazyLock;

use oxrdf::Term;
use regex::Regex;
use rustc_hash::FxHashMap;
use sha2::{Digest, Sha256};

use super::describe::Describer;
use super::{Finding, user_shapes};
use crate::model::Node;
use crate::model::usdm::terms as usdm;
use crate::rdf::{TermId, named_ref, term_text};

const HEX_DIGITS: usize = 16;

/// The parts of a finding that its fingerprint is made of.
#[derive(Debug, Clone, Default)]
pub(super) struct Identity {
    object: String,
    property: String,
    /// What the source has, or lacks, that breaks the rule. A check in code may name those values itself.
    pub(super) values: Vec<String>,
    /// What a baseline of version 0.4 knows the finding by.
    pub(super) worded: String,
}

impl Identity {
    pub(super) fn of_values(values: Vec<String>) -> Self {
        Self {
            values,
            ..Self::default()
        }
    }

    /// The fingerprint, without its number, that version 0.4 gave a finding of this object and these words.
    pub(super) fn in_words(&self, severity: &str, rule: &str, kind: &str, message: &str) -> String {
        hash(&[
            severity,
            rule,
            kind,
            &self.object,
            &self.property,
            &lasting_words(message),
        ])
    }
}

fn hash(lines: &[&str]) -> String {
    // A spreadsheet would make a number of a fingerprint that had only digits.
    format!("f{:.HEX_DIGITS$x}", Sha256::digest(lines.join("\n")))
}

/// Gives each of a study's findings its fingerprint. Findings that nothing tells apart are numbered.
pub(super) fn assign(findings: &mut [Finding], describer: &Describer<'_>, graph_iri: &str) {
    let graph = describer.graph;
    let name = |term: &Term| match graph.id(term) {
        _ if term.is_literal() => term_text(term).to_owned(),
        // A blank node gets another label each time that its file is read.
        _ if term.is_blank_node() => String::new(),
        Some(node) => lasting_name(node, describer, graph_iri),
        None => term_text(term).replace(graph_iri, ""),
    };
    let mut times_seen = FxHashMap::<_, usize>::default();
    for finding in findings {
        let (outcome, identity) = (&finding.outcome, &mut finding.identity);
        identity.object = name(&outcome.focus);
        identity.property = outcome
            .property()
            .map_or("", |property| property.as_str())
            .to_owned();
        let mut details = Vec::new();
        if identity.values.is_empty()
            && let Some(value) = &outcome.value
            && *value != outcome.focus
        {
            for part in [usdm::CODE, usdm::DECODE] {
                // A biomedical concept's `code` is an object, whose IRI has the study's name in it.
                if let Some(text) = graph.id(value).and_then(|node| graph.object(node, part))
                    && graph.term(text).is_literal()
                {
                    identity.values.push(graph.text(text).to_owned());
                }
            }
            if value.is_literal() {
                identity.values.push(name(value));
            } else {
                details.push(name(value));
            }
        }
        for (variable, value) in &outcome.bindings {
            if finding.kind == user_shapes::KIND
                || ["repeated", "detail"].contains(&variable.as_str())
            {
                details.push(lasting_words(&name(value)));
            }
        }
        if finding.kind == user_shapes::KIND {
            details.push(outcome.component.as_str().to_owned());
        }
        // The finding is on whichever of the two objects comes later in the file.
        if finding.kind == "shared-id" {
            details.push(std::mem::take(&mut identity.object));
        }
        details.sort_unstable();
        let hash = hash(&[
            &finding.rule,
            &identity.object,
            &identity.property,
            &identity.values.join("\n"),
            &details.join("\n"),
        ]);
        let times = times_seen.entry(hash.clone()).or_default();
        *times += 1;
        finding.fingerprint = format!("{hash}-{times}");
        let message = finding.message.replace(graph_iri, "");
        identity.worded = identity.in_words(
            &finding.severity.to_string(),
            &finding.rule,
            finding.kind,
            &message,
        );
    }
}

/// The words of a message in order of the alphabet, since a message may list things in the order of the file.
fn lasting_words(message: &str) -> String {
    static PASSING: LazyLock<Result<Regex, regex::Error>> =
        LazyLock::new(|| Regex::new(r"\bat line [0-9]+|_:[0-9A-Za-z_]+"));
    let message = match &*PASSING {
        Ok(passing) if message.contains("at line") || message.contains("_:") => {
            passing.replace_all(message, "")
        }
        _ => message.into(),
    };
    let mut words = Vec::from_iter(
        message
            .split([' ', ',', ';', ':', '(', ')'])
            .filter(|word| !word.is_empty()),
    );
    words.sort_unstable();
    words.join(" ")
}

/// A node's class and id. A node without an id is named by the parent, the slot, and a value such as a name.
fn lasting_name(id: TermId, describer: &Describer<'_>, graph_iri: &str) -> String {
    let (graph, iri) = (describer.graph, describer.graph.text(id));
    let node = Node {
        schema: describer.schema,
        graph,
        id,
        reads: None,
    };
    let Some(own_part) = iri.strip_prefix(graph_iri) else {
        return iri.to_owned();
    };
    // The reader of XML numbers the references to a document's pages in the order of the file.
    if node.is_a("DocumentReference")
        && let Some(leaf) = node.text("leafID")
    {
        return format!("document {leaf}");
    }
    if describer.has_id(id) {
        return describer.node(id);
    }
    for (end, _) in own_part.rmatch_indices('/') {
        let parent = graph.id(named_ref(&iri[..graph_iri.len() + end]));
        let Some(parent) = parent.filter(|parent| !graph.about(*parent).is_empty()) else {
            continue;
        };
        let slot = own_part[end..].trim_end_matches(|c: char| c.is_ascii_digit());
        let name = match node.first("codedValue|name|Name|code|item|ItemOID") {
            Some(name) if name.is_literal() => name.as_str(),
            Some(name) => &describer.node(name.id),
            None => "",
        };
        return format!(
            "{}{slot} {name}",
            lasting_name(parent, describer, graph_iri)
        );
    }
    own_part.to_owned()
}
