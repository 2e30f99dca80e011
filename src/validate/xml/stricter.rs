//! Runs the numbered rules that are about the XML itself and ask more than the schema does. The
//! graph cannot show these faults, since the XML reader forgives them.

use roxmltree::{Attribute, Node};

use super::numbered::{FoundBy, INTEGER, NumberedRule, bare, problem_of};
use crate::base::wording::{did_you_mean, quoted};
use crate::model::xml_standard::{CDISC, XmlStandard};
use crate::xsd::{Fault, Problem};

/// Each fault, with the row that found it.
pub(super) fn check(
    standard: &XmlStandard,
    root: Node<'_, '_>,
) -> Vec<(&'static NumberedRule, Fault)> {
    let rules = standard
        .numbered_rules()
        .filter(|rule| rule.by == FoundBy::Own);
    let rules: Vec<_> = rules.map(|rule| (rule.owner(), rule)).collect();
    let mut faults = Vec::new();
    let mut left = vec![root.parent().unwrap_or(root)];
    while let Some(element) = left.pop().filter(|_| !rules.is_empty()) {
        let name = element.is_element().then(|| element.tag_name().name());
        for (_, rule) in rules.iter().filter(|(owner, _)| *owner == name) {
            faults.extend(rule.fault_in(element).map(|fault| (*rule, fault)));
        }
        left.extend(element.children().filter(is_standard));
    }
    faults
}

fn is_standard(node: &Node<'_, '_>) -> bool {
    node.is_element()
        && node
            .tag_name()
            .namespace()
            .is_none_or(|namespace| namespace.starts_with(CDISC))
}

fn is_named(node: &Node<'_, '_>, step: &str) -> bool {
    is_standard(node) && node.tag_name().name() == bare(step).1
}

fn attribute<'a>(element: Node<'a, 'a>, step: &str) -> Option<Attribute<'a, 'a>> {
    element.attributes().find(|attribute| {
        let is_of_define = attribute
            .namespace()
            .map(|namespace| namespace.starts_with(CDISC));
        attribute.name() == bare(step).1 && is_of_define == step.contains(':').then_some(true)
    })
}

impl NumberedRule {
    fn fault_in(&self, element: Node<'_, '_>) -> Option<Fault> {
        let mut steps = self.at.rsplit('/');
        let last = steps.next()?;
        if !steps
            .clone()
            .zip(element.ancestors())
            .all(|(step, node)| is_named(&node, step))
        {
            return None;
        }
        let (owner, name) = (
            steps.next().unwrap_or("the file"),
            last.trim_start_matches('@'),
        );
        let mut children = element.children().filter(|child| is_named(child, last));
        let problem = problem_of(self.fault);
        let fault = |offset, text| Fault::new(problem.unwrap_or(Problem::Value), offset, text);
        if problem == Some(Problem::Missing) {
            let (what, is_there) = match last.starts_with('@') {
                true => ("attribute", attribute(element, last).is_some()),
                false => ("element", children.next().is_some()),
            };
            let first = element.descendants().find(Node::is_element)?;
            return (!is_there).then(|| Fault {
                missing: Some(last.to_owned()),
                ..fault(
                    first.range().start,
                    format!("{owner} lacks the {what} {name}"),
                )
            });
        }
        if problem == Some(Problem::TooMany) {
            return Some(fault(
                children.nth(1)?.range().start,
                format!("{owner} takes only one {name}"),
            ));
        }
        let attribute = attribute(element, last)?;
        let (offset, value) = (attribute.range().start, attribute.value());
        if problem == Some(Problem::Value) {
            let fits = match self.argument {
                INTEGER => value.trim().parse::<i128>().is_ok(),
                values => values.split(' ').any(|allowed| allowed == value),
            };
            return (!fits).then(|| {
                let text = format!(
                    "{name} of {owner} takes {}, found {}",
                    self.allowed(),
                    quoted(value)
                );
                fault(offset, text).with_hint(did_you_mean(value, self.argument.split(' ')))
            });
        }
        // A reference that names nothing at all is a finding of structure.
        let has_id = |node: Node<'_, '_>| {
            is_named(&node, self.argument) && node.attribute("ID") == Some(value)
        };
        let is_elsewhere =
            !element.children().any(has_id) && element.document().descendants().any(has_id);
        let text = || {
            format!(
                "{name} names {}, but that {} is not within this {owner}",
                quoted(value),
                self.argument
            )
        };
        is_elsewhere.then(|| fault(offset, text()))
    }
}
