//! A parameter's value. Whoever types `3` may mean the number or the code, so a value matches both.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, NamedNode, Term, Variable};
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::GroundTerm;

use crate::base::error::Result;
use crate::rdf::sparql::algebra::{
    constant, ends, names, parts, prepend, visit, visit_expressions,
};
use crate::rdf::{iri, vocabulary};

/// The functions that take no number.
const TAKE_TEXT: [Function; 13] = [
    Function::Str,
    Function::StrLen,
    Function::Contains,
    Function::StrStarts,
    Function::StrEnds,
    Function::StrBefore,
    Function::StrAfter,
    Function::Regex,
    Function::Replace,
    Function::Concat,
    Function::LCase,
    Function::UCase,
    Function::EncodeForUri,
];

/// `<iri>`, a CURIE with a standard prefix, a web address, a number, `true`, `false`, a
/// quoted literal, or text.
pub(super) fn term(value: &str) -> Result<GroundTerm> {
    // Text such as `<5 mg>` or `https://example.org has it` is not meant as an IRI.
    let bracketed = value
        .strip_prefix('<')
        .and_then(|rest| rest.strip_suffix('>'))
        .filter(|inner| inner.contains(':'));
    let is_address =
        (value.starts_with("http://") || value.starts_with("https://")) && !value.contains(' ');
    if let Some(iri) = vocabulary::expand(value, &[]).and_then(|iri| NamedNode::new(iri).ok()) {
        return Ok(iri.into());
    }
    Ok(match value.parse() {
        Ok(Term::NamedNode(iri)) => iri.into(),
        _ if let Some(text) = bracketed.or(is_address.then_some(value)) => iri::of_term(text)
            .map_err(|error| error.with_hint("in double quotes, it is text"))?
            .into(),
        Ok(Term::Literal(literal))
            if value.starts_with('"')
                || [xsd::BOOLEAN, xsd::DECIMAL].contains(&literal.datatype()) =>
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

/// Lets an expression take the variable as whichever of two terms fits: the value as it is read, or as it is typed.
fn take_either(part: &mut Expression, variable: &Variable, terms: [&GroundTerm; 2]) {
    use Expression::{Equal, FunctionCall, Greater, GreaterOrEqual, If, In, Less, LessOrEqual, Or};
    let is_parameter =
        |part: &Expression| matches!(part, Expression::Variable(other) if other == variable);
    let with = |whole: &Expression, term: &GroundTerm| {
        let mut copy = whole.clone();
        for own in parts(&mut copy).into_iter().filter(|own| is_parameter(own)) {
            *own = constant(term.clone());
        }
        Box::new(copy)
    };
    if !parts(part).into_iter().any(|own| is_parameter(own)) {
        return;
    }
    let is_read_as_literal = terms
        .iter()
        .all(|term| matches!(term, GroundTerm::Literal(_)));
    *part = match &*part {
        Equal(..) | In(..) => Or(with(part, terms[0]), with(part, terms[1])),
        Less(left, right)
        | LessOrEqual(left, right)
        | Greater(left, right)
        | GreaterOrEqual(left, right)
            if is_read_as_literal =>
        {
            let other = if is_parameter(left) { right } else { left };
            let is_number = FunctionCall(Function::IsNumeric, vec![(**other).clone()]);
            If(
                Box::new(is_number),
                with(part, terms[0]),
                with(part, terms[1]),
            )
        }
        FunctionCall(function, _) if is_read_as_literal && TAKE_TEXT.contains(function) => {
            *with(part, terms[1])
        }
        _ => return,
    };
}

/// Lets each pattern and each expression that has the variable match either of two terms.
pub(super) fn match_either(query: &mut GraphPattern, variable: &Variable, terms: [&GroundTerm; 2]) {
    let mut count = 0;
    let compare = &mut |part: &mut Expression| take_either(part, variable, terms);
    visit(query, &mut |pattern| {
        visit_expressions(pattern, compare);
        // The name must be SPARQL, since the query may go to a server.
        let either = Variable::new_unchecked(format!("{}_either_{count}", variable.as_str()));
        let mut is_used = false;
        for end in ends(pattern) {
            if *end == variable.clone().into() {
                (*end, is_used) = (either.clone().into(), true);
            }
        }
        for name in names(pattern) {
            if *name == variable.clone().into() {
                (*name, is_used) = (either.clone().into(), true);
            }
        }
        if !is_used {
            return;
        }
        count += 1;
        // The variable itself stays in the pattern, for a MINUS that shares no other variable.
        let values = GraphPattern::Values {
            variables: vec![either, variable.clone()],
            bindings: terms
                .map(|term| vec![Some(term.clone()), Some(terms[0].clone())])
                .into(),
        };
        prepend(pattern, values);
    });
}
