//! Edits to a query's text that may bring its rows back.

use oxrdf::vocab::rdf;
use oxrdf::{Literal, NamedNodeRef, Term};
use spargebra::algebra::{Expression, GraphPattern, PropertyPathExpression as Path};

use super::detours::{ROUTES, detours};
use super::probe::Probe;
use super::steps::Loss;
use crate::base::{distinct, similar};
use crate::enrich::usdm::numbers::DURATIONS;
use crate::model::Standard;
use crate::query::footprint::Footprint;
use crate::query::hints::is_term_of_a_model;
use crate::rdf::sparql::algebra::{hidden, join, root, triple, visit, visit_expressions};
use crate::rdf::sparql::parse;
use crate::rdf::sparql::print::written;
use crate::rdf::sparql::tokens::{Token, replaced, tokens};
use crate::rdf::vocabulary::namespace;
use crate::rdf::{NCIT, PREFIXES, USDM, canonical, named_node, split_name, term_text};
use crate::terminology::{DAY, Duration, duration_parts};

/// How many replacements for one term are tried.
const MOST_TRIED: usize = 6;

/// One new text for some tokens that all mean the same.
#[derive(Clone)]
pub(super) struct Correction<'a> {
    pub(super) tokens: Vec<Token<'a>>,
    pub(super) new: String,
    /// An edit further on in the text, without which this edit does not work.
    pub(super) also: Option<Box<Self>>,
}

impl<'a> Correction<'a> {
    pub(super) fn old(&self) -> &'a str {
        self.tokens.first().map_or("", |token| token.text)
    }

    fn of(token: Token<'a>, new: String) -> Self {
        Self {
            tokens: vec![token],
            new,
            also: None,
        }
    }
}

/// A query's text, with the term that each token stands for, if the token is a constant.
pub(super) struct QueryText<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    terms: Vec<Option<Term>>,
}

fn declarations<'a>(tokens: &[Token<'a>]) -> Vec<(&'a str, Token<'a>)> {
    let declared = tokens
        .array_windows()
        .filter(|[keyword, _, _]| keyword.is("PREFIX"));
    declared
        .map(|[_, name, iri]| (name.text.trim_end_matches(':'), *iri))
        .collect()
}

fn constant(token: Token<'_>, prefixes: &[(&str, &str)]) -> Option<Term> {
    if token.text == "a" {
        return Some(rdf::TYPE.into());
    }
    if !token
        .text
        .contains(|c: char| ":\"'".contains(c) || c.is_ascii_digit())
    {
        return None;
    }
    let mut query = parse(
        &format!("ASK {{ VALUES ?x {{ {} }} }}", token.text),
        prefixes.iter().copied(),
    )
    .ok()?;
    let mut found = None;
    visit(root(&mut query), &mut |pattern| {
        if let GraphPattern::Values { bindings, .. } = pattern {
            found = bindings.concat().pop().flatten();
        }
    });
    found.map(Term::from)
}

fn local_name(term: &Term) -> String {
    match term {
        Term::NamedNode(iri) => split_name(iri.as_str()).1.to_lowercase(),
        other => term_text(other).trim().to_lowercase(),
    }
}

fn seconds(text: &str) -> Option<f64> {
    let parts = duration_parts(text)?.into_iter();
    parts
        .map(|(amount, unit)| Some(amount.parse::<f64>().ok()? * unit.mean_seconds()))
        .sum()
}

fn digits(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(char::is_ascii_digit)
}

/// The terms that the user may have meant by `wanted`, the likeliest first.
fn resembling(wanted: &Term, terms: Vec<Term>) -> Vec<Term> {
    let (name, text) = (local_name(wanted), term_text(wanted));
    let is_defined = is_term_of_a_model(text);
    let is_same_amount = |other: &str| {
        [seconds, |text: &str| text.parse().ok()]
            .iter()
            .any(|amount| amount(text).is_some_and(|own| amount(other) == Some(own)))
    };
    let distance = |term: &Term| {
        let other = local_name(term);
        let is_elsewhere =
            wanted.is_named_node() && split_name(text).0 != split_name(term_text(term)).0;
        let rank = if other == name || is_same_amount(term_text(term)) {
            0
        } else if matches!(other.strip_prefix(&name), Some("id" | "ids" | "s"))
            && wanted.is_named_node()
        {
            1
        } else if wanted.is_literal() || is_defined || !digits(&name).eq(digits(&other)) {
            // "Week 2" is no slip for "Week 4", nor `usdm:minValue` for `usdm:maxValue`.
            return None;
        } else {
            similar(&name, [other.as_str()]).first()?;
            1 + strsim::osa_distance(&name, &other)
        };
        Some((rank, is_elsewhere))
    };
    let mut ranked = Vec::from_iter(
        terms
            .into_iter()
            .filter(|term| term != wanted)
            .filter_map(|term| Some((distance(&term)?, term))),
    );
    ranked.sort_by_key(|(distance, _)| *distance);
    ranked.into_iter().map(|(_, term)| term).collect()
}

