"""Random small shapes on random small graphs: pySHACL and trialgraph give the same results.

Where pySHACL departs from the Recommendation, the cases keep clear, and `DEPARTURES` has an example with its section.
"""

import random
from collections import Counter

import pyshacl
import pytest
import rdflib
from rdflib import RDF, SH, BNode, Graph

CASES = 2000
BATCH = 100
PREFIXES = """@prefix : <urn:x:> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
NODES = [":a", ":b", ":c", ":d"]
PROPERTIES = [":p", ":q", ":r"]
CLASSES = [":A", ":B", ":C"]
NUMBERS = ["0", "2", "-3", "2.0", "2.5", "1.50", '"07"^^xsd:decimal', '"2.5"^^xsd:double', '"7"^^xsd:int']
TEXTS = ['""', '"ab"', '"aa"', '"B c"', '"2"']
OTHERS = ['"ab"@en', '"cd"@en', '"ab"@en-gb', '"ab"@de', "true", '"2024-02-29"^^xsd:date', '"x"^^xsd:integer']
LITERALS = NUMBERS + TEXTS + OTHERS
KINDS = ["IRI", "BlankNode", "Literal", "BlankNodeOrIRI", "BlankNodeOrLiteral", "IRIOrLiteral"]
# pySHACL takes "x"^^xsd:integer for a number.
IS_NUMBER = "isNumeric(?v) && STR(?v) != 'x'"
QUERIES = [
    "SELECT DISTINCT $this ?value { $this <urn:x:p> ?value FILTER isLiteral(?value) }",
    "SELECT DISTINCT $this ?value { $this <urn:x:p> ?value FILTER NOT EXISTS { $this <urn:x:q> ?value } }",
    "SELECT DISTINCT $this ?value { ?value <urn:x:q> $this OPTIONAL { $this <urn:x:r> ?x } FILTER (!BOUND(?x)) }",
    "SELECT DISTINCT $this ?value { { $this <urn:x:r> ?value } UNION { ?value <urn:x:r> $this } }",
    "SELECT $this (COUNT(*) AS ?value) { $this ?property ?object } GROUP BY $this HAVING (COUNT(*) > 3)",
    *[
        f"SELECT DISTINCT $this ?value {{ $this ?p ?value FILTER (isLiteral(?value) && {test}) }}"
        for test in (
            "isNumeric(?value) && STRLEN(STR(?value)) > 1",
            "STRENDS(STR(DATATYPE(?value)), 'int')",
            r"REGEX(STR(?value), '(.)\\\\1')",
            r"REPLACE(STR(?value), '(a)\\\\1', '') = ''",
        )
    ],
    *[
        f"SELECT DISTINCT $this {{ {{ SELECT $this ({extreme}(?v) AS ?m) {{ $this ?p ?v FILTER ({IS_NUMBER} && ?v < 2) "
        "} GROUP BY $this HAVING (COUNT(*) > 0) } $this ?q ?m }"
        for extreme in ("MIN", "MAX")
    ],
]
# Each finds a number above the parameter $most, which stands at another depth of the query. Without the empty group,
# pySHACL refuses a subquery that does not return the parameter.
ABOVE = f"$this ?p ?v FILTER ({IS_NUMBER} && ?v > $most)"
VALIDATORS = [
    f"SELECT DISTINCT $this {{ {ABOVE} }}",
    f"SELECT $this {{ FILTER EXISTS {{ {ABOVE} }} }}",
    f"SELECT $this {{ {{}} FILTER EXISTS {{ SELECT $this {{ {ABOVE} }} }} }}",
    f"SELECT DISTINCT $this {{ {{}} {{ SELECT $this {{ {ABOVE} }} }} }}",
]
COMPONENT = """:Most a sh:ConstraintComponent; sh:parameter [ sh:path <urn:x#most> ];
sh:nodeValidator [ a sh:SPARQLSelectValidator; sh:select "{}" ] .
"""
PARTS = [SH.focusNode, SH.resultPath, SH.value, SH.sourceShape, SH.sourceConstraintComponent, SH.resultSeverity]


class Case:
    """A graph and its shapes. Every shape has an IRI, so that results compare exactly."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.described = []
        self.names = 0
        self.compares = self.random.random() < 0.4
        self.literals = NUMBERS + TEXTS if self.compares else LITERALS
        targets = [f"sh:targetNode {self.pick(NODES)}", self.target()]
        self.shape(3, self.random.random() < 0.4, targets)
        self.shapes = PREFIXES + COMPONENT.format(self.pick(VALIDATORS)) + "\n".join(self.described)
        self.data = PREFIXES + "\n".join(self.triple() for _ in range(self.random.randint(6, 22)))

    def pick(self, options):
        return self.random.choice(options)

    def some(self, options):
        return "(" + " ".join(self.random.sample(options, self.random.randint(1, 3))) + ")"

    def triple(self):
        subject, roll = self.pick([*NODES, "_:e"]), self.random.random()
        if roll < 0.15:
            return f"{subject} a {self.pick(CLASSES)} ."
        if roll < 0.2:
            return f"{self.pick(CLASSES)} rdfs:subClassOf {self.pick(CLASSES)} ."
        if roll < 0.4 and self.compares:
            return f"{subject} {self.pick([':m', ':n'])} {self.pick(self.literals)} ."
        return f"{subject} {self.pick(PROPERTIES)} {self.pick([*NODES, '_:e'] if roll < 0.7 else self.literals)} ."

    def target(self):
        return self.pick(
            [
                f"sh:targetClass {self.pick(CLASSES)}",
                f"sh:targetSubjectsOf {self.pick(PROPERTIES)}",
                f"sh:targetObjectsOf {self.pick(PROPERTIES)}",
                f"sh:targetNode {self.pick(self.literals)}",
            ]
        )

    def path(self, depth, is_inverse=False):
        if depth == 0 or self.random.random() < 0.6:
            return self.pick(PROPERTIES)
        kind = self.pick(
            ["alternative", "inverse", "zeroOrMore", "oneOrMore", "zeroOrOne"] + ["sequence"] * (not is_inverse)
        )
        if kind in ("sequence", "alternative"):
            members = f"({self.path(depth - 1)} {self.path(depth - 1)})"
            return members if kind == "sequence" else f"[ sh:alternativePath {members} ]"
        return f"[ sh:{kind}Path {self.path(depth - 1, kind == 'inverse')} ]"

    def shape(self, depth, has_path, said=()):
        self.names += 1
        name, said = f":S{self.names}", list(said)
        if has_path and self.compares and self.random.random() < 0.3:
            said.append(f"sh:path :m; sh:{self.pick(['lessThan', 'lessThanOrEquals'])} :n")
        elif has_path:
            said.append(f"sh:path {self.path(2)}")
        options = self.constraints(has_path) + self.nested(depth - 1, has_path) * (depth > 0)
        said += [make() for make in self.random.sample(options, self.random.randint(1, 3))]
        if self.random.random() < 0.1:
            said.append(self.pick(["sh:severity sh:Warning", "sh:severity sh:Info", "sh:deactivated true"]))
        self.described.append(f"{name} a sh:{'Property' if has_path else 'Node'}Shape; {'; '.join(said)} .")
        return name

    def constraints(self, has_path):
        pick, count = self.pick, lambda: self.random.randint(0, 3)
        anywhere = [
            lambda: f"sh:class {pick(CLASSES)}",
            lambda: f"sh:datatype xsd:{pick(['string', 'integer', 'decimal', 'date', 'boolean'])}",
            lambda: f"sh:nodeKind sh:{pick(KINDS)}",
            lambda: f"sh:{pick(['min', 'max'])}Length {count() + 1}",
            lambda: "sh:pattern " + pick(['"^a"', '"[0-9]$"', '"^b"; sh:flags "i"', '":[ab]"']),
            lambda: "sh:languageIn " + self.some(['"en"', '"de"', '"en-gb"', '"fr"']),
            lambda: f"sh:{pick(['equals', 'disjoint'])} {pick(PROPERTIES)}",
            lambda: f"sh:hasValue {pick(NODES + LITERALS)}",
            lambda: f"sh:in {self.some(NODES + LITERALS)}",
            lambda: f"sh:closed true; sh:ignoredProperties {self.some([*PROPERTIES, 'rdfs:label'])}",
            *[lambda: f'sh:sparql [ sh:select "{pick(QUERIES)}" ]'] * 6,
        ]
        with_path = [
            lambda: f"sh:minCount {count()}",
            lambda: f"sh:maxCount {count()}",
            lambda: "sh:uniqueLang true",
        ]
        ranges = [lambda end=end: f"sh:{end}{pick(['In', 'Ex'])}clusive {pick(NUMBERS)}" for end in ("min", "max")]
        return (
            anywhere
            + with_path * has_path
            + [lambda: f"<urn:x#most> {count()}"] * (not has_path)
            + ranges * self.compares
        )

    def nested(self, depth, has_path):
        def any_shape():
            return self.shape(depth, self.random.random() < 0.5)

        def qualified():
            counts = self.pick(["MinCount 1", "MaxCount 1", "MinCount 1; sh:qualifiedMaxCount 2"])
            disjoint = self.pick(["", "; sh:qualifiedValueShapesDisjoint true"])
            return f"sh:qualifiedValueShape {any_shape()}; sh:qualified{counts}{disjoint}"

        anywhere = [
            lambda: f"sh:not {any_shape()}",
            lambda: f"sh:not {any_shape()}",
            lambda: f"sh:node {self.shape(depth, False)}",
            *[lambda kind=kind: f"sh:{kind} ({any_shape()} {any_shape()})" for kind in ("and", "or", "xone")],
            *[lambda: f"sh:property {self.shape(depth, True)}"] * 5,
        ]
        return anywhere + [qualified] * has_path


def results(report):
    found = report.objects(report.value(predicate=RDF.type, object=SH.ValidationReport), SH.result)
    parts = ([report.value(result, part) for part in PARTS] for result in found)
    return Counter(tuple("a blank node" if isinstance(term, BNode) else term for term in row) for row in parts)


def both(trialgraph, tmp_path, data, shapes):
    rdflib.NORMALIZE_LITERALS = False
    (tmp_path / "data.ttl").write_text(data)
    (tmp_path / "shapes.ttl").write_text(shapes)
    options = ["--shapes", "shapes.ttl", "--checks", "none", "--format", "turtle"]
    ours = Graph().parse(data=trialgraph("validate", "data.ttl", *options, allowed=(0, 1)), format="turtle")
    theirs = pyshacl.validate(Graph().parse(data=data), shacl_graph=Graph().parse(data=shapes))[1]
    return results(ours), results(theirs)


@pytest.mark.parametrize("first", range(0, CASES, BATCH))
def test_random_cases(trialgraph, tmp_path, first):
    with_results = 0
    for seed in range(first, first + BATCH):
        case = Case(seed)
        ours, theirs = both(trialgraph, tmp_path, case.data, case.shapes)
        assert ours == theirs, f"seed {seed}\n{case.shapes}\n{case.data}"
        with_results += bool(ours)
    assert BATCH / 4 < with_results < BATCH


DEPARTURES = [
    # 2.3.1.4: an inverse path is SPARQL's, and ^(:p/:q) is ^:q/^:p.
    (":b :p :c . :c :q :a .", "sh:path [ sh:inversePath (:p :q) ]; sh:maxCount 0", 1),
    # 4.3: a value that cannot be compared with the limit is a result.
    (':a :p "2024-02-29"^^xsd:date .', "sh:path :p; sh:maxInclusive 2", 1),
    (":a :p true .", "sh:path :p; sh:maxInclusive 2", 1),
    # 4.5.3: so is a pair that cannot be compared. SPARQL's < does not compare IRIs.
    (":a :p :b; :q :c .", "sh:path :p; sh:lessThan :q", 1),
]


@pytest.mark.parametrize(("data", "constraint", "expected"), DEPARTURES)
def test_where_the_recommendation_sides_with_us(trialgraph, tmp_path, data, constraint, expected):
    ours, theirs = both(trialgraph, tmp_path, PREFIXES + data, f"{PREFIXES}:S sh:targetNode :a; {constraint} .")
    assert ours.total() == expected != theirs.total()
