//! Changes to a parsed query. Values go in as terms, so no text can become syntax.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, Term, Variable};
use spargebra::algebra::{Expression, Function, GraphPattern};
use spargebra::term::{GroundTerm, NamedNodePattern};

use super::Query;
use super::footprint::Footprint;
use crate::base::{Error, Result, alternatives, did_you_mean, quoted};
use crate::rdf::sparql::algebra::{
    binds, constant, ends, filter, names, parts, prepend, root, values, visit, visit_expressions,
};
use crate::rdf::sparql::with_large_stack;
use crate::rdf::{iri, named_node, term_text, vocabulary};

/// A graph that no store has, for a dataset that must be empty.
const NO_GRAPH: &str = "urn:trialgraph:no-graph";

/// The columns of the outermost SELECT, and what it selects from.
fn projection(pattern: &mut GraphPattern) -> Option<(&mut Vec<Variable>, &mut GraphPattern)> {
    use GraphPattern::*;
    match pattern {
        Project { variables, inner } => Some((variables, inner)),
        Distinct { inner } | Reduced { inner } | Slice { inner, .. } => projection(inner),
        _ => None,
    }
}

/// The rows below an ORDER BY, if the pattern is one.
fn unordered(pattern: &mut GraphPattern) -> &mut GraphPattern {
    match pattern {
        GraphPattern::OrderBy { inner, .. } => inner,
        _ => pattern,
    }
}

/// Gives a variable one value wherever the variable stands. Patterns that do not name the variable
/// are left alone, so that the two sides of a MINUS share no more variables than before.
fn bind_everywhere(query: &mut GraphPattern, variable: &Variable, term: &GroundTerm) {
    use GraphPattern::*;
    let join = |rows: &mut GraphPattern| prepend(rows, values(variable, Some(term.clone())));
    let substitute = &mut |part: &mut Expression| match part {
        Expression::Variable(other) if other == variable => *part = constant(term.clone()),
        Expression::Bound(other) if other == variable => *part = Literal::from(true).into(),
        _ => {}
    };
    visit(query, &mut |pattern| {
        visit_expressions(pattern, substitute);
        let names_it = binds(pattern, variable);
        match pattern {
            Bgp { .. } | Path { .. } | Values { .. } if names_it => join(pattern),
            Graph {
                name: NamedNodePattern::Variable(bound),
                ..
            }
            | Extend {
                variable: bound, ..
            } if bound == variable => {
                join(pattern);
            }
            Project { inner, variables }
            | Group {
                inner, variables, ..
            } if variables.contains(variable) => {
                join(unordered(inner));
            }
            _ => {}
        }
    });
}

impl Query {
    /// Gives a variable a value: `<iri>`, a CURIE, a number, `true`, `false`, a quoted
    /// literal, or any other text. A pattern or a comparison also matches the value as it is typed, so `3`
    /// finds the code "3".
    ///
    /// The value replaces the rows of a `VALUES` that has only that variable. Without such a
    /// `VALUES`, a variable that is a column keeps only the rows with the value, and any other
    /// variable has the value everywhere.
    ///
    /// # Errors
    /// If the query has no such variable, or the value is malformed.
    pub fn with_parameter(self, name: &str, value: &str) -> Result<Self> {
        let (term, text) = (term(value)?, GroundTerm::from(Literal::from(value)));
        if term == text || value.starts_with('"') {
            return self.with_terms(name, term, None);
        }
        // A named query compares texts, and the text of the number 1.10 is "1.1".
        if self.is_named() && value.parse::<f64>().is_ok() && value.contains('.') {
            return self.with_terms(name, text, None);
        }
        self.with_terms(name, term, Some(text))
    }

    /// As [`Query::with_parameter`], but the value is text, even if it looks like a number. Text that spells
    /// an IRI, such as `usdm:Encounter`, matches that IRI too.
    ///
    /// # Errors
    /// If the query has no such variable.
    pub fn with_text_parameter(self, name: &str, value: &str) -> Result<Self> {
        let text = GroundTerm::from(Literal::from(value));
        match term(value) {
            // Only an IRI can be described, or be the subject of a new triple.
            Ok(iri @ GroundTerm::NamedNode(_)) if self.is_named() || self.gives_graph() => {
                self.with_terms(name, iri, Some(text))
            }
            Ok(iri @ GroundTerm::NamedNode(_)) => self.with_terms(name, text, Some(iri)),
            _ => self.with_terms(name, text, None),
        }
    }

    fn with_terms(self, name: &str, term: GroundTerm, other: Option<GroundTerm>) -> Result<Self> {
        if self.is_named() {
            return self.with_value(name, term, other);
        }
        with_large_stack(|| self.with_value(name, term, other))
    }

