//! A parameter's value. Whoever types `3` may mean the number or the code, so a value matches both.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, NamedNode, Term, Variable};
use spargebra::algebra::{Expression, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern, TermPattern};

use crate::base::error::Result;
use crate::rdf::sparql::algebra::{expressions, join, visit, visit_parts};
use crate::rdf::{iri, vocabulary};

/// `<iri>`, a CURIE with a standard prefix, a web address, a whole number, `true`, `false`, a
/// quoted literal, or text.
pub(super) fn term(value: &str) -> Result<GroundTerm> {
    // Text such as `<5 mg>` or `https://example.org has it` is not meant as an IRI.
    let bracketed = value
        .strip_prefix('<')
        .and_then(|rest| rest.strip_suffix('>'))
        .filter(|inner| inner.contains(':'));
    let address = Some(value).filter(|_| {
        ["http://", "https://"]
            .iter()
            .any(|start| value.starts_with(start))
            && !value.contains(' ')
    });
    if let Some(iri) = vocabulary::expand(value, &[]).and_then(|iri| NamedNode::new(iri).ok()) {
        return Ok(iri.into());
    }
    Ok(match value.parse() {
        Ok(Term::NamedNode(iri)) => iri.into(),
        _ if let Some(text) = bracketed.or(address) => iri::of_term(text)
            .map_err(|error| error.with_hint("in double quotes, it is text"))?
            .into(),
        Ok(Term::Literal(literal))
            if value.starts_with('"') || literal.datatype() == xsd::BOOLEAN =>
        {
            literal.into()
        }
        _ if value
            .parse::<i64>()
            .is_ok_and(|number| number.to_string() == value) =>
        {
            Literal::new_typed_literal(value, xsd::INTEGER).into()
        }
        _ => Literal::new_simple_literal(value).into(),
    })
}

pub(super) fn constant(term: GroundTerm) -> Expression {
    match term {
        GroundTerm::NamedNode(iri) => iri.into(),
        GroundTerm::Literal(literal) => literal.into(),
    }
}

/// Lets each pattern and each `=` that has the variable match either of two terms.
pub(super) fn match_either(query: &mut GraphPattern, variable: &Variable, terms: [&GroundTerm; 2]) {
    let mut count = 0;
    let is_parameter =
        |part: &Expression| matches!(part, Expression::Variable(other) if other == variable);
    let compare = &mut |part: &mut Expression| {
        let other = match part {
            Expression::Equal(own, other) | Expression::Equal(other, own) if is_parameter(own) => {
                other.clone()
            }
            _ => return,
        };
        let equals = |term: &GroundTerm| {
            Box::new(Expression::Equal(
                other.clone(),
                Box::new(constant(term.clone())),
            ))
        };
        *part = Expression::Or(equals(terms[0]), equals(terms[1]));
    };
    visit(query, &mut |pattern| {
        for expression in expressions(pattern) {
            visit_parts(expression, compare);
        }
        // The name must be SPARQL, since the query may go to a server.
        let either = Variable::new_unchecked(format!("{}_either_{count}", variable.as_str()));
        let (mut ends, mut names) = (Vec::new(), Vec::new());
        match pattern {
            GraphPattern::Bgp { patterns } => {
                for triple in patterns {
                    ends.extend([&mut triple.subject, &mut triple.object]);
                    names.push(&mut triple.predicate);
                }
            }
            GraphPattern::Path {
                subject, object, ..
            } => ends.extend([subject, object]),
            GraphPattern::Graph { name, .. } => names.push(name),
            _ => {}
        }
        ends.retain(|end| matches!(end, TermPattern::Variable(other) if other == variable));
        names.retain(|name| matches!(name, NamedNodePattern::Variable(other) if other == variable));
        if ends.is_empty() && names.is_empty() {
            return;
        }
        ends.into_iter()
            .for_each(|end| *end = either.clone().into());
        names
            .into_iter()
            .for_each(|name| *name = either.clone().into());
        count += 1;
        // The variable itself stays in the pattern, for a MINUS that shares no other variable.
        let values = GraphPattern::Values {
            variables: vec![either, variable.clone()],
            bindings: terms
                .map(|term| vec![Some(term.clone()), Some(terms[0].clone())])
                .into(),
        };
        *pattern = join(values, std::mem::take(pattern));
    });
}
