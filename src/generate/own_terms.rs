//! The `tg:` terms as an ontology, from their table `vocabularies/tg.tsv`.

use std::sync::LazyLock;

use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{Literal, NamedNode, NamedNodeRef, Term, TripleRef};

use super::ontology::with_declarations;
use crate::base::error::Result;
use crate::rdf::graph::{Graph, GraphBuilder};
use crate::rdf::vocabulary::{TG, expand, owl, schema};

const TABLE: &str = include_str!("../../vocabularies/tg.tsv");

/// Each term with its kind, label and comment, the classes that have the term, and its values.
pub(crate) static OWN_TERMS: LazyLock<Graph> = LazyLock::new(|| {
    let mut graph = GraphBuilder::default();
    let mut add = |name: &str, property: NamedNodeRef<'_>, value: Term| {
        let subject = NamedNode::new_unchecked([TG, name].concat());
        graph.insert(TripleRef::new(&subject, property, &value));
    };
    add("ontology", rdf::TYPE, owl::ONTOLOGY.into());
    add(
        "ontology",
        rdfs::LABEL,
        Literal::from("The terms of trialgraph").into(),
    );
    for line in TABLE.lines().skip(1) {
        let [name, kind, subjects, values, comment] = Vec::from_iter(line.split('\t'))[..] else {
            continue;
        };
        let class = match kind {
            "class" => owl::CLASS,
            "graph" => owl::NAMED_INDIVIDUAL,
            "object" => owl::OBJECT_PROPERTY,
            "data" => owl::DATATYPE_PROPERTY,
            // In OWL 2 DL, no other kind of property takes both nodes and literals.
            _ => owl::ANNOTATION_PROPERTY,
        };
        add(name, rdf::TYPE, class.into());
        add(name, rdfs::LABEL, Literal::from(in_words(name)).into());
        add(name, rdfs::COMMENT, Literal::from(comment).into());
        for (property, classes) in [
            (schema::DOMAIN_INCLUDES, subjects),
            (schema::RANGE_INCLUDES, values),
        ] {
            for class in classes.split(' ').filter_map(|curie| expand(curie, &[])) {
                add(name, property, NamedNode::new_unchecked(class).into());
            }
        }
    }
    graph.finish()
});

/// The `tg:` terms as OWL in Turtle.
///
/// # Errors
/// If writing fails.
pub fn tg_ontology() -> Result<String> {
    with_declarations(&OWN_TERMS, &[])
}

/// `plainText` as `plain text`, and `notAList` as `not a list`.
fn in_words(name: &str) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !words.is_empty() {
            words.push(' ');
        }
        words.push(letter.to_ascii_lowercase());
    }
    words
}
