//! The rules that a validator knows, to list them and to skip them by name.

use super::catalog::Rule;
use super::xml::check as xml;
use super::{Validator, conformance, guide, structure, terminology};
use crate::base::error::{Error, Result};
use crate::base::wording::{did_you_mean, quoted};
use crate::model::releases::RELEASES;
use crate::model::xml_standard::XML_STANDARDS;
impl Validator {
    /// Every rule, for all the built-in models, in order of id.
    ///
    /// # Errors
    /// If a built-in model or its shapes cannot be read.
    pub fn rules(&self) -> Result<Vec<Rule>> {
        let mut all: Vec<Rule> = self
            .shapes
            .iter()
            .flat_map(|file| file.shapes.roots().iter().map(|shape| file.rule(*shape)))
            .collect();
        let written = |set: &'static conformance::RuleSet| {
            set.rules.iter().map(|written| written.rule.clone())
        };
        let mut of_models = Vec::new();
        for release in RELEASES {
            let rules = structure::rules(&release.model()?.0)
                .into_iter()
                .map(|(rule, ..)| rule)
                .chain(self.terminology_rules(Some(release)))
                .chain(guide::rules(release))
                .chain(written(conformance::rule_set(release)?));
            of_models.extend(rules.map(|rule| (release.name, rule)));
        }
        for standard in &XML_STANDARDS {
            let rules = written(conformance::xml_rule_set(standard)?).chain(xml::rules(standard));
            of_models.extend(rules.map(|rule| (standard.name, rule)));
        }
        for (name, rule) in of_models {
            let is_same =
                |known: &Rule| (&known.id, &known.description) == (&rule.id, &rule.description);
            let known = all.iter().position(is_same).unwrap_or(all.len());
            all.extend((known == all.len()).then_some(rule));
            all[known].models.push(name.to_owned());
        }
        all.iter_mut().for_each(|rule| rule.models.dedup());
        all.sort_by(|a, b| a.id.cmp(&b.id));
        Ok(all)
    }

    /// Leaves out a rule, or a kind of finding such as `unknown-key`.
    ///
    /// # Errors
    /// If no rule and no kind of finding has the name.
    pub fn with_skipped(mut self, rule: &str) -> Result<Self> {
        let rules = self.rules()?;
        let kinds: Vec<_> = structure::kinds().chain(terminology::KINDS).collect();
        let known = rules.iter().map(|rule| rule.id.as_str()).chain(kinds);
        // A shape is also known by the end of its IRI.
        let Some(id) = known
            .clone()
            .find(|id| id.eq_ignore_ascii_case(rule) || crate::rdf::iri::split_name(id).1 == rule)
        else {
            return Err(Error::usage(format!("there is no rule {}", quoted(rule)))
                .with_optional_hint(did_you_mean(rule, known))
                .with_remedy("unknown-rule", "choose from the list of rules"));
        };
        self.skipped.push(id.to_owned());
        Ok(self)
    }
}
