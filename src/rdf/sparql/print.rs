//! A parsed query as SPARQL again, for a server. The parser's own printing drops brackets:
//! `(1 + 2) * 3` comes out as `1 + 2 * 3`. Here every operation has its brackets and every pattern
//! its braces.

use oxigraph::model::vocab::xsd;
use oxigraph::model::{Literal, Term};
use spargebra::Query::{Ask, Construct, Describe, Select};
use spargebra::algebra::{
    AggregateExpression, AggregateFunction, Expression, GraphPattern, OrderExpression,
};
use spargebra::term::{GroundTerm, TermPattern, Variable};

use crate::rdf::vocabulary::curie;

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
    let base = query
        .base_iri()
        .map(|base| format!("BASE <{base}>\n"))
        .unwrap_or_default();
    let dataset = query.dataset().map(ToString::to_string).unwrap_or_default();
    base + &match query {
        Select { pattern, .. } => select(pattern, &dataset),
        Ask { pattern, .. } => format!("ASK{dataset} {{ {} }}", elements(pattern)),
        Construct {
            template, pattern, ..
        } => {
            let template = joined(template, " ", |triple| format!("{triple} ."));
            format!(
                "CONSTRUCT {{ {template} }}{dataset} WHERE {{ {} }}",
                elements(pattern)
            )
        }
        Describe { pattern, .. } => {
            format!("DESCRIBE *{dataset} WHERE {{ {} }}", elements(pattern))
        }
    }
}

fn joined<T>(
    items: impl IntoIterator<Item = T>,
    between: &str,
    print: impl FnMut(T) -> String,
) -> String {
    items
        .into_iter()
        .map(print)
        .collect::<Vec<_>>()
        .join(between)
}

/// The modifiers nest in the algebra in the order in which they are taken off here.
fn select(mut rows: &GraphPattern, dataset: &str) -> String {
    let (mut slice, mut distinct, mut columns, mut order) =
        (String::new(), "", "*".to_owned(), String::new());
    if let GraphPattern::Slice {
        inner,
        start,
        length,
    } = rows
    {
        slice.extend(length.map(|length| format!(" LIMIT {length}")));
        if *start > 0 {
            slice += &format!(" OFFSET {start}");
        }
        rows = inner;
    }
    match rows {
        GraphPattern::Distinct { inner } => (distinct, rows) = ("DISTINCT ", inner),
        GraphPattern::Reduced { inner } => (distinct, rows) = ("REDUCED ", inner),
        _ => {}
    }
    if let GraphPattern::Project { inner, variables } = rows {
        if !variables.is_empty() {
            columns = joined(variables, " ", Variable::to_string);
        }
        rows = inner;
    }
    if let GraphPattern::OrderBy {
        inner,
        expression: keys,
    } = rows
    {
        let key = |key: &OrderExpression| match key {
            OrderExpression::Asc(key) => format!("ASC({})", expression(key)),
            OrderExpression::Desc(key) => format!("DESC({})", expression(key)),
        };
        (order, rows) = (format!(" ORDER BY {}", joined(keys, " ", key)), inner);
    }
    format!(
        "SELECT {distinct}{columns}{dataset} WHERE {{ {} }}{order}{slice}",
        elements(rows)
    )
}

fn group(pattern: &GraphPattern) -> String {
    format!("{{ {} }}", elements(pattern))
}

/// What stands before an OPTIONAL or a BIND. A filter needs braces there, or the filter would also
/// apply to what follows.
fn leading(pattern: &GraphPattern) -> String {
    if matches!(pattern, GraphPattern::Filter { .. }) {
        group(pattern)
    } else {
        elements(pattern)
    }
}

