//! A parsed query as SPARQL again, for a server. The parser's own printing drops brackets and braces:
//! `(1 + 2) * 3` comes out as `1 + 2 * 3`. So the query is first put in a form that means the same, and
//! that needs none of those.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{TermPattern, Variable};

use super::algebra::{ends, join, parts, prepend, root, visit, visit_expressions};
use crate::rdf::curie;

/// A term as a user would write it in a query.
pub(crate) fn written(term: &Term) -> String {
    let is_plain_name =
        |name: &str| !name.contains(|c: char| !c.is_alphanumeric() && !":_-".contains(c));
    match term {
        Term::NamedNode(iri)
            if let short = curie(iri.as_str())
                && short != iri.as_str()
                && is_plain_name(&short) =>
        {
            short
        }
        Term::Literal(literal) if [xsd::INTEGER, xsd::BOOLEAN].contains(&literal.datatype()) => {
            literal.value().to_owned()
        }
        Term::Literal(literal)
            if literal.language().is_none() && literal.datatype() != xsd::STRING =>
        {
            let text = Literal::from(literal.value());
            format!(
                "{text}^^{}",
                written(&literal.datatype().into_owned().into())
            )
        }
        term => term.to_string(),
    }
}

pub(crate) fn query(query: &spargebra::Query) -> String {
    let mut query = query.clone();
    visit(root(&mut query), &mut |pattern| {
        visit_expressions(pattern, &mut keep_brackets);
        // A blank node cannot be shared between two pairs of braces, but a variable can.
        for end in ends(pattern) {
            if let TermPattern::BlankNode(node) = end {
                let name = node.as_str().replace('.', "_d").replace('-', "_h");
                *end = Variable::new_unchecked(format!("blank_{name}")).into();
            }
        }
        keep_braces(pattern);
    });
    query.to_string()
}

/// COALESCE of one argument is that argument, in brackets.
fn keep_brackets(expression: &mut Expression) {
    use Expression::*;
    let is_bare = |operation: &Expression| {
        matches!(
            operation,
            Add(..)
                | Subtract(..)
                | Multiply(..)
                | Divide(..)
                | UnaryPlus(_)
                | UnaryMinus(_)
                | Not(_)
        )
    };
    if is_bare(expression) {
        for operand in parts(expression)
            .into_iter()
            .filter(|operand| is_bare(operand))
        {
            *operand = Coalesce(vec![operand.clone()]);
        }
    }
}

/// The printer gives braces to a pattern that follows another, even if that other is empty.
fn keep_braces(pattern: &mut GraphPattern) {
    use GraphPattern::*;
    // A filter would also apply to what follows it.
    if let Join { left, .. }
    | LeftJoin { left, .. }
    | Lateral { left, .. }
    | Minus { left, .. }
    | Extend { inner: left, .. } = pattern
        && let Filter { .. } = **left
    {
        prepend(left, GraphPattern::default());
    }
    match pattern {
        Join { left, right } => {
            *pattern = joined_in_a_row(std::mem::take(left), std::mem::take(right))
        }
        // Some parsers drop spare braces, and would then take the inner filter for the OPTIONAL's own.
        LeftJoin { right, .. } if let Filter { .. } = **right => {
            **right = Project {
                inner: std::mem::take(right),
                variables: Vec::new(),
            };
        }
        // The printer would take the modifiers of a subquery for those of the query around it.
        Project { inner, .. } | OrderBy { inner, .. } if !matches!(**inner, OrderBy { .. }) => {
            prepend(inner, GraphPattern::default())
        }
        _ => {}
    }
}

/// A join within a join gets no braces, so an OPTIONAL at its start would apply to `left` too.
fn joined_in_a_row(left: GraphPattern, right: GraphPattern) -> GraphPattern {
    match right {
        GraphPattern::Join {
            left: first,
            right: last,
        } => join(joined_in_a_row(left, *first), *last),
        _ => join(left, right),
    }
}

#[cfg(test)]
mod tests {
    use oxigraph::io::{RdfFormat, RdfParser};
    use oxrdf::Dataset;
    use spareval::{QueryEvaluator, QueryResults};

    use crate::rdf::sparql::parse;

    const DATA: &str =
        "@prefix : <urn:x:> . :a :p 1, 2, 4; :q :b . :b :p 3; :r 4 . :c :q :a; :r 5 .";
    const QUERIES: &[&str] = &[
        "SELECT ((1 + 2) * 3 AS ?x) (8 - (4 - 1) AS ?y) (-(1 + 2) AS ?z) (!(!(1 - 1)) AS ?w) {}",
        "SELECT ?s { { ?s :p ?n FILTER (!BOUND(?m)) } OPTIONAL { ?s :r ?m } }",
        "SELECT ?s { { ?s :p ?n FILTER (!BOUND(?m)) } BIND (1 AS ?m) }",
        "SELECT ?s { { ?s :p ?n FILTER (!BOUND(?m)) } ?s :r ?m }",
        "SELECT ?s ?m { ?s :p ?m { ?s :q ?o OPTIONAL { ?o :r ?m } ?o :p ?k } }",
        "SELECT ?s { ?s :p ?n { ?t :q ?o MINUS { ?s :p 1 } ?t :r 5 } }",
        "SELECT ?s ?m { ?s :p ?n OPTIONAL { { ?s :r ?m FILTER (?n = 3) } FILTER (true) } }",
        "SELECT DISTINCT ?s { SELECT ?s ?n { ?s :p ?n } ORDER BY ?n LIMIT 2 }",
        "SELECT ?n { { SELECT ?n { ?s :p ?n } ORDER BY ?n LIMIT 2 } } ORDER BY DESC(?n) LIMIT 1",
        "SELECT ?s (SUM(?n * (1 + 1)) AS ?t) { ?s :p ?n } GROUP BY ?s HAVING (COUNT(*) > 1)",
        "SELECT ?n { [ :q/:p ?n; :q+ [] ] FILTER NOT EXISTS { [] :r ?n } }",
        "CONSTRUCT { ?s :t ?n } { ?s :p ?n } ORDER BY ?n LIMIT 1",
        "DESCRIBE ?o { :c :q ?o }",
        "ASK { ?s :p ?n FILTER ((?n + 1) * 2 = 8) }",
    ];

    fn answer(query: &spargebra::Query) -> Vec<String> {
        let quads = RdfParser::from_format(RdfFormat::Turtle).for_slice(DATA);
        let data = Dataset::from_iter(quads.map(Result::unwrap));
        let mut rows: Vec<_> = match QueryEvaluator::new().prepare(query).execute(&data).unwrap() {
            QueryResults::Solutions(rows) => {
                rows.map(|row| format!("{:?}", row.unwrap())).collect()
            }
            QueryResults::Graph(triples) => {
                triples.map(|triple| triple.unwrap().to_string()).collect()
            }
            QueryResults::Boolean(holds) => vec![holds.to_string()],
        };
        rows.sort();
        rows
    }

    #[test]
    fn a_printed_query_has_the_answer_of_the_original() {
        for text in QUERIES {
            let original = parse(text, [("", "urn:x:")]).unwrap();
            let printed = super::query(&original);
            assert!(!answer(&original).is_empty(), "{text}");
            assert_eq!(
                answer(&parse(&printed, []).unwrap()),
                answer(&original),
                "{printed}"
            );
        }
    }
}