    /// `other` is a second term that the value matches.
    fn with_value(
        mut self,
        name: &str,
        term: GroundTerm,
        other: Option<GroundTerm>,
    ) -> Result<Self> {
        let name = name.trim_start_matches(['?', '$']);
        if self.declared("Reads only around") == Some(name) {
            self.around = Some(term_text(Term::from(term.clone()).as_ref()).to_owned());
        }
        if let Some(choices) = self.declared(&format!("Values of {name}"))
            && !choices
                .split(", ")
                .any(|choice| term == Literal::from(choice).into())
        {
            return Err(Error::usage(format!(
                "{name} takes {}, not {term}",
                alternatives(choices.split(", "))
            )));
        }
        let (written, printed) = (self.algebra.to_string(), term.to_string());
        let names = || {
            written.split('?').skip(1).filter_map(|rest| {
                rest.split(|c: char| !c.is_alphanumeric() && c != '_')
                    .next()
            })
        };
        if name.is_empty() || !names().any(|known| known == name) {
            let error = Error::usage(format!("the query has no variable {}", quoted(name)));
            return Err(error.with_optional_hint(did_you_mean(name, names())));
        }
        let variable = Variable::new_unchecked(name);
        let is_construct = matches!(self.algebra, spargebra::Query::Construct { .. });
        let (pattern, mut declared) = (root(&mut self.algebra), false);
        visit(pattern, &mut |pattern| {
            if matches!(pattern, GraphPattern::Values { variables, .. } if *variables == [variable.clone()])
            {
                (*pattern, declared) = (values(&variable, Some(term.clone())), true);
            }
        });
        let is_column = projection(pattern)
            .is_some_and(|(columns, inner)| columns.contains(&variable) && binds(inner, &variable))
            && !declared;
        // A named query reads its declared parameters as text.
        if let Some(other) = &other
            && !is_column
            && !(declared && self.named.is_some())
        {
            match_either(pattern, &variable, [&term, other]);
        }
        match projection(pattern) {
            _ if declared => {}
            Some((_, inner)) if is_column => {
                let text =
                    |of: Expression| Box::new(Expression::FunctionCall(Function::Str, vec![of]));
                let equals =
                    |term| Expression::Equal(text(variable.clone().into()), text(constant(term)));
                let expr = match other {
                    Some(typed @ GroundTerm::Literal(_))
                        if matches!(term, GroundTerm::Literal(_)) =>
                    {
                        equals(typed)
                    }
                    Some(other) => Expression::Or(Box::new(equals(term)), Box::new(equals(other))),
                    None => equals(term),
                };
                let rows = unordered(inner);
                *rows = filter(std::mem::take(rows), expr);
            }
            Some((columns, _)) if is_construct => {
                // The template may name it even if the pattern does not.
                if !columns.contains(&variable) {
                    columns.push(variable.clone());
                }
                bind_everywhere(pattern, &variable, &term);
            }
            _ => bind_everywhere(pattern, &variable, &term),
        }
        if declared && self.declared("Pairs all studies by") == Some(name) {
            self.pairs_all = printed == "\"all\"";
        }
        self.missing.retain(|missing| *missing != name);
        self.footprint = Footprint::of(&self.algebra);
        // Some servers plan a query badly once the query has been parsed and printed, so a named
        // query is sent as it is written.
        if !declared || !self.is_named() {
            self.text = None;
        }
        let start = format!("VALUES ${name} {{");
        let line = |line: &str| {
            if line.trim_start().starts_with(&start) {
                format!("{start} {printed} }}\n")
            } else {
                format!("{line}\n")
            }
        };
        self.text = self.text.map(|text| text.lines().map(line).collect());
        Ok(self)
    }

    /// Replaces any FROM and FROM NAMED.
    pub(crate) fn with_graphs(mut self, default: Vec<NamedNode>, named: Vec<NamedNode>) -> Self {
        use spargebra::Query::{Ask, Construct, Describe, Select};
        let (Select { dataset, .. }
        | Construct { dataset, .. }
        | Describe { dataset, .. }
        | Ask { dataset, .. }) = &mut self.algebra;
        *dataset = Some(spargebra::algebra::QueryDataset {
            default,
            named: Some(named),
        });
        Self { text: None, ..self }
    }

    /// Lets the query see these graphs only. Any other graph that its FROM and FROM NAMED give is
    /// left out.
    pub(crate) fn within(self, graphs: &[NamedNode]) -> Self {
        let allowed = |wanted: Option<&[NamedNode]>| {
            let visible: Vec<_> = graphs
                .iter()
                .filter(|graph| wanted.is_none_or(|all| all.contains(graph)))
                .cloned()
                .collect();
            if visible.is_empty() {
                vec![named_node(NO_GRAPH)]
            } else {
                visible
            }
        };
        let dataset = self.algebra.dataset();
        let default = allowed(dataset.map(|dataset| &dataset.default[..]));
        let named = allowed(dataset.and_then(|dataset| dataset.named.as_deref()));
        self.with_graphs(default, named)
    }

    /// Also selects these variables, so that a page can link the rows to their nodes. A variable that
    /// GROUP BY has dropped becomes no column, so that reading it fails.
    pub(crate) fn with_columns(mut self, names: &[&str]) -> Self {
        if let Some((columns, inner)) = projection(root(&mut self.algebra)) {
            for name in names {
                let variable = Variable::new_unchecked(*name);
                if binds(inner, &variable) {
                    columns.push(variable);
                }
            }
        }
        Self { text: None, ..self }
    }
}

// A parameter's value. Whoever types `3` may mean the number or the code, so a value matches both.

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
        _ => Literal::from(value).into(),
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
fn match_either(query: &mut GraphPattern, variable: &Variable, terms: [&GroundTerm; 2]) {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_named_query_keeps_its_text_however_often_it_gets_a_value() {
        let query = Query::named("where-used").unwrap();
        let query = query
            .with_parameter("code", "C1")
            .unwrap()
            .with_parameter("code", "C2")
            .unwrap();
        let text = query.portable_text();
        assert!(text.contains("# Everything"));
        assert!(text.contains("VALUES $code { \"C2\" }"));
        assert!(!text.contains("\"C1\""));
    }
}
