//! REGEX and REPLACE with XPath's regular expressions, which SPARQL asks for.
//!
//! Oxigraph reads regular expressions in Rust's syntax. If it cannot read an expression, such as
//! `(a)\1` with its back-reference, the expression silently matches nothing.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNode, NamedNodeRef, Term};
use spargebra::algebra::{Expression, Function, GraphPattern};

use super::algebra::{visit, visit_expressions};
use crate::base::{Error, Escapes, Pattern, Result};
use crate::rdf::named_ref;

const MATCHES: NamedNodeRef<'_> = named_ref("urn:trialgraph:matches");
const REPLACE: NamedNodeRef<'_> = named_ref("urn:trialgraph:replace");
const MOST_KEPT: usize = 64;

thread_local! {
    /// The patterns last used, each after its source and flags.
    static COMPILED: RefCell<Vec<(String, String, Rc<Pattern>)>> = RefCell::default();
}

/// Makes the query call [`Functions`]. It refuses a constant that is no regular expression.
pub(crate) fn rewrite(query: &mut GraphPattern) -> Result<()> {
    let mut outcome = Ok(());
    let mut rewrite_call = |part: &mut Expression| {
        let Expression::FunctionCall(function, arguments) = part else {
            return;
        };
        let (ours, flags) = match function {
            Function::Regex => (MATCHES, arguments.get(2)),
            Function::Replace => (REPLACE, arguments.get(3)),
            _ => return,
        };
        *function = Function::Custom(ours.into_owned());
        let flags = match flags {
            None => "",
            Some(Expression::Literal(flags)) => flags.value(),
            Some(_) => return,
        };
        if let (Some(Expression::Literal(source)), Ok(())) = (arguments.get(1), &outcome) {
            outcome = compiled(source.value(), flags).verify();
        }
    };
    visit(query, &mut |pattern| {
        visit_expressions(pattern, &mut rewrite_call)
    });
    outcome
}

type Implementation = Box<dyn Fn(&[Term]) -> Option<Term> + Send + Sync>;

/// The two functions, for one run of a query. They keep the first match that had to be given up,
/// since SPARQL would pass over a function's error in silence.
#[derive(Default)]
pub(crate) struct Functions(Arc<OnceLock<Error>>);

impl Functions {
    pub(crate) fn add_to<E>(&self, evaluator: E, add: fn(E, NamedNode, Implementation) -> E) -> E {
        let keeping_failure = |function: fn(&[Term]) -> Option<Result<Literal>>| {
            let failure = Arc::clone(&self.0);
            Box::new(move |arguments: &[Term]| {
                let value = function(arguments)?.map_err(|error| failure.set(error));
                value.ok().map(Term::from)
            })
        };
        let evaluator = add(evaluator, MATCHES.into_owned(), keeping_failure(matches));
        add(evaluator, REPLACE.into_owned(), keeping_failure(replace))
    }

    pub(crate) fn unless_failed<T>(&self, answer: Result<T>) -> Result<T> {
        self.0.get().cloned().map_or(answer, Err)
    }
}

fn matches(arguments: &[Term]) -> Option<Result<Literal>> {
    let text = string_literal(arguments.first()?)?;
    let pattern = pattern(arguments.get(1)?, arguments.get(2))?;
    Some(pattern.matches(text.value()).map(Literal::from))
}

fn replace(arguments: &[Term]) -> Option<Result<Literal>> {
    let text = string_literal(arguments.first()?)?;
    let pattern = pattern(arguments.get(1)?, arguments.get(3))?;
    let replaced = pattern.replace(text.value(), simple_literal(arguments.get(2)?)?);
    Some(replaced.map(|replaced| match text.language() {
        Some(language) => Literal::new_language_tagged_literal_unchecked(replaced, language),
        None => Literal::from(replaced),
    }))
}

fn pattern(source: &Term, flags: Option<&Term>) -> Option<Rc<Pattern>> {
    let flags = flags.map_or(Some(""), simple_literal)?;
    Some(compiled(simple_literal(source)?, flags)).filter(|pattern| pattern.verify().is_ok())
}

fn compiled(source: &str, flags: &str) -> Rc<Pattern> {
    COMPILED.with_borrow_mut(|kept| {
        if let Some((.., pattern)) = kept
            .iter()
            .find(|compiled| compiled.0 == source && compiled.1 == flags)
        {
            return Rc::clone(pattern);
        }
        let pattern = Rc::new(Pattern::new(source, flags, Escapes::XPath));
        kept.truncate(MOST_KEPT - 1);
        kept.insert(0, (source.into(), flags.into(), Rc::clone(&pattern)));
        pattern
    })
}

fn string_literal(term: &Term) -> Option<&Literal> {
    let Term::Literal(literal) = term else {
        return None;
    };
    (literal.language().is_some() || literal.datatype() == xsd::STRING).then_some(literal)
}

fn simple_literal(term: &Term) -> Option<&str> {
    let literal = string_literal(term)?;
    literal.language().is_none().then(|| literal.value())
}
