//! SHACL Core for LinkML's patterns, limits and boolean operators. They test a value as its JSON
//! Schema would.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, NamedNodeRef, Term};

use super::wording::{any_of, in_range, of_class, range_in_words, shape, targeting};
use crate::base::{alternatives, quoted};
use crate::model::{Class, ClassId, Condition, Datatype, Limit, Operator, Range, Schema, Slot};
use crate::rdf::nested::{count, text};
use crate::rdf::{NestedGraph, Properties, named_node, tg};
use crate::shacl::sh;

/// The kinds of finding, with what each requires.
pub(crate) const KINDS: [(&str, &str); 3] = [
    ("pattern", "A text must match its attribute's pattern."),
    (
        "limit",
        "A value must be within its attribute's minimum and maximum.",
    ),
    (
        "condition",
        "A value or an object must meet the conditions of its model, such as any_of.",
    ),
];
const NUMBERS: [NamedNodeRef<'static>; 4] = [xsd::INTEGER, xsd::DECIMAL, xsd::FLOAT, xsd::DOUBLE];

fn typed(datatype: NamedNodeRef<'_>) -> Properties {
    vec![(sh::DATATYPE, datatype.into())]
}

/// The kind of finding that the shape of a condition gives. The IRI of such a shape ends like
/// `/pattern/1`.
pub(crate) fn kind_of(shape: &str) -> Option<&'static str> {
    let stated = shape.rsplit('/').nth(1)?;
    KINDS
        .into_iter()
        .map(|(kind, _)| kind)
        .find(|kind| *kind == stated)
}

/// Adds a shape for each condition of a class, its ancestors and its slots.
pub(super) fn add(graph: &mut NestedGraph, schema: &Schema, id: ClassId) {
    let class = &schema[id];
    let of_objects = class
        .lineage
        .iter()
        .flat_map(|ancestor| &schema[*ancestor].conditions)
        .map(|condition| (None, condition));
    let of_slots = class.slots.iter().flat_map(|slot| {
        slot.conditions
            .iter()
            .map(move |condition| (Some(&**slot), condition))
    });
    for (number, (slot, condition)) in (1..).zip(of_objects.chain(of_slots)) {
        let mut writer = ConditionWriter {
            graph,
            schema,
            class,
            slot,
        };
        let inner = writer.shape(condition);
        let words = writer.in_words(condition);
        let kind = match condition {
            Condition::Pattern(_) => "pattern",
            Condition::Minimum(_) | Condition::Maximum(_) => "limit",
            _ => "condition",
        };
        let mut properties = targeting(class).split_off(1);
        properties.extend(slot.map(|slot| (sh::PATH, slot.iri.clone().into())));
        let subject = slot.map_or("the object", |slot| &slot.name);
        properties.extend([
            (sh::AND, graph.list([inner])),
            (tg::RULE, text(kind)),
            (sh::MESSAGE, text(format!("{subject} must {words}"))),
        ]);
        graph.describe(
            named_node(format!(
                "{}/{kind}/{number}",
                shape(schema, &[&class.name]).as_str()
            )),
            properties,
        );
    }
}

struct ConditionWriter<'a> {
    graph: &'a mut NestedGraph,
    schema: &'a Schema,
    class: &'a Class,
    /// The slot whose values are tested, or `None` if the object itself is tested.
    slot: Option<&'a Slot>,
}

