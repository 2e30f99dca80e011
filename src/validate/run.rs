//! One study through the checks.

use oxigraph::model::vocab::{rdf, rdfs};
use oxigraph::model::{NamedNode, NamedOrBlankNode, Triple, TripleRef};
use rayon::prelude::*;

use super::catalog::{CORE, Check, RUST, Rule, RuleStatus, SPARQL};
use super::conformance::{self, RuleSet, RuleShape};
use super::describe::Description;
use super::findings::findings;
use super::{Report, Validator, coded, structure};
use crate::mappings::MappedGraph;
use crate::model::Schema;
use crate::rdf::graph::{Graph, Statement, term_text};
use crate::shacl::engine::{Data, Outcome, Shapes};

use crate::base::wording::alternatives;
use crate::generate::terminology::Generator;
use crate::rdf::vocabulary::tg;
use crate::standards::{CodeRule, Standard};
use crate::{Error, MappingMode, Mappings, Result, Study};

pub(super) struct Run<'a> {
    validator: &'a Validator,
    study: &'a Study,
    schema: &'a Schema,
    graph: &'a Graph,
    family: &'a str,
    /// For a user's model: each node's inherited classes, since the rules name the standard's.
    inherited: Vec<Triple>,
}

/// What a check found, with the description where the structure's describer does not make it.
#[derive(Default)]
struct CheckResults {
    outcomes: Vec<(Outcome, Option<Description>)>,
    rules: Vec<(Rule, RuleStatus)>,
}

fn status(runs: bool, applies: bool) -> RuleStatus {
    match (runs, applies) {
        (false, _) => RuleStatus::NotRun,
        (true, false) => RuleStatus::NotApplicable,
        (true, true) => RuleStatus::Passed,
    }
}

