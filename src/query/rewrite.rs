//! Changes to a parsed query. Values go in as terms, so no text can become syntax.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, NamedNode, Term, Variable};
use spargebra::algebra::{AggregateExpression, Expression, Function, GraphPattern, OrderExpression};
use spargebra::term::GroundTerm;

use super::Query;
use super::needs::Needs;
use crate::wording::{did_you_mean, quoted};
use crate::{Error, Result, vocabulary};

pub(super) fn root(query: &mut spargebra::Query) -> &mut GraphPattern {
    use spargebra::Query::{Ask, Construct, Describe, Select};
    let (Select { pattern, .. } | Construct { pattern, .. } | Describe { pattern, .. } | Ask { pattern, .. }) = query;
    pattern
}

/// Visits every pattern, those of EXISTS too, inner ones first.
pub(super) fn visit(pattern: &mut GraphPattern, work: &mut dyn FnMut(&mut GraphPattern)) {
    use GraphPattern::*;
    match pattern {
        Bgp { .. } | Path { .. } | Values { .. } => {}
        Join { left, right } | Union { left, right } | Minus { left, right } | Lateral { left, right } => {
            [left, right].into_iter().for_each(|side| visit(side, work));
        }
        LeftJoin { left, right, expression } => {
            [left, right].into_iter().for_each(|side| visit(side, work));
            expression.iter_mut().for_each(|expression| visit_within(expression, work));
        }
        Filter { inner, expr: expression } | Extend { inner, expression, .. } => {
            visit(inner, work);
            visit_within(expression, work);
        }
        OrderBy { inner, expression } => {
            visit(inner, work);
            for OrderExpression::Asc(key) | OrderExpression::Desc(key) in expression {
                visit_within(key, work);
            }
        }
        Group { inner, aggregates, .. } => {
            visit(inner, work);
            for (_, aggregate) in aggregates {
                if let AggregateExpression::FunctionCall { expr, .. } = aggregate {
                    visit_within(expr, work);
                }
            }
        }
        Graph { inner, .. }
        | Project { inner, .. }
        | Distinct { inner }
        | Reduced { inner }
        | Slice { inner, .. }
        | Service { inner, .. } => visit(inner, work),
    }
    work(pattern);
}

fn visit_within(expression: &mut Expression, work: &mut dyn FnMut(&mut GraphPattern)) {
    each_exists(expression, &mut |pattern| visit(pattern, work));
}

/// Gives `work` the pattern of each EXISTS, wherever in the expression it stands.
pub(super) fn each_exists(expression: &mut Expression, work: &mut dyn FnMut(&mut GraphPattern)) {
    use Expression::*;
    let parts: Vec<&mut Expression> = match expression {
        Exists(pattern) => return work(pattern),
        NamedNode(_) | Literal(_) | Variable(_) | Bound(_) => Vec::new(),
        UnaryPlus(a) | UnaryMinus(a) | Not(a) => vec![a],
        Or(a, b)
        | And(a, b)
        | Equal(a, b)
        | SameTerm(a, b)
        | Greater(a, b)
        | GreaterOrEqual(a, b)
        | Less(a, b)
        | LessOrEqual(a, b)
        | Add(a, b)
        | Subtract(a, b)
        | Multiply(a, b)
        | Divide(a, b) => vec![a, b],
        If(a, b, c) => vec![a, b, c],
        In(a, rest) => rest.iter_mut().chain([&mut **a]).collect(),
        Coalesce(all) | FunctionCall(_, all) => all.iter_mut().collect(),
    };
    parts.into_iter().for_each(|part| each_exists(part, work));
}

pub(super) fn wrap(pattern: &mut GraphPattern, outer: impl FnOnce(Box<GraphPattern>) -> GraphPattern) {
    *pattern = outer(Box::new(std::mem::take(pattern)));
}

/// The columns of the outermost SELECT, and what it selects from.
fn projection(pattern: &mut GraphPattern) -> Option<(&mut Vec<Variable>, &mut GraphPattern)> {
    use GraphPattern::*;
    match pattern {
        Project { variables, inner } => Some((variables, inner)),
        Distinct { inner } | Reduced { inner } | Slice { inner, .. } => projection(inner),
        _ => None,
    }
}