impl<'a> QueryText<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        let tokens = tokens(text);
        let own = declarations(&tokens)
            .into_iter()
            .map(|(prefix, iri)| (prefix, iri.text.trim_matches(['<', '>'])));
        let prefixes = Vec::from_iter(PREFIXES.iter().copied().chain(own));
        let terms = tokens
            .iter()
            .map(|token| constant(*token, &prefixes))
            .collect();
        Self {
            text,
            tokens,
            terms,
        }
    }

    pub(super) fn corrected(&self, correction: &Correction<'_>) -> String {
        let text = correction
            .also
            .as_ref()
            .map_or(self.text.to_owned(), |later| self.corrected(later));
        replaced(&text, &correction.tokens, |_| correction.new.clone())
    }

    pub(super) fn uses(&self, variable: &str) -> usize {
        self.tokens
            .iter()
            .filter(|token| token.variable() == Some(variable))
            .count()
    }

    /// Each replacement at each place of the term, and then at all its places together.
    fn replacing(
        &self,
        term: &Term,
        replacements: impl IntoIterator<Item = String>,
    ) -> Vec<Correction<'a>> {
        let places = self
            .tokens
            .iter()
            .zip(&self.terms)
            .filter(|(_, meant)| meant.as_ref() == Some(term));
        let places = Vec::from_iter(places.map(|(token, _)| *token));
        let mut corrections = Vec::new();
        for new in replacements.into_iter().take(MOST_TRIED) {
            corrections.extend(
                places
                    .iter()
                    .map(|token| Correction::of(*token, new.clone())),
            );
            if places.len() > 1 {
                corrections.push(Correction {
                    tokens: places.clone(),
                    new,
                    also: None,
                });
            }
        }
        corrections
    }

    fn respelling(&self, term: &Term, among: Vec<Term>) -> Vec<Correction<'a>> {
        self.replacing(term, resembling(term, among).iter().map(written))
    }

    /// A variable that stands only once may be a misspelling of another variable. Names of one letter
    /// all resemble each other, so they do not count.
    pub(super) fn renamed_variables(&self) -> Vec<Correction<'a>> {
        let variables = self
            .tokens
            .iter()
            .filter(|token| token.variable().is_some());
        let mut corrections = Vec::new();
        for token in variables.clone().rev() {
            if token
                .variable()
                .is_some_and(|name| name.len() > 1 && self.uses(name) == 1)
            {
                let others = variables
                    .clone()
                    .map(|other| other.text)
                    .filter(|name| *name != token.text);
                for name in similar(token.text, others) {
                    corrections.push(Correction::of(*token, name.to_owned()));
                }
            }
        }
        corrections
    }

    /// A standard prefix that is declared otherwise, a model's other namespace, or NCIt under another
    /// IRI, such as OBO's.
    pub(super) fn standard_iris(&self) -> Vec<Correction<'a>> {
        let standard = |(prefix, token): (&str, Token<'a>)| {
            let ours = format!("<{}>", namespace(prefix)?);
            (ours != token.text).then(|| Correction::of(token, ours))
        };
        let mut corrections =
            Vec::from_iter(declarations(&self.tokens).into_iter().filter_map(standard));
        for term in distinct(
            self.terms
                .iter()
                .flatten()
                .filter(|term| term.is_named_node()),
        ) {
            let iri = term_text(term);
            let code = iri.rsplit(['_', '/', '#', ':']).next().filter(|code| {
                code.strip_prefix('C')
                    .is_some_and(|digits| digits.parse::<u32>().is_ok())
            });
            let ours = Term::from(named_node(
                code.map_or_else(|| canonical(iri), |code| format!("{NCIT}{code}")),
            ));
            if ours != *term {
                corrections.extend(self.replacing(term, [written(&ours)]));
            }
        }
        corrections
    }

    /// The variables in the expression of `(… AS ?column)`.
    pub(super) fn arguments_of(&self, column: &str) -> Vec<Token<'a>> {
        let assigns =
            |[before, token]: &[Token<'_>; 2]| before.is("AS") && token.variable() == Some(column);
        let (end, mut depth) = (
            self.tokens.array_windows().position(assigns).unwrap_or(0),
            0,
        );
        let expression = self.tokens[..end].iter().rev().take_while(|token| {
            depth += i32::from(token.text == ")") - i32::from(token.text == "(");
            depth >= 0
        });
        expression
            .filter(|token| token.variable().is_some())
            .copied()
            .collect()
    }

    /// GROUP_CONCAT has no value for a number, an IRI or an unbound variable. Around the argument of any other
    /// function, such as MAX, the same edit would give a wrong value.
    pub(super) fn converted_arguments(&self, column: &str) -> Vec<Correction<'a>> {
        let is_joined = |argument: &Token<'a>| {
            let mut before = self
                .tokens
                .iter()
                .filter(|token| token.start < argument.start);
            before
                .rfind(|token| token.text != "(" && !token.is("DISTINCT"))
                .is_some_and(|token| token.is("GROUP_CONCAT"))
        };
        let conversions = |token: Token<'a>| {
            [
                format!("STR({})", token.text),
                format!("COALESCE(STR({}), \"\")", token.text),
            ]
            .map(|new| Correction::of(token, new))
        };
        self.arguments_of(column)
            .into_iter()
            .filter(is_joined)
            .flat_map(conversions)
            .collect()
    }

    /// The first correction for a step that `working` accepts. The searches that cost more come later.
    pub(super) fn corrections_at(
        &self,
        probe: &Probe<'_>,
        loss: &Loss,
        working: &dyn Fn(Vec<Correction<'a>>) -> Option<Correction<'a>>,
    ) -> Option<Correction<'a>> {
        let respelt = || working(self.respelt_anywhere(probe, loss));
        let Some(link) = loss.link() else {
            return working(self.for_filter(probe, loss)).or_else(respelt);
        };
        let other_ends = || {
            let wanted = Term::try_from(link.object.clone()).ok()?;
            working(self.respelling(
                &wanted,
                probe.values(&loss.earlier, &link.subject, &link.path)?,
            ))
        };
        let Path::NamedNode(iri) = &link.path else {
            return other_ends().or_else(respelt);
        };
        let (property, other) = (Term::from(iri.clone()), hidden("property"));
        let to_object = join(
            loss.earlier.clone(),
            triple(link.subject.clone(), other.clone(), link.object.clone()),
        );
        let properties = probe.column(to_object, other).unwrap_or_default();
        // Every node has an `rdf:type`, but whoever writes `odm:type` means an attribute.
        let mut candidates = properties.clone();
        if Standard::of_term(iri.as_str()).is_some() {
            candidates.retain(|other| *other != rdf::TYPE.into());
        }
        if let Some(correction) =
            working(self.respelling(&property, candidates)).or_else(other_ends)
        {
            return Some(correction);
        }
        let with = |paths: Vec<String>| working(self.replacing(&property, paths));
        if *iri == rdf::TYPE {
            return with(vec!["a/rdfs:subClassOf*".to_owned()]);
        }
        let mut direct = vec![format!("^{}", written(&property))];
        // Where both ends are known, any property between them is worth naming.
        if loss.binds(&link.subject) && loss.binds(&link.object) {
            direct.extend(properties.iter().map(written));
        }
        ROUTES
            .into_iter()
            .find_map(|route| with(detours(probe, loss, &link, iri, route)))
            .or_else(|| with(direct))
    }

    /// Each IRI of a step, against all the properties and classes that there are.
    fn respelt_anywhere(&self, probe: &Probe<'_>, loss: &Loss) -> Vec<Correction<'a>> {
        let used = Footprint::of(&spargebra::Query::Ask {
            dataset: None,
            pattern: loss.step.clone(),
            base_iri: None,
        });
        let (node, term) = (hidden("node"), hidden("term"));
        let properties = triple(node.clone(), term.clone(), hidden("value"));
        let classes = triple(node, rdf::TYPE.into_owned(), term.clone());
        let mut corrections = Vec::new();
        for (iris, pattern) in [(used.properties, properties), (used.nodes, classes)]
            .into_iter()
            .filter(|(iris, _)| !iris.is_empty())
        {
            let known = probe.column(pattern, term.clone()).unwrap_or_default();
            corrections.extend(
                iris.into_iter()
                    .flat_map(|iri| self.respelling(&iri.into(), known.clone())),
            );
        }
        corrections
    }

    /// A filter can compare a duration's number of days, where it cannot compare the duration's text.
    fn in_days(&self, constants: &[Term]) -> Vec<Correction<'a>> {
        let with_days = |(attribute, days): (&str, NamedNodeRef<'_>)| {
            let property = named_node([USDM, attribute].concat());
            self.replacing(&property.into(), [written(&days.into())])
        };
        let numbers = constants.iter().flat_map(|constant| {
            let length = Duration::parse(term_text(constant)).filter(|length| length.months == 0.0);
            self.replacing(
                constant,
                length.map(|length| (length.seconds / DAY).to_string()),
            )
        });
        let (numbers, mut corrections) = (Vec::from_iter(numbers), Vec::new());
        for property in DURATIONS.into_iter().flat_map(with_days) {
            let start = |edit: &Correction<'_>| edit.tokens[0].start;
            let later = numbers.iter().filter(|number| {
                property
                    .tokens
                    .iter()
                    .all(|token| token.start < start(number))
            });
            corrections.extend(later.map(|number| Correction {
                also: Some(Box::new(number.clone())),
                ..property.clone()
            }));
            if numbers.is_empty() {
                corrections.push(property);
            }
        }
        corrections
    }

    /// A filter's constants against the values of its variables, and those variables in another type.
    fn for_filter(&self, probe: &Probe<'_>, loss: &Loss) -> Vec<Correction<'a>> {
        let (mut constants, mut variables) = (Vec::<Term>::new(), Vec::new());
        let mut is_ordered = false;
        visit_expressions(&mut loss.step.clone(), &mut |part| match part {
            Expression::Literal(literal) => constants.push(literal.clone().into()),
            Expression::NamedNode(iri) => constants.push(iri.clone().into()),
            Expression::Variable(variable) => variables.push(variable.clone()),
            Expression::Less(..)
            | Expression::LessOrEqual(..)
            | Expression::Greater(..)
            | Expression::GreaterOrEqual(..) => is_ordered = true,
            _ => {}
        });
        let values = Vec::from_iter(
            variables
                .iter()
                .filter_map(|variable| probe.column(loss.earlier.clone(), variable.clone()))
                .flatten(),
        );
        let mut corrections = self.in_days(&constants);
        for constant in &constants {
            if probe.is_late() {
                break;
            }
            let text = term_text(constant);
            let in_their_case = values.iter().find_map(|value| {
                let value = term_text(value);
                let start = value
                    .to_ascii_lowercase()
                    .find(&text.to_ascii_lowercase())?;
                Some(Literal::from(value.get(start..start + text.len())?).to_string())
            });
            let as_number = text.parse::<f64>().is_ok().then(|| text.to_owned());
            corrections.extend(self.replacing(constant, as_number));
            // Texts are ordered by their letters, so ordering by a text would give rows, but the wrong rows.
            if !is_ordered {
                corrections.extend(self.replacing(constant, in_their_case));
                corrections.extend(self.respelling(constant, values.clone()));
            }
        }
        let functions = if is_ordered {
            ["xsd:decimal", "xsd:date"]
        } else {
            ["STR", "xsd:decimal"]
        };
        let is_tested = |token: &&Token<'a>| {
            variables
                .iter()
                .any(|variable| token.variable() == Some(variable.as_str()))
        };
        for token in self
            .tokens
            .iter()
            .skip_while(|token| !token.is("FILTER"))
            .filter(is_tested)
        {
            corrections.extend(
                functions
                    .map(|function| Correction::of(*token, format!("{function}({})", token.text))),
            );
        }
        corrections
    }
}