impl<'a> Run<'a> {
    pub(super) fn new(validator: &'a Validator, study: &'a Study) -> Self {
        let (schema, graph) = (&*study.model.0, &study.graph);
        let typed = graph.triples().filter(|triple| !schema.is_built_in() && triple.predicate == rdf::TYPE);
        let ancestors = |triple: TripleRef<'a>| {
            let lineage = schema
                .class_with_iri(term_text(triple.object))
                .into_iter()
                .flat_map(|class| &schema[class].lineage[1..]);
            lineage
                .filter(|class| schema[**class].is_concrete)
                .map(move |class| Triple::new(triple.subject, rdf::TYPE, schema[*class].iri.clone()))
        };
        Self {
            validator,
            study,
            schema,
            graph,
            family: study.model.release().map_or("", |release| release.name),
            inherited: typed.flat_map(ancestors).collect(),
        }
    }

    fn has_own_lists(&self) -> bool {
        self.study.model.release().is_some_and(|release| release.standard.codes.own_lists.is_some())
    }

    fn runs(&self, check: Check) -> bool {
        self.validator.checks.contains(&check)
    }

    fn data(&self, more: &[Triple]) -> Result<Data> {
        // No shape of ours in SHACL Core reads list entries or plain text, and they are half of a graph.
        let graph = self.graph;
        let [entry, text, property, position, value] =
            [tg::ENTRY, tg::PLAIN_TEXT, tg::PROPERTY, tg::POSITION, tg::VALUE].map(|iri| graph.id(iri));
        let is_read = |one: &&Statement| {
            let is_of_entry = [property, position, value].contains(&Some(one.predicate))
                && graph.type_ids(one.subject).next().is_none();
            !is_of_entry && ![entry, text].contains(&Some(one.predicate))
        };
        let triples = graph.statements().iter().filter(is_read).filter_map(|one| graph.triple(one));
        Data::new(triples.map(TripleRef::into_owned).chain(more.iter().cloned()), None)
    }

    pub(super) fn report(&self) -> Result<Report> {
        let all_rules = self.study.model.release().map(conformance::rule_set).transpose()?;
        let set = all_rules.filter(|_| self.runs(Check::Rules));
        let in_engine = || {
            let shapes = || {
                if self.runs(Check::Structure) {
                    structure::shapes_for(self.schema, self.graph)
                } else {
                    Ok(Vec::new())
                }
            };
            let ((data, terms), shapes) = rayon::join(|| rayon::join(|| self.data(&[]), || self.term_shapes()), shapes);
            let data = data?;
            let widened = (!self.inherited.is_empty()).then(|| self.data(&self.inherited)).transpose()?;
            let core = self.core_rules(set, widened.as_ref().unwrap_or(&data));
            let (shapes, terms) = (shapes?, terms?);
            let (structure, terminology) =
                rayon::join(|| self.structure(&shapes, &data), || self.terminology(terms.as_ref(), &data));
            Result::Ok([structure, terminology, core, self.user_shapes()?])
        };
        let (first, second): (Result<_>, _) = rayon::join(in_engine, || self.other_rules(set, all_rules));
        let mut report = Report::default();
        let mut outcomes = Vec::new();
        for found in first?.into_iter().chain([second?]) {
            let ran = found.rules.iter().filter(|(_, status)| *status == RuleStatus::Passed);
            report.checks.extend(ran.map(|(rule, _)| rule.check));
            found.rules.into_iter().for_each(|(rule, status)| report.record(rule, status));
            outcomes.extend(found.outcomes);
        }
        let is_checked = |node: &&_| {
            self.schema
                .class_of(self.graph, **node)
                .map_or(!self.schema.has_classes(), |class| class != self.schema.document())
        };
        report.nodes = self.graph.subjects().iter().filter(is_checked).count();
        report.add(findings(self.study, self.validator, outcomes)?);
        // The rules of structure pass on a graph that has no node of their classes.
        let has_subject = report.nodes > 0 || !report.findings.is_empty();
        report.checks.retain(|check| has_subject || *check == Check::Shapes);
        if report.checks.is_empty() {
            report.unchecked.push(self.why_unchecked(has_subject));
        } else {
            report.studies = 1;
        }
        Ok(report)
    }

    fn why_unchecked(&self, has_subject: bool) -> Error {
        let checks = || self.validator.checks.iter().filter(|check| **check != Check::Shapes);
        let (reason, hint) = if !self.validator.shapes.is_empty() {
            ("no shape that runs has a focus node in it".to_owned(), "compare the shapes' targets with the data")
        } else if checks().next().is_none() {
            ("no check was chosen".to_owned(), "choose some with --checks, or add --shapes FILE")
        } else if !self.schema.has_classes() {
            ("it is RDF that follows no model".to_owned(), "--shapes FILE checks it against shapes of your own")
        } else if !has_subject {
            (format!("no node has a class of {}", self.schema.title), "compare its IRIs with `trialgraph ontology`")
        } else if self.has_own_lists() && checks().eq([&Check::Terminology]) {
            let reason = "no code list of it is in the terminology that was given".to_owned();
            (reason, "a data definition's code lists need --terminology FILE")
        } else {
            let names = alternatives(checks().map(Check::to_string));
            (format!("no rule of {names} that runs applies to it"), "choose more with --checks, or skip fewer rules")
        };
        Error::usage(format!("nothing was checked: {reason}")).in_file(self.study.file()).with_hint(hint)
    }

    fn structure(&self, shapes: &[&Shapes], data: &Data) -> CheckResults {
        let rules = structure::rules(self.schema).into_iter().filter(|_| self.schema.has_classes()).map(
            |(rule, kind, class)| {
                let runs =
                    self.runs(Check::Structure) && !self.validator.skips(&rule.id) && !self.validator.skips(kind);
                (rule, status(runs, class.is_none_or(|class| self.graph.id(&self.schema[class].iri).is_some())))
            },
        );
        CheckResults {
            outcomes: structure::run(shapes, data).into_iter().map(|outcome| (outcome, None)).collect(),
            rules: rules.collect(),
        }
    }

    /// The terminology shapes that matter to this graph, if that check runs.
    fn term_shapes(&self) -> Result<Option<(Generator<'a>, Shapes)>> {
        let terminology = &self.validator.terminology;
        if !self.runs(Check::Terminology) || self.has_own_lists() && terminology.given.is_empty() {
            return Ok(None);
        }
        let generator = Generator::run(self.schema, self.family, terminology, Some(self.graph));
        Shapes::generated(&generator.shapes).map(|shapes| Some((generator, shapes)))
    }

    fn terminology(&self, terms: Option<&(Generator<'a>, Shapes)>, data: &Data) -> CheckResults {
        let (mut found, mut applied, runs) = (CheckResults::default(), Vec::new(), terms.is_some());
        if let Some((generator, shapes)) = terms {
            for (shape, outcomes) in shapes.run(data, |_| true) {
                let Some(checked) = generator.checked.iter().find(|checked| shape == checked.shape.clone().into())
                else {
                    continue;
                };
                applied.push(checked.rule);
                found.outcomes.extend(outcomes.into_iter().map(|outcome| {
                    let code = outcome.value.as_ref().and_then(|code| self.graph.id(code));
                    (outcome, Some(coded::describe(checked, self.family, self.graph, code)))
                }));
            }
        }
        let with_status = |rule: Rule| {
            let status = status(runs && !self.validator.skips(&rule.id), applied.contains(&rule.id.as_str()));
            (rule, status)
        };
        found.rules =
            self.validator.terminology_rules(self.study.model.release()).into_iter().map(with_status).collect();
        found
    }

    fn applies(&self, written: &RuleShape) -> bool {
        let occurs = |target: &NamedNode| {
            self.graph.id(target).is_some()
                || self.inherited.iter().any(|triple| triple.object == target.clone().into())
        };
        written.targets.iter().any(occurs)
    }

    fn wanted<'s>(&'s self, set: Option<&'s RuleSet>, language: &'s str) -> impl Iterator<Item = &'s RuleShape> {
        let rules = set.into_iter().flat_map(|set| &set.rules);
        rules.filter(move |one| {
            one.rule.language == language && !self.validator.skips(&one.rule.id) && self.applies(one)
        })
    }

    fn core_rules(&self, set: Option<&RuleSet>, data: &Data) -> CheckResults {
        let wanted: Vec<_> = self.wanted(set, CORE).collect();
        let find =
            |shape: NamedOrBlankNode| wanted.iter().find(|one| term_text(shape.as_ref().into()) == one.shape.as_str());
        let results = set.into_iter().flat_map(|set| set.core.run(data, |shape| find(shape.into_owned()).is_some()));
        let described = results.filter_map(|(shape, outcomes)| {
            Some(find(shape)?.describe(outcomes.into_iter().map(|one| Outcome { messages: Vec::new(), ..one })))
        });
        CheckResults { outcomes: described.flatten().collect(), rules: Vec::new() }
    }

    /// The rules in SPARQL and in Rust, and the status of all.
    fn other_rules(&self, set: Option<&RuleSet>, all: Option<&RuleSet>) -> Result<CheckResults> {
        let mut found = CheckResults::default();
        let queried: Vec<_> = self.wanted(set, SPARQL).collect();
        if !queried.is_empty() {
            let store = conformance::store(self.graph, &self.inherited)?;
            let results = queried
                .par_iter()
                .map(|written| Ok(written.describe(written.select(&store)?)))
                .collect::<Result<Vec<_>>>()?;
            found.outcomes.extend(results.into_iter().flatten());
        }
        let in_code: Vec<_> = self.wanted(set, RUST).collect();
        let rules: Vec<_> = in_code
            .iter()
            .map(|one| CodeRule { id: &one.rule.id, classes: one.targets.iter().map(NamedNode::as_str).collect() })
            .collect();
        for fault in if rules.is_empty() {
            Vec::new()
        } else {
            (Standard::of(self.schema).check_in_code)(self.schema, self.graph, &rules)
        } {
            let (written, value) = (in_code[fault.rule], oxigraph::model::Literal::from(fault.value));
            let outcome =
                written.outcome(self.graph.term(fault.node), Some(value.as_ref().into()), tg::CHECKED_IN_CODE);
            found.outcomes.extend(written.describe([Outcome {
                path: Some(crate::shacl::engine::Route::Property(fault.property)),
                messages: vec![fault.found],
                ..outcome
            }]));
        }
        found.rules = match set {
            Some(set) => set
                .rules
                .iter()
                .map(|one| (one.rule.clone(), status(!self.validator.skips(&one.rule.id), self.applies(one))))
                .collect(),
            None => all.iter().flat_map(|all| &all.rules).map(|one| (one.rule.clone(), RuleStatus::NotRun)).collect(),
        };
        Ok(found)
    }

    /// A user's shapes see the graph as it is exported, and the model's hierarchy, so that they can target an ancestor.
    fn user_shapes(&self) -> Result<CheckResults> {
        let mut found = CheckResults::default();
        for own in &self.validator.shapes {
            let mapped = MappedGraph::new(self.graph, &self.study.model, MappingMode::Links, &Mappings::new())?;
            let parents = self
                .schema
                .classes
                .iter()
                .flat_map(|class| class.parents.iter().map(move |parent| (class, &self.schema[*parent])));
            let hierarchy =
                parents.map(|(class, parent)| Triple::new(class.iri.clone(), rdfs::SUB_CLASS_OF, parent.iri.clone()));
            let data = Data::new(
                mapped.triples().map(TripleRef::into_owned).chain(mapped.vocabulary.iter().cloned()).chain(hierarchy),
                Some(&own.shapes),
            )?;
            let mut results = own.shapes.run(&data, |shape| !self.validator.skips(&own.rule(shape).id));
            for shape in own.shapes.roots() {
                let rule = own.rule(shape);
                let outcomes =
                    results.iter().position(|(ran, _)| ran.as_ref() == shape).map(|index| results.swap_remove(index).1);
                found.rules.push((rule.clone(), status(!self.validator.skips(&rule.id), outcomes.is_some())));
                for outcome in outcomes.into_iter().flatten().map(|outcome| own.restore(outcome)) {
                    let path = outcome
                        .property()
                        .map(|property| format!("{}: ", crate::rdf::vocabulary::curie(property.as_str())))
                        .unwrap_or_default();
                    let text = path + outcome.messages.last().map_or("the shape is not met", String::as_str);
                    found.outcomes.push((
                        outcome,
                        Some(Description { names_value: true, ..Description::new(&rule.id, "shape", text, None) }),
                    ));
                }
            }
        }
        Ok(found)
    }
}

impl RuleShape {
    fn describe(&self, outcomes: impl IntoIterator<Item = Outcome>) -> Vec<(Outcome, Option<Description>)> {
        let requirement = self.rule.description.trim_end_matches('.');
        let described = |outcome: Outcome| {
            let text = outcome
                .messages
                .first()
                .map_or_else(|| requirement.to_owned(), |fault| format!("{requirement}; found {fault}"));
            let names_value = outcome.messages.is_empty();
            (outcome, Some(Description { names_value, ..Description::new(&self.rule.id, "rule", text, None) }))
        };
        outcomes.into_iter().map(described).collect()
    }
}