/// `<iri>`, a CURIE with a standard prefix, a web address, a whole number, `true`, `false`, a quoted literal, or text.
fn term(value: &str) -> GroundTerm {
    let expanded =
        value.split_once(':').and_then(|(prefix, local)| Some(format!("{}{local}", vocabulary::namespace(prefix)?)));
    let address = (value.starts_with("http://") || value.starts_with("https://")).then(|| value.to_owned());
    if let Some(iri) = expanded.or(address).and_then(|iri| NamedNode::new(iri).ok()) {
        return iri.into();
    }
    match value.parse() {
        Ok(Term::NamedNode(iri)) => iri.into(),
        Ok(Term::Literal(literal)) if value.starts_with('"') || literal.datatype() == xsd::BOOLEAN => literal.into(),
        _ if value.parse::<i64>().is_ok_and(|number| number.to_string() == value) => {
            Literal::new_typed_literal(value, xsd::INTEGER).into()
        }
        _ => Literal::new_simple_literal(value).into(),
    }
}

impl Query {
    /// Gives a variable a value: `<iri>`, a CURIE, a whole number, `true`, `false`, a quoted literal, or any other text.
    ///
    /// It replaces the rows of a `VALUES` for that variable alone. Failing that, a column keeps only its rows with the
    /// value, and any other variable has the value everywhere.
    pub fn with_parameter(mut self, name: &str, value: &str) -> Result<Self> {
        let (name, term) = (name.trim_start_matches(['?', '$']), term(value));
        let (written, printed) = (self.algebra.to_string(), term.to_string());
        let names = || {
            written.split('?').skip(1).filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next())
        };
        let variable = Variable::new(name).ok().filter(|_| names().any(|known| known == name)).ok_or_else(|| {
            Error::usage(format!("the query has no variable {}", quoted(name)))
                .with_optional_hint(did_you_mean(name, names()))
        })?;
        let values =
            GraphPattern::Values { variables: vec![variable.clone()], bindings: vec![vec![Some(term.clone())]] };
        let (pattern, mut declared) = (root(&mut self.algebra), false);
        visit(pattern, &mut |pattern| {
            if matches!(pattern, GraphPattern::Values { variables, .. } if *variables == [variable.clone()]) {
                (*pattern, declared) = (values.clone(), true);
            }
        });
        let binds = |pattern: &GraphPattern| {
            let mut found = false;
            pattern.on_in_scope_variable(|other| found |= *other == variable);
            found
        };
        match projection(pattern) {
            _ if declared => {}
            Some((columns, inner)) if columns.contains(&variable) && binds(inner) => {
                let text = |of: Expression| Box::new(Expression::FunctionCall(Function::Str, vec![of]));
                let wanted = match term {
                    GroundTerm::NamedNode(iri) => iri.into(),
                    GroundTerm::Literal(literal) => literal.into(),
                };
                let expr = Expression::Equal(text(variable.clone().into()), text(wanted));
                let rows = if let GraphPattern::OrderBy { inner, .. } = inner { inner } else { inner };
                wrap(rows, |inner| GraphPattern::Filter { expr, inner });
            }
            _ => visit(pattern, &mut |pattern| {
                if matches!(pattern, GraphPattern::Bgp { .. } | GraphPattern::Path { .. }) {
                    wrap(pattern, |right| GraphPattern::Join { left: Box::new(values.clone()), right });
                }
            }),
        }
        self.missing.retain(|missing| *missing != name);
        self.needs = Needs::of(&self.algebra);
        // Some servers plan a query badly once it has been parsed and printed, so one of ours goes out as it is written.
        let shipped = self.text.take().filter(|_| declared && self.named.is_some());
        let start = format!("VALUES ${name} {{");
        let line = |line: &str| {
            if line.trim_start().starts_with(&start) { format!("{start} {printed} }}\n") } else { format!("{line}\n") }
        };
        self.text = shipped.map(|text| text.lines().map(line).collect());
        Ok(self)
    }

    /// Replaces any FROM and FROM NAMED.
    pub(crate) fn with_graphs(mut self, default: Vec<NamedNode>, named: Vec<NamedNode>) -> Self {
        use spargebra::Query::{Ask, Construct, Describe, Select};
        let (Select { dataset, .. } | Construct { dataset, .. } | Describe { dataset, .. } | Ask { dataset, .. }) =
            &mut self.algebra;
        *dataset = Some(spargebra::algebra::QueryDataset { default, named: Some(named) });
        Self { text: None, ..self }
    }

    /// Also selects these variables, so that a page can link the rows to their nodes.
    pub(crate) fn with_columns(mut self, names: &[&str]) -> Self {
        if let Some((columns, _)) = projection(root(&mut self.algebra)) {
            columns.extend(names.iter().map(|name| Variable::new_unchecked(*name)));
        }
        Self { text: None, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_named_query_keeps_its_text_however_often_it_gets_a_value() {
        let query = Query::named("where-used").unwrap();
        let query = query.with_parameter("code", "C1").unwrap().with_parameter("code", "C2").unwrap();
        let text = query.portable_text();
        assert!(text.contains("# Everything") && text.contains("VALUES $code { \"C2\" }") && !text.contains("\"C1\""));
    }
}