impl ConditionWriter<'_> {
    fn shape(&mut self, condition: &Condition) -> Term {
        let properties = match condition {
            Condition::Range(range) => self.range(*range),
            Condition::Pattern(pattern) => {
                let mut options = self.of_text(|_| (sh::PATTERN, text(pattern)));
                // Whatever has no text passes.
                if self.referred_id().is_none() {
                    options.push(vec![(sh::NODE_KIND, sh::IRI.into())]);
                }
                options.extend(NUMBERS.map(typed));
                options.push(typed(xsd::BOOLEAN));
                any_of(self.graph, options)
            }
            Condition::TextIn(texts) => {
                let options = self.of_text(|graph| (sh::IN, graph.list(texts.iter().map(text))));
                any_of(self.graph, options)
            }
            Condition::Minimum(limit) => self.limit(sh::MIN_INCLUSIVE, limit),
            Condition::Maximum(limit) => self.limit(sh::MAX_INCLUSIVE, limit),
            Condition::Combined(operator, parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.shape(part)).collect();
                let parts = self.graph.list(parts);
                vec![match operator {
                    Operator::Any => (sh::OR, parts),
                    Operator::All => (sh::AND, parts),
                    Operator::ExactlyOne => (sh::XONE, parts),
                    Operator::None => (sh::NOT, self.graph.blank(vec![(sh::OR, parts)])),
                }]
            }
            Condition::Has(name) => {
                vec![(sh::PATH, self.property(name)), (sh::MIN_COUNT, count(1))]
            }
            Condition::Slot(name, inner) => {
                let slot = self.class.slot_declared_as(name);
                let inner = ConditionWriter {
                    graph: self.graph,
                    slot,
                    ..*self
                }
                .shape(inner);
                vec![
                    (sh::PATH, self.property(name)),
                    (sh::AND, self.graph.list([inner])),
                ]
            }
        };
        self.graph.blank(properties)
    }

    /// The property that a key is written with, whether or not the class has that slot.
    fn property(&self, name: &str) -> Term {
        self.class
            .slot_declared_as(name)
            .map_or_else(
                || crate::rdf::iri::key_property(name),
                |slot| slot.iri.clone(),
            )
            .into()
    }

    /// A number has the datatype of the first range that fits it, so a range of numbers is tested
    /// by value.
    fn range(&mut self, range: Range) -> Properties {
        match range {
            Range::Literal(Datatype::Integer) => [
                any_of(self.graph, NUMBERS.map(typed)),
                vec![(sh::PATTERN, text("^[+-]?[0-9]+([.]0*)?$"))],
            ]
            .concat(),
            Range::Literal(number) if number.is_number() => any_of(self.graph, NUMBERS.map(typed)),
            Range::Literal(Datatype::String | Datatype::Uri) => any_of(
                self.graph,
                [
                    xsd::STRING,
                    xsd::ANY_URI,
                    xsd::DATE,
                    xsd::DATE_TIME,
                    xsd::TIME,
                ]
                .map(typed),
            ),
            Range::Class(class) => {
                let classes = self.schema.concrete(class).into_iter();
                any_of(
                    self.graph,
                    classes.map(|class| vec![of_class(self.schema, class)]),
                )
            }
            _ => vec![in_range(self.graph, self.schema, range)],
        }
    }

    /// The ways to pass a test of text. For a reference, the text is the id of the object that it names.
    fn of_text(
        &mut self,
        test: impl Fn(&mut NestedGraph) -> (NamedNodeRef<'static>, Term),
    ) -> Vec<Properties> {
        let mut options = vec![vec![(sh::NODE_KIND, sh::LITERAL.into()), test(self.graph)]];
        if let Some(id) = self.referred_id() {
            options.push(vec![
                (sh::PATH, id),
                (sh::MIN_COUNT, count(1)),
                test(self.graph),
            ]);
        }
        options
    }

    /// The property that identifies the objects which the slot refers to.
    fn referred_id(&self) -> Option<Term> {
        let class = self.slot.filter(|slot| !slot.inlined)?.classes.first()?;
        Some(self.schema[*class].identifier()?.iri.clone().into())
    }

    fn limit(&mut self, key: NamedNodeRef<'static>, limit: &Limit) -> Properties {
        let kind = if limit.datatype.is_number() {
            Datatype::Double
        } else {
            limit.datatype
        };
        let of_kind = self.range(Range::Literal(kind));
        let of_other_kind = vec![(sh::NOT, self.graph.blank(of_kind))];
        any_of(
            self.graph,
            [
                vec![(
                    key,
                    Literal::new_typed_literal(&limit.text, limit.datatype.iri()).into(),
                )],
                of_other_kind,
            ],
        )
    }

    /// What follows "must": `be at least 0`.
    fn in_words(&self, condition: &Condition) -> String {
        match condition {
            Condition::Range(range) => format!("be {}", range_in_words(self.schema, *range)),
            Condition::Pattern(pattern) => format!("match {pattern}"),
            Condition::Minimum(limit) => format!("be at least {}", limit.text),
            Condition::Maximum(limit) => format!("be at most {}", limit.text),
            Condition::TextIn(texts) => {
                format!("be {}", alternatives(texts.iter().map(|text| quoted(text))))
            }
            Condition::Has(name) => format!("have {name}"),
            Condition::Slot(name, inner) => format!("have its {name} {}", self.in_words(inner)),
            Condition::Combined(operator, parts) => {
                let parts: Vec<_> = parts.iter().map(|part| self.in_words(part)).collect();
                match operator {
                    Operator::All => parts.join(" and "),
                    Operator::Any => format!("do one of these: ({})", parts.join("; ")),
                    Operator::ExactlyOne => {
                        format!("do exactly one of these: ({})", parts.join("; "))
                    }
                    Operator::None => format!("not {}", parts.join(", nor ")),
                }
            }
        }
    }
}