/// The pattern as the content of a pair of braces.
fn elements(pattern: &GraphPattern) -> String {
    use GraphPattern::*;
    match pattern {
        Bgp { patterns } => joined(patterns, " ", |triple| {
            format!(
                "{} {} {} .",
                term(&triple.subject),
                triple.predicate,
                term(&triple.object)
            )
        }),
        Path {
            subject,
            path,
            object,
        } => format!("{} {path} {} .", term(subject), term(object)),
        Join { left, right } if matches!(**right, Bgp { .. } | Path { .. }) => {
            format!("{} {}", leading(left), elements(right))
        }
        Join { left, right } => format!("{} {}", leading(left), group(right)),
        LeftJoin {
            left,
            right,
            expression: condition,
        } => {
            let filter = joined(condition, "", |condition| {
                format!(" FILTER ({})", expression(condition))
            });
            // Some parsers drop spare braces, and would then take the inner filter for the
            // OPTIONAL's own.
            let right = match **right {
                Filter { .. } => format!("{{ {} }}", select(right, "")),
                _ => elements(right),
            };
            format!("{} OPTIONAL {{ {right}{filter} }}", leading(left))
        }
        Lateral { left, right } => format!("{} LATERAL {}", leading(left), group(right)),
        Minus { left, right } => format!("{} MINUS {}", leading(left), group(right)),
        Union { left, right } => format!("{} UNION {}", group(left), group(right)),
        Filter { inner, expr } => format!("{} FILTER ({})", elements(inner), expression(expr)),
        Extend {
            inner,
            variable,
            expression: value,
        } => {
            format!(
                "{} BIND ({} AS {variable})",
                leading(inner),
                expression(value)
            )
        }
        Graph { name, inner } => format!("GRAPH {name} {}", group(inner)),
        Service {
            name,
            inner,
            silent,
        } => {
            format!(
                "SERVICE {}{name} {}",
                if *silent { "SILENT " } else { "" },
                group(inner)
            )
        }
        Values {
            variables,
            bindings,
        } => {
            let cell = |cell: &Option<GroundTerm>| {
                cell.as_ref()
                    .map_or("UNDEF".to_owned(), GroundTerm::to_string)
            };
            let rows = joined(bindings, " ", |row| format!("({})", joined(row, " ", cell)));
            format!(
                "VALUES ({}) {{ {rows} }}",
                joined(variables, " ", Variable::to_string)
            )
        }
        Group {
            inner,
            variables,
            aggregates,
        } => {
            let keys = joined(variables, " ", Variable::to_string);
            let values = joined(aggregates, " ", |(variable, value)| {
                format!("({} AS {variable})", aggregate(value))
            });
            let by = if keys.is_empty() { "" } else { " GROUP BY " };
            format!(
                "{{ SELECT {keys} {values} WHERE {}{by}{keys} }}",
                group(inner)
            )
        }
        Slice { .. } | Distinct { .. } | Reduced { .. } | Project { .. } | OrderBy { .. } => {
            format!("{{ {} }}", select(pattern, ""))
        }
    }
}

/// A blank node cannot be shared between two pairs of braces, but a variable can.
fn term(term: &TermPattern) -> String {
    match term {
        TermPattern::BlankNode(node) => format!(
            "?blank_{}",
            node.as_str().replace('.', "_d").replace('-', "_h")
        ),
        other => other.to_string(),
    }
}

fn aggregate(aggregate: &AggregateExpression) -> String {
    let keyword = |distinct: &bool| if *distinct { "DISTINCT " } else { "" };
    match aggregate {
        AggregateExpression::CountSolutions { distinct } => {
            format!("COUNT({}*)", keyword(distinct))
        }
        AggregateExpression::FunctionCall {
            name,
            expr,
            distinct,
        } => {
            let separator = match name {
                AggregateFunction::GroupConcat {
                    separator: Some(separator),
                } => {
                    format!("; SEPARATOR = {}", Literal::from(separator.as_str()))
                }
                _ => String::new(),
            };
            format!(
                "{name}({}{}{separator})",
                keyword(distinct),
                expression(expr)
            )
        }
    }
}

fn expression(part: &Expression) -> String {
    use Expression::*;
    let binary = |a: &Expression, operator: &str, b: &Expression| {
        format!("({} {operator} {})", expression(a), expression(b))
    };
    let list = |parts: &[Expression]| joined(parts, ", ", expression);
    match part {
        NamedNode(_) | Literal(_) | Variable(_) | Bound(_) => part.to_string(),
        Or(a, b) => binary(a, "||", b),
        And(a, b) => binary(a, "&&", b),
        Equal(a, b) => binary(a, "=", b),
        Greater(a, b) => binary(a, ">", b),
        GreaterOrEqual(a, b) => binary(a, ">=", b),
        Less(a, b) => binary(a, "<", b),
        LessOrEqual(a, b) => binary(a, "<=", b),
        Add(a, b) => binary(a, "+", b),
        Subtract(a, b) => binary(a, "-", b),
        Multiply(a, b) => binary(a, "*", b),
        Divide(a, b) => binary(a, "/", b),
        UnaryPlus(a) => format!("(+{})", expression(a)),
        UnaryMinus(a) => format!("(-{})", expression(a)),
        Not(a) => format!("(!{})", expression(a)),
        In(a, options) => format!("({} IN ({}))", expression(a), list(options)),
        SameTerm(a, b) => format!("sameTerm({}, {})", expression(a), expression(b)),
        If(a, b, c) => format!(
            "IF({}, {}, {})",
            expression(a),
            expression(b),
            expression(c)
        ),
        Coalesce(options) => format!("COALESCE({})", list(options)),
        FunctionCall(function, arguments) => format!("{function}({})", list(arguments)),
        Exists(pattern) => format!("EXISTS {}", group(pattern)),
    }
}
